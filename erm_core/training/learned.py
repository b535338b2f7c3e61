"""The course for `learned`: the regions' agents first, then the high level."""

from typing import Any

import numpy as np
import torch

from erm_core.planners.learned.planner import Learned
from erm_core.planners.regional import list_regions
from erm_core.simulation.world import World
from erm_core.training.episodes import Habits, explore
from erm_core.training.high_level import fit_worth, improve_shares
from erm_core.training.low_level import Lesson, Steps, improve_region, value_steps
from erm_core.training.networks import LowActor, LowCritic, Perceptron
from erm_core.training.planner import Options, PlannerTrainer
from erm_core.training.practice import practice_world
from erm_core.training.reward import Judge
from erm_core.weights import Weights

WARM, DDPG, HIGH = "warm start", "regions", "high level"
ROUNDS = {WARM: 4, DDPG: 2, HIGH: 2}
EPISODES, EPISODE_CALLS = 4, 500  # in a round
LOW_STEPS, HIGH_STEPS = 150, 700


class LearnedTrainer(PlannerTrainer):
    planner = Learned

    def __init__(self, world: World, options: Options) -> None:
        super().__init__(world, options)
        self.places = [len(region.places) for region in list_regions(world.briefing)]
        modules: dict[str, torch.nn.Module] = {}
        for g, places in enumerate(self.places):
            modules[f"region{g}"] = LowActor(places, options.actor)
            modules[f"critic{g}"] = LowCritic(places)
        self.stages = [WARM if options.warm_start else DDPG] * ROUNDS[WARM] + [DDPG] * ROUNDS[DDPG]
        if (regions := len(self.places)) > 1:
            modules["high"] = Perceptron(2 * regions, 256, 64, regions - 1)
            modules["critic"] = Perceptron(3 * regions, 64, 1)
            self.whole_from = len(self.stages) + 1
            self.stages += [HIGH] * ROUNDS[HIGH]
        self.networks = torch.nn.ModuleDict(modules)

    def weights(self, rounds_done: int) -> Weights:
        """Until the high level is trained, the queueing rule stands in for it."""
        weights = super().weights(rounds_done)
        if rounds_done >= self.whole_from:
            return weights
        low = {
            name: tensor for name, tensor in weights.tensors.items() if name.startswith("region")
        }
        return Weights(weights.card, low)

    def learn(self, number: int, rng: np.random.Generator, best: Weights) -> None:
        if self.stages[number] == HIGH:
            self._learn_shares(number, rng, best)
        else:
            self._learn_regions(number, rng)

    def _learn_regions(self, number: int, rng: np.random.Generator) -> None:
        warm, taught = self.stages[number] == WARM, self.options.warm_start
        habits = Habits(
            teach=taught,
            follow=0.5**number if warm else 0,
            noise=0.3 if taught else 0.5,
            observed=self.options.reward == "observed",
        )
        judge, weights = Judge(self.world.briefing), self.weights(number)
        for _ in range(EPISODES):
            world = practice_world(self.world, self.scaled(EPISODE_CALLS), rng, varied=True)
            for g, table in enumerate(explore(world, weights, judge, habits, rng)):
                self.remember(f"region{g}", table)
        lesson = Lesson(self.scaled(LOW_STEPS), 3e-3, imitate=1, criticize=0)
        if not warm:
            lesson = lesson._replace(rate=1e-3, imitate=float(taught), criticize=1)
        for actor, critic, steps in self._regions():
            if steps:
                improve_region(actor, critic, steps, lesson)

    def _learn_shares(self, number: int, rng: np.random.Generator, best: Weights) -> None:
        kept = {
            name: torch.tensor(v) for name, v in best.tensors.items() if name.startswith("region")
        }
        self.networks.load_state_dict(kept, strict=False)
        worths = []
        for (actor, critic, steps), g in zip(self._regions(), range(len(self.places)), strict=True):
            table = self.recall(f"region{g}")
            values_s = value_steps(actor, critic, steps) if steps else np.empty(0)
            worths.append(fit_worth(values_s, table["count"], table["rate"]))
        warm = self.options.warm_start
        first = warm and number == self.stages.index(HIGH)
        lesson = Lesson(
            self.scaled(HIGH_STEPS), 2e-3 if first else 1e-3, float(warm), float(not first)
        )
        planner = Learned(self.world.briefing, None, rng, self.weights(number))
        networks: Any = self.networks
        improve_shares(networks["high"], networks["critic"], planner, worths, lesson, rng)

    def _regions(self) -> list[tuple[Any, Any, Steps | None]]:
        tables = [self.recall(f"region{g}") for g in range(len(self.places))]
        return [
            (
                self.networks[f"region{g}"],
                self.networks[f"critic{g}"],
                Steps(table) if len(table["count"]) else None,
            )
            for g, table in enumerate(tables)
        ]
