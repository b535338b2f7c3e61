"""Run one planner through one replication's calls."""

from collections.abc import Callable

import numpy as np

from erm_core.arrays import Ints, Records
from erm_core.clock import HOUR_S
from erm_core.demand.sampling import ARRIVAL
from erm_core.repeated_calls import with_fixed_types
from erm_core.simulation import loop
from erm_core.simulation.department import NO_HOME
from erm_core.simulation.dynamics import UNIT
from erm_core.simulation.growing_table import GrowingTable
from erm_core.simulation.observe import Durations, observe
from erm_core.simulation.planner_interface import WAKES, Planner, Progress, Snapshot, Wake
from erm_core.simulation.records import DECISION, Run
from erm_core.simulation.rules import Rules, find_misplaced_unit, make_rules
from erm_core.simulation.run_state import (
    LEGS_AN_ASSIGNMENT,
    Counts,
    RunState,
    make_run_state,
    read_counts,
)
from erm_core.simulation.shifts import order_posts
from erm_core.simulation.trips import make_street_travel, show_street_positions
from erm_core.threads import cpu_time

_FORECAST, _TIMER = Wake.FORECAST.value, Wake.TIMER.value


class PlanError(RuntimeError):
    """A planner broke the rules: a fault in the planner, not in the user's input."""


def simulate(
    planner: Planner, calls: Records, outages: Records, progress: Progress | None = None
) -> Run:
    """Run one planner on one replication's calls, until every call is reached.

    Args:
        planner: A new planner. Its briefing gives the city, the fleet and the hours.
        calls: A `sampling.CALL` for each call, in order of time.
        outages: A `records.OUTAGE` for each failure or spell off duty, in order of time.
        progress: Called with the share of the hours that is done. It may raise to stop the run.

    Raises:
        PlanError: If the planner sends a unit to a station that is full or does not exist.
    """
    briefing = planner.briefing
    terrain, duration_s, fleet = briefing.terrain, briefing.duration_s, briefing.units
    usual = Durations.of(briefing.operations)
    rules = make_rules(briefing)
    state = make_run_state(rules, calls, outages)
    state = _make_room(state, read_counts(state))
    streets = make_street_travel(briefing, calls)
    homes = rules.units["home"]
    arrivals = calls[list(ARRIVAL.names or ())].astype(ARRIVAL)
    known = GrowingTable(ARRIVAL)
    decisions = []
    now, wake = 0.0, Wake.START
    look, follow_plan, advance, find_misplaced = (
        with_fixed_types(observe),
        with_fixed_types(loop.follow_plan),
        with_fixed_types(loop.advance),
        with_fixed_types(find_misplaced_unit),
    )
    show_positions = with_fixed_types(show_street_positions)

    while now < np.inf:
        seen, clearing = np.empty(fleet, UNIT), np.empty(fleet, bool)
        look(terrain, rules, state, usual, now, seen, clearing)
        if streets is not None:
            show_positions(streets, seen, now)
        counts = read_counts(state)
        count = len(calls) if planner.sees_future else counts.received
        if count > len(known.rows):
            known.add(arrivals[len(known.rows) : count])
        snapshot = Snapshot(
            now, wake, seen, clearing, known.rows, counts.waiting, state.moves[: counts.moves]
        )
        started = cpu_time()
        plan = planner.plan(snapshot)
        decisions.append((now, int(wake), cpu_time() - started))
        plan = _check_plan(planner, snapshot, plan, rules, find_misplaced)
        if len(decisions) == 1:
            plan = _order_for_shifts(planner, plan)
            loop.start_units(terrain, streets, state, np.where(homes == NO_HOME, plan, homes))
        state = _make_room(state, counts)
        follow_plan(terrain, streets, rules, state, plan, now)
        if progress:
            progress(now / duration_s)

        timer_s, wakes = now + planner.quiet_s, int(planner.wakes)
        change_s = briefing.forecast.next_change(now) if wakes & _FORECAST else np.inf
        now, happened = advance(
            terrain, streets, rules, state, wakes, min(timer_s, change_s), duration_s
        )
        wake = WAKES[happened | _TIMER * (now == timer_s) | _FORECAST * (now == change_s)]

    loop.close_run(terrain, streets, rules, state, state.outcomes["full_s"].max(initial=duration_s))
    _check_legs_fit(state)
    counts = read_counts(state)
    state.legs.resize(counts.legs, refcheck=False)
    moves = state.moves[: counts.moves].copy()
    state.assignments.resize(counts.assignments, refcheck=False)
    return Run(
        calls, state.outcomes, state.legs, moves, np.array(decisions, DECISION), state.assignments
    )


