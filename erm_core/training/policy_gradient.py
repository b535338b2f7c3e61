"""Training for `learned` from rewards alone, by policy gradient. It has no teacher and no critic.

The rewards are modeled ones (see `reward`), taken in the states that the simulator reaches.
"""

import math
from collections import deque
from itertools import chain
from typing import Any

import numpy as np
import torch

from erm_core.planners.learned.planner import Learned
from erm_core.simulation.world import World
from erm_core.training.gradient_updates import BATCH_SIZE, update_high_level, update_region_actor
from erm_core.training.high_level import fit_city_cost
from erm_core.training.learned import HIGH_LEVEL, REGIONS, LearnedTrainer
from erm_core.training.planner import PlannerTrainingOptions
from erm_core.training.reward import RewardModel
from erm_core.training.sampling import sample_training_world
from erm_core.training.scored_episodes import ScoredDecision, play_episode
from erm_core.weights import Weights

REGION_ROUNDS = 3
EPISODES = 28  # in each round; the actors are updated after every one
EPISODE_CALLS = 250
RECENT_EPISODES = 6  # Older decisions were scored around plans that the actor has outgrown.
USES_PER_DECISION = 10  # how many batches a decision is in, on average
FIRST_LEARNING_RATE, LAST_LEARNING_RATE = 3e-3, 1.5e-4
# The reward for keeping choices open. Without it an actor settles before it has tried much.
FIRST_ENTROPY_WEIGHT, LAST_ENTROPY_WEIGHT = 0.15, 0.01
# A plan is scored this long after the decision. The last moment sees most busy units clear.
MOMENTS_AHEAD_S = (300.0, 900.0, 2400.0)
# The high level ignores this first share of the episodes, when the actors still waste their units.
UNSETTLED_SHARE = 0.1
HIGH_STEPS = 600


class PolicyGradientTrainer(LearnedTrainer):
    """Trains the regions' actors, and then the high level on the travel times that they gave."""

    def __init__(self, world: World, options: PlannerTrainingOptions) -> None:
        super().__init__(world, options)
        self.stages = [REGIONS] * REGION_ROUNDS + [HIGH_LEVEL] * ("high" in self.networks)
        # The last round is kept. Late rounds differ by less than the validation calls can tell.
        self.first_complete_round = len(self.stages)

    def learn(self, number: int, rng: np.random.Generator, best: Weights) -> None:
        if self.stages[number] == REGIONS:
            self._learn_regions(number, rng)
            return
        planner = Learned(self.world.briefing, None, rng, self.weights(number))
        cost_models = fit_city_cost(**self.stored_experience("calls"))
        actor: Any = self.networks["high"]
        update_high_level(actor, planner, cost_models, self.scaled(HIGH_STEPS), rng)

    def _learn_regions(self, number: int, rng: np.random.Generator) -> None:
        reward_model = RewardModel(self.world.briefing, MOMENTS_AHEAD_S)
        actors: list[Any] = [self.networks[f"region{k}"] for k in range(len(self.places))]
        optimizers = [torch.optim.Adam(actor.parameters(), fused=True) for actor in actors]
        recent: deque[list[list[ScoredDecision]]] = deque(maxlen=RECENT_EPISODES)
        for episode in range(episodes := self.scaled(EPISODES)):
            world = sample_training_world(self.world, EPISODE_CALLS, rng, varied=True)
            decisions, calls = play_episode(world, self.weights(number), reward_model, rng)
            recent.append(decisions)
            done = (number + episode / episodes) / REGION_ROUNDS
            if done >= UNSETTLED_SHARE:
                self.store_experience("calls", calls)
            rate = FIRST_LEARNING_RATE + done * (LAST_LEARNING_RATE - FIRST_LEARNING_RATE)
            entropy = FIRST_ENTROPY_WEIGHT ** (1 - done) * LAST_ENTROPY_WEIGHT**done
            for k, (actor, optimizer) in enumerate(zip(actors, optimizers, strict=True)):
                # A new optimizer does not yet know the gradients' sizes, so it starts gently.
                optimizer.param_groups[0]["lr"] = rate if episode else rate / 2
                if steps := math.ceil(len(decisions[k]) * USES_PER_DECISION / BATCH_SIZE):
                    pool = list(chain.from_iterable(by_region[k] for by_region in recent))
                    update_region_actor(actor, optimizer, pool, steps, entropy)
