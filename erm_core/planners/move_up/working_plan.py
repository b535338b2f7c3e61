"""The plan that `move-up`'s search is improving, and the gain from changing one unit's station.

At each moment ahead, a unit is wherever its drive toward its planned station has brought it.
"""

from typing import NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints, Records, aligned_zeros, as_index
from erm_core.compiled import inline_kernel, lean_kernel
from erm_core.planners.coverage.nearest_units import (
    TABLE_ROWS,
    fill_nearest_units,
    fill_savings,
    shared_saving,
)
from erm_core.planners.coverage.site_costs import SiteCosts
from erm_core.planners.move_up.areas import Area
from erm_core.planners.move_up.drives import Drives
from erm_core.planners.move_up.move_price import MovePrices, change_price_s
from erm_core.planners.move_up.objective import Lookahead
from erm_core.simulation.dynamics import State

NO_AREA = -1
NO_MOMENT = as_index(-1)


class WorkingPlan(NamedTuple):
    """A plan, and the tables that score it. They are allocated once and then changed in place.

    Tables by point hold only the points of the area that is being searched.
    """

    stations: Ints  # By unit: the plan itself.
    vacancies: Ints  # By station: its capacity less the free units that the plan sends there.
    drives: Drives  # Each unit's drive to each station. The search does not change it.
    rates: Floats  # By point: the expected calls an hour, times their weight.
    site_costs: SiteCosts  # Its rows are filled as they are needed; see `load_costs`.
    filled_for: Ints  # By site: the center of the area whose points its row of costs holds.
    sites: Ints  # By [moment, unit]: the site where the unit is.
    free_chances: Floats  # By [moment, unit]: the chance that the unit is free.
    nearest_units: Floats  # By [moment, row, point]; see `update_nearest_units`.
    own_savings: Floats  # By [moment, point], for one unit; see `select_unit`.
    own_total_saving: Floats  # By moment: `own_savings` summed over the points.
    new_savings: Floats  # By point: working space for `reassignment_gain_s`.


class Scoring(NamedTuple):
    """What stays the same throughout one search."""

    city_costs: Floats  # `SiteCosts.cost` for all the city's points.
    area: Area
    lookahead: Lookahead
    prices: MovePrices


def blank_plan(drives: Drives, site_costs: SiteCosts, points: int) -> WorkingPlan:
    """Return the tables for one run, in which each search scores this many demand `points`."""
    (fleet, stations, moments), sites = drives.sites.shape, len(site_costs.cost)
    return WorkingPlan(
        stations=np.zeros(fleet, np.int64),
        vacancies=np.zeros(stations, np.int64),
        drives=drives,
        rates=aligned_zeros(points),
        site_costs=site_costs._replace(
            cost=aligned_zeros(sites, points), worst=aligned_zeros(points)
        ),
        filled_for=np.full(sites, NO_AREA),
        sites=np.zeros((moments, fleet), np.int64),
        free_chances=np.zeros((moments, fleet)),
        nearest_units=aligned_zeros(moments, TABLE_ROWS, points),
        own_savings=aligned_zeros(moments, points),
        own_total_saving=np.zeros(moments),
        new_savings=aligned_zeros(points),
    )


@lean_kernel
def start_plan(
    capacity: Ints,
    worst_costs: Floats,
    points: Ints,
    lookahead: Lookahead,
    units: Records,
    off_duty_s: Floats,
    now_s: float,
    plan: WorkingPlan,
) -> None:
    """Fill in the tables for the plan's present stations, for a search of these demand `points`.

    `worst_costs` is the city's `SiteCosts.worst`. A unit covers nothing from its `off_duty_s` on.
    """
    for point in range(len(points)):
        plan.site_costs.worst[point] = worst_costs[points[point]]
    for station in range(len(capacity)):
        plan.vacancies[station] = capacity[station]
    for unit in range(len(units)):
        station, free = plan.stations[unit], units[unit].state == State.FREE.value
        plan.vacancies[station] -= free
        for moment in range(len(lookahead.ahead_s)):
            ahead_s, chance = lookahead.ahead_s[moment], 0.0
            if plan.drives.is_counted[unit] and ahead_s < off_duty_s[unit] - now_s:
                overdue_s = ahead_s - plan.drives.origins[unit].start_in_s
                cleared = min(max(0.5 + overdue_s / lookahead.clearing_spread_s, 0.0), 1.0)
                chance = (1 - lookahead.busy_chance[moment]) * (1.0 if free else cleared)
            plan.free_chances[moment, unit] = chance
            plan.sites[moment, unit] = plan.drives.sites[unit, station, moment]


