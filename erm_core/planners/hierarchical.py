"""`hierarchical` and `mcts`: the planners of Pettet et al. (2021).

The paper is "Hierarchical Planning for Resource Allocation in Emergency Response Systems". Its high
level (`allocation`) shares the units among regions. Its low level (`hierarchical_search`) staffs
each region's stations to minimize the mean, over sampled chains of calls, of

    sum over calls of  discount ** (seconds until the call) x response time
"""

import math
from itertools import compress
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from erm_core.arrays import Bools, Floats, Ints
from erm_core.clock import HOUR_S
from erm_core.errors import StrictModel
from erm_core.planners.call_chains import (
    BYTES_PER_SAMPLED_CALL,
    CPU_S_PER_SAMPLED_CALL,
    CallChains,
    cpu_s_per_served_call,
    keep_calls,
    sample_chains,
)
from erm_core.planners.hierarchical_actions import list_exchanges
from erm_core.planners.hierarchical_search import (
    RegionProblem,
    count_root_actions,
    score_actions,
    stations_after_action,
)
from erm_core.planners.regional import Region, RegionalPlanner, busiest_places
from erm_core.simulation.dynamics import UNIT
from erm_core.simulation.planner_interface import Briefing, Cost, Snapshot, Wake
from erm_core.threads import map_threads

PRESETS = {"quick": (24, 64), "paper": (1000, 50)}  # Each is (iterations, chains).
MAX_ACTIONS = 4096  # A large region has too many sets of stations to list.
# Up to this many regions, which is the paper's most, all are searched at every decision.
FEW_REGIONS = 7
ITERATIONS_PER_JOB = 25_000  # A thread takes about this much work at once, to keep overhead small.


class SearchSettings(StrictModel):
    """The size and constants of the tree search of `hierarchical` and `mcts`."""

    preset: Literal["quick", "paper"] = Field(
        "quick", description="How hard to search: for the dashboard, or as in the paper"
    )
    iterations: int | None = Field(
        None, ge=1, le=20_000, description="For each sampled future; empty for the preset's"
    )
    chains: int | None = Field(
        None, ge=1, le=2_000, description="Sampled futures; empty for the preset's"
    )
    horizon_min: float = Field(90, ge=1, le=360, description="How far ahead to look, in minutes")
    exploration: float = Field(1.44, ge=0, le=100, description="Weight on little-tried actions")
    discount: float = Field(
        0.99995, ge=0.99, le=1, description="What a call one second later counts for"
    )

    @property
    def search_size(self) -> tuple[int, int]:
        """Iterations and chains: the preset's, unless they are stated."""
        iterations, chains = PRESETS[self.preset]
        return self.iterations or iterations, self.chains or chains


class _RegionSearch(NamedTuple):
    """One region's search within a decision, and the table that receives its result."""

    members: Ints
    problem: RegionProblem
    chains: CallChains
    costs: Floats  # By [chain, root action].


