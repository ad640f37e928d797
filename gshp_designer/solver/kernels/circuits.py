"""The fluid in one circuit of boreholes, within one time step.

A circuit consists of parallel loops with one inlet temperature, and a loop of boreholes in series. With the power Q
that a borehole extracts (W), its mean fluid temperature is

    T_f = T₀ − R·Q = T_in + Q/(2·ṁ·c_p),

where T₀ is its zero-load temperature and R its resistance in this step. Every temperature and every borehole's power
is thus linear in the circuit's total power, which the kind of operation then decides.

The index b is a borehole. `half_delta_t` is 1/(2·ṁ·c_p) of one loop, in K/W.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.project.series.schedule import BUILDING, TEMPERATURE
from gshp_designer.solver.kernels.compiling import inner
from gshp_designer.solver.kernels.heat_pumps import HeatPumps, serve_loads
from gshp_designer.solver.kernels.lanes import inlined
from gshp_designer.solver.kernels.tables import at_fluid_temperature, fluid_interval

MEAN_FLUID, INLET, WALL = range(3)
"""The temperatures that a circuit can hold, and the rows of `BoreholeValues.circuit_linear`."""

INLET_COLUMN, OUTLET_COLUMN, RAMP_SHARE_COLUMN, RAMP_RESISTANCE_COLUMN, FIRST_SERVICE_COLUMN = range(5)
"""The values that a circuit reports for each step: two temperatures in °C, two values of `power_ramp.ramp_power`, and
then the heat pump's `SERVICES`."""

POWER_AT_ZERO, POWER_SLOPE, FLUID_AT_ZERO, FLUID_SLOPE = range(4)
"""The rows of `BoreholeValues.linear`: W and °C, and their slopes per K of the inlet or per W of an equal load."""

_AT_ZERO, _SLOPE = range(2)  # the columns of `BoreholeValues.circuit_linear`: °C, and K per W

_TOLERANCE = 0.01  # K between the fluid's temperature and that of its properties
# Where the flow turns laminar, a colder fluid has a higher resistance and so gets colder still. That converges slowly.
_MAX_ITERATIONS = 200


class Circuits(NamedTuple):
    """The layout of all circuits. Positions list the boreholes in use, circuit after circuit and loop after loop.

    Knots are those of `FLUID_TEMPERATURES`.
    """

    borehole: Ints  # [position]
    in_order: bool  # whether each borehole's number is its position
    in_series: Bools  # [position]: whether it takes the outlet of the position before
    first_position: Ints  # [circuit + 1]
    loop_count: Floats  # [circuit]
    total_length: Floats  # [circuit], m
    equal_load: Bools  # [circuit]: the same W/m everywhere, in place of one inlet temperature
    held_temperature: Ints  # [circuit]: MEAN_FLUID, INLET or WALL
    max_power: Floats  # [circuit], W in either direction at a fixed temperature
    half_delta_t_per_watt: Floats  # [circuit, knot]: 1/(2·ṁ·c_p) of one loop, K/W
    length: Floats  # [borehole], m
    r_b_steady: Floats  # [borehole]: m·K/W between the fluid and each segment's first node
    r_b_flow_dependent: Floats  # [knot, borehole]: K/W beyond that, which follow flow and temperature
    has_flow: bool  # whether the flow and the fluid are known, so that the tables vary with temperature
    fluid_temperature: Floats  # [circuit]: the latest mean, °C; the kernels write it


class BoreholeValues(NamedTuple):
    """The workspace of one time step. Arrays are [borehole] unless they say otherwise."""

    zero_load_temperature: Floats  # T₀, °C
    resistance: Floats  # K/W: R without its flow-dependent part
    r_b_flow_dependent: Floats  # K/W: that part, at this step's temperature
    linear: Floats  # [4, borehole]: power and mean fluid temperature, as lines over the inlet, or over an equal load
    power: Floats  # W extracted
    fluid_temperature: Floats  # °C
    circuit_linear: Floats  # [3, 2]: the temperatures of the circuit that is being solved, as lines over its power


@inner
def _borehole_at(circuits: Circuits, position: int) -> np.uint64:
    """The borehole at a position. Where no list need be consulted, loops over positions become vector code."""
    return np.uint64(position if circuits.in_order else circuits.borehole[position])


