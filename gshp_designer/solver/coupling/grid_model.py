"""The large scale: heat, groundwater and ice on the 3D grid. Hours count from 1 January, 00:00 of the first year."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from gshp_designer.arrays import Bools, Floats
from gshp_designer.physics.ground.freezing import NEVER_FREEZES, FreezingTables
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import HOUR, day_of_year
from gshp_designer.project.model import Project
from gshp_designer.project.site.initial_state import LogStart
from gshp_designer.solver.coupling.step_size import max_step_days
from gshp_designer.solver.groundwater.given_flow import given_flow
from gshp_designer.solver.heat.base import HeatSolver, HeatSolverState
from gshp_designer.solver.heat.freezing import GridIce, GridIceState
from gshp_designer.solver.heat.initial_state import initial_change
from gshp_designer.solver.heat.layered import LayeredHeatSolver
from gshp_designer.solver.heat.surface_covers import SurfaceCovers
from gshp_designer.solver.mesh.discretisation import Segments, cut_segments, is_running, lay_out_levels, rocks_in
from gshp_designer.solver.mesh.general import is_layered
from gshp_designer.solver.mesh.grid import Grid
from gshp_designer.solver.output.checkpoint import checkpoint_optional, restore_optional
from gshp_designer.solver.undisturbed.profile import UndisturbedProfile

if TYPE_CHECKING:  # these are slow to import, and so are imported by the runs that need them
    from gshp_designer.solver.groundwater.coupling import GroundwaterCoupling, GroundwaterCouplingState
    from gshp_designer.solver.groundwater.recorder import GroundwaterRecorder, GroundwaterRecorderState
    from gshp_designer.solver.heat.general import BoreholeCells, GeneralHeatSolver

_MIN_STEPS_SINCE_START = 40  # no substep is longer than this part of the time since the start, when fronts are steep
_CALIBRATED_CELLS = 3  # around a borehole, in which the scheme must be the one that its shells are calibrated to


@dataclass(frozen=True)
class GridModelState:
    """Heat, ice and groundwater on the 3D grid."""

    hour: int
    heat: HeatSolverState
    ice: GridIceState | None
    groundwater: "GroundwaterCouplingState | None"
    recorder: "GroundwaterRecorderState | None"


class GridModel:
    """Heat transport, groundwater flow and ice on the 3D grid.

    The unknown is the disturbance: the deviation from the undisturbed ground, as a Kirchhoff temperature in K.
    Boreholes enter only as sources, which `BorefieldModel` sets before each step. Call `start` once, then `step`.

    Attributes:
        hour: that up to which the grid has been stepped.
        levels, rocks, segments: the project on the grid. `rocks` [level, y, x] numbers the cells' materials.
        undisturbed, undisturbed_kirchhoff: each level's mean undisturbed temperature in °C, and the same as a
            Kirchhoff temperature.
        heat: the heat solver, which holds the disturbance.
        general: the same, if it is the general solver.
        ice: if any material can freeze.
        surface_covers: if the site has buildings or other covers.
        groundwater, recorder, heat_sources: if the flow is computed.
        initial_change: K [level, y, x] over the undisturbed ground at the start, if any is given.
        gross_initial_heat: the J in that change, warm and cold alike.
        max_step_days: the most that one call of `step` may cover.
    """

    def __init__(
        self,
        project: Project,
        scenario: Scenario,
        grid: Grid,
        profile: UndisturbedProfile,
        tables: FreezingTables,
        is_trial: bool,
    ) -> None:
        """A trial does not tell the heat sources' plumes apart, which saves a field for each."""
        ground = project.ground
        self.grid = grid
        self.tables = tables
        self.hour = self._first_hour = 24 * day_of_year(scenario.start)
        self.levels = lay_out_levels(project, grid)
        self.rocks = rocks_in(ground, grid)
        self.segments = cut_segments(project.boreholes, ground, grid) if project.boreholes else None
        self.undisturbed = profile.between(grid.z_edges)
        by_level = zip(self.levels.layer, self.undisturbed.table.T, strict=True)
        kirchhoff = np.column_stack([tables.to_kirchhoff(layer, temperatures) for layer, temperatures in by_level])
        self.undisturbed_kirchhoff = replace(self.undisturbed, table=kirchhoff)
        self.heat_sources = []
        if project.groundwater and not is_trial:
            from gshp_designer.solver.groundwater.wells import heat_sources_of

            self.heat_sources = heat_sources_of(project, scenario)
        self.general: GeneralHeatSolver | None = None
        self._has_other_heat = _has_other_heat(project, scenario)

        self.heat: HeatSolver
        self.groundwater: GroundwaterCoupling | None = None
        self.recorder: GroundwaterRecorder | None = None
        if is_layered(project, scenario):
            self.heat = LayeredHeatSolver(grid, self.levels)
        else:
            self.heat = self.general = self._general_solver(project, scenario)
        self.surface_covers = SurfaceCovers(ground, grid, profile, tables, self.heat) if ground.patches else None
        if project.groundwater and (heat := self.general):
            from gshp_designer.solver.groundwater import coupling, recorder

            traced = self.heat_sources[:-1]  # the last has what the others leave
            self.groundwater = coupling.GroundwaterCoupling(project, project.groundwater, scenario, grid, heat, traced)
            self.recorder = recorder.GroundwaterRecorder(
                project, scenario, grid, heat, self.groundwater, self.heat_sources
            )

        can_freeze = (tables.melting_point[self.rocks] > NEVER_FREEZES).any()
        self.ice = GridIce(ground, self.levels, self.rocks, self.heat, tables) if can_freeze else None
        self.initial_change = initial_change(ground, scenario.start_from, grid, self.rocks, profile, self.hour)
        self.gross_initial_heat = 0.0
        self._initial_heat = 0.0
        self.max_step_days = 1 if self.general else max_step_days(project, grid.cell_width)

    def _general_solver(self, project: Project, scenario: Scenario) -> "GeneralHeatSolver":
        from gshp_designer.solver.heat.general import GeneralHeatSolver

        boreholes_in_flow = None
        if self.segments and (project.groundwater or self.levels.flow.any()):
            boreholes_in_flow = _borehole_cells(self.grid, self.segments, is_running(project, scenario, self.segments))
        heat = GeneralHeatSolver(
            project.ground,
            project.simulation.advanced,
            self.grid,
            self.levels,
            self.rocks,
            boreholes_in_flow=boreholes_in_flow,
            has_other_heat=self._has_other_heat,
            open_sides=isinstance(scenario.start_from, LogStart),
        )
        heat.set_given_flow(given_flow(project, scenario, self.grid, heat.cells.area))
        return heat

    def checkpoint(self) -> GridModelState:
        """The state between two blocks."""
        return GridModelState(
            hour=self.hour,
            heat=self.heat.checkpoint(),
            ice=checkpoint_optional(self.ice),
            groundwater=checkpoint_optional(self.groundwater),
            recorder=checkpoint_optional(self.recorder),
        )

    def restore(self, state: GridModelState) -> None:
        """Go on from a `checkpoint`."""
        self.hour = state.hour
        self.heat.restore(state.heat)
        restore_optional(self.ice, state.ice)
        restore_optional(self.groundwater, state.groundwater)
        restore_optional(self.recorder, state.recorder)

    def start(self) -> None:
        """Give the cells their initial temperature. Any shells must have taken their share of the ice by now."""
        if self.initial_change is not None:
            assert self.general
            undisturbed = self.undisturbed_kirchhoff.at(self.hour)
            temperature = self.initial_change + self.undisturbed.at(self.hour)[:, None, None]
            kirchhoff = self.tables.by_rock(self.tables.to_kirchhoff, self.rocks, temperature)
            self.general.start_from(np.where(self.initial_change != 0, kirchhoff - undisturbed[:, None, None], 0))
            self.gross_initial_heat = float(self.general.cells.capacity @ np.abs(self.general.padded.ravel()))
            if self.ice:
                self.ice.start(undisturbed)
        self._initial_heat = self.stored_heat()

    def step(self, hours: int) -> None:
        """Advance by `hours`, in as many substeps as stability and accuracy ask for.

        Each substep lets the flow follow the ground's state, moves the heat, and then lets the cells freeze or thaw.
        The undisturbed ground changes evenly over the hours.
        """
        heat = self.heat
        ice = self.ice
        groundwater = self.groundwater
        covers = self.surface_covers
        seconds = hours * HOUR
        at_start = self.undisturbed_kirchhoff.at(self.hour)
        at_end = self.undisturbed_kirchhoff.at(self.hour + hours)
        if self.general:
            self.general.set_edge_temperatures(self.tables, (at_start + at_end) / 2)
        if groundwater:
            mean_temperature = (self.undisturbed.at(self.hour) + self.undisturbed.at(self.hour + hours)) / 2
            groundwater.begin_step(self.hour - self._first_hour, hours)
        has_frost = covers is not None and self._has_frost(np.minimum(at_start, at_end))
        min_substeps = self._min_substeps(hours, has_frost)

        remaining = 1.0  # the share of the hours that is still to step
        undisturbed = at_start
        planned_for = None
        abstracted: Floats | float = 0.0  # the mean disturbance of the wells' water
        while remaining > 1e-9:
            has_ice = bool(ice and np.count_nonzero(ice.has_ice))
            if groundwater and groundwater.check_flow(has_ice):
                ice_content = ice.ice_content(undisturbed) if ice and has_ice else None
                groundwater.follow_temperatures(self.temperature(undisturbed), mean_temperature, ice_content)

            # The substeps are planned anew when the flow changes. Where cells may be thin, they also follow the ice.
            conditions = (
                groundwater.flow_version if groundwater else None,
                ice.has_ice.tobytes() if ice and (self.general or covers) else None,
            )
            if conditions != planned_for:
                planned_for = conditions
                heat_capacity = ice.min_heat_capacity() if ice and has_ice else self.levels.heat_capacity
                frozen = ice.frozen(undisturbed) if ice and self.general else None
                substeps = heat.substeps(seconds * remaining, heat_capacity, frozen)
                share = remaining / max(substeps, math.ceil(min_substeps * remaining - 1e-9))
                if groundwater:
                    groundwater.apply_sources(mean_temperature)

            if ice and has_ice:
                heat.correct_at_contacts(self.tables, undisturbed, ice.has_ice)
            remaining -= share
            undisturbed = at_end + (at_start - at_end) * remaining if remaining > 1e-9 else at_end
            if covers:
                covers.set_boundary_values(self.hour + round(hours * (1 - remaining)))
            if ice and has_frost:
                # Under a floor, the latent heat of the natural frost is a strong source in thin levels. It has to enter
                # before the implicit step that spreads it.
                ice.freeze(undisturbed)
            heat.step(seconds * share, heat_capacity)
            if ice:
                ice.freeze(undisturbed, heat.level_minima())
            if groundwater:
                abstracted = abstracted + share * groundwater.abstracted_disturbance()
        self.hour += hours
        if self.recorder:
            self.recorder.record_step(mean_temperature, np.asarray(abstracted))

    def _has_frost(self, undisturbed: Floats) -> bool:
        """Whether the top level has ice, or any level would at this `undisturbed` Kirchhoff temperature [level]."""
        if self.ice is None:
            return False
        return bool(self.ice.has_ice[0] or np.count_nonzero(undisturbed < self.tables.melting_point[self.levels.layer]))

    def _min_substeps(self, hours: int, has_frost: bool) -> int:
        """Short substeps early in a run, for heat that begins abruptly. The boreholes' reaches the grid gradually.

        Surface covers limit the substeps throughout.
        """
        if not self._has_other_heat:
            return 1
        max_hours = (self.hour - self._first_hour + hours) / _MIN_STEPS_SINCE_START
        if covers := self.surface_covers:
            max_hours = min(max_hours, covers.max_frost_step_hours if has_frost else covers.max_step_hours)
        return math.ceil(hours / max_hours - 1e-9)

    def temperature(self, undisturbed: Floats) -> Floats:
        """The cells' °C [level, y, x], on top of this `undisturbed` Kirchhoff temperature [level]."""
        kirchhoff = self.heat.disturbance[:, 1:-1, 1:-1] + undisturbed[:, None, None]
        return self.tables.by_rock(self.tables.to_temperature, self.rocks, kirchhoff) if self.ice else kirchhoff

    def stored_heat(self) -> float:
        """The J that the cells have gained since the start, latent heat included."""
        return self.heat.stored_heat() + (self.ice.stored_heat() if self.ice else 0.0) - self._initial_heat


