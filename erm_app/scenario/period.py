"""The period that is simulated, and where its calls come from."""

from datetime import date, datetime, time, timedelta
from functools import partial

import streamlit as st

from erm_app.shell import state
from erm_app.shell.presets import recorded_span
from erm_app.ui import controls
from erm_app.ui.fields import DATE_OPTIONS, edit_field
from erm_core.date_names import date_name
from erm_core.simulation.world import World

DEMAND_MODELS = {
    "poisson": "Follows the hour of the week",
    "survival": "Follows the hour of the week and recent calls",
    "stationary": "The same at all hours",
}


def edit_period(world: World) -> None:
    """Show the "Period and calls" tab: start, length, repeats, demand model and seed."""
    field = partial(edit_field, world.scenario, change=state.edit, key="period")
    if world.scenario.recorded:
        _edit_recorded_days(world)
    else:
        controls.bind(
            st.datetime_input,
            "Starts (local time)",
            world.clock.start.replace(second=0),
            lambda start: state.edit(start=start),
            **DATE_OPTIONS,
        )
        with st.grid(2, gap="xsmall"):
            field("hours", label="Lasts (hours)", step=24.0)
            field(
                "replications",
                label="Repeats",
                help="Each repeat draws new calls. More repeats give narrower ranges.",
            )
    field(
        "demand",
        label="Call rate",
        options=[model for model in DEMAND_MODELS if model != "survival" or world.city.survival],
        format_func=DEMAND_MODELS.get,
        help="Simulated calls and the planners' forecast both follow this. With recent calls (the "
        "survival model), busy spells tend to go on. The City page checks each against real calls.",
    )
    if world.city.survival is None:
        st.caption("This city has too few calls for a rate that follows recent calls.")
    field("seed", help="The same seed always gives the same calls.")


def _edit_recorded_days(world: World) -> None:
    scenario, start = world.scenario, world.clock.start
    first, last = recorded_span(world.city)

    def choose(day: date, hours: float) -> None:
        begins = datetime.combine(day, start.time())
        left = datetime.combine(last + timedelta(days=1), time()) - begins
        state.edit(start=begins, hours=min(hours, left / timedelta(hours=1)))

    with st.grid(2, gap="xsmall"):
        controls.bind(
            st.date_input,
            "First day",
            min(max(start.date(), first), last),
            lambda day: choose(day, scenario.hours),
            min_value=first,
            max_value=last,
            format=DATE_OPTIONS["format"],
            required=True,
        )
        controls.bind(
            st.number_input,
            "Days",
            max(round(scenario.hours / 24), 1),
            lambda days: choose(min(max(start.date(), first), last), 24 * days),
            min_value=1,
            step=7,
        )
    st.caption(
        f"The records run from {date_name(first)} to {date_name(last)}. Calls keep their time "
        "and place; responses and time on scene are simulated. Ranges are taken over days, so "
        "more days give narrower ones."
    )
