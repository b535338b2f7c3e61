"""The runs in Table 2 of Pettet et al. (2020): `python -m benchmarks.sweeps`.

As in the paper, 26 units meet Nashville's recorded crashes of January 2019, with a forecast from
the calls before it. Updates docs/tables/sweeps.csv. The paper draws its results as box plots, so
the table has its findings in words. Margins are half of a 95% interval over the 28 days.
"""

import argparse
from functools import cache
from typing import Any, NamedTuple

from benchmarks import settings
from benchmarks.tables import save_row
from erm_core import Comparison
from erm_core.analysis.comparison import run_planners
from erm_core.analysis.metrics import percentile
from erm_core.analysis.paired import mean_difference
from erm_core.planners.registry import read_settings

SETTING = "crashes"
BASELINES = ("static", "static-best")


class Variant(NamedTuple):
    planner: str
    changes: dict[str, Any]  # From the planner's defaults.
    paper_finds: str
    demand: str = "poisson"


def queue(radius_miles: float, paper_finds: str) -> Variant:
    return Variant("queue", {"radius_miles": radius_miles}, paper_finds)


def search(paper_finds: str, **changes: Any) -> Variant:
    return Variant("decentralized", {"preset": "paper"} | changes, paper_finds)


# By the paper's names. Durations are constant, so an oracle's chains are all alike and one will do.
VARIANTS = {
    "Q-1": queue(1, "slower than Q-3"),
    "Q-2": queue(2, "under 1 mile a step"),
    "Q-3": queue(3, "the best radius; a lower mean and upper quartile; under 1 mile a step"),
    "Q-4": queue(4, "slower than Q-3"),
    "Q-5": queue(5, "slower than Q-3"),
    "MR-1": search("far faster than Q-3; 2 to 4 miles a step", oracle=True, chains=1),
    "MR-2": search("slower than MR-1; 2 to 4 miles a step", oracle=True, chains=1, others="queue"),
    "M-1": search("faster than no moves"),
    "M-2": search("", iterations=100),
    "M-3": search("", iterations=500),
    "M-4": search("far more miles than M-1", distance_weight=0),
    "M-5": search("far fewer miles than M-1", distance_weight=100),
    "M-6": search("", period_min=30, horizon_min=30),
    "M-1-survival": search("the paper's own forecast")._replace(demand="survival"),
    "M-2-chains": search("not in the paper", iterations=100, chains=40),
    "quick": search("not in the paper", preset="quick"),
}
# Each run is also set against the one that it varies, or that the paper compares it with.
REFERENCES = {
    "MR-1": "M-1",
    "MR-2": "MR-1",
    "M-1": "Q-3",
    "M-2-chains": "M-2",
    "queue": "Q-3",
    "decentralized": "M-1",
}


def find_variant(name: str) -> Variant:
    return Variant(name, {}, "") if name in BASELINES else VARIANTS[name]


@cache
def play(name: str) -> Comparison:
    """Run one of `VARIANTS` or `BASELINES` alone."""
    planner, changes, _, demand = find_variant(name)
    world = settings.world(SETTING, planners={planner: changes}, demand=demand)
    return run_planners(world, [planner])


def measure_gain(name: str, rival: str, label: str) -> dict[str, float]:
    ours, theirs = play(name), play(rival)
    gain = mean_difference(
        theirs.response_s(theirs.baseline), ours.response_s(ours.baseline), ours.blocks
    )
    return {f"gain_over_{label}_s": gain.estimate, f"{label}_margin_s": gain.margin}


def save_variant(name: str) -> None:
    result, (planner, changes, paper_finds, _) = play(name), find_variant(name)
    figures, reference = (
        result.figures[planner],
        REFERENCES.get(name, REFERENCES.get(planner, name)),
    )
    period_min = getattr(read_settings(result.world.scenario, planner), "period_min", 0)
    key = {
        "run": name,
        "planner": planner + " (oracle)" * result.is_oracle(planner),
        "settings": " ".join(f"{setting}={value}" for setting, value in changes.items()),
        "paper_finds": paper_finds,
        "reference": reference,
    }
    row = {
        "mean_response_s": figures["mean_response_s"],
        "upper_quartile_s": percentile(result.response_s(planner), 75),
        "miles_per_unit_step": figures["move_miles_per_unit_day"] * period_min / (24 * 60),
    }
    for rival in BASELINES:
        row |= measure_gain(name, rival, rival.replace("-", "_"))
    save_row("sweeps", key, row | measure_gain(name, reference, "reference"))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sweeps", description=__doc__)
    parser.add_argument("--only", choices=VARIANTS, nargs="+", default=list(VARIANTS))
    for name in [*BASELINES, *parser.parse_args().only]:
        save_variant(name)


if __name__ == "__main__":
    main()
