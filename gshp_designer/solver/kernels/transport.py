"""Finite volumes for heat in ground whose properties and flow differ from cell to cell: the cells, and advection.

Arrays are flat over [level + 2, y + 2, x + 2], with one layer of boundary cells all round. The axes are x, y and z,
which points down. Along an axis, cell n lies between n − stride, behind it, and n + stride, ahead of it. A face has the
index of the cell behind it. `first` and `last` are flat indices that enclose whole levels; `last` is not included.

The `temperature` is the disturbance in K. A step first sums each cell's `gain`, the J that it receives: advection,
`conduction` and `dispersion` each add theirs. The implicit part of conduction then turns the gain into a change in K.

Reading memory takes most of a step. So a loop takes all three axes at once, without branches, and coefficients are
stored in single precision. Both cells of a face use the same rounded number, and their gains are summed in double
precision, which conserves heat to that.
"""

from typing import Any, NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints, Singles
from gshp_designer.solver.kernels.compiling import kernel, lean_kernel
from gshp_designer.solver.kernels.lanes import inlined

BATCH = 256
"""The number of cells whose intermediate values a loop keeps at once, so that they stay in the fastest cache."""

ABSTRACTION, INJECTION = range(2)
"""The rows of the wells' rates."""

Index = Any
"""An index of the type `np.uint64`, which spares it the test for its sign. A range over such has them too."""

_X, _Y, _Z = range(3)
_DOUBLET_ITERATIONS = 3
_MAX_SWEEPS = 2000
_SWEEP_TOLERANCE = 1e-8  # K


class TransportCoefficients(NamedTuple):
    """The cells' heat capacities, and what passes their faces. Flows of water are times its heat capacity C_w."""

    strides: Ints  # [axis]
    capacity: Floats  # J/K; zero in the boundary cells
    conductance: Singles  # [axis, face], W/K
    flow: Singles  # [axis, face], W/K, positive along the axis
    inflow: Floats  # W/K that wells, rivers and recharge bring into each cell
    outflow: Floats  # W/K that they take from it
    is_level: bool  # whether there is no flow along z, which spares a third of the work


class CourantNumbers(NamedTuple):
    """What advection needs to know of the length Δt of a step. Arrays are [cell]."""

    fast_cells: Ints  # the cells in which the water replaces more than their heat capacity in a step
    fast_courant: Floats  # [fast cell]: that share, the Courant number c
    limiter_bound: Singles  # 1/c − 1; zero where the outflow has the cell's own temperature
    step_over_capacity: Singles  # K/W; zero in the boundary cells


class WellExchange(NamedTuple):
    """The water that wells abstract and inject."""

    cells: Ints  # [well, cell of its screen]
    weights: Floats  # [well, cell]: the shares of the well's flow
    rates: Floats  # [(ABSTRACTION, INJECTION), well]: C_w × the flow, W/K
    partner: Ints  # [well]: the one whose water it injects, or −1
    added: Floats  # [well, cell]: the disturbance in K of the water injected, beyond what the partner's had


@inlined
def unsigned(strides: Ints) -> tuple[Index, Index, Index]:
    """The `strides` along x, y and z, each as an `Index`."""
    return np.uint64(strides[_X]), np.uint64(strides[_Y]), np.uint64(strides[_Z])


@inlined
def at_faces(by_face: Singles, axis: int, n: Index, stride: Index) -> tuple[np.float64, np.float64]:
    """The values at the faces of cell `n` along an `axis`: behind it, and ahead of it."""
    return np.float64(by_face[axis, n - stride]), np.float64(by_face[axis, n])


@inlined
def rises(temperature: Floats, n: Index, stride: Index) -> tuple[float, float]:
    """The K by which the `temperature` rises along an axis: from the cell behind to cell `n`, and on to that ahead."""
    return temperature[n] - temperature[n - stride], temperature[n + stride] - temperature[n]


@lean_kernel
def sum_flows(cells: TransportCoefficients, first: int, last: int, courant_rate: Floats, released: Floats) -> None:
    """Write two sums of each cell's flows, from the cell `first` on. They are zero in the boundary cells.

    `courant_rate` (1/s) is the greater of all that enters and all that leaves, over the capacity. `released` (W/K) is
    what leaves through the faces beyond what enters in any way: water from storage, less that to wells and rivers.
    """
    x, y, z = unsigned(cells.strides)
    for i in range(np.uint64(last - first)):
        n = np.uint64(first) + i
        x_behind, x_ahead = at_faces(cells.flow, _X, n, x)
        y_behind, y_ahead = at_faces(cells.flow, _Y, n, y)
        z_behind, z_ahead = at_faces(cells.flow, _Z, n, z)
        net = (x_ahead - x_behind) + (y_ahead - y_behind) + (z_ahead - z_behind)
        gross = abs(x_behind) + abs(x_ahead) + abs(y_behind) + abs(y_ahead) + abs(z_behind) + abs(z_ahead)
        entering = cells.inflow[n] + 0.5 * (gross - net)
        leaving = cells.outflow[n] + 0.5 * (gross + net)
        rate = max(entering, leaving) / cells.capacity[n]
        net -= cells.inflow[n]
        courant_rate[i] = rate if cells.capacity[n] > 0 else 0.0
        released[i] = net if cells.capacity[n] > 0 else 0.0


