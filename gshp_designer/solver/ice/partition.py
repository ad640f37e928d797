"""Divides the ice between shells and grid, so that none is counted twice, and between the borefield and its neighbours.

A segment's shells carry the ice of the ground that is nearer to it than to any other segment in its level, out to
`ICE_RADIUS` cell widths. The grid's cells carry the ice of the rest.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gshp_designer.arrays import Bools, Floats
from gshp_designer.project.geometry.neighbours import nearest, pairs_within
from gshp_designer.solver.borehole.radial import ICE_RADIUS
from gshp_designer.solver.borehole.shells import Shells
from gshp_designer.solver.mesh.discretisation import Segments
from gshp_designer.solver.mesh.grid import Grid, centres

_SECTORS = 48  # of each shell


def circle(count: int) -> Floats:
    """Unit vectors [count, (x, y)] at evenly spaced angles."""
    angles = 2 * np.pi * (np.arange(count) + 0.5) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


@dataclass(frozen=True)
class IceOwnership:
    """Which ice and frost count as the borefield's own, and not as a neighbour's or the weather's.

    Ground belongs to the nearest running borehole in its level.
    """

    segments: Segments
    running: Bools  # [borehole]: switched on, in a circuit that has an operation
    own: Bools  # [borehole]: running, and not a neighbour's
    min_undisturbed: Floats  # [row, 1]: the minimum undisturbed temperature of the whole run, °C

    @classmethod
    def of(cls, segments: Segments, running: Bools, in_own_circuit: Bools, min_undisturbed: Floats) -> Self:
        """`running` and `in_own_circuit` are [borehole] in the segments' order, and `min_undisturbed` is [level]."""
        return cls(segments, running, running & in_own_circuit, min_undisturbed[segments.rows, None])

    def counted(self, frost_point: Floats) -> Bools:
        """The own segments [row, borehole] at which the ground does not fall below the `frost_point` by itself."""
        return np.asarray((self.segments.length > 0) & self.own & (self.min_undisturbed >= frost_point))

    def own_segments(self) -> Bools:
        """The segments [row, borehole] that stand in own ground. One that is idle may stand in a neighbour's."""
        rows = range(len(self.segments.length))
        return np.array([self._is_own_ground(row, self.segments.points_in(row)) for row in rows])

    def own_cells(self, grid: Grid) -> Bools:
        """The cells [level, y + 2, x + 2] in own ground. Beyond the boreholes' ends it is divided as at them."""
        points = np.dstack(np.meshgrid(centres(grid.x_edges), centres(grid.y_edges)))
        row_count = len(self.segments.length)
        by_row = np.array([np.pad(self._is_own_ground(row, points), 1) for row in range(row_count)])
        nearest_row = np.clip(np.arange(grid.shape[0]) - self.segments.rows.start, 0, row_count - 1)
        return np.asarray(by_row[nearest_row])

    def max_ring_radius(self, cell_width: float) -> Floats:
        """The radius [row or 1, borehole], in m, up to which the shells' ring means tell where the ice ends.

        That is one cell width, or a quarter of the way to the next running borehole, whose ice would then enter the
        mean. It is at least a quarter of a cell width beyond the wall.
        """
        if not self.running.any():
            return np.zeros(self.segments.points.shape[:2])
        spacing = np.array([nearest(axes[self.running], axes, 2)[0][:, 1] for axes in self.segments.points])
        return np.asarray(np.maximum(np.minimum(spacing / 4, cell_width), self.segments.radius + cell_width / 4))

    def _is_own_ground(self, row: int, points: Floats) -> Bools:
        """Whether `points` [..., (x, y)] in a row belong to no neighbour."""
        present = self.running & (self.segments.height_fraction[row] > 0)
        if self.own[present].all():
            return np.ones(points.shape[:-1], bool)
        borehole = nearest(self.segments.points_in(row)[present], points)[1][..., 0]
        return np.asarray(self.own[present][borehole])


def partition_ice(grid: Grid, segments: Segments, shells: Shells) -> tuple[Floats, Floats]:
    """The m² [shell, segment] whose ice each shell carries, and the share [level, y + 2, x + 2] left to each cell."""
    level_count, y_count, x_count = grid.shape
    edges = np.array([shells.radials[kind].edges for kind in shells.kind[0]])  # [borehole, shell + 1]
    edges = edges.clip(max=ICE_RADIUS * grid.cell_width)
    ice_area = np.zeros((shells.shell_count, *segments.length.shape))
    cell_share = np.ones((level_count, y_count + 2, x_count + 2))
    for row, height_fraction in enumerate(segments.height_fraction):
        level = segments.rows.start + row
        if row and not segments.axes.any_tilted and np.allclose(height_fraction, segments.height_fraction[row - 1]):
            ice_area[:, row] = ice_area[:, row - 1]
            cell_share[level] = cell_share[level - 1]
            continue
        present = np.flatnonzero(height_fraction)
        if not len(present):
            continue
        areas, sector_centres = _nearest_sectors(segments.points_in(row)[present], edges[present])
        ice_area[:, row, present] = areas.sum(axis=2).T
        # The cells lose the drilled hole too, which holds no ice.
        areas[:, 0] += np.pi * segments.radius[present, None] ** 2 / _SECTORS
        length_per_height = height_fraction / segments.direction[:, 2]
        weights = (areas * length_per_height[present, None, None]).ravel()
        x, y = sector_centres.reshape(-1, 2).T
        taken = np.histogram2d(y, x, (grid.y_edges, grid.x_edges), weights=weights)[0]
        cell_share[level, 1:-1, 1:-1] = np.maximum(1 - taken / grid.plan_areas, 0)
    return ice_area.reshape(shells.shell_count, -1), cell_share


def _nearest_sectors(axes: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """Cut the shells into sectors, and give their areas [borehole, shell, sector] in m² and their centres [..., 2].

    A sector whose centre lies nearer to another of the `axes` has no area.
    """
    middles = np.sqrt((edges[:, 1:] ** 2 + edges[:, :-1] ** 2) / 2)
    sector_centres = axes[:, None, None] + middles[:, :, None, None] * circle(_SECTORS)
    is_nearest = np.ones(sector_centres.shape[:3], bool)
    crowded = np.unique(pairs_within(axes, 2 * middles.max()))
    if len(crowded):
        is_nearest[crowded] = nearest(axes, sector_centres[crowded])[1][..., 0] == crowded[:, None, None]
    area = np.pi * np.diff(edges**2, axis=1) / _SECTORS
    return np.where(is_nearest, area[:, :, None], 0.0), sector_centres
