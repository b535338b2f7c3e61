"""Watch planners answer the same calls, side by side."""

import streamlit as st

from erm_app.advisor import state as advisor_state
from erm_app.replay import part_choice
from erm_app.replay.component import show_player
from erm_app.replay.parts import describe_part
from erm_app.replay.payload import MAX_PANES, make_payload
from erm_app.replay.words import headline
from erm_app.shell import frame, planner_choice
from erm_app.shell.planner_settings import edit_settings
from erm_app.shell.runs import run_with_progress
from erm_app.shell.waiting import show_question
from erm_app.ui.assumed import show_assumed
from erm_app.ui.maps.base_map import base_map_for
from erm_app.ui.text import plain
from erm_app.ui.when import describe_scenario

part_choice.read_address()
with frame.page("Replay") as world:
    top, answer = st.container(horizontal=True, vertical_alignment="center"), st.container()
    repeat, repeats = 1, world.scenario.replications
    if repeats > 1:
        repeat = st.selectbox(
            "Repeat",
            range(1, repeats + 1),
            format_func=lambda number: f"Repeat {number} of {repeats}",
            label_visibility="collapsed",
            width=170,
        )
    with top:
        sentence = st.container(key="replay-answer")
        part = part_choice.choose_part(world, repeat)
        names = planner_choice.offer_planners("Planners", MAX_PANES)
        frame.next_step("Planning", "Plan units and stations")
    edit_settings(world, names)  # before the runs, so that a slow one can be changed
    waiting = show_question("Where does each planner send its units?", world, names)
    with answer:
        if not names:
            waiting.empty()
            st.info("Choose one to four planners, under Planners.")
        elif comparison := run_with_progress(world, names, [repeat]):
            waiting.empty()
            sentence.markdown(f"#### {plain(headline(comparison, repeat))}", anchors=False)
            advice_request = show_player(
                make_payload(comparison, part, name_recorded_types=True),
                key="replay",
                base_map=base_map_for(world.city),
                replication=repeat,
            )
            if advice_request and advice_request[0] in comparison.runs:
                advisor_state.start_from_replay(comparison, *advice_request)
                frame.go_to("Advisor")
            show_assumed(world)
            pooled = f"all {repeats} repeats" if repeats > 1 else "the whole run"
            notes = [
                f"{describe_scenario(world)}.",
                describe_part(world, part),
                "One repeat is one draw of chance." * (world.recorded is None),
                f"The figures here count up to the clock's time. Those on Compare cover {pooled}.",
            ]
            st.caption(plain(" ".join(notes)))
