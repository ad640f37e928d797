"""The time loop of the shells and the fluid, between two steps of the grid.

In each step, a segment's temperatures are linear in its load:

    T = zero_load_temperature − response[PER_LOAD]·q_wall − response[PER_RAMP]·power_ramp.

`q_wall` is the mean W/m that it extracts in the step. `power_ramp` is by how much the load ends above that mean, as it
changes linearly within the step. The segments are joined into boreholes, `circuits` solves for the boreholes' powers,
and these are distributed over the segments again. With ice, that is repeated where the linearisation has failed.

Arrays are [segment] unless they say otherwise, row after row of boreholes. The index b is a borehole, s a segment and
c a circuit.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.project.series.schedule import STILL, TEMPERATURE, Demand
from gshp_designer.solver.kernels.channels import Channels, distribute_along_channels, join_channels
from gshp_designer.solver.kernels.circuits import BoreholeValues, Circuits, solve_circuit
from gshp_designer.solver.kernels.compiling import inner, lean_kernel
from gshp_designer.solver.kernels.frozen_shells import FrozenShells
from gshp_designer.solver.kernels.heat_pumps import HeatPumps
from gshp_designer.solver.kernels.lanes import inlined
from gshp_designer.solver.kernels.modes import (
    AT_END,
    CHANGE,
    PER_LOAD,
    PER_RAMP,
    START,
    STEP_MEAN,
    WALL_AT_END,
    Modes,
    apply_load,
    decay_step,
    remove_sink,
)
from gshp_designer.solver.kernels.power_ramp import ramp_power
from gshp_designer.solver.kernels.tile_loops import MAX_PASSES, begin_step, correct_step, write_response

ICE_RADIUS_COLUMN, ICE_VOLUME_COLUMN = range(2)
"""The columns of `StepOutput.ice`: m and m³."""

# The rows of `_Workspace.by_segment`.
_Q_WALL, _POWER_RAMP, _ADMITTANCE, _WEIGHT, _Q_ADDED, _FIRST_NODE_START, _WALL_START = range(7)


class FluidNetwork(NamedTuple):
    """All that lies on the fluid's side of the shells."""

    length: Floats  # m; zero where a borehole does not reach the row
    response: Floats  # [(AT_END, STEP_MEAN, WALL_AT_END), (PER_LOAD, PER_RAMP), segment], m·K/W without ice
    circuit: Ints  # [borehole]; −1 for one that is switched off
    common_fluid: Bools  # [borehole]: whether its segments share one fluid temperature, in place of one W/m
    stores_heat: bool  # whether the fluid has a temperature of its own while it extracts nothing
    circuits: Circuits
    heat_pumps: HeatPumps
    channels: Channels


class StepOutput(NamedTuple):
    """What `run_steps` writes. Temperatures hold at the end of a step, and powers are means over it."""

    power: Floats  # [step, borehole], W extracted
    fluid_temperature: Floats  # [step, borehole], °C
    wall_temperature: Floats  # [step, borehole]: °C, the mean by length
    circuit_values: Floats  # [step, circuit, (inlet, outlet, the heat pump's services)]; not written while it is still
    ice: Floats  # [step, (radius, volume)]; not written without frozen shells
    q_wall_sum: Floats  # the sum of the steps' W/m
    min_wall_temperature: Floats  # [day, segment], °C
    segment_wall_temperature: Floats  # [step, segment], °C; without rows where it is not wanted
    steps_per_day: int


class _Workspace(NamedTuple):
    """The arrays of the time loop, which cannot allocate its own."""

    boreholes: BoreholeValues
    response: Floats  # a copy of the network's, which ice changes
    zero_load_temperature: Floats  # [(AT_END, STEP_MEAN, WALL_AT_END), segment], °C
    by_segment: Floats  # [row, segment]
    circuit_power: Floats  # [circuit], W


