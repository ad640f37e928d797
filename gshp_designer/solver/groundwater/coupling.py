"""The two-way coupling of computed groundwater flow and the heat in the cells.

The flow carries heat, and heat changes the flow through ice, viscosity and buoyancy. In each step of the grid:

1. `begin_step` runs the heads through the step's hours, and gives the heat solver their mean flow.
2. Before each substep, `check_flow` and `follow_temperatures` renew the nonlinear correction when that is due.
3. After any change of the flow, `apply_sources` gives the cells the heat of the wells' and the rivers' water.

Hours count from the start of the run, and `undisturbed` is °C [level] throughout.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from gshp_designer.arrays import Floats
from gshp_designer.physics.ground.water import density, viscosity
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import DAYS_PER_YEAR, HOUR, day_of_year
from gshp_designer.project.model import Project
from gshp_designer.project.series.pumping import Pumping
from gshp_designer.project.site.groundwater import Groundwater
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.project.site.surface import SinusoidSurface
from gshp_designer.solver.groundwater.aquifer import BEHIND, Aquifer
from gshp_designer.solver.groundwater.heads import MAX_FLUX_RESIDUAL, HeadSolver, HeadSolverState
from gshp_designer.solver.groundwater.observations import (
    HeadObservations,
    HeadObservationsState,
    as_matrix,
    regional_head,
    screens_of,
)
from gshp_designer.solver.groundwater.wells import HeatSource, WellHeat
from gshp_designer.solver.heat.coefficients import FaceFluxes, X, Y, Z
from gshp_designer.solver.heat.general import GeneralHeatSolver, Tracer
from gshp_designer.solver.heat.sources import NO_SOURCE, CellSource, Displacement
from gshp_designer.solver.kernels.transport import ABSTRACTION, INJECTION
from gshp_designer.solver.mesh.general import aquifer_base
from gshp_designer.solver.mesh.grid import Grid
from gshp_designer.solver.stopping import stop_if_asked

_FLOW_TOLERANCE = 0.02  # the heat solver keeps its flow while the pumps' part of it stays within this share
_MIN_RELATIVE_CONDUCTIVITY = 1e-6  # of frozen ground
_MAX_CHECK_INTERVAL = 16  # substeps between checks of a correction that stays good


@dataclass(frozen=True)
class GroundwaterCouplingState:
    """The groundwater, and the flow with which the cells move their heat."""

    solver: HeadSolverState
    observations: HeadObservationsState
    well_rates: Floats  # [(abstraction, injection), well], m³/s in that flow
    applied_amplitudes: Floats  # [mode], of the pumps' modes in that flow
    max_energy: Floats  # [pump]: the maximum so far of its modes' Σ stiffness × amplitude²
    steps_since_check: int  # of the nonlinear correction
    check_interval: int  # substeps from that check to the next
    flow_version: int


class GroundwaterCoupling:
    """Keeps the heat solver's flow in step with the heads.

    Attributes:
        hours: those of the present step.
        hourly_amplitudes, mean_amplitudes: of the pumps' modes, at the ends of those hours and over them.
        flow_version: counts the changes of the heat solver's flow.
    """

    def __init__(
        self,
        project: Project,
        water: Groundwater,
        scenario: Scenario,
        grid: Grid,
        heat: GeneralHeatSolver,
        traced: list[HeatSource],
    ) -> None:
        """The heat solver gets a tracer for each of the `traced` heat sources."""
        self._water = water
        self._grid = grid
        self._heat = heat
        self._traced = traced
        heat.tracers = [Tracer(heat.padded.shape, source.has_boreholes) for source in traced]
        assert isinstance(project.ground.surface, SinusoidSurface)  # the grid's ground always has one
        self._coldest_day = project.ground.surface.coldest_day - day_of_year(scenario.start)  # of the run

        seconds = scenario.total_hours * HOUR
        self.pumping = Pumping(project, scenario)
        self.aquifer = aquifer = Aquifer(project.ground, water, project.wells, aquifer_base(project), grid, seconds)
        screens = screens_of(project.wells, aquifer)
        inflows = csr_array(-self.pumping.well_shares) @ as_matrix(screens, aquifer.count)
        self.solver = solver = HeadSolver(aquifer, water, inflows, seconds)
        self.observations = HeadObservations(project, water, solver, screens)
        self.wells = WellHeat(project.wells, self.pumping, aquifer, screens)

        river_cells = aquifer.heat_cell[aquifer.links.ends[BEHIND, solver.river_links]]
        self._river_links = solver.river_links[river_cells >= 0]  # those within the heat grid
        self._river_cells = river_cells[river_cells >= 0]
        self._river_beds, self._bed_of_link = np.unique(self._river_cells, return_inverse=True)
        inside = aquifer.heat_cell >= 0
        self._recharge = np.zeros(heat.padded.size)
        self._recharge[aquifer.heat_cell[inside]] = aquifer.recharge[inside]
        self._natural_descent = self._descent(aquifer.on_faces(solver.natural_flow)).copy()
        self._regional_head = regional_head(project, water, grid.frame.to_site(grid.plan_centres))

        self.hours = slice(0, 0)
        self._applied_amplitudes = np.zeros(len(solver.modes.pump))
        self.mean_amplitudes = self._applied_amplitudes
        self.hourly_amplitudes = self._applied_amplitudes[None]
        self._max_energy = np.zeros(len(self.pumping.well_shares))
        self._steps_since_check = 0
        self._check_interval = 0
        self.flow_version = 0
        stop_if_asked()
        self._apply_flow()

    def checkpoint(self) -> GroundwaterCouplingState:
        """The state between two blocks."""
        return GroundwaterCouplingState(
            solver=self.solver.checkpoint(),
            observations=self.observations.checkpoint(),
            well_rates=self.wells.rates,
            applied_amplitudes=self._applied_amplitudes,
            max_energy=self._max_energy,
            steps_since_check=self._steps_since_check,
            check_interval=self._check_interval,
            flow_version=self.flow_version,
        )

    def restore(self, state: GroundwaterCouplingState) -> None:
        """Go on from a `checkpoint`."""
        self.solver.restore(state.solver)
        self.observations.restore(state.observations)
        self.wells.rates = state.well_rates
        self._applied_amplitudes = state.applied_amplitudes
        self._max_energy = state.max_energy
        self._steps_since_check = state.steps_since_check
        self._check_interval = state.check_interval
        self._apply_flow()
        self.flow_version = state.flow_version  # it is the flow that the run had

    def begin_step(self, first_hour: int, hours: int) -> None:
        """Run the heads through the next `hours`, and give the heat solver their mean flow if that has changed."""
        self.hours = slice(first_hour, first_hour + hours)
        self.hourly_amplitudes, self.mean_amplitudes = self.solver.modes.run(self.pumping.rates[self.hours])
        energy = self._energy(self.mean_amplitudes)
        self._max_energy = np.maximum(self._max_energy, energy)
        # The flow after a pump has stopped is measured against its strongest, or it would be renewed for ever.
        tolerated = _FLOW_TOLERANCE**2 * np.maximum(energy, 1e-3 * self._max_energy)
        same_heads = (self._energy(self.mean_amplitudes - self._applied_amplitudes) <= tolerated).all()
        rates = self.wells.mean_rates(self.hours)
        same_rates = (np.abs(rates - self.wells.rates) <= _FLOW_TOLERANCE * rates).all()
        if not (same_heads and same_rates):
            self._applied_amplitudes = self.mean_amplitudes
            self.wells.rates = rates
            self._check_interval = 0
            self.solver.set_amplitudes(self.mean_amplitudes)
            self._apply_flow()

    def _energy(self, amplitudes: Floats) -> Floats:
        """Σ κ·a² over each pump's modes, [pump]. That is Σ Q²/c over the links, the square of a norm of its flow."""
        modes = self.solver.modes
        return np.asarray(np.bincount(modes.pump, modes.stiffness * amplitudes**2, len(self._max_energy)))

    def check_flow(self, has_ice: bool) -> bool:
        """Call before each substep. Returns whether `follow_temperatures` has to be called as well.

        A flow that does not depend on temperature is corrected here, once after each change of the pumps' rates.
        """
        self._steps_since_check += 1
        if has_ice or self._water.viscosity or self._water.buoyancy:
            return self._steps_since_check > self._check_interval
        self.solver.relative_conductivity = None
        if self._check_interval == 0:
            if self.solver.may_be_nonlinear:
                self._correct_if_needed()
            self._check_interval = _MAX_CHECK_INTERVAL
        return False

    def follow_temperatures(self, temperature: Floats, undisturbed: Floats, ice_content: Floats | None) -> None:
        """Let the flow follow the cells' `temperature` (°C) and `ice_content` (by volume), both [level, y, x].

            K/K_natural = 10^(−impedance × ice content)·ν(T_undisturbed)/ν(T)

        Beyond the heat grid, a node is as warm as the nearest cell in it.
        """
        water = self._water
        cells = self.aquifer.nearest_heat_cell
        present = temperature.ravel()[cells]
        natural = undisturbed[self.aquifer.node_levels]
        by_ice = np.ones(len(cells))
        if ice_content is not None:
            by_ice = np.maximum(10 ** (-water.ice_impedance * ice_content.ravel()[cells]), _MIN_RELATIVE_CONDUCTIVITY)
        self.solver.relative_conductivity = by_ice
        if water.viscosity:
            self.solver.relative_conductivity = by_ice * viscosity(natural) / viscosity(present)
        self.solver.relative_density_excess = density(present) / density(natural) - 1 if water.buoyancy else None

        # The next check comes when the residual, growing as it has, is half way to its maximum.
        growth = self._correct_if_needed() / self._steps_since_check
        until_half_way = MAX_FLUX_RESIDUAL / max(growth, 1e-9) / 2
        self._check_interval = int(min(until_half_way, 2 * self._check_interval + 1, _MAX_CHECK_INTERVAL))
        self._steps_since_check = 0
        if not (water.viscosity or water.buoyancy or (by_ice < 0.5).any()):
            self._check_interval = 0  # should the last ice melt, `check_flow` must find that it has gone

    def _correct_if_needed(self) -> float:
        """Renew the nonlinear correction if the flux residual is too large. Returns that residual."""
        net_rates = self.wells.rates[ABSTRACTION] - self.wells.rates[INJECTION]
        heads = self.observations.heads(self._applied_amplitudes[None], net_rates[None])
        if np.isinf(heads[0, : len(net_rates)]).any():
            return 0.0  # no water table can feed this well, and the recorder is about to name it
        residual = self.solver.flux_residual()
        if residual > MAX_FLUX_RESIDUAL:
            self.solver.correct()
            self.observations.follow_correction()
            self._apply_flow()
        return residual

    def _apply_flow(self) -> None:
        """Give the heat solver the present flow."""
        flow = self.solver.flow
        wells = self.wells
        into_rivers = flow[self._river_links]
        self._from_rivers = (-into_rivers).clip(0)
        inflow = self._recharge.copy()
        outflow = np.zeros(len(inflow))
        np.add.at(inflow, wells.cells, wells.rates[INJECTION, :, None] * wells.weights)
        np.add.at(outflow, wells.cells, wells.rates[ABSTRACTION, :, None] * wells.weights)
        np.add.at(inflow, self._river_cells, self._from_rivers)
        np.add.at(outflow, self._river_cells, into_rivers.clip(0))
        across = self.aquifer.on_faces(flow)
        self._heat.set_computed_flow(FaceFluxes(across, inflow, outflow), self.aquifer.levels)
        added_descent = WATER_HEAT_CAPACITY * (self._descent(across) - self._natural_descent)
        first = (self.aquifer.levels.start + 1) * self._heat.cells.level_size
        self._displacement = Displacement(first, added_descent.astype(np.float32))
        self.flow_version += 1

    def _descent(self, across: Floats) -> Floats:
        """Of the flow `across` all faces, that downward as [face between two of the aquifer's levels, cell]."""
        levels = self.aquifer.levels
        return np.reshape(across[Z], (-1, self._heat.cells.level_size))[levels.start + 1 : levels.stop]

    def apply_sources(self, undisturbed: Floats) -> None:
        """Give the heat solver the wells' water and its other sources for the present hours and flow."""
        heat = self._heat
        heat.wells, *by_tracer = self.wells.exchanges(self.hours, undisturbed, self._traced)
        for tracer, exchange in zip(heat.tracers, by_tracer, strict=True):
            tracer.wells = exchange
        in_aquifer = undisturbed[self.aquifer.levels]
        self._displacement.warmer_below = in_aquifer[1:] - in_aquifer[:-1]
        heat.set_water_sources(self._river_heat(undisturbed), self._displacement)

    def _river_heat(self, undisturbed: Floats) -> CellSource:
        """C_w·Q·(T_river − T_undisturbed) where a river leaks. It is coldest when the surface is, and liquid."""
        if not len(self._river_beds):
            return NO_SOURCE
        power = np.zeros(len(self._river_beds))
        middle_day = (self.hours.start + self.hours.stop) / 48
        season = np.cos(2 * np.pi * (middle_day - self._coldest_day) / DAYS_PER_YEAR)
        for number, river in enumerate(self._water.rivers):
            if river.temperature is None:
                continue
            is_own = self.aquifer.links.face[self._river_links] == number
            cells = self._river_cells[is_own]
            temperature = max(river.temperature - river.amplitude * season, 0)
            excess = temperature - undisturbed[cells // self._heat.cells.level_size - 1]
            power[self._bed_of_link[is_own]] += WATER_HEAT_CAPACITY * self._from_rivers[is_own] * excess
        return CellSource(self._river_beds, power)

    def abstracted_disturbance(self) -> Floats:
        """The K of the water that the wells abstracted in the last substep, as [(whole, each tracer), well]."""
        fields: list[GeneralHeatSolver | Tracer] = [self._heat, *self._heat.tracers]
        return np.array([field.abstracted for field in fields])

    def heads(self) -> Floats:
        """The mean heads of the present hours on the heat grid, m above the surface [level, y, x]; NaN if tight."""
        solver = self.solver
        padding = self.aquifer.padding
        _, y_count, x_count = self._grid.shape
        nodes = self.aquifer.node[:, padding[Y][0] : padding[Y][0] + y_count, padding[X][0] : padding[X][0] + x_count]
        heads = solver.natural + self.mean_amplitudes @ solver.modes.shapes + solver.correction
        return np.where(nodes >= 0, heads[nodes] + self._regional_head, np.nan)
