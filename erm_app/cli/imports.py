"""Keeps a quick command from waiting for a library that it does not use."""

import sys
from contextlib import suppress
from importlib import import_module

BLAS = "scipy.linalg.cython_blas"


def import_numba_without_blas() -> None:
    """Hide SciPy's linear algebra while Numba looks for it. Call it before threads start.

    Numba imports it only to choose how to compile `np.convolve` and `np.correlate`, which work
    without it. That import is an eighth of a short comparison. Later ones are not affected.
    """
    if BLAS in sys.modules:
        return
    sys.modules[BLAS] = None  # type: ignore[assignment]  # This makes its import fail.
    try:
        with suppress(ImportError):
            import_module("numba.np.arraymath")
    finally:
        del sys.modules[BLAS]
