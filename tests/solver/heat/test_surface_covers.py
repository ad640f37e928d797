"""Buildings and other covers on the surface."""

import numpy as np
import pytest
from scipy.linalg import solve_banded
from scipy.special import erf, erfc

import gshp_designer as gshp
from gshp_designer.results.maps.temperature import TemperatureMaps
from gshp_designer.solver.mesh.general import is_layered
from gshp_designer.solver.output.checkpoint import State, capture, restore
from gshp_designer.solver.simulation import Simulation
from gshp_designer.verification.surface import warmed_by_rectangle
from tests.helpers import ROCK, column, holes, power, rectangle, simulate, soil

DIFFUSIVITY = 2.5 / 2.2e6
STEADY, SEASONS = {"mean_temperature": 10}, {"mean_temperature": 10, "amplitude": 9}


def covered(surface, cover, depths=(), half=60, **more):
    return column(surface, depths, ground={"patches": [cover | {"outline": rectangle(half)}]}, **more)


def test_a_rectangle_at_an_angle_warms_a_half_space_as_the_closed_form_does(tmp_path):
    turn, origin = np.array([[0.8, 0.6], [-0.6, 0.8]]), np.array([512_000.0, 5_700_000.0])
    points = np.array([(0, 0, 0.5), (0, 0, 4), (6, 2, 2), (12, 0, 3), (0, 8, 2)], float)
    cover = {"kind": "warmer", "warmer_by": 10, "outline": (rectangle(10, 5) @ turn + origin).tolist()}
    probes = [
        {"x": x, "y": y, "depth": z} for (x, y), z in zip(points[:, :2] @ turn + origin, points[:, 2], strict=True)
    ]
    project = gshp.change(column(STEADY, ground={"patches": [cover]}, days=200), "probes", probes)
    result = gshp.run(project, tmp_path / "cover.h5")
    exact = 10 + 10 * warmed_by_rectangle(points, (10, 5), DIFFUSIVITY, 200 * 86400)
    assert result["probes/temperature"][-1] == pytest.approx(exact, abs=0.15)
    assert (result.warnings, abs(result.energy_imbalance) < 1e-6) == ((), True)
    maps, depths = TemperatureMaps(result), np.array([0, 0.5, 4])
    assert maps.section(-1, origin[None], depths)[:, 0] == pytest.approx([20, *exact[:2]], abs=0.15)
    assert maps.plan(-1, 0, origin[0] + np.array([0, 40]), origin[1:])[0] == pytest.approx([20, 10], abs=0.01)


@pytest.mark.parametrize("resistance", [0, 0.5, 4])
def test_a_wide_floor_cuts_off_the_seasons_as_in_one_dimension(resistance):
    depths, z = [0, 0.5, 2, 5], np.arange(0.025, 40, 0.05)
    building = {"kind": "building", "temperature": 20, "floor_resistance": resistance}
    ours = simulate(covered(SEASONS, building, depths, days=365, start="02-01", flux=0.06)).monitoring_temperature

    lag = z * np.sqrt(np.pi / (365 * 86400 * DIFFUSIVITY))
    t = 10 + 0.06 / 2.5 * z - 9 * np.exp(-lag) * np.cos(2 * np.pi * 11 / 365 - lag)
    faces, inertia, expected = np.array([1 / (resistance + 0.01), *[50] * (len(z) - 1), 0]), 2.2e6 * 0.05 / 10800, []
    bands = np.array([np.append(0, -faces[1:-1]), inertia + faces[:-1] + faces[1:], np.append(-faces[1:-1], 0)])
    for _ in range(365 * 8):
        t = solve_banded((1, 1), bands, inertia * t + np.array([20 * faces[0], *[0] * (len(z) - 2), 0.06]))
        expected.append(np.interp(depths, np.append(0, z), np.append(t[0] + 0.01 * faces[0] * (20 - t[0]), t)))
    assert ours[20:] == pytest.approx(np.array(expected)[7::8][20:], abs=0.15)


def test_a_wide_car_park_has_the_daily_means_of_a_column_under_asphalt():
    weather, depths = gshp.example("water-pipe").weather, [0, 0.3, 1]
    ours = simulate(
        covered({"kind": "weather"}, {"kind": "cover", "cover": "asphalt"}, depths, weather=weather, days=400)
    )
    paved = simulate(column({"kind": "weather", "cover": "asphalt"}, weather=weather, days=400))
    grass = simulate(column({"kind": "weather"}, weather=weather, days=400))
    asphalt, open_ground = (
        np.array([np.interp(depths, run.column_depths, day) for day in run.column["temperature"][150:251]])
        for run in (paved, grass)
    )
    assert (asphalt - open_ground)[:, 2].mean() > 0.8
    assert ours.monitoring_temperature[150:250] == pytest.approx((asphalt[1:] + asphalt[:-1]) / 2, abs=0.2)


def test_a_pile_under_a_floor_that_insulates_has_an_image_of_its_own_sign():
    floor = {"kind": "building", "temperature": 10, "floor_resistance": 100}
    pile = {"boreholes": holes(length=15, buried_depth=0), "operation": power(450, sharing="equal"), "days": 365}
    wall = simulate(covered(STEADY, floor, half=40, **pile)).wall_temperature[-1]
    # With its image it is one line of twice the length in a whole space.
    s = np.geomspace(1 / np.sqrt(4 * DIFFUSIVITY * 365 * 86400), 200, 20_000)
    along = 30 * s * erf(30 * s) + np.expm1(-((30 * s) ** 2)) / np.sqrt(np.pi)
    drop = 30 / (2 * np.pi * 2.5) * np.trapezoid(np.exp(-((0.075 * s) ** 2)) * along / (30 * s**2), s)
    assert 10 - wall == pytest.approx(drop, rel=0.02)