class Hierarchical(RegionalPlanner):
    """Shares the units among regions as queues, and searches each region's stations with UCT."""

    name = "hierarchical"
    title = "Regional search"
    description = (
        "Shares the units among regions as demand shifts or units fail, and tries out each "
        "region's stations on many possible next hours."
    )
    Settings = SearchSettings
    wakes = Wake.DISPATCH | Wake.FAILURE | Wake.FORECAST

    @classmethod
    def cost(cls, briefing: Briefing, settings: Any) -> Cost:
        """Estimate the hardest plan, which searches every region."""
        iterations, chains = settings.search_size
        places = np.bincount(briefing.station_regions, briefing.city.capacity)
        members = briefing.units * places.max() / places.sum()  # of the largest region
        return Cost(
            cls.quiet_s,
            plan_s=iterations * chains * (1.5e-7 * len(places) + 2e-9 * places.sum()),
            plan_bytes=iterations * (members * UNIT.itemsize + 8 * places.max()),
            horizon_s=settings.horizon_min * 60,
            call_s=chains * (CPU_S_PER_SAMPLED_CALL + iterations * cpu_s_per_served_call(members)),
            call_bytes=chains * BYTES_PER_SAMPLED_CALL,
        )

    def __init__(self, briefing: Briefing, settings: Any, rng: np.random.Generator) -> None:
        super().__init__(briefing, settings, rng)
        self.iterations, self.chains = settings.search_size
        self._due_s = 0.0
        self._searched_s = np.full(len(self.regions), -np.inf)  # By region: when it last was.
        self._free_counts = np.zeros(len(self.regions), np.int64)  # By region, at the last plan.

    def plan(self, snapshot: Snapshot) -> Ints:
        if snapshot.wake == Wake.FORECAST and self._is_balanced(snapshot):
            self.quiet_s = max(self._due_s - snapshot.time_s, 1e-6)
            return snapshot.stations
        self.quiet_s, self._due_s = HOUR_S, snapshot.time_s + HOUR_S
        return super().plan(snapshot)

    def choose_places(self, region: Region, count: int, rates: Floats) -> Ints:
        """Choose the stations for the start of a run, as `static` does."""
        return busiest_places(region, count, rates[self.briefing.city.station_cells])

    def plan_regions(
        self, snapshot: Snapshot, ready_s: Floats, stations: Ints, rates: Floats
    ) -> Ints:
        """Search each region that is due and has a choice, and take its action of least cost."""
        briefing, horizon_s = self.briefing, self.settings.horizon_min * 60
        due = self._take_due_regions(snapshot, stations)
        if not due.any():
            return stations
        cells = np.flatnonzero(due[briefing.regions])
        futures = sample_chains(briefing, snapshot, horizon_s, self.chains, self.rng, cells)
        call_regions = briefing.regions[futures.calls["cell"]]
        searches = []
        for region in compress(self.regions, due):
            members = self.rng.permutation(self.members(snapshot, stations, region))
            if 0 < len(members) < len(region.places):
                problem = self._make_problem(snapshot, region, members, stations[members])
                chains = keep_calls(futures, np.flatnonzero(call_regions == region.number))
                costs = np.zeros((self.chains, count_root_actions(problem)))
                searches.append(_RegionSearch(members, problem, chains, costs))
        self._run_searches(searches)
        for search in searches:
            # Of equal actions the first is taken, which is the one that changes least.
            best = int(search.costs.mean(axis=0).round(6).argmin())
            stations[search.members] = stations_after_action(briefing.terrain, search.problem, best)
        return stations

    def _take_due_regions(self, snapshot: Snapshot, stations: Ints) -> Bools:
        """Return which regions to search now, and note them as searched.

        After a dispatch in a city of many regions, those are the regions that have gained or lost
        a unit, free or not, and those that have waited an hour. A decision then costs about the
        same in a city of any size.
        """
        station_regions = self.briefing.station_regions
        before, after = station_regions[snapshot.stations], station_regions[stations]
        free_counts = np.bincount(after[snapshot.free], minlength=len(self.regions))
        due = (free_counts != self._free_counts) | (self._searched_s <= snapshot.time_s - HOUR_S)
        due[before[before != after]] = due[after[before != after]] = True
        due |= snapshot.wake != Wake.DISPATCH or len(due) <= FEW_REGIONS
        self._searched_s[due], self._free_counts = snapshot.time_s, free_counts
        return due

    def _run_searches(self, searches: list[_RegionSearch]) -> None:
        """Fill in each search's costs, sharing its chains among threads."""

        def run_job(job: tuple[_RegionSearch, int, int]) -> None:
            search, first, step = job
            terrain = self.briefing.terrain
            score_actions(terrain, search.problem, search.chains, first, step, search.costs)

        # The longest searches come first and the last two are cut finer, so that the threads end
        # together.
        usual_parts = math.ceil(self.iterations * self.chains / ITERATIONS_PER_JOB)
        jobs = []
        for rank, search in enumerate(sorted(searches, key=lambda each: -len(each.chains.calls))):
            finer = usual_parts > 1 and rank >= len(searches) - 2
            parts = min(3 * usual_parts if finer else usual_parts, self.chains)
            jobs += [(search, first, parts) for first in range(parts)]
        map_threads(run_job, jobs)

    def _make_problem(
        self, snapshot: Snapshot, region: Region, members: Ints, held: Ints
    ) -> RegionProblem:
        empty = region.places.tolist()
        for station in held.tolist():
            empty.remove(station)
        return RegionProblem(
            units=snapshot.units.take(members),
            lineup=np.concatenate([held, self.rng.permutation(empty)]),
            exchanges=list_exchanges(len(held), len(empty), min(self.iterations, MAX_ACTIONS)),
            now=float(snapshot.time_s),
            iterations=self.iterations,
            exploration=float(self.settings.exploration),
            discount=float(self.settings.discount),
            quiet_s=float(HOUR_S),
        )

    def _is_balanced(self, snapshot: Snapshot) -> bool:
        """Tell whether each region already has the units that the high level would give it."""
        rates = self.briefing.forecast.rates(snapshot.time_s, snapshot.calls)
        regions = self.briefing.station_regions[snapshot.stations[snapshot.in_service]]
        have = np.bincount(regions, minlength=len(self.regions))
        return bool((have == self.share_units(snapshot, rates)).all())


class Mcts(Hierarchical):
    """The low level of `hierarchical` alone: each region keeps the units that it started with."""

    name = "mcts"
    title = "Search in fixed regions"
    description = (
        "Each region keeps its own units, and tries out its stations on many possible next hours."
    )
    wakes = Wake.DISPATCH | Wake.FAILURE

    _home_regions: Ints | None = None  # By unit.

    def share_units(self, snapshot: Snapshot, rates: Floats) -> Ints:
        if Wake.START in snapshot.wake:
            return super().share_units(snapshot, self.briefing.city.mean_rates)
        if self._home_regions is None:
            self._home_regions = self.briefing.station_regions[snapshot.stations]
        counts = np.bincount(self._home_regions[snapshot.in_service], minlength=len(self.regions))
        # A state from outside may give a region more units than it holds.
        return counts if (counts <= self.places).all() else super().share_units(snapshot, rates)

    def plan(self, snapshot: Snapshot) -> Ints:
        stations = super().plan(snapshot)
        if self._home_regions is None:
            self._home_regions = self.briefing.station_regions[stations]
        serving = snapshot.in_service
        self._home_regions[serving] = self.briefing.station_regions[stations[serving]]
        return stations
