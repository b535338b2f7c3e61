"""Filling calls' needs with units, and what a unit does on a call.

Needs are filled most urgent first, then oldest, each by the available unit that can arrive soonest.
A need that no unit can fill waits in its queue. Planners have no say in any of this.
"""

import numpy as np

from erm_core.arrays import Record, as_index
from erm_core.city.routing import Spot
from erm_core.city.travel import Terrain
from erm_core.compiled import inline_kernel, lean_kernel
from erm_core.simulation.dynamics import NEVER_S, TIE_S, State, nearest_free
from erm_core.simulation.records import Status
from erm_core.simulation.rules import Rules
from erm_core.simulation.run_state import NONE, RunState, record_drive, record_idle, record_stay
from erm_core.simulation.trips import (
    StreetTravel,
    hospital_spot,
    locate_unit,
    lookup_limit_s,
    scene_spot,
    start_trip,
    trip_end,
    trip_start,
    trip_time_s,
)


@inline_kernel
def queue_need(rules: Rules, state: RunState, call: int, need: int) -> None:
    """Put one need of a call into its queue, at its place by age."""
    counts, rows = state.counts[0], state.waiting_needs
    queue = state.queues[
        rules.need_queue[rules.call_types[state.calls[call].type].first_need + need]
    ]
    row = counts.spare_need
    if row == NONE:
        row, counts.need_rows = counts.need_rows, counts.need_rows + 1
    else:
        counts.spare_need = rows[row].next
    new = rows[row]
    new.call, new.need = call, need
    before, after = NONE, queue.first
    if after != NONE and _is_older(rows[queue.last], new):
        before, after = queue.last, NONE
    while after != NONE and _is_older(rows[after], new):  # only for a need that lost its unit
        before, after = after, rows[after].next
    new.next = after
    if before == NONE:
        queue.first = row
    else:
        rows[before].next = row
    if after == NONE:
        queue.last = row
    counts.waiting += 1


@inline_kernel
def fill_needs(
    terrain: Terrain, streets: StreetTravel | None, rules: Rules, state: RunState, now: float
) -> bool:
    """Dispatch a unit to each waiting need that one can fill. Returns whether any was sent."""
    counts, queues, rows, sent = state.counts[0], state.queues, state.waiting_needs, False
    for each in range(len(queues)):
        queues[each].blocked = False
    while counts.waiting:
        k = _next_queue(rules, state)
        if k == NONE:
            break
        row = queues[k].first
        call, need = as_index(rows[row].call), as_index(rows[row].need)
        scene, off_road_s = scene_spot(streets, state.calls[call], call)
        pace = rules.call_types[state.calls[call].type].pace
        i = _soonest_unit(terrain, streets, rules, state, k, scene, pace, now)
        if i == NONE:
            queues[k].blocked = True
            continue
        queues[k].first, rows[row].next, counts.spare_need = rows[row].next, counts.spare_need, row
        counts.waiting -= 1
        _dispatch(terrain, streets, rules, state, i, call, need, scene, off_road_s, now)
        sent = True
    return sent


@inline_kernel
def arrive(
    terrain: Terrain, streets: StreetTravel | None, rules: Rules, state: RunState, i: int
) -> None:
    """Record the arrival of unit `i`, and settle the rest of its call until it clears."""
    unit, details, rule = state.units[i], state.unit_details[i], rules.units[i]
    job = state.assignments[details.assignment]
    number = as_index(job.call)
    call, outcome = state.calls[number], state.outcomes[number]
    start_x, start_y, arrive_s = unit.x0, unit.y0, unit.t1
    _record_response(streets, state, i, arrive_s)
    scene = trip_end(streets, unit, i)
    leave_s = arrive_s + (call.scene_s if rule.scene_s < 0 else rule.scene_s * call.scene_factor)
    record_stay(state, i, Status.ON_SCENE.value, scene, arrive_s, leave_s, number, NONE)
    hospital_s = clear_s = leave_s
    if call.transported and rule.transports and not outcome.transported:
        outcome.transported, hospital = True, hospital_spot(terrain, streets, scene)
        start_trip(terrain, streets, unit, i, scene, hospital, leave_s, 0.0)
        hospital_s, clear_s = unit.t1, unit.t1 + call.handover_s
        record_drive(streets, state, i, Status.TRANSPORTING.value, hospital_s, number, NONE)
        record_stay(state, i, Status.AT_HOSPITAL.value, hospital, hospital_s, clear_s, number, NONE)
    unit.x0, unit.y0, unit.t0, unit.t1 = start_x, start_y, job.dispatch_s, clear_s
    job.leave_s, job.hospital_s, job.clear_s = leave_s, hospital_s, clear_s

    outcome.full_s = max(outcome.full_s, arrive_s)
    if outcome.unit == 0 or arrive_s < outcome.arrive_s:
        outcome.unit, outcome.dispatch_s, outcome.rolls_s = i + 1, job.dispatch_s, job.rolls_s
        outcome.arrive_s, outcome.hospital_s, outcome.clear_s = arrive_s, hospital_s, clear_s


@inline_kernel
def _is_older(one: Record, other: Record) -> bool:
    return one.call < other.call or (one.call == other.call and one.need < other.need)


