"""All that changes during a run, and the kernels that write its legs."""

from typing import NamedTuple

import numpy as np

from erm_core.arrays import Record, Records
from erm_core.city.routing import NO_BASE, Spot
from erm_core.compiled import inline_kernel, lean_kernel
from erm_core.simulation.dynamics import UNIT, State
from erm_core.simulation.records import ASSIGNMENT, LEG, MOVE, OUTCOME, Status
from erm_core.simulation.rules import Rules
from erm_core.simulation.trips import NO_SEGMENT, StreetTravel, locate_unit, trip_start

NONE = -1  # in place of a row number: no call, no station, or the end of a list
LEGS_AN_ASSIGNMENT = 7  # at most: a drive, a wait, and the five parts of the call

UNIT_DETAILS = np.dtype(
    [
        ("cleared_s", "f8"),  # when it last cleared a call
        ("owed_s", "f8"),  # the length of the failure that begins when it clears
        ("off_until_s", "f8"),  # its shift ended during the call, and the next one starts then
        ("assignment", "i4"),  # its latest row of the assignments
        ("trip", "i4"),  # the status of its drive to a station
        ("divertible_from", "i4"),  # the priority of the call that it may be taken off, or 0
        ("en_route", "?"),  # it is busy, and its `t1` is its arrival and not yet its clearing
        ("from_station", "?"),  # it stood at a station when it was dispatched
        ("off_duty", "?"),  # it comes back at its home station
    ],
    align=True,
)
# A queue is a linked list of `WAITING_NEED`s, oldest first. So are the rows that are not in use.
QUEUE = np.dtype([("first", "i4"), ("last", "i4"), ("blocked", "?")], align=True)
WAITING_NEED = np.dtype([("call", "i4"), ("need", "i4"), ("next", "i4")])


class Counts(NamedTuple):
    """How far a run has come. Kernels keep these in one row of `COUNTS`."""

    received: int  # calls
    outages: int  # that have begun
    assignments: int  # this and the next two are rows in use
    legs: int
    moves: int
    waiting: int  # needs
    en_route: int  # units
    need_rows: int  # of the waiting needs that were ever in use
    spare_need: int  # the first of those that is not in use now


COUNTS = np.dtype([(name, "i8") for name in Counts._fields])


class RunState(NamedTuple):
    """The tables that the kernels update in place.

    Attributes:
        units: A `dynamics.UNIT` for each unit.
        unit_details: A `UNIT_DETAILS` for each unit.
        calls: A `sampling.CALL` for each call, in order of time. It does not change.
        outages: A `records.OUTAGE` for each failure or spell off duty. It does not change.
        queues: A `QUEUE` for each of the rules' queues.
        waiting_needs: The rows of those queues.
        outcomes: A `records.OUTCOME` for each call.
        assignments: Room for a `records.ASSIGNMENT` for each dispatch.
        legs: Room for `records.LEG`s.
        moves: Room for `records.MOVE`s.
        counts: One `COUNTS` row.
    """

    units: Records
    unit_details: Records
    calls: Records
    outages: Records
    queues: Records
    waiting_needs: Records
    outcomes: Records
    assignments: Records
    legs: Records
    moves: Records
    counts: Records


def make_run_state(rules: Rules, calls: Records, outages: Records) -> RunState:
    """The state before a run starts, with no room yet for legs or moves."""
    details, counts = np.zeros(len(rules.units), UNIT_DETAILS), np.zeros(1, COUNTS)
    queues = np.zeros(len(rules.queue_priority), QUEUE)
    details["cleared_s"], queues["first"], counts["spare_need"] = -np.inf, NONE, NONE
    plans = rules.call_types
    needs = np.bincount(calls["type"], minlength=len(plans)) * plans["needs"]
    # Filling a need can divert a unit, whose need can divert another, once for each lower priority.
    divertible = np.unique(plans["priority"][plans["may_lose_unit"]])
    dispatches = 1 + (divertible > plans["priority"][:, None]).sum(axis=1)
    return RunState(
        units=np.zeros(len(rules.units), UNIT),
        unit_details=details,
        calls=calls,
        outages=outages,
        queues=queues,
        waiting_needs=np.empty(needs.sum(), WAITING_NEED),
        outcomes=np.zeros(len(calls), OUTCOME),
        assignments=np.empty(needs @ dispatches, ASSIGNMENT),
        legs=np.empty(0, LEG),
        moves=np.empty(0, MOVE),
        counts=counts,
    )


def read_counts(state: RunState) -> Counts:
    return Counts._make(state.counts.item())


@inline_kernel
def is_out(unit: Record, details: Record) -> bool:
    """Out of service, or due to be once its call is done."""
    return unit.state == State.OUT.value or details.owed_s > 0 or details.off_until_s > 0


@inline_kernel
def record_idle(streets: StreetTravel | None, state: RunState, i: int, now: float) -> Spot:
    """Record a free unit's drive and its wait at the station up to `now`. Returns where it is."""
    unit = state.units[i]
    stop_s = min(now, unit.t1)
    spot = record_drive(streets, state, i, state.unit_details[i].trip, stop_s, NONE, unit.station)
    record_stay(state, i, Status.AT_STATION.value, spot, stop_s, now, NONE, unit.station)
    return spot


@lean_kernel
def record_outage(state: RunState, i: int, now: float) -> None:
    unit = state.units[i]
    spot = Spot(unit.x1, unit.y1, NO_SEGMENT, NO_BASE)
    record_stay(state, i, Status.OUT_OF_SERVICE.value, spot, unit.t0, now, NONE, NONE)


@inline_kernel
def record_drive(
    streets: StreetTravel | None,
    state: RunState,
    i: int,
    status: int,
    end_s: float,
    call: int,
    station: int,
) -> Spot:
    """Record a unit's present trip up to `end_s`. Returns where it is then."""
    unit = state.units[i]
    end, miles = locate_unit(streets, unit, i, end_s)
    _record(
        state, i, status, trip_start(streets, unit, i), end, miles, unit.t0, end_s, call, station
    )
    return end


@inline_kernel
def record_stay(
    state: RunState,
    i: int,
    status: int,
    spot: Spot,
    start_s: float,
    end_s: float,
    call: int,
    station: int,
) -> None:
    _record(state, i, status, spot, spot, 0.0, start_s, end_s, call, station)


@inline_kernel
def _record(
    state: RunState,
    i: int,
    status: int,
    start: Spot,
    end: Spot,
    miles: float,
    start_s: float,
    end_s: float,
    call: int,
    station: int,
) -> None:
    if end_s > start_s:
        counts = state.counts[0]
        # Kernels do not check indexes. A leg that does not fit is counted but not written, and
        # the engine stops the run when it sees the count.
        if counts.legs < len(state.legs):
            leg = state.legs[counts.legs]
            leg.unit, leg.status, leg.call, leg.station = i + 1, status, call, station
            leg.start_s, leg.x0, leg.y0, leg.segment0 = start_s, start.x, start.y, start.segment
            leg.end_s, leg.x1, leg.y1, leg.segment1 = end_s, end.x, end.y, end.segment
            leg.miles = miles
        counts.legs += 1
