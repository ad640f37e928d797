"""What makes a run fast must not change its answer: aggregated segments, long steps of the grid, and threads."""

import json
import weakref

import numpy as np
import pytest

import gshp_designer as gshp
from gshp_designer.solver.borehole import aggregation
from gshp_designer.solver.borehole.shells import Shells
from gshp_designer.solver.coupling import borefield_model, step_size
from gshp_designer.solver.simulation import Simulation
from tests.cli.calling import call
from tests.helpers import (
    COP_TABLE,
    ROCK,
    aquifer,
    column,
    doublet,
    held,
    holes,
    loads,
    make_project,
    pipes,
    power,
    rectangle,
    simulate,
    soil,
    square,
    well,
)
from tests.solver.undisturbed.test_surface import GRASS, WEATHER

RNG = np.random.default_rng(8)
PEAKY = (4e4 * RNG.normal(0.5, 1, 8760) * (RNG.random(8760) < 0.6)).round().tolist()
PROFILE = {"kind": "load_profile", "hourly_power": PEAKY}
FIELD = holes(square(5, 7))
UNEVEN = [hole | {"length": 80 + 5 * (n % 4), "enabled": n != 7} for n, hole in enumerate(FIELD)]
LAYERS = [ROCK | {"thickness": 30, "conductivity": 1.5}, ROCK]
SHIFTS = [{"from": "01-01", "to": "12-31", "hours": [[4, 8], [16, 21]]}]
CASES = {
    "peaks": (FIELD, PROFILE, {}),
    "layers, seasons and geotherm": (FIELD, PROFILE, {"layers": LAYERS, "amplitude": 9, "flux": 0.08}),
    "unequal and switched off": (UNEVEN, PROFILE, {}),
    "equal sharing": (UNEVEN, PROFILE | {"sharing": "equal"}, {}),
    "still between runs": (FIELD, power(6e4, schedule=SHIFTS, between_runs="still"), {"flux": 0.08}),
    "pipes and a heat pump": (
        FIELD, loads({"performance": COP_TABLE}, heating=np.abs(PEAKY).tolist()), {"exchanger": pipes()},
    ),
    "a fixed temperature": (UNEVEN, held(1, schedule=SHIFTS), {"layers": LAYERS, "flux": 0.08}),
    "a fixed inlet with a cap": (
        FIELD, held(1, holds="inlet", max_power=9e4, schedule=SHIFTS), {"exchanger": pipes(), "flux": 0.08},
    ),
    "a fixed wall": (UNEVEN, held(4, holds="wall", schedule=SHIFTS), {"exchanger": pipes(), "flux": 0.08}),
    "a fixed inlet of unlike boreholes": (UNEVEN, held(1, holds="inlet"), {"exchanger": pipes(), "flux": 0.08}),
    "ice that comes and goes": (FIELD, PROFILE, {"layers": [soil()], "temperature": 2, "quality": "draft"}),
}  # fmt: skip


def project_of(case, days=40):
    boreholes, operation, options = CASES[case]
    return make_project(boreholes, operation, days=days, **options)


def model_of(project):
    return Simulation(project, project.scenarios[0])._borefield


@pytest.mark.parametrize("case", CASES)
def test_aggregated_segments_give_what_each_segment_stepped_alone_gives(case, monkeypatch):
    project = project_of(case)
    runs = []
    for min_spared in (0, np.inf):
        monkeypatch.setattr(aggregation, "_MIN_SEGMENTS_SPARED", min_spared)
        assert (model_of(project)._aggregation is not None) == (min_spared == 0)
        runs.append(simulate(project))
    aggregated, alone = runs
    # With ice, the estimate of the coldest wall may send a segment to the nonlinear step on another day.
    kelvin = 2e-3 if "ice" in case else 1e-6
    assert ("ice" in case) == (alone.ice_volume.max() > 0)
    for name in ("borehole_fluid_temperature", "borehole_wall_temperature"):
        assert np.abs(getattr(aggregated, name) - getattr(alone, name)).max() < kelvin
    assert np.abs(aggregated.borehole_power - alone.borehole_power).max() < 1e3 * kelvin
    assert np.abs(aggregated.snapshot.temperature - alone.snapshot.temperature).max() < max(kelvin, 1e-5)
    assert np.abs(aggregated.frost_margin - alone.frost_margin).max() < 0.02
    assert abs(aggregated.budget.imbalance) < 1e-9


