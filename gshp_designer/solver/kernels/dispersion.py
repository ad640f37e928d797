"""Mechanical dispersion: its tensor, and the heat that the tensor's cross terms move.

Arrays are as in `transport`. Those of `CrossDispersion`, the tensor, the slopes and the heat flows begin one level
above the flow of water and end one below it. The cross terms are a small correction, and take single precision.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints, Singles
from gshp_designer.solver.kernels.compiling import kernel, lean_kernel
from gshp_designer.solver.kernels.lanes import inlined
from gshp_designer.solver.kernels.transport import Index, at_faces, rises, unsigned

_X, _Y, _Z = range(3)
_LONGITUDINAL, _TRANSVERSE = range(2)  # the rows of the dispersivities
_OFF_DIAGONAL = 3  # the row of a tensor (xx, yy, zz, xy, yz, zx) that joins the first axis with the next
_NEXT_AXIS, _AXIS_AFTER = range(2)  # the second index of the cross coefficients


class CrossDispersion(NamedTuple):
    """The off-diagonal terms of dispersion at the faces."""

    first: int  # the cell at which the arrays begin
    coefficients: Singles  # [axis i, (the next axis j, the one after), face]: A·Dᵢⱼ in W·m/K
    per_metre: Singles  # [axis, face]: one over the distance between the centres


@kernel
def dispersion_tensor(
    flow: Singles, area: Floats, dispersivity: Singles, strides: Ints, first: int, last: int
) -> Singles:
    """Scheidegger's dispersion tensor at the cells' centres, in W/m·K.

        Dᵢⱼ = α_T·|F|·δᵢⱼ + (α_L − α_T)·Fᵢ·Fⱼ/|F|,    F = C_w·v, the mean of a cell's two faces.

    `flow` (W/K) and `area` (m²) are [axis, face], and `dispersivity` is [(α_L, α_T), cell] in m. The water moves from
    `first` to `last`. Returns [(xx, yy, zz, xy, yz, zx), cell].
    """
    x, y, z = unsigned(strides)
    tensor = np.zeros((6, last - first + 2 * strides[_Z]), np.float32)
    for i in range(np.uint64(last - first)):
        n = np.uint64(first) + i
        f_x = _mean_flux(flow, area, _X, n, x)
        f_y = _mean_flux(flow, area, _Y, n, y)
        f_z = _mean_flux(flow, area, _Z, n, z)
        magnitude = np.sqrt(f_x * f_x + f_y * f_y + f_z * f_z)
        across = dispersivity[_TRANSVERSE, n] * magnitude
        lengthwise = (np.float64(dispersivity[_LONGITUDINAL, n]) - dispersivity[_TRANSVERSE, n]) / max(magnitude, 1e-30)
        tensor[_X, i + z] = across + lengthwise * f_x * f_x
        tensor[_Y, i + z] = across + lengthwise * f_y * f_y
        tensor[_Z, i + z] = across + lengthwise * f_z * f_z
        tensor[_OFF_DIAGONAL + _X, i + z] = lengthwise * f_x * f_y
        tensor[_OFF_DIAGONAL + _Y, i + z] = lengthwise * f_y * f_z
        tensor[_OFF_DIAGONAL + _Z, i + z] = lengthwise * f_z * f_x
    return tensor


@inlined
def _mean_flux(flow: Singles, area: Floats, axis: int, n: Index, stride: Index) -> float:
    """F along an `axis` in cell `n`. A boundary cell may have no area, and has no dispersivity."""
    behind, ahead = at_faces(flow, axis, n, stride)
    return 0.5 * (behind + ahead) / max(area[axis, n], 1e-12)


@lean_kernel
def add_dispersion_to_faces(
    tensor: Singles, area: Floats, strides: Ints, conductance: Singles, cross: CrossDispersion
) -> None:
    """Add the diagonal of a `dispersion_tensor` to the faces' `conductance`, and write the rest into `cross`.

    A face takes the harmonic mean of its two cells' Dᵢᵢ, so that dispersion does not reach into still ground. Its Dᵢⱼ
    is their arithmetic mean, lowered by the ratio of the harmonic to the arithmetic mean of Dᵢᵢ. `area` and
    `conductance` are [axis, face] over all cells.
    """
    plane = strides[_Z]
    for axis in range(3):
        stride = np.uint64(strides[axis])
        diagonal = tensor[axis]
        with_next = tensor[_OFF_DIAGONAL + axis]
        with_after = tensor[_OFF_DIAGONAL + (axis + 2) % 3]
        for m in range(np.uint64(plane), np.uint64(tensor.shape[1] - plane)):
            n = m + np.uint64(cross.first)
            behind, ahead = np.float64(diagonal[m]), np.float64(diagonal[m + stride])
            weight = area[axis, n] * 2 * max(behind, 0.0) * max(ahead, 0.0) / max((behind + ahead) ** 2, 1e-100)
            conductance[axis, n] += weight * (behind + ahead) * cross.per_metre[axis, m]
            cross.coefficients[axis, _NEXT_AXIS, m] = weight * (with_next[m] + with_next[m + stride])
            cross.coefficients[axis, _AXIS_AFTER, m] = weight * (with_after[m] + with_after[m + stride])


@lean_kernel
def cross_flows(temperature: Floats, strides: Ints, cross: CrossDispersion, slopes: Singles, flows: Singles) -> None:
    """Write the rest of dispersion into `flows` [axis i, face]: A·Σ Dᵢⱼ·∂T/∂xⱼ in W against i, from the other axes j.

    A cell's slope is the limited mean of those at its two faces, and a face takes the limited mean of its two cells'
    slopes (Sharma and Hammett 2007). `slopes` [axis, cell] is a workspace. Both keep zeros in their outer levels.
    """
    x, y, z = unsigned(strides)
    plane = strides[_Z]
    last = slopes.shape[1] - plane
    here = temperature[cross.first :]
    for level in range(0, last, plane):
        below = level + plane
        for n in range(np.uint64(below), np.uint64(min(below + plane, last))):
            slopes[_X, n] = _slope(here, cross.per_metre, _X, n, x)
            slopes[_Y, n] = _slope(here, cross.per_metre, _Y, n, y)
            slopes[_Z, n] = _slope(here, cross.per_metre, _Z, n, z)
        for n in range(np.uint64(max(level, plane)), np.uint64(below)):
            flows[_X, n] = _cross_flow(slopes, cross.coefficients, _X, _Y, _Z, n, x)
            flows[_Y, n] = _cross_flow(slopes, cross.coefficients, _Y, _Z, _X, n, y)
            flows[_Z, n] = _cross_flow(slopes, cross.coefficients, _Z, _X, _Y, n, z)


@lean_kernel
def level_cross_flows(
    temperature: Floats, strides: Ints, cross: CrossDispersion, slopes: Singles, flows: Singles
) -> None:
    """`cross_flows` where no water moves along z, so that D_xy is the only cross term."""
    x, y, _ = unsigned(strides)
    plane = strides[_Z]
    here = temperature[cross.first :]
    vertical = flows[_Z]
    for n in range(len(vertical)):
        vertical[n] = 0
    for level in range(plane, slopes.shape[1] - plane, plane):
        for n in range(np.uint64(level), np.uint64(level + plane)):
            slopes[_X, n] = _slope(here, cross.per_metre, _X, n, x)
            slopes[_Y, n] = _slope(here, cross.per_metre, _Y, n, y)
        for n in range(np.uint64(level), np.uint64(level + plane)):
            flows[_X, n] = cross.coefficients[_X, _NEXT_AXIS, n] * _limited_mean(slopes[_Y, n], slopes[_Y, n + x])
            flows[_Y, n] = cross.coefficients[_Y, _AXIS_AFTER, n] * _limited_mean(slopes[_X, n], slopes[_X, n + y])


@lean_kernel
def add_cross_flows(gain: Floats, strides: Ints, flows: Singles, first: int, seconds: float) -> None:
    """Add the J that the `cross_flows` bring in a step to `gain`. Their arrays begin at the cell `first`."""
    x, y, z = unsigned(strides)
    gained = gain[first:]
    for n in range(z, np.uint64(flows.shape[1] - strides[_Z])):
        x_behind, x_ahead = at_faces(flows, _X, n, x)
        y_behind, y_ahead = at_faces(flows, _Y, n, y)
        z_behind, z_ahead = at_faces(flows, _Z, n, z)
        gained[n] += seconds * ((x_ahead - x_behind) + (y_ahead - y_behind) + (z_ahead - z_behind))


@inlined
def _slope(temperature: Floats, per_metre: Singles, axis: int, n: Index, stride: Index) -> np.float32:
    """The limited slope in K/m of cell `n` along an `axis`."""
    behind, ahead = rises(temperature, n, stride)
    return _limited_mean(np.float32(behind) * per_metre[axis, n - stride], np.float32(ahead) * per_metre[axis, n])


@inlined
def _cross_flow(
    slopes: Singles, coefficients: Singles, axis: int, next_axis: int, axis_after: int, n: Index, stride: Index
) -> np.float32:
    """A·Σ Dᵢⱼ·∂T/∂xⱼ in W, at the face ahead of cell `n` along an `axis`."""
    along_next = _limited_mean(slopes[next_axis, n], slopes[next_axis, n + stride])
    along_after = _limited_mean(slopes[axis_after, n], slopes[axis_after, n + stride])
    by_next_axis = coefficients[axis, _NEXT_AXIS, n] * along_next
    return np.float32(by_next_axis + coefficients[axis, _AXIS_AFTER, n] * along_after)


@inlined
def _limited_mean(one: np.float32, other: np.float32) -> np.float32:
    """The monotonised central mean of two slopes: at most twice the smaller, and zero if their signs differ."""
    highest = np.float32(2) * max(min(one, other), np.float32(0))
    lowest = np.float32(2) * min(max(one, other), np.float32(0))
    return min(max(np.float32(0.5) * (one + other), lowest), highest)
