"""DDPG for `learned`: first the regions' actors and critics, then the high level.

The warm start only imitates a local search. The later stages add DDPG. docs/planners/learned.md
lists the departures from Sivagnanam et al. (2024).
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import torch

from erm_core.planners.learned.planner import Learned
from erm_core.planners.regional import Region
from erm_core.simulation.world import World
from erm_core.training.episodes import ExplorationSettings, collect_experience, play_region_alone
from erm_core.training.high_level import RegionCostModel, fit_region_cost, train_high_level
from erm_core.training.learned import HIGH_LEVEL, REGIONS, LearnedTrainer, without_high_level
from erm_core.training.low_level import UpdateSettings, estimate_costs_s, train_actor, train_critic
from erm_core.training.networks import Perceptron, RegionCritic
from erm_core.training.planner import PlannerTrainingOptions
from erm_core.training.reward import RewardModel
from erm_core.training.sampling import sample_training_world
from erm_core.training.trainer import Arrays
from erm_core.weights import Weights

WARM_START = "warm start"


class _Schedule(NamedTuple):
    """The rounds of the regions' training, and the work in each at an effort of 1."""

    stages: list[str]
    calls: int
    actor_steps: int


# A teacher says much in few calls. Rewards say little, so most of the time goes to simulating.
WITH_TEACHER = _Schedule([WARM_START] * 4 + [REGIONS] * 2, calls=2000, actor_steps=150)
WITHOUT_TEACHER = _Schedule([REGIONS] * 12, calls=4000, actor_steps=30)
EPISODE_CALLS = 500
ALONE_CALLS, ALONE_EPISODE_CALLS = 1200, 150  # for each region, when it plays alone
# Alone, a region with too few units has a queue that grows without end. A response then counts as
# at most this many times the median.
LONGEST_RESPONSE = 3
RECENT_STATES = 10_000  # of each region's, which its actor learns from
# A critic takes at least this many steps in a round, and before the high level reads it.
CRITIC_STEPS, SETTLING_STEPS = 100, 1500
HIGH_ROUNDS, HIGH_STEPS = 2, 700
WARM_LEARNING_RATE, HIGH_WARM_LEARNING_RATE = 3e-3, 2e-3  # while an actor only imitates
DDPG_LEARNING_RATE = 1e-3
NOISE_SPREAD = 0.3  # see `ExplorationSettings.noise_spread`


