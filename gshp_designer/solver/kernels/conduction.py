"""Conduction between cells that all differ, and the solution of a step's implicit part along one axis after another.

Arrays and the `gain` are as in `transport`. The conductances include dispersion along each face's own axis. With the
capacities C and the conduction matrix K along each axis, Douglas's splitting finds a step's change ΔT from

    (C + Δt·K_z)·a = gain,    (C + Δt·K_y)·b = C·a,    (C + Δt·K_x)·ΔT = C·b.

Each is solved by the Thomas algorithm.
"""

import numpy as np

from gshp_designer.arrays import Floats, Singles
from gshp_designer.solver.kernels.compiling import inner, kernel, lean_kernel
from gshp_designer.solver.kernels.lanes import inlined
from gshp_designer.solver.kernels.transport import BATCH, Index, TransportCoefficients, at_faces, rises, unsigned

_X, _Y, _Z = range(3)
_ROWS_AT_ONCE = 8  # along x, so that the processor has others to work on while a cell waits for the last one
_NEGLIGIBLE_TEMPERATURE = 1e-20  # K; what decays further would slow the arithmetic


@kernel
def conduct(temperature: Floats, gain: Floats, cells: TransportCoefficients, seconds: float) -> tuple[float, float]:
    """Write Δt·Σ G·(T_neighbour − T) into `gain`. Returns the minimum and maximum of the `temperature`."""
    x, y, z = unsigned(cells.strides)
    plane = cells.strides[_Z]
    bottom = len(temperature) - plane
    ranges = np.full((2, BATCH), temperature[0])
    for start in range(plane, bottom, BATCH):
        for i in range(np.uint64(min(BATCH, bottom - start))):
            n = np.uint64(start) + i
            power = _conducted(rises(temperature, n, x), at_faces(cells.conductance, _X, n, x))
            power += _conducted(rises(temperature, n, y), at_faces(cells.conductance, _Y, n, y))
            power += _conducted(rises(temperature, n, z), at_faces(cells.conductance, _Z, n, z))
            # With the neighbours above and below, the boundary cells there are among those seen.
            _widen(ranges, i, temperature[n - z], temperature[n + z])
            gain[n] = seconds * power
    for start in range(plane, min(2 * plane, bottom), BATCH):  # which leaves out a lone level
        for i in range(np.uint64(min(BATCH, 2 * plane - start))):
            _widen(ranges, i, temperature[np.uint64(start) + i], temperature[np.uint64(start) + i])
    return _whole_range(ranges)


@kernel
def add_advected(
    temperature: Floats, gain: Floats, advected: Floats, step_over_capacity: Singles, first: int, seconds: float
) -> tuple[float, float]:
    """Add the J `advected` [cell from `first` on] to `gain`.

    Returns the minimum and maximum in K that those cells reach by that alone. Conduction and dispersion must stay
    between these and the old extremes.
    """
    ranges = np.full((2, BATCH), temperature[0])
    for start in range(0, len(advected), BATCH):
        for i in range(np.uint64(min(BATCH, len(advected) - start))):
            heat = advected[np.uint64(start) + i]
            n = np.uint64(first + start) + i
            after = temperature[n] + heat * step_over_capacity[n] * (1 / seconds)
            _widen(ranges, i, after, after)
            gain[n] += heat
    return _whole_range(ranges)


@inlined
def _widen(ranges: Floats, i: Index, one: float, other: float) -> None:
    """Let the range `i` of `ranges` [(low, high), BATCH] hold two more values.

    Many running extremes can use vector instructions, where a single pair cannot. Without the added zeros the compiler
    would store only what has changed, which is several times slower.
    """
    ranges[0, i] = min(ranges[0, i], min(one, other)) + 0.0
    ranges[1, i] = max(ranges[1, i], max(one, other)) + 0.0


@inner
def _whole_range(ranges: Floats) -> tuple[float, float]:
    """The range that holds all `ranges` [(low, high), BATCH]."""
    low, high = ranges[0, 0], ranges[1, 0]
    for i in range(BATCH):
        low = min(low, ranges[0, i])
        high = max(high, ranges[1, i])
    return low, high


