"""Average response in each of some groups, such as districts or hours."""

from collections.abc import Sequence
from itertools import cycle

import plotly.graph_objects as go

from erm_app.ui.charts.base import literal, new_figure, time_axis
from erm_app.ui.text import clock_time

SYMBOLS = ("square", "circle", "diamond", "triangle-up", "x")
HEIGHT_PX = 300
MOST_LABELS = 50
FLAT_LETTERS = 160  # about as many as fit across a page; with more, the labels are turned
LETTER_PX, LONGEST_LABEL = 5, 40

Series = tuple[str, str, Sequence[float]]  # a name, a color, and a time for each group


def groups_chart(groups: Sequence[str], series: Sequence[Series], *, joined: bool) -> go.Figure:
    """Chart a mark for each series in each of the named `groups`, `joined` by lines or not."""
    places, every = list(range(len(groups))), [time for *_, times in series for time in times]
    labels = [name[:LONGEST_LABEL] for name in groups] if len(groups) <= MOST_LABELS else []
    longest = max(map(len, labels), default=0)
    figure = new_figure(
        HEIGHT_PX + LETTER_PX * longest * (longest * len(labels) > FLAT_LETTERS),
        xaxis={
            "tickvals": places[: len(labels)],
            "ticktext": [literal(label) for label in labels],
            "zeroline": False,
        },
        yaxis=time_axis("Average response", min(every), max(every)),
    )
    for (name, color, times), symbol in zip(series, cycle(SYMBOLS)):
        figure.add_scatter(
            name=name,
            x=places,
            y=times,
            mode="lines+markers" if joined else "markers",
            marker={"color": color, "symbol": symbol, "size": 9},
            hovertext=[
                f"{literal(g)}: {clock_time(t)}" for g, t in zip(groups, times, strict=True)
            ],
            hoverinfo="text+name",
        )
    return figure
