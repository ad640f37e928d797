"""The parts of the calibration, each against a direct solution of the equation in its docstring."""

import numpy as np
import pytest
from scipy.sparse import diags_array, eye_array, kron
from scipy.sparse.linalg import spsolve

from gshp_designer.physics.borehole.pipes import interior_chain
from gshp_designer.project.site.ground import Layer
from gshp_designer.solver.borehole.calibration import LatticePairs, PlaneResponse, end_correction
from gshp_designer.solver.borehole.lag_filters import LagFilters
from gshp_designer.solver.borehole.radial import build_radial_model, shell_radii
from gshp_designer.solver.borehole.segment_materials import Material
from gshp_designer.solver.mesh.grid import Frame, Grid
from tests.helpers import ROCK, make_project, pipes

K = ROCK["conductivity"]
C = ROCK["heat_capacity"]
CELL_WIDTH = 1.5


@pytest.mark.parametrize("flow", [(0, 0), (2.0, -0.7)], ids=["still", "flowing"])
def test_the_lattice_response_is_that_of_a_large_grid(flow):
    count = 61
    s = 0.3 * K / C / CELL_WIDTH**2  # the response then fades well inside the grid
    edges = CELL_WIDTH * np.arange(count + 1)
    grid = Grid(Frame((0, 0), 0), edges, edges, np.array([0.0, 1]), CELL_WIDTH)
    source = np.array([45.2, 46.1])
    readers = source + np.array([(0, 0), (1.1, -0.4), (-4, 2.5)])

    def central_differences(flow_along):
        half = flow_along * CELL_WIDTH / 2
        return diags_array([-K - half, 2 * K, -K + half], offsets=[-1, 0, 1], shape=(count, count))

    def spread(point):
        (j, i), weights = grid.stencils(point)
        on_cells = np.zeros((count, count))
        on_cells[j : j + 3, i : i + 3] = weights
        return on_cells.ravel()

    matrix = kron(eye_array(count), central_differences(flow[0])) + kron(central_differences(flow[1]), eye_array(count))
    cooling = spsolve((matrix + s * C * CELL_WIDTH**2 * eye_array(count**2)).tocsc(), spread(source))
    response = PlaneResponse(CELL_WIDTH, Material(Layer(**ROCK), np.array(flow, float)), np.array([0, s]), grid_step=0)
    on_lattice = response.on_lattice(LatticePairs(grid, np.tile(source, (3, 1)), readers), np.arange(3))[1]
    assert on_lattice == pytest.approx([spread(reader) @ cooling for reader in readers], rel=1e-4)


def test_lag_filters_give_the_step_response_of_a_lag_that_is_not_among_them():
    filters = LagFilters(time_scale=1e5)
    coefficients = filters.fit(1 / (1 + 3e5 * filters.s))
    assert coefficients.sum() == pytest.approx(1, abs=1e-12)
    for seconds in (3e4, 1e5, 3e5, 1e6, 1e7):
        assert coefficients @ filters.shares(seconds) == pytest.approx(1 - np.exp(-seconds / 3e5), abs=0.03)


@pytest.mark.parametrize("floor_thickness", [0.0, 4.0])
def test_the_end_correction_against_finite_differences_along_the_axis(floor_thickness):
    """Each mode obeys A − ℓ²·A″ = 1 along the borehole and 0 beyond it, with A = d·A′ at the surface."""
    radial = build_radial_model(shell_radii(0.075, CELL_WIDTH, 12), CELL_WIDTH, K, C, flow=0)
    dz = 0.002
    z = np.arange(dz / 2, 60, dz)
    top = 1
    bottom = 13
    depths = np.array([(1, 2), (2, 11), (11, 13)], float)
    steady = radial.q_wall_gain - radial.sink_gain
    expected = np.zeros(len(depths))
    for gain, decay_rate in zip(steady, radial.decay_rate, strict=True):
        coupling = K / C / decay_rate / dz**2
        diagonal = np.full(len(z), 1 + 2 * coupling)
        diagonal[0] += coupling * (dz / (dz / 2 + floor_thickness) - 1)
        matrix = diags_array([-coupling, diagonal, -coupling], offsets=[-1, 0, 1], shape=(len(z), len(z)))
        amplitude = spsolve(matrix.tocsc(), 1.0 * ((top < z) & (z < bottom)))
        expected += [gain * (1 - amplitude[(upper < z) & (z < lower)].mean()) for upper, lower in depths]
    tops, bottoms, floors = np.outer([top, bottom, floor_thickness], np.ones(len(depths)))
    assert end_correction(radial, K / C, depths, tops, bottoms, floors) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("radius", "cell_width", "flow", "step_seconds", "has_pipes"),
    [(0.075, 1.5, 0, 3600, True), (0.055, 2, 0, 60, True), (0.075, 1, 8, 3600, False), (0.5, 1.2, 0, 900, False)],
)
def test_sixteen_modes_stand_for_the_shells_that_ice_needs(radius, cell_width, flow, step_seconds, has_pipes):
    interior = interior_chain(make_project(exchanger=pipes()).exchanger, radius, 0.1) if has_pipes else None
    radial = build_radial_model(shell_radii(radius, cell_width, 28), cell_width, K, C, flow, interior)
    steps = np.arange(4000)
    load = 50.0 * (steps // 4 % 2) * (steps % 1500 < 1000)

    def at_nodes(model):
        decay = np.exp(-model.decay_rate * step_seconds)
        amplitudes = np.zeros((len(steps) + 1, len(decay)))
        to_grid = 0.0
        for step, q_wall in enumerate(load):
            to_grid += (q_wall - to_grid) * step_seconds / 2.6e5
            steady = model.sink_gain * to_grid - model.q_wall_gain * q_wall
            amplitudes[step + 1] = steady + decay * (amplitudes[step] - steady)
        return amplitudes @ model.to_nodes.T

    error = np.abs(at_nodes(radial.reduced(16, step_seconds)) - at_nodes(radial))
    assert error[:, [0, radial.wall_node]].max() < 2e-3
    assert error.max() < 0.01
