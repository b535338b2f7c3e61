"""What the trainers of the ambulance planners share: their options and their validation."""

from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from erm_core.city.store import pack_city
from erm_core.planners.learned.trained import TrainedPlanner, layout_digest
from erm_core.planners.registry import find_planner, read_settings
from erm_core.simulation.engine import simulate
from erm_core.simulation.planner_interface import Planner
from erm_core.simulation.world import World
from erm_core.training.sampling import sample_training_world
from erm_core.training.trainer import Trainer, TrainingOptions
from erm_core.weights import Actor, Weights, WeightsCard

VALIDATION_CALLS = 4000
BASELINE_PLANNERS = ("static", "greedy", "static-best")


class PlannerTrainingOptions(TrainingOptions):
    """The options for training an ambulance planner. Only `learned` takes those added here.

    Attributes:
        actor: The kind of layer in each region's actor.
        warm_start: Whether the actors imitate a local search before they learn from rewards.
        reward: A plan's expected response time, or, as in the paper, the responses that followed
            it.
        ddpg: Whether to use the paper's DDPG in place of policy gradient. A warm start and the
            observed reward always use it.
    """

    actor: Actor = "transformer"
    warm_start: bool = False
    reward: Literal["expected", "observed"] = "expected"
    ddpg: bool = False


class PlannerTrainer(Trainer):
    """A trainer that scores every round on one fixed set of simulated validation calls."""

    planner: ClassVar[type[TrainedPlanner]]

    def __init__(self, world: World, options: PlannerTrainingOptions) -> None:
        super().__init__(options)
        self.world, self.options = world, options
        self.card = WeightsCard(
            planner=self.planner.name,
            layout=layout_digest(world.briefing),
            city=world.city.title,
            units=world.briefing.units,
            seed=options.seed,
            actor=options.actor,
        )

    @cached_property
    def _validation_world(self) -> World:
        rng = np.random.default_rng([self.seed, 0])
        calls = min(self.scaled(VALIDATION_CALLS), VALIDATION_CALLS)
        return sample_training_world(self.world, calls, rng, varied=False)

    @cached_property
    def _rng(self) -> np.random.Generator:
        return self._validation_world.planner_rng(1)

    def validate(self, weights: Weights) -> dict[str, float]:
        planner = self.planner(self._validation_world.briefing, None, self._rng, weights)
        return {"mean_response_s": self._score(planner)}

    def score_baselines(self) -> dict[str, float]:
        briefing, scenario = self._validation_world.briefing, self.world.scenario
        return {
            name: self._score(
                find_planner(name)(briefing, read_settings(scenario, name), self._rng)
            )
            for name in BASELINE_PLANNERS
        }

    def identity(self) -> bytes:
        return (
            pack_city(self.world.city) + f"{self.options}{self._validation_world.scenario}".encode()
        )

    def _score(self, planner: Planner) -> float:
        world = self._validation_world
        response_s = simulate(planner, world.draw_calls(1), world.outages).response_s
        return round(float(response_s.mean()), 2) if len(response_s) else 0.0
