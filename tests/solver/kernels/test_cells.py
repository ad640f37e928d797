"""The kernels of layered ground, and the ice in its cells, against dense matrices and a root finder."""

from inspect import unwrap

import numpy as np
import pytest

from gshp_designer.solver.kernels import cells
from tests.solver.kernels.checking import checks, stretched_edges

NZ, NY, NX = 4, 5, 7
RING = ((0, 0), (1, 1), (1, 1))


def exchange_matrix(behind, ahead):
    """W/m³ that a line of cells gains per kelvin, between two boundaries at zero."""
    return np.diag(behind[1:], -1) + np.diag(ahead[:-1], 1) - np.diag(behind + ahead)


@checks(cells, "step_layered")
@pytest.mark.parametrize("step", [cells.step_layered, unwrap(cells.step_layered)], ids=["compiled", "interpreted"])
def test_a_step_is_explicit_in_plan_and_implicit_in_depth(step):
    rng = np.random.default_rng(1)
    stencil = cells.Stencil(*rng.random((2, NZ, NX)), *rng.random((2, NZ, NY)), *rng.random((2, NZ)))
    start, source = rng.normal(size=(2, NZ, NY, NX))
    inertia = 5 + rng.random(NZ)
    relaxation = rng.random(NZ)
    to_surface, at_surface = rng.random((2, NY, NX))
    surface = cells.Surface(np.pad(to_surface, 1), np.pad(at_surface, 1))

    explicit = inertia[:, None, None] * start + source
    for k in range(NZ):
        explicit[k] += start[k] @ exchange_matrix(stencil.west[k], stencil.east[k]).T
        explicit[k] += exchange_matrix(stencil.south[k], stencil.north[k]) @ start[k]
    explicit[0] += to_surface * at_surface
    expected = np.empty_like(start)
    for j, i in np.ndindex(NY, NX):
        above = np.append(to_surface[j, i], stencil.above[1:])
        expected[:, j, i] = np.linalg.solve(np.diag(inertia) - exchange_matrix(above, stencil.below), explicit[:, j, i])

    disturbance = np.pad(start, RING)
    solution = np.zeros_like(disturbance)
    step(disturbance, solution, np.pad(source, RING), stencil, surface, inertia, relaxation)
    assert solution == pytest.approx(np.pad(expected, RING))
    assert disturbance == pytest.approx(np.pad(start + relaxation[:, None, None] * (expected - start), RING))


@checks(cells, "spread_change")
def test_a_change_is_spread_by_an_implicit_step_between_the_chosen_cells():
    rng = np.random.default_rng(5)
    chosen = np.array([0, 1, 3, 4])
    before, change = rng.normal(size=(2, NZ, NY, NX))
    behind, ahead = rng.random((2, NZ, len(chosen))) * np.array([[[0, 1, 0, 1]], [[1, 0, 1, 0]]])
    expected = before + change
    for k in range(NZ):
        implicit = np.eye(len(chosen)) - exchange_matrix(behind[k], ahead[k])
        expected[k, chosen] = before[k, chosen] + np.linalg.solve(implicit, change[k, chosen])
    disturbance = before + change
    cells.spread_change(disturbance, before.take(chosen, axis=1), chosen, behind, ahead)
    assert disturbance == pytest.approx(expected)


@checks(cells, "side_heat_loss")
def test_the_loss_is_summed_over_all_four_sides():
    rng = np.random.default_rng(2)
    u = rng.normal(size=(NZ, NY, NX))
    outward = rng.random((NZ, 4))
    dx = np.diff(stretched_edges(NX, 1.0, 1.3))
    dy = np.diff(stretched_edges(NY, 0.7, 1.5))
    sides = np.column_stack([u[:, :, 0] @ dy, u[:, :, -1] @ dy, u[:, 0] @ dx, u[:, -1] @ dx])
    assert cells.side_heat_loss(np.pad(u, RING), outward, dx, dy) == pytest.approx((outward * sides).sum())


@checks(cells, "gather", "scatter")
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
