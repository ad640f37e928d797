"""The size of a thermal plume: where the groundwater differs from its natural temperature by 1 K or more."""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats

PLUME_THRESHOLD = 1.0
"""The change of temperature in K at a plume's outline."""


class PlumeSize(NamedTuple):
    """A plume in plan."""

    length: float  # m
    width: float  # m
    area: float  # m²


def measure_plume(centres: Floats, areas: Floats, change: Floats, origins: Floats, downstream: Floats) -> PlumeSize:
    """The size of the region in which `change`, in K [y, x], reaches the threshold.

    `centres` [y, x, 2] and `areas` [y, x] are the cells' in plan.
    `origins` [point, 2] are the injection wells, and `downstream` is a unit vector, or zero in still water. The length
    runs downstream from the last origin that the plume has passed, or in still water outward from the nearest. Without
    origins it is the plume's own extent.
    """
    excess = change - PLUME_THRESHOLD
    inside = excess >= 0
    if not inside.any():
        return PlumeSize(0.0, 0.0, 0.0)
    area = float(areas[inside].sum())
    points = _plume_points(centres, excess)
    if downstream.any():
        along, across = (points @ [[downstream[0], -downstream[1]], [downstream[1], downstream[0]]]).T
        passed = [origin for origin in origins @ downstream if origin <= along.max()]
        return PlumeSize(float(along.max() - max(passed, default=along.min())), float(np.ptp(across)), area)
    extents = np.ptp(points, axis=0)
    length = np.linalg.norm(points[:, None] - origins, axis=2).min(axis=1).max() if len(origins) else extents.max()
    return PlumeSize(float(length), float(extents.min()), area)


def _plume_points(centres: Floats, excess: Floats) -> Floats:
    """The cells' `centres` [point, 2] where `excess` is not negative, and its zeros between neighbouring centres."""
    inside = excess >= 0
    points = centres.reshape(-1, 2)
    values = excess.ravel()
    parts = [points[np.flatnonzero(inside)]]
    crossed_along_x = np.diff(inside, axis=1, append=inside[:, -1:])
    for stride, crossed in ((inside.shape[1], np.diff(inside, axis=0)), (1, crossed_along_x)):
        behind = np.flatnonzero(crossed)
        ahead = behind + stride
        share = values[behind] / (values[behind] - values[ahead])
        parts.append(points[behind] + share[:, None] * (points[ahead] - points[behind]))
    return np.concatenate(parts)