def test_shells_that_get_ready_only_for_the_first_ice_give_what_those_give_that_always_are(monkeypatch):
    project = make_project(holes(square(2, 7)), power(11e3), days=40, layers=[soil()], temperature=7)
    assert not model_of(project).expects_ice
    late = simulate(project)
    monkeypatch.setattr(borefield_model, "Shells", lambda *arguments: Shells(*arguments[:-1]))
    assert model_of(project).expects_ice
    always = simulate(project)
    assert always.ice_volume[100] == 0 < always.ice_volume[-1]
    assert np.abs(late.borehole_fluid_temperature - always.borehole_fluid_temperature).max() < 2e-3
    assert late.ice_volume[-1] == pytest.approx(always.ice_volume[-1], rel=2e-3)
    assert abs(late.budget.imbalance) < 1e-6


@pytest.mark.parametrize("case", ["peaks", "layers, seasons and geotherm"])
def test_long_steps_of_the_grid_stay_near_daily_ones(case, monkeypatch):
    project = project_of(case, days=400.5)
    assert model_of(project).grid_hours > 24
    long = simulate(project)
    monkeypatch.setattr(step_size, "MAX_STEP_DAYS", 1)
    daily = simulate(project)
    assert np.abs(long.fluid_temperature - daily.fluid_temperature).max() < 0.005 * np.ptp(daily.fluid_temperature)
    assert abs(long.budget.imbalance) < 1e-9


@pytest.mark.parametrize(
    "options",
    [
        {"layers": [ROCK | {"darcy_velocity": [1e-6, 0]}]},
        {"boreholes": holes([(0, 0), (1.5, 0), (20, 0), (40, 0), (60, 0)])},
        {"boreholes": holes(length=20, buried_depth=0), "surface": GRASS, "weather": WEATHER},
        {"ground": {"patches": [{"kind": "building", "outline": rectangle(9)}]}, "boreholes": holes(length=25)},
        {"ground": {"patches": [{"kind": "building", "outline": rectangle(9)}]}, "depths": [1]},
    ],
    ids=["flow", "close neighbours", "weather along the borehole", "piles under a floor", "a point under a floor"],
)
def test_the_grid_steps_daily_where_days_matter(options):
    options = {"surface": {"mean_temperature": 10}, "boreholes": holes(), "operation": power(1000)} | options
    assert model_of(column(**options)).grid_hours == 24


def test_the_numbers_are_the_same_on_any_number_of_threads(tmp_path):
    gshp.save(make_project(FIELD, held(2), days=60), file := tmp_path / "field.gshp")
    one, two = (json.loads(call("run", file, "--json", OPENBLAS_NUM_THREADS=n, OMP_NUM_THREADS=n).stdout) for n in "12")
    for name in ("heat_extracted_kwh", "peak_power_per_metre", "final_wall_temperature"):
        assert two[name] == pytest.approx(one[name], rel=1e-11)


@pytest.mark.parametrize(
    "project",
    [
        project_of("ice that comes and goes", days=2),
        aquifer(
            [well(20), well(60)],
            doublets=[doublet(2, 4)],
            boreholes=holes(),
            operation=power(900),
            days=2,
            quality="draft",
        ),
    ],
    ids=["ice", "water"],
)
def test_a_finished_run_is_freed_without_the_garbage_collector(project):
    """Our programs seldom call on it, and a study makes thousands of runs."""
    simulate(project)  # compiling holds on to the frames that called for it
    simulation = Simulation(project, project.scenarios[0])
    list(simulation.blocks())
    grid = simulation._grid_model
    model = simulation._borefield
    references = [weakref.ref(part) for part in (grid, grid.heat, model, model.shells, grid.groundwater or grid)]
    del simulation, grid, model
    assert not any(reference() for reference in references)
