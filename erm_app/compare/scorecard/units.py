"""The scorecard's sections on the units: by type, one by one, and when none is free."""

import numpy as np
import pandas as pd

from erm_app.compare.scorecard.section import ScorecardSection, describe_change, planner_titles
from erm_app.ui.crew_cost import share_away
from erm_app.ui.tables import AWAY, COSTS, MISSING, show_gap, show_share
from erm_app.ui.text import clock_time
from erm_core.analysis import scorecard
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.department_figures import free_and_home_s
from erm_core.analysis.response_groups import group_by_unit_type
from erm_core.simulation.department import Department

BUSY_LIMIT = 0.3  # the utilization that departments hold to be the limit


def unit_type_section(comparison: Comparison) -> ScorecardSection:
    """Give the arrivals and the workload of each of a department's types of unit."""
    department, titles = comparison.world.briefing.department, planner_titles(comparison)
    assert department is not None
    groups, rows = group_by_unit_type(comparison), []
    for k, (kind, group) in enumerate(groups.items()):
        for name, title in titles.items():
            figures = comparison.department_figures[name]["by_unit_type"][kind]
            row = {
                "Type of unit": f"{kind} ({figures['units']})",
                "Calls": f"{_count_calls_reached(comparison, department, name, k):,}",
                "Planner": title,
            }
            for key, label in (("mean", "Average"), ("p90", "90th percentile")):
                time_s = figures[f"{key}_response_s"]
                row[label] = MISSING if time_s is None else clock_time(time_s)
            if len(titles) > 1:
                row["Change, on needs for this type"] = (
                    MISSING
                    if name == comparison.baseline or group.is_sparse
                    else show_gap(group.differences(name)["mean_response_s"], 1, "s")
                )
            row["Time on calls"] = show_share(figures["utilization"])
            for key in ("moves_per_unit_day", "idle_miles_per_unit_day"):
                row[COSTS[key]] = MISSING if figures[key] is None else f"{figures[key]:.1f}"
            rows.append(row | {AWAY: show_share(share_away(figures))})
    judged = {kind: group for kind, group in groups.items() if not group.is_sparse}
    sentences = [
        f"{titles[name]}, on needs for one type alone: "
        + "; ".join(f"{kind}, {describe_change(group, name)}" for kind, group in judged.items())
        + "."
        for name in list(titles)[1:] or titles
        if judged
    ]
    return ScorecardSection(
        title="By type of unit",
        answer=" ".join(sentences) or "Too few calls needed one type of unit and no other.",
        table=pd.DataFrame(rows),
        note="The number of units is in parentheses. Times run from the call to each unit's own "
        "arrival, first or not. A need that several types can fill may go to another type under "
        "another planner, so the change counts only the needs that name this type alone.",
    )


def _count_calls_reached(
    comparison: Comparison, department: Department, name: str, unit_type: int
) -> int:
    count = 0
    for run in comparison.runs[name]:
        jobs = run.assignments[~np.isnan(run.assignments["arrive_s"])]
        count += len(set(jobs["call"][department.type_of_unit[jobs["unit"] - 1] == unit_type]))
    return count


