"""Results are continuous where the solver changes its model. docs/method.md lists these places."""

import numpy as np
import pytest

from gshp_designer.solver.simulation import Simulation
from tests.helpers import ROCK, holes, make_project, power, simulate, square

STEP = 0.01  # of the wall's change, in any hour: less than the normal grid's own error


def field(points, speed=0.0, radius=0.075, **rock):
    layers = [ROCK | {"darcy_velocity": [0.99 * speed, 0.1 * speed]} | rock]
    return make_project(holes(points, 40, radius=radius), power(1000 * len(points)), layers=layers, days=150)


def model_of(project):
    return Simulation(project, project.scenarios[0])._borefield


def grid_hours(model):
    return model.grid_hours


def corrects_close_boreholes(model):
    return model._interference.close is not None


def corrects_plumes(model):
    return model._interference.plumes is not None


def assert_continuous(one, other):
    drop, other_drop = (10 - simulate(project).borehole_wall_temperature for project in (one, other))
    assert np.abs(drop - other_drop).max() < STEP * drop.max()


def in_line(distance, speed):
    return field([(0, 0), (0.99 * distance, 0.1 * distance)], speed)


@pytest.mark.parametrize(
    ("project_at", "low", "high", "choice"),
    [
        pytest.param(lambda v: field(square(2, 7), v), 1.1e-7, 2e-7, grid_hours, id="days in a step"),
        pytest.param(lambda v: field(square(2, 7), v), 2e-7, 5e-7, grid_hours, id="days with plumes"),
        pytest.param(lambda k: field(square(2, 3), radius=0.3, conductivity=k), 4, 6, grid_hours, id="hours"),
        pytest.param(lambda v: field(square(2, 7), v), 1.4e-7, 2e-7, corrects_close_boreholes, id="narrow plumes"),
        pytest.param(lambda d: field([(0, 0), (d, 0), (0, 6), (0, 12)]), 4, 5, corrects_close_boreholes, id="near"),
        pytest.param(lambda d: in_line(d, 3e-6), 7, 9, corrects_close_boreholes, id="beyond the shells"),
        pytest.param(lambda d: in_line(d, 1e-5), 60, 70, corrects_plumes, id="gap in the uniform cells"),
    ],
)
def test_either_side_of_a_threshold(project_at, low, high, choice):
    """Bisects for the input at which the solver's `choice` changes, and runs both sides of it."""
    below = choice(model_of(project_at(low)))
    assert choice(model_of(project_at(high))) != below
    while high / low > 1.001:
        middle = np.sqrt(low * high)
        low, high = (middle, high) if choice(model_of(project_at(middle))) == below else (low, middle)
    assert_continuous(project_at(low), project_at(high))


@pytest.mark.parametrize("speed", [0, 2e-6])
def test_the_general_solver_goes_on_from_the_layered_one(speed):
    assert_continuous(field(square(2, 6), speed), field(square(2, 6), speed, longitudinal_dispersivity=1e-6))


@pytest.mark.parametrize("speeds", [(0, 1e-11), (1.58e-8, 1.61e-8)], ids=["still water", "flow around the grout"])
def test_the_slowest_flows(speeds):
    assert_continuous(*(field([(0, 0)], speed) for speed in speeds))
