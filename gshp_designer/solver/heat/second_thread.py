"""Runs one half of a step's work on a second thread. The kernels release the GIL, so both halves run at once.

A half takes a few tenths of a millisecond, beside which the futures of a `ThreadPoolExecutor` would cost too much.
"""

import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, TypeVar

One = TypeVar("One")
Other = TypeVar("Other")

_MIN_CELLS_FOR_THREAD = 50_000

_Job = tuple[Callable[[], Any], SimpleQueue[tuple[Any, BaseException | None]]]  # and where its result or error goes
_idle_threads: list[SimpleQueue[_Job]] = []  # the queue of each; there are as many as have ever been needed at once


def side_by_side(one: Callable[[], One], other: Callable[[], Other], cell_count: int) -> tuple[One, Other]:
    """The results of two independent jobs. On a grid of enough cells, the `other` runs on a second thread."""
    if cell_count < _MIN_CELLS_FOR_THREAD:
        return one(), other()
    try:
        jobs = _idle_threads.pop()
    except IndexError:
        jobs = SimpleQueue()
        threading.Thread(target=_serve, args=(jobs,), name="heat", daemon=True).start()
    outcome: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()
    jobs.put((other, outcome))
    try:
        first = one()
    finally:
        second, error = outcome.get()
        _idle_threads.append(jobs)
    if error:
        raise error
    return first, second


def _serve(jobs: SimpleQueue[_Job]) -> None:
    while True:
        job, outcome = jobs.get()
        try:
            outcome.put((job(), None))
        except BaseException as error:
            outcome.put((None, error))
        del job  # which would keep a finished run's arrays alive
