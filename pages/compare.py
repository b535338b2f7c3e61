"""Run planners on identical calls, and say which did better."""

import streamlit as st

from erm_app.compare import results
from erm_app.compare.tabs import show_tabs
from erm_app.report.button import offer_report
from erm_app.shell import frame, planner_choice
from erm_app.shell.planner_settings import edit_settings
from erm_app.shell.runs import run_with_progress
from erm_app.shell.waiting import show_question
from erm_app.ui.verdict import verdict

with frame.page("Compare") as world:
    with st.container(horizontal=True, vertical_alignment="center"):
        names = planner_choice.choose_planners()
        frame.next_step("Replay", "Watch the replay")
    if not names:
        st.info("Choose one or more planners above.")
    else:
        answer = st.container(key="result")
        # The settings are drawn before the runs start, so that a slow one can be changed.
        edit_settings(world, names)
        waiting = show_question("Which planner reaches calls sooner?", world, names)
        with answer:
            if comparison := run_with_progress(world, names, describe_so_far=verdict):
                waiting.empty()
                results.show_answer(comparison, beside=offer_report)
                show_tabs(comparison)
