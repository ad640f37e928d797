"""The fast heat solver, for ground whose cells are all alike within each level."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.solver.heat.base import HeatSolver, HeatSolverState
from gshp_designer.solver.kernels.cell_ice import kirchhoff_jump
from gshp_designer.solver.kernels.layered_step import Boundaries, Sources, Stencil, spread_change, step_layered
from gshp_designer.solver.mesh.discretisation import Levels
from gshp_designer.solver.mesh.faces import face_conductances
from gshp_designer.solver.mesh.grid import Grid, nodes_with_ends

_STABILITY_MARGIN = 0.9  # of the longest explicit step that keeps all coefficients positive
_NARROW = 0.9  # of the uniform cells' width; narrower cells do not shorten the step


@dataclass(frozen=True)
class LayeredHeatSolverState(HeatSolverState):
    """The temperatures of layered ground."""

    disturbance: Floats  # [level, y + 2, x + 2], K
    gross_heat: float  # J that have crossed the surface in either direction, if it has covers


class _ImplicitCells(NamedTuple):
    """The cells along x or y between which a step is implicit, as `spread_change` takes them."""

    cells: Ints  # counting the boundary ring
    behind: Floats  # [level, cell]
    ahead: Floats


class _PlanAxis:
    """The coefficients along x or y.

    Attributes:
        behind, ahead: a_nb in W/m³K [level, cell].
        outward: the W/m²K [level, (low, high)] that leave through the grid's two sides.
        explicit_sum: the maximum of the two a_nb together [level], over the cells that are not narrow.
        narrow_excess: by how much that of all cells is greater.
    """

    def __init__(self, edges: Floats, cell_width: float, conductivity: Floats, flow: Floats) -> None:
        """`conductivity` and `flow`, which is C_w·v along the axis, are [level]."""
        nodes = nodes_with_ends(edges)
        weight_ahead = (edges - nodes[:-1]) / np.diff(nodes)
        forward, backward = face_conductances(conductivity[:, None] / np.diff(nodes), flow[:, None], weight_ahead)
        self.widths = np.diff(edges)
        self.behind = forward[:, :-1] / self.widths
        self.ahead = backward[:, 1:] / self.widths
        self.outward = np.column_stack([backward[:, 0], forward[:, -1]])
        is_narrow = self.widths < _NARROW * cell_width
        is_narrow[[0, -1]] = False  # the sides of the grid are always explicit
        self.explicit_sum = (self.behind + self.ahead)[:, ~is_narrow].max(axis=1)
        self.narrow_excess = (self.behind + self.ahead).max(axis=1) - self.explicit_sum

    def implicit_cells(self, inertia: Floats, allowance: Floats) -> _ImplicitCells | None:
        """Both sides of all faces of the cells whose a_nb exceed the `explicit_sum` by more than an `allowance`.

        That and the `inertia` C/Δt are W/m³K [level].
        """
        is_stiff = (self.behind + self.ahead - self.explicit_sum[:, None] > allowance[:, None]).any(axis=0)
        if not is_stiff.any():
            return None
        faces = np.pad(is_stiff[:-1] | is_stiff[1:], 1)
        cells = np.flatnonzero(faces[:-1] | faces[1:])
        behind = self.behind * faces[:-1] / inertia[:, None]
        ahead = self.ahead * faces[1:] / inertia[:, None]
        return _ImplicitCells(cells + 1, behind.take(cells, axis=1), ahead.take(cells, axis=1))


class LayeredHeatSolver(HeatSolver):
    """Finite volumes, explicit in plan and implicit in depth.

    The disturbance is zero on all six sides of the grid, unless surface covers set it on top. For a cell P with the
    neighbours nb, and θ′ after the step,

        C·(θ′_P − θ_P)/Δt = Σ_plan a_nb·(θ_nb − θ_P) + Σ_vertical a_nb·(θ′_nb − θ′_P) + s.

    The coefficients a_nb in W/m³K come from the hybrid weighting in plan, and from the half-cells' resistances in
    series in depth (Patankar 1980). They depend on the level and one index only, so no array of them spans the grid.

    The narrow cells at a cover's rim would ask for very short steps. Where they do, the step's change is passed through
    an implicit step across their faces, along y and then along x. That is Douglas's approximate factorisation.
    """

    def __init__(self, grid: Grid, levels: Levels) -> None:
        level_count, y_count, x_count = grid.shape
        self._field = np.zeros((level_count + 2, y_count + 2, x_count + 2))  # as `step_layered` takes it
        super().__init__(grid, self._field[:level_count])
        self._levels = levels
        self._above_contacts = np.flatnonzero(np.diff(levels.layer))  # the levels that lie on another layer
        self._workspace = np.zeros(level_count)
        self._minima = np.zeros(level_count)

        self._x = x = _PlanAxis(grid.x_edges, grid.cell_width, levels.conductivity, levels.flow[:, 0])
        self._y = y = _PlanAxis(grid.y_edges, grid.cell_width, levels.conductivity, levels.flow[:, 1])
        half_resistance = levels.height / (2 * levels.conductivity)
        # W/m²K [face], from the surface to the bottom
        vertical_conductance = 1 / (np.append(0, half_resistance) + np.append(half_resistance, 0))
        above = vertical_conductance[:-1] / levels.height
        below = vertical_conductance[1:] / levels.height
        self._stencil = Stencil(x.behind, x.ahead, y.behind, y.ahead, above, below)
        self._max_plan_sum = x.explicit_sum + y.explicit_sum  # of Σ_plan a_nb, [level]
        self._boundaries = Boundaries(
            to_surface=np.full_like(self.areas, above[0]),
            at_surface=np.zeros_like(self.areas),
            outward=np.hstack([x.outward, y.outward]) * levels.height[:, None],
            widths_x=x.widths,
            widths_y=y.widths,
        )
        self._surface_conductance = vertical_conductance[0] * self.areas  # W/K
        self._bottom_conductance = vertical_conductance[-1] * self.areas
        self._has_covers = False

        self._points = (0, np.zeros((1, 0, 2), np.int64), np.zeros((1, 0, 3, 3)), np.zeros((0, 0)))  # as in `Sources`
        self._no_contacts = (np.zeros(0, np.int64), np.zeros((0, *self.areas.shape)))
        self._contacts = self._no_contacts
        self._prepared_for: tuple[float, bytes] | None = None

    def checkpoint(self) -> LayeredHeatSolverState:
        """The state between two blocks."""
        return LayeredHeatSolverState(
            disturbance=self.disturbance, boundary_heat=self.boundary_heat, gross_heat=self.gross_heat
        )

    def restore(self, state: HeatSolverState) -> None:
        """Go on from a `checkpoint`."""
        assert isinstance(state, LayeredHeatSolverState)
        self.disturbance[:] = state.disturbance
        self.boundary_heat = state.boundary_heat
        self.gross_heat = state.gross_heat

    def surface_resistance(self) -> Floats:
        """See `HeatSolver`."""
        return np.asarray(1 / (self._boundaries.to_surface[1:-1, 1:-1] * self._levels.height[0]))

    def set_surface_resistance(self, resistance: Floats) -> None:
        """See `HeatSolver`."""
        self._boundaries.to_surface[1:-1, 1:-1] = 1 / (resistance * self._levels.height[0])
        self._surface_conductance = self._boundaries.to_surface * self._levels.height[0] * self.areas
        self._has_covers = True

    def set_surface_disturbance(self, disturbance: Floats) -> None:
        """See `HeatSolver`."""
        self._boundaries.at_surface[1:-1, 1:-1] = disturbance

    def set_sources(self, rows: slice, stencils: tuple[Ints, Floats], power: Floats) -> None:
        """See `HeatSolver`."""
        self._points = (int(rows.start), *stencils, power)

    def correct_at_contacts(self, tables: FreezingTables, undisturbed: Floats, has_ice: Bools) -> None:
        """See `HeatSolver`. Materials meet only at layer boundaries here."""
        layer = self._levels.layer
        uppers = self._above_contacts
        uppers = uppers[has_ice[uppers] | has_ice[uppers + 1]]
        jumps = np.empty((len(uppers), *self.areas.shape))
        for upper, beyond_undisturbed in zip(uppers.tolist(), jumps, strict=True):
            both = slice(upper, upper + 2)
            kirchhoff = undisturbed[both, None, None] + self.disturbance[both]
            jump = kirchhoff_jump(tables, layer[upper], layer[upper + 1], kirchhoff)
            # The ring of boundary values stays at zero, so its corner holds the undisturbed ground's own jump.
            np.subtract(jump, jump[0, 0], out=beyond_undisturbed)
        self._contacts = (uppers, jumps)

    def substeps(self, seconds: float, heat_capacity: Floats, frozen: Bools | None = None) -> int:
        """The explicit part is stable while Δt·Σ_plan a_nb ≤ C."""
        return math.ceil(seconds * float((self._max_plan_sum / heat_capacity).max()) / _STABILITY_MARGIN)

    def _prepare(self, seconds: float, heat_capacity: Floats) -> None:
        """Set up steps of `seconds`, unless the last ones were the same."""
        if self._prepared_for == (seconds, heat_capacity.tobytes()):
            return
        self._prepared_for = (seconds, heat_capacity.tobytes())
        unfrozen = self._levels.heat_capacity
        stable_sum = _STABILITY_MARGIN * heat_capacity / seconds
        vertical_sum = self._stencil.above + self._stencil.below
        # Only thin levels have to be solved with the ice's lower heat capacity. The others would be stable even if the
        # step were explicit in depth.
        is_thin = vertical_sum > np.minimum(stable_sum - self._max_plan_sum, stable_sum / 2)
        has_ice = heat_capacity != unfrozen
        self._inertia = np.where(is_thin, heat_capacity, unfrozen) / seconds
        self._scaled_levels = np.flatnonzero(has_ice & is_thin)
        self._capacity_share = (heat_capacity / unfrozen)[self._scaled_levels, None, None]

        # The two axes share what the other cells leave of the limit of stability.
        spare = np.maximum(stable_sum - self._max_plan_sum - vertical_sum * (has_ice & ~is_thin), 0)
        for_y = np.minimum(self._y.narrow_excess, np.maximum(spare / 2, spare - self._x.narrow_excess))
        along_x = self.disturbance.transpose(0, 2, 1)
        self._implicit: list[tuple[Floats, _ImplicitCells]] = []  # with the disturbance, its second axis along theirs
        for axis, field, allowance in ((self._y, self.disturbance, for_y), (self._x, along_x, spare - for_y)):
            if cells := axis.implicit_cells(heat_capacity / seconds, allowance):
                self._implicit.append((field, cells))

    def step(self, seconds: float, heat_capacity: Floats) -> None:
        """See `HeatSolver`."""
        self._prepare(seconds, heat_capacity)
        disturbance = self.disturbance
        scaled = self._scaled_levels
        scaled_before = disturbance[scaled] if len(scaled) else None
        narrow_before = [np.ascontiguousarray(field[:, implicit.cells]) for field, implicit in self._implicit]
        sources = Sources(*self._points, *self._contacts)
        self._contacts = self._no_contacts
        loss = step_layered(
            self._field, self._stencil, self._boundaries, sources, self._inertia, self._workspace, self._minima
        )

        # W, at the temperatures that the step was solved for.
        loss += float(np.vdot(disturbance[-1], self._bottom_conductance))
        through_surface = -float(np.vdot(disturbance[0], self._surface_conductance))
        if self._has_covers:
            through_surface += float(np.vdot(self._boundaries.at_surface, self._surface_conductance))
            self.gross_heat += abs(through_surface) * seconds
        self.boundary_heat += (through_surface - loss) * seconds

        if scaled_before is not None:
            disturbance[scaled] = scaled_before + self._capacity_share * (disturbance[scaled] - scaled_before)
        for (field, implicit), before in zip(self._implicit, narrow_before, strict=True):
            spread_change(field, before, *implicit)

    def level_minima(self) -> Floats:
        """See `HeatSolver`. They are found along the way, before the scaling for ice and the step of narrow cells."""
        return self._minima

    def stored_heat(self) -> float:
        """See `HeatSolver`."""
        per_level = self.disturbance.reshape(len(self.disturbance), -1) @ self.areas.ravel()
        return float(per_level @ (self._levels.height * self._levels.heat_capacity))
