"""A second thread that shares the tiles changes no bit, and is sent away when it stalls."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest

from gshp_designer.solver.ice import tile_sharing
from gshp_designer.solver.kernels import tile_loops
from gshp_designer.solver.kernels.tile_loops import FINISHED, HAS_STALLED, ROUND
from tests.solver.kernels import borefield as b
from tests.solver.kernels.checking import checks
from tests.solver.kernels.test_shell_ice import INTERIOR, Field


def frozen_field(step_count):
    """Both of its tiles are active."""
    field = Field(INTERIOR, step_count)
    is_chosen = b.LENGTH.ravel() > 0
    blockage = np.zeros((2, len(is_chosen))) + np.array([[0], [np.log(0.06)]])
    arguments = (field.interpolator, field.backgrounds, step_count, field.excess_enthalpy, blockage)
    return field, field.tiles.fill(is_chosen, *arguments)


@checks(tile_loops, "help_with_rounds")
def test_the_second_thread_solves_tiles_to_the_same_bits_as_the_first():
    loads = 60.0 * (np.arange(600) % 9 < 5)
    field, alone = frozen_field(len(loads))
    expected = field.run(loads, alone)

    def keep_helping(shells):
        while shells.signals[-1, ROUND] != FINISHED:
            tile_loops.help_with_rounds(shells)

    for _ in range(200):  # on a busy computer the second thread may come too late
        field, shared = frozen_field(len(loads))
        of_second = shared._replace(is_second_thread=True, workspace=np.zeros_like(shared.workspace))
        with ThreadPoolExecutor(1) as thread:
            thread.submit(keep_helping, of_second)
            try:
                found = field.run(loads, shared)
            finally:
                shared.signals[-1, ROUND] = FINISHED
        for name in ("fluid_temperature", "segment_wall_temperature", "ice"):
            assert np.array_equal(getattr(found, name), getattr(expected, name))
        assert np.array_equal(shared.nodes, alone.nodes)
        if of_second.workspace.any():
            return
    pytest.skip("the second thread never had a core in time")


def test_after_each_stall_the_second_thread_stays_away_twice_as_long(monkeypatch):
    monkeypatch.setattr(tile_sharing, "_MIN_TILES", 2)
    has_helped = Event()
    monkeypatch.setattr(tile_sharing, "help_with_rounds", lambda _: has_helped.set())
    _, frozen = frozen_field(500)
    sharing = tile_sharing.TileSharing()
    helped = []
    with ThreadPoolExecutor(1) as thread, sharing.with_thread(thread):
        for run in range(15):
            with sharing.helping(frozen):
                frozen.signals[-1, HAS_STALLED] = run < 11
            thread.submit(int).result()
            helped += [run] if has_helped.is_set() else []
            has_helped.clear()
    assert helped == [0, 1, 4, 11, 12, 13, 14]
    assert frozen.signals[-1, ROUND] == FINISHED