@inner
def _join_segments(
    network: FluidNetwork, response: Floats, boreholes: BoreholeValues, admittance: Floats, weight: Floats
) -> None:
    """Write each borehole's resistance R (K/W), and each segment's `weight` in the borehole's zero-load temperature.

    A segment of length L has r = `response` + r_b_steady from the fluid to its own zero-load temperature.

        with one fluid temperature:  R = 1/Σ(L/r),       weight = R·L/r,  admittance = 1/r
        with one W/m:                R = Σ(L·r)/(ΣL)²,   weight = L/ΣL,   admittance = 1

    `admittance` is written for `_distribute_power`, and is zero where L is.
    """
    length = network.length
    r_b_steady = network.circuits.r_b_steady
    common_fluid = network.common_fluid
    count = len(common_fluid)
    total = boreholes.linear[0]  # this row is spare until the circuits are solved
    resistance = boreholes.resistance
    total[:] = 0.0
    resistance[:] = 0.0
    for first in range(0, len(length), count):
        for b in range(count):
            s = np.uint64(first + b)
            admittance[s] = 1 / (response[s] + r_b_steady[b]) if length[s] else 0.0
            weight[s] = length[s] * admittance[s] if common_fluid[b] else length[s]
            total[b] += weight[s]
            resistance[b] += length[s] * (response[s] + r_b_steady[b])
    for b in range(count):
        total[b] = 1 / total[b]
        resistance[b] = total[b] if common_fluid[b] else resistance[b] * total[b] ** 2
    for first in range(0, len(length), count):
        for b in range(count):
            s = np.uint64(first + b)
            weight[s] *= total[b]
            admittance[s] = admittance[s] if common_fluid[b] else 1.0 if length[s] else 0.0


@inner
def _sum_by_borehole(weight: Floats, values: Floats, sums: Floats) -> None:
    """Write the `sums` [borehole] of `weight` × `values` over each borehole's segments."""
    count = len(sums)
    sums[:] = 0.0
    for first in range(0, len(values), count):
        for b in range(count):
            sums[b] += weight[np.uint64(first + b)] * values[np.uint64(first + b)]


@inlined
def _distribute_power(
    network: FluidNetwork,
    controls: Ints,
    boreholes: BoreholeValues,
    admittance: Floats,
    zero_load_temperature: Floats,
    q_wall: Floats,
) -> None:
    """Write each segment's `q_wall` from its borehole's power. Boreholes whose fluid is still get a power of zero.

    One formula, q = admittance·(factor·T₀ − offset), serves all three cases, so that the last loop has no branch.
    """
    count = len(network.common_fluid)
    factor = boreholes.linear[0]  # these rows are spare once all circuits are solved
    offset = boreholes.linear[1]
    common_fluid = network.common_fluid
    length = network.circuits.length
    for b in range(count):  # q = (T₀ − T_fluid)/r with one fluid temperature, and else q = Q/H
        fluid = boreholes.zero_load_temperature[b] - boreholes.resistance[b] * boreholes.power[b]
        per_metre = boreholes.power[b] / length[b]
        factor[b] = 1.0 if common_fluid[b] else 0.0
        offset[b] = fluid if common_fluid[b] else -per_metre
    is_any_still = len(network.circuits.borehole) < count  # as those are that are switched off
    for control in controls:
        is_any_still = is_any_still or control == STILL
    for b in range(count if is_any_still else 0):
        if network.circuit[b] < 0 or controls[np.uint64(network.circuit[b])] == STILL:
            factor[b] = 0.0
            offset[b] = 0.0
            boreholes.power[b] = 0.0
            boreholes.fluid_temperature[b] = boreholes.zero_load_temperature[b]
    for first in range(0, len(zero_load_temperature), count):
        for b in range(count):
            s = np.uint64(first + b)
            q_wall[s] = admittance[s] * (factor[b] * zero_load_temperature[s] - offset[b])


