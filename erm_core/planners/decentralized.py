"""`decentralized`: the multi-agent tree search of Pettet et al. (2020), section 3.3.

Each free unit scores the stations with trees of its own (`decentralized_search`), and a central
filter grants the cheapest choices that fit the stations. A unit minimizes the discounted sum of

    response times + distance_weight x miles moved / units in the fleet

In a large fleet, a unit simulates only its own part of the city (`decentralized_neighborhood`).
"""

from itertools import pairwise
from typing import Any, Literal

import numpy as np
from pydantic import Field

from erm_core.arrays import Floats, Ints
from erm_core.demand.sampling import RandomStream, draw_durations
from erm_core.errors import StrictModel
from erm_core.planners.call_chains import (
    BYTES_PER_SAMPLED_CALL,
    CPU_S_PER_SAMPLED_CALL,
    CallChains,
    cpu_s_per_served_call,
    sample_chains,
)
from erm_core.planners.decentralized_neighborhood import (
    NEIGHBORHOOD_UNITS,
    Neighborhoods,
    SearchProblem,
)
from erm_core.planners.decentralized_search import DISCOUNT, TreeSettings
from erm_core.planners.queue import Queue, QueueSettings
from erm_core.simulation.dynamics import UNIT
from erm_core.simulation.planner_interface import Briefing, Cost, Planner, Snapshot, Wake
from erm_core.threads import map_threads

PRESETS = {"quick": (10, 40), "paper": (250, 5)}  # Each is (iterations, chains).
# This is added for each step down a unit's list of nearby stations, so that ties go to the nearer.
TIE_BREAK_COST = 1e-6


class DecentralizedSettings(StrictModel):
    """The defaults are those of the paper's Table 2, except for the size of the search."""

    preset: Literal["quick", "paper"] = Field(
        "quick", description="A quick search, or one with the published settings"
    )
    iterations: int | None = Field(
        None, ge=1, le=10_000, description="Tries in each search, in place of the preset's"
    )
    chains: int | None = Field(
        None, ge=1, le=1000, description="Possible futures to search, in place of the preset's"
    )
    period_min: float = Field(60, ge=1, le=1440, description="Minutes between plans")
    horizon_min: float = Field(120, ge=1, le=1440, description="Minutes to look ahead")
    distance_weight: float = Field(
        10, ge=0, le=1e6, description="Seconds of response worth one mile of moves by every unit"
    )
    others: Literal["static", "queue"] = Field(
        "static", description="What a unit expects of the others: to stay put, or to follow `queue`"
    )
    oracle: bool = Field(
        False, description="Let it see the calls to come, which no real planner can"
    )

    @property
    def search_size(self) -> tuple[int, int]:
        """Iterations and chains: the preset's, unless they are stated."""
        iterations, chains = PRESETS[self.preset]
        return self.iterations or iterations, self.chains or chains


