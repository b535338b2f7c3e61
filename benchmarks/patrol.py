"""The shipped patrol policies beside the paper's: `python -m benchmarks.patrol`.

Updates patrol.csv and patrol-equity.csv in docs/tables.
"""

import csv
import math
import time

from benchmarks.tables import FOLDER, save_row
from benchmarks.targets import Target, report
from erm_core.patrol.comparison import compare_policies
from erm_core.patrol.policies import (
    CLOSEST,
    LEARNED,
    POLICIES,
    find_policy_weights,
    trained_group_weights,
)
from erm_core.patrol.setting import list_settings, load_setting
from erm_core.patrol.world import make_patrol_world

# The paper's Table 1: mean response and overflows, by setting and policy
PAPER = {
    (row["setting"], row["policy"]): (float(row["mean_response"]), float(row["overflows"]))
    for row in csv.DictReader((FOLDER / "patrol-paper.csv").read_text("utf-8").splitlines())
}
# Its Table 2, by policy and group weight: the gap between the groups, and the coverage ratio
PAPER_EQUITY = {
    ("heuristic", 1): (2.96, 0.91),
    ("joint", 0.5): (2.75, 1.40),
    ("joint", 1): (3.66, 0.93),
}
UNSTATED = (math.nan, math.nan)


def measure_setting(name: str) -> list[Target]:
    """Save each policy's figures in a bundled setting, and return the setting's targets."""
    world = make_patrol_world(load_setting(name))
    result = compare_policies(world, list(dict.fromkeys([CLOSEST, *POLICIES])))
    for policy in POLICIES:
        mean, overflows, q75, q95, _ = result.overall(policy)
        row = {"mean_response": mean, "overflows": overflows, "q75": q75, "q95": q95}
        paper = PAPER.get((name, policy), UNSTATED)
        row |= dict(zip(("paper_mean_response", "paper_overflows"), paper, strict=True))
        for figure, change in (
            ("response", result.response_change(policy)),
            ("overflows", result.overflow_change(policy)),
        ):
            row |= {
                f"{figure}_gain_over_closest": -change.estimate,
                f"{figure}_margin": change.margin,
            }
        save_row("patrol", {"setting": name, "policy": policy}, row)
    started = time.perf_counter()
    compare_policies(world, ["joint"])
    seconds = time.perf_counter() - started
    trained_s = sum(find_policy_weights(world, policy).card.curve[-1].cpu_s for policy in LEARNED)
    targets = [
        Target(f"{name}, 100 episodes of joint", seconds, "s", most=30),
        Target("... all three policies trained in", trained_s / 60, "CPU minutes", most=20),
    ]
    if (name, "joint") in PAPER:
        ours, (mean, overflows) = result.overall("heuristic"), PAPER[name, "heuristic"]
        targets += [
            Target("... heuristic's mean", 100 * (ours.mean_response / mean - 1), "% off", -3, 3),
            Target("... its overflows", 100 * (ours.overflows / overflows - 1), "% off", -15, 15),
        ]
        ours, (mean, overflows) = result.overall("joint"), PAPER[name, "joint"]
        targets += [
            Target("... joint's mean", ours.mean_response, "steps", most=mean),
            Target("... its overflows", ours.overflows, "an episode", most=overflows),
        ]
    return targets


def measure_equity() -> Target:
    """Save the gap between the groups at each trained weight, and return its target."""
    setting, gaps = load_setting("equity"), {}
    weights = trained_group_weights(make_patrol_world(setting), "joint")
    for policy, weight in [
        ("heuristic", 1),
        (CLOSEST, 1),
        *(("joint", weight) for weight in weights),
    ]:
        world = make_patrol_world(setting.replace(group_weight=weight))
        result = compare_policies(world, [policy])
        parts = [result.overall(policy), *result.by_group(policy).values()]
        gap = gaps[weight] = result.group_gap(policy)
        row = {
            prefix + figure: getattr(part, figure)
            for prefix, part in zip(("", "busy_", "quiet_"), parts, strict=True)
            for figure in ("mean_response", "overflows")
        }
        row |= {"gap": gap.estimate, "gap_margin": gap.margin}
        row["coverage_ratio"] = result.coverage_ratio(policy)
        paper = PAPER_EQUITY.get((policy, weight), UNSTATED)
        row |= dict(zip(("paper_gap", "paper_coverage_ratio"), paper, strict=True))
        save_row("patrol-equity", {"policy": policy, "group_weight": f"{weight:g}"}, row)
    narrowed = gaps[1].low - max(abs(gaps[4].low), abs(gaps[4].high))
    return Target("equity, weight 4 narrows the gap by at least", narrowed, "steps", least=0)


def main() -> None:
    targets = [target for name in list_settings() for target in measure_setting(name)]
    report([*targets, measure_equity()])


if __name__ == "__main__":
    main()
