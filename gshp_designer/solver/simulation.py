"""The solver's entry point: one scenario of a project, run as a generator of blocks.

    simulation = Simulation(project, scenario)
    for block in simulation.blocks():
        ...  # a few weeks of results; to cancel the run, stop asking for the next

The set-up, which comes before the first block, is cancelled through `stopping`.

The temperature is the sum of three parts, and a run has as many of them as its project needs:

    UndisturbedProfile   T(z, t), from the geotherm and the surface                      always
    GridModel            the disturbance on a 3D grid, with groundwater and ice          if anything disturbs the ground
    BorefieldRun         shells around the boreholes, and their fluid                    if there are boreholes

`coupling.borefield_model` says how the last two are joined. Hours count from the start of the run, unless said
otherwise.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.physics.ground.freezing import freezing_tables
from gshp_designer.physics.ground.strata import sliced_layers
from gshp_designer.physics.plume_estimates import buoyancy_warnings
from gshp_designer.physics.surface.climate import with_sine_wave
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import HOUR, day_of_year
from gshp_designer.project.model import Project
from gshp_designer.project.site.ground import Ground
from gshp_designer.project.validation.checks import check
from gshp_designer.solver.borefield_run import BorefieldRun, BorefieldRunState, Readers
from gshp_designer.solver.coupling.borefield_model import BorefieldModel
from gshp_designer.solver.coupling.grid_model import GridModel, GridModelState
from gshp_designer.solver.groundwater.given_flow import given_flow_warnings
from gshp_designer.solver.kernels.series import net_and_gross
from gshp_designer.solver.mesh.discretisation import OPEN_GROUND, surface_cover_at
from gshp_designer.solver.mesh.general import deepest_in_use, grid_for
from gshp_designer.solver.monitors.ground_warnings import initial_state_warnings, zone_warnings
from gshp_designer.solver.monitors.sampling import (
    BOUNDARY_INTERVAL,
    BoundaryReader,
    MonitoringPointReader,
    MonitoringPointReaderState,
    take_snapshot,
)
from gshp_designer.solver.monitors.stops import stop_if_unbalanced
from gshp_designer.solver.monitors.surface_warnings import surface_cover_warnings, surface_warnings
from gshp_designer.solver.output.blocks import Block, EnergyBudget, Layout, Series
from gshp_designer.solver.output.checkpoint import checkpoint_optional, restore_optional
from gshp_designer.solver.output.timetable import block_ends, snapshot_hours
from gshp_designer.solver.stopping import stop_if_asked, stopping_when
from gshp_designer.solver.undisturbed.profile import UndisturbedProfile
from gshp_designer.solver.undisturbed.transient import HOURLY_UP_TO


@dataclass(frozen=True)
class SimulationState:
    """All that a run carries from one block to the next."""

    hours_done: int
    borehole_heat: float  # J into the ground
    gross_borehole_heat: float  # J in either direction
    grid_model: GridModelState | None
    borefield_run: BorefieldRunState | None
    monitoring_points: MonitoringPointReaderState | None
    without_neighbours: "SimulationState | None"
    without_covers: "SimulationState | None"


class Simulation:
    """One scenario of a project, set up and ready to run once.

    Two questions need a companion run, which is stepped alongside: what the neighbours' boreholes cost the borefield,
    and what change the borefield makes at the property boundary where buildings warm the ground too.

    Attributes:
        project: the scenario's site as the solver sees it: under a sine wave, and in layers of one conductivity each.
        hours_done: those of the blocks yielded so far, or of a restored checkpoint.
        layout: where a snapshot's values lie, if there is a grid.
        column_depths: those of the soil column's series in m, if it is recorded.
    """

    def __init__(
        self, project: Project, scenario: Scenario, *, is_trial: bool = False, limits_only: bool = False
    ) -> None:
        """Raises `InputError` if the scenario cannot run.

        A trial, as in a search, takes no snapshots. It goes on at temperatures that no fluid can have, to tell how far
        off its design is. With `limits_only`, the ice radius and the run without neighbours are left out unless a
        limit needs them. The other results stay the same.
        """
        # Another scenario's conflict does not stand in this one's way.
        self._site = site = project.site_of(scenario).model_copy(update={"scenarios": (scenario,)})
        check(site)
        self.scenario = scenario
        self._is_trial = is_trial
        self._limits_only = limits_only
        self._first_hour = 24 * day_of_year(scenario.start)  # from 1 January, 00:00
        self.hours_done = 0
        self._borehole_heat = 0.0
        self._gross_borehole_heat = 0.0

        # Only the undisturbed profile knows the true surface and the conductivity laws.
        natural = with_sine_wave(site)
        sliced = sliced_layers(natural, deepest_in_use(site))
        self.project = site.model_copy(update={"ground": sliced})
        tables = freezing_tables(sliced.rocks)
        grid = grid_for(self.project, scenario)

        points = np.array([(point.x, point.y, point.depth) for point in site.probes]).reshape(-1, 3)
        depths = points[:, 2]
        bottom = max([grid.z_edges[-1] if grid else 0.0, *depths])
        self._profile = profile = UndisturbedProfile(site, scenario, natural, sliced, tables, bottom, is_trial)
        self._undisturbed_at_points = profile.at_depths(depths)
        self._undisturbed_in_snapshots = profile.at_depths(profile.edges)
        self._is_under_cover = surface_cover_at(sliced, points[:, :2]) != OPEN_GROUND
        self.column_depths = profile.transient.depths if profile.transient else None
        if profile.transient:
            stop_if_unbalanced(scenario, profile.transient.budget)
        self._initial_warnings: list[str] = list(surface_warnings(site.ground, natural, profile.is_periodic))

        self.layout: Layout | None = None
        self._grid_model: GridModel | None = None
        self._borefield_run: BorefieldRun | None = None
        self._readers = Readers(None, 1 if scenario.total_hours <= HOURLY_UP_TO else 24, None)
        self._without_neighbours: Simulation | None = None
        self._without_covers: Simulation | None = None
        if grid:
            self._grid_model = GridModel(self.project, scenario, grid, profile, tables, is_trial)
            self._set_up_on_grid(self._grid_model, natural)
        stop_if_asked()  # the last moment before a run replaces its earlier results

    def _set_up_on_grid(self, grid_model: GridModel, natural: Ground) -> None:
        """Add the boreholes, the readers and the companion runs."""
        project = self.project
        stop_if_asked()
        self._initial_warnings += self._site_warnings(grid_model)
        if project.boreholes:
            self._borefield_run = BorefieldRun(project, natural, self.scenario, grid_model, self._is_trial)
            self._initial_warnings += self._borefield_run.initial_warnings
            if self._limits_only and project.limits.max_ice_radius is None:
                self._borefield_run.model.skip_ice_radius()
        else:
            grid_model.start()
        self.layout = self._layout(grid_model)

        points = boundary = None
        if project.probes:
            points = MonitoringPointReader(project.probes, project.ground, grid_model, self._borefield)
        sources = (*project.boreholes, *project.wells)
        if project.plot.boundary and sources:
            boundary = BoundaryReader(project.plot.boundary, sources, grid_model, self._borefield)
        self._readers = self._readers._replace(points=points, boundary=boundary)

        own = tuple(entry for entry in self.scenario.circuits if project.circuit_is_own[entry.circuit])
        neighbours_idle = self.scenario.model_copy(update={"circuits": own})
        if project.boreholes and own != self.scenario.circuits and (boundary or not self._limits_only):
            self._without_neighbours = Simulation(
                self._site, neighbours_idle, is_trial=True, limits_only=self._limits_only
            )
        if boundary and project.ground.patches:
            # A building's warmth would pass for the borefield's effect on the boundary, or hide it.
            bare_ground = self._site.ground.model_copy(update={"patches": ()})
            bare_site = self._site.model_copy(update={"ground": bare_ground})
            self._without_covers = Simulation(bare_site, neighbours_idle, is_trial=True, limits_only=self._limits_only)

    @property
    def _borefield(self) -> BorefieldModel | None:
        return self._borefield_run.model if self._borefield_run else None

    def _site_warnings(self, grid_model: GridModel) -> Iterator[str]:
        """The warnings about the site that are known before the first step."""
        project = self.project
        scenario = self.scenario
        yield from zone_warnings(project.ground, grid_model.grid)
        if grid_model.groundwater:
            yield from grid_model.groundwater.pumping.warnings
        yield from given_flow_warnings(project, scenario)
        yield from buoyancy_warnings(project, scenario)
        yield from initial_state_warnings(scenario.start_from)
        if grid_model.surface_covers:
            yield from surface_cover_warnings(project.ground, grid_model.surface_covers.areas)

    def _layout(self, grid_model: GridModel) -> Layout:
        shell_radii = np.zeros((0, 0))
        shell_levels = range(0)
        if self._borefield:
            segments = self._borefield.segments
            shell_radii = self._borefield.shells.node_radii[np.argsort(segments.project_index), :-1]
            shell_levels = range(segments.rows.start, segments.rows.stop)
        heat_sources = tuple(source.name for source in grid_model.heat_sources)
        return Layout(grid_model.grid, self._profile.edges, shell_radii, shell_levels, heat_sources)

    def checkpoint(self) -> SimulationState:
        """The state between two blocks."""
        return SimulationState(
            hours_done=self.hours_done,
            borehole_heat=self._borehole_heat,
            gross_borehole_heat=self._gross_borehole_heat,
            grid_model=checkpoint_optional(self._grid_model),
            borefield_run=checkpoint_optional(self._borefield_run),
            monitoring_points=checkpoint_optional(self._readers.points),
            without_neighbours=checkpoint_optional(self._without_neighbours),
            without_covers=checkpoint_optional(self._without_covers),
        )

    def restore(self, state: SimulationState) -> None:
        """Go on from a `checkpoint`."""
        self.hours_done = state.hours_done
        self._borehole_heat = state.borehole_heat
        self._gross_borehole_heat = state.gross_borehole_heat
        restore_optional(self._grid_model, state.grid_model)
        restore_optional(self._borefield_run, state.borefield_run)
        restore_optional(self._readers.points, state.monitoring_points)
        restore_optional(self._without_neighbours, state.without_neighbours)
        restore_optional(self._without_covers, state.without_covers)

    def blocks(self) -> Iterator[Block]:
        """The results from `hours_done` on. Raises `SimulationError` where they stop making sense."""
        snapshots, ends = self._timetable()
        for end in ends:
            if end > self.hours_done:
                with_snapshot = end in snapshots and not self._is_trial
                with stopping_when(None):  # only a whole block leaves a state from which the run can go on
                    block = self._run_block(self.hours_done, end, with_snapshot=with_snapshot)
                self.hours_done = end
                yield block

    def _timetable(self) -> tuple[set[int], list[int]]:
        """The hours of the snapshots, and those at which blocks end. Both depend on the size of the model."""
        grid_model = self._grid_model
        borefield = self._borefield
        grid_values = grid_model.heat.disturbance.size if grid_model else 1
        shell_values = borefield.shells.node_count * borefield.shells.kind.size if borefield else 0
        snapshots = snapshot_hours(self.scenario, self.project.simulation.snapshot_days, grid_values + shell_values)
        work = grid_values + shell_values * self.scenario.steps_per_hour
        if grid_model and grid_model.heat_sources:
            work *= 2 * len(grid_model.heat_sources)
        step_days = max(borefield.grid_hours // 24, 1) if borefield else 1
        return snapshots, block_ends(snapshots, work, step_days)

    def _run_block(self, begin: int, end: int, *, with_snapshot: bool = False) -> Block:
        """Run the hours from `begin` to `end`."""
        grid_model = self._grid_model
        run = self._borefield_run
        per_hour = self.scenario.steps_per_hour
        time = HOUR / per_hour * np.arange(begin * per_hour + 1, end * per_hour + 1, dtype=float)
        reading_hours = np.array([*range(begin + self._readers.interval, end, self._readers.interval), end])
        monitored = self._undisturbed_readings(reading_hours)  # the steps add the disturbance
        warnings = list(self._initial_warnings)

        if run:
            ground, circuits, boreholes = run.run_block(begin, end, time, self._readers, monitored)
            if self._without_neighbours:
                _add_run_without_neighbours(self._without_neighbours._run_block(begin, end), ground, circuits)
            field = run.close_block(circuits) | ground
            warnings += run.warnings()
        else:
            field, boreholes = _series_without_boreholes(len(time))
            circuits = {}
            if grid_model:
                field |= self._step_grid_alone(grid_model, begin, reading_hours, time, monitored)
        if self._without_covers:
            field["boundary_change"] = self._without_covers._run_block(begin, end).field["boundary_change"]

        budget = self._checked_budget(boreholes["power"])
        snapshot = None
        if grid_model and with_snapshot:
            snapshot = take_snapshot(grid_model, self._borefield, self._undisturbed_in_snapshots.at(grid_model.hour))
        water = {}
        if grid_model and grid_model.recorder:
            water = grid_model.recorder.take_series()
            water["probes/head"] = water["probes/head"][reading_hours - begin - 1]
            warnings += grid_model.recorder.warnings.values()
        return Block(
            time=time,
            field=field,
            circuits=circuits if self.project.circuits else {},
            boreholes=boreholes,
            monitoring_time=HOUR * reading_hours,
            monitoring_temperature=monitored,
            snapshot=snapshot,
            budget=budget,
            warnings=tuple(dict.fromkeys(warnings)),
            water=water,
            column=self._profile.transient.rows_between(begin, end) if self._profile.transient else {},
        )

    def _undisturbed_readings(self, hours: Ints) -> Floats:
        """The undisturbed °C [reading, monitoring point] at these hours."""
        daily_means = np.array([self._undisturbed_at_points.at(self._first_hour + hour) for hour in hours.tolist()])
        with_daily_swing = self._profile.at_monitoring_points(hours)
        if with_daily_swing is None:
            return daily_means
        # The grid cannot follow the day, so under a surface cover a point reads daily means.
        return np.where(self._is_under_cover, daily_means, with_daily_swing)

    def _step_grid_alone(
        self, grid_model: GridModel, begin: int, reading_hours: Ints, time: Floats, monitored: Floats
    ) -> Series:
        """Step a site without boreholes from reading to reading, and add the change to `monitored`.

        Returns the ground's series at the steps' `time`.
        """
        points = self._readers.points
        boundary = self._readers.boundary
        ice_volumes = []
        boundary_times = []
        boundary_changes = []
        for reading, (first, last) in enumerate(itertools.pairwise([begin, *reading_hours.tolist()])):
            grid_model.step(last - first)
            ice_volumes.append(grid_model.ice.volume if grid_model.ice else 0.0)
            if points:
                points.after_grid_step()
                monitored[reading] += points.temperature_change()
            if boundary and (last % BOUNDARY_INTERVAL == 0 or last == reading_hours[-1]):
                boundary_times.append(HOUR * last)
                boundary_changes.append(boundary.max_change())
        series = {"ice_volume": np.interp(time, HOUR * reading_hours, ice_volumes)}
        if boundary:  # a reading holds since the last one
            series["boundary_change"] = np.take(boundary_changes, np.searchsorted(boundary_times, time - 1))
        return series

    def _checked_budget(self, power: Floats) -> EnergyBudget:
        """The energy budget after a block with this `power` in W [step, borehole]. Stops the run unless it closes."""
        grid_model = self._grid_model
        transient = self._profile.transient
        if grid_model is None:  # the soil column is all there is, and it was checked when it was stepped
            return transient.budget if transient and not self._site.ground.surface.is_sine_wave else EnergyBudget()
        step_seconds = HOUR / self.scenario.steps_per_hour
        net_power, gross_power = net_and_gross(power.ravel())
        self._borehole_heat -= step_seconds * net_power
        self._gross_borehole_heat += step_seconds * gross_power
        budget = EnergyBudget(
            stored=(self._borefield or grid_model).stored_heat(),
            through_boreholes=self._borehole_heat,
            through_boundaries=grid_model.heat.boundary_heat,
            through_wells=grid_model.heat.well_heat,
            gross=self._gross_borehole_heat + grid_model.heat.gross_heat + grid_model.gross_initial_heat,
        )
        stop_if_unbalanced(self.scenario, budget)
        return budget


def _add_run_without_neighbours(alone: Block, ground: Series, circuits: Series) -> None:
    """Add to a block's series what the same borefield does with its neighbours idle."""
    circuits["fluid_temperature_alone"] = alone.circuits["fluid_temperature"]
    circuits["power_alone"] = alone.circuits["power"]
    if "boundary_change" in ground:  # the borefield answers for its own effect on the boundary, not for theirs
        ground["boundary_change"] = alone.field["boundary_change"]


def _series_without_boreholes(steps: int) -> tuple[Series, Series]:
    """The borefield's series and the boreholes', for a site that has none. Every result file holds them."""
    field: Series = {
        "power": np.zeros(steps),
        "ice_radius": np.zeros(steps),
        "ice_volume": np.zeros(steps),
        "fluid_temperature": np.full(steps, np.nan),
        "wall_temperature": np.full(steps, np.nan),
        "running": np.zeros(steps, bool),
    }
    return field, dict.fromkeys(("power", "fluid_temperature", "wall_temperature"), np.zeros((steps, 0)))