@inlined
def _conducted(rise: tuple[float, float], conductance: tuple[float, float]) -> float:
    """The W into a cell along one axis. Pairs are (behind, ahead)."""
    return conductance[1] * rise[1] - conductance[0] * rise[0]


@kernel
def factorise(cells: TransportCoefficients, seconds: float, axis: int, first: int, last: int) -> Floats:
    """The inverse pivots (K/J) of the Thomas algorithm along an `axis`. They are zero outside the cells solved."""
    stride = cells.strides[axis]
    row = cells.strides[_Y]
    pivot = np.zeros(len(cells.capacity))
    if axis == _X:
        for start in range(first, last, _ROWS_AT_ONCE * row):
            for column in range(1, row):
                for n in range(start + column, min(start + _ROWS_AT_ONCE * row, last), row):
                    pivot[np.uint64(n)] = _pivot(cells, seconds, _X, np.uint64(n), np.uint64(1), pivot)
        return pivot
    for start in range(first, last, stride):
        for n in range(np.uint64(start), np.uint64(start + stride)):
            pivot[n] = _pivot(cells, seconds, axis, n, np.uint64(stride), pivot)
    return pivot


@inlined
def _pivot(cells: TransportCoefficients, seconds: float, axis: int, n: Index, stride: Index, pivot: Floats) -> float:
    """The inverse pivot of cell `n`, from that of the cell behind it."""
    behind, ahead = at_faces(cells.conductance, axis, n, stride)
    behind *= seconds
    value = 1 / (cells.capacity[n] + behind * (1 - behind * pivot[n - stride]) + seconds * ahead)
    return value if cells.capacity[n] > 0 else 0.0


@lean_kernel
def solve_columns(
    change: Floats, cells: TransportCoefficients, pivot: Floats, seconds: float, first: int, last: int
) -> float:
    """Turn the gain in J into a in K, in place, in the columns under the cells from `first` to `last` of a level.

    Returns the W by which that changes what is conducted in through the top and the bottom.
    """
    plane = cells.strides[_Z]
    z = np.uint64(plane)
    lowest = len(change) - 2 * plane
    conductance = cells.conductance[_Z]
    for level in range(plane, lowest + plane, plane):
        for n in range(np.uint64(level + first), np.uint64(level + last)):
            change[n] = (change[n] + seconds * conductance[n - z] * change[n - z]) * pivot[n]
    for level in range(lowest - plane, 0, -plane):
        for n in range(np.uint64(level + first), np.uint64(level + last)):
            change[n] += seconds * conductance[n] * pivot[n] * change[n + z]
    entering = _conducted_along(change, conductance, first, 1, last - first, plane)
    return entering - _conducted_along(change, conductance, lowest + first, 1, last - first, plane)


@kernel
def solve_levels(
    change: Floats, cells: TransportCoefficients, pivots: tuple[Floats, Floats], seconds: float, first: int, last: int
) -> float:
    """Turn a into the `change` ΔT in place, from the cell `first` to `last`, with the `pivots` along x and y.

    Returns the W by which that changes what is conducted in through the sides.
    """
    links = np.empty((2, _ROWS_AT_ONCE * cells.strides[_Y]))
    conducted = 0.0
    for level in range(first, last, cells.strides[_Z]):
        _solve_along_y(change, cells, pivots[_Y], level, seconds)
        conducted += _conducted_in_at_sides(change, cells, _Y, level)
        _solve_along_x(change, cells, pivots[_X], level, links, seconds)
        conducted += _conducted_in_at_sides(change, cells, _X, level)
    return conducted


@inner
def _solve_along_y(change: Floats, cells: TransportCoefficients, pivot: Floats, level: int, seconds: float) -> None:
    """Turn a into b, in the level that begins at the cell `level`."""
    row, plane = cells.strides[_Y], cells.strides[_Z]
    y = np.uint64(row)
    conductance = cells.conductance[_Y]
    for start in range(level + row, level + plane - row, row):
        for n in range(np.uint64(start), np.uint64(start + row)):
            change[n] = (cells.capacity[n] * change[n] + seconds * conductance[n - y] * change[n - y]) * pivot[n]
    for start in range(level + plane - 3 * row, level, -row):
        for n in range(np.uint64(start), np.uint64(start + row)):
            change[n] += seconds * conductance[n] * pivot[n] * change[n + y]


