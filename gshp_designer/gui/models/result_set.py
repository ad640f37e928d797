"""The results of the open project's scenarios, and where their files are kept.

Results of a saved project go straight to its results folder. While there are unsaved changes they go to a scratch
folder and move in on Save, so that the results on disk always belong to the project on disk.
"""

import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QColor

from gshp_designer.arrays import Floats
from gshp_designer.gui import theme
from gshp_designer.gui.models.document import Document
from gshp_designer.gui.models.scratch import Scratch
from gshp_designer.project.dates import YEAR
from gshp_designer.project.errors import InputError
from gshp_designer.results.reader import Result
from gshp_designer.results.store import (
    checkpoint_file,
    copy_results,
    find_result,
    open_latest,
    previous_file,
    result_file,
    results_folder,
)

NOT_RUN, RUNNING, CURRENT, OUT_OF_DATE, STOPPED = "not run", "running", "up to date", "out of date", "stopped early"


def stamp_of(path: Path) -> tuple[int, int] | None:
    """What changes when a file is written."""
    try:
        return path.stat().st_mtime_ns, path.stat().st_size
    except OSError:
        return None


@dataclass(frozen=True)
class Shown:
    """A result under its scenario's present name and colour."""

    key: int
    name: str
    colour: QColor
    status: str
    result: Result

    @property
    def heading(self) -> str:
        return self.name if self.status in (CURRENT, RUNNING) else f"{self.name}\n({self.status})"


