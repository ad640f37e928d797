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

from gshp_designer.arrays import Bools, Floats, Ints, Singles, aligned_zeros
from gshp_designer.physics.ground.freezing import NEVER_FREEZES, FreezingTables
from gshp_designer.project.geometry.neighbours import nearest, spacings
from gshp_designer.project.site.rock import Rock
from gshp_designer.solver.ice.lattice import nearest_on_lattice
from gshp_designer.solver.ice.partition import circle
from gshp_designer.solver.kernels.isotherms import FreezingCurves, NearestBorehole, own_ice_radius
from gshp_designer.solver.kernels.nested_grid import (
    SPAN_MULTIPLE,
    TABLE_INTERVALS,
    EnthalpyTables,
    NestedFields,
    NestedMesh,
    ParentInterpolation,
    set_forcing,
    step_nested_grid,
)
from gshp_designer.solver.mesh.grid import Grid, centres, linear_weights

_REFINEMENT = ((2.0, 8), (3.0, 5), (4.5, 3))  # within so many parent cells of an axis, divide them into so many parts
_MIN_CELLS_PER_SPACING = 24  # rings that merge leave little warmth between them, and a flat gradient
_MAX_CELLS = 400_000  # about; each takes some 120 bytes
_SOLVED_RADIUS = 4.0  # parent cells; further from every axis, the parent's temperature is taken
_MIN_CELL_WIDTH = 0.08  # m; finer cells would cost many steps, and the radius needs no more
# Ground that ice encloses only creeps towards its melting point. Counting it as frozen this many K above that point
# closes it a little early.
_FROZEN_TOLERANCE = 1e-4
_WALL_POINTS = 24
_HOLE_POINTS = 400
_GROUND_SHARES = 64  # the parts in which the ground of a cell at a wall is counted, rounded towards more frost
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
        self._axes = axes
        self._x_edges, self._y_edges = _refined_edges(grid, axes, float(np.median(spacings(axes))))
        self.x = centres(self._x_edges)
        self.y = centres(self._y_edges)
        self.areas = np.outer(np.diff(self._y_edges), np.diff(self._x_edges))  # m²
        self.closing_radius = 0.0  # m of ice that leaves no ground unfrozen between the boreholes
        self._last_nearest: tuple[Floats, Floats, Ints] | None = None

        column, east = linear_weights(_with_boundary(grid.x_edges), self.x)
        row, north = linear_weights(_with_boundary(grid.y_edges), self.y)
        self._parent = ParentInterpolation(column, _single(east), row, _single(north))
        self.parent_cells = np.ix_(np.searchsorted(grid.y_edges, self.y) - 1, np.searchsorted(grid.x_edges, self.x) - 1)

        rock = np.ascontiguousarray(rock[self.parent_cells])
        heat_capacities = np.array([entry.heat_capacity for entry in rocks])
        self.heat_capacity = _single(heat_capacities)[rock]  # J/m³K, unfrozen
        conductivities = np.array([entry.conductivities[:2] for entry in rocks], np.float32)
        self._conductivity = conductivities.T[:, rock]  # [(x, y), y, x], W/m·K
        self._curves = _freezing_curves(tables, rock)
        excess_enthalpy = tables.excess_enthalpy / heat_capacities[:, None]  # K
        # Frozen ground conducts better and stores less, so it needs the shorter step.
        capacity_ratio = 1 + np.diff(excess_enthalpy) / np.diff(tables.kirchhoff_temperature)
        self._min_capacity_ratio = _single(capacity_ratio.min(axis=1))[rock]

        distance = self.nearest_of(axes)[0]
        is_solved = np.pad(distance[1:-1, 1:-1] < _SOLVED_RADIUS * grid.cell_width + radii.max(), 1)
        ground_share = self._ground_share(radii)
        self._open_to_flow = _single(is_solved * ground_share)
        self._tables = enthalpy_tables(tables, excess_enthalpy, rock.ravel(), ground_share.ravel(), is_solved.ravel())
        spans, first_span = spans_around(is_solved)
        wall_cells, wall_shares = self._bilinear_shares(axes[:, None] + radii[:, None, None] * circle(_WALL_POINTS))
        memory = _staggered_zeros(12, is_solved.size)
        enthalpy, change, source, inverse_capacity, to_east, to_north, *self._along = memory[4:, : is_solved.size]
        inverse_capacity[:] = (is_solved / (self.heat_capacity * self.areas)).ravel()
        self._mesh = NestedMesh(
            is_solved=is_solved.ravel(),
            spans=spans,
            first_span=first_span,
            inverse_capacity=inverse_capacity,
            to_east=to_east,
            to_north=to_north,
            along_x=self._along[0],
            along_y=self._along[1],
            wall_cells=wall_cells,
            wall_shares=wall_shares,
        )
        self._fields = NestedFields(enthalpy, memory[:4].reshape(2, 2, -1), change, source)
        self._queue = np.empty(is_solved.size, np.int64)
        self.enthalpy = enthalpy.reshape(is_solved.shape)  # H/C, °C
        self.own_ice = np.zeros(is_solved.shape, bool)  # the frozen cells that are joined to an own borehole

    def nearest_of(self, axes: Floats) -> tuple[Floats, Ints]:
        """Each cell's distance in m to the nearest of the `axes` [borehole, 2], and its number."""
        if self._last_nearest is None or not np.array_equal(axes, self._last_nearest[0]):
            self._last_nearest = (axes, *nearest_on_lattice(axes, self.x, self.y))
        return self._last_nearest[1:]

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
        axes = self._axes[present]
        scale = scale[present]
        in_plan, borehole = self.nearest_of(axes)
        distance = in_plan * scale[borehole]
        beside = [np.roll(distance, shift, axis) for shift in (-1, 1) for axis in (0, 1)]
        furthest_beside = np.max(beside, axis=0)

        # Ice that fills the space between boreholes reaches to the furthest corner of the furthest cell.
        j, i = np.nonzero(distance >= furthest_beside - 1e-9)
        x = self._x_edges[np.column_stack([i, i + 1, i, i + 1])]
        y = self._y_edges[np.column_stack([j, j, j + 1, j + 1])]
        in_plan, nearest_to_corner = nearest(axes, np.dstack([x, y]))
        max_distance = distance.copy()
        max_distance[j, i] = np.maximum(distance[j, i], (in_plan * scale[nearest_to_corner]).max(axis=(1, 2)))
        is_inside = (j > 0) & (j < len(self.y) - 1) & (i > 0) & (i < len(self.x) - 1)
        self.closing_radius = float(max_distance[j, i].max(where=is_inside, initial=0)) - 1e-9

        # An isotherm lies at most the step to a neighbour beyond a cell's centre.
        reach = np.max([max_distance, furthest_beside, 2 * distance - np.min(beside, axis=0)], axis=0)
        at_own_wall = np.zeros(distance.shape, bool)
        at_own_wall.flat[self._mesh.wall_cells[present & is_own]] = True
        self._nearest = NearestBorehole(distance, max_distance, _single(reach * is_own[present][borehole]), at_own_wall)

    def set_flow(self, flow: Floats) -> None:
        """Set the couplings between cells, and the limits on the time step, for a `flow` C_w·v [(x, y), y, x].

        The last two axes may have the length 1.
        """
        widths = _single(np.array(np.meshgrid(np.diff(self._x_edges), np.diff(self._y_edges))))  # [(x, y), y, x]
        peclet = np.abs(_single(flow)) * widths / self._conductivity
        slowed = _single(flow) * (self._open_to_flow / np.maximum(peclet.max(axis=0) / _MAX_PECLET, 1))

        # Central differences need a cell Péclet number of at most 2, which added conduction provides.
        conductivity = np.maximum(self._conductivity, np.abs(slowed) * widths / 2)
        r_half_cell = widths / (2 * conductivity * widths[::-1])
        to_east = 1 / (r_half_cell[0] + np.roll(r_half_cell[0], -1, axis=1))
        to_north = 1 / (r_half_cell[1] + np.roll(r_half_cell[1], -1, axis=0))
        velocity = slowed / self.heat_capacity  # of heat, m/s
        along_x, along_y = self._along
        along_x[:] = (velocity[0] / _single(2 * np.gradient(self.x))).ravel()
        along_y[:] = (velocity[1] / _single(2 * np.gradient(self.y)[:, None])).ravel()
        in_flow = slice(None if slowed.any() else 0)
        self._mesh = mesh = self._mesh._replace(along_x=along_x[in_flow], along_y=along_y[in_flow])
        mesh.to_east[:] = to_east.ravel()
        mesh.to_north[:] = to_north.ravel()

        to_all = to_east + np.roll(to_east, 1, axis=1) + to_north + np.roll(to_north, 1, axis=0)
        relaxation_rate = (to_all / self._min_capacity_ratio).ravel() * mesh.inverse_capacity  # 1/s
        self._explicit_step = 1 / float(relaxation_rate.max())
        # A step of first order cancels a diffusivity of about velocity² × step / 4.
        diffusivity = self._conductivity.min(axis=0) / self.heat_capacity
        steps_per_second = float(((velocity**2).sum(axis=0) / (4 * _MAX_FALSE_DIFFUSION * diffusivity)).max())
        self._max_step = max(1 / steps_per_second, self._explicit_step) if steps_per_second else math.inf

    def add_at_walls(self, heat: Floats) -> None:
        """Add `heat` [borehole], in J per metre of height, to the cells along each wall."""
        mesh = self._mesh
        added = heat[:, None] * mesh.wall_shares * mesh.inverse_capacity[mesh.wall_cells]
        np.add.at(self._fields.enthalpy, mesh.wall_cells, _single(added))

    def step(self, seconds: float, on_parent: Singles, q_wall: Floats) -> float:
        """Advance by `seconds`, and return how far the own ice then reaches from the nearest axis, in m.

        `on_parent` is [(the Kirchhoff temperature in °C, the gain in K/s), y + 2, x + 2]. `q_wall` [borehole] is in W
        per metre of height.
        """
        fields = self._fields
        steps = max(math.ceil(seconds / self._max_step), 1)
        # With n stages, a Runge-Kutta-Legendre step is stable for (n² + n)/2 explicit steps.
        stages = math.ceil(math.sqrt(0.25 + 2 * seconds / steps / self._explicit_step) - 0.5)
        set_forcing(self._mesh, self._parent, fields, on_parent, q_wall)
        step_nested_grid(self._mesh, self._tables, fields, seconds / steps, steps, stages)
        temperature = fields.temperatures[0, 0, : self.own_ice.size].reshape(self.own_ice.shape)
        return own_ice_radius(temperature, self._curves, self._nearest, self.own_ice, self._queue)


