"""The ground that carries water, in finite volumes: a network of nodes, and links between them.

A node is a cell that conducts water. Its head h is in m above the regional plane, the water table that the regional
gradient alone would give. A link of the conductance c (m²/s) carries

    Q = c·(h_behind − h_ahead + d)    in m³/s,    with 1/c = Σ δ/(K·A) over the two cells' halves.

The driving head d holds what h leaves out: the regional gradient, and the level of any fixed head or river at the
link's end. With the matrix D that takes the difference of heads along each link, the nodes' balance is

    S·dh/dt + Dᵀ·Q = recharge + wells,

where S is each node's storage in m².
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.project.plant.wells import Well
from gshp_designer.project.site.ground import Edges, Ground
from gshp_designer.project.site.groundwater import Groundwater, River
from gshp_designer.solver.groundwater.multigrid import network_of
from gshp_designer.solver.heat.coefficients import X, Y, Z
from gshp_designer.solver.kernels.networks import Network
from gshp_designer.solver.mesh.discretisation import rocks_in
from gshp_designer.solver.mesh.grid import Grid, centres
from gshp_designer.solver.stopping import stop_if_asked

TIGHT = -1
"""In place of a node's number, for a cell that carries no water."""

RIVER = 3
"""In place of an axis, for a link to a river."""

BEHIND, AHEAD = range(2)
"""The ends of a link."""

_FIXED_HEAD = -2  # in place of a node's number, beyond a side of the grid
_TIGHT_SHARE = 1e-8  # of the highest hydraulic conductivity
_AQUITARD_SHARE = 0.01  # of the highest hydraulic conductivity under the same point, or of
_GOOD_AQUIFER = 1e-4  # m/s
_PADDING_GROWTH = 1.35
_MAX_PADDING = 1e7  # m


class Links(NamedTuple):
    """The links of the network. Arrays are [link]. One to a fixed head or a river has its node at both ends."""

    axis: NDArray[np.int8]
    ends: NDArray[np.int32]  # [(behind, ahead), link]: the nodes
    resistance: Floats  # [(behind, ahead), link]: δ/(K·A) in s/m²; zero at an end that is no cell
    driving_head: Floats  # d, m
    regional_head: Floats  # m: the regional gradient's part of d
    face: NDArray[np.int32]  # its face in the heat grid's flat arrays, or −1; for a river, the river's number


