from itertools import product

import numpy as np
import pytest

from erm_core.analysis.comparison import run_planners
from erm_core.planners import decentralized_neighborhood
from erm_core.planners.call_chains import CallChains
from erm_core.planners.decentralized import filter_actions
from erm_core.simulation.dynamics import UNIT
from erm_core.simulation.engine import check_plan, simulate
from erm_core.simulation.loop import open_run
from erm_core.simulation.planner_interface import Planner, Snapshot, Wake
from erm_core.simulation.records import MOVE
from tests.core.simulation.invariants import check_run
from tests.support import failure, make_calls, make_city, make_planner, make_town, play, world_of

STATIONS = [(0, 0), (5, 0), (10, 0)]
DISCOUNT = 0.99995


def world_with(city, hours=2, **settings):
    return world_of(city, hours=hours, planners={"decentralized": settings})


def snapshot_at_posts(world, posts, time_s=0.0):
    units = np.zeros(len(posts), UNIT)
    open_run(world.briefing.terrain, units, np.array(posts))
    clearing = np.zeros(len(posts), bool)
    return Snapshot(time_s, Wake.TIMER, units, clearing, make_calls(), 0, np.zeros(0, MOVE))


def costs_of(world, posts, *chains):
    starts = np.cumsum([0, *map(len, chains)])
    calls = np.concatenate(chains, dtype=chains[0].dtype)
    return make_planner(world, "decentralized").search(
        snapshot_at_posts(world, posts), CallChains(calls, starts)
    )


def test_an_action_costs_its_miles_and_the_discounted_response_averaged_over_chains():
    world = world_with(make_city(STATIONS, units=2), horizon_min=60, distance_weight=8)
    costs = costs_of(world, [0, 1], make_calls((1000, 9)), make_calls())
    response_s, miles = np.array([[4, 4, 1], [9, 4, 1]]) * 60, np.array([[0, 5, 10], [5, 0, 5]])
    assert costs == pytest.approx(response_s * DISCOUNT**1000 / 2 + 8 * miles / 2)


@pytest.mark.parametrize(("others", "miles"), [("static", [0, 5, 10]), ("queue", [5, 10, 15])])
def test_the_other_units_stay_put_or_fill_the_best_station_left(others, miles):
    city = make_city(STATIONS, rates=[0.1, *[0] * 9, 1], units=2)  # ranked C, then A
    world = world_with(city, horizon_min=60, distance_weight=2, others=others)
    assert costs_of(world, [0, 1], make_calls())[0] == pytest.approx(miles)
    # A call at C is reached at once if either unit is there.
    at_c = costs_of(world, [0, 1], make_calls((1000, 10)))[0] == pytest.approx(miles)
    assert at_c == (others == "queue")


class Script(Planner):
    """Starts one unit at A, sends it to one station at once, and to another after an hour."""

    def plan(self, snapshot):
        self.quiet_s = 1e-9 if Wake.START in snapshot.wake else 3600
        return np.array([next(self.settings)])


def test_the_search_finds_the_first_move_of_the_best_plan_that_the_simulator_finds():
    world = world_with(make_city(STATIONS, units=1), iterations=10_000, distance_weight=0)
    firsts = set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        times_s = np.sort(np.r_[rng.uniform(0, 2400, 1), rng.uniform(3600, 7200, 2)])
        calls = make_calls(*zip(times_s, rng.uniform(0, 10, 3), strict=True))
        plans = np.empty((3, 3))
        for first, second in product(range(3), repeat=2):
            script = Script(world.briefing, iter([0, first, second]), rng)
            run = simulate(script, calls, world.outages)
            plans[first, second] = run.response_s @ DISCOUNT**times_s
        costs, best = costs_of(world, [0], calls)[0], plans.min(axis=1)
        assert costs.argmin() == best.argmin()
        # A score is a mean over visits, so it exceeds the best by UCB1's regret, sqrt(K ln N / N).
        assert (costs >= best - 1e-6).all()
        assert costs.min() - best.min() <= np.ptp(plans) * np.sqrt(3 * np.log(1e4) / 1e4)
        firsts.add(best.argmin())
    assert len(firsts) == 3


