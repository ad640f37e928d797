"""The heads' linear solver against a direct one, in flat, growing cells whose conductivities differ a millionfold."""

import numpy as np
import pytest
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import spsolve

from gshp_designer import SimulationError
from gshp_designer.solver.groundwater import multigrid
from gshp_designer.solver.groundwater.multigrid import Multigrid, network_of

SHAPE = (6, 24, 30)
NODE = np.arange(np.prod(SHAPE)).reshape(SHAPE)
DOUBLET = 1.0 * (NODE[2, 12, 10] == NODE).ravel() - (NODE[2, 12, 18] == NODE).ravel()


@pytest.fixture
def links(monkeypatch):
    monkeypatch.setattr(multigrid, "_MAX_DIRECT_NODES", 100)
    widths = np.meshgrid(*(1.35 ** np.abs(np.arange(count) - count // 2) for count in SHAPE), indexing="ij")
    conductivity = 10 ** np.random.default_rng(1).normal(0, 0.5, SHAPE)
    conductivity[:4, 8:16, 13:15] = 1e-6
    ends, conductance = [], []
    for axis, width in enumerate(widths):
        node, resistance = (np.moveaxis(a, axis, 0) for a in (NODE, width**2 / np.prod(widths, axis=0) / conductivity))
        ends.append([node[:-1].ravel(), node[1:].ravel()])
        conductance.append(2 / (resistance[:-1] + resistance[1:]).ravel())
    return np.hstack(ends), np.concatenate(conductance)


def direct(ends, conductance, leakage, inflow):
    between = csr_array((conductance, tuple(ends)), (NODE.size, NODE.size))
    between = between + between.T
    return spsolve((diags_array(leakage + between.sum(axis=0)) - between).tocsc(), inflow)


def test_few_steps_give_the_heads_of_a_direct_solver(links, monkeypatch):
    monkeypatch.setattr(multigrid, "_MAX_ITERATIONS", 35)
    leakage = 1.0 * (NODE % SHAPE[2] == 0).ravel()
    heads = Multigrid(network_of(*links, leakage)).solve(DOUBLET)
    assert heads == pytest.approx(direct(*links, leakage, DOUBLET), abs=1e-6)


def test_a_closed_basin_takes_a_doublet_but_no_single_well(links):
    solver = Multigrid(network_of(*links, np.zeros(NODE.size)))
    heads = solver.solve(DOUBLET)
    assert heads - heads[0] == pytest.approx(direct(*links, 1.0 * (NODE == 0).ravel(), DOUBLET), abs=1e-6)
    with pytest.raises(SimulationError, match="heads do not converge"):
        solver.solve(DOUBLET.clip(0))
