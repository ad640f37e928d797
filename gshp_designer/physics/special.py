"""The special functions that every run needs, since SciPy takes longer to import than a small run to compute.

The Bessel functions are scaled as SciPy's of the same names are, and take arrays of x > 0. Up to x = 2 they are their
power series (Abramowitz and Stegun 1964, 9.6.10 and 9.6.11). Beyond, they are the integrals 9.6.19 and 9.6.24, on which
the trapezoidal rule converges exponentially. They hold to about 1e-14.
"""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

from gshp_designer.arrays import Floats

_SERIES_UP_TO = 2.0
_ORDERS = np.arange(14)  # k of the series' terms
_FACTORIALS = np.array([float(math.factorial(k)) for k in _ORDERS])
_DIGAMMA = np.append(0, np.cumsum(1 / (_ORDERS + 1))) - np.euler_gamma  # ψ(k + 1)
_I0_SERIES = 1 / _FACTORIALS**2  # the coefficients of (x²/4)ᵏ
_I1_SERIES = _I0_SERIES / (_ORDERS + 1)

_NODES = np.linspace(0, 1, 25)
_WEIGHTS = np.where((_NODES > 0) & (_NODES < 1), 1, 0.5) / (len(_NODES) - 1)
_LAST_EXPONENT = 38.0  # the integrands are cut off where they have fallen to e⁻³⁸

_EIN_SERIES = np.array([0, *(-((-1) ** k) / (k * math.factorial(k)) for k in range(1, 48))])


def i0e(x: Floats) -> Floats:
    """e⁻ˣ·I₀(x) = 1/π·∫ exp(−2x·sin²(t/2)) dt from 0 to π. It also takes x = 0."""
    result = np.empty(np.shape(x))
    is_small = x <= _SERIES_UP_TO
    small = x[is_small]
    result[is_small] = np.exp(-small) * polyval(small**2 / 4, _I0_SERIES)
    large = x[~is_small]
    end = 2 * np.arcsin(np.sqrt(np.minimum(_LAST_EXPONENT / (2 * large), 1)))
    integrand = np.exp(-2 * large[:, None] * np.sin(np.outer(end / 2, _NODES)) ** 2)
    result[~is_small] = integrand @ _WEIGHTS * end / np.pi
    return result


def k0e(x: Floats) -> Floats:
    """eˣ·K₀(x)."""
    result = np.empty(np.shape(x))
    is_small = x <= _SERIES_UP_TO
    small = x[is_small]
    square = small**2 / 4
    k0 = polyval(square, _DIGAMMA[:-1] * _I0_SERIES) - np.log(small / 2) * polyval(square, _I0_SERIES)
    result[is_small] = np.exp(small) * k0
    result[~is_small] = _scaled_k_integral(0, x[~is_small])
    return result


def k1e(x: Floats) -> Floats:
    """eˣ·K₁(x)."""
    result = np.empty(np.shape(x))
    is_small = x <= _SERIES_UP_TO
    small = x[is_small]
    square = small**2 / 4
    i1 = small / 2 * polyval(square, _I1_SERIES)
    rest = small / 4 * polyval(square, (_DIGAMMA[:-1] + _DIGAMMA[1:]) * _I1_SERIES)
    result[is_small] = np.exp(small) * (1 / small + np.log(small / 2) * i1 - rest)
    result[~is_small] = _scaled_k_integral(1, x[~is_small])
    return result


def _scaled_k_integral(order: int, x: Floats) -> Floats:
    """eˣ·K_ν(x) = ∫ exp(−2x·sinh²(t/2))·cosh νt dt from 0 to ∞, for the `order` ν and a list of x."""
    end = 2 * np.arcsinh(np.sqrt(_LAST_EXPONENT / (2 * x)))
    t = np.outer(end, _NODES)
    integrand = np.exp(-2 * x[:, None] * np.sinh(t / 2) ** 2) * np.cosh(order * t)
    return np.asarray(integrand @ _WEIGHTS * end)


def ein(x: Floats) -> Floats:
    """Ein(x) = E₁(x) + ln x + γ, by its power series (Abramowitz and Stegun 1964, 5.1.11), for 0 ≤ x ≤ 8."""
    return np.asarray(polyval(x, _EIN_SERIES))
