"""Searches on threads: their order, their errors and Stop."""

import threading

import pytest

from gshp_designer.design.parallel import in_parallel
from gshp_designer.design.trials import Progress
from gshp_designer.solver.stopping import stop_if_asked
from tests.helpers import finished


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)


def endless(began, closed, yields):
    """A search that is busy in its steps or, unless it `yields`, in its set-up."""
    try:
        began.set()
        while True:
            stop_if_asked()
            if yields:
                yield Progress("Busy", 0)
    finally:
        closed.set()


def test_the_answers_keep_their_order_whichever_ends_first():
    second_has_ended = threading.Event()

    def first():
        yield Progress("First", 0)
        return second_has_ended.wait(30) and "first"

    def second():
        yield Progress("Second", 0)
        second_has_ended.set()
        return "second"

    assert finished(in_parallel([first(), second()])) == ["first", "second"]


def test_closing_ends_every_search():
    began, closed = ([threading.Event(), threading.Event()] for _ in range(2))
    steps = in_parallel([endless(began[0], closed[0], True), endless(began[1], closed[1], False)])
    assert next(steps).text == "Busy"
    assert began[1].wait(30)
    steps.close()
    assert all(event.is_set() for event in closed)


def test_an_error_reaches_the_caller_and_ends_the_others():
    began = threading.Event()
    closed = threading.Event()

    def failing():
        began.wait(30)
        raise MemoryError
        yield

    with pytest.raises(MemoryError):
        finished(in_parallel([failing(), endless(began, closed, True)]))
    assert closed.is_set()