@kernel
def advect(
    temperature: Floats,
    gain: Floats,
    cells: TransportCoefficients,
    numbers: CourantNumbers,
    first: int,
    last: int,
    seconds: float,
) -> None:
    """Add the explicit part of advection to `gain`: Leonard's QUICKEST face values under his universal limiter.

    A cell gains Δt·F·(T_upstream − T) through each face where a flow F enters, as in the upwind scheme. Each face also
    passes Δt·F·`_face_excess` downstream, even into a boundary cell. The limiter counts a cell's whole outflow, so no
    cell leaves its neighbours' range at any angle to the grid.
    """
    strides = unsigned(cells.strides)
    offsets = (0, -1, 1, -cells.strides[_Y], cells.strides[_Y], -cells.strides[_Z], cells.strides[_Z])
    passed = np.empty((len(offsets), BATCH))  # W to the cells that lie so far from each
    for start in range(first, last, BATCH):
        count = np.uint64(min(BATCH, last - start))
        for i in range(count if cells.is_level else np.uint64(0)):
            _advect_cell(temperature, cells, numbers, np.uint64(start) + i, strides, False, passed, i)
        for i in range(np.uint64(0) if cells.is_level else count):
            _advect_cell(temperature, cells, numbers, np.uint64(start) + i, strides, True, passed, i)
        for row in range(len(offsets) - 2 if cells.is_level else len(offsets)):
            receiver = np.uint64(start + offsets[row])
            for i in range(count):
                gain[receiver + i] += seconds * passed[row, i]


@inlined
def _advect_cell(
    temperature: Floats,
    cells: TransportCoefficients,
    numbers: CourantNumbers,
    n: Index,
    strides: tuple[Index, Index, Index],
    along_z: bool,
    passed: Floats,
    i: Index,
) -> None:
    """Write the W for cell `n` itself and for its neighbours along x, y and, if asked for, z into `passed[:, i]`."""
    x, y, z = strides
    scale = np.float64(numbers.step_over_capacity[n])
    bound = np.float64(numbers.limiter_bound[n])
    rise_x, flow_x = rises(temperature, n, x), at_faces(cells.flow, _X, n, x)
    rise_y, flow_y = rises(temperature, n, y), at_faces(cells.flow, _Y, n, y)
    upwind_x = _upwind(rise_x, flow_x)
    upwind_y = _upwind(rise_y, flow_y)
    upwind_z = up = down = 0.0
    if along_z:
        rise_z, flow_z = rises(temperature, n, z), at_faces(cells.flow, _Z, n, z)
        upwind_z = _upwind(rise_z, flow_z)
        up, down = _passed_on(rise_z, flow_z, upwind_x + upwind_y, scale, bound)
        passed[5, i], passed[6, i] = up, down
    west, east = _passed_on(rise_x, flow_x, upwind_y + upwind_z, scale, bound)
    south, north = _passed_on(rise_y, flow_y, upwind_x + upwind_z, scale, bound)
    upwind = upwind_x + upwind_y + upwind_z if scale > 0 else 0.0
    passed[0, i] = upwind - (west + east + south + north + up + down)
    passed[1, i], passed[2, i] = west, east
    passed[3, i], passed[4, i] = south, north


@inlined
def _upwind(rise: tuple[float, float], flow: tuple[float, float]) -> float:
    """The W that the water brings a cell along one axis in the upwind scheme. Pairs are (behind, ahead)."""
    return -max(flow[0], 0.0) * rise[0] - min(flow[1], 0.0) * rise[1]


@inlined
def _passed_on(
    rise: tuple[float, float], flow: tuple[float, float], by_other_axes: float, scale: float, bound: float
) -> tuple[float, float]:
    """The W beyond the upwind scheme's that a cell passes on along one axis. Pairs are (behind, ahead).

    `by_other_axes` is their `_upwind`. `scale` and `bound` are the cell's `step_over_capacity` and `limiter_bound`.
    """
    transverse = 0.5 * scale * by_other_axes
    backward = max(-flow[0], 0.0)
    forward = max(flow[1], 0.0)
    return (
        -backward * _face_excess(rise[1], rise[0], backward * scale, -transverse, bound),
        forward * _face_excess(rise[0], rise[1], forward * scale, transverse, bound),
    )


