"""Watch planners answer the same calls, side by side."""

import streamlit as st

from erm_app import desk, frame
from erm_app.maps.view import streets_wanted
from erm_app.panels import planners
from erm_app.panels.waiting import show_question
from erm_app.replay.component import show_player
from erm_app.replay.payload import MOST_PANES, make_payload
from erm_app.runs import run_with_progress
from erm_app.text import plain
from erm_app.when import describe_scenario

with frame.page("Replay") as world:
    with st.container(horizontal=True, vertical_alignment="center"):
        names = planners.choose_planners(MOST_PANES)
        repeat, repeats = 1, world.scenario.replications
        if repeats > 1:
            repeat = st.selectbox(
                "Repeat",
                range(1, repeats + 1),
                format_func=lambda number: f"Repeat {number} of {repeats}",
                label_visibility="collapsed",
                width=170,
            )
        frame.next_step("Planning", "Plan units and stations")
    answer = st.container()
    planners.edit_settings(world, names)  # before the runs, so that a slow one can be changed
    waiting = show_question("Where does each planner send its units?", world, names)
    with answer:
        if not names:
            waiting.empty()
            st.info("Choose one to four planners above.")
        elif comparison := run_with_progress(world, names, [repeat]):
            waiting.empty()
            asked = show_player(
                make_payload(comparison),
                key="replay",
                base_map=streets_wanted(),
                replication=repeat,
            )
            if asked and asked[0] in comparison.runs:
                desk.start_from_replay(comparison, *asked)
                frame.go_to("Advisor")
            chance = " One repeat is one draw of chance." * (world.recorded is None)
            st.caption(
                f"{plain(describe_scenario(world))}.{chance} The Compare page has the full figures "
                "and the report."
            )
