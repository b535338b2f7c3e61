"""The figures of one planner, pooled over its runs."""

from collections.abc import Sequence

import numpy as np

from erm_core.arrays import Floats, Records
from erm_core.clock import DAY_S
from erm_core.simulation.planner_interface import Briefing, Wake
from erm_core.simulation.records import Run, Status

PlannerFigures = dict[str, float | None]  # None where there is no call to measure
RESPONSE_KEYS = ("mean_response_s", "p90_response_s", "share_within_target")


def percentile(values: Floats, percent: int) -> float:
    """Return the smallest value that `percent`% of `values` do not exceed (nearest rank)."""
    rank = max(-(-len(values) * percent // 100), 1)
    return float(np.partition(values, rank - 1)[rank - 1])


def measure_times(times_s: Floats, suffix: str = "_response_s") -> dict[str, float]:
    """Return the `mean`, `median` and `p90` of at least one time, with `suffix` after each key."""
    return {
        f"mean{suffix}": float(times_s.mean()),
        f"median{suffix}": percentile(times_s, 50),
        f"p90{suffix}": percentile(times_s, 90),
    }


def measure_responses(response_s: Floats, target_s: float) -> dict[str, float]:
    """Return the `RESPONSE_KEYS` of at least one response, by which planners are compared."""
    within = float(np.mean(response_s <= target_s))
    figures = float(response_s.mean()), percentile(response_s, 90), within
    return dict(zip(RESPONSE_KEYS, figures, strict=True))


def leg_seconds(legs: Records, duration_s: float) -> Floats:
    """Return the seconds of each leg that lie within the scenario's hours."""
    return np.maximum(np.minimum(legs["end_s"], duration_s) - legs["start_s"], 0)


def leg_miles(legs: Records, duration_s: float) -> Floats:
    """Miles driven on each leg within the scenario's hours."""
    share = leg_seconds(legs, duration_s) / (legs["end_s"] - legs["start_s"])
    return share * legs["miles"]


def tally_units(runs: Sequence[Run], briefing: Briefing) -> tuple[Floats, Floats]:
    """Return the seconds and the miles of all the runs, each by [unit, `Status`]."""
    seconds, miles = np.zeros((2, briefing.units, len(Status)))
    for legs in (run.legs for run in runs):
        slots = legs["unit"] - 1, legs["status"]
        np.add.at(seconds, slots, leg_seconds(legs, briefing.duration_s))
        np.add.at(miles, slots, leg_miles(legs, briefing.duration_s))
    return seconds, miles


def measure(runs: Sequence[Run], briefing: Briefing) -> PlannerFigures:
    """Work out one planner's figures from its runs.

    Args:
        runs: One run for each replication.
        briefing: The briefing of the world that they ran in.

    Returns:
        The number of `calls`; the mean and 90th percentile response in seconds, and the share
        within the target, each None if there was no call; moves, miles on moves, and idle miles
        (moves and returns from calls), each per 24 hours of a unit on duty; `utilization`, the
        share of time on duty that is spent on calls; and the number of `decisions`, with the mean
        CPU seconds of one.
    """
    response_s = np.concatenate([run.response_s for run in runs])
    responses = measure_responses(response_s, briefing.target_s) if len(response_s) else {}
    duration_s = briefing.duration_s
    unit_days = briefing.mean_units * len(runs) * duration_s / DAY_S  # of 24 hours on duty
    overtime_s = sum(briefing.schedule.overtime_s(run.assignments, duration_s) for run in runs)
    day_s = DAY_S + overtime_s / unit_days
    seconds, miles = (tally.sum(axis=0) / unit_days for tally in tally_units(runs, briefing))
    decisions = np.concatenate([run.decisions for run in runs])
    later = decisions[decisions["wake"] != Wake.START.value]
    return {
        "calls": len(response_s),
        **{key: responses.get(key) for key in RESPONSE_KEYS},
        "moves_per_unit_day": sum(len(run.moves) for run in runs) / unit_days,
        "move_miles_per_unit_day": float(miles[Status.MOVING]),
        "idle_miles_per_unit_day": float(miles[Status.MOVING] + miles[Status.RETURNING]),
        "utilization": float(seconds[Status.TURNING_OUT : Status.OUT_OF_SERVICE].sum() / day_s),
        "decisions": len(decisions),
        # The opening plan may hold a one-time search, so it counts only where it is the only one.
        "mean_decision_cpu_s": float((later if len(later) else decisions)["cpu_s"].mean()),
    }
