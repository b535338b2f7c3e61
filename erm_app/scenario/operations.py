"""The fleet, its shifts, and how long calls take."""

from functools import partial
from typing import Any

import streamlit as st

from erm_app.scenario import department, editing
from erm_app.shell import state
from erm_app.shell.presets import HANDOVERS, ORDINARY
from erm_app.ui import controls
from erm_app.ui.assumed import show_assumed
from erm_app.ui.fields import edit_field
from erm_app.ui.text import plain
from erm_app.ui.when import hour_name
from erm_core.analysis.average_figures import average_operations, with_average
from erm_core.analysis.expected_demand import expected_utilization
from erm_core.errors import InputError
from erm_core.operations import Operations
from erm_core.scenario import Shift
from erm_core.simulation.world import World

# The label and step of the input for each field of `Operations`.
OPERATION_FIELDS = {
    "speed_mph": ("Speed (mph)", 1.0),
    "delay_s": ("Call handling and turnout (s)", 10.0),
    "on_scene_min": ("On scene (min)", 1.0),
    "handover_min": ("At the hospital (min)", 1.0),
    "transport_share": ("Share transported (0 to 1)", 0.05),
    "duration_cv": ("Spread of scene and hospital times", 0.05),
    "delay_cv": ("Spread of handling and turnout", 0.05),
}

# The labels and help that differ with a roster, where each type of unit adds its own turnout.
WITH_ROSTER = {
    "delay_s": ("Call handling (s)", "From the call until its units are alerted"),
    "delay_cv": ("Spread of handling", "0 is constant, and 1 exponential"),
}


def edit_fleet(world: World) -> None:
    """Show the "Fleet and operations" tab: units, speed, durations and named posts."""

    def change(**changes: Any) -> None:
        for key, value in changes.items():
            scenario = with_average(state.shown_world(), key, value)
            if key == "handover_min" and scenario.name == HANDOVERS.title:
                scenario = scenario.replace(name=ORDINARY)  # the figure is now the visitor's own
            state.set_scenario(scenario)

    city, briefing = world.city, world.briefing
    has_roster = briefing.department is not None
    field = partial(edit_field, average_operations(world), change=change, key="operations")
    show_assumed(world)
    if has_roster:
        st.caption(
            f"The units and their hours are below the map, under “{department.TITLE}”. Where types "
            "have their own figures there, this is the average, and a change moves each of them "
            "in proportion."
        )
    elif city.department is not None:
        controls.action("Use the city's own roster", state.use_city_fleet)
    with st.grid(2, gap="xsmall"):
        if not has_roster:
            _edit_units(world)
        for name, (label, step) in OPERATION_FIELDS.items():
            words = label, Operations.model_fields[name].description
            shown, meaning = WITH_ROSTER.get(name, words) if has_roster else words
            field(name, label=shown, step=step, help=meaning)
    if has_roster:
        field("divert", label="Divert units to more urgent calls")
    busy = expected_utilization(world)
    st.markdown(f"Units will be on calls about **{busy:.0%}** of their time on duty.")
    st.caption(f"**The city's own figures.** {plain(city.assumptions)}")
    if not has_roster:
        with st.expander("Name today's posts"):
            _edit_posts(world)


def _edit_units(world: World) -> None:
    places, shifts = int(world.city.capacity.sum()), world.scenario.fleet.shifts

    def resize(units: int) -> None:
        if units > places:
            raise InputError(
                f"{units} units are more than the {places} places at this city's stations. Choose "
                f"{places} or fewer, or give the stations more room on the Your city page."
            )
        if units < (most := max((shift.units for shift in shifts), default=0)):
            raise InputError(f"A shift has {most} units on duty. Lower it first, under Shifts.")
        state.edit(fleet=_fleet_with(units=units, stations=None))

    room = f"The stations have room for {places}."
    controls.bind(st.number_input, "Units", world.briefing.units, resize, min_value=1, help=room)


def edit_shifts(world: World) -> None:
    """Show the "Shifts" tab."""
    briefing, shifts = world.briefing, world.scenario.fleet.shifts
    st.markdown(
        f"All **{briefing.units} units** are on duty, except in the shifts that you add here."
        if not shifts
        else f"Outside these shifts, all {briefing.units} units are on duty. On average "
        f"**{briefing.mean_units:.1f}** are."
    )
    for position, shift in enumerate(shifts):
        _edit_shift(position, shift, briefing.units)
    controls.action(
        "Add a shift",
        lambda: state.set_scenario(editing.add_shift(state.current_world())),
        icon=":material/add:",
    )
    st.caption(
        "Shifts repeat every day, by the local clock. The highest-numbered units go off duty, each "
        "after finishing its call. “Per unit a day” means for every 24 hours of a unit on duty."
    )


def _edit_posts(world: World) -> None:
    def post(stations: list[str]) -> None:
        units = len(stations) or world.briefing.units
        state.edit(fleet=_fleet_with(units=units, stations=stations or None))

    st.caption(
        "“Fixed posts” keeps one unit at each station named here, so that you can compare with "
        "how you work today. The fleet becomes that many units."
    )
    named = list(world.scenario.fleet.stations or ())
    if len(set(named)) < len(named):
        st.markdown(plain(", ".join(named)))
        controls.action("Clear these posts", partial(post, []))
    else:
        options = world.city.stations.names
        controls.bind(st.multiselect, "Stations", named, post, options=options)


def _edit_shift(position: int, shift: Shift, most: int) -> None:
    def change(**changes: Any) -> None:
        state.set_scenario(editing.change_shift(state.current_scenario(), position, **changes))

    def name(hour: float) -> str:
        whole, minutes = divmod(round(60 * hour), 60)
        return hour_name(whole).replace(" ", f":{minutes:02} " if minutes else " ")

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        for key, label, first in (("from_hour", "From", 0), ("to_hour", "Until", 1)):
            hour, halves = getattr(shift, key), [h / 2 for h in range(first, first + 48)]
            controls.bind(
                st.selectbox,
                label,
                hour,
                partial(lambda key, new: change(**{key: new}), key),
                key=f"shift {position} {key}",
                options=sorted({hour} | {h for h in halves if (h - hour) % 24}),
                format_func=name,
            )
        edit_field(shift, "units", change, key=f"shift {position}", label="On duty", max_value=most)
        controls.action(
            "Remove",
            lambda: state.set_scenario(editing.remove_shift(state.current_scenario(), position)),
            key=f"remove shift {position}",
            type="tertiary",
            icon=":material/delete:",
        )


def _fleet_with(**changes: Any) -> dict[str, Any]:
    return dict(state.current_scenario().fleet) | changes
