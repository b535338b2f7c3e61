"""Seconds gained against time at home: `move-up` with several prices on an hour away."""

from collections.abc import Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from erm_app.compare.tradeoff.points import BUDGETED_PLANNER, MEAN, is_gain, with_setting
from erm_app.ui import colors
from erm_app.ui.charts.base import new_figure
from erm_app.ui.crew_cost import describe_extra_cost
from erm_app.ui.tables import show_gap
from erm_app.ui.text import TODAY, amount, describe_span, name_calls
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.metrics import PlannerFigures
from erm_core.analysis.paired import Difference, widen_for_best_of
from erm_core.analysis.response_groups import leading_group
from erm_core.planners.home import Home
from erm_core.planners.registry import find_planner, read_settings
from erm_core.simulation.department import NO_HOME
from erm_core.simulation.records import Run
from erm_core.simulation.world import World

PRICE_KEY = "away_price_s"
PRICES_S = (0, 3, 30, 100)  # from crews that roam freely to crews that seldom leave
HEIGHT_PX = 400


class HomePoint(NamedTuple):
    """The result of `move-up` at one price on an hour away from home."""

    price_s: float
    share_at_home: float
    gap: Difference  # in the mean response to the most urgent calls, from today's deployment
    figures: PlannerFigures


class HomeTradeoff(NamedTuple):
    """All the points of the chart."""

    points: list[HomePoint]  # by price
    price_s: float  # the scenario's own
    baseline: PlannerFigures
    calls: str  # those that the gains are on, as "priority 1 calls"
    blocks: int  # the repeats or days that intervals are taken over


def has_homes(world: World) -> bool:
    """Return whether some unit has a home station and may be moved from it."""
    department = world.briefing.department
    return department is not None and any(
        home != NO_HOME and department.unit_types[unit.type].moves
        for unit, home in zip(department.roster, department.homes, strict=True)
    )


def list_prices(world: World) -> list[tuple[World, str]]:
    """List what to run: today's deployment, then `move-up` by price."""
    prices_s = sorted({*PRICES_S, _price_of(world)})
    curve = [(with_setting(world, PRICE_KEY, price_s), BUDGETED_PLANNER) for price_s in prices_s]
    return [(world, Home.name), *curve]


def make_home_tradeoff(
    entries: Sequence[tuple[World, str]], runs: Sequence[tuple[Run, ...]]
) -> HomeTradeoff:
    """Turn the runs of `list_prices` into points. The runs must hold at least one call."""
    points = []
    for (world, name), own in zip(entries[1:], runs[1:], strict=True):
        pair = Comparison(world, {Home.name: runs[0], name: own})
        lead, at_home = leading_group(pair), pair.department_figures[name]["share_at_home"]
        points.append(
            HomePoint(
                price_s=_price_of(world),
                share_at_home=1.0 if at_home is None else at_home,
                gap=lead.differences(name)[MEAN],
                figures=pair.figures[name],
            )
        )
    price_s = _price_of(entries[0][0])
    return HomeTradeoff(points, price_s, pair.figures[Home.name], name_calls(lead), lead.blocks)


def describe_home_tradeoff(tradeoff: HomeTradeoff) -> str:
    """Say the most that `move-up` gains, and how much time at home still keeps half of it."""
    title, count = find_planner(BUDGETED_PLANNER).title, len(tradeoff.points)
    best = min(tradeoff.points, key=lambda point: point.gap.estimate)
    if not is_gain(gap := widen_for_best_of(best.gap, count, tradeoff.blocks)):
        return (
            f"At none of these settings does {title} reach {tradeoff.calls} clearly sooner than "
            f"{TODAY}."
        )
    picked = f", allowing for picking the best of {count}" * bool(gap.margin)
    text = (
        f"At best, {title} reaches {tradeoff.calls} {amount(gap.estimate)} s sooner on average "
        f"({describe_span(gap)}{picked}) with crews at home {best.share_at_home:.0%} of their free "
        f"time, {describe_extra_cost(best.figures, tradeoff.baseline)}."
    )
    halves = (p for p in tradeoff.points if is_gain(p.gap) and p.gap.estimate <= gap.estimate / 2)
    half = max(halves, key=lambda point: point.share_at_home)
    if half.share_at_home < best.share_at_home + 0.01:
        return text
    return (
        f"{text} At home {half.share_at_home:.0%} of that time, they still gain "
        f"{amount(half.gap.estimate)} s."
    )


def home_chart(tradeoff: HomeTradeoff) -> go.Figure:
    """Chart the seconds gained against the share of free time at home."""
    points, color = tradeoff.points, colors.planner_color(BUDGETED_PLANNER)
    figure = new_figure(
        HEIGHT_PX,
        showlegend=False,
        xaxis={"title": "Free time at home", "tickformat": ".1~%"},
        yaxis={"title": f"Seconds sooner, {tradeoff.calls}", "zeroline": False},
    )
    figure.add_hline(0, line={"dash": "dash", "color": colors.NEUTRAL, "width": 1})
    figure.add_scatter(
        x=[point.share_at_home for point in points],
        y=[-point.gap.estimate for point in points],
        mode="lines+markers+text",
        text=[
            f" setting {p.price_s:g}{' (yours)' * (p.price_s == tradeoff.price_s)}" for p in points
        ],
        textposition="top right",
        cliponaxis=False,
        line={"color": color, "width": 3},
        marker={"size": 11},
        error_y={
            "array": [point.gap.margin for point in points],
            "color": colors.css(colors.rgba(color, 130)),
            "width": 3,
        },
        hovertext=[
            f"{point.share_at_home:.0%} at home: {show_gap(point.gap, 1, 's')}<br>"
            + describe_extra_cost(point.figures, tradeoff.baseline)
            for point in points
        ],
        hoverinfo="text",
    )
    return figure.add_scatter(
        x=[1],
        y=[0],
        mode="markers+text",
        text=[Home.title],
        textposition="bottom left",
        marker={"color": colors.planner_color(Home.name), "size": 11, "symbol": "diamond"},
        hoverinfo="skip",
    )


def _price_of(world: World) -> float:
    return float(getattr(read_settings(world.scenario, BUDGETED_PLANNER), PRICE_KEY))
