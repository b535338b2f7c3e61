"""Matches free units to the places of a compliance table's row, at the least total cost.

A large fleet is matched hundreds of times an hour, and each problem is nearly the last one. So each
station keeps a price, which is its dual value in the last solution. Taking the prices off the costs
does not change which matching is best, and leaves the solver little to search.
"""

import numpy as np
import scipy

from erm_core.arrays import Bools, Floats, Ints
from erm_core.compiled import lean_kernel
from erm_core.planners.matching import STAY_BONUS_S
from erm_core.planners.street_drives import KeptReadyTimes
from erm_core.simulation.department import NO_HOME
from erm_core.simulation.planner_interface import Briefing, Snapshot

NO_PLACE = -1
# Where units have homes, a post goes to the crew that lives nearest: a second of driving from home
# counts for this many from where the unit is.
HOME_WEIGHT = 3.0
TOO_FAR_S = 1e7  # This stands for a drive over the limit, so that the matching has few of them.
FEW_UNITS = 64  # So many are matched quickly enough without prices.
PRICE_SWEEPS = 4  # The prices need not be exact, and the next event goes on from them.


class RowMatcher:
    """The matchings of one run, in which no drive to a station is over `limit_s`.

    A waiting crew may always keep its station, and any crew may go home.
    """

    def __init__(self, briefing: Briefing, limit_s: float) -> None:
        terrain, stations = briefing.terrain, len(briefing.city.stations)
        self._limit_s, self._ready_times = float(limit_s), KeptReadyTimes(briefing)
        self._prices_s = np.zeros(stations)
        self._homes = np.full(briefing.units, NO_HOME)
        self._home_cost_s = np.zeros((briefing.units, stations))
        if (homes := briefing.homes) is not None:
            between_s = briefing.station_to_places_s(terrain.station_x, terrain.station_y)
            self._homes[:] = homes
            self._home_cost_s[:] = HOME_WEIGHT * between_s[homes] * (homes != NO_HOME)[:, None]

    def match(self, snapshot: Snapshot, rows: Ints, places: Ints) -> Ints:
        """Return a station of `places` for each unit of `rows`, or `NO_PLACE` if none is near.

        There are at least as many places as units.
        """
        cost_s = self._find_costs_s(snapshot, rows, places)
        # With places to spare, prices would change which of them stay empty.
        if len(rows) <= FEW_UNITS or len(rows) < len(places):
            chosen = scipy.optimize.linear_sum_assignment(cost_s)[1]
        else:
            prices_s = self._prices_s[places]
            chosen = scipy.optimize.linear_sum_assignment(cost_s - prices_s)[1]
            _lower_prices(cost_s, chosen, prices_s)
            self._prices_s[places] = prices_s - prices_s.max()
        return np.where(_is_allowed(cost_s[np.arange(len(rows)), chosen]), places[chosen], NO_PLACE)

    def list_options(self, snapshot: Snapshot, rows: Ints) -> tuple[Floats, Bools]:
        """Return how soon each unit of `rows` could be at each station, and whether it may go."""
        cost_s = self._find_costs_s(snapshot, rows, np.arange(len(self._prices_s)))
        return self._ready_times.update(snapshot, rows)[rows], _is_allowed(cost_s)

    def _find_costs_s(self, snapshot: Snapshot, rows: Ints, places: Ints) -> Floats:
        cost_s = np.empty((len(rows), len(places)))
        _fill_costs(
            self._ready_times.update(snapshot, rows),
            self._home_cost_s,
            self._homes,
            snapshot.stations,
            snapshot.clearing,
            self._limit_s,
            rows,
            places,
            cost_s,
        )
        return cost_s


def _is_allowed(cost_s: Floats) -> Bools:
    return cost_s < TOO_FAR_S - STAY_BONUS_S


@lean_kernel
def _fill_costs(
    ready_s: Floats,
    home_cost_s: Floats,
    homes: Ints,
    stations: Ints,
    clearing: Bools,
    limit_s: float,
    rows: Ints,
    places: Ints,
    cost_s: Floats,
) -> None:
    for i in range(len(rows)):
        unit = rows[i]
        home, own, waits_at = homes[unit], stations[unit], -1 if clearing[unit] else stations[unit]
        for j in range(len(places)):
            place = places[j]
            drive_s, home_s = ready_s[unit, place], home_cost_s[unit, place]
            may_go = (drive_s <= limit_s) | (place == home) | (place == waits_at)
            cost_s[i, j] = (drive_s + home_s if may_go else TOO_FAR_S) - STAY_BONUS_S * (
                place == own
            )


@lean_kernel
def _lower_prices(cost_s: Floats, chosen: Ints, prices_s: Floats) -> None:
    """Lower the prices until, net of them, no unit has a place that costs less than its own."""
    for _ in range(PRICE_SWEEPS):
        for i in range(len(chosen)):
            own_s = cost_s[i, chosen[i]] - prices_s[chosen[i]]
            for j in range(len(prices_s)):
                prices_s[j] = min(prices_s[j], cost_s[i, j] - own_s)
