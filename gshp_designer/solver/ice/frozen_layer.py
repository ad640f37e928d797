"""Follows the ice in one layer on a `NestedGrid`, which lies in the layer's most frozen level."""

from dataclasses import dataclass

import numpy as np
import scipy

from gshp_designer.arrays import Bools, Floats
from gshp_designer.project.base.dates import HOUR
from gshp_designer.solver.borehole.radial import ICE_RADIUS
from gshp_designer.solver.heat.general import GeneralHeatSolver
from gshp_designer.solver.ice.nested_grid import NestedGrid
from gshp_designer.solver.ice.solution import Solution
from gshp_designer.solver.kernels.cell_ice import kirchhoff_jump
from gshp_designer.solver.kernels.isotherms import sample_level

_MORE_FROZEN = 1.04  # how many times as much ice another level must hold before the nested grid moves there


@dataclass(frozen=True)
class FrozenLayerState:
    """The nested grid of one layer. Its arrays are None while there is no ice to follow."""

    row: int  # the row of segments that it follows
    enthalpy: Floats | None  # `NestedGrid.enthalpy`
    own_ice: Bools | None  # `NestedGrid.own_ice`


class FrozenLayer:
    """Adjacent `rows` of segments with the same rocks, and the nested grid that follows one of them while it has ice.

    The nested grid `start`s from the solver's enthalpy, and from then on `step`s by itself under the solver's loads.
    """

    def __init__(self, solution: Solution, rows: slice) -> None:
        self.rows = rows
        self.is_active = False  # whether there is ice to follow
        self._solution = solution
        self._row = -1
        self._nested: NestedGrid | None = None  # kept through a thaw
        self._present = np.zeros(0, bool)  # [running borehole]: those that the nested grid measures from
        self._flow_version: int | None = None  # of the flow that the nested grid has

    def checkpoint(self) -> FrozenLayerState:
        """The state between two blocks."""
        if self._nested is None or not self.is_active:
            return FrozenLayerState(row=self._row, enthalpy=None, own_ice=None)
        return FrozenLayerState(row=self._row, enthalpy=self._nested.enthalpy, own_ice=self._nested.own_ice)

    def restore(self, state: FrozenLayerState) -> None:
        """Go on from a `checkpoint`."""
        self._row = state.row
        self.is_active = state.enthalpy is not None
        if self.is_active:
            nested = self._move_to(state.row)
            nested.enthalpy[:] = state.enthalpy
            nested.own_ice[:] = state.own_ice

    def start(self, ice: Floats) -> None:
        """Begin to follow the layer's row with the most `ice` [row], from the solver's present state."""
        row = self._most_frozen_row(ice)
        nested = self._move_to(row)
        nested.enthalpy[:] = 0
        nested.own_ice[:] = self._add_solver_enthalpy(nested, row, sign=1)
        self.is_active = True

    def stop(self) -> None:
        """Stop following, since the ice has melted."""
        self.is_active = False

    def follow_most_frozen(self, ice: Floats) -> None:
        """Move to the layer's row with the most `ice` [row], if that has clearly more than the present one.

        The nested grid gains the difference between the solver's two rows, and so keeps the shape that its ice has
        taken. Tilted boreholes pass every row elsewhere, so with them it starts anew.
        """
        row = self._most_frozen_row(ice)
        if ice[row] <= _MORE_FROZEN * ice[self._row]:
            return
        if self._solution.segments.axes.any_tilted:
            self.start(ice)
        elif self._nested:
            self._add_solver_enthalpy(self._nested, self._row, sign=-1)
            self._add_solver_enthalpy(self._move_to(row), row, sign=1)

    def step(self, hours: int, q_wall: Floats) -> float:
        """Follow the solver's last `hours`, with their mean `q_wall` [row, borehole] in W/m.

        Returns how far the own ice then reaches from the nearest borehole's axis, in m.
        """
        assert self._nested
        on_grid = self._solution.on_grid
        level = self._solution.level_of(self._row)
        seconds = hours * HOUR
        self._update_flow(self._nested, level)
        undisturbed = on_grid.undisturbed_kirchhoff.at(on_grid.hour)
        natural_warming = undisturbed[level] - on_grid.undisturbed_kirchhoff.at(on_grid.hour - hours)[level]
        gain = self._vertical_gain(level, undisturbed) + natural_warming / seconds
        per_height = (q_wall[self._row] * self._length_per_height(self._row))[self._solution.ownership.running]
        return self._nested.step(seconds, undisturbed[level] + on_grid.heat.disturbance[level], gain, per_height)

    def _most_frozen_row(self, ice: Floats) -> int:
        return int(self.rows.start + ice[self.rows].argmax())

    def _length_per_height(self, row: int) -> Floats:
        """The metres of each borehole per metre of the row's height."""
        segments = self._solution.segments
        return np.asarray(segments.height_fraction[row] / segments.direction[:, 2])

    def _move_to(self, row: int) -> NestedGrid:
        """Fit the nested grid to a row, or make a new one where the boreholes' positions differ."""
        solution = self._solution
        on_grid = solution.on_grid
        segments = solution.segments
        running = solution.ownership.running
        level = solution.level_of(row)
        if self._nested is None or (segments.axes.any_tilted and row != self._row):
            self._nested = NestedGrid(
                on_grid.grid,
                solution.shells.materials.rocks,
                on_grid.tables,
                rock=on_grid.rocks[level],
                axes=segments.points_in(row)[running],
                radii=segments.radius[running],
            )
            self._present = np.zeros(0, bool)
        present = segments.height_fraction[row, running] > 0
        if not np.array_equal(present, self._present):
            # A level cuts a tilted borehole's ice as an ellipse, which is taken for a circle of the same area.
            scale = np.sqrt(segments.direction[running, 2])
            self._nested.set_boreholes(present, solution.ownership.own[running], scale)
            self._present = present
        self._row = row
        self._flow_version = None
        self._rate_from_above = self._exchange_rate(level, level - 1)
        self._rate_from_below = self._exchange_rate(level, level + 1)
        return self._nested

    def _update_flow(self, nested: NestedGrid, level: int) -> None:
        """Give the nested grid the groundwater flow of its level, unless it has that already."""
        on_grid = self._solution.on_grid
        heat = on_grid.heat
        if isinstance(heat, GeneralHeatSolver):
            if heat.flow_version != self._flow_version:
                flow = heat.flow_at(slice(level, level + 1), nested.centres.reshape(1, -1, 2))
                nested.set_flow(flow.reshape(nested.centres.shape))
                self._flow_version = heat.flow_version
        elif self._flow_version is None:
            nested.set_flow(on_grid.levels.flow[level])
            self._flow_version = 0

    def _exchange_rate(self, level: int, other: int) -> Floats:
        """The K/s [y + 2, x + 2] that a level gains per K by which the adjacent `other` is warmer.

        Beyond the top and the bottom level, the other is the grid's boundary.
        """
        on_grid = self._solution.on_grid
        if on_grid.grid.is_slab:
            return np.zeros(on_grid.heat.disturbance.shape[1:])
        rocks = self._solution.shells.materials.rocks
        heights = on_grid.levels.height
        resistivity = np.array([1 / rock.conductivities[2] for rock in rocks])
        capacity = np.array([rock.heat_capacity for rock in rocks])[on_grid.rocks[level]] * heights[level]  # J/m²K
        resistance = resistivity[on_grid.rocks[level]] * heights[level] / 2  # m²K/W
        if 0 <= other < len(heights):
            resistance += resistivity[on_grid.rocks[other]] * heights[other] / 2
        return np.pad(1 / (resistance * capacity), 1)

    def _vertical_gain(self, level: int, undisturbed: Floats) -> Floats:
        """The K/s [y + 2, x + 2] that a level gains from the ones above and below, as the solver's grid has it."""
        on_grid = self._solution.on_grid
        disturbance = on_grid.heat.disturbance
        layer = on_grid.levels.layer
        gain = -(self._rate_from_above + self._rate_from_below) * disturbance[level]
        for other, rate in ((level - 1, self._rate_from_above), (level + 1, self._rate_from_below)):
            if other < 0 and on_grid.surface_covers:
                gain += rate * np.pad(on_grid.surface_covers.surface_change(on_grid.hour), 1)
            elif 0 <= other < len(disturbance):
                gain += rate * disturbance[other]
                both = [level, other]
                if layer[other] != layer[level] and self._solution.grid_ice.has_ice[both].any():
                    # The corner cell is undisturbed, so its jump belongs to the undisturbed ground.
                    kirchhoff_temperatures = undisturbed[both, None, None] + disturbance[both]
                    jump = kirchhoff_jump(on_grid.tables, layer[level], layer[other], kirchhoff_temperatures)
                    gain += rate * (jump - jump[0, 0])
        return np.asarray(gain)

    def _add_solver_enthalpy(self, nested: NestedGrid, row: int, sign: float) -> Bools:
        """Add the enthalpy that the solver holds in a row to the nested grid, or with a `sign` of −1 take it away.

        Returns the nested grid's cells [y, x] in which the shells of own boreholes hold ice.
        """
        solution = self._solution
        segments = solution.segments
        present = np.flatnonzero(segments.height_fraction[row])
        distance, nearest = scipy.spatial.KDTree(segments.points_in(row)[present]).query(nested.centres)
        nearest = present[nearest]
        kirchhoff_temperature = np.empty(distance.shape)
        sample_level(solution.temperature_in(row), nested.x, nested.y, nearest, kirchhoff_temperature)

        # Each shell's excess enthalpy goes to the cells in its ring, as a density in J/m³.
        by_shell = solution.wall_ice.excess_enthalpy[:, row]  # [shell, borehole], J/m
        ice_area = solution.wall_ice.ice_area[:, row]
        in_shells = distance < ICE_RADIUS * solution.on_grid.grid.cell_width
        borehole = nearest[in_shells]
        node_radii = solution.shells.node_radii
        squared_edges = node_radii[:, 1:-1] * node_radii[:, :-2]
        shell = (distance[in_shells, None] ** 2 > squared_edges[borehole]).sum(axis=1)
        shell_density = by_shell / np.where(ice_area > 0, ice_area, np.inf)
        density = shell_density[shell, borehole] * segments.height_fraction[row, borehole]
        density[distance[in_shells] <= segments.radius[borehole]] = 0
        excess_enthalpy = solution.grid_ice.excess_enthalpy_in(solution.level_of(row))[nested.parent_cells]
        excess_enthalpy[in_shells] += density
        nested.enthalpy += sign * (kirchhoff_temperature + excess_enthalpy / nested.heat_capacity)

        # What rings thinner than a cell have missed goes to the wall.
        placed = np.bincount(borehole, density * nested.areas[in_shells], len(segments.radius))
        missed = by_shell.sum(axis=0) * self._length_per_height(row) - placed
        nested.add_at_walls(sign * missed[solution.ownership.running])

        own_ice = np.zeros(distance.shape, bool)
        own_ice[in_shells] = (density < 0) & solution.ownership.own[borehole]
        return own_ice
