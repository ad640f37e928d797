"""The loops over the tiles of frozen segments in each time step, which a second thread may share.

`steps` calls `begin_step`, then `write_response` and `correct_step` with the circuits solved between them, and after
the last step `begin_step` once more. Each call of `begin_step` or `correct_step` is a *round* over all active tiles.

A round takes some tens of microseconds, which is too short for a lock. The solver's thread announces the round's number
and claims a few tiles at a time, a *batch*, from the front. A thread in `help_with_rounds` claims them from the back.
The solver's thread waits only for a batch that the other has begun, so it loses nothing if that thread is late or
absent. A batch's result is the same in either thread, and the batches are added up in their order.
"""

import math

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.solver.kernels.atomics import raise_to, read, rest
from gshp_designer.solver.kernels.compiling import inner, lean_kernel
from gshp_designer.solver.kernels.frozen_shells import (
    FIRST_HEAT,
    IS_FROZEN,
    NO_RADIUS,
    RESPONSE,
    SECOND_HEAT,
    FrozenShells,
)
from gshp_designer.solver.kernels.lanes import LANES, inlined
from gshp_designer.solver.kernels.modes import STEP_MEAN, WALL_AT_END
from gshp_designer.solver.kernels.shell_ice import GAMMA, begin_tile, correct_tile, outer_step_of

MAX_PASSES = 8
"""How often the circuits are solved in a step at most. Heat is conserved after any number."""

# The columns of `FrozenShells.signals` for a batch: the last round in which it was claimed, and in which it was done.
_CLAIMED, _DONE = range(2)
# Its last row is for the threads: the latest round, and whether either has had to wait long for the other.
ROUND, HAS_STALLED = range(2)
FINISHED = 2**62
"""The round that ends `help_with_rounds`."""

# The columns of `FrozenShells.found`.
_INNER_ICE, _OUTER_ICE, _LOG_RADIUS, _REPEATED_TILES = range(4)

_LONG_WAIT = 20_000  # calls of `rest`, which is about half a millisecond
_WAIT_PER_TILE = 200  # on top, for the second thread, while the first solves the circuits


