"""Collect experience for `learned`: simulate with exploring actors, and record their decisions.

The teacher is a local search on the expected reward, which the actors learn to imitate.
"""

from typing import Any, NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints
from erm_core.planners.allocation import allocate_units
from erm_core.planners.learned.planner import FEATURES_PER_PLACE, Learned, match_places
from erm_core.planners.regional import Region
from erm_core.simulation.engine import simulate
from erm_core.simulation.planner_interface import Snapshot
from erm_core.simulation.records import Run
from erm_core.simulation.world import World
from erm_core.training.reward import RewardModel, cost_vs_empty_region_s, improve_plan
from erm_core.weights import Weights

CALLS_PER_ALLOCATION = 30  # the regions' fleets are drawn anew after this many calls
MAX_RANDOM_TRANSFERS = 6  # of units between regions, so that each actor meets many fleet sizes
NOISY_SHARE = 0.5  # of the decisions, which get noise added to their likelihoods


class ExplorationSettings(NamedTuple):
    """How the actors explore during one round, and which reward is recorded."""

    use_teacher: bool  # ask local search for a better plan at each step
    teacher_share: float  # the share of decisions in which that plan is the one taken
    noise_spread: float  # the spread of what is added to the likelihoods
    observed_reward: bool  # the reward is the responses that followed, as in the paper


class _Decision(NamedTuple):
    time_s: float
    members: Ints
    features: Floats
    taken: Ints  # the place that each member was given
    taught: Ints  # the place that the teacher would have given it
    cost: float  # of the plan that was taken, in seconds per call
    rate: float  # the region's calls per hour


class RandomlyShared(Learned):
    """Plays `learned` with random allocations in place of its high level."""

    _calls_at_allocation = 0

    def high_level_is_due(self, snapshot: Snapshot) -> bool:
        return len(snapshot.calls) >= self._calls_at_allocation + CALLS_PER_ALLOCATION

    def share_units(self, snapshot: Snapshot, rates: Floats) -> Ints:
        """The queueing rule's shares, with a few units shifted at random."""
        self._calls_at_allocation = len(snapshot.calls)
        totals = np.bincount(self.briefing.regions, rates, len(self.regions)) / 3600
        counts = allocate_units(self.briefing.units, totals, self.service_s, self.places)
        for _ in range(self.rng.integers(MAX_RANDOM_TRANSFERS + 1)):
            if (counts < self.places).any():
                counts[self.rng.choice(np.flatnonzero(counts))] -= 1
                counts[self.rng.choice(np.flatnonzero(counts < self.places))] += 1
        return counts


class _ExploringLearned(RandomlyShared):
    """Plays `learned` with noisy actors and random allocations, and records each decision."""

    def __init__(
        self,
        world: World,
        weights: Weights,
        reward_model: RewardModel,
        exploration: ExplorationSettings,
        rng: np.random.Generator,
    ) -> None:
        super().__init__(world.briefing, None, rng, weights)
        self.reward_model, self.exploration = reward_model, exploration
        self.steps: list[list[_Decision]] = [[] for _ in self.regions]

    def assign_places(
        self, snapshot: Snapshot, region: Region, members: Ints, features: Floats, rates: Floats
    ) -> Ints:
        exploration, likelihoods = self.exploration, self.likelihoods(region, features)
        situation = self.reward_model.prepare_scoring(
            self.briefing.terrain, snapshot, region, members, rates
        )
        taught = match_places(-features[..., 0])  # the nearest places
        if exploration.use_teacher:
            taught = improve_plan(situation, taught)
        if self.rng.random() < NOISY_SHARE:
            likelihoods = likelihoods + self.rng.normal(
                0, exploration.noise_spread, likelihoods.shape
            )
        taken = (
            taught if self.rng.random() < exploration.teacher_share else match_places(likelihoods)
        )
        cost, rate = cost_vs_empty_region_s(situation, taken), rates[region.cells].sum()
        self.steps[region.number].append(
            _Decision(
                time_s=snapshot.time_s,
                members=members,
                features=features,
                taken=taken,
                taught=taught,
                cost=cost,
                rate=rate,
            )
        )
        return taken


def collect_experience(
    world: World,
    weights: Weights,
    reward_model: RewardModel,
    exploration: ExplorationSettings,
    rng: np.random.Generator,
) -> list[dict[str, Any]]:
    """Simulate `world` once, and return a table of decisions for each region.

    Returns:
        For each region, arrays with a row for each decision in order of time. They are named as the
        fields of `_Decision`, and padded to one unit for each place. `count` is the true number of
        units, and `last` marks a decision that has no successor with that number.
    """
    explorer = _ExploringLearned(world, weights, reward_model, exploration, rng)
    run = simulate(explorer, world.draw_calls(1), world.outages)
    tables = []
    for region, steps in zip(explorer.regions, explorer.steps, strict=True):
        places = len(region.places)
        features = np.zeros((len(steps), places, places, FEATURES_PER_PLACE), np.float16)
        taken, taught = np.zeros((2, len(steps), places), np.int16)
        counts = np.array([len(step.members) for step in steps], np.int64)
        for k, (step, count) in enumerate(zip(steps, counts, strict=True)):
            features[k, :count] = step.features
            taken[k, :count], taught[k, :count] = step.taken, step.taught
        costs = (
            _observed_costs_s(run, steps)
            if exploration.observed_reward
            else [step.cost for step in steps]
        )
        tables.append(
            {
                "features": features,
                "taken": taken,
                "taught": taught,
                "count": counts,
                "cost": np.array(costs, np.float32),
                "rate": np.array([step.rate for step in steps], np.float32),
                "last": np.diff(counts, append=-1) != 0,  # the next decision has another fleet size
            }
        )
    return tables


def _observed_costs_s(run: Run, steps: list[_Decision]) -> list[float]:
    """Return the total response of the region's units from each decision to the next, or 0."""
    times = [*(step.time_s for step in steps), np.inf]
    edges = np.searchsorted(run.outcomes["dispatch_s"], times, "right")
    units, response_s = run.outcomes["unit"] - 1, run.response_s
    return [
        float(response_s[first:end][np.isin(units[first:end], step.members)].sum())
        for step, first, end in zip(steps, edges, edges[1:], strict=False)
    ]