class Decentralized(Planner):
    """Starts as `queue` does. At set times, each free unit searches for its own next station."""

    name = "decentralized"
    title = "Unit-by-unit search"
    description = (
        "Each free unit tries the stations against simulated calls, and the best choices that fit "
        "are granted."
    )
    Settings = DecentralizedSettings

    @classmethod
    def cost(cls, briefing: Briefing, settings: Any) -> Cost:
        (iterations, chains), units = settings.search_size, briefing.units
        steps, tries = settings.horizon_min / settings.period_min, units * iterations * chains
        near = min(units, NEIGHBORHOOD_UNITS)
        handled, share = near**2 if settings.others == "queue" else near, near / units
        return Cost(
            settings.period_min * 60,
            plan_s=tries * 1e-8 * (handled + share * len(briefing.city.stations)),
            plan_bytes=iterations * near * UNIT.itemsize + 40 * chains * steps,
            horizon_s=settings.horizon_min * 60,
            call_s=chains * CPU_S_PER_SAMPLED_CALL + tries * share * cpu_s_per_served_call(near),
            call_bytes=chains * BYTES_PER_SAMPLED_CALL,
        )

    def __init__(self, briefing: Briefing, settings: Any, rng: np.random.Generator) -> None:
        super().__init__(briefing, settings, rng)
        self.quiet_s = settings.period_min * 60
        self.sees_future = settings.oracle
        self.iterations, self.chains = settings.search_size
        self._queue = Queue(briefing, QueueSettings(), rng)
        self._neighborhoods = Neighborhoods(briefing)

    def plan(self, snapshot: Snapshot) -> Ints:
        if Wake.START in snapshot.wake:
            return self._queue.plan(snapshot)
        stations, free = snapshot.stations, snapshot.free
        if free.any():
            costs = self.search(snapshot, self._future_calls(snapshot))
            tried = np.isfinite(costs)
            costs = np.where(tried, costs, costs[tried].max() + 1)
            costs += TIE_BREAK_COST * self._neighborhoods.nearness[stations[free]]
            stations[free] = filter_actions(costs, stations[free], self.briefing.terrain.capacity)
        return stations

    def search(self, snapshot: Snapshot, chains: CallChains) -> Floats:
        """Return the cost in seconds by [free unit, station], with infinity for those not tried."""
        settings, now, (calls, starts) = self.settings, snapshot.time_s, chains
        queued = settings.others == "queue"
        tree_settings = TreeSettings(
            steps_s=now + 60.0 * np.arange(0, settings.horizon_min, settings.period_min),
            mile_cost=settings.distance_weight / self.briefing.units,
            nearby=self._neighborhoods.nearby,
            ranking=self._queue.ranking(snapshot) if queued else np.empty(0, np.int64),
        )
        discounts = DISCOUNT ** (calls["time_s"] - now)
        first_calls = np.array(
            [
                [*(start + np.searchsorted(calls["time_s"][start:end], tree_settings.steps_s)), end]
                for start, end in pairwise(starts)
            ]
        )
        terrain, units = self.briefing.terrain, snapshot.units

        def score(unit: int) -> Floats:
            whole = SearchProblem(
                terrain, tree_settings, units, unit, calls, discounts, first_calls
            )
            return self._neighborhoods.score_stations(whole, self.iterations)

        return np.array(map_threads(score, np.flatnonzero(snapshot.free).tolist()))

    def _future_calls(self, snapshot: Snapshot) -> CallChains:
        horizon_s = self.settings.horizon_min * 60.0
        if not self.sees_future:
            return sample_chains(self.briefing, snapshot, horizon_s, self.chains, self.rng)
        # An oracle knows when and where calls will come. How long they take is still drawn.
        span_s = [snapshot.time_s, snapshot.time_s + horizon_s]
        first, end = np.searchsorted(snapshot.calls["time_s"], span_s, "right")
        arrivals = np.tile(snapshot.calls[first:end], self.chains)
        stream = RandomStream(int(self.rng.integers(2**63)))
        calls = draw_durations(arrivals, self.briefing.operations, stream)
        return CallChains(calls, np.arange(self.chains + 1) * (end - first))


def filter_actions(costs: Floats, current: Ints, capacity: Ints) -> Ints:
    """Grant the cheapest action that fits until every unit has a station (algorithm 5).

    A unit holds its place until its turn, so it can always stay, and leaving opens the place.

    Args:
        costs: The cost of each action, by [unit, station].
        current: Each unit's present station.
        capacity: How many units each station holds.
    """
    stations, undecided = current.copy(), np.arange(len(current))
    vacancies = capacity - np.bincount(current, minlength=len(capacity))
    while len(undecided):
        own = current[undecided, None] == np.arange(len(capacity))
        valid = np.where(vacancies + own > 0, costs[undecided], np.inf)
        row, station = np.unravel_index(valid.argmin(), valid.shape)
        unit, undecided = undecided[row], np.delete(undecided, row)
        vacancies[current[unit]] += 1
        vacancies[station] -= 1
        stations[unit] = station
    return stations
