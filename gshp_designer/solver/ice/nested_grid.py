"""A fine grid in plan, nested one way in a level of the solver's grid, on which the shape of the ice is resolved.

The shells know only the mean over each ring, and the cells of the solver's grid, the *parent*, are as wide as the ice.
The nested grid solves the same heat equation in one level:

    ∂H/∂t = ∇·(k·∇Θ) − C_w·v·∇T + C·gain − q_wall·δ(walls),

with the enthalpy H, the Kirchhoff temperature Θ, and the unfrozen k and C. The water passes through the ice. The parent
gives the wall loads q_wall, the gain from the levels above and below, and the temperature beyond four of its cells from
the nearest borehole. Nothing goes back to the parent. The time integration is in `kernels.nested_grid`.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.project.site.rock import Rock
from gshp_designer.solver.ice.partition import circle
from gshp_designer.solver.kernels.isotherms import FreezingCurves, NearestBorehole, own_ice_radius
from gshp_designer.solver.kernels.nested_grid import (
    NestedFields,
    NestedMesh,
    ParentInterpolation,
    set_forcing,
    step_nested_grid,
)
from gshp_designer.solver.mesh.grid import Grid, centres, linear_weights

_REFINEMENT = ((2.0, 8), (3.0, 5), (4.5, 3))  # within so many parent cells of an axis, divide them into so many parts
_MIN_CELLS_PER_SPACING = 24  # rings that merge leave little warmth between them, and a flat gradient
_MAX_CELLS = 400_000  # about; each takes some 200 bytes
_SOLVED_RADIUS = 4.0  # parent cells; further from every axis, the parent's temperature is taken
_MIN_CELL_WIDTH = 0.08  # m; finer cells would cost many steps, and the radius needs no more
# Ground that ice encloses only creeps towards its melting point. Counting it as frozen this many K above that point
# closes it a little early.
_FROZEN_TOLERANCE = 1e-4
_WALL_POINTS = 24
_HOLE_POINTS = 400
_MAX_PECLET = 8.0  # of a cell. Faster flow is slowed to this, which errs towards more ice.
_MAX_FALSE_DIFFUSION = 0.15  # the share of conduction along the flow that a long step may cancel


class NestedGrid:
    """The nested grid of one level, with its enthalpy. Arrays are [y, x] unless they say otherwise.

    Call `set_boreholes` and `set_flow` before the first `step`.
    """

    def __init__(
        self, grid: Grid, rocks: Sequence[Rock], tables: FreezingTables, rock: Ints, axes: Floats, radii: Floats
    ) -> None:
        """`rock` numbers the `rocks` of the parent's cells. `axes` [borehole, 2] and `radii` are in m."""
        self._tables = tables
        self._curves = _freezing_curves(tables)
        self._axes = axes
        tree = scipy.spatial.KDTree(axes)
        median_spacing = float(np.median(tree.query(axes, 2)[0][:, 1]))
        self._x_edges, self._y_edges = _refined_edges(grid, axes, median_spacing)
        self.x = centres(self._x_edges)
        self.y = centres(self._y_edges)
        self.centres = np.dstack(np.meshgrid(self.x, self.y))  # [y, x, 2], m
        self.areas = np.outer(np.diff(self._y_edges), np.diff(self._x_edges))  # m²

        column, east = linear_weights(_with_boundary(grid.x_edges), self.x)
        row, north = linear_weights(_with_boundary(grid.y_edges), self.y)
        self._parent = ParentInterpolation(column, east, row, north)
        self.parent_cells = np.ix_(np.searchsorted(grid.y_edges, self.y) - 1, np.searchsorted(grid.x_edges, self.x) - 1)

        rock = np.ascontiguousarray(rock[self.parent_cells])
        heat_capacities = np.array([entry.heat_capacity for entry in rocks])
        self.heat_capacity = heat_capacities[rock]  # J/m³K, unfrozen
        self._conductivity = np.array([entry.conductivities[:2] for entry in rocks])[rock]  # [y, x, 2], W/m·K
        self._max_melting_point = float(tables.melting_point[rock].max())
        excess_enthalpy = tables.excess_enthalpy / heat_capacities[:, None]  # K
        # Frozen ground conducts better and stores less, so it needs the shorter step.
        capacity_ratio = 1 + np.diff(excess_enthalpy) / np.diff(tables.kirchhoff_temperature)
        self._min_capacity_ratio = capacity_ratio.min(axis=1)[rock]

        distance = tree.query(self.centres)[0]
        is_solved = np.pad(distance[1:-1, 1:-1] < _SOLVED_RADIUS * grid.cell_width + radii.max(), 1)
        changes = np.argwhere(np.diff(is_solved))
        starts = changes[::2]
        ends = changes[1::2]
        wall_cells, wall_shares = self._bilinear_shares(axes[:, None] + radii[:, None, None] * circle(_WALL_POINTS))
        unset = np.zeros((0, 0))  # until `set_flow`
        self._mesh = NestedMesh(
            is_solved=is_solved,
            spans=np.column_stack([starts[:, 0], starts[:, 1] + 1, ends[:, 1] + 1]),
            rock=rock,
            ground_share=self._ground_share(radii),
            inverse_capacity=1 / (self.heat_capacity * self.areas),
            to_east=unset,
            to_north=unset,
            along_x=unset,
            along_y=unset,
            wall_cells=wall_cells,
            wall_shares=wall_shares,
            excess_enthalpy=excess_enthalpy,
        )
        self._fields = NestedFields._make([*np.zeros((5, *is_solved.shape)), np.zeros(is_solved.shape, np.int64)])
        self._queue = np.empty(is_solved.size, np.int64)
        self.enthalpy = self._fields.enthalpy  # H/C, °C
        self.own_ice = np.zeros(is_solved.shape, bool)  # the frozen cells that are joined to an own borehole

    def _bilinear_shares(self, points: Floats) -> tuple[Ints, Floats]:
        """Flat cell indices and shares [borehole, entry] that spread 1 over the `points` [borehole, point, 2]."""
        column, east = linear_weights(self.x, points[..., 0])
        row, north = linear_weights(self.y, points[..., 1])
        first = row * len(self.x) + column
        cells = np.hstack([first, first + 1, first + len(self.x), first + len(self.x) + 1])
        shares = np.hstack([(1 - east) * (1 - north), east * (1 - north), (1 - east) * north, east * north])
        return cells, shares / points.shape[1]

    def _ground_share(self, radii: Floats) -> Floats:
        """The share of each cell that lies outside the boreholes of these `radii`."""
        numbers = np.arange(_HOLE_POINTS) + 0.5
        angles = numbers * np.pi * (3 - math.sqrt(5))  # the golden angle spreads points evenly over a disc
        disc = np.sqrt(numbers / _HOLE_POINTS)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        x, y = (self._axes[:, None] + radii[:, None, None] * disc).reshape(-1, 2).T
        point_areas = np.repeat(np.pi * radii**2 / _HOLE_POINTS, _HOLE_POINTS)
        drilled = np.histogram2d(y, x, [self._y_edges, self._x_edges], weights=point_areas)[0]
        return np.asarray(np.maximum(1 - drilled / self.areas, 0))

    def set_boreholes(self, present: Bools, is_own: Bools, scale: Floats) -> None:
        """Measure the ice radius from the boreholes that are `present` in the level. Arrays are [borehole].

        `scale` turns each borehole's distances in plan into radii.
        """
        tree = scipy.spatial.KDTree(self._axes[present])
        scale = scale[present]

        def to_nearest(x: Floats, y: Floats) -> tuple[Floats, Ints]:
            distance, nearest = tree.query(np.dstack(np.meshgrid(x, y)))
            return distance * scale[nearest], nearest

        distance, nearest = to_nearest(self.x, self.y)
        corners = to_nearest(self._x_edges, self._y_edges)[0]
        # Ice that fills the space between boreholes reaches to the furthest corner of the furthest cell.
        furthest = np.max([distance, corners[1:, 1:], corners[1:, :-1], corners[:-1, 1:], corners[:-1, :-1]], axis=0)
        beside = [np.roll(distance, shift, axis) for shift in (-1, 1) for axis in (0, 1)]
        is_local_maximum = distance >= np.max(beside, axis=0) - 1e-9
        at_own_wall = np.zeros(distance.shape, bool)
        at_own_wall.flat[self._mesh.wall_cells[present & is_own]] = True
        self._nearest = NearestBorehole(
            distance=distance,
            max_distance=np.where(is_local_maximum, furthest, distance),
            is_own=is_own[present][nearest],
            at_own_wall=at_own_wall,
        )

    def set_flow(self, flow: Floats) -> None:
        """Set the couplings between cells, and the limits on the time step, for a `flow` C_w·v [y, x, 2] or [2]."""
        mesh = self._mesh
        widths = np.dstack(np.meshgrid(np.diff(self._x_edges), np.diff(self._y_edges)))  # [y, x, 2]
        peclet = np.abs(flow) * widths / self._conductivity
        slowing = mesh.is_solved * mesh.ground_share / np.maximum(peclet.max(axis=2) / _MAX_PECLET, 1)
        flow = flow * slowing[..., None]

        # Central differences need a cell Péclet number of at most 2, which added conduction provides.
        conductivity = np.maximum(self._conductivity, np.abs(flow) * widths / 2)
        r_half_cell = widths / 2 / conductivity / widths[..., ::-1]
        to_east = 1 / (r_half_cell[..., 0] + np.roll(r_half_cell[..., 0], -1, axis=1))
        to_north = 1 / (r_half_cell[..., 1] + np.roll(r_half_cell[..., 1], -1, axis=0))
        velocity = flow / self.heat_capacity[..., None]  # of heat, m/s
        along_x = along_y = np.zeros((0, 0))
        if flow.any():
            along_x = velocity[..., 0] / (2 * np.gradient(self.x))
            along_y = velocity[..., 1] / (2 * np.gradient(self.y)[:, None])
        self._mesh = mesh._replace(to_east=to_east, to_north=to_north, along_x=along_x, along_y=along_y)

        to_all = to_east + np.roll(to_east, 1, axis=1) + to_north + np.roll(to_north, 1, axis=0)
        relaxation_rate = to_all * mesh.inverse_capacity / self._min_capacity_ratio  # 1/s
        self._explicit_step = 1 / float(relaxation_rate[mesh.is_solved].max())
        # A step of first order cancels a diffusivity of about velocity² × step / 4.
        diffusivity = self._conductivity.min(axis=2) / self.heat_capacity
        steps_per_second = float(((velocity**2).sum(axis=2) / (4 * _MAX_FALSE_DIFFUSION * diffusivity)).max())
        self._max_step = max(1 / steps_per_second, self._explicit_step) if steps_per_second else math.inf

    def add_at_walls(self, heat: Floats) -> None:
        """Add `heat` [borehole], in J per metre of height, to the cells along each wall."""
        mesh = self._mesh
        added = np.bincount(mesh.wall_cells.ravel(), (heat[:, None] * mesh.wall_shares).ravel(), self.enthalpy.size)
        self.enthalpy += added.reshape(self.enthalpy.shape) * mesh.inverse_capacity

    def step(self, seconds: float, parent_temperature: Floats, gain: Floats, q_wall: Floats) -> float:
        """Advance by `seconds`, and return how far the own ice then reaches from the nearest axis, in m.

        `parent_temperature` (Kirchhoff, °C) and `gain` (K/s) are on the parent's cells, [y + 2, x + 2]. `q_wall`
        [borehole] is in W per metre of height.
        """
        mesh = self._mesh
        fields = self._fields
        steps = max(math.ceil(seconds / self._max_step), 1)
        # With n stages, a Runge-Kutta-Legendre step is stable for (n² + n)/2 explicit steps.
        stages = math.ceil(math.sqrt(0.25 + 2 * seconds / steps / self._explicit_step) - 0.5)
        set_forcing(mesh, self._parent, fields, parent_temperature, gain, q_wall)
        step_nested_grid(mesh, self._tables, fields, self._max_melting_point, seconds / steps, steps, stages)
        return own_ice_radius(
            fields.kirchhoff_temperature, mesh.rock, self._curves, self._nearest, self.own_ice, self._queue
        )