@inlined
def _face_excess(upstream: float, downstream: float, courant: float, transverse: float, bound: float) -> float:
    """K by which the water that leaves through a face is warmer than its cell.

    `upstream` and `downstream` are the rises of the temperature in the flow's direction, before and after the cell.
    With the face's Courant number c, QUICKEST gives (1 − c)/6·((2 − c)·downstream + (1 + c)·upstream). `transverse`
    adds the K that the other axes bring the cell in half a step. The limiter keeps the result between zero and both
    `downstream` and `bound`·`upstream`, so it is zero at a peak or a dip.
    """
    excess = (1 - courant) * (1 / 6) * ((2 - courant) * downstream + (1 + courant) * upstream) + transverse
    highest = max(min(downstream, bound * upstream), 0.0)
    lowest = min(max(downstream, bound * upstream), 0.0)
    return min(max(excess, lowest), highest)


@kernel
def exchange_water(
    temperature: Floats,
    gain: Floats,
    lead: Floats,
    cells: TransportCoefficients,
    numbers: CourantNumbers,
    inflow_cells: Ints,
    wells: WellExchange,
    seconds: float,
) -> tuple[bool, float]:
    """Complete the advective `gain` by the water that enters the `inflow_cells`, and by the fast cells' implicit part.

    Rivers and recharge bring undisturbed water. `lead` comes as zero, and is as in `_advect_fast_cells`. Returns
    whether that has converged, and the J that the `wells` inject.
    """
    for n in inflow_cells:
        gain[n] -= seconds * cells.inflow[n] * temperature[n]
    injected = np.zeros(wells.cells.shape)  # K
    injected_heat = 0.0
    # A doublet injects what it abstracts, which with implicit cells depends on what it injects.
    for _ in range(_DOUBLET_ITERATIONS if len(numbers.fast_cells) else 1):
        abstracted = mix_at_wells(temperature, lead, wells)
        for well, partner in enumerate(wells.partner):
            for k, n in enumerate(wells.cells[well]):
                update = wells.added[well, k] + (abstracted[partner] if partner >= 0 else 0.0) - injected[well, k]
                heat = seconds * wells.rates[INJECTION, well] * wells.weights[well, k] * update
                injected[well, k] += update
                gain[n] += heat
                injected_heat += heat
        if not _advect_fast_cells(gain, lead, cells, numbers, seconds):
            return False, injected_heat
    return True, injected_heat


@kernel
def mix_at_wells(temperature: Floats, lead: Floats, wells: WellExchange) -> Floats:
    """The disturbance in K [well] of the water abstracted: the mean of `temperature` + `lead` over each screen."""
    mixed = np.zeros(len(wells.cells))
    for well in range(len(mixed)):
        for k, n in enumerate(wells.cells[well]):
            mixed[well] += wells.weights[well, k] * (temperature[n] + lead[n])
    return mixed


@inlined
def _advect_fast_cells(
    gain: Floats, lead: Floats, cells: TransportCoefficients, numbers: CourantNumbers, seconds: float
) -> bool:
    """Add the implicit part of advection to `gain`, in the cells whose Courant number c is above 1.

    Such a cell passes on what it cannot hold. Its outflow is warmer than it was at the start of the step by

        lead = (1 − 1/c)·gain/capacity,

    where the gain counts the leads of all cells. Gauss-Seidel sweeps in alternating directions solve this, and change
    `lead` (K) and `gain`. Returns whether they have converged.
    """
    count = len(numbers.fast_cells)
    for sweep in range(_MAX_SWEEPS):
        max_change = 0.0
        for position in range(count):
            k = count - 1 - position if sweep % 2 else position
            n = numbers.fast_cells[k]
            leaving = cells.outflow[n]
            for axis in range(3):
                leaving += max(cells.flow[axis, n], 0.0) + max(-cells.flow[axis, n - cells.strides[axis]], 0.0)
            implicitness = 1 - 1 / numbers.fast_courant[k]
            received = gain[n] + seconds * leaving * lead[n]
            change = implicitness * received / (cells.capacity[n] + implicitness * seconds * leaving) - lead[n]
            lead[n] += change
            max_change = max(max_change, abs(change))
            gain[n] -= seconds * leaving * change
            for axis in range(3):
                stride = cells.strides[axis]
                gain[n + stride] += seconds * max(cells.flow[axis, n], 0.0) * change
                gain[n - stride] += seconds * max(-cells.flow[axis, n - stride], 0.0) * change
        if max_change < _SWEEP_TOLERANCE:
            return True
    return False


@lean_kernel
def displace_profile(gain: Floats, descent: Singles, warmer_below: Floats, seconds: float) -> None:
    """Add the J by which vertical flow displaces a profile, taken upwind, to the `gain` of the first levels.

    `descent` is C_w × the flow in W/K [face between two levels, cell], and `warmer_below` is K [face].
    """
    plane = descent.shape[1]
    for face in range(len(descent)):
        flow, above, below = descent[face], gain[face * plane :], gain[(face + 1) * plane :]
        per_flow = seconds * warmer_below[face]
        for n in range(plane):
            above[n] -= per_flow * min(np.float64(flow[n]), 0.0)
            below[n] -= per_flow * max(np.float64(flow[n]), 0.0)
