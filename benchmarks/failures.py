"""The gain of the 2021 paper's high level under failures: `python -m benchmarks.failures`.

Three units of `paper-stationary` fail together for 8 hours, and only those hours' calls count. The
units are drawn anew for each episode, from the whole fleet as in the paper, or from one region.
Every planner starts each episode from the same posts, so each loses the same ones. Updates
docs/tables/failures.csv. Margins are half of a 95% interval over the episodes.
"""

import argparse
import math

import numpy as np

from benchmarks.tables import save_row
from erm_core import Scenario, compare, load_scenario
from erm_core.analysis.paired import mean_difference
from erm_core.arrays import Floats, Ints
from erm_core.clock import HOUR_S
from erm_core.planners.registry import make_planner, read_settings
from erm_core.simulation.engine import simulate
from erm_core.simulation.world import make_world

FAILED_UNITS, WARM_UP_HOURS, FAILURE_HOURS = 3, 1, 8
PLANNERS = ("static", "mcts", "hierarchical")
PAPER_GAIN_S = 20  # It says "over 20", against both `static` and `mcts`.


def find_unit_regions(scenario: Scenario) -> Ints:
    """Return the region in which each unit starts, which is the same under all `PLANNERS`."""
    world = make_world(scenario.replace(hours=1))
    settings = read_settings(scenario, "static")
    planner = make_planner("static", world.briefing, settings, world.planner_rng(1))
    legs = simulate(planner, world.draw_calls(1)[:0], world.outages).legs
    return world.briefing.station_regions[np.sort(legs, order="unit")["station"]]


def play_episode(scenario: Scenario, seed: int, candidates: Ints) -> dict[str, Floats]:
    """Fail some of the `candidates`, and return each planner's responses while they are out."""
    failed = np.random.default_rng(seed).permutation(candidates)[:FAILED_UNITS]
    failures = [
        {"unit": unit + 1, "start_hour": WARM_UP_HOURS, "hours": FAILURE_HOURS}
        for unit in failed.tolist()
    ]
    result = compare(scenario.replace(seed=seed, failures=failures), PLANNERS)
    during = result.calls["time_s"] >= WARM_UP_HOURS * HOUR_S
    return {name: result.response_s(name)[during] for name in PLANNERS}


def measure_gains(episodes: list[dict[str, Floats]]) -> dict[str, float]:
    """Return the mean responses, and the seconds that `hierarchical` gains over the other two."""
    responses = {name: np.concatenate([each[name] for each in episodes]) for name in PLANNERS}
    blocks = np.repeat(np.arange(len(episodes)), [len(each["static"]) for each in episodes])
    row = {"episodes": len(episodes), "calls": len(blocks)}
    row |= {f"{name}_mean_s": responses[name].mean() for name in PLANNERS}
    for rival in PLANNERS[:2]:
        gain = mean_difference(responses[rival], responses["hierarchical"], blocks)
        row |= {f"gain_over_{rival}_s": gain.estimate, f"{rival}_margin_s": gain.margin}
    return row


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.failures", description=__doc__)
    parser.add_argument("--preset", choices=["paper", "quick"], default="quick")
    parser.add_argument("--episodes", type=int, default=40, help="for each region")
    options = parser.parse_args()
    scenario = load_scenario("paper-stationary").replace(
        hours=WARM_UP_HOURS + FAILURE_HOURS,
        replications=1,
        planners={name: {"preset": options.preset} for name in PLANNERS[1:]},
    )

    def save(where: str, episodes: list[dict[str, Floats]], paper_s: float = math.nan) -> None:
        row = measure_gains(episodes) | {"paper_least_gain_s": paper_s}
        save_row("failures", {"preset": options.preset, "failed_in": where}, row)

    regions, pooled = find_unit_regions(scenario), []
    for region, units in enumerate(np.bincount(regions)):
        seeds = range(len(pooled) + 1, len(pooled) + options.episodes + 1)
        episodes = [play_episode(scenario, k, np.flatnonzero(regions == region)) for k in seeds]
        save(f"region {region + 1}, of {units} units", episodes)
        pooled += episodes
    save("one region", pooled)
    fleet, seeds = np.arange(len(regions)), range(1, len(pooled) + 1)
    save("the whole fleet", [play_episode(scenario, k, fleet) for k in seeds], PAPER_GAIN_S)


if __name__ == "__main__":
    main()
