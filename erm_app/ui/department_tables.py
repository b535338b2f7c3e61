"""A department's roster, unit types and response plans as tables that can be edited."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from erm_app.ui.department_rows import (
    CALL_TYPES,
    ROSTER,
    UNIT_TYPES,
    Row,
    Table,
    apply_edits,
    list_evidence,
    list_rows,
    show_cell,
)
from erm_app.ui.tables import MISSING
from erm_app.ui.text import plain
from erm_core.department import CityDepartment
from erm_core.errors import InputError
from erm_core.operations import Operations

ROW_PX, MOST_ROWS_SHOWN = 35, 11
GUIDES = {
    "roster": "Hours run from 0 to 24. A unit with no station is placed by the planner.",
    "unit_types": "A type's time on scene, if it has one, replaces that of every call type.",
    "call_types": "Write a plan as “2 engine, ladder or engine, medic”. Priority 1 is the most "
    "urgent. Shares of calls change the mix, not the number. A call is transported only by a unit "
    "of its plan that transports. Empty cells mean {0.delay_s:g} s of handling, {0.on_scene_min:g} "
    "min on scene and {0.transport_share:.0%} transported.",
}
HOW_TO_EDIT = (
    "Double-click a cell to change it. Add a row at the bottom; to remove one, tick its left edge "
    "and press Delete."
)
BASES = (
    "Recorded figures are measured in the records, inferred ones are worked out from them, given "
    "ones come from the department, and assumed ones are typical values. The number is how many "
    "calls or unit runs the figure rests on."
)
HELP = {
    "extra_travel_s": "Getting going, parking and finding the door.",
    "speed_factor": "Multiplies the speed to the call: under 1 without sirens.",
    "on_scene_cv": "How much the time on scene varies: 0 is constant, and 1 is exponential.",
    "extra_transport_min": "A slower drive to the hospital, or a farther hospital.",
    "delay_s": "From the call until its units are alerted.",
}


@dataclass
class _Editing:
    """A table's widget, which is kept across the visitor's own edits so that it does not scroll."""

    number: int  # a new widget needs a new key
    first_rows: list[Row]  # Streamlit reports all edits against these
    rows: list[Row]  # after the last edit that was accepted
    problem: str | None = None


def edit_department(
    department: CityDepartment,
    fitted: CityDepartment | None,
    stations: Sequence[str],
    operations: Operations,
    change: Callable[[CityDepartment], object],
    *,
    key: str = "department",
) -> None:
    """Show the three tables, each in a tab.

    Args:
        department: What the tables should hold now.
        fitted: The department before any edit. Its `evidence` and `notes` are shown, figures that
            differ from it are marked as changed, and a button goes back to it.
        stations: The names that a unit's home is chosen from.
        operations: The figures that hold where a cell is empty.
        change: Called with `department` after an edit. If it raises an `InputError`, the message
            is shown at the table, and what was typed stays there to be corrected.
        key: Tells apart the tables of two pages.
    """
    tables = (ROSTER, UNIT_TYPES, CALL_TYPES)
    types = [row["name"] for row in list_rows(UNIT_TYPES, department)]
    for table, tab in zip(tables, st.tabs([table.title for table in tables]), strict=True):
        with tab:
            columns = {name: _column(table, name, stations, types) for name in table.labels}
            _edit_table(table, columns, department, fitted, change, f"{key} {table.key}")
            st.caption(f"{GUIDES[table.key].format(operations)} {HOW_TO_EDIT}")
            _show_evidence(table, department, fitted)
    if fitted and fitted.notes:
        st.caption(plain(" ".join(fitted.notes)))


def _edit_table(
    table: Table,
    columns: dict[str, Any],
    department: CityDepartment,
    fitted: CityDepartment | None,
    change: Callable[[CityDepartment], object],
    key: str,
) -> None:
    rows = list_rows(table, department)
    editing = st.session_state.get(key) or _Editing(0, [], [])
    if editing.rows != rows or f"{key} {editing.number}" not in st.session_state:
        editing = st.session_state[key] = _Editing(editing.number + 1, rows, rows)
    widget = f"{key} {editing.number}"

    def apply() -> None:
        try:
            edited = apply_edits(table, editing.first_rows, st.session_state[widget], department)
            change(edited)
            editing.rows, editing.problem = list_rows(table, edited), None
        except InputError as error:
            editing.problem = f"{error} Until that is corrected, the table's last edit is not used."

    def discard() -> None:
        st.session_state[key] = _Editing(editing.number + 1, rows, rows)

    def restore(original: CityDepartment) -> None:
        try:
            change(original)
            discard()
        except InputError as error:
            editing.problem = str(error)

    with st.container():  # always there, so that a message does not rebuild the table
        if editing.problem:
            st.error(plain(editing.problem), icon=":material/error:")
    st.data_editor(
        _tabulate(table, editing.first_rows),
        height=ROW_PX * (min(len(rows), MOST_ROWS_SHOWN) + 2) + 3,
        row_height=ROW_PX,
        hide_index=True,
        column_config=columns,
        num_rows="dynamic",
        placeholder="",
        key=widget,
        on_change=apply,
    )
    if editing.problem:
        st.button("Discard that edit", key=f"{key} discard", on_click=discard)
    elif fitted and rows != list_rows(table, fitted):
        st.button(
            f"Back to the city's {table.title.lower()}",
            key=f"{key} restore",
            icon=":material/undo:",
            on_click=restore,
            args=(department.model_copy(update={table.key: getattr(fitted, table.key)}),),
        )


def _tabulate(table: Table, rows: list[Row]) -> pd.DataFrame:
    cells = [[show_cell(key, row[key]) for key in table.labels] for row in rows]
    kinds = dict.fromkeys(("name", "type", "station", "send"), "string")
    kinds |= {"transports": "bool", "moves": "bool"}
    frame = pd.DataFrame(cells, columns=list(table.labels))
    return frame.astype({key: kinds.get(key, "float") for key in table.labels})


def _column(table: Table, key: str, stations: Sequence[str], types: Sequence[str]) -> Any:
    label, config = table.labels[key], st.column_config
    match key:
        case "name":
            width = 250 if table is CALL_TYPES else 140  # fitted types differ only at their ends
            return config.TextColumn(label, width=width, required=True, max_chars=200, pinned=True)
        case "type":
            return config.SelectboxColumn(label, options=types, required=True)
        case "station":
            return config.SelectboxColumn(label, options=stations)
        case "send":
            return config.TextColumn(label, width=330)
        case "transports" | "moves":
            return config.CheckboxColumn(label, default=True)
    default = table.model.model_fields[key].default
    return config.NumberColumn(label, help=HELP.get(key), default=default, format="%.4g")


def _show_evidence(table: Table, department: CityDepartment, fitted: CityDepartment | None) -> None:
    """Say what the roster rests on, or show a table of what each figure does."""
    if fitted is None:
        return
    rows, evidence = list_rows(table, department), list_evidence(table, department, fitted)
    if table is ROSTER:
        sentences = []
        if found := fitted.evidence.get("roster"):
            basis = "as it was supplied" if found.basis == "given" else found.basis
            records = f", from {found.records:,} records" if found.records else ""
            sentences.append(f"The city's roster is {basis}{records}.")
        changed = [row["name"] for row, own in zip(rows, evidence, strict=True) if own]
        names = {row["name"] for row in rows}
        removed = [unit.name for unit in fitted.roster if unit.name not in names]
        for verb, units in (("Changed or added", changed), ("Removed", removed)):
            sentences += [f"{verb}: {', '.join(units)}."] * bool(units)
        st.markdown(plain(" ".join(sentences)))
    elif any(evidence):
        st.markdown("**What each figure rests on**", help=BASES, width="content")
        shown = pd.DataFrame(evidence, columns=list(table.labels)).dropna(axis=1, how="all")
        shown.insert(0, "name", [row["name"] for row in rows])
        st.dataframe(
            shown.fillna(MISSING).rename(columns=table.labels),
            height=ROW_PX * (min(len(rows), MOST_ROWS_SHOWN) + 1) + 3,
            row_height=ROW_PX,
            hide_index=True,
        )
