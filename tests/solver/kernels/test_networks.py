"""The kernels of the heads' solver against dense matrices, on a random network of 40 nodes."""

import numpy as np
import pytest

from gshp_designer.solver.groundwater.multigrid import network_of
from gshp_designer.solver.kernels import networks
from tests.solver.kernels.checking import checks

COUNT = 40
RNG = np.random.default_rng(1)
ENDS = RNG.integers(0, COUNT, (2, 120))  # with some loops, and some links twice
CONDUCTANCE = 10 ** RNG.uniform(-3, 0, 120)
LEAKAGE = 10 ** RNG.uniform(-4, -1, COUNT)
INFLOW, HEADS = RNG.normal(size=(2, COUNT))

NETWORK = network_of(ENDS, CONDUCTANCE, LEAKAGE)
DIFFERENCE = np.eye(COUNT)[ENDS[0]] - np.eye(COUNT)[ENDS[1]]
MATRIX = DIFFERENCE.T @ np.diag(CONDUCTANCE) @ DIFFERENCE + np.diag(LEAKAGE)
DIAGONAL = MATRIX.diagonal().copy()


@checks(networks, "outflow")
def test_the_outflow_is_the_matrix_times_the_heads():
    out = np.full(COUNT, np.nan)
    networks.outflow(NETWORK, HEADS, out)
    assert out == pytest.approx(MATRIX @ HEADS)


@checks(networks, "sweep_forward")
def test_the_forward_sweep_solves_the_lower_triangle():
    heads, residual = np.full((2, COUNT), np.nan)
    networks.sweep_forward(NETWORK, 1 / DIAGONAL, INFLOW, heads, residual)
    assert heads == pytest.approx(np.linalg.solve(np.tril(MATRIX), INFLOW))
    assert residual == pytest.approx(INFLOW - MATRIX @ heads)


@checks(networks, "sweep_backward")
def test_the_backward_sweep_corrects_by_the_upper_triangle():
    heads = HEADS.copy()
    networks.sweep_backward(NETWORK, 1 / DIAGONAL, INFLOW.copy(), heads)
    assert heads == pytest.approx(HEADS + np.linalg.solve(np.triu(MATRIX), INFLOW - MATRIX @ HEADS))


def quality(nodes):
    """The greatest ratio of what the pair's mean misses of some heads, in the diagonal's norm, to their energy."""
    conductance = -MATRIX[nodes[0], nodes[1]]
    energy = np.diag(LEAKAGE[nodes]) + conductance * (2 * np.eye(2) - 1)
    weights = DIAGONAL[nodes]
    missed = np.diag(weights) - np.outer(weights, weights) / weights.sum()
    return np.linalg.eigvals(np.linalg.solve(energy, missed)).real.max() if conductance else np.inf


@checks(networks, "pair_nodes")
def test_each_node_takes_the_free_neighbour_of_the_best_quality():
    free = list(range(COUNT))
    groups = []
    while free:
        node = free.pop()
        best, partner = min(((quality([node, other]), other) for other in free), default=(np.inf, None))
        groups.append([free.pop(free.index(partner)), node] if best < 4 else [node])
    assert {len(group) for group in groups} == {1, 2}

    pair = np.full(COUNT, -1)
    count = networks.pair_nodes(NETWORK, DIAGONAL, 4.0, pair)
    assert [np.flatnonzero(pair == number).tolist() for number in range(count)] == groups


@checks(networks, "step_head_modes")
def test_the_modes_sum_the_decayed_responses_to_all_hours_so_far():
    modes = networks.HeadModes(np.array([0, 1, 1]), *RNG.random((4, 3)))
    rates, start = RNG.normal(size=(7, 2)), RNG.normal(size=3)
    history, mean = np.empty((7, 3)), np.empty(3)
    networks.step_head_modes(modes, rates, start, history, mean)
    for mode, (pump, decay, response, mean_decay, mean_response) in enumerate(zip(*modes, strict=True)):
        at_hours = np.convolve([start[mode], *response * rates[:, pump]], decay ** np.arange(8))[:8]
        assert history[:, mode] == pytest.approx(at_hours[1:])
        assert mean[mode] == pytest.approx(np.mean(mean_decay * at_hours[:-1] + mean_response * rates[:, pump]))
