"""Run planners on identical calls, and say which did better."""

import streamlit as st

from erm_app import frame
from erm_app.panels import planners, results
from erm_app.panels.waiting import show_question
from erm_app.runs import run_with_progress

with frame.page("Compare") as world:
    with st.container(horizontal=True, vertical_alignment="center"):
        names = planners.choose_planners()
        planners.edit_target(world)
        frame.next_step("Replay", "Watch the replay")
    if not names:
        st.info("Choose one or more planners above.")
    else:
        answer = st.container(key="result")
        planners.edit_settings(world, names)  # before the runs, so that a slow one can be changed
        waiting = show_question("Which planner reaches calls sooner?", world, names)
        with answer:
            if comparison := run_with_progress(world, names):
                waiting.empty()
                results.show_answer(comparison)
                results.show_details(comparison)
