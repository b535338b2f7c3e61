"""A department's response times in groups: by priority, by type of unit, and around a spike.

Every planner has the same members in a group, so the differences are paired.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from erm_core.analysis.comparison import Comparison
from erm_core.analysis.metrics import measure_responses
from erm_core.analysis.paired import Difference, response_differences
from erm_core.arrays import Bools, Floats, Ints
from erm_core.clock import HOUR_S
from erm_core.simulation.records import Run

# A figure from fewer recorded calls is close to one call's own response time.
MIN_CALLS_PER_FIGURE = 5
MIN_CALLS_IN_ALL = 50  # with fewer, the charts' curves show single calls
NEAR_MILES = 2.0  # beyond a spike's circle: about the area of the units that a large fire takes
AFTER_S = 2 * HOUR_S  # long enough for the crews that covered to be back


@dataclass(frozen=True, eq=False)
class ResponseGroup:
    """Each planner's times to some of a comparison's calls.

    Attributes:
        comparison: The runs.
        rows: For each time, the row of its call in `comparison.calls`.
        times_s: The times, by planner.
        priority: The calls' priority, if the group is one of those.
        is_full: Whether the times are to the last unit's arrival, and not the first's.
    """

    comparison: Comparison
    rows: Ints
    times_s: dict[str, Floats]
    priority: int | None = None
    is_full: bool = False

    @property
    def calls(self) -> int:
        return len(np.unique(self.rows))

    @property
    def is_sparse(self) -> bool:
        """Whether it has no call, or so few recorded ones that a sentence could give one away.

        A scenario of under `MIN_CALLS_IN_ALL` is exempt: its report moves the calls instead.
        """
        world = self.comparison.world
        if world.recorded is None or len(world.recorded) < MIN_CALLS_IN_ALL:
            return not self.calls
        return self.calls < MIN_CALLS_PER_FIGURE * world.scenario.replications

    @property
    def blocks(self) -> int:
        """The number of replications or days that its intervals are taken over."""
        return len(np.unique(self.comparison.blocks[self.rows]))

    def figures(self, name: str) -> dict[str, float]:
        """A planner's figures, under the keys of `differences`. The group must have a call."""
        return measure_responses(self.times_s[name], self.comparison.world.briefing.target_s)

    def differences(self, name: str) -> dict[str, Difference]:
        """A planner's figures minus the baseline's, as `Comparison.differences` gives them."""
        comparison = self.comparison
        return response_differences(
            self.times_s[name],
            self.times_s[comparison.baseline],
            comparison.blocks[self.rows],
            comparison.world.briefing.target_s,
        )


class SpikeGroups(NamedTuple):
    """The calls of one spike, and the other calls while it lasts and just after.

    A spike lasts its hours. One that stages calls lasts until their last unit clears under the
    baseline, so its length differs from one replication to the next.
    """

    mean_length_s: float
    own: ResponseGroup
    own_full: ResponseGroup
    during_near: ResponseGroup
    during: ResponseGroup
    after: ResponseGroup


def group_calls(
    comparison: Comparison,
    chosen: Bools | None = None,
    *,
    priority: int | None = None,
    full: bool = False,
) -> ResponseGroup:
    """The first arrivals at the `chosen` calls (by default all), or at those of one priority.

    With `full`, it is the last arrivals, at those of the calls that need several units.
    """
    chosen = np.ones(len(comparison.calls), bool) if chosen is None else chosen
    if priority is not None:
        chosen = chosen & (comparison.priorities == priority)
    if full:
        chosen = chosen & (_count_needs(comparison) > 1)
    times_s = {
        name: np.concatenate([r.full_response_s if full else r.response_s for r in runs])[chosen]
        for name, runs in comparison.runs.items()
    }
    return ResponseGroup(comparison, np.flatnonzero(chosen), times_s, priority, full)


