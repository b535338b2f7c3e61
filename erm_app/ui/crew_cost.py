"""What a planner asks of the crews, in words: moves, miles and time away from home."""

from collections.abc import Mapping
from typing import Any

from erm_app.ui.text import amount, counted, join_words
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.metrics import PlannerFigures

NOTABLE_MILES = 3
NOTABLE_SHARE = 0.05


def describe_cost(comparison: Comparison, name: str) -> str:
    """A planner's moves, and all the driving between calls that it adds to the baseline's.

    For a department, also the most moves of one crew and the time away from home.
    """
    ours, theirs = comparison.figures[name], comparison.figures[comparison.baseline]
    if name == comparison.baseline and ours["moves_per_unit_day"]:
        miles = counted(ours["idle_miles_per_unit_day"] or 0, "idle mile")
        return f"for {counted(ours['moves_per_unit_day'], 'move')} and {miles} per unit a day"
    cost = describe_extra_cost(ours, theirs)
    if comparison.world.briefing.department is None:
        return cost
    burdens = _list_burdens(comparison, name)
    return f"{cost}, with {join_words(burdens)}" if burdens else cost


def describe_crew_cost(comparison: Comparison, name: str) -> str:
    """Give a department's whole cost in a sentence, each part even where it is small."""
    ours = comparison.figures[name]
    extra = extra_miles(ours, comparison.figures[comparison.baseline])
    moves = counted(made, "move") if (made := ours["moves_per_unit_day"]) else "no moves"
    miles = counted(extra, "more mile" if extra >= 0 else "fewer mile")
    parts = [f"{moves} and {miles} of driving per unit a day", *_list_burdens(comparison, name)]
    return f"Cost to the crews: {'; '.join(parts)}."


def _list_burdens(comparison: Comparison, name: str) -> list[str]:
    """The most moves of one crew, and the time away from home, where there are any."""
    crews, burdens = comparison.department_figures[name], []
    if most := crews["most_moves_one_unit_day"]:
        burdens.append(f"up to {counted(most, 'move')} in a day for one crew")
    if away := share_away(crews):
        by_type = {kind: share_away(own) or 0 for kind, own in crews["by_unit_type"].items()}
        kind = max(by_type, key=by_type.__getitem__)
        worst = f" ({amount(100 * by_type[kind])}% for {kind} units)"
        is_uneven = by_type[kind] > away + NOTABLE_SHARE
        burdens.append(f"{amount(100 * away)}% of free time away from home{worst * is_uneven}")
    return burdens


def share_away(figures: Mapping[str, Any]) -> float | None:
    """The share of free time that is not at home, or None where no unit has a home."""
    at_home = figures.get("share_at_home")
    return None if at_home is None else round(1 - at_home, 9)


def describe_extra_cost(ours: PlannerFigures, baseline: PlannerFigures) -> str:
    """As "for 8 moves and 40 more miles of driving per unit a day".

    The miles are all those driven between calls: a planner also adds miles when it sends a unit
    from a call to a distant station, which is not a move.
    """
    extra = extra_miles(ours, baseline)
    miles = f"{counted(extra, 'more mile' if extra >= 0 else 'fewer mile')} of driving"
    if moves := ours["moves_per_unit_day"]:
        return f"for {counted(moves, 'move')} and {miles} per unit a day"
    if abs(extra) < NOTABLE_MILES:
        return "with no moves"
    return f"with no moves but {miles} per unit a day, back from calls"


def extra_miles(ours: PlannerFigures, baseline: PlannerFigures) -> float:
    """Idle miles per unit a day, less the baseline's."""
    return (ours["idle_miles_per_unit_day"] or 0) - (baseline["idle_miles_per_unit_day"] or 0)
