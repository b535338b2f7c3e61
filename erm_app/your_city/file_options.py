"""The form that overrules how a file is read, and the words for what the reader chose."""

from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from erm_app.ui.text import plain
from erm_app.your_city.draft import Draft
from erm_app.your_city.draft_file import FILE_KINDS, DraftFile
from erm_core.building.rate_grid import HOURS_IN
from erm_core.readers.options import NONE

COLUMNS = {
    "time": "Time of the call",
    "name": "Name",
    "lat": "Latitude or Y",
    "lon": "Longitude or X",
    "point": "Both coordinates",
    "id": "Call number",
    "type": "Call type",
    "priority": "Priority",
    "arrival": "First arrival",
    "response": "Response time",
    "capacity": "Capacity",
    "rate_column": "Rate",
    "unit": "Unit",
    "unit_type": "Unit type",
    "station": "Station",
    "dispatch": "Dispatched",
    "en_route": "En route",
    "unit_arrival": "Arrived",
    "transport": "Transporting",
    "at_hospital": "At hospital",
    "available": "Available",
}
SETTINGS = {
    "day_first": "Dates",
    "lon_first": "Order of both",
    "timezone": "Time zone",
    "crs": "Coordinate system",
    "sheet": "Sheet or layer",
    "encoding": "Text encoding",
    "rate_per": "Calls per",
}
REQUIRED = ("time", "lat", "lon", "rate_column")
EXAMPLES = {"crs": "as EPSG:2277", "encoding": "as cp1252"}
ORDERS = {
    "day_first": {False: "Month first", True: "Day first"},
    "lon_first": {False: "Latitude first", True: "Longitude first"},
}


def edit_options(
    draft: Draft, file: DraftFile, only: tuple[str, ...] = (), *, asked: bool = False
) -> None:
    """A form, so that a large file is read again once and not for each box.

    It has `only` these options, or else all of the file's kind. If they are `asked` about, it lies
    in the file's card, and otherwise in a popover.
    """
    form = f"options {file.kind} {id(file)} {only} {asked}"
    keys = {option: f"{form} {option}" for option in only or FILE_KINDS[file.kind].options}

    def apply() -> None:
        answers = {option: st.session_state[key] for option, key in keys.items()}
        if answers.get("local_times") is False:
            answers["local_times"] = None
        draft.answer(file.kind, **answers)

    with st.form(form, border=False, width="stretch" if asked else 640):
        if not asked:
            st.caption("Gray text is what was found. Fill in only what is wrong.")
        with st.grid(min(len(keys), 3), gap="xsmall"):
            for option, key in keys.items():
                _edit_option(file, option, key)
        st.form_submit_button("Read again", type="primary", on_click=apply)


def _edit_option(file: DraftFile, option: str, key: str) -> None:
    given, label = file.answers.get(option), (COLUMNS | SETTINGS).get(option, option)
    blank = (
        _describe_choice(file, option)
        or EXAMPLES.get(option)
        or ("None" if file.reading and option in COLUMNS else "Automatic")
    )
    shared: dict[str, Any] = {"key": key, "placeholder": blank}
    if option == "local_times":
        note = "For exports that mark local times as UTC (+0000 or Z)."
        st.checkbox("All times are local", bool(given), key=key, help=note)
    elif option == "time":
        parts = [given] if isinstance(given, str) else list(given or ())
        columns = list(dict.fromkeys([*file.columns, *parts]))
        note = "Choose several if the date and the time of day are apart."
        st.multiselect(
            label, columns, parts, help=note, select_all=False, accept_new_options=True, **shared
        )
    elif choices := _list_choices(file, option):
        if given is not None:
            choices.setdefault(given, str(given))
        # Filled through the state: a box that is given an index cannot be cleared.
        st.session_state.setdefault(key, given)
        st.selectbox(label, list(choices), None, lambda choice: choices[choice], **shared)
    else:
        st.text_input(label, given or "", **shared)


def _list_choices(file: DraftFile, option: str) -> dict[Any, str]:
    if option in ORDERS:
        return dict(ORDERS[option])
    if option == "rate_per":
        return {period: period for period in HOURS_IN}
    if option == "timezone":
        return {zone: zone for zone in sorted(available_timezones())}
    if option not in COLUMNS or not file.columns:
        return {}
    return {name: name for name in file.columns} | ({} if option in REQUIRED else {NONE: "(none)"})


def _describe_choice(file: DraftFile, option: str) -> str:
    """What the reader used, in words."""
    value = getattr(file.reading.chosen, option, None) if file.reading else None
    value = file.answers.get(option) if value is None else value
    if value is None or value == NONE:
        return ""
    if option in ORDERS:
        return ORDERS[option][bool(value)]
    return " + ".join(value) if isinstance(value, tuple | list) else str(value)


def describe_columns(file: DraftFile, options: tuple[str, ...]) -> str:
    """The columns that were chosen for these options, in a line of Markdown."""
    return " · ".join(
        f"{label}: **{plain(found)}**"
        for option, label in COLUMNS.items()
        if option in options and (found := _describe_choice(file, option))
    )
