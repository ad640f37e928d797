"""Fluid whose temperature varies along a borehole: a channel down and a channel up, in counterflow.

Each segment answers as free − response·(W/m drawn), so the channels have an exact solution within it. A sweep from
the foot upward then makes the whole borehole one free temperature behind one resistance, as its circuit takes it.
"""

import math
from typing import NamedTuple

from gshp_designer.arrays import Floats, Ints
from gshp_designer.project.schedule import STILL
from gshp_designer.solver.kernels.circuits import Boreholes, Circuits
from gshp_designer.solver.kernels.compiling import inner
from gshp_designer.solver.kernels.tables import at_temperature, knot_of

_STALE = 0.25  # K by which the fluid may move before its properties are looked up anew


class Channels(NamedTuple):
    """Tables are [knot, borehole] of the fluid's temperature.

    The channels take the `resolved` share of the short circuit and of the film's change with temperature. The rest
    stays in the circuit's effective resistance, so that results pass from one model to the other without a step.
    """

    resolved: Floats  # [borehole], 0 to 1
    to_node: Floats  # m·K/W from both channels together to a segment's first node
    across: Floats  # W/m·K from channel to channel, all paths counted, while no heat leaves through the wall
    down_share: float  # of the wall's heat: 1 for an annulus that leads down, 0 for one that leads up, ½ for a U
    passage: Floats  # [(reflected, passed down, passed up, and at its foot: K up per K down, offset), segment]
    state: (
        Floats  # [(the fluid's °C that `passage` is for, W/K that it carries, K/W from the inlet, free °C), borehole]
    )


@inner
def _scatter(channels: Channels, length: Floats, per_watt: Floats, b: int, fluid: float, massless: float) -> float:
    """Fill the borehole's `passage`. Returns the share of the inlet's excess that the outlet keeps."""
    (knot, part), count, passage, kept = knot_of(fluid), len(channels.resolved), channels.passage, 1.0
    to_node = (1 - part) * channels.to_node[knot, b] + part * channels.to_node[knot + 1, b]
    across = (1 - part) * channels.across[knot, b] + part * channels.across[knot + 1, b]
    to_node = massless + channels.resolved[b] * (to_node - massless)
    across *= channels.resolved[b]
    share = channels.down_share
    for s in range(len(length) - count + b, -1, -count):
        metres = length[s] / channels.state[1, b]
        wall = metres / (per_watt[s] + to_node) if metres else 0.0
        between = metres * across - share * (1 - share) * wall
        mean, skew = wall / 2 + between, wall * (0.5 - share)
        root = math.sqrt(max(wall * (wall / 4 + between), 1e-18))
        damped = math.exp(-2 * root)
        spread = -math.expm1(-2 * root) / ((1 + damped) * root)
        scale = 2 / ((1 + damped) * (1 + mean * spread))
        reflected = between * spread / (1 + mean * spread)
        down, up = scale * math.exp(skew - root), scale * math.exp(-skew - root)
        passage[0, s], passage[1, s], passage[2, s], passage[3, s] = reflected, down, up, kept
        kept = reflected + up * kept * down / (1 - reflected * kept)
    return kept


@inner
def join_channels(
    channels: Channels, circuits: Circuits, circuit: Ints, controls: Ints, length: Floats, per_watt: Floats,
    free: Floats, state: Boreholes, is_new: bool,
) -> None:  # fmt: skip
    """Replace the `free` temperature and the resistance of each borehole whose channels flow.

    `is_new` says that `per_watt` has changed. The fluid's properties are those at its circuit's latest mean.
    """
    count, passage, own = len(channels.resolved), channels.passage, channels.state
    for b in range(count):
        if is_new:
            own[0, b] = math.inf
        if not channels.resolved[b] or controls[circuit[b]] == STILL:
            continue
        fluid = circuits.fluid[circuit[b]]
        if abs(fluid - own[0, b]) > _STALE:
            own[0, b], own[1, b] = fluid, 0.5 / at_temperature(circuits.half_spread[circuit[b]], fluid)
            kept = _scatter(channels, length, per_watt, b, fluid, circuits.massless[b])
            own[2, b] = 1 / (own[1, b] * (1 - kept))
        offset = 0.0
        for s in range(len(length) - count + b, -1, -count):
            reflected, down, up, kept = passage[0, s], passage[1, s], passage[2, s], passage[3, s]
            passage[4, s] = offset
            gained = (reflected * offset + (1 - down - reflected) * free[s]) / (1 - reflected * kept)
            offset = (1 - reflected - up) * free[s] + up * (offset + kept * gained)
        knot, part = knot_of(own[0, b])
        # The circuit adds the effective resistance's extra, and so follows the fluid within the step.
        extra = (1 - part) * circuits.extra[knot, b] + part * circuits.extra[knot + 1, b]
        state.free[b] = own[3, b] = offset * own[1, b] * own[2, b]
        state.resistance[b] = own[2, b] - 0.5 / own[1, b] - channels.resolved[b] * extra


@inner
def divide_along(
    channels: Channels, circuit: Ints, controls: Ints, length: Floats, free: Floats, power: Floats, drawn: Floats
) -> None:
    """Follow the fluid down each borehole that draws this `power`, and write the W/m that its segments give."""
    count, passage, own = len(channels.resolved), channels.passage, channels.state
    for b in range(count):
        if not channels.resolved[b] or controls[circuit[b]] == STILL:
            continue
        falling, above = own[3, b] - own[2, b] * power[b], power[b]  # `above` is the W that rise past a segment's top
        for s in range(b, len(length), count):
            reflected, down, kept, offset = passage[0, s], passage[1, s], passage[3, s], passage[4, s]
            falling = (down * falling + reflected * offset + (1 - down - reflected) * free[s]) / (1 - reflected * kept)
            below = own[1, b] * ((kept - 1) * falling + offset)
            drawn[s], above = (above - below) / length[s] if length[s] else 0.0, below
