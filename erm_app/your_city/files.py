"""A card for each file: upload it, see how it was read, and overrule that."""

import re
from functools import partial

import pandas as pd
import streamlit as st

from erm_app.ui import controls
from erm_app.ui.tables import csv_bytes
from erm_app.ui.text import plain
from erm_app.your_city.draft import Draft
from erm_app.your_city.draft_file import FILE_KINDS, UNIT_OPTIONS, DraftFile
from erm_app.your_city.file_options import COLUMNS, EXAMPLES, describe_columns, edit_options
from erm_core.date_names import date_name
from erm_core.errors import InputError
from erm_core.readers.calls import REPEAT
from erm_core.readers.options import AmbiguousInput
from erm_core.readers.priorities import ORDER_NOTE
from erm_core.readers.reading import WARNING, Reading
from erm_core.readers.source import Upload

ROWS = {
    "units": "units",
    "rates": "areas with a rate",
    "matrix": "trips with a time",
    "water": "bodies of water",
}
NOTES_IN_VIEW = 4
LOCAL_TIMES = ("(--local-times)", "under Change, with “All times are local”")  # flag, and control
MOST_TYPES = 500


def show_file(draft: Draft, kind: str) -> None:
    """The uploader for one kind of file, or the card of the file that it got."""
    if (file := draft.files.get(kind)) is None:
        _offer_upload(draft, kind)
        return
    with st.container(border=True, gap="xsmall", key=f"file-{kind}"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(_summarize(file), width="stretch")
            if FILE_KINDS[kind].options:
                with st.popover("Change", type="tertiary", key=f"change {kind} {id(file)}"):
                    _edit_all_options(draft, file)
            controls.action(
                "Remove", partial(draft.files.pop, kind, None), key=f"drop {kind}", type="tertiary"
            )
        if isinstance(file.outcome, AmbiguousInput):
            _ask_question(draft, file, file.outcome)
        elif isinstance(file.outcome, InputError):
            st.error(plain(str(file.outcome)))
        elif file.reading:
            _show_reading(draft, file, file.reading)


def _edit_all_options(draft: Draft, file: DraftFile) -> None:
    if file.kind != "calls":
        edit_options(draft, file)
        return
    calls, units = st.tabs(["Calls", "Units and their times"])
    with calls:
        edit_options(draft, file)
    with units:
        edit_options(draft, file, UNIT_OPTIONS)


def _offer_upload(draft: Draft, kind: str) -> None:
    # The draft keeps the file, since an uploader forgets its own when the visitor changes page.
    key = f"upload-{kind}"

    def take() -> None:
        if upload := st.session_state[key]:
            draft.add(kind, Upload(upload.name, upload.getvalue()))

    st.file_uploader(
        f"**{FILE_KINDS[kind].title}.** {FILE_KINDS[kind].hint}.", key=key, on_change=take
    )


def _summarize(file: DraftFile) -> str:
    title, name = FILE_KINDS[file.kind].title, f":gray[{plain(file.upload.name)}]"
    if isinstance(file.outcome, InputError):
        return f":orange[:material/help:] **{title}** {name}"
    if file.reading is None:
        return f":gray[:material/schedule:] **{title}** {name}:gray[, waits for the stations]"
    if file.kind not in ("boundary", "speed_factors"):
        table, noun = file.reading.table, ROWS.get(file.kind, title.lower())
        title = f"{len(table):,} {noun if len(table) > 1 else _singular(noun)}"
        if file.kind == "calls":
            title += f", {date_name(table['time'].min())} to {date_name(table['time'].max())}"
    return f":green[:material/check_circle:] **{title}** {name}"


def _singular(noun: str) -> str:
    first, *rest = noun.split()
    if noun == "place names":
        return "place name"
    return " ".join([re.sub("ies$", "y", first).removesuffix("s"), *rest])


def _show_reading(draft: Draft, file: DraftFile, reading: Reading) -> None:
    records, left_out = reading.dispatches, reading.left_out
    lines, found = [describe_columns(file, FILE_KINDS[file.kind].options)], list(reading.notes)
    if has_runs := records is not None and len(records.runs) > 0:
        left_out = left_out[left_out["reason"] != REPEAT]  # each is read as a unit's run
        found = [note for note in found if REPEAT not in note]
    if file.kind == "units":
        found[1:1] = _list_home_notes(draft)
    notes = []
    for note in (note for note in found if ORDER_NOTE not in note):
        text = plain(note.replace(*LOCAL_TIMES))
        if note.startswith(WARNING):
            st.warning(text, icon=":material/warning:")
        else:
            notes.append(f":material/info: {text}")
    in_view = 0 if has_runs else NOTES_IN_VIEW
    if lines := list(filter(None, [*lines, *notes[:in_view]])):
        st.caption("  \n".join(lines))
    if records is not None and has_runs:
        runs = f"{len(records.runs):,} runs by {len(records.unit_names):,} units"
        st.markdown(f":green[:material/check_circle:] **{runs}**")
        st.caption(describe_columns(file, UNIT_OPTIONS))
    _show_priorities(draft, file, reading)
    with st.container(horizontal=True, gap="small"):
        if len(reading.types) > 1 or "types" in file.answers:
            _choose_types(draft, file, reading.types)
        if count := len(left_out):
            with st.popover(f"{count:,} row{'s' * (count > 1)} left out"):
                _show_left_out(file, left_out)
        if more := notes[in_view:]:
            with st.popover("More notes" if in_view else "Notes"):
                st.markdown("  \n".join(more))


def _list_home_notes(draft: Draft) -> list[str]:
    """How the roster's stations match the city's. If none does, that is shown as an error."""
    try:
        return draft.match_roster()[1]
    except InputError as error:
        st.error(plain(str(error)))
        return []


def _show_priorities(draft: Draft, file: DraftFile, reading: Reading) -> None:
    """The order of the priorities, what it rests on, and a button that turns it around."""
    note = next((note for note in reading.notes if ORDER_NOTE in note), None)
    if note is None or reading.dispatches is None:
        return
    order = plain(", ".join(reading.dispatches.priority_names))
    icon = ":orange[:material/help:]" if WARNING in note else ":green[:material/check_circle:]"
    turned = file.answers.get("reverse_priorities")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"{icon} **Priorities, most urgent first: {order}**", width="stretch")
        controls.action(
            "Turn around",
            lambda: draft.answer(file.kind, reverse_priorities=None if turned else True),
            icon=":material/swap_horiz:",
            type="tertiary",
        )
    if guess := re.search(r"That order is a guess[^.]*\.", note):
        st.caption(guess[0])


