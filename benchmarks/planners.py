"""Every planner on the benchmark settings: `python -m benchmarks.planners`.

Updates docs/tables/planners.csv, then checks `move-up` against its targets. It takes about 10 CPU
minutes, and 15 more the first time, to train the learned planners for these cities.
`--planners` and `--settings` shorten that.
"""

import argparse
import math
import time

from benchmarks.settings import SETTINGS, world
from benchmarks.tables import save_row
from benchmarks.targets import Target, report
from erm_core import Comparison, InputError
from erm_core.analysis.comparison import run_planners
from erm_core.planners.learned.planner import Learned
from erm_core.planners.learned.trained import find_weights
from erm_core.planners.registry import PLANNERS
from erm_core.simulation.engine import simulate
from erm_core.training.catalog import TRAINERS, train_planner
from erm_core.training.planner import PlannerTrainingOptions

BASELINE, OURS, UNTRAINED = "static-best", "move-up", "learned, untrained"
RIVAL = "compliance-table"
BUDGETS = {"crashes": 3, "medical": 8, "seattle": 9, "streets": 9}
BEST_STATIC_S = {"crashes": 159.4, "medical": 220.9, "seattle": 121.8}  # of another search
LEAST_GAINS = {"crashes": 4, "medical": 19, "seattle": 27}  # percent
MOST_IDLE_MILES = {"crashes": 19, "medical": 60, "seattle": 43}  # per unit a day


def play(setting: str, planners: list[str], budget: float, **changes: float) -> Comparison:
    settings = {OURS: {"max_moves_per_unit_day": budget}}
    return run_planners(world(setting, planners=settings, **changes), planners)


def gain(result: Comparison, key: str = "mean_response_s") -> float:
    return 100 * (1 - result.figures[OURS][key] / result.figures[BASELINE][key])


def save_figures(setting: str, result: Comparison, name: str) -> None:
    """`margin_s` is half the 95% interval of the difference from the baseline."""
    figures, gap = result.figures[name], result.differences(name)["mean_response_s"]
    row = {"mean_response_s": figures["mean_response_s"], "margin_s": gap.margin}
    rest = ("p90_response_s", "moves_per_unit_day", "idle_miles_per_unit_day")
    save_row("planners", {"setting": setting, "planner": name}, row | {k: figures[k] for k in rest})


def train_missing(setting: str, names: list[str]) -> None:
    """Training draws from the city's demand model, which has seen only the earlier calls."""
    for name in TRAINERS.keys() & names:
        try:
            find_weights(name, world(setting).briefing)
        except InputError:
            train_planner(name, world(setting), PlannerTrainingOptions())


def add_untrained(result: Comparison) -> Comparison:
    """Both of `learned`'s levels, with the weights that training starts from."""
    played, trainer = result.world, TRAINERS["learned"](result.world, PlannerTrainingOptions())
    planner = Learned(played.briefing, None, played.planner_rng(1), trainer.weights(99))
    run = simulate(planner, played.draw_calls(1), played.outages)
    return Comparison(played, result.runs | {UNTRAINED: (run,)})


def medical_targets(result: Comparison) -> list[Target]:
    """The targets that only the `medical` setting has, given its comparison."""
    light = play("medical", [BASELINE, OURS], 4)
    started = time.perf_counter()
    week = play("medical", [OURS], 8, hours=168)
    week_s = time.perf_counter() - started
    return [
        Target("medical, p90", gain(result, "p90_response_s"), "% lower", least=15),
        Target("medical, mean within 4 moves", gain(light), "% lower", least=9),
        Target("A decision", 1000 * week.figures[OURS]["mean_decision_cpu_s"], "CPU ms", most=1),
        Target("A week of medical", week_s, "s", most=5),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--planners", choices=PLANNERS, nargs="+", default=list(PLANNERS))
    parser.add_argument("--settings", choices=SETTINGS, nargs="+", default=list(SETTINGS))
    options = parser.parse_args()
    names = list(dict.fromkeys([BASELINE, OURS, *options.planners]))
    for setting in options.settings:
        train_missing(setting, names)
    results = {setting: play(setting, names, BUDGETS[setting]) for setting in options.settings}
    if "learned" in names:
        results = {setting: add_untrained(result) for setting, result in results.items()}
        names.append(UNTRAINED)
    for setting, result in results.items():
        for name in names:
            save_figures(setting, result, name)

    targets = []
    for setting, result in results.items():
        ours = result.figures[OURS]
        better = sum(
            all(other[key] < ours[key] for key in ("mean_response_s", "moves_per_unit_day"))
            for other in result.figures.values()
        )
        if setting in BEST_STATIC_S:
            baseline_s = result.figures[BASELINE]["mean_response_s"]
            behind = 100 * (baseline_s / BEST_STATIC_S[setting] - 1)
            targets.append(
                Target(f"{setting}, {BASELINE}", behind, "% behind the reference", most=1)
            )
            miles = ours["idle_miles_per_unit_day"]
            targets.append(
                Target(f"{setting}, idle", miles, "miles", most=MOST_IDLE_MILES[setting])
            )
        elif RIVAL in names:
            gap = result.differences(OURS, RIVAL)["mean_response_s"]
            targets.append(Target(f"{setting}, ahead of {RIVAL}", -gap.estimate, "s"))
            targets.append(Target("... at the low end of its interval", -gap.high, "s", least=0))
        least_gain = LEAST_GAINS.get(setting, -math.inf)
        targets += [
            Target(f"{setting}, mean", gain(result), "% lower", least=least_gain),
            Target(f"{setting}, moves", ours["moves_per_unit_day"], "", most=BUDGETS[setting]),
            Target(f"{setting}, planners both faster and lighter", better, "", most=0),
        ]
    if "medical" in results:
        targets += medical_targets(results["medical"])
    report(targets)


if __name__ == "__main__":
    main()
