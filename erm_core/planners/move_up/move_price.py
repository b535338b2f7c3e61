"""What `move-up` charges for a move, and which moves the budget allows.

The limits alone would spend the budget on the first small gaps. So a move must also save more than
its price, which is in seconds of response time summed over all calls:

    price = base price x exp(overspend + correction)

The base price is a first estimate of the price that would just spend the budget. The overspend is
how far the fleet has run ahead of a pace that spreads the budget evenly over the expected calls,
and is negative when it is behind. The correction accumulates the overspend over days, which mends
a base price that is too high or too low for this city.
"""

import math
from typing import NamedTuple

import numpy as np

from erm_core.arrays import Bools, Floats, Ints, Records
from erm_core.clock import DAY_S, HOUR_S
from erm_core.compiled import inline_kernel, lean_kernel
from erm_core.planners.coverage.site_costs import SiteCosts
from erm_core.planners.coverage.staffing import best_staffing, busy_share, cell_costs, rank_stations
from erm_core.planners.move_up.settings import MoveUpSettings
from erm_core.repeated_calls import with_fixed_types
from erm_core.simulation.dynamics import State
from erm_core.simulation.planner_interface import Briefing, Snapshot

# The tuned values here were chosen by trial on the weeks before the benchmark periods.

# base price = BASE_PRICE_FACTOR x saving scale / (moves allowed per call) ** BASE_PRICE_EXPONENT,
# so the fewer moves the budget allows, the more each must save.
BASE_PRICE_FACTOR = 0.057
BASE_PRICE_EXPONENT = 1.35
# Being ahead of the pace by this many days of budget multiplies the price by e.
OVERSPEND_DAYS = 0.4
# An overspend that lasts this long is added in full to the correction.
CORRECTION_TIME_S = 4 * DAY_S
# The correction stays within plus or minus this, so that it can recover from a long odd spell.
MAX_CORRECTION = 4.0
# Each mile to a unit's station costs this, so that the nearer of two equal stations is taken.
MILE_PRICE_S = 0.05

# Where units have homes, each move that a crew has made in the last day above the fleet's mean
# multiplies the price of its next by this. That spreads the moves among the crews.
FAIRNESS_FACTOR = 1.25
# Unless the settings give a limit, such a crew also makes at most this many times the mean budget.
CREW_LIMIT_FACTOR = 2
# A return home is no move, but this small price keeps a crew from turning back for nothing.
RETURN_PRICE_S = 2.0

MAX_ADVANCE_S = DAY_S  # A run may spend the budget of this much time before it has passed.
MAX_PRICE_EXPONENT = 50  # This keeps exp() from overflowing.
MIN_PRICE_S = 1e-3  # A move's price stays above 0, which would mark the choice as no move.
MAY_NOT_MOVE = -1.0  # This stands in place of a price.
NOT_ALLOWED = 1e5  # This is the away price of a station that a unit may not have.


class MovePrices(NamedTuple):
    """The prices and limits of one decision. Prices are seconds of response over all calls.

    Attributes:
        unit_price_s: The price of giving each unit another station. It is 0 for a unit that is
            busy or has just cleared, since choosing its station is not a move, and `MAY_NOT_MOVE`
            for one that is out of service, resting, or at its own limit of moves.
        mile_price_s: The price of each mile that a unit has to drive to its station.
        moves_left: How many more moves the fleet's budget allows.
        max_move_miles: The longest move allowed, in the miles of `Drives`.
        homes: Each unit's home station, or `NO_HOME`. A unit may always go there, for
            `RETURN_PRICE_S` in place of its own price, and outside the budget.
        away_price_s: The price of each station for each unit, by [unit, station]; see `homes.py`.
    """

    unit_price_s: Floats
    mile_price_s: float
    moves_left: int
    max_move_miles: float
    homes: Ints
    away_price_s: Floats


@inline_kernel
def change_price_s(prices: MovePrices, unit: int, old: int, new: int) -> float:
    """Return the price of giving `unit` the station `new` in place of `old`, miles aside."""
    price_s = prices.unit_price_s[unit]
    if new == prices.homes[unit] and price_s != 0:
        price_s = RETURN_PRICE_S
    return price_s + prices.away_price_s[unit, new] - prices.away_price_s[unit, old]