class DdpgTrainer(LearnedTrainer):
    """Trains an actor and a critic for each region, and for the high level above them."""

    def __init__(self, world: World, options: PlannerTrainingOptions) -> None:
        super().__init__(world, options)
        for index, places in enumerate(self.places):
            self.networks[f"critic{index}"] = RegionCritic(places)
        self.schedule = WITH_TEACHER if options.warm_start else WITHOUT_TEACHER
        self.stages = list(self.schedule.stages)
        if (regions := len(self.places)) > 1:
            self.networks["critic"] = Perceptron(3 * regions, 64, 1)
            self.first_complete_round = len(self.stages) + 1
            self.stages += [HIGH_LEVEL] * HIGH_ROUNDS

    def learn(self, number: int, rng: np.random.Generator, best: Weights) -> None:
        if self.stages[number] == HIGH_LEVEL:
            self._learn_high_level(number, rng, best)
        else:
            self._learn_regions(number, rng)

    def _learn_regions(self, number: int, rng: np.random.Generator) -> None:
        """Simulate more decisions, then train each region on all that it has recorded."""
        warm, use_teacher = self.stages[number] == WARM_START, self.options.warm_start
        exploration = ExplorationSettings(
            use_teacher=use_teacher,
            teacher_share=0.5**number if warm else 0,
            noise_spread=NOISE_SPREAD,
            observed_reward=self.options.reward == "observed",
        )
        reward_model, weights = RewardModel(self.world.briefing), self.weights(number)
        episodes = []
        for calls in _split_calls(self.scaled(self.schedule.calls), EPISODE_CALLS):
            world = sample_training_world(self.world, calls, rng, varied=True)
            episodes.append(collect_experience(world, weights, reward_model, exploration, rng))
        for index, played in enumerate(zip(*episodes, strict=True)):
            states, transitions = map(_join_tables, zip(*played, strict=True))
            self.store_experience(f"region{index}", states, RECENT_STATES)
            self.store_experience(f"critic{index}", transitions)
        update = UpdateSettings(
            steps=self.scaled(self.schedule.actor_steps),
            learning_rate=WARM_LEARNING_RATE if warm else DDPG_LEARNING_RATE,
            imitation_weight=float(use_teacher),
            critic_weight=float(not warm),
        )
        networks: Any = self.networks
        steps = min(self.scaled(CRITIC_STEPS), CRITIC_STEPS)
        for index in range(len(self.places)):
            actor, critic = f"region{index}", f"critic{index}"
            if len((states := self.stored_experience(actor))["count"]):
                train_critic(networks[critic], self.stored_experience(critic), steps)
                train_actor(networks[actor], networks[critic], states, update)

    def _learn_high_level(self, number: int, rng: np.random.Generator, best: Weights) -> None:
        """Restore the best regional actors, and train the high level on their critics' values."""
        kept = {name: torch.tensor(v) for name, v in without_high_level(best).tensors.items()}
        self.networks.load_state_dict(kept, strict=False)
        planner = Learned(self.world.briefing, None, rng, self.weights(number))
        if self.options.reward == "observed" and number == self.stages.index(HIGH_LEVEL):
            self._play_regions_alone(planner.regions, planner.weights, rng)
        cost_models = [self._smooth_critic(region.number) for region in planner.regions]
        warm = self.options.warm_start
        first = warm and number == self.stages.index(HIGH_LEVEL)
        update = UpdateSettings(
            steps=self.scaled(HIGH_STEPS),
            learning_rate=HIGH_WARM_LEARNING_RATE if first else DDPG_LEARNING_RATE,
            imitation_weight=float(warm),
            critic_weight=float(not first),
        )
        networks: Any = self.networks
        train_high_level(networks["high"], networks["critic"], planner, cost_models, update, rng)

    def _play_regions_alone(
        self, regions: list[Region], weights: Weights, rng: np.random.Generator
    ) -> None:
        """Replace each critic's experience with that of its region alone, as the paper trains it.

        In the whole city, a region with few units leaves its far calls to its neighbors. Its own
        responses then stay short, and its critic cannot tell the high level what a unit is worth.
        """
        reward_model = RewardModel(self.world.briefing)
        for region in regions:
            tables = [
                play_region_alone(self.world, weights, reward_model, region, calls, rng).transitions
                for calls in _split_calls(self.scaled(ALONE_CALLS), ALONE_EPISODE_CALLS)
            ]
            table = _join_tables(tables)
            if len(costs_s := table["cost"]):
                longest_s = LONGEST_RESPONSE * np.median(costs_s) * table["calls"]
                table["cost"] = np.minimum(costs_s, longest_s, dtype=np.float32)
            self.memory |= {f"critic{region.number}.{name}": v for name, v in table.items()}

    def _smooth_critic(self, index: int) -> RegionCostModel:
        """Bring a region's critic up to date, and fit its values to the units and the rate."""
        critic: Any = self.networks[f"critic{index}"]
        table = self.stored_experience(f"critic{index}")
        if len(table["count"]):
            train_critic(critic, table, min(self.scaled(SETTLING_STEPS), SETTLING_STEPS))
        values_s, alone = estimate_costs_s(critic, table), self.options.reward == "observed"
        return fit_region_cost(values_s, table["count"], table["rate"], alone=alone)


def _join_tables(tables: Sequence[Arrays]) -> Arrays:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _split_calls(calls: int, most: int) -> list[int]:
    """Return the calls of each of several equal episodes, which have at most `most`."""
    episodes = math.ceil(calls / most)
    return [calls // episodes] * episodes
