"""The ice radius: how far the melting-point isotherm lies from the nearest running borehole.

It is found on the nested grid of one level, and on the boundary between two rocks. Temperatures are Kirchhoff
temperatures in °C, which equal the true ones at and above the melting point.
"""

import math
from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints, Singles
from gshp_designer.solver.kernels.compiling import inner, lean_kernel
from gshp_designer.solver.kernels.tables import interval_of, on_interval

_X, _Y = range(2)

_RAY_GROWTH = 1.06  # the ratio of one radius to the one before, on the way out along a ray
_CELLS_BEHIND = 5  # the maximum number of cells over which the frozen share is followed back from a front
_FROZEN_THROUGH = 0.9  # the share at which that ends


class NearestBorehole(NamedTuple):
    """The nearest running borehole of each cell of the nested grid. Arrays are [y, x]."""

    distance: Floats  # m from the cell's centre to that borehole's axis
    max_distance: Floats  # the same, or that of its furthest corner if no cell beside it lies further out
    reach: Singles  # m that no isotherm found from this cell exceeds; 0 where that borehole is a neighbour's
    at_own_wall: Bools  # whether the cell lies on the wall of a borehole of the project's own borefield


class FreezingCurves(NamedTuple):
    """The freezing curves of the nested grid's cells."""

    rock: Ints  # [y, x]
    melting_point: Singles  # [y, x], °C
    kirchhoff_temperature: Floats  # [rock, knot], °C
    frozen_share: Floats  # [rock, knot]: of the water that can freeze, 0 to 1
    width: Floats  # [rock], K: the integral of the unfrozen share over the temperature, below the melting point


@lean_kernel
def own_ice_radius(
    temperature: Singles, curves: FreezingCurves, nearest: NearestBorehole, own_ice: Bools, queue: Ints
) -> float:
    """The maximum distance (m) of the borefield's own ice from the nearest axis, on the nested grid.

    A frozen cell is own ice if frozen cells join it to an own wall, or to what was own ice before. It counts only where
    the nearest borehole is an own one. `temperature` and `own_ice` are [y, x]. A flood fill updates `own_ice`, and
    `queue` [y·x] is its workspace.
    """
    _spread_own_ice(temperature, curves.melting_point, nearest.at_own_wall, own_ice, queue)
    rows, columns = temperature.shape
    radius = 0.0
    for j in range(1, rows - 1):
        known = np.float32(radius)
        may_be_further = False
        for i in range(columns):
            may_be_further |= own_ice[j, i] & (nearest.reach[j, i] > known)
        for i in range(columns if may_be_further else 0):
            if not own_ice[j, i] & (nearest.reach[j, i] > radius):
                continue
            is_enclosed = True  # by frozen cells
            for y, x in ((j - 1, i), (j + 1, i), (j, i - 1), (j, i + 1)):
                is_enclosed &= temperature[y, x] < curves.melting_point[y, x]
            distance = (
                nearest.max_distance[j, i] if is_enclosed else _front_distance(temperature, curves, nearest, j, i)
            )
            radius = max(radius, distance)
    return radius


@inner
def _spread_own_ice(temperature: Singles, melting_point: Singles, at_wall: Bools, own_ice: Bools, queue: Ints) -> None:
    """Take the thawed cells out of the `own_ice`, and flood the frozen ones beside it. The outermost never join."""
    rows, columns = temperature.shape
    for j in range(1, rows - 1):
        for n in range(columns - 2):
            i = n + 1
            own_ice[j, i] = (own_ice[j, i] | at_wall[j, i]) & (temperature[j, i] < melting_point[j, i])
    queued = 0
    for j in range(1, rows - 1):
        has_other_ice = False
        for i in range(columns):
            has_other_ice |= (temperature[j, i] < melting_point[j, i]) > own_ice[j, i]
        for n in range(columns - 2 if has_other_ice else 0):
            i = n + 1
            is_other_ice = (temperature[j, i] < melting_point[j, i]) > own_ice[j, i]
            if is_other_ice and own_ice[j - 1, i] | own_ice[j + 1, i] | own_ice[j, n] | own_ice[j, i + 1]:
                own_ice[j, i] = True
                queue[queued] = j * columns + i
                queued += 1
    while queued:
        queued -= 1
        j, i = divmod(queue[queued], columns)
        for y, x in ((j - 1, i), (j + 1, i), (j, i - 1), (j, i + 1)):
            is_inside = (0 < y < rows - 1) & (0 < x < columns - 1)
            if is_inside & ((temperature[y, x] < melting_point[y, x]) > own_ice[y, x]):
                own_ice[y, x] = True
                queue[queued] = y * columns + x
                queued += 1


