"""The nearest borehole and the solver's temperature on a lattice: at all points [y, x] with given x and y, in m."""

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.solver.kernels.isotherms import LevelTemperature
from gshp_designer.solver.mesh.grid import linear_weights

_TILE = 32  # points along each side of a part of the lattice, to which only a few boreholes can be nearest


def nearest_on_lattice(axes: Floats, x: Floats, y: Floats) -> tuple[Floats, Ints]:
    """The distance in m to the nearest of the `axes` [borehole, 2], and its number. `x` and `y` rise."""
    along_x = (x - axes[:, :1]) ** 2  # [borehole, x], m²
    along_y = (y - axes[:, 1:]) ** 2
    columns = range(0, len(x), _TILE)
    rows = range(0, len(y), _TILE)
    # [borehole, row of tiles, column of tiles]: the squares of the distance to the nearest and the furthest point
    least, most = (
        extreme.reduceat(along_y, rows, axis=1)[:, :, None] + extreme.reduceat(along_x, columns, axis=1)[:, None]
        for extreme in (np.minimum, np.maximum)
    )
    may_be_nearest = least <= most.min(axis=0)
    nearest = np.empty((len(y), len(x)), np.int64)
    for row, column in np.ndindex(len(rows), len(columns)):
        in_y = slice(row * _TILE, (row + 1) * _TILE)
        in_x = slice(column * _TILE, (column + 1) * _TILE)
        candidates = np.flatnonzero(may_be_nearest[:, row, column])
        squares = along_y[candidates, in_y].T[:, None] + along_x[candidates, in_x].T
        nearest[in_y, in_x] = candidates[squares.argmin(axis=2)]
    return np.sqrt((x - axes[:, 0][nearest]) ** 2 + (y[:, None] - axes[:, 1][nearest]) ** 2), nearest


def sample_level(level: LevelTemperature, x: Floats, y: Floats) -> Floats:
    """The Kirchhoff temperature in °C: a quadratic B-spline through the grid's cells, plus the local parts."""
    on_rows = _spline(level.undisturbed + level.disturbance.T, level.x_edges, x)
    temperature = _spline(np.ascontiguousarray(on_rows.T), level.y_edges, y)
    reach = np.array([-level.local_radius, level.local_radius])
    x_ranges = np.searchsorted(x, level.axes[:, :1] + reach)
    y_ranges = np.searchsorted(y, level.axes[:, 1:] + reach)
    for borehole, (axis_x, axis_y) in enumerate(level.axes):
        in_x = slice(*x_ranges[borehole])
        in_y = slice(*y_ranges[borehole])
        distance = np.sqrt((x[in_x] - axis_x) ** 2 + (y[in_y, None] - axis_y) ** 2)
        local = np.interp(distance, level.radii[borehole], level.local[:, borehole])
        temperature[in_y, in_x] += np.where(distance < level.local_radius, local, 0.0)
    return temperature


def _spline(values: Floats, edges: Floats, positions: Floats) -> Floats:
    """`values` [cell + 2, n] as [position, n], by a quadratic B-spline over the numbers of the cells."""
    cell, inside = linear_weights(edges, positions)
    inside = inside[:, None]
    spline: Floats = (1 - inside) ** 2 / 2 * values[cell]
    spline += (0.75 - (inside - 0.5) ** 2) * values[cell + 1]
    spline += inside**2 / 2 * values[cell + 2]
    return spline