class Aquifer:
    """The network of a site. Its grid is the heat grid inside coarse cells, as heads reach much further than heat.

    Attributes:
        padding: how many cells are added, as [(x, y)][(low, high)].
        node_positions: the coordinates along x and y at which the heads hold, m.
        saturated_height: m [level] of ground that may carry water, below the natural water table.
        conductivity: the hydraulic conductivity K in m/s, [axis, level, y, x].
        node: each cell's node or `TIGHT`, [level, y, x].
        cells: the reverse of that: the indices (level, y, x), each [node]. `node_levels` is the first of them.
        levels: those that have nodes.
        heat_cell: [node], its flat index in the heat solver's padded grid, or −1 outside it.
        nearest_heat_cell: [node], the flat index of the nearest cell of the heat grid, without padding.
        is_top_aquifer: [level, y, x], the cells of the uppermost aquifer.
        top_node: [y, x], the highest node of that aquifer, or `TIGHT`.
        storage: S in m² [node].
        recharge: m³/s [node].
        difference: D as [link, node].
        outward: [link], 1 or −1 where a positive flow leaves or enters the ground, and 0 between two cells.
    """

    def __init__(
        self, ground: Ground, water: Groundwater, wells: Sequence[Well], base: float, heat_grid: Grid, seconds: float
    ) -> None:
        """The last layer carries water down to the depth `base` (m). The run lasts `seconds`."""
        stop_if_asked()
        self._water = water
        self.grid, self.padding = _padded(heat_grid, ground.edges, _reach(ground, water, wells, heat_grid, seconds))
        grid = self.grid
        self.node_positions = _node_positions(grid.x_edges), _node_positions(grid.y_edges)
        rocks = rocks_in(ground, grid)
        deepest = max([base, *(zone.bottom for zone in ground.zones if zone.hydraulic_conductivity)])
        self.saturated_height = np.diff(np.clip(grid.z_edges, water.water_table_depth, deepest))
        # A zone may reach below the last layer's aquifer without deepening it.
        is_zone = rocks >= len(ground.layers)
        carries_water = (self.saturated_height > 0)[:, None, None] & ((grid.z_edges[:-1, None, None] < base) | is_zone)
        by_rock = np.array([rock.hydraulic_conductivities for rock in ground.rocks]).T
        self.conductivity = by_rock[:, rocks] * carries_water

        is_node = self.conductivity[X] > _TIGHT_SHARE * self.conductivity[X].max()
        self.node = np.where(is_node, np.cumsum(is_node).reshape(is_node.shape) - 1, TIGHT)
        self.cells = np.nonzero(is_node)
        self.node_levels = self.cells[0]
        self.count = len(self.node_levels)
        first_level = int(self.node_levels.min(initial=grid.shape[0]))
        self.levels = slice(first_level, int(self.node_levels.max(initial=-1)) + 1)
        self._heat_shape = tuple(count + 2 for count in heat_grid.shape)
        self.heat_cell, self.nearest_heat_cell = self._locate_in(heat_grid)
        self.is_top_aquifer, self.top_node = self._find_top_aquifer(is_node)
        self.storage = self._storage(ground, rocks)
        self.recharge = np.zeros(self.count)
        has_aquifer = self.top_node >= 0
        self.recharge[self.top_node[has_aquifer]] = water.recharge * grid.plan_areas[has_aquifer]

        self.links = links = self._all_links(ground.edges)
        is_cell = links.resistance > 0
        self.outward = is_cell[BEHIND].astype(np.int8) - is_cell[AHEAD]
        signs = (is_cell.T * np.array([1.0, -1.0])).ravel()
        row_starts = np.arange(0, len(signs) + 1, 2, dtype=np.int32)
        self.difference = csr_array((signs, links.ends.T.ravel(), row_starts), (len(links.axis), self.count))
        self._links_on_faces = np.flatnonzero((links.axis != RIVER) & (links.face >= 0))
        on_faces = links.axis[self._links_on_faces], links.face[self._links_on_faces]
        self._faces = np.ravel_multi_index(on_faces, (3, math.prod(self._heat_shape)))  # of those links, flat

    def _all_links(self, edges: Edges) -> Links:
        groups = [self._links_along(axis, edges) for axis in (X, Y, Z)]
        groups += [self._links_to(river, number) for number, river in enumerate(self._water.rivers)]
        return Links(*(np.concatenate(parts, axis=-1) for parts in zip(*groups, strict=True)))

    def _locate_in(self, heat_grid: Grid) -> tuple[Ints, Ints]:
        """`heat_cell` and `nearest_heat_cell`."""
        level, y, x = self.cells
        y = y - self.padding[Y][0]
        x = x - self.padding[X][0]
        inside = (y >= 0) & (y < heat_grid.shape[1]) & (x >= 0) & (x < heat_grid.shape[2])
        in_padded = np.ravel_multi_index((level + 1, y + 1, x + 1), self._heat_shape, "clip")
        return np.where(inside, in_padded, -1), np.ravel_multi_index((level, y, x), heat_grid.shape, "clip")

    def _find_top_aquifer(self, is_node: Bools) -> tuple[Bools, Ints]:
        """`is_top_aquifer` and `top_node`. That aquifer lies under any aquitard at the top, and ends on the next."""
        along_x = self.conductivity[X]
        is_aquifer = is_node & (along_x >= _AQUITARD_SHARE * np.minimum(along_x.max(axis=0), _GOOD_AQUIFER))
        has_begun = np.cumsum(is_aquifer, axis=0) > 0
        has_ended = np.cumsum(has_begun & ~is_aquifer, axis=0) > 0
        return is_aquifer & ~has_ended, np.take_along_axis(self.node, is_aquifer.argmax(axis=0)[None], axis=0)[0]

    @property
    def water_table_level(self) -> int:
        """The highest level that is saturated."""
        return int(np.argmax(self.saturated_height > 0))

    def _storage(self, ground: Ground, rocks: Ints) -> Floats:
        """S = S_s·V, plus the specific yield × the area at an unconfined water table. Steady flow has none."""
        water = self._water
        if water.regime == "steady":
            return np.zeros(self.count)
        specific_storage = np.array([rock.specific_storage for rock in ground.rocks])[rocks]
        per_area = specific_storage * self.saturated_height[:, None, None]
        if water.aquifer == "unconfined" and water.water_table_depth >= self.grid.z_edges[0] - 1e-9:
            yields = [rock.porosity if rock.specific_yield is None else rock.specific_yield for rock in ground.rocks]
            per_area[self.water_table_level] += np.array(yields)[rocks[self.water_table_level]]
        return np.asarray((per_area * self.grid.plan_areas)[self.cells])

    def _half_cells(self, axis: int) -> tuple[Floats, Floats]:
        """The distances δ in m from each node to its two faces along an axis, and their resistances δ/(K·A).

        Both are [(towards ahead, towards behind), level + 2, y + 2, x + 2], with zeros around the grid.
        """
        grid = self.grid
        sizes = np.broadcast_arrays(
            np.diff(grid.x_edges), np.diff(grid.y_edges)[:, None], self.saturated_height[:, None, None]
        )
        if axis == Z:
            towards_behind = sizes[Z] / 2
        else:
            edges = (grid.x_edges, grid.y_edges)[axis]
            offsets = self.node_positions[axis] - edges[:-1]
            towards_behind = np.broadcast_to(offsets if axis == X else offsets[:, None], grid.shape)
        distances = np.pad([sizes[axis] - towards_behind, towards_behind], [(0, 0), (1, 1), (1, 1), (1, 1)])
        conductivity_times_volume = np.where(self.node >= 0, self.conductivity[axis] * np.prod(sizes, axis=0), np.inf)
        return distances, distances * np.pad(sizes[axis] / conductivity_times_volume, 1)

    def _links_along(self, axis: int, edges: Edges) -> Links:
        """The links between neighbouring nodes along an axis, and from nodes to the fixed heads at its ends."""
        stop_if_asked()
        dimension = 2 - axis  # of arrays [level, y, x]
        node = np.pad(self.node, 1, constant_values=TIGHT)
        fixed_head = np.zeros(node.shape)
        if axis != Z:
            for end, edge in zip((0, -1), edges.by_axis[axis], strict=True):
                if edge is None or edge.water == "fixed_head":  # without an edge, the far field is undisturbed
                    np.moveaxis(node, dimension, 0)[end] = _FIXED_HEAD
                    np.moveaxis(fixed_head, dimension, 0)[end] = edge.level if edge else 0
        node_ahead = np.roll(node, -1, dimension)
        behind = np.nonzero((np.maximum(node, node_ahead) >= 0) & (node != TIGHT) & (node_ahead != TIGHT))
        ahead = tuple(index + 1 if number == dimension else index for number, index in enumerate(behind))
        ends = np.array([node[behind], node[ahead]])

        distances, resistances = self._half_cells(axis)
        gradient = [*self.grid.frame.rotate_to_grid(np.array(self._water.gradient)), 0][axis]
        regional_head = gradient * (distances[0][behind] + distances[1][ahead])
        # A face of the heat grid has the index of the cell behind it, which may be a boundary cell along this axis.
        in_heat_grid = np.array(behind) - [[0], [self.padding[Y][0]], [self.padding[X][0]]]
        lowest = np.where(np.arange(3) == dimension, 0, 1)[:, None]
        inside = ((in_heat_grid >= lowest) & (in_heat_grid < np.array(self._heat_shape)[:, None] - 1)).all(axis=0)
        face = np.ravel_multi_index(tuple(in_heat_grid), self._heat_shape, "clip")
        return Links(
            axis=np.full(len(inside), axis, np.int8),
            ends=np.where(ends >= 0, ends, ends[::-1]).astype(np.int32),
            resistance=np.array([resistances[0][behind], resistances[1][ahead]]),
            driving_head=regional_head + fixed_head[behind] - fixed_head[ahead],
            regional_head=regional_head,
            face=np.where(inside, face, -1).astype(np.int32),
        )

    def _links_to(self, river: River, number: int) -> Links:
        """The links from the top nodes under a river's bed to the river, with c = leakance × the area under it."""
        import shapely  # slow to import, and most projects have no river

        grid = self.grid
        course = shapely.LineString(grid.frame.to_grid(np.array(river.course)))
        bed = course.buffer(river.width / 2, cap_style="flat")
        y, x = np.nonzero(self.top_node >= 0)
        boxes = shapely.box(grid.x_edges[x], grid.y_edges[y], grid.x_edges[x + 1], grid.y_edges[y + 1])
        shapely.prepare(bed)
        touched = np.flatnonzero(shapely.intersects(bed, boxes))
        areas = shapely.area(shapely.intersection(bed, boxes[touched]))
        nodes = self.top_node[y[touched], x[touched]][areas > 1e-9]
        areas = areas[areas > 1e-9]
        return Links(
            axis=np.full(len(nodes), RIVER, np.int8),
            ends=np.array([nodes, nodes], np.int32),
            resistance=np.array([1 / (river.leakance * areas), np.zeros(len(nodes))]),
            driving_head=np.full(len(nodes), -river.level),
            regional_head=np.zeros(len(nodes)),
            face=np.full(len(nodes), number, np.int32),
        )

    def on_faces(self, flow: Floats) -> Floats:
        """The links' `flow` on the heat grid's faces, as [axis, face]."""
        across = np.zeros((3, math.prod(self._heat_shape)))
        across.ravel()[self._faces] = flow[self._links_on_faces]
        return across

    def network(self, conductance: Floats) -> Network:
        """Dᵀ·c·D for the links' `conductance` c: the m³/s that leave each node per metre of each node's head."""
        to_fixed_heads = np.flatnonzero(self.outward)
        leakage = np.bincount(self.links.ends[BEHIND, to_fixed_heads], conductance[to_fixed_heads], self.count)
        return network_of(self.links.ends, conductance, leakage.astype(float))

    def saturated_share(self, rise: Floats, columns: tuple[Ints | slice, ...]) -> Floats:
        """The uppermost aquifer's transmissivity after its water table has risen by `rise` m, over that before.

        `columns` indexes (y, x). It picks either one column for any number of rises, or one column for each.
        """
        by_level = (-1, *[1] * rise.ndim)
        height = self.saturated_height.reshape(by_level)
        below_table = np.cumsum(self.saturated_height).reshape(by_level)  # m down to each level's bottom
        conductivity = (self.conductivity[X] * self.is_top_aquifer)[(slice(None), *columns)]
        conductivity = conductivity.reshape(*conductivity.shape, *[1] * (height.ndim - conductivity.ndim))
        # A water table above the grid's top has that much to fall before the grid drains.
        table_depth = max(self._water.water_table_depth, self.grid.z_edges[0])
        rise = rise + (table_depth - self._water.water_table_depth)
        still_saturated = (conductivity * np.clip(below_table + rise, 0, height)).sum(axis=0)
        newly_saturated = conductivity[self.water_table_level] * np.clip(rise, 0, table_depth - self.grid.z_edges[0])
        return np.asarray((still_saturated + newly_saturated) / np.maximum((conductivity * height).sum(axis=0), 1e-300))

    def link_descents(self) -> Floats:
        """The m [link] by which the centre of the cell ahead lies deeper than that of the cell behind."""
        depths = centres(self.grid.z_edges)[self.node_levels[self.links.ends]]
        return np.asarray(depths[AHEAD] - depths[BEHIND])


