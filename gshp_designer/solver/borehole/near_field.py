"""The effect of a borehole on points that the grid alone would read wrongly.

Such points are monitoring points close to a borehole, the walls of its close neighbours, and walls that stand in a
plume narrower than the grid can draw. For each pair of a point and a borehole, two terms are added to the grid's
reading:

    ΔT = u(r) − E·q_to_grid.

u(r) is the borehole's local part at the point's distance r, and counts within 2.5 cell widths. E is the calibration's
error term, E(s) = exact − shells − grid, with the moving line source as the exact response. It is stepped in time by
the shells' `LagFilters`.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.project.geometry.axes import across_axis
from gshp_designer.project.geometry.neighbours import pairs_within
from gshp_designer.solver.borehole.calibration import LatticePairs
from gshp_designer.solver.borehole.grouping import groups_of
from gshp_designer.solver.borehole.radial import OUTER_RADIUS
from gshp_designer.solver.borehole.shells import Shells
from gshp_designer.solver.mesh.discretisation import Segments
from gshp_designer.solver.mesh.faces import CENTRAL_PECLET, MAX_PLUME_CELLS, NARROW_PLUME_PECLET
from gshp_designer.solver.mesh.grid import Grid

NEAR_FIELD_RADIUS = 2.5
"""The distance from a borehole, in cell widths, within which a point reads its local part."""

_MAX_DIVERTED_PLUME_LENGTH = 40  # cell widths
_MAX_FLOW_CHANGE = 0.5  # the share by which the flow may change along a plume that is corrected
_PLUME_HALF_WIDTH = 3.5  # standard deviations
_MAX_PAIRS_IN_PLUMES = 60_000
_LATTICE_TOLERANCE = 0.05  # cell widths


class _Pairs(NamedTuple):
    """Pairs of a point and a borehole that acts on it. Arrays are [pair]."""

    point: Ints
    borehole: Ints
    source: Floats  # [pair, (x, y)]: where the borehole passes, in the grid's coordinates
    reader: Floats  # [pair, (x, y)]: where the point is

    @classmethod
    def of_boreholes(cls, positions: Floats, point: Ints, borehole: Ints) -> Self:
        """Pairs whose points are boreholes too, all at these `positions` [borehole, (x, y)]."""
        return cls(point, borehole, positions[borehole], positions[point])


class _Group(NamedTuple):
    """Pairs that hold for several rows, which have the same materials and the same plan."""

    rows: Ints
    pairs: _Pairs


class _PairWeights(NamedTuple):
    """How each pair's point reads its borehole. Arrays are [pair]."""

    distance: Floats  # m from the axis; at least the borehole's radius
    inner_shell: Ints  # the shell inside that distance
    shell_weights: Floats  # [(inner shell, the next), pair]; zero beyond `NEAR_FIELD_RADIUS`
    error: Floats  # [lag, pair]: E as the coefficients of the lag filters, K per W/m


