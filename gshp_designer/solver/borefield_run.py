"""The time loop of a run with boreholes: it operates the circuits through one block, and watches over them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.borehole.plumbing import Plumbing
from gshp_designer.physics.ground.geotherm import steady_temperature
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.model import Project
from gshp_designer.project.series.schedule import Demand, Demands
from gshp_designer.project.site.ground import Ground
from gshp_designer.solver.coupling.borefield_model import BorefieldModel, BorefieldModelState, StepSeries
from gshp_designer.solver.coupling.grid_model import GridModel
from gshp_designer.solver.fluid.circuit_series import CircuitSeries
from gshp_designer.solver.kernels.circuits import FIRST_SERVICE_COLUMN
from gshp_designer.solver.kernels.heat_pumps import SERVICES
from gshp_designer.solver.kernels.steps import ICE_RADIUS_COLUMN, ICE_VOLUME_COLUMN
from gshp_designer.solver.mesh.grid import centres
from gshp_designer.solver.monitors.circulation import CirculationMonitor, CirculationMonitorState
from gshp_designer.solver.monitors.fluid_warnings import FluidMonitor, FluidMonitorState
from gshp_designer.solver.monitors.ground_warnings import frost_warnings, oblique_flow_warnings
from gshp_designer.solver.monitors.sampling import BOUNDARY_INTERVAL, BoundaryReader, MonitoringPointReader
from gshp_designer.solver.monitors.stops import stop_if_unphysical
from gshp_designer.solver.monitors.surface_warnings import ConductivityMonitor, ConductivityMonitorState
from gshp_designer.solver.output.blocks import Series


class Readers(NamedTuple):
    """What has to be read while a block runs, since it needs the state between the block's ends."""

    points: MonitoringPointReader | None
    interval: int  # hours between two readings of those points
    boundary: BoundaryReader | None


class BlockSeries(NamedTuple):
    """The series of one block, by their names in `SERIES`. Boreholes are in the project's order."""

    ground: Series  # [step]: those of `GROUND_SERIES`
    circuits: Series  # [step, circuit]
    boreholes: Series  # [step, borehole]


@dataclass(frozen=True)
class BorefieldRunState:
    """The parts that only a run with boreholes has."""

    model: BorefieldModelState
    fluid_monitor: FluidMonitorState
    conductivity_monitor: ConductivityMonitorState
    circulation_monitor: CirculationMonitorState