@inner
def _take_tiles(shells: FrozenShells, round_number: int) -> None:
    """Do a round's work on each batch that this thread can claim. `begin_step` has a round, and then each pass."""
    step, task = divmod(round_number - 1, 1 + MAX_PASSES)
    max_log_radius = NO_RADIUS
    count = len(shells.found)
    for n in range(count):
        batch = count - 1 - n if shells.is_second_thread else n
        if raise_to(shells.signals[batch], _CLAIMED, round_number) >= round_number:
            return
        found = shells.found[batch]
        found[:] = 0.0
        for tile in shells.active[batch * len(shells.active) // count : (batch + 1) * len(shells.active) // count]:
            if task:
                found[_REPEATED_TILES] += correct_tile(shells, tile, step, task > 1, task < MAX_PASSES)
            else:
                inner_ice, outer_ice, max_log_radius = begin_tile(shells, tile, step, max_log_radius)
                found[_INNER_ICE] += inner_ice
                found[_OUTER_ICE] += outer_ice
        found[_LOG_RADIUS] = max_log_radius
        raise_to(shells.signals[batch], _DONE, round_number)


@inlined
def _announce_round(shells: FrozenShells, step: int, task: int) -> int:
    """Let the second thread begin a `task` of a `step`: 0 for its beginning, and then the number of the pass."""
    round_number = 1 + step * (1 + MAX_PASSES) + task
    raise_to(shells.signals[-1], ROUND, round_number)
    return round_number


@inlined
def _run_round(shells: FrozenShells, step: int, task: int) -> None:
    """Have a `task` of a `step` done on all tiles."""
    round_number = _announce_round(shells, step, task)
    _take_tiles(shells, round_number)
    waited = 0
    for batch in range(len(shells.found)):
        while read(shells.signals[batch], _DONE) < round_number:
            rest()
            waited += 1
    if waited > _LONG_WAIT:
        raise_to(shells.signals[-1], HAS_STALLED, 1)


@lean_kernel
def help_with_rounds(shells: FrozenShells) -> None:
    """Take part in each round until they are `FINISHED`, or until the solver's thread seems to have lost its core."""
    last_round = 0
    waited = 0
    while waited <= _LONG_WAIT + _WAIT_PER_TILE * len(shells.nodes):
        round_number = read(shells.signals[-1], ROUND)
        if round_number == FINISHED:
            return
        rest()
        waited += 1
        if round_number > last_round:
            _take_tiles(shells, round_number)
            last_round = round_number
            waited = 0
    raise_to(shells.signals[-1], HAS_STALLED, 1)


@inner
def begin_step(shells: FrozenShells, step: int, ice_radius: Floats, ice_volume: Floats) -> None:
    """Accept the last step, and solve this `step` unless all are done.

    Writes the last step's maximum `ice_radius` (m), and its `ice_volume` beyond the undisturbed ground's (m³). Both are
    [step]. The outer nodes' ice is spread evenly over their step, once that has ended.
    """
    _run_round(shells, step, 0)
    max_log_radius = NO_RADIUS
    inner_ice = 0.0
    outer_ice = 0.0
    for batch in range(len(shells.found)):
        inner_ice += shells.found[batch, _INNER_ICE]
        outer_ice += shells.found[batch, _OUTER_ICE]
        max_log_radius = max(max_log_radius, shells.found[batch, _LOG_RADIUS])
    if step:
        ice_radius[step - 1] = math.exp(max_log_radius) if max_log_radius > NO_RADIUS else 0.0
        ice_volume[step - 1] = inner_ice - (shells.natural_ice[0] + step * shells.natural_ice[1])
    first, end = outer_step_of(shells, step - 1)
    if step == end:
        before = shells.outer_ice[0]
        for done in range(first, end):
            ice_volume[done] += before + (outer_ice - before) * (done + 1 - first) / (end - first)
        shells.outer_ice[0] = outer_ice
    if step == shells.step_count:
        raise_to(shells.signals[-1], ROUND, FINISHED)


@inlined
def _copy_frozen(shells: FrozenShells, row: int, by_segment: Floats) -> None:
    """Write a `row` of `shells.segments` into `by_segment`, for the frozen segments alone."""
    first = shells.active[0] * LANES
    target = by_segment[first : (shells.active[-1] + 1) * LANES]
    source = shells.by_segment[row, first:]
    is_frozen = shells.by_segment[IS_FROZEN, first:]
    for s in range(len(target)):
        value = np.float64(source[s])
        kept = target[s]
        target[s] = value if is_frozen[s] else kept


@inner
def write_response(shells: FrozenShells, has_ramp: bool, zero_load_temperature: Floats, response: Floats) -> None:
    """Write how the frozen segments respond to this step's load. What only a power ramp needs is left out without one.

    `zero_load_temperature` is °C [(AT_END, STEP_MEAN, WALL_AT_END), segment], and `response` is m·K/W
    [the same, (PER_LOAD, PER_RAMP), segment].
    """
    for temperature in range(len(response)):
        if (temperature == STEP_MEAN and not has_ramp) or (temperature == WALL_AT_END and not shells.wall_node):
            continue
        row = RESPONSE + 3 * temperature
        _copy_frozen(shells, row, zero_load_temperature[temperature])
        for cause in range(2 if has_ramp else 1):
            _copy_frozen(shells, row + 1 + cause, response[temperature, cause])


@inner
def correct_step(shells: FrozenShells, step: int, pass_number: int, q_wall: Floats, power_ramp: Floats) -> bool:
    """Take the `step`'s load, `q_wall` and `power_ramp` [segment] in W/m. Returns whether it must be found again.

    That is so if a tile has been solved again, as none is in the last of the passes, which count from 1.
    The first stage extracts q_wall − power_ramp·γ/(1 − γ) and the second q_wall + power_ramp, so that their mean with
    the weights 1 − γ and γ is q_wall.
    """
    first = shells.active[0] * LANES
    load = q_wall[first : (shells.active[-1] + 1) * LANES]
    ramp = power_ramp[first:]
    first_heat = shells.by_segment[FIRST_HEAT, first:]
    second_heat = shells.by_segment[SECOND_HEAT, first:]
    for s in range(len(load)):
        first_heat[s] = shells.stage_seconds * (load[s] - ramp[s] * (GAMMA / (1 - GAMMA)))
        second_heat[s] = shells.stage_seconds * (load[s] + ramp[s])
    _run_round(shells, step, pass_number)
    is_repeated = False
    for batch in range(len(shells.found)):
        is_repeated = is_repeated or shells.found[batch, _REPEATED_TILES] > 0
    if not is_repeated:  # the second thread goes ahead, while this one records the step and steps the modes
        _announce_round(shells, step + 1, 0)
    return is_repeated
