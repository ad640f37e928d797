"""The ice radius against connected components, splines, a root finder and fronts whose place is known."""

import numpy as np
import pytest
from scipy import ndimage
from scipy.interpolate import BSpline
from scipy.optimize import brentq

from gshp_designer.solver.ice.lattice import sample_level
from gshp_designer.solver.kernels import isotherms
from tests.solver.kernels.checking import centres, checks, stretched_edges

SOIL, ROCK = range(2)


def curves(freezing_range, rock):
    """A soil that freezes evenly within so many K below 0 °C, and a rock that never does."""
    knots = np.array([[-1e3, -freezing_range, 0, 1e3]] * 2)
    frozen = np.array([[1.0, 1, 0, 0], [0, 0, 0, 0]])
    melting_point = np.array([0, -1e9], np.float32)[rock]
    return isotherms.FreezingCurves(rock, melting_point, knots, frozen, np.array([freezing_range / 2, 0]))


def ice_radius(temperature, distance, freezing_range, rock=None, is_own=True, own_ice=None):
    """The wall is at the cell [2, 1], and each cell's furthest corner lies 1 cm beyond its centre."""
    at_wall = np.zeros(temperature.shape, bool)
    at_wall[2, 1] = True
    reach = is_own * ndimage.maximum_filter(distance + 0.01, 3)
    nearest = isotherms.NearestBorehole(distance, distance + 0.01, reach.astype(np.float32), at_wall)
    rock = np.full(temperature.shape, SOIL) if rock is None else rock
    own_ice = np.zeros_like(at_wall) if own_ice is None else own_ice
    queue = np.empty(temperature.size, np.int64)
    single = temperature.astype(np.float32)
    return isotherms.own_ice_radius(single, curves(freezing_range, rock), nearest, own_ice, queue)


def along_x(values):
    """Five like rows."""
    return np.tile(np.asarray(values), (5, 1))


@checks(isotherms, "own_ice_radius", "_spread_own_ice")
def test_own_ice_is_what_is_connected_to_a_wall_or_to_earlier_own_ice():
    rng = np.random.default_rng(1)
    temperature = rng.normal(0.1, 1, (11, 17))
    temperature[2, 1] = -1
    rock = (rng.random(temperature.shape) < 0.1).astype(int)
    rock[2, 1] = SOIL
    own_ice = np.pad(rng.random((9, 15)) < 0.06, 1)
    frozen = np.pad(((temperature < 0) & (rock == SOIL))[1:-1, 1:-1], 1)
    labels, count = ndimage.label(frozen)
    seeded = {labels[2, 1], *labels[own_ice & frozen]}
    assert 1 < len(seeded) < count

    ice_radius(temperature, rng.random(temperature.shape), 1.0, rock, own_ice=own_ice)
    assert np.array_equal(own_ice, np.isin(labels, list(seeded)))


@checks(isotherms, "_front_distance")
def test_under_a_broad_freezing_curve_the_isotherm_is_interpolated():
    x, y = np.meshgrid(centres(stretched_edges(13, 0.08, 1.1)), centres(stretched_edges(9, 0.1, 1.15)))
    distance = np.hypot(x - x[2, 1], y - y[2, 1])
    assert ice_radius(2 * (distance - 0.63), distance, 20.0) == pytest.approx(0.63)


@pytest.mark.parametrize("frozen_share", [0.2, 0.7])
def test_under_a_sharp_freezing_curve_the_front_stands_where_the_ice_ends(frozen_share):
    """The cell from 0.4 to 0.5 m is pinned to the melting point, with 0.8 K a cell behind it and 0.4 K before it."""
    freezing_range = 0.01
    temperature = np.array([-3.2, -2.4, -1.6, -0.8, 0, 0.4, 0.8, 1.2]) - frozen_share * freezing_range
    distance = 0.05 + 0.1 * np.arange(8)
    logarithmic_mean = (0.8 - 0.4) / np.log(0.8 / 0.4)
    by_ice = 0.4 + 0.1 * (frozen_share + freezing_range / 2 / logarithmic_mean)
    by_temperature = np.interp(0, temperature, distance)
    radius = ice_radius(along_x(temperature), along_x(distance), freezing_range)
    assert radius == pytest.approx(min(by_ice, by_temperature))


def test_ice_ends_at_a_rock_that_does_not_freeze_and_at_a_neighbours_ground():
    distance = along_x(0.05 + 0.1 * np.arange(8))
    temperature = distance - 5
    assert ice_radius(temperature, distance, 1.0, rock=np.where(distance > 0.4, ROCK, SOIL)) == pytest.approx(0.4)
    assert ice_radius(temperature, distance, 1.0, is_own=distance < 0.3) == pytest.approx(0.26)


