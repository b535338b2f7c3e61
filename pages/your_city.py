"""Build a city from its name and the visitor's files, adjust it, and save it."""

import streamlit as st

from erm_app.shell import frame, state
from erm_app.your_city import by_name, department, figures, saving, start, stations
from erm_app.your_city.calibration_panel import show_calibration
from erm_app.your_city.editor import current_editor

HEIGHT_PX = 540

with frame.page("Your city"):
    editor = current_editor()
    state.remind_of_city(None if editor is None or editor.is_saved else editor.title)
    if editor is None:
        draft = start.current_draft()
        start.show_next_step(draft)
        left, right = st.columns(2, gap="medium")
        with left:
            new, saved = st.tabs(["New city", "Saved cities"])
            with new, st.container(gap="xsmall"):
                start.show_files(draft)
            with saved:
                saving.show_saved()
                by_name.offer_streets()
        with right:
            start.show_map(draft, HEIGHT_PX - 40)
    else:
        saving.show_toolbar(editor)
        saving.show_warnings(editor)
        has_roster = editor.city.department is not None
        fleet, editing, calibration = st.tabs(
            ["Department" if has_roster else "Fleet and times", "Stations", "Calibration"],
            key="work",
            on_change="rerun",
        )
        with fleet:
            department.show_department(editor)
            if has_roster:
                saving.show_notes(editor)
                with st.expander("Speed and other times"):
                    figures.edit_figures(editor)
            else:
                left, right = st.columns([3, 2], gap="medium")
                with left:
                    figures.edit_figures(editor)
                with right:
                    saving.show_notes(editor)
        if editing.open:
            left, right = editing.columns([3, 2], gap="medium")
            with left:
                stations.show_station_map(editor, HEIGHT_PX - 40)
            with right:
                stations.edit_stations(editor, HEIGHT_PX - 160)
        if calibration.open:
            with calibration:
                show_calibration(editor.city, editor.change)
