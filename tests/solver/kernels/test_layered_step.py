"""The step of layered ground, against dense matrices."""

import numpy as np
import pytest

from gshp_designer.solver.kernels import layered_step
from tests.solver.kernels.checking import checks, stretched_edges

NZ, NY, NX = 4, 5, 7


def exchange_matrix(behind, ahead):
    """W/m³ that a line of cells gains per kelvin, between two boundaries at zero."""
    return np.diag(behind[1:], -1) + np.diag(ahead[:-1], 1) - np.diag(behind + ahead)


@checks(layered_step, "step_layered", "_eliminate", "_substitute", "_add_sources", "_side_loss")
@pytest.mark.parametrize("planes", [1, 2], ids=["vertical boreholes", "tilted boreholes"])
def test_a_step_is_explicit_in_plan_and_implicit_in_depth(planes):
    rng = np.random.default_rng(1)
    stencil = layered_step.Stencil(*rng.random((2, NZ, NX)), *rng.random((2, NZ, NY)), *rng.random((2, NZ)))
    start = rng.normal(size=(NZ, NY, NX))
    start[1] += 9  # so that one level has no negative value
    inertia = 5 + rng.random(NZ)
    to_surface, at_surface, jump = rng.random((3, NY, NX))
    outward = rng.random((NZ, 4))
    dx = np.diff(stretched_edges(NX, 1.0, 1.3))
    dy = np.diff(stretched_edges(NY, 0.7, 1.5))
    first = rng.integers(0, [NY - 2, NX - 2], (planes, 3, 2))
    weights = rng.random((planes, 3, 3, 3))
    power = rng.normal(size=(2, 3))

    explicit = inertia[:, None, None] * start
    for row, point in np.ndindex(power.shape):
        y, x = first[row % planes, point]
        explicit[1 + row, y : y + 3, x : x + 3] += power[row, point] * weights[row % planes, point]
    explicit[2] += stencil.below[2] * jump
    explicit[3] -= stencil.above[3] * jump
    explicit[0] += to_surface * at_surface
    for k in range(NZ):
        explicit[k] += start[k] @ exchange_matrix(stencil.west[k], stencil.east[k]).T
        explicit[k] += exchange_matrix(stencil.south[k], stencil.north[k]) @ start[k]
    expected = np.empty_like(start)
    for j, i in np.ndindex(NY, NX):
        above = np.append(to_surface[j, i], stencil.above[1:])
        expected[:, j, i] = np.linalg.solve(np.diag(inertia) - exchange_matrix(above, stencil.below), explicit[:, j, i])
    sides = np.column_stack([start[:, :, 0] @ dy, start[:, :, -1] @ dy, start[:, 0] @ dx, start[:, -1] @ dx])

    field = np.pad(start, ((0, 2), (1, 1), (1, 1)))
    boundaries = layered_step.Boundaries(np.pad(to_surface, 1), np.pad(at_surface, 1), outward, dx, dy)
    sources = layered_step.Sources(1, first, weights, power, np.array([2]), np.pad(jump, 1)[None])
    minima = np.empty(NZ)
    loss = layered_step.step_layered(field, stencil, boundaries, sources, inertia, np.empty(NZ), minima)
    assert minima == pytest.approx(expected.min(axis=(1, 2), initial=0))
    assert minima[1] == 0 > minima[3]
    assert field[:NZ] == pytest.approx(np.pad(expected, ((0, 0), (1, 1), (1, 1))))
    assert not field[-1].any()
    assert loss == pytest.approx((outward * sides).sum())


@checks(layered_step, "spread_change")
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
    layered_step.spread_change(disturbance, before.take(chosen, axis=1), chosen, behind, ahead)
    assert disturbance == pytest.approx(expected)
