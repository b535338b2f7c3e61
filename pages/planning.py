"""What other units, a larger or smaller fleet, or other stations would do to response times."""

import streamlit as st

from erm_app.planning.fleet_size import show_fleet_sizes
from erm_app.planning.roster import show_roster
from erm_app.planning.stations import show_stations
from erm_app.shell import address, frame, planner_choice

with frame.page("Planning") as world:
    # A roster names each unit, so a department asks about units where others ask about a size.
    questions = ["Fleet size" if world.briefing.department is None else "Units", "Stations"]
    st.session_state.setdefault("question", questions["stations" in address.kept()])
    if st.session_state["question"] not in questions:
        st.session_state["question"] = questions[0]
    with st.container(horizontal=True, vertical_alignment="center"):
        question = st.segmented_control(
            "Plan",
            questions,
            required=True,
            key="question",
            persist_state="session",
            label_visibility="collapsed",
        )
        if question == "Fleet size":
            names = planner_choice.choose_planners()
        else:
            names = planner_choice.chosen_planners()
            st.space("stretch")
        frame.next_step("Advisor", "Get advice on moves")
    if question == "Units":
        show_roster(world)
    elif question == "Stations":
        show_stations(world, names)
    elif names:
        show_fleet_sizes(world, names)
    else:
        st.info("Choose one or more planners above.")
