"""The responses from which the two scales are calibrated, so that shells and grid add up to the exact solution.

The Gaussian sink only approximates the grid's blur, which also depends on where a borehole stands in its cell. What
shells and grid together miss of the cooling at a point is, in the Laplace domain,

    E(s) = exact(s) − shells(s) − grid(s),    in K per W/m.

`PlaneResponse` gives the first term and the last, for an endless borehole. `Shells` applies E to each borehole's own
wall, and `NearField` to other points. `end_correction` allows for the borehole's finite length.
"""

import math
from functools import cache, lru_cache

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.physics.special import i0e, k0e
from gshp_designer.solver.borehole.advective_loss import cylinder_response
from gshp_designer.solver.borehole.radial import OUTER_RADIUS, RadialModel
from gshp_designer.solver.borehole.segment_materials import Material
from gshp_designer.solver.mesh.faces import face_conductances
from gshp_designer.solver.mesh.grid import Grid, spline_weights

# A steady plane response is infinite. This decay, per cell width, makes the lattice's and the exact one finite alike.
_DECAY = 1e-3
# At this distance from a line source, in cell widths, the exact cooling is what the grid reads at the source itself.
_BLUR_RADIUS = 0.65
# Two stencils of three cells each can be shifted against each other by these many cells and still overlap.
_STENCIL_SHIFTS = np.arange(-2, 3)
_QUADRATURE_POINTS = 300


class LatticePairs:
    """Pairs of a line source and a point at which the grid is read, as weights on the grid's uniform cells.

    A source writes to 3 × 3 cells with quadratic B-spline weights, and a point reads in the same way. Along each axis
    the two stencils combine into five weights, for distances from `shifts` − 2 to `shifts` + 2 cells.
    """

    def __init__(self, grid: Grid, sources: Floats, readers: Floats) -> None:
        """`sources` and `readers` are [pair, (x, y)] in the grid's coordinates."""
        shifts = []
        weights = []
        for axis, edges in ((1, grid.y_edges), (0, grid.x_edges)):
            source_cell, source_weights = spline_weights(edges, sources[:, axis])
            reader_cell, reader_weights = spline_weights(edges, readers[:, axis])
            products = source_weights[:, :, None] * reader_weights[:, None]
            shifts.append(reader_cell - source_cell)
            weights.append(np.stack([np.trace(products, shift, 1, 2) for shift in _STENCIL_SHIFTS], 1))
        self.shifts = np.array(shifts)  # [(y, x), pair], cells
        self.weights = np.array(weights)  # [(y, x), pair, 5]


