"""Choosing planners, and the target that they are judged by."""

import re
from contextlib import suppress

import streamlit as st

from erm_app.shell import address, state
from erm_app.ui import controls
from erm_app.ui.text import clock_time, plain
from erm_core.errors import InputError
from erm_core.planners.home import Home
from erm_core.planners.registry import PLANNERS, find_planner, with_baseline
from erm_core.simulation.planner_interface import Briefing
from erm_core.simulation.world import World

DEFAULT_PLANNERS = ("static-best", "move-up")  # for identical units
HOME = Home.name
EVERYDAY_PLANNERS = (HOME, "move-up", "compliance-table", "static-best")  # the rest are research
WHAT_A_PLANNER_IS = "A planner is a rule for where free units wait, and when they move."


def chosen_planners() -> list[str]:
    """The planners chosen on any page. The first is the baseline: `home`, for a department."""
    if "planners" not in st.session_state:
        st.session_state["planners"] = _read_address()
    return _fit(st.session_state["planners"], state.shown_world().briefing)


def choose_planners() -> list[str]:
    """Show the chosen planners in a box, with the list of all beside it, and return them."""
    chosen, offered = chosen_planners(), list_planners(state.shown_world().briefing)
    controls.bind(
        st.multiselect,
        "Planners (the first is the baseline)",
        chosen,
        _choose,
        options=[name for name in offered if name in _list_everyday(offered) or name in chosen],
        format_func=lambda name: PLANNERS[name].title,
        select_all=False,
        placeholder="Choose planners; the first is the baseline",
        label_visibility="collapsed",
    )
    return offer_planners("More planners")


def offer_planners(label: str, most: int | None = None) -> list[str]:
    """Show a button that opens the list of all planners, and return up to `most` chosen ones."""
    chosen, offered = chosen_planners()[:most], list_planners(state.shown_world().briefing)
    everyday = _list_everyday(offered)
    with st.popover(label), st.container(key="guide", gap=None):
        baseline = "Today's deployment" if HOME in offered else "The first planner that you choose"
        st.markdown(
            f"{WHAT_A_PLANNER_IS} A unit's post is the station where it waits. {baseline} "
            "is the baseline, which the others are measured against."
        )
        for name in everyday:
            _offer_planner(name, chosen, full=len(chosen) == most)
        st.markdown(":gray[**Research planners**]")
        for name in offered:
            if name not in everyday:
                _offer_planner(name, chosen, full=len(chosen) == most)
    return chosen


def _list_everyday(offered: list[str]) -> list[str]:
    fixed = ["static"] * (HOME not in offered)  # with named posts, this is today's deployment
    return [name for name in EVERYDAY_PLANNERS if name in offered] + fixed


def list_planners(briefing: Briefing) -> list[str]:
    """The planners to offer: `home` only with a roster, and then none that refuses one."""
    if briefing.department is None:
        return [name for name in PLANNERS if name != HOME]
    able = []
    for name, planner in PLANNERS.items():
        with suppress(InputError):
            planner.needs(briefing)
            able.append(name)
    return with_baseline(able, briefing)


def _fit(wanted: list[str] | None, briefing: Briefing) -> list[str]:
    """The visitor's choice, perhaps made in another city, or with None the default."""
    fixed, moving = DEFAULT_PLANNERS
    if briefing.department is None:
        names = DEFAULT_PLANNERS if wanted is None else wanted
        return list(dict.fromkeys(fixed if name == HOME else name for name in names))
    offered = list_planners(briefing)
    able = [moving] if wanted is None else [name for name in wanted if name in offered]
    return with_baseline([HOME, *able], briefing)


def _choose(names: list[str]) -> None:
    briefing = state.shown_world().briefing
    if briefing.department is not None and HOME not in names:
        controls.tell(f"“{Home.title}” stays, since every gain is measured against it.")
    names = _fit(names, briefing)
    is_default = names == _fit(None, briefing)
    st.session_state["planners"] = None if is_default else names
    address.keep("planners", None if is_default else ",".join(names))


def _read_address() -> list[str] | None:
    if (stated := address.kept().get("planners")) is None:
        return None
    try:
        return [find_planner(name).name for name in dict.fromkeys(stated.split(",")) if name]
    except InputError as error:
        address.refuse("planners", str(error))
        return None


def _offer_planner(name: str, chosen: list[str], *, full: bool) -> None:
    def change(wanted: bool) -> None:
        others = [other for other in chosen if other != name]
        _choose([*others, name] if wanted else others)

    planner = PLANNERS[name]
    slow = " :gray-badge[slower]" if "preset" in planner.Settings.model_fields else ""
    controls.bind(
        st.checkbox,
        f"**{plain(planner.title)}.** {plain(planner.description)}{slow}",
        name in chosen,
        change,
        key=f"offer {name}",
        disabled=name == HOME or (full and name not in chosen),
    )


def edit_target(world: World) -> None:
    """The box for the response target."""
    controls.bind(
        st.text_input,
        "Target",
        clock_time(world.scenario.target_s),
        lambda text: state.edit(target_s=read_duration(text)),
        width=90,
        help="Total response time to aim for, as m:ss.",
    )


def read_duration(text: str) -> float:
    """Seconds, from "8:59" or from minutes."""
    if match := re.fullmatch(r"\s*(\d{1,4})(?::([0-5]\d)|([.,]\d+))?\s*", text):
        minutes = float(match[1] + (match[3] or "").replace(",", "."))
        return round(60 * minutes) + int(match[2] or 0)
    raise InputError(f"{text!r} is not a time. Write minutes and seconds, such as 8:59.")