class NearField:
    """The correction ΔT at a set of points in every row, as two sparse matrices that act on the shells' state.

    It holds for the groundwater flow that the shells had when it was made, which `materials_version` identifies. The
    class methods choose the pairs, and return None if there are none.
    """

    def __init__(
        self, grid: Grid, segments: Segments, shells: Shells, point_count: int, groups: Sequence[_Group]
    ) -> None:
        from scipy.sparse import csr_array  # slow to import, and most borefields have no near field

        row_count, borehole_count = segments.length.shape
        self._shells = shells
        self._shape = (row_count, point_count)
        self.materials_version = shells.materials_version

        # The weights are computed in the first row of each group, and copied to its other rows.
        pairs = _Pairs._make(map(np.concatenate, zip(*(group.pairs for group in groups), strict=True)))
        first_rows = np.concatenate([np.full(len(group.pairs.point), group.rows[0]) for group in groups])
        weights = _pair_weights(grid, segments, shells, pairs, first_rows)
        row, pair = _pairs_in_rows(segments, groups)
        self.min_distance = float(weights.distance[pair].min(initial=np.inf))  # m
        target = row * point_count + pairs.point[pair]
        segment = row * borehole_count + pairs.borehole[pair]
        height_fraction = segments.height_fraction.ravel()[segment]

        def sparse_matrix(values: Floats, state_row: Ints, state_rows: int) -> csr_array:
            """The matrix that takes a flattened state [state row, segment] to the points [row × point]."""
            columns = (state_row * segments.length.size + segment).ravel()
            entries = (height_fraction * values).ravel()
            shape = (row_count * point_count, state_rows * segments.length.size)
            matrix = csr_array((entries, (np.tile(target, len(values)), columns)), shape)
            matrix.eliminate_zeros()
            return matrix

        both_shells = weights.inner_shell[pair] + np.arange(2)[:, None]
        lag_count = len(weights.error)
        self._from_shells = sparse_matrix(weights.shell_weights[:, pair], both_shells, shells.shell_count)
        self._from_lags = sparse_matrix(weights.error[:, pair], np.arange(lag_count)[:, None], lag_count)

    @classmethod
    def at_points(cls, grid: Grid, segments: Segments, shells: Shells, points: Floats, depths: Floats) -> Self | None:
        """The near field at `points` [point, (x, y)] of the grid. Tilted boreholes count where they pass `depths`."""
        axes = grid.frame.to_grid(segments.axes.at_depths(depths))
        distance = np.linalg.norm(axes - points[:, None], axis=2)
        point, borehole = np.nonzero(distance < NEAR_FIELD_RADIUS * grid.cell_width)
        if not len(point):
            return None
        pairs = _Pairs(point, borehole, axes[point, borehole], points[point])
        return cls(grid, segments, shells, len(points), [_Group(rows, pairs) for rows in _like_rows(segments, shells)])

    @classmethod
    def between_boreholes(cls, grid: Grid, segments: Segments, shells: Shells, cells: float) -> Self | None:
        """The near field at each borehole of its neighbours within so many `cells`, or within 8 in fast flow."""
        peclet = shells.materials.cell_peclet(grid.cell_width)
        groups = []
        for rows in _like_rows(segments, shells):
            positions = segments.points_in(rows[0])
            reach = OUTER_RADIUS if peclet[rows[0]].max() > NARROW_PLUME_PECLET else cells
            found = pairs_within(positions, reach * grid.cell_width)
            one, other = found.T
            is_near = np.hypot(*(positions[one] - positions[other]).T) < NEAR_FIELD_RADIUS * grid.cell_width
            point, borehole = _both_ways(found[is_near | _on_one_lattice(grid, positions, one, other)])
            if len(point):
                groups.append(_Group(rows, _Pairs.of_boreholes(positions, point, borehole)))
        return cls(grid, segments, shells, len(segments.radius), groups) if groups else None

    @classmethod
    def along_plumes(cls, grid: Grid, segments: Segments, shells: Shells) -> Self | None:
        """The correction for boreholes in the plumes of others further upstream, where each level's flow is uniform."""
        materials = shells.materials
        is_fast_row = materials.cell_peclet(grid.cell_width).max(axis=1, keepdims=True) > NARROW_PLUME_PECLET
        return cls._downstream_of(grid, segments, shells, is_fast_row & (materials.speed > 0), MAX_PLUME_CELLS)

    @classmethod
    def along_diverted_plumes(cls, grid: Grid, segments: Segments, shells: Shells, diverted: Bools) -> Self | None:
        """As `along_plumes`, for the `diverted` segments [row, borehole], each of which has a flow of its own.

        That costs much more, so it is done only where fast flow crosses the grid, which then smears the plumes most.
        """
        materials = shells.materials
        axis_peclet = np.abs(materials.flow) * grid.cell_width / materials.conductivity[..., None]
        is_smeared = (axis_peclet.max(axis=2) > CENTRAL_PECLET) & (axis_peclet.min(axis=2) > NARROW_PLUME_PECLET)
        return cls._downstream_of(grid, segments, shells, diverted & is_smeared, _MAX_DIVERTED_PLUME_LENGTH)

    @classmethod
    def _downstream_of(cls, grid: Grid, segments: Segments, shells: Shells, sources: Bools, cells: int) -> Self | None:
        """The correction within the plumes of the `sources` [row, borehole], up to so many `cells` downstream."""
        peclet = shells.materials.cell_peclet(grid.cell_width)
        rows_with_plumes = [rows for rows in _like_rows(segments, shells) if sources[rows[0]].any()]
        groups = []
        for rows in rows_with_plumes:
            row = rows[0]
            positions = segments.points_in(row)
            source_peclet = np.where(sources[row], peclet[row], 0.0)
            max_pairs = _MAX_PAIRS_IN_PLUMES // len(rows_with_plumes)
            point, borehole = _in_plumes(grid, positions, shells.materials.flow[row], source_peclet, cells, max_pairs)
            if len(point):
                groups.append(_Group(rows, _Pairs.of_boreholes(positions, point, borehole)))
        return cls(grid, segments, shells, len(segments.radius), groups) if groups else None

    def temperature_change(self, progress: float, shares: Floats | None = None) -> Floats:
        """ΔT [row, point] in K of Kirchhoff temperature, at this `progress`, 0 to 1, through the grid's step.

        `shares` [segment] scale the error term of each segment.
        """
        lagged = self._shells.lagged_at(progress)
        if shares is not None:
            lagged = shares * lagged
        change = -(self._from_lags @ lagged.ravel())
        if self._from_shells.nnz:
            change += self._from_shells @ self._shells.local_part().ravel()
        return np.asarray(change.reshape(self._shape))


