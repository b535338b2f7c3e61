"""The trade between speed and equity: one policy, trained at several group weights."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from erm_app.patrol.breakdown import by_group, change_text, response_change_text
from erm_app.patrol.charts import EquityPoint, equity_chart, overflow_share_chart
from erm_app.patrol.choice import PatrolChoice, choose_setting
from erm_app.patrol.runs import run_requests
from erm_app.patrol.wording import steps_text
from erm_app.ui import controls
from erm_app.ui.display import show_chart, show_table
from erm_app.ui.text import plain
from erm_core.patrol.comparison import PatrolComparison
from erm_core.patrol.graph import GROUP_NAMES, QUIET
from erm_core.patrol.policies import BASELINE, LEARNED, POLICIES, trained_group_weights
from erm_core.patrol.world import PatrolWorld

EQUITY = "equity"


def show_equity(choice: PatrolChoice, world: PatrolWorld) -> None:
    """Show how speed and the groups' gap change with the group weight, or how to train for it."""
    if len(world.graph.group_names) < 2:
        st.markdown("Here calls are as likely in one place as in another, so there is one group.")
        _offer_equity_setting(choice)
        return
    # Show the policy that is trained at the most group weights. Ties go to the one chosen last.
    candidates = [name for name in (*choice.policies[::-1], *LEARNED[::-1]) if name in LEARNED]
    trained = {name: trained_group_weights(world, name) for name in candidates}
    policy = max(trained, key=lambda name: len(trained[name]))
    if len(weights := trained[policy]) < 2:
        st.markdown("The trade shows once a planner is trained at two group weights or more:")
        wanted = [weight for weight in (1, 4) if weight not in weights][: 2 - len(weights)]
        st.code("\n".join(map(choice.train_command, wanted)), "bash")
        _offer_equity_setting(choice)
        return

    requests = [
        (choice.make_world(1), BASELINE),
        *((choice.make_world(w), policy) for w in weights),
    ]
    if not (results := run_requests(requests, choice.episodes, choice.seed)):
        return
    names = [BASELINE, *map(str, weights)]
    runs = {name: result.run for name, result in zip(names, results, strict=True)}
    comparison = PatrolComparison(world, choice.seed, runs)
    points = [
        EquityPoint(
            policy=request[1],
            weight=weight,
            overall=comparison.overall(name),
            groups=comparison.by_group(name),
            gap=gap,
            change=comparison.response_change(name),
        )
        for name, request, weight in zip(names, requests, [None, *weights], strict=True)
        if (gap := comparison.group_gap(name))
    ]
    if len(points) < len(names):
        st.info("One of the groups had no call answered, so there is no gap to show.")
        return

    st.markdown(plain(_describe(comparison, points[1:], choice.weight)))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show_chart(equity_chart(points[0], points[1:], choice.weight))
    with right:
        show_chart(overflow_share_chart(points))
    show_table(_table(points, [world.graph.sum_by_group(r.time_shares) for r in results]))
    st.caption(
        "The group weight is how many times a quiet place’s wait counts in training. Each weight "
        "is a training of its own, and the ranges cover the chance of the calls, not that of "
        "training. Upright whiskers are for the difference from the rule of thumb."
    )


def _offer_equity_setting(choice: PatrolChoice) -> None:
    if choice.setting != EQUITY:
        controls.action(
            "See the trade in “Busy and quiet places”",
            lambda: choose_setting(EQUITY),
            type="primary",
            icon=":material/arrow_forward:",
            icon_position="right",
        )


def _describe(comparison: PatrolComparison, curve: list[EquityPoint], chosen: float) -> str:
    """Compare the chosen weight with weight 1 in words. If 1 is chosen, compare the largest."""
    start = next((point for point in curve if point.weight == 1), curve[0])
    others = [point for point in curve if point is not start]
    end = next((point for point in others if point.weight == chosen), others[-1])
    before, after = (str(point.weight) for point in (start, end))
    pair = replace(comparison, runs={name: comparison.runs[name] for name in (before, after)})
    quiet = by_group(pair)[GROUP_NAMES[QUIET]]
    return (
        f"When {POLICIES[end.policy].title} counts quiet places {end.label} instead of "
        f"{start.label}, the gap between the groups goes from {start.gap.estimate:.2f} to "
        f"{end.gap.estimate:.2f} steps. Quiet places are reached "
        f"{response_change_text(quiet.response_change(after))} and calls overall "
        f"{response_change_text(pair.response_change(after))}; overflows go from "
        f"{start.overall.overflows:.1f} to {end.overall.overflows:.1f}."
    )


def _table(points: list[EquityPoint], coverages: list[dict[str, float]]) -> pd.DataFrame:
    rows = []
    for point, coverage in zip(points, coverages, strict=True):
        weight = "" if point.weight is None else f", {point.label}"
        row = {"Planner": POLICIES[point.policy].title + weight}
        for label, figures in ({"All calls": point.overall} | point.groups).items():
            row[f"{label}, steps"] = steps_text(figures.mean_response)
            row[f"{label}, overflows"] = f"{figures.overflows:.1f}"
        row["Gap, steps"] = change_text(point.gap)
        rows.append(row | {"Time in quiet places": f"{coverage[GROUP_NAMES[QUIET]]:.0%}"})
    return pd.DataFrame(rows)
