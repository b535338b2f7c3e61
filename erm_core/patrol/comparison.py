"""Compare patrol policies on identical episodes. Times are in steps.

A policy can lower its mean response by letting slow calls overflow, so the mean and the overflows
are always reported together.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from erm_core.analysis.metrics import percentile
from erm_core.analysis.paired import Difference, mean_difference
from erm_core.arrays import Bools, Floats
from erm_core.errors import InputError
from erm_core.limits import MAX_EPISODES, MAX_SIMULATED_CALLS, check_limit
from erm_core.patrol.graph import QUIET
from erm_core.patrol.policies import check_policies, load_networks
from erm_core.patrol.run import Duty, PatrolRun, run_policy
from erm_core.patrol.world import EPISODE_STEPS, PatrolWorld, Purpose
from erm_core.simulation.planner_interface import Progress

DEFAULT_EPISODES = 100


class PatrolFigures(NamedTuple):
    """Response times and counts for a set of calls.

    Attributes:
        mean_response: The mean response of the answered calls in steps, or None if there are none.
        overflows: The calls lost from a full queue, per episode.
        q75: The 75th percentile of response in steps, or None.
        q95: The 95th percentile of response in steps, or None.
        calls: The calls per episode, answered or not.
    """

    mean_response: float | None
    overflows: float
    q75: float | None
    q95: float | None
    calls: float


def measure_responses(run: PatrolRun, among: Bools | bool = True) -> PatrolFigures:
    """Return the figures of a run's calls, or of those that the mask `among` selects."""
    response = run.calls["response"][run.answered & among]
    overflows = int(np.count_nonzero(run.overflowed & among)) / run.episodes
    calls = np.broadcast_to(among, len(run.calls)).sum() / run.episodes
    if not len(response):
        return PatrolFigures(
            mean_response=None, overflows=overflows, q75=None, q95=None, calls=float(calls)
        )
    q75, q95 = (percentile(response, percent) for percent in (75, 95))
    return PatrolFigures(
        mean_response=float(response.mean()),
        overflows=overflows,
        q75=q75,
        q95=q95,
        calls=float(calls),
    )


