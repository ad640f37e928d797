"""Boreholes as finite line sources in flowing groundwater, under a surface at rest.

A pulse of 1 J/m cools a parallel line at the horizontal offset r, in the mean along it and at the age t, by

    exp(−|r − u·t|²·s²)/(4πk·t) · Y/(2Hs),    s = 1/√(4αt).

That is the integrand of Claesson and Javed (2011), carried along at u: the Darcy velocity times the ratio of the
water's heat capacity to the ground's.
"""

import math
from collections.abc import Sequence

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.special import i0e
from gshp_designer.project.base.dates import YEAR
from gshp_designer.project.model import Project
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.project.site.placed import Borehole

_AGES = np.geomspace(60, 500 * YEAR, 100)  # s: the edges of the pulses
_DISTANCES = np.geomspace(0.01, 1e4, 100)  # m: the edges of the classes into which pairs of boreholes are sorted
_MAX_WALLS = 24  # over which a mean is taken

_erf = np.vectorize(math.erf, otypes=[float])


def finite_length_factor(length: float, buried_depth: float, s: Floats) -> Floats:
    """Y/(2Hs): the share of an infinite line's response that is left to one of `length` H at the `buried_depth` D.

    Y = 2·ierf(Hs) + 2·ierf((2D + H)s) − ierf(2(D + H)s) − ierf(2Ds), with s in 1/m.
    """
    y = (
        2 * _ierf(length * s)
        + 2 * _ierf((2 * buried_depth + length) * s)
        - _ierf(2 * (buried_depth + length) * s)
        - _ierf(2 * buried_depth * s)
    )
    return np.asarray(y / (2 * length * s))


def _ierf(x: Floats) -> Floats:
    """The integral of the error function from 0 to x: x·erf(x) − (1 − exp(−x²))/√π."""
    return np.asarray(x * _erf(x) + np.expm1(-(x**2)) / np.sqrt(np.pi))


def step_response(site: Project, walls: Sequence[Borehole], sources: Sequence[Borehole], times: Floats) -> Floats:
    """The mean cooling in K of the `walls` at `times` in s, after all `sources` have begun to extract 1 W/m.

    Every borehole counts as vertical, and as long as the mean of the `walls`. The response is the mean over all
    directions of flow. Each layer counts as if it filled the half space, and the layers act in parallel.
    """
    length = float(np.mean([borehole.length for borehole in walls]))
    top = float(np.mean([borehole.buried_depth for borehole in walls]))
    distances, counts = _sources_by_distance(walls, sources)
    ages = np.sqrt(_AGES[1:] * _AGES[:-1])
    shares = np.diff(np.clip([*site.ground.layer_tops, np.inf], top, top + length)) / length

    conductance = np.zeros(len(ages))  # W/m·K
    for layer, share in zip(site.ground.layers, shares, strict=True):
        if not share:
            continue
        k = layer.horizontal_conductivity
        s = np.sqrt(layer.heat_capacity / (4 * k * ages))
        drift = ages * math.hypot(*site.regional_flow(layer)) * WATER_HEAT_CAPACITY / layer.heat_capacity
        # Over all directions, the mean of exp(−|r − d|²·s²) is exp(−(r − d)²·s²)·e⁻ˣ·I₀(x), with x = 2·r·d·s².
        in_plan = np.exp(-((np.subtract.outer(distances, drift) * s) ** 2))
        if drift.any():
            in_plan *= i0e(2 * np.outer(distances, drift * s**2))
        pulses = counts @ in_plan * finite_length_factor(length, top, s) * np.diff(np.log(_AGES)) / (4 * np.pi * k)
        conductance += share / np.maximum(np.cumsum(pulses), 1e-12)
    return np.asarray(np.interp(np.log(times), np.log(_AGES[1:]), 1 / conductance))


def _sources_by_distance(walls: Sequence[Borehole], sources: Sequence[Borehole]) -> tuple[Floats, Floats]:
    """Distances in m, and how many `sources` lie at each from one of the `walls`, in the mean."""
    picked = np.linspace(0, len(walls) - 1, min(len(walls), _MAX_WALLS)).round().astype(int)
    x, y, radius = np.array([(walls[index].x, walls[index].y, walls[index].radius) for index in picked]).T[:, :, None]
    source_x, source_y = np.array([(borehole.x, borehole.y) for borehole in sources]).T
    distances = np.maximum(np.hypot(x - source_x, y - source_y), radius).ravel()
    classes = np.searchsorted(_DISTANCES, distances)
    counts = np.bincount(classes)
    is_used = counts > 0
    return np.bincount(classes, distances)[is_used] / counts[is_used], counts[is_used] / len(picked)
