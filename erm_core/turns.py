"""Lets threads that mostly run Python go one at a time.

Python runs one thread at a time anyway, but changes thread at every call of a kernel or of NumPy.
Two threads that make many short calls therefore take longer than one that does all the work, and
up to three times the processor time. Changing ten times a second costs nothing.
"""

import threading
import time
from typing import Self

TURN_S = 0.1
# A thread that holds its turn this long is compiling, or is waiting for the one next in line.
PATIENCE_S = 2.0

_turn = threading.Lock()
_next_in_line = threading.Lock()  # or a thread that ends its turn could take the next one too


class Turns:
    """One thread's turns. It calls `wait` often, and leaving the `with` block ends its last."""

    def __init__(self) -> None:
        self._has_turn, self._ends_s = False, 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._end_turn()

    def wait(self) -> None:
        """Return at once during this thread's turn, and otherwise when its next one begins.

        A thread that has waited in vain takes no more turns, so that none can block another.
        """
        if time.monotonic() < self._ends_s:
            return
        self._end_turn()
        with _next_in_line:
            self._has_turn = _turn.acquire(timeout=PATIENCE_S)
        self._ends_s = time.monotonic() + TURN_S if self._has_turn else float("inf")

    def _end_turn(self) -> None:
        if self._has_turn:
            self._has_turn = False
            _turn.release()