def test_a_building_thaws_frozen_ground_and_the_budget_closes():
    cold, room = {"mean_temperature": 3, "amplitude": 14}, {"kind": "building", "floor_resistance": 0.5}
    project = covered(cold, room, [0.5], half=6, layers=[soil()], days=150, start="10-01", quality="draft")
    run = simulate(gshp.change(project, "probes", [*project.probes, {"x": 40, "y": 0, "depth": 0.5}]))
    assert run.monitoring_temperature[-1, 1] < -2 < 10 < run.monitoring_temperature[-1, 0] < 20
    assert abs(run.budget.imbalance) < 1e-6


def on_both_solvers(project):
    general = gshp.change(project, "simulation.advanced.longest_step", 86400)
    assert is_layered(project, project.scenarios[0])
    assert not is_layered(general, general.scenarios[0])
    return simulate(project), simulate(general)


@pytest.mark.parametrize("velocity", [0, 4e-7])
def test_long_layered_steps_follow_the_general_solver_beside_a_house(velocity):
    room, layers = {"kind": "building", "floor_resistance": 0.3}, [ROCK | {"darcy_velocity": [velocity, 0]}]
    field = {"boreholes": holes([(13, 0)], length=40), "operation": power(800), "days": 200, "quality": "draft"}
    layered, general = on_both_solvers(covered(SEASONS, room, half=4, layers=layers, **field))
    assert layered.fluid_temperature == pytest.approx(general.fluid_temperature, abs=0.03)
    assert layered.budget.stored == pytest.approx(general.budget.stored, rel=0.01)
    assert abs(layered.budget.imbalance) < 1e-9


def frozen_layers():
    layers = [soil(thickness=0.5), soil(8, conductivity=1.2)]
    site = {"layers": layers, "days": 80, "start": "11-01", "quality": "draft"}
    return covered({"mean_temperature": 3, "amplitude": 14}, {"kind": "building"}, [2], half=5, **site)


def test_the_two_solvers_agree_on_frost_across_a_layer_boundary():
    layered, general = on_both_solvers(frozen_layers())
    assert general.ice_volume[-1] < -10  # the floor keeps that much from freezing
    assert layered.ice_volume[-1] == pytest.approx(general.ice_volume[-1], rel=0.01)
    assert layered.monitoring_temperature == pytest.approx(general.monitoring_temperature, abs=0.02)


def test_a_run_under_a_floor_in_frost_resumes_exactly():
    project = frozen_layers()
    whole, resumed = (Simulation(project, project.scenarios[0]) for _ in range(2))
    blocks = whole.blocks()
    while whole.hours_done < 60 * 24:
        next(blocks)
    stored = capture(whole)
    restore(resumed, State(stored.tree, [array.copy() for array in stored.arrays]))
    expected, found = list(blocks)[-1], list(resumed.blocks())[-1]
    assert np.array_equal(found.snapshot.temperature, expected.snapshot.temperature)
    assert found.budget == expected.budget


@pytest.mark.parametrize(
    ("top", "velocity", "layered"), [(5, 5e-7, True), (5, 7e-7, False), (25, 1e-5, True)], ids=["slow", "fast", "deep"]
)
def test_only_fast_flow_just_under_a_cover_needs_the_general_solver(top, velocity, layered):
    layers = [ROCK | {"thickness": top}, ROCK | {"darcy_velocity": [0, velocity]}]
    project = covered(STEADY, {"kind": "warmer"}, layers=layers)
    assert is_layered(project, project.scenarios[0]) == layered


def test_groundwater_carries_a_covers_warmth_downstream():
    layers, warm = [ROCK | {"darcy_velocity": [1e-6, 0]}], {"kind": "warmer", "warmer_by": 10}
    probes = [{"x": x, "y": 0, "depth": 4} for x in (-15, 15)]
    run = simulate(
        gshp.change(covered(STEADY, warm, half=10, layers=layers, days=300, quality="draft"), "probes", probes)
    )
    # Water that has passed under 20 m of the cover, and then 5 m of open ground.
    ages = np.array([25, 5]) / (1e-6 * 4.2 / 2.2)
    assert run.monitoring_temperature[-1] - 10 == pytest.approx(
        [0, erfc(4 / np.sqrt(4 * DIFFUSIVITY * ages)) @ [10, -10]], abs=0.6
    )


def test_the_change_at_the_boundary_is_the_borefields_own():
    field = {"boreholes": holes(length=30), "operation": power(900), "days": 60, "plot": {"boundary": rectangle(4)}}
    with_cover, bare = covered(STEADY, {"kind": "warmer", "warmer_by": 10}, half=8, **field), column(STEADY, **field)
    assert simulate(with_cover).boundary_change == pytest.approx(simulate(bare).boundary_change)


def test_a_cover_that_another_hides_is_named():
    covers = [{"kind": "warmer", "name": name, "outline": rectangle(5)} for name in ("Under", "Over")]
    (warning,) = simulate(column(STEADY, ground={"patches": covers}, days=1, quality="draft")).warnings
    assert '"Under" 0 m²' in warning
