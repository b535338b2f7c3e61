"""`move-up`'s local search for the units' stations. Start reading at `choose_stations`."""

from typing import NamedTuple

from erm_core.arrays import Floats, Ints, Records
from erm_core.compiled import inline_kernel, lean_kernel
from erm_core.planners.move_up.estimates import (
    CHAINS_PER_STEP,
    HALVING_DRIVE_S,
    SCORED_HOURS,
    Estimates,
    estimate_vacancies,
    is_allowed,
    shortlist_stations,
)
from erm_core.planners.move_up.move_price import MAY_NOT_MOVE, change_price_s
from erm_core.planners.move_up.working_plan import (
    NO_MOMENT,
    Scoring,
    WorkingPlan,
    assign_station,
    reassignment_gain_s,
    select_unit,
    update_nearest_units,
)
from erm_core.simulation.dynamics import State

# The tuned values here were chosen by trial on the weeks before the benchmark periods.

# These three, and `CHAINS_PER_STEP`, bound the time that a decision takes.
MAX_STEPS = 8
STATIONS_PER_UNIT = 3  # This many of a unit's most promising stations are scored in full.
STATIONS_PER_CLEARING_UNIT = 9  # A unit that has just cleared moves for free, so it tries more.
# The search stops at a step that gains less, so that plans do not change for next to nothing.
MIN_GAIN_S = 0.5
# A busy unit's station is chosen again when it clears. Until then a change must gain this much
# more, and none is tried while the unit is less likely than this to be free at the last moment.
BUSY_STEP_PRICE_S = 1.0
MIN_CLEARED_CHANCE = 0.2
# A backfill is scored in full only if this share of what the first unit leaves uncovered would pay.
BACKFILL_MARGIN = 0.85

# This exceeds any real gain, so a busy unit whose station has filled up is given another first.
DISPLACED_BONUS_S = 1e6
RULED_OUT = -1e30  # This is the gain of a step that is not allowed or was already tried.
NO_UNIT = -1


class SearchStep(NamedTuple):
    """One change to the plan: `unit` heads for `station`, and the objective falls by `gain_s`."""

    gain_s: float
    unit: int
    station: int
    second_unit: int  # In a step of two units, the other one; else `NO_UNIT`.
    second_station: int


@lean_kernel
def choose_stations(
    scoring: Scoring, units: Records, moves_left: int, plan: WorkingPlan, estimates: Estimates
) -> int:
    """Choose a station for each unit, to lower the cost of the coming calls plus that of the moves.

    The objective, in seconds of response time summed over calls, is

        sum over moments m and demand points p of  weight_hours[m] x rates[p] x E[cost(m, p)]
        + sum over the units that are moved of  unit_price_s[unit]
        + sum over all units of  mile_price_s x (miles to the unit's station)
        + sum over all units of  away_price_s[unit, its station]

    where cost(m, p) is the cost of serving p from the nearest unit that is free at moment m. By
    then each unit has driven part or all of the way to its station, and is free with a chance of
    its own, independently of the others. A plan must respect the stations' capacity and the limits
    in `prices`.

    The search starts from the present stations and takes the best step that it finds, until none
    gains `MIN_GAIN_S` or it has taken `MAX_STEPS`. A step is one of three kinds:

    - A single step sends one unit to a station with a vacancy.
    - A chain does the same, and a second unit backfills the station that the first one left. Two
      short drives close a gap sooner than one long one.
    - A return sends a unit home. If a visitor has its place, the visitor goes home too, or else to
      the station that the first unit left.

    Scoring every step in full would be slow, so a rough estimate picks a few of each kind. Only the
    units, stations and demand points of one area take part; see `areas`.

    Args:
        scoring: The costs, the area, the moments and the prices. A waiting crew that is given an
            order has its price set to `MAY_NOT_MOVE`.
        units: The fleet, as in `Snapshot.units`.
        moves_left: How many more moves the fleet's budget allows.
        plan: The plan after `start_plan`. Its `stations` receive the result.
        estimates: Working space.

    Returns:
        The moves that are left after this plan.
    """
    prices = scoring.prices
    for _ in range(MAX_STEPS):
        update_nearest_units(scoring, plan)
        step = _best_single_step(scoring, moves_left, plan, estimates)
        back = _best_return(scoring, units, moves_left, plan)
        to_beat_s = max(step.gain_s, back.gain_s, MIN_GAIN_S)
        chain = _best_chain(scoring, units, moves_left, to_beat_s, plan, estimates)
        step = chain if chain.gain_s > step.gain_s else step
        step = back if back.gain_s > step.gain_s else step
        if step.gain_s < MIN_GAIN_S:
            break
        for unit, station in ((step.unit, step.station), (step.second_unit, step.second_station)):
            if unit != NO_UNIT:
                assign_station(units, plan, unit, station)
                if prices.unit_price_s[unit] > 0:  # A waiting crew gets one order in a decision.
                    prices.unit_price_s[unit] = MAY_NOT_MOVE
                    moves_left -= station != prices.homes[unit]
    return moves_left


