"""Forecasts: the margins over a long design period, from a short 3D run and the `Drift` of the years after it.

Once every circuit has run for a year, each further year repeats the one before, a little colder or warmer. So a
forecast runs one more year, on the project's own grid, and repeats that with the drift added. The short run knows the
peaks, the borehole's interior and the heat pump. Line sources only have to tell the slow change.

Ice, the fluid's viscosity and the COP depend on the temperature itself, and matter most in the coldest year. So where
the ground cools over the years, the short run takes place in ground that is colder by about as much.
"""

import math
from collections.abc import Generator
from typing import Any

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.design.drift import Drift
from gshp_designer.design.trials import Progress, RunSeries, TrialOutcome, outcome_of, simulate_in_memory
from gshp_designer.physics.borehole.plumbing import FluidCircuit, Plumbing
from gshp_designer.physics.ground.geotherm import surface_mean_and_flux
from gshp_designer.physics.ground.strata import sliced_layers
from gshp_designer.physics.heat_pump import design_ground_power
from gshp_designer.physics.surface.climate import with_sine_wave
from gshp_designer.project.analysis.scenario import Operation, Scenario
from gshp_designer.project.base.dates import DAYS_PER_YEAR, HOUR, HOURS_PER_YEAR, MINUTES_PER_DAY
from gshp_designer.project.design_period import design_hours
from gshp_designer.project.model import Project
from gshp_designer.project.series.schedule import STILL, Demands, series_of_operation
from gshp_designer.project.site.surface import SinusoidSurface
from gshp_designer.project.validation.checks import check
from gshp_designer.solver.mesh.general import deepest_in_use

_MAX_SHARE_RUN = 0.4  # of the design period; a longer short run would cost as much as a whole one on the draft grid
_MAX_CIRCUITS = 12
_EQUAL_LOAD_RESISTANCE = 1e3  # m·K/W, behind which every metre takes the same load
_MIN_WINTER_TEMPERATURE = 0.2  # °C; a colder surface would bring frost of its own into the short run
_DRIFTING_SERIES = ("fluid_temperature", "inlet_temperature", "outlet_temperature", "frost_margin")


def can_forecast(site: Project, scenario: Scenario) -> bool:
    """Whether the design period is long, its years are alike, and line sources know what changes between them."""
    if not any(scenario.operation_of(borehole.circuit) for borehole in site.own_boreholes):
        return False
    operations = _operations(site, scenario)
    is_long = HOURS_PER_YEAR * _years_to_run(site, scenario) <= _MAX_SHARE_RUN * design_hours(site.limits, scenario)
    loads_repeat = all(
        series_of_operation(operation).total_minutes <= DAYS_PER_YEAR * MINUTES_PER_DAY for operation in operations
    )
    has_flow = any(any(site.regional_flow(layer)) for layer in site.ground.layers)
    unknown_to_line_sources = (
        any(operation.holds_temperature for operation in operations)
        or len(operations) > _MAX_CIRCUITS
        or site.wells
        or scenario.start_from
        or site.ground.edges.given
        or site.simulation.advanced.plane
        or (site.limits.max_boundary_change and (has_flow or not site.plot.boundary))
    )
    return is_long and loads_repeat and not scenario.heat_wave and not unknown_to_line_sources