@inner
def _solve_along_x(
    change: Floats, cells: TransportCoefficients, pivot: Floats, level: int, links: Floats, seconds: float
) -> None:
    """Turn b into ΔT, in the level that begins at the cell `level`. `links` [2, cell of a few rows] is a workspace."""
    row, plane = cells.strides[_Y], cells.strides[_Z]
    x, y = np.uint64(1), np.uint64(row)
    per_behind, per_ahead = links[0], links[1]
    for start in range(level + row, level + plane - row, _ROWS_AT_ONCE * row):
        values = change[start : min(start + _ROWS_AT_ONCE * row, level + plane - row)]
        count = np.uint64(len(values))
        for i in range(count):
            n = np.uint64(start) + i
            behind, ahead = at_faces(cells.conductance, _X, n, x)
            values[i] *= cells.capacity[n] * pivot[n]
            per_behind[i] = seconds * behind * pivot[n]
            per_ahead[i] = seconds * ahead * pivot[n]
        for column in range(2, row - 1):
            k = np.uint64(column)
            while k < count:
                values[k] += per_behind[k] * values[k - x]
                k += y
        for column in range(row - 3, 0, -1):
            k = np.uint64(column)
            while k < count:
                values[k] += per_ahead[k] * values[k + x]
                k += y


@lean_kernel
def conducted_in(temperature: Floats, cells: TransportCoefficients) -> float:
    """The W that are conducted into the grid through all of its boundaries."""
    plane = cells.strides[_Z]
    total = _conducted_along(temperature, cells.conductance[_Z], 0, 1, plane, plane)
    total -= _conducted_along(temperature, cells.conductance[_Z], len(temperature) - 2 * plane, 1, plane, plane)
    for level in range(plane, len(temperature) - plane, plane):
        for axis in range(_Z):
            total += _conducted_in_at_sides(temperature, cells, axis, level)
    return total


@inner
def _conducted_in_at_sides(temperature: Floats, cells: TransportCoefficients, axis: int, level: int) -> float:
    """The W into the level that begins at the cell `level`, through both of its sides along x or y."""
    stride = cells.strides[axis]
    length = cells.strides[axis + 1]  # of a line of cells, in flat indices
    step = cells.strides[_Y - axis]
    count = cells.strides[_Z] * stride // length
    entering = _conducted_along(temperature, cells.conductance[axis], level, step, count, stride)
    leaving = _conducted_along(temperature, cells.conductance[axis], level + length - 2 * stride, step, count, stride)
    return entering - leaving


@inner
def _conducted_along(
    temperature: Floats, conductance: Singles, first: int, step: int, count: int, stride: int
) -> float:
    """The W along an axis through `count` of its faces, which lie `step` apart from the `first` on."""
    total = 0.0
    for i in range(count):
        n = np.uint64(first + i * step)
        total += conductance[n] * (temperature[n] - temperature[n + np.uint64(stride)])
    return total


@lean_kernel
def add_within_bounds(temperature: Floats, change: Floats, capacity: Floats, low: float, high: float) -> float:
    """Add a `change` to the `temperature`, clipped to `low` and `high`. Returns the J that are clipped off."""
    clipped_heat = 0.0
    for n in range(len(temperature)):
        value = temperature[n] + change[n]
        clipped = min(max(value, low), high)
        clipped_heat += capacity[n] * (value - clipped)
        temperature[n] = clipped if abs(clipped) > _NEGLIGIBLE_TEMPERATURE else 0.0
    return clipped_heat


@lean_kernel
def return_clipped_heat(temperature: Floats, change: Floats, capacity: Floats, heat: float, bound: float) -> None:
    """Give the J of `heat` that were clipped off at a `bound` to all cells, in proportion to their `change`.

    None takes more than its change again, or passes the bound.
    """
    acceptable_heat = 0.0  # J
    for n in range(len(temperature)):
        acceptable_heat += capacity[n] * min(abs(change[n]), abs(bound - temperature[n]))
    share = heat / max(acceptable_heat, abs(heat))
    for n in range(len(temperature)):
        temperature[n] += share * min(abs(change[n]), abs(bound - temperature[n]))
