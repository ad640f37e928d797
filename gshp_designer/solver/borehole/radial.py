"""The radial model of one segment: finite volumes (shells) around the borehole, and their eigenmodes.

The shells hold the local part u of the temperature, in K. From the wall at r_b out to 8h, where u = 0, it obeys

    C·∂u/∂t = k·∇²u − λ(r)·u + q_to_grid·G(r),    with q_wall leaving through the wall,
    G(r) = exp(−(r² − r_b²)/2σ²)/(2π·σ²),         σ = 0.58·h.

q_wall is the segment's load, and q_to_grid the load that the grid carries in its place, both in W/m. The grid cools a
blurred neighbourhood of the borehole by q_to_grid, and the Gaussian G returns that heat to the shells, so that u holds
only what the grid cannot resolve. G is called the sink, since it takes the cooling away. λ is the loss to flowing
groundwater, from `advective_loss`.

With diagonal capacities M and the tridiagonal conductances K, the finite volumes obey M·du/dt = −K·u + sources. The
eigenvectors of K·φ = β·M·φ decouple that into one equation for the amplitude A of each mode:

    dA/dt = −β·(A + q_wall_gain·q_wall − sink_gain·q_to_grid).

A time step of any length is therefore exact. Ice needs many thin shells, but until it forms, fewer modes than shells
describe them as well: see `RadialModel.reduced`.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.borehole.pipes import Interior
from gshp_designer.solver.borehole.advective_loss import Rings, ring_losses, ring_responses

SINK_WIDTH = 0.58
"""σ/h, the width of the Gaussian sink: about how much writing to the grid and reading from it blur a line source."""

OUTER_RADIUS = 8.0
"""The radius, in cell widths, at which the local part is held at zero."""

ICE_RADIUS = 1.5
"""The radius, in cell widths, up to which the shells carry the ice. The grid carries the rest."""

_WIDE_BOREHOLE_RADIUS = 0.15  # m
_MIN_SHAPE = 1e-30

# What a reduced model is fitted to: the responses at values of s up to this many per time step, and their weights.
_FASTEST_FIT = 6.0
_FITTED_RATES = 24
_STEADY_WEIGHT = 10.0
_SINK_AND_WALL_WEIGHT = 0.3


class ShellResponses(NamedTuple):
    """Laplace-domain responses of the shells, in K per W/m, as [value of s, shell]."""

    to_wall_load: Floats  # the cooling by a load at the wall of an empty borehole
    to_sink: Floats  # the warming by q_to_grid


@dataclass(frozen=True)
class RadialModel:
    """A chain of nodes, per metre of borehole: those of the interior if it stores heat, then the shells outward.

    Arrays are [node] unless they say otherwise. Modes are sorted from slow to fast. The load q_wall is taken from the
    first node, which is the fluid if there is an interior, and the wall otherwise.
    """

    wall_node: int  # the index of the first shell
    radii: Floats  # [shell], m
    edges: Floats  # [shell + 1], m
    capacity: Floats  # M, J/m·K
    conductance: Floats  # W/m·K to the next node outward
    advective_loss: Floats  # W/m·K to flowing groundwater
    sink_share: Floats  # the integral of G over each shell
    ground_capacity: Floats  # [shell], J/m·K without the interior's
    decay_rate: Floats  # β [mode], 1/s
    to_nodes: Floats  # [node, mode]; amplitudes are scaled so that their sum is the first node's temperature
    to_modes: Floats  # [mode, node], the inverse of `to_nodes`, or the projection onto fewer modes
    q_wall_gain: Floats  # [mode]: steady cooling of the first node, K per W/m of q_wall
    sink_gain: Floats  # [mode]: steady warming of the first node, K per W/m of q_to_grid

    @property
    def steady_drop(self) -> Floats:
        """The steady cooling −u of each shell in K per W/m, once q_to_grid has caught up with q_wall."""
        return np.asarray(self.to_nodes[self.wall_node :] @ (self.q_wall_gain - self.sink_gain))

    def responses(self, s: Floats) -> ShellResponses:
        """The shells' transfer functions at these values of the Laplace variable `s`, in 1/s."""
        shells = slice(self.wall_node, None)
        admittance = self.advective_loss[shells] + s[:, None] * self.ground_capacity
        by_mode = self.sink_gain * self.decay_rate / (self.decay_rate + s[:, None])
        return ShellResponses(
            to_wall_load=ring_responses(self.conductance[shells], admittance),
            to_sink=by_mode @ self.to_nodes[shells].T,
        )

    def reduced(self, count: int, step_seconds: float) -> Self:
        """The same nodes with only `count` modes, for loads that change at most once in `step_seconds`.

        Loads reach few of the states that the nodes could have. The new modes span the principal ones among the
        responses to q_wall, to q_to_grid and to heat at the wall, weighted by the energy norm uᵀ·K·u. They are those of
        the Galerkin projection of K·φ = β·M·φ. With 16 modes, 50 W/m that come and go err by under 0.002 K at the wall.
        """
        rate = self.decay_rate
        shapes = self.to_nodes * np.sqrt(self.q_wall_gain * rate)  # [node, mode], with φᵀ·M·φ = 1
        s = np.append(0, np.geomspace(rate[0], _FASTEST_FIT / step_seconds, _FITTED_RATES))[:, None]
        per_source = np.where(s == 0, _STEADY_WEIGHT, 1) * np.sqrt(rate) / (rate + s)
        others = _SINK_AND_WALL_WEIGHT * np.array([self.sink_share @ shapes, shapes[self.wall_node]])
        responses = np.vstack([per_source * source for source in (shapes[0], *others)])
        principal = np.linalg.svd(responses, full_matrices=False)[2][:count].T
        basis = np.linalg.qr(principal / np.sqrt(rate)[:, None])[0]
        new_rate, vectors = np.linalg.eigh(basis.T @ (rate[:, None] * basis))
        return replace(self, **_mode_arrays(new_rate, shapes @ basis @ vectors, self.capacity, self.sink_share))


