"""The expander in which the chosen planners' settings are changed."""

from typing import Any

import streamlit as st

from erm_app.shell import state
from erm_app.shell.district_weights import edit_weights
from erm_app.ui import controls
from erm_app.ui.fields import edit_field
from erm_app.ui.text import plain
from erm_core.planners.registry import PLANNERS, read_settings
from erm_core.simulation.world import World

HOME_SETTINGS = ("max_miles_from_home", "away_price_s", "shift_change_hour")


def edit_settings(world: World, names: list[str]) -> None:
    """A tab for each of the chosen planners that has settings."""
    names = [name for name in names if PLANNERS[name].Settings.model_fields]
    if not names:
        return
    with st.expander("Planner settings", icon=":material/tune:"):
        for name, tab in zip(names, st.tabs([PLANNERS[n].title for n in names]), strict=True):
            with tab:
                _edit_settings(world, name)


def _edit_settings(world: World, name: str) -> None:
    def change(**changes: Any) -> None:
        tables = state.current_scenario().planners
        table = {k: v for k, v in (tables.get(name, {}) | changes).items() if v is not None}
        others = {other: kept for other, kept in tables.items() if other != name}
        state.edit(planners=others | ({name: table} if table else {}))

    settings, changed = read_settings(world.scenario, name), world.scenario.planners.get(name, {})
    st.caption(f"{plain(PLANNERS[name].description)} In files and commands it is `{name}`.")
    fields = sorted(type(settings).model_fields, key=lambda field: field != "preset")
    hidden = ("district_weights", *(HOME_SETTINGS if world.briefing.department is None else ()))
    has_homes = any(unit.station for unit in world.scenario.fleet.roster)
    blanks = {"max_moves_one_unit_day": {"placeholder": "twice the average"}} if has_homes else {}
    with st.grid(5, gap="xsmall", vertical_alignment="bottom"):
        for field in fields:
            if field not in hidden:
                edit_field(settings, field, change, key=name, **blanks.get(field, {}))
    if (weights := getattr(settings, "district_weights", None)) is not None:
        edit_weights(world.city, weights, lambda new: change(district_weights=new or None), name)
    if "max_moves_per_unit_day" in fields:
        st.caption(
            "Sending a unit that clears a call to another station is not a move, so that happens "
            "even with no moves allowed."
        )
    if "move_at_free_units" in fields and world.briefing.department is not None:
        st.caption("Free units are counted for each type of unit apart.")
    if getattr(settings, "preset", None) == "paper":
        st.caption("The paper's settings search far longer than the quick ones. Use few repeats.")
    controls.action(
        "Back to the defaults",
        lambda: change(**dict.fromkeys(changed)),
        key=f"reset {name}",
        disabled=not changed,
    )