@inline_kernel
def _next_queue(rules: Rules, state: RunState) -> int:
    """Of the queues that are neither empty nor blocked, the one whose first need goes first."""
    queues, rows, best = state.queues, state.waiting_needs, NONE
    for k in range(len(queues)):
        if best != NONE and rules.queue_priority[k] > rules.queue_priority[best]:
            break
        is_open = queues[k].first != NONE and not queues[k].blocked
        if is_open and (best == NONE or _is_older(rows[queues[k].first], rows[queues[best].first])):
            best = k
    return best


@inline_kernel
def _is_at_station(unit: Record, details: Record, now: float) -> bool:
    """Whether an available unit stands at a station, so that it needs its turnout time."""
    return details.from_station and now < unit.t0 if details.en_route else now >= unit.t1


@inline_kernel
def _soonest_unit(
    terrain: Terrain,
    streets: StreetTravel | None,
    rules: Rules,
    state: RunState,
    queue: int,
    scene: Spot,
    pace: float,
    now: float,
) -> int:
    """The available unit that can fill a queue's need soonest, the lowest of equals, or `NONE`."""
    units, details = state.units, state.unit_details
    if streets is None and rules.is_plain:
        return nearest_free(terrain, units, scene.x, scene.y, now)
    best, priority = NONE, rules.queue_priority[queue]
    best_s = min(pace * lookup_limit_s(terrain, streets, now), NEVER_S)
    # On streets, units at stations go first: their times are lookups, and limit the searches.
    # In a very large city far stations take a search too, so they wait for two further turns.
    for turn in range(1 if streets is None else 4):
        if turn == 2:
            if best != NONE or best_s == NEVER_S:
                break
            best_s = NEVER_S
        for i in range(len(units)):
            if not rules.accepts[queue, i]:
                continue
            if units[i].state != State.FREE.value and details[i].divertible_from <= priority:
                continue
            at_station = _is_at_station(units[i], details[i], now)
            if streets is not None and at_station == (turn % 2 == 1):
                continue
            fixed_s = rules.units[i].turnout_s * at_station + rules.units[i].extra_travel_s * pace
            start = locate_unit(streets, units[i], i, now)[0]
            limit_s = (best_s + TIE_S - fixed_s) / pace
            seconds = fixed_s + pace * trip_time_s(terrain, streets, start, scene, now, limit_s)
            if seconds < best_s - TIE_S or (seconds <= best_s + TIE_S and i < best):
                best, best_s = i, min(seconds, best_s)
    return best


@inline_kernel
def _dispatch(
    terrain: Terrain,
    streets: StreetTravel | None,
    rules: Rules,
    state: RunState,
    i: int,
    number: int,
    need: int,
    scene: Spot,
    off_road_s: float,
    now: float,
) -> None:
    """Commit unit `i` to one need of the call in row `number`."""
    unit, details, counts = state.units[i], state.unit_details[i], state.counts[0]
    call, at_station = state.calls[number], _is_at_station(unit, details, now)
    plan = rules.call_types[call.type]
    if details.en_route:
        start = _divert(streets, rules, state, i, now)
    else:
        start = record_idle(streets, state, i, now)
    rolls_s = now + call.delay_s + rules.units[i].turnout_s * at_station
    start_trip(terrain, streets, unit, i, start, scene, rolls_s, off_road_s)
    extra_s = rules.units[i].extra_travel_s * call.extra_travel_factor
    unit.t1 += (unit.t1 - rolls_s) * (plan.pace - 1) + extra_s * plan.pace
    unit.state, details.assignment = State.BUSY.value, counts.assignments
    job = state.assignments[counts.assignments]
    job.call, job.need, job.unit = number, need, i + 1
    job.dispatch_s, job.rolls_s, job.arrive_s, job.leave_s = now, rolls_s, unit.t1, np.inf
    counts.assignments += 1
    # Unless something can still change before it arrives, its arrival needs no event of its own.
    if plan.may_lose_unit or (call.transported and plan.several_may_transport):
        details.en_route, details.from_station = True, at_station
        details.divertible_from = plan.priority * plan.may_lose_unit
        counts.en_route += 1
    else:
        arrive(terrain, streets, rules, state, i)


@lean_kernel
def _divert(
    streets: StreetTravel | None, rules: Rules, state: RunState, i: int, now: float
) -> Spot:
    """Take unit `i` off the call that it is on its way to. Returns where it is."""
    job = state.assignments[state.unit_details[i].assignment]
    job.arrive_s, job.leave_s, job.hospital_s, job.clear_s = np.nan, np.nan, np.nan, now
    queue_need(rules, state, as_index(job.call), as_index(job.need))
    return _record_response(streets, state, i, now)


@inline_kernel
def _record_response(streets: StreetTravel | None, state: RunState, i: int, end_s: float) -> Spot:
    """Record a unit's turnout and its drive to a call up to `end_s`. Returns where it is then."""
    unit, details = state.units[i], state.unit_details[i]
    job, start = state.assignments[details.assignment], trip_start(streets, unit, i)
    state.counts[0].en_route -= details.en_route
    details.en_route, details.divertible_from = False, 0
    rolls_s, number = min(job.rolls_s, end_s), as_index(job.call)
    record_stay(state, i, Status.TURNING_OUT.value, start, job.dispatch_s, rolls_s, number, NONE)
    return record_drive(streets, state, i, Status.RESPONDING.value, end_s, number, NONE)
