"""Short seeded runs on a street whose best plan is known, and the reward against plain sums."""

from itertools import permutations

import numpy as np
import pytest
import torch

from erm_core import InputError
from erm_core.planners.learned.drlsn import Drlsn
from erm_core.planners.learned.planner import Learned
from erm_core.planners.regional import list_regions
from erm_core.simulation.dynamics import UNIT
from erm_core.simulation.loop import open_run
from erm_core.simulation.planner_interface import Snapshot, Wake
from erm_core.training import ddpg, policy_gradient, sampling
from erm_core.training.catalog import TRAINERS, train_planner
from erm_core.training.episodes import ExplorationSettings, collect_experience, play_region_alone
from erm_core.training.high_level import RegionCostModel, train_high_level
from erm_core.training.low_level import UpdateSettings, estimate_costs_s, train_actor, train_critic
from erm_core.training.networks import (
    Perceptron,
    RegionActor,
    RegionCritic,
    describe_action,
    high_shares,
)
from erm_core.training.planner import PlannerTrainingOptions
from erm_core.training.reward import (
    RewardModel,
    cost_vs_empty_region_s,
    improve_plan,
    score_changes,
)
from erm_core.weights import load_weights
from tests.support import make_calls, make_city, make_town, play, world_of

# Calls come at x = 0, 4 and 5, so one unit does best at the median, B. A is nearest to the most.
RATES = [0.16, 0, 0, 0, 0.14, 0.08, 0, 0, 0, 0, 0]
STREET = make_city([(0, 0), (4, 0), (5, 0), (10, 0)], rates=RATES, units=1)
SHORT_CALLS_WORLD = world_of(STREET, operations={"on_scene_min": 2})


@pytest.fixture(autouse=True)
def _short_episodes_of_one_fleet_size(monkeypatch):
    monkeypatch.setattr(policy_gradient, "EPISODE_CALLS", 40)
    monkeypatch.setattr(sampling, "FLEET_SPREAD", 0)


def mean_response_s(planner=None, weights=None, posts=None):
    world = world_of(STREET, posts, hours=24 * 30, operations={"on_scene_min": 2})
    chosen = planner(world.briefing, None, None, weights) if planner else "static"
    return play(world, chosen).response_s.mean()


@pytest.mark.parametrize(
    "options",
    [
        {"effort": 0.1},
        {"effort": 0.1, "actor": "gated"},
        {"effort": 0.1, "actor": "lstm"},
        {"effort": 0.07, "warm_start": True},
    ],
    ids=str,
)
def test_a_short_run_finds_the_best_post(options, tmp_path):
    file = tmp_path / "w.safetensors"
    train_planner("learned", SHORT_CALLS_WORLD, PlannerTrainingOptions(**options), file)
    weights, means = load_weights(file), {post: mean_response_s(posts=post) for post in "ABCD"}
    assert min(means, key=means.get) == "B"
    assert mean_response_s(Learned, weights) == pytest.approx(means["B"], rel=0.02)
    curve = [point.mean_response_s for point in weights.card.curve]
    assert curve[weights.card.kept] < 0.95 * curve[0]


def test_a_short_run_of_drlsn_improves_on_the_post_that_it_starts_from(tmp_path):
    weights, _ = train_planner(
        "drlsn", SHORT_CALLS_WORLD, PlannerTrainingOptions(effort=0.1), tmp_path / "w.safetensors"
    )
    assert mean_response_s(Drlsn, weights) < 0.95 * mean_response_s(posts="A")


