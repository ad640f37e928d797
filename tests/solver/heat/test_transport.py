"""Heat in computed flow, zones and anisotropic ground, against closed forms."""

import numpy as np
import pytest
from scipy.special import erf, k0

from gshp_designer import InputError, Project, SimulationError
from gshp_designer.solver.heat import second_thread
from tests.helpers import (
    ROCK,
    SAND,
    aquifer,
    box,
    doublet,
    holes,
    make_project,
    power,
    probes_at,
    project_data,
    simulate,
    soil,
    square,
    well,
)
from tests.references.line_sources import cooling, mean_wall_cooling


def with_ground(data, advanced=None, **ground):
    data["ground"] |= ground
    data["simulation"]["advanced"] = advanced or {}
    return Project.model_validate(data)


@pytest.mark.parametrize("degrees", [0, 22, 45, 200])
def test_a_front_stays_sharp_and_bounded_at_any_angle(degrees):
    """A warm square drifts 30 cells. The edge keeps the grid from turning with the flow."""
    drift = 30 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    rock = {"conductivity": 0.02, "heat_capacity": 4.2e6}
    zone = rock | {"outline": box(-8, -8, 8, 8), "bottom": 1, "start_temperature": 20}
    edges = {side: {"at": at} for side, at in (("west", -50), ("east", 50), ("south", -50), ("north", 50))}
    smeared = {}
    for weighting in ("flux_limiter", "upwind"):
        data = project_data([], layers=[rock | {"thickness": 1, "darcy_velocity": (drift / 864000).tolist()}], days=10)
        advanced = {"plane": {"top": 0, "bottom": 1}, "cell_size": 1, "weighting": weighting}
        run = simulate(with_ground(data, advanced, zones=[zone], edges=edges))
        change, middles = run.snapshot.temperature[0] - 10, np.arange(-49.5, 50)
        exact = 10 * np.outer(*(np.clip(8.5 - np.abs(middles - moved), 0, 1) for moved in drift[::-1]))
        assert -1e-5 <= change.min() < change.max() <= 10 + 1e-5
        smeared[weighting] = np.abs(change - exact).sum() / exact.sum()
    assert smeared["flux_limiter"] < min(0.3, 0.5 * smeared["upwind"])


@pytest.mark.parametrize("degrees", [0, 35])
def test_dispersion_spreads_a_cloud_along_and_across_the_flow(degrees):
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    rock = {"conductivity": 2.0, "heat_capacity": 2.8e6, "longitudinal_dispersivity": 3, "transverse_dispersivity": 0.5}
    zone = rock | {"outline": box(-4, -4, 4, 4), "bottom": 1, "start_temperature": 20}
    edges = {side: {"at": at} for side, at in (("west", -40), ("east", 90), ("south", -40), ("north", 70))}
    data = project_data([], layers=[rock | {"thickness": 1, "darcy_velocity": (1e-5 * along).tolist()}], days=20)
    run = simulate(with_ground(data, {"plane": {"top": 0, "bottom": 1}, "cell_size": 1}, zones=[zone], edges=edges))
    change = (run.snapshot.temperature[0] - 10).ravel().astype(float)
    places = np.dstack(np.meshgrid(np.arange(-39.5, 90), np.arange(-39.5, 70))).reshape(-1, 2)
    offsets = (places - 1.5e-5 * 20 * 86400 * along) @ [[along[0], -along[1]], [along[1], along[0]]]
    exact = 63 / 12 + 2 * (2 + 42 * np.array([3, 0.5])) / 2.8e6 * 20 * 86400
    assert change @ offsets**2 / change.sum() == pytest.approx(exact, rel=0.06)
    assert change.min() >= -1e-5


def test_a_warm_block_cools_in_ground_that_conducts_differently_along_each_axis():
    rock = {"conductivity": 2.0, "heat_capacity": 2e6, "conductivity_ratio_y": 2, "conductivity_ratio_z": 0.5}
    zone = rock | {"outline": box(-3, -3, 3, 3), "top": 40, "bottom": 46, "start_temperature": 30}
    points = np.array([(0, 0, 43), (4, 0, 43), (0, 4, 43), (0, 0, 47)])
    probes = [{"x": x, "y": y, "depth": z} for x, y, z in points.tolist()]
    run = simulate(
        with_ground(project_data([], layers=[rock | {"thickness": 99}], probes=probes, days=40), zones=[zone])
    )
    offsets, width = points - (0, 0, 43), np.sqrt(4e-6 * np.array([1, 2, 0.5]) * 40 * 86400)
    exact = 20 * ((erf((3 + offsets) / width) + erf((3 - offsets) / width)) / 2).prod(axis=1)
    assert run.monitoring_temperature[-1] - 10 == pytest.approx(exact, abs=0.15)


