"""The Compare page's charts. Each takes a `Comparison` and returns a Plotly figure.

To put a new chart on the page, give it a caption in `views` and a place in `tabs`.
"""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from erm_app.ui import colors
from erm_app.ui.charts.base import clock_axis, new_figure, time_axis
from erm_app.ui.charts.timeline import mark_events
from erm_app.ui.colors import css, planner_color, rgba
from erm_app.ui.text import amount, clock_time, is_unclear, planner_title
from erm_app.ui.when import list_events
from erm_core.analysis.breakdown import mean_over_time
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.paired import Difference
from erm_core.analysis.regions import mean_units_by_region
from erm_core.analysis.response_groups import group_by_priority, leading_group

HEIGHT_PX = 380
REGION_COLUMNS = 3
STAFFING_TIME_STEPS = 288  # one every five minutes in a scenario of one day
MOST_SHADED_EVENTS = 8


def difference_chart(comparison: Comparison) -> go.Figure:
    """Chart each planner's gain on the baseline, with its interval. To the right is better.

    A bar's color tells the outcome, not the planner, whose own color could read as praise. A
    department's bars are by priority (see `_list_gaps`).
    """
    target = clock_time(comparison.world.briefing.target_s)
    panels = {  # the title, what turns a difference into a gain, and the words for loss and gain
        "mean_response_s": ("Average response", -1, "s later", "s sooner"),
        "p90_response_s": ("90th percentile", -1, "s later", "s sooner"),
        "share_within_target": (f"Calls within {target}", 100, "fewer in 100", "more in 100"),
    }
    (gaps, scope), blank = _list_gaps(comparison), Difference(0, None, None)
    titles = [title + scope for title, *_ in panels.values()]
    figure = make_subplots(1, 3, shared_yaxes=True, subplot_titles=titles)
    for column, (key, (_, scale, loss, gain)) in enumerate(panels.items(), 1):
        gains = np.array([scale * gap.get(key, blank).estimate for gap in gaps.values()])
        margins = np.array([abs(scale) * gap.get(key, blank).margin for gap in gaps.values()])
        figure.add_bar(
            row=1,
            col=column,
            orientation="h",
            y=list(gaps),
            x=gains,
            width=0.6,
            error_x={"array": margins, "color": colors.ERROR_BAR, "thickness": 2},
            marker={
                "color": [colors.outcome_color(*pair) for pair in zip(gains, margins, strict=True)]
            },
            hoverinfo="skip",
        )
        low, high = min((gains - margins).min(), 0), max((gains + margins).max(), 0)
        span = max(high - low, 1)
        figure.add_scatter(
            row=1,
            col=column,
            y=list(gaps),
            x=np.maximum(gains + margins, 0) + 0.04 * span,
            text=[_label_bar(gap.get(key), scale, loss, gain) for gap in gaps.values()],
            mode="text",
            textposition="middle right",
            textfont={"size": 14},
            cliponaxis=False,
            hoverinfo="skip",
        )
        figure.update_xaxes(col=column, range=(low - 0.03 * span, low + 1.8 * span))
    figure.update_xaxes(
        zeroline=True, zerolinecolor=colors.NEUTRAL, showgrid=False, showticklabels=False
    )
    figure.update_yaxes(range=(len(gaps) - 0.5, -0.5), tickfont={"size": 14}, showgrid=False)
    figure.update_annotations(font={"size": 14})
    return new_figure(45 + 40 * len(gaps), figure, showlegend=False)


def _label_bar(gap: Difference | None, scale: float, loss: str, gain: str) -> str:
    if gap is None:
        return "no target"
    if is_unclear(gap):
        return "no clear difference"
    return f"{amount(scale * gap.estimate)} {gain if scale * gap.estimate > 0 else loss}"


def _list_gaps(comparison: Comparison) -> tuple[dict[str, dict[str, Difference]], str]:
    """Return the differences from the baseline by the label of their bar, and the titles' ending.

    For a department, several planners are set side by side on the most urgent calls. One planner
    has a bar for each priority, and one for the full response to the most urgent calls.
    """
    names, lead = list(comparison.runs)[1:], leading_group(comparison)
    groups = [
        group
        for group in group_by_priority(comparison)
        if not group.is_sparse and (not group.is_full or lead.priority in (None, group.priority))
    ]
    if len(names) > 1 or len(groups) < 2:
        scope = f", priority {lead.priority}" if lead.priority else ""
        return {planner_title(comparison, name): lead.differences(name) for name in names}, scope
    gaps = {}
    for group in groups:
        label, gap = f"Priority {group.priority}", group.differences(names[0])
        if group.is_full:
            label += ",<br>full response"
            del gap["share_within_target"]  # the target is for the first unit
        gaps[label] = gap
    return gaps, ""


def distribution_chart(comparison: Comparison) -> go.Figure:
    """Chart the share of calls reached within each time, beside how common each time is."""
    target_s = comparison.world.briefing.target_s
    responses = {name: np.sort(comparison.response_s(name)) for name in comparison.runs}
    end_s = max(1.1 * target_s, *(float(np.quantile(times, 0.99)) for times in responses.values()))
    steps, bins = np.linspace(0, end_s, 200), np.linspace(0, end_s, 41)
    figure = make_subplots(1, 2, subplot_titles=["Calls reached within", "Calls reached at about"])
    for name, times in responses.items():
        within = np.searchsorted(times, steps, "right")
        curves = ((steps, within), ((bins[1:] + bins[:-1]) / 2, np.histogram(times, bins)[0]))
        for column, (x, count) in enumerate(curves, 1):
            line = _line(comparison, name, x, count / len(times), [clock_time(t) for t in x])
            line.update(hovertemplate="%{y:.1%} at %{hovertext}", showlegend=column == 1)
            figure.add_trace(line, row=1, col=column)
    figure.add_vline(target_s, line={"dash": "dot", "color": colors.NEUTRAL})
    figure.update_xaxes(time_axis("Response time (dotted: the target)", 0, end_s))
    figure.update_yaxes(tickformat=".0%")
    return new_figure(HEIGHT_PX, figure, legend={"y": 1.1}, margin={"t": 64})


