"""`static-best`: the best fixed placement that swap search finds. The baseline for the rest.

The objective is the mean response time with no moves. A queueing model shortlists placements, and
ever longer simulations thin them out. Those use calls sampled from the city's demand model over
whole weeks, with a seed of their own. The search never sees the scenario's calls, spikes or
failures.
"""

import weakref
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints, Records
from erm_core.city.travel import Terrain, make_terrain
from erm_core.clock import HOUR_S, WEEK_HOURS, Clock
from erm_core.compiled import kernel
from erm_core.demand.forecast import Forecast
from erm_core.demand.sampling import RandomStream, draw_durations, sample_arrivals
from erm_core.memo import Memo
from erm_core.planners.call_chains import cpu_s_per_served_call
from erm_core.planners.coverage.staffing import (
    RankedStations,
    best_staffing,
    busy_share,
    rank_stations,
    swap_gains,
)
from erm_core.planners.kept_posts import recall_posts
from erm_core.simulation.dynamics import UNIT, total_response_s
from erm_core.simulation.loop import open_run
from erm_core.simulation.planner_interface import Briefing, Cost, Planner, Snapshot, Wake
from erm_core.threads import map_threads


class SimulationRound(NamedTuple):
    """The best `staffings` so far are simulated until each has served `calls` calls in all."""

    staffings: int
    calls: int


SEARCH_STREAM = RandomStream(0, (0,))  # Replications count from 1, so no run draws from this.
# These two bound the time that the shortlist takes.
TABU_STEPS = 30
SWAPS_PER_STEP = 400
# Calls meet more load than the mean, since most come in busy hours and in clusters.
PEAK_LOAD_FACTOR = 1.25
MODEL_ITERATIONS = 4  # The queueing model updates the stations' workloads this many times.
NEGLIGIBLE_SHARE = 0.002  # It skips a cell's farther stations once so few of its calls are left.
# Close rivals need many calls to tell apart, so the rounds keep ever fewer and simulate longer.
ROUNDS = (
    SimulationRound(staffings=80, calls=15_000),
    SimulationRound(staffings=32, calls=60_000),
    SimulationRound(staffings=10, calls=250_000),
)
# A larger fleet than this gets fewer steps and simulated staffings, in proportion: one swap matters
# less to it, and costs more to judge. Each of its steps makes all the swaps that gain.
LARGE_FLEET = 64
MAX_WEEKS = 520  # A town with few calls gets this many weeks of them, and so fewer than asked.

_posts_found: Memo[Ints] = Memo(256)


class StaticBest(Planner):
    """Starts the units at `best_posts` and never moves them."""

    name = "static-best"
    title = "Best fixed posts"
    description = "Units keep the best fixed stations that a search could find, and never move."

    @classmethod
    def cost(cls, briefing: Briefing, settings: Any) -> Cost:
        return Cost(cls.quiet_s, once_s=search_cost_s(briefing))

    def plan(self, snapshot: Snapshot) -> Ints:
        return best_posts(self.briefing) if Wake.START in snapshot.wake else snapshot.stations


def best_posts(briefing: Briefing) -> Ints:
    """Return the index of each unit's station in the best fixed placement found.

    The search runs once for each city, demand model, set of operations and fleet size.
    """
    key = (weakref.ref(briefing.city), briefing.forecast.model, briefing.operations, briefing.units)
    return _posts_found.fetch(key, lambda: _recall_or_search(briefing)).copy()


def _recall_or_search(briefing: Briefing) -> Ints:
    terrain, calls = sample_search_calls(briefing, ROUNDS[-1].calls)
    inputs: list[Any] = [*terrain, calls, briefing.station_to_cell_s, briefing.city.mean_rates]
    inputs += [briefing.service_s, busy_share(briefing)]
    search = partial(_search_posts, briefing, terrain, calls)
    return recall_posts(inputs, briefing.units, terrain.capacity, search)


def search_cost_s(briefing: Briefing) -> float:
    """Estimate the CPU seconds that `best_posts` takes."""
    served = sum(_scale_down(kept, briefing) * calls for kept, calls in ROUNDS)
    return served * cpu_s_per_served_call(briefing.units) + 2e-8 * briefing.size


def sample_search_calls(briefing: Briefing, count: int) -> tuple[Terrain, Records]:
    """Return the terrain for ordinary weeks, and about `count` calls sampled from those weeks."""
    city, clock = briefing.city, Clock(datetime(2024, 1, 1), "UTC")
    weekly = max(city.mean_rates.sum() * WEEK_HOURS, 1)
    duration_s = min(np.ceil(count / weekly), MAX_WEEKS) * WEEK_HOURS * HOUR_S
    forecast = Forecast(city, briefing.forecast.model, clock, duration_s)
    arrivals = sample_arrivals(forecast, duration_s, SEARCH_STREAM.generator())
    terrain = make_terrain(city, briefing.operations.speed_mph, forecast.slot_hours, 0.0)
    return terrain, draw_durations(arrivals, briefing.operations, SEARCH_STREAM)


