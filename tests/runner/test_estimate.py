"""The estimate before a run. Its counts are checked here, and its coefficients by benchmarks/estimates.py."""

import re

import pytest

import gshp_designer as gshp
from gshp_designer.project.examples import EXAMPLES
from gshp_designer.runner.estimate import Estimate, estimate
from gshp_designer.runner.workload import Workload
from gshp_designer.solver.coupling.borefield_model import BorefieldModel
from gshp_designer.solver.ice.wall_ice import WallIce
from tests.helpers import ROCK, held, holes, make_project, power, simulate, soil, square

WINTER = [{"from": "11-01", "to": "02-28", "hours": [[0, 24]]}]


def site(operation, layers=None, **more):
    layers = layers or [soil(thickness=50), ROCK]
    return make_project(holes(square(2, 8)), operation, layers=layers, quality="draft", **{"days": 365} | more)


def needs(project):
    return estimate(project, project.scenarios[0])


@pytest.mark.parametrize("operation", [power(14e3, schedule=WINTER), held(-8, schedule=WINTER), power(2e3)])
def test_the_steps_of_the_grid_and_those_in_ice_are_foreseen(operation, monkeypatch):
    grid_steps = []
    frozen_steps = []
    step_grid = BorefieldModel.step_grid
    accept = WallIce.accept

    def count_grid_step(model, hours):
        grid_steps.append(hours)
        step_grid(model, hours)

    def count_frozen_steps(ice, is_chosen, coldest, steps):
        frozen_steps.append(is_chosen.sum() * steps)
        accept(ice, is_chosen, coldest, steps)

    monkeypatch.setattr(BorefieldModel, "step_grid", count_grid_step)
    monkeypatch.setattr(WallIce, "accept", count_frozen_steps)
    project = site(operation, start="09-01")
    simulate(project)
    workload = Workload(project, project.scenarios[0])
    work = workload.work()
    assert work.grid_steps == pytest.approx(len(grid_steps), rel=0.2)
    assert work.frozen_shell_steps * workload.segments / workload.shells == pytest.approx(sum(frozen_steps), rel=0.3)


def test_time_for_ice_comes_on_top_only_where_the_walls_come_near_freezing():
    warm, near, frozen = (needs(site(held(wall, holds="wall"), days=7300)) for wall in (5, 0.9, -5))
    assert warm.seconds_for_ice == 0
    assert near.seconds < 1.1 * warm.seconds < 0.7 * frozen.seconds
    assert near.seconds + near.seconds_for_ice == pytest.approx(frozen.seconds, rel=0.1)
    assert frozen.seconds_for_ice < 0.05 * frozen.seconds
    assert frozen.memory > warm.memory


def test_ground_without_a_freezing_curve_and_idle_boreholes_take_no_time_for_ice():
    assert needs(site(held(-5), [ROCK])) == needs(site(held(5), [ROCK]))
    assert needs(site(None)).seconds == needs(site(power(0))).seconds


def test_permafrost_takes_the_step_with_ice_under_any_load():
    project = site(power(-2e4), [soil()], temperature=-3)
    workload = Workload(project, project.scenarios[0])
    assert workload.work().frozen_shell_steps == pytest.approx(workload.shells * 8760)


def test_the_words_tell_of_more_ice_only_if_it_would_matter():
    assert Estimate(1, 20, 3e8, 1.2e7, 5).in_words() == "about 20 s, 300 MB of memory, 12 MB on disk"
    assert Estimate(1, 20, 3e8, 1.2e7, 100).in_words().startswith("about 20 s (2 min with more ice), 300 MB")


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_has_one_time(name):
    assert re.fullmatch(r"about \d+ (s|min), \d+ MB of memory, .* on disk", needs(gshp.example(name)).in_words())
