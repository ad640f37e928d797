"""What a borehole does to points too near for the grid to tell: probes, and the walls of close neighbours."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from gshp_designer.arrays import Floats, Ints
from gshp_designer.project.axes import across_axis
from gshp_designer.solver.grid import Grid
from gshp_designer.solver.hosts import Hosts
from gshp_designer.solver.radial import OUTER_RADIUS
from gshp_designer.solver.shells import Shells
from gshp_designer.solver.site import Segments

NEAR = 2.5
"""Within this many cells of a borehole its local part counts."""

_NARROW_PLUME_PECLET = 0.5


class _Pairs(NamedTuple):
    """Points and the boreholes near them, alike in some rows. Arrays are [pair]."""

    rows: Ints
    point: Ints
    borehole: Ints
    axis: Floats  # [pair, 2]: where the borehole passes, in the grid's coordinates
    reader: Floats  # [pair, 2]: where the point is


class NearField:
    """Adds the local parts of boreholes, and the steady response that the lattice misses, at chosen points."""

    def __init__(self, grid: Grid, segments: Segments, shells: Shells, points: int, groups: Sequence[_Pairs]) -> None:
        self._shells, self._shape = shells, (len(segments.length), points)
        self.closest = np.inf  # m
        count, boreholes = segments.length.size, len(segments.radius)
        entries = []
        for pairs in groups:
            distance, inner, weights, missing = _pair_weights(grid, segments, shells, pairs)
            row, pair = np.nonzero(segments.cover[pairs.rows][:, pairs.borehole])
            row, borehole = pairs.rows[row], pairs.borehole[pair]
            self.closest = min(self.closest, distance[pair].min(initial=np.inf))
            segment, cover = row * boreholes + borehole, segments.cover[row, borehole]
            values = cover * np.vstack([weights[:, pair], missing[pair]])
            entries.append((row * points + pairs.point[pair], segment, inner[pair] * count + segment, *values))
        target, segment, shell, inside, outside, missing = map(np.concatenate, zip(*entries, strict=True))
        size = (self._shape[0] * points, (shells.nodes.shape[1] - 1) * count)
        self._from_shells = csr_array(
            (np.append(inside, outside), (np.tile(target, 2), np.append(shell, shell + count))), size
        )
        self._from_shells.eliminate_zeros()
        self._missing = csr_array((missing, (target, segment)), (size[0], count))

    @classmethod
    def at_points(cls, grid: Grid, segments: Segments, shells: Shells, points: Floats, depths: Floats) -> Self | None:
        """For points in grid coordinates; None if no borehole is near any."""
        axes = grid.frame.place(segments.axes.at_depths(depths))
        point, borehole = np.nonzero(np.linalg.norm(axes - points[:, None], axis=2) < NEAR * grid.cell)
        groups = [
            _Pairs(rows, point, borehole, axes[point, borehole], points[point]) for rows in _alike(segments, shells)
        ]
        return cls(grid, segments, shells, len(points), groups) if len(point) else None

    @classmethod
    def between_boreholes(
        cls, grid: Grid, hosts: Hosts, segments: Segments, shells: Shells, cells: float
    ) -> Self | None:
        """For each borehole's neighbours within so many `cells`; None if all are further apart."""
        peclet = (hosts.speed * grid.cell / hosts.conductivity).max()
        # In fast flow a plume stays narrower than the grid can draw it for many cells.
        reach, groups = (OUTER_RADIUS if peclet > _NARROW_PLUME_PECLET else cells) * grid.cell, []
        for rows in _alike(segments, shells):
            points = segments.points_in(rows[0])
            found = KDTree(points).query_pairs(reach, output_type="ndarray")
            point, borehole = np.vstack([found, found[:, ::-1]]).T
            if len(point):
                groups.append(_Pairs(rows, point, borehole, points[borehole], points[point]))
        return cls(grid, segments, shells, len(segments.radius), groups) if groups else None

    def potential(self) -> Floats:
        """K to add to the grid's reading, as [row, point]."""
        total = -(self._missing @ self._shells.handed.ravel())
        if self._from_shells.nnz:
            total += self._from_shells @ self._shells.local().ravel()
        return np.asarray(total.reshape(self._shape))


def _alike(segments: Segments, shells: Shells) -> list[Ints]:
    """The rows, in groups with the same materials and one plan."""
    if segments.axes.any_tilted:
        return list(np.arange(len(segments.length))[:, None])
    groups = np.unique(shells.material, axis=0, return_inverse=True)[1].ravel()
    return [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]


def _pair_weights(grid: Grid, segments: Segments, shells: Shells, pairs: _Pairs) -> tuple[Floats, Ints, Floats, Floats]:
    """Each pair's distance, the shell inside it, the weights of that shell and the next, and the missing K per W/m."""
    borehole, row = pairs.borehole, pairs.rows[0]
    offsets = across_axis(pairs.reader - pairs.axis, segments.direction[borehole])
    outside = np.hypot(*offsets.T) > segments.radius[borehole]
    distance = np.maximum(np.hypot(*offsets.T), segments.radius[borehole])
    log_nodes = np.log(shells.nodes[borehole])
    inner = np.clip((log_nodes <= np.log(distance)[:, None]).sum(axis=1) - 1, 0, log_nodes.shape[1] - 3)
    below, above = (np.take_along_axis(log_nodes, (inner + n)[:, None], axis=1)[:, 0] for n in (0, 1))
    outer_weight = np.clip((np.log(distance) - below) / (above - below), 0, 1)
    weights = np.array([1 - outer_weight, outer_weight]) * (distance < NEAR * grid.cell)

    steady, kind = np.array([radial.steady_drop for radial in shells.radials]), shells.kind[row, borehole]
    missing, material = np.zeros(len(distance)), shells.material[row, borehole]
    for each in np.unique(material):
        response, own = shells.responses[each], material == each
        missing[own] = response.exact_around(distance[own])
        missing[own & outside] = response.exact_at(offsets[own & outside])
        missing[own] -= response.on_lattice(pairs.axis[own], (pairs.axis + offsets)[own])
    return distance, inner, weights, missing - weights[0] * steady[kind, inner] - weights[1] * steady[kind, inner + 1]
