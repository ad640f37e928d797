"""The nested grid against SciPy's interpolation, dense matrices and Legendre polynomials, on 48 × 6 stretched cells."""

import numpy as np
import pytest
from numpy.polynomial import Legendre
from scipy.interpolate import RegularGridInterpolator

from gshp_designer.solver.ice.nested_grid import enthalpy_tables, spans_around
from gshp_designer.solver.kernels import nested_grid
from tests.solver.kernels.checking import ROCKS, TABLES, centres, checks, look_up, stretched_edges

X_EDGES, Y_EDGES = stretched_edges(48, 0.1, 1.01), stretched_edges(6, 0.3, 0.9)
SHAPE = (6, 48)
SIZE = 6 * 48
SOLVED = ((1, 1, 47), (2, 1, 12), (2, 35, 47), (3, 18, 30), (4, 3, 40))  # row, first and end
CAPACITIES = np.array([rock.heat_capacity for rock in ROCKS])
EXCESS_ENTHALPY = TABLES.excess_enthalpy / CAPACITIES[:, None]


def single(values):
    return np.array(values, np.float32)


def make_mesh(rng, has_flow):
    """Also gives each cell's rock."""
    is_solved = np.zeros(SHAPE, bool)
    for row, first, end in SOLVED:
        is_solved[row, first:end] = True
    spans, first_span = spans_around(is_solved)
    is_solved = is_solved.ravel()
    rock = rng.integers(0, len(ROCKS), SIZE)
    along_x, along_y = 1e-5 * rng.normal(size=(2, SIZE)) * is_solved if has_flow else np.zeros((2, 0))
    mesh = nested_grid.NestedMesh(
        is_solved=is_solved,
        spans=spans,
        first_span=first_span,
        inverse_capacity=single(is_solved / (CAPACITIES[rock] * np.outer(np.diff(Y_EDGES), np.diff(X_EDGES)).ravel())),
        to_east=single(rng.uniform(1, 3, SIZE)),
        to_north=single(rng.uniform(1, 3, SIZE)),
        along_x=single(along_x),
        along_y=single(along_y),
        wall_cells=rng.choice(np.flatnonzero(is_solved), (2, 5)),
        wall_shares=rng.dirichlet(np.ones(5), 2),
    )
    return mesh, rock


def make_fields(rng, mesh, enthalpy):
    source = single(1e-4 * rng.normal(size=SIZE) * mesh.is_solved)
    temperatures = np.zeros((2, 2, SIZE + 5), np.float32)
    return nested_grid.NestedFields(single(enthalpy), temperatures, single(rng.normal(size=SIZE)), source)


def rate_matrices(mesh):
    """1/s over the cells: ∂h/∂t per Kirchhoff temperature, and per true temperature."""
    conduction, advection = np.zeros((2, SIZE, SIZE))
    for cell in np.flatnonzero(mesh.is_solved):
        for conductance, along, stride in ((mesh.to_east, mesh.along_x, 1), (mesh.to_north, mesh.along_y, SHAPE[1])):
            for sign in (-1, 1):
                other = cell + sign * stride
                conduction[cell, other] += conductance[min(cell, other)] * mesh.inverse_capacity[cell]
                conduction[cell, cell] -= conductance[min(cell, other)] * mesh.inverse_capacity[cell]
                advection[cell, other] = -sign * along[cell] if len(along) else 0
    return conduction, advection


@checks(nested_grid, "_set_forcing")
def test_the_forcing_is_interpolated_from_the_solvers_grid():
    rng = np.random.default_rng(1)
    mesh, _ = make_mesh(rng, has_flow=False)
    fields = make_fields(rng, mesh, np.full(SIZE, 7.0))
    parent_x, parent_y = stretched_edges(4, 1.1, 1.3), stretched_edges(3, 0.6, 0.8)
    on_parent = single(rng.normal(size=(2, len(parent_y), len(parent_x))) * [[[1]], [[1e-4]]])
    q_wall = np.array([40.0, -15.0])
    points = tuple(np.meshgrid(centres(Y_EDGES), centres(X_EDGES), indexing="ij"))
    temperature, source = (RegularGridInterpolator((parent_y, parent_x), part)(points).ravel() for part in on_parent)
    extracted = np.bincount(mesh.wall_cells.ravel(), (q_wall[:, None] * mesh.wall_shares).ravel(), SIZE)

    east, column = np.modf(np.interp(centres(X_EDGES), parent_x, range(len(parent_x))))
    north, row = np.modf(np.interp(centres(Y_EDGES), parent_y, range(len(parent_y))))
    parent = nested_grid.ParentInterpolation(column.astype(int), single(east), row.astype(int), single(north))
    nested_grid.set_forcing(mesh, parent, fields, on_parent, q_wall)
    assert fields.enthalpy == pytest.approx(np.where(mesh.is_solved, 7, temperature), abs=1e-6)
    assert fields.source == pytest.approx(source * mesh.is_solved - extracted * mesh.inverse_capacity, abs=1e-10)


