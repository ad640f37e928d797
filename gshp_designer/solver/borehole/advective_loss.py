"""The heat that flowing groundwater takes from around a borehole, as a loss that depends on the radius alone.

The shells have no direction, so they cannot carry advection itself. But a moving line source cools the circles around
it, on average, about as it would in still ground that loses k·a² per kelvin and volume, with a = C_w·v/2k. Water that
goes around the grout crosses the circle of radius r more slowly, by the factor 1 − r_b²/r² of potential flow. So the
loss in W/m³K is taken as

    λ(r) = φ·k·a²·(1 − r_b²/r²)²,

where φ is chosen to give the steady wall response of a tight cylinder (`physics.borehole.cylinder_in_flow`).

In this module lengths are in m and `a` is in 1/m. Conductances, losses and responses are those for k = 1 W/m·K.
"""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.borehole.cylinder_in_flow import tight_cylinder_response
from gshp_designer.physics.special import k0e, k1e

# Below this Péclet number 2·a·r_b, the moving line source and the tight cylinder agree to 1e-4, and φ is 1.
_STILL_PECLET = 2e-3
_PHI_TRIALS = np.geomspace(0.02, 20, 400)
_THIN_RING_COUNT = 80


class Rings(NamedTuple):
    """Radial finite volumes around a borehole, per metre of it. Arrays are [ring]."""

    edges: Floats  # [ring + 1], m: the wall, then the geometric means of neighbouring nodes
    area: Floats  # m²
    conductance: Floats  # 2π/ln(r_next/r), to the next ring's node
    weighted_area: Floats  # m²: ∫(1 − r_b²/r²)² dA

    @classmethod
    def at(cls, node_radii: Floats) -> Self:
        """The rings around these nodes, of which the first is the wall and the last the outer boundary."""
        r_b = node_radii[0]
        edges = np.append(r_b, np.sqrt(node_radii[1:] * node_radii[:-1]))
        squares = (edges / r_b) ** 2
        weighted_area = np.pi * r_b**2 * np.diff(squares - 2 * np.log(squares) - 1 / squares)
        return cls(
            edges=edges,
            area=np.pi * np.diff(edges**2),
            conductance=2 * np.pi / np.diff(np.log(node_radii)),
            weighted_area=weighted_area.clip(0),
        )


def ring_losses(node_radii: Floats, a: float) -> Floats:
    """The integral of λ/k over each of the rings at these `node_radii`.

    In fast flow the shells are wider than the cooled ground. So φ is fitted once more, such that the wall responds as
    it does in thin rings.
    """
    rings = Rings.at(node_radii)
    phi = 1.0
    if 2 * a * node_radii[0] > _STILL_PECLET:
        thin, thin_phi = _thin_rings(float(node_radii[0]), float(node_radii[-1]), a)
        wanted = _wall_response(thin.conductance, thin_phi * a**2 * thin.weighted_area)
        trials = _wall_response(rings.conductance, np.outer(_PHI_TRIALS, a**2 * rings.weighted_area))
        phi = float(np.interp(-wanted, -trials, _PHI_TRIALS))
    return phi * a**2 * rings.weighted_area


def ring_responses(conductance: Floats, losses: Floats) -> Floats:
    """The cooling [..., ring] of a chain of rings per unit load on the first, with zero beyond the last.

    `conductance` [ring] joins each ring to the next, and `losses` [..., ring] join it to zero. In the Laplace domain a
    ring's heat capacity times s is such a loss.
    """
    outward = _outward_resistances(conductance, losses, 0.0)
    to_next = (1 / conductance[:-1]).reshape(-1, *[1] * (losses.ndim - 1))
    passed_on = outward[1:] / (outward[1:] + to_next)
    return np.moveaxis(np.cumprod([outward[0], *passed_on], axis=0), 0, -1)


def cylinder_response(radius: float, outer_radius: float, a: float, s_over_alpha: Floats) -> Floats:
    """The Laplace-domain wall response of a hollow cylinder in unbounded ground with the loss λ.

    `s_over_alpha` holds the values of s/α, in 1/m². Beyond `outer_radius` the loss is taken as uniform.
    """
    if 2 * a * radius <= _STILL_PECLET:
        return _uniform_loss_response(radius, a**2 + s_over_alpha)
    thin, phi = _thin_rings(radius, outer_radius, a)
    return _unbounded_response(thin, outer_radius, np.full_like(s_over_alpha, phi * a**2), s_over_alpha)


def _outward_resistances(conductance: Floats, losses: Floats, beyond: Floats | float) -> Floats:
    """The resistance [ring, ...] from each ring outward, in a chain that ends in the resistance `beyond`."""
    resistances = [np.zeros(losses.shape[:-1]) + beyond]
    for ring in reversed(range(len(conductance))):
        onward = resistances[-1] + 1 / conductance[ring]
        resistances.append(1 / (losses[..., ring] + 1 / onward))
    return np.array(resistances[:0:-1])


def _wall_response(conductance: Floats, losses: Floats, beyond: Floats | float = 0.0) -> Floats:
    """The first ring's cooling per unit load."""
    return np.asarray(_outward_resistances(conductance, losses, beyond)[0])


def _uniform_loss_response(radius: float, loss: Floats) -> Floats:
    """K₀(x)/(2π·x·K₁(x)), with x = r·√loss: a hollow cylinder in ground with a uniform loss (Carslaw and Jaeger)."""
    x = radius * np.sqrt(loss)
    return np.asarray(k0e(x) / (2 * np.pi * x * k1e(x)))


def _unbounded_response(rings: Rings, outer_radius: float, far_loss: Floats, s_over_alpha: Floats) -> Floats:
    """The wall response of `rings` that continue as uniform ground, for each pair of `far_loss` φ·a² and s/α."""
    losses = np.outer(far_loss, rings.weighted_area) + np.outer(s_over_alpha, rings.area)
    uniform_loss = far_loss + s_over_alpha
    # The last node holds the half ring inside it, too.
    half_ring = uniform_loss * np.pi * (outer_radius**2 - rings.edges[-1] ** 2)
    last_conductance = 1 / _uniform_loss_response(outer_radius, uniform_loss) + half_ring
    return _wall_response(rings.conductance, losses, 1 / last_conductance)


@lru_cache(maxsize=4096)
def _thin_rings(radius: float, outer_radius: float, a: float) -> tuple[Rings, float]:
    """Rings that resolve the cooled ground at any velocity, and the φ that gives them a tight cylinder's response."""
    peclet = 2 * a * radius
    cooled_depth = radius / np.sqrt(1 + peclet)
    offsets = np.geomspace(cooled_depth, outer_radius - radius + cooled_depth, _THIN_RING_COUNT + 1)
    rings = Rings.at(radius - cooled_depth + offsets)
    trials = _unbounded_response(rings, outer_radius, _PHI_TRIALS * a**2, np.zeros_like(_PHI_TRIALS))
    wanted = tight_cylinder_response(np.array(peclet)) / (2 * np.pi)
    return rings, float(np.exp(np.interp(-wanted, -trials, np.log(_PHI_TRIALS))))
