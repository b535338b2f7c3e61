"""The experiments of Sivagnanam et al. (2024): `python -m benchmarks.learned_paper`.

They run on simulated calls of `nashville-crashes`, with `learned` trained by the default recipe at
`--effort 0.3`. Gains are in seconds of mean response, with 95% intervals and the paper's figure.

- `regions` sets `learned` against tree search at its full settings and three baselines, for 5 to 7
  regions and 24 to 28 units. It updates docs/tables/learned_regions.csv.
- `variants` sets it against one region for the whole city, and against the other two actors. It
  updates docs/tables/learned_variants.csv.
"""

import math
from pathlib import Path

from benchmarks.experiments import gain
from benchmarks.learned_runs import read_flags, run_learned, train_once
from benchmarks.tables import save_row
from erm_core import Comparison, Scenario, compare
from erm_core.scenario import Fleet
from erm_core.simulation.world import make_world
from erm_core.training.learned import without_high_level
from erm_core.training.planner import PlannerTrainingOptions
from erm_core.weights import Actor, Weights

CITY = Scenario(city="nashville-crashes")
EFFORT = 0.3
FLEETS = (24, 26, 28)
RIVALS = ("hierarchical", "p-median", "greedy", "static")
# The paper's gain on tree search, by regions. It gives no figure for six.
PAPER_GAIN_S = {5: 5, 6: math.nan, 7: 13}
# Tree search takes nearly all the time, so its runs are short.
SEARCHED = CITY.replace(hours=24, replications=5, planners={"hierarchical": {"preset": "paper"}})
UNSEARCHED = CITY.replace(hours=24 * 7, replications=10, seed=2024)


def trained(folder: Path, regions: int, actor: Actor = "transformer") -> Weights:
    options = PlannerTrainingOptions(effort=EFFORT, actor=actor)
    world = make_world(CITY.replace(regions=regions))
    return train_once(world, options, folder, f"{actor}-{regions}-regions")


def compare_regions(folder: Path) -> None:
    """Each fleet meets other calls, so that the row for all three has three times as many."""
    for regions, paper_s in PAPER_GAIN_S.items():
        weights, results = trained(folder, regions), {}
        for units in FLEETS:
            scenario = SEARCHED.replace(regions=regions, fleet=Fleet(units=units), seed=units)
            rivals = compare(scenario, RIVALS)
            runs = rivals.runs | {"learned": run_learned(rivals.world, weights)}
            results[str(units)] = Comparison(rivals.world, runs)
        pooled = {name: sum((each.runs[name] for each in results.values()), ()) for name in runs}
        world = make_world(scenario.replace(replications=len(pooled["learned"])))
        for fleet, result in (results | {"all": Comparison(world, pooled)}).items():
            for rival in RIVALS:
                row = gain(result, "learned", rival)
                row["paper_gain_s"] = paper_s if (rival, fleet) == (RIVALS[0], "all") else math.nan
                for column, name in (("decision_ms", "learned"), ("rival_decision_ms", rival)):
                    seconds = [run.decisions["cpu_s"].mean() for run in result.runs[name]]
                    row[column] = 1000 * sum(seconds) / len(seconds)
                key = {"regions": regions, "units": fleet, "rival": rival}
                save_row("learned_regions", key, row)


def compare_variants(folder: Path) -> None:
    """As in the paper, the actors are compared under the queueing rule's high level."""
    world, whole_city = make_world(UNSEARCHED), make_world(UNSEARCHED.replace(regions=1))
    runs = {
        "hierarchy": run_learned(world, trained(folder, 5)),
        "centralized": run_learned(whole_city, trained(folder, 1)),
    }
    for actor in ("transformer", "gated", "lstm"):
        runs[actor] = run_learned(world, without_high_level(trained(folder, 5, actor)))
    for ours, rival, paper_s in (
        ("hierarchy", "centralized", 66),
        ("transformer", "gated", 5),
        ("transformer", "lstm", 18),
    ):
        row = gain(Comparison(world, runs), ours, rival) | {"paper_gain_s": paper_s}
        save_row("learned_variants", {"variant": ours, "rival": rival}, row)


def main() -> None:
    experiments = {"regions": compare_regions, "variants": compare_variants}
    with read_flags(__doc__, list(experiments)) as (chosen, folder):
        for name in chosen:
            experiments[name](folder)


if __name__ == "__main__":
    main()