@inline_kernel
def load_costs(scoring: Scoring, plan: WorkingPlan, site: int) -> None:
    """Make the site's row of `plan.site_costs` hold the costs at the area's points."""
    if plan.filled_for[site] != scoring.area.center:
        plan.filled_for[site] = scoring.area.center
        _gather(scoring.city_costs[site], scoring.area.points, plan.site_costs.cost[site])


@lean_kernel
def _gather(values: Floats, positions: Ints, gathered: Floats) -> None:
    for k in range(len(positions)):
        gathered[k] = values[np.uint64(positions[k])]


@inline_kernel
def assign_station(units: Records, plan: WorkingPlan, unit: int, station: int) -> None:
    """Change one unit's station in the plan. Call `update_nearest_units` before scoring again."""
    if units[unit].state == State.FREE.value:
        plan.vacancies[plan.stations[unit]] += 1
        plan.vacancies[station] -= 1
    plan.stations[unit] = station
    for moment in range(len(plan.sites)):
        plan.sites[moment, unit] = plan.drives.sites[unit, station, moment]


@lean_kernel
def update_nearest_units(scoring: Scoring, plan: WorkingPlan) -> None:
    """Work out, for each moment, which units would serve each demand point under the plan."""
    for moment in range(len(plan.nearest_units)):
        sites, free_chances = plan.sites[moment], plan.free_chances[moment]
        for unit in range(len(sites)):
            if free_chances[unit] > 0:
                load_costs(scoring, plan, sites[unit])
        table = plan.nearest_units[moment]
        fill_nearest_units(plan.site_costs, plan.rates, sites, free_chances, table)


@inline_kernel
def select_unit(plan: WorkingPlan, unit: int, filled_moment: int) -> None:
    """Store the savings of the sites where `unit` is, ready for `reassignment_gain_s`.

    `filled_moment` is one for which `fill_own_savings` has just done so, or `NO_MOMENT`.
    """
    for moment in range(len(plan.nearest_units)):
        if moment != filled_moment and plan.free_chances[moment, unit] > 0:
            fill_own_savings(plan, unit, moment)


@inline_kernel
def fill_own_savings(plan: WorkingPlan, unit: int, moment: int) -> None:
    """Store the savings of the site where `unit` is at one moment."""
    costs = plan.site_costs.cost[plan.sites[moment, unit]]
    plan.own_total_saving[moment] = fill_savings(
        plan.nearest_units[moment], costs, plan.own_savings[moment]
    )


@inline_kernel
def reassignment_gain_s(scoring: Scoring, plan: WorkingPlan, unit: int, station: int) -> float:
    """Return by how much the objective falls if `unit` heads for `station`, prices included.

    `unit` must be the one last given to `select_unit`. The formula for each moment is derived in
    `coverage.nearest_units`.
    """
    prices, lookahead = scoring.prices, scoring.lookahead
    miles_saved = plan.drives.miles[unit, plan.stations[unit]] - plan.drives.miles[unit, station]
    gain_s = prices.mile_price_s * miles_saved
    for moment in range(len(plan.nearest_units)):
        chance = plan.free_chances[moment, unit]
        site = as_index(plan.drives.sites[unit, station, moment])
        if chance > 0 and site != plan.sites[moment, unit]:
            odds = chance / (1 - chance)
            load_costs(scoring, plan, site)
            added = fill_savings(
                plan.nearest_units[moment], plan.site_costs.cost[site], plan.new_savings
            )
            added += odds * shared_saving(plan.new_savings, plan.own_savings[moment])
            lost = odds * plan.own_total_saving[moment]
            gain_s += lookahead.weight_hours[moment] * (chance * added - lost)
    return gain_s - change_price_s(prices, unit, plan.stations[unit], station)
