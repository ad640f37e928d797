"""Runs several searches at once, on threads.

The kernels release the GIL, so two runs overlap for most of their time. Worker processes would overlap wholly, but
each would load the solver again, which takes a second and more memory than a run. The searches share nothing, so
their answers do not depend on the number of cores.
"""

import os
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from typing import TypeVar, cast

from gshp_designer.design.trials import Progress
from gshp_designer.solver.stopping import stop_if_asked, stopping_when

Answer = TypeVar("Answer")

_POLL_SECONDS = 0.1


def in_parallel(searches: Sequence[Generator[Progress, None, Answer]]) -> Generator[Progress, None, list[Answer]]:
    """The answers of the `searches`, in their order. Yields the progress of the first that has not ended.

    The first search to fail, in that order, raises its error here. That, or closing the generator, stops the others at
    their next step.
    """
    is_stopped = threading.Event()
    latest: dict[int, Progress] = {}

    def finish(number: int) -> Answer | None:
        with stopping_when(is_stopped.is_set), closing(searches[number]) as steps:
            try:
                while not is_stopped.is_set():
                    latest[number] = next(steps)
            except StopIteration as end:
                return cast(Answer, end.value)
        return None

    answers = []
    with ThreadPoolExecutor(os.cpu_count() or 1, thread_name_prefix="gshp-search") as pool:
        try:
            futures = [pool.submit(finish, number) for number in range(len(searches))]
            for number, future in enumerate(futures):
                while not wait([future], _POLL_SECONDS).done:
                    stop_if_asked()
                    if number in latest:
                        yield latest[number]
                answers.append(cast(Answer, future.result()))
        finally:
            is_stopped.set()
    return answers
