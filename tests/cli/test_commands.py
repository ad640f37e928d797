"""The commands that run scenarios and import loads, called as a user would call them."""

import json
import os
import signal
import subprocess
import sys
import time

import h5py
import numpy as np
import pytest
from click.testing import CliRunner

import gshp_designer as gshp
from gshp_designer.cli.main import commands
from gshp_designer.solver import simulation
from tests.cli.calling import GSHP, call
from tests.helpers import held, holes, make_project, power, project_data, square
from tests.references.line_sources import response_test_record


@pytest.fixture
def site(tmp_path):
    data = project_data(operation=power(5000), days=400, limits={"min_fluid_temperature": -1.5})
    data["scenarios"].append({"name": "Held [at] 0", "years": 1, "operation": held(0)})
    path = tmp_path / "Süd 1.gshp"
    path.write_text(json.dumps(data))
    return path


def test_run_prints_json_that_matches_its_file(site, tmp_path):
    done = call("run", site, "--scenario", "Held [at] 0", "--output", tmp_path / "new" / "out.h5", "--json")
    data = json.loads(done.stdout)
    assert (done.returncode, data["scenario"], data["complete"]) == (0, "Held [at] 0", True)
    assert data["margins"] == {"min_fluid_temperature": 1.5}
    with h5py.File(data["output"]) as file:
        assert data["heat_extracted_kwh"] == pytest.approx(file["field/power"][:].sum() / 1e3)


def test_run_tells_people_the_answer_and_warns_on_standard_error(site):
    done = call("run", site)
    (path,) = site.with_suffix(".results").iterdir()
    coldest = gshp.Result(path)["field/fluid_temperature"].min()
    assert done.returncode == 0
    for words in (f"{coldest:.2f} °C", f"Fail: {-1.5 - coldest:.2f} K too cold", "43.80", "Energy budget", str(path)):
        assert words in done.stdout
    assert "no freezing curve" in done.stderr


def test_compare(site):
    first, second = (each["years"][0] for each in json.loads(call("compare", site, "--json").stdout)["scenarios"])
    text = call("compare", site).stdout
    assert "Held [at] 0" in text
    assert f"{(second['heat_extracted_kwh'] - first['heat_extracted_kwh']) / 1e3:+.2f}" in text


def test_a_terminal_without_our_signs_still_gets_the_answer(site):
    assert "43.80" in call("run", site, PYTHONIOENCODING="ascii").stdout