def check_plan(
    planner: Planner, snapshot: Snapshot, plan: Ints, rules: Rules | None = None
) -> Ints:
    """`plan` as kernels take it, if it keeps the `rules` of the planner's briefing."""
    rules = rules or make_rules(planner.briefing)
    return _check_plan(planner, snapshot, plan, rules, find_misplaced_unit)


def _check_plan(
    planner: Planner,
    snapshot: Snapshot,
    plan: Ints,
    rules: Rules,
    find_misplaced: Callable[[Rules, Records, Ints], int],
) -> Ints:
    plan = np.array(plan)
    if plan.shape != snapshot.units.shape or plan.dtype.kind not in "iu":
        raise PlanError(f"{planner.name} should give one station number for each unit")
    plan = plan.astype(np.int64, copy=False)
    if (i := find_misplaced(rules, snapshot.units, plan)) >= 0:
        raise PlanError(
            f"{planner.name} sent unit {i + 1} to station {plan[i]} at {snapshot.time_s:.0f} s, "
            "which is full or does not exist"
        )
    return plan


def _order_for_shifts(planner: Planner, plan: Ints) -> Ints:
    """The opening plan, reordered so that the least useful posts lose their units at shift changes.

    The highest-numbered units go off duty. A planner that is not woken then would otherwise lose
    posts by the luck of their numbers. Posts that the scenario names keep their order.
    """
    briefing = planner.briefing
    fewest, rates = int(briefing.schedule.on_duty.min()), briefing.city.mean_rates
    named = briefing.posts is not None and np.array_equal(plan, briefing.posts)
    if (
        briefing.department is not None
        or fewest == briefing.units
        or named
        or Wake.FAILURE in planner.wakes
    ):
        return plan
    busy = float(np.clip(rates.sum() * briefing.service_s / HOUR_S / briefing.units, 0.01, 0.9))
    return order_posts(plan, briefing.station_to_cell_s, rates, busy, fewest)


def _make_room(state: RunState, counts: Counts) -> RunState:
    """Kernels cannot grow a table, so keep room for one plan and all the rest of the run.

    Time spent free takes at most two legs, a drive and a wait, which are written when it ends. An
    outage adds one leg to those two. Each unit's free time can also end with the plan, and with
    the run.
    """
    fleet = len(state.units)
    unsettled = len(state.assignments) - counts.assignments + counts.en_route
    legs = counts.legs + LEGS_AN_ASSIGNMENT * unsettled + 3 * len(state.outages) + 4 * fleet
    moves = counts.moves
    if legs > len(state.legs):
        _check_legs_fit(state)
        state = state._replace(legs=_grown(state.legs, legs))
    if moves + fleet > len(state.moves):
        state = state._replace(moves=_grown(state.moves, moves + fleet))
    return state


def _check_legs_fit(state: RunState) -> None:
    if (legs := read_counts(state).legs) > len(state.legs):
        raise RuntimeError(
            f"The run has {legs} legs, but room was made for {len(state.legs)}: a call or an "
            "outage writes more legs than `_make_room` allows for."
        )


def _grown(table: Records, rows: int) -> Records:
    larger = np.zeros(rows + len(table) // 2, table.dtype)
    larger[: len(table)] = table
    return larger
