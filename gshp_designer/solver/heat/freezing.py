"""Ice in the grid's cells: between boreholes, and beyond their ends."""

from dataclasses import dataclass

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.physics.ground.freezing import NEVER_FREEZES, FreezingTables
from gshp_designer.project.site.ground import Ground
from gshp_designer.solver.heat.base import HeatSolver
from gshp_designer.solver.kernels.cell_ice import IceCells, freeze_cells
from gshp_designer.solver.mesh.discretisation import Levels


@dataclass(frozen=True)
class GridIceState:
    """The ice in the grid's cells."""

    excess_enthalpy: Floats  # [level, y + 2, x + 2], J/m³
    has_ice: Bools  # [level]
    ice_area: Floats  # [level], m³ of ice per metre of height


class GridIce:
    """The latent heat of the cells, by an enthalpy method that is split from the heat solver's step.

    At the Kirchhoff temperature Θ, ground holds the enthalpy C·Θ + X(Θ). The excess enthalpy X comes from the freezing
    curve, and is negative where there is ice. After each step, `freeze` keeps each cell's heat C·θ + ΔX and solves

        ΔX = φ·(X(Θ₀ + θ) − X(Θ₀))

    for the disturbance θ and the cell's excess ΔX. Here Θ₀ is the undisturbed Kirchhoff temperature, which is the
    argument `undisturbed` [level] throughout. φ is the share of the cell whose ice no borehole's shells carry.

    Attributes:
        has_ice: [level], natural frost included.
        ice_area: m³ of ice per metre of each level's height, beyond the undisturbed ground's.
    """

    def __init__(self, ground: Ground, levels: Levels, rocks: Ints, heat: HeatSolver, tables: FreezingTables) -> None:
        """`rocks` [level, y, x] numbers each cell's material in `ground.rocks`."""
        self._levels = levels
        self._heat = heat
        self._tables = tables
        self._rocks = np.pad(rocks, ((0, 0), (1, 1), (1, 1)), "edge")
        self._rocks_within_ring = np.pad(rocks, ((0, 0), (1, 1), (1, 1)), constant_values=-1)
        self._heat_capacity = np.array([rock.heat_capacity for rock in ground.rocks])
        self._grid_share = np.ones_like(heat.disturbance)  # φ
        self._excess_enthalpy = np.zeros_like(heat.disturbance)  # ΔX, J/m³
        self._counted_areas = np.broadcast_to(heat.areas, heat.disturbance.shape).copy()  # m² that count as own ice
        self.has_ice = np.zeros(len(levels.layer), bool)
        self.ice_area = np.zeros(len(levels.layer))

        can_freeze = tables.melting_point > NEVER_FREEZES
        freezing_rocks = [[rock for rock in np.unique(in_level) if can_freeze[rock]] for in_level in rocks]
        self._can_freeze = np.array([np.isin(range(len(can_freeze)), in_level) for in_level in freezing_rocks])
        self._max_melting_point = np.array(
            [tables.melting_point[in_level].max(initial=NEVER_FREEZES) for in_level in freezing_rocks]
        )
        # Fully frozen ground has an apparent heat capacity, C + dX/dΘ, below its unfrozen one.
        min_slope = (np.diff(tables.excess_enthalpy) / np.diff(tables.kirchhoff_temperature)).min(axis=1)
        capacity_share = 1 + min_slope / self._heat_capacity
        by_level = [capacity_share[in_level].min(initial=1) for in_level in freezing_rocks]
        self._frozen_heat_capacity = levels.heat_capacity * by_level

    def checkpoint(self) -> GridIceState:
        """The state between two blocks."""
        return GridIceState(excess_enthalpy=self._excess_enthalpy, has_ice=self.has_ice, ice_area=self.ice_area)

    def restore(self, state: GridIceState) -> None:
        """Go on from a `checkpoint`."""
        self._excess_enthalpy = state.excess_enthalpy
        self.has_ice = state.has_ice
        self.ice_area = state.ice_area

    @property
    def volume(self) -> float:
        """m³ of ice beyond the undisturbed ground's, without that in the neighbours' ground."""
        return float(self.ice_area @ self._levels.height)

    def share_with_shells(self, grid_share: Floats, counted: Bools) -> None:
        """Keep only the `grid_share` φ of each cell's ice. Only the `counted` cells add to the volume."""
        self._grid_share = grid_share
        self._counted_areas *= counted

    def excess_enthalpy_in(self, level: int) -> Floats:
        """The cells' excess enthalpy in J/m³ [y, x], which is negative where there is ice."""
        return np.asarray(self._excess_enthalpy[level, 1:-1, 1:-1])

    def start(self, undisturbed: Floats) -> None:
        """Give the cells the ice that their initial temperature stands for."""
        table = self._tables.excess_enthalpy
        natural = self._look_up(table, np.broadcast_to(undisturbed[:, None, None], self._excess_enthalpy.shape))
        initial = self._look_up(table, self._kirchhoff_temperature(undisturbed))
        is_cell = self._heat.areas > 0
        self._excess_enthalpy[:] = self._grid_share * (initial - natural) * is_cell
        self.freeze(undisturbed)

    def _kirchhoff_temperature(self, undisturbed: Floats) -> Floats:
        return undisturbed[:, None, None] + self._heat.disturbance

    def _look_up(self, table: Floats, kirchhoff: Floats) -> Floats:
        """One of the freezing tables [rock, knot] at the cells' Kirchhoff temperatures; zero where they are thawed."""
        values = np.zeros(kirchhoff.shape)
        frozen = kirchhoff < self._tables.melting_point[self._rocks]
        for rock in np.unique(self._rocks[frozen]):
            cells = frozen & (self._rocks == rock)
            values[cells] = np.interp(kirchhoff[cells], self._tables.kirchhoff_temperature[rock], table[rock])
        return values

    def frozen(self, undisturbed: Floats) -> Bools:
        """Which cells are below their melting point, [level, y + 2, x + 2]."""
        return np.asarray(self._kirchhoff_temperature(undisturbed) < self._tables.melting_point[self._rocks])

    def ice_content(self, undisturbed: Floats) -> Floats:
        """The ice's share of each cell's volume, [level, y, x]."""
        return self._look_up(self._tables.ice_content, self._kirchhoff_temperature(undisturbed))[:, 1:-1, 1:-1]

    def min_heat_capacity(self) -> Floats:
        """The heat capacity in J/m³K [level] that a stable step may count on."""
        return np.where(self.has_ice, self._frozen_heat_capacity, self._levels.heat_capacity)

    def freeze(self, undisturbed: Floats, minima: Floats | None = None) -> None:
        """Let the cells freeze and thaw after a step. That changes the heat solver's disturbance.

        Its `minima` [level], where they are known, save a search for the levels that begin to freeze.
        """
        level_count = len(undisturbed)
        disturbance = self._heat.disturbance.reshape(level_count, -1)
        melting_point = self._max_melting_point
        if minima is None:
            minima = np.zeros(level_count)
            thawed = np.flatnonzero((melting_point > NEVER_FREEZES) & ~self.has_ice)
            if len(thawed):
                levels = slice(thawed[0], thawed[-1] + 1)
                minima[levels] = disturbance[levels].min(axis=1)
        is_cold = self.has_ice | (undisturbed + minima < melting_point)
        if not is_cold.any():
            self.ice_area[:] = 0.0
            return
        cells = IceCells(
            disturbance=disturbance,
            excess_enthalpy=self._excess_enthalpy.reshape(level_count, -1),
            ice_share=self._grid_share.reshape(level_count, -1),
            areas=self._counted_areas.reshape(level_count, -1),
            rocks=self._rocks_within_ring.reshape(level_count, -1),
        )
        chosen = self._can_freeze & is_cold[:, None]
        has_ice, self.ice_area[:] = freeze_cells(cells, self._tables, self._heat_capacity, undisturbed, chosen)
        self.has_ice[:] = has_ice | (is_cold & (undisturbed < melting_point))

    def stored_heat(self) -> float:
        """The excess enthalpy of all cells in J, which is negative where there is ice."""
        return float(np.einsum("kji,ji->k", self._excess_enthalpy, self._heat.areas) @ self._levels.height)