def make_level(rng, undisturbed, strength):
    """Three boreholes with logarithmic local parts, of which the first and the last are not near each other."""
    radii = np.geomspace([0.06, 0.08, 0.1], 5, 11, axis=1).copy()
    return isotherms.LevelTemperature(
        x_edges=stretched_edges(7, 0.8, 1.2),
        y_edges=stretched_edges(5, 1.5, 0.9),
        disturbance=0.3 * rng.normal(size=(7, 9)),
        undisturbed=undisturbed,
        axes=np.array([[2.5, 3.0], [5.0, 2.4], [7.0, 3.6]]),
        radii=radii,
        local=(strength * np.log(radii / 5) * [[1], [0.7], [1.2]]).T.copy(),
        near=np.array([[0, 1], [1, 2], [2, 1]]),
        local_radius=4.0,
    )


def temperature_at(level, nearest, point):
    """The grid's part is a quadratic B-spline over the cells' indices."""
    along = []
    for position, edges in zip(point, (level.x_edges, level.y_edges), strict=True):
        index = np.interp(position, edges, range(len(edges)))
        along.append(BSpline.design_matrix([index], np.arange(-2.0, len(edges) + 2), 2).toarray()[0])
    total = level.undisturbed + along[1] @ level.disturbance @ along[0]
    for borehole in level.near[nearest]:
        distance = np.linalg.norm(point - level.axes[borehole])
        if distance < level.local_radius:
            total += np.interp(distance, level.radii[borehole], level.local[:, borehole])
    return total


@checks(isotherms, "_temperature_at", "_spline_weights")
def test_a_level_is_sampled_as_a_spline_plus_the_local_parts():
    rng = np.random.default_rng(2)
    level = make_level(rng, 4.0, 2.0)
    x = np.sort(np.append(rng.uniform(-1, 11, 7), 2.52))
    y = np.sort(np.append(rng.uniform(-1, 7, 5), 3.01))  # one point lies inside a borehole
    points = np.dstack(np.meshgrid(x, y)).reshape(-1, 2)
    nearest = np.linalg.norm(points[:, None] - level.axes, axis=2).argmin(axis=1)
    for borehole, point in zip(nearest, points, strict=True):
        assert isotherms._temperature_at(level, borehole, *point) == pytest.approx(
            temperature_at(level, borehole, point)
        )

    with_all = level._replace(near=np.array([[0, 1, 2]]))
    assert sample_level(level, x, y).ravel() == pytest.approx([temperature_at(with_all, 0, point) for point in points])


@checks(isotherms, "ice_radius_on_boundary")
def test_the_ice_on_a_boundary_reaches_the_root_of_the_weighted_mean():
    rng = np.random.default_rng(3)
    upper, lower = make_level(rng, 4.0, 1.5), make_level(rng, 5.0, 2.5)
    boreholes = np.array([2, 0])
    weight = np.array([0.3, 0.5, 0.65])
    melting_point = np.array([-0.2, 0.0, -0.5])
    angles = np.linspace(0, 2 * np.pi, 5, endpoint=False)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])

    def above_melting(radius, borehole, ray):
        sides = [temperature_at(level, borehole, level.axes[borehole] + radius * ray) for level in (upper, lower)]
        return np.average(sides, weights=[weight[borehole], 1 - weight[borehole]]) - melting_point[borehole]

    def found(boreholes, limit, known_radius):
        limits = np.full((3, len(rays)), limit)
        return isotherms.ice_radius_on_boundary(
            upper, lower, boreholes, weight, melting_point, rays, limits, known_radius
        )

    def first_root(borehole, ray):
        radii = np.linspace(0.1, 6, 30)
        thawed = next(radius for radius in radii if above_melting(radius, borehole, ray) > 0)
        return brentq(above_melting, thawed - 0.21, thawed, args=(borehole, ray))

    roots = [max(first_root(borehole, ray) for ray in rays) for borehole in boreholes]
    # The search interpolates between radii that are 6 % apart.
    assert found(boreholes, 6.0, 0.0) == pytest.approx(max(roots), rel=3e-3)
    assert [found(boreholes[n : n + 1], 6.0, 0.0) for n in range(2)] == pytest.approx(roots, rel=3e-3)
    assert found(boreholes, 0.4, 0.0) == 0.4
    assert found(boreholes, 6.0, 5.5) == 5.5