def _show_left_out(file: DraftFile, left_out: pd.DataFrame) -> None:
    counts = left_out["reason"].value_counts()
    st.markdown("\n".join(f"- **{n:,}**: {plain(str(why))}" for why, n in counts.items() if n))
    st.download_button(
        "Download these rows",
        partial(csv_bytes, left_out),
        f"{file.kind}_left_out.csv",
        "text/csv",
        key=f"left out {file.kind}",
        icon=":material/download:",
        on_click="ignore",
    )


def _choose_types(draft: Draft, file: DraftFile, types: dict[str, int]) -> None:
    kept = file.answers.get("types", [])
    label = f"{len(kept)} of {len(types):,}" if kept else f"All {len(types):,}"
    key = f"types {id(file)}"
    commonest = sorted(types, key=lambda name: -types[name])[:MOST_TYPES]
    with (
        st.popover(f"{label} call types", key=f"choose {key}"),
        st.form(f"{key} form", border=False),
    ):
        st.multiselect(
            "Keep only these types",
            list(dict.fromkeys([*commonest, *kept])),
            kept,
            lambda name: f"{name} ({types.get(name, 0):,})",
            key=key,
            placeholder="All types",
            width=420,
        )
        st.form_submit_button(
            "Keep these", on_click=lambda: draft.answer(file.kind, types=st.session_state[key])
        )


def _ask_question(draft: Draft, file: DraftFile, unclear: AmbiguousInput) -> None:
    st.warning(plain(unclear.question))
    option = unclear.option
    choices = unclear.choices or {name: name for name in file.columns if option in COLUMNS}
    if option in ("lat", "lon") and not unclear.choices:
        edit_options(draft, file, ("lat", "lon", "point"), asked=True)
    elif not choices:
        edit_options(draft, file, (option,), asked=True)
    else:
        controls.bind(
            st.selectbox,
            "Your answer",
            None,
            lambda choice: draft.answer(file.kind, **{option: choice}),
            key=f"answer {file.kind} {option}",
            options=list(choices),
            format_func=lambda choice: choices.get(choice, choice),
            index=None,
            placeholder="Choose, or type another" if option in EXAMPLES else "Choose",
            accept_new_options=option in EXAMPLES,
            label_visibility="collapsed",
        )
