"""The line sources that foresee ice, against an independent integral and against runs."""

import numpy as np
import pytest

from gshp_designer.physics.borehole.line_sources import step_response
from gshp_designer.physics.borehole.rough_walls import rough_walls
from tests.helpers import ROCK, held, holes, loads, make_project, power, simulate, square
from tests.references.line_sources import cooling

WINTER = [{"from": "10-01", "to": "03-31", "hours": [[0, 4], [12, 16]]}]
EDGES = np.linspace(0, 110, 12)


@pytest.mark.parametrize("velocity", [0, 1e-7])
def test_the_step_response_is_that_of_moving_finite_line_sources(velocity):
    points = np.array(square(4, 6), float)
    project = make_project(holes(points.tolist()), layers=[ROCK | {"darcy_velocity": [velocity, 0]}])
    offsets = (points[:, None] - points).reshape(-1, 2)
    hours = np.array([24, 8760, 30 * 8760])
    ground = (ROCK["conductivity"], ROCK["heat_capacity"], (velocity, 0))
    expected = [cooling(offsets, each, *ground, 2, 100, radius=0.075).sum() / len(points) for each in hours]
    found = step_response(project, project.boreholes, project.boreholes, 3600.0 * hours)
    assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    "operation",
    [
        power(15e3, schedule=WINTER),
        power(8e3, first_year=2),
        held(-3, schedule=WINTER),
        held(-3, holds="wall", schedule=WINTER),
        held(-10, max_power=6e3),
        loads({}, heating=[16e3] * 3000 + [0] * 5760),
    ],
    ids=["on and off", "begins later", "fluid held", "wall held", "power limited", "heat pump"],
)
def test_the_daily_minimum_follows_a_run(operation):
    project = make_project(holes(square(2, 6)), operation, days=500, start="08-01", flux=0.06, quality="draft")
    (walls,) = rough_walls(project, project.scenarios[0], EDGES)
    in_run = simulate(project).wall_temperature.reshape(-1, 24).min(axis=1)
    assert np.ptp(in_run) > 3
    assert np.percentile(np.abs(walls.daily_minimum - in_run), 95) < 1


def test_circuits_cool_each_other():
    def last_wall(boreholes, watts, **more):
        project = make_project(boreholes, power(watts), days=3650, **more)
        return rough_walls(project, project.scenarios[0], EDGES)[0].daily_minimum[-1]

    own, other = holes([(0, 0), (5, 0)])
    second = {"circuits": [{"circuit": "Other", "operation": power(2e3)}]}
    apart = last_wall([own, other | {"circuit": "Other"}], 2e3, circuits=[{"name": "Other"}], scenario=second)
    assert apart == pytest.approx(last_wall([own, other], 4e3), abs=0.01)
    assert apart < last_wall([own], 2e3) - 1