def workload_section(comparison: Comparison) -> ScorecardSection:
    """Give each unit's time on calls and its moves."""
    briefing = comparison.world.briefing
    table, sentences = pd.DataFrame({"Unit": [str(i + 1) for i in range(briefing.units)]}), []
    if (department := briefing.department) is not None:
        table["Unit"] = department.unit_names
        table["Home"] = [unit.station or "none" for unit in department.roster]
    for name, title in planner_titles(comparison).items():
        busy, moves = scorecard.measure_workload(comparison.runs[name], briefing)
        table[f"{title}, time on calls"] = [f"{share:.0%}" for share in busy]
        table[f"{title}, moves a day"] = [f"{count:.1f}" for count in moves]
        busiest = most_moved = ""
        if department is not None:
            busiest, most_moved = (
                f", {department.unit_names[by.argmax()]}," for by in (busy, moves)
            )
            free_s, home_s = free_and_home_s(comparison.runs[name], briefing, department)
            if (home_s < free_s).any():
                table[f"{title}, free time away"] = [
                    show_share(1 - home / free if free else None)
                    for free, home in zip(free_s, home_s, strict=True)
                ]
        most = (
            f", and the most moved{most_moved} makes {moves.max():.1f} moves in 24 hours on duty"
            if moves.any()
            else ""
        )
        sentences.append(
            f"{title}: {(busy > BUSY_LIMIT).sum()} of {briefing.units} units are on calls over "
            f"{BUSY_LIMIT:.0%} of the time; the busiest{busiest} is at {busy.max():.0%}{most}."
        )
    return ScorecardSection(
        title="Workload",
        answer=" ".join(sentences),
        table=table,
        note="Time on calls (utilization) runs from dispatch until the unit clears, as a share of "
        f"its time in service. About {BUSY_LIMIT:.0%} is often held to be the sustainable limit. "
        "A day is 24 hours on duty.",
    )


def no_unit_free_section(comparison: Comparison) -> ScorecardSection:
    """Give the time at level zero, which a department counts for each type of unit."""
    if (department := comparison.world.briefing.department) is not None:
        return _no_type_free_section(comparison, department)
    rows = []
    for name, title in planner_titles(comparison).items():
        runs = comparison.runs[name]
        wait_s = scorecard.time_parts(runs)["wait"]
        minutes = 1440 * scorecard.no_unit_free_share(runs, comparison.world.briefing)
        rows.append(
            {
                "Planner": title,
                "Minutes a day": f"{minutes:.1f}",
                "Calls that waited": f"{(wait_s > 0).sum():,} ({np.mean(wait_s > 0):.1%})",
                "Longest wait": clock_time(wait_s.max()),
            }
        )
    minutes_by_planner = "; ".join(f"{row['Planner']}, {row['Minutes a day']}" for row in rows)
    return ScorecardSection(
        title="No unit free",
        answer=f"Minutes a day with no unit free: {minutes_by_planner}.",
        table=pd.DataFrame(rows),
        note="This is often called level zero. Calls that come then wait for the next unit to "
        "clear.",
    )


def _no_type_free_section(comparison: Comparison, department: Department) -> ScorecardSection:
    briefing, titles, rows = comparison.world.briefing, planner_titles(comparison), []
    waits_s, types = {}, {}
    for name, runs in comparison.runs.items():
        waits_s[name] = np.concatenate([scorecard.assignment_waits_s(run) for run in runs])
        sent = np.concatenate([run.assignments["unit"] for run in runs])
        types[name] = department.type_of_unit[sent - 1]
    minutes: dict[str, dict[str, float]] = {name: {} for name in titles}
    for k, kind in enumerate(department.unit_types):
        units = np.flatnonzero(department.type_of_unit == k)
        for name, runs in comparison.runs.items():
            minutes[name][kind] = 1440 * scorecard.no_unit_free_share(runs, briefing, units)
            wait_s = waits_s[name][types[name] == k]
            waited = int((wait_s > 0).sum())
            rows.append(
                {
                    "Type of unit": f"{kind} ({len(units)})",
                    "Planner": titles[name],
                    "Minutes a day": f"{minutes[name][kind]:.1f}",
                    "Dispatches that waited": f"{waited:,} ({waited / max(len(wait_s), 1):.1%})",
                    "Longest wait": clock_time(wait_s.max(initial=0)),
                }
            )
    sentences = []
    for name, by_type in minutes.items():
        short = [f"{kind}, {count:.1f}" for kind, count in by_type.items() if count >= 0.05]
        sentences.append(f"{titles[name]}: {'; '.join(short) or 'none'}.")
    return ScorecardSection(
        title="No unit free",
        answer=f"Minutes a day with no unit of a type free. {' '.join(sentences)}",
        table=pd.DataFrame(rows),
        note="This is often called level zero. Hours in which a type has no unit on duty do not "
        "count. A need waits only if no type that can fill it has a unit free, and its wait is "
        "listed under the type that came in the end.",
    )
