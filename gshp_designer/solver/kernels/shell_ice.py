"""The time step of shells that may hold ice, by the enthalpy method. `frozen_shells` explains the terms.

With the local part u of the Kirchhoff temperature Θ, a node holds

    H = M·u + A·(X(Θ) − X(undisturbed))    in J/m, and
    dH/dt = f(u) = conduction − advective loss + sink − q at the first node.

The inner nodes take a two-stage, L-stable, diagonally implicit Runge-Kutta step (Alexander 1977):

    H₁ = H₀ + γ·Δt·f(u₁),    H₂ = H₀ + (1 − γ)/γ·(H₁ − H₀) + γ·Δt·f(u₂).

Both stages take the line on which the step starts, and so share one factorisation. The step changes e, and Θ is then
looked up, so heat is conserved even where a node has left its line. Where that happens near the wall, the fluid would
feel it, and that tile is solved again, each stage on the lines that it has reached. That is a step of Newton's method.

The outer nodes are too far from the wall to follow an hour. They take n steps at once, by the θ method:

    H_θ = H₀ + θ·n·Δt·f(u_θ),    H_n = H₀ + (H_θ − H₀)/θ.

Meanwhile they act on the inner nodes as one temperature behind one conductance, and then lose the heat that has passed.

The load is known only once the circuits are solved. So a step is solved as a linear function of the heat that its
stages extract, which is put in at the start of the next.
"""

import math

from gshp_designer.solver.kernels.frozen_shells import (
    ADVECTIVE_LOSS,
    AT_START,
    BACKGROUND,
    BACKGROUND_CHANGE,
    CONDUCTANCE,
    EXCESS_CHANGE,
    FIRST_HEAT,
    ICE_AREA,
    INFLOW,
    INFLOW_PER_FIRST_HEAT,
    INFLOW_PER_SECOND_HEAT,
    INVERSE_CAPACITY,
    IS_FROZEN,
    MAX_LOG_RADIUS,
    MEAN_INFLOW,
    NO_RADIUS,
    OUTER_CONDUCTANCE,
    OUTER_FRONT,
    OUTER_KIRCHHOFF,
    OUTER_LOCAL,
    PER_FIRST_HEAT,
    PER_SECOND_HEAT,
    RESPONSE,
    SECOND_HEAT,
    SINK,
    TABLE,
    UNLOADED,
    WATER_LENGTH,
    FrozenShells,
    lines_at,
    log_front_radius,
)
from gshp_designer.solver.kernels.lanes import (
    Lanes,
    as_lanes,
    filled,
    greater,
    inlined,
    lesser,
    max_of,
    sum_of,
    where_negative,
)
from gshp_designer.solver.kernels.modes import AT_END, PER_LOAD, PER_RAMP, STEP_MEAN, WALL_AT_END

# This γ makes the first step of a half-space exact, after a jump in heat flux or in temperature.
# Backward Euler would blunt that step by 11 %, and the second-order value, 1 − √½, would overshoot by 6 %.
GAMMA = (2 / math.sqrt(math.pi) - math.sqrt(4 / math.pi - 1)) ** 2
_EXTRAPOLATION = (1 - GAMMA) / GAMMA

THETA = 0.6
"""θ. A little above the second-order ½, it damps the ringing after a node has left its line."""

_SINGLE_WALL_WEIGHT = 0.5  # of its error, beside the mean of a tile's walls, which is what the fluid feels
_TINY = 1e-20  # keeps a response that dies away outward from the subnormal numbers, on which processors are slow

_FIRST_STAGE, _SECOND_STAGE, _OUTER_STEP = range(3)

# The rows of `FrozenShells.stages`.
_INTERCEPT, _SLOPE = range(2)  # of the line on which the stage was solved
_REACHED = 2  # and the next three: what `_state_after` gives for the stage
_STAGE_UNLOADED, _STAGE_PER_HEAT = range(6, 8)  # e after the first stage, as UNLOADED and PER_FIRST_HEAT

