"""`compliance-table`: for each count of free units, the stations to staff.

The method comes from departments' practice rather than from one paper. The table has the least
expected travel to the next call that swap search finds. A nested table is one order of the places,
of which k free units staff the first k. Its objective is

    sum over k of  (share of calls that find k units free) x (expected travel under row k)
"""

import weakref
from types import MappingProxyType
from typing import Any

import numpy as np
from pydantic import Field
from scipy.special import gammaln

from erm_core.arrays import Floats, Ints
from erm_core.clock import HOUR_S
from erm_core.errors import StrictModel
from erm_core.memo import Memo
from erm_core.planners.compliance_matching import NO_PLACE, RowMatcher
from erm_core.planners.coverage.staffing import (
    MIN_SWAP_GAIN,
    RankedStations,
    best_staffing,
    busy_share,
    cell_costs,
    gains_from_one_more,
    rank_stations,
    swap_gains,
)
from erm_core.simulation.planner_interface import Briefing, Cost, Planner, Snapshot, Wake

# A call may come before a gap is filled, so a row's units count as busy with this part of the
# fleet's busy share. It was chosen by trial on sampled calls and on weeks before the benchmarks.
BUSY_SHARE_FACTOR = 0.25
# To save time, rows needed less often than this part of the commonest row are filled greedily.
MIN_ROW_FREQUENCY = 1e-3
# Of more common rows than this, evenly spaced ones stand for their neighbors, which are much alike.
MAX_SCORED_ROWS = 40
# The search is local, so it starts from the best row at each of these quantiles of free units.
# With more than `MAX_SCORED_ROWS`, it starts from the median alone, to save time.
SEED_QUANTILES = (0.1, 0.5, 0.9)


_tables: Memo[Ints] = Memo(64)


class ComplianceSettings(StrictModel):
    """How the table is built, and how strictly it is followed."""

    nested: bool = Field(
        True,
        description="Each row is the one before and one more station, so that a call needs one "
        "move at most. Otherwise each row is the best on its own",
    )
    rematch: bool = Field(
        False,
        description="Let units that already comply trade stations too, whenever that saves "
        "driving. Gaps fill sooner, for about twice the moves",
    )
    move_at_free_units: int | None = Field(
        None,
        ge=0,
        le=1000,
        description="Move waiting crews only with this many units free, or fewer. With more, the "
        "table only places units that clear. Empty for always",
    )
    max_drive_min: float = Field(
        20,
        ge=0,
        le=1440,
        title="Longest drive to a station, minutes",
        description="A station of the row stays empty if no spare unit is this near",
    )


