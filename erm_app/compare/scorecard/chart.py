"""Average response by district, region or hour."""

import plotly.graph_objects as go

from erm_app.compare.scorecard.sections import name_group
from erm_app.ui.charts.groups import groups_chart
from erm_app.ui.colors import planner_color
from erm_app.ui.text import planner_title
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.scorecard import Split, split_calls


def group_chart(comparison: Comparison, split: Split) -> go.Figure | None:
    """Chart average response by group, or return None if fewer than two have enough calls.

    Areas are ordered from the baseline's best served to its worst.
    """
    groups = [group for group in split_calls(comparison, split) if group.has_enough_calls]
    if len(groups) < 2:
        return None
    if split != "hour":
        groups.sort(key=lambda group: group.by_planner[comparison.baseline].mean_s)
    series = [
        (
            planner_title(comparison, name),
            planner_color(name),
            [group.by_planner[name].mean_s for group in groups],
        )
        for name in comparison.runs
    ]
    names = [name_group(comparison, split, group.number) for group in groups]
    return groups_chart(names, series, joined=split == "hour")
