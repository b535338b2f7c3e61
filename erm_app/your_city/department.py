"""The department of the city that is being edited: what was fitted, and the visitor's changes."""

from collections import Counter
from dataclasses import replace

import streamlit as st

from erm_app.ui.department_rows import CALL_TYPES, CHANGED, UNIT_TYPES, list_evidence, list_rows
from erm_app.ui.department_tables import edit_department
from erm_app.ui.text import plain
from erm_app.ui.unit_words import count_by_type
from erm_app.your_city.editor import CityEditor
from erm_core.department import CityDepartment, Evidence
from erm_core.scenario import Scenario
from erm_core.simulation.department import make_department, with_city_department

_GIVEN = Evidence(basis="given")


def show_department(editor: CityEditor) -> None:
    """Say what the department is and what it rests on, above its tables."""
    department, fitted = editor.city.department, editor.fitted_department
    if department is None or fitted is None:
        return
    listed = plain(count_by_type(department.roster, most_types=None))
    units = len(department.roster)
    st.markdown(f"**{units:,} unit{'s' * (units > 1)}:** {listed}. {_describe_basis(department)}")
    edit_department(
        department,
        fitted.model_copy(update={"notes": ()}),  # they are shown with the other notes
        editor.city.stations.names,
        editor.city.operations,
        lambda edited: change_department(editor, edited),
        key="own department",
    )


def change_department(editor: CityEditor, edited: CityDepartment) -> None:
    """Give the city this department, with each figure that is not the fitted one marked as given.

    Raises:
        InputError: If it could not be simulated, as when a plan needs a type that no unit has.
    """
    fitted = editor.fitted_department or edited
    evidence = fitted.evidence | ({} if edited.roster == fitted.roster else {"roster": _GIVEN})
    for table in (UNIT_TYPES, CALL_TYPES):
        rows = zip(list_rows(table, edited), list_evidence(table, edited, fitted), strict=True)
        for row, bases in rows:
            changed = [key for key, basis in bases.items() if basis == CHANGED]
            evidence |= {f"{table.key}.{row['name']}.{key}": _GIVEN for key in changed}
    recorded_as = tuple(
        kind.model_copy(update={"call_types": kept})
        for kind in fitted.recorded_as
        if (kept := tuple(name for name in kind.call_types if name in edited.call_types))
    )
    edited = edited.model_copy(update={"evidence": evidence, "recorded_as": recorded_as})
    city = replace(editor.city, department=edited)
    make_department(with_city_department(Scenario(city=city.title), city), city, [])
    editor.change(city)
    editor.department_edit = fitted, edited


def _describe_basis(department: CityDepartment) -> str:
    bases = Counter(found.basis for key, found in department.evidence.items() if key != "roster")
    fitted, assumed = bases["recorded"] + bases["inferred"], bases["assumed"]
    if not bases:
        return "Its unit types and response plans are yours to fill in."
    counts = {"fitted to your records": fitted, "given by you": bases["given"], "assumed": assumed}
    parts = [f"{n:,} {'is' if n == 1 else 'are'} {basis}" for basis, n in counts.items() if n]
    if len(parts) == 1:
        return f"Their times and response plans are {max(counts, key=counts.__getitem__)}."
    return f"Of their figures, {', '.join(parts[:-1])} and {parts[-1]}."