def time_chart(comparison: Comparison) -> go.Figure:
    """Chart average response as the scenario goes on, with its spikes and failures."""
    world = comparison.world
    middles_s, means = mean_over_time(comparison)
    every = np.concatenate(list(means.values()))
    figure = new_figure(
        HEIGHT_PX,
        xaxis=clock_axis(world.scenario.hours),
        yaxis=time_axis("Average response", np.nanmin(every), np.nanmax(every)),
        hovermode="x unified",
    )
    for name, mean_s in means.items():
        labels = [clock_time(s) if np.isfinite(s) else "" for s in mean_s]
        line = _line(comparison, name, world.clock.local(middles_s), mean_s, labels)
        figure.add_trace(line.update(hovertemplate="%{hovertext}", mode="lines+markers"))
    mark_events(figure, world)
    return figure


def workload_chart(comparison: Comparison) -> go.Figure:
    """Chart each planner's moves and idle miles per unit a day."""
    titles = ["Moves", "Idle miles (pale: driving back)"]
    figure = make_subplots(1, 2, shared_yaxes=True, subplot_titles=titles)
    for name, figures in comparison.figures.items():
        moves, moved, idle = (
            figures[f"{key}_per_unit_day"] or 0 for key in ("moves", "move_miles", "idle_miles")
        )
        for column, value, alpha in ((1, moves, 255), (2, moved, 255), (2, idle - moved, 100)):
            figure.add_bar(
                row=1,
                col=column,
                orientation="h",
                y=[planner_title(comparison, name)],
                x=[value],
                text=[f"{value:.1f}" if value or column == 1 else ""],
                marker={"color": css(rgba(planner_color(name), alpha))},
                hoverinfo="skip",
            )
    figure.update_xaxes(title="Per unit a day")
    figure.update_yaxes(autorange="reversed")
    return new_figure(110 + 44 * len(comparison.runs), figure, showlegend=False, barmode="stack")


def staffing_chart(comparison: Comparison) -> go.Figure:
    """Chart the units in each region over time, with a panel per region and a line per planner."""
    world, briefing = comparison.world, comparison.world.briefing
    regions = int(briefing.regions.max()) + 1
    columns = min(regions, REGION_COLUMNS)
    rows = -(-regions // columns)
    titles = [f"Region {region + 1}" for region in range(regions)]
    figure = make_subplots(
        rows, columns, subplot_titles=titles, horizontal_spacing=0.04, vertical_spacing=0.42 / rows
    )
    times_s = np.linspace(0, briefing.duration_s, STAFFING_TIME_STEPS + 1)
    local, most = world.clock.local(times_s), 1.0
    for name, runs in comparison.runs.items():
        counts = mean_units_by_region(runs, briefing, times_s)
        most = max(most, counts.max())
        dash = "dash" if name == comparison.baseline else "solid"
        for region in range(regions):
            figure.add_scatter(
                row=region // columns + 1,
                col=region % columns + 1,
                x=local,
                y=counts[:, region],
                name=planner_title(comparison, name),
                legendgroup=name,
                showlegend=region == 0,
                mode="lines",
                line={"color": planner_color(name), "width": 2, "dash": dash, "shape": "hv"},
                hovertemplate="%{y:.1f} units",
            )
    shapes = [
        {
            "type": "rect",
            "layer": "below",
            "line": {"width": 0},
            "x0": world.clock.at(event.start_s),
            "x1": world.clock.at(event.end_s),
            "xref": f"x{axis}",
            "y0": 0,
            "y1": 1,
            "yref": f"y{axis} domain",
            "fillcolor": css(rgba(colors.SPIKE if event.kind == "spikes" else colors.NEUTRAL, 30)),
        }
        for event in list_events(world)[:MOST_SHADED_EVENTS]
        for axis in ["", *range(2, regions + 1)]
    ]
    figure.update_xaxes(clock_axis(world.scenario.hours), range=local[[0, -1]], nticks=5)
    if world.scenario.hours <= 24:
        figure.update_xaxes(tickformat="%-I %p")
    figure.update_yaxes(range=(0, most + 0.5), dtick=int(most // 5) + 1, showticklabels=False)
    figure.update_yaxes(title="Units", showticklabels=True, col=1)
    figure.update_annotations(font={"size": 14})
    legend = {"y": 1 + 0.18 / rows}
    return new_figure(50 + 210 * rows, figure, shapes=shapes, legend=legend, hovermode="x unified")


def _line(comparison: Comparison, name: str, x: object, y: object, labels: list[str]) -> go.Scatter:
    """Return a planner's line. The baseline's is dashed."""
    dash = "dash" if name == comparison.baseline else "solid"
    return go.Scatter(
        x=x,
        y=y,
        name=planner_title(comparison, name),
        legendgroup=name,
        mode="lines",
        line={"color": planner_color(name), "width": 2.5, "dash": dash},
        hovertext=labels,
    )