def _like_rows(segments: Segments, shells: Shells) -> list[Ints]:
    """The rows, in groups that have the same materials and the same plan."""
    if segments.axes.any_tilted:
        return list(np.arange(len(segments.length))[:, None])
    groups: dict[bytes, list[int]] = {}
    for row, materials in enumerate(shells.materials.material):
        groups.setdefault(materials.tobytes(), []).append(row)
    return [np.array(rows) for rows in groups.values()]


def _pairs_in_rows(segments: Segments, groups: Sequence[_Group]) -> tuple[Ints, Ints]:
    """Every row in which a pair's borehole has a segment, and that pair's number among those of all `groups`."""
    rows = []
    pairs = []
    first_pair = 0
    for group in groups:
        row, pair = np.nonzero(segments.height_fraction[group.rows][:, group.pairs.borehole])
        rows.append(group.rows[row])
        pairs.append(first_pair + pair)
        first_pair += len(group.pairs.point)
    return np.concatenate(rows), np.concatenate(pairs)


def _both_ways(pairs: Ints) -> Ints:
    """Unordered `pairs` [pair, 2] as ordered ones, [2, twice as many]."""
    return np.vstack([pairs, pairs[:, ::-1]]).T


def _in_plumes(
    grid: Grid, positions: Floats, flow: Floats, peclet: Floats, cells: int, max_pairs: int
) -> tuple[Ints, Ints]:
    """The boreholes that stand in another's plume beyond its shells, up to so many `cells` away, and those others.

    `positions` and `flow` are [borehole, (x, y)]. A borehole whose cell `peclet` number is given as 0 has no plume.
    Across a plume the grid's errors sum to nothing. So where there are more than `max_pairs`, the plumes are cut
    short, and never cut narrow.
    """
    in_cells = positions / grid.cell_width
    point, source = _both_ways(pairs_within(in_cells, cells))
    # Where the flow has turned or slowed on the way, the plume is no longer that of the source's flow.
    is_same_flow = np.hypot(*(flow[point] - flow[source]).T) < _MAX_FLOW_CHANGE * np.hypot(*flow[source].T)
    is_candidate = is_same_flow & (peclet[source] > 0)
    point = point[is_candidate]
    source = source[is_candidate]

    offsets = in_cells[point] - in_cells[source]
    heading = flow[source] / np.hypot(*flow[source].T)[:, None]
    along = (offsets * heading).sum(axis=1)
    across = offsets[:, 1] * heading[:, 0] - offsets[:, 0] * heading[:, 1]
    # The plume's variance in cells²: the blur of writing and reading, plus diffusion, which is 2·x/Pe. The hybrid
    # weighting diffuses at least as much as at Pe = 2.
    variance = 0.5 + along.clip(0) * np.maximum(2 / peclet[source], 1)
    is_kept = (along > 0) & (across**2 < _PLUME_HALF_WIDTH**2 * variance)
    is_kept &= np.hypot(*offsets.T) > OUTER_RADIUS
    is_kept &= _on_one_lattice(grid, positions, point, source)
    if is_kept.sum() > max_pairs:
        is_kept &= along < np.sort(along[is_kept])[max_pairs]
    return point[is_kept], source[is_kept]


