"""What the scorecard's sections have in common."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from erm_app.ui.tables import MISSING, show_gap
from erm_app.ui.text import clock_time, describe_size, describe_span, is_unclear, planner_title
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.response_groups import ResponseGroup

NO_DIFFERENCE = "no clear difference"


class ScorecardSection(NamedTuple):
    """One part of the scorecard: an answer in sentences, a table, and a note on the method.

    A table of response times needs a "Calls" column, by which a report blanks the rows that rest on
    few recorded calls. The answer must not tell of a `ResponseGroup` that is sparse.
    """

    title: str
    answer: str
    table: pd.DataFrame  # text to show as it is
    note: str


def planner_titles(comparison: Comparison) -> dict[str, str]:
    """Return each planner's title, by its name."""
    return {name: planner_title(comparison, name) for name in comparison.runs}


def group_table(heading: str, groups: Iterable[tuple[str, ResponseGroup]]) -> pd.DataFrame:
    """Tabulate labeled groups with a row for each planner. Groups with no call are left out."""
    rows = []
    for label, group in groups:
        comparison = group.comparison
        for name in comparison.runs if group.calls else ():
            figures, gaps = group.figures(name), group.differences(name)
            row = {heading: label, "Calls": f"{group.calls:,}"}
            row["Planner"] = planner_title(comparison, name)
            for key, title, change in (
                ("mean_response_s", "Average", "Change in average"),
                ("p90_response_s", "90th percentile", "Change in 90th"),
            ):
                row[title] = clock_time(figures[key])
                if len(comparison.runs) > 1:
                    is_baseline = name == comparison.baseline
                    row[change] = MISSING if is_baseline else show_gap(gaps[key], 1, "s")
            rows.append(row)
    return pd.DataFrame(rows)


def describe_change(group: ResponseGroup, name: str) -> str:
    """Say how a planner changes a group's average. For the baseline, give the average itself."""
    if group.is_sparse:
        return "too few calls to say"
    if name == group.comparison.baseline:
        return f"{clock_time(group.figures(name)['mean_response_s'])} on average"
    gap = group.differences(name)["mean_response_s"]
    if is_unclear(gap):
        return NO_DIFFERENCE
    return f"{describe_size(gap)} ({describe_span(gap)})"