class MoveBudget:
    """Follows the moves of one run, and prices the next ones so that the budget lasts.

    Attributes:
        advance_s: How far ahead the budget may be spent. It stays 0 for a planner that takes over
            in the middle of a day, as on the Advisor page.
    """

    def __init__(self, briefing: Briefing, settings: MoveUpSettings, saving_scale_s: float) -> None:
        """`saving_scale_s` sets the size of prices; see `estimate_saving_scale_s`."""
        self._settings, self._duration_s = settings, briefing.duration_s
        self._moves_per_day = settings.max_moves_per_unit_day * briefing.mean_units
        forecast = briefing.forecast
        hourly_calls = forecast.weekly.sum(axis=1)[forecast.slot_hours] + 1e-9
        self._offset_s = forecast.clock.offset_s
        self._cumulative_calls: list[float] = [0.0, *np.cumsum(hourly_calls).tolist()]
        calls = self._expected_calls_by(self._duration_s) - self._expected_calls_by(0)
        self._moves_per_call = self._moves_per_day * self._duration_s / DAY_S / calls
        generosity = max(self._moves_per_call, 1e-3) ** BASE_PRICE_EXPONENT
        self._base_price_s = BASE_PRICE_FACTOR * saving_scale_s / generosity
        self._has_homes = briefing.homes is not None and bool(briefing.homes.max() >= 0)
        self._crew_limit = math.inf
        if settings.max_moves_one_unit_day is not None:
            self._crew_limit = float(settings.max_moves_one_unit_day)
        elif self._has_homes:
            self._crew_limit = float(math.ceil(CREW_LIMIT_FACTOR * settings.max_moves_per_unit_day))
        self._moves_today = np.zeros(briefing.units)
        self._price_units = with_fixed_types(_price_units)
        self.advance_s = 0.0
        self._ahead_at_takeover: float | None = None
        self._correction = self._corrected_at_s = 0.0

    def price_moves(self, snapshot: Snapshot, homes: Ints, away_price_s: Floats) -> MovePrices:
        """Return the prices and limits for the decision at `snapshot`. Call it in order of time."""
        settings, now_s = self._settings, snapshot.time_s
        unit_price_s = np.empty(len(homes))
        self._price_units(
            snapshot.units,
            snapshot.clearing,
            snapshot.moves,
            float(now_s),
            self._update_price_s(now_s, len(snapshot.moves)),
            settings.min_rest_min * 60.0,
            self._crew_limit,
            FAIRNESS_FACTOR if self._has_homes else 1.0,
            self._moves_today,
            unit_price_s,
        )
        budgeted_s = min(max(now_s + self.advance_s, DAY_S), self._duration_s)
        return MovePrices(
            unit_price_s=unit_price_s,
            mile_price_s=MILE_PRICE_S,
            moves_left=int(self._moves_per_day * budgeted_s / DAY_S) - len(snapshot.moves),
            max_move_miles=float(settings.max_move_miles),
            homes=homes,
            away_price_s=away_price_s,
        )

    def _update_price_s(self, now_s: float, moves_made: int) -> float:
        """Bring the correction up to date, and return the price of one move."""
        ahead = moves_made - self._moves_per_call * self._expected_calls_by(now_s)
        if self._ahead_at_takeover is None:  # The pace counts from this planner's first decision.
            self._ahead_at_takeover, self._corrected_at_s = ahead, now_s
        tolerated_moves = OVERSPEND_DAYS * max(self._moves_per_day, 1)
        overspend = (ahead - self._ahead_at_takeover) / tolerated_moves
        self._correction += overspend * (now_s - self._corrected_at_s) / CORRECTION_TIME_S
        self._correction = min(max(self._correction, -MAX_CORRECTION), MAX_CORRECTION)
        self._corrected_at_s = now_s
        exponent = min(overspend + self._correction, MAX_PRICE_EXPONENT)
        return max(self._base_price_s * math.exp(exponent), MIN_PRICE_S)

    def _expected_calls_by(self, time_s: float) -> float:
        calls = self._cumulative_calls
        hours = min((time_s + self._offset_s) / HOUR_S, len(calls) - 1)
        hour = min(int(hours), len(calls) - 2)
        return calls[hour] + (hours - hour) * (calls[hour + 1] - calls[hour])


def estimate_saving_scale_s(briefing: Briefing, site_costs: SiteCosts, rates: Floats) -> float:
    """Estimate the order of size of what moves can save one call in this city, in seconds.

    It is the geometric mean of a call's expected cost under good fixed posts, and of the part of
    that cost which busy units cause. `rates` are the week's mean calls an hour, by demand point.
    """
    capacity, busy = briefing.terrain.capacity, busy_share(briefing)
    reach = rank_stations(site_costs.cost[: len(capacity)].astype(float))
    staffed = best_staffing(reach, rates.astype(float), capacity, briefing.units, busy)
    usual_s, all_free_s = (
        cell_costs(reach, staffed, share) @ rates / rates.sum() for share in (busy, 0.0)
    )
    return float(np.sqrt(usual_s * max(usual_s - all_free_s, 0)))


@lean_kernel
def _price_units(
    units: Records,
    clearing: Bools,
    moves: Records,
    now_s: float,
    price_s: float,
    rest_s: float,
    crew_limit: float,
    fairness: float,
    moves_today: Floats,
    unit_price_s: Floats,
) -> None:
    """Fill in the last two arrays. `crew_limit` is a unit's moves in 24 hours."""
    usual = 0.0
    for unit in range(len(units)):
        moves_today[unit] = unit_price_s[unit] = 0.0
    for k in range(len(moves) - 1, -1, -1):
        if moves[k].time_s <= now_s - DAY_S:
            break
        moves_today[moves[k].unit - 1] += 1
        usual += 1 / len(units)
        if now_s - moves[k].time_s < rest_s:
            unit_price_s[moves[k].unit - 1] = MAY_NOT_MOVE
    for unit in range(len(units)):
        if units[unit].state == State.OUT.value:
            unit_price_s[unit] = MAY_NOT_MOVE
        elif units[unit].state != State.FREE.value or clearing[unit]:
            unit_price_s[unit] = 0.0
        elif moves_today[unit] >= crew_limit:
            unit_price_s[unit] = MAY_NOT_MOVE
        elif unit_price_s[unit] != MAY_NOT_MOVE:
            unit_price_s[unit] = price_s * fairness ** (moves_today[unit] - usual)
