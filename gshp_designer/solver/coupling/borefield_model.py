"""The two-scale model of a borefield. As a Kirchhoff temperature, the ground is the sum of three parts:

    Θ = undisturbed(z, t) + grid(x, y, z, t) + local(r, t).

The grid carries what reaches far, in cells of a metre or two. The local part lives in radial shells around each
segment. The shells take the segment's heat q_wall (W/m) at the wall, and pass it on to the grid as q_to_grid, with the
lag of heat that crosses a cell. They therefore hold just what the grid is too coarse to see. At a segment's wall,

    Θ_wall = undisturbed + grid + correction + interference + local(r_b),

where `grid` is read through the same stencil that receives q_to_grid. The `correction` is the shells' calibration,
which makes the sum exact for a borehole by itself. `interference` does the same for close neighbours and plumes. The
first four terms are the background temperature. They change slowly, and are linear in time within a call of the shells.

The grid runs ahead, and the shells catch up:

    step_grid(hours)     q_to_grid follows the last step's q_wall; the grid takes one long step with it as its source
    run_shells(...)      shells and fluid take the scenario's short steps through those hours, in one call or several
    finish_step(...)     the ice of both scales is added up

Hours count from 1 January, 00:00 of the first year. An array [segment] is [row, borehole] made flat.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.physics.borehole.plumbing import Plumbing
from gshp_designer.physics.ground.freezing import NEVER_FREEZES
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import HOUR
from gshp_designer.project.base.errors import conflict_at
from gshp_designer.project.model import Project
from gshp_designer.project.series.schedule import Demand
from gshp_designer.project.site.groundwater import Groundwater
from gshp_designer.solver.borehole.aggregation import SegmentAggregation
from gshp_designer.solver.borehole.segment_materials import SegmentMaterials
from gshp_designer.solver.borehole.shells import Shells, ShellsState
from gshp_designer.solver.coupling.grid_model import GridModel
from gshp_designer.solver.coupling.interference import InterferenceCorrection
from gshp_designer.solver.coupling.readings import GridReadings, GridReadingsState
from gshp_designer.solver.coupling.step_size import days_with_ice, longest_step_hours
from gshp_designer.solver.fluid.network import build_network
from gshp_designer.solver.fluid.short_circuit import ShortCircuit
from gshp_designer.solver.ice.background import BackgroundInterpolator, BackgroundTemperature
from gshp_designer.solver.ice.partition import IceOwnership, partition_ice
from gshp_designer.solver.ice.tile_sharing import TileSharing
from gshp_designer.solver.ice.wall_frost import WallFrost
from gshp_designer.solver.ice.wall_ice import WallIce, WallIceState
from gshp_designer.solver.kernels.cells import gather
from gshp_designer.solver.kernels.steps import ICE_RADIUS_COLUMN, ICE_VOLUME_COLUMN, StepOutput, run_steps
from gshp_designer.solver.mesh.discretisation import is_running
from gshp_designer.solver.mesh.grid import centres
from gshp_designer.solver.mesh.resolution import RESOLUTIONS
from gshp_designer.solver.output.checkpoint import checkpoint_optional, restore_optional
from gshp_designer.text.messages import Message

if TYPE_CHECKING:  # these are slow to import, and so are imported by the runs that need them
    from gshp_designer.solver.coupling.pumping_steps import PumpingSteps
    from gshp_designer.solver.ice.ice_radius import IceRadius, IceRadiusState


class StepSeries(NamedTuple):
    """The series that the shells fill in, as in `StepOutput`. Boreholes are in the segments' order."""

    power: Floats  # [step, borehole], W out of the ground
    fluid_temperature: Floats  # [step, borehole], °C
    wall_temperature: Floats  # [step, borehole], °C
    circuit_values: Floats  # [step, circuit, (inlet, outlet, the heat pump's services)]
    ice: Floats  # [step, (radius in m, volume in m³)]


@dataclass(frozen=True)
class BorefieldModelState:
    """The boreholes, their fluid and the ground around them."""

    shells: ShellsState
    wall_ice: WallIceState | None
    ice_radius: "IceRadiusState | None"
    hour: int
    readings: GridReadingsState
    grid_ice: tuple[float, float]  # m³ at the start and the end of the grid's last step
    interference: Floats  # [segment], K
    flow: Floats  # [row, borehole, (x, y)]: C_w·v in W/m²K
    max_flow: Floats  # [row, borehole]: its magnitude, over the run so far
    min_wall_temperature: Floats  # [segment], °C over the run so far
    fluid_temperature: Floats  # [circuit], °C
    channel_transfer: Floats  # `Channels.transfer`
    channel_state: Floats  # `Channels.state`


