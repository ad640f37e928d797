"""The fast heat solver, for ground whose cells are all alike within each level."""

import math
from dataclasses import dataclass

import numpy as np

from gshp_designer.arrays import Bools, Floats
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.solver.heat.base import HeatSolver, HeatSolverState
from gshp_designer.solver.kernels.cell_ice import kirchhoff_jump
from gshp_designer.solver.kernels.cells import Stencil, side_heat_loss, step_layered
from gshp_designer.solver.mesh.discretisation import Levels
from gshp_designer.solver.mesh.faces import face_conductances
from gshp_designer.solver.mesh.grid import Grid, nodes_with_ends

_STABILITY_MARGIN = 0.9  # of the longest explicit step that keeps all coefficients positive


@dataclass(frozen=True)
class LayeredHeatSolverState(HeatSolverState):
    """The temperatures of layered ground."""

    disturbance: Floats  # [level, y + 2, x + 2], K


class LayeredHeatSolver(HeatSolver):
    """Finite volumes, explicit in plan and implicit in depth. The disturbance is zero on all six sides of the grid.

    For a cell P with the neighbours nb, and θ′ after the step,

        C·(θ′_P − θ_P)/Δt = Σ_plan a_nb·(θ_nb − θ_P) + Σ_vertical a_nb·(θ′_nb − θ′_P) + s.

    The coefficients a_nb in W/m³K come from the hybrid weighting in plan, and from the half-cells' resistances in
    series in depth (Patankar 1980). They depend on the level and one index only, so no array of them spans the grid.
    """

    def __init__(self, grid: Grid, levels: Levels) -> None:
        level_count, y_count, x_count = grid.shape
        super().__init__(grid, np.zeros((level_count, y_count + 2, x_count + 2)))
        self._levels = levels
        self._above_contacts = np.flatnonzero(np.diff(levels.layer))  # the levels that lie on another layer
        self._solution = np.zeros_like(self.disturbance)  # of the last step, before it was scaled for ice
        self._widths = np.diff(grid.x_edges), np.diff(grid.y_edges)

        west, east, outward_x = _plan_coefficients(grid.x_edges, levels.conductivity, levels.flow[:, 0])
        south, north, outward_y = _plan_coefficients(grid.y_edges, levels.conductivity, levels.flow[:, 1])
        self._outward = np.hstack([outward_x, outward_y]) * levels.height[:, None]  # [level, side], W/m·K
        half_resistance = levels.height / (2 * levels.conductivity)
        # W/m²K [face], from the surface to the bottom
        self.vertical_conductance = 1 / (np.append(0, half_resistance) + np.append(half_resistance, 0))
        above = self.vertical_conductance[:-1] / levels.height
        below = self.vertical_conductance[1:] / levels.height
        self._stencil = Stencil(west, east, south, north, above, below)
        self._max_plan_sum = (west + east).max(axis=1) + (south + north).max(axis=1)  # of Σ_plan a_nb, [level]

    def checkpoint(self) -> LayeredHeatSolverState:
        """The state between two blocks."""
        return LayeredHeatSolverState(disturbance=self.disturbance, boundary_heat=self.boundary_heat)

    def restore(self, state: HeatSolverState) -> None:
        """Go on from a `checkpoint`."""
        assert isinstance(state, LayeredHeatSolverState)
        self.disturbance[:] = state.disturbance
        self.boundary_heat = state.boundary_heat

    def correct_at_contacts(self, tables: FreezingTables, undisturbed: Floats, has_ice: Bools) -> None:
        """See `HeatSolver`. Materials meet only at layer boundaries here."""
        levels = self._levels
        uppers = self._above_contacts
        for upper in uppers[has_ice[uppers] | has_ice[uppers + 1]]:
            lower = upper + 1
            kirchhoff = undisturbed[upper : lower + 1, None, None] + self.disturbance[upper : lower + 1]
            jump = kirchhoff_jump(tables, levels.layer[upper], levels.layer[lower], kirchhoff)
            # The ring of boundary values stays at zero, so its corner holds the undisturbed ground's own jump.
            upward_flux = self.vertical_conductance[lower] * (jump - jump[0, 0])
            self.source[upper] += upward_flux / levels.height[upper]
            self.source[lower] -= upward_flux / levels.height[lower]

    def substeps(self, seconds: float, heat_capacity: Floats, frozen: Bools | None = None) -> int:
        """The explicit part is stable while Δt·Σ_plan a_nb ≤ C."""
        return math.ceil(seconds * float((self._max_plan_sum / heat_capacity).max()) / _STABILITY_MARGIN)

    def step(self, seconds: float, heat_capacity: Floats) -> None:
        """See `HeatSolver`."""
        loss = side_heat_loss(self.disturbance, self._outward, *self._widths)  # W, at the old temperatures
        capacity_share = heat_capacity / self._levels.heat_capacity
        inertia = heat_capacity / seconds
        step_layered(self.disturbance, self._solution, self.source, self._stencil, inertia, capacity_share)
        for end in (0, -1):  # the surface and the bottom, at the new temperatures
            loss += self.vertical_conductance[end] * float(np.vdot(self._solution[end], self.areas))
        self.boundary_heat -= loss * seconds

    def stored_heat(self) -> float:
        """See `HeatSolver`."""
        per_level = self.disturbance.reshape(len(self.disturbance), -1) @ self.areas.ravel()
        return float(per_level @ (self._levels.height * self._levels.heat_capacity))


def _plan_coefficients(edges: Floats, conductivity: Floats, flow: Floats) -> tuple[Floats, Floats, Floats]:
    """The coefficients along x or y, for each level's `conductivity` and `flow` (C_w·v along the axis).

    Returns a_nb to the cells behind and ahead, each W/m³K [level, cell], and the W/m²K [level, (low, high)] that leave
    through the grid's two sides.
    """
    nodes = nodes_with_ends(edges)
    weight_ahead = (edges - nodes[:-1]) / np.diff(nodes)
    forward, backward = face_conductances(conductivity[:, None] / np.diff(nodes), flow[:, None], weight_ahead)
    widths = np.diff(edges)
    return forward[:, :-1] / widths, backward[:, 1:] / widths, np.column_stack([backward[:, 0], forward[:, -1]])
