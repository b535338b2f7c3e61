"""Each part of training from rewards alone, on a problem whose answer is known."""

import numpy as np
import pytest
import torch

from erm_core.planners.learned.planner import Learned, match_places, round_shares
from erm_core.training.catalog import TRAINERS
from erm_core.training.gradient_updates import update_high_level, update_region_actor
from erm_core.training.high_level import RegionCostModel, fit_city_cost
from erm_core.training.networks import RegionActor, high_shares
from erm_core.training.planner import PlannerTrainingOptions
from erm_core.training.reward import RewardModel
from erm_core.training.scored_episodes import ScoredDecision
from tests.support import make_city, play, world_of


@pytest.mark.parametrize("scale_s", [100, 10_000])
def test_an_actor_learns_each_states_cheapest_place_whatever_the_scale_of_the_costs(scale_s):
    features = np.random.default_rng(0).random((400, 1, 4, 3), np.float32)
    costs_s, best = -scale_s * features[..., 2], features[300:, 0, :, 2].argmax(axis=1)
    torch.manual_seed(0)
    actor = RegionActor(4, "transformer")

    def share_right():
        logits = actor(torch.from_numpy(features[300:]), torch.ones(100, 1, dtype=torch.bool))
        return np.mean([match_places(each)[0] for each in logits.detach().numpy()] == best)

    assert share_right() < 0.5
    decisions = list(map(ScoredDecision, features[:300], costs_s[:300]))
    update_region_actor(actor, torch.optim.Adam(actor.parameters(), 3e-3), decisions, 60, 0.05)
    assert share_right() > 0.85


def test_the_high_level_learns_to_share_units_as_the_costs_ask():
    # -3 log(a) - log(b) with a + b = 8 is least at a = 6.
    stations = [(x, 0) for x in (*range(8), *range(22, 30))]
    world = world_of(
        make_city(stations, size=(30, 1), rates=0.05, units=8, regions=np.arange(30) // 15)
    )
    trainer = TRAINERS["learned"](world, PlannerTrainingOptions())
    planner, actor = (
        Learned(world.briefing, None, None, trainer.weights(0)),
        trainer.networks["high"],
    )
    features = planner.high_level_features(np.array([0.75, 0.75]), np.array([4, 4]))

    def counts():
        shares = high_shares(actor, torch.from_numpy(features)).detach().numpy()
        return round_shares(shares, 8, planner.places).tolist()

    assert counts() == [4, 4]
    models = [RegionCostModel(np.array([0, slope, 0, 0]), 1.0) for slope in (-600, -200)]
    update_high_level(actor, planner, models, 100, np.random.default_rng(0))
    assert counts() == [6, 2]


def test_the_fit_finds_what_a_unit_is_worth_in_each_region_under_the_noise_of_busy_units():
    rng = np.random.default_rng(0)
    counts, busy = rng.integers(1, 7, (2000, 2)), rng.integers(6, size=2000)
    rates = np.tile([3.0, 1.0], (2000, 1))
    # One more than its units counts for each region. The powers are 0.75 x 0.2 and 0.25 x 0.8.
    travel_s = 500 * ((counts + 1.0) ** [-0.15, -0.2]).prod(axis=1) * 1.2**busy
    models = fit_city_cost(travel_s * rng.lognormal(0, 0.02, 2000), busy, counts, rates)
    doubling_s = [np.diff(model.cost_s(np.array([1, 3]), np.ones(2)))[0] for model in models]
    expected_s = -np.log(2) * np.array([0.2, 0.8]) * travel_s.mean()
    assert doubling_s == pytest.approx(expected_s, rel=0.03)


def test_the_modeled_travel_time_is_the_simulators_on_average():
    city = make_city([(1, 0), (8, 0)], rates=0.03, units=2)
    world = world_of(city, hours=24 * 200)
    run = play(world, "static")
    rates = np.tile(city.mean_rates, (len(run.calls), 1))
    travel_s, free = RewardModel(world.briefing).score_calls(run, rates)
    assert np.array_equal(free == 0, run.wait_s > 0)
    for count in (1, 2):
        observed_s = run.travel_s[free == count].mean()
        assert travel_s[free == count].mean() == pytest.approx(observed_s, rel=0.1)
