"""`queue`: the multi-server queue heuristic of Pettet et al. (2020), section 3.2.

A cell's calls are split among the staffed stations within the radius of influence, in inverse
proportion to travel time (equations 2a and 2b). Each part meets an M/M/c wait and a drive
(equation 3). Unlike the paper, parts are weighted by their rate, and a cell with no staffed station
in its radius goes to the nearest. The score to minimize is thus

    sum over cells and their stations of  rate of the part x (wait + drive)
"""

from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from erm_core.arrays import Bools, Floats, Ints
from erm_core.city.travel import travel_table
from erm_core.clock import HOUR_S, WEEK_HOURS
from erm_core.compiled import inline_kernel, kernel
from erm_core.errors import StrictModel
from erm_core.memo import Memo
from erm_core.planners.allocation import queue_wait
from erm_core.planners.matching import match_units
from erm_core.planners.street_drives import find_ready_s
from erm_core.simulation.planner_interface import Briefing, Cost, Planner, Snapshot, Wake

# A queue is scored as no busier than this, so that overload has a finite cost.
MAX_UTILIZATION = 0.99


class QueueSettings(StrictModel):
    """The defaults are those of the paper's Table 2."""

    radius_miles: float = Field(
        3, ge=0, le=1000, description="Stations this close to a place share its calls"
    )
    period_min: float = Field(30, ge=1, le=1440, description="Minutes between plans")
    rates: Literal["average", "forecast"] = Field(
        "average", description="Plan for the week's average calls, or for this hour's forecast"
    )


class Queue(Planner):
    """Ranks the places by the queue score, and at set times fills the top of the ranking."""

    name = "queue"
    title = "Ranked stations"
    description = (
        "Ranks the stations by expected waits and drives, and at set times sends the free units "
        "to the top of the list."
    )
    Settings = QueueSettings

    @classmethod
    def cost(cls, briefing: Briefing, settings: Any) -> Cost:
        grid = briefing.city.grid
        near = min(np.pi * (settings.radius_miles / grid.cell_miles) ** 2 / len(grid), 1)
        rank_s = briefing.size * 4e-9 * near**2 * len(briefing.city.stations)
        again_s = (rank_s + 2e-9 * briefing.size) * (settings.rates == "forecast")
        return Cost(settings.period_min * 60, run_s=rank_s, plan_s=again_s)

    def __init__(self, briefing: Briefing, settings: Any, rng: np.random.Generator) -> None:
        super().__init__(briefing, settings, rng)
        self.quiet_s = settings.period_min * 60
        self._influence = make_influence(briefing, settings.radius_miles)
        self._rankings: Memo[Ints] = Memo(WEEK_HOURS)

    def plan(self, snapshot: Snapshot) -> Ints:
        ranking = self.ranking(snapshot)
        if Wake.START in snapshot.wake:
            return ranking.copy()
        stations, free = snapshot.stations, snapshot.free
        ready_s = find_ready_s(self.briefing, snapshot)[free]
        stations[free] = match_units(ready_s, stations[free], ranking[: free.sum()])
        return stations

    def ranking(self, snapshot: Snapshot) -> Ints:
        """Return as many places as the fleet has units, best first. k free units take the first
        k.
        """
        briefing = self.briefing
        rates, slowdown = briefing.city.mean_rates, 1.0
        if self.settings.rates == "forecast":
            rates = briefing.forecast.rates(snapshot.time_s, snapshot.calls)
            slowdown = briefing.slowdown(snapshot.time_s)
        influence, capacity = self._influence, briefing.terrain.capacity

        def rank() -> Ints:
            now = influence._replace(travel_s=influence.travel_s * slowdown)
            per_s = (rates + 1e-12) / HOUR_S  # With no calls at all, cells count equally.
            return rank_places(now, per_s, briefing.service_s, capacity, briefing.units)

        return self._rankings.fetch((rates.tobytes(), slowdown), rank)


