"""A reward with no noise: the response time that a region's plan is expected to save.

One call's response says little of the plan before it. This averages over every place that a call
could come from, at a few moments ahead. The other regions' units are taken to be at their best
fixed posts, so that the reward depends only on what the region's own agent sees.
"""

from typing import NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints, Records
from erm_core.city.travel import Terrain, travel_s
from erm_core.clock import HOUR_S
from erm_core.compiled import kernel, vector_kernel
from erm_core.planners.coverage.demand_points import pool_cells
from erm_core.planners.coverage.nearest_units import RANKS, TABLE_ROWS, fill_nearest_units
from erm_core.planners.coverage.site_costs import SiteCosts, make_site_costs, site_at
from erm_core.planners.regional import Region
from erm_core.planners.static_best import best_posts
from erm_core.simulation.dynamics import State, position
from erm_core.simulation.planner_interface import Briefing, Snapshot
from erm_core.simulation.records import Run, Status

# The bundled weights were trained with these values, so a change calls for training again.
MOMENTS_AHEAD_S = (300.0, 1200.0)  # By default a plan is scored this long after the decision.
CLEARING_SPREAD_S = 600.0  # A busy unit clears within a window this wide about its expected time.
MIN_CLEARED_CHANCE = 0.02  # Above 0, so that a unit on a long call still gets a suitable place.
# One of the region's units that has cleared is free with chance
# BASE_FREE_CHANCE - BUSY_CHANCE_PER_LOAD x load, where load is the share of time on calls.
BASE_FREE_CHANCE = 0.96
BUSY_CHANCE_PER_LOAD = 0.4
MAX_LOAD = 0.8  # Units keep some chance of being free in an overloaded city.
MIN_GAIN_S = 0.3  # Local search stops at a step that saves less for each of the region's calls.


class RegionScoring(NamedTuple):
    """The tables that score the plans of one region at one decision.

    A plan gives each of the region's units an index into `Region.places`.
    """

    site_costs: SiteCosts
    rates: Floats  # By demand point, divided by the region's own total rate.
    sites: Ints  # By [moment, unit, place]. The other regions' units come last.
    free_chances: Floats  # By [moment, unit].
    nearest_units: Floats  # Working space for `fill_nearest_units`.


class RewardModel:
    """Scores runs in one city, and prepares the scoring of plans for this module's kernels."""

    def __init__(self, briefing: Briefing, moments_s: tuple[float, ...] = MOMENTS_AHEAD_S) -> None:
        self._briefing, self._points = briefing, pool_cells(briefing.city)
        self._moments_s = np.array(moments_s)
        self._site_costs = make_site_costs(briefing, self._points, lambda seconds: seconds)
        self._posts = best_posts(briefing)

    def prepare_scoring(
        self, terrain: Terrain, snapshot: Snapshot, region: Region, members: Ints, rates: Floats
    ) -> RegionScoring:
        """Build the tables that score a region's plans at one decision.

        Args:
            terrain: The stations and travel times.
            snapshot: The moment of the decision.
            region: The region that is being planned.
            members: The indices of its units in the fleet.
            rates: The forecast calls an hour in each cell of the city.
        """
        briefing = self._briefing
        load = min(rates.sum() * briefing.service_s / HOUR_S / briefing.units, MAX_LOAD)
        other_posts = self._posts[briefing.station_regions[self._posts] != region.number]
        sites, free_chances = _locate_units(
            terrain,
            self._site_costs,
            snapshot.units.take(members),
            region.places,
            other_posts,
            float(snapshot.time_s),
            self._moments_s,
            load,
        )
        pooled = self._points.pool(
            rates / max(rates[region.cells].sum(), 1e-3 * rates.sum(), 1e-12)
        )
        nearest_units = np.empty((TABLE_ROWS, len(pooled)), np.float32)
        return RegionScoring(
            site_costs=self._site_costs,
            rates=pooled,
            sites=sites,
            free_chances=free_chances,
            nearest_units=nearest_units,
        )

    def score_calls(self, run: Run, rates: Floats) -> tuple[Floats, Ints]:
        """Return the expected travel time and the number of free units just before each call.

        The time is from the nearest free unit, averaged over every place that the call could have
        come from. `rates` is the calls an hour, by [call, cell].
        """
        legs = run.legs[run.legs["status"] <= Status.MOVING]
        times_s = np.ascontiguousarray(run.calls["time_s"])
        nearest_s, free = _find_nearest_free(self._site_costs, legs, times_s)
        pooled = np.array([self._points.pool(row) for row in rates]).reshape(nearest_s.shape)
        return (nearest_s * pooled).sum(axis=1) / (pooled.sum(axis=1) + 1e-12), free


@kernel
def cost_vs_empty_region_s(scoring: RegionScoring, plan: Ints) -> float:
    """Return a plan's expected travel time less that with no unit in the region.

    It is in seconds for each of the region's calls, and is never above 0. Lower is better.
    """
    absent = scoring.free_chances.copy()
    absent[:, : len(plan)] = 0
    empty = RegionScoring(
        site_costs=scoring.site_costs,
        rates=scoring.rates,
        sites=scoring.sites,
        free_chances=absent,
        nearest_units=scoring.nearest_units,
    )
    return _expected_cost_s(scoring, plan) - _expected_cost_s(empty, plan)


