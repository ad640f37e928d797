"""The compiled lanes against their definitions in NumPy."""

import numba
import numpy as np
import pytest

from gshp_designer.solver.kernels.lanes import (
    LANES,
    as_lanes,
    filled,
    greater,
    lesser,
    look_up,
    max_of,
    sum_of,
    where_negative,
)


def use_everything(given, table, result):
    one = as_lanes(given)[1, 0]
    other = as_lanes(given)[0, 2]
    out = as_lanes(result)
    out[0, 0] = (one + other) * 2 - 1.5 / other + (3 - one) / 4 * one
    out[0, 1] = where_negative(one, other, 7) + filled(2)
    out[1, 0] = lesser(one, other) - greater(one, 0.25)
    out[1, 1] = lesser(greater(as_lanes(given)[1, 1], 0), 9)
    out[2, 0], out[2, 1], out[3, 0], out[3, 1] = look_up(table, filled(10), out[1, 1])
    return sum_of(one), max_of(other)


def test_compiled_lanes_give_what_numpy_gives_and_no_row_beyond_the_table():
    rng = np.random.default_rng(0)
    given = rng.normal(size=(2, 3, LANES)).astype(np.float32)
    given[1, 1] = [np.nan, np.inf, -np.inf, *rng.uniform(-1, 11, LANES - 3)]
    table = rng.normal(size=(20, 4)).astype(np.float32)
    expected, found = np.zeros((2, 4, 2, LANES), np.float32)
    sums = numba.njit(use_everything)(given, table, found)
    assert sums == pytest.approx(use_everything(given, table, expected), abs=1e-5)
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-6)
    assert found[1, 1, :3].tolist() == [0, 9, 0]
