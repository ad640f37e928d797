"""Runs in the background, and New, Open and Save, by mouse and keys."""

import shutil
import threading
import time

import pytest

import gshp_designer as gshp
from gshp_designer.results.storage.store import result_file, results_folder
from gshp_designer.solver import simulation
from gshp_designer.solver.stopping import stop_if_asked
from tests.helpers import holes, make_project, power, square


@pytest.fixture
def endless(start, tmp_path):
    """At work on a saved project whose run has given its first results and is far from its end."""
    path, engineer = tmp_path / "long.gshp", start()
    gshp.save(make_project(holes(square(8, 6)), power(20_000), days=365 * 500), path)
    engineer.open(path)
    engineer.use("Run")
    engineer.wait(engineer.verdict, seconds=300)
    return engineer


def stored(path, scenario):
    return gshp.Result(result_file(results_folder(path), scenario))


def run_one_year(engineer):
    engineer.type("scenarios[0].years", "1")
    engineer.use("Run")
    engineer.wait_for_runs()


def test_charts_and_maps_grow_during_a_run_and_stop_keeps_them(endless, tmp_path):
    def plotted():
        return len(endless.panel.chart.traces[0][1].days)

    first = plotted()
    endless.wait(
        lambda: plotted() > first and endless.plan.temperature_map and "left" in endless.window.status.activity.text()
    )
    endless.turn_to("Section")
    endless.wait(lambda: endless.workspace.section.temperature_map)
    assert endless.states() == {"Base": "running"}
    endless.use("Stop")
    endless.wait_for_runs()
    result = stored(tmp_path / "long.gshp", "Base")
    assert (endless.states(), result.complete) == ({"Base": "stopped early"}, False)
    assert plotted() == len(result["time"]) > first


def test_stop_ends_the_set_up_and_keeps_the_earlier_result(engineer, monkeypatch):
    run_one_year(engineer)
    before = engineer.verdict()
    has_begun = threading.Event()

    def endless_set_up(_):
        has_begun.set()
        while True:
            stop_if_asked()
            time.sleep(0.01)

    monkeypatch.setattr(simulation, "check", endless_set_up)
    engineer.use("Run")
    engineer.wait(has_begun.is_set)
    engineer.use("Stop")
    engineer.wait_for_runs()
    assert (engineer.states(), engineer.verdict()) == ({"Fixed power": "up to date"}, before)


def test_closing_during_a_run_stops_it_and_leaves_a_whole_file(endless, tmp_path):
    endless.press("Ctrl+Q")
    assert not endless.window.isVisible()
    assert "solver" not in [thread.name for thread in threading.enumerate()]
    result = stored(tmp_path / "long.gshp", "Base")
    assert len(result["field/power"]) == len(result["time"]) > 0
    assert abs(result.energy_imbalance) < 1e-9


def test_an_edit_during_a_run_leaves_the_run_its_own_inputs(endless, tmp_path):
    endless.type("scenarios[0].operation.power", "30")
    endless.use("Stop")
    endless.wait_for_runs()
    assert endless.states() == {"Base": "out of date"}
    assert stored(tmp_path / "long.gshp", "Base")["field/power"] == pytest.approx(20_000)


def test_a_result_goes_out_of_date_and_comes_back_with_undo(engineer):
    run_one_year(engineer)
    minimum = engineer.verdict()["Fixed power"]["Minimum mean fluid temperature"]
    engineer.type("scenarios[0].operation.power", "5")
    assert engineer.states() == {"Fixed power": "out of date"}
    assert engineer.verdict()["Fixed power"]["Minimum mean fluid temperature"] == minimum
    engineer.use("Undo")
    assert engineer.states() == {"Fixed power": "up to date"}


def test_an_impossible_load_stops_with_its_reason(engineer):
    engineer.type("scenarios[0].operation.power", "400")
    run_one_year(engineer)
    assert engineer.panel.messages.isVisible()
    assert "far colder than any brine" in engineer.messages()[0]


def test_unsaved_work_is_not_lost_without_asking(engineer, tmp_path):
    engineer.type("scenarios[0].operation.power", "5", then=None)
    for keys in ("Ctrl+N", "Ctrl+Q"):
        with engineer.answering("Cancel") as texts:
            engineer.press(keys)
        assert texts == ['Save the changes to "Untitled"?']
        assert engineer.window.isVisible()
    with engineer.answering("Save", tmp_path / "kept.gshp"):
        engineer.press("Ctrl+N")
    assert gshp.load(tmp_path / "kept.gshp").scenarios[0].operation.power == 5000
    assert engineer.project.scenarios[0].operation.power == 4000


def test_discarded_changes_leave_the_saved_results_alone(engineer, tmp_path):
    path = tmp_path / "a.gshp"
    run_one_year(engineer)
    engineer.save_as(path)
    saved = engineer.verdict()
    engineer.type("scenarios[0].operation.power", "2")
    run_one_year(engineer)
    assert engineer.verdict() != saved
    engineer.open(path, "Discard")
    assert engineer.verdict() == saved


def test_results_follow_a_renamed_scenario_and_a_new_file(engineer, tmp_path):
    run_one_year(engineer)
    engineer.save_as(tmp_path / "a.gshp")
    engineer.type("scenarios[0].name", "Winter")
    engineer.save_as(tmp_path / "b.gshp")
    for name, scenario in (("a.gshp", "Fixed power"), ("b.gshp", "Winter")):
        engineer.open(tmp_path / name)
        assert engineer.states() == {scenario: "up to date"}


def test_a_bad_file_is_refused_and_the_open_project_stays(engineer, tmp_path):
    (tmp_path / "bad.gshp").write_text('{"nmae": 1}')
    engineer.type("scenarios[0].operation.power", "5")
    (text,) = engineer.open(tmp_path / "bad.gshp", "Ok")
    assert 'bad.gshp: nmae: unknown key. Did you mean "name"?' in text
    assert engineer.project.scenarios[0].operation.power == 5000


def test_a_failed_save_keeps_the_work_in_the_window(engineer, tmp_path):
    (tmp_path / "stick").mkdir()
    engineer.save_as(tmp_path / "stick" / "a.gshp")
    shutil.rmtree(tmp_path / "stick")
    engineer.type("scenarios[0].operation.power", "5")
    with engineer.answering("Save", "Ok") as texts:
        engineer.press("Ctrl+Q")
    assert "cannot be saved" in texts[1]
    assert engineer.window.isVisible()
    assert engineer.window.isWindowModified()


@pytest.mark.parametrize("while_open", [False, True])
def test_a_damaged_result_is_named_and_can_be_run_again(engineer, tmp_path, while_open):
    path = tmp_path / "a.gshp"
    run_one_year(engineer)
    engineer.save_as(path)
    engineer.workspace.maps.wait()
    stored(path, "Fixed power").path.write_bytes(b"rubbish")
    if while_open:
        for tab in ("Section", "Comparison", "Monitoring points", "Years", "Boreholes", "Plan"):
            engineer.turn_to(tab)
            engineer.window.grab()
    else:
        engineer.open(path)
        assert "damaged" in engineer.messages()[0]
    engineer.use("Run")
    engineer.wait_for_runs()
    assert stored(path, "Fixed power").complete