@inner
def _front_distance(temperature: Singles, curves: FreezingCurves, nearest: NearestBorehole, j: int, i: int) -> float:
    """The distance (m) from the nearest axis to the isotherm between a frozen cell and its warmest neighbour.

    Where the freezing curve spans several cells, the temperature is interpolated. A sharper curve pins a cell to the
    melting point as soon as its edge freezes. Then the frozen shares tell where a sharp front with the same ice would
    stand. In a travelling wave on an exponential curve, the isotherm leads that front by the curve's width over the
    logarithmic mean of the gradients before and behind it. The nearer of the two estimates counts.
    """
    cell_rock = curves.rock[j, i]
    here = temperature[j, i]
    warmest = here
    outward = 0.0  # m by which the warmest neighbour lies further from the axis
    back_y, back_x = 0, 0  # the direction away from that neighbour
    for y, x in ((j - 1, i), (j + 1, i), (j, i - 1), (j, i + 1)):
        if temperature[y, x] > warmest:
            warmest = temperature[y, x]
            back_y, back_x = j - y, i - x
            outward = nearest.distance[y, x] - nearest.distance[j, i]
    if warmest < curves.melting_point[j, i]:  # the ice ends at a rock that does not freeze
        return float(max(nearest.max_distance[j, i], nearest.distance[j, i] + outward / 2))
    knots = curves.kirchhoff_temperature[cell_rock]
    rise = warmest - here  # K per cell, before the front
    sharp_front = 0.5  # in cells from this one's centre
    previous = warmest
    steepest = 0.0  # K per cell
    for n in range(_CELLS_BEHIND):
        y, x = j + n * back_y, i + n * back_x
        if not (0 <= y < temperature.shape[0] and 0 <= x < temperature.shape[1]) or temperature[y, x] >= previous:
            break
        value = temperature[y, x]
        frozen = on_interval(knots, curves.frozen_share[cell_rock], interval_of(knots, value), value)
        sharp_front -= 1 - frozen
        steepest = max(steepest, previous - value)
        previous = value
        if frozen > _FROZEN_THROUGH and n:
            break
    gradient_ratio = max(steepest / rise, 1.001)
    lead = curves.width[cell_rock] * math.log(gradient_ratio) / (rise * (gradient_ratio - 1))
    fraction = min((curves.melting_point[j, i] - here) / rise, max(sharp_front + lead, -1.0))
    return float(nearest.distance[j, i] + fraction * outward)


class LevelTemperature(NamedTuple):
    """The temperature in one level: undisturbed value + the grid's smooth part + the boreholes' local parts."""

    x_edges: Floats  # m
    y_edges: Floats
    disturbance: Floats  # [y + 2, x + 2], K
    undisturbed: float  # °C
    axes: Floats  # [borehole, (x, y)], m
    radii: Floats  # [borehole, shell], m
    local: Floats  # [shell, borehole], K
    near: Ints  # [borehole, n]: the boreholes whose local parts may reach the ground that is nearest to this one
    local_radius: float  # m beyond which a local part is left out


@inner
def _spline_weights(edges: Floats, position: float) -> tuple[int, tuple[float, float, float]]:
    """The first of three cells, counting the boundary ring, and their quadratic B-spline weights at a `position`."""
    cell = interval_of(edges, position)
    inside = min(max((position - edges[cell]) / (edges[cell + 1] - edges[cell]), 0.0), 1.0)
    return cell, ((1 - inside) ** 2 / 2, 0.75 - (inside - 0.5) ** 2, inside**2 / 2)


@inner
def _temperature_at(level: LevelTemperature, nearest: int, x: float, y: float) -> float:
    """°C at a point, whose `nearest` borehole is given. A local part is linear in the radius between its shells."""
    column, along_x = _spline_weights(level.x_edges, x)
    row, along_y = _spline_weights(level.y_edges, y)
    total = level.undisturbed
    for j in range(3):
        for i in range(3):
            total += along_y[j] * along_x[i] * level.disturbance[row + j, column + i]
    for borehole in level.near[nearest]:
        squared = (x - level.axes[borehole, _X]) ** 2 + (y - level.axes[borehole, _Y]) ** 2
        if squared < level.local_radius**2:
            radii = level.radii[borehole]
            distance = max(math.sqrt(squared), radii[0])
            shell = interval_of(radii, distance)
            total += on_interval(radii, level.local[:, borehole], shell, distance)
    return total


@lean_kernel
def ice_radius_on_boundary(
    upper: LevelTemperature,
    lower: LevelTemperature,
    boreholes: Ints,
    upper_weight: Floats,
    melting_point: Floats,
    rays: Floats,
    limits: Floats,
    known_radius: float,
) -> float:
    """How far (m) ice reaches from the `boreholes` on the boundary between two levels, or the `known_radius` if more.

    The boundary's temperature is (k₁·T₁ + k₂·T₂)/(k₁ + k₂), which is exact for steady line sources in two half-spaces.
    `upper_weight` is k₁/(k₁ + k₂); it and the `melting_point` are [borehole]. The search goes outward along the `rays`
    [ray, (x, y)], which are unit vectors. `limits` [borehole, ray] are the m at which another borehole becomes the
    nearest.
    """
    max_radius = known_radius
    for borehole in boreholes:
        weight = upper_weight[borehole]
        for ray in range(len(rays)):
            radius = max(max_radius, upper.radii[borehole, 0])
            limit = limits[borehole, ray]
            frozen_radius = 0.0  # the last at which the ground was frozen
            undercooling = 0.0  # K below the melting point there
            while frozen_radius < radius <= limit:
                x, y = radius * rays[ray, _X], radius * rays[ray, _Y]
                above = _temperature_at(upper, borehole, upper.axes[borehole, _X] + x, upper.axes[borehole, _Y] + y)
                below = _temperature_at(lower, borehole, lower.axes[borehole, _X] + x, lower.axes[borehole, _Y] + y)
                above_melting = weight * above + (1 - weight) * below - melting_point[borehole]
                if above_melting >= 0:
                    if frozen_radius:
                        frozen_radius += (radius - frozen_radius) * undercooling / (undercooling + above_melting)
                    break
                frozen_radius = radius
                undercooling = -above_melting
                radius = min(radius * _RAY_GROWTH, limit)
            max_radius = max(max_radius, frozen_radius)
    return max_radius
