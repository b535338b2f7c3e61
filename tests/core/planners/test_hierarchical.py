from itertools import combinations, permutations
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from erm_core.planners import hierarchical
from erm_core.planners.call_chains import CallChains, keep_calls, sample_chains
from erm_core.planners.hierarchical_actions import list_exchanges
from erm_core.planners.hierarchical_search import (
    RegionProblem,
    count_root_actions,
    score_actions,
    stations_after_action,
)
from erm_core.simulation.dynamics import UNIT
from erm_core.simulation.loop import open_run
from erm_core.simulation.planner_interface import Planner, Snapshot, Wake
from tests.support import failure, make_calls, make_city, make_town, play, spike_at, world_of

DISCOUNT = 0.99995


class Scripted(Planner):
    """Follows a list of plans: the opening, one a moment later, and one after each call."""

    name, wakes, quiet_s = "scripted", Wake.DISPATCH, 1e-9

    def plan(self, snapshot):
        if Wake.START not in snapshot.wake:
            self.quiet_s = np.inf
        return np.array(self.settings.pop(0)) if self.settings else snapshot.stations


def discounted_cost(world, calls, plans):
    run = play(world, Scripted(world.briefing, list(plans), None), calls)
    return run.response_s @ DISCOUNT ** calls["time_s"]


def make_problem(world, held, iterations):
    terrain = world.briefing.terrain
    units = np.zeros(len(held), UNIT)
    open_run(terrain, units, np.array(held))
    empty = [station for station in range(len(terrain.capacity)) if station not in held]
    exchanges = list_exchanges(len(held), len(empty), iterations)
    return RegionProblem(
        units=units,
        lineup=np.array(held + empty),
        exchanges=exchanges,
        now=0.0,
        iterations=iterations,
        exploration=1.44,
        discount=DISCOUNT,
        quiet_s=3600.0,
    )


def score(world, problem, *futures):
    starts = np.cumsum([0, *map(len, futures)])
    costs = np.zeros((len(futures), count_root_actions(problem)))
    chains = CallChains(np.concatenate(futures, dtype=futures[0].dtype), starts)
    score_actions(world.briefing.terrain, problem, chains, 0, 1, costs)
    return costs


def random_case(seed, stations, calls):
    rng = np.random.default_rng(seed)
    world = world_of(make_city(rng.uniform(0, 7, (stations, 2)), size=(8, 8)), fleet={"units": 2})
    times = np.cumsum(rng.uniform(500, 1500, calls))
    return world, make_calls(*np.column_stack([times, rng.uniform(0, 7, (calls, 2))]), scene_s=400)


@pytest.mark.parametrize("seed", range(6))
def test_one_unit_every_first_action_is_worth_what_brute_force_says(seed):
    world, calls = random_case(seed, 4, 3)
    world = world_of(world.city, fleet={"units": 1})
    problem = make_problem(world, [0], 1000)
    for action, found in enumerate(score(world, problem, calls)[0]):
        first = stations_after_action(world.briefing.terrain, problem, action)
        best = min(
            discounted_cost(world, calls, [[0], first, [second], [third]])
            for second in range(4)
            for third in range(4)
        )
        assert found == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_two_units_the_search_finds_the_optimum_over_every_assignment(seed):
    world, calls = random_case(seed, 4, 2)
    calls["time_s"] += [400, 1500]  # time enough to drive anywhere, so the matching is no matter
    plans = list(permutations(range(4), 2))
    best = min(discounted_cost(world, calls, [(0, 1), a, b]) for a in plans for b in plans)
    assert score(world, make_problem(world, [0, 1], 1000), calls).min() == pytest.approx(
        best, abs=1e-4
    )


def test_a_long_quiet_gets_a_decision_of_its_own():
    world = world_of(make_city(), fleet={"units": 1})
    costs = score(world, make_problem(world, [0], 100), make_calls((3600 + 300, 10)))[0]
    # Staying put leaves 300 s to drive half way from the hourly decision.
    assert costs == pytest.approx([300 * DISCOUNT**3900, 0])


def test_a_tree_too_large_to_finish_still_prefers_the_best_first_action():
    world = world_of(make_city([(x, 0) for x in range(0, 11, 2)]), fleet={"units": 1})
    calls = make_calls(*[(700 + 800 * k, 10) for k in range(6)], scene_s=60)
    problem = make_problem(world, [0], 400)
    best = score(world, problem, calls)[0].argmin()
    assert stations_after_action(world.briefing.terrain, problem, best).tolist() == [5]