def test_a_steady_plume_with_dispersion():
    sand = {"longitudinal_dispersivity": 5, "transverse_dispersivity": 1}
    points = np.array([(40, 0), (80, 0), (60, 10)])
    options = {"water": {"gradient": [0.01, 0]}, "probes": probes_at(points), "plane": True, "days": 300}
    run = simulate(aquifer([well(litres=-0.05, injection_temperature=60)], sand=sand, **options))
    along, across = 2.5 + 42 * 5, 2.5 + 42
    scaled = 21 / along * np.hypot(points[:, 0], points[:, 1] * np.sqrt(along / across))
    exact = 4.2e6 * 5e-6 * 50 / (2 * np.pi * np.sqrt(along * across)) * np.exp(21 * points[:, 0] / along) * k0(scaled)
    assert run.monitoring_temperature[-1] - 10 == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("speed", [1e-7, 1e-6, 1e-5])
def test_boreholes_in_computed_flow(speed):
    layers, points, slope = (
        [ROCK | {"thickness": 130, "hydraulic_conductivity": 1e3 * speed}],
        square(2, 6),
        [6e-4, -8e-4],
    )
    operation = power(400, sharing="equal")
    run = simulate(make_project(holes(points), operation, layers=layers, days=90, groundwater={"gradient": slope}))
    velocity = 1e3 * speed * np.array(slope)
    exact = [mean_wall_cooling(points, hours, 2.5, 2.2e6, velocity, 2, 100, 0.075) for hours in (730, 2160)]
    assert 10 - run.wall_temperature[[729, -1]] == pytest.approx(exact, rel=0.03)


def test_a_borehole_feels_a_well_that_starts_later():
    """Once the well runs, the borehole stands in a flow of 2e-6 m/s, and then in still water again."""
    changes = [{"hour": 960, "pumping_rate": 2e-6 * 2 * np.pi * 80 * 10}, {"hour": 2400, "pumping_rate": 0}]
    options = {"boreholes": holes(length=10, buried_depth=20), "operation": power(100), "plane": True, "days": 100}
    run = simulate(aquifer([well(80, 0, rate_changes=changes)], **options))
    still = mean_wall_cooling([(0, 0)], 960, 2.5, 2.5e6, [0, 0], 0, 1e5, 0.075)
    flowing = mean_wall_cooling([(0, 0)], 1e5, 2.5, 2.5e6, [2e-6, 0], 0, 1e5, 0.075)
    assert 10 - run.wall_temperature[[959, -1]] == pytest.approx([10 * still, 10 * flowing], rel=0.03)


def test_a_borehole_in_a_zone_takes_its_rock():
    zone = {"conductivity": 1.2, "heat_capacity": 2.8e6, "outline": box(30, -20, 70, 20), "bottom": 140}
    data = project_data(holes([(0, 0), (50, 0)]), power(200, sharing="equal"), days=60)
    run = simulate(with_ground(data, zones=[zone]))
    exact = [mean_wall_cooling([(0, 0)], 1440, *rock, [0, 0], 2, 100, 0.075) for rock in ((2.5, 2.2e6), (1.2, 2.8e6))]
    assert 10 - run.borehole_wall_temperature[-1] == pytest.approx(exact, rel=0.015)


def test_a_borehole_in_ground_that_conducts_better_to_the_north():
    points, stretch = np.array([(3, 0), (0, 3)]), 3 ** np.array([0.25, -0.25])
    layers = [ROCK | {"conductivity_ratio_y": 3, "conductivity_ratio_z": 3**0.5}]
    run = simulate(
        make_project(operation=power(1000, sharing="equal"), layers=layers, probes=probes_at(points, 50), days=200)
    )
    rock = 2.5 * 3**0.5, 2.2e6, [0, 0], 2, 100
    wall = mean_wall_cooling([(0, 0)], 4800, *rock, 0.075 * stretch.mean())
    assert 10 - run.wall_temperature[-1] == pytest.approx(10 * wall, rel=0.015)
    assert 10 - run.monitoring_temperature[-1] == pytest.approx(
        10 * cooling(points * stretch, 4800, *rock, depth=50), rel=0.03
    )


@pytest.mark.parametrize(("heat", "sign"), [("insulated", 1), ("fixed_temperature", -1)])
def test_an_edge_acts_as_an_image_borehole(heat, sign):
    data = project_data(operation=power(1000, sharing="equal"), days=1000)
    run = simulate(with_ground(data, edges={"north": {"at": 6, "heat": heat}}))
    real, image = cooling([(0, 0), (0, 12)], 24000, 2.5, 2.2e6, [0, 0], 2, 100, radius=0.075)
    assert 10 - run.wall_temperature[-1] == pytest.approx(10 * (real + sign * image), rel=0.015)


