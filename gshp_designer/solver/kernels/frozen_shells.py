"""How the shells of segments that may hold ice are kept, and what can be read from them.

A node has the unfrozen heat capacity M, and carries the ice of the area A. With the Kirchhoff temperature Θ and the
freezing table's excess enthalpy X, its state is the *enthalpy temperature*

    e = Θ + A·X(Θ)/M,

with e and Θ counted from the melting point. In thawed ground the two are equal. A table gives Θ as a straight *line*
over e, on intervals of equal width.

A *tile* is `LANES` consecutive segments, which are stepped side by side. Its *inner* nodes take every time step, and
its *outer* nodes several at once. Heat is in J/m, and a flow of heat is what it brings in one stage of a step, γ·Δt.
"""

from typing import NamedTuple

from gshp_designer.arrays import Bools, Floats, Ints, Singles
from gshp_designer.solver.kernels.lanes import Lanes, greater, inlined, lesser, look_up, where_negative

INTERVALS_PER_KELVIN = 8
"""How many intervals of the tables lie in one kelvin of enthalpy temperature."""

NO_RADIUS = -100.0
"""The logarithm that stands for a radius of zero."""

# The rows of `FrozenShells.nodes`. The stages extract Q₁ and Q₂ from the first node.
UNLOADED = 0  # e at the step's end if nothing is extracted, K
PER_FIRST_HEAT = 1  # the K by which that falls per J/m of Q₁; in an outer node, per J/m that the inner ones take
PER_SECOND_HEAT = 2  # and per J/m of Q₂
AT_START = 3  # e at the step's start, but with the background at which the step is solved. At last, e after all steps.
INVERSE_CAPACITY = 4  # 1/M
ICE_AREA = 5  # A, m²
TABLE = 6  # the first row of the node's table
CONDUCTANCE = 7  # per K, to the next node outward
ADVECTIVE_LOSS = 8  # per K, to flowing groundwater, without ice
SINK = 9  # what the node gains, since the grid loses it
BACKGROUND = 10  # Θ less the local part u, before the first step, K
BACKGROUND_CHANGE = 11  # K per step
NODE_ROWS = 12

# The rows of `FrozenShells.segments`.
IS_FROZEN = 0  # 1 if the tile steps the segment. With 0, it keeps its modes, and its lane is ignored.
WATER_LENGTH = 1  # the water content times the length that counts towards the ice volume, m
MAX_LOG_RADIUS = 2  # of the ice radius in m that the segment may report
EXCESS_CHANGE = 3  # of the undisturbed ground's X, J/m³ per step
FIRST_HEAT = 4  # Q₁
SECOND_HEAT = 5  # Q₂
OUTER_LOCAL = 6  # the outer nodes act as this local part, in K,
OUTER_CONDUCTANCE = 7  # behind this conductance
INFLOW = 8  # from them to the inner nodes in the step that was last solved, if nothing is extracted
INFLOW_PER_FIRST_HEAT = 9
INFLOW_PER_SECOND_HEAT = 10
MEAN_INFLOW = 11  # its mean over their step, so far
OUTER_FRONT = 12  # the logarithm of the radius in m at which their innermost ice ends
OUTER_KIRCHHOFF = 13  # Θ of the first of them
RESPONSE = 14  # from here on, for each of AT_END, STEP_MEAN and WALL_AT_END: °C at zero load, PER_LOAD and PER_RAMP
SEGMENT_ROWS = RESPONSE + 9

STAGE_ROWS = 8
WORKSPACE_ROWS = 6


class FrozenShells(NamedTuple):
    """The shells of all segments in tiles, of which the `active` ones hold segments that may freeze."""

    stage_seconds: float  # γ·Δt
    wall_node: int  # the nodes before it are the borehole's interior, which holds no ice
    inner_count: int  # how many nodes take every step
    outer_steps: int  # how many steps the others take at once
    step_count: int
    tolerance: float  # K by which a node's leaving its line may move the walls, before the step is solved again
    active: Ints  # the numbers of those tiles, rising
    natural_ice: Floats  # m³ that the undisturbed ground has in the frozen shells: before the first step, and per step
    outer_ice: Floats  # [1]: m³ in the outer nodes after their last step
    nodes: Singles  # [tile, node, NODE_ROWS, lane]
    segments: Singles  # [SEGMENT_ROWS, tile, lane]
    by_segment: Singles  # the same memory, as [SEGMENT_ROWS, segment]
    log_radius: Singles  # [tile, node, lane], of the radius in m
    stages: Singles  # [tile, stage, inner node, STAGE_ROWS, lane]
    is_corrected: Bools  # [tile]: whether this step has been solved again, so that the stages' lines differ
    ground_table: Singles  # [interval, (intercept and slope over e of Θ, then of the frozen share of the water)]
    wall_table: Singles  # [interval, (intercept and slope over e of the temperature in °C, and two spare columns)]
    intervals: int  # of each node's table. The first is thawed ground, and the last goes on without end.
    signals: Ints  # [batch + 1, a line of the cache], by which the threads of `tile_loops` agree
    found: Floats  # [batch, a line of the cache]: what a batch's last round has given
    is_second_thread: bool
    workspace: Singles  # [node, WORKSPACE_ROWS, lane]; each thread has its own


@inlined
def lines_at(table: Singles, intervals: int, first_row: Lanes, enthalpy: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The columns of a `table` on the interval of each `enthalpy` temperature."""
    position = lesser(greater(1 - INTERVALS_PER_KELVIN * enthalpy, 0), intervals - 1)
    return look_up(table, first_row, position)


@inlined
def log_front_radius(within: Lanes, outer: Lanes, log_radius: Singles, tile: int, i: int) -> Lanes:
    """The logarithm of the radius at which Θ passes the melting point, from a frozen node `i` to the `outer` one.

    Θ is straight in that logarithm. If the outer node is frozen too, the front is put half way.
    """
    fraction = where_negative(outer, 0.5, within / lesser(within - outer, -1e-20))
    front: Lanes = log_radius[tile, i] + fraction * (log_radius[tile, i + 1] - log_radius[tile, i])
    return front
