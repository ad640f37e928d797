"""The drift against line sources, and forecasts against the full runs that they stand for."""

import numpy as np
import pytest

import gshp_designer as gshp
from gshp_designer.design.drift import Drift
from gshp_designer.design.forecast import can_forecast, forecast
from gshp_designer.design.sizing import size_length, with_mean_length
from gshp_designer.design.trials import run_in_memory, run_trial
from gshp_designer.project.base.dates import YEAR
from tests.helpers import COP_TABLE, ROCK, box, finished, held, holes, loads, make_project, power, soil, square
from tests.references.exact_response import parallel_response
from tests.references.line_sources import mean_wall_cooling

ZERO = {"min_fluid_temperature": 0}
SEASON = np.cos(2 * np.pi * np.arange(8760) / 8760)


def drift_by_year_30(project, resistance):
    """K per W/m, from the end of the second year."""
    count = len(project.boreholes)
    drift = Drift(project, [list(range(count))], np.array([resistance]), 30 * YEAR)
    return -drift.after(np.full((730, 1), 100.0 * count), 28)[-1, -1, 0]


def test_the_drift_of_boreholes_in_parallel_is_that_of_the_exact_response():
    field = holes(square(3, 5))
    response = parallel_response(field, 2.5, 2.2e6, 0.1, 30 * 8760, 12)
    exact = response(30 * 8760) - response(2 * 8760)
    assert drift_by_year_30(make_project(field), 0.1) == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("velocity", [0, 5e-8])
def test_the_drift_under_an_even_load_is_that_of_moving_line_sources(velocity):
    points = square(2, 6)
    project = make_project(holes(points), layers=[ROCK | {"darcy_velocity": [velocity, 0]}])
    early, late = (
        mean_wall_cooling(points, 8760 * years, 2.5, 2.2e6, (velocity, 0), 2, 100, 0.075) for years in (2, 30)
    )
    assert drift_by_year_30(project, 1e3) == pytest.approx(late - early, rel=0.015)


def long_project(boreholes, operation, **more):
    return make_project(boreholes, operation, **{"days": 6.5 * 365, "limits": ZERO, "quality": "draft"} | more)


def beside_a_later_neighbour():
    field = [*holes(), holes([(8, 0)], 140)[0] | {"circuit": "Next door"}]
    next_door = {"circuits": [{"circuit": "Next door", "operation": power(4000, first_year=2)}]}
    circuits = [{"name": "Next door", "neighbour": True}]
    limits = ZERO | {"frost_free_wall": True}
    return long_project(field, power(2500), days=7.5 * 365, circuits=circuits, scenario=next_door, limits=limits)


def with_a_heat_pump_beside_a_building():
    operation = loads({"performance": COP_TABLE}, heating=(6000 * (1 + SEASON)).tolist(), cooling=[0] * 8760)
    limits = {"min_monthly_temperature": 0, "max_fluid_temperature": 20}
    project = long_project(holes(square(2, 8), 90), operation, flux=0.06, amplitude=8, start="10-15", limits=limits)
    return gshp.change(project, "ground.patches", [{"kind": "building", "outline": box(-25, -10, -3, 20)}])


def through_an_aquifer_in_a_warming_climate():
    layers = [ROCK | {"thickness": 30}, ROCK | {"thickness": 30, "darcy_velocity": [3e-7, 0]}, ROCK]
    return long_project(holes(square(2, 8)), power(9000), layers=layers, scenario={"warming": 0.2})


def near_a_boundary():
    plot = {"boundary": box(-4, -9, 20, 9)}
    profile = {"kind": "load_profile", "hourly_power": (2500 * (1 + SEASON)).tolist()}
    return long_project(holes([(0, 0), (9, 0)]), profile, limits={"max_boundary_change": 2}, plot=plot)


@pytest.mark.parametrize(
    "make",
    [
        beside_a_later_neighbour,
        with_a_heat_pump_beside_a_building,
        through_an_aquifer_in_a_warming_climate,
        near_a_boundary,
    ],
)
def test_a_forecast_gives_the_margins_of_a_full_run(make):
    project = make()
    scenario = project.scenarios[0]
    assert can_forecast(project, scenario)
    expected = finished(forecast(project, scenario, ""))
    found = finished(run_trial(project, scenario, "draft", ""))
    assert [limit.key for limit in expected.margins] == [limit.key for limit in found.margins]
    for by_forecast, by_run in zip(expected.margins, found.margins, strict=True):
        assert by_forecast.margin == pytest.approx(by_run.margin, abs=0.08)
    assert len(expected.power) == len(found.power)


@pytest.mark.parametrize(
    "changes",
    [
        {"days": 4 * 365},
        {"operation": held(0)},
        {"operation": power(3000, first_year=2)},
        {"operation": {"kind": "load_profile", "hourly_power": [1000] * 8760 + [3000] * 8760}},
    ],
    ids=["short period", "fixed temperature", "late beginning", "years that differ"],
)
def test_what_has_no_forecast(changes):
    project = long_project(holes(), **{"operation": power(3000)} | changes)
    assert not can_forecast(project, project.scenarios[0])


def test_one_full_run_settles_a_length():
    project = long_project(holes([(0, 0), (7, 0)], 300), power(5000), quality="normal")
    sizing = finished(size_length(project, project.scenarios[0]))
    assert [sample for sample in sizing.search.samples if not sample.is_estimate] == [sizing.search.best]
    assert sizing.verdict.passes
    shorter = with_mean_length(project, 0.993 * sizing.answer)
    assert not finished(run_trial(shorter, project.scenarios[0], "normal", "")).verdict.passes


def test_a_trial_for_the_limits_alone_has_the_same_verdict():
    project = gshp.change(beside_a_later_neighbour(), "ground.layers", [soil()])
    project = gshp.change(project, "ground.surface.mean_temperature", 4)
    scenario = project.scenarios[0].model_copy(update={"hours": 24 * 380, "years": None})
    whole = finished(run_in_memory(project, scenario, "draft", ""))
    lean = finished(run_trial(project, scenario, "draft", ""))
    assert whole.series["ice_radius"].any()
    assert (lean.verdict, lean.warnings) == (whole.verdict, whole.warnings)