@checks(nested_grid, "_run_stages", "_stage", "_hold_between_spans")
@pytest.mark.parametrize("has_flow", [False, True])
@pytest.mark.parametrize(("steps", "stages"), [(1, 1), (2, 4), (1, 16), (5, 7)])
def test_without_ice_a_step_is_a_legendre_polynomial_of_the_matrix(has_flow, steps, stages):
    """A step of m stages multiplies by P_m(1 + 2·Δt·A/(m² + m)). A last row of A that stays at 1 carries the source."""
    rng = np.random.default_rng(2)
    mesh, rock = make_mesh(rng, has_flow)
    fields = make_fields(rng, mesh, rng.uniform(38, 42, SIZE))
    tables = enthalpy_tables(TABLES, EXCESS_ENTHALPY, rock, np.ones(SIZE), mesh.is_solved)
    seconds = 3e3 * stages
    matrix = np.column_stack([sum(rate_matrices(mesh)), fields.source])
    argument = np.eye(SIZE + 1) + 2 * seconds / (stages**2 + stages) * np.pad(matrix, ((0, 1), (0, 0)))
    polynomial = Legendre.basis(stages)
    expected = np.append(fields.enthalpy, 1.0)
    for _ in range(steps):
        for root in polynomial.roots():
            expected = (argument @ expected - root * expected) / (1 - root)

    nested_grid.step_nested_grid(mesh, tables, fields, seconds, steps, stages)
    for found in (fields.enthalpy, *fields.temperatures[0, : 1 + has_flow, :SIZE]):
        assert found == pytest.approx(expected[:-1], rel=1e-6)


@checks(nested_grid, "_find_temperatures")
def test_with_ice_the_kirchhoff_temperature_conducts_and_the_true_one_is_carried():
    rng = np.random.default_rng(3)
    mesh, rock = make_mesh(rng, has_flow=True)
    ground_share = rng.choice([0, 0.25, 0.75, 1], SIZE)
    tables = enthalpy_tables(TABLES, EXCESS_ENTHALPY, rock, ground_share, mesh.is_solved)
    enthalpy = rng.uniform(-70, 8, SIZE)
    fields = make_fields(rng, mesh, enthalpy)

    def temperatures(enthalpy):
        kirchhoff, true = enthalpy.copy(), enthalpy.copy()
        for cell in np.flatnonzero(mesh.is_solved):
            knots = TABLES.kirchhoff_temperature[rock[cell]]
            at_knots = knots + ground_share[cell] * EXCESS_ENTHALPY[rock[cell]]
            kirchhoff[cell] = np.interp(enthalpy[cell], at_knots, knots)
            true[cell] = look_up(TABLES.temperature, rock[cell], kirchhoff[cell])
        return np.array([kirchhoff, true])

    conduction, advection = rate_matrices(mesh)
    for _ in range(3):  # with one stage, the method is Euler's
        kirchhoff, true = temperatures(enthalpy)
        enthalpy = enthalpy + 3e3 * (conduction @ kirchhoff + advection @ true + fields.source)

    nested_grid.step_nested_grid(mesh, tables, fields, 3e3, 3, 1)
    # The even intervals cut the corners of a freezing curve. Elsewhere they are exact.
    for found, expected in ((fields.enthalpy, enthalpy), (fields.temperatures[0, :, :SIZE], temperatures(enthalpy))):
        assert found == pytest.approx(expected, abs=0.5 / tables.intervals_per_kelvin)
        assert np.percentile(np.abs(found - expected), 90) < 1e-4