@inner
def _linearise_in_inlet(
    circuits: Circuits, circuit: int, boreholes: BoreholeValues, half_delta_t: float
) -> tuple[float, float]:
    """Write `boreholes.linear` as lines over the circuit's inlet temperature.

    Returns the inlet temperature at no power (°C), and its slope in K per W of the circuit.
    """
    first = circuits.first_position[circuit]
    end = circuits.first_position[circuit + 1]
    linear = boreholes.linear
    for position in range(first, end):
        b = _borehole_at(circuits, position)
        # Q = G·(T₀ − T_in) is linear in the borehole's own inlet temperature T_in.
        conductance = 1 / (boreholes.resistance[b] + boreholes.r_b_flow_dependent[b] + half_delta_t)
        power = conductance * boreholes.zero_load_temperature[b]
        linear[POWER_AT_ZERO, b] = power
        linear[POWER_SLOPE, b] = -conductance
        linear[FLUID_AT_ZERO, b] = half_delta_t * power
        linear[FLUID_SLOPE, b] = 1 - half_delta_t * conductance
    has_series = circuits.loop_count[circuit] < end - first
    for position in range(first, end if has_series else first):
        if circuits.in_series[position]:
            b = _borehole_at(circuits, position)
            upstream = _borehole_at(circuits, position - 1)
            inlet = linear[FLUID_AT_ZERO, upstream] + half_delta_t * linear[POWER_AT_ZERO, upstream]
            inlet_slope = linear[FLUID_SLOPE, upstream] + half_delta_t * linear[POWER_SLOPE, upstream]
            linear[POWER_AT_ZERO, b] += linear[POWER_SLOPE, b] * inlet
            linear[POWER_SLOPE, b] *= inlet_slope
            linear[FLUID_AT_ZERO, b] += linear[FLUID_SLOPE, b] * inlet
            linear[FLUID_SLOPE, b] *= inlet_slope
    total_at_zero = 0.0
    total_slope = 0.0
    for position in range(first, end):
        total_at_zero += linear[POWER_AT_ZERO, _borehole_at(circuits, position)]
        total_slope += linear[POWER_SLOPE, _borehole_at(circuits, position)]
    return -total_at_zero / total_slope, 1 / total_slope


@inner
def _linearise(circuits: Circuits, circuit: int, boreholes: BoreholeValues, half_delta_t: float) -> None:
    """Write `boreholes.linear`, and `boreholes.circuit_linear` as lines over the circuit's power.

    The circuit's mean fluid and wall temperatures are means by length.
    """
    first = circuits.first_position[circuit]
    end = circuits.first_position[circuit + 1]
    linear = boreholes.linear
    circuit_linear = boreholes.circuit_linear
    length = circuits.total_length[circuit]
    # An equal load gives lines over the power at once, which the substitution of the inlet leaves as they are.
    inlet = 0.0
    inlet_slope = 1.0
    if circuits.equal_load[circuit]:
        for position in range(first, end):
            b = _borehole_at(circuits, position)
            share = circuits.length[b] / length
            resistance = boreholes.resistance[b] + boreholes.r_b_flow_dependent[b]
            zero_load_temperature = boreholes.zero_load_temperature[b]
            linear[POWER_AT_ZERO, b] = 0.0
            linear[POWER_SLOPE, b] = share
            linear[FLUID_AT_ZERO, b] = zero_load_temperature
            linear[FLUID_SLOPE, b] = -resistance * share
    else:
        inlet, inlet_slope = _linearise_in_inlet(circuits, circuit, boreholes, half_delta_t)
    # The sums over the boreholes of length × T_f, and of length × (T_wall − T_f) = R_b·Q.
    fluid = 0.0
    fluid_slope = 0.0
    rise = 0.0
    rise_slope = 0.0
    for position in range(first, end):
        b = _borehole_at(circuits, position)
        r_b = circuits.r_b_steady[b] + boreholes.r_b_flow_dependent[b] * circuits.length[b]
        fluid += circuits.length[b] * linear[FLUID_AT_ZERO, b]
        fluid_slope += circuits.length[b] * linear[FLUID_SLOPE, b]
        rise += r_b * linear[POWER_AT_ZERO, b]
        rise_slope += r_b * linear[POWER_SLOPE, b]
    fluid += fluid_slope * inlet
    fluid_slope *= inlet_slope
    rise += rise_slope * inlet
    rise_slope *= inlet_slope
    circuit_linear[MEAN_FLUID, _AT_ZERO] = fluid / length
    circuit_linear[MEAN_FLUID, _SLOPE] = fluid_slope / length
    circuit_linear[WALL, _AT_ZERO] = (fluid + rise) / length
    circuit_linear[WALL, _SLOPE] = (fluid_slope + rise_slope) / length
    if circuits.equal_load[circuit]:
        inlet = fluid / length
        inlet_slope = fluid_slope / length - half_delta_t / circuits.loop_count[circuit]
    circuit_linear[INLET, _AT_ZERO] = inlet
    circuit_linear[INLET, _SLOPE] = inlet_slope


