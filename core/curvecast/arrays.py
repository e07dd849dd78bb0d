"""Array types shared across the library."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Dates: TypeAlias = NDArray[np.datetime64]
Arrays: TypeAlias = Mapping[str, NDArray[Any]]
"""Named numeric arrays: the one form in which fitted state is cached."""

# The same arrays in numba's signatures. Read-only types also take arrays read from a cache.
VECTOR = "Array(float64, 1, 'C', readonly=True)"
MATRIX = "Array(float64, 2, 'C', readonly=True)"
CUBE = "Array(float64, 3, 'C', readonly=True)"
SINGLE_VECTOR = "Array(float32, 1, 'C', readonly=True)"
SINGLE_MATRIX = "Array(float32, 2, 'C', readonly=True)"
INTEGERS = "Array(int64, 1, 'C', readonly=True)"
NEW_SINGLES = "float32[:, ::1]"