def _has_other_heat(project: Project, scenario: Scenario) -> bool:
    """Whether anything but boreholes can disturb the ground's temperature."""
    has_pumps = project.doublets or any(well.has_own_rate for well in project.wells)
    return bool(has_pumps or project.ground.patches or scenario.start_from or project.has_given_temperatures)


def _borehole_cells(grid: Grid, segments: Segments, running: Bools) -> "BoreholeCells | None":
    """Where the cells lie relative to the `running` boreholes, or None if there are none."""
    from scipy.spatial import KDTree

    from gshp_designer.solver.heat.general import BoreholeCells

    if not running.any():
        return None
    cells = grid.plan_centres
    margin = (_CALIBRATED_CELLS + 0.5) * grid.cell_width
    near = []  # for each row, or one for all if no borehole is tilted
    in_borefield = []
    distance = []
    for axes in segments.points[:, running]:
        tree = KDTree(axes)
        near.append(tree.query(cells, p=np.inf)[0] < margin)
        in_borefield.append(((axes.min(axis=0) - margin < cells) & (cells < axes.max(axis=0) + margin)).all(axis=2))
        distance.append(tree.query(cells)[0])
    levels = np.arange(grid.shape[0])
    nearest_row = np.clip(levels - segments.rows.start, 0, len(segments.points) - 1)
    is_row = ((segments.rows.start <= levels) & (levels < segments.rows.stop))[:, None, None]
    return BoreholeCells(
        near=np.array(near)[nearest_row] & is_row,
        in_borefield=np.array(in_borefield)[nearest_row] & is_row,
        distance=np.array(distance)[nearest_row],
    )
