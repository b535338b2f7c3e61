"""DDPG for `learned`: first the regions' actors and critics, then the high level.

The warm start only imitates a local search. The later stages add DDPG. docs/planners/learned.md
lists the departures from Sivagnanam et al. (2024).
"""

from typing import Any

import numpy as np
import torch

from erm_core.planners.learned.planner import Learned
from erm_core.simulation.world import World
from erm_core.training.episodes import ExplorationSettings, collect_experience
from erm_core.training.high_level import fit_region_cost, train_high_level
from erm_core.training.learned import HIGH_LEVEL, REGIONS, LearnedTrainer, without_high_level
from erm_core.training.low_level import ReplayBuffer, UpdateSettings, estimate_costs_s, train_region
from erm_core.training.networks import Perceptron, RegionCritic
from erm_core.training.planner import PlannerTrainingOptions
from erm_core.training.reward import RewardModel
from erm_core.training.sampling import sample_training_world
from erm_core.weights import Weights

WARM_START = "warm start"
ROUNDS = {WARM_START: 4, REGIONS: 2, HIGH_LEVEL: 2}
EPISODES = 4  # simulated in each round
EPISODE_CALLS = 500
LOW_STEPS, HIGH_STEPS = 150, 700  # gradient steps in a round, for a region and for the high level
WARM_LEARNING_RATE, HIGH_WARM_LEARNING_RATE = 3e-3, 2e-3  # while an actor only imitates
DDPG_LEARNING_RATE = 1e-3
NOISE_WITH_TEACHER, NOISE_WITHOUT_TEACHER = 0.3, 0.5  # see `ExplorationSettings.noise_spread`


class DdpgTrainer(LearnedTrainer):
    """Trains an actor and a critic for each region, and for the high level above them."""

    def __init__(self, world: World, options: PlannerTrainingOptions) -> None:
        super().__init__(world, options)
        for index, places in enumerate(self.places):
            self.networks[f"critic{index}"] = RegionCritic(places)
        first_stage = WARM_START if options.warm_start else REGIONS
        self.stages = [first_stage] * ROUNDS[WARM_START] + [REGIONS] * ROUNDS[REGIONS]
        if (regions := len(self.places)) > 1:
            self.networks["critic"] = Perceptron(3 * regions, 64, 1)
            self.first_complete_round = len(self.stages) + 1
            self.stages += [HIGH_LEVEL] * ROUNDS[HIGH_LEVEL]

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
            noise_spread=NOISE_WITH_TEACHER if use_teacher else NOISE_WITHOUT_TEACHER,
            observed_reward=self.options.reward == "observed",
        )
        reward_model, weights = RewardModel(self.world.briefing), self.weights(number)
        for _ in range(EPISODES):
            world = sample_training_world(self.world, self.scaled(EPISODE_CALLS), rng, varied=True)
            tables = collect_experience(world, weights, reward_model, exploration, rng)
            for index, table in enumerate(tables):
                self.store_experience(f"region{index}", table)
        update = UpdateSettings(
            steps=self.scaled(LOW_STEPS),
            learning_rate=WARM_LEARNING_RATE,
            imitation_weight=1,
            critic_weight=0,
        )
        if not warm:
            update = update._replace(
                learning_rate=DDPG_LEARNING_RATE,
                imitation_weight=float(use_teacher),
                critic_weight=1,
            )
        for actor, critic, buffer in self._region_learners():
            if buffer:
                train_region(actor, critic, buffer, update)

    def _learn_high_level(self, number: int, rng: np.random.Generator, best: Weights) -> None:
        """Restore the best regional actors, and train the high level on their critics' values."""
        kept = {name: torch.tensor(v) for name, v in without_high_level(best).tensors.items()}
        self.networks.load_state_dict(kept, strict=False)
        cost_models = []
        for index, (actor, critic, buffer) in enumerate(self._region_learners()):
            table = self.stored_experience(f"region{index}")
            values_s = estimate_costs_s(actor, critic, buffer) if buffer else np.empty(0)
            cost_models.append(fit_region_cost(values_s, table["count"], table["rate"]))
        warm = self.options.warm_start
        first = warm and number == self.stages.index(HIGH_LEVEL)
        update = UpdateSettings(
            steps=self.scaled(HIGH_STEPS),
            learning_rate=HIGH_WARM_LEARNING_RATE if first else DDPG_LEARNING_RATE,
            imitation_weight=float(warm),
            critic_weight=float(not first),
        )
        planner = Learned(self.world.briefing, None, rng, self.weights(number))
        networks: Any = self.networks
        train_high_level(networks["high"], networks["critic"], planner, cost_models, update, rng)

    def _region_learners(self) -> list[tuple[Any, Any, ReplayBuffer | None]]:
        tables = [self.stored_experience(f"region{index}") for index in range(len(self.places))]
        return [
            (
                self.networks[f"region{index}"],
                self.networks[f"critic{index}"],
                ReplayBuffer(table) if len(table["count"]) else None,
            )
            for index, table in enumerate(tables)
        ]