class PlaneResponse:
    """The cooling around an endless line source in one material: the exact one, and the one that the grid computes.

    Responses are transfer functions in K per W/m, as [value of s, point]. Ground that is anisotropic in plan is first
    stretched, at constant area, into ground that conducts alike in both directions.
    """

    def __init__(self, cell_width: float, material: Material, s: Floats, grid_step: float) -> None:
        """`s` holds the values of the Laplace variable in 1/s, the first being 0. `grid_step` is in seconds."""
        rock, flow = material
        k = rock.horizontal_conductivity
        self._cell_width = cell_width
        self._conductivity = k
        self._stretch = rock.conductivity_ratio_y ** np.array([0.25, -0.25])  # of (x, y)
        self._a_vector = self._stretch * flow / (2 * k)  # 1/m
        self.a = math.hypot(*self._a_vector)  # C_w·v/2k, 1/m
        self._peclet = flow * cell_width / k
        self._s_over_alpha = (s * rock.heat_capacity / k + (_DECAY / cell_width) ** 2)[:, None]  # 1/m²
        # An explicit step loses heat at the temperature of its start, half a step early. Fast flow divides the step.
        courant = grid_step * float(np.abs(flow).sum()) / (rock.heat_capacity * cell_width)
        substep = grid_step / max(1, courant)
        self._half_step_lead = 1 + s * substep / 2

    def a_across(self, direction: Floats) -> Floats:
        """The part of a across borehole axes of this `direction` [axis, 3]. Flow along an axis takes no heat away."""
        along = direction[:, :2] @ self._a_vector
        return np.asarray(np.sqrt(np.maximum(self.a**2 - along**2, 0)))

    def exact_at_wall(self, radius: float, a: float) -> Floats:
        """The response [value of s] at the wall of a hollow cylinder, with the water going around it."""
        radius *= float(self._stretch.mean())
        outer_radius = OUTER_RADIUS * self._cell_width
        return cylinder_response(radius, outer_radius, a, self._s_over_alpha[:, 0]) / self._conductivity

    def exact_around(self, radii: Floats, a_across: Floats | None = None) -> Floats:
        """The moving line source's mean over circles of `radii` in m, in the material's flow or with `a_across`.

        That is I₀(a·r)·K₀(b·r)/2πk, with b = √(a² + s/α).
        """
        a = self.a if a_across is None else a_across
        r = radii * self._stretch.mean()
        b = np.sqrt(a**2 + self._s_over_alpha)
        scaled_bessels = i0e(a * r) * k0e(b * r)
        return np.asarray(scaled_bessels * np.exp((a - b) * r) / (2 * np.pi * self._conductivity))

    def exact_at(self, offsets: Floats) -> Floats:
        """The moving line source at `offsets` [point, (x, y)] from it, in m (Carslaw and Jaeger).

        That is exp(a·x)·K₀(b·r)/2πk, with b = √(a² + s/α) and x counted downstream.
        """
        offsets = offsets * self._stretch
        b_r = np.sqrt(self.a**2 + self._s_over_alpha) * np.hypot(*offsets.T)
        return np.asarray(k0e(b_r) * np.exp(offsets @ self._a_vector - b_r) / (2 * np.pi * self._conductivity))

    def on_lattice(self, pairs: LatticePairs, chosen: Ints) -> Floats:
        """What an endless lattice of the grid's uniform cells reads, for the `chosen` ones of the `pairs`."""
        shifts = pairs.shifts[:, chosen]
        along_y, along_x = pairs.weights[:, chosen]
        max_shift = int(np.abs(shifts).max())
        # Rounding the reach up, and mirroring the flow into one quadrant, lets more calls share a cached table.
        reach = 2 + 8 * math.ceil(max_shift / 8)
        sign_x, sign_y = np.where(self._peclet < 0, -1, 1)
        green = _lattice_green_function(
            conductance=tuple(self._stretch**-2),
            peclet=tuple(np.abs(self._peclet).round(9)),
            losses=tuple(self._s_over_alpha[:, 0] * self._half_step_lead * self._cell_width**2),
            reach=reach,
        )
        green = green[::sign_y, ::sign_x] * (self._half_step_lead / self._conductivity)
        if max_shift == 0:
            return np.asarray(np.einsum("yxs,py,px->sp", green, along_y, along_x))
        y, x = shifts[:, :, None] + _STENCIL_SHIFTS + reach
        return np.asarray(np.einsum("pyxs,py,px->sp", green[y[:, :, None], x[:, None, :]], along_y, along_x))

    def tilt_deficit(self, direction: Floats, level_height: float, build_up: Floats) -> Floats:
        """How much less the grid reads at tilted line sources than at vertical ones, for each `direction` [axis, 3].

        The grid sees a tilted borehole as a staircase of vertical segments. Averaged over its places in a cell, each
        plane wave κ then advances by the phase ψ = κ·slope·Δz/h from level to level. So the steady 3D response is
        still a Fourier integral over the plan,

            1/(4π²·k·cos θ) · ∫ W(κ)/(L(κ) + (2·sin(ψ/2)·h/Δz)²) d²κ,

        where θ is the tilt, Δz the `level_height` in m, L the symbol of the lattice's stencil in plan, and W the
        spectrum of writing and reading with B-splines. The deficit builds up as the transfer function `build_up` does.
        """
        h = self._cell_width
        cos_tilt = direction[:, 2]
        # The wavenumbers are spaced geometrically over half of the plane; the other half is its complex conjugate.
        sizes = np.geomspace(1e-7, 9, 60)
        kappa_x, kappa_y = (mesh.ravel() for mesh in np.meshgrid(np.append(-sizes, sizes), sizes))
        spectrum = (np.sinc(kappa_x / (2 * np.pi)) * np.sinc(kappa_y / (2 * np.pi))) ** 6
        weight = spectrum * np.abs(kappa_x * kappa_y)
        weight *= np.log(sizes[1] / sizes[0]) ** 2 / (2 * np.pi**2 * self._conductivity)

        forward, backward = face_conductances(np.ones(2), 2 * self._a_vector * h, np.full(2, 0.5))
        waves = np.exp(1j * np.column_stack([kappa_x, kappa_y]))
        symbol = (forward * (1 - 1 / waves) + backward * (1 - waves)).sum(axis=1) + _DECAY**2

        slopes, slope_number = np.unique(direction[:, :2] / cos_tilt[:, None], axis=0, return_inverse=True)
        psi = np.einsum("pa,ak->pk", slopes, [kappa_x, kappa_y]) * (level_height / h)
        staircase = (weight / (symbol + (2 * np.sin(psi / 2) * h / level_height) ** 2)).real.sum(axis=1)
        vertical = (weight / symbol).real.sum()
        steady_deficit = vertical - staircase[slope_number] / cos_tilt

        # Less water crosses a tilted axis, which the grid feels only once its plume has formed.
        blur_radii = np.full(len(direction), _BLUR_RADIUS * h)
        by_flow = self.exact_around(blur_radii) - self.exact_around(blur_radii, self.a_across(direction))
        return np.asarray(by_flow + build_up[:, None] * (steady_deficit - by_flow[0]))


