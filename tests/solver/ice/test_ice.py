"""Freezing against resolved models and closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import exp1

from gshp_designer.physics.ground.geotherm import undisturbed_temperature
from tests.helpers import held, holes, make_project, power, simulate, soil, square
from tests.references.ice_cases import BLOCKED, ICE_CASES, WORKING_DAYS, IceCase, kept_days


def assert_radius_is_right(radius, reference):
    """To 10 % or 5 cm. The last ground that ice encloses stays within a millikelvin of its melting point for weeks, and
    may count as frozen by then."""
    frozen, nearly_frozen = reference[3:]
    assert (radius > frozen - np.maximum(0.1 * frozen, 0.05)).all()
    assert (radius < nearly_frozen + np.maximum(0.1 * frozen, 0.05)).all()


@pytest.mark.parametrize("name", ICE_CASES)
def test_every_day_against_a_resolved_model(name):
    wall, extracted, volume, radius = ICE_CASES[name].simulated()
    reference = kept_days(name)
    assert_radius_is_right(radius, reference)
    assert extracted == pytest.approx(reference[1], rel=0.025, abs=1e-6)
    if name == "two boreholes in fast flow":
        # The radius is read as if water passed through the ice. The wall is that of ice which blocks it.
        blocked = kept_days(BLOCKED)
        assert (radius > blocked[3] - 0.05).all()
        assert (wall[:WORKING_DAYS] < blocked[0, :WORKING_DAYS] + 0.3).all()
        assert wall == pytest.approx(blocked[0], abs=1)
        assert volume[:WORKING_DAYS] == pytest.approx(blocked[2, :WORKING_DAYS], abs=0.15 * blocked[2].max())
        assert volume == pytest.approx(reference[2], abs=0.15 * reference[2].max())
    else:
        # The freezing cases allow 0.3 K. A wall that passes the melting point a day late leaves that for a day or two.
        assert (np.abs(wall - reference[0]) > 0.3).sum() <= 2
        assert wall == pytest.approx(reference[0], abs=0.35)
        assert volume == pytest.approx(reference[2], abs=0.05 * reference[2].max())


def test_the_kept_days_are_the_resolved_models():
    name = "two boreholes in fast flow"
    coarse = ICE_CASES[name].resolved()
    kept = kept_days(name)
    assert coarse == pytest.approx(kept, abs=0.05)


@pytest.mark.parametrize(("velocity", "rate"), [(1e-6, 45), (3e-6, 60)])
def test_ice_makes_the_water_go_around_it(velocity, rate):
    """Were the water to pass through the ice, the wall would end 0.9 and 2.4 K warmer."""
    case = IceCase([soil(darcy_velocity=[velocity, 0])], 4, "power", rate)
    wall = case.simulated()[0, :WORKING_DAYS]
    resolved = case.resolved(impedance=50)[0, :WORKING_DAYS]
    assert wall == pytest.approx(resolved, rel=0, abs=0.05 * (4 - resolved.min()))


def test_ice_in_very_fast_flow_reaches_downstream():
    """Its ring is thin on average, and its tongue three times as long. The radius errs on the safe side."""
    case = IceCase([soil(darcy_velocity=[1e-5, 0])], 3, "power", 70)
    assert 1 < case.simulated()[3].max() / case.resolved()[3].max() < 1.25


@pytest.mark.parametrize("velocity", [1e-6, 1e-5])
def test_the_first_ice_makes_no_jump_in_flowing_water(velocity):
    """The nonlinear step must lose as much to the flow as the linear one."""

    def wall(melting_point):
        layer = soil(darcy_velocity=[velocity, 0], porosity=0.01)  # next to no latent heat
        layer["freezing"]["melting_point"] = melting_point
        run = simulate(make_project(holes(length=2000), power(60000), layers=[layer], temperature=2, days=30))
        return run.wall_temperature[24:], run.ice_volume.max()

    linear, no_ice = wall(-30)
    # Only a film of ice: it turns the water away, which about doubles any further cooling.
    freezing, some_ice = wall(linear.min() + 0.01)
    assert no_ice == 0 < some_ice
    assert freezing == pytest.approx(linear, abs=0.02)


def test_ice_radius_follows_the_line_sink_solution():
    """A sharp front around a line sink: Carslaw and Jaeger, Conduction of Heat in Solids, section 11.6."""
    layer = soil(500)
    thawed = 1.8 / 2.6e6
    frozen = 2.3 / 1.9e6
    rate = 60
    warmth = 3

    def balance(x):
        ahead = 1.8 * warmth * np.exp(-x * frozen / thawed) / exp1(x * frozen / thawed)
        return rate / (4 * np.pi) * np.exp(-x) - ahead - x * frozen * 0.35 * 333.6e6

    days = np.array([30, 100, 365, 500, 800, 1000, 1500])
    exact = 2 * np.sqrt(brentq(balance, 1e-6, 1) * frozen * 86400 * days)
    run = simulate(
        make_project(
            holes(length=2000), power(rate * 2000, sharing="equal"), layers=[layer], temperature=warmth, days=1500
        )
    )
    radius = run.ice_radius[24 * days - 1]
    volume = run.ice_volume[24 * days - 1] / (0.35 * 2000 * np.pi)
    assert radius == pytest.approx(exact, rel=0.05)
    assert volume[:3] == pytest.approx(exact[:3] ** 2, rel=0.05)
    # Later the front runs through the grid's cells.
    assert np.sqrt(volume) == pytest.approx(exact, abs=0.1 * run.layout.grid.cell_width)


@pytest.mark.parametrize(
    "operation", [power(9000), held(-12), held(-12, sharing="equal")], ids=["power", "held", "equal"]
)
def test_a_curve_without_water_changes_nothing(operation):
    """The nonlinear step must agree with the exact linear one, also in the first hour of each peak."""
    dry = {"thickness": 500, "conductivity": 1.8, "heat_capacity": 2.6e6}
    operation = operation | {"schedule": [{"from": "01-01", "to": "12-31", "hours": [[3, 7], [12, 13]]}]}
    plain, with_curve = (
        simulate(make_project(holes(square(2, 4), length=40), operation, layers=[layer], temperature=2, days=20))
        for layer in (
            dry | {"freezing": {"kind": "linear", "melting_point": -30}},
            dry | {"freezing": {"kind": "linear"}},
        )
    )
    assert with_curve.ice_radius.max() > 0.1
    assert with_curve.wall_temperature == pytest.approx(
        plain.wall_temperature, abs=0.015 * np.ptp(plain.wall_temperature)
    )
    assert with_curve.power == pytest.approx(plain.power, rel=0.015, abs=1e-6)


def test_the_three_kinds_of_curve_agree_where_they_are_one_curve():
    temperatures = -np.linspace(0, 4, 41)
    exponential = np.column_stack([temperatures, np.exp(2 * temperatures)]).tolist()
    curves = [
        {"kind": "exponential", "steepness": 2},
        {"kind": "table", "points": exponential},
        {"kind": "linear", "melting_point": -0.5, "freezing_range": 2},
        {"kind": "table", "points": [[1, 1], [-2.5, 0], [-0.5, 1]]},
    ]
    runs = [simulate(make_project(operation=power(5000), layers=[soil(freezing=c)], temperature=3)) for c in curves]
    for first, second in (runs[:2], runs[2:]):
        assert first.wall_temperature == pytest.approx(second.wall_temperature, abs=0.02)
        assert first.ice_volume[-1] == pytest.approx(second.ice_volume[-1], rel=0.01)


def test_splitting_a_layer_changes_nothing():
    whole, split = (
        simulate(make_project(holes(square(2, 3), length=20), power(4000), layers=layers, temperature=2, days=200))
        for layers in ([soil()], [soil(thickness=9), soil(thickness=0.2), soil()])
    )
    assert split.wall_temperature == pytest.approx(whole.wall_temperature, abs=0.06)
    assert split.ice_volume[-1] == pytest.approx(whole.ice_volume[-1], rel=0.01)


def test_natural_frost_is_not_the_borefields_ice():
    probes = [{"x": 0.5, "y": 0, "depth": 0.4}, {"x": 900, "y": 0, "depth": 0.4}]
    options = {"layers": [soil()], "temperature": 3, "amplitude": 12, "days": 365, "probes": probes}
    idle = simulate(make_project(holes(buried_depth=0), **options))
    assert idle.monitoring_temperature.min() < -1
    assert idle.monitoring_temperature[:, 0] == pytest.approx(idle.monitoring_temperature[:, 1], abs=1e-6)
    assert np.abs(idle.ice_volume).max() < 1e-6
    assert not idle.ice_radius.any()
    barely = simulate(make_project(holes(buried_depth=0), power(1e-3, sharing="equal"), **options))
    assert barely.monitoring_temperature == pytest.approx(idle.monitoring_temperature, abs=0.01)
    assert np.abs(barely.ice_volume).max() < 0.05
    working = simulate(make_project(holes(buried_depth=0), power(1500), **options))
    assert 0.1 < working.ice_radius.max() < np.sqrt(1.8 / 2.6e6 * 365 * 86400)  # as far as heat travels
    assert abs(working.budget.imbalance) < 1e-9


def test_frost_from_the_surface_reaches_stefans_depth():
    """With little sensible heat the front stands at √(2k·frost sum/latent heat)."""
    layer = soil(200, heat_capacity=1e5)
    layer["freezing"] |= {"frozen_heat_capacity": 1e5, "frozen_conductivity": 1.8}
    depths = np.linspace(0, 3, 601)
    probes = [{"x": 0, "y": 0, "depth": depth} for depth in depths.tolist()]
    project = make_project([], layers=[layer], temperature=1, amplitude=10, days=365, probes=probes)
    year = simulate(project).monitoring_temperature
    ground = project.ground
    frost_sum = 86400 * np.maximum(-undisturbed_temperature(ground, np.zeros(1), np.arange(365.0)), 0).sum()
    stefan = np.sqrt(2 * 1.8 * frost_sum / (0.35 * 333.6e6))
    assert depths[(year < -0.02).any(axis=0)].max() == pytest.approx(stefan, rel=0.08)


def test_permafrost_has_the_frozen_gradient():
    probes = [{"x": 0, "y": 0, "depth": depth} for depth in (50, 100)]
    run = simulate(make_project([], layers=[soil(20)], temperature=-5, flux=0.06, days=1, probes=probes))
    assert not run.warnings
    assert run.monitoring_temperature[0] == pytest.approx(-5 + 0.06 / 2.3 * np.array([50, 100]), abs=0.02)


@pytest.mark.parametrize(
    ("layer", "words"),
    [
        (soil(darcy_velocity=[1e-7, 0]), "groundwater flows"),
        (soil(freezing=None), "no freezing curve"),
        (soil(porosity=0), "no water"),
    ],
)
def test_warnings_about_ice(layer, words):
    cold, mild = (
        simulate(make_project(operation=power(watts), layers=[layer], temperature=4, days=5)) for watts in (4000, 500)
    )
    assert len(cold.warnings) == 1
    assert words in cold.warnings[0]
    assert not mild.warnings
