"""The freezing tables over the enthalpy temperature, on intervals of equal width, so that a look-up needs no search.

A node with the unfrozen heat capacity M, which carries the ice of the area A, has the enthalpy temperature

    e = Θ − T_m + A·X(Θ)/M    in K.

So each rock needs one table for each A/M. To keep them few, the share of a node that may freeze is rounded.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints, Singles
from gshp_designer.physics.ground.freezing import NEVER_FREEZES, FreezingTables
from gshp_designer.solver.kernels.frozen_shells import INTERVALS_PER_KELVIN
from gshp_designer.solver.kernels.lanes import TABLE_COLUMNS

_SHARE_STEPS = 240  # a multiple of the sectors into which `partition` cuts a shell
_MAX_UNDERCOOLING = 60.0  # K below the melting point, beyond which the last interval's lines go on


class EnthalpyTables(NamedTuple):
    """The tables of `FrozenShells`, and which of them each node has."""

    ground: Singles
    wall: Singles
    intervals: int
    first_row: Ints  # [node, segment]
    ice_area: Floats  # [node, segment]: A in m², as the tables have it


def enthalpy_tables(
    tables: FreezingTables, heat_capacity: Floats, rock: Ints, capacity: Floats, ice_area: Floats
) -> EnthalpyTables:
    """The tables for nodes [node, segment] with this `capacity` M (J/m·K) and `ice_area` A (m²).

    `rock` [segment] numbers the rows of the `tables`, and of the unfrozen `heat_capacity` (J/m³K).
    """
    area = capacity / heat_capacity[rock]  # m² of ground that would store as much
    share_steps = np.rint(_SHARE_STEPS * ice_area / area).astype(int)
    keys, number = np.unique(rock * (_SHARE_STEPS + 1) + share_steps, return_inverse=True)
    rocks, steps = np.divmod(keys, _SHARE_STEPS + 1)

    latent_heat = max(-_excess_enthalpy(tables, in_use, _MAX_UNDERCOOLING) / heat_capacity[in_use] for in_use in rocks)
    intervals = int(INTERVALS_PER_KELVIN * (_MAX_UNDERCOOLING + max(latent_heat, 0)))
    knots = -np.arange(intervals) / INTERVALS_PER_KELVIN
    area_per_capacity = steps / (_SHARE_STEPS * heat_capacity[rocks])
    lines = np.concatenate([_lines(tables, *pair, knots) for pair in zip(rocks, area_per_capacity, strict=True)])
    wall = np.zeros((len(lines), TABLE_COLUMNS), np.float32)
    wall[:, :2] = lines[:, TABLE_COLUMNS:]
    return EnthalpyTables(
        ground=np.ascontiguousarray(lines[:, :TABLE_COLUMNS]),
        wall=wall,
        intervals=intervals,
        first_row=intervals * number.reshape(capacity.shape),
        ice_area=area * share_steps / _SHARE_STEPS,
    )


def zero_of_enthalpy(tables: FreezingTables) -> Floats:
    """The °C [rock] from which the enthalpy temperature counts: the melting point, or 0 °C if there is none."""
    return np.where(tables.melting_point > NEVER_FREEZES, tables.melting_point, 0.0)


def _excess_enthalpy(tables: FreezingTables, rock: int, undercooling: float) -> float:
    kirchhoff = tables.melting_point[rock] - undercooling
    return float(np.interp(kirchhoff, tables.kirchhoff_temperature[rock], tables.excess_enthalpy[rock]))


def _lines(tables: FreezingTables, rock: int, area_per_capacity: float, knots: Floats) -> Singles:
    """[interval, (intercept and slope over e of Θ − T_m, of the frozen share, and of T)] between falling `knots` of e.

    The first interval is all of thawed ground.
    """
    zero = zero_of_enthalpy(tables)[rock]
    thawed = (0, 1, 0, 0, zero, 1)
    if tables.melting_point[rock] == NEVER_FREEZES:
        return np.tile(np.array(thawed, np.float32), (len(knots), 1))
    kirchhoff = tables.kirchhoff_temperature[rock] - zero
    enthalpy = kirchhoff + area_per_capacity * tables.excess_enthalpy[rock]
    columns = []
    for values in (kirchhoff, 1 - tables.unfrozen_share[rock], tables.temperature[rock]):
        at_knots = np.interp(knots, enthalpy, values)
        slope = np.diff(at_knots) / np.diff(knots)
        columns += [at_knots[1:] - slope * knots[1:], slope]
    lines = np.vstack([thawed, np.column_stack(columns)])
    # The frozen share must not grow without end.
    lines[-1, 2:4] = lines[-1, 2] + lines[-1, 3] * knots[-1], 0
    return lines.astype(np.float32)