def _with_boundary(edges: Floats) -> Floats:
    """Where the parent's values lie along an axis: at its cells' centres, and on its two boundaries."""
    return np.concatenate([edges[:1], centres(edges), edges[-1:]])


def _subdivisions(edges: Floats, positions: Floats, cell_width: float, spacing: float) -> Floats:
    """Into how many parts to divide each parent cell along an axis, for boreholes at `positions`, `spacing` m apart."""
    distance = np.abs(centres(edges)[:, None] - np.unique(positions)).min(axis=1) / cell_width
    is_within = [distance <= radius for radius, _ in _REFINEMENT]
    width = np.select(is_within, [cell_width / parts for _, parts in _REFINEMENT], np.inf)
    width *= min(spacing / _MIN_CELLS_PER_SPACING / width.min(), 1)
    return np.asarray(np.maximum(np.ceil(np.diff(edges) / np.maximum(width, _MIN_CELL_WIDTH) - 1e-6), 1))


def _refined_edges(grid: Grid, axes: Floats, spacing: float) -> tuple[Floats, Floats]:
    """The parent's edges along x and along y, subdivided near the boreholes' `axes` [borehole, 2]."""
    x_parts = _subdivisions(grid.x_edges, axes[:, 0], grid.cell_width, spacing)
    y_parts = _subdivisions(grid.y_edges, axes[:, 1], grid.cell_width, spacing)
    coarsening = max(math.sqrt(x_parts.sum() * y_parts.sum() / _MAX_CELLS), 1)

    def subdivided(edges: Floats, parts: Floats) -> Floats:
        numbers = np.append(0, np.cumsum(np.ceil(parts / coarsening)))
        return np.asarray(np.interp(np.arange(numbers[-1] + 1), numbers, edges))

    return subdivided(grid.x_edges, x_parts), subdivided(grid.y_edges, y_parts)


def _freezing_curves(tables: FreezingTables) -> FreezingCurves:
    """The freezing curves as shares of the water that can freeze at all, with the width of each in K."""
    frozen = (1 - tables.unfrozen_share) / np.maximum(1 - tables.unfrozen_share[:, :1], 1e-9)
    mean_unfrozen = np.where(frozen[:, :-1] > 0, 1 - (frozen[:, 1:] + frozen[:, :-1]) / 2, 0)
    return FreezingCurves(
        melting_point=tables.melting_point + _FROZEN_TOLERANCE,
        kirchhoff_temperature=tables.kirchhoff_temperature,
        frozen_share=frozen,
        width=(np.diff(tables.kirchhoff_temperature) * mean_unfrozen).sum(axis=1),
    )
