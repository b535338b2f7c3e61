"""Short names for the array types used throughout."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[Any]  # a structured array: one flat table
Record: TypeAlias = Any  # one row of such a table; kernels reach its fields as attributes

# Widens a row number inside a kernel, so that Numba compiles what it is passed to only once.
as_index: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def aligned_zeros(*shape: int) -> Floats:
    """A float32 table that starts on a cache line. Vector code runs slower across their edges."""
    size, line = math.prod(shape), 64
    store = np.zeros(size + line // 4, np.float32)
    first = -store.ctypes.data % line // 4
    return store[first : first + size].reshape(shape)