def group_by_priority(comparison: Comparison) -> list[ResponseGroup]:
    """First arrivals by priority, most urgent first, and then full responses. None is empty."""
    levels = np.unique(comparison.priorities).tolist()
    groups = (
        group_calls(comparison, priority=level, full=full)
        for full in (False, True)
        for level in levels
    )
    return [group for group in groups if group.calls]


def leading_group(comparison: Comparison) -> ResponseGroup:
    """The calls that a headline is about: those of the most urgent priority that is not sparse.

    With no roster, or where all calls have one priority, it is all calls and has no `priority`.
    """
    levels = np.unique(comparison.priorities).tolist()
    groups = (group_calls(comparison, priority=level) for level in levels if len(levels) > 1)
    return next((group for group in groups if not group.is_sparse), None) or group_calls(comparison)


def group_by_unit_type(comparison: Comparison) -> dict[str, ResponseGroup]:
    """By type of unit, the arrivals for the needs that no other type can fill.

    Other needs go to one type under one planner and to another under the next.
    """
    department = comparison.world.briefing.department
    assert department is not None
    counts, types = _count_needs(comparison), comparison.calls["type"]
    rows = np.repeat(np.arange(len(counts)), counts)
    need = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    allowed = np.concatenate(department.needs)
    only_type = np.where(allowed.sum(axis=1) == 1, allowed.argmax(axis=1), -1)
    sizes = np.array([len(needs) for needs in department.needs])
    wanted = only_type[(np.cumsum(sizes) - sizes)[types[rows]] + need]
    times_s = {
        name: np.concatenate([_arrivals_by_need_s(run, sizes) for run in runs])
        for name, runs in comparison.runs.items()
    }
    filled = np.isfinite(list(times_s.values())).all(axis=0)
    return {
        kind: ResponseGroup(comparison, rows[own], {name: t[own] for name, t in times_s.items()})
        for k, kind in enumerate(department.unit_types)
        for own in [filled & (wanted == k)]
    }


def group_around_spike(comparison: Comparison, position: int) -> SpikeGroups:
    """Group the calls by their place and time from the scenario's spike at this position."""
    spike, calls = comparison.world.spikes[position], comparison.calls
    runs = comparison.runs[comparison.baseline]
    ends_s = np.full(len(runs), spike.end_s)
    if spike.spike.calls:
        for k, run in enumerate(runs):
            staged = run.calls["spike"][run.assignments["call"]] == position
            ends_s[k] = run.assignments["clear_s"][staged].max(initial=spike.start_s)
    end_s, time_s = np.repeat(ends_s, [len(run.calls) for run in runs]), calls["time_s"]
    own = calls["spike"] == position
    during = ~own & (spike.start_s <= time_s) & (time_s < end_s)
    miles = np.hypot(calls["x"] - spike.x, calls["y"] - spike.y)
    return SpikeGroups(
        mean_length_s=float(ends_s.mean() - spike.start_s),
        own=group_calls(comparison, own),
        own_full=group_calls(comparison, own, full=True),
        during_near=group_calls(
            comparison, during & (miles <= spike.spike.radius_miles + NEAR_MILES)
        ),
        during=group_calls(comparison, during),
        after=group_calls(comparison, ~own & (end_s <= time_s) & (time_s < end_s + AFTER_S)),
    )


def _count_needs(comparison: Comparison) -> Ints:
    department = comparison.world.briefing.department
    sizes = [1] if department is None else [len(needs) for needs in department.needs]
    return np.array(sizes)[comparison.calls["type"]]


def _arrivals_by_need_s(run: Run, needs_by_call_type: Ints) -> Floats:
    """From each call to the arrival for each of its needs, in order of call and then of need."""
    counts = needs_by_call_type[run.calls["type"]]
    jobs = run.assignments[~np.isnan(run.assignments["arrive_s"])]
    times_s = np.full(counts.sum(), np.nan)
    places = (np.cumsum(counts) - counts)[jobs["call"]] + jobs["need"]
    times_s[places] = jobs["arrive_s"] - run.calls["time_s"][jobs["call"]]
    return times_s
