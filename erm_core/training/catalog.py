"""The ambulance planners that can be trained."""

from collections.abc import Callable
from pathlib import Path

from erm_core.errors import InputError
from erm_core.simulation.planner_interface import Progress
from erm_core.simulation.world import World
from erm_core.training.ddpg import DdpgTrainer
from erm_core.training.drlsn import DrlsnTrainer
from erm_core.training.planner import PlannerTrainer, PlannerTrainingOptions
from erm_core.training.policy_gradient import PolicyGradientTrainer
from erm_core.training.trainer import train
from erm_core.weights import Weights

LEAST_CALLS_A_DAY = 1


def _make_learned_trainer(world: World, options: PlannerTrainingOptions) -> PlannerTrainer:
    ddpg = options.ddpg or options.warm_start or options.reward == "observed"
    return (DdpgTrainer if ddpg else PolicyGradientTrainer)(world, options)


TRAINERS: dict[str, Callable[[World, PlannerTrainingOptions], PlannerTrainer]] = {
    "learned": _make_learned_trainer,
    "drlsn": DrlsnTrainer,
}


def train_planner(
    name: str,
    world: World,
    options: PlannerTrainingOptions,
    file: Path | None = None,
    progress: Progress = lambda share: None,
    on_note: Callable[[str], None] = lambda note: None,
) -> tuple[Weights, Path]:
    """Train an ambulance planner on simulated calls, and save its weights.

    Args:
        name: A key of `TRAINERS`.
        world: Gives the city, regions, operations and fleet size. Its own calls are not used.
        options: The seed, the effort, and the variants of `learned`.
        file: Where to save. By default, a file in the user's weights folder.
        progress: Called with the share of the rounds that are done, from 0 to 1.
        on_note: Called with messages for the user.

    Returns:
        The weights of the best round, and their file.

    Raises:
        InputError: The city has too few calls, or an option does not apply to this planner.
    """
    if world.city.mean_rates.sum() * 24 < LEAST_CALLS_A_DAY:
        raise InputError(f"{world.city.title} has under one call a day: too few to learn from.")
    if name != "learned" and options != PlannerTrainingOptions(
        seed=options.seed, effort=options.effort
    ):
        raise InputError("--actor, --warm-start and --reward are for --planner learned only.")
    return train(TRAINERS[name](world, options), file, progress, on_note)