class BorefieldRun:
    """A `BorefieldModel` under a scenario's operation, with the monitors of its fluid and its ground.

    `initial_warnings` are those that are known before the first step.
    """

    def __init__(
        self, project: Project, natural: Ground, scenario: Scenario, grid_model: GridModel, is_trial: bool
    ) -> None:
        """The `project` has its sliced ground, and `natural` is the same ground with its conductivity laws."""
        self._ground = project.ground
        self._scenario = scenario
        self._is_trial = is_trial
        plumbing = Plumbing(project, scenario)
        self._demands = [Demands(scenario, circuit.operation) for circuit in plumbing.circuits]
        self._series = CircuitSeries(project.boreholes, plumbing)
        self.model = model = BorefieldModel(project, plumbing, grid_model, scenario)

        undisturbed = steady_temperature(project.ground, centres(model.grid.z_edges)[model.segments.rows])
        self._fluid_monitor = FluidMonitor(plumbing)
        self._conductivity_monitor = ConductivityMonitor(natural, project.boreholes)
        self._circulation_monitor = CirculationMonitor(plumbing, model.segments, undisturbed, scenario.steps_per_hour)

        self.initial_warnings: list[str] = list(plumbing.warnings)
        for circuit, demands in zip(plumbing.circuits, self._demands, strict=True):
            self.initial_warnings += [plumbing.for_circuit(circuit, warning) for warning in demands.warnings]
        self.initial_warnings += model.short_circuit.warnings(model.materials)

    def checkpoint(self) -> BorefieldRunState:
        """The state between two blocks."""
        return BorefieldRunState(
            model=self.model.checkpoint(),
            fluid_monitor=self._fluid_monitor.checkpoint(),
            conductivity_monitor=self._conductivity_monitor.checkpoint(),
            circulation_monitor=self._circulation_monitor.checkpoint(),
        )

    def restore(self, state: BorefieldRunState) -> None:
        """Go on from a `checkpoint`."""
        self.model.restore(state.model)
        self._fluid_monitor.restore(state.fluid_monitor)
        self._conductivity_monitor.restore(state.conductivity_monitor)
        self._circulation_monitor.restore(state.circulation_monitor)

    def run_block(self, begin: int, end: int, time: Floats, readers: Readers, monitored: Floats) -> BlockSeries:
        """Run the hours from `begin` to `end`, whose steps end at `time` (s).

        Adds the change at the monitoring points to `monitored` [reading, point]. Raises `SimulationError` if the fluid
        leaves the physical range.
        """
        model = self.model
        first_step = begin * self._scenario.steps_per_hour
        last_step = end * self._scenario.steps_per_hour
        by_circuit = [demands.between(first_step, last_step) for demands in self._demands]
        demand = Demand(*(np.stack(arrays, axis=1) for arrays in zip(*by_circuit, strict=True)))

        model.q_wall_sum[:] = 0
        with model.on_two_threads():
            series, ground = self._advance(demand, readers, monitored)
        boreholes = {
            "power": self._in_project_order(series.power),
            "fluid_temperature": self._in_project_order(series.fluid_temperature),
            "wall_temperature": self._in_project_order(series.wall_temperature),
        }
        stop_if_unphysical(self._scenario, time, boreholes["fluid_temperature"], finite_only=self._is_trial)

        unmet = [demands.unmet(first_step, last_step) for demands in self._demands]
        circuits = self._series.of_circuits(demand, unmet, boreholes, series.circuit_values)
        self._fluid_monitor.add_block(circuits)
        self._circulation_monitor.add_block(demand, circuits, model.q_wall_sum.reshape(model.segments.length.shape))
        return BlockSeries(ground, circuits, boreholes)

    def _advance(self, demand: Demand, readers: Readers, monitored: Floats) -> tuple[StepSeries, Series]:
        """The two-scale loop through the steps of a `demand`. Returns the shells' series and the ground's.

        Hours count from the block's start here.
        """
        model = self.model
        per_hour = self._scenario.steps_per_hour
        step_count, circuit_count = demand.control.shape
        hours = step_count // per_hour
        power, fluid_temperature, wall_temperature = np.empty((3, step_count, len(model.segments.radius)))
        circuit_values = np.zeros((step_count, circuit_count, FIRST_SERVICE_COLUMN + len(SERVICES)))
        series = StepSeries(power, fluid_temperature, wall_temperature, circuit_values, ice=np.zeros((step_count, 2)))
        ground = {
            "ice_radius": series.ice[:, ICE_RADIUS_COLUMN],
            "ice_volume": series.ice[:, ICE_VOLUME_COLUMN],
            "frost_margin": np.empty(step_count),
        }
        if readers.boundary:
            ground["boundary_change"] = np.empty(step_count)
        shell_hours = min(model.max_shell_hours(), readers.interval if readers.points else model.grid_hours)

        end = 0
        boundary_read_at = 0
        while end < hours:
            begin = end
            end = min(begin + model.next_grid_hours(), hours)
            model.step_grid(end - begin)
            if readers.points:
                readers.points.after_grid_step()

            for first in range(begin, end, shell_hours):
                last = min(first + shell_hours, end)
                steps = slice(first * per_hour, last * per_hour)
                demand_now = Demand._make([array[steps] for array in demand])
                series_now = StepSeries._make([array[steps] for array in series])
                ground["frost_margin"][steps] = model.run_shells(demand_now, last - first, series_now)
                if readers.points and (last % readers.interval == 0 or last == hours):
                    monitored[first // readers.interval] += readers.points.temperature_change()
            model.finish_step(series.ice[begin * per_hour : end * per_hour])

            # The boundary is read if waiting for the next step would be too long. A reading holds since the last one.
            if readers.boundary and (
                end + model.next_grid_hours() > boundary_read_at + BOUNDARY_INTERVAL or end == hours
            ):
                ground["boundary_change"][boundary_read_at * per_hour : end * per_hour] = readers.boundary.max_change()
                boundary_read_at = end
        return series, ground

    def _in_project_order(self, by_borehole: Floats) -> Floats:
        """A series [step, borehole], from the segments' order of boreholes into the project's."""
        project_index = self.model.segments.project_index
        if (np.diff(project_index) > 0).all():
            return by_borehole
        return by_borehole.take(np.argsort(project_index), axis=1)

    def close_block(self, circuits: Series) -> Series:
        """The borefield's series [step] from its `circuits`', to which the caller may have added since `run_block`."""
        borefield = self._series.of_borefield(circuits)
        self._conductivity_monitor.add_block(borefield["wall_temperature"])
        return borefield

    def warnings(self) -> Iterator[str]:
        """All that the steps so far give rise to."""
        model = self.model
        yield from frost_warnings(self._ground, model)
        yield from oblique_flow_warnings(self._ground, model)
        yield from self._fluid_monitor.warnings()
        yield from self._circulation_monitor.warnings(model.short_circuit.ground_resistance(model.materials))
        yield from self._conductivity_monitor.warnings()