@inner
def _record_walls(wall: Floats, wall_response: Floats, q_wall: Floats, q_wall_sum: Floats, minimum: Floats) -> None:
    """Cool the `wall` by a step's `q_wall`, add that to the `q_wall_sum`, and keep the wall's `minimum`."""
    for s in range(len(wall)):
        wall[s] -= wall_response[s] * q_wall[s]
        q_wall_sum[s] += q_wall[s]
        minimum[s] = wall[s] if wall[s] < minimum[s] else minimum[s]


@inner
def _record_boreholes(
    boreholes: BoreholeValues, length: Floats, stores_heat: bool, power: Floats, fluid: Floats, wall: Floats
) -> None:
    """Write a step's `power`, `fluid` and `wall` [borehole]. `wall` comes as the sum of length × temperature."""
    for b in range(len(power)):
        power[b] = boreholes.power[b]
        wall[b] /= length[b]
        own = boreholes.fluid_temperature[b]
        fluid[b] = own if boreholes.power[b] or stores_heat else wall[b]


def run_steps(
    modes: Modes,
    network: FluidNetwork,
    amplitudes: Floats,
    background: Floats,
    q_to_grid: Floats,
    demand: Demand,
    out: StepOutput,
    ice: FrozenShells | None = None,
) -> None:
    """Advance the `amplitudes` [mode, segment] and any frozen shells through the steps of `demand` [step, circuit].

    `background` [(START, CHANGE), segment] is the Kirchhoff temperature (°C) that the wall would have without its
    local part. `q_to_grid` is the W/m that the grid loses, and the shells regain, throughout these steps. Writes `out`,
    and changes the fluid's temperatures in the `network`. The amplitudes of frozen segments are left meaningless.
    """
    by_borehole = np.zeros((9, len(network.common_fluid)))
    by_segment = np.zeros((10, len(q_to_grid)))
    boreholes = BoreholeValues(
        zero_load_temperature=by_borehole[0],
        resistance=by_borehole[1],
        r_b_flow_dependent=by_borehole[2],
        linear=by_borehole[3:7],
        power=by_borehole[7],
        fluid_temperature=by_borehole[8],
        circuit_linear=np.zeros((3, 2)),
    )
    workspace = _Workspace(
        boreholes=boreholes,
        response=network.response.copy(),
        zero_load_temperature=by_segment[:3],
        by_segment=by_segment[3:],
        circuit_power=np.zeros(len(network.circuits.max_power)),
    )
    _run(modes, network, amplitudes, background, q_to_grid, demand, out, workspace, ice)


