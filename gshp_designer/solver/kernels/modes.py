"""The unfrozen shells around each segment, which are linear and so step exactly in their eigenmodes.

A mode's amplitude A (K) obeys dA/dt = −β·(A + g·q(t) − g_sink·q_to_grid), where q is the W/m extracted at the first
node, and g and g_sink are its steady gains. Over a step Δt, in which q runs linearly from `q_wall` − `power_ramp` to
`q_wall` + `power_ramp`, the part A' = A − g_sink·q_to_grid becomes

    A'(Δt) = decay·A'(0) − gain·q_wall − ramp_gain·power_ramp,    decay = e^(−βΔt).

A step's load is known only once the circuits are solved. It is therefore applied at the start of the next step.
`amplitudes` is [mode, segment], with the slowest mode first. Other arrays are [segment] unless they say otherwise.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.solver.kernels.compiling import inner, kernel, lean_kernel

MODES_AT_ONCE = 4
"""How many modes the inner loops take in one pass."""

AT_END, STEP_MEAN, WALL_AT_END = range(3)
"""A segment's temperatures in a step: its first node at the end, that node's mean, and its wall at the end."""

PER_LOAD, PER_RAMP = range(2)
"""The two responses of each of those temperatures, in m·K/W: to `q_wall` and to `power_ramp`."""

START, CHANGE = range(2)
"""The rows of a temperature that changes linearly over several steps."""


class Modes(NamedTuple):
    """The eigenmodes of all shells. Segments of one material and radius are of one kind, and have the same modes.

    The amplitudes of a segment add up to the local temperature of its first node, where the heat is extracted.
    """

    spans: Ints  # [span, (first segment, end, kind)]: the stretches of segments of one kind
    decay: Floats  # [kind, mode]: the share of an amplitude that is left after a step
    gain: Floats  # [kind, mode]: K per W/m extracted throughout a step
    ramp_gain: Floats  # [kind, mode]: K per W/m by which the step's load ends above its mean
    mean_decay: Floats  # [kind, mode]: the share that is left on average over a step
    sink_gain: Floats  # [kind, mode]: steady K per W/m of `q_to_grid`
    slow_count: Ints  # [kind]: how many modes outlast a step, a multiple of MODES_AT_ONCE
    at_wall: Floats  # [kind, mode]: K at the wall per K of amplitude
    has_interior: bool  # whether the first node is the fluid, not the wall


@inner
def remove_sink(
    modes: Modes, amplitudes: Floats, q_to_grid: Floats, sign: float, first_node: Floats, wall: Floats
) -> None:
    """Move the steady response to `q_to_grid` out of the `amplitudes`, into the temperatures `first_node` and `wall`.

    `q_to_grid` (W/m) is constant for the steps to come, so what remains decays freely. A `sign` of −1 moves it back.
    """
    for span in range(len(modes.spans)):
        first, end, kind = modes.spans[span]
        q = q_to_grid[first:end]
        gain_at_first_node = 0.0
        gain_at_wall = 0.0
        for m in range(len(amplitudes)):
            amplitude = amplitudes[m, first:end]
            gain = sign * modes.sink_gain[kind, m]
            for s in range(len(q)):
                amplitude[s] -= gain * q[s]
            gain_at_first_node += gain
            gain_at_wall += gain * modes.at_wall[kind, m]
        for s in range(first, end):
            first_node[s] += gain_at_first_node * q_to_grid[s]
            wall[s] += gain_at_wall * q_to_grid[s]


@inner
def apply_load(
    modes: Modes, amplitudes: Floats, q_wall: Floats, power_ramp: Floats, step_mean: Floats, is_first: bool
) -> None:
    """Apply the last step's `q_wall` and `power_ramp` to all `amplitudes`, and set both to zero.

    Adds to `step_mean` the first node's mean temperature over the coming step, were nothing extracted. `decay_step`
    leaves the fast modes alone, so their old amplitudes are dropped here, unless this step `is_first`.
    """
    for span in range(len(modes.spans)):
        first, end, kind = modes.spans[span]
        q = q_wall[first:end]
        ramp = power_ramp[first:end]
        temperature = step_mean[first:end]
        for m in range(len(amplitudes)):
            amplitude = amplitudes[m, first:end]
            kept = 1.0 if is_first or m < modes.slow_count[kind] else 0.0
            gain = modes.gain[kind, m]
            ramp_gain = modes.ramp_gain[kind, m]
            mean_decay = modes.mean_decay[kind, m]
            for s in range(len(q)):
                amplitude[s] = kept * amplitude[s] - gain * q[s] - ramp_gain * ramp[s]
                temperature[s] += mean_decay * amplitude[s]
    for s in range(len(q_wall)):
        q_wall[s] = 0.0
        power_ramp[s] = 0.0


@inner
def decay_step(modes: Modes, amplitudes: Floats, q_wall: Floats, first_node: Floats, wall: Floats) -> None:
    """Apply the last step's `q_wall` to the slow modes' `amplitudes`, and let them decay for a step.

    Adds to `first_node` its temperature at the end of that step, were nothing extracted, and likewise to `wall` if the
    first node is the fluid.
    """
    for span in range(len(modes.spans)):
        first, end, kind = modes.spans[span]
        q = q_wall[first:end]
        temperature = first_node[first:end]
        wall_temperature = wall[first:end]
        for m in range(0, modes.slow_count[kind], MODES_AT_ONCE):
            # Four modes share each read of q and of the temperatures, which nearly halves the time.
            a0 = amplitudes[m, first:end]
            a1 = amplitudes[m + 1, first:end]
            a2 = amplitudes[m + 2, first:end]
            a3 = amplitudes[m + 3, first:end]
            decay0, decay1, decay2, decay3 = modes.decay[kind, m : m + MODES_AT_ONCE]
            gain0, gain1, gain2, gain3 = modes.gain[kind, m : m + MODES_AT_ONCE]
            w0, w1, w2, w3 = modes.at_wall[kind, m : m + MODES_AT_ONCE]
            for s in range(len(q)):
                load = q[s]
                new0 = decay0 * (a0[s] - gain0 * load)
                new1 = decay1 * (a1[s] - gain1 * load)
                new2 = decay2 * (a2[s] - gain2 * load)
                new3 = decay3 * (a3[s] - gain3 * load)
                a0[s], a1[s], a2[s], a3[s] = new0, new1, new2, new3
                temperature[s] += (new0 + new1) + (new2 + new3)
                if modes.has_interior:  # the compiler makes two loops of this
                    wall_temperature[s] += (w0 * new0 + w1 * new1) + (w2 * new2 + w3 * new3)


@lean_kernel
def transform(matrices: Floats, spans: Ints, columns: Floats, result: Floats) -> None:
    """Multiply each of the `columns` [n, segment] by the matrix of its kind: from modes to nodes, or back.

    `matrices` is [kind, row, n]. Writes `result` [row, segment] within the `spans`, which are as in `Modes`.
    """
    for span in range(len(spans)):
        first, end, kind = spans[span]
        for i in range(len(result)):
            for s in range(np.uint64(first), np.uint64(end)):
                result[i, s] = 0.0
            for m in range(0, len(columns), MODES_AT_ONCE):
                w0, w1, w2, w3 = matrices[kind, i, m : m + MODES_AT_ONCE]
                for s in range(np.uint64(first), np.uint64(end)):
                    result[i, s] += (w0 * columns[m, s] + w1 * columns[m + 1, s]) + (
                        w2 * columns[m + 2, s] + w3 * columns[m + 3, s]
                    )


@kernel
def advance_lag_filters(lagged: Floats, load: Floats, shares: Floats, coefficients: Floats) -> Floats:
    """Step first-order lags of a `load` q (W/m), τⱼ·dyⱼ/dt = q − yⱼ. Returns Σ cⱼ·yⱼ for each segment.

    `lagged` [lag, segment] is y, and is changed. `shares` [lag] is 1 − e^(−Δt/τⱼ), and `coefficients` [lag, segment]
    is c.
    """
    total = np.zeros(len(load))
    for j in range(len(shares)):
        y = lagged[j]
        c = coefficients[j]
        share = shares[j]
        for s in range(len(load)):
            y[s] += share * (load[s] - y[s])
            total[s] += c[s] * y[s]
    return total
