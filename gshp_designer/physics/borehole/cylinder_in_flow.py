"""The steady wall response of a borehole that groundwater flows around.

The moving line source lets the water flow through the borehole. But grout and concrete are tight, so the water goes
around them and carries off less heat (Van de Ven, Koenigsdorff and Bayer 2021, Geosciences 11, 410).

Responses here are the wall's steady cooling per W/m, times 2πk. They depend only on the Péclet number
Pe = C_w·v·r_b/k, with the Darcy velocity v far from the borehole:

    Pe                  0.03   0.1    0.3    1      3      10
    moving line source  4.316  3.116  2.041  0.983  0.352  0.101
    tight cylinder      4.323  3.153  2.173  1.316  0.787  0.437
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.special import i0e, k0e, k1e

_PANELS = 48
_TABULATED_PECLET = np.geomspace(1e-3, 1e4, 36)


def tight_cylinder_response(peclet: Floats) -> Floats:
    """The response of a tight, isothermal cylinder in potential flow, for `peclet` numbers above zero."""
    tabulated = np.clip(peclet, _TABULATED_PECLET[0], _TABULATED_PECLET[-1])
    # Beyond the table the surplus follows its asymptotes, Pe² in slow flow and 1/√Pe in fast flow.
    extrapolation = np.minimum(peclet / tabulated, 1) ** 2 / np.sqrt(np.maximum(peclet / tabulated, 1))
    return np.asarray(_line_source_response(peclet) + extrapolation * _surplus_spline()(np.log(tabulated)))


def _line_source_response(peclet: Floats) -> Floats:
    """The moving line source's mean around the wall, I₀(Pe/2)·K₀(Pe/2)."""
    return np.asarray(i0e(peclet / 2) * k0e(peclet / 2))


@cache
def _surplus_spline() -> Callable[[Floats], Floats]:
    """The tight cylinder's response less the moving line source's, as a function of ln Pe."""
    from scipy.interpolate import CubicSpline  # slow to import, and most projects have no flow

    cylinder = np.array([_strip_response(peclet) for peclet in _TABULATED_PECLET])
    surplus = cylinder - _line_source_response(_TABULATED_PECLET)
    # The panels make the strip a little too short. The slowest flow, where both responses agree, tells by how much.
    surplus -= surplus[0] * np.exp(-_TABULATED_PECLET / 2)
    spline: Callable[[Floats], Floats] = CubicSpline(np.log(_TABULATED_PECLET), surplus)
    return spline


def _strip_response(peclet: float) -> float:
    """The tight cylinder's response, by boundary elements.

    The flow's complex potential maps the cylinder onto a strip of length 4·r_b in uniform flow, and leaves the steady
    equation as it is. The strip's sources follow from T = 1 on it, with the kernel eˣ·K₀(|x|), x in units of 2k/C_w·v.
    """
    # The panels crowd at both ends, where the sources are singular. Edges and collocation points alternate.
    positions = -peclet * np.cos(np.linspace(0, np.pi, 2 * _PANELS + 1))
    edges = positions[::2]
    downstream = positions[1::2, None] - edges
    distance = np.abs(downstream)
    # The kernel's integral is x·eˣ·(K₀ + K₁) downstream, and x·eˣ·(K₀ − K₁) of |x| upstream.
    integral = downstream * (k0e(distance) + np.sign(downstream) * k1e(distance)) * np.exp(downstream - distance)
    sources = np.linalg.solve(-np.diff(integral, axis=1), np.ones(_PANELS))
    return float(1 / (sources @ np.diff(edges)))
