"""Writes a result file while its run goes on. docs/result-file.md describes the format."""

import errno
import json
import os
import re
import shutil
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.files import to_json
from gshp_designer.project.model import MAIN_CIRCUIT, Project
from gshp_designer.results.storage.growing import GrowingDataset
from gshp_designer.results.storage.reader import BUDGET_ATTRIBUTES, CHECKPOINT, FORMAT_VERSION, TIMES_LOCK, Result
from gshp_designer.results.storage.stored_messages import TEMPLATES, templates_json
from gshp_designer.solver.output.blocks import COLUMN_SERIES, SERIES, WATER_SERIES, Block, Layout
from gshp_designer.solver.output.checkpoint import State
from gshp_designer.version import VERSION

_FLUSH_SECONDS = 0.25
_SPARE_DISK_BYTES = 2**20
_VALUES_COPIED_AT_ONCE = 2**20
_LARGE_DATASETS = ("snapshots/temperature", "snapshots/near_boreholes")
_BOREHOLE_SERIES = ("power", "fluid_temperature", "wall_temperature")
_SERIES_OF_EVERY_RUN = (*_BOREHOLE_SERIES, "running", "ice_radius", "ice_volume")
_DAILY_SUFFIXES = ("", "_min", "_max")
"""The ends of the names of a borehole's daily mean, minimum and maximum."""

Rows = dict[str, Any]
"""New rows for datasets, by the datasets' names."""


def _rounded(values: Any) -> Any:
    """Single precision in steps of 1/1024, a millikelvin or a milliwatt, which compresses several times better."""
    rounded = np.multiply(values, np.float32(1024), dtype=np.float32)
    np.rint(rounded, out=rounded)
    rounded /= np.float32(1024)
    return rounded


def _create_file(path: Path) -> Any:
    """A new HDF5 file without buffers for data. HDF5 empties those as a dataset closes, and crashes on a full disk."""
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_libver_bounds(h5py.h5f.LIBVER_EARLIEST, h5py.h5f.LIBVER_LATEST)
    access.set_cache(0, 0, 0, 1.0)
    access.set_sieve_buf_size(0)
    return h5py.File(h5py.h5f.create(os.fsencode(path), h5py.h5f.ACC_TRUNC, fapl=access))


@contextmanager
def _disk_errors_as_os_errors() -> Iterator[None]:
    """HDF5 reports some failures of the disk as other errors, with the system's error number in their text."""
    try:
        yield
    except (RuntimeError, ValueError) as error:
        if found := re.search(r"errno = (\d+)", str(error)):
            number = int(found[1])
            raise OSError(number, os.strerror(number)) from None
        raise


def _check_free_space(folder: Path, size: int) -> None:
    """Stop short of a full disk, since HDF5 may be unable to close a file after a write has failed."""
    if shutil.disk_usage(folder).free < size + _SPARE_DISK_BYTES:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _store_state(file: Any, state: State) -> None:
    """Write the checkpoint group. Its tree goes in last, once all else is on disk, since a reader goes by that."""
    for position, array in enumerate(state.arrays):
        dataset = file.create_dataset(f"{CHECKPOINT}/{position}", data=array, fletcher32=array.size > 1)
        dataset.attrs["units"] = "internal"
    file.flush()
    file.create_dataset(f"{CHECKPOINT}/tree", data=json.dumps(state.tree)).attrs["units"] = "JSON"


def _snapshot_rows(block: Block) -> Rows:
    snapshot = block.snapshot
    if snapshot is None:
        return {}
    rows = {}
    if snapshot.surface is not None:
        rows["snapshots/surface_change"] = _rounded(snapshot.surface)[None]
    if snapshot.head is not None:
        rows["snapshots/head"] = snapshot.head[None]
    rows["snapshots/temperature"] = _rounded(snapshot.temperature)[None]
    rows["snapshots/near_boreholes"] = _rounded(snapshot.near_boreholes)[None]
    rows["snapshots/undisturbed"] = _rounded(snapshot.undisturbed)[None]
    rows["snapshots/column"] = _rounded(snapshot.column)[None]
    rows["snapshots/time"] = block.time[-1:]
    return rows


