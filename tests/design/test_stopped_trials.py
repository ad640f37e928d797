"""Trials that are stopped once they have clearly failed."""

import pytest

import gshp_designer as gshp
from gshp_designer.cli.searches import size_borefield
from gshp_designer.design.sizing import size_length, with_mean_length
from gshp_designer.design.trials import run_trial
from tests.helpers import finished, held, holes, make_project, power, square


def four_years(operation, limits=None, **more):
    options = {"days": 4 * 365, "quality": "draft", "limits": limits or {"min_fluid_temperature": 0}} | more
    return make_project(holes(square(2, 5), 40), operation, **options)


def trial(project, may_stop):
    return finished(run_trial(project, project.scenarios[0], "draft", "", may_stop=may_stop))


@pytest.mark.parametrize(
    ("project", "covered"),
    [
        (four_years(power(8000)), "1 of 4 years"),
        (four_years(power(8000, first_year=2)), "2 of 4 years"),
        (four_years(power(8000), {"min_monthly_temperature": 0}, start="01-20"), "1 of 4 years"),
        (four_years(held(0), {"min_yearly_heat": 60e6 * 3600}), "1 of 4 years"),
    ],
    ids=["power", "late beginning", "monthly mean", "fixed temperature"],
)
def test_a_stopped_trial_fails_and_the_whole_period_is_worse(project, covered):
    stopped = trial(project, may_stop=True)
    whole = trial(project, may_stop=False)
    assert (stopped.is_stopped, stopped.verdict.shortfall, stopped.verdict.state) == (True, covered, "fail")
    assert not whole.is_stopped
    assert whole.governing_margin < stopped.governing_margin < -1


def test_a_trial_that_fails_narrowly_runs_to_its_end():
    project = four_years(power(2850))
    outcome = trial(project, may_stop=True)
    assert -1 < outcome.governing_margin < 0
    assert outcome.verdict == trial(project, may_stop=False).verdict


@pytest.mark.parametrize("quality", ["draft", "normal"])
def test_the_nearest_length_has_the_margins_of_the_whole_period(quality):
    project = four_years(power(20e3), plot={"max_depth": 62}, quality=quality)
    scenario = project.scenarios[0]
    sizing = finished(size_length(project, scenario))
    assert (sizing.meets_limits, sizing.answer) == (False, 60)
    assert [sample for sample in sizing.search.samples if not sample.is_stopped] == [sizing.search.best]
    assert sizing.verdict == finished(run_trial(with_mean_length(project, 60), scenario, quality, "")).verdict


def test_the_table_of_trials_tells_which_was_stopped(tmp_path, capsys):
    path = tmp_path / "short.gshp"
    gshp.save(four_years(power(8000)), path)
    options = {"of_load": False, "with_variants": False, "apply": False}
    size_borefield(path, None, None, as_json=False, **options)
    lines = capsys.readouterr().out.splitlines()
    assert "Pass over the design period of 4 years." in " ".join(lines)
    assert any("Stopped after" in line for line in lines)
    assert [line.split()[0] for line in lines if "1 of 4 years" in line] == ["40.0"]
