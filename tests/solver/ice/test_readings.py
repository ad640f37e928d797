"""When the ice radius is read, and on which thread."""

import threading
from contextlib import nullcontext
from copy import deepcopy

import numpy as np
import pytest

from gshp_designer.solver.ice import ice_radius
from gshp_designer.solver.ice.ice_radius import IceRadius
from gshp_designer.solver.ice.lattice import nearest_on_lattice
from gshp_designer.solver.ice.nested_grid import NestedGrid
from gshp_designer.solver.output.checkpoint import capture, restore
from gshp_designer.solver.simulation import Simulation
from tests.helpers import holes, make_project, power, simulate, soil


def frozen_block(days):
    """Two boreholes whose ice merges and goes on growing, under a load that pauses every month."""
    schedule = [{"from": f"{month:02}-01", "to": f"{month:02}-22"} for month in range(1, 13)]
    operation = power(2 * 2000 * 40, schedule=schedule, sharing="equal")
    return make_project(holes([(0, 0), (3, 0)], length=2000), operation, layers=[soil(2)], temperature=1, days=days)


def reading_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("ice")]


def test_neither_the_second_thread_nor_resuming_nor_the_pauses_change_the_radius(monkeypatch):
    project = frozen_block(550)
    steps = []
    step = NestedGrid.step

    def counted(self, seconds, *forcing):
        steps.append((seconds / 86400, threading.current_thread() in reading_threads()))
        return step(self, seconds, *forcing)

    monkeypatch.setattr(NestedGrid, "step", counted)
    simulation = Simulation(project, project.scenarios[0])
    blocks = [(block.field["ice_radius"], deepcopy(capture(simulation))) for block in simulation.blocks()]
    radius = np.concatenate([series for series, _ in blocks])
    days, on_second_thread = np.transpose(steps)
    assert days.max() > 5
    assert on_second_thread.all()
    assert not reading_threads()

    monkeypatch.setattr(IceRadius, "on_second_thread", lambda *_: nullcontext())
    resumed = Simulation(project, project.scenarios[0])
    restore(resumed, blocks[-6][1])
    on_one_thread = np.concatenate([block.field["ice_radius"] for block in resumed.blocks()])
    assert np.array_equal(on_one_thread, radius[-len(on_one_thread) :])

    monkeypatch.setattr(ice_radius, "_SLIGHT_CHANGE", -1)
    daily = simulate(project).ice_radius
    assert daily.max() > 2.5
    assert radius[daily > 2] == pytest.approx(daily[daily > 2], rel=0.02)


def test_an_error_in_a_reading_reaches_the_caller_and_leaves_no_thread(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(NestedGrid, "step", fail)
    with pytest.raises(MemoryError):
        simulate(frozen_block(60))
    assert not reading_threads()


def test_the_nearest_borehole_on_a_lattice_is_that_among_all():
    rng = np.random.default_rng(1)
    axes = rng.uniform(0, 30, (25, 2))
    x, y = np.sort(rng.normal(15, 12, 70)), np.sort(rng.normal(15, 12, 97))
    to_all = np.linalg.norm(np.dstack(np.meshgrid(x, y))[:, :, None] - axes, axis=3)
    distance, nearest = nearest_on_lattice(axes, x, y)
    assert distance == pytest.approx(to_all.min(axis=2))
    assert np.array_equal(nearest, to_all.argmin(axis=2))
