"""Freezing and thawing in the grid's cells, and the jump of the Kirchhoff temperature where two rocks meet.

Adjacent cells lie in different intervals of a freezing table, so a search would mispredict its branches. These kernels
list the cold cells first, and then pass over that list once for each knot, in vector instructions.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.solver.kernels.compiling import inner, lean_kernel
from gshp_designer.solver.kernels.tables import interval_of, on_interval

_SCANNED_AT_ONCE = 64  # cells, which are passed over together if none of them is cold


class IceCells(NamedTuple):
    """The grid's cells, as [level, (y + 2)·(x + 2)], with the ring of boundary values."""

    disturbance: Floats  # u, K
    excess_enthalpy: Floats  # e, J/m³
    ice_share: Floats  # s: the share of the cell whose ice the shells do not carry
    areas: Floats  # m² in which ice is counted
    rocks: Ints  # −1 in the ring


def freeze_cells(
    cells: IceCells, tables: FreezingTables, heat_capacity: Floats, undisturbed: Floats, chosen: Bools
) -> tuple[Bools, Floats]:
    """Divide the enthalpy of the `chosen` [level, rock] anew between temperature and ice, after a step of transport.

    With the Kirchhoff temperature Θ₀ [level] of the `undisturbed` ground (°C), the unfrozen `heat_capacity` C [rock]
    in J/m³K and the table's excess enthalpy X(Θ), this solves

        C·u' + e' = C·u + e,    e' = s·(X(Θ₀ + u') − X(Θ₀))

    for the new u' and e', and writes both. X is piecewise linear, so the solution is exact once its interval is found.

    Returns for each level whether any cell is below the melting point, and the ice beyond the undisturbed ground's, in
    m³ per metre of height.
    """
    has_ice = np.zeros(len(undisturbed), bool)
    ice_area = np.zeros(len(undisturbed))
    listed = np.empty(cells.rocks.shape[1], np.int64)
    by_cell = np.empty((3, len(listed)))
    lines = np.empty((tables.temperature.shape[1], 4))
    _freeze_levels(cells, tables, heat_capacity, undisturbed, chosen, has_ice, ice_area, listed, by_cell, lines)
    return has_ice, ice_area


@lean_kernel
def _freeze_levels(
    cells: IceCells,
    tables: FreezingTables,
    heat_capacity: Floats,
    undisturbed: Floats,
    chosen: Bools,
    has_ice: Bools,
    ice_area: Floats,
    listed: Ints,
    by_cell: Floats,
    lines: Floats,
) -> None:
    """`freeze_cells`, which adds to `has_ice` and `ice_area`. The last three arrays are workspace."""
    enthalpy, shares, intervals = by_cell[0], by_cell[1], by_cell[2]
    for level in range(chosen.shape[0]):
        for rock in range(chosen.shape[1]):
            if not chosen[level, rock]:
                continue
            natural = undisturbed[level]
            capacity = heat_capacity[rock]
            margin = natural - tables.melting_point[rock]
            disturbance = cells.disturbance[level]
            excess = cells.excess_enthalpy[level]
            count = _list_cold_cells(cells, level, rock, -margin if margin >= 0 else np.inf, listed)
            thawed = _tabulate_lines(tables, rock, natural, lines)
            for n in range(count):
                cell = np.uint64(listed[n])
                enthalpy[n] = capacity * disturbance[cell] + excess[cell]
                shares[n] = cells.ice_share[level, cell]
                intervals[n] = thawed

            for knot in range(thawed, 0, -1):
                at_knot = tables.kirchhoff_temperature[rock, knot] - natural
                sensible = capacity * at_knot
                latent = lines[knot, 0] + lines[knot, 1] * at_knot
                colder = 0
                for n in range(count):
                    is_colder = enthalpy[n] < sensible + shares[n] * latent
                    intervals[n] -= 1.0 if is_colder else 0.0
                    colder += is_colder
                if not colder:
                    break
                has_ice[level] = True

            volume = 0.0
            for n in range(count):
                cell = np.uint64(listed[n])
                line = lines[np.uint64(np.int64(intervals[n]))]
                u = (enthalpy[n] - shares[n] * line[0]) / (capacity + shares[n] * line[1])
                disturbance[cell] = u
                excess[cell] = shares[n] * (line[0] + line[1] * u)
                volume += shares[n] * cells.areas[level, cell] * (line[2] + line[3] * u)
            ice_area[level] += volume


