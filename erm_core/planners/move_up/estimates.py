"""The rough estimates by which `move-up`'s search picks the steps that it scores in full."""

from typing import NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints, Records, aligned_zeros
from erm_core.compiled import inline_kernel
from erm_core.planners.coverage.nearest_units import fill_savings, shared_saving
from erm_core.planners.move_up.move_price import NOT_ALLOWED, change_price_s
from erm_core.planners.move_up.objective import SCORED_SPAN_S
from erm_core.planners.move_up.working_plan import (
    Scoring,
    WorkingPlan,
    fill_own_savings,
    load_costs,
)

# The tuned values here were chosen by trial on the weeks before the benchmark periods.

CHAINS_PER_STEP = 3  # This many of the most promising first moves are tried with a backfill.
# A distant station helps only once the unit gets there. In the rough estimate that picks the
# promising stations, a drive this long halves a station's saving.
HALVING_DRIVE_S = 900.0
# A waiting crew's move is scored in full only if this many times its estimated saving would pay.
SAVING_MARGIN = 1.2

SCORED_HOURS = SCORED_SPAN_S / 3600

# `backfill_s` is what the unit's old post loses, and so about the most that a backfill can gain.
FIRST_MOVE = np.dtype([("gain_s", "f8"), ("backfill_s", "f8"), ("unit", "i8"), ("station", "i8")])


class Estimates(NamedTuple):
    """Working space for the rough estimates that pick the steps to score in full.

    A vacancy is one of the area's stations that has room. They are listed in rising order.
    """

    vacancies: Ints  # By vacancy: its station.
    savings: Floats  # By [vacancy, point]: what one more unit there would save.
    total_saving: Floats  # By vacancy: the same, summed over the points.
    shortlist: Ints  # The stations that may be worth a move by the unit in hand.
    shortlist_gains: Floats  # The estimated gain at each of those.
    chain_gains: Floats  # By unit: the gain at its best station, if another unit will backfill.
    chain_stations: Ints  # By unit: that station.
    first_moves: Records  # `FIRST_MOVE`: how each of the chains to try begins.


def blank_estimates(units: int, stations: int, points: int) -> Estimates:
    """Return the working space for one run."""
    return Estimates(
        vacancies=np.zeros(stations, np.int64),
        savings=aligned_zeros(stations, points),
        total_saving=np.zeros(stations),
        shortlist=np.zeros(stations, np.int64),
        shortlist_gains=np.zeros(stations),
        chain_gains=np.zeros(units),
        chain_stations=np.zeros(units, np.int64),
        first_moves=np.zeros(CHAINS_PER_STEP, FIRST_MOVE),
    )


@inline_kernel
def estimate_vacancies(
    scoring: Scoring, plan: WorkingPlan, moment: int, estimates: Estimates
) -> int:
    """List the vacancies and what one more unit would save there at one moment. Count them."""
    count = 0
    for k in range(len(scoring.area.stations)):
        station = scoring.area.stations[k]
        if plan.vacancies[station] > 0:
            load_costs(scoring, plan, station)
            estimates.vacancies[count] = station
            estimates.total_saving[count] = fill_savings(
                plan.nearest_units[moment], plan.site_costs.cost[station], estimates.savings[count]
            )
            count += 1
    return count


@inline_kernel
def shortlist_stations(
    scoring: Scoring,
    moves_left: int,
    plan: WorkingPlan,
    unit: int,
    moment: int,
    vacancies: int,
    estimates: Estimates,
) -> int:
    """Rate each vacancy as if the unit stood there, discounted for the drive.

    Returns:
        How many were worth listing. If any was, the unit's own savings at `moment` are filled in.
    """
    prices, chance = scoring.prices, plan.free_chances[moment, unit]
    odds, is_waiting = chance / (1 - chance), prices.unit_price_s[unit] > 0
    listed, knows_own = 0, False
    for k in range(vacancies):
        station, saving = estimates.vacancies[k], estimates.total_saving[k]
        if not is_allowed(scoring, moves_left, plan, unit, station):
            continue
        discount = HALVING_DRIVE_S / (HALVING_DRIVE_S + plan.drives.drive_s[unit, station])
        surplus = np.inf  # The hourly saving that is left once the move's price is paid.
        if is_waiting:
            # Chains are for short drives, so they discount twice.
            if discount * discount * saving > estimates.chain_gains[unit]:
                estimates.chain_gains[unit] = discount * discount * saving
                estimates.chain_stations[unit] = station
            price_s = change_price_s(prices, unit, plan.stations[unit], station)
            surplus = SAVING_MARGIN * discount * saving - price_s / SCORED_HOURS
            if surplus < 0:
                continue
        if not knows_own:
            fill_own_savings(plan, unit, moment)
            knows_own = True
        own = plan.own_total_saving[moment]
        if surplus < odds * (own - chance * min(saving, own)):
            continue  # The next test would fail, even if the two shared all that they could.
        shared = shared_saving(estimates.savings[k], plan.own_savings[moment])
        if surplus < odds * (own - chance * shared):
            continue  # The unit's own post would lose more.
        away_price = prices.away_price_s[unit, station] / SCORED_HOURS
        estimates.shortlist_gains[listed] = discount * (saving + odds * shared) - away_price
        estimates.shortlist[listed] = station
        listed += 1
    return listed


@inline_kernel
def is_allowed(
    scoring: Scoring, moves_left: int, plan: WorkingPlan, unit: int, station: int
) -> bool:
    """Tell whether the station has a vacancy and the limits let the unit change to it."""
    prices = scoring.prices
    price_s = prices.unit_price_s[unit]
    if price_s < 0 or station == plan.stations[unit] or plan.vacancies[station] <= 0:
        return False
    if prices.away_price_s[unit, station] >= NOT_ALLOWED:
        return False
    is_move = price_s > 0 and station != prices.homes[unit]
    return not is_move or (
        moves_left > 0 and plan.drives.miles[unit, station] <= prices.max_move_miles
    )
