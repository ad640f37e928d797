"""Follows the ice in one layer on a `NestedGrid`, which lies in the layer's most frozen level."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from gshp_designer.arrays import Bools, Floats, Singles
from gshp_designer.project.base.dates import HOUR
from gshp_designer.solver.borehole.radial import ICE_RADIUS
from gshp_designer.solver.ice.lattice import sample_level
from gshp_designer.solver.ice.nested_grid import NestedGrid
from gshp_designer.solver.ice.solution import Solution
from gshp_designer.solver.kernels.cell_ice import kirchhoff_jump
from gshp_designer.solver.mesh.grid import centres

if TYPE_CHECKING:
    from gshp_designer.solver.heat.general import GeneralHeatSolver

_MORE_FROZEN = 1.04  # how many times as much ice another level must hold before the nested grid moves there
_STEADY_CHANGE = 5e-4  # the share of its distance from the melting point by which a steady level changes in a day


@dataclass(frozen=True)
class FrozenLayerState:
    """The nested grid of one layer. Its first two arrays are None while there is no ice to follow."""

    row: int  # the row of segments that it follows
    enthalpy: Singles | None  # `NestedGrid.enthalpy`
    own_ice: Bools | None  # `NestedGrid.own_ice`
    disturbance_hours: Floats  # [(above, own, below), y + 2, x + 2], K·h in the solver's levels since the last step
    undisturbed_hours: Floats  # [level], the same of the undisturbed Kirchhoff temperature


class FrozenLayer:
    """Adjacent `rows` of segments with the same rocks, and the nested grid that follows one of them while it has ice.

    The nested grid `start`s from the solver's enthalpy, and from then on steps by itself under the solver's loads.
    """

    def __init__(self, solution: Solution, rows: slice) -> None:
        self.rows = rows
        self.is_active = False  # whether there is ice to follow
        self._solution = solution
        self._row = -1
        self._nested: NestedGrid | None = None  # kept through a thaw
        self._present = np.zeros(0, bool)  # [running borehole]: those that the nested grid measures from
        self._flow = np.zeros(0)  # that the nested grid has, as for `NestedGrid.set_flow`
        self._flow_version: int | None = None
        level_count, *plan = solution.on_grid.heat.disturbance.shape
        self._disturbance_hours = np.zeros((3, *plan))
        self._undisturbed_hours = np.zeros(level_count)
        on_grid = solution.on_grid
        levels = slice(solution.level_of(rows.start), solution.level_of(rows.stop))
        by_day = on_grid.undisturbed_kirchhoff.table[:, levels]
        margin = by_day.min(axis=0) - on_grid.tables.melting_point[on_grid.rocks[levels.start]].max()
        self._is_steady = np.abs(np.diff(by_day, axis=0)).max(axis=0, initial=0) <= _STEADY_CHANGE * margin  # [row]

    def checkpoint(self) -> FrozenLayerState:
        """The state between two blocks."""
        nested = self._nested if self.is_active else None
        return FrozenLayerState(
            row=self._row,
            enthalpy=nested.enthalpy if nested else None,
            own_ice=nested.own_ice if nested else None,
            disturbance_hours=self._disturbance_hours,
            undisturbed_hours=self._undisturbed_hours,
        )

    def restore(self, state: FrozenLayerState) -> None:
        """Go on from a `checkpoint`."""
        self._row = state.row
        self._disturbance_hours = state.disturbance_hours
        self._undisturbed_hours = state.undisturbed_hours
        self.is_active = state.enthalpy is not None
        if self.is_active:
            nested = self._move_to(state.row)
            nested.enthalpy[:] = state.enthalpy
            nested.own_ice[:] = state.own_ice

    def start(self, ice: Floats) -> None:
        """Begin to follow the layer's row with the most `ice` [row], from the solver's present state."""
        row = self._most_frozen_row(ice)
        nested = self._move_to(row)
        self._disturbance_hours[:] = 0
        self._undisturbed_hours[:] = 0
        nested.enthalpy[:] = 0
        nested.own_ice[:] = self._add_solver_enthalpy(nested, row, sign=1)
        self.is_active = True

    def stop(self) -> None:
        """Stop following, since the ice has melted."""
        self.is_active = False

    @property
    def creeping_radius(self) -> float:
        """The radius in m from which the ice can only creep, since no ground is left to freeze between the boreholes.

        In a level that feels the seasons, there is none.
        """
        assert self._nested
        return self._nested.closing_radius if self._is_steady[self._row - self.rows.start] else math.inf

    def should_move(self, ice: Floats) -> bool:
        """Whether another of the layer's rows has clearly more `ice` [row] than the present one."""
        return bool(ice[self._most_frozen_row(ice)] > _MORE_FROZEN * ice[self._row])

    def move(self, ice: Floats) -> None:
        """Move to the layer's row with the most `ice` [row].

        The nested grid gains the difference between the solver's two rows, and so keeps the shape that its ice has
        taken. Tilted boreholes pass every row elsewhere, so with them it starts anew.
        """
        if self._solution.segments.axes.any_tilted:
            self.start(ice)
        elif self._nested:
            row = self._most_frozen_row(ice)
            self._add_solver_enthalpy(self._nested, self._row, sign=-1)
            self._add_solver_enthalpy(self._move_to(row), row, sign=1)

    def add_hours(self, hours: int) -> None:
        """Add the solver's last step of `hours` to those that the next step of the nested grid will cover.

        A thin level exchanges so much heat with the adjacent ones that the last day must not stand in for the others.
        """
        on_grid = self._solution.on_grid
        disturbance = on_grid.heat.disturbance
        level = self._solution.level_of(self._row)
        first = max(level - 1, 0)
        levels = disturbance[first : level + 2]
        self._disturbance_hours[first - level + 1 :][: len(levels)] += hours * levels
        if level == 0 and on_grid.surface_covers:
            self._disturbance_hours[0, 1:-1, 1:-1] += hours * on_grid.surface_covers.surface_change(on_grid.hour)
        self._undisturbed_hours += hours * on_grid.undisturbed_kirchhoff.at(on_grid.hour)

    def prepare_step(self, hours: int, q_wall: Floats) -> Callable[[], float]:
        """The step through the solver's last `hours`, with their mean `q_wall` [row, borehole] in W/m.

        It holds a copy of what it needs of the solver, and returns how far the own ice then reaches from the nearest
        borehole's axis, in m.
        """
        assert self._nested
        on_grid = self._solution.on_grid
        level = self._solution.level_of(self._row)
        seconds = hours * HOUR
        self._update_flow(self._nested, level)
        undisturbed = on_grid.undisturbed_kirchhoff.at(on_grid.hour)
        natural_warming = undisturbed[level] - on_grid.undisturbed_kirchhoff.at(on_grid.hour - hours)[level]
        gain = self._vertical_gain(level, self._undisturbed_hours / hours, self._disturbance_hours / hours)
        gain += natural_warming / seconds
        self._disturbance_hours[:] = 0
        self._undisturbed_hours[:] = 0
        on_parent = np.array([undisturbed[level] + on_grid.heat.disturbance[level], gain], np.float32)
        per_height = (q_wall[self._row] * self._length_per_height(self._row))[self._solution.ownership.running]
        return partial(self._nested.step, seconds, on_parent, per_height)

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
            self._flow = np.zeros(0)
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
        heat = on_grid.general
        version = heat.flow_version if heat else 0
        if version == self._flow_version:
            return
        self._flow_version = version
        if heat:
            # Within one of the solver's cells, the flow along an axis changes only along that axis.
            row, column = nested.parent_cells
            y_centres, x_centres = centres(on_grid.grid.y_edges), centres(on_grid.grid.x_edges)
            along_x = _flow_on_lattice(heat, level, nested.x, y_centres)[row.ravel(), :, 0]
            along_y = _flow_on_lattice(heat, level, x_centres, nested.y)[:, column.ravel(), 1]
            flow = np.array([along_x, along_y])
        else:
            flow = on_grid.levels.flow[level, :, None, None]
        if not np.array_equal(flow, self._flow):
            nested.set_flow(flow)
            self._flow = flow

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

    def _vertical_gain(self, level: int, undisturbed: Floats, disturbance: Floats) -> Floats:
        """The K/s [y + 2, x + 2] that a level gains from the ones above and below, as the solver's grid has it.

        `undisturbed` is [level], and `disturbance` [(above, own, below), y + 2, x + 2].
        """
        on_grid = self._solution.on_grid
        layer = on_grid.levels.layer
        gain = np.zeros(disturbance.shape[1:])
        for side, rate in ((-1, self._rate_from_above), (1, self._rate_from_below)):
            other = level + side
            difference = disturbance[1 + side] - disturbance[1]
            both = [level, other]
            if 0 <= other < len(layer) and layer[other] != layer[level] and self._solution.grid_ice.has_ice[both].any():
                # The corner cell is undisturbed, so its jump belongs to the undisturbed ground.
                kirchhoff_temperatures = undisturbed[both, None, None] + disturbance[[1, 1 + side]]
                jump = kirchhoff_jump(on_grid.tables, layer[level], layer[other], kirchhoff_temperatures)
                difference += jump - jump[0, 0]
            gain += rate * difference
        return gain

    def _add_solver_enthalpy(self, nested: NestedGrid, row: int, sign: float) -> Bools:
        """Add the enthalpy that the solver holds in a row to the nested grid, or with a `sign` of −1 take it away.

        Returns the nested grid's cells [y, x] in which the shells of own boreholes hold ice.
        """
        solution = self._solution
        segments = solution.segments
        present = np.flatnonzero(segments.height_fraction[row])
        distance, nearest = nested.nearest_of(segments.points_in(row)[present])
        kirchhoff_temperature = sample_level(solution.temperature_in(row), nested.x, nested.y)

        # Each shell's excess enthalpy goes to the cells in its ring, as a density in J/m³.
        by_shell = solution.wall_ice.excess_enthalpy[:, row]  # [shell, borehole], J/m
        ice_area = solution.wall_ice.ice_area[:, row]
        in_shells = distance < ICE_RADIUS * solution.on_grid.grid.cell_width
        borehole = present[nearest[in_shells]]
        from_axis = distance[in_shells]
        node_radii = solution.shells.node_radii
        edges = np.sqrt(node_radii[:, 1:-1] * node_radii[:, :-2])
        # One search serves all boreholes, with their edges laid end to end.
        offsets = 2 * edges.max() * np.arange(len(edges))
        shell = np.searchsorted((edges + offsets[:, None]).ravel(), from_axis + offsets[borehole]) % edges.shape[1]
        shell_density = by_shell / np.where(ice_area > 0, ice_area, np.inf)
        density = shell_density[shell, borehole] * segments.height_fraction[row, borehole]
        density[from_axis <= segments.radius[borehole]] = 0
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


def _flow_on_lattice(heat: "GeneralHeatSolver", level: int, x: Floats, y: Floats) -> Floats:
    """C_w·v in W/m²K [y, x, (x, y)] in one level, at all points with these `x` and `y`."""
    points = np.dstack(np.meshgrid(x, y))
    return heat.flow_at(slice(level, level + 1), points.reshape(1, -1, 2)).reshape(points.shape)