# The rows of `FrozenShells.workspace`. Most hold two things in turn, which keeps all of it in the fastest cache.
_KIRCHHOFF = _UNIT = 0  # Θ where the lines were read; then the K by which J/m at the first node change u
_CAPACITY = 1  # the apparent heat capacity, M/slope
_LOCAL = _CHANGE = 2  # u at the step's start; then its change in a stage without a load
_LOSS = _PIVOT = 3  # the advective loss of the unfrozen water; then the inverse pivot of the Thomas algorithm
_GAINED = 4  # the heat that the first stage brings without a load; then the second's response to it
_UNIT_GAINED = 5  # the same per J/m at the first node


@inlined
def _state_after(shells: FrozenShells, tile: int, stage: int, i: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Node `i` after a `stage` as last solved: e, its line's intercept and slope, and its water's frozen share."""
    node = as_lanes(shells.nodes[tile])
    segment = as_lanes(shells.segments)
    if stage == _OUTER_STEP:
        enthalpy = node[i, UNLOADED] - segment[MEAN_INFLOW, tile] * node[i, PER_FIRST_HEAT]
    elif stage == _FIRST_STAGE:
        first = as_lanes(shells.stages[tile, _FIRST_STAGE])
        enthalpy = first[i, _STAGE_UNLOADED] - segment[FIRST_HEAT, tile] * first[i, _STAGE_PER_HEAT]
    else:
        enthalpy = node[i, UNLOADED] - segment[FIRST_HEAT, tile] * node[i, PER_FIRST_HEAT]
        enthalpy = enthalpy - segment[SECOND_HEAT, tile] * node[i, PER_SECOND_HEAT]
    intercept, slope, share, share_slope = lines_at(shells.ground_table, shells.intervals, node[i, TABLE], enthalpy)
    return enthalpy, intercept, slope, share + share_slope * enthalpy


@inlined
def _check_stage(shells: FrozenShells, tile: int, stage: int) -> float:
    """Keep the state that a `stage` has reached. Returns the K by which it may miss walls, as nodes left their lines.

    By symmetry, the wall feels a node as the node feels the wall's heat. A node on a flat line feels nothing, though
    it would off that line, so each node's error counts as far as the wall feels the node within it.
    """
    node = as_lanes(shells.nodes[tile])
    kept = as_lanes(shells.stages[tile, stage])
    second = as_lanes(shells.stages[tile, _SECOND_STAGE])
    felt = at_wall = second[shells.wall_node, _SLOPE] * node[shells.wall_node, PER_SECOND_HEAT]
    error = filled(0)
    for i in range(shells.inner_count):
        enthalpy, intercept, slope, frozen_share = _state_after(shells, tile, stage, i)
        kept[i, _REACHED] = enthalpy
        kept[i, _REACHED + 1] = intercept
        kept[i, _REACHED + 2] = slope
        kept[i, _REACHED + 3] = frozen_share
        missed = intercept - kept[i, _INTERCEPT] + (slope - kept[i, _SLOPE]) * enthalpy
        error = greater(greater(missed, 0 - missed) * felt, error)
        felt = lesser(second[i, _SLOPE] * node[i, PER_SECOND_HEAT], at_wall)
    is_frozen = as_lanes(shells.segments)[IS_FROZEN, tile]
    error = is_frozen * error / at_wall
    return max(sum_of(error) / sum_of(is_frozen), _SINGLE_WALL_WEIGHT * max_of(error))


@inlined
def _drift(shells: FrozenShells, tile: int, i: int) -> Lanes:
    """The K per step by which the background and the undisturbed ground's ice change the e of node `i`."""
    node = as_lanes(shells.nodes[tile])
    of_natural_ice = node[i, ICE_AREA] * node[i, INVERSE_CAPACITY] * as_lanes(shells.segments)[EXCESS_CHANGE, tile]
    drift: Lanes = node[i, BACKGROUND_CHANGE] + of_natural_ice
    return drift


@inlined
def _read_lines(shells: FrozenShells, tile: int, step: int, ahead: float, stage: int, is_new: bool) -> Lanes:
    """Take the nodes' lines after a `stage` that was last solved, for solving it in this `step`, so many steps `ahead`.

    A step that `is_new` starts from that state, and both its stages take these lines. Returns Σ A × the frozen share of
    the water in that state, in m².
    """
    node = as_lanes(shells.nodes[tile])
    work = as_lanes(shells.workspace)
    is_outer = stage == _OUTER_STEP
    stages = filled(max(ahead, THETA) / GAMMA if is_outer else 1.0)  # how long the solution is, for the capacity
    frozen_area = filled(0)
    for i in range(shells.inner_count if is_outer else 0, len(shells.workspace) if is_outer else shells.inner_count):
        if is_outer:
            enthalpy, intercept, slope, frozen_share = _state_after(shells, tile, stage, i)
        else:
            kept = as_lanes(shells.stages[tile, stage])
            enthalpy = kept[i, _REACHED]
            kept[i, _INTERCEPT] = intercept = kept[i, _REACHED + 1]
            kept[i, _SLOPE] = slope = kept[i, _REACHED + 2]
            frozen_share = kept[i, _REACHED + 3]
        frozen_area = frozen_area + node[i, ICE_AREA] * frozen_share
        if is_new:
            node[i, AT_START] = enthalpy + ahead * _drift(shells, tile, i)
        background = node[i, BACKGROUND] + (step + ahead) * node[i, BACKGROUND_CHANGE]
        work[i, _LOCAL] = intercept + slope * node[i, AT_START] - background
        work[i, _KIRCHHOFF] = intercept + slope * enthalpy
        work[i, _CAPACITY] = 1 / (stages * slope * node[i, INVERSE_CAPACITY])
        work[i, _LOSS] = node[i, ADVECTIVE_LOSS] * (1 - frozen_share)
    return frozen_area


@inlined
def _innermost_front(shells: FrozenShells, tile: int, first: int, end: int, outer: Lanes, front: Lanes) -> Lanes:
    """The logarithm of the radius in m at which the innermost ice ends, if it does among nodes just read.

    These lie from `first` to before `end`, where Θ is `outer`. Otherwise it is the `front` beyond them. Frozen ground
    beyond a thawed ring is a neighbour's ice, seen in this ring's mean.
    """
    node = as_lanes(shells.nodes[tile])
    work = as_lanes(shells.workspace)
    outer_ice = outer * node[end, ICE_AREA]  # negative where there is ice
    for i in range(end - 1, first - 1, -1):
        within = work[i, _KIRCHHOFF]
        ice = within * node[i, ICE_AREA]
        edge = log_front_radius(within, outer, as_lanes(shells.log_radius), tile, i)
        front = where_negative(outer_ice, front, where_negative(ice, edge, front))
        outer = within
        outer_ice = ice
    return front


@inlined
def _solve_chain(shells: FrozenShells, tile: int, first: int, end: int, outward: Lanes, beyond: Lanes) -> Lanes:
    """Solve (capacity + K)·Δu = γ·Δt·f(u₀) on the lines just read: without a load, and for one J/m at the `first` node.

    The chain stops before the node `end`, with the conductance `outward` to the local part `beyond`. Returns the heat
    that flows in from there without a load. K holds the conductances and the losses. Solving for the change Δu keeps
    small steps above the rounding of single precision. The elimination runs from the outside in, so that the load stays
    in the last equation.
    """
    node = as_lanes(shells.nodes[tile])
    work = as_lanes(shells.workspace)
    to_beyond = outward
    first_inflow = from_outside = outward * (beyond - work[end - 1, _LOCAL])
    pivot = filled(0)
    solved = filled(0)
    for i in range(end - 1, first - 1, -1):
        inward = node[i - 1, CONDUCTANCE] if i > first else filled(0)
        to_inside = inward * (work[i, _LOCAL] - work[max(i - 1, first), _LOCAL])
        gain = node[i, SINK] - work[i, _LOSS] * work[i, _LOCAL] + (from_outside - to_inside)
        diagonal = work[i, _CAPACITY] + work[i, _LOSS] + inward + outward
        pivot = 1 / (diagonal - outward * outward * pivot)
        solved = (gain + outward * solved) * pivot
        work[i, _PIVOT] = pivot
        work[i, _CHANGE] = solved
        outward = inward
        from_outside = to_inside
    change = solved
    unit = pivot
    work[first, _UNIT] = unit
    for i in range(first + 1, end):
        passed_on = node[i - 1, CONDUCTANCE] * work[i, _PIVOT]
        change = work[i, _CHANGE] + passed_on * change
        unit = passed_on * unit + _TINY
        work[i, _CHANGE] = change
        work[i, _UNIT] = unit
    inflow: Lanes = first_inflow - to_beyond * change
    return inflow


@inlined
def _step_outer_nodes(shells: FrozenShells, tile: int, step: int, count: int) -> Lanes:
    """Accept the outer nodes' last step, and solve their next, which is `count` steps from this `step` on.

    Returns what `_read_lines` does.
    """
    node = as_lanes(shells.nodes[tile])
    segment = as_lanes(shells.segments)
    work = as_lanes(shells.workspace)
    first = shells.inner_count
    last = len(shells.workspace) - 1
    frozen_area = _read_lines(shells, tile, step, THETA * count, _OUTER_STEP, True)
    segment[OUTER_FRONT, tile] = _innermost_front(shells, tile, first, last, work[last, _KIRCHHOFF], filled(NO_RADIUS))
    segment[OUTER_KIRCHHOFF, tile] = work[first, _KIRCHHOFF]
    segment[MEAN_INFLOW, tile] = filled(0)
    if not count:
        return frozen_area
    local = work[first, _LOCAL]
    _solve_chain(shells, tile, first, last + 1, node[last, CONDUCTANCE], filled(0))
    segment[OUTER_LOCAL, tile] = local + work[first, _CHANGE]
    segment[OUTER_CONDUCTANCE, tile] = 1 / (1 / node[first - 1, CONDUCTANCE] + work[first, _UNIT])
    for i in range(first, last + 1):
        per_kelvin = count / GAMMA * work[i, _CAPACITY] * node[i, INVERSE_CAPACITY]  # of the last e, per K of u_θ
        drifted = node[i, AT_START] + (1 - THETA) * count * _drift(shells, tile, i)
        node[i, UNLOADED] = drifted + per_kelvin * work[i, _CHANGE]
        node[i, PER_FIRST_HEAT] = per_kelvin * work[i, _UNIT]
    return frozen_area


@inlined
def _solve_stage(shells: FrozenShells, tile: int) -> Lanes:
    """`_solve_chain` for the inner nodes."""
    segment = as_lanes(shells.segments)
    return _solve_chain(
        shells, tile, 0, shells.inner_count, segment[OUTER_CONDUCTANCE, tile], segment[OUTER_LOCAL, tile]
    )


@inlined
def _keep_first_stage(shells: FrozenShells, tile: int, is_new: bool) -> None:
    """Keep what the stage just solved brings, as the first. A step that `is_new` uses the workspace as it is."""
    node = as_lanes(shells.nodes[tile])
    work = as_lanes(shells.workspace)
    first = as_lanes(shells.stages[tile, _FIRST_STAGE])
    for i in range(shells.inner_count):
        per_kelvin = work[i, _CAPACITY] * node[i, INVERSE_CAPACITY]  # of e, per K of u
        first[i, _STAGE_UNLOADED] = node[i, AT_START] + per_kelvin * work[i, _CHANGE]
        first[i, _STAGE_PER_HEAT] = per_kelvin * work[i, _UNIT]
    for i in range(0 if is_new else shells.inner_count):
        work[i, _GAINED] = work[i, _CAPACITY] * work[i, _CHANGE]
        work[i, _UNIT_GAINED] = work[i, _CAPACITY] * work[i, _UNIT]


@inlined
def _finish_second_stage(shells: FrozenShells, tile: int, is_new: bool) -> tuple[Lanes, Lanes]:
    """Add to the stage just solved its response to (1 − γ)/γ times the heat that the first stage brought.

    Writes the enthalpy temperatures at the step's end, as lines over Q₁ and Q₂. Returns the K that it added to the
    last node: without a load, and per J/m given in the first stage.
    """
    node = as_lanes(shells.nodes[tile])
    work = as_lanes(shells.workspace)
    size = shells.inner_count
    unloaded = filled(0)
    per_heat = filled(0)
    for i in range(size - 1, -1, -1):
        gained = work[i, _CAPACITY] * work[i, _CHANGE] if is_new else work[i, _GAINED]
        unit_gained = work[i, _CAPACITY] * work[i, _UNIT] if is_new else work[i, _UNIT_GAINED]
        weight = _EXTRAPOLATION * work[i, _PIVOT]
        passed_on = node[i, CONDUCTANCE] * work[i, _PIVOT]
        unloaded = weight * gained + passed_on * unloaded
        per_heat = weight * unit_gained + passed_on * per_heat
        work[i, _GAINED] = unloaded
        work[i, _UNIT_GAINED] = per_heat
    for i in range(size):
        if i:
            passed_on = node[i - 1, CONDUCTANCE] * work[i, _PIVOT]
            unloaded = work[i, _GAINED] + passed_on * unloaded
            per_heat = work[i, _UNIT_GAINED] + passed_on * per_heat
        per_kelvin = work[i, _CAPACITY] * node[i, INVERSE_CAPACITY]
        node[i, UNLOADED] = node[i, AT_START] + per_kelvin * (work[i, _CHANGE] + unloaded)
        node[i, PER_FIRST_HEAT] = per_kelvin * per_heat
        node[i, PER_SECOND_HEAT] = per_kelvin * work[i, _UNIT]
    return unloaded, per_heat


@inlined
def _wall_lines(shells: FrozenShells, tile: int, stage: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Two temperatures in °C as lines over the wall's e, where the lines of a `stage` have just been read.

    Returns the intercept and the slope of the wall's, and then of the first node's. An interior conducts as if the wall
    were not frozen, so its first node differs from the wall's temperature as its u differs from the wall's. Its line
    leaves out the first node's own e.
    """
    wall = shells.wall_node
    first_row = as_lanes(shells.nodes[tile])[wall, TABLE]
    line = as_lanes(shells.stages[tile, stage])
    intercept, slope, _, _ = lines_at(shells.wall_table, shells.intervals, first_row, line[wall, _REACHED])
    if not wall:
        return intercept, slope, intercept, slope
    return intercept, slope, intercept - line[wall, _INTERCEPT], slope - line[wall, _SLOPE]


@inlined
def _solve_tile(shells: FrozenShells, tile: int, step: int, is_new: bool) -> None:
    """Solve a tile's `step`, and write how its temperatures respond to the load.

    A step that `is_new` has had its lines read. Otherwise each stage reads those that it has reached.
    """
    if is_new:
        _, _, first_offset, first_slope = _wall_lines(shells, tile, _SECOND_STAGE)
    else:
        _read_lines(shells, tile, step, 1.0, _FIRST_STAGE, False)
        _, _, first_offset, first_slope = _wall_lines(shells, tile, _FIRST_STAGE)
    first_inflow = second_inflow = _solve_stage(shells, tile)
    work = as_lanes(shells.workspace)
    last = shells.inner_count - 1
    first_unit = work[last, _UNIT] * (1 - GAMMA)
    _keep_first_stage(shells, tile, is_new)
    if not is_new:
        _read_lines(shells, tile, step, 1.0, _SECOND_STAGE, False)
        second_inflow = _solve_stage(shells, tile)
    wall_offset, wall_slope, offset, slope = _wall_lines(shells, tile, _SECOND_STAGE)
    segment = as_lanes(shells.segments)
    added, added_per_heat = _finish_second_stage(shells, tile, is_new)
    conductance = segment[OUTER_CONDUCTANCE, tile]
    segment[INFLOW, tile] = (1 - GAMMA) * first_inflow + GAMMA * (second_inflow - conductance * added)
    segment[INFLOW_PER_FIRST_HEAT, tile] = conductance * (first_unit + GAMMA * added_per_heat)
    segment[INFLOW_PER_SECOND_HEAT, tile] = conductance * GAMMA * work[last, _UNIT]

    node = as_lanes(shells.nodes[tile])
    first = as_lanes(shells.stages[tile, _FIRST_STAGE])
    wall = shells.wall_node
    own = filled(1 if wall else 0)  # the weight of the first node's own e
    at_end = offset + own * node[0, UNLOADED] + slope * node[wall, UNLOADED]
    per_first_heat = own * node[0, PER_FIRST_HEAT] + slope * node[wall, PER_FIRST_HEAT]
    per_second_heat = own * node[0, PER_SECOND_HEAT] + slope * node[wall, PER_SECOND_HEAT]
    in_first_stage = first_offset + own * first[0, _STAGE_UNLOADED] + first_slope * first[wall, _STAGE_UNLOADED]
    first_per_heat = own * first[0, _STAGE_PER_HEAT] + first_slope * first[wall, _STAGE_PER_HEAT]
    mean = (1 - GAMMA) * in_first_stage + GAMMA * at_end
    at_wall = wall_offset + wall_slope * node[wall, UNLOADED]
    for temperature, zero_load, per_first, per_second in (
        (AT_END, at_end, per_first_heat, per_second_heat),
        (STEP_MEAN, mean, (1 - GAMMA) * first_per_heat + GAMMA * per_first_heat, GAMMA * per_second_heat),
        (WALL_AT_END, at_wall, wall_slope * node[wall, PER_FIRST_HEAT], wall_slope * node[wall, PER_SECOND_HEAT]),
    ):
        row = RESPONSE + 3 * temperature
        segment[row, tile] = zero_load
        segment[row + 1 + PER_LOAD, tile] = shells.stage_seconds * (per_first + per_second)
        segment[row + 1 + PER_RAMP, tile] = shells.stage_seconds * (per_second - per_first * (1 / _EXTRAPOLATION))


@inlined
def outer_step_of(shells: FrozenShells, step: int) -> tuple[int, int]:
    """The first step and the end of the outer nodes' step that holds this `step`. Before the first, both are 0."""
    first = max(step, 0) // shells.outer_steps * shells.outer_steps
    return first, min(first + shells.outer_steps, shells.step_count) if step >= 0 else 0


@inlined
def begin_tile(shells: FrozenShells, tile: int, step: int, max_log_radius: float) -> tuple[float, float, float]:
    """Accept a tile's last step, and solve this `step` unless all are done.

    Returns the state between the two: the m³ of ice in the inner nodes, that in the outer ones if their step has ended,
    and the logarithm of the maximum ice radius in m, or `max_log_radius` if that is greater.
    """
    segment = as_lanes(shells.segments)
    first, end = outer_step_of(shells, step - 1)
    if step:
        inflow = segment[INFLOW, tile] + segment[FIRST_HEAT, tile] * segment[INFLOW_PER_FIRST_HEAT, tile]
        inflow = inflow + segment[SECOND_HEAT, tile] * segment[INFLOW_PER_SECOND_HEAT, tile]
        segment[MEAN_INFLOW, tile] = segment[MEAN_INFLOW, tile] + inflow * (1 / (end - first))
    else:
        _check_stage(shells, tile, _SECOND_STAGE)
    steps_left = shells.step_count - step
    outer_ice = 0.0
    if step == end:
        frozen_area = _step_outer_nodes(shells, tile, step, min(shells.outer_steps, steps_left))
        outer_ice = sum_of(frozen_area * segment[WATER_LENGTH, tile])
    frozen_area = _read_lines(shells, tile, step, 1.0 if steps_left else 0.0, _SECOND_STAGE, True)

    front = segment[OUTER_FRONT, tile]
    first_outer = as_lanes(shells.log_radius)[tile, shells.inner_count]
    at_most = lesser(greater(front, first_outer), segment[MAX_LOG_RADIUS, tile])
    if max_of(at_most) > max_log_radius:
        outer = segment[OUTER_KIRCHHOFF, tile]
        front = _innermost_front(shells, tile, shells.wall_node, shells.inner_count, outer, front)
        max_log_radius = max(max_log_radius, max_of(lesser(front, at_most)))

    if steps_left:
        _solve_tile(shells, tile, step, True)
    return sum_of(frozen_area * segment[WATER_LENGTH, tile]), outer_ice, max_log_radius


@inlined
def correct_tile(shells: FrozenShells, tile: int, step: int, is_later_pass: bool, may_repeat: bool) -> bool:
    """Check a tile's `step` under its load. Solves it again if it `may_repeat` and has erred, and returns whether."""
    is_corrected = is_later_pass and shells.is_corrected[tile]
    error = _check_stage(shells, tile, _SECOND_STAGE)
    if is_corrected or error > shells.tolerance:
        first_error = _check_stage(shells, tile, _FIRST_STAGE)
        error = max(error, first_error) if is_corrected else error  # until then, it has no lines of its own
    is_repeated = may_repeat and error > shells.tolerance
    if is_repeated:
        _solve_tile(shells, tile, step, False)
    if shells.is_corrected[tile] != (is_corrected or is_repeated):  # the threads share this line of the cache
        shells.is_corrected[tile] = is_corrected or is_repeated
    return bool(is_repeated)