@given(st.integers(1, 5), st.integers(1, 4))
def test_the_actions_are_each_set_of_stations_once_and_staying_put_is_first(units, empty):
    city = make_city([(x, x % 3) for x in range(units + empty)], size=(11, 3))
    world = world_of(city, fleet={"units": units})
    problem = make_problem(world, list(range(units)), 1000)
    plans = [
        stations_after_action(world.briefing.terrain, problem, action).tolist()
        for action in range(len(problem.exchanges.sizes))
    ]
    assert plans[0] == list(range(units))
    assert len(plans) == comb(units + empty, units)
    assert {tuple(sorted(plan)) for plan in plans} == set(combinations(range(units + empty), units))


def test_a_region_with_too_many_sets_lists_the_nearest_ones():
    assert np.bincount(list_exchanges(30, 20, 1000).sizes).tolist() == [1, 600, 399]


def test_chains_follow_the_forecast_with_its_announced_spikes():
    city = make_city(rates=0.2)
    spike = spike_at(city, 10, 0, start_hour=1, factor=6, radius_miles=0.8)
    world = world_of(city, spikes=[spike, spike | {"announced": False, "factor": 50}])
    snapshot = Snapshot(1800.0, Wake.TIMER, None, None, make_calls(), 0, None)
    chains = sample_chains(world.briefing, snapshot, 3600, 4000, np.random.default_rng(0))
    east = keep_calls(chains, np.flatnonzero(chains.calls["cell"] == 10))
    counts = np.diff(east.starts)
    assert (counts.mean(), counts.var()) == pytest.approx((0.1 + 0.6, 0.1 + 0.6), rel=0.07)
    assert (east.calls["time_s"] > 3600).mean() == pytest.approx(6 / 7, abs=0.02)
    for times in np.split(chains.calls["time_s"], chains.starts[1:-1])[:200]:
        assert (np.diff([1800, *times, 5400]) >= 0).all()


def units_in_the_east(world, name, hour):
    run = play(world, name, make_calls())
    legs = run.legs[(run.legs["start_s"] <= hour * 3600) & (run.legs["end_s"] > hour * 3600)]
    return int(world.briefing.station_regions[legs["station"][legs["station"] >= 0]].sum())


def test_only_the_high_level_sends_units_to_an_announced_spike():
    town = make_town()
    spike = spike_at(town, 6, 4, start_hour=2.25, hours=2, factor=8, radius_miles=3)
    world = world_of(town, hours=6, demand="stationary", spikes=[spike])
    hours = (2.2, 2.3, 4.3)
    assert [units_in_the_east(world, "hierarchical", hour) for hour in hours] == [2, 3, 2]
    assert [units_in_the_east(world, "mcts", hour) for hour in hours] == [2, 2, 2]


def test_only_the_high_level_refills_a_region_whose_units_fail():
    failures = [failure(unit, 600, 7200) for unit in (3, 4)]
    world = world_of(make_town(), hours=3, demand="stationary", failures=failures)
    assert units_in_the_east(world, "hierarchical", 1) == 1
    assert units_in_the_east(world, "mcts", 1) == 0


def test_plans_come_after_each_call_and_after_each_quiet_hour():
    world = world_of(make_town(), hours=3, demand="stationary")
    run = play(world, "hierarchical", make_calls((1000, 1, 1), city=world.city))
    assert run.decisions["time_s"].tolist() == [0, 1000, 4600, 8200]


def test_after_a_dispatch_among_many_regions_only_those_that_changed_are_searched(monkeypatch):
    searched = []

    def note_regions(briefing, snapshot, horizon_s, count, rng, cells):
        searched.append(set(briefing.regions[cells].tolist()))
        return sample_chains(briefing, snapshot, horizon_s, count, rng, cells)

    monkeypatch.setattr(hierarchical, "sample_chains", note_regions)
    monkeypatch.setattr(hierarchical, "FEW_REGIONS", 3)
    stations = [(x, 0) for x in range(8)]
    city = make_city(stations, size=(8, 1), regions=np.arange(8) // 2, units=4)
    calls = make_calls((100, 0), (200, 7), (3000, 4), (3750, 2), city=city, scene_s=9000)
    calls["scene_s"][1] = 600
    play(world_of(city, hours=2.5, demand="stationary"), "hierarchical", calls)
    # Region 3's unit is back by the third call, and region 0 has waited an hour by the fourth.
    assert searched == [{0, 1, 2, 3}, {3}, {2, 3}, {0, 1}, {0, 1, 2, 3}]
