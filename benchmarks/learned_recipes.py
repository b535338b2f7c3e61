"""What each ingredient of training adds: `python -m benchmarks.learned_recipes`.

Trains `learned` for Nashville's medical calls in several ways, and updates
docs/tables/learned_recipes.csv with the seconds gained on `hierarchical` and their 95% intervals.
The calls are simulated, and played no part in training or in the choice of any recipe.

It takes about 50 CPU minutes, 22 of them to train `ddpg-observed`, which is the paper's recipe.
"""

from benchmarks.experiments import gain
from benchmarks.learned_runs import read_flags, run_learned, train_once
from benchmarks.tables import save_row
from benchmarks.targets import Target, report
from erm_core import Comparison, Scenario, compare
from erm_core.training.catalog import TRAINERS
from erm_core.training.learned import without_high_level
from erm_core.training.planner import PlannerTrainingOptions
from erm_core.weights import Weights

SCENARIO = Scenario(city="nashville-medical", hours=24 * 7, replications=20, seed=2024)
RIVAL = "hierarchical"
RECIPES = {
    "default-1": PlannerTrainingOptions(seed=1),
    "default-2": PlannerTrainingOptions(seed=2),
    "default-3": PlannerTrainingOptions(seed=3),
    "ddpg-observed": PlannerTrainingOptions(reward="observed", effort=15),  # the paper's
    "ddpg-expected": PlannerTrainingOptions(ddpg=True),
    "ddpg-warm-start": PlannerTrainingOptions(warm_start=True),
}
LEAST_GAIN_S = 5


def measure(rival: Comparison, recipe: str, high_level: str, weights: Weights) -> float:
    """Save the row of one set of weights, and return their gain in seconds."""
    result = Comparison(rival.world, rival.runs | {"learned": run_learned(rival.world, weights)})
    row = gain(result, "learned", RIVAL)
    row["moves_per_unit_day"] = result.figures["learned"]["moves_per_unit_day"]
    row["rival_moves_per_unit_day"] = rival.figures[RIVAL]["moves_per_unit_day"]
    row["cpu_min"] = weights.card.curve[-1].cpu_s / 60 if weights.card.curve else 0
    save_row("learned_recipes", {"recipe": recipe, "high_level": high_level}, row)
    return row["gain_s"]


def main() -> None:
    targets = []
    with read_flags(__doc__, list(RECIPES)) as (recipes, folder):
        rival = compare(SCENARIO, [RIVAL])
        untrained = TRAINERS["learned"](rival.world, PlannerTrainingOptions()).weights(0)
        measure(rival, "untrained", "queueing rule", untrained)
        for name in recipes:
            weights = train_once(rival.world, RECIPES[name], folder, name)
            if RECIPES[name].seed == 1:
                measure(rival, name, "queueing rule", without_high_level(weights))
            gain_s = measure(rival, name, "trained", weights)
            if name.startswith("default"):
                targets.append(Target(f"{name}, ahead of {RIVAL}", gain_s, "s", least=LEAST_GAIN_S))
    report(targets)


if __name__ == "__main__":
    main()
