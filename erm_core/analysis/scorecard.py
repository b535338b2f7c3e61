"""The figures that departments report: by area and hour, by unit, and time with no unit free."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from erm_core.analysis.comparison import Comparison
from erm_core.analysis.metrics import measure_responses, tally_units
from erm_core.analysis.paired import Difference, mean_difference
from erm_core.arrays import Floats, Ints
from erm_core.clock import DAY_S
from erm_core.simulation.planner_interface import Briefing
from erm_core.simulation.records import Run, Status

Split = Literal["district", "region", "hour"]

LEAST_CALLS = 20  # a group with fewer is listed, but not ranked or judged


class GroupResponse(NamedTuple):
    """How one planner serves one group of calls."""

    mean_s: float
    p90_s: float
    within_target: float
    change: Difference  # in the mean, from the baseline's


class CallGroup(NamedTuple):
    """The calls of one district, region or hour, and each planner's response to them."""

    number: int  # the district (-1 for none), region or hour of the day
    calls: int
    by_planner: dict[str, GroupResponse]

    @property
    def has_enough_calls(self) -> bool:
        """Whether the group can be ranked. The calls that lie in no district never are."""
        return self.calls >= LEAST_CALLS and self.number >= 0


class Workload(NamedTuple):
    """How hard each unit works. Both arrays are by unit."""

    utilization: Floats  # of its time in service
    moves_a_day: Floats  # for each 24 hours on duty


def split_calls(comparison: Comparison, split: Split) -> list[CallGroup]:
    """Group the calls by district, region or hour of the day. Empty groups are left out."""
    world, calls = comparison.world, comparison.calls
    if split == "hour":
        numbers: Ints = np.asarray(world.clock.local(calls["time_s"]).hour)
    else:
        areas = world.briefing.regions if split == "region" else world.city.district
        numbers = np.full(len(calls), -1) if areas is None else areas[calls["cell"]]
    responses = {name: comparison.response_s(name) for name in comparison.runs}

    def measure_group(name: str, rows: Ints) -> GroupResponse:
        times, baseline = responses[name][rows], responses[comparison.baseline][rows]
        figures = measure_responses(times, world.briefing.target_s)
        return GroupResponse(
            mean_s=figures["mean_response_s"],
            p90_s=figures["p90_response_s"],
            within_target=figures["share_within_target"],
            change=mean_difference(times, baseline, comparison.blocks[rows]),
        )

    return [
        CallGroup(int(number), len(rows), {name: measure_group(name, rows) for name in responses})
        for number in np.unique(numbers)
        for rows in [np.flatnonzero(numbers == number)]
    ]


def time_parts(runs: Sequence[Run]) -> dict[str, Floats]:
    """Return each call's `wait`, `delay` and `travel` seconds, which add up to its response."""
    return {
        "wait": np.concatenate([run.wait_s for run in runs]),
        "delay": np.concatenate([run.delay_s for run in runs]),
        "travel": np.concatenate([run.travel_s for run in runs]),
    }


def measure_workload(runs: Sequence[Run], briefing: Briefing) -> Workload:
    """Return each unit's utilization and moves, pooled over one planner's runs."""
    seconds, _ = tally_units(runs, briefing)
    moved = np.concatenate([run.moves["unit"] for run in runs])
    moves = np.bincount(moved - 1, minlength=briefing.units)
    committed = seconds[:, Status.TURNING_OUT : Status.OUT_OF_SERVICE].sum(axis=1)
    on_duty_s = len(runs) * briefing.schedule.on_duty_s(briefing.units, briefing.duration_s).clip(
        1e-9
    )
    serving = seconds[:, : Status.OUT_OF_SERVICE].sum(axis=1)
    return Workload(committed / np.maximum(serving, 1e-9), moves * DAY_S / on_duty_s)


def no_unit_free_share(runs: Sequence[Run], briefing: Briefing, rows: Ints | None = None) -> float:
    """Return the share of the time in which no unit is free, which is often called level zero.

    With `rows`, it is of those rows of the roster alone, and the hours in which none of them is on
    duty do not count as level zero.
    """
    covered_s = 0.0
    if rows is not None:
        schedule = briefing.schedule
        steps_s = np.diff(np.minimum(schedule.edges_s, briefing.duration_s))
        staffed = schedule.is_on_duty(briefing.units)[:, rows].any(axis=1)
        covered_s = len(runs) * float(steps_s[~staffed].sum())
    for run in runs:
        free = run.legs[run.legs["status"] <= Status.MOVING]
        if rows is not None:
            free = free[np.isin(free["unit"] - 1, rows)]
        order = np.argsort(free["start_s"], kind="stable")
        starts, ends = (
            np.minimum(free[key][order], briefing.duration_s) for key in ("start_s", "end_s")
        )
        covered_s += np.maximum(ends - np.maximum(starts, _latest_before(ends)), 0).sum()
    return max(1 - covered_s / (len(runs) * briefing.duration_s), 0.0)


def assignment_waits_s(run: Run) -> Floats:
    """Return how long each of a run's assignments waited for its unit.

    A need waits from its call, or from when the unit that it had was diverted.
    """
    order = np.lexsort((run.assignments["need"], run.assignments["call"]))
    jobs = run.assignments[order]
    since_s = run.calls["time_s"][jobs["call"]]
    again = np.flatnonzero((np.diff(jobs["call"]) == 0) & (np.diff(jobs["need"]) == 0))
    since_s[again + 1] = jobs["clear_s"][again]
    waits_s = np.empty(len(jobs))
    waits_s[order] = jobs["dispatch_s"] - since_s
    return waits_s


def _latest_before(ends: Floats) -> Floats:
    return np.maximum.accumulate(np.append(0.0, ends))[:-1]
