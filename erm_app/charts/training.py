"""A trained planner's learning curve."""

import plotly.graph_objects as go

from erm_app.charts.base import literal, new_figure, time_axis
from erm_app.colors import planner_color
from erm_app.text import clock_time
from erm_core.planners.registry import PLANNERS
from erm_core.weights import Card


def learning_chart(card: Card) -> go.Figure:
    means = [point.mean_response_s for point in card.curve]
    rounds, others = list(range(len(means))), card.yardsticks
    stages = [f"{k}<br>{literal(point.stage)}" for k, point in enumerate(card.curve)]
    every = [*means, *others.values()]
    figure = new_figure(
        340,
        xaxis={
            "title": "Round of training",
            "tickvals": rounds,
            "ticktext": stages,
            "zeroline": False,
        },
        yaxis=time_axis("Mean response", min(every), max(every)),
    )
    figure.add_scatter(
        name=PLANNERS[card.planner].title,
        x=rounds,
        y=means,
        line_color=planner_color(card.planner),
        mode="lines+markers",
        marker={
            "size": [18 if k == card.kept else 7 for k in rounds],
            "symbol": ["star" if k == card.kept else "circle" for k in rounds],
        },
        hovertext=[
            f"{point.mean_response_s:.1f} s, after {clock_time(point.cpu_s)} of training"
            for point in card.curve
        ],
        hoverinfo="text",
    )
    for name in filter(PLANNERS.__contains__, others):
        figure.add_scatter(
            name=PLANNERS[name].title,
            x=[0, rounds[-1]],
            y=[others[name]] * 2,
            mode="lines",
            line={"color": planner_color(name), "dash": "dash"},
            hoverinfo="name",
        )
    return figure