def _single(values: Floats) -> Singles:
    return values.astype(np.float32)


def _staggered_zeros(count: int, size: int) -> Singles:
    """Zeros [`count`, at least `size`], whose rows each begin with a line of the cache, and in another of its sets.

    The stages read so many arrays at once that they would otherwise take a quarter longer.
    """
    line, page = 64, 4096  # bytes
    length = math.ceil(4 * size / page) * page + 5 * line
    return aligned_zeros((count, length // 8)).view(np.float32)


def spans_around(is_solved: Bools) -> tuple[Ints, Ints]:
    """`NestedMesh.spans` and `first_span`, for the cells [y, x] that are solved. x is a `SPAN_MULTIPLE`."""
    rows, columns = is_solved.shape
    is_needed = is_solved.reshape(rows, -1, SPAN_MULTIPLE).any(axis=2)
    row, change = np.nonzero(np.diff(np.pad(is_needed, ((0, 0), (1, 1)))))
    spans = (row * columns + change * SPAN_MULTIPLE).reshape(-1, 2)
    return spans, np.searchsorted(row[::2], np.arange(rows + 1))


def enthalpy_tables(
    tables: FreezingTables, excess_enthalpy: Floats, rock: Ints, ground_share: Floats, is_solved: Bools
) -> EnthalpyTables:
    """The freezing `tables` over the enthalpy, for cells with this `rock` and `ground_share`, which are [cell].

    `excess_enthalpy` is X/C in K [rock, knot].
    """
    can_freeze = is_solved & (tables.melting_point > NEVER_FREEZES)[rock]
    kind = rock * (_GROUND_SHARES + 1) + (ground_share * _GROUND_SHARES).astype(np.int64)
    kinds = np.flatnonzero(np.bincount(kind[can_freeze]))
    rocks, parts = np.divmod(kinds, _GROUND_SHARES + 1)
    melting_point = tables.melting_point[rocks, None]
    knots = tables.kirchhoff_temperature[rocks] + parts[:, None] / _GROUND_SHARES * excess_enthalpy[rocks]
    knots -= melting_point  # h − T_m [kind, knot]
    # Below its second knot, a table is straight.
    width = -knots[:, 1].min(initial=-1.0) / (TABLE_INTERVALS - 1)
    deficits = width * np.arange(TABLE_INTERVALS + 1)
    lines = np.zeros((2, max(len(kinds), 1), TABLE_INTERVALS, 2), np.float32)
    for part, table in enumerate((tables.kirchhoff_temperature, tables.temperature)):
        for number, values in enumerate(table[rocks] - melting_point):
            at_deficits = np.interp(-deficits, knots[number], values)
            slope = np.diff(at_deficits) / width
            lines[part, number] = np.column_stack([at_deficits[:-1] - slope * deficits[:-1], slope])
    return EnthalpyTables(
        melting_point=_single(np.where(can_freeze, tables.melting_point[rock], NEVER_FREEZES)),
        first_line=(TABLE_INTERVALS * can_freeze * np.searchsorted(kinds, kind)).astype(np.int32),
        intervals_per_kelvin=float(1 / width),
        lines=lines.view(np.int64).reshape(2, -1),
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
    x_parts = np.ceil(x_parts / coarsening)
    y_parts = np.ceil(y_parts / coarsening)
    x_parts[-1] += -x_parts.sum() % SPAN_MULTIPLE

    def subdivided(edges: Floats, parts: Floats) -> Floats:
        numbers = np.append(0, np.cumsum(parts))
        return np.asarray(np.interp(np.arange(numbers[-1] + 1), numbers, edges))

    return subdivided(grid.x_edges, x_parts), subdivided(grid.y_edges, y_parts)


def _freezing_curves(tables: FreezingTables, rock: Ints) -> FreezingCurves:
    """The curves of cells with this `rock` as shares of the water that can freeze at all, with their widths in K."""
    frozen = (1 - tables.unfrozen_share) / np.maximum(1 - tables.unfrozen_share[:, :1], 1e-9)
    mean_unfrozen = np.where(frozen[:, :-1] > 0, 1 - (frozen[:, 1:] + frozen[:, :-1]) / 2, 0)
    return FreezingCurves(
        rock=rock,
        melting_point=_single(tables.melting_point + _FROZEN_TOLERANCE)[rock],
        kirchhoff_temperature=tables.kirchhoff_temperature,
        frozen_share=frozen,
        width=(np.diff(tables.kirchhoff_temperature) * mean_unfrozen).sum(axis=1),
    )
