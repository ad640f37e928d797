"""The heat pump within one time step.

Its source temperature is the borefield's outlet temperature, which is linear in the power Q that leaves the ground:
T_source = `zero_load` + `slope`·Q, with a negative slope in K/W. The COP depends on T_source, and Q on the COP:

    Q = Σ Q_delivered·(1 − 1/COP(T_source)) − Q_rejected.

The sum is over heating and hot water. Q_rejected is the cooling load, plus the compressor's power if it cools.
"""

from typing import NamedTuple

from gshp_designer.arrays import Bools, Floats
from gshp_designer.solver.kernels.compiling import inner
from gshp_designer.solver.kernels.tables import at_fluid_temperature

SERVICES = ("heating", "backup_heat", "cooling", "unmet_cooling", "heating_electricity", "cooling_electricity")
"""What `serve_loads` reports, in W. Heating includes hot water."""

_HEAT, _BACKUP_HEAT, _COOLING, _UNMET_COOLING, _HEATING_ELECTRICITY, _COOLING_ELECTRICITY = range(len(SERVICES))
_FOR_HEATING, _FOR_HOT_WATER, _FOR_COOLING = range(3)  # the loads, and the first two also the rows of a COP table

_TOLERANCE = 1e-10  # of the heat that is delivered
_MAX_SECANT_STEPS = 8
_MAX_STEPS = 48


class HeatPumps(NamedTuple):
    """The heat pump of each circuit. Arrays are [circuit]."""

    cop: Floats  # [circuit, (heating, hot water), knot], over the source temperatures `FLUID_TEMPERATURES`
    capacity: Floats  # W of heat; infinite if it is not limited
    cut_out_temperature: Floats  # the minimum source temperature, °C; −∞ without one
    passive_limit: Floats  # the maximum source temperature for passive cooling, °C; −∞ without passive cooling
    active_cooling: Bools  # whether the compressor may cool
    seer: Floats  # cooling per electricity when it does


@inner
def _evaporator_power(cop: Floats, heating: float, hot_water: float, source: float) -> float:
    """W that the heat pump takes from a `source` at this °C, to deliver `heating` and `hot_water` (W)."""
    for_heating = heating * (1 - 1 / at_fluid_temperature(cop[_FOR_HEATING], source))
    return for_heating + hot_water * (1 - 1 / at_fluid_temperature(cop[_FOR_HOT_WATER], source))


@inner
def _ground_power(
    cop: Floats, heating: float, hot_water: float, rejected: float, zero_load: float, slope: float
) -> float:
    """The Q (W) that solves the module's equation, at the source temperature which Q itself causes.

    The secant method takes two steps at a constant COP, and few more on a table. Where it would leave the bracket, or
    is slow, bisection takes over, which is safe for any table.
    """
    low = -rejected
    high = heating + hot_water - rejected
    power = last_power = low
    last_excess = 0.0  # of the equation's right side over `power`
    for step in range(_MAX_STEPS):
        excess = _evaporator_power(cop, heating, hot_water, zero_load + slope * power) - rejected - power
        if abs(excess) <= _TOLERANCE * (heating + hot_water):
            return power + excess
        if excess > 0:
            low = power
        else:
            high = power
        change = excess * (power - last_power) / (last_excess - excess) if step else excess
        last_power = power
        last_excess = excess
        power = power + change if step < _MAX_SECANT_STEPS and low < power + change < high else (low + high) / 2
    return _evaporator_power(cop, heating, hot_water, zero_load + slope * power) - rejected


@inner
def serve_loads(
    heat_pumps: HeatPumps, circuit: int, loads: Floats, zero_load: float, slope: float, services: Floats
) -> float:
    """The W that leave the ground for the building's `loads` (heating, hot water, cooling). Writes the `services`.

    Hot water comes before heating. What the capacity or the cut-out temperature does not allow is left to the backup.
    Cooling is passive up to its limit. Beyond that it is active, or else cut so that the source stays at the limit.
    """
    cop = heat_pumps.cop[circuit]
    cut_out = heat_pumps.cut_out_temperature[circuit]
    passive_limit = heat_pumps.passive_limit[circuit]
    slope = min(slope, -1e-12)  # within the fluid's transit time the outlet hardly responds
    hot_water = min(loads[_FOR_HOT_WATER], heat_pumps.capacity[circuit])
    heating = min(loads[_FOR_HEATING], heat_pumps.capacity[circuit] - hot_water)
    cooling = loads[_FOR_COOLING]
    compressor = 0.0  # W of electricity for active cooling
    power = _ground_power(cop, heating, hot_water, cooling, zero_load, slope)

    if cooling > 0 and zero_load + slope * power > passive_limit:
        if heat_pumps.active_cooling[circuit]:
            compressor = cooling / heat_pumps.seer[circuit]
        else:
            possible = _evaporator_power(cop, heating, hot_water, passive_limit) - (passive_limit - zero_load) / slope
            cooling = min(max(possible, 0.0), cooling)
        power = _ground_power(cop, heating, hot_water, cooling + compressor, zero_load, slope)

    if heating + hot_water > 0 and zero_load + slope * power < cut_out:
        available = max((cut_out - zero_load) / slope + cooling + compressor, 0.0)  # W at the evaporator
        hot_water = min(hot_water, available / _evaporator_power(cop, 0.0, 1.0, cut_out))
        available = max(available - _evaporator_power(cop, 0.0, hot_water, cut_out), 0.0)
        heating = min(heating, available / _evaporator_power(cop, 1.0, 0.0, cut_out))
        power = _ground_power(cop, heating, hot_water, cooling + compressor, zero_load, slope)

    heat = heating + hot_water
    backup_heat = (loads[_FOR_HEATING] - heating) + (loads[_FOR_HOT_WATER] - hot_water)
    services[_HEAT] = heat
    services[_BACKUP_HEAT] = backup_heat
    unmet_cooling = loads[_FOR_COOLING] - cooling
    services[_COOLING] = cooling
    services[_UNMET_COOLING] = unmet_cooling
    services[_HEATING_ELECTRICITY] = heating + hot_water - (power + cooling + compressor)
    services[_COOLING_ELECTRICITY] = compressor
    return power
