"""Finite volumes for layered ground, and the exchange of values between the grid's cells and points.

A `disturbance` is the Kirchhoff temperature less the undisturbed ground's, in K. It is [level, y + 2, x + 2], with a
ring of boundary cells that stay at zero.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.solver.kernels.compiling import kernel

_WEST, _EAST, _SOUTH, _NORTH = range(4)  # the sides of the grid
_Y, _X = range(2)  # the indices of a stencil's first cell


class Stencil(NamedTuple):
    """The neighbour coefficients (Patankar 1980): W/m³ that a cell gains per kelvin by which a neighbour is warmer.

    They hold conduction and advection together.
    """

    west: Floats  # [level, x]
    east: Floats  # [level, x]
    south: Floats  # [level, y]
    north: Floats  # [level, y]
    above: Floats  # [level]; for the top level, that of the `Surface` holds instead
    below: Floats  # [level]


class Surface(NamedTuple):
    """The boundary above the top level. Arrays are [y + 2, x + 2]."""

    coefficient: Floats  # W/m³K, as in `Stencil`
    disturbance: Floats  # K


@kernel
def step_layered(
    disturbance: Floats,
    solution: Floats,
    source: Floats,
    stencil: Stencil,
    surface: Surface,
    inertia: Floats,
    relaxation: Floats,
) -> None:
    """One time step, explicit along x and y and implicit along z. Changes `disturbance`, and overwrites `solution`.

    With the `disturbance` u, the coefficients a of the `stencil` and the `source` S (W/m³), the `solution` u* obeys

        C/Δt·(u* − u) = Σ_x,y a·(u_neighbour − u) + Σ_z a·(u*_neighbour − u*) + S,

    with the `surface` above the top and u* = 0 below the bottom. `inertia` [level] is C/Δt in W/m³K. The columns are
    solved side by side with the Thomas algorithm. It eliminates upward, so that only the last pivot varies in plan.
    Then u moves by `relaxation` [level] of the way to u*, which lets a level with ice take its step with a smaller
    heat capacity than its own.
    """
    levels, rows, columns = disturbance.shape
    from_above = np.zeros(levels + 1)  # after the elimination, u*[k] = solution[k] + from_above[k]·u*[k − 1]
    diagonal = 0.0
    for k in range(levels - 1, -1, -1):
        diagonal = inertia[k] + stencil.below[k] * (1 - from_above[k + 1])  # without the level above
        pivot = 1 / (diagonal + stencil.above[k]) if k else 1.0
        from_above[k] = stencil.above[k] * pivot
        west = stencil.west[k]
        east = stencil.east[k]
        u = disturbance[k]
        level_source = source[k]
        solved = solution[k]
        # The bottom has no level below, and weighs another array with zero.
        lower, from_below = (solution[k + 1], stencil.below[k]) if k < levels - 1 else (level_source, 0.0)
        for j in range(1, rows - 1):
            south = stencil.south[k, j - 1]
            north = stencil.north[k, j - 1]
            centre = inertia[k] - south - north
            for i in range(columns - 2):
                here = u[j, i + 1]
                heat = centre * here + south * u[j - 1, i + 1] + north * u[j + 1, i + 1]
                heat += west[i] * (u[j, i] - here) + east[i] * (u[j, i + 2] - here)
                solved[j, i + 1] = (heat + level_source[j, i + 1] + from_below * lower[j, i + 1]) * pivot

    old = disturbance[0].ravel()
    new = solution[0].ravel()
    coefficient = surface.coefficient.ravel()
    boundary = surface.disturbance.ravel()
    share = relaxation[0]
    for n in range(len(old)):
        new[n] = (new[n] + coefficient[n] * boundary[n]) / (diagonal + coefficient[n])
        old[n] += share * (new[n] - old[n])
    for k in range(1, levels):
        old = disturbance[k].ravel()
        new = solution[k].ravel()
        upper = solution[k - 1].ravel()
        weight = from_above[k]
        share = relaxation[k]
        for n in range(len(old)):
            new[n] += weight * upper[n]
            old[n] += share * (new[n] - old[n])


@kernel
def spread_change(disturbance: Floats, before: Floats, cells: Ints, behind: Floats, ahead: Floats) -> None:
    """Make a step implicit along the second axis, in some of its `cells`. Changes `disturbance`.

    `before` is `disturbance[:, cells]` as it was before the step. The step's change δ there is replaced by the δ′ of

        δ′ − behind·(δ′_behind − δ′) − ahead·(δ′_ahead − δ′) = δ.

    `behind` and `ahead` [level, cell] are a·Δt/C towards the previous and the next of the `cells`. They are zero where
    that is no neighbour.
    """
    levels, count, width = before.shape
    from_ahead = np.empty(count)  # after the elimination, δ′[n] = change[n] + from_ahead[n]·δ′[n + 1]
    change = np.zeros((count + 2, width))  # with a line of zeros at each end
    for k in range(levels):
        for n in range(count):
            from_behind = behind[k, n]
            eliminated = from_behind * from_ahead[n - 1] if n else 0.0
            pivot = 1 / (1 + from_behind + ahead[k, n] - eliminated)
            from_ahead[n] = ahead[k, n] * pivot
            cell = np.uint64(cells[n])
            for i in range(width):
                change[n + 1, i] = (disturbance[k, cell, i] - before[k, n, i] + from_behind * change[n, i]) * pivot
        for n in range(count - 1, -1, -1):
            weight = from_ahead[n]
            cell = np.uint64(cells[n])
            for i in range(width):
                change[n + 1, i] += weight * change[n + 2, i]
                disturbance[k, cell, i] = before[k, n, i] + change[n + 1, i]


@kernel
def side_heat_loss(disturbance: Floats, outward: Floats, widths_x: Floats, widths_y: Floats) -> float:
    """The heat flow in W that leaves the grid through its four sides.

    `outward` [level, (west, east, south, north)] is the loss per metre of a side and per kelvin of the cell beside
    it, W/m·K. `widths_x` [x] and `widths_y` [y] are those of the cells, in m.
    """
    levels, rows, columns = disturbance.shape
    u = disturbance
    loss = 0.0
    for k in range(levels):
        for j in range(1, rows - 1):
            loss += widths_y[j - 1] * (outward[k, _WEST] * u[k, j, 1] + outward[k, _EAST] * u[k, j, columns - 2])
        for i in range(1, columns - 1):
            loss += widths_x[i - 1] * (outward[k, _SOUTH] * u[k, 1, i] + outward[k, _NORTH] * u[k, rows - 2, i])
    return loss


@kernel
def gather(values: Floats, first: Ints, weights: Floats) -> Floats:
    """Interpolate the cells' `values` [level, y + 2, x + 2] to points. Returns [level, point].

    Each point is the sum over a block of cells with the `weights` [level, point, y, x]. `first` [level, point, (y, x)]
    is the block's first cell, not counting the boundary ring. Both may have one level that serves for all.
    """
    planes, points, rows, columns = weights.shape
    sums = np.empty((values.shape[0], points))
    for k in range(values.shape[0]):
        corner = first[min(k, planes - 1)]
        weight = weights[min(k, planes - 1)]
        for p in range(points):
            y = np.uint64(corner[p, _Y] + 1)
            x = np.uint64(corner[p, _X] + 1)
            total = 0.0
            for j in range(rows):
                for i in range(columns):
                    total += weight[p, j, i] * values[k, y + np.uint64(j), x + np.uint64(i)]
            sums[k, p] = total
    return sums


@kernel
def scatter(values: Floats, first: Ints, weights: Floats, amounts: Floats) -> None:
    """Add the points' `amounts` [level, point] to the cells' `values`: the transpose of `gather`, for 3 × 3 blocks."""
    for k in range(values.shape[0]):
        corner = first[min(k, len(first) - 1)]
        weight = weights[min(k, len(first) - 1)]
        for p in range(len(weight)):
            y = np.uint64(corner[p, _Y] + 1)
            x = np.uint64(corner[p, _X] + 1)
            amount = amounts[k, p]
            for j in range(3):
                for i in range(3):
                    values[k, y + np.uint64(j), x + np.uint64(i)] += weight[p, j, i] * amount