@pytest.mark.parametrize(
    "advanced", [{"stepping": "explicit"}, {"stepping": "crank_nicolson", "weighting": "power_law"}]
)
def test_freezing_boreholes_agree_between_the_schemes(advanced):
    data = project_data(
        holes(square(2, 3), 30),
        power(4000),
        layers=[soil(thickness=15), soil(8)],
        temperature=3,
        days=60,
        quality="draft",
    )
    layered, general = (simulate(with_ground(data, scheme)) for scheme in ({}, advanced))
    assert general.wall_temperature == pytest.approx(layered.wall_temperature, abs=0.08)
    assert general.ice_volume[-1] == pytest.approx(layered.ice_volume[-1], rel=0.03)


def test_central_weighting_refuses_to_oscillate():
    with pytest.raises(SimulationError, match="central weighting oscillates"):
        simulate(aquifer([well(litres=-5, injection_temperature=15)], plane=True, advanced={"weighting": "central"}))


def test_a_doublet_breaks_through_as_its_streamlines_say():
    """Without conduction, a share of the streamlines has arrived at each time (Gringarten and Sauty 1975)."""
    wells, sand = [well(0, 0), well(40, 0)], {"conductivity": 0.02}
    run = simulate(aquifer(wells, doublets=[doublet(5, -5)], sand=sand, plane=True, days=45))
    first = np.pi * 40**2 * 10 * 2.5e6 / (3 * 5e-3 * 4.2e6) / 3600
    angles = np.linspace(1e-3, 3, 500)
    arrival = 3 * first * (np.sin(angles) - angles * np.cos(angles)) / np.sin(angles) ** 3
    hours = np.array([0.6, 1.5, 1.9]) * first
    intake = np.interp(hours, run.wells_time / 3600, run.doublets_intake_temperature[:, 0])
    assert intake - 10 == pytest.approx(5 * np.interp(hours, arrival, angles / np.pi, left=0), abs=0.15)
    assert run.doublets_return_temperature == pytest.approx(run.doublets_intake_temperature + 5)
    assert run.budget.through_wells == pytest.approx(5e-3 * 4.2e6 * 5 * 45 * 86400, rel=1e-3)


def test_each_doublet_answers_for_its_own_heat():
    """The problem is linear, so a doublet's share is what the same flow gives with the other's ΔT at zero."""
    wells = [well(-40, 0), well(0, 0), well(40, 5), well(80, 30)]

    def run(first, second):
        doublets = [doublet(2, first), doublet(2, second, "W3", "W4")]
        options = {"water": {"gradient": [0.01, 0]}, "sand": {"longitudinal_dispersivity": 2}}
        return simulate(aquifer(wells, doublets=doublets, plane=True, days=90, **options))

    both, alone = run(-6, 4), run(-6, 0)
    assert both.water_influence[-1, 0, 2] == pytest.approx(alone.doublets_intake_temperature[-1, 1] - 10, abs=1e-3)
    assert both.water_influence[-1, 0, 2] > 2
    assert abs(both.budget.imbalance) < 1e-7
    assert both.water_influence[-1, 1, 0] == pytest.approx(0, abs=0.01)
    assert both.doublets_return_temperature[-1, 1] == pytest.approx(6 + both.water_influence[-1, :, 2].sum())


def test_a_second_thread_changes_no_bit(monkeypatch):
    project = aquifer([well(0, 0), well(20, 0)], doublets=[doublet(2, 3)], days=0.2, quality="draft")
    fields = []
    for min_cells in (0, np.inf):
        monkeypatch.setattr(second_thread, "_MIN_CELLS_FOR_THREAD", min_cells)
        fields.append(simulate(project).snapshot.temperature)
    assert np.ptp(fields[0]) > 2
    assert np.array_equal(*fields)


def test_an_error_on_the_second_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        second_thread.side_by_side(lambda: 1, lambda: 1 / 0, 10**6)
    assert second_thread.side_by_side(lambda: 1, lambda: 2, 10**6) == (1, 2)


def test_the_plume_of_a_well_in_still_water_is_a_disc():
    run = simulate(aquifer([well(litres=-2, injection_temperature=12)], plane=True, days=60))
    radius = np.sqrt(2e-3 * 60 * 86400 * 4.2 / 2.5 / (10 * np.pi))
    assert [run.plumes_length[-1, 0, 1], run.plumes_width[-1, 0, 1]] == pytest.approx([radius, 2 * radius], rel=0.03)
    assert run.plumes_area[-1, 0] == pytest.approx([0, np.pi * radius**2], rel=0.05)


