"""Aggregated segments against the same segments stepped one by one, with matrix exponentials."""

import numpy as np
import pytest

from gshp_designer.project.series.schedule import STILL, TEMPERATURE
from gshp_designer.solver.kernels import aggregation, circuits
from gshp_designer.solver.kernels.aggregation import FORCING_ROWS, SCRATCH_ROWS
from tests.solver.kernels import borefield as b
from tests.solver.kernels.checking import checks

# Three rows of four boreholes. The first and the last row are of one family, and form the aggregates 0 to 3.
FAMILY = np.repeat([0, 1, 0], 4)
AGGREGATE = np.array([0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3])
SPANS = np.array([[0, 4, 0, 0, 0], [4, 8, 4, 8, 1], [8, 12, 0, 4, 0]])
COLUMNS = (slice(0, 8), slice(8, 12))  # [family]
R_B = np.array([0.08, 0.12])  # [family]
FLUID = np.array([3.0, np.nan, -2.0, 1.0, 4.0, 2.0, np.nan, np.nan])  # °C in each step; NaN while it is still
RAMP_SHARE = np.array([1, 0, 0, 0.4, 1, 0, 0, 0])  # in each step
R_BEYOND = 0.03  # m·K/W from the fluid to the temperature that is held


def step_segment(chain, r_b, state):
    """`state` is the nodes, then the background's start and change, then q_to_grid.

    Returns the nodes at the end followed by the sum of the steps' W/m, and the wall's temperature in each step.
    """
    nodes, (start, change, q_to_grid) = np.split(state, [b.NODES])
    total = 0.0
    walls = []
    for step, fluid in enumerate(FLUID):
        background = start + change * (step + 1) / len(FLUID)
        zero_load = background + chain.step(nodes, 0, 0, q_to_grid)[0, 0]
        q_wall = np.nan_to_num((zero_load - fluid) / (r_b + chain.response[0, 0]))
        ramp = 0.0
        if RAMP_SHARE[step]:
            end, mean = chain.step(nodes, q_wall, 0, q_to_grid)[:, 0]
            mismatch = mean - end - change / 2 / len(FLUID)
            resistances = chain.response[:2] + (r_b + R_BEYOND) * np.array([[1, 1], [1, 0]])
            added, ramp = RAMP_SHARE[step] * np.linalg.solve(resistances, [0, mismatch])
            q_wall += added
        nodes = chain.step(nodes, q_wall, ramp, q_to_grid)[0]
        total += q_wall
        walls.append(background + nodes[chain.wall_node])
    return np.append(nodes, total), walls


def step_all(chains, families, states):
    """The amplitudes followed by the sum of the W/m, as [row, segment], and the walls [step, segment]."""
    results = [
        step_segment(chains[family], R_B[family], state) for family, state in zip(families, states.T, strict=True)
    ]
    at_end, walls = (np.column_stack(parts) for parts in zip(*results, strict=True))
    return in_modes(chains, families, at_end), walls


def in_modes(chains, families, rows):
    return np.vstack([b.to_amplitudes(chains, families, rows[: b.NODES]), rows[b.NODES :]])


@checks(aggregation, "aggregate", "find_coupling", "compute_unit_response", "_ramp", "disaggregate")
@checks(aggregation, "find_cold_steps", "min_wall_temperatures")
@pytest.mark.parametrize("wall_node", [0, 4], ids=["no interior", "interior"])
def test_an_aggregate_and_the_differences_from_it_give_each_segment(wall_node):
    rng = np.random.default_rng(1)
    chains = b.make_chains(wall_node)
    parts = b.NODES + FORCING_ROWS
    states = np.vstack([rng.normal(size=(b.NODES, 12)), rng.normal([[7], [0], [20]], [[5], [1], [9]], (3, 12))])
    length = rng.uniform(2, 30, 12)
    averaging = (np.arange(8)[:, None] == AGGREGATE) * length
    averaging /= averaging.sum(axis=1, keepdims=True)
    expected, expected_walls = step_all(chains, FAMILY, states)
    aggregates_at_end, aggregate_walls = step_all(chains, FAMILY[:8], states @ averaging.T)

    layout = aggregation.AggregationLayout(SPANS, averaging.sum(axis=0), np.array([[0, 4, 0], [4, 8, 1]]))
    means = np.empty((parts, 8))
    differences = np.empty((parts, 12))
    state = in_modes(chains, FAMILY, states)
    aggregation.aggregate(layout, state[: b.NODES], state[b.NODES : -1], state[-1], means, differences)
    assert means == pytest.approx(in_modes(chains, FAMILY[:8], states @ averaging.T))

    families = aggregation.Families(
        modes=b.make_modes(chains, np.repeat([0, 1], parts)),
        response=np.stack([chain.response for chain in chains], axis=2).copy(),
        r_b_steady=R_B,
        circuit=np.zeros(2, np.int64),
        holds_wall=np.zeros(2, bool),
    )
    circuit_values = np.zeros((len(FLUID), 1, circuits.FIRST_SERVICE_COLUMN))
    circuit_values[:, 0, circuits.RAMP_SHARE_COLUMN] = RAMP_SHARE
    circuit_values[:, 0, circuits.RAMP_RESISTANCE_COLUMN] = R_BEYOND
    coupling = np.empty((3, len(FLUID), 2))
    aggregation.find_coupling(
        families, np.where(np.isnan(FLUID), STILL, TEMPERATURE)[:, None], circuit_values, coupling
    )
    response = aggregation.UnitResponse(np.empty((2, b.NODES + 1, parts)), np.empty((2, len(FLUID), parts)))
    aggregation.compute_unit_response(families, coupling, np.zeros((parts + SCRATCH_ROWS, 2 * parts)), response)
    advanced = np.hstack([response.at_end[family] @ differences[:, COLUMNS[family]] for family in range(2)])
    found = np.empty((b.NODES + 1, 12))
    aggregation.disaggregate(layout, aggregates_at_end, advanced, found[:-1], found[-1])
    assert found == pytest.approx(expected, abs=1e-7)

    cold_steps = np.empty((2, 3, 2), np.int64)
    aggregation.find_cold_steps(layout, coupling, aggregate_walls, 3, cold_steps)
    at_walls = [response.wall_temperature[n, cold_steps[n].ravel()] @ differences[:, COLUMNS[n]] for n in range(2)]
    minimum = np.empty((3, 12))
    aggregation.min_wall_temperatures(layout, cold_steps, aggregate_walls, np.hstack(at_walls), minimum)
    for day, steps in enumerate(np.split(np.arange(len(FLUID)), [3, 6])):
        last_still = steps[np.isnan(FLUID[steps])][-1:]
        for first, end, aggregate, _, _ in SPANS:
            coldest = steps[aggregate_walls[steps, aggregate : aggregate + 4].mean(axis=1).argmin()]
            looked_at = expected_walls[[coldest, *last_still], first:end]
            assert minimum[day, first:end] == pytest.approx(looked_at.min(axis=0))
