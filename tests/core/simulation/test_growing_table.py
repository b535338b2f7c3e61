import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from erm_core.simulation.growing_table import GrowingTable
from erm_core.simulation.records import MOVE


@given(st.lists(st.integers(0, 9)))
def test_it_holds_what_was_added_and_earlier_rows_stay_as_they_were(sizes):
    source, table, shown = np.zeros(sum(sizes), MOVE), GrowingTable(MOVE), []
    source["unit"] = source["time_s"] = np.arange(len(source))
    for size in sizes:
        table.add(source[len(table.rows) :][:size])
        shown.append(table.rows)
    assert [rows.tolist() for rows in shown] == [source[:n].tolist() for n in np.cumsum(sizes)]
    assert not np.shares_memory(table.rows, source)


def test_rows_of_another_layout_are_converted_or_refused():
    table = GrowingTable(MOVE)
    table.add(np.array([(1.5, 2, 3, 4)], [(name, "f8") for name in MOVE.names]))
    assert table.rows.tolist() == [(1.5, 2, 3, 4)]
    with pytest.raises(TypeError):
        table.add(np.zeros(1, [("time_s", "f8")]))
