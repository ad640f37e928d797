"""How cold the borehole walls get on each day of a run, to within a kelvin or two, by line sources without ice.

It tells beforehand whether and how long the walls will freeze. Buildings, wells and a given initial state are left out.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.borehole.line_sources import step_response
from gshp_designer.physics.ground.geotherm import undisturbed_temperature
from gshp_designer.physics.heat_pump import design_ground_power
from gshp_designer.project.analysis.scenario import FixedTemperature, Operation, Scenario
from gshp_designer.project.base.dates import DAY, DAYS_PER_YEAR, HOUR, HOURS_PER_YEAR, day_of_year
from gshp_designer.project.model import Project
from gshp_designer.project.plant.exchanger import ResistanceExchanger
from gshp_designer.project.series.schedule import Demands
from gshp_designer.project.site.placed import Borehole

_PEAK_SECONDS = 2 * HOUR  # how long a day's peak is taken to last
_USUAL_RESISTANCE = 0.1  # m·K/W, R_b of an exchanger that is given by its pipes
_UNEVEN_SHARE = 0.3  # of the undisturbed ground's differences over the depth, which a common fluid leaves to the walls


class CircuitWalls(NamedTuple):
    """The walls of one circuit's running boreholes. Their °C are the sum of `daily_minimum` and `by_depth`."""

    circuit: str | None
    boreholes: list[Borehole]
    daily_minimum: Floats  # [day], of the mean along the boreholes
    by_depth: Floats  # [day of the run's year, depth]; infinite where no borehole reaches


def rough_walls(site: Project, scenario: Scenario, edges: Floats) -> list[CircuitWalls]:
    """The walls of each circuit that runs, between the depths `edges` in m. The site's surface is a sine wave."""
    days = np.arange(-(-scenario.total_hours // 24))
    year = day_of_year(scenario.start) + np.arange(0.5, DAYS_PER_YEAR, dtype=np.float64)
    undisturbed = undisturbed_temperature(site.ground, (edges[1:] + edges[:-1]) / 2, year)
    times = np.append(_PEAK_SECONDS, DAY * (days + 1))

    circuits = []
    powers = []  # W [day]
    for name in site.circuit_is_own:
        operation = scenario.operation_of(name)
        boreholes = [borehole for borehole in site.boreholes if borehole.circuit == name and borehole.enabled]
        if not (operation and boreholes):
            continue
        tops, bottoms = np.array([(borehole.buried_depth, borehole.bottom) for borehole in boreholes]).T
        heights = np.diff(np.clip(edges[:, None], tops, bottoms), axis=0).sum(axis=1)
        mean = undisturbed @ heights / heights.sum()
        share = 1.0 if operation.sharing == "equal" else _UNEVEN_SHARE
        by_depth = np.where(heights > 0, share * (undisturbed - mean[:, None]), np.inf)

        at_rest = mean[days % DAYS_PER_YEAR]
        length = _length(boreholes)
        response = step_response(site, boreholes, boreholes, times)
        rate, peak_rate = _daily_demand(scenario, operation, len(days)) / length
        cooling = _superposed(rate, response[1:]) + (peak_rate - rate) * response[0]
        if isinstance(operation, FixedTemperature):
            # The demand was 1 W while it runs. The true power is taken to have been that of the last run all along.
            last_run = np.maximum.accumulate(np.where(peak_rate > 0, days, 0))
            resistance = cooling[last_run] + _resistance(site, operation) / length  # K/W
            max_power = operation.max_power or np.inf
            power = np.clip((at_rest - operation.temperature) / np.maximum(resistance, 1e-12), -max_power, max_power)
            cooling *= power
            rate *= power
        circuits.append(CircuitWalls(name, boreholes, at_rest - cooling, by_depth))
        powers.append(rate * length)

    if len(circuits) > 1:  # each feels the others as one borefield under their common load
        total_power = np.sum(powers, axis=0)
        for circuit, own_power in zip(circuits, powers, strict=True):
            others = [borehole for other in circuits if other is not circuit for borehole in other.boreholes]
            response = step_response(site, circuit.boreholes, others, times[1:])
            circuit.daily_minimum[:] -= _superposed((total_power - own_power) / _length(others), response)
    return circuits


def _length(boreholes: list[Borehole]) -> float:
    return sum(borehole.length for borehole in boreholes)


def _resistance(site: Project, operation: FixedTemperature) -> float:
    """The m·K/W between the wall and the temperature that is held."""
    if operation.holds == "wall":
        return 0.0
    return site.exchanger.resistance if isinstance(site.exchanger, ResistanceExchanger) else _USUAL_RESISTANCE


def _daily_demand(scenario: Scenario, operation: Operation, day_count: int) -> Floats:
    """The extraction in W [(mean, maximum), day]. A fixed temperature counts as 1 W while it runs.

    Only the operation's first and last whole year are read. The years between them pass evenly from one to the other.
    """
    demands = Demands(scenario.model_copy(update={"step_minutes": 60}), operation)

    def in_year(year: int) -> Floats:
        demand = demands.between(year * HOURS_PER_YEAR, (year + 1) * HOURS_PER_YEAR)
        power = demand.running * 1.0 if operation.holds_temperature else demand.target
        if operation.building_heat_pump:
            power = design_ground_power(operation.building_heat_pump, demand.loads)
        by_day = power.reshape(DAYS_PER_YEAR, 24)
        return np.array([by_day.mean(axis=1), by_day.max(axis=1)])

    first = operation.first_year - 1
    last = max(day_count // DAYS_PER_YEAR - 1, first)
    year, day = np.divmod(np.arange(day_count), DAYS_PER_YEAR)
    progress = np.minimum((year - first) / max(last - first, 1), 1)
    return np.where(year >= first, (1 - progress) * in_year(first)[:, day] + progress * in_year(last)[:, day], 0.0)


def _superposed(rate: Floats, response: Floats) -> Floats:
    """The K at the end of each day under a `rate` in W/m [day], from the step `response` after each number of days."""
    size = 1 << (2 * len(rate)).bit_length()
    spectrum = np.fft.rfft(rate, size) * np.fft.rfft(np.diff(response, prepend=0), size)
    return np.fft.irfft(spectrum, size)[: len(rate)]
