"""`dmexclp`: dynamic maximum expected coverage (Jagtenberg, Bhulai and van der Mei 2015).

A unit that clears goes to the station where it adds most expected coverage. The k-th free unit
within reach of a place covers its calls with chance (1 - q) q^(k - 1), where q is the share of time
that units are busy. Free units count at the station that they are heading for, and are never moved.
Unlike in the paper, a cell at the edge of a station's reach is covered in part, and the drive to
the station has a limit.
"""

from typing import Any

import numpy as np
from pydantic import Field

from erm_core.arrays import Floats, Ints
from erm_core.errors import StrictModel
from erm_core.memo import Memo
from erm_core.planners.coverage.staffing import (
    RankedStations,
    best_staffing,
    busy_share,
    gains_from_one_more,
    rank_stations,
)
from erm_core.planners.street_drives import find_ready_s
from erm_core.simulation.planner_interface import Briefing, Planner, Snapshot, Wake

# The default reach stays between the drives in which a well-placed fleet meets these shares of
# calls. They were chosen by trial on sampled calls and on weeks before the benchmark periods.
REACH_LIMIT_SHARES = (0.75, 0.9)
CACHED_COST_TABLES = 4  # Few are kept, since each is as large as the table of stations and cells.
TIE_BREAK_WEIGHT = 1e-6  # Travel time counts this much, to decide between equally good stations.


class DmexclpSettings(StrictModel):
    """The paper's time threshold and busy fraction q, and a limit that it does not have."""

    reach_min: float | None = Field(
        None,
        ge=0.1,
        le=1440,
        description="A station covers the places within this drive. Empty for the target less call "
        "handling and turnout, kept to where it tells stations apart",
    )
    busy_share: float | None = Field(
        None,
        ge=0,
        le=0.99,
        description="The chance that a unit is on a call. Empty for the fleet's usual workload",
    )
    max_drive_min: float = Field(
        20,
        ge=0,
        le=1440,
        title="Longest drive to a station, minutes",
        description="A unit with no room that near takes the nearest station that has some",
    )


class Dmexclp(Planner):
    """Sends each unit that clears to the station that most raises the expected calls covered."""

    name = "dmexclp"
    title = "Best coverage"
    description = (
        "Sends each unit that clears a call to the station where it adds most coverage, and never "
        "moves a waiting crew."
    )
    Settings = DmexclpSettings
    wakes = Wake.CLEAR

    def __init__(self, briefing: Briefing, settings: Any, rng: np.random.Generator) -> None:
        super().__init__(briefing, settings, rng)
        self._rates = briefing.city.mean_rates + 1e-12  # With no calls at all, cells count equally.
        self._busy = busy_share(briefing) if settings.busy_share is None else settings.busy_share
        self._drives = rank_stations(briefing.station_to_cell_s)
        self._limits_s = (
            (0.0, np.inf) if settings.reach_min else reach_limits_s(briefing, self._drives)
        )
        self._miss_costs: Memo[RankedStations] = Memo(CACHED_COST_TABLES)
        # By [station, cell]. To save time, a unit's choice is scored only on such cells.
        drives_s, quickest = briefing.station_to_cell_s, briefing.terrain.slot_factor.min()
        longest_s = 60 * settings.reach_min / quickest if settings.reach_min else self._limits_s[1]
        self._may_cover = drives_s <= drives_s.min(axis=0) + longest_s

    @classmethod
    def uses_target(cls, settings: Any) -> bool:
        return settings.reach_min is None

    def reach_s(self, time_s: float) -> float:
        """Return how far a station covers, in usual travel time. It is less in a slow hour."""
        briefing, minutes = self.briefing, self.settings.reach_min
        drive_s = 60 * minutes if minutes else briefing.target_s - briefing.operations.delay_s
        return float(np.clip(drive_s / briefing.slowdown(time_s), *self._limits_s))

    def plan(self, snapshot: Snapshot) -> Ints:
        capacity, stations = self.briefing.terrain.capacity, snapshot.stations
        reach_s = self.reach_s(snapshot.time_s)
        reach = self._miss_costs.fetch(
            reach_s, lambda: make_miss_costs(self.briefing, reach_s, self._drives)
        )
        if Wake.START in snapshot.wake:
            staffed = best_staffing(reach, self._rates, capacity, len(stations), self._busy)
            return np.repeat(np.arange(len(capacity)), staffed)
        staffed = np.bincount(stations[snapshot.free & ~snapshot.clearing], minlength=len(capacity))
        for unit in np.flatnonzero(snapshot.clearing):
            alone = snapshot._replace(units=snapshot.units[unit : unit + 1])
            drive_s = np.where(staffed < capacity, find_ready_s(self.briefing, alone)[0], np.inf)
            is_near = drive_s <= max(60 * self.settings.max_drive_min, drive_s.min())
            rates = self._rates * self._may_cover[is_near].any(axis=0)
            gains = gains_from_one_more(reach, rates, staffed, self._busy)
            stations[unit] = np.where(is_near, gains, -np.inf).argmax()
            staffed[stations[unit]] += 1
        return stations


def reach_limits_s(briefing: Briefing, drives: RankedStations | None = None) -> tuple[float, float]:
    """Return the least and the most seconds of driving that the default reach may be.

    A reach that takes in nearly every call, or nearly none, says little of where a unit is needed.
    It is therefore kept between the drives in which a well-placed fleet meets `REACH_LIMIT_SHARES`.
    `drives` saves ranking the stations by travel time again.
    """
    drives_s, rates = briefing.station_to_cell_s, briefing.city.mean_rates + 1e-12
    capacity, busy = briefing.terrain.capacity, busy_share(briefing)
    staffed = best_staffing(
        drives or rank_stations(drives_s), rates, capacity, briefing.units, busy
    )
    ranked_s = np.sort(np.repeat(drives_s, staffed, axis=0), axis=0)  # by [unit, cell]
    answered = busy ** np.arange(briefing.units)[:, None] * rates
    limits_s = np.quantile(ranked_s, REACH_LIMIT_SHARES, weights=answered, method="inverted_cdf")
    return float(limits_s[0]), float(limits_s[1])


def make_miss_costs(
    briefing: Briefing, reach_s: float, drives: RankedStations | None = None
) -> RankedStations:
    """Rank each cell's stations, with the share of its calls beyond `reach_s` as the cost."""
    order, drives_s = drives or rank_stations(briefing.station_to_cell_s)
    across_s = briefing.city.grid.cell_miles * briefing.terrain.seconds_per_mile
    missed: Floats = np.clip(0.5 + (drives_s - reach_s) / across_s, 0, 1)
    missed[:, -1] = 1
    return RankedStations(order, missed + TIE_BREAK_WEIGHT * drives_s / reach_s)
