"""The closing slide of a department's demo: the gain by priority, and its cost to the crews."""

from typing import Any

from erm_app.demo.days import MOVE_UP, ORDINARY
from erm_app.demo.department_days import FIRE
from erm_app.ui.crew_cost import describe_extra_cost, share_away
from erm_app.ui.tables import MISSING, show_share
from erm_app.ui.text import RANGES, TODAY, clock_time, describe_size, describe_span, name_calls
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.response_groups import (
    ResponseGroup,
    group_around_spike,
    group_calls,
    leading_group,
)

Cell = tuple[str, str]  # a figure, and the small print under it


def department_slide(pooled: dict[str, Comparison]) -> dict[str, Any]:
    """Return the closing sentences and table, with a row for each kind of day."""
    ordinary = pooled[ORDINARY]
    lead = leading_group(ordinary)
    calls = name_calls(lead)
    cost = describe_extra_cost(ordinary.figures[MOVE_UP], ordinary.figures[ordinary.baseline])
    return {
        "answer": f"On an ordinary day, move-up {_describe_gain(lead, calls)}, {cost}.",
        "dense": True,
        "heads": [
            "",
            f"{calls.capitalize()} are reached",
            "Their 90th percentile",
            *["Less urgent calls are reached"] * bool(lead.priority),
            "Moves per unit a day",
            "Idle miles per unit a day",
            "Free time away from home",
        ],
        "rows": [_result_row(comparison, lead.priority) for comparison in pooled.values()],
        "note": f"{describe_fire(pooled[FIRE])} Large figures are for move-up; “from” is for "
        f"{TODAY}. Each row pools {ordinary.world.scenario.replications} simulated days. {RANGES}",
    }


def describe_fire(comparison: Comparison) -> str:
    """Say what move-up does for the other calls around the staged fire."""
    near = group_around_spike(comparison, 0).during_near
    if not near.calls:
        return "No other call came in near the fire while it burned."
    return f"While the fire burns, move-up {_describe_gain(near, 'other calls near it')}."


def _describe_gain(group: ResponseGroup, calls: str) -> str:
    if not (gap := group.differences(MOVE_UP).get("mean_response_s")):
        return f"has no {calls} to answer"
    if not gap.is_clear:
        return f"makes no clear difference to {calls} ({describe_span(gap)})"
    return f"reaches {calls} {describe_size(gap)} on average than {TODAY} ({describe_span(gap)})"


def _result_row(comparison: Comparison, priority: int | None) -> list[Cell]:
    names = comparison.baseline, MOVE_UP
    urgent = group_calls(comparison, priority=priority)
    cells = [(comparison.world.scenario.name, f"{len(comparison.calls):,} calls"), _gain(urgent)]
    if urgent.calls:
        cells.append(_pair(*(clock_time(urgent.figures(n)["p90_response_s"]) for n in names)))
    else:
        cells.append((MISSING, ""))
    if priority:
        cells.append(_gain(group_calls(comparison, comparison.priorities > priority)))
    for key in ("moves_per_unit_day", "idle_miles_per_unit_day"):
        cells.append(_pair(*(f"{comparison.figures[n][key] or 0:.1f}" for n in names)))
    away = (show_share(share_away(comparison.department_figures[n])) for n in names)
    return [*cells, _pair(*away)]


def _pair(before: str, after: str) -> Cell:
    return after, f"from {before}"


def _gain(group: ResponseGroup) -> Cell:
    if not (gap := group.differences(MOVE_UP).get("mean_response_s")):
        return MISSING, "no calls"
    span = describe_span(gap).removesuffix(" on average")
    return describe_size(gap) if gap.is_clear else "No clear difference", span
