"""Which points of a plan lie near each other. Points are [point, (x, y)].

Up to a large borefield, comparing all pairs is quicker than importing SciPy for its k-d tree.
"""

import numpy as np

from gshp_designer.arrays import Floats, Ints

_MAX_PAIRS_COMPARED = 1_000_000


def nearest(points: Floats, places: Floats, count: int = 1) -> tuple[Floats, Ints]:
    """The distances and the numbers [..., rank] of the `count` `points` nearest to each of `places` [..., (x, y)].

    The nearest comes first. Where there are too few points, the distance is infinite and the number is `len(points)`.
    """
    if len(points) * places.size // 2 > _MAX_PAIRS_COMPARED:
        from scipy.spatial import KDTree

        distances, numbers = KDTree(points).query(places, range(1, count + 1))
        return distances, numbers
    missing = np.full((max(count - len(points), 0), 2), np.inf)
    squares = _squared_distances(np.vstack([points, missing]), places)
    numbers = squares.argmin(axis=-1, keepdims=True) if count == 1 else squares.argsort(kind="stable")[..., :count]
    return np.sqrt(np.take_along_axis(squares, numbers, axis=-1)), np.minimum(numbers, len(points))


def spacings(points: Floats) -> Floats:
    """The distance from each point to the nearest other one. It is infinite for a single point."""
    return nearest(points, points, 2)[0][:, 1]


def pairs_within(points: Floats, distance: float) -> Ints:
    """The numbers [pair, 2] of the points that are at most `distance` apart, each pair once."""
    if len(points) ** 2 > _MAX_PAIRS_COMPARED:
        from scipy.spatial import KDTree

        return np.asarray(KDTree(points).query_pairs(distance, output_type="ndarray"))
    return np.argwhere(np.triu(_squared_distances(points, points) <= distance**2, 1))


def _squared_distances(points: Floats, places: Floats) -> Floats:
    """As [..., point], from each of `places` [..., (x, y)]."""
    return np.asarray((places[..., :1] - points[:, 0]) ** 2 + (places[..., 1:] - points[:, 1]) ** 2)
