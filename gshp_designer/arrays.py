"""Array type aliases, and aligned arrays."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]

_CACHE_LINE = 64  # bytes


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Zeros that begin on a cache line, so that no vector of them straddles two."""
    size = math.prod(shape)
    values = np.zeros(size + _CACHE_LINE, dtype)
    first = -values.ctypes.data % _CACHE_LINE // values.itemsize
    return values[first : first + size].reshape(shape)