class BorefieldModel:
    """The boreholes, with their shells, their fluid and their ice, coupled to a `GridModel`.

    Attributes:
        hour: that up to which the shells have run. The grid is up to one of its steps ahead.
        grid_hours: the length of the grid's longest step.
        readings: the background temperature, as the grid gives it.
        background: spreads the background temperature over the shells.
        q_wall_sum: [segment], the sum of the steps' q_wall since the caller last cleared it.
        min_wall_temperature: °C [segment], over the run so far.
        max_flow: C_w·|v| in W/m²K [row, borehole], over the run so far.
    """

    def __init__(self, project: Project, plumbing: Plumbing, grid_model: GridModel, scenario: Scenario) -> None:
        """Also starts the `grid_model`. Raises `InputError` if the ground starts frozen at a borehole."""
        assert grid_model.segments
        self.grid_model = grid_model
        self.grid = grid = grid_model.grid
        self.segments = segments = grid_model.segments
        self.heat = grid_model.heat
        self.hour = self._first_hour = grid_model.hour
        self._steps_per_day = 24 * scenario.steps_per_hour
        resolution = RESOLUTIONS[project.simulation.quality]

        # The shells, at first in the regional flow.
        cells = grid.cells_at(segments.rows, segments.points)
        flow = np.broadcast_to(grid_model.levels.flow[segments.rows, None], (*segments.length.shape, 2))
        self._regional = materials = SegmentMaterials(project.ground.rocks, grid_model.rocks[cells], flow)
        melting_point = grid_model.tables.melting_point[materials.rock]
        walls_can_freeze = bool((melting_point > NEVER_FREEZES).any())
        shell_count = resolution.shells_with_ice if walls_can_freeze else resolution.shells
        undisturbed = grid_model.undisturbed_kirchhoff.table
        self.grid_hours = longest_step_hours(
            grid, grid_model.levels, segments, materials, undisturbed, grid_model.max_step_days, resolution.neighbours
        )
        step_seconds = 60.0 * scenario.step_minutes
        # The many shells that ice needs have the usual number of modes until it forms, unless the flow may change.
        mode_count = resolution.shells if walls_can_freeze and not grid_model.general else None
        self.shells = Shells(
            grid, materials, segments, shell_count, step_seconds, plumbing, self.grid_hours, mode_count
        )

        # Their link to the grid. A segment's q_to_grid, times this, is the source in W/m³ of one uniform cell.
        self._source_per_q = -segments.height_fraction / segments.direction[:, 2] / grid.cell_width**2
        self.readings = GridReadings(grid_model, segments, walls_can_freeze)

        # The fluid, and all that follows the groundwater's flow.
        self._network = build_network(plumbing, segments, self.shells.step_response())
        self.short_circuit = ShortCircuit(plumbing, segments, project.ground, centres(grid.z_edges)[segments.rows])
        self._interference = InterferenceCorrection(grid, segments, self.shells, resolution.neighbours)
        circuits = [project.boreholes[index].circuit for index in segments.project_index]
        is_own = np.array([project.circuit_is_own[circuit] for circuit in circuits])
        running = is_running(project, scenario, segments)
        ownership = IceOwnership.of(segments, running, is_own, grid_model.undisturbed.table.min(axis=0))
        self._wall_frost = WallFrost(plumbing, ownership, materials, melting_point)
        self._wall_ice: WallIce | None = None
        self._ice_radius: IceRadius | None = None
        self._tile_sharing = TileSharing()
        self._flow = materials.flow.copy()
        self._flow_version = -1
        self.max_flow = np.zeros_like(segments.length)
        self._fit_to_flow()
        self._follow_flow()
        self._pumping_steps: PumpingSteps | None = None
        if grid_model.groundwater and grid_model.groundwater.pumping.rates.any():
            from gshp_designer.solver.coupling import pumping_steps

            assert grid_model.general
            self._pumping_steps = pumping_steps.PumpingSteps(
                grid_model.groundwater, grid_model.general, segments, materials
            )

        self._set_up_ice(ownership, walls_can_freeze, (project.groundwater or Groundwater()).ice_impedance)
        self._refuse_frozen_start(cells, melting_point)
        grid_model.start()
        self._tell_recorder_of_boreholes(is_own)

        self.q_wall_sum = np.zeros(segments.length.size)
        self.min_wall_temperature = np.full(segments.length.size, np.inf)
        self._grid_ice = (0.0, 0.0)
        self.readings.read(all_rings=self.expects_ice)
        self._interference_at_walls = np.zeros(segments.length.size)
        self._wall_heat_in_step = np.zeros_like(segments.length)  # J/m since the start of the grid's step

    def _set_up_ice(self, ownership: IceOwnership, walls_can_freeze: bool, impedance: float) -> None:
        """Divide the ground that can freeze between the shells and the grid's cells."""
        grid_model = self.grid_model
        grid = self.grid
        if grid_model.ice is None:
            return
        of_shells, of_cells = partition_ice(grid, self.segments, self.shells)
        grid_model.ice.share_with_shells(of_cells, ownership.own_cells(grid))
        if walls_can_freeze:
            self._wall_ice = WallIce(ownership, self.shells, grid_model.tables, of_shells, grid.cell_width, impedance)
            if ownership.own.any():
                from gshp_designer.solver.ice.ice_radius import IceRadius

                self._ice_radius = IceRadius(grid_model, self.shells, self._wall_ice, ownership)

    def skip_ice_radius(self) -> None:
        """Give only the rings' radius from now on. The other readings are costly, and act back on nothing."""
        self._ice_radius = None

    def _refuse_frozen_start(self, cells: tuple[Ints, Ints, Ints], melting_point: Floats) -> None:
        """The shells start without ice of their own. `cells` are those that hold the segments."""
        if self.grid_model.initial_change is None:
            return
        undisturbed = self.grid_model.undisturbed.at(self.hour)[self.segments.rows, None]
        initial = undisturbed + self.grid_model.initial_change[cells]
        if ((initial < melting_point) & (undisturbed >= melting_point) & (self.segments.length > 0)).any():
            reason = Message(
                "the ground starts frozen at a borehole, whose ice cannot be set. Start from thawed ground."
            )
            raise conflict_at(reason, "scenarios")

    def _tell_recorder_of_boreholes(self, is_own: Bools) -> None:
        """Let the recorder take means along the borefield's own boreholes, or along all if none is its own."""
        if self.grid_model.recorder is None:
            return
        rows = self.segments.rows
        stencils = self.readings.axis_stencils
        weights = self.segments.length * is_own if is_own.any() else self.segments.length

        def mean_at_boreholes(disturbance: Floats) -> float:  # without `self`, so that no reference cycle arises
            return float(np.average(gather(disturbance[rows], *stencils), weights=weights))

        self.grid_model.recorder.mean_at_boreholes = mean_at_boreholes

    @property
    def materials(self) -> SegmentMaterials:
        """The material at each segment, in the present flow."""
        return self.shells.materials

    def checkpoint(self) -> BorefieldModelState:
        """The state between two blocks."""
        return BorefieldModelState(
            shells=self.shells.checkpoint(),
            wall_ice=checkpoint_optional(self._wall_ice),
            ice_radius=checkpoint_optional(self._ice_radius),
            hour=self.hour,
            readings=self.readings.checkpoint(),
            grid_ice=self._grid_ice,
            interference=self._interference_at_walls,
            flow=self._flow,
            max_flow=self.max_flow,
            min_wall_temperature=self.min_wall_temperature,
            fluid_temperature=self._network.circuits.fluid_temperature,
            channel_transfer=self._network.channels.transfer,
            channel_state=self._network.channels.state,
        )

    def restore(self, state: BorefieldModelState) -> None:
        """Go on from a `checkpoint`."""
        self.shells.restore(state.shells)
        restore_optional(self._wall_ice, state.wall_ice)
        restore_optional(self._ice_radius, state.ice_radius)
        self.hour = state.hour
        self.readings.restore(state.readings)
        self._grid_ice = state.grid_ice
        self._interference_at_walls = state.interference
        self._flow[:] = state.flow
        self.max_flow = state.max_flow
        self.min_wall_temperature = state.min_wall_temperature
        self._network.circuits.fluid_temperature[:] = state.fluid_temperature
        self._network.channels.transfer[:] = state.channel_transfer
        self._network.channels.state[:] = state.channel_state
        self.shells.set_materials(self._regional.with_flow(self._flow.copy()))
        self._fit_to_flow()
        self._flow_version = -1

    def _follow_flow(self) -> None:
        """Let the shells' modes and calibration follow the groundwater, where that is not the same everywhere."""
        heat = self.grid_model.general
        segments = self.segments
        if heat and heat.flow_version != self._flow_version:
            self._flow_version = heat.flow_version
            flow = self._regional.rounded_flow(heat.flow_at(segments.rows, segments.points), self.grid.cell_width)
            if not np.array_equal(flow, self._flow):
                self._flow[:] = flow
                self.shells.change_materials(self._regional.with_flow(flow))
                self._fit_to_flow()
        np.maximum(self.max_flow, self.materials.speed, out=self.max_flow)

    def _fit_to_flow(self) -> None:
        """Make anew all that derives from the shells' modes."""
        self.background = BackgroundInterpolator(self.grid.cell_width, self.shells)
        self._interference.fit_to_flow(self._flow)
        self._network = self._network._replace(response=self.shells.step_response())
        self._network.channels.resolved_share[:] = self.short_circuit.resolved_shares(self.materials)
        self._aggregation = SegmentAggregation.if_worthwhile(self.shells, self._network)
        self._wall_frost.set_materials(self.materials)
        if self._wall_ice:
            self._wall_ice.follow_flow()

    def next_grid_hours(self) -> int:
        """The length of the grid's next step."""
        if self._pumping_steps:  # which implies steps of a day at most
            elapsed = self.hour - self._first_hour
            return self._pumping_steps.hours_from(elapsed, self.grid_hours - elapsed % self.grid_hours)
        if self._wall_ice and self._wall_ice.has_ice:  # its edge lies where the scales meet, and feels a long step
            return min(24 * days_with_ice(self._wall_ice.age), self.grid_hours)
        return self.grid_hours

    def max_shell_hours(self) -> int:
        """How many hours one call of `run_shells` may cover, before close neighbours must hear of each other."""
        return self._interference.update_hours() or self.grid_hours

    def step_grid(self, hours: int) -> None:
        """Step the grid ahead of the shells, by `next_grid_hours` or fewer."""
        shells = self.shells
        shells.transfer_to_grid(hours * HOUR)
        self.heat.set_sources(self.segments.rows, self.readings.axis_stencils, shells.q_to_grid * self._source_per_q)
        self.grid_model.step(hours)
        if self.grid_model.general:
            self._follow_flow()
        self.readings.after_step(shells.advance_correction(hours * HOUR), all_rings=self.expects_ice)
        if self.grid_model.ice:
            self._grid_ice = (self._grid_ice[-1], self.grid_model.ice.volume)

    @property
    def expects_ice(self) -> bool:
        """Whether the shells are ready to freeze. Until then, they cost what they do without a freezing curve."""
        return self._wall_ice is not None and self.shells.has_all_modes

    def run_shells(self, demand: Demand, hours: int, series: StepSeries) -> Floats:
        """Run the shells and the fluid through the next `hours` of the grid's step, and fill in their `series`.

        Returns, for each step, the K by which the walls' coldest point stayed above its frost point on that day.
        """
        shells = self.shells
        count = self.segments.length.size
        # Like the grid's reading, the interference is phased in over the hours, so that no jump shows.
        span = (self.hour, self.hour + hours)
        interference = (self._interference_at_walls, self._interference.at_walls(self.readings.progress(span[1])))
        self._interference_at_walls = interference[1]
        at_walls = self.readings.at_walls(span, interference)

        out = StepOutput(
            *series,
            q_wall_sum=np.empty(count),
            min_wall_temperature=np.empty((math.ceil(hours / 24), count)),
            segment_wall_temperature=np.empty((0, count)),
            steps_per_day=self._steps_per_day,
        )
        if not self._wall_ice:
            self._run_steps(at_walls, demand, out)
        elif self.expects_ice or not self._run_steps_if_thawed(self._wall_ice, at_walls, demand, out):
            before, after = map(self.readings.background_at, span, interference)
            self._run_steps_with_ice(self._wall_ice, before, after, at_walls, demand, out)

        wall_heat = shells.step_seconds * out.q_wall_sum.reshape(shells.pending_heat.shape)
        shells.pending_heat += wall_heat
        self._wall_heat_in_step += wall_heat
        self.q_wall_sum += out.q_wall_sum
        for of_day in out.min_wall_temperature:
            np.minimum(self.min_wall_temperature, of_day, out=self.min_wall_temperature)
        self.hour += hours
        return self._wall_frost.margins(out)

    def _run_steps_if_thawed(self, wall_ice: WallIce, at_walls: Floats, demand: Demand, out: StepOutput) -> bool:
        """Take the steps of shells that expect no ice. If any may freeze, make them ready for that and return False."""
        assert self.grid_model.ice
        if not np.count_nonzero(self.grid_model.ice.has_ice[self.segments.rows]):
            initial_amplitudes = self.shells.amplitudes.copy()
            self._run_steps(at_walls, demand, out)
            if not np.count_nonzero(wall_ice.froze(out.min_wall_temperature, out.q_wall_sum)):
                return True
            self.shells.amplitudes[:] = initial_amplitudes
        self.shells.use_all_modes()
        self._fit_to_flow()
        self.readings.add_rings()
        return False

    def _run_steps_with_ice(
        self,
        wall_ice: WallIce,
        before: BackgroundTemperature,
        after: BackgroundTemperature,
        at_walls: Floats,
        demand: Demand,
        out: StepOutput,
    ) -> None:
        """Step the segments that may freeze by the nonlinear scheme, and the others in their modes."""
        shells = self.shells
        steps = len(demand.control)
        is_nonlinear = wall_ice.at_risk(after)
        may_repeat = wall_ice.may_freeze_beside(is_nonlinear)
        initial_amplitudes = shells.amplitudes.copy() if may_repeat else shells.amplitudes
        while True:
            if is_nonlinear.any():
                frozen, modes = wall_ice.prepare(is_nonlinear, self.background, (before, after), steps)
                q_to_grid = shells.q_to_grid.ravel()
                with self._tile_sharing.helping(frozen):
                    run_steps(modes, self._network, shells.amplitudes, at_walls, q_to_grid, demand, out, frozen)
            else:
                self._run_steps(at_walls, demand, out)
            coldest = out.min_wall_temperature.min(axis=0)
            if not (wall_ice.froze(coldest, out.q_wall_sum) & ~is_nonlinear).any():
                break
            # A segment that was stepped as unfrozen froze after all, so these hours are done again.
            is_nonlinear |= wall_ice.nearly_froze(coldest)
            shells.amplitudes[:] = initial_amplitudes
        if is_nonlinear.any():
            wall_ice.accept(is_nonlinear, coldest, steps)

    def _run_steps(self, at_walls: Floats, demand: Demand, out: StepOutput) -> None:
        """Take steps without ice, for aggregated segments where that gives the same result."""
        shells = self.shells
        if self._aggregation and self._aggregation.supports(demand):
            self._aggregation.run_steps(at_walls, demand, out)
        else:
            run_steps(shells.modes, self._network, shells.amplitudes, at_walls, shells.q_to_grid.ravel(), demand, out)

    @contextmanager
    def on_two_threads(self) -> Iterator[None]:
        """Within this, a second thread reads the ice radius, and between readings helps to step the frozen segments.

        On leaving, the series of `finish_step` are complete and the thread has ended.
        """
        with ExitStack() as stack:
            if self._wall_ice:
                thread = stack.enter_context(ThreadPoolExecutor(1, "ice"))
                stack.enter_context(self._tile_sharing.with_thread(thread))
                if self._ice_radius:
                    stack.enter_context(self._ice_radius.on_second_thread(thread))
            yield

    def finish_step(self, ice: Floats) -> None:
        """Once the shells have run through the grid's step, add the ice beyond them to its `StepSeries.ice`."""
        radius = ice[:, ICE_RADIUS_COLUMN]
        volume = ice[:, ICE_VOLUME_COLUMN]
        if any(self._grid_ice):
            volume += np.linspace(*self._grid_ice, len(ice) + 1)[1:]
        if self._ice_radius:
            start, end = self.readings.step
            hours = end - start
            self._ice_radius.after_step(hours, self._wall_heat_in_step / (hours * HOUR), radius)
        self._wall_heat_in_step[:] = 0

    def stored_heat(self) -> float:
        """The J that the ground has gained since the start, at the end of a step of the grid.

        That is the cells' heat, the shells' latent heat, and what the walls have exchanged but the grid has not yet
        been given. The shells' temperatures are a correction to the grid's, and store nothing themselves.
        """
        latent = self._wall_ice.stored_heat() if self._wall_ice else 0.0
        return self.grid_model.stored_heat() + latent - float((self.shells.pending_heat * self.segments.length).sum())