@kernel
def improve_plan(scoring: RegionScoring, start: Ints) -> Ints:
    """Return the plan that local search reaches from `start`.

    A step gives one unit an empty place, or lets two units trade places.
    """
    plan, gaining = start.copy(), True
    while gaining:
        best, best_cost, gaining = plan, _expected_cost_s(scoring, plan) - MIN_GAIN_S, False
        for i in range(len(plan)):
            for place in range(scoring.sites.shape[2]):
                if (plan[i:] == place).any():  # This tries each trade only once.
                    continue
                tried = np.where(plan == place, plan[i], plan)
                tried[i] = place
                cost = _expected_cost_s(scoring, tried)
                if cost < best_cost:
                    best, best_cost, gaining = tried, cost, True
        plan = best
    return plan


@kernel
def score_changes(scoring: RegionScoring, plan: Ints) -> Floats:
    """Return the seconds that one change to `plan` adds to its cost, by [unit, place].

    The unit takes the place. If another unit holds it, the two trade places.
    """
    changes = np.zeros((len(plan), scoring.sites.shape[2]), np.float32)
    holders = np.full(changes.shape[1], -1)
    for i in range(len(plan)):
        holders[plan[i]] = i
    cost, tried = _expected_cost_s(scoring, plan), plan.copy()
    for i in range(len(plan)):
        for place in range(len(holders)):
            other = holders[place]
            if other < 0:
                tried[i] = place
                changes[i, place] = _expected_cost_s(scoring, tried) - cost
            elif other > i:
                tried[i], tried[other] = place, plan[i]
                changes[i, place] = _expected_cost_s(scoring, tried) - cost
                changes[other, plan[i]], tried[other] = changes[i, place], place
        tried[i] = plan[i]
    return changes


@kernel
def _expected_cost_s(scoring: RegionScoring, plan: Ints) -> float:
    total, sites = 0.0, np.empty(scoring.sites.shape[1], np.int64)
    for moment in range(len(scoring.sites)):
        for i in range(len(sites)):
            sites[i] = scoring.sites[moment, i, plan[i] if i < len(plan) else 0]
        fill_nearest_units(
            scoring.site_costs,
            scoring.rates,
            sites,
            scoring.free_chances[moment],
            scoring.nearest_units,
        )
        total += _sum_costs(scoring.nearest_units)
    return total / len(scoring.sites)


@vector_kernel
def _sum_costs(nearest_units: Floats) -> float:
    total = 0.0
    for rank in range(RANKS):
        for point in range(nearest_units.shape[1]):
            total += nearest_units[rank, point] * nearest_units[RANKS + rank, point]
    return total


@kernel
def _find_nearest_free(
    site_costs: SiteCosts, free_legs: Records, times_s: Floats
) -> tuple[Floats, Ints]:
    """Return the least travel time by [time, point], and the free units, just before each time."""
    nearest_s = np.empty((len(times_s), len(site_costs.worst)), np.float32)
    free = np.zeros(len(times_s), np.int64)
    for k in range(len(times_s)):
        for point in range(nearest_s.shape[1]):
            nearest_s[k, point] = site_costs.worst[point]
        for leg in free_legs:
            if leg.start_s < times_s[k] <= leg.end_s:
                share = (times_s[k] - leg.start_s) / (leg.end_s - leg.start_s)
                x, y = leg.x0 + share * (leg.x1 - leg.x0), leg.y0 + share * (leg.y1 - leg.y0)
                at_station = leg.status == Status.AT_STATION.value
                costs = site_costs.cost[leg.station if at_station else site_at(site_costs, x, y)]
                for point in range(len(costs)):
                    nearest_s[k, point] = min(nearest_s[k, point], costs[point])
                free[k] += 1
    return nearest_s, free


@kernel
def _locate_units(
    terrain: Terrain,
    site_costs: SiteCosts,
    units: Records,
    places: Ints,
    other_posts: Ints,
    now_s: float,
    moments_s: Floats,
    load: float,
) -> tuple[Ints, Floats]:
    """Return `RegionScoring.sites` and `RegionScoring.free_chances`."""
    fleet = len(units) + len(other_posts)
    sites = np.empty((len(moments_s), fleet, len(places)), np.int64)
    free_chances = np.full((len(moments_s), fleet), 1 - load)
    for moment in range(len(moments_s)):
        for i in range(len(other_posts)):
            sites[moment, len(units) + i] = other_posts[i]
        for i in range(len(units)):
            unit, free = units[i], units[i].state == State.FREE.value
            x, y = position(unit, now_s) if free else (unit.x1, unit.y1)
            driven_s = moments_s[moment] - (0.0 if free else unit.t1 - now_s)
            cleared = min(max(0.5 + driven_s / CLEARING_SPREAD_S, MIN_CLEARED_CHANCE), 1.0)
            cleared = 1.0 if free else cleared
            free_chances[moment, i] = cleared * (BASE_FREE_CHANCE - BUSY_CHANCE_PER_LOAD * load)
            for place, station in enumerate(places):
                to_x, to_y = terrain.station_x[station], terrain.station_y[station]
                share = max(driven_s, 0.0) / (travel_s(terrain, x, y, to_x, to_y, now_s) + 1e-9)
                on_the_way = site_at(site_costs, x + share * (to_x - x), y + share * (to_y - y))
                sites[moment, i, place] = station if share >= 1 else on_the_way
    return sites, free_chances
