"""One time step of heat through layered ground, by finite volumes.

A disturbance is the Kirchhoff temperature less the undisturbed ground's, in K. A level of it is [y + 2, x + 2], with a
ring of boundary cells that stay at zero.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.solver.kernels.cells import scatter_in_level
from gshp_designer.solver.kernels.compiling import inner, kernel, lean_kernel

_WEST, _EAST, _SOUTH, _NORTH = range(4)  # the sides of the grid


class Stencil(NamedTuple):
    """The neighbour coefficients (Patankar 1980): W/m³ that a cell gains per kelvin by which a neighbour is warmer.

    They hold conduction and advection together.
    """

    west: Floats  # [level, x]
    east: Floats  # [level, x]
    south: Floats  # [level, y]
    north: Floats  # [level, y]
    above: Floats  # [level]; for the top level, that of the `Boundaries` holds instead
    below: Floats  # [level]


class Boundaries(NamedTuple):
    """The grid's surface and its four sides."""

    to_surface: Floats  # [y + 2, x + 2], W/m³K as in `Stencil`
    at_surface: Floats  # [y + 2, x + 2], K
    outward: Floats  # [level, (west, east, south, north)]: W lost per metre of a side and per K of the cell beside it
    widths_x: Floats  # [x], m
    widths_y: Floats  # [y], m


class Sources(NamedTuple):
    """The W/m³ that enter cells: at points, as `cells.scatter` takes them, and across the faces between two levels."""

    first_level: int  # of the points' rows
    first: Ints  # [row or 1, point, (y, x)]
    weights: Floats  # [row or 1, point, 3, 3]
    power: Floats  # [row, point]
    contacts: Ints  # [contact]: the level above the face
    jumps: Floats  # [contact, y + 2, x + 2]: K that count on top of the level below the face, and draw heat upward


@lean_kernel
def step_layered(
    field: Floats,
    stencil: Stencil,
    boundaries: Boundaries,
    sources: Sources,
    inertia: Floats,
    from_above: Floats,
    minima: Floats,
) -> float:
    """One step, explicit along x and y and implicit along z. Returns the W that leave through the four sides.

    `field` is the disturbance u, followed by two spare levels, of which the last is zero. With the coefficients a of
    the `stencil` and the `sources` S, the new u′ obeys

        C/Δt·(u′ − u) = Σ_x,y a·(u_neighbour − u) + Σ_z a·(u′_neighbour − u′) + S,

    with u′ = 0 below the bottom. `inertia` [level] is C/Δt in W/m³K, and `from_above` [level] is a workspace.
    `minima` [level] gets each level's minimum of u′, which is at most the ring's zero.

    The columns are solved side by side with the Thomas algorithm. It eliminates upward, so that only the last pivot
    varies in plan, and leaves u′[k] = s[k] + from_above[k]·u′[k − 1]. The speed is that of the memory, so s[k] takes
    the place of u[k + 1], which has just been used for the last time.
    """
    levels = len(inertia)
    side_loss = 0.0
    diagonal = 0.0  # without the level above
    for k in range(levels - 1, -1, -1):
        diagonal = inertia[k] + stencil.below[k] * (1 - from_above[k + 1] if k < levels - 1 else 1.0)
        pivot = 1 / (diagonal + stencil.above[k]) if k else 1.0
        from_above[k] = stencil.above[k] * pivot
        _eliminate(field, stencil, k, inertia[k], pivot)
        _add_sources(field[k + 1], sources, stencil, k, pivot)
        side_loss += _side_loss(field[k], boundaries, k)

    _, rows, columns = field.shape
    for j in range(rows):
        for i in range(columns):
            to_surface = boundaries.to_surface[j, i]
            field[1, j, i] = (field[1, j, i] + to_surface * boundaries.at_surface[j, i]) / (diagonal + to_surface)
    flat = field.reshape(levels + 2, rows * columns)
    for k in range(levels):
        # The top level is solved already, and weighs another array with zero.
        upper, weight = (flat[k - 1], from_above[k]) if k else (flat[levels + 1], 0.0)
        minima[k] = _substitute(flat[k], flat[k + 1], weight, upper)
    return side_loss


@inner
def _eliminate(field: Floats, stencil: Stencil, k: int, inertia: float, pivot: float) -> None:
    """Write s[k] of `step_layered`, without the sources."""
    u = field[k]
    solved = field[k + 1]
    lower = field[k + 2]
    west = stencil.west[k]
    east = stencil.east[k]
    below = stencil.below[k]
    for j in range(stencil.south.shape[1]):
        south = stencil.south[k, j]
        north = stencil.north[k, j]
        centre = inertia - south - north
        for i in range(len(west)):
            here = u[j + 1, i + 1]
            heat = centre * here + south * u[j, i + 1] + north * u[j + 2, i + 1]
            heat += west[i] * (u[j + 1, i] - here) + east[i] * (u[j + 1, i + 2] - here)
            solved[j + 1, i + 1] = (heat + below * lower[j + 1, i + 1]) * pivot


@inner
def _substitute(new: Floats, solved: Floats, weight: float, upper: Floats) -> float:
    """Write `new` = `solved` + `weight`·`upper`. Returns its minimum, or zero if that is lower."""
    # As unsigned integers, negative numbers lie above the others, in the order of their magnitude. The maximum of
    # integers costs nothing here, whereas the minimum of floats would keep the loop from using vector instructions.
    max_bits = np.uint64(0)
    for n in range(len(new)):
        value = solved[n] + weight * upper[n]
        new[n] = value
        max_bits = max(max_bits, np.float64(value).view(np.uint64))
    return min(float(np.uint64(max_bits).view(np.float64)), 0.0)


@inner
def _add_sources(level: Floats, sources: Sources, stencil: Stencil, k: int, factor: float) -> None:
    """Add the `sources` of level `k`, times a `factor`, to the values of one `level`."""
    row = k - sources.first_level
    if 0 <= row < len(sources.power):
        plane = min(row, len(sources.first) - 1)
        scatter_in_level(level, sources.first[plane], sources.weights[plane], sources.power[row], factor)
    for contact in range(len(sources.contacts)):
        upper = sources.contacts[contact]
        if upper <= k <= upper + 1:
            weight = factor * (stencil.below[k] if k == upper else -stencil.above[k])
            for j in range(level.shape[0]):
                for i in range(level.shape[1]):
                    level[j, i] += weight * sources.jumps[contact, j, i]


@inner
def _side_loss(u: Floats, boundaries: Boundaries, k: int) -> float:
    """The W that leave level `k`, whose disturbance is `u`, through the four sides."""
    outward = boundaries.outward[k]
    last_y = len(boundaries.widths_y)
    last_x = len(boundaries.widths_x)
    loss = 0.0
    for j in range(last_y):
        loss += boundaries.widths_y[j] * (outward[_WEST] * u[j + 1, 1] + outward[_EAST] * u[j + 1, last_x])
    for i in range(last_x):
        loss += boundaries.widths_x[i] * (outward[_SOUTH] * u[1, i + 1] + outward[_NORTH] * u[last_y, i + 1])
    return loss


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