def _node_positions(edges: Floats) -> Floats:
    """Each cell's middle by count and not by distance. Among growing cells that quarters a drawdown's error."""
    widths = np.diff(edges)
    shift = np.pad(widths[2:] - widths[:-2], 1) / 16
    return centres(edges) - np.clip(shift, -0.1 * widths, 0.1 * widths)


def _reach(ground: Ground, water: Groundwater, wells: Sequence[Well], grid: Grid, seconds: float) -> float:
    """The distance in m beyond the heat grid at which the heads may be taken as undisturbed."""
    extent = max(np.ptp(grid.x_edges), np.ptp(grid.y_edges))
    courses = [grid.frame.to_grid(np.array(river.course)) for river in water.rivers]
    reach = max([extent, *(np.abs(course).max() for course in courses)]) * (10 if wells else 2)
    if any(well.has_own_rate for well in wells):  # unlike a doublet's, its drawdown spreads as √(K/S_s·t)
        diffusivity = max(max(rock.hydraulic_conductivities[:2]) / rock.specific_storage for rock in ground.rocks)
        reach = max(reach, _MAX_PADDING if water.regime == "steady" else 4 * math.sqrt(diffusivity * seconds))
    return float(min(reach, _MAX_PADDING))


def _padded(grid: Grid, sides: Edges, reach: float) -> tuple[Grid, list[list[int]]]:
    """The grid with growing cells out to `reach` m on each side that has no edge, and `Aquifer.padding`."""
    plan_edges = []
    padding = []
    for edges, pair in zip((grid.x_edges, grid.y_edges), sides.by_axis, strict=True):
        added = []
        for width, side in zip(np.diff(edges)[[0, -1]], pair, strict=True):
            distances = np.cumsum(width * _PADDING_GROWTH ** np.arange(1, 80))
            added.append(distances[: 0 if side else np.searchsorted(distances, reach) + 1])
        low, high = added
        plan_edges.append(np.concatenate([edges[0] - low[::-1], edges, edges[-1] + high]))
        padding.append([len(low), len(high)])
    return Grid(grid.frame, plan_edges[X], plan_edges[Y], grid.z_edges, grid.cell_width), padding
