"""The walls' background temperature and their margin to frost, against plain NumPy."""

import numpy as np
import pytest

from gshp_designer.solver.kernels import walls
from tests.solver.kernels.checking import checks


@checks(walls, "frost_margins")
def test_each_step_gets_its_days_smallest_margin():
    rng = np.random.default_rng(0)
    constants = rng.uniform([[[-1]], [[0]], [[0]]], [[[0]], [[1]], [[1e-3]]], (3, 4, 9))
    constants[walls.FROST_POINT, 0] = -np.inf  # a row that does not count
    wall = rng.normal(3, 2, (3, 4, 9))
    fluid = rng.normal(4, 3, (11, 9))
    power = rng.normal(0, 900, (11, 9))
    margin = np.empty(11)
    walls.frost_margins(constants, wall, fluid, power, 4, np.empty((3, 9)), margin)

    frost_point, weight, drop = constants
    for day, steps in enumerate(np.split(np.arange(11), [4, 8])):
        below_mean = weight * (wall[day] - fluid[steps].min(axis=0)) + drop * power[steps].max(axis=0)
        assert margin[steps] == pytest.approx((wall[day] - below_mean.clip(0) - frost_point).min())


@checks(walls, "wall_background")
def test_the_background_is_linear_through_the_step():
    rng = np.random.default_rng(0)
    undisturbed = rng.normal(size=(2, 3))
    readings = rng.normal(size=(2, 4, 15))
    interference = rng.normal(size=(2, 15))
    background = np.empty((2, 15))
    walls.wall_background(tuple(undisturbed), readings, (0.25, 1.0), tuple(interference), background)
    from_grid = [[0.75, 0.25], [0, 1]] @ readings[:, :2].sum(axis=1)
    assert background.cumsum(axis=0) == pytest.approx(undisturbed.repeat(5, axis=1) + from_grid + interference)
