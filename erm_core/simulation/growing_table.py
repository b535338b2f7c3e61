"""A table that grows by a few rows at each event of a run."""

from typing import Any

import numpy as np

from erm_core.arrays import Records


class GrowingTable:
    """Holds copies of rows, so that a planner that is shown them cannot reach their source.

    A slice would keep the whole source as its `base`, with the calls that are still to come.

    Attributes:
        rows: All that were added so far. Earlier values of this attribute stay as they were.
    """

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self.rows: Records = np.zeros(0, dtype)
        self._make_store(0)

    def add(self, rows: Records) -> None:
        """Add rows. They are copied as bytes, since NumPy takes several times as long by field."""
        if rows.dtype is not self.rows.dtype:
            rows = rows.astype(self.rows.dtype)
        used, count = self.rows.nbytes, len(self.rows) + len(rows)
        if count > len(self._store):
            self._make_store(2 * count)
        self._bytes[used : used + rows.nbytes] = rows.tobytes()
        self.rows = self._store[:count]

    def _make_store(self, size: int) -> None:
        self._store = np.zeros(size, self.rows.dtype)
        self._store[: len(self.rows)] = self.rows
        self._bytes = self._store.view(np.uint8).data
