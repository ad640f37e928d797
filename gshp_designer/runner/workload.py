"""Counts the work of a run beforehand: its cells, its steps, and the steps that segments will spend in ice."""

import math
from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.physics.borehole.rough_walls import rough_walls
from gshp_designer.physics.ground.freezing import NEVER_FREEZES
from gshp_designer.physics.ground.geotherm import undisturbed_temperature
from gshp_designer.physics.ground.strata import sliced_layers
from gshp_designer.physics.surface.climate import with_sine_wave
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import DAY, DAYS_PER_YEAR, day_of_year
from gshp_designer.project.model import Project
from gshp_designer.project.series.pumping import Pumping
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.project.validation.checks import check
from gshp_designer.solver.borehole.segment_materials import SegmentMaterials
from gshp_designer.solver.coupling.step_size import MAX_STEP_DAYS_WITH_ICE, longest_step_hours, max_step_days
from gshp_designer.solver.mesh.discretisation import Segments, cut_segments, lay_out_levels, rocks_in
from gshp_designer.solver.mesh.general import deepest_in_use, grid_for, is_layered
from gshp_designer.solver.mesh.grid import Grid, centres
from gshp_designer.solver.mesh.resolution import RESOLUTIONS
from gshp_designer.solver.output.timetable import snapshot_hours

_MIN_SEGMENTS_FOR_AGGREGATION = 150  # in each layer
_UNSHARED_SEGMENTS = 250  # in ice, for which two threads gain only what their waiting costs
_SHARE_OF_FIELD = 0.1  # of a step's time, that each further field adds on a thread of its own
_THAWING_MARGIN = 0.4  # K above the melting point, up to which a wall counts as in ice: that is slow to thaw


class Work(NamedTuple):
    """How often a run does each of the things that take its time. The runs alongside it are included."""

    starts: float = 0  # of the program, with its imports and kernels
    column_days: float = 0  # of the soil column
    aquifer_cells: float = 0  # cells × solutions for the heads, in the set-up
    grid_steps: float = 0  # in which the grid and the shells take turns
    layered_cell_steps: float = 0  # cells × substeps of the layered heat solver
    general_cell_steps: float = 0  # the same of the general one, weighted by its fields
    shell_calls: float = 0  # runs of time steps
    shell_updates: float = 0  # shells × those calls
    time_steps: float = 0
    borehole_steps: float = 0  # boreholes × time steps
    shell_steps: float = 0  # shells × time steps, after aggregation
    segments: float = 0  # to set up
    ice_set_ups: float = 0  # of the tiles and the nested grids, with their kernels
    frozen_calls: float = 0  # runs of time steps in which any segment has ice
    frozen_shell_steps: float = 0  # shells × time steps, of the segments with ice
    unshared_shell_steps: float = 0  # those of them that the second thread cannot help with


class _FreezingCircuit(NamedTuple):
    """A circuit's segments in a row have ice on the days when its `daily_minimum` is below their `threshold`."""

    daily_minimum: Floats  # [day]: °C of the walls, in the mean along the boreholes
    threshold: Floats  # [day of the run's year, row], °C
    segments: Ints  # [row]: how many can freeze


