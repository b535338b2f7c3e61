"""Close, move or add stations, and see the difference on the same calls. Nothing is saved."""

import re
from functools import partial

import numpy as np
import streamlit as st

from erm_app.planning import department_effects
from erm_app.planning.department_stations import show_department_answer
from erm_app.planning.station_edits import StationEdits, current_edits
from erm_app.planning.station_effects import (
    StationTrial,
    describe_suggested_site,
    show_answer,
    show_details,
)
from erm_app.planning.station_map import show_station_changes
from erm_app.shell.runs import run_entries
from erm_app.ui import controls
from erm_app.ui.text import NO_CALLS, plain
from erm_core.analysis.breakdown import gaps_by_cell
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.posts import posts_in_run
from erm_core.analysis.roster.stations import usual_type_posts
from erm_core.analysis.siting import best_site
from erm_core.planners.home import Home
from erm_core.planners.learned.trained import TrainedPlanner
from erm_core.planners.registry import PLANNERS, find_planner
from erm_core.planners.static_best import best_posts
from erm_core.simulation.world import World

FIXED_POST_PLANNERS = ("static", "static-best")  # their units have posts that can be held


def show_stations(world: World, names: list[str]) -> None:
    """Show the "Stations" view: the map, the controls, and the effect of any changes."""
    edits = current_edits(world)
    widths = [11, 9] if world.briefing.department is None else [9, 11]  # its table is wider
    left, right = st.columns(widths, gap="medium")
    with right, st.container(key="result"):
        answer = st.container(gap="xsmall")
        name = _offer_changes(world, edits, _list_planners(world, names))
        details = st.container()
    after, trial, rehoused = edits.apply(world), None, None
    with answer:
        if after is world:
            st.markdown("#### What if a station closed, moved or opened?", anchors=False)
        elif issubclass(PLANNERS[name], TrainedPlanner):
            st.info("A trained planner fits only the stations that it learned on. Choose another.")
        elif world.briefing.department is not None:
            rehoused = show_department_answer(world, edits, name)
        elif trial := _run_trial(world, edits, name):
            if len(trial.before_after.calls):
                show_answer(trial, edits)
            else:
                trial = None
                st.info(NO_CALLS)
    gaps = gaps_by_cell(trial.before_after, "after") if trial else None
    with left:
        show_station_changes(
            world.city,
            after.city,
            rehoused.gaps_by_cell() if rehoused else gaps,
            picked=edits.picked,
            on_station=edits.pick,
            on_place=edits.place,
        )
        if rehoused:
            st.caption(rehoused.describe_map())
    with details:
        if trial:
            show_details(trial, edits)
        elif rehoused:
            note = describe_suggested_site(world, edits)
            department_effects.show_tables(rehoused, name, note)


def _list_planners(world: World, names: list[str]) -> list[str]:
    """Return the planners on offer. The first, which is the default, always has fixed posts."""
    if world.briefing.department is not None:
        return names
    fixed = next((name for name in names if name in FIXED_POST_PLANNERS), "static-best")
    return list(dict.fromkeys(["static" if world.briefing.posts is not None else fixed, *names]))


def _may_choose_posts_again(world: World, name: str) -> bool:
    """Return whether the visitor may have this planner choose all its posts again.

    Named posts are always held, and a planner that moves units has no posts to hold.
    """
    if world.briefing.department is not None:
        return False
    return name in FIXED_POST_PLANNERS and (name != "static" or world.briefing.posts is None)


def _holds_posts(world: World, edits: StationEdits, name: str) -> bool:
    return name in FIXED_POST_PLANNERS and not (
        edits.choose_posts_again and _may_choose_posts_again(world, name)
    )


