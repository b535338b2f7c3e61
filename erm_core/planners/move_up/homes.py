"""What ties `move-up`'s units to their home stations.

A move is then a cover assignment. Time away from home has a price, so a crew goes out only for a
gap that is worth it, and comes back once the gap has closed. Two limits hold whatever the gain: a
crew stays within `max_miles_from_home`, and is home in time for its change of shift.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from erm_core.arrays import Bools, Floats, Ints, Records
from erm_core.clock import DAY_S, HOUR_S
from erm_core.compiled import lean_kernel
from erm_core.planners.move_up.areas import Area
from erm_core.planners.move_up.drives import Drives
from erm_core.planners.move_up.move_price import NOT_ALLOWED
from erm_core.planners.move_up.objective import SCORED_SPAN_S
from erm_core.planners.move_up.settings import MoveUpSettings
from erm_core.repeated_calls import with_fixed_types
from erm_core.simulation.department import NO_HOME
from erm_core.simulation.dynamics import UNIT, State
from erm_core.simulation.planner_interface import Briefing, Snapshot

# The tuned values here were chosen by trial on simulated weeks other than the benchmark's.

# The price of being away doubles at this distance from home, so that neighbors cover first.
DOUBLING_MILES = 6.0
# It also grows by its first value with each such time away, so that crews take turns.
DOUBLING_AWAY_S = 4 * HOUR_S
# A crew sets out for home this early for a change of shift: the drive with a margin for traffic,
# plus the longest time between two plans.
DRIVE_MARGIN = 1.25
PLAN_GAP_S = 330.0
SHORTEST_COVER_S = 900.0  # No crew is sent out that would have to turn back sooner.


class _Period(NamedTuple):
    """What holds until the next change of shift, or of the units on duty."""

    start_s: float
    end_s: float
    off_duty_s: Floats  # By unit: when it goes off duty. Infinite for one that does not, or is off.
    due_home_s: Floats  # By unit: when it must be at home.
    starters: Ints  # The units with a home that are off duty, and will come on.
    as_busy: Records  # Each of those, shown as busy at home until its shift.
    first_start_s: float  # When the first of them comes on.


class Homes:
    """Prices each unit's stations during one run, and enforces the limits.

    Attributes:
        stations: Each unit's home, or `NO_HOME`.
        away_price_s: By [unit, station]; see `update_prices`. Home costs nothing.
    """

    def __init__(self, briefing: Briefing, settings: MoveUpSettings) -> None:
        self._briefing, terrain = briefing, briefing.terrain
        homes = np.full(briefing.units, NO_HOME) if briefing.homes is None else briefing.homes
        self.stations: Ints = homes
        self._has_home = homes != NO_HOME
        self.exist = bool(self._has_home.any())
        x, y = terrain.station_x, terrain.station_y
        self.away_price_s = np.zeros((len(homes), len(x)))
        never_s, nobody = np.full(len(homes), np.inf), np.zeros(0, np.int64)
        self._period = _Period(-np.inf, np.inf, never_s, never_s, nobody, np.zeros(0, UNIT), np.inf)
        if not self.exist:
            return
        self._price_stations = with_fixed_types(_price_stations)
        self._all_may_stay = with_fixed_types(_all_may_stay)
        self._rows = np.arange(len(homes))
        miles = np.hypot(x - x[homes, None], y - y[homes, None])
        span_price_s = settings.away_price_s * SCORED_SPAN_S / HOUR_S
        self._price_s = span_price_s * (1 + miles / DOUBLING_MILES)
        self._price_s[miles > settings.max_miles_from_home] = np.inf
        self._drive_home_s = briefing.station_to_places_s(x[homes], y[homes]).T.copy()
        self._left_home_s: Floats | None = None
        self._on_duty = briefing.schedule.is_on_duty(briefing.units)
        self._switches_s = _find_switches(briefing.schedule.edges_s, self._on_duty)
        self._changeovers_s = _find_changeovers(briefing, settings.shift_change_hour)
        self._period = self._find_period(0.0)

    @property
    def off_duty_s(self) -> Floats:
        """When each unit goes off duty. It is infinite for one that does not, or is off."""
        return self._period.off_duty_s

    def expect_starts(self, snapshot: Snapshot) -> Records:
        """The fleet, with each unit that is off duty shown as busy at home until its shift.

        Each decision begins with this.
        """
        if not self._period.start_s <= snapshot.time_s < self._period.end_s:
            self._period = self._find_period(snapshot.time_s)
        if not len(self._period.starters):
            return snapshot.units
        units = snapshot.units.take(self._rows)
        units.put(self._period.starters, self._period.as_busy)
        return units

    def update_prices(
        self, snapshot: Snapshot, plan: Ints, area: Area, drives: Drives, slowdown: float
    ) -> None:
        """Price each unit's station in `plan`, and all the area's stations for the units in it."""
        if not self.exist:
            return
        if self._left_home_s is None:
            self._left_home_s = _find_departures_s(snapshot)
        self._price_stations(
            snapshot.units,
            plan,
            self.stations,
            area.stations,
            drives.is_counted,
            drives.is_in_area,
            drives.drive_s,
            self._drive_home_s,
            self._price_s,
            self._period.due_home_s,
            float(snapshot.time_s),
            slowdown,
            self._left_home_s,
            self.away_price_s,
        )

    def recall(self, plan: Ints, snapshot: Snapshot) -> Ints:
        """`plan` with every unit sent home that may not stay, or whose host is coming on duty."""
        if not self.exist:
            return plan
        period, soon_s = self._period, snapshot.time_s + PLAN_GAP_S
        if period.first_start_s >= soon_s and self._all_may_stay(self.away_price_s, plan):
            return plan
        free = snapshot.free
        for unit in np.flatnonzero(self.away_price_s[self._rows, plan] >= NOT_ALLOWED).tolist():
            self._send_home(plan, free, unit)
        for unit in period.starters[period.as_busy["t1"] < soon_s].tolist():
            free[unit] = True  # it takes up its room already
            self._send_home(plan, free, unit)
        return plan

    def _send_home(self, plan: Ints, free: Bools, unit: int) -> None:
        """Send a unit home. A visitor that leaves it no room goes home too, and so on.

        A visitor with no home goes to the nearest station with room.
        """
        home = plan[unit] = self.stations[unit]
        capacity, there = self._briefing.terrain.capacity, np.flatnonzero(free & (plan == home))
        if not free[unit] or len(there) <= capacity[home]:
            return
        visitor = there[self.stations[there] != home][0]
        if self._has_home[visitor]:
            self._send_home(plan, free, visitor)
            return
        has_room = np.bincount(plan[free], minlength=len(capacity)) < capacity
        plan[visitor] = np.where(has_room, self._drive_home_s[unit], np.inf).argmin()

    def _find_period(self, now_s: float) -> _Period:
        terrain, edges_s = self._briefing.terrain, self._briefing.schedule.edges_s
        step = int(np.searchsorted(edges_s, now_s, "right")) - 1
        on_duty, switches_s = self._on_duty[step], self._switches_s[step]
        changeover_s = self._changeovers_s[np.searchsorted(self._changeovers_s, now_s)]
        off_duty_s = np.where(on_duty, switches_s, np.inf)
        starters = np.flatnonzero(~on_duty & self._has_home & np.isfinite(switches_s))
        as_busy, home = np.zeros(len(starters), UNIT), self.stations[starters]
        as_busy["state"], as_busy["station"] = State.BUSY.value, home
        as_busy["x1"], as_busy["y1"] = terrain.station_x[home], terrain.station_y[home]
        as_busy["t1"] = switches_s[starters]
        return _Period(
            start_s=now_s,
            end_s=float(min(changeover_s, switches_s.min())),
            off_duty_s=off_duty_s,
            due_home_s=np.where(self._on_duty.all(axis=0), changeover_s, off_duty_s),
            starters=starters,
            as_busy=as_busy,
            first_start_s=float(as_busy["t1"].min(initial=np.inf)),
        )


@lean_kernel
def _price_stations(
    units: Records,
    plan: Ints,
    homes: Ints,
    stations: Ints,
    is_counted: Bools,
    is_in_area: Bools,
    drive_s: Floats,
    drive_home_s: Floats,
    first_price_s: Floats,
    due_home_s: Floats,
    now_s: float,
    slowdown: float,
    left_home_s: Floats,
    away_price_s: Floats,
) -> None:
    """Update the last two arrays. `first_price_s` is for a crew that has just left its home."""
    for unit in range(len(units)):
        home, current = homes[unit], units[unit].station
        if home == NO_HOME:
            continue
        if current == home:
            left_home_s[unit] = now_s
        growth = 1 + (now_s - left_home_s[unit]) / DOUBLING_AWAY_S
        # A unit that is still driving may be farther from home than its station is.
        is_free = units[unit].state == State.FREE.value
        least_s = drive_s[unit, home] if is_free and is_counted[unit] else 0.0
        for k in range(-1, len(stations) if is_in_area[unit] else 0):
            station = stations[k] if k >= 0 else plan[unit]
            if station == home:
                continue
            needed_s = drive_home_s[unit, station] * slowdown
            needed_s = max(needed_s + SHORTEST_COVER_S * (station != current), least_s)
            too_late = DRIVE_MARGIN * needed_s + PLAN_GAP_S > due_home_s[unit] - now_s
            price_s = min(first_price_s[unit, station] * growth, NOT_ALLOWED)
            away_price_s[unit, station] = NOT_ALLOWED if too_late else price_s


@lean_kernel
def _all_may_stay(away_price_s: Floats, plan: Ints) -> bool:
    highest_s = 0.0
    for unit in range(len(plan)):
        highest_s = max(highest_s, away_price_s[unit, plan[unit]])
    return highest_s < NOT_ALLOWED


def _find_departures_s(snapshot: Snapshot) -> Floats:
    """For a planner that takes over in mid-run: when each unit was moved to its station, or now."""
    times_s, stations = np.full(len(snapshot.units), float(snapshot.time_s)), snapshot.stations
    for move in snapshot.moves:
        row = move["unit"] - 1
        times_s[row] = move["time_s"] if move["to_station"] == stations[row] else snapshot.time_s
    return times_s


def _find_switches(edges_s: Floats, on_duty: Bools) -> Floats:
    """By [step, unit]: when the unit next goes off duty or comes on, or infinity."""
    switches = np.where(on_duty[1:] != on_duty[:-1], edges_s[1:-1, None], np.inf)
    switches = np.vstack([switches, np.full(on_duty.shape[1], np.inf)])
    return np.minimum.accumulate(switches[::-1])[::-1]


def _find_changeovers(briefing: Briefing, hour: float) -> Floats:
    """The times in a run at which the local clock shows `hour`, and infinity after them."""
    clock = briefing.forecast.clock
    days = pd.date_range(clock.start.date(), periods=int(briefing.duration_s / DAY_S) + 3)
    return np.append(clock.elapsed(days + pd.Timedelta(hours=hour)), np.inf)