class ResultSet(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._results: dict[int, Result] = {}
        self._scratch: Scratch | None = None
        self.scratch_files: dict[int, str] = {}  # by key, the names of the results that wait there
        self._stamps: dict[int, object] = {}  # of the files as they were read
        self.lost: set[int] = set()  # scenarios whose file is missing or cannot be read
        self._is_current: dict[int, bool] = {}
        self._yields: dict[str, float] | None = None
        self.troubles: dict[int, str] = {}  # why a run failed or a file cannot be read
        self.hidden: set[int] = set()
        self.running: int | None = None
        document.opened.connect(self._load)
        document.changed.connect(self._notify)

    def _notify(self) -> None:
        self._is_current.clear()
        self._yields = None
        self.changed.emit()

    def set_ticked(self, key: int, ticked: bool) -> None:
        self.hidden = self.hidden - {key} if ticked else self.hidden | {key}
        self._notify()

    def set_trouble(self, key: int, text: str) -> None:
        self.troubles[key] = text
        self._notify()

    def _load(self) -> None:
        self.discard()
        document = self._document
        for key, scenario in zip(document.keys, document.project.scenarios, strict=True):
            if document.path:
                self._take_found(key, partial(find_result, document.path, document.stored, scenario))
                self.lost |= {key} - self._results.keys()

    def _take_found(self, key: int, find: Callable[[], Result | None]) -> None:
        try:
            if found := find():
                self._results[key] = found
                self.take(key, found.path, notify=False)
        except InputError as error:
            self.troubles[key] = str(error)

    def discard(self) -> None:
        """Forget all results, and delete what was never saved."""
        self._results, self.troubles, self.hidden, self.lost, self.scratch_files = {}, {}, set(), set(), {}
        if self._scratch:
            self._scratch.remove()
            self._scratch = None

    def scratch(self) -> Scratch:
        self._scratch = self._scratch or Scratch.new()
        return self._scratch

    def recover(self, scratch: Scratch, names: dict[int, str]) -> None:
        """Go on in the folder of a window that has crashed, with the results of these `names` by key."""
        self._scratch, self.scratch_files = scratch, names
        for key, name in names.items():
            self._take_found(key, partial(open_latest, scratch.folder / name))
        self.lost -= self._results.keys()
        self._notify()

    def check_files(self) -> None:
        """Notice those that were deleted, or written anew by another program."""
        for key, result in list(self._results.items()):
            if key != self.running and stamp_of(result.path) != self._stamps.get(key):
                del self._results[key]
                self.take(key, result.path)

    def last_complete(self, key: int) -> Path | None:
        """The file of the complete result that a run which was stopped would have replaced."""
        document, result = self._document, self._results.get(key)
        if result is None or result.complete or key == self.running:
            return None
        name = document.project.scenarios[document.keys.index(key)].name
        saved = [result_file(results_folder(document.path), name)] if document.path else []
        waiting = (
            [self._scratch.folder / self.scratch_files[key]] if self._scratch and key in self.scratch_files else []
        )
        for path in (each for own in waiting + saved for each in (own, previous_file(own)) if each.exists()):
            with suppress(InputError):
                if Result(path).complete:
                    return path
        return None

    def take(self, key: int, path: Path, *, notify: bool = True) -> None:
        """Show the result in a file, or what a run has added to it since."""
        self.troubles.pop(key, None)
        self.lost.discard(key)
        self._stamps[key] = stamp_of(path)
        try:
            if key in self._results and self._results[key].path == path:
                self._results[key].refresh()
            else:
                self._results[key] = Result(path)
            self._results[key].summary()  # so that a damaged file shows here, not while a view is drawn
        except InputError as error:
            self._results.pop(key, None)
            self.lost.add(key)
            self.troubles[key] = str(error)
        if notify:
            self._notify()

    def start(self, key: int) -> Path:
        """Mark a scenario as running. Returns the file for its run."""
        document, self.running = self._document, key
        self.hidden.discard(key)
        if document.path and document.undo_stack.isClean():
            path = result_file(results_folder(document.path), document.project.scenarios[document.keys.index(key)].name)
        else:
            path = self.scratch().folder / self.scratch_files.setdefault(key, f"{uuid.uuid4().hex[:12]}.h5")
        replaced = (path, checkpoint_file(path), previous_file(path))
        self._results = {each: result for each, result in self._results.items() if result.path not in replaced}
        self.lost.discard(key)
        self._notify()
        return path

    def finish(self, key: int, path: Path) -> None:
        self.running = None
        self._take_found(key, partial(open_latest, path))
        self._notify()

    @property
    def has_unsaved(self) -> bool:
        scratch = self._scratch and self._scratch.folder
        return any(self._results[key].path.parent == scratch for key in self._document.keys if key in self._results)

    def store(self) -> None:
        """Bring the results into the saved project's folder, under their scenarios' present names."""
        document = self._document
        if document.path is None:
            return
        if len({scenario.name for scenario in document.project.scenarios}) < len(document.keys):
            raise InputError("the results cannot be saved while two scenarios share a name. Rename one and save again.")
        folder = results_folder(document.path)
        targets = {
            key: result_file(folder, scenario.name)
            for key, scenario in zip(document.keys, document.project.scenarios, strict=True)
            if key in self._results and self._results[key].path.exists()
        }
        copies = {
            self._results[key].path: target for key, target in targets.items() if self._results[key].path != target
        }
        try:
            copy_results(copies)
        except OSError as error:
            raise InputError(
                f"the results cannot be saved ({error.strerror}). Save in another folder.", str(folder)
            ) from None
        for source in copies.keys() - targets.values():
            if source.parent == folder:  # of a renamed scenario
                with suppress(OSError):
                    source.unlink()
        # The file of a deleted scenario may just have been replaced by a namesake's.
        self._results = {k: r for k, r in self._results.items() if k in targets or r.path not in copies.values()}
        for key, target in targets.items():
            self._results[key].path, self._stamps[key] = target, stamp_of(target)
            self.scratch_files.pop(key, None)
            if self._results[key].complete:
                previous_file(target).unlink(missing_ok=True)
        self._notify()

    def status(self, key: int) -> str:
        if key == self.running:
            return RUNNING
        if key not in self._results:
            return NOT_RUN
        result, project = self._results[key], self._document.stored
        if key not in self._is_current:
            self._is_current[key] = result.is_current(project, project.scenarios[self._document.keys.index(key)])
        return OUT_OF_DATE if not self._is_current[key] else CURRENT if result.complete else STOPPED

    def resumable(self, key: int) -> Result | None:
        """The result, if its run was stopped or killed and left a checkpoint."""
        result = self._results.get(key)
        return result if result and result.has_checkpoint and key != self.running else None

    def all(self) -> list[Shown]:
        scenarios = enumerate(zip(self._document.keys, self._document.project.scenarios, strict=True))
        return [
            Shown(key, scenario.name, theme.scenario_colour(position), self.status(key), self._results[key])
            for position, (key, scenario) in scenarios
            if key in self._results and self._results[key].rows("field")
        ]

    def ticked(self) -> list[Shown]:
        return [shown for shown in self.all() if shown.key not in self.hidden]

    def of(self, key: int) -> Shown | None:
        return next((shown for shown in self.all() if shown.key == key), None)

    def yields(self) -> dict[str, float]:
        """kWh per metre that each borehole, by name, moved in the current scenario's last year."""
        if self._yields is None:
            self._yields = {}
            if (
                (shown := self.of(self._document.current))
                and shown.status != RUNNING
                and shown.result.project.boreholes
            ):
                with suppress(InputError):
                    boreholes, heat = shown.result.project.boreholes, _last_years_heat(shown.result)
                    self._yields = {
                        b.name: float(kwh) / b.length for b, kwh in zip(boreholes, heat, strict=True) if b.enabled
                    }
        return self._yields


def _last_years_heat(result: Result) -> Floats:
    time = result["boreholes/time"]
    rows = slice(int(np.searchsorted(time, time[-1] - YEAR, side="right")), len(time))
    return np.asarray(np.diff(time, prepend=0)[rows] @ np.abs(result.read("boreholes/power", rows)) / 3.6e6)