@pytest.mark.parametrize(
    ("edit", "options", "words"),
    [
        (('"length": 100', '"length": 0'), [], "boreholes[0].length: 0 is out of range"),
        (('"power": 5000', '"power": 5e5'), [], "far colder than any brine"),
        (("", ""), ["--scenario", "Bse"], '"Base"'),
        (("", ""), ["--output", "{site}"], "overwrite"),
        (("", ""), ["--output", "{site}/x.h5"], "cannot be written"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(site, edit, options, words):
    site.write_text(text := site.read_text().replace(*edit))
    done = call("run", site, *(option.format(site=site) for option in options))
    (message,) = [line for line in done.stderr.splitlines() if "ompiling" not in line]
    assert (done.returncode, done.stdout, site.read_text()) == (2, "", text)
    assert message.startswith(f"Error: {site}")
    assert words in message


@pytest.mark.skipif(os.name == "nt", reason="Windows sends Ctrl+C to whole consoles only")
def test_ctrl_c_keeps_what_was_computed(tmp_path):
    site, output = tmp_path / "long.gshp", tmp_path / "out.h5"
    gshp.save(make_project(holes(square(6, 6)), power(9000), days=365 * 400), site)
    with subprocess.Popen([GSHP, "run", site, "--output", output], stderr=subprocess.PIPE, text=True) as process:
        while not output.exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert "Stopped after" in process.communicate()[1]
    result = gshp.Result(output)
    assert (process.returncode, result.complete) == (130, False)
    assert len(result["time"]) >= 24


@pytest.mark.skipif(os.name == "nt", reason="Windows sends Ctrl+C to whole consoles only")
def test_ctrl_c_in_the_set_up_keeps_the_earlier_result(site, tmp_path, monkeypatch):
    output = gshp.run(gshp.load(site), tmp_path / "results" / "out.h5").path
    before = output.read_bytes()
    monkeypatch.setattr(simulation, "check", lambda _: signal.raise_signal(signal.SIGINT))
    done = CliRunner().invoke(commands, ["run", str(site), "--output", str(output)])
    assert (done.exit_code, "Stopped during the set-up" in done.output) == (130, True)
    assert {path: path.read_bytes() for path in output.parent.iterdir()} == {output: before}


def test_the_first_run_says_that_it_compiles(site, tmp_path):
    cache = str(tmp_path / "cache")
    first, second = (call("run", site, NUMBA_CACHE_DIR=cache) for _ in range(2))
    assert first.stderr.count("Compiling") == 1
    assert "Compiling" not in second.stderr


def test_help_imports_nothing_heavy():
    imported = call("--help", PYTHONPROFILEIMPORTTIME="1").stderr
    assert "click" in imported
    assert not any(name in imported for name in ("numba", "PySide6", "h5py", "numpy", "pydantic", "rich"))


def test_examples_keep_what_is_there(tmp_path):
    (tmp_path / "goettingen.gshp").write_text("mine")
    assert call("examples", tmp_path).returncode == 0
    assert (tmp_path / "goettingen.gshp").read_text() == "mine"
    assert gshp.load(tmp_path / "freezing-house.gshp") == gshp.example("freezing-house")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_window_says_when_there_is_no_display():
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and "QPA" not in key}
    done = subprocess.run([GSHP.with_name("gshp-designer")], capture_output=True, text=True, env=environment)
    assert done.returncode == 2
    assert "no display" in done.stderr


def test_loads_are_read_and_stay_in_the_project_when_their_file_is_gone(site, tmp_path):
    file = tmp_path / "loads.csv"
    file.write_text("A;B;C;Kühlung\n" + "1,5;2;9;0,25\n" * 8760, encoding="cp1252")
    refused = call("loads", file, "--heating", "A")
    assert (refused.returncode, refused.stderr.strip()) == (
        2,
        f'Error: {file}: column 1 "A" names no unit of power or energy. Give the unit, such as kW or kWh.',
    )
    done = call("loads", file, "--heating", "A", "--heating", "2", "--unit", "kW", "--into", site, "--json")
    figures = [
        json.loads(done.stdout)[key] for key in ("heating_kwh", "cooling_kwh", "peak_heating_kw", "peak_cooling_kw")
    ]
    assert figures == [3.5 * 8760, 0.25 * 8760, 3.5, 0.25]
    assert 'Columns left out: 3 "C"' in done.stderr
    file.unlink()
    assert 'heating from 1 "A", 2 "B"' in gshp.load(site).scenarios[0].operation.loads.source
    year = json.loads(call("run", site, "--json").stdout)["years"][0]
    assert year["heat_extracted_kwh"] == pytest.approx((3.5 * 0.75 - 0.25 * 1.2) * 8760)
    assert "SCOP" in call("run", site).stdout


def test_trt(site, tmp_path):
    (file := tmp_path / "test.csv").write_text(response_test_record(np.full(400, 6000.0)), encoding="utf-8")
    options = [file, "--length", "100", "--radius", "0,075", "--heat-capacity", "2.2e6"]
    assert "Give --ground-temperature" in call("trt", *options).stderr
    assert call("trt", *options, "--ground-temperature", "nan").returncode == 2
    found = json.loads(
        call("trt", *options, "--ground-temperature", "10", "--superposed", "--into", site, "--json").stdout
    )
    assert (found["conductivity"], found["resistance"]) == pytest.approx((2.5, 0.1), rel=1e-3)
    assert gshp.load(site).response_test.source == "test.csv"


def test_materials():
    (found,) = json.loads(call("materials", "gneis", "--json").stdout)["materials"]
    assert (found["name"], found["conductivity_range"][0] < found["values"]["conductivity"]) == ("Gneiss", True)


def test_warnings_and_errors_are_in_the_units_that_were_asked_for(site):
    assert "32 °F" in call("run", site, "--units", "us").stderr
    site.write_text(site.read_text().replace('"power": 5000', '"power": 5e5'))
    done = call("run", site, "--units", "us")
    assert done.returncode == 2
    assert "°F" in done.stderr.splitlines()[-1]
    assert "°C" not in done.stderr
