"""Calls a kernel again and again without working out its arguments' types each time."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# A loop shorter than this is left to Numba, since finding the version takes about a millisecond.
CHECKED_CALLS = 50


def with_fixed_types(kernel: Function) -> Function:
    """Return `kernel` for one loop whose arguments have the same types and layouts at every call.

    Numba looks through every field of every argument to choose a compiled version, which takes
    longer than a small kernel does. After `CHECKED_CALLS`, the version is chosen for good.
    """
    if not hasattr(kernel, "get_overload"):  # NUMBA_DISABLE_JIT is set
        return kernel
    dispatcher: Any = kernel
    calls = 0

    def checked(*arguments: Any) -> Any:
        nonlocal calls
        result, calls = kernel(*arguments), calls + 1
        if calls >= CHECKED_CALLS:
            known = dispatcher.signatures
            types = known[0] if len(known) == 1 else tuple(map(numba.typeof, arguments))
            call.__setstate__((dispatcher.get_overload(types), (), None, None))
        return result

    call: Any = partial(checked)  # Its function can be replaced, and it adds no Python frame.
    return cast("Function", call)