@inner
def _list_cold_cells(cells: IceCells, level: int, rock: int, below: float, listed: Ints) -> int:
    """List a `rock`'s cells that hold ice, or whose disturbance is `below` so many K. Returns their number."""
    count = 0
    for first in range(0, len(listed), _SCANNED_AT_ONCE):
        disturbance = cells.disturbance[level, first : first + _SCANNED_AT_ONCE]
        excess = cells.excess_enthalpy[level, first : first + _SCANNED_AT_ONCE]
        rocks = cells.rocks[level, first : first + _SCANNED_AT_ONCE]
        cold = 0
        for n in range(len(disturbance)):
            cold += (disturbance[n] < below) | (excess[n] != 0)
        for n in range(len(disturbance) if cold else 0):
            listed[np.uint64(count)] = first + n
            count += ((disturbance[n] < below) | (excess[n] != 0)) & (rocks[n] == rock)
    return count


@inner
def _tabulate_lines(tables: FreezingTables, rock: int, undisturbed: float, lines: Floats) -> int:
    """Write the excess enthalpy and the ice content beyond the `undisturbed` ground's as straight lines in u.

    `lines` is [interval, (intercept and slope of the first, and of the second)]. Returns the last interval written,
    which begins at the melting point.
    """
    knots = tables.kirchhoff_temperature[rock]
    own = interval_of(knots, undisturbed)
    thawed = interval_of(knots, tables.melting_point[rock])
    for n in range(2):
        values = tables.ice_content[rock] if n else tables.excess_enthalpy[rock]
        natural = on_interval(knots, values, own, undisturbed)
        for knot in range(thawed + 1):
            lines[knot, 2 * n] = 0.0 if knot == own else on_interval(knots, values, knot, undisturbed) - natural
            lines[knot, 2 * n + 1] = (values[knot + 1] - values[knot]) / (knots[knot + 1] - knots[knot])
    return thawed


def kirchhoff_jump(tables: FreezingTables, one: int, other: int, kirchhoff_temperatures: Floats) -> Floats:
    """Θ in `one` rock less Θ in the `other`, on the face between two cells. There T is continuous, and Θ is not.

    `kirchhoff_temperatures` is [(the cell in one, the cell in the other), ...], in °C.
    """
    pairs = np.ascontiguousarray(kirchhoff_temperatures).reshape(2, -1)
    jump = np.zeros(pairs.shape[1])
    _find_jumps(tables, int(one), int(other), pairs, jump, np.empty(len(jump), np.int64), np.empty((3, len(jump))))
    return jump.reshape(kirchhoff_temperatures.shape[1:])


@lean_kernel
def _find_jumps(
    tables: FreezingTables, one: int, other: int, pairs: Floats, jump: Floats, listed: Ints, workspace: Floats
) -> None:
    """Write the `kirchhoff_jump` of those `pairs` [2, face] in which a cell is cold enough to have one."""
    melting_point = max(tables.melting_point[one], tables.melting_point[other])
    count = 0
    for face in range(len(jump)):
        listed[np.uint64(count)] = face
        count += min(pairs[0, face], pairs[1, face]) < melting_point
    in_cell, on_face, found = workspace[0, :count], workspace[1, :count], workspace[2, :count]
    for n in range(count):
        on_face[n] = 0.0
        found[n] = 0.0

    # The face's T leans to the side whose conductivity rises most in frost, with the weights (k_frozen/k_u)². That
    # keeps this explicit term stable beside thin cells.
    theta, temperature = tables.kirchhoff_temperature, tables.temperature
    ratio_in_one = (theta[one, 1] - theta[one, 0]) / (temperature[one, 1] - temperature[one, 0])
    ratio_in_other = (theta[other, 1] - theta[other, 0]) / (temperature[other, 1] - temperature[other, 0])
    weight_of_one = ratio_in_one**2 / (ratio_in_one**2 + ratio_in_other**2)
    for side in range(2):
        rock = other if side else one
        weight = 1 - weight_of_one if side else weight_of_one
        for n in range(count):
            in_cell[n] = pairs[side, np.uint64(listed[n])]
            on_face[n] += weight * in_cell[n]
        _add_difference(theta[rock], temperature[rock], in_cell, weight, on_face)
    for side in range(2):
        rock = other if side else one
        _add_difference(temperature[rock], theta[rock], on_face, -1.0 if side else 1.0, found)
    for n in range(count):
        jump[np.uint64(listed[n])] = found[n]


@inner
def _add_difference(knots: Floats, values: Floats, at: Floats, factor: float, total: Floats) -> None:
    """Add `factor`·(f(x) − x) to the `total`, for each x in `at`. The table f must equal x in its last interval.

    Each knot bends the table by the change of its slope, which adds to all that lies below that knot.
    """
    slope_above = 1.0
    for knot in range(len(knots) - 2, 0, -1):
        position = knots[knot]
        slope = (values[knot] - values[knot - 1]) / (position - knots[knot - 1])
        bend = factor * (slope - slope_above)
        slope_above = slope
        if bend:
            colder = 0
            for n in range(len(at)):
                is_colder = at[n] < position
                total[n] += bend * (at[n] - position) if is_colder else 0.0
                colder += is_colder
            if not colder:
                break