@inlined
def solve_circuit(
    circuits: Circuits,
    heat_pumps: HeatPumps,
    circuit: int,
    control: int,
    target: float,
    loads: Floats,
    boreholes: BoreholeValues,
    circuit_values: Floats,
) -> float:
    """Operate one `circuit` for a step. Returns its power in W, positive where heat is extracted.

    `control`, `target` and `loads` are this step's `Demand`. The `boreholes` come with their zero-load temperatures
    and resistances, and receive their powers and fluid temperatures. `circuit_values` receives the inlet and outlet
    temperatures and the heat pump's services.

    The solution is repeated until the fluid's properties are those at its own mean temperature, which is kept in
    `circuits.fluid_temperature`.
    """
    lines = boreholes.circuit_linear
    power = 0.0
    delta_t_per_watt = 0.0  # from the circuit's inlet to its outlet
    first = circuits.first_position[circuit]
    end = circuits.first_position[circuit + 1]
    for _ in range(_MAX_ITERATIONS):
        assumed = circuits.fluid_temperature[circuit]
        half_delta_t = at_fluid_temperature(circuits.half_delta_t_per_watt[circuit], assumed)
        if circuits.has_flow:
            knot, fraction = fluid_interval(assumed)
            table = circuits.r_b_flow_dependent
            for position in range(first, end):
                b = _borehole_at(circuits, position)
                boreholes.r_b_flow_dependent[b] = (1 - fraction) * table[knot, b] + fraction * table[knot + 1, b]
        _linearise(circuits, circuit, boreholes, half_delta_t)
        power = target
        delta_t_per_watt = 2 * half_delta_t / circuits.loop_count[circuit]
        if control == TEMPERATURE:
            held = circuits.held_temperature[circuit]
            max_power = circuits.max_power[circuit]
            power = min(max((target - lines[held, _AT_ZERO]) / lines[held, _SLOPE], -max_power), max_power)
        elif control == BUILDING:
            outlet = lines[INLET, _AT_ZERO]
            outlet_slope = lines[INLET, _SLOPE] + delta_t_per_watt
            power = serve_loads(heat_pumps, circuit, loads, outlet, outlet_slope, circuit_values[FIRST_SERVICE_COLUMN:])
        circuits.fluid_temperature[circuit] = lines[MEAN_FLUID, _AT_ZERO] + lines[MEAN_FLUID, _SLOPE] * power
        if not circuits.has_flow or abs(circuits.fluid_temperature[circuit] - assumed) < _TOLERANCE:
            break
    linear = boreholes.linear
    inlet = lines[INLET, _AT_ZERO] + lines[INLET, _SLOPE] * power
    argument = power if circuits.equal_load[circuit] else inlet
    for position in range(first, end):
        b = _borehole_at(circuits, position)
        boreholes.power[b] = linear[POWER_AT_ZERO, b] + linear[POWER_SLOPE, b] * argument
        boreholes.fluid_temperature[b] = linear[FLUID_AT_ZERO, b] + linear[FLUID_SLOPE, b] * argument
    circuit_values[INLET_COLUMN] = inlet
    circuit_values[OUTLET_COLUMN] = circuit_values[INLET_COLUMN] + delta_t_per_watt * power
    circuit_values[RAMP_SHARE_COLUMN] = 0.0
    return power