def _run_trial(world: World, edits: StationEdits, name: str) -> StationTrial | None:
    """Run a planner before and after the changes. Returns None if the visitor canceled."""
    if not (before := run_entries([(world, name)])):
        return None
    after, repostings, planner = edits.apply(world), None, name
    if _holds_posts(world, edits, name):
        after, repostings = edits.hold(world, posts_in_run(before[0][0], world.briefing))
        planner = "static"
    if not (changed := run_entries([(after, planner)])):
        return None
    before_after = Comparison(world, {"before": before[0], "after": changed[0]})
    return StationTrial(name, before_after, after, repostings)


def _offer_changes(world: World, edits: StationEdits, names: list[str]) -> str:
    """Show the controls, and return the planner that the changes are to be tried under."""
    chosen = st.session_state.get("station planner")
    name = str(chosen) if chosen in names else names[0]
    with st.container(border=True, gap="xsmall"):
        how = "**Click a station** to close or move it, or **anywhere else** to add one."
        if edits.picked:
            how = f"**Click the map** to move **{plain(edits.picked)}** there, or close it."
        st.markdown(f":material/ads_click: {how}")
        with st.container(horizontal=True, gap="xsmall"):
            if picked := edits.picked:
                controls.action(
                    "Close it", lambda: edits.change(edits.layout.close(picked)), type="primary"
                )
                controls.action("Leave it", partial(edits.pick, None))
            else:
                _offer_places(world, edits, name)
            for label, kept in (("Undo", -1), ("Start over", 0)):
                controls.action(label, partial(edits.go_back, kept), disabled=not edits.layouts)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            controls.bind(
                st.selectbox,
                "Planner",
                name,
                lambda new: st.session_state.update({"station planner": new}),
                options=names,
                format_func=_name_planner,
                label_visibility="collapsed",
                width=220,
            )
            controls.bind(
                st.toggle, "A new station brings a new unit", edits.staffed, edits.set_staffed
            )
            if edits.layouts and _may_choose_posts_again(world, name):
                controls.bind(
                    st.toggle,
                    "Choose every post anew",
                    edits.choose_posts_again,
                    edits.set_choose_posts_again,
                )
    return name


def _name_planner(name: str) -> str:
    return Home.title if name == Home.name else f"Under {find_planner(name).title}"


def _in_number_order(name: str) -> str:
    """A key that sorts Station 9 before Station 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name.casefold())


def _offer_places(world: World, edits: StationEdits, name: str) -> None:
    controls.bind(
        st.selectbox,
        "Pick a station",
        None,
        edits.pick,
        options=sorted(edits.layout.names, key=_in_number_order),
        index=None,
        placeholder="Pick a station…",
        label_visibility="collapsed",
        width=170,
    )
    if st.button("Suggest a site", icon=":material/add_location_alt:"):
        with st.spinner("Trying every site"):
            controls.attempt(partial(_suggest, world, edits, name))
        st.rerun()


def _suggest(world: World, edits: StationEdits, name: str) -> None:
    """Add a station at the best site, given the posts that the trial will then start from."""
    grid, has_unit = world.city.grid, edits.staffed
    if world.briefing.department is not None:
        briefing, posts = usual_type_posts(edits.apply(world))
    elif _holds_posts(world, edits, name):
        if not (before := run_entries([(world, name)], [1])):
            return
        after, repostings = edits.hold(world, posts_in_run(before[0][0], world.briefing))
        assert after.briefing.posts is not None
        briefing, posts = after.briefing, after.briefing.posts
        # The unit of a closed station will go to the new one, so no other has to be spared.
        old = world.city.stations.names
        moved_to = [each.target for each in repostings if each.target in old]
        if moved_to and not has_unit and len(posts) > 1:
            station = after.city.stations.names.index(moved_to[0])
            posts, has_unit = np.delete(posts, np.argmax(posts == station)), True
    else:
        briefing = edits.apply(world).briefing
        posts = best_posts(briefing)
    cell = best_site(briefing, posts, has_unit)
    spot = float(grid.x[cell]), float(grid.y[cell])
    edits.place(*spot)
    edits.suggested.add(spot)
