"""The heat solver for cells that all differ: zones, surface covers, edges, dispersion and computed flow.

This module holds the fields and the boundary conditions. `coefficients` makes the cells' conductances, and
`time_integration` takes the steps.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.project.analysis.numerics import Numerics
from gshp_designer.project.site.ground import Edges, Ground
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.solver.heat.base import HeatSolver, HeatSolverState
from gshp_designer.solver.heat.coefficients import CellCoefficients, FaceFluxes, Z, flat
from gshp_designer.solver.heat.sources import NO_SOURCE, CellSource, Displacement
from gshp_designer.solver.heat.time_integration import NO_WELLS, StepBalance, TimeIntegrator
from gshp_designer.solver.kernels.cell_ice import kirchhoff_jump
from gshp_designer.solver.kernels.cells import scatter
from gshp_designer.solver.mesh.discretisation import Levels
from gshp_designer.solver.mesh.grid import Grid

_THREADS = ThreadPoolExecutor(4)  # the kernels release the GIL, so fields step side by side
# Indices [axis][(low, high) side] into [..., y + 2, x + 2]: the boundary cells, and the cells just inside them.
_BOUNDARY = ((np.s_[..., 0], np.s_[..., -1]), (np.s_[..., 0, :], np.s_[..., -1, :]))
_INSIDE = ((np.s_[..., 1], np.s_[..., -2]), (np.s_[..., 1, :], np.s_[..., -2, :]))
_ALL_BOUNDARIES: tuple[Any, ...] = (*_BOUNDARY[0], *_BOUNDARY[1], np.s_[0], np.s_[-1])


class BoreholeCells(NamedTuple):
    """Where the cells lie relative to the boreholes that run. Arrays are [level, y, x]."""

    near: Bools  # within a few cells of a borehole
    in_borefield: Bools  # within the borefield's bounding box
    distance: Floats  # m in plan to the nearest borehole


class _Scheme(NamedTuple):
    """One way in which heat moves through the cells."""

    cells: CellCoefficients
    always_explicit: Ints  # the cells in which the Courant number must stay below 1


@dataclass(frozen=True)
class GeneralHeatSolverState(HeatSolverState):
    """The temperatures of ground whose cells all differ."""

    padded: Floats  # [level + 2, y + 2, x + 2], K
    other_heat: Floats | None  # the part of `padded` that is not the boreholes', where it is stepped apart
    tracers: tuple[Floats, ...]  # each tracer's part of `padded`
    well_heat: float  # J that have entered through wells
    gross_heat: float  # J that wells, rivers and edges have moved in either direction


class Tracer:
    """The part of the disturbance that one heat source has caused. It moves with the same water, and knows no ice."""

    def __init__(self, shape: tuple[int, ...], has_boreholes: bool) -> None:
        self.padded = np.zeros(shape)  # K [level + 2, y + 2, x + 2]
        self.has_boreholes = has_boreholes  # whether the boreholes' heat is this source's
        self.wells = NO_WELLS
        self.abstracted = np.zeros(0)  # as in the last step's `StepBalance`


class GeneralHeatSolver(HeatSolver):
    """Finite volumes with coefficients of their own for every cell and face.

    In flowing water the boreholes' heat needs a scheme of its own: see `CellCoefficients.for_borehole_heat`. Any other
    heat, such as a well's, is then stepped apart, so that boreholes do not change how it spreads.

    Attributes:
        padded: the disturbance with the boundary cells above and below too. `disturbance` is a view of it.
        flow_version: counts the changes of the flow.
        wells, abstracted: the wells' water for the next step, and its disturbance in the last one.
        tracers: fields that are stepped alongside, to tell the heat sources apart.
    """

    def __init__(
        self,
        ground: Ground,
        numerics: Numerics,
        grid: Grid,
        levels: Levels,
        rocks: Ints,
        *,
        boreholes_in_flow: BoreholeCells | None,
        has_other_heat: bool,
        open_sides: bool,
    ) -> None:
        """`rocks` [level, y, x] numbers each cell's material in `ground.rocks`.

        `boreholes_in_flow` is given if boreholes run and groundwater flows. `has_other_heat` says whether anything else
        disturbs the ground. With `open_sides`, a side without an edge takes the disturbance of the cells inside it,
        as a start from a temperature log needs.
        """
        self.cells = cells = CellCoefficients(ground, grid, rocks, numerics.weighting)
        self.padded = np.zeros(cells.shape)
        super().__init__(grid, self.padded[1:-1])
        self._numerics = numerics
        self._grid = grid
        self._levels = levels
        self._rocks = flat(rocks).astype(int)
        size = self.padded.size

        # The first scheme moves all other heat, and the last the boreholes'. They may be one and the same.
        self._schemes = [_Scheme(cells, np.zeros(0, int))]
        if boreholes_in_flow:
            of_boreholes = _Scheme(
                cells.for_borehole_heat(boreholes_in_flow.in_borefield, boreholes_in_flow.distance),
                np.flatnonzero(flat(boreholes_in_flow.near)),
            )
            self._schemes = [*self._schemes, of_boreholes] if has_other_heat else [of_boreholes]
        self._other_heat = np.zeros(cells.shape) if len(self._schemes) > 1 else None

        self.flow_version = 0
        self._borehole_source = NO_SOURCE
        self._water_sources: list[CellSource | Displacement] = []
        self._water_power = (0.0, 0.0)  # W: their net sum, and their sum in either direction
        self.wells = NO_WELLS
        self.abstracted = np.zeros(0)
        self.tracers: list[Tracer] = []
        self._contacts = self._find_contacts()
        self._contact_source = NO_SOURCE
        self._insulated_sides: list[tuple[int, int]] = []  # axis and end
        self._fixed_sides: list[tuple[int, int, float]] = []  # axis, end and °C
        self._set_up_sides(ground.edges, open_sides)
        if numerics.plane:
            cells.conducts[Z] = False
        self._given_flow: Floats | None = None
        self._given_levels: list[int] = []  # in which it moves
        self._computed_flow = FaceFluxes(np.zeros_like(cells.area), np.zeros(size), np.zeros(size))
        self._computed_levels = slice(0, 0)

    def _set_up_sides(self, edges: Edges, open_sides: bool) -> None:
        """Sort the four sides by their boundary condition. Those in neither list stay undisturbed."""
        conducts = self.cells.conducts.reshape(3, *self.cells.shape)
        for axis, pair in enumerate(edges.by_axis):
            faces = _BOUNDARY[axis][0], _INSIDE[axis][1]  # a face has the index of the cell behind it
            for end, edge in enumerate(pair):
                is_insulated = edge.heat == "insulated" if edge else open_sides
                if is_insulated:
                    conducts[axis][faces[end]] = False
                    self._insulated_sides.append((axis, end))
                elif edge and edge.temperature is not None:
                    self._fixed_sides.append((axis, end, edge.temperature))

    def checkpoint(self) -> GeneralHeatSolverState:
        """The state between two blocks."""
        return GeneralHeatSolverState(
            padded=self.padded,
            other_heat=self._other_heat,
            tracers=tuple(tracer.padded for tracer in self.tracers),
            boundary_heat=self.boundary_heat,
            well_heat=self.well_heat,
            gross_heat=self.gross_heat,
        )

    def restore(self, state: HeatSolverState) -> None:
        """Go on from a `checkpoint`."""
        assert isinstance(state, GeneralHeatSolverState)
        self.padded[:] = state.padded
        self._other_heat = state.other_heat
        for tracer, padded in zip(self.tracers, state.tracers, strict=True):
            tracer.padded = padded
        self.boundary_heat = state.boundary_heat
        self.well_heat = state.well_heat
        self.gross_heat = state.gross_heat

    def set_given_flow(self, across: Floats) -> None:
        """Set the m³/s [axis, face] that flow throughout the run, besides any computed flow."""
        has_flow = across[:Z].reshape(2, len(self.padded), -1).any(axis=(0, 2))
        self._given_levels = (np.flatnonzero(has_flow) - 1).tolist()
        self._given_flow = across if self._given_levels else None
        self._assemble()

    def set_computed_flow(self, fluxes: FaceFluxes, levels: slice) -> None:
        """Set the computed flow, which moves in these `levels`."""
        self._computed_flow = fluxes
        self._computed_levels = levels
        self._assemble()

    def set_sources(self, rows: slice, stencils: tuple[Ints, Floats], power: Floats) -> None:
        """See `HeatSolver`."""
        source = np.zeros(self.disturbance[rows].shape)
        scatter(source, *stencils, power)
        cells, per_volume = CellSource.of_field(source, (rows.start + 1) * self.cells.level_size)
        self._borehole_source = CellSource(cells, per_volume * self.cells.volume[cells])

    def set_water_sources(self, rivers: CellSource, displacement: Displacement) -> None:
        """Set the heat that rivers and displaced natural groundwater bring."""
        self._water_sources = [rivers, displacement]
        net = float(rivers.power.sum()) + displacement.net_power
        self._water_power = net, float(np.abs(rivers.power).sum()) + displacement.gross_power

    def surface_resistance(self) -> Floats:
        """See `HeatSolver`."""
        return self.cells.surface_resistance()

    def set_surface_resistance(self, resistance: Floats) -> None:
        """See `HeatSolver`."""
        self.cells.set_surface_resistance(resistance)
        self._assemble()

    def set_surface_disturbance(self, disturbance: Floats) -> None:
        """See `HeatSolver`."""
        self.padded[0, 1:-1, 1:-1] = disturbance

    def _assemble(self) -> None:
        """Make each scheme's coefficients and integrator for the present flow."""
        self._across = self._computed_flow.across
        if self._given_flow is not None:
            self._across = self._across + self._given_flow
        fluxes = self._computed_flow._replace(across=self._across)
        flowing = [*range(self._computed_levels.start, self._computed_levels.stop), *self._given_levels]
        levels = slice(min(flowing, default=0), max(flowing, default=-1) + 1)
        self._integrators = []
        for cells, always_explicit in self._schemes:
            coefficients = cells.assemble(fluxes, levels)
            self._integrators.append(TimeIntegrator(cells, coefficients, self._numerics, always_explicit))
        self._conductance = coefficients.conductance  # of the boreholes' scheme, which takes the ice's effects
        self.flow_version += 1

    def flow_at(self, rows: slice, points: Floats, across: Floats | None = None) -> Floats:
        """C_w × the Darcy velocity in W/m²K [row, point, (x, y)], at `points` [row or 1, point, 2] in these levels.

        It is the present flow, unless other m³/s `across` the faces are given.
        """
        cells = self._grid.cells_at(rows, points)
        _, y, x = cells
        x_edges = self._grid.x_edges
        y_edges = self._grid.y_edges
        along_x = (points[..., 0] - x_edges[x]) / np.diff(x_edges)[x]
        along_y = (points[..., 1] - y_edges[y]) / np.diff(y_edges)[y]
        across = self._across if across is None else across
        return WATER_HEAT_CAPACITY * self.cells.darcy_velocity_at(across, cells, np.stack([along_x, along_y], axis=-1))

    def start_from(self, disturbance: Floats) -> None:
        """Give the cells this initial `disturbance`, K [level, y, x]."""
        self.disturbance[:, 1:-1, 1:-1] = disturbance
        self._copy_to_insulated_sides(self.padded)
        if self._other_heat is not None:
            self._other_heat[:] = self.padded

    def set_edge_temperatures(self, tables: FreezingTables, undisturbed: Floats) -> None:
        """Hold the edges that have a temperature at it, against this `undisturbed` Kirchhoff temperature [level]."""
        for axis, end, temperature in self._fixed_sides:
            kirchhoff = [tables.to_kirchhoff(layer, np.array(temperature)) for layer in self._levels.layer]
            self.disturbance[_BOUNDARY[axis][end]] = (np.array(kirchhoff) - undisturbed)[:, None]

    def _copy_to_insulated_sides(self, padded: Floats) -> None:
        """Water that enters through an insulated side has the temperature of the cell inside."""
        for axis, end in self._insulated_sides:
            padded[_BOUNDARY[axis][end]] = padded[_INSIDE[axis][end]]

    def _find_contacts(self) -> list[tuple[int, Ints]]:
        """Where two materials meet: the axis and the cells [(behind, ahead), face], for each pair of materials."""
        contacts = []
        for axis, stride in enumerate(self.cells.strides):
            behind = np.flatnonzero(self._rocks[:-stride] != self._rocks[stride:])
            cells = np.array([behind, behind + stride])
            cells = cells[:, self.cells.volume[cells].all(axis=0)]
            pairs = self._rocks[cells[0]] * (self._rocks.max() + 1) + self._rocks[cells[1]]
            contacts += [(axis, cells[:, pairs == pair]) for pair in np.unique(pairs)]
        return contacts

    def correct_at_contacts(self, tables: FreezingTables, undisturbed: Floats, has_ice: Bools) -> None:
        """See `HeatSolver`."""
        source = np.zeros(self.padded.size)  # W
        for axis, cells in self._contacts:
            levels = cells // self.cells.level_size - 1
            if not has_ice[levels].any():
                continue
            behind = cells[0]
            rock, other_rock = self._rocks[cells[:, 0]]
            jump = kirchhoff_jump(tables, rock, other_rock, undisturbed[levels] + self.padded.ravel()[cells])
            jump = jump - kirchhoff_jump(tables, rock, other_rock, undisturbed[levels])
            power = self._conductance[axis, behind] * jump
            source[cells] += np.array([power, -power])
        self._contact_source = CellSource.of_field(source)

    def substeps(self, seconds: float, heat_capacity: Floats, frozen: Bools | None = None) -> int:
        """See `HeatSolver`."""
        if frozen is not None:
            frozen = np.pad(frozen, ((1, 1), (0, 0), (0, 0))).ravel()
        capacity_share = heat_capacity / self._levels.heat_capacity
        return max(integrator.steps_for(seconds, capacity_share, frozen) for integrator in self._integrators)

    def step(self, seconds: float, heat_capacity: Floats) -> None:
        """See `HeatSolver`. The tracers take the same step, on other threads."""
        for integrator in self._integrators:
            integrator.prepare(seconds, heat_capacity / self._levels.heat_capacity)

        tracer_steps = [_THREADS.submit(self._step_tracer, tracer) for tracer in self.tracers]
        if self._other_heat is None:
            sources = [*self._water_sources, self._contact_source, self._borehole_source]
            balance = self._integrators[0].advance(self.padded.ravel(), sources, self.wells)
        else:
            balance = self._advance_apart(self._other_heat)
        for tracer_step in tracer_steps:
            tracer_step.result()
        self._copy_to_insulated_sides(self.padded)
        self._contact_source = NO_SOURCE
        self.abstracted = balance.abstracted

        net_power, gross_power = self._water_power
        self.boundary_heat += balance.through_boundaries + seconds * net_power
        self.well_heat += balance.through_wells
        self.gross_heat += abs(balance.through_wells) + abs(balance.through_boundaries) + seconds * gross_power

    def _step_tracer(self, tracer: Tracer) -> None:
        integrator = self._integrators[-1 if tracer.has_boreholes else 0]
        sources = [self._borehole_source] if tracer.has_boreholes else []
        tracer.abstracted = integrator.advance(tracer.padded.ravel(), sources, tracer.wells).abstracted

    def _advance_apart(self, other_heat: Floats) -> StepBalance:
        """Step the boreholes' heat and the `other_heat`, each by its scheme. What ice did counts as the boreholes'."""
        borehole_heat = self.padded  # in its place, until the two are added up again
        at_boundaries = [self.padded[boundary].copy() for boundary in _ALL_BOUNDARIES]
        borehole_heat -= other_heat
        for boundary in _ALL_BOUNDARIES:
            borehole_heat[boundary] = 0
        self._copy_to_insulated_sides(borehole_heat)
        for boundary, whole in zip(_ALL_BOUNDARIES, at_boundaries, strict=True):
            other_heat[boundary] = whole - borehole_heat[boundary]
        # Doublets pass the boreholes' heat on from well to well. What they add themselves is other heat.
        passing_on = self.wells._replace(added=np.zeros_like(self.wells.added))

        sources = self._contact_source, self._borehole_source
        borehole_step = _THREADS.submit(self._integrators[1].advance, borehole_heat.ravel(), sources, passing_on)
        of_others = self._integrators[0].advance(other_heat.ravel(), self._water_sources, self.wells)
        of_boreholes = borehole_step.result()
        self.padded += other_heat
        return StepBalance(
            through_boundaries=of_others.through_boundaries + of_boreholes.through_boundaries,
            through_wells=of_others.through_wells + of_boreholes.through_wells,
            abstracted=of_others.abstracted + of_boreholes.abstracted,
        )

    def stored_heat(self) -> float:
        """See `HeatSolver`."""
        return float(self.cells.capacity @ self.padded.ravel())