def test_few_iterations_try_the_nearest_stations():
    world = world_with(make_city(STATIONS, units=1), iterations=2)
    assert np.isfinite(costs_of(world, [2], make_calls())).tolist() == [[False, True, True]]


@pytest.mark.parametrize(
    ("costs", "capacity", "stations"),
    [
        ([[5, 9, 2], [9, 5, 1]], [1, 1, 1], [0, 2]),  # the better claim wins
        ([[5, 9, 2], [9, 5, 1]], [1, 1, 2], [2, 2]),
        ([[5, 0, 9], [9, 5, 1]], [1, 1, 1], [1, 2]),  # leaving opens a place
        ([[5, 0, 9], [9, 1, 5]], [1, 1, 1], [0, 1]),  # nobody is pushed out
    ],
)
def test_the_filter_grants_the_best_actions_that_fit(costs, capacity, stations):
    granted = filter_actions(np.array(costs, float), np.array([0, 1]), np.array(capacity))
    assert granted.tolist() == stations


@pytest.mark.parametrize(
    ("settings", "response_s"),
    [({}, 600), ({"oracle": True}, 0), ({"oracle": True, "distance_weight": 100}, 600)],
)
def test_only_an_oracle_meets_an_unlikely_call_and_only_if_the_miles_are_worth_it(
    settings, response_s
):
    world = world_with(make_city(STATIONS, rates=[1] + [0] * 10, units=1), **settings)
    assert play(world, "decentralized", make_calls((5000, 10))).response_s.tolist() == [response_s]


def test_an_oracle_is_labeled_and_keeps_the_rules():
    world = world_with(make_town(), hours=12, oracle=True, others="queue", period_min=30, chains=2)
    result = run_planners(world, ["decentralized"])
    check_run(world, result.runs["decentralized"][0])
    assert result.summary()["planners"]["decentralized"]["oracle"]


def test_nobody_moves_when_no_call_is_expected_even_if_miles_are_free():
    world = world_with(make_city(STATIONS, rates=0, units=2), hours=5, distance_weight=0)
    assert not len(play(world, "decentralized").moves)


@pytest.mark.parametrize("name", ["decentralized", "queue", "p-median"])
def test_a_first_plan_can_come_in_the_middle_of_a_day(name):
    world = world_of(make_town())
    snapshot = snapshot_at_posts(world, [5, 5, 5, 3], 40_000.0)  # more than the station holds
    planner = make_planner(world, name)
    assert len(check_plan(planner, snapshot, planner.plan(snapshot))) == 4


def test_a_neighborhood_gives_the_whole_citys_costs_counted_from_staying_put(monkeypatch):
    # Two towns, too far apart to help each other. Each has two units and a hospital.
    stations = [(0, 0), (90, 0), (2, 0), (92, 0), (5, 0), (95, 0)]
    city = make_city(stations, size=(100, 1), units=4, hospitals=[(99, 0), (3, 0)])
    world = world_with(city, horizon_min=60, iterations=3)
    chains = [
        make_calls(*rows, city=city, transported=True, scene_s=60)
        for rows in ([(500, 1), (700, 93), (1500, 4), (3000, 91)], [], [(900, 94), (1000, 2)])
    ]
    posts = [0, 1, 4, 5]
    whole = costs_of(world, posts, *chains)
    monkeypatch.setattr(decentralized_neighborhood, "NEIGHBORHOOD_UNITS", 2)
    local = costs_of(world, posts, *chains)
    assert local == pytest.approx(whole - whole[range(4), posts][:, None])
    assert np.count_nonzero(local[np.isfinite(local)]) >= 4


@pytest.mark.parametrize("others", ["static", "queue"])
def test_a_fleet_of_many_neighborhoods_keeps_the_rules(others, monkeypatch):
    monkeypatch.setattr(decentralized_neighborhood, "NEIGHBORHOOD_UNITS", 2)
    planners = {"decentralized": {"others": others}}
    world = world_of(make_town(), hours=12, failures=[failure(2, 3000, 9000)], planners=planners)
    run = play(world, "decentralized")
    check_run(world, run)
    assert len(run.moves)