def _scale_down(count: int, briefing: Briefing) -> int:
    return max(round(count * min(LARGE_FLEET / briefing.units, 1)), 2)


def _search_posts(briefing: Briefing, terrain: Terrain, calls: Records) -> Ints:
    options = _shortlist_staffings(briefing)
    totals, start = np.zeros(len(options)), 0
    for most, end in ROUNDS:
        kept = _scale_down(most, briefing)
        options, totals = options[:kept], totals[:kept]
        totals = totals + map_threads(
            partial(_simulate_total_response_s, terrain, calls[start:end]), options
        )
        order = np.argsort(totals, kind="stable")
        options, totals, start = options[order], totals[order], end
    return np.repeat(np.arange(options.shape[1]), options[0])


def _shortlist_staffings(briefing: Briefing) -> Ints:
    """Return staffings by [option, station], best first by the queueing model.

    This is a tabu search: it always goes on from the best staffing that it has not yet visited,
    even if that is worse than the last.
    """
    reach, capacity = rank_stations(briefing.station_to_cell_s), briefing.terrain.capacity
    rates, busy = briefing.city.mean_rates + 1e-12, busy_share(briefing)
    task_s = briefing.service_s - float(np.average(reach.cost[:, 0], weights=rates))
    model = partial(_queueing_model_cost, reach, rates * PEAK_LOAD_FACTOR / HOUR_S, task_s, busy)
    staffed = best_staffing(reach, rates, capacity, briefing.units, busy)
    one = np.eye(len(staffed), dtype=np.int64)
    costs, visited = {staffed.tobytes(): model(staffed)}, set()

    def cost(option: Ints) -> float:
        if (key := option.tobytes()) not in costs:
            costs[key] = model(option)
        return costs[key]

    for _ in range(_scale_down(TABU_STEPS, briefing)):
        visited.add(staffed.tobytes())
        gains = swap_gains(reach, rates, staffed, capacity, busy)
        ranked = np.argsort(-gains, axis=None, kind="stable")[: np.isfinite(gains).sum()]
        sources, targets = np.unravel_index(ranked[:SWAPS_PER_STEP], gains.shape)
        swaps = one[targets] - one[sources]
        swap_costs = np.array([cost(staffed + swap) for swap in swaps])
        if briefing.units > LARGE_FLEET:
            for swap in swaps[np.argsort(swap_costs)[: (swap_costs < cost(staffed)).sum()]]:
                option = staffed + swap
                if option.min() >= 0 and (option <= capacity).all():
                    staffed = min(staffed, option, key=cost)
        if not (new := [key for key in costs if key not in visited]):
            break
        staffed = np.frombuffer(min(new, key=costs.__getitem__), np.int64).copy()
    best = sorted(costs, key=costs.__getitem__)[: ROUNDS[0].staffings]
    return np.array([np.frombuffer(key, np.int64) for key in best])


@kernel
def _queueing_model_cost(
    reach: RankedStations, rates: Floats, task_s: float, busy: float, staffed: Ints
) -> float:
    """Return the seconds of travel to calls in each second, with `rates` in calls a second.

    Each station is as busy as the calls that reach it make it, which is a simple form of Jarvis's
    approximation to the hypercube queue. `task_s` is the time that a call holds a unit beyond the
    drive, and `busy` is the first guess at each unit's busy share.
    """
    all_busy = busy ** staffed.astype(np.float64)
    total = 0.0
    for _ in range(MODEL_ITERATIONS):
        offered, total = np.zeros(len(staffed)), 0.0
        for cell in range(len(rates)):
            unserved, cost = rates[cell], 0.0
            for rank in range(len(staffed)):
                station = reach.order[cell, rank]
                if staffed[station]:
                    cost = reach.cost[cell, rank]
                    offered[station] += unserved * (task_s + cost)
                    total += unserved * (1 - all_busy[station]) * cost
                    unserved *= all_busy[station]
                    if unserved < NEGLIGIBLE_SHARE * rates[cell]:
                        break
            total += unserved * cost
        all_busy[:] = 1.0
        for station in range(len(staffed)):
            for k in range(1, staffed[station] + 1):  # Erlang B
                blocked = offered[station] * all_busy[station]
                all_busy[station] = blocked / (k + blocked)
    return total


def _simulate_total_response_s(terrain: Terrain, calls: Records, staffed: Ints) -> float:
    units = np.zeros(staffed.sum(), UNIT)
    open_run(terrain, units, np.repeat(np.arange(len(staffed)), staffed))
    return total_response_s(terrain, units, calls)
