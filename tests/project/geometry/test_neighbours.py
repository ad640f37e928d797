import numpy as np
import pytest
from scipy.spatial import KDTree

from gshp_designer.project.geometry.neighbours import nearest, pairs_within, spacings


@pytest.mark.parametrize("size", [1, 2, 40, 1100])
def test_neighbours_are_those_of_a_k_d_tree(size):
    random = np.random.default_rng(size)
    points = random.uniform(0, 100, (size, 2))
    places = random.uniform(0, 100, (2, size, 2))
    tree = KDTree(points)
    for count in (1, 3):
        distances, numbers = tree.query(places, range(1, count + 1))
        np.testing.assert_allclose(nearest(points, places, count)[0], distances)
        np.testing.assert_array_equal(nearest(points, places, count)[1], numbers)
    np.testing.assert_allclose(spacings(points), tree.query(points, 2)[0][:, 1])
    assert sorted(map(tuple, pairs_within(points, 12))) == sorted(tree.query_pairs(12))
