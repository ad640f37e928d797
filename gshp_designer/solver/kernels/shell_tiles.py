"""Brings the shells into the tiles of `frozen_shells` before a run of time steps, and out of them after it.

Arrays [node, segment] are those of `WallIce`. Rows [row, tile, lane] are arrays [segment], filled up to whole tiles.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Bools, Floats, Singles
from gshp_designer.solver.kernels.compiling import inner, lean_kernel
from gshp_designer.solver.kernels.frozen_shells import (
    ADVECTIVE_LOSS,
    AT_START,
    BACKGROUND,
    BACKGROUND_CHANGE,
    CONDUCTANCE,
    FIRST_HEAT,
    ICE_AREA,
    INVERSE_CAPACITY,
    IS_FROZEN,
    MEAN_INFLOW,
    SECOND_HEAT,
    SINK,
    TABLE,
    UNLOADED,
    FrozenShells,
    lines_at,
    log_front_radius,
)
from gshp_designer.solver.kernels.lanes import LANES, as_lanes, filled, greater, lesser, where_negative

BACKGROUND_PARTS = 6
"""How many parts the background temperature has, each with a weight of its own at every node."""

# The rows of `TileInputs.geometry`.
OPEN_CONDUCTANCE = 0  # J/m·K per stage to the next node outward, without the blockage
SINK_SHARE = 1
BACKGROUND_WEIGHTS = 2  # and the following, one for each part
GEOMETRY_ROWS = BACKGROUND_WEIGHTS + BACKGROUND_PARTS

# The rows of `TileInputs.segments`.
Q_TO_GRID = 0  # W/m
EXCESS_BEFORE = 1  # X(undisturbed) before the first step, J/m³
EXCESS_AFTER = 2  # and after the last
BLOCKAGE = 3  # m·K/W
LOG_BLOCKAGE_RADIUS = 4  # of the radius in m at which that resistance lies
PARTS_BEFORE = 5  # and the following: the parts of the background temperature in K, the first from the melting point
PARTS_AFTER = PARTS_BEFORE + BACKGROUND_PARTS
INPUT_ROWS = PARTS_AFTER + BACKGROUND_PARTS

# The rows of what `read_blockage` writes.
LOG_FRONT_RADIUS, ADDED_RESISTANCE = range(2)

# The rows of the workspace that carry values between single and double precision.
_LOCAL, _EXCESS, _AMOUNT = range(3)


class TileInputs(NamedTuple):
    """What the tiles are filled from."""

    geometry: Singles  # [tile, node, GEOMETRY_ROWS, lane]
    segments: Singles  # [INPUT_ROWS, tile, lane]


@inner
def _set_conductances(shells: FrozenShells, inputs: TileInputs, tile: int) -> None:
    """Write a tile's conductances, with the blockage's resistance in the link that holds the edge of the ice.

    The resistance passes to the next link as the edge moves out. Only the load that the sink has not yet returned
    passes a link, so the resistance there must be greater than the wall is to feel it.
    """
    node = as_lanes(shells.nodes[tile])
    geometry = as_lanes(inputs.geometry[tile])
    given = as_lanes(inputs.segments)
    log_radius = as_lanes(shells.log_radius)
    size = len(shells.workspace)
    for i in range(size):
        node[i, CONDUCTANCE] = geometry[i, OPEN_CONDUCTANCE]
    passing = filled(1)
    passing_at_edge = filled(0)
    frozen_before = filled(1)
    for i in range(shells.wall_node, size - 1):
        within = given[LOG_BLOCKAGE_RADIUS, tile] - log_radius[tile, i]
        frozen_part = lesser(greater(within / (log_radius[tile, i + 1] - log_radius[tile, i]), 0), 1)
        passing = passing - geometry[i, SINK_SHARE]
        node[i, CONDUCTANCE] = frozen_before - frozen_part  # the link's share, until the next loop
        passing_at_edge = passing_at_edge + node[i, CONDUCTANCE] * passing
        frozen_before = frozen_part
    resistance = given[BLOCKAGE, tile] / (shells.stage_seconds * passing_at_edge)
    for i in range(shells.wall_node, size - 1):
        conductance = geometry[i, OPEN_CONDUCTANCE]
        node[i, CONDUCTANCE] = conductance / (1 + node[i, CONDUCTANCE] * resistance * conductance)


@lean_kernel
def fill_tiles(shells: FrozenShells, inputs: TileInputs, local: Floats, excess_enthalpy: Floats) -> None:
    """Make the active tiles ready for their steps, from the `local` part (K) and the `excess_enthalpy` (J/m)."""
    segment = as_lanes(shells.segments)
    given = as_lanes(inputs.segments)
    work = as_lanes(shells.workspace)
    size, count = local.shape
    for tile in shells.active:
        shells.workspace[:, : _EXCESS + 1] = 0
        for i in range(size):
            for lane in range(min(LANES, count - tile * LANES)):
                shells.workspace[i, _LOCAL, lane] = local[i, np.uint64(tile * LANES + lane)]
                shells.workspace[i, _EXCESS, lane] = excess_enthalpy[i, np.uint64(tile * LANES + lane)]
        node = as_lanes(shells.nodes[tile])
        geometry = as_lanes(inputs.geometry[tile])
        for i in range(size):
            before = filled(0)
            change = filled(0)
            for part in range(BACKGROUND_PARTS):
                weight = geometry[i, BACKGROUND_WEIGHTS + part]
                before = before + weight * given[PARTS_BEFORE + part, tile]
                change = change + weight * (given[PARTS_AFTER + part, tile] - given[PARTS_BEFORE + part, tile])
            node[i, BACKGROUND] = before
            node[i, BACKGROUND_CHANGE] = change / shells.step_count
            node[i, SINK] = shells.stage_seconds * geometry[i, SINK_SHARE] * given[Q_TO_GRID, tile]
            of_ice = work[i, _EXCESS] + node[i, ICE_AREA] * given[EXCESS_BEFORE, tile]
            node[i, UNLOADED] = before + work[i, _LOCAL] + of_ice * node[i, INVERSE_CAPACITY]
        for heat in (FIRST_HEAT, SECOND_HEAT, MEAN_INFLOW):
            segment[heat, tile] = filled(0)
        _set_conductances(shells, inputs, tile)


@lean_kernel
def read_tiles(
    shells: FrozenShells, inputs: TileInputs, local: Floats, excess_enthalpy: Floats, released: Floats, holds_ice: Bools
) -> None:
    """Write the frozen segments' `local` part (K) and `excess_enthalpy` (J/m) after their steps.

    Adds the change of the excess enthalpy, summed over each segment's nodes, to `released` [segment], and writes
    whether each `holds_ice`.
    """
    given = as_lanes(inputs.segments)
    work = as_lanes(shells.workspace)
    size, count = local.shape
    for tile in shells.active:
        node = as_lanes(shells.nodes[tile])
        amount = filled(0)
        for i in range(size):
            enthalpy = node[i, AT_START]
            intercept, slope, _, _ = lines_at(shells.ground_table, shells.intervals, node[i, TABLE], enthalpy)
            kirchhoff = intercept + slope * enthalpy
            work[i, _LOCAL] = kirchhoff - (node[i, BACKGROUND] + shells.step_count * node[i, BACKGROUND_CHANGE])
            of_ice = (enthalpy - kirchhoff) / node[i, INVERSE_CAPACITY]
            work[i, _EXCESS] = of_ice - node[i, ICE_AREA] * given[EXCESS_AFTER, tile]
            amount = greater(greater(work[i, _EXCESS], 0 - work[i, _EXCESS]), amount)
        work[0, _AMOUNT] = amount
        first = tile * LANES
        is_frozen = shells.segments[IS_FROZEN, tile]
        for i in range(size):
            for lane in range(min(LANES, count - first)):
                s = np.uint64(first + lane)
                before = excess_enthalpy[i, s]
                kept = local[i, s]
                after = np.float64(shells.workspace[i, _EXCESS, lane]) if is_frozen[lane] else before
                released[s] += after - before
                excess_enthalpy[i, s] = after
                local[i, s] = np.float64(shells.workspace[i, _LOCAL, lane]) if is_frozen[lane] else kept
        for lane in range(min(LANES, count - first)):
            holds_ice[first + lane] = shells.workspace[0, _AMOUNT, lane] > 0


@lean_kernel
def read_blockage(shells: FrozenShells, inputs: TileInputs, found: Singles) -> None:
    """Write what `IceBlockage` needs of the active tiles after their steps, into `found` [row, tile, lane].

    LOG_FRONT_RADIUS is that of the first thawed point from the wall, in m. ADDED_RESISTANCE is the m·K/W by which ice
    has raised the steady response of the wall, by lowering the advective loss to that of the unfrozen water.
    """
    log_radius = as_lanes(shells.log_radius)
    result = as_lanes(found)
    last = len(shells.workspace) - 1
    for tile in shells.active:
        node = as_lanes(shells.nodes[tile])
        geometry = as_lanes(inputs.geometry[tile])
        front = log_radius[tile, last]
        outer = filled(0)
        # The steady chain is reduced from the outside in, to a resistance to u = 0 and the warming by the sink.
        frozen_resistance = thawed_resistance = frozen_warming = thawed_warming = filled(0)
        for i in range(last, shells.wall_node - 1, -1):
            enthalpy = node[i, AT_START]
            intercept, slope, share_intercept, share_slope = lines_at(
                shells.ground_table, shells.intervals, node[i, TABLE], enthalpy
            )
            within = intercept + slope * enthalpy
            if i < last:
                edge = log_front_radius(within, outer, log_radius, tile, i)
                front = where_negative(within, where_negative(outer, front, edge), log_radius[tile, i])
            outer = within

            link = 1 / geometry[i, OPEN_CONDUCTANCE]
            onward = 1 / (link + thawed_resistance)
            thawed_resistance = 1 / (node[i, ADVECTIVE_LOSS] + onward)
            thawed_warming = thawed_resistance * (geometry[i, SINK_SHARE] + onward * thawed_warming)
            onward = 1 / (link + frozen_resistance)
            frozen_resistance = 1 / (node[i, ADVECTIVE_LOSS] * (1 - share_intercept - share_slope * enthalpy) + onward)
            frozen_warming = frozen_resistance * (geometry[i, SINK_SHARE] + onward * frozen_warming)
        result[LOG_FRONT_RADIUS, tile] = front
        added = (frozen_resistance - frozen_warming) - (thawed_resistance - thawed_warming)
        result[ADDED_RESISTANCE, tile] = shells.stage_seconds * added
