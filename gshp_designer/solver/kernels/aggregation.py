"""Segments that are stepped as one aggregate, and how each of them differs from its aggregate.

Unfrozen segments of one kind in one borehole obey the same linear equations and share one fluid. Their mean by length
thus behaves as a single segment, the aggregate, and `steps.run_steps` steps that. A segment's difference from the mean
behaves as a segment whose fluid stays at zero. It is advanced over all the steps at once, by a `UnitResponse`.

The parts of a segment's state are its modes' amplitudes, then the start and the change of its background temperature,
then its `q_to_grid`. Segments are counted row after row of boreholes, and aggregates likewise. A family is a set of
segments that obey the same equations.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.project.series.schedule import STILL
from gshp_designer.solver.kernels.circuits import RAMP_RESISTANCE_COLUMN, RAMP_SHARE_COLUMN
from gshp_designer.solver.kernels.compiling import inner, lean_kernel
from gshp_designer.solver.kernels.modes import (
    AT_END,
    PER_LOAD,
    PER_RAMP,
    STEP_MEAN,
    WALL_AT_END,
    Modes,
    apply_load,
    decay_step,
    remove_sink,
)

FORCING_ROWS = 3
"""How many parts of the state follow the amplitudes."""

SCRATCH_ROWS = 7
"""How many rows the workspace of `compute_unit_response` needs beyond the parts of the state."""

COUPLED, RAMP_SHARE, HELD_RESISTANCE = range(3)
"""The rows of a `coupling` [3, step, family], which says how the fluid acts on the differences in each step: 1 if it
flows and else 0; the share of the power ramp that is allowed; and the m·K/W to the temperature that is held."""


class AggregationLayout(NamedTuple):
    """Which segments make up each aggregate. A span is a stretch of segments of one family in one row.

    The differences from the aggregates are kept in columns, with each family's side by side.
    """

    spans: Ints  # [span, (first segment, end, the first segment's aggregate, its column, family)]
    length_share: Floats  # [segment]: of its aggregate's length
    family_spans: Ints  # [span, (first aggregate, end, family)]: the aggregates that are drilled


class Families(NamedTuple):
    """What the segments of each family share. Arrays are [family]."""

    modes: Modes  # with a span for each family, of one imaginary segment for each part of the state
    response: Floats  # [(AT_END, STEP_MEAN, WALL_AT_END), (PER_LOAD, PER_RAMP), family], m·K/W
    r_b_steady: Floats  # m·K/W
    circuit: Ints  # whose fluid joins the segments; −1 if none does
    holds_wall: Bools  # whether that circuit's fixed temperature is the wall's


class UnitResponse(NamedTuple):
    """What becomes of one unit of each part of the state, in a segment whose fluid stays at zero."""

    at_end: Floats  # [family, (each mode's amplitude, then the sum of the steps' W/m), part], after all steps
    wall_temperature: Floats  # [family, step, part], K


@lean_kernel
def aggregate(
    layout: AggregationLayout,
    amplitudes: Floats,
    background: Floats,
    q_to_grid: Floats,
    means: Floats,
    differences: Floats,
) -> None:
    """Split the segments' state into its `means` by length [part, aggregate] and the `differences` [part, column].

    `amplitudes` is [mode, segment], and `background` is [(START, CHANGE), segment].
    """
    for part in range(len(means)):
        if part < len(amplitudes):
            values = amplitudes[part]
        else:
            values = background[part - len(amplitudes)] if part < len(means) - 1 else q_to_grid
        mean = means[part]
        difference = differences[part]
        mean[:] = 0.0
        for first, end, first_aggregate, _, _ in layout.spans:
            for n in range(end - first):
                s = np.uint64(first + n)
                mean[np.uint64(first_aggregate + n)] += layout.length_share[s] * values[s]
        for first, end, first_aggregate, column, _ in layout.spans:
            for n in range(end - first):
                difference[np.uint64(column + n)] = values[np.uint64(first + n)] - mean[np.uint64(first_aggregate + n)]


@lean_kernel
def find_coupling(families: Families, control: Ints, circuit_values: Floats, coupling: Floats) -> bool:
    """Write the `coupling` of steps that the aggregates have taken under this `control` [step, circuit].

    Returns whether any family is uncoupled in any step.
    """
    coupling[:] = 0.0
    coupled_count = 0
    for family in range(len(families.circuit)):
        circuit = families.circuit[family]
        for step in range(len(control) if circuit >= 0 else 0):
            if control[step, circuit] == STILL:
                continue
            coupled_count += 1
            coupling[COUPLED, step, family] = 1.0
            coupling[RAMP_SHARE, step, family] = circuit_values[step, circuit, RAMP_SHARE_COLUMN]
            if coupling[RAMP_SHARE, step, family] and not families.holds_wall[family]:
                r_beyond = circuit_values[step, circuit, RAMP_RESISTANCE_COLUMN]
                coupling[HELD_RESISTANCE, step, family] = families.r_b_steady[family] + r_beyond
    return coupled_count < len(control) * len(families.circuit)


@inner
def _ramp(response: Floats, family: int, r_held: float, mean_less_end: float, q_wall: float) -> tuple[float, float]:
    """The Δq and the ramp in W/m of one segment, as in `power_ramp.ramp_power`.

    `mean_less_end` is its zero-load temperature's mean over the step, less that at the end, in K.
    """
    a = response[AT_END, PER_LOAD, family] + r_held
    b = response[AT_END, PER_RAMP, family] + r_held
    c = response[STEP_MEAN, PER_LOAD, family] + r_held
    d = response[STEP_MEAN, PER_RAMP, family]
    scale = (mean_less_end + (a - c) * q_wall) / (a * d - b * c)
    return -b * scale, a * scale


@lean_kernel
def compute_unit_response(families: Families, coupling: Floats, workspace: Floats, result: UnitResponse) -> None:
    """Fill the `result`, by stepping one imaginary segment for each family and part, as `steps.run_steps` would.

    `workspace` is zeros as [parts + SCRATCH_ROWS, families × parts].
    """
    modes = families.modes
    response = families.response
    family_count, steps, parts = result.wall_temperature.shape
    units = family_count * parts
    amplitudes = workspace[: parts - FORCING_ROWS]
    start = workspace[parts - 3]
    change = workspace[parts - 2]
    q_to_grid = workspace[parts - 1]
    wall_start = workspace[-7]
    at_end = workspace[-6]
    step_mean = workspace[-5]
    wall = workspace[-4]
    q_wall = workspace[-3]
    q_wall_sum = workspace[-2]
    power_ramp = workspace[-1]
    for unit in range(units):
        workspace[unit % parts, unit] = 1.0
        wall_start[unit] = start[unit]
    remove_sink(modes, amplitudes, q_to_grid, 1.0, start, wall_start)
    has_ramp = False
    for step in range(steps):
        had_ramp = has_ramp
        has_ramp = False
        for family in range(family_count):
            has_ramp = has_ramp or coupling[RAMP_SHARE, step, family] != 0
        for unit in range(units):
            step_mean[unit] = start[unit] + (step + 0.5) / steps * change[unit]
            at_end[unit] = start[unit] + (step + 1) / steps * change[unit]
            wall[unit] = wall_start[unit] + (step + 1) / steps * change[unit]
        if has_ramp or had_ramp:
            apply_load(modes, amplitudes, q_wall, power_ramp, step_mean, step == 0)
        decay_step(modes, amplitudes, q_wall, at_end, wall)
        for family in range(family_count):
            r_to_fluid = response[AT_END, PER_LOAD, family] + families.r_b_steady[family]
            admittance = coupling[COUPLED, step, family] / r_to_fluid
            share = coupling[RAMP_SHARE, step, family]
            r_held = coupling[HELD_RESISTANCE, step, family]
            for part in range(parts):
                unit = family * parts + part
                q_wall[unit] = admittance * at_end[unit]
                if share:
                    added, ramp = _ramp(response, family, r_held, step_mean[unit] - at_end[unit], q_wall[unit])
                    q_wall[unit] += share * added
                    power_ramp[unit] = share * ramp
                q_wall_sum[unit] += q_wall[unit]
                cooling = response[WALL_AT_END, PER_LOAD, family] * q_wall[unit]
                cooling += response[WALL_AT_END, PER_RAMP, family] * power_ramp[unit]
                result.wall_temperature[family, step, part] = (
                    wall[unit] if modes.has_interior else at_end[unit]
                ) - cooling
    apply_load(modes, amplitudes, q_wall, power_ramp, step_mean, False)
    remove_sink(modes, amplitudes, q_to_grid, -1.0, start, wall_start)
    for unit in range(units):
        for m in range(len(amplitudes)):
            result.at_end[unit // parts, m, unit % parts] = amplitudes[m, unit]
        result.at_end[unit // parts, -1, unit % parts] = q_wall_sum[unit]


@lean_kernel
def find_cold_steps(
    layout: AggregationLayout, coupling: Floats, walls: Floats, steps_per_day: int, cold_steps: Ints
) -> None:
    """Write the `cold_steps` [family, day, 1 or 2] in which each day's minimum wall temperature is sought.

    The differences change slowly. So the first is that in which the family's aggregates have the coldest `walls`
    [step, aggregate]. The second is the last in which the fluid stands still, if there is one.
    """
    family_count, days, _ = cold_steps.shape
    for family in range(family_count):
        for day in range(days):
            min_total = np.inf
            coldest = 0
            last_still = -1
            for step in range(day * steps_per_day, min((day + 1) * steps_per_day, len(walls))):
                total = 0.0
                for span in range(len(layout.family_spans)):
                    first, end, of_family = layout.family_spans[span]
                    for n in range(end - first if of_family == family else 0):
                        total += walls[step, np.uint64(first + n)]
                if not total >= min_total:  # which also takes a NaN
                    min_total = total
                    coldest = step
                last_still = last_still if coupling[COUPLED, step, family] else step
            cold_steps[family, day, -1] = coldest if last_still < 0 else last_still
            cold_steps[family, day, 0] = coldest


@lean_kernel
def disaggregate(
    layout: AggregationLayout, means: Floats, differences: Floats, amplitudes: Floats, q_wall_sum: Floats
) -> None:
    """Write each segment's `amplitudes` [mode, segment] and its `q_wall_sum` (W/m), after the steps.

    The aggregates' `means` and the `differences` from them have a row for each mode, and then one for that sum.
    """
    for row in range(len(amplitudes) + 1):
        values = amplitudes[row] if row < len(amplitudes) else q_wall_sum
        mean = means[row]
        difference = differences[row]
        for first, end, first_aggregate, column, _ in layout.spans:
            for n in range(end - first):
                values[np.uint64(first + n)] = mean[np.uint64(first_aggregate + n)] + difference[np.uint64(column + n)]


@lean_kernel
def min_wall_temperatures(
    layout: AggregationLayout, cold_steps: Ints, walls: Floats, differences: Floats, minimum: Floats
) -> None:
    """Write each day's `minimum` wall temperature [day, segment] in °C.

    `walls` [step, aggregate] are the aggregates', and `differences` [cold step, column] hold in the `cold_steps`.
    """
    per_day = cold_steps.shape[2]
    for day in range(len(minimum)):
        for first, end, first_aggregate, column, family in layout.spans:
            one = walls[cold_steps[family, day, 0], first_aggregate:]
            other = walls[cold_steps[family, day, -1], first_aggregate:]
            from_one = differences[per_day * day, column:]
            from_other = differences[per_day * (day + 1) - 1, column:]
            result = minimum[day, first:end]
            for n in range(len(result)):
                result[n] = min(one[n] + from_one[n], other[n] + from_other[n])
