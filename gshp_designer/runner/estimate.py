"""Estimates the time, memory and disk that a run will take, from its grid alone. Nothing large is allocated.

The cost of a run is the sum of its parts' costs, each proportional to counts such as cells × steps. The coefficients
are measured, not derived: benchmarks/estimates.py compares them with real runs.
"""

import math
import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gshp_designer.physics.ground.strata import sliced_layers
from gshp_designer.physics.surface.climate import with_sine_wave
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import DAY
from gshp_designer.project.base.errors import conflict_at
from gshp_designer.project.model import Project
from gshp_designer.project.series.pumping import Pumping
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.project.validation.checks import check
from gshp_designer.solver.mesh.grid import Grid
from gshp_designer.solver.mesh.resolution import RESOLUTIONS
from gshp_designer.solver.output.timetable import snapshot_hours
from gshp_designer.text.messages import Message


class Estimate(NamedTuple):
    """What a run will take. The fields are the keys of `gshp run --estimate --json`.

    Memory and disk are in bytes. The time is for a desktop computer of today, with the solver compiled.
    """

    cells: int
    seconds: float
    memory: float
    disk: float
    seconds_for_ice: float = 0.0  # on top, if the boreholes stand in ice for half the time

    def in_words(self) -> Message:
        """Such as "about 20 s, 300 MB of memory, 12 MB on disk"."""
        values = {"time": _time_text(self.seconds), "memory": _size_text(self.memory), "disk": _size_text(self.disk)}
        if self.seconds_for_ice > self.seconds:
            template = "about {time} ({with_ice} with much ice), {memory} of memory, {disk} on disk"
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
    from gshp_designer.solver.mesh.general import deepest_in_use, grid_for, is_layered  # needs SciPy, slow to load

    site = project.site_of(scenario).model_copy(update={"scenarios": (scenario,)})
    check(site)
    has_soil_column = not site.ground.surface.is_sine_wave or site.is_soil_column_only or site.needs_soil_column
    site = site.model_copy(update={"ground": sliced_layers(with_sine_wave(site), deepest_in_use(site))})
    without_grid = _estimate_without_grid(site, scenario, has_soil_column)
    grid = grid_for(site, scenario)
    return without_grid if grid is None else _with_grid(without_grid, site, scenario, grid, is_layered(site, scenario))


def _estimate_without_grid(site: Project, scenario: Scenario, has_soil_column: bool) -> Estimate:
    """The cost of the program itself, of the series that every run stores, and of the soil column."""
    days = scenario.total_hours / 24
    steps = scenario.total_steps
    seconds = 2.0
    memory = 2.5e8 + 150 * min(steps, 2e5)
    bytes_per_step = 38 if site.exchanger and site.exchanger.flow else 14
    disk = 2e5 + steps * bytes_per_step * (1 + len(site.circuits))
    column_rows = 0.0
    if has_soil_column:
        seconds += 0.3 + 2e-4 * days
        memory += 4e3 * days
        column_rows = days if site.boreholes or site.wells else max(min(24 * days, 9000), days)
    disk += 400 * column_rows + 8 * len(site.probes) * days
    return Estimate(0, seconds, memory, disk)


