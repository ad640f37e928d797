"""Runs scenarios one after another in the background, and tells the window how far they are."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from gshp_designer.gui.common.worker import Worker, equivalent_scenario_steps, run_steps
from gshp_designer.gui.models import edits
from gshp_designer.gui.models.document import Document
from gshp_designer.gui.models.result_set import CURRENT, STOPPED, ResultSet
from gshp_designer.presentation.display import show
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import HOURS_PER_YEAR
from gshp_designer.results.storage.reader import WRITING_LOCK
from gshp_designer.solver.output.blocks import COMPILING_NOTICE
from gshp_designer.text.messages import Message, listing

_POLL_MS = 50
_REDRAW_SECONDS = 0.25
_LOCK_TIMEOUT_SECONDS = 0.005  # the window skips a redraw rather than wait for the writer
_UNKNOWN_SHARE = -1.0


@dataclass
class _Job:
    """A scenario's run, or the search for its equivalent scenario."""

    key: int
    scenario: Scenario
    worker: Worker
    path: Path | None  # of the result; None for a search
    timed_from: tuple[float, int] | None = None  # the clock and the hours done, once compiling is over
    drawn_at: float = -math.inf  # the clock when the views last read the result


class Runs(QObject):
    """The queue of runs. Scenarios are named by their keys in the `Document`."""

    progressed = Signal(str, float)  # in words, and the share done, which is negative while it is unknown
    busy_changed = Signal()
    failed = Signal()
    stopped = Signal()  # as soon as that is asked for
    equivalent_scenario_added = Signal()

    def __init__(self, document: Document, results: ResultSet, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._results = results
        self._job: _Job | None = None
        self._queue: list[int] = []
        self._to_resume: set[int] = set()  # those that go on from their checkpoint, if they have one
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        """Whether a run or a search is going on."""
        return self._job is not None

    def run(self, keys: Sequence[int]) -> None:
        """Queue scenarios, and start the first unless another is running."""
        self._queue += keys
        if not self.busy:
            self._start_next()

    def resume(self, key: int) -> None:
        """Go on with a scenario's stopped run."""
        self._to_resume = {key}
        self.run([key])

    def run_what_is_missing(self) -> None:
        """Run every scenario without a complete and current result. Stopped runs are resumed."""
        statuses = {key: self._results.status(key) for key in self._document.keys}
        self._to_resume = {key for key, status in statuses.items() if status == STOPPED}
        self.run([key for key, status in statuses.items() if status != CURRENT])

    def add_equivalent_scenario(self, key: int) -> None:
        """Search for a scenario's equivalent at fixed temperature or fixed power, and add it to the project."""
        scenario = self._scenario(key)
        worker = Worker(partial(equivalent_scenario_steps, self._document.stored, scenario))
        self._start(_Job(key, scenario, worker, None))

    def stop(self) -> None:
        """Empty the queue, and stop the run within its set-up or after its block. What it has computed is kept."""
        self._queue.clear()
        self._to_resume.clear()
        self.stopped.emit()
        if self._job:
            self._job.worker.stop_requested = True
            self._poll()

    def stop_and_wait(self) -> None:
        """Like `stop`, but return only when the run has ended."""
        self.stop()
        if self._job:
            self._job.worker.join()
            self._poll()

    def _scenario(self, key: int) -> Scenario:
        return self._document.project.scenarios[self._document.keys.index(key)]

    def _start_next(self) -> None:
        document = self._document
        # The user may have deleted a scenario, or made a conflict, while it waited.
        self._queue = [key for key in self._queue if key in document.keys and not document.conflicts]
        if not self._queue:
            self._timer.stop()
            self.busy_changed.emit()
            return
        key = self._queue.pop(0)
        is_resumed = key in self._to_resume and self._results.status(key) == STOPPED
        earlier = self._results.resumable(key) if is_resumed else None
        self._to_resume.discard(key)
        scenario = self._scenario(key)
        path = self._results.start(key)
        self._start(_Job(key, scenario, Worker(partial(run_steps, document.stored, scenario, path, earlier)), path))

    def _start(self, job: _Job) -> None:
        self._job = job
        self._results.set_error(job.key, "")
        job.worker.start()
        self._timer.start()
        self.busy_changed.emit()
        self._report_progress(job)

    def _poll(self) -> None:
        job = self._job
        if job is None:
            return
        if not job.worker.is_alive():
            self._finish(job)
            return
        self._report_progress(job)
        is_due = job.worker.latest and time.monotonic() > job.drawn_at + _REDRAW_SECONDS
        if job.path and is_due and WRITING_LOCK.acquire(timeout=_LOCK_TIMEOUT_SECONDS):
            try:
                self._results.load_file(job.key, job.path)
            finally:
                WRITING_LOCK.release()
            job.drawn_at = time.monotonic()

    def _finish(self, job: _Job) -> None:
        self._job = None
        if job.path:
            self._results.finish(job.key, job.path)
        if job.worker.error:
            self._results.set_error(job.key, job.worker.error)
            self.failed.emit()
        elif job.path is None and job.worker.outcome:
            edits.add_scenario(self._document, job.worker.outcome)
            self.equivalent_scenario_added.emit()
        if not self.busy:  # one of the signals may have started a run
            self._start_next()

    def _report_progress(self, job: _Job) -> None:
        text, share = _progress(job)
        self.progressed.emit(show(text), share)


def _progress(job: _Job) -> tuple[str, float]:
    """How far a job is, in words and as a share. The first call after compiling starts the job's clock."""
    name = job.scenario.name[:40]
    done = job.worker.latest
    total = job.scenario.total_hours
    if job.worker.stop_requested:
        return "Stopping…", _UNKNOWN_SHARE
    if job.worker.compiling:
        job.timed_from = None
        return COMPILING_NOTICE, _UNKNOWN_SHARE
    if not done:
        template = "{name}: starting…" if job.path else "{name}: finding the equivalent scenario…"
        return Message(template, name=name), _UNKNOWN_SHARE

    is_long = total > HOURS_PER_YEAR
    template = "{name}: year {number} of {count}" if is_long else "{name}: day {number} of {count}"
    period_hours = HOURS_PER_YEAR if is_long else 24
    parts = [Message(template, name=name, number=math.ceil(done / period_hours), count=math.ceil(total / period_hours))]
    job.timed_from = job.timed_from or (time.monotonic(), done)
    since, done_then = job.timed_from
    if done > done_then:
        parts.append(_time_left((time.monotonic() - since) * (total - done) / (done - done_then)))
    return listing(parts), done / total


def _time_left(seconds: float) -> Message:
    if seconds < 100:
        return Message("{seconds} s left", seconds=math.ceil(seconds))
    return Message("{minutes:.0f} min left", minutes=seconds / 60)
