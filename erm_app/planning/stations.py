"""Close, move or add stations, and see the difference on the same calls. Nothing is saved."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from erm_app import state
from erm_app.maps.stations import show_station_changes
from erm_app.panels.chart import show_table
from erm_app.planning import words
from erm_app.planning.sketch import Sketch, current_sketch
from erm_app.runs import run_entries
from erm_app.tables import show_gap
from erm_app.text import NO_CALLS, RANGES, clock_time, plain, planner_title
from erm_app.when import describe_basis
from erm_core.analysis.breakdown import gaps_by_cell
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.metrics import measure
from erm_core.analysis.siting import Layout, best_site
from erm_core.planners.learned.trained import Trained
from erm_core.planners.registry import PLANNERS, find_planner
from erm_core.planners.static_best import best_posts
from erm_core.simulation.world import World

MAP_PX = 500
NOTABLE_S = 30


def show_stations(world: World, names: list[str]) -> None:
    sketch = current_sketch(world)
    left, right = st.columns([11, 9], gap="medium")
    with right, st.container(key="result"):
        answer = st.container()
        name = _offer_changes(world, sketch, names)
        details = st.container()
    after, pair = sketch.apply(world), None
    with answer:
        if after is world:
            st.markdown("#### What if a station closed, moved or opened?", anchors=False)
        elif issubclass(PLANNERS[name], Trained):
            st.info("A trained planner fits only the stations that it learned on. Choose another.")
        elif runs := run_entries([(world, name), (after, name)]):
            pair = Comparison(world, dict(zip(("before", "after"), runs, strict=True)))
            if len(pair.calls):
                _show_answer(pair, after, sketch, name)
            else:
                pair = None
                st.info(NO_CALLS)
    with left:
        show_station_changes(
            world.city,
            after.city,
            gaps_by_cell(pair, "after") if pair else None,
            picked=sketch.picked,
            height_px=MAP_PX,
            on_station=sketch.pick,
            on_place=sketch.place,
        )
    if pair:
        with details:
            _show_details(pair, after, sketch)


def _offer_changes(world: World, sketch: Sketch, names: list[str]) -> str:
    """The controls. Returns the planner to judge the changes under."""
    with st.container(border=True, gap="xsmall"):
        how = "**Click a station** to close or move it, or **anywhere else** to add one."
        if sketch.picked:
            how = f"**Click the map** to move **{plain(sketch.picked)}** there, or close it."
        st.markdown(f":material/ads_click: {how}")
        with st.container(horizontal=True, gap="xsmall"):
            if picked := sketch.picked:
                state.action(
                    "Close it", lambda: sketch.change(sketch.layout.close(picked)), type="primary"
                )
                state.action("Leave it", partial(sketch.pick, None))
            else:
                _offer_places(world, sketch)
            for label, kept in (("Undo", -1), ("Start over", 0)):
                state.action(label, partial(sketch.go_back, kept), disabled=not sketch.layouts)
        with st.container(horizontal=True, vertical_alignment="center"):
            chosen = st.session_state.get("station planner")
            name = chosen if chosen in names else names[0]
            state.bind(
                st.selectbox,
                "Planner",
                name,
                lambda new: st.session_state.update({"station planner": new}),
                options=names,
                format_func=lambda planner: f"Under {find_planner(planner).title}",
                label_visibility="collapsed",
                width=220,
            )
            state.bind(st.toggle, "A new station brings a new unit", sketch.staffed, sketch.staff)
    return str(name)


def _offer_places(world: World, sketch: Sketch) -> None:
    state.bind(
        st.selectbox,
        "Pick a station",
        None,
        sketch.pick,
        options=sketch.layout.names,
        index=None,
        placeholder="Pick a station…",
        label_visibility="collapsed",
        width=170,
    )
    if st.button("Suggest a site", icon=":material/add_location_alt:"):
        with st.spinner("Trying every site"):
            state.attempt(partial(_suggest, world, sketch))
        st.rerun()


def _suggest(world: World, sketch: Sketch) -> None:
    briefing, grid = sketch.apply(world).briefing, world.city.grid
    posts = best_posts(briefing) if briefing.posts is None else briefing.posts
    cell = best_site(briefing, posts, sketch.staffed)
    spot = float(grid.x[cell]), float(grid.y[cell])
    sketch.place(*spot)
    sketch.suggested.add(spot)


def _show_answer(pair: Comparison, after: World, sketch: Sketch, name: str) -> None:
    changes = words.describe_changes(Layout.of(sketch.city), sketch.layout)
    more = after.briefing.units - pair.world.briefing.units
    effect = words.describe_effect(changes, pair.differences("after")["mean_response_s"], more)
    st.markdown(f"#### {plain(effect)}", anchors=False)
    gaps_s = pair.response_s("after") - pair.response_s("before")
    said = [
        f"Under {planner_title(pair, name)}, {np.mean(gaps_s < -NOTABLE_S):.1%} of calls are "
        f"reached over {NOTABLE_S} s sooner, and {np.mean(gaps_s > NOTABLE_S):.1%} that much later."
    ]
    before, now = _posts_used(pair, "before", pair.world), _posts_used(pair, "after", after)
    was, names = sketch.city.stations.names, after.city.stations.names
    said += [f"{n} had no unit before it closed." for n in was if n not in {*names, *before}]
    said += [f"No unit was posted at {n}." for n in names if n not in {*was, *now}]
    st.markdown(plain(" ".join(said)))


def _posts_used(pair: Comparison, side: str, world: World) -> set[str]:
    used = np.unique(np.concatenate([run.legs["station"] for run in pair.runs[side]]))
    return {world.city.stations.names[station] for station in used[used >= 0]}


def _show_details(pair: Comparison, after: World, sketch: Sketch) -> None:
    world, gaps = pair.world, pair.differences("after")
    within = f"Within {clock_time(world.briefing.target_s)}"
    before, now = (
        words.write_figures(measure(pair.runs[side], each.briefing), within)
        for side, each in (("before", world), ("after", after))
    )
    ranges = [
        show_gap(gaps["mean_response_s"], 1, "s"),
        show_gap(gaps["p90_response_s"], 1, "s"),
        show_gap(gaps["share_within_target"], 100, "pts"),
    ]
    table = {" ": list(before), "Today": list(before.values()), "Changed": list(now.values())}
    with st.container(key="summary"):
        show_table(pd.DataFrame(table | {"Difference": ranges + [""] * (len(before) - 3)}))
    notes = [
        f"{describe_basis(pair)}, the same before and after. {RANGES} The saved city is unchanged."
    ]
    if len(changes := words.describe_changes(Layout.of(sketch.city), sketch.layout)) > 2:
        notes.append(f"The changes: {', '.join(changes)}.")
    if any((s.x, s.y) in sketch.suggested for s in sketch.layout.stations):
        notes.append(
            "The site was suggested from call rates that these recorded calls went into, so its "
            "gain may be flattered."
            if world.scenario.recorded
            else "The site was suggested from the city's call rates, not from these calls."
        )
    st.caption(plain(" ".join([*notes, *world.notes])))
