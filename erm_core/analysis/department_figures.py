"""The figures that only a department has: by priority, by type of unit, and time at home."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from erm_core.analysis.metrics import leg_seconds, measure_times, percentile, tally_units
from erm_core.arrays import Floats
from erm_core.clock import DAY_S
from erm_core.simulation.department import NO_HOME, Department
from erm_core.simulation.planner_interface import Briefing
from erm_core.simulation.records import Run, Status


def measure_department(
    runs: Sequence[Run], briefing: Briefing, department: Department
) -> dict[str, Any]:
    """One planner's figures for a department, pooled over its runs. docs/cli.md explains each."""
    response_s = np.concatenate([run.response_s for run in runs])
    full_s = np.concatenate([run.full_response_s for run in runs])
    priority = department.priorities[np.concatenate([run.calls["type"] for run in runs])]
    free_s, home_s = free_and_home_s(runs, briefing, department)
    return {
        "share_at_home": _share(home_s.sum(), free_s.sum()),
        "most_moves_one_unit_day": max(map(most_moves_in_a_day, runs)),
        "p90_full_response_s": percentile(full_s, 90) if len(full_s) else None,
        "by_priority": {
            str(level): _measure_priority(response_s[priority == level], full_s[priority == level])
            for level in np.unique(priority)
        },
        "by_unit_type": _measure_unit_types(runs, briefing, department),
    }


def free_and_home_s(
    runs: Sequence[Run], briefing: Briefing, department: Department
) -> tuple[Floats, Floats]:
    """By unit: its free seconds, and those of them at or on the way to its own station.

    Both are 0 for a unit with no home.
    """
    free_s, home_s = np.zeros((2, briefing.units))
    for run in runs:
        legs = run.legs[run.legs["status"] <= Status.MOVING]
        row, seconds = legs["unit"] - 1, leg_seconds(legs, briefing.duration_s)
        home = department.homes[row]
        free_s += np.bincount(row, seconds * (home != NO_HOME), briefing.units)
        home_s += np.bincount(row, seconds * (home == legs["station"]), briefing.units)
    return free_s, home_s


def most_moves_in_a_day(run: Run) -> int:
    """The most moves that one unit makes in any 24 hours of a run."""
    moves = np.sort(run.moves, order=["unit", "time_s"])
    # One axis for all units, with more than a day between one unit's moves and the next's.
    at = moves["time_s"] + moves["unit"] * (moves["time_s"].max(initial=0) + 2 * DAY_S)
    within = np.searchsorted(at, at + DAY_S - 1e-3) - np.arange(len(at))
    return int(within.max(initial=0))


def _measure_priority(response_s: Floats, full_s: Floats) -> dict[str, float]:
    return {
        "calls": len(response_s),
        **measure_times(response_s),
        "p90_full_response_s": percentile(full_s, 90),
    }


def _measure_unit_types(
    runs: Sequence[Run], briefing: Briefing, department: Department
) -> dict[str, dict[str, float | None]]:
    type_of, duration_s = department.type_of_unit, briefing.duration_s
    unit_seconds, unit_miles = tally_units(runs, briefing)
    jobs = np.concatenate([run.assignments for run in runs])
    called_s = np.concatenate([run.calls["time_s"][run.assignments["call"]] for run in runs])
    moved = type_of[np.concatenate([run.moves["unit"] for run in runs]) - 1]
    days = briefing.schedule.on_duty_s(briefing.units, duration_s) * len(runs) / DAY_S
    free_s, home_s = free_and_home_s(runs, briefing, department)
    figures: dict[str, dict[str, float | None]] = {}
    for k, name in enumerate(department.unit_types):
        rows = type_of == k
        seconds, miles = unit_seconds[rows].sum(axis=0), unit_miles[rows].sum(axis=0)
        arrived_s = (jobs["arrive_s"] - called_s)[type_of[jobs["unit"] - 1] == k]
        arrived_s = arrived_s[~np.isnan(arrived_s)]
        in_service_s = seconds[: Status.OUT_OF_SERVICE]
        figures[name] = {
            "units": int(rows.sum()),
            "arrivals": len(arrived_s),
            "mean_response_s": float(arrived_s.mean()) if len(arrived_s) else None,
            "p90_response_s": percentile(arrived_s, 90) if len(arrived_s) else None,
            "utilization": _share(in_service_s[Status.TURNING_OUT :].sum(), in_service_s.sum()),
            "moves_per_unit_day": _share((moved == k).sum(), days[rows].sum()),
            "idle_miles_per_unit_day": _share(miles[: Status.TURNING_OUT].sum(), days[rows].sum()),
            "share_at_home": _share(home_s[rows].sum(), free_s[rows].sum()),
        }
    return figures


def _share(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None
