"""The ice in the grid's cells, against a root finder and plain interpolation."""

import numpy as np
import pytest
from scipy.optimize import brentq

from gshp_designer.solver.kernels import cell_ice
from tests.solver.kernels.checking import CLAY, GRANITE, ROCKS, SAND, TABLES, checks, look_up, stretched_edges

NY, NX = 9, 7


@checks(cell_ice, "_freeze_levels", "_list_cold_cells", "_tabulate_lines")
@pytest.mark.parametrize("rock", [CLAY, SAND])
@pytest.mark.parametrize("undisturbed", [1.5, -0.45], ids=["thawed ground", "frozen ground"])
def test_freezing_keeps_the_enthalpy_and_puts_each_cell_on_its_curve(rock, undisturbed):
    rng = np.random.default_rng(4)
    disturbance = np.pad(rng.uniform(-9, 4, (NY, NX)), 1)
    excess = np.pad(rng.uniform(-6e7, 0, (NY, NX)) * rng.integers(0, 2, (NY, NX)), 1)
    shares = rng.random(disturbance.shape)
    rocks = rng.integers(0, 2, disturbance.shape)
    areas = np.pad(np.outer(np.diff(stretched_edges(NY, 0.7, 1.5)), np.diff(stretched_edges(NX, 1.0, 1.3))), 1)
    capacity = ROCKS[rock].heat_capacity

    def beyond_undisturbed(table, u):
        return look_up(table, rock, undisturbed + u) - look_up(table, rock, undisturbed)

    def surplus(u, share, enthalpy):
        return capacity * u + share * beyond_undisturbed(TABLES.excess_enthalpy, u) - enthalpy

    enthalpy = capacity * disturbance + excess
    chosen = (rocks == rock) & (areas > 0)
    expected = disturbance.copy()
    expected[chosen] = [
        brentq(surplus, -99, 99, args=cell) for cell in zip(shares[chosen], enthalpy[chosen], strict=True)
    ]

    def freeze(disturbance, excess):
        fields = (disturbance, excess, shares, areas, np.where(areas > 0, rocks, -1))
        cells = cell_ice.IceCells(*(field.reshape(1, -1) for field in fields))
        capacities = np.array([entry.heat_capacity for entry in ROCKS])
        only_this_rock = np.array([np.arange(len(ROCKS)) == rock])
        return cell_ice.freeze_cells(cells, TABLES, capacities, np.array([undisturbed]), only_this_rock)

    (has_ice,), (volume,) = freeze(disturbance, excess)
    assert disturbance == pytest.approx(expected)
    assert capacity * disturbance + excess == pytest.approx(enthalpy)
    assert has_ice
    assert volume == pytest.approx((shares * areas * beyond_undisturbed(TABLES.ice_content, expected))[chosen].sum())
    assert not freeze(np.full_like(areas, 60.0), np.zeros_like(areas))[0].any()


@checks(cell_ice, "_find_jumps", "_add_difference")
@pytest.mark.parametrize(("one", "other"), [(CLAY, SAND), (GRANITE, CLAY), (SAND, GRANITE)])
def test_the_jump_is_that_at_the_weighted_mean_of_the_true_temperatures(one, other):
    kirchhoff = np.random.default_rng(5).uniform(-25, 8, (2, NY, NX))
    weights = [1 if rock == GRANITE else 1.3**2 for rock in (one, other)]  # (k_frozen/k_u)²
    in_cells = [TABLES.to_temperature(one, kirchhoff[0]), TABLES.to_temperature(other, kirchhoff[1])]
    on_face = np.average(in_cells, axis=0, weights=weights)
    expected = TABLES.to_kirchhoff(one, on_face) - TABLES.to_kirchhoff(other, on_face)

    jump = cell_ice.kirchhoff_jump(TABLES, one, other, kirchhoff)
    assert jump == pytest.approx(expected, abs=1e-4)
    assert (jump[kirchhoff.min(axis=0) > 0] == 0).all()
    assert not cell_ice.kirchhoff_jump(TABLES, one, other, np.ones((2, 3))).any()
