"""Where each policy's units spend their time, beside where the calls are."""

import math

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from plotly.subplots import make_subplots

from erm_app.patrol.outline import find_borders
from erm_app.patrol.runs import PolicyResult
from erm_app.ui.charts.base import new_figure
from erm_app.ui.colors import NEUTRAL, css, rgba
from erm_app.ui.display import show_chart
from erm_app.ui.text import counted
from erm_core.arrays import Floats
from erm_core.patrol.graph import GROUP_NAMES, QUIET, BeatGraph
from erm_core.patrol.policies import POLICIES

PERCENTS = (0.1, 0.3, 1, 3, 10, 30)  # the scale, which is logarithmic and ends at these
# One hue, so that more stands out more on light and dark, with or without color vision
HUE, OPACITIES = "#ee5a12", (8, 24, 58, 120, 200, 255)
CALLS_TITLE = "<b>Calls</b><br>where they come from"
MAPS_PER_ROW = 3
MAP_PX, TITLE_PX = 400, 90  # the rough width of a map and height of its title, on a laptop


def show_places(graph: BeatGraph, results: dict[str, PolicyResult]) -> None:
    """Show a map of the calls, and one for each policy of where its units spend their time."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        answer = st.container(width="stretch")
        kind = st.segmented_control(
            "Time",
            ("Free time", "All time"),
            default="Free time",
            required=True,
            label_visibility="collapsed",
            key="patrol time",
            persist_state="session",
        )
    free = kind == "Free time"
    shares = {n: r.free_time_shares if free else r.time_shares for n, r in results.items()}
    halves = ", ".join(
        f"**{counted(_places_holding_half(share), 'place')}** under {POLICIES[name].title}"
        for name, share in shares.items()
    )
    answer.markdown(
        f"Units spend half of their {'free ' * free}time in {halves}. Half of the calls come "
        f"from {_places_holding_half(graph.share)} of the {len(graph)} places."
        + _coverage(graph, shares)
    )
    maps = {CALLS_TITLE: graph.share}
    for name, result in results.items():
        title = f"<b>{POLICIES[name].title}</b><br>free {result.free_share:.0%} of the time"
        maps[title] = shares[name]
    show_chart(places_chart(graph, maps))
    st.caption(
        "One scale serves every map: a place’s share of the calls, or of the units’ time. An even "
        f"spread would be {1 / len(graph):.1%} everywhere. Lines are the edges of beats. Free time "
        "is on patrol or on the way back to the beat; the rest follows the calls."
    )


def places_chart(graph: BeatGraph, maps: dict[str, Floats]) -> go.Figure:
    """Draw a heat map for each title in `maps`, from its shares by node."""
    columns = min(len(maps), MAPS_PER_ROW)
    rows = math.ceil(len(maps) / columns)
    figure = make_subplots(rows, columns, horizontal_spacing=0.02, vertical_spacing=0.1)
    x, y = zip(
        *(spot for ends in find_borders(graph, graph.beat) for spot in (*ends, (None, None))),
        strict=True,
    )
    height, width = int(graph.row.max()) + 1, int(graph.column.max()) + 1
    for k, (title, shares) in enumerate(maps.items()):
        where = {"row": k // columns + 1, "col": k % columns + 1}
        percent = np.full((height, width), np.nan)
        percent[graph.row, graph.column] = 100 * shares
        figure.add_heatmap(
            z=np.log10(percent.clip(PERCENTS[0], PERCENTS[-1])),
            customdata=percent,
            coloraxis="coloraxis",
            hovertemplate="%{customdata:.2f}%<extra></extra>",
            hoverongaps=False,
            xgap=1,
            ygap=1,
            **where,
        )
        line = {"color": NEUTRAL, "width": 2}
        figure.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", **where)
        figure.add_annotation(
            text=title,
            x=(width - 1) / 2,
            y=height - 0.4,
            yanchor="bottom",
            showarrow=False,
            font={"size": 14},
            **where,
        )
        figure.update_yaxes(scaleanchor=f"x{k + 1}" if k else "x", **where)
    figure.update_xaxes(visible=False, range=(-0.6, width - 0.4), constrain="domain")
    figure.update_yaxes(visible=False, range=(-0.6, height - 0.4), constrain="domain")
    labels = [f"{percent:g}%" for percent in PERCENTS]
    scale = {
        "colorscale": [css(rgba(HUE, alpha)) for alpha in OPACITIES],
        "cmin": np.log10(PERCENTS[0]),
        "cmax": np.log10(PERCENTS[-1]),
        "colorbar": {
            "title": "Share",
            "tickvals": np.log10(PERCENTS),
            "ticktext": [f"{labels[0]} or less", *labels[1:-1], f"{labels[-1]} or more"],
            "thickness": 14,
            "lenmode": "pixels",
            "len": 240,
        },
    }
    row_px = max(round(MAP_PX * min(height / width, 0.85)) + TITLE_PX, 290)
    return new_figure(row_px * rows, figure, showlegend=False, coloraxis=scale, margin={"t": 46})


def _coverage(graph: BeatGraph, shares: dict[str, Floats]) -> str:
    """Say how much of each policy's time the quiet places get, if there are any."""
    if len(graph.group_names) < 2:
        return ""
    times = ", ".join(
        f"**{graph.sum_by_group(share)[GROUP_NAMES[QUIET]]:.0%}** under {POLICIES[name].title}"
        for name, share in shares.items()
    )
    quiet = int((graph.group == QUIET).sum())
    return f" Of the units’ time shown, the {quiet} quiet places get {times}."


def _places_holding_half(shares: Floats) -> int:
    """Return the fewest places whose shares add up to half of the total."""
    return int(np.searchsorted(np.sort(shares)[::-1].cumsum(), shares.sum() / 2 - 1e-9)) + 1