@lean_kernel
def _best_single_step(
    scoring: Scoring, moves_left: int, plan: WorkingPlan, estimates: Estimates
) -> SearchStep:
    """Return the best step found for one unit, and leave the estimates for chains filled in."""
    best = SearchStep(gain_s=RULED_OUT, unit=0, station=0, second_unit=NO_UNIT, second_station=0)
    moments = len(plan.sites)
    for unit in range(len(plan.stations)):
        estimates.chain_gains[unit] = RULED_OUT
    for busy in (False, True):
        # The rough estimate uses one moment: the middle one, or the last for units still on a call.
        moment, vacancies = moments - 1 if busy else moments // 2, -1
        for unit in range(len(plan.stations)):
            price_s = scoring.prices.unit_price_s[unit]
            if price_s < 0 or plan.free_chances[moment, unit] <= 0:
                continue
            if not plan.drives.is_in_area[unit] or busy != (
                plan.drives.origins[unit].start_in_s > 0
            ):
                continue
            displaced = busy and plan.vacancies[plan.stations[unit]] <= 0
            if busy and not displaced and plan.free_chances[moment, unit] < MIN_CLEARED_CHANCE:
                continue
            if vacancies < 0:
                vacancies = estimate_vacancies(scoring, plan, moment, estimates)
            listed = shortlist_stations(
                scoring, moves_left, plan, unit, moment, vacancies, estimates
            )
            if listed:
                select_unit(plan, unit, moment)
            tries = STATIONS_PER_UNIT if price_s > 0 or busy else STATIONS_PER_CLEARING_UNIT
            for _ in range(min(tries, listed)):
                k = _argmax(estimates.shortlist_gains, listed)
                station, estimates.shortlist_gains[k] = estimates.shortlist[k], RULED_OUT
                gain_s = reassignment_gain_s(scoring, plan, unit, station)
                gain_s += DISPLACED_BONUS_S * displaced - BUSY_STEP_PRICE_S * busy
                if gain_s > best.gain_s:
                    best = SearchStep(gain_s, unit, station, NO_UNIT, second_station=0)
    return best


@lean_kernel
def _best_return(
    scoring: Scoring, units: Records, moves_left: int, plan: WorkingPlan
) -> SearchStep:
    """Return the best step found that sends a free unit home. The plan is left as it was."""
    best = SearchStep(gain_s=RULED_OUT, unit=0, station=0, second_unit=NO_UNIT, second_station=0)
    homes, is_in_area = scoring.prices.homes, plan.drives.is_in_area
    for unit in range(len(units)):
        home, left = homes[unit], plan.stations[unit]
        if home < 0 or home == left or units[unit].state != State.FREE.value:
            continue
        visitor = _find_visitor(units, homes, plan, home) if plan.vacancies[home] <= 0 else NO_UNIT
        if not is_in_area[unit] or (visitor != NO_UNIT and not is_in_area[visitor]):
            continue
        select_unit(plan, unit, NO_MOMENT)
        gain_s, station = reassignment_gain_s(scoring, plan, unit, home), 0
        if visitor != NO_UNIT:
            assign_station(units, plan, unit, home)
            station = homes[visitor]
            if station < 0 or plan.vacancies[station] <= 0:
                station = left
            if station == homes[visitor] or (
                scoring.area.has_station[station]
                and is_allowed(scoring, moves_left, plan, visitor, station)
            ):
                update_nearest_units(scoring, plan)
                select_unit(plan, visitor, NO_MOMENT)
                gain_s += reassignment_gain_s(scoring, plan, visitor, station)
            else:
                gain_s = RULED_OUT
            assign_station(units, plan, unit, left)
            update_nearest_units(scoring, plan)
        if gain_s > best.gain_s:
            best = SearchStep(gain_s, unit, home, visitor, station)
    return best


