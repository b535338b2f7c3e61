"""Response against moves: `move-up` over a range of budgets, and other planners beside it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from erm_app.ui.crew_cost import describe_extra_cost, share_away
from erm_app.ui.text import TODAY, amount, describe_span, name_calls, planner_title
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.metrics import PlannerFigures
from erm_core.analysis.paired import Difference, widen_for_best_of
from erm_core.analysis.response_groups import leading_group
from erm_core.planners.registry import read_settings
from erm_core.simulation.records import Run
from erm_core.simulation.world import World

BUDGETED_PLANNER = "move-up"
BUDGET_KEY = "max_moves_per_unit_day"
# The limits on moves per unit a day that the curve is drawn through.
BUDGETS = (0, 1, 2, 4, 6, 8, 12)
MEAN = "mean_response_s"


class TradeoffPoint(NamedTuple):
    """The result of one planner, or of `move-up` at one budget of moves."""

    name: str
    title: str
    budget: float | None  # None off the curve
    figures: PlannerFigures
    gaps: dict[str, Difference]  # from the baseline

    @property
    def moves(self) -> float:
        """The moves per unit a day that were actually made."""
        return self.figures["moves_per_unit_day"] or 0.0


class Tradeoff(NamedTuple):
    """All the points of the chart."""

    baseline: TradeoffPoint
    curve: list[TradeoffPoint]  # by budget
    others: list[TradeoffPoint]  # every planner but `move-up`, the baseline included
    blocks: int  # the repeats or days that intervals are taken over
    calls: str = "calls"  # those that the response figures are of: a department's most urgent


def list_entries(world: World, planners: Sequence[str]) -> list[tuple[World, str]]:
    """List what to run: `planners` as they are set, baseline first, then `move-up` by budget."""
    budgets = sorted({*BUDGETS, budget_of(world)})
    curve = [(with_setting(world, BUDGET_KEY, budget), BUDGETED_PLANNER) for budget in budgets]
    return [(world, name) for name in planners] + curve


def with_setting(world: World, key: str, value: float) -> World:
    """Return `world` with one of `move-up`'s settings changed."""
    tables = world.scenario.planners
    table = tables.get(BUDGETED_PLANNER, {}) | {key: value}
    return replace(
        world, scenario=world.scenario.replace(planners=tables | {BUDGETED_PLANNER: table})
    )


def budget_of(world: World) -> float:
    """Return the scenario's limit on `move-up`'s moves per unit a day."""
    return float(getattr(read_settings(world.scenario, BUDGETED_PLANNER), BUDGET_KEY))


def make_tradeoff(
    entries: Sequence[tuple[World, str]], runs: Sequence[tuple[Run, ...]]
) -> Tradeoff:
    """Turn the runs of `list_entries` into points. The runs must hold at least one call."""
    points = []
    for (world, name), own in zip(entries, runs, strict=True):
        pair = Comparison(world, {"baseline": runs[0], name: own})
        budget = budget_of(world) if name == BUDGETED_PLANNER else None
        title, lead = planner_title(pair, name), leading_group(pair)
        crews = pair.department_figures.get(name, {})
        points.append(
            TradeoffPoint(
                name=name,
                title=title,
                budget=budget,
                figures=pair.figures[name]
                | lead.figures(name)
                | {"share_at_home": crews.get("share_at_home")},
                gaps=lead.differences(name),
            )
        )
    curve = {point.budget: point for point in points if point.budget is not None}
    others = [point for point in points if point.budget is None]
    return Tradeoff(
        baseline=points[0],
        curve=[curve[budget] for budget in sorted(curve)],
        others=others,
        blocks=lead.blocks,
        calls=name_calls(lead),
    )


def describe_tradeoff(tradeoff: Tradeoff) -> str:
    """Say the most that `move-up` gains in mean response, and how few moves gain half of it."""
    baseline, title = tradeoff.baseline, tradeoff.curve[0].title
    other = baseline.title if baseline.budget is None else f"with a budget of {baseline.budget:g}"
    if baseline.figures.get("share_at_home") is not None:
        other = TODAY
    on = "" if tradeoff.calls == "calls" else f" on {tradeoff.calls}"
    none = f"At none of these budgets is {title} clearly faster than {other}{on}."
    if not (gaining := [point for point in tradeoff.curve if is_gain(point.gaps[MEAN])]):
        return none
    best = min(gaining, key=lambda point: point.gaps[MEAN].estimate)
    gap = widen_for_best_of(best.gaps[MEAN], len(tradeoff.curve), tradeoff.blocks)
    if not is_gain(gap):
        return none
    picked = f", allowing for picking the best of {len(tradeoff.curve)} budgets" * bool(gap.margin)
    text = (
        f"At best, {title} reaches {tradeoff.calls} {amount(gap.estimate)} s sooner on average "
        f"than {other} ({describe_span(gap)}{picked}), {_describe_cost(best, baseline)}."
    )
    half = next(point for point in gaining if point.gaps[MEAN].estimate <= gap.estimate / 2)
    if half.moves >= best.moves:
        return text
    how = "" if half.moves else ", only by choosing which station each unit returns to"
    return (
        f"{text} It gains {amount(half.gaps[MEAN].estimate)} s "
        f"{_describe_cost(half, baseline)}{how}."
    )


def _describe_cost(point: TradeoffPoint, baseline: TradeoffPoint) -> str:
    cost = describe_extra_cost(point.figures, baseline.figures)
    away = share_away(point.figures)
    return f"{cost}, and {amount(100 * away)}% of free time away from home" if away else cost


def is_gain(gap: Difference) -> bool:
    """Return whether a difference is a gain that is clear, or that has no interval."""
    return gap.estimate < 0 and (gap.low is None or gap.is_clear)
