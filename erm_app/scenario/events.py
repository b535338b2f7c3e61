"""Adding, editing and removing spikes and failures."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from erm_app.scenario import editing
from erm_app.shell import state
from erm_app.ui import controls
from erm_app.ui.fields import DATE_OPTIONS, edit_field
from erm_app.ui.maps.demand import show_demand
from erm_app.ui.maps.layers import spike_layers
from erm_app.ui.text import plain
from erm_app.ui.when import Event, list_events, span_name, time_name
from erm_core.clock import HOUR_S
from erm_core.errors import InputError
from erm_core.simulation.world import World, number_unit

ICONS = {"spikes": ":material/trending_up:", "failures": ":material/build:"}
RADIUS_HELP = "Added calls fall within it. Of a set number of calls, the first is at the center."


def show_spike_map(world: World) -> None:
    """Show the map of calls and spikes, on which a click adds a spike."""

    def place(layer: str, row: int) -> None:
        city = world.city
        places = {"stations": city.stations, "hospitals": city.hospitals}.get(layer)
        cell = int(city.grid.nearest_cell(places.x[row], places.y[row])) if places else row
        state.set_scenario(editing.add_spike(state.current_world(), cell))

    labels = [event.label for event in list_events(world) if event.kind == "spikes"]
    show_demand(
        world.city,
        world.city.mean_rates,
        key="scenario",
        above=spike_layers(world.spikes, labels),
        on_click=place,
        department=world.briefing.department,
    )


def offer_new_events(world: World) -> None:
    """Show how to add a spike, and the controls that add a failure."""

    def fail(unit: int | None) -> None:
        state.set_scenario(editing.add_failure(state.current_world(), unit))

    st.markdown(":material/ads_click: **Click the map** to add a spike in calls there.")
    with st.container(horizontal=True):
        controls.bind(
            st.selectbox,
            "Fail a unit",
            None,
            lambda unit: fail(unit) if unit else None,
            options=range(1, world.briefing.units + 1),
            index=None,
            format_func=lambda number: world.briefing.unit_names[number - 1],
            placeholder="Fail a unit…",
            label_visibility="collapsed",
        )
        controls.action("Fail a random unit", partial(fail, None), icon=":material/casino:")


def edit_events(world: World) -> None:
    """Show each spike and failure, with controls to edit and remove it."""
    for event in list_events(world):
        _edit_event(world, event)


def _edit_event(world: World, event: Event) -> None:
    def change(**changes: Any) -> None:
        state.set_scenario(editing.change_event(state.current_scenario(), event, **changes))

    def move(start: datetime) -> None:
        start_s = world.clock.elapsed(pd.DatetimeIndex([start]))[0]
        if start_s < 0:
            first = time_name(world.clock.start)
            raise InputError(f"An event cannot start before the scenario does, on {first}.")
        change(start_hour=start_s / HOUR_S)

    key = f"{event.kind} {event.position}"
    with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
        summary = f"{ICONS[event.kind]} **{plain(event.label)}**  \n{span_name(world, event)}"
        st.markdown(summary, width="stretch")
        with st.popover("Edit", key=f"edit {key}"):
            field = partial(
                edit_field,
                getattr(world.scenario, event.kind)[event.position],
                change=change,
                key=key,
            )
            start = world.clock.at(event.start_s).replace(second=0, microsecond=0)
            controls.bind(
                st.datetime_input, "Starts", start, move, key=f"{key} start", **DATE_OPTIONS
            )
            with st.grid(2, wrap=False):
                _edit_hours(world, event, field)
                if event.kind == "failures":
                    _choose_unit(world, event, change)
                else:
                    if world.scenario.spikes[event.position].calls:
                        field("calls", label="Calls")
                    else:
                        field("factor", label="Times the usual calls")
                    field("radius_miles", label="Radius (miles)", step=0.25, help=RADIUS_HELP)
                    field("name")
            if event.kind == "spikes":
                _choose_call_type(world, event, change)
                if not world.scenario.spikes[event.position].calls:
                    field("announced", label="Planners know of it in advance")
        controls.action(
            "Remove",
            lambda: state.set_scenario(editing.remove_event(state.current_scenario(), event)),
            key=f"remove {key}",
            type="tertiary",
            icon=":material/delete:",
        )


def _edit_hours(world: World, event: Event, field: Callable[..., None]) -> None:
    if name := editing.find_incident_type(world, event):
        controls.bind(
            st.number_input,
            "Lasts (hours)",
            (world.scenario.call_types[name].on_scene_min or 0) / 60,
            lambda hours: state.set_scenario(
                editing.change_incident_hours(state.shown_world(), event, name, hours)
            ),
            key=f"spikes {event.position} on scene",
            min_value=0.0,
            max_value=24.0,
            step=1.0,
            format="%g",
            help="The average time on scene, for each type of unit that has none of its own.",
        )
    elif event.kind == "spikes" and world.scenario.spikes[event.position].calls:
        how = "The first call comes at the start. Each lasts as long as any call of its type."
        field("hours", label="Calls come within (hours)", help=how)
    else:
        field("hours", label="Lasts (hours)")


def _choose_call_type(world: World, event: Event, change: Callable[..., None]) -> None:
    if (department := world.briefing.department) is None or len(department.call_types) < 2:
        return
    names, stated = list(department.call_types), world.scenario.spikes[event.position].call_type
    position = department.find_call_type(stated) if stated else None
    controls.bind(
        st.selectbox,
        "Type of call",
        "" if position is None else names[position],
        lambda name: change(call_type=name or None),
        key=f"spikes {event.position} call type",
        options=["", *names],
        format_func=lambda name: name or "The usual mix",
    )


def _choose_unit(world: World, event: Event, change: Callable[..., None]) -> None:
    names = world.briefing.unit_names
    controls.bind(
        st.selectbox,
        "Unit",
        number_unit(world.scenario.failures[event.position].unit, names),
        lambda number: change(unit=editing.refer_to_unit(world, number)),
        key=f"failures {event.position} unit",
        options=range(1, len(names) + 1),
        format_func=lambda number: names[number - 1],
    )
