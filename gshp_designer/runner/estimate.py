"""Estimates the time, memory and disk that a run will take, without setting it up. Nothing large is allocated.

The time is the sum of the counts of `Work`, each times its cost in `SECONDS_EACH`. All coefficients are measured, not
derived: benchmarks/estimates.py compares them with real runs.
"""

import math
import shutil
from pathlib import Path
from typing import NamedTuple

from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.errors import conflict_at
from gshp_designer.project.model import Project
from gshp_designer.runner.workload import Work, Workload
from gshp_designer.text.messages import Message

SECONDS_EACH = Work(
    starts=0.9,
    column_days=2e-4,
    aquifer_cells=4e-6,
    grid_steps=1.5e-4,
    layered_cell_steps=1.7e-9,
    general_cell_steps=1.3e-8,
    shell_calls=1.5e-4,
    shell_updates=5e-9,
    time_steps=1e-6,
    borehole_steps=2e-8,
    shell_steps=4e-10,
    segments=1e-5,
    ice_set_ups=0.4,
    frozen_calls=7e-4,
    frozen_shell_steps=3.1e-9,
    unshared_shell_steps=3.1e-9,
)
"""The seconds that one of each takes, on two cores of a computer that runs the g-function baseline in 1.9 s."""

_COLDER_WALLS = 1.0  # K by which the line sources may be too mild


class Estimate(NamedTuple):
    """What a run will take. The fields are the keys of `gshp run --estimate --json`.

    Memory and disk are in bytes. The time is for a desktop computer of today, with the solver compiled, and includes
    the ice that is foreseen.
    """

    cells: int
    seconds: float
    memory: float
    disk: float
    seconds_for_ice: float = 0.0  # on top, if the walls get colder than foreseen

    def in_words(self) -> Message:
        """Such as "about 20 s, 300 MB of memory, 12 MB on disk"."""
        values = {"time": _time_text(self.seconds), "memory": _size_text(self.memory), "disk": _size_text(self.disk)}
        if self.seconds_for_ice > self.seconds / 2:
            template = "about {time} ({with_ice} with more ice), {memory} of memory, {disk} on disk"
            return Message(template, with_ice=_time_text(self.seconds + self.seconds_for_ice), **values)
        return Message("about {time}, {memory} of memory, {disk} on disk", **values)


def _rounded(value: float, digits: int) -> float:
    """To so many significant digits, and at least 1."""
    return float(f"{max(value, 1):.{digits}g}")


def _time_text(seconds: float) -> Message:
    if seconds < 90:
        return Message("{count:,.0f} s", count=_rounded(seconds, 1))
    if seconds < 5400:
        return Message("{count:,.0f} min", count=_rounded(seconds / 60, 1))
    return Message("{count:,.0f} h", count=_rounded(seconds / 3600, 1))


def _size_text(size: float) -> Message:
    if size > 995e6:
        return Message("{count:,g} GB", count=_rounded(size / 1e9, 2))
    return Message("{count:,g} MB", count=_rounded(size / 1e6, 2))


def estimate(project: Project, scenario: Scenario) -> Estimate:
    """What a run of the scenario will take. Raises `InputError` if it cannot run."""
    workload = Workload(project, scenario)
    seconds = math.fsum(seconds_for(workload.work()))
    if_colder = workload.work(_COLDER_WALLS)
    seconds_for_ice = max(math.fsum(seconds_for(if_colder)) - seconds, 0.0)
    memory = _memory(workload, has_ice=bool(if_colder.ice_set_ups))
    return Estimate(workload.cells, seconds, memory, _disk(workload), seconds_for_ice)


def seconds_for(work: Work) -> Work:
    """The seconds that each part of the `work` takes."""
    return Work(*(count * each for count, each in zip(work, SECONDS_EACH, strict=True)))


def _memory(workload: Workload, has_ice: bool) -> float:
    """The peak in bytes."""
    site = workload.site
    scenario = workload.scenario
    program = 2e8 + 60 * min(scenario.total_steps, 2e5)
    if workload.has_soil_column:
        program += 3e7 + 4e3 * workload.days

    per_cell = 40.0 if workload.is_layered else 300 + 40 * workload.fields
    if workload.can_freeze:
        per_cell += 30
    if site.groundwater:
        per_cell += 500 + 50 * len(site.wells)
    model = workload.cells * per_cell + 60 * len(site.wells) * scenario.total_hours
    model += workload.shells * (100 if workload.can_freeze else 40) + 2e3 * workload.segments
    model += 2e4 * len(site.boreholes) * scenario.steps_per_hour
    if has_ice:  # the nested grids and their kernels, and the tiles
        model += 2e7 + 700 * workload.shells
    return program + workload.runs * model


def _disk(workload: Workload) -> float:
    """The result file's bytes."""
    site = workload.site
    scenario = workload.scenario
    days = workload.days
    steps = scenario.total_steps
    bytes_per_step = 38 if site.exchanger and site.exchanger.flow else 14
    series = 2e5 + steps * bytes_per_step * (1 + len(site.circuits)) + 8 * len(site.probes) * days
    if workload.has_soil_column:
        series += 400 * (days if site.boreholes or site.wells else max(min(24 * days, 9000), days))
    series += 14 * len(site.wells) * scenario.total_hours
    series += len(site.boreholes) * (4 * steps if site.simulation.borehole_series == "hourly" else 11 * days)
    snapshot = workload.cells * (0.9 if site.groundwater else 0.6) + 1.2 * workload.shells
    return series + workload.snapshots * snapshot


def check_memory(needs: Estimate) -> None:
    """Raises `InputError` for a run that would not fit into this computer's memory."""
    import psutil  # slow to import, and only a run needs it

    total = psutil.virtual_memory().total
    if needs.memory > total:
        reason = Message(
            "this run needs about {needed} of memory, and the computer has {total}. "
            "Choose a coarser grid, or fewer boreholes.",
            needed=_size_text(needs.memory),
            total=_size_text(total),
        )
        raise conflict_at(reason, "simulation", "quality")


def check_memory_and_disk(project: Project, scenario: Scenario, folder: Path) -> None:
    """Raises `InputError` for a run that would not fit into memory, or onto the disk that will hold `folder`."""
    needs = estimate(project, scenario)
    check_memory(needs)
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    free = shutil.disk_usage(existing).free
    if needs.disk > free:
        reason = Message(
            "the results need about {needed}, and {free} are free in {folder}. "
            "Make room, or store fewer snapshots and series.",
            needed=_size_text(needs.disk),
            free=_size_text(free),
            folder=str(existing),
        )
        raise conflict_at(reason, "simulation")