def shell_radii(radius: float, cell_width: float, count: int) -> Floats:
    """The radii in m of `count` shells around a borehole of this `radius`, followed by the outer boundary's.

    They rise geometrically. All but four or five lie within `ICE_RADIUS`, where a freezing front must be resolved.
    """
    outer_count = 4 if count < 20 else 5
    ice_radius = ICE_RADIUS * cell_width
    # An hour's heat stays within centimetres of the wall, so a pile's first shells are as thin as a wide borehole's.
    offset = max(radius - _WIDE_BOREHOLE_RADIUS, 0)
    inner = offset + np.geomspace(radius - offset, ice_radius - offset, count - outer_count, endpoint=False)
    outer = np.geomspace(ice_radius, OUTER_RADIUS * cell_width, outer_count + 1)
    return np.append(inner, outer)


def build_radial_model(
    node_radii: Floats,
    cell_width: float,
    conductivity: float,
    heat_capacity: float,
    flow: float,
    interior: Interior | None = None,
) -> RadialModel:
    """The radial model with shells at the `node_radii` from `shell_radii`.

    `conductivity` is k in W/m·K, `heat_capacity` is C in J/m³K, and `flow` is C_w·v across the axis in W/m²K.
    """
    rings = Rings.at(node_radii)
    conductance = conductivity * rings.conductance
    advective_loss = conductivity * ring_losses(node_radii, flow / (2 * conductivity))
    sink_share = _sink_shares(rings.edges, SINK_WIDTH * cell_width)
    ground_capacity = heat_capacity * rings.area

    capacity = ground_capacity
    wall_node = 0
    if interior:
        wall_node = len(interior.conductance)
        at_wall = interior.capacity[-1:] + ground_capacity[:1]
        capacity = np.concatenate([interior.capacity[:-1], at_wall, ground_capacity[1:]])
        conductance = np.append(interior.conductance, conductance)
        advective_loss = np.pad(advective_loss, (wall_node, 0))
        sink_share = np.pad(sink_share, (wall_node, 0))

    # K·φ = β·M·φ is solved in the symmetric form M^−½·K·M^−½.
    stiffness = np.diag(conductance + np.append(0, conductance[:-1]) + advective_loss)
    stiffness -= np.diag(conductance[:-1], 1) + np.diag(conductance[:-1], -1)
    root_capacity = np.sqrt(capacity)
    decay_rate, vectors = np.linalg.eigh(stiffness / np.outer(root_capacity, root_capacity))
    return RadialModel(
        wall_node=wall_node,
        radii=node_radii[:-1],
        edges=rings.edges,
        capacity=capacity,
        conductance=conductance,
        advective_loss=advective_loss,
        sink_share=sink_share,
        ground_capacity=ground_capacity,
        **_mode_arrays(decay_rate, vectors / root_capacity[:, None], capacity, sink_share),
    )


def _mode_arrays(decay_rate: Floats, shapes: Floats, capacity: Floats, sink_share: Floats) -> dict[str, Any]:
    """The fields of a `RadialModel` for modes of these `shapes` [node, mode], which have φᵀ·M·φ = 1."""
    # A fast mode of the shells may not reach the fluid at all.
    at_first_node = np.where(np.abs(shapes[0]) > _MIN_SHAPE, shapes[0], _MIN_SHAPE)
    return {
        "decay_rate": decay_rate,
        "to_nodes": shapes / at_first_node,
        "to_modes": at_first_node[:, None] * shapes.T * capacity,
        "q_wall_gain": at_first_node**2 / decay_rate,
        "sink_gain": at_first_node * (sink_share @ shapes) / decay_rate,
    }


def _sink_shares(edges: Floats, sigma: float) -> Floats:
    """The integral of the Gaussian G between each pair of `edges`.

    G counts area from the wall, not from the axis, so that at first it warms the wall as fast as the grid cools it.
    """
    beyond_edge = np.exp(-0.5 * (edges**2 - edges[0] ** 2) / sigma**2)
    return np.asarray(-np.diff(np.append(1, beyond_edge[1:])))
