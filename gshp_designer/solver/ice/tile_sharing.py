"""Decides when a second thread helps to step the frozen segments. No result depends on that.

The two threads wait for each other by spinning, which pays only while each has a core. When the computer is busy, as in
a study, one of them stalls. The second thread then stays away for ever longer.
"""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

import numpy as np

from gshp_designer.arrays import aligned_zeros
from gshp_designer.solver.kernels.frozen_shells import FrozenShells
from gshp_designer.solver.kernels.tile_loops import FINISHED, HAS_STALLED, ROUND, help_with_rounds

_MIN_TILES = 12  # with fewer, a round is over before the two have agreed on it
_MIN_TILE_STEPS = 500  # and with fewer of these, the steps are over before the thread has woken
_MAX_PAUSE = 128  # runs of steps


class TileSharing:
    """Hands runs of time steps to `help_with_rounds`."""

    def __init__(self) -> None:
        self._thread: Executor | None = None
        self._pause = 0  # how many runs go without help after a stall
        self._pause_left = 0

    @contextmanager
    def with_thread(self, thread: Executor) -> Iterator[None]:
        """Within this, the `thread` may be asked for help."""
        self._thread = thread
        try:
            yield
        finally:
            self._thread = None

    @contextmanager
    def helping(self, frozen: FrozenShells) -> Iterator[None]:
        """Within this, the caller steps the `frozen` shells, and the second thread joins in as soon as it is free."""
        self._pause_left = max(self._pause_left - 1, 0)
        tile_count = len(frozen.active)
        is_worthwhile = tile_count >= _MIN_TILES and tile_count * frozen.step_count >= _MIN_TILE_STEPS
        if self._thread is None or self._pause_left or not is_worthwhile:
            yield
            return
        of_second = frozen._replace(is_second_thread=True, workspace=aligned_zeros(frozen.workspace.shape, np.float32))
        if not getattr(help_with_rounds, "signatures", True):
            # The kernel is loaded or compiled here, where the user is told of that, and where an error is raised.
            help_with_rounds(of_second._replace(signals=np.full_like(frozen.signals, FINISHED)))
        self._thread.submit(help_with_rounds, of_second)
        try:
            yield
        finally:
            frozen.signals[-1, ROUND] = FINISHED
        if frozen.signals[-1, HAS_STALLED]:
            self._pause = min(2 * self._pause + 1, _MAX_PAUSE)
            self._pause_left = self._pause
        else:
            self._pause //= 2
