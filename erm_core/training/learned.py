"""What the two ways of training `learned` share: its actors, and the order of its levels.

`policy_gradient` is the default, and `ddpg` follows Sivagnanam et al. (2024).
"""

import torch

from erm_core.planners.learned.planner import Learned
from erm_core.planners.regional import list_regions
from erm_core.simulation.world import World
from erm_core.training.networks import Perceptron, RegionActor
from erm_core.training.planner import PlannerTrainer, PlannerTrainingOptions
from erm_core.weights import Weights

REGIONS, HIGH_LEVEL = "regions", "high level"


class LearnedTrainer(PlannerTrainer):
    """Holds an actor for each region and, if there are several, one for the high level."""

    planner = Learned

    def __init__(self, world: World, options: PlannerTrainingOptions) -> None:
        super().__init__(world, options)
        self.places = [len(region.places) for region in list_regions(world.briefing)]
        self.networks = torch.nn.ModuleDict(
            {f"region{k}": RegionActor(count, options.actor) for k, count in enumerate(self.places)}
        )
        if (regions := len(self.places)) > 1:
            self.networks["high"] = Perceptron(2 * regions, 256, 64, regions - 1)

    def weights(self, rounds_done: int) -> Weights:
        """Until the high level is trained, the queueing rule stands in for it."""
        weights = super().weights(rounds_done)
        return weights if rounds_done >= self.first_complete_round else without_high_level(weights)


def without_high_level(weights: Weights) -> Weights:
    """Return only the regions' actors. With these, `learned` shares units by the queueing rule."""
    return Weights(
        weights.card, {name: t for name, t in weights.tensors.items() if name.startswith("region")}
    )