def _with_grid(base: Estimate, site: Project, scenario: Scenario, grid: Grid, layered: bool) -> Estimate:
    """The `base` estimate, plus the cost of the 3D grid, the groundwater flow, the boreholes and the snapshots."""
    days = scenario.total_hours / 24
    steps = scenario.total_steps
    cells = math.prod(grid.shape)
    freezes = any(rock.freezing for rock in site.ground.rocks)
    disk = base.disk

    # Heat on the grid. Where the heat of several sources is told apart, each has a field of its own.
    heat_sources = len(site.doublets) + sum(well.injection_temperature is not None for well in site.wells)
    fields = max(heat_sources + bool(site.boreholes and site.groundwater), 1)
    grid_steps_per_day = _grid_steps_per_day(site, scenario, grid, layered)
    coupling_steps = days * min(grid_steps_per_day, 1)  # in which the grid and the shells take turns
    seconds_per_cell = 2e-9 if layered else 1.2e-8 * (1 + 0.5 * (fields - 1))
    seconds = cells * days * grid_steps_per_day * seconds_per_cell + 4e-4 * coupling_steps
    layered_bytes_per_cell = 80 if freezes else 50
    memory = float(cells * (layered_bytes_per_cell if layered else 550 + 40 * fields))

    if site.groundwater:
        wells = len(site.wells)
        seconds += 1e-5 * cells * (1 + wells / 2)
        memory += cells * (600 + 80 * wells) + 60 * wells * scenario.total_hours
        disk += 14 * wells * scenario.total_hours

    shells = 0
    seconds_for_ice = 0.0
    if site.boreholes:
        boreholes = len(site.boreholes)
        segments = boreholes * _levels_with_boreholes(site, grid)
        resolution = RESOLUTIONS[site.simulation.quality]
        shells = segments * (resolution.shells_with_ice if freezes else resolution.shells)
        # The segments of a borehole in one layer are mostly aggregated, and stepped as one.
        is_aggregated = layered and not scenario.holds_temperature
        stepped_shells = shells * (min(len(site.ground.layers) * boreholes / segments, 1) if is_aggregated else 1)
        seconds_per_step = 6e-10 * stepped_shells + 1e-8 * boreholes + 1e-6
        seconds += steps * seconds_per_step + 1e-8 * coupling_steps * shells + 2e-5 * segments
        if freezes:
            seconds_for_ice = steps * (1.2e-8 * shells + 1e-5)
        memory += shells * (200 if freezes else 40) + 3e3 * segments + 2e4 * boreholes * scenario.steps_per_hour
        disk += boreholes * (4 * steps if site.simulation.borehole_series == "hourly" else 11 * days)

    # The effect of neighbours, and that of surface covers under a boundary, each take a further run alongside.
    runs = 1
    if not all(site.circuit_is_own.values()):
        runs += 1
    if site.ground.patches and site.plot.boundary:
        runs += 1
    snapshots = len(snapshot_hours(scenario, site.simulation.snapshot_days, cells + shells))
    snapshot_bytes_per_cell = 0.6 + (0.3 if site.groundwater else 0.0)
    return Estimate(
        cells,
        seconds=base.seconds + runs * seconds + 2e-8 * snapshots * cells,
        memory=base.memory + runs * memory,
        disk=disk + snapshots * (cells * snapshot_bytes_per_cell + 1.2 * shells),
        seconds_for_ice=runs * seconds_for_ice,
    )


def _levels_with_boreholes(site: Project, grid: Grid) -> int:
    top = min(borehole.buried_depth for borehole in site.boreholes)
    bottom = max(borehole.bottom for borehole in site.boreholes)
    return max(int(((grid.z_edges > top) & (grid.z_edges <= bottom)).sum()), 1)


def _grid_steps_per_day(site: Project, scenario: Scenario, grid: Grid, layered: bool) -> float:
    """About how many steps a day the stability of the heat solver asks for.

    A step is at most 1/rate, where rate = u/h + α·(4/Δx² + 2/Δz²) in 1/s. u is the velocity of a thermal front, h the
    cell width and α the diffusivity. The conduction term is absent in an implicit scheme.
    """
    layers = site.ground.layers
    numerics = site.simulation.advanced
    front_velocity = max(
        math.hypot(*site.regional_flow(layer)) * WATER_HEAT_CAPACITY / layer.heat_capacity for layer in layers
    )
    rate = front_velocity / grid.cell_width
    if layered or numerics.time_scheme.has_conduction_limit:
        diffusivity = max(layer.conductivity / layer.heat_capacity for layer in layers)
        min_width = min(np.diff(grid.x_edges).min(), np.diff(grid.y_edges).min())
        if layered:  # narrower cells are stepped implicitly
            min_width = grid.cell_width
        min_height = np.inf if layered else np.diff(grid.z_edges).min()  # the layered solver is implicit vertically
        rate += diffusivity * (4 / min_width**2 + 2 / min_height**2)
    if site.wells:
        # All but the cells nearest to a well keep a Courant number below 1.
        screen_length = min(well.screen_bottom - well.screen_top for well in site.wells)
        pumping_rate = np.abs(Pumping(site, scenario).rates).max(axis=1, initial=0).mean()
        rate += pumping_rate / (20 * screen_length * grid.cell_width**2)
    if layered and site.boreholes and rate * DAY < 1 / 3:  # then a step spans several days, up to a week
        return max(1.5 * rate * DAY, 1 / 7)
    return max(math.ceil(rate * DAY), DAY / (numerics.longest_step or DAY), 1)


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
