"""The exchange of values between cells and points, against dense matrices."""

import numpy as np
import pytest

from gshp_designer.solver.kernels import cells
from tests.solver.kernels.checking import checks

NZ, NY, NX = 6, 5, 7


@checks(cells, "gather", "scatter", "scatter_in_level")
@pytest.mark.parametrize("planes", [1, NZ], ids=["vertical boreholes", "tilted boreholes"])
def test_gather_is_a_matrix_of_weights_and_scatter_its_transpose(planes):
    rng = np.random.default_rng(3)
    points = 6
    first = rng.integers(-1, [NY - 1, NX - 1], (planes, points, 2))
    weights = rng.random((planes, points, 3, 3))
    matrix = np.zeros((planes, points, NY + 2, NX + 2))
    for plane, point in np.ndindex(planes, points):
        y, x = first[plane, point] + 1
        matrix[plane, point, y : y + 3, x : x + 3] = weights[plane, point]
    values = rng.normal(size=(NZ, NY + 2, NX + 2))
    amounts = rng.normal(size=(NZ, points))

    assert cells.gather(values, first, weights) == pytest.approx((matrix * values[:, None]).sum(axis=(2, 3)))
    expected = values + (matrix * amounts[:, :, None, None]).sum(axis=1)
    cells.scatter(values, first, weights, amounts)
    assert values == pytest.approx(expected)
