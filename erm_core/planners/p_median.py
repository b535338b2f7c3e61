"""`p-median`: the baseline of Sivagnanam et al. (2024), appendix D.1.

Each cell is served by its region's nearest staffed station. The objective is

    sum over stations of  demand-weighted travel x (share of calls for each of its units) ** alpha

where alpha is the setting `balance`.
"""

import math
from itertools import combinations
from typing import Any

import numpy as np
from pydantic import Field

from erm_core.arrays import Floats, Ints
from erm_core.compiled import kernel
from erm_core.errors import StrictModel
from erm_core.memo import Memo
from erm_core.planners.coverage.staffing import RankedStations, rank_stations
from erm_core.planners.regional import Region
from erm_core.planners.regional_rule import RegionalRule
from erm_core.simulation.planner_interface import Briefing, Cost

# A region with up to this many staffings has them all tried. More would slow each decision.
MAX_ENUMERATED = 2000


class PMedianSettings(StrictModel):
    balance: float = Field(
        1, ge=0, le=10, description="How much to even out the units' calls: 0 ignores workload"
    )


class PMedian(RegionalRule):
    """In each region, staffs the stations that minimize `balanced_cost` for the hour's forecast."""

    name = "p-median"
    title = "Shortest drives"
    description = (
        "Staffs the stations of each region that are closest to this hour's calls, while evening "
        "out the units' workload."
    )
    Settings = PMedianSettings

    @classmethod
    def cost(cls, briefing: Briefing, settings: Any) -> Cost:
        return Cost(cls.quiet_s, plan_s=1e-8 * briefing.size / (briefing.regions.max() + 1) ** 2)

    def __init__(self, briefing: Briefing, settings: Any, rng: np.random.Generator) -> None:
        super().__init__(briefing, settings, rng)
        self._reach = {
            region.number: rank_stations(
                briefing.station_to_cell_s[region.stations][:, region.cells]
            )
            for region in self.regions
            if len(region.stations)
        }
        self._solved: Memo[Ints] = Memo(4 * len(self.regions))

    def choose_places(self, region: Region, count: int, rates: Floats) -> Ints:
        if count in (0, len(region.places)):
            return region.places[:count]
        demand = rates[region.cells] + 1e-12  # With no calls at all, cells count equally.
        capacity = self.briefing.terrain.capacity[region.stations]
        reach, alpha = self._reach[region.number], float(self.settings.balance)
        staffed = self._solved.fetch(
            (region.number, count, demand.tobytes()),
            lambda: best_medians(reach, demand / demand.sum(), capacity, count, alpha),
        )
        return np.repeat(region.stations, staffed)


def best_medians(
    reach: RankedStations, shares: Floats, capacity: Ints, units: int, alpha: float
) -> Ints:
    """Return the count of units at each station: the optimum if the region is small enough.

    `shares` are each cell's share of the region's calls, and add up to 1.
    """
    places = np.repeat(np.arange(len(capacity)), capacity)
    if math.comb(len(places), units) > MAX_ENUMERATED:
        return add_and_swap(reach, shares, capacity, units, alpha)
    chosen = np.array(list(combinations(places.tolist(), units)))
    options = np.zeros((len(chosen), len(capacity)), np.int64)
    np.add.at(options, (np.arange(len(chosen))[:, None], chosen), 1)
    costs = [balanced_cost(reach, shares, option, alpha) for option in options]
    return options[np.argmin(costs)]


@kernel
def balanced_cost(reach: RankedStations, shares: Floats, staffed: Ints, alpha: float) -> float:
    """Return the objective. With an `alpha` of 0 it is the mean travel time, in seconds."""
    covered, travel = np.zeros(len(staffed)), np.zeros(len(staffed))
    for cell in range(len(shares)):
        rank = 0
        while not staffed[reach.order[cell, rank]]:
            rank += 1
        covered[reach.order[cell, rank]] += shares[cell]
        travel[reach.order[cell, rank]] += shares[cell] * reach.cost[cell, rank]
    total = 0.0
    for station in range(len(staffed)):
        if staffed[station]:
            total += travel[station] * (covered[station] / staffed[station]) ** alpha
    return total


@kernel
def add_and_swap(
    reach: RankedStations, shares: Floats, capacity: Ints, units: int, alpha: float
) -> Ints:
    """Add each unit where it helps most, then move units one at a time while that helps."""
    staffed, cost = np.zeros(len(capacity), np.int64), np.inf
    for _ in range(units):
        station, cost = _best_addition(reach, shares, capacity, staffed, alpha)
        staffed[station] += 1
    improved = True
    while improved:
        improved = False
        for source in range(len(staffed)):
            if staffed[source]:
                staffed[source] -= 1
                target, new_cost = _best_addition(reach, shares, capacity, staffed, alpha)
                if new_cost < cost * (1 - 1e-12):
                    cost, improved = new_cost, True
                    staffed[target] += 1
                else:
                    staffed[source] += 1
    return staffed


@kernel
def _best_addition(
    reach: RankedStations, shares: Floats, capacity: Ints, staffed: Ints, alpha: float
) -> tuple[int, float]:
    best, best_cost = -1, np.inf
    for station in range(len(staffed)):
        if staffed[station] < capacity[station]:
            staffed[station] += 1
            cost = balanced_cost(reach, shares, staffed, alpha)
            staffed[station] -= 1
            if cost < best_cost:
                best, best_cost = station, cost
    return best, best_cost
