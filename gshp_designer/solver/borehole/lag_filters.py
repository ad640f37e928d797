"""A bank of first-order lags, which steps in time a linear response that is known in the Laplace domain."""

from functools import lru_cache

import numpy as np

from gshp_designer.arrays import Floats

# Both are in units of the bank's time scale.
_TIME_CONSTANTS = 4.0 ** np.arange(5) / 8
_SAMPLES = np.append(0, np.geomspace(0.3 / _TIME_CONSTANTS[-1], 1 / _TIME_CONSTANTS[0], 7))


class LagFilters:
    """Five first-order lags, whose time constants τ_j run from 1/8 to 32 times a `time_scale` in s.

    A transfer function E(s) is sampled at eight values of s and fitted as

        E(s) ≈ Σ c_j/(1 + s·τ_j),

    exactly in the steady state (s = 0) and by least squares elsewhere. Its response to a load q(t) is then Σ c_j·q_j,
    where each lagged load obeys τ_j·dq_j/dt = q − q_j.
    """

    def __init__(self, time_scale: float) -> None:
        self._time_scale = time_scale
        self.time_constants = time_scale * _TIME_CONSTANTS  # τ_j [lag], s
        self.s = _SAMPLES / time_scale  # [sample], 1/s; the first is 0
        self.single_lag = 1 / (1 + _SAMPLES)  # [sample]: the transfer function of one lag by the time scale
        basis = 1 / (1 + np.outer(_SAMPLES, _TIME_CONSTANTS))
        # c_0 = E(0) − Σ c_j makes the steady state exact, and leaves the others to least squares.
        others = np.linalg.pinv(basis[:, 1:] - basis[:, :1])
        others[:, 0] -= others @ basis[:, 0]
        first = np.eye(len(_SAMPLES))[0] - others.sum(axis=0)
        self._fitting_matrix = np.vstack([first, others])

    def fit(self, response: Floats) -> Floats:
        """The coefficients c_j [lag, ...] of a `response` [sample, ...] at the values `s`."""
        return np.asarray(np.einsum("js,s...->j...", self._fitting_matrix, response))

    def shares(self, seconds: float) -> Floats:
        """1 − exp(−Δt/τ_j): the share of the way to a constant load that each lag covers in `seconds`."""
        return _shares(seconds, self._time_scale)


@lru_cache(maxsize=64)
def _shares(seconds: float, time_scale: float) -> Floats:
    """`LagFilters.shares`, which most steps of a run have in common."""
    return np.asarray(-np.expm1(-seconds / (time_scale * _TIME_CONSTANTS)))
