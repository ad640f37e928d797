"""The power of a circuit at a fixed temperature, which falls linearly within a time step.

A fixed temperature extracts most at the start of a step. With constant power, meeting the temperature at the end of
each hour loses 2 % of a year's heat in four-hour runs, and meeting it on average leaves the wall colder than the fluid.
A falling power meets both.
"""

from gshp_designer.arrays import Floats
from gshp_designer.solver.kernels.circuits import (
    INLET,
    INLET_COLUMN,
    OUTLET_COLUMN,
    RAMP_RESISTANCE_COLUMN,
    RAMP_SHARE_COLUMN,
    WALL,
    BoreholeValues,
    Circuits,
)
from gshp_designer.solver.kernels.compiling import inner
from gshp_designer.solver.kernels.modes import AT_END, PER_LOAD, PER_RAMP, STEP_MEAN
from gshp_designer.solver.kernels.tables import at_fluid_temperature


@inner
def ramp_power(
    circuits: Circuits,
    circuit: int,
    power: float,
    boreholes: BoreholeValues,
    length: Floats,
    zero_load_temperature: Floats,
    response: Floats,
    q_wall: Floats,
    power_ramp: Floats,
    q_added: Floats,
    circuit_values: Floats,
) -> None:
    """Change a step of constant `power` (W), which meets the temperature at its end, so that it also does on average.

    A segment's mean load rises by Δq, and ends r above that mean. Both are W/m, and solve

        a·Δq + b·r = 0          the temperature at the step's end stays,
        c·Δq + d·r = mismatch   its mean over the step falls to the same value.

    a to d are the segment's `response` [3, 2, segment], plus the resistance from its first node to the temperature
    that is held. Under an equal load, all segments solve one pair of equations, the mean by length. Both Δq and r are
    scaled down where the power at the step's start would exceed the circuit's maximum.

    Changes `q_wall` and `power_ramp` [segment], the `boreholes`' powers and fluid temperatures, and the inlet and
    outlet in `circuit_values`. These also receive that scale, and the m·K/W by which the held temperature lies beyond
    `r_b_steady` in the last borehole. `q_added` [segment] is workspace for Δq.
    """
    in_circuit = circuits.borehole[circuits.first_position[circuit] : circuits.first_position[circuit + 1]]
    count = len(boreholes.zero_load_temperature)
    held = circuits.held_temperature[circuit]
    half_delta_t = at_fluid_temperature(circuits.half_delta_t_per_watt[circuit], circuits.fluid_temperature[circuit])

    sum_a = sum_b = sum_c = sum_d = sum_mismatch = 0.0  # each term times its segment's length
    r_beyond = 0.0
    for borehole in in_circuit:
        beyond_steady = boreholes.r_b_flow_dependent[borehole] + (half_delta_t if held == INLET else 0.0)  # K/W
        r_beyond = beyond_steady * circuits.length[borehole]
        r_held = 0.0 if held == WALL else circuits.r_b_steady[borehole] + r_beyond
        for s in range(borehole, len(q_wall), count):
            a = response[AT_END, PER_LOAD, s] + r_held
            b = response[AT_END, PER_RAMP, s] + r_held
            c = response[STEP_MEAN, PER_LOAD, s] + r_held
            d = response[STEP_MEAN, PER_RAMP, s]
            mismatch = 0.0
            if length[s]:
                mismatch = zero_load_temperature[STEP_MEAN, s] - zero_load_temperature[AT_END, s] + (a - c) * q_wall[s]
            if circuits.equal_load[circuit]:
                sum_a += length[s] * a
                sum_b += length[s] * b
                sum_c += length[s] * c
                sum_d += length[s] * d
                sum_mismatch += length[s] * mismatch
            else:
                scale = mismatch / (a * d - b * c)
                q_added[s] = -b * scale
                power_ramp[s] = a * scale

    added_on_average = 0.0  # W
    added_at_start = 0.0
    for borehole in in_circuit:
        for s in range(borehole, len(q_wall), count):
            if circuits.equal_load[circuit]:
                scale = sum_mismatch / (sum_a * sum_d - sum_b * sum_c) if length[s] else 0.0
                q_added[s] = -sum_b * scale
                power_ramp[s] = sum_a * scale
            added_on_average += length[s] * q_added[s]
            added_at_start += length[s] * (q_added[s] - power_ramp[s])
    max_power = circuits.max_power[circuit]
    allowed = 1.0  # the share of the change
    if abs(power + added_at_start) > max_power:
        allowed = (min(max(power + added_at_start, -max_power), max_power) - power) / added_at_start

    # The temperatures that are not held follow the step's mean power, so that power = ṁ·c_p·ΔT.
    warming_sum = 0.0  # K·m
    total_length = 0.0
    for borehole in in_circuit:
        added_power = 0.0
        for s in range(borehole, len(q_wall), count):
            q = q_wall[s] + allowed * q_added[s]
            ramp = allowed * power_ramp[s]
            q_wall[s] = q
            power_ramp[s] = ramp
            added_power += allowed * length[s] * q_added[s]
        to_wall = boreholes.r_b_flow_dependent[borehole] + circuits.r_b_steady[borehole] / circuits.length[borehole]
        warming = added_power * (half_delta_t if held == INLET else -to_wall if held == WALL else 0.0)
        boreholes.power[borehole] += added_power
        boreholes.fluid_temperature[borehole] += warming
        warming_sum += warming * circuits.length[borehole]
        total_length += circuits.length[borehole]
    added_delta_t = 2 * half_delta_t * allowed * added_on_average / circuits.loop_count[circuit]
    inlet_warming = 0.0 if held == INLET else warming_sum / total_length - added_delta_t / 2
    inlet = circuit_values[INLET_COLUMN] + inlet_warming
    outlet = circuit_values[OUTLET_COLUMN] + inlet_warming + added_delta_t
    circuit_values[INLET_COLUMN] = inlet
    circuit_values[OUTLET_COLUMN] = outlet
    circuit_values[RAMP_SHARE_COLUMN] = allowed
    circuit_values[RAMP_RESISTANCE_COLUMN] = r_beyond