class Workload:
    """The size of one scenario's model. Raises `InputError` if the scenario cannot run.

    Attributes:
        site: the scenario's site as the solver sees it: under a sine wave, and in layers of one conductivity each.
        runs: 1, and one more for each run alongside.
        fields: how many temperature fields the grid holds, to tell the heat sources' plumes apart.
        can_freeze: whether any rock has a freezing curve.
        cells, segments, shells, snapshots: how many there are.
    """

    def __init__(self, project: Project, scenario: Scenario) -> None:
        given = project.site_of(scenario).model_copy(update={"scenarios": (scenario,)})
        check(given)
        natural = with_sine_wave(given)
        self.site = site = given.model_copy(update={"ground": sliced_layers(natural, deepest_in_use(given))})
        self.scenario = scenario
        self.days = scenario.total_hours / 24
        self.has_soil_column = bool(
            not given.ground.surface.is_sine_wave or given.is_soil_column_only or given.needs_soil_column
        )
        self.is_layered = is_layered(site, scenario)
        self.can_freeze = any(rock.freezing for rock in site.ground.rocks)
        heat_sources = len(site.doublets) + sum(well.injection_temperature is not None for well in site.wells)
        self.fields = max(heat_sources + bool(site.boreholes and site.groundwater), 1)
        has_neighbours = not all(site.circuit_is_own.values())
        has_covers_and_boundary = bool(site.ground.patches and site.plot.boundary)
        self.runs = 1 + has_neighbours + has_covers_and_boundary

        grid = grid_for(site, scenario)
        self.cells = math.prod(grid.shape) if grid else 0
        self.segments = 0
        self.shells = 0
        self._step_days = 1.0  # of the grid, while no wall has ice
        self._substeps_per_day = _stable_steps_per_day(site, scenario, grid, self.is_layered) if grid else 0.0
        self._circuits: list[_FreezingCircuit] = []
        if grid and site.boreholes:
            self._add_boreholes(grid, cut_segments(site.boreholes, site.ground, grid))
        self.snapshots = len(snapshot_hours(scenario, site.simulation.snapshot_days, self.cells + self.shells or 1))

    def _add_boreholes(self, grid: Grid, segments: Segments) -> None:
        site = self.site
        ground = site.ground
        resolution = RESOLUTIONS[site.simulation.quality]
        levels = lay_out_levels(site, grid)
        rock = rocks_in(ground, grid)[grid.cells_at(segments.rows, segments.points)]
        flow = np.broadcast_to(levels.flow[segments.rows, None], (*segments.length.shape, 2))
        materials = SegmentMaterials(ground.rocks, rock, flow)
        undisturbed = undisturbed_temperature(ground, centres(grid.z_edges), np.arange(DAYS_PER_YEAR + 1.0))
        max_days = max_step_days(site, grid.cell_width) if self.is_layered else 1
        hours = longest_step_hours(grid, levels, segments, materials, undisturbed, max_days, resolution.neighbours)
        self._step_days = hours / 24

        by_rock = np.array([each.freezing.melting_point if each.freezing else NEVER_FREEZES for each in ground.rocks])
        melting_point = by_rock[rock]  # [row, borehole]
        can_freeze = melting_point > NEVER_FREEZES
        self.segments = segments.length.size
        self.shells = self.segments * (resolution.shells_with_ice if can_freeze.any() else resolution.shells)
        if not can_freeze.any():
            return
        edges = grid.z_edges[segments.rows.start : segments.rows.stop + 1]
        circuits = np.array([site.boreholes[index].circuit for index in segments.project_index], object)
        by_row = melting_point.max(axis=1)
        has_frost = np.roll(undisturbed[:-1, segments.rows] < by_row, -day_of_year(self.scenario.start), axis=0)
        for walls in rough_walls(site, self.scenario, edges):
            # In natural frost a segment takes the step with ice, however warm its wall is.
            threshold = np.where(has_frost, np.inf, by_row + _THAWING_MARGIN - walls.by_depth)
            counts = (can_freeze & segments.in_use)[:, circuits == walls.circuit].sum(axis=1)
            self._circuits.append(_FreezingCircuit(walls.daily_minimum, threshold, counts))

    def _frozen_segments(self, colder_by: float) -> Floats:
        """How many segments have ice on each day, if the walls are `colder_by` K than the line sources tell."""
        frozen = np.zeros(math.ceil(self.days))
        for circuit in self._circuits:
            wall = circuit.daily_minimum - colder_by
            day = np.arange(len(wall)) % DAYS_PER_YEAR
            for threshold, count in zip(circuit.threshold.T, circuit.segments, strict=True):
                frozen += count * (wall < threshold[day])
        return frozen

    def work(self, colder_by: float = 0.0) -> Work:
        """The work of the run, if the walls are `colder_by` K than the line sources tell."""
        site = self.site
        starts = 1 + (not self.is_layered) + self.has_soil_column / 2  # these need SciPy and more kernels
        column_days = self.days if self.has_soil_column else 0.0
        if not self.cells:
            return Work(starts, column_days)

        frozen = self._frozen_segments(colder_by)
        days_with_ice = int(np.count_nonzero(frozen))
        step_days_with_ice = min(self._step_days, MAX_STEP_DAYS_WITH_ICE)
        grid_steps_with_ice = days_with_ice / step_days_with_ice
        grid_steps = grid_steps_with_ice + max(self.days - days_with_ice, 0) / self._step_days
        cell_steps = self.cells * grid_steps * max(math.ceil(self._substeps_per_day * self.days / grid_steps), 1)
        one_run = Work(
            aquifer_cells=self.cells * (1 + len(site.wells) / 2) if site.groundwater else 0,
            grid_steps=grid_steps,
            layered_cell_steps=cell_steps if self.is_layered else 0,
            general_cell_steps=0 if self.is_layered else cell_steps * (1 + _SHARE_OF_FIELD * (self.fields - 1)),
        )
        if self.segments:
            steps = self.scenario.total_steps
            boreholes = len(site.boreholes)
            # The shells pause each day for the monitoring points.
            shell_calls = max(grid_steps, self.days) if site.probes else grid_steps
            # The segments of a borehole in one layer are mostly aggregated, and stepped as one.
            layers = len(site.ground.layers)
            is_aggregated = self.is_layered and self.segments > _MIN_SEGMENTS_FOR_AGGREGATION * layers
            stepped_share = min(layers * boreholes / self.segments, 1) if is_aggregated else 1
            shells_without_ice = self.segments * RESOLUTIONS[site.simulation.quality].shells
            steps_of_segment = steps * self.shells / self.segments
            one_run = one_run._replace(
                shell_calls=shell_calls,
                shell_updates=shell_calls * shells_without_ice,
                time_steps=steps,
                borehole_steps=steps * boreholes,
                shell_steps=steps * shells_without_ice * stepped_share,
                segments=self.segments,
                ice_set_ups=bool(days_with_ice),
                frozen_calls=max(grid_steps_with_ice, days_with_ice if site.probes else 0),
                frozen_shell_steps=steps_of_segment * float(frozen.mean()),
                unshared_shell_steps=steps_of_segment * float(frozen.clip(max=_UNSHARED_SEGMENTS).mean()),
            )
        return Work(*(self.runs * count for count in one_run))._replace(starts=starts, column_days=column_days)


def _stable_steps_per_day(site: Project, scenario: Scenario, grid: Grid, layered: bool) -> float:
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
    return float(max(rate, 1 / (numerics.longest_step or math.inf)) * DAY)
