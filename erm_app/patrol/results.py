"""The result on the Patrol page: the answer, then the replay and the figures behind it."""

from collections.abc import Callable

import streamlit as st

from erm_app.patrol.breakdown import break_down, breakdown_table, ignores_urgency, urgency_warning
from erm_app.patrol.charts import breakdown_chart, learning_charts
from erm_app.patrol.choice import PatrolChoice
from erm_app.patrol.equity import show_equity
from erm_app.patrol.places import CALLS_TITLE, places_chart, show_places
from erm_app.patrol.replay import show_replay
from erm_app.patrol.runs import is_ready, run_requests
from erm_app.patrol.wording import verdict
from erm_app.ui.display import show_chart, show_table
from erm_app.ui.download import offer_download
from erm_app.ui.tables import csv_bytes
from erm_app.ui.text import RANGES, plain
from erm_core.patrol.comparison import PatrolComparison
from erm_core.patrol.policies import BASELINE, LEARNED, POLICIES, find_policy_weights
from erm_core.patrol.world import EPISODE_STEPS, PatrolWorld

_VIEW = "patrol view"  # the open tab, which is in the session only while a result is shown


def show_results(choice: PatrolChoice, world: PatrolWorld) -> None:
    """Run the chosen policies that are ready, and show the verdict and the open tab."""
    names = [name for name in choice.policies if is_ready(world, name)] or [BASELINE]
    every = list(dict.fromkeys([BASELINE, *names]))  # the rule of thumb is needed for the warning
    preview = None if _VIEW in st.session_state else lambda: _show_setting(choice, world)
    found = run_requests([(world, name) for name in every], choice.episodes, choice.seed, preview)
    if found is None:
        return
    results = dict(zip(every, found, strict=True))
    comparison, against_rule = (
        PatrolComparison(world, choice.seed, {name: results[name].run for name in some})
        for some in (names, every)
    )
    with st.container(key="patrol-answer", gap="xsmall"):
        st.markdown(f"#### {plain(verdict(comparison))}", anchors=False)
        st.caption(plain(_describe(choice, world)))
        _show_untrained(choice, [name for name in choice.policies if name not in names])
        if warning := urgency_warning(against_rule):
            st.warning(plain(warning), icon=":material/warning:")

    views: dict[str, Callable[[], None]] = {
        "Replay": lambda: _show_replay(comparison),
        "By category and group": lambda: _show_breakdown(comparison),
        "Where units spend their time": lambda: show_places(
            world.graph, {name: results[name] for name in names}
        ),
        "Speed and equity": lambda: show_equity(choice, world),
    }
    tabs = st.tabs(list(views), key=_VIEW, on_change="rerun")
    for tab, show in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                show()
    _show_training(world, [name for name in names if name in LEARNED])


def credit_sources(world: PatrolWorld) -> None:
    """Name the sources of the city that the beats were cut from, if there is one."""
    if world.city and world.city.sources:
        sources = " ".join(f"{source.rstrip('.')}." for source in world.city.sources)
        st.caption(plain(f"The beats are cut from {world.city.title}. {sources}"))


def _show_setting(choice: PatrolChoice, world: PatrolWorld) -> None:
    st.markdown(plain(_describe(choice, world)))
    show_chart(places_chart(world.graph, {CALLS_TITLE: world.graph.share}))


def _describe(choice: PatrolChoice, world: PatrolWorld) -> str:
    about = world.setting.description or (
        f"{world.graph.beats} beats around the city’s busiest cell. Calls fall where the city’s "
        "do, at a rate that is not its own."
    )
    return (
        f"{about} Simulated calls: {choice.episodes} repeats of {EPISODE_STEPS:,} steps, "
        f"the same for every planner. A step stands for {world.step_s:.0f} seconds. "
        f"A call overflows, and is never answered, when the queue is full. {RANGES}"
    )


def _show_untrained(choice: PatrolChoice, names: list[str]) -> None:
    if names:
        titles = " and ".join(POLICIES[name].title for name in names)
        where = "for this setting" if choice.weight == 1 else "at this group weight"
        st.info(
            f"{titles} {'is' if len(names) == 1 else 'are'} not trained {where} yet; the rule of "
            "thumb and closest-pair dispatch need no training. Run this on the computer that "
            "serves this page (it takes some minutes), then reload:",
            icon=":material/info:",
        )
        st.code(choice.train_command(), "bash")


def _show_replay(comparison: PatrolComparison) -> None:
    show_replay(comparison)
    st.caption(
        f"The replay is the first of the {comparison.episodes} repeats, and one draw of chance. "
        "The other tabs pool them all. Marks above the timeline are each planner’s overflows."
    )


def _show_breakdown(comparison: PatrolComparison) -> None:
    parts = break_down(comparison)
    table = breakdown_table(parts)
    by_distance = any(ignores_urgency(name) for name in comparison.runs)
    if by_distance and len(comparison.world.setting.call_categories) > 1:
        st.markdown(
            "The rule of thumb puts the most urgent calls first. Closest-pair and learned dispatch "
            "know no priorities, so they may serve them worse."
        )
    show_chart(breakdown_chart(parts))
    show_table(table.assign(Calls=table["Calls"].mask(table["Calls"].duplicated(), "")))
    st.caption(
        "A call that overflows is never answered and is left out of the average, so read the two "
        "together. Calls and overflows are counts in one repeat. Differences are from the first "
        "planner, on the same calls; whiskers are their ranges."
    )
    offer_download("This table (CSV)", lambda: csv_bytes(table), "patrol-simulated.csv")


def _show_training(world: PatrolWorld, names: list[str]) -> None:
    if not names:
        return
    expander = st.expander("How the planners learned", key="patrol training", on_change="rerun")
    if not expander.open:
        return
    with expander:
        for name in names:
            card, title = find_policy_weights(world, name).card, POLICIES[name].title
            if not 0 <= card.kept < len(card.curve):
                st.info(f"The weights of {title} hold no learning curve.")
                continue
            minutes = card.curve[-1].cpu_s / 60
            st.markdown(f"**{title}** trained for {minutes:.1f} minutes of processor time.")
            for column, chart in zip(
                st.columns(2), learning_charts(card, world.step_s), strict=True
            ):
                with column:
                    show_chart(chart)
        st.caption(
            "The star is the round that is used. These are simulated calls that were used to "
            "choose it, so they flatter it a little. The comparison above uses other calls."
        )