def test_ddpg_leads_the_actor_to_the_cheapest_place():
    torch.manual_seed(0)
    taken, costs = np.arange(400) % 4, np.array([500, 510, 440, 480], np.float32)
    features, present = torch.rand(400, 1, 4, 3), torch.ones(400, 1, dtype=torch.bool)
    described = describe_action(features, present, torch.eye(4)[taken, None]).numpy()
    calls = (np.arange(400) % 8 != 1).astype(int)  # Half the time, no call follows the worst place.
    transitions = {"taken": described, "cost": costs[taken] * calls, "calls": calls}
    transitions["next"] = described[np.arange(400) // 4 * 4 + 2]
    actor, critic = RegionActor(4, "transformer"), RegionCritic(4)
    train_critic(critic, transitions, 400)
    states = {"features": features.numpy(), "count": np.ones(400, int)}
    train_actor(
        actor, critic, states, UpdateSettings(40, 3e-3, imitation_weight=0, critic_weight=1)
    )
    assert (actor(features, present).argmax(-1) == 2).all()
    assert estimate_costs_s(critic, transitions).mean() == pytest.approx(440, abs=8)


@pytest.mark.parametrize("reward", ["expected", "observed"])
def test_a_run_that_was_stopped_ends_with_the_same_weights(reward, tmp_path, monkeypatch):
    two_rounds = ddpg.WITHOUT_TEACHER._replace(stages=[ddpg.REGIONS] * 2)
    monkeypatch.setattr(ddpg, "WITHOUT_TEACHER", two_rounds)
    world, notes = world_of(make_town()), []
    options = PlannerTrainingOptions(effort=0.02, reward=reward)
    whole, _ = train_planner("learned", world, options, tmp_path / "whole.safetensors")

    def stop(share):
        if share > 0.5:
            raise KeyboardInterrupt

    file = tmp_path / "stopped.safetensors"
    with pytest.raises(KeyboardInterrupt):
        train_planner("learned", world, options, file, stop)
    assert not file.exists()
    resumed, _ = train_planner("learned", world, options, file, on_note=notes.append)
    assert notes == ["Going on after round 3 of 4."]
    assert "high.layers.0.weight" in whole.tensors
    assert all(np.array_equal(tensor, resumed.tensors[k]) for k, tensor in whole.tensors.items())
    assert list(tmp_path.glob("*.checkpoint")) == []


def test_the_observed_reward_is_the_responses_between_two_decisions():
    world = world_of(STREET, hours=24 * 5, operations={"on_scene_min": 2})
    weights = TRAINERS["learned"](world, PlannerTrainingOptions()).weights(0)
    exploration = ExplorationSettings(False, 0, noise_spread=0, observed_reward=True)
    rng, reward_model = np.random.default_rng(0), RewardModel(world.briefing)
    [(_, table)] = collect_experience(world, weights, reward_model, exploration, rng)
    # The one unit's plan is made at each dispatch, so it answers for the next call.
    response_s = play(world, Learned(world.briefing, None, None, weights)).response_s
    assert table["cost"] == pytest.approx([*response_s[1:], 0])
    assert table["calls"].tolist() == [1] * len(response_s[1:]) + [0]


def test_a_region_alone_answers_its_own_calls_and_no_others():
    rates = [0.5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.1]
    city = make_city([(0, 0), (9, 0)], rates=rates, units=2)
    world = world_of(city, regions=2, operations={"on_scene_min": 2})
    weights = TRAINERS["learned"](world, PlannerTrainingOptions()).weights(0)
    east = list_regions(world.briefing)[world.briefing.station_regions[1]]
    rng, reward_model = np.random.default_rng(0), RewardModel(world.briefing)
    _, table = play_region_alone(world, weights, reward_model, east, 100, rng)
    assert (table["count"] == 1).all()
    assert table["calls"].sum() == pytest.approx(100, abs=30)
    # At 60 mph its own calls are within 2 minutes, and the other region's over 8.
    assert np.quantile(table["cost"], 0.9) < 120


@pytest.mark.slow
def test_ddpg_takes_the_high_level_far_from_even_shares():
    city = make_city([(x, 0) for x in (0, 10) for _ in range(8)], rates=[0.5] * 11, units=10)
    world, rng = world_of(city, regions=2), np.random.default_rng(0)
    weights = TRAINERS["learned"](world, PlannerTrainingOptions()).weights(0)
    planner = Learned(world.briefing, None, rng, weights)
    # Costs of -a log(n) are least when the units go in proportion to a and the rate.
    cost_models = [RegionCostModel(np.array([0, -a, 0, 0]), 1.0) for a in (700, 300)]
    actor, update = Perceptron(4, 32, 1), UpdateSettings(400, 3e-3, 0, critic_weight=1)
    train_high_level(actor, Perceptron(6, 64, 1), planner, cost_models, update, rng)
    rates = np.bincount(world.briefing.regions, city.mean_rates)
    features = torch.from_numpy(planner.high_level_features(rates, np.array([5, 5])))
    best = 700 * rates[0] / (rates @ [700, 300])
    assert high_shares(actor, features)[0].item() == pytest.approx(best, abs=0.1)  # one unit


def test_training_never_meets_the_scenarios_own_calls():
    world = world_of(STREET, seed=5)
    for seed in range(20):
        other = sampling.sample_training_world(world, 10, np.random.default_rng(seed), varied=True)
        assert other.scenario.seed >= 2**62


def test_what_cannot_be_trained_is_refused(tmp_path):
    with pytest.raises(InputError, match="too few to learn from"):
        train_planner(
            "learned", world_of(make_city(rates=0)), PlannerTrainingOptions(), tmp_path / "w"
        )
    with pytest.raises(InputError, match="learned only"):
        train_planner(
            "drlsn", SHORT_CALLS_WORLD, PlannerTrainingOptions(actor="lstm"), tmp_path / "w"
        )


def three_units_at_five_stations(seed):
    rng = np.random.default_rng(seed)
    city = make_city(
        rng.uniform(0, 7, (5, 2)), size=(8, 8), rates=0.01 * rng.random(64) ** 4, units=3
    )
    briefing, units, start = world_of(city).briefing, np.zeros(3, UNIT), np.arange(3)
    open_run(briefing.terrain, units, start)
    snapshot = Snapshot(0.0, Wake.TIMER, units, np.zeros(3, bool), make_calls(), 0, None)
    [region] = list_regions(briefing)
    return RewardModel(briefing).prepare_scoring(
        briefing.terrain, snapshot, region, start, city.mean_rates
    )


def test_each_change_to_a_plan_costs_what_the_changed_plan_does():
    situation, plan = three_units_at_five_stations(0), np.array([3, 0, 2])
    changes_s = score_changes(situation, plan)
    for unit, place, changed in [
        (0, 3, [3, 0, 2]),
        (0, 1, [1, 0, 2]),
        (0, 4, [4, 0, 2]),
        (1, 2, [3, 2, 0]),
        (2, 3, [2, 0, 3]),
        (2, 4, [3, 0, 4]),
    ]:
        before_s, after_s = (
            cost_vs_empty_region_s(situation, np.array(p)) for p in (plan, changed)
        )
        assert changes_s[unit, place] == pytest.approx(after_s - before_s, abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_local_search_comes_close_to_the_best_of_all_plans(seed):
    situation, start = three_units_at_five_stations(seed), np.arange(3)
    best = min(
        cost_vs_empty_region_s(situation, np.array(plan)) for plan in permutations(range(5), 3)
    )
    assert (
        best <= cost_vs_empty_region_s(situation, improve_plan(situation, start)) < 0.98 * best < 0
    )
