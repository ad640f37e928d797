"""A run can be stopped anywhere in its set-up, and then leaves the files as they were."""

from itertools import count

import pytest

import gshp_designer as gshp
from gshp_designer.design.studies import cases
from gshp_designer.solver.simulation import Simulation
from gshp_designer.solver.stopping import stop_if_asked, stopping_when
from tests.runner.test_resuming import plain, stopped, water


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("resume", [False, True])
def test_a_stop_at_any_point_of_the_set_up_keeps_the_earlier_results(tmp_path, resume):
    project = plain()
    path = gshp.run(plain(2000), tmp_path / "run.h5").path
    stopped(project, path)
    before = contents(tmp_path)
    assert len(before) == 2
    points = []
    with stopping_when(lambda: points.append(None)):
        Simulation(project, project.scenarios[0])
    for last in (0, len(points) // 2, len(points) - 1):
        passed = count()
        with stopping_when(lambda last=last, passed=passed: next(passed) == last):
            gshp.run(project, path, resume=resume)
        assert contents(tmp_path) == before
    assert gshp.run(project, path, resume=resume).complete


def test_a_block_is_never_left_half_done():
    """This one solves for the heads anew, which in the set-up could be stopped."""
    project = water()
    simulation = Simulation(project, project.scenarios[0])
    with stopping_when(lambda: True):
        next(simulation.blocks())
        hours = simulation.hours_done
        stop_if_asked()
        pytest.fail("the condition should hold again after the block")
    assert hours > 0


def test_a_case_that_is_no_longer_wanted_ends_in_its_set_up(monkeypatch):
    def steps(project, _):
        Simulation(project, project.scenarios[0])
        yield pytest.fail("the set-up should not have ended")

    monkeypatch.setattr(cases, "_steps", steps)
    answers = iter([True, False])
    assert cases.run_case(plain().model_dump_json(by_alias=True), [], answers.__next__) is None
