"""Collect experience for policy gradient: simulate, and score many plans at each decision."""

from typing import NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints
from erm_core.planners.learned.planner import match_places
from erm_core.planners.regional import Region
from erm_core.simulation.engine import simulate
from erm_core.simulation.planner_interface import Snapshot
from erm_core.simulation.world import World
from erm_core.training.episodes import RandomlyShared
from erm_core.training.reward import RewardModel, score_changes
from erm_core.weights import Weights


class ScoredDecision(NamedTuple):
    """What a region's actor saw, and what each change to one of its plans would have cost."""

    features: Floats  # by [unit, place, feature]
    changes_s: Floats  # by [unit, place]; see `score_changes`


class _ScoringLearned(RandomlyShared):
    """Plays the actors' best plans, and scores the changes to a plan that is drawn at random."""

    def __init__(
        self, world: World, weights: Weights, reward_model: RewardModel, rng: np.random.Generator
    ) -> None:
        super().__init__(world.briefing, None, rng, weights)
        self.reward_model = reward_model
        self.decisions: list[list[ScoredDecision]] = [[] for _ in self.regions]
        self.plans: list[tuple[float, Ints]] = []  # each one's time, and the regions' units

    def plan(self, snapshot: Snapshot) -> Ints:
        stations = super().plan(snapshot)
        regions = self.briefing.station_regions[stations]
        self.plans.append((snapshot.time_s, np.bincount(regions, minlength=len(self.regions))))
        return stations

    def assign_places(
        self, snapshot: Snapshot, region: Region, members: Ints, features: Floats, rates: Floats
    ) -> Ints:
        likelihoods = self.likelihoods(region, features)
        scoring = self.reward_model.prepare_scoring(
            self.briefing.terrain, snapshot, region, members, rates
        )
        # With Gumbel noise on the logarithms, each unit's favorite is a draw from its likelihoods.
        drawn = match_places(np.log(likelihoods + 1e-20) + self.rng.gumbel(size=likelihoods.shape))
        self.decisions[region.number].append(
            ScoredDecision(features, score_changes(scoring, drawn))
        )
        return match_places(likelihoods)


def play_episode(
    world: World, weights: Weights, reward_model: RewardModel, rng: np.random.Generator
) -> tuple[list[list[ScoredDecision]], dict[str, Floats]]:
    """Simulate `world` once, with the units shared among the regions partly at random.

    Returns:
        Each region's decisions, and a table with a row for the moment before each call. Its columns
        are the arguments of `fit_city_cost`.
    """
    player = _ScoringLearned(world, weights, reward_model, rng)
    run, briefing = simulate(player, world.draw_calls(1), world.outages), world.briefing
    times_s, regions = run.calls["time_s"], len(player.regions)
    rates = np.zeros((len(times_s), len(briefing.regions)))
    for k, time_s in enumerate(times_s):
        rates[k] = briefing.forecast.rates(time_s, run.calls[:k])
    travel_s, free = reward_model.score_calls(run, rates)
    plan_times_s, counts = map(np.array, zip(*player.plans, strict=True))
    return player.decisions, {
        "travel_s": travel_s,
        "busy": briefing.units - free,
        "counts": counts[(np.searchsorted(plan_times_s, times_s) - 1).clip(0)],
        "rates": rates @ np.eye(regions)[briefing.regions],
    }
