"""The background temperature: all of the Kirchhoff temperature around a segment except its own local part.

Unfrozen shells are linear, and need it only at the wall. Freezing depends on the total temperature, and so needs it at
every shell. The grid is therefore read as its means over three rings around the borehole, and interpolated as

    T_grid(r) = c₀ + c₁·x + c₂·(ln x + E₁(x)),    x = (r² − r_b²)/2σ².

The first two terms are the ring mean of any smooth field. The last is the steady response to the segment's own load,
which the grid has blurred into a Gaussian of width σ.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.physics.special import ein
from gshp_designer.solver.borehole.radial import ICE_RADIUS, SINK_WIDTH
from gshp_designer.solver.borehole.shells import Shells
from gshp_designer.solver.ice.partition import circle
from gshp_designer.solver.kernels.modes import transform
from gshp_designer.solver.mesh.grid import Grid

RING_RADII = (0.0, 0.8, ICE_RADIUS)
"""The radii, in cell widths, of the rings around a borehole over which the grid is read."""

_POINTS_ON_RING = 16


@dataclass(frozen=True)
class BackgroundTemperature:
    """The parts of the background temperature of every segment at one moment. Arrays are [segment]."""

    undisturbed: Floats  # °C
    rings: Floats  # [ring, segment], K: the grid's ring means; without ice, the first ring alone
    correction: Floats  # K: the calibration at the wall
    neighbours: Floats | float  # K: the near field of other boreholes at the wall

    @property
    def wall(self) -> Floats:
        """The Kirchhoff temperature in °C that the wall would have without its local part."""
        return np.asarray(self.undisturbed + self.rings[0] + self.correction + self.neighbours)

    @property
    def parts(self) -> tuple[Floats | float, ...]:
        """The six parts, in the order of `BackgroundInterpolator.weights`."""
        return (self.undisturbed, *self.rings, self.correction, self.neighbours)


class BackgroundInterpolator:
    """Interpolates a `BackgroundTemperature` to the shells, as [shell, segment]."""

    def __init__(self, cell_width: float, shells: Shells) -> None:
        self._kind = shells.kind.ravel()
        self._spans = shells.modes.spans
        radii = np.array([radial.radii for radial in shells.radials]).T / cell_width  # [shell, kind]
        from_wall = np.minimum(np.sqrt(radii**2 - radii[0] ** 2), ICE_RADIUS)
        to_coefficients = np.linalg.inv(_basis(np.array(RING_RADII)))
        self._ring_weights = np.tensordot(to_coefficients, _basis(from_wall), axes=1)  # [ring, shell, kind]
        self._neighbour_weight = 1 - (from_wall / ICE_RADIUS) ** 2
        # The calibration scales the local part and so takes its shape. Spread wider, it would melt more ice than the
        # heat behind it can, and feed back on itself.
        local_shapes = [radial.steady_drop / radial.steady_drop[0] for radial in shells.radials]
        self._correction_weight = np.array(local_shapes).T.copy()

    @cached_property
    def weights(self) -> Floats:
        """[part, shell, kind]: the share of each of `BackgroundTemperature.parts` that a shell has."""
        whole = np.ones_like(self._neighbour_weight)
        return np.array([whole, *self._ring_weights, self._correction_weight, self._neighbour_weight])

    def smooth_part(self, background: BackgroundTemperature) -> Floats:
        """What the undisturbed ground and the grid alone give, in °C."""
        parts = np.vstack([background.undisturbed, background.rings])
        by_kind = np.ascontiguousarray(self.weights[: len(parts)].T)
        spread = np.empty((by_kind.shape[1], len(self._kind)))
        transform(by_kind, self._spans, parts, spread)
        return spread

    def corrections(self, background: BackgroundTemperature) -> Floats:
        """What the calibration and the near field of other boreholes add, in K."""
        added: Floats = self._correction_weight.take(self._kind, axis=1) * background.correction
        if isinstance(background.neighbours, np.ndarray):
            added += self._neighbour_weight.take(self._kind, axis=1) * background.neighbours
        return added


def _basis(radii: Floats) -> Floats:
    """The three functions 1, x and ln x + E₁(x), as [function, ...], at `radii` in cell widths."""
    x = 0.5 * (radii / SINK_WIDTH) ** 2
    return np.array([np.ones_like(x), x, ein(x) - np.euler_gamma])


def ring_stencils(grid: Grid, points: Floats, radius: float) -> tuple[Ints, Floats]:
    """Stencils for the grid's mean over a ring of `radius` cell widths around each of `points` [row, borehole, 2].

    As from `Grid.stencils`, they are the first cell [row, borehole, (y, x)] and the weights [row, borehole, y, x].
    """
    margin = math.ceil(radius)
    size = 3 + 2 * margin
    # A borehole that is switched off may stand in cells of any size, so the rings are drawn on a grid of unit cells.
    x_numbers = np.arange(len(grid.x_edges), dtype=float)
    y_numbers = np.arange(len(grid.y_edges), dtype=float)
    unit_grid = replace(grid, x_edges=x_numbers, y_edges=y_numbers, cell_width=1.0)

    def in_cells(coordinate: Floats, edges: Floats, numbers: Floats) -> Floats:
        return np.asarray(np.interp(coordinate, edges, numbers).clip(margin + 1, numbers[-1] - margin - 1 - 1e-6))

    x, y = points.reshape(-1, 2).T
    centres = np.column_stack([in_cells(x, grid.x_edges, x_numbers), in_cells(y, grid.y_edges, y_numbers)])
    first = unit_grid.stencils(centres)[0] - margin
    point = np.arange(len(centres))[:, None, None]
    weights = np.zeros((len(centres), size, size))
    for direction in circle(_POINTS_ON_RING):
        start, point_weights = unit_grid.stencils(centres + radius * direction)
        j, i = ((start - first)[:, :, None] + np.arange(3)).transpose(1, 0, 2)
        weights[point, j[:, :, None], i[:, None, :]] += point_weights / _POINTS_ON_RING
    shape = points.shape[:2]
    return first.reshape(*shape, 2), weights.reshape(*shape, size, size)