class ResultWriter:
    """Appends the solver's blocks to a new result file.

    Rows are gathered and flushed a few times a second. After every flush the file can be read, and it says
    `complete` = False until `close` says otherwise. `layout` is None for a run without a 3D grid, and
    `column_depths` (m) for one that does not record the soil column.
    """

    @_disk_errors_as_os_errors()
    def __init__(
        self, path: Path, project: Project, scenario: Scenario, layout: Layout | None, column_depths: Floats | None
    ) -> None:
        self._path = path
        self._file = _create_file(path)
        self._has_daily_borehole_rows = project.simulation.borehole_series != "hourly"
        self._steps_per_day = 24 * scenario.steps_per_hour
        self._total_steps = scenario.total_steps
        self._step_seconds = 60 * scenario.step_minutes
        self._growing: dict[str, GrowingDataset] = {}
        self._pending: dict[str, list[Any]] = defaultdict(list)  # the rows that wait for the next flush
        self._latest_block: Block | None = None
        self._warnings: tuple[str, ...] = ()
        self._written_texts: dict[str, str] = {}
        self._flushed_at = -np.inf
        try:
            self._write_header(project, scenario, layout, column_depths)
        except BaseException:
            with suppress(OSError, RuntimeError):
                self._file.close()
            raise

    @property
    def is_empty(self) -> bool:
        """Whether no step has been written."""
        return self._latest_block is None and not len(self._growing["time"])

    @_disk_errors_as_os_errors()
    def copy_rows_from(self, earlier: Result) -> None:
        """Begin with the rows of an earlier part of the same run. They are read, so any damage shows here."""
        for name, (shape, dtype, units) in earlier.growing_datasets().items():
            if name not in self._growing:
                self._declare(name, units, shape[1:], dtype)
            if name.endswith("time"):
                self._pending[name].append(earlier.read(name))
                continue
            values_per_row = max(int(np.prod(shape[1:])), 1)
            rows_at_once = max(_VALUES_COPIED_AT_ONCE // values_per_row, 1)
            for first in range(0, shape[0], rows_at_once):
                self._growing[name].append(earlier.read(name, slice(first, first + rows_at_once)))
        self._flush()
        self._file.attrs.update(earlier.attributes("/"))
        self._warnings = earlier.warnings

    @_disk_errors_as_os_errors()
    def append(self, block: Block) -> None:
        """Add the solver's next block."""
        rows = self._borehole_rows(block) | self._series_rows(block)
        rows |= self._water_rows(block)  # with the computed heads at the monitoring points, in place of NaN
        rows |= self._column_rows(block) | _snapshot_rows(block)
        for name, values in rows.items():
            self._pending[name].append(values)
        self._latest_block = block
        # The largest part need not wait for the flush, since a reader goes by the times.
        self._write_pending([name for name in _LARGE_DATASETS if name in self._pending])
        # The solver no longer works during the last flush, so little is left to that one.
        pending_steps = sum(map(len, self._pending["time"]))
        steps_to_come = self._total_steps - round(block.time[-1] / self._step_seconds)
        if time.monotonic() - self._flushed_at > _FLUSH_SECONDS or pending_steps > steps_to_come:
            self._flush()

    @_disk_errors_as_os_errors()
    def write_checkpoint(self, state: State, path: Path) -> None:
        """Copy the file to `path` as Stop would leave it. A kill may damage the file itself, but never this copy."""
        self._flush()
        _check_free_space(path.parent, self._file.id.get_filesize() + sum(array.nbytes for array in state.arrays))
        draft = path.with_suffix(".tmp")
        try:
            draft.unlink(missing_ok=True)
            with _create_file(draft) as copy:
                copy.attrs.update(self._file.attrs)
                for name in self._file:
                    self._file.copy(name, copy)
                _store_state(copy, state)
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    @_disk_errors_as_os_errors()
    def close(self, complete: bool, stop_reason: str = "", state: State | None = None) -> None:
        """Flush and close the file. With the solver's `state`, a run that was stopped can be resumed."""
        try:
            self._flush()
            if state:
                _store_state(self._file, state)
            self._write_messages(stop_reason)
            self._file.attrs.modify("complete", complete)
        finally:
            self._file.close()

    # The datasets

    def _write_header(
        self, project: Project, scenario: Scenario, layout: Layout | None, column_depths: Floats | None
    ) -> None:
        """Write the inputs and the names, and declare the datasets that are known before the first block."""
        self._file.attrs.update(
            format_version=FORMAT_VERSION,
            program_version=VERSION,
            scenario=scenario.name,
            complete=False,
            energy_imbalance=0.0,
            warnings="[]",
            stop_reason="",
        )
        site = project.site_of(scenario)
        self._write_constant("project", to_json(project.model_copy(update={"site_plan": None})), "JSON")
        self._write_names("boreholes", [borehole.name for borehole in site.boreholes])
        self._write_names("probes", [point.name for point in project.probes])
        if site.groundwater and layout:
            self._write_names("wells", [well.name for well in site.wells])
            self._write_names("doublets", [doublet.name for doublet in site.doublets])
            self._write_names("plumes", layout.heat_sources)
            self._declare("snapshots/head", "m", layout.grid.shape, "f4")
        if project.circuits:
            self._write_names("circuits", [MAIN_CIRCUIT, *(circuit.name for circuit in project.circuits)])
        if layout:
            self._declare_snapshots(layout)
        if layout and site.ground.patches:
            self._declare("snapshots/surface_change", "K", layout.grid.shape[1:], "f4")
        if column_depths is not None:
            self._write_constant("column/depths", column_depths, "m")
        for name in _BOREHOLE_SERIES:
            for suffix in _DAILY_SUFFIXES if self._has_daily_borehole_rows else ("",):
                self._declare(f"boreholes/{name}{suffix}", SERIES[name].units, (len(site.boreholes),), "f4")
        self._declare("boreholes/time", "s")
        self._declare("probes/temperature", "degC", (len(project.probes),))
        self._declare("probes/head", "m", (len(project.probes),))
        self._declare("probes/time", "s")
        for name in _SERIES_OF_EVERY_RUN:
            self._declare_series("field", name, ())
        self._declare("time", "s")
        self._file.flush()

    def _write_constant(self, name: str, values: Any, units: str) -> None:
        self._file.create_dataset(name, data=values).attrs["units"] = units

    def _write_names(self, group: str, names: Sequence[str | None]) -> None:
        self._write_constant(f"{group}/name", np.array(names, h5py.string_dtype()), "text")

    def _declare(self, name: str, units: str, row_shape: tuple[int, ...] = (), dtype: str = "f8") -> None:
        """Create a compressed dataset without rows, which can grow along its first axis."""
        self._growing[name] = GrowingDataset(self._file, name, units, row_shape, dtype)

    def _declare_series(self, group: str, name: str, row_shape: tuple[int, ...]) -> None:
        """Declare a series of the borefield or of its circuits, unless it is there already."""
        if f"{group}/{name}" in self._growing:
            return
        dtype = "f8" if name in _SERIES_OF_EVERY_RUN else "f4"
        if name == "running":
            dtype = "?"
        self._declare(f"{group}/{name}", SERIES[name].units, row_shape, dtype)

    def _declare_snapshots(self, layout: Layout) -> None:
        grid = layout.grid
        self._write_constant("snapshots/x_edges", grid.x_edges, "m")
        self._write_constant("snapshots/y_edges", grid.y_edges, "m")
        self._write_constant("snapshots/z_edges", grid.z_edges, "m")
        self._write_constant("snapshots/column_depths", layout.column_depths, "m")
        self._write_constant("snapshots/shell_radii", layout.shell_radii, "m")
        self._file["snapshots"].attrs.update(
            origin=grid.frame.origin,
            rotation=grid.frame.rotation,
            cell=grid.cell_width,
            first_shell_level=layout.shell_levels.start,
        )
        self._declare("snapshots/temperature", "degC", grid.shape, "f4")
        self._declare("snapshots/near_boreholes", "K", (len(layout.shell_levels), *layout.shell_radii.shape), "f4")
        self._declare("snapshots/undisturbed", "degC", grid.shape[:1], "f4")
        self._declare("snapshots/column", "degC", layout.column_depths.shape, "f4")
        self._declare("snapshots/time", "s")

    # A block's rows. Datasets that only some runs have are declared when their first rows arrive.

    def _borehole_rows(self, block: Block) -> Rows:
        series = {f"boreholes/{name}": block.boreholes[name] for name in _BOREHOLE_SERIES}
        if not self._has_daily_borehole_rows:
            return {"boreholes/time": block.time, **{name: _rounded(values) for name, values in series.items()}}
        from gshp_designer.solver.kernels.series import daily_statistics  # with numba, which only a run needs

        steps = len(block.time)
        day_ends = np.arange(self._steps_per_day, steps + self._steps_per_day, self._steps_per_day).clip(max=steps)
        rows = {"boreholes/time": block.time[day_ends - 1]}
        for name, values in series.items():
            statistics = np.empty((len(_DAILY_SUFFIXES), len(day_ends), values.shape[1]))
            daily_statistics(np.ascontiguousarray(values), self._steps_per_day, statistics)
            rows |= {name + suffix: daily for suffix, daily in zip(_DAILY_SUFFIXES, _rounded(statistics), strict=True)}
        return rows

    def _series_rows(self, block: Block) -> Rows:
        """The rows of the borefield, its circuits and the monitoring points."""
        rows = {}
        for group, series in (("field", block.field), ("circuits", block.circuits)):
            for name, values in series.items():
                self._declare_series(group, name, values.shape[1:])
                rows[f"{group}/{name}"] = values
        rows["time"] = block.time
        rows["probes/time"] = block.monitoring_time
        rows["probes/temperature"] = block.monitoring_temperature
        rows["probes/head"] = np.full_like(block.monitoring_temperature, np.nan)  # a given Darcy velocity has no head
        return rows

    def _water_rows(self, block: Block) -> Rows:
        for name, values in block.water.items():
            if name not in self._growing:
                dtype = "f8" if name.endswith(("time", "budget")) else "f4"
                self._declare(name, WATER_SERIES[name], values.shape[1:], dtype)
        return block.water

    def _column_rows(self, block: Block) -> Rows:
        rows = {}
        for series, values in block.column.items():
            name = f"column/{series}"
            if name not in self._growing:
                self._declare(name, COLUMN_SERIES[series], values.shape[1:], "f8" if series == "time" else "f4")
            rows[name] = values if series == "time" else _rounded(values)
        return rows

    # Flushing

    def _write_pending(self, names: list[str]) -> None:
        _check_free_space(self._path.parent, sum(part.nbytes for name in names for part in self._pending[name]))
        for name in names:
            dataset = self._growing[name]
            parts = self._pending.pop(name)
            # Snapshots go one by one, because a window that reads the file waits for each write.
            for rows in parts if parts[0].ndim == 4 else [np.concatenate(parts)]:
                dataset.append(rows)

    def _write_messages(self, stop_reason: str = "") -> None:
        """Store the warnings and the stop reason: as text in SI units, and as templates with their values."""
        texts = {"warnings": json.dumps(self._warnings, ensure_ascii=False), "stop_reason": str(stop_reason)}
        if self._warnings or stop_reason:
            texts[TEMPLATES] = templates_json([stop_reason, *self._warnings])
        if texts != self._written_texts:  # most flushes bring no news, and rewriting text makes the file grow
            for name, text in texts.items():
                self._file.attrs.modify(name, text)
            self._written_texts = texts

    def _flush(self) -> None:
        # Times are written last, as a reader goes by their lengths.
        self._write_pending([name for name in self._pending if not name.endswith("time")])
        with TIMES_LOCK:
            self._write_pending(list(self._pending))
        if block := self._latest_block:
            self._file.attrs.modify("energy_imbalance", block.budget.imbalance)
            for name, term in BUDGET_ATTRIBUTES.items():
                self._file.attrs.modify(name, getattr(block.budget, term))
            self._warnings = block.warnings
            self._write_messages()
        self._file.flush()
        self._flushed_at = time.monotonic()
