"""Makes shells and grid add up to the exact steady response near a borehole.

What the two together miss is a small resistance, which the solver applies to the handed-over heat.
"""

from functools import cache

import numpy as np
from scipy.special import i0e, k0e

from gshp_designer.arrays import Floats
from gshp_designer.project.rock import Rock
from gshp_designer.solver.faces import face_conductances
from gshp_designer.solver.grid import Grid, spline_weights
from gshp_designer.solver.radial import OUTER_RADIUS, Radial

# A steady plane response is infinite. This decay, per cell, makes the lattice's and the exact one finite alike.
_DECAY = 1e-3
_REACH = int(OUTER_RADIUS) + 4


class PlaneResponse:
    """Steady cooling, K per W/m, around a line sink in one material: exact, and as the uniform cells compute it."""

    def __init__(self, grid: Grid, rock: Rock, flow: Floats) -> None:
        self._grid = grid
        self._conductivity = conductivity = rock.plan_conductivity
        # In coordinates stretched by these, the ground conducts alike in both directions.
        self._stretch = rock.conductivity_ratio_y ** np.array([0.25, -0.25])
        self._drift = self._stretch * flow / (2 * conductivity)
        self._speed = float(np.hypot(*self._drift))
        self._screening = float(np.hypot(self._speed, _DECAY / grid.cell))
        self._green = _lattice_green(self._stretch**-2, flow * grid.cell / conductivity) / conductivity

    def exact_around(self, radii: Floats, speed: Floats | None = None) -> Floats:
        """The moving line source's mean over circles of `radii` (m), at this flow or another `speed`, flow / 2k."""
        drift, radii = self._speed if speed is None else speed, radii * self._stretch.mean()
        screening = np.hypot(drift, _DECAY / self._grid.cell)
        scaled = i0e(drift * radii) * k0e(screening * radii)
        return np.asarray(scaled * np.exp((drift - screening) * radii) / (2 * np.pi * self._conductivity))

    def exact_at(self, offsets: Floats) -> Floats:
        """The moving line source at `offsets` [point, 2] from the sink."""
        offsets = offsets * self._stretch
        scaled = self._screening * np.hypot(*offsets.T)
        return np.asarray(k0e(scaled) * np.exp(offsets @ self._drift - scaled) / (2 * np.pi * self._conductivity))

    def on_lattice(self, sinks: Floats, readers: Floats) -> Floats:
        """What the grid reads at each of `readers` from the matching one of `sinks`, both [point, 2]."""
        shifts, weights = [], []
        for axis, edges in ((1, self._grid.y_edges), (0, self._grid.x_edges)):
            sink_cell, given = spline_weights(edges, sinks[:, axis])
            reader_cell, read = spline_weights(edges, readers[:, axis])
            shifts.append((reader_cell - sink_cell)[:, None] + np.arange(-2, 3) + _REACH)
            weights.append(np.stack([np.trace(given[:, :, None] * read[:, None], n, 1, 2) for n in range(-2, 3)], 1))
        green = self._green[shifts[0][:, :, None], shifts[1][:, None, :]]
        return np.asarray(np.einsum("pyx,py,px->p", green, *weights))

    def missed_by_tilt(self, radii: Floats, direction: Floats, height: float) -> Floats:
        """What the grid misses of tilted line sinks beyond what it does of upright ones, in levels of this `height`.

        The grid sees a staircase. On average over its places in a cell, each wave in plan then advances by a fixed
        phase from level to level, and so the 3D response is still a Fourier integral over the plan.
        """
        cell, cosine = self._grid.cell, direction[:, 2]
        sizes = np.geomspace(1e-7, 9, 60)
        x, y = (each.ravel() for each in np.meshgrid(np.append(-sizes, sizes), sizes))
        weight = (np.sinc(x / (2 * np.pi)) * np.sinc(y / (2 * np.pi))) ** 6 * np.abs(x * y)
        weight *= np.log(sizes[1] / sizes[0]) ** 2 / (2 * np.pi**2 * self._conductivity)
        behind, ahead = face_conductances(np.ones(2), 2 * self._drift * cell, np.full(2, 0.5))
        waves = np.exp(1j * np.column_stack([x, y]))
        in_plan = (behind * (1 - 1 / waves) + ahead * (1 - waves)).sum(axis=1) + _DECAY**2
        slopes, alike = np.unique(direction[:, :2] / cosine[:, None], axis=0, return_inverse=True)
        phase = np.einsum("pa,ak->pk", slopes, [x, y]) * (height / cell)
        stairs = (weight / (in_plan + (2 * np.sin(phase / 2) * cell / height) ** 2)).real.sum(axis=1)
        # Only the flow across an axis carries heat away from it.
        across = np.sqrt(np.maximum(self._speed**2 - (direction[:, :2] @ self._drift) ** 2, 0))
        exact = self.exact_around(radii, across) - self.exact_around(radii)
        return np.asarray(exact - stairs[alike] / cosine + (weight / in_plan).real.sum())


@cache
def _quadrature() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(300)


def _lattice_green(conductance: Floats, peclet: Floats) -> Floats:
    """The steady response of a unit lattice [y, x] around its source: a Fourier sum along y, exact along x."""
    (from_west, from_south), (from_east, from_north) = face_conductances(conductance, peclet, np.full(2, 0.5))
    # The integrand peaks sharply at wavenumber zero, so the quadrature crowds there.
    nodes, weights = _quadrature()
    along = (nodes + 1) / 2
    wavenumber, weights = np.pi * along**5, weights * 2.5 * along**4
    sideways = from_south * (1 - np.exp(-1j * wavenumber)) + from_north * (1 - np.exp(1j * wavenumber)) + _DECAY**2
    diagonal = from_west + from_east + sideways
    geometric = 2 * np.sqrt(from_west * from_east)
    root = np.sqrt(diagonal - geometric) * np.sqrt(diagonal + geometric)
    shift = np.arange(-_REACH, _REACH + 1)[:, None]
    along_x = (2 * np.where(shift > 0, from_west, from_east) / (diagonal + root)) ** np.abs(shift) / root
    return np.asarray(((np.exp(1j * shift * wavenumber) * weights) @ along_x.T).real)


def end_relief(radial: Radial, diffusivity: float, spans: Floats, top: Floats, bottom: Floats, floor: Floats) -> Floats:
    """How much less the wall cools, K per W/m, because the local part escapes past the ends and through the surface.

    `spans` is [segment, (upper, lower)] and `top` and `bottom` are the depths of each segment's borehole. Along the
    axis each radial mode falls off as exp(−distance/√(diffusivity/rate)); the surface acts as a mirror image. A
    `floor` over it, given as the m of ground that insulate as well, turns that image's sign.
    """
    reach = np.sqrt(diffusivity / radial.rate)
    upper, lower, top, bottom = spans[:, :1], spans[:, 1:], top[:, None], bottom[:, None]
    height = np.maximum(lower - upper, 1e-9)
    averaged = -np.expm1(-height / reach) * reach / height / 2
    escapes = np.exp((top - upper) / reach) + np.exp((lower - bottom) / reach)
    mirrored = np.exp(-(upper + top) / reach) - np.exp(-(upper + bottom) / reach)
    mirrored *= (reach - floor[:, None]) / (reach + floor[:, None])
    return np.asarray(
        (averaged * (escapes + mirrored)) @ (radial.to_nodes[radial.wall] * (radial.drawn_gain - radial.sink_gain))
    )