def forecast(site: Project, scenario: Scenario, text: str) -> Generator[Progress, None, TrialOutcome]:
    """What a trial is expected to give, if `can_forecast`. `text` labels the progress."""
    check(site.model_copy(update={"scenarios": (scenario,)}))  # as the run would, but the drift comes before it
    hours = design_hours(site.limits, scenario)
    years_run = _years_to_run(site, scenario)
    later_years = math.ceil(hours / HOURS_PER_YEAR) - years_run
    short = scenario.model_copy(update={"years": years_run, "hours": None})

    plumbing = Plumbing(site, short)
    columns = [column for column, circuit in enumerate(plumbing.circuits) if circuit.operation and circuit.loops]
    circuits = [plumbing.circuits[column] for column in columns]
    is_own = np.array([circuit.is_own for circuit in circuits])
    planned, resistances = zip(*(_as_planned(short, plumbing, circuit) for circuit in circuits), strict=True)
    layered = site.model_copy(update={"ground": sliced_layers(with_sine_wave(site), deepest_in_use(site))})
    drift = Drift(layered, [circuit.in_use for circuit in circuits], np.array(resistances), HOUR * hours)
    by_climate = scenario.warming * drift.under_warming(years_run, later_years)
    expected = (drift.after(np.column_stack(planned), later_years) + by_climate)[-1][:, is_own].mean()
    colder_site, colder_by = _in_colder_ground(site, max(-float(expected), 0))

    run = yield from simulate_in_memory(colder_site, short, short.total_hours, text, limits_only=True)
    power = run.datasets["circuits/power"][:, columns] if site.circuits else run.datasets["field/power"][:, None]
    daily_power = power.reshape(years_run * DAYS_PER_YEAR, -1, len(circuits)).mean(axis=1)
    warming = np.zeros(((years_run + later_years) * DAYS_PER_YEAR, len(plumbing.circuits)))  # K [day, circuit]
    later = drift.after(daily_power, later_years) + by_climate
    warming[len(daily_power) :, columns] = later.reshape(-1, len(circuits))
    warming += colder_by
    of_borefield = warming[:, columns][:, is_own].mean(axis=1)

    steps = hours * scenario.steps_per_hour
    datasets = {"time": HOUR / scenario.steps_per_hour * np.arange(1.0, steps + 1)}
    for name, values in run.datasets.items():
        group, _, series = name.partition("/")
        if group in ("field", "circuits"):
            repeated = _with_last_year_repeated(values, years_run, later_years)
            if series in _DRIFTING_SERIES:
                repeated += (warming if group == "circuits" else of_borefield)[:, None]
            elif series == "boundary_change":  # for which the neighbours are idle
                growth = drift.boundary_growth(daily_power * is_own, later_years)
                repeated[len(daily_power) :] += np.repeat(growth, DAYS_PER_YEAR)[:, None]
            datasets[name] = repeated.reshape(-1, *values.shape[1:])[:steps]
    return outcome_of(site, scenario, RunSeries(datasets, run.warnings, hours))


def _operations(site: Project, scenario: Scenario) -> list[Operation]:
    """The operations of all circuits that have boreholes in use, a neighbour's too."""
    operations = (scenario.operation_of(name) for name in site.circuit_is_own if site.length_of(name))
    return [operation for operation in operations if operation]


def _years_to_run(site: Project, scenario: Scenario) -> int:
    """Until the last circuit to begin has run for two years."""
    return max(operation.first_year for operation in _operations(site, scenario)) + 1


def _as_planned(scenario: Scenario, plumbing: Plumbing, circuit: FluidCircuit) -> tuple[Floats, float]:
    """A circuit's extraction in W [day] by its loads alone, and the resistance in m·K/W by which it shares them."""
    demand = Demands(scenario, circuit.operation).between(0, scenario.total_steps)
    power = design_ground_power(circuit.heat_pump, demand.loads) if circuit.heat_pump else demand.target
    daily_power = power.reshape(-1, 24 * scenario.steps_per_hour).mean(axis=1)
    if circuit.has_equal_load:
        return daily_power, _EQUAL_LOAD_RESISTANCE
    # The fluid evens out the walls' temperatures only while it circulates.
    circulating = (demand.control[-HOURS_PER_YEAR * scenario.steps_per_hour :] != STILL).mean()
    return daily_power, float(plumbing.r_b_segment[circuit.in_use].mean() / max(circulating, 0.01))


def _in_colder_ground(site: Project, kelvin: float) -> tuple[Project, float]:
    """The site with its undisturbed ground colder by up to `kelvin`, and by how much it is.

    Where that would bring frost to the surface, or more of it, the seasons are made milder instead.
    """
    ground = site.ground
    surface = ground.surface
    if not isinstance(surface, SinusoidSurface):
        return site, 0.0
    mean, _ = surface_mean_and_flux(ground)
    kelvin = min(kelvin, max(mean - _MIN_WINTER_TEMPERATURE, 0))
    winter = mean - surface.amplitude
    allowed_winter = max(winter - kelvin, min(winter, _MIN_WINTER_TEMPERATURE))
    surface = surface.model_copy(update={"amplitude": max(mean - kelvin - allowed_winter, 0)})
    profile = ground.temperature_profile
    if profile:
        profile = profile.model_copy(update={"mean_temperature": profile.mean_temperature - kelvin})
    else:
        surface = surface.model_copy(update={"mean_temperature": mean - kelvin})
    colder = ground.model_copy(update={"surface": surface, "temperature_profile": profile})
    return site.model_copy(update={"ground": colder}), kelvin


def _with_last_year_repeated(values: Any, years: int, repeats: int) -> Any:
    """A series [step, ...] of whole `years`, continued by `repeats` of its last, as [day, step of the day, ...]."""
    by_day = values.reshape(years * DAYS_PER_YEAR, -1, *values.shape[1:])
    return np.concatenate([by_day, *[by_day[-DAYS_PER_YEAR:]] * repeats])
