"""The views that set response against moves and time at home. Each runs only when open."""

from collections.abc import Sequence

import streamlit as st

from erm_app.compare.tradeoff.chart import tradeoff_chart
from erm_app.compare.tradeoff.points import describe_tradeoff, list_entries, make_tradeoff
from erm_app.compare.tradeoff.time_at_home import (
    describe_home_tradeoff,
    home_chart,
    list_prices,
    make_home_tradeoff,
)
from erm_app.shell.runs import Entry, run_entries
from erm_app.ui.display import show_chart
from erm_app.ui.text import clock_time, plain
from erm_core.analysis.comparison import Comparison
from erm_core.errors import InputError
from erm_core.planners.home import Home
from erm_core.planners.registry import PLANNERS
from erm_core.simulation.records import Run
from erm_core.simulation.world import World

FEW_REPEATS = 5


def show_tradeoff(comparison: Comparison) -> None:
    """Run `move-up` at several budgets, and chart its response beside the other planners'."""
    world, names = comparison.world, list(comparison.runs)
    measures = {
        "mean_response_s": "Average response",
        "p90_response_s": "90th percentile",
        "share_within_target": f"Calls within {clock_time(world.briefing.target_s)}",
    }
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        measure = st.segmented_control(
            "Measure",
            list(measures),
            default="mean_response_s",
            required=True,
            format_func=measures.__getitem__,
            label_visibility="collapsed",
            key="tradeoff measure",
        )
        if st.toggle("All planners", help="The searching planners can take some minutes."):
            names += [name for name in PLANNERS if name not in names and _can_run(name, world)]
        repeats = _choose_repeats(world)

    entries = list_entries(world, names)
    with answer:
        if (runs := _run(entries, repeats)) is None:
            return
        tradeoff = make_tradeoff(entries, runs)
        _show_answer(describe_tradeoff(tradeoff), world, repeats)
    show_chart(tradeoff_chart(tradeoff, measure, measures[measure]))
    scope = (
        "" if tradeoff.calls == "calls" else f" Times are to the first unit at {tradeoff.calls}."
    )
    st.caption(
        plain(
            "The line is Move-up with several limits on its moves; each point stands at the moves "
            "that it really made. Bars are the ranges of the difference from "
            f"{tradeoff.baseline.title} (dashed).{scope}"
        )
    )


def show_time_at_home(world: World) -> None:
    """Run `move-up` at several prices on an hour away, and chart its gain against time at home."""
    answer, repeats, entries = st.container(), _choose_repeats(world), list_prices(world)
    with answer:
        if (runs := _run(entries, repeats)) is None:
            return
        tradeoff = make_home_tradeoff(entries, runs)
        _show_answer(describe_home_tradeoff(tradeoff), world, repeats)
    show_chart(home_chart(tradeoff))
    st.caption(
        "Each point is Move-up with another setting of “An hour away must save, seconds”, which "
        "you can change under Planner settings. Bars are the ranges of the gain. Driving home "
        "counts as time at home."
    )


def _choose_repeats(world: World) -> int:
    every = world.scenario.replications
    is_cut = every > FEW_REPEATS and not st.toggle(
        f"All {every} repeats", key="tradeoff repeats", help="Narrower ranges, a longer wait."
    )
    return FEW_REPEATS if is_cut else every


def _run(entries: Sequence[Entry], repeats: int) -> list[tuple[Run, ...]] | None:
    """Return each entry's runs, or None if the visitor canceled or no call came in."""
    runs = run_entries(entries, range(1, repeats + 1))
    if runs is not None and not any(len(run.calls) for run in runs[0]):
        st.info(f"No call came in during the first {repeats} repeats.")
        return None
    return runs


def _show_answer(text: str, world: World, repeats: int) -> None:
    st.markdown(f"##### {plain(text)}", anchors=False)
    if repeats < (every := world.scenario.replications):
        st.caption(
            f"To save time, every point here uses the first {repeats} of the {every} repeats, "
            "so the figures differ from those above."
        )


def _can_run(name: str, world: World) -> bool:
    if name == Home.name:  # a department's baseline, and with no roster the same as fixed posts
        return False
    try:
        PLANNERS[name].needs(world.briefing)
    except InputError as error:
        st.caption(f"Left out: {PLANNERS[name].title}", help=plain(str(error)), width="content")
        return False
    return True