@dataclass(frozen=True, eq=False)
class PatrolComparison:
    """The runs of several policies on the same episodes, and the figures drawn from them."""

    world: PatrolWorld
    seed: int
    runs: dict[str, PatrolRun]  # by policy, the baseline first

    @property
    def baseline(self) -> str:
        return next(iter(self.runs))

    @property
    def episodes(self) -> int:
        return self.runs[self.baseline].episodes

    def overall(self, policy: str) -> PatrolFigures:
        """Return the policy's figures over all calls."""
        return measure_responses(self.runs[policy])

    def by_category(self, policy: str) -> dict[str, PatrolFigures]:
        """Return the policy's figures for each category of call, the least urgent first."""
        run, kinds = self.runs[policy], self.world.setting.call_categories
        return {
            c.name: measure_responses(run, run.calls["category"] == k) for k, c in enumerate(kinds)
        }

    def by_group(self, policy: str) -> dict[str, PatrolFigures]:
        """Return the policy's figures for each group of places, the busy group first."""
        run, graph = self.runs[policy], self.world.graph
        group = graph.group[run.calls["node"]]
        return {
            name: measure_responses(run, group == k) for k, name in enumerate(graph.group_names)
        }

    def time_shares(self, policy: str, *, free_only: bool = False) -> Floats:
        """The share of the units' time, or of their free time, that is spent at each node."""
        run = self.runs[policy]
        nodes = run.node[run.duty <= Duty.RETURNING] if free_only else run.node.ravel()
        return np.bincount(nodes, minlength=len(self.world.graph)) / max(len(nodes), 1)

    def coverage(self, policy: str) -> dict[str, float]:
        """The share of the units' time, free or not, that is spent in each group of places."""
        return self.world.graph.sum_by_group(self.time_shares(policy))

    def coverage_ratio(self, policy: str) -> float | None:
        """The paper's measure: the time in the quiet places over that in the busy ones, if any."""
        busy, *quiet = self.coverage(policy).values()
        return quiet[0] / busy if quiet and busy else None

    def group_gap(self, policy: str) -> Difference | None:
        """The quiet group's mean response, less the busy group's."""
        return _paired_difference(*self._group_means(policy))

    def response_change(self, policy: str) -> Difference | None:
        """Return the policy's mean response less the baseline's, in steps, paired by episode."""
        return _paired_difference(
            *(_episode_means(self.runs[name]) for name in (policy, self.baseline))
        )

    def overflow_change(self, policy: str) -> Difference | None:
        """Return the policy's overflows per episode less the baseline's, paired by episode."""
        runs = (self.runs[policy], self.runs[self.baseline])
        counts = (np.bincount(r.calls["episode"], r.overflowed, r.episodes) for r in runs)
        return _paired_difference(*(count.astype(float) for count in counts))

    def summary(self) -> dict[str, Any]:
        """Return every figure as plain data, as `erm patrol --json` prints it."""
        return {
            "setting": self.world.title,
            "calls_are": "simulated",
            "episodes": self.episodes,
            "steps": EPISODE_STEPS,
            "seed": self.seed,
            "group_weight": self.world.setting.group_weight,
            "baseline": self.baseline,
            "policies": {name: self._summarize(name) for name in self.runs},
        }

    def _summarize(self, policy: str) -> dict[str, Any]:
        differences = {"group_gap": self.group_gap(policy)}
        if policy != self.baseline:
            differences["response_change"] = self.response_change(policy)
            differences["overflow_change"] = self.overflow_change(policy)
        return self.overall(policy)._asdict() | {
            "categories": {k: part._asdict() for k, part in self.by_category(policy).items()},
            "groups": {k: part._asdict() for k, part in self.by_group(policy).items()},
            "coverage": self.coverage(policy),
            "coverage_ratio": self.coverage_ratio(policy),
            **{key: found and found._asdict() for key, found in differences.items()},
        }

    def _group_means(self, policy: str) -> tuple[Floats | None, Floats | None]:
        run = self.runs[policy]
        quiet = self.world.graph.group[run.calls["node"]] == QUIET
        return _episode_means(run, quiet), _episode_means(run, ~quiet)


def compare_policies(
    world: PatrolWorld,
    policies: list[str],
    episodes: int = DEFAULT_EPISODES,
    seed: int = 1,
    progress: Progress = lambda share: None,
) -> PatrolComparison:
    """Run each policy on the same simulated episodes.

    Args:
        world: The setting to run in.
        policies: Names from `POLICIES`. The first is the baseline.
        episodes: How many episodes each policy runs.
        seed: Chooses the episodes. No seed gives those that training used.
        progress: Called with the share of the work that is done, from 0 to 1.

    Raises:
        InputError: A policy is unknown or untrained, or a number is out of range.
    """
    check_policies(policies)
    if episodes < 1 or not 0 <= seed < 2**63:
        raise InputError(f"Give 1 episode or more and a seed from 0, not {episodes} and {seed}.")
    check_limit(episodes, MAX_EPISODES, "Episodes", "Ask for fewer.")
    calls = episodes * EPISODE_STEPS * sum(kind.rate for kind in world.setting.call_categories)
    check_limit(calls, MAX_SIMULATED_CALLS, "Calls to simulate", "Ask for fewer episodes.")
    networks_by_policy = {name: load_networks(world, name) for name in policies}
    runs = {}
    for done, (name, networks) in enumerate(networks_by_policy.items()):
        progress(done / len(networks_by_policy))
        runs[name] = run_policy(world, networks, Purpose.REPORT, seed, episodes)
    return PatrolComparison(world, seed, runs)


def _episode_means(run: PatrolRun, among: Bools | bool = True) -> Floats | None:
    """Each episode's mean response, linearized so that they average to the mean of all calls."""
    calls = run.calls[run.answered & among]
    if not len(calls):
        return None
    mean = calls["response"].mean()
    excess = np.bincount(calls["episode"], calls["response"] - mean, run.episodes)
    return mean + excess * run.episodes / len(calls)


def _paired_difference(values: Floats | None, baseline: Floats | None) -> Difference | None:
    if values is None or baseline is None:
        return None
    return mean_difference(values, baseline, np.arange(len(values)))