class Influence(NamedTuple):
    """Which stations lie within each cell's radius of influence, and how far away they are."""

    travel_s: Floats  # By [station, cell].
    within: Bools  # By [station, cell]: whether the station is in the cell's radius.
    starts: Ints  # The stations in cell g's radius are `stations[starts[g] : starts[g + 1]]`.
    stations: Ints


def make_influence(briefing: Briefing, radius_miles: float) -> Influence:
    """Find each cell's stations. With roads, the radius is the time that those miles usually
    take.
    """
    grid, terrain = briefing.city.grid, briefing.terrain
    drives_s = travel_table(terrain, terrain.station_x, terrain.station_y, grid.x, grid.y)
    within = drives_s <= radius_miles * terrain.seconds_per_mile
    starts = np.concatenate([[0], np.cumsum(within.sum(axis=0))])
    return Influence(
        travel_s=briefing.station_to_cell_s,
        within=within,
        starts=starts,
        stations=np.nonzero(within.T)[1].copy(),
    )


@kernel
def rank_places(
    influence: Influence, rates: Floats, service_s: float, capacity: Ints, units: int
) -> Ints:
    """Return the station of each unit in turn, where it lowers the score most (algorithm 1).

    `rates` are calls a second, by cell. To save time, a station's trial scores again only the cells
    that would send it calls, and is repeated only once one of them has a new unit in reach.
    """
    ranking, staffed = np.empty(units, np.int64), np.zeros(len(capacity), np.int64)
    nearest, nearest_s = np.full(len(rates), -1), np.full(len(rates), np.inf)
    scores, changes = np.zeros(len(rates)), np.empty(len(capacity))
    is_stale = np.ones(len(capacity), np.bool_)
    for k in range(units):
        for station in range(len(capacity)):
            if not is_stale[station]:
                continue
            if staffed[station] == capacity[station]:
                changes[station] = np.inf
                continue
            staffed[station] += 1
            change = 0.0
            for cell in range(len(rates)):
                closest = influence.travel_s[station, cell] <= nearest_s[cell]
                if closest or influence.within[station, cell]:
                    first = station if closest else nearest[cell]
                    score = _cell_score(influence, staffed, cell, first, rates[cell], service_s)
                    change += score - scores[cell]
            changes[station] = change
            staffed[station] -= 1
        ranking[k] = best = changes.argmin()
        staffed[best] += 1
        is_stale[:] = False
        is_stale[best] = True
        for cell in range(len(rates)):
            closest = influence.travel_s[best, cell] <= nearest_s[cell]
            if not closest and not influence.within[best, cell]:
                continue
            for station in range(len(capacity)):
                closer = influence.travel_s[station, cell] <= nearest_s[cell]
                is_stale[station] |= closer or influence.within[station, cell]
            if closest:
                nearest[cell], nearest_s[cell] = best, influence.travel_s[best, cell]
            first = nearest[cell]
            scores[cell] = _cell_score(influence, staffed, cell, first, rates[cell], service_s)
    return ranking


@inline_kernel
def _cell_score(
    influence: Influence, staffed: Ints, cell: int, nearest: int, rate: float, service_s: float
) -> float:
    """One cell's terms of equation 3, less the service time, which no staffing changes."""
    inverse_time_sum = 0.0
    for k in range(influence.starts[cell], influence.starts[cell + 1]):
        if staffed[influence.stations[k]]:
            inverse_time_sum += 1 / influence.travel_s[influence.stations[k], cell]
    if inverse_time_sum == 0:
        wait_s = _wait_s(staffed[nearest], rate, service_s)
        return rate * (wait_s + influence.travel_s[nearest, cell])
    score = 0.0
    for k in range(influence.starts[cell], influence.starts[cell + 1]):
        units = staffed[influence.stations[k]]
        if units:
            drive_s = influence.travel_s[influence.stations[k], cell]
            part_rate = rate / (drive_s * inverse_time_sum)
            score += part_rate * (_wait_s(units, part_rate, service_s) + drive_s)
    return score


@inline_kernel
def _wait_s(units: int, rate: float, service_s: float) -> float:
    return queue_wait(units, min(rate, MAX_UTILIZATION * units / service_s), service_s)