def test_a_warm_river_warms_the_well_that_draws_from_it():
    river = {"course": [[-3000, 20], [3000, 20]], "width": 4, "leakance": 1e-3, "temperature": 18}
    run = simulate(aquifer([well(litres=20)], water={"rivers": [river], "regime": "steady"}, plane=True, days=200))
    assert 16 < run.wells_temperature[-1, 0] < 18
    assert run.water_budget[-1, 3] == pytest.approx(0.02 * 86400, rel=0.2)


def test_viscosity_raises_the_head_that_cold_water_needs():
    wells = [well(litres=-5, injection_temperature=2)]
    plain, viscous = (
        simulate(aquifer(wells, water={"viscosity": on}, plane=True, days=20, temperature=20)) for on in (False, True)
    )
    radius = np.sqrt(5e-3 * 20 * 86400 * 4.2 / 2.5 / (10 * np.pi))
    exact = (1.6683 / 1.0101 - 1) * 5e-3 / (2 * np.pi * 1e-2) * np.log(radius / 0.2)
    assert plain.wells_drawdown[-1, 0] - viscous.wells_drawdown[-1, 0] == pytest.approx(exact, rel=0.1)


def test_buoyancy_tilts_a_front_at_the_rate_of_hellstroem():
    """Hellström, Tsang and Claesson (1988): the flow across an upright front is K·Δρ/ρ·H·4G/π² at first."""
    rock = SAND | {"conductivity": 0.02}
    del rock["thickness"]
    zone = rock | {"outline": box(-40, -1, 0, 2), "top": 20, "bottom": 30, "start_temperature": 40}
    closed = {"heat": "insulated", "water": "no_flow"}
    edges = {side: {"at": at} | closed for side, at in (("west", -30), ("east", 30), ("south", 0), ("north", 1))}
    options = {"ground": {"zones": [zone], "edges": edges}, "advanced": {"cell_size": 0.25}, "sand": rock, "days": 1}
    run = simulate(aquifer(water={"buoyancy": True}, **options))
    grid = run.layout.grid
    beyond = (run.snapshot.temperature - 10)[:, 0] @ (
        np.diff(grid.x_edges) * (grid.x_edges[1:] + grid.frame.origin[0] > 0.1)
    )
    carried = beyond @ np.diff(grid.z_edges) / 30 * 2.5 / 4.2 / 86400  # m²/s
    assert carried == pytest.approx(1e-3 * 7.48e-3 * 10 * 2 * 0.916 / np.pi**2, rel=0.15)
    assert beyond.argmax() == np.searchsorted(grid.z_edges, 20.01) - 1


def test_buoyancy_that_is_off_and_would_matter_is_flagged():
    def warnings(temperature):
        return simulate(aquifer([well(litres=-2, injection_temperature=temperature)], days=1, quality="draft")).warnings

    assert "Switch on buoyancy" in warnings(50)[0]
    assert not warnings(12)


def test_water_that_would_freeze_stops_the_run():
    with pytest.raises(SimulationError, match='"Doublet 1" returns would freeze'):
        simulate(aquifer([well(0, 0), well(15, 0)], doublets=[doublet(5, 6)], plane=True, days=60))


def test_a_start_from_a_log_fades_as_conduction_says():
    log = {"kind": "log", "points": [[0, 10], [29.99, 10], [30.01, 13], [49.99, 13], [50.01, 10], [60, 10]]}
    run = simulate(make_project([], scenario={"start_from": log}, probes=probes_at([(0, 0)], 45), days=365))
    width = np.sqrt(4 * 2.5 / 2.2e6 * run.monitoring_time)
    assert run.monitoring_temperature[:, 0] == pytest.approx(10 + 1.5 * (erf(15 / width) + erf(5 / width)), abs=0.03)


def test_a_borehole_starts_at_the_logged_temperature():
    log = {"kind": "log", "points": [[0, 10], [2, 14]]}
    warm, plain = (simulate(make_project(operation=power(2000), scenario=s, days=2)) for s in ({"start_from": log}, {}))
    assert warm.wall_temperature - plain.wall_temperature == pytest.approx(4, abs=0.02)


def test_a_borehole_cannot_start_in_new_ice():
    log = {"kind": "log", "points": [[0, -3]]}
    with pytest.raises(InputError, match="starts frozen at a borehole"):
        simulate(make_project(layers=[soil()], scenario={"start_from": log}))
