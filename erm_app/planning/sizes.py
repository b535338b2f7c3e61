"""The chosen planners with smaller and larger fleets: the answers, then charts, then a table."""

import math

import pandas as pd
import streamlit as st

from erm_app import state
from erm_app.panels.chart import show_chart, show_table
from erm_app.panels.planners import show_target_box
from erm_app.panels.waiting import show_question
from erm_app.planning import chart, words
from erm_app.runs import run_entries
from erm_app.text import NO_CALLS, RANGES, clock_time, counted, plain, planner_title
from erm_app.when import describe_basis
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.fleet import FleetCurves, sized_world, spread_sizes, usual_range
from erm_core.simulation.world import World, make_world

SIZES, MOST_SIZES = 5, 15
HOURS = 144  # simulated for each planner and size, unless the visitor asks for more
PERCENT = 90


def show_sizes(world: World, names: list[str]) -> None:
    if world.city.capacity.sum() < 2:
        st.info("The city has room for one unit only. Add a station to try a larger fleet.")
        return
    answer = st.container(key="result")
    sizes, repeats = _choose_effort(world)  # before the runs, so that a slow one can be changed
    waiting = show_question("What is a planner worth, in ambulances?", world, names)
    every = world.scenario.replications
    with answer:
        left, right = st.columns(2, gap="large")
        world = make_world(world.scenario.replace(replications=repeats), world.city)
        worlds = {size: sized_world(world, size) for size in sizes}
        with left:  # the first answer needs the others at today's size only, so it comes sooner
            with st.container(key="answer-worth", gap="xsmall"):
                if (curves := _run(worlds, world.briefing.units, names, names[:1])) is None:
                    return
                if not len(curves.today.calls):
                    waiting.empty()
                    st.info(NO_CALLS)
                    return
                fastest = _show_worth(curves)
                if (curves := _run(worlds, world.briefing.units, names, names)) is None:
                    return
            waiting.empty()
            show_chart(chart.response_chart(curves, fastest))
        with right:
            _show_need(curves)
        st.caption(plain(_describe_method(world, curves, every)))
        with st.container(key="summary"):
            show_table(_tabulate(curves))


def _choose_effort(world: World) -> tuple[list[int], int]:
    scenario, units, places = world.scenario, world.briefing.units, int(world.city.capacity.sum())
    usual = min(scenario.replications, math.ceil(HOURS / scenario.hours))
    with st.expander("More sizes and repeats", icon=":material/tune:"):
        with (
            st.form(f"effort {units} {places} {usual}", border=False),
            st.container(horizontal=True, vertical_alignment="bottom", gap="medium"),
        ):
            fewest, most = st.slider("Fleet sizes", 1, places, usual_range(world))
            count = st.number_input("Sizes to try", 3, MOST_SIZES, SIZES, width=150)
            repeats = st.number_input("Repeats", 1, 1000, usual, width=150)
            st.form_submit_button("Run these")
        st.caption("More repeats narrow the ranges, and more sizes sharpen the curves.")
    sizes = spread_sizes(units, fewest, most, count)
    return sizes if len(sizes) > 1 else spread_sizes(units, *usual_range(world), count), repeats


def _run(
    worlds: dict[int, World], units: int, names: list[str], at_other_sizes: list[str]
) -> FleetCurves | None:
    wanted = {size: names if size == units else at_other_sizes for size in worlds}
    entries = [(world, name) for size, world in worlds.items() for name in wanted[size]]
    if (runs := run_entries(entries, range(1, worlds[units].scenario.replications + 1))) is None:
        return None
    of = dict(zip(entries, runs, strict=True))
    by_size = {n: Comparison(w, {p: of[w, p] for p in wanted[n]}) for n, w in worlds.items()}
    return FleetCurves(by_size, units)


def _show_worth(curves: FleetCurves) -> str | None:
    """Returns the planner of the headline: the fastest, the baseline aside."""
    today = curves.today
    if not (rivals := sorted(list(today.runs)[1:], key=lambda name: today.response_s(name).mean())):
        st.markdown("#### Add a second planner to see what it is worth in units.", anchors=False)
        return None
    first, *others = (plain(words.describe_worth(curves, name)) for name in rivals)
    st.markdown(f"#### {first}", anchors=False)
    st.markdown("  \n".join([plain(words.explain_worth(curves, rivals[0])), *others]))
    return rivals[0]


def _show_need(curves: FleetCurves) -> None:
    today, percent = curves.today, st.session_state.get("percent in time", PERCENT)
    with st.container(key="answer-need", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown("**How many units reach**", width="content")
            state.bind(
                st.number_input,
                "Percent of calls",
                percent,
                lambda new: st.session_state.update({"percent in time": new}),
                min_value=1,
                max_value=100,
                width=70,
                label_visibility="collapsed",
            )
            st.markdown("**% of calls within**", width="content")
            show_target_box(today.world)
            st.markdown("**?**", width="content")
        share = percent / 100
        needs = [
            f"**{plain(planner_title(today, name))}:** "
            + plain(words.describe_need(curves, name, share))
            for name in today.runs
            if curves.share_in_reach >= share
        ]
        st.markdown("  \n".join([*needs, plain(words.describe_delay(curves, share))]))
    show_chart(chart.target_chart(curves, share))


def _describe_method(world: World, curves: FleetCurves, compared_repeats: int) -> str:
    fleet, differs = world.scenario.fleet, world.scenario.replications != compared_repeats
    elsewhere = f"The Compare page runs {counted(compared_repeats, 'repeat')}, so it differs."
    return " ".join([
        f"{describe_basis(curves.today)}, the same for every planner and size.",
        *[elsewhere] * differs,
        f"{RANGES} The worth in ambulances is by average response; it compares the same calls, "
        "so it is surer than the bands look. Sizes in between are read off the curve.",
        *["Your named posts fit one size only, so they are set aside here."] * bool(fleet.stations),
        *["A unit that is added or taken away works every shift."] * bool(fleet.shifts),
        *world.notes,
    ])  # fmt: skip


def _tabulate(curves: FleetCurves) -> pd.DataFrame:
    within = f"Within {clock_time(curves.today.world.briefing.target_s)}"
    return pd.DataFrame(
        {"Units": size, "Planner": planner_title(comparison, name)}
        | words.write_figures(figures, within)
        for size, comparison in curves.by_size.items()
        for name, figures in comparison.figures.items()
    )
