"""Set up the day that the planners will face."""

import streamlit as st

from erm_app.scenario import department, events, operations, period, toolbar
from erm_app.shell import frame
from erm_app.ui.charts.timeline import timeline_chart
from erm_app.ui.display import show_chart
from erm_app.ui.text import plain
from erm_app.ui.when import describe_scenario

with frame.page("Scenario") as world:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"#### {plain(describe_scenario(world))}", anchors=False, width="stretch")
        toolbar.offer_undo()
        toolbar.offer_files(world)
        frame.next_step("Compare", "Compare planners")
    toolbar.offer_presets(world)

    left, right = st.columns([3, 2], gap="medium")
    with left:
        events.show_spike_map(world)
    with right:
        shifts = [] if world.scenario.fleet.roster else ["Shifts"]  # a roster has its own hours
        tabs = st.tabs(["Spikes and failures", "Fleet and operations", *shifts, "Period and calls"])
        with tabs[0]:
            events.offer_new_events(world)
            show_chart(timeline_chart(world))
            events.edit_events(world)
        with tabs[1]:
            operations.edit_fleet(world)
        if shifts:
            with tabs[2]:
                operations.edit_shifts(world)
        with tabs[-1]:
            period.edit_period(world)
    department.show_department(world)
    for note in world.notes:
        st.info(plain(note))