class ComplianceTable(Planner):
    """Keeps the free units at the stations of the table's row for their count."""

    name = "compliance-table"
    title = "Compliance table"
    description = (
        "Follows a printed table, made for your city, of which stations to staff for each number "
        "of free units."
    )
    Settings = ComplianceSettings
    roster_defaults = MappingProxyType({"rematch": True})  # or crews would drift from their homes
    wakes = Wake.DISPATCH | Wake.CLEAR | Wake.FAILURE

    @classmethod
    def cost(cls, briefing: Briefing, settings: Any) -> Cost:
        searches = 8 if settings.nested else briefing.units
        return Cost(cls.quiet_s, once_s=1.5e-9 * searches * briefing.size)

    def __init__(self, briefing: Briefing, settings: Any, rng: np.random.Generator) -> None:
        super().__init__(briefing, settings, rng)
        self._table = make_compliance_table(briefing, nested=settings.nested)
        self._matcher = RowMatcher(briefing, 60 * settings.max_drive_min)

    def plan(self, snapshot: Snapshot) -> Ints:
        all_stations, stations, free = (
            np.arange(self._table.shape[1]),
            snapshot.stations,
            snapshot.free,
        )
        if Wake.START in snapshot.wake:
            return np.repeat(all_stations, self._table[-1])
        row, limit = self._table[free.sum()], self.settings.move_at_free_units
        movable = snapshot.clearing.copy()
        if limit is None or free.sum() <= limit:
            waiting = free & ~snapshot.clearing
            surplus = np.bincount(stations[waiting], minlength=len(row)) > row
            movable |= waiting if self.settings.rematch else waiting & surplus[stations]
        gaps = row - np.bincount(stations[free & ~movable], minlength=len(row))
        if not len(rows := movable.nonzero()[0]):
            return stations
        chosen = self._matcher.match(snapshot, rows, all_stations.repeat(np.maximum(gaps, 0)))
        is_matched = chosen != NO_PLACE
        stations[rows[is_matched]] = chosen[is_matched]
        if not is_matched.all():
            self._place_spare_units(snapshot, stations, rows[~is_matched])
        return stations

    def _place_spare_units(self, snapshot: Snapshot, stations: Ints, rows: Ints) -> None:
        """Put in `stations` a place for each unit that is too far from the row's empty stations.

        A waiting crew stays if there is room. Any other takes the station within its limit that the
        table staffs first, or else the nearest with room.
        """
        capacity, is_placed = self.briefing.terrain.capacity, snapshot.free
        is_placed[rows] = False
        ready_s, may_go = self._matcher.list_options(snapshot, rows)
        staffed, unplaced = np.bincount(stations[is_placed], minlength=len(capacity)), []
        for k, unit in enumerate(rows.tolist()):
            if snapshot.clearing[unit] or staffed[stations[unit]] >= capacity[stations[unit]]:
                unplaced.append(k)
            else:
                staffed[stations[unit]] += 1
        for k in unplaced:
            drive_s = np.where(staffed < capacity, ready_s[k], np.inf)
            near = np.flatnonzero((staffed < capacity) & may_go[k] | (drive_s == drive_s.min()))
            first_rows = (self._table[:, near] <= staffed[near]).sum(axis=0)
            stations[rows[k]] = near[np.lexsort((drive_s[near], first_rows))[0]]
            staffed[stations[rows[k]]] += 1


def make_compliance_table(briefing: Briefing, *, nested: bool) -> Ints:
    """Return the count of units at each station, by [free units, station]. Row 0 is empty.

    With `nested`, each row adds one unit to the row before. Otherwise each is the best on its own.
    """

    def search() -> Ints:
        reach, rates = rank_stations(briefing.station_to_cell_s), briefing.city.mean_rates + 1e-12
        capacity = np.minimum(briefing.terrain.capacity, briefing.units)
        busy = BUSY_SHARE_FACTOR * busy_share(briefing)
        if nested:
            order = search_nested_order(reach, rates, capacity, free_unit_shares(briefing), busy)
            return _rows_of_order(order, briefing.units, len(capacity))
        levels = range(briefing.units + 1)
        return np.array([best_staffing(reach, rates, capacity, k, busy) for k in levels])

    key = (weakref.ref(briefing.city), briefing.operations, briefing.units, nested)
    return _tables.fetch(key, search).copy()


def free_unit_shares(briefing: Briefing) -> Floats:
    """Return the share of calls that find 0, 1, 2 and so on units free.

    It is Erlang's loss model for each hour of the week, averaged over the calls.
    """
    loads = (briefing.city.rates.sum(axis=1, dtype=float) + 1e-12) * briefing.service_s / HOUR_S
    busy = np.arange(briefing.units, -1, -1)
    logs = busy * np.log(loads + 1e-12)[:, None] - gammaln(busy + 1)
    chances = np.exp(logs - logs.max(axis=1, keepdims=True))
    return np.average(chances / chances.sum(axis=1, keepdims=True), axis=0, weights=loads)


