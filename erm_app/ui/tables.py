"""Tables for people: the comparison's summary, and CSV that is safe to open."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from erm_app.ui.crew_cost import share_away
from erm_app.ui.text import clock_time, computing_time, name_calls, planner_title
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.paired import Difference
from erm_core.analysis.regions import list_transfers
from erm_core.analysis.response_groups import leading_group
from erm_core.clock import DAY_S

MISSING = "–"
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
_NEGATIVE = re.compile(r"-[0-9]+([.,][0-9]+)?")
COSTS = {
    "moves_per_unit_day": "Moves per unit a day",
    "move_miles_per_unit_day": "Move miles per unit a day",
    "idle_miles_per_unit_day": "Idle miles per unit a day",
}
MOST_MOVES = "Most moves, one crew in a day"
AWAY = "Free time away from home"
DECISION_TIME = "Decision time is the computer's average time for one plan."


def csv_bytes(table: pd.DataFrame) -> bytes:
    """`table` as UTF-8 CSV, with no index and no text that a spreadsheet would run."""
    safe = table.rename(columns=_defuse)
    for i, dtype in enumerate(table.dtypes):
        if dtype.kind == "O":
            safe.isetitem(i, table.iloc[:, i].map(_defuse))
    return safe.to_csv(index=False, lineterminator="\r\n").encode()


def summary_table(comparison: Comparison) -> pd.DataFrame:
    """A row of text for each planner, baseline first. Differences carry their 95% interval.

    For a department, the times are those of the calls that the headline is about.
    """
    target = clock_time(comparison.world.briefing.target_s)
    lead = leading_group(comparison) if comparison.department_figures else None
    average = f"Priority {lead.priority} average" if lead and lead.priority else "Average"
    measures: list[tuple[str, str, str, Callable[[float], str], float, str]] = [
        ("mean_response_s", average, "Average", clock_time, 1, "s"),
        ("p90_response_s", "90th percentile", "90th percentile", clock_time, 1, "s"),
        ("share_within_target", f"Within {target}", "Share", "{:.1%}".format, 100, "pts"),
    ]
    rows = []
    for name, figures in comparison.figures.items():
        is_baseline = name == comparison.baseline
        gaps = {} if is_baseline else (lead or comparison).differences(name)
        times = lead.figures(name) if lead and lead.calls else figures
        row = {"Planner": planner_title(comparison, name)}
        for key, label, short, show, scale, unit in measures:
            value = times[key]
            row[label] = MISSING if value is None else show(value)
            if len(comparison.figures) > 1:
                blank = "baseline" if is_baseline else MISSING
                row[f"{short} difference"] = show_gap(gaps[key], scale, unit) if gaps else blank
        row |= {label: f"{figures[key]:.1f}" for key, label in COSTS.items()}
        if crews := comparison.department_figures.get(name):
            row[MOST_MOVES] = str(crews["most_moves_one_unit_day"])
            row[AWAY] = show_share(share_away(crews))
        rows.append(row)
    return pd.DataFrame(rows)


def describe_summary(comparison: Comparison) -> str:
    """Say which calls and arrivals a department's summary is about. With no roster it is empty."""
    if comparison.world.briefing.department is None:
        return ""
    return (
        f"The table's times are to the first unit to arrive at "
        f"{name_calls(leading_group(comparison))}. A full response is the last unit's arrival at "
        "a call that needs several. Going home is no move, but its miles count."
    )


def headline_table(comparison: Comparison) -> pd.DataFrame:
    """The summary for a screen: the gains and their cost. With no roster, also decision time."""
    table = summary_table(comparison).drop(columns=COSTS["move_miles_per_unit_day"])
    if AWAY in table:  # a department's costs take the room, and the chart has these differences
        return table.drop(
            columns=["90th percentile difference", "Share difference"], errors="ignore"
        )
    return _with_decision_time(table, comparison)


def workload_table(comparison: Comparison) -> pd.DataFrame:
    """What each planner asks of the crews. For a department, also its decision time."""
    table = summary_table(comparison).filter(["Planner", *COSTS.values(), MOST_MOVES, AWAY])
    return _with_decision_time(table, comparison) if AWAY in table else table


def _with_decision_time(table: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    times = [
        computing_time(figures["mean_decision_cpu_s"] or 0)
        if figures["decisions"] != len(comparison.runs[name])  # beyond its opening plan
        else MISSING
        for name, figures in comparison.figures.items()
    ]
    return table.assign(**{"Decision time": times})


def transfer_table(comparison: Comparison) -> pd.DataFrame:
    """How often units change region: by a move, or on the way back from a call or a failure."""
    briefing, rows = comparison.world.briefing, []
    returns = (
        "Returns from a call" if briefing.department is None else "Returns, home or from a call,"
    )
    for name, runs in comparison.runs.items():
        by_move = np.concatenate([list_transfers(run, briefing)["by_move"] for run in runs])
        unit_days = briefing.mean_units * len(runs) * briefing.duration_s / DAY_S
        moved, returned = by_move.sum() / unit_days, (~by_move).sum() / unit_days
        rows.append(
            {
                "Planner": planner_title(comparison, name),
                "Moves to another region, per unit a day": f"{moved:.1f}",
                f"{returns} to another region, per unit a day": f"{returned:.1f}",
            }
        )
    return pd.DataFrame(rows)


def blank_repeats(table: pd.DataFrame) -> pd.DataFrame:
    """For reading: a table with a row for each planner in each group names the group only once."""
    if "Planner" not in table.columns[1:]:
        return table
    shown = table.copy()
    shown.loc[table["Planner"] != table["Planner"].iloc[0], table.columns[0]] = ""
    return shown


def show_share(share: float | None) -> str:
    """A share as a whole percentage."""
    return MISSING if share is None else f"{share:.0%}"


def show_gap(gap: Difference, scale: float, unit: str, decimals: int = 1) -> str:
    """A difference, and its interval if it has one."""

    def signed(value: float) -> str:
        rounded = round(value * scale, decimals)
        return f"{rounded:+,.{decimals}f}".replace("-", "−") if rounded else f"{0:.{decimals}f}"

    estimate = f"{signed(gap.estimate)} {unit}"
    if gap.low is None or gap.high is None:
        return estimate
    return f"{estimate} ({signed(gap.low)} to {signed(gap.high)})"


def _defuse(value: object) -> object:
    if isinstance(value, str) and _FORMULA.match(value) and not _NEGATIVE.fullmatch(value):
        return f"'{value}"
    return value