@cache
def _wavenumber_quadrature() -> tuple[Floats, Floats]:
    """Points κ and weights for the mean over 0 < κ < π. They crowd at κ = 0, where the integrand peaks sharply."""
    points, weights = np.polynomial.legendre.leggauss(_QUADRATURE_POINTS)
    share = (points + 1) / 2
    return np.pi * share**5, weights * 2.5 * share**4


@lru_cache(maxsize=2048)
def _lattice_green_function(
    conductance: tuple[float, ...], peclet: tuple[float, ...], losses: tuple[float, ...], reach: int
) -> Floats:
    """The response [y, x, loss] of an endless lattice of unit cells, within `reach` cells of a unit source.

    `conductance` and `peclet` are per face along (x, y), with the grid's hybrid weighting (Patankar 1980). `losses`
    are the values of s·h²/α. A Fourier transform along y leaves, for each wavenumber, the recurrence

        d·g(x) − w·g(x − 1) − e·g(x + 1) = δ(x),

    where w and e are the couplings to the west and the east. With D = √(d² − 4·w·e), its solution is g(0) = 1/D. It
    falls by the factor 2w/(d + D) for each cell to the east, and by 2e/(d + D) for each cell to the west.
    """
    forward, backward = face_conductances(np.array(conductance), np.array(peclet), np.full(2, 0.5))
    west, south = forward
    east, north = backward
    kappa, weights = _wavenumber_quadrature()
    along_y = south * (1 - np.exp(-1j * kappa)) + north * (1 - np.exp(1j * kappa))
    diagonal = west + east + along_y[:, None] + np.array(losses)
    twice_geometric_mean = 2 * np.sqrt(west * east)
    root = np.sqrt(diagonal - twice_geometric_mean) * np.sqrt(diagonal + twice_geometric_mean)
    per_cell = np.broadcast_to(2 / (diagonal + root), (reach, *root.shape))
    westward = np.cumprod(east * per_cell, axis=0)
    eastward = np.cumprod(west * per_cell, axis=0)
    transformed = np.concatenate([westward[::-1], np.ones((1, *root.shape)), eastward]) / root
    inverse_transform = np.exp(1j * np.arange(-reach, reach + 1)[:, None] * kappa) * weights
    return np.ascontiguousarray(np.tensordot(inverse_transform, transformed, axes=(1, 1)).real)


def end_correction(
    radial: RadialModel, diffusivity: float, depths: Floats, top: Floats, bottom: Floats, floor_thickness: Floats
) -> Floats:
    """How much less each segment's wall cools, in K per W/m, than that of an endless borehole.

    The shells are radial only, but near the borehole's ends the local part also spreads along the axis. There a radial
    mode with the decay rate β falls off as exp(−|z|/ℓ), with ℓ = √(α_z/β). At the depth z it therefore loses the share

        ½·[exp(−(z − D)/ℓ) + exp(−(B − z)/ℓ) + ρ·(exp(−(z + D)/ℓ) − exp(−(z + B)/ℓ))]

    of its steady amplitude. D and B are the depths of the borehole's `top` and `bottom`, and the last term is its
    mirror image above the surface. ρ = (ℓ − d)/(ℓ + d) is 1 for open ground, and tends to −1 under a floor that
    insulates as well as a `floor_thickness` d of ground does. The share is averaged over each segment.

    `diffusivity` is α_z in m²/s. `depths` is [segment, (upper, lower)], and the other arrays are [segment], all in m.
    """
    decay_length = np.sqrt(diffusivity / radial.decay_rate)  # ℓ [mode]
    upper = depths[:, :1]
    lower = depths[:, 1:]
    top = top[:, None]
    bottom = bottom[:, None]
    height = np.maximum(lower - upper, 1e-9)
    half_mean = -np.expm1(-height / decay_length) * decay_length / height / 2
    past_ends = np.exp((top - upper) / decay_length) + np.exp((lower - bottom) / decay_length)
    mirrored = np.exp(-(upper + top) / decay_length) - np.exp(-(upper + bottom) / decay_length)
    mirrored *= (decay_length - floor_thickness[:, None]) / (decay_length + floor_thickness[:, None])
    steady_at_wall = radial.to_nodes[radial.wall_node] * (radial.q_wall_gain - radial.sink_gain)
    return np.asarray((half_mean * (past_ends + mirrored)) @ steady_at_wall)
