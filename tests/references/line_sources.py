"""The moving finite line source under a surface at fixed temperature (Molina-Giraldo and others, 2011)."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import erf, exp1, i0


def _ierf(x):
    return x * erf(x) - (1 - np.exp(-(x**2))) / np.sqrt(np.pi)


def cooling(offsets, hours, k, capacity, velocity, top, length, depth=None, radius=None):
    """K per W/m at `offsets` [point, 2] from the source: at `depth`, or else averaged over the source's own depths.

    With a `radius`, an offset of zero stands for the mean over the source's wall. The sum is over pulses of every age,
    each a Gaussian of width 1/s that has drifted with the water.
    """
    offsets = np.array(offsets, float)
    drift = 4.2e6 * np.array(velocity, float) / (2 * k)
    s = np.geomspace(1 / np.sqrt(4 * k / capacity * hours * 3600), 1e3, 6000)[:, None]
    if depth is None:
        ends = (
            2 * _ierf(length * s)
            + 2 * _ierf((2 * top + length) * s)
            - _ierf(2 * (top + length) * s)
            - _ierf(2 * top * s)
        )
        along = ends / (length * s)
    else:
        along = sum(
            sign * erf((end + side * depth) * s)
            for end, base in ((top + length, 1), (top, -1))
            for side, sign in ((-1, base), (1, -base))
        )
    own = ~offsets.any(axis=1)
    squared = np.where(own, (radius or 0) ** 2, (offsets**2).sum(axis=1))
    across = np.exp(offsets @ drift - squared * s**2 - drift @ drift / (4 * s**2))
    across[:, own] *= i0(np.hypot(*drift) * (radius or 0))
    return np.trapezoid(across * along, np.log(s), axis=0) / (4 * np.pi * k)


def flow_around_resistance(k, speed, radius):
    """K per W/m that a tight cylinder adds to the moving line source, interpolated in resolved steady solutions."""
    peclet = np.log([0.03, 0.1, 0.3, 1, 3, 10])
    line, tight = np.array([[4.316, 3.116, 2.041, 0.983, 0.352, 0.101], [4.323, 3.153, 2.173, 1.316, 0.787, 0.437]])
    added, own = CubicSpline(peclet, np.log(tight - line)), 4.2e6 * speed * radius / k
    return np.exp(added(np.log(own))) / (2 * np.pi * k) if own > 0.01 else 0.0


def mean_wall_cooling(points, hours, k, capacity, velocity, top, length, radius):
    """K per W/m for equal boreholes that all draw the same W/m, with the water going around their grout."""
    points = np.array(points, float)
    offsets = (points[:, None] - points).reshape(-1, 2)
    lines = cooling(offsets, hours, k, capacity, velocity, top, length, radius=radius).sum() / len(points)
    return lines + flow_around_resistance(k, np.hypot(*velocity), radius)


def response_test_record(watts, seconds=600):
    """The file of a test on 100 m of radius 75 mm and 0.1 m·K/W, in ground of 2.5 W/m·K, 2.2 MJ/m³K and 10 °C."""
    time = seconds * np.arange(1, len(watts) + 1)
    response = exp1(0.075**2 * 2.2e6 / (4 * 2.5 * time)) / (4 * np.pi * 2.5)
    fluid = 10 + (np.convolve(np.diff(watts, prepend=0), response)[: len(time)] + 0.1 * watts) / 100
    return "\n".join(
        ["t [s];Tf [°C];P [W]", *(f"{t};{f:.4f};{p:.0f}" for t, f, p in zip(time, fluid, watts, strict=True))]
    )