def _on_one_lattice(grid: Grid, positions: Floats, one: Ints, other: Ints) -> Bools:
    """Whether all cells between two of the `positions` are uniform. Only then is the lattice's response known."""
    is_uniform = np.ones(len(one), bool)
    for coordinate, edges in zip(positions.T, (grid.x_edges, grid.y_edges), strict=True):
        # Among uniform cells, the count of cells and the distance in cell widths differ by a constant.
        surplus = np.interp(coordinate, edges, np.arange(len(edges))) - coordinate / grid.cell_width
        is_uniform &= np.abs(surplus[one] - surplus[other]) < _LATTICE_TOLERANCE
    return is_uniform


def _shells_around(node_radii: Floats, distance: Floats) -> tuple[Ints, Floats]:
    """The shell inside each `distance`, and the weight of the next, linear in ln r. `node_radii` is [pair, node]."""
    log_radii = np.log(node_radii)
    log_distance = np.log(distance)
    inner = np.clip((log_radii <= log_distance[:, None]).sum(axis=1) - 1, 0, log_radii.shape[1] - 3)
    pairs = np.arange(len(distance))
    log_inner = log_radii[pairs, inner]
    log_outer = log_radii[pairs, inner + 1]
    return inner, np.clip((log_distance - log_inner) / (log_outer - log_inner), 0, 1)


def _pair_weights(grid: Grid, segments: Segments, shells: Shells, pairs: _Pairs, row: Ints) -> _PairWeights:
    """The weights of u and the error term E for `pairs`, each of which lies in its `row` [pair]."""
    borehole = pairs.borehole
    s = shells.filters.s
    offsets = across_axis(pairs.reader - pairs.source, segments.direction[borehole])
    from_axis = np.hypot(*offsets.T)
    is_outside = from_axis > segments.radius[borehole]
    distance = np.maximum(from_axis, segments.radius[borehole])
    inner, outer_weight = _shells_around(shells.node_radii[borehole], distance)
    is_near = distance < NEAR_FIELD_RADIUS * grid.cell_width
    weights = np.where(is_near, [1 - outer_weight, outer_weight], 0.0)

    # The shells' responses at the point and at the wall, as [value of s, pair].
    kind = shells.kind[row, borehole]
    by_kind = np.array([entry.responses for entry in shells.kinds]).transpose(1, 2, 0, 3)  # [response, s, kind, shell]
    to_wall_load, to_sink = weights[0] * by_kind[:, :, kind, inner] + weights[1] * by_kind[:, :, kind, inner + 1]
    at_wall = by_kind[0][:, kind, 0]

    exact, on_lattice = np.empty((2, len(s), len(distance)))
    lattice = LatticePairs(grid, pairs.source, pairs.source + offsets)
    for material, chosen in groups_of(shells.materials.material[row, borehole]):
        response = shells.plane_responses[material]
        outside = chosen[is_outside[chosen]]
        exact[:, chosen] = response.exact_around(distance[chosen])  # a point inside the borehole reads the mean wall
        exact[:, outside] = response.exact_at(offsets[outside])
        on_lattice[:, chosen] = response.on_lattice(lattice, chosen)
    # A cylinder cools its wall more than a line does, above all in flow. That fades outward as the local part does.
    beyond_line_source = np.array([entry.beyond_line_source for entry in shells.kinds]).T[:, kind]
    exact += beyond_line_source * to_wall_load / at_wall
    # E acts on q_to_grid, which lags behind q_wall by τ. The factor 1 + s·τ makes up for that, except toward the wall,
    # where it would only magnify the shells' own small error.
    lead = s[:, None] * shells.transfer_lag[row, borehole] * (1 - to_wall_load[0] / at_wall[0])
    error = (exact - to_wall_load) * (1 + lead) + to_sink - on_lattice
    return _PairWeights(distance, inner, weights, shells.filters.fit(error))