@inline_kernel
def _find_visitor(units: Records, homes: Ints, plan: WorkingPlan, station: int) -> int:
    """Return a free unit at `station` whose home is elsewhere.

    A full station that lacks one of its own units has one, since it has room for all its own.
    """
    for unit in range(len(units)):
        is_there = plan.stations[unit] == station and units[unit].state == State.FREE.value
        if is_there and homes[unit] != station:
            return unit
    return NO_UNIT


@lean_kernel
def _best_chain(
    scoring: Scoring,
    units: Records,
    moves_left: int,
    to_beat_s: float,
    plan: WorkingPlan,
    estimates: Estimates,
) -> SearchStep:
    """Return the best chain found, by trying the backfills for each promising first move.

    A backfill is left out if its chain is unlikely to gain `to_beat_s`. The plan's stations are
    left as they were, but its table of nearest units is out of date.
    """
    best = SearchStep(gain_s=RULED_OUT, unit=0, station=0, second_unit=NO_UNIT, second_station=0)
    last_moment, last_ahead_s = len(plan.sites) - 1, scoring.lookahead.ahead_s[-1]
    for k in range(_pick_first_moves(scoring, plan, estimates)):
        first, is_updated = estimates.first_moves[k], False
        vacated = plan.stations[first.unit]
        assign_station(units, plan, first.unit, first.station)
        for unit in range(len(units)):
            if unit == first.unit or not plan.drives.is_in_area[unit]:
                continue
            drive_s = plan.drives.drive_s[unit, vacated]
            in_time = plan.free_chances[last_moment, unit] > 0 and drive_s < last_ahead_s
            if not in_time or not is_allowed(scoring, moves_left - 1, plan, unit, vacated):
                continue
            discount = HALVING_DRIVE_S / (
                HALVING_DRIVE_S + drive_s + plan.drives.origins[unit].start_in_s
            )
            price_s = change_price_s(scoring.prices, unit, plan.stations[unit], vacated)
            hoped_s = BACKFILL_MARGIN * discount * first.backfill_s - price_s
            if first.gain_s + hoped_s < max(to_beat_s, best.gain_s):
                continue
            if not is_updated:
                update_nearest_units(scoring, plan)
                is_updated = True
            select_unit(plan, unit, NO_MOMENT)
            gain_s = first.gain_s + reassignment_gain_s(scoring, plan, unit, vacated)
            if gain_s > best.gain_s:
                best = SearchStep(gain_s, first.unit, first.station, unit, vacated)
        assign_station(units, plan, first.unit, vacated)
    return best


@inline_kernel
def _pick_first_moves(scoring: Scoring, plan: WorkingPlan, estimates: Estimates) -> int:
    """Fill `estimates.first_moves`, best first and each for another unit, and return how many.

    It stops at a move whose estimated gain would not pay its price.
    """
    for count in range(CHAINS_PER_STEP):
        unit = _argmax(estimates.chain_gains, len(plan.stations))
        if estimates.chain_gains[unit] * SCORED_HOURS < scoring.prices.unit_price_s[unit]:
            return count
        estimates.chain_gains[unit] = RULED_OUT
        select_unit(plan, unit, NO_MOMENT)
        first = estimates.first_moves[count]
        first.unit, first.station, first.backfill_s = unit, estimates.chain_stations[unit], 0.0
        first.gain_s = reassignment_gain_s(scoring, plan, unit, first.station)
        for moment in range(len(plan.sites)):
            chance, hours = plan.free_chances[moment, unit], scoring.lookahead.weight_hours[moment]
            first.backfill_s += hours * chance / (1 - chance) * plan.own_total_saving[moment]
    return CHAINS_PER_STEP


@inline_kernel
def _argmax(values: Floats, count: int) -> int:
    """Return the position of the greatest of the first `count` values."""
    best, greatest = 0, values[0]
    for i in range(count):
        best, greatest = i if values[i] > greatest else best, max(values[i], greatest)
    return best
