"""Lets the caller stop a run while it is being set up, when there are no blocks yet to stop between.

    with stopping_when(lambda: button.was_pressed):    # the caller
        simulation = Simulation(project, scenario)

    for year in years:                                 # any long part of the set-up
        stop_if_asked()

The condition belongs to the thread that has set it, so runs in other threads go on.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

_is_asked: ContextVar[Callable[[], object] | None] = ContextVar("is_asked", default=None)


class _Stopped(BaseException):
    """Unwinds the stack up to `stopping_when`. It is no `Exception`, so that nothing takes it for a failed run."""


@contextmanager
def stopping_when(is_asked: Callable[[], object] | None) -> Iterator[None]:
    """Leave the body of this `with` at the first `stop_if_asked` at which `is_asked()` is true.

    With None the body runs to its end, whatever an outer condition says.
    """
    token = _is_asked.set(is_asked)
    try:
        with suppress(_Stopped):
            yield
    finally:
        _is_asked.reset(token)


def stop_if_asked() -> None:
    """A point at which the work may be given up. Long loops pass one several times a second."""
    is_asked = _is_asked.get()
    if is_asked and is_asked():
        raise _Stopped
