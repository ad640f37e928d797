"""Array type aliases, and aligned arrays."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]

_CACHE_LINE = 64  # bytes


def aligned_zeros(shape: tuple[int, ...]) -> Floats:
    """Zeros that begin on a cache line, so that no vector of them straddles two."""
    size = math.prod(shape)
    values = np.zeros(size + _CACHE_LINE // 8)
    first = -values.ctypes.data % _CACHE_LINE // 8
    return values[first : first + size].reshape(shape)
