"""A comparison split by category and by group, with overflows beside every response."""

from dataclasses import replace

import pandas as pd

from erm_app.patrol.wording import steps_text
from erm_core.analysis.paired import Difference
from erm_core.arrays import Bools
from erm_core.patrol.comparison import PatrolComparison
from erm_core.patrol.policies import BASELINE, CLOSEST, POLICIES

Breakdown = dict[str, PatrolComparison]  # the comparison of each set of calls, by its label


def by_category(comparison: PatrolComparison) -> Breakdown:
    """Split a comparison by category of call, the most urgent first."""
    category = comparison.runs[comparison.baseline].calls["category"]
    kinds = reversed(list(enumerate(comparison.world.setting.call_categories)))
    return {kind.name: _select_calls(comparison, category == k) for k, kind in kinds}


def by_group(comparison: PatrolComparison) -> Breakdown:
    """Split a comparison by group of places, the busy group first."""
    graph = comparison.world.graph
    group = graph.group[comparison.runs[comparison.baseline].calls["node"]]
    return {name: _select_calls(comparison, group == k) for k, name in enumerate(graph.group_names)}


def break_down(comparison: PatrolComparison) -> Breakdown:
    """All calls, then the categories and the groups, where there are several."""
    parts = {"All calls": comparison}
    for some in (by_category(comparison), by_group(comparison)):
        parts |= some if len(some) > 1 else {}
    return parts


def breakdown_table(parts: Breakdown) -> pd.DataFrame:
    """Return a row of formatted figures for each set of calls and each policy."""
    rows = []
    for label, part in parts.items():
        for name in part.runs:
            figures, is_baseline = part.overall(name), name == part.baseline
            response, overflow = part.response_change(name), part.overflow_change(name)
            rows.append(
                {
                    "Calls": f"{label} ({figures.calls:,.0f})",
                    "Planner": POLICIES[name].title,
                    "Average, steps": steps_text(figures.mean_response),
                    "Average difference": "baseline" if is_baseline else change_text(response),
                    "Overflows": f"{figures.overflows:.1f}",
                    "Overflow difference": "baseline" if is_baseline else change_text(overflow, 1),
                    "75% within": _whole_steps_text(figures.q75),
                    "95% within": _whole_steps_text(figures.q95),
                }
            )
    return pd.DataFrame(rows)


def change_text(change: Difference | None, digits: int = 2) -> str:
    """A difference with its interval."""
    if change is None:
        return "–"
    estimate, low, high = (f"{value or 0:+.{digits}f}".replace("-", "−") for value in change)
    return f"{estimate if change.is_clear else 'no clear difference'} ({low} to {high})"


def response_change_text(change: Difference | None) -> str:
    """Word a change in response to follow "are reached", as in "1.20 steps sooner (…)"."""
    if change is None or not change.is_clear:
        return "with no clear difference in time"
    near, far = sorted(abs(end or 0) for end in change[1:])
    way = "sooner" if change.estimate < 0 else "later"
    return f"{abs(change.estimate):.2f} steps {way} ({near:.2f} to {far:.2f})"


def ignores_urgency(policy: str) -> bool:
    """Whether the policy's dispatch knows no priorities."""
    return policy == CLOSEST or POLICIES[policy].learns_dispatch


def urgency_warning(comparison: PatrolComparison) -> str | None:
    """Return a warning if some policy serves the most urgent calls worse, or else None.

    The baseline must be the rule of thumb, which is the one policy sure to put them first.
    """
    if len(categories := by_category(comparison)) < 2:
        return None
    label, urgent = next(iter(categories.items()))
    usual, harms = urgent.overall(BASELINE), []
    for name in filter(ignores_urgency, urgent.runs):
        ours, change = urgent.overall(name), urgent.response_change(name)
        title, lost = POLICIES[name].title, f"{ours.overflows:.1f}, against {usual.overflows:.1f}"
        if _is_worse(change):
            harms.append(
                f"{title} is slower to {label} calls than the rule of thumb: they are reached "
                f"{response_change_text(change)}, and their overflows are {lost}."
            )
        elif _is_worse(urgent.overflow_change(name)):
            harms.append(
                f"{title} lets more {label} calls overflow than the rule of thumb: {lost}. The "
                f"rest are reached {response_change_text(change)}."
            )
    reason = "That way of dispatching lowers the total wait, and knows no priorities."
    return " ".join([*harms, reason]) if harms else None


def _select_calls(comparison: PatrolComparison, wanted: Bools) -> PatrolComparison:
    """Keep the calls that a mask selects. One mask serves all policies, which share their calls."""
    runs = {name: replace(run, calls=run.calls[wanted]) for name, run in comparison.runs.items()}
    return replace(comparison, runs=runs)


def _is_worse(change: Difference | None) -> bool:
    return change is not None and change.is_clear and change.estimate > 0


def _whole_steps_text(steps: float | None) -> str:
    return "–" if steps is None else f"{steps:.0f}"
