"""The exchange of values between the grid's cells and points.

The cells' values are [level, y + 2, x + 2], with a ring of boundary cells around each level.
"""

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.solver.kernels.compiling import inner, kernel

_Y, _X = range(2)  # the indices of a stencil's first cell


@kernel
def gather(values: Floats, first: Ints, weights: Floats) -> Floats:
    """Interpolate the cells' `values` [level, y + 2, x + 2] to points. Returns [level, point].

    Each point is the sum over a block of cells with the `weights` [level, point, y, x]. `first` [level, point, (y, x)]
    is the block's first cell, not counting the boundary ring. Both may have one level that serves for all.
    `values` and `weights` must be contiguous.
    """
    planes, points, rows, columns = weights.shape
    levels, _, width = values.shape
    flat = values.reshape(levels, values.shape[1] * width)
    by_cell = weights.reshape(planes, points, rows * columns)
    offsets = np.empty(rows * columns, np.uint32)  # of a block's cells from its first, with the ring
    for n in range(len(offsets)):
        offsets[n] = (n // columns + 1) * width + n % columns + 1
    sums = np.empty((levels, points))

    # Levels with the same weights are summed four at a time, since a single sum has to wait for each addition.
    in_fours = levels // 4 * 4 if planes == 1 else 0
    for k in range(0, in_fours, 4):
        one, two, three, four = flat[k], flat[k + 1], flat[k + 2], flat[k + 3]
        for p in range(points):
            start = first[0, p, _Y] * width + first[0, p, _X]
            of_one = of_two = of_three = of_four = 0.0
            for n in range(len(offsets)):
                cell = np.uint64(start + offsets[n])
                of_one += by_cell[0, p, n] * one[cell]
                of_two += by_cell[0, p, n] * two[cell]
                of_three += by_cell[0, p, n] * three[cell]
                of_four += by_cell[0, p, n] * four[cell]
            sums[k, p], sums[k + 1, p], sums[k + 2, p], sums[k + 3, p] = of_one, of_two, of_three, of_four
    for k in range(in_fours, levels):
        plane = min(k, planes - 1)
        for p in range(points):
            start = first[plane, p, _Y] * width + first[plane, p, _X]
            total = 0.0
            for n in range(len(offsets)):
                total += by_cell[plane, p, n] * flat[k, np.uint64(start + offsets[n])]
            sums[k, p] = total
    return sums


@kernel
def scatter(values: Floats, first: Ints, weights: Floats, amounts: Floats) -> None:
    """Add the points' `amounts` [level, point] to the cells' `values`: the transpose of `gather`, for 3 × 3 blocks."""
    for k in range(len(values)):
        plane = min(k, len(first) - 1)
        scatter_in_level(values[k], first[plane], weights[plane], amounts[k], 1.0)


@inner
def scatter_in_level(values: Floats, first: Ints, weights: Floats, amounts: Floats, factor: float) -> None:
    """`scatter` the `amounts`, times a `factor`, in one level. The arrays have no axis of levels."""
    for p in range(len(amounts)):
        y = np.uint64(first[p, _Y] + 1)
        x = np.uint64(first[p, _X] + 1)
        amount = factor * amounts[p]
        for j in range(3):
            for i in range(3):
                values[y + np.uint64(j), x + np.uint64(i)] += weights[p, j, i] * amount
