"""Runs any planner on a department: one instance of it for each type of unit that may be moved."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from erm_core.arrays import Bools, Ints, Records
from erm_core.compiled import lean_kernel
from erm_core.demand.sampling import ARRIVAL
from erm_core.planners.home import Home
from erm_core.repeated_calls import with_fixed_types
from erm_core.simulation.department import NO_HOME
from erm_core.simulation.dynamics import State
from erm_core.simulation.growing_table import GrowingTable
from erm_core.simulation.planner_interface import (
    WAKES,
    Briefing,
    NoSettings,
    Planner,
    Snapshot,
    Wake,
)
from erm_core.simulation.records import MOVE
from erm_core.simulation.type_view import TypeView, list_type_views

TIMER_TOLERANCE_S = 1e-6

# Arithmetic on an enum is slow enough to matter at every event, so it is done on these.
_START, _DISPATCH, _CLEAR = Wake.START.value, Wake.DISPATCH.value, Wake.CLEAR.value
_FAILURE, _FORECAST, _TIMER = Wake.FAILURE.value, Wake.FORECAST.value, Wake.TIMER.value
_FREE, _BUSY, _OUT = State.FREE.value, State.BUSY.value, State.OUT.value


class ByUnitType(Planner):
    """Asks each type's planner only about the events of its own units.

    Args:
        planner: The planner for the types that may be moved. The others stay home.
        briefing: A briefing with a department.
        settings: The settings of `planner`.
        rng: The source of each type's random stream.
    """

    name = "by-unit-type"

    def __init__(
        self, planner: type[Planner], briefing: Briefing, settings: Any, rng: np.random.Generator
    ) -> None:
        super().__init__(briefing, settings, rng)
        assert briefing.department is not None
        planner.needs(briefing)
        views, kinds = list_type_views(briefing), briefing.department.unit_types
        streams = [rng] if len(views) == 1 else rng.spawn(len(views))
        self._parts = [
            _TypePlanner(view, planner(view.briefing, settings, stream))
            if kinds[view.name].moves
            else _TypePlanner(view, Home(view.briefing, NoSettings(), stream))
            for view, stream in zip(views, streams, strict=True)
        ]
        self._type_of_unit = briefing.department.type_of_unit
        self._was_out, self._events = np.zeros(briefing.units, bool), np.zeros(len(views), np.int64)
        self._mark_events = with_fixed_types(_mark_events)
        self.sees_future = any(part.planner.sees_future for part in self._parts)
        for part in self._parts:
            self.wakes |= part.planner.wakes
        if planner is not Home:
            self.wakes |= Wake.FAILURE  # a unit starts its shift at home, and may belong elsewhere

    def plan(self, snapshot: Snapshot) -> Ints:
        stations = snapshot.stations
        for part, events in zip(self._parts, self._find_events(snapshot), strict=True):
            if (own := part.plan(snapshot, events)) is not None:
                stations[part.view.rows] = own
        self.quiet_s = min([part.due_s for part in self._parts]) - snapshot.time_s
        return stations

    def _find_events(self, snapshot: Snapshot) -> list[int]:
        """By type, the `Wake` flags of what has just happened to its units. Timers are left out."""
        if (wake := int(snapshot.wake)) & _START:
            return [_START] * len(self._parts)
        self._mark_events(
            snapshot.units,
            snapshot.clearing,
            self._type_of_unit,
            float(snapshot.time_s),
            wake,
            self._was_out,
            self._events,
        )
        return self._events.tolist()


@lean_kernel
def _mark_events(
    units: Records,
    clearing: Bools,
    type_of_unit: Ints,
    now_s: float,
    wake: int,
    was_out: Bools,
    events: Ints,
) -> None:
    """Fill in `events` by type, and bring `was_out` up to date."""
    for kind in range(len(events)):
        events[kind] = wake & _FORECAST
    for i in range(len(units)):
        is_out = units[i].state == _OUT
        is_sent = units[i].state == _BUSY and units[i].t0 == now_s
        flags = _DISPATCH * is_sent | _CLEAR * clearing[i] | _FAILURE * (is_out != was_out[i])
        events[type_of_unit[i]] |= flags
        was_out[i] = is_out


class _TypePlanner:
    """One type's planner, and the calls and moves that it has been shown."""

    def __init__(self, view: TypeView, planner: Planner) -> None:
        self.view, self.planner = view, planner
        self.due_s = -np.inf  # when its timer runs out: at once, if it takes over in mid-run
        self._opening: Ints | None = None
        self._numbers = {row + 1: number for number, row in enumerate(view.rows.tolist(), 1)}
        self._chances: list[float] = view.chance.tolist()
        self._calls, self._moves = GrowingTable(ARRIVAL), GrowingTable(MOVE)
        self._calls_read = self._moves_read = 0
        self._owed_calls = 0.5

    def plan(self, snapshot: Snapshot, events: int) -> Ints | None:
        """This type's stations, or None if nothing has happened that its planner cares about."""
        starts, planner, wakes = events == _START, self.planner, int(self.planner.wakes)
        if not starts and not wakes and self.due_s == np.inf:
            return self._opening
        if not starts and snapshot.time_s >= self.due_s - TIMER_TOLERANCE_S:
            events |= _TIMER
        if not events & (wakes | _START | _TIMER):
            return None
        units, clearing = snapshot.units.take(self.view.rows), snapshot.clearing[self.view.rows]
        calls, waiting = self._own_calls(snapshot.calls), 0
        # Calls wait for this type only while none of its units is free.
        if snapshot.waiting and not (units["state"] == _FREE).any():
            received = int(np.searchsorted(calls["time_s"], snapshot.time_s, "right"))
            waiting = min(snapshot.waiting, received)
        own = Snapshot(
            time_s=snapshot.time_s,
            wake=WAKES[events],
            units=units,
            clearing=clearing,
            calls=calls,
            waiting=waiting,
            moves=self._own_moves(snapshot.moves),
        )
        stations = planner.plan(own)
        if starts:
            stations = self._opening = _nearest_to_homes(self.view.briefing, np.asarray(stations))
        self.due_s = snapshot.time_s + planner.quiet_s
        return stations

    def _own_calls(self, calls: Records) -> Records:
        """The calls so far that take this type. Of those that half the time do, every other one."""
        if len(calls) > (read := self._calls_read):
            for row, kind in enumerate(calls["type"][read:].tolist(), read):
                self._owed_calls += self._chances[kind]
                if self._owed_calls >= 1:
                    self._owed_calls -= 1
                    self._calls.add(calls[row : row + 1])
            self._calls_read = len(calls)
        return self._calls.rows

    def _own_moves(self, moves: Records) -> Records:
        """This type's moves so far, with its units numbered from 1."""
        if len(moves) > (read := self._moves_read):
            for row, unit in enumerate(moves["unit"][read:].tolist(), read):
                if unit in self._numbers:
                    self._moves.add(moves[row : row + 1])
                    self._moves.rows["unit"][-1] = self._numbers[unit]
            self._moves_read = len(moves)
        return self._moves.rows


def _nearest_to_homes(briefing: Briefing, stations: Ints) -> Ints:
    """The same stations, shared out so that units with a home are as near to it as they can be."""
    homes = briefing.homes
    if (
        homes is None
        or (homes == NO_HOME).all()
        or ((stations == homes) | (homes == NO_HOME)).all()
    ):
        return stations
    x, y = briefing.terrain.station_x, briefing.terrain.station_y
    miles = np.hypot(x[homes, None] - x[stations], y[homes, None] - y[stations])
    cost = (miles + (homes[:, None] != stations)) * (homes != NO_HOME)[:, None]
    return stations[linear_sum_assignment(cost)[1]]
