"""Patrol figures in words, for the page and the command line."""

from erm_core.analysis.paired import Difference
from erm_core.patrol.comparison import PatrolComparison
from erm_core.patrol.policies import BASELINE, POLICIES


def steps_text(value: float | None) -> str:
    return "–" if value is None else f"{value:.2f}"


def verdict(comparison: PatrolComparison) -> str:
    """How the policy with the least total wait, overflows counted, compares with the first."""
    baseline, *others = comparison.runs
    best = min(others, key=lambda name: comparison.runs[name].cost.mean(), default=baseline)
    title, figures = POLICIES[best].title, comparison.overall(best)
    change, lost = comparison.response_change(best), comparison.overflow_change(best)
    if change is None or lost is None:
        return f"{title} answered no call to compare."
    overflows = f"{figures.overflows:.1f} of {figures.calls:,.0f} calls overflow"
    if best == baseline:
        return (
            f"{title} reaches calls in {steps_text(figures.mean_response)} steps on average, "
            f"and {overflows}."
        )
    against = f"{comparison.overall(baseline).overflows:.1f}"
    unclear = " (no clear difference)" if lost.low is not None and not lost.is_clear else ""
    pace = _pace(change, "the " * (baseline == BASELINE) + POLICIES[baseline].title.lower())
    return f"{title} {pace}; {overflows}, against {against}{unclear}."


def _pace(change: Difference, baseline: str) -> str:
    amount = f"{abs(change.estimate):.2f} steps {'sooner' if change.estimate < 0 else 'later'}"
    if change.low is None or change.high is None:
        return f"reached calls {amount} than {baseline} in one episode, which may be chance"
    if not change.is_clear:
        return f"shows no clear difference in response from {baseline}"
    low, high = sorted((abs(change.low), abs(change.high)))
    return f"reaches calls {amount} than {baseline} on average ({low:.2f} to {high:.2f})"
