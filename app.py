"""The home page: a city, its calls and its regions."""

import streamlit as st

from erm_app.city import overview
from erm_app.city.forecast import show_forecast_check
from erm_app.city.travel import show_travel
from erm_app.shell import address, frame, state
from erm_app.ui.maps.demand import show_demand, show_regions
from erm_app.ui.standards.panel import show_recorded_cover
from erm_app.ui.standards.words import TITLE as STANDARDS
from erm_core.analysis.standards import has_recorded_times

with frame.page("City") as world:
    city, department = world.city, world.briefing.department
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"#### {overview.headline(world)}", anchors=False, width="stretch")
        if st.button("Watch the demo", icon=":material/play_arrow:"):
            st.switch_page(frame.DEMO, query_params=address.whole())
        frame.next_step("Scenario", "Set up a scenario")
    left, right = st.columns([3, 2], gap="medium")
    below = st.container()
    with right:
        views = ["Calls", "Coverage", "Regions", "Forecast check"]
        if has_recorded_times(city):
            views.insert(1, STANDARDS)
        view = st.segmented_control(
            "Show",
            views,
            default=views[0],
            required=True,
            key="view",
            persist_state="session",
            label_visibility="collapsed",
        )
        if view == "Regions":
            overview.choose_regions(world)
        elif view == STANDARDS:
            show_recorded_cover(world, state.edit, left, below)
        elif view == "Coverage":
            show_travel(world, left)
        elif view == "Forecast check":
            show_forecast_check(city, left)
        else:
            st.markdown(
                "**Would moving free units between stations reach calls sooner?** Set up a day, "
                "and watch each way of placing the units answer the same calls."
            )
            hours = overview.choose_hours()
            overview.show_week(city, hours)
            overview.show_department_note(world)
    with left:
        if view == "Regions":
            show_regions(city, world.briefing.regions, key="city", department=department)
        elif view == "Calls":
            rates = city.rates[hours].mean(axis=0)
            show_demand(city, rates, key="city", department=department)
    overview.credit_sources(world)
