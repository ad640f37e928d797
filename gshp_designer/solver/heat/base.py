"""The equation for heat on the 3D grid, and what the rest of the solver asks of a scheme for it.

The unknown is the disturbance θ = Θ − Θ₀: the Kirchhoff temperature Θ = ∫k·dT/k_unfrozen, less that of the
undisturbed ground. In unfrozen ground it is simply the change of temperature. It obeys

    C·∂θ/∂t + ∂X/∂t = ∇·(k·∇θ) − C_w·v·∇θ + s,

with the unfrozen heat capacity C and conductivity k, the Darcy velocity v, and the boreholes' source s. Ice changes
only the excess enthalpy X. A `HeatSolver` steps the equation without X, and `freezing.GridIce` then divides each
cell's heat between θ and X.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.solver.kernels.cells import gather
from gshp_designer.solver.mesh.grid import Grid


@dataclass(frozen=True)
class HeatSolverState:
    """What the states of all heat solvers share."""

    boundary_heat: float  # J that have entered through the surface, the bottom and the sides


class HeatSolver(ABC):
    """A finite-volume scheme that steps the disturbance.

    `disturbance` is θ in K, as [level, y + 2, x + 2]: each level has a ring of boundary values around its cells.
    """

    def __init__(self, grid: Grid, disturbance: Floats) -> None:
        self.disturbance = disturbance
        self.boundary_heat = 0.0  # J that have entered through the surface, the bottom and the sides
        self.well_heat = 0.0  # J that have entered through wells
        self.gross_heat = 0.0  # J that wells, rivers, edges and surface covers have moved in either direction
        self.areas = np.pad(grid.plan_areas, 1)  # m² [y + 2, x + 2], zero in the ring

    def read(self, rows: slice, stencils: tuple[Ints, Floats]) -> Floats:
        """The disturbance in K [row, point] in the levels `rows`, at the points that have these `Grid.stencils`."""
        return gather(self.disturbance[rows], *stencils)

    @abstractmethod
    def set_sources(self, rows: slice, stencils: tuple[Ints, Floats], power: Floats) -> None:
        """Replace the sources by `power` [row, point], in W/m³ of one uniform cell, spread over the `stencils`."""

    @abstractmethod
    def checkpoint(self) -> HeatSolverState:
        """The state between two blocks."""

    @abstractmethod
    def restore(self, state: HeatSolverState) -> None:
        """Go on from a `checkpoint` of the same kind of solver."""

    @abstractmethod
    def surface_resistance(self) -> Floats:
        """m²K/W [y, x] from the boundary above the grid to the centres of the top level."""

    @abstractmethod
    def set_surface_resistance(self, resistance: Floats) -> None:
        """Replace the `surface_resistance`."""

    @abstractmethod
    def set_surface_disturbance(self, disturbance: Floats) -> None:
        """Hold the boundary above the grid at these K [y, x]."""

    @abstractmethod
    def correct_at_contacts(self, tables: FreezingTables, undisturbed: Floats, has_ice: Bools) -> None:
        """Add sources for the next step that keep the temperature continuous where two materials meet.

        Below the melting point, each material has its own Kirchhoff temperature for one true temperature. That jump
        must drive no flux. `undisturbed` is the undisturbed Kirchhoff temperature; it and `has_ice` are [level].
        """

    @abstractmethod
    def substeps(self, seconds: float, heat_capacity: Floats, frozen: Bools | None = None) -> int:
        """How many steps keep `seconds` stable and accurate.

        `heat_capacity` is as for `step`, and `frozen` marks the cells with ice, in the shape of `disturbance`.
        """

    @abstractmethod
    def step(self, seconds: float, heat_capacity: Floats) -> None:
        """Take one step. `heat_capacity` in J/m³K [level] is the layer's, lowered as far as ice may lower a cell's.

        The step is solved with that capacity, and its change is then scaled to the unfrozen one. It thus conserves
        heat, and stays stable once the ice is taken into account.
        """

    def level_minima(self) -> Floats | None:
        """The minimum disturbance in K [level] after the last step, if the scheme knows it without a search."""
        return None

    @abstractmethod
    def stored_heat(self) -> float:
        """The heat in the cells beyond the undisturbed ground's, Σ C·V·θ in J. The ice's is not counted."""
