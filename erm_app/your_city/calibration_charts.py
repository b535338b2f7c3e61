"""Simulated response times beside recorded ones."""

import numpy as np
import plotly.graph_objects as go

from erm_app.ui import colors
from erm_app.ui.charts.base import new_figure, time_axis
from erm_app.ui.charts.groups import groups_chart
from erm_app.ui.text import clock_time
from erm_core.analysis.calibration import Calibration

HEIGHT_PX = 320


def distribution_chart(result: Calibration) -> go.Figure:
    """A histogram of the held-out calls' recorded response times, with the simulated as a line."""
    sample = result.held_out
    end_s = float(np.quantile(sample.recorded_s, 0.99))
    step_s = 60 if end_s > 600 else 20
    edges = np.arange(0, end_s + step_s, step_s)
    figure = new_figure(
        HEIGHT_PX,
        xaxis=time_axis("Response time", 0, end_s),
        yaxis={"title": "Share of calls", "tickformat": ".0%"},
        bargap=0.05,
    )

    def trace(name: str, times: np.ndarray) -> dict[str, object]:
        return {
            "name": name,
            "x": edges[1:] - step_s / 2,
            "y": np.histogram(times, edges)[0] / len(times),
            "hovertext": [f"{clock_time(at)} to {clock_time(at + step_s)}" for at in edges[:-1]],
            "hovertemplate": "%{hovertext}: %{y:.1%}",
        }

    figure.add_bar(**trace("Recorded", sample.recorded_s), marker_color=colors.NEUTRAL, opacity=0.6)
    figure.add_scatter(**trace("Simulated", sample.simulated_s), line_color=colors.BETTER)
    return figure


def area_chart(result: Calibration) -> go.Figure:
    """Each area's mean, from the best served to the worst by the records."""
    areas = result.areas().sort_values("recorded_s")
    series = [
        ("Recorded", colors.NEUTRAL, areas["recorded_s"].tolist()),
        ("Simulated", colors.BETTER, areas["simulated_s"].tolist()),
    ]
    return groups_chart(areas["name"].tolist(), series, joined=False)