def search_nested_order(
    reach: RankedStations, rates: Floats, capacity: Ints, shares: Floats, busy: float
) -> Ints:
    """Return all the places, in the order that gives the best nested table found.

    `shares` is the result of `free_unit_shares`. The other arguments are as in `coverage.staffing`.
    """
    common_rows = np.flatnonzero(shares[1:] >= MIN_ROW_FREQUENCY * shares[1:].max()) + 1
    quantiles = np.array(SEED_QUANTILES if len(common_rows) <= MAX_SCORED_ROWS else [0.5])
    seed_rows = np.searchsorted(np.cumsum(shares[1:]), shares[1:].sum() * quantiles)
    groups = np.array_split(common_rows, min(len(common_rows), MAX_SCORED_ROWS))
    scored = {int(group[len(group) // 2]): float(shares[group].sum()) for group in groups}

    def cost(order: Ints) -> float:
        rows = _rows_of_order(order, len(shares) - 1, len(capacity))
        return sum(scored[k] * float(rates @ cell_costs(reach, rows[k], busy)) for k in scored)

    def search(seed_row: int) -> Ints:
        staffed = best_staffing(reach, rates, capacity, seed_row, busy)
        order = np.concatenate(
            [
                _order_staffed_places(reach, rates, staffed, busy),
                _order_empty_places(reach, rates, staffed, capacity, busy),
            ]
        )
        return _improve_by_swaps(reach, rates, capacity, order, scored, busy)

    order = min((search(seed_row + 1) for seed_row in np.unique(seed_rows)), key=cost)
    first, last = _rows_of_order(order, common_rows[-1], len(capacity))[common_rows[[0, -1]]]
    return np.concatenate(
        [
            _order_staffed_places(reach, rates, first, busy),
            order[common_rows[0] : common_rows[-1]],
            _order_empty_places(reach, rates, last, capacity, busy),
        ]
    )


def _rows_of_order(order: Ints, units: int, stations: int) -> Ints:
    added = np.zeros((units + 1, stations), np.int64)
    added[np.arange(units) + 1, order[:units]] = 1
    return added.cumsum(axis=0)


def _order_staffed_places(reach: RankedStations, rates: Floats, staffed: Ints, busy: float) -> Ints:
    """Order the staffed places so that the one whose loss costs least comes last.

    Losing one of a station's units costs 1 / `busy` times what one more there would gain.
    """
    order, staffed = [], staffed.copy()
    while staffed.any():
        gains = gains_from_one_more(reach, rates, staffed, busy)
        order.append(np.where(staffed > 0, gains, np.inf).argmin())
        staffed[order[-1]] -= 1
    return np.array(order[::-1], np.int64)


def _order_empty_places(
    reach: RankedStations, rates: Floats, staffed: Ints, capacity: Ints, busy: float
) -> Ints:
    """Order the empty places so that the one that gains most comes first."""
    order, staffed = [], staffed.copy()
    while (staffed < capacity).any():
        gains = gains_from_one_more(reach, rates, staffed, busy)
        order.append(np.where(staffed < capacity, gains, -np.inf).argmax())
        staffed[order[-1]] += 1
    return np.array(order, np.int64)


def _improve_by_swaps(
    reach: RankedStations,
    rates: Floats,
    capacity: Ints,
    order: Ints,
    shares: dict[int, float],
    busy: float,
) -> Ints:
    """Trade two places in `order` while that gains. Places i < j change rows i + 1 to j."""
    order, units = order.copy(), max(shares)
    by_row: dict[int, Floats] = {}
    for _ in range(4 * units):
        rows, gains = _rows_of_order(order, units, len(capacity)), np.zeros((units, len(order)))
        for k, share in shares.items():
            if k not in by_row:
                by_row[k] = share * swap_gains(reach, rates, rows[k], capacity, busy)
            gains[:k, k:] += by_row[k].take(order[:k], axis=0).take(order[k:], axis=1)
        i, j = np.unravel_index(gains.argmax(), gains.shape)
        if gains[i, j] <= MIN_SWAP_GAIN * rates.sum():
            break
        order[[i, j]] = order[[j, i]]
        by_row = {k: kept for k, kept in by_row.items() if not i < k <= j}
    return order
