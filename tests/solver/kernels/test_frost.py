"""The margin to frost against plain NumPy."""

import numpy as np
import pytest

from gshp_designer.solver.kernels import frost
from tests.solver.kernels.checking import checks


@checks(frost, "frost_margins")
def test_each_step_gets_its_days_smallest_margin():
    rng = np.random.default_rng(0)
    constants = rng.uniform([[[-1]], [[0]], [[0]]], [[[0]], [[1]], [[1e-3]]], (3, 4, 9))
    constants[frost.FROST_POINT, 0] = -np.inf  # a row that does not count
    wall = rng.normal(3, 2, (3, 4, 9))
    fluid = rng.normal(4, 3, (11, 9))
    power = rng.normal(0, 900, (11, 9))
    margin = np.empty(11)
    frost.frost_margins(constants, wall, fluid, power, 4, np.empty((3, 9)), margin)

    frost_point, weight, drop = constants
    for day, steps in enumerate(np.split(np.arange(11), [4, 8])):
        below_mean = weight * (wall[day] - fluid[steps].min(axis=0)) + drop * power[steps].max(axis=0)
        assert margin[steps] == pytest.approx((wall[day] - below_mean.clip(0) - frost_point).min())