@lean_kernel
def _run(
    modes: Modes,
    network: FluidNetwork,
    amplitudes: Floats,
    background: Floats,
    q_to_grid: Floats,
    demand: Demand,
    out: StepOutput,
    workspace: _Workspace,
    ice: FrozenShells | None,
) -> None:
    """The loop of `run_steps`. It is compiled twice: with ice, and without any of the branches for it."""
    count = len(q_to_grid)
    circuits = network.circuits
    steps = len(demand.control)
    change = background[CHANGE]
    boreholes, response, zero_load_temperature, by_segment, circuit_power = workspace
    q_wall = by_segment[_Q_WALL]
    power_ramp = by_segment[_POWER_RAMP]
    admittance = by_segment[_ADMITTANCE]
    weight = by_segment[_WEIGHT]
    q_added = by_segment[_Q_ADDED]
    start = by_segment[_FIRST_NODE_START]
    wall_start = by_segment[_WALL_START]
    at_end = zero_load_temperature[AT_END]
    step_mean = zero_load_temperature[STEP_MEAN]
    wall_row = WALL_AT_END if modes.has_interior else AT_END
    wall = zero_load_temperature[wall_row]
    wall_per_ramp = response[wall_row, PER_RAMP]

    for s in range(count):
        start[s] = wall_start[s] = background[START, s]
    out.q_wall_sum[:] = 0.0
    out.min_wall_temperature[:] = np.inf
    remove_sink(modes, amplitudes, q_to_grid, 1.0, start, wall_start)
    _join_segments(network, response[AT_END, PER_LOAD], boreholes, admittance, weight)
    has_ramp = False  # whether any circuit holds a temperature in this step
    channels = network.channels
    has_channels = False
    for share in channels.resolved_share:
        has_channels = has_channels or share > 0

    for step in range(steps):
        progress = (step + 1) / steps
        controls = demand.control[step]
        had_ramp = has_ramp
        has_ramp = False
        for control in controls:
            has_ramp = has_ramp or control == TEMPERATURE

        # The temperatures that this step would bring without a load.
        if has_ramp or had_ramp:
            for s in range(count):
                step_mean[s] = start[s] + (step + 0.5) / steps * change[s]
            apply_load(modes, amplitudes, q_wall, power_ramp, step_mean, step == 0)
        for s in range(count):
            at_end[s] = start[s] + progress * change[s]
        for s in range(count if modes.has_interior else 0):
            wall[s] = wall_start[s] + progress * change[s]
        decay_step(modes, amplitudes, q_wall, at_end, wall)
        if ice is not None:
            begin_step(ice, step, out.ice[:, ICE_RADIUS_COLUMN], out.ice[:, ICE_VOLUME_COLUMN])

        # The load. Without ice, one pass is exact.
        for pass_number in range(1, MAX_PASSES + 1):
            if ice is not None:
                write_response(ice, has_ramp, zero_load_temperature, response)
                _join_segments(network, response[AT_END, PER_LOAD], boreholes, admittance, weight)
            _sum_by_borehole(weight, at_end, boreholes.zero_load_temperature)
            if has_channels:
                is_new = step == 0 or ice is not None
                per_load = response[AT_END, PER_LOAD]
                join_channels(
                    channels, circuits, network.circuit, controls, network.length, per_load, at_end, boreholes, is_new
                )
            for c in range(len(controls)):
                if controls[c] != STILL:
                    target = demand.target[step, c]
                    loads = demand.loads[step, c]
                    circuit_values = out.circuit_values[step, c]
                    circuit_power[c] = solve_circuit(
                        circuits, network.heat_pumps, c, controls[c], target, loads, boreholes, circuit_values
                    )
            _distribute_power(network, controls, boreholes, admittance, at_end, q_wall)
            if has_channels:
                distribute_along_channels(channels, network.length, at_end, boreholes, q_wall)
            if has_ramp:
                power_ramp[:] = 0.0
            for c in range(len(controls)):
                if controls[c] == TEMPERATURE and abs(circuit_power[c]) < circuits.max_power[c]:
                    circuit_values = out.circuit_values[step, c]
                    ramp_power(
                        circuits, c, circuit_power[c], boreholes, network.length, zero_load_temperature, response,
                        q_wall, power_ramp, q_added, circuit_values,
                    )  # fmt: skip
            is_repeated = False
            if ice is not None:
                is_repeated = correct_step(ice, step, pass_number, q_wall, power_ramp)
            if not is_repeated:
                break

        if has_ramp:
            for s in range(count):
                wall[s] -= wall_per_ramp[s] * power_ramp[s]
        minimum = out.min_wall_temperature[step // out.steps_per_day]
        _record_walls(wall, response[wall_row, PER_LOAD], q_wall, out.q_wall_sum, minimum)
        for s in range(count if len(out.segment_wall_temperature) else 0):
            out.segment_wall_temperature[step, s] = wall[s]
        mean_wall = out.wall_temperature[step]
        _sum_by_borehole(network.length, wall, mean_wall)
        fluid = out.fluid_temperature[step]
        _record_boreholes(boreholes, circuits.length, network.stores_heat, out.power[step], fluid, mean_wall)

    if ice is not None:
        begin_step(ice, steps, out.ice[:, ICE_RADIUS_COLUMN], out.ice[:, ICE_VOLUME_COLUMN])
    apply_load(modes, amplitudes, q_wall, power_ramp, step_mean, False)
    remove_sink(modes, amplitudes, q_to_grid, -1.0, start, wall_start)
