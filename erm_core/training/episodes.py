"""Collect experience for `learned`: simulate with exploring actors, and record their decisions.

The teacher is a local search on the expected reward, which the actors learn to imitate.
"""

from typing import NamedTuple

import numpy as np
import torch

from erm_core.arrays import Floats, Ints
from erm_core.planners.allocation import allocate_units
from erm_core.planners.learned.planner import FEATURES_PER_PLACE, Learned, match_places
from erm_core.planners.regional import Region
from erm_core.simulation.engine import simulate
from erm_core.simulation.planner_interface import Snapshot, Wake
from erm_core.simulation.records import Run
from erm_core.simulation.world import World
from erm_core.training.networks import describe_action
from erm_core.training.reward import RewardModel, cost_vs_empty_region_s, improve_plan
from erm_core.training.sampling import sample_training_world
from erm_core.training.trainer import Arrays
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


class Experience(NamedTuple):
    """One region's decisions, as two tables of arrays with a row for each, in order of time.

    Attributes:
        states: For the actor: its `features` and the `taught` places, padded to one unit for each
            place, and the true `count` of units.
        transitions: For the critic: its inputs for the plan that was `taken` and for the actor's
            own plan at the `next` decision, and the `cost` in seconds of so many `calls`. `count`
            and `rate` are the region's units and calls an hour.
    """

    states: Arrays
    transitions: Arrays


class _Decision(NamedTuple):
    time_s: float
    members: Ints
    features: Floats
    taken: Ints  # the place that each member was given
    own: Ints  # the place that the actor would have given it, without noise
    taught: Ints  # the place that the teacher would have given it
    cost: float  # the modeled cost of the plan that was taken, in seconds per call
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
        taken = taught = own = match_places(likelihoods)
        if self.rng.random() < NOISY_SHARE:
            noise = self.rng.normal(0, exploration.noise_spread, likelihoods.shape)
            taken = match_places(likelihoods + noise)
        cost = np.nan
        if exploration.use_teacher or not exploration.observed_reward:
            situation = self.reward_model.prepare_scoring(
                self.briefing.terrain, snapshot, region, members, rates
            )
            if exploration.use_teacher:
                taught = improve_plan(situation, match_places(-features[..., 0]))  # the nearest
                taken = taught if self.rng.random() < exploration.teacher_share else taken
            cost = cost_vs_empty_region_s(situation, taken)
        self.steps[region.number].append(
            _Decision(
                time_s=snapshot.time_s,
                members=members,
                features=features,
                taken=taken,
                own=own,
                taught=taught,
                cost=cost,
                rate=rates[region.cells].sum(),
            )
        )
        return taken


class _RegionAlone(_ExploringLearned):
    """Keeps the whole fleet in one region."""

    wakes = Wake.DISPATCH
    number: int

    def share_units(self, snapshot: Snapshot, rates: Floats) -> Ints:
        return self.briefing.units * (np.arange(len(self.regions)) == self.number)


def collect_experience(
    world: World,
    weights: Weights,
    reward_model: RewardModel,
    exploration: ExplorationSettings,
    rng: np.random.Generator,
) -> list[Experience]:
    """Simulate `world` once, and return each region's decisions."""
    explorer = _ExploringLearned(world, weights, reward_model, exploration, rng)
    run = simulate(explorer, world.draw_calls(1), world.outages)
    return [
        _tabulate(steps, places, run if exploration.observed_reward else None)
        for places, steps in zip(explorer.places, explorer.steps, strict=True)
    ]


def play_region_alone(
    world: World,
    weights: Weights,
    reward_model: RewardModel,
    region: Region,
    calls: int,
    rng: np.random.Generator,
) -> Experience:
    """Simulate about `calls` of one region's calls, with no help from its neighbors and no noise.

    As in the paper, each of its places has a unit with the same chance as in the whole city.
    """
    city, places = world.city, len(region.places)
    units = max(int(rng.binomial(places, world.briefing.units / city.capacity.sum())), 1)
    city_calls = calls * city.mean_rates.sum() / (city.mean_rates[region.cells].sum() + 1e-9)
    world = sample_training_world(world, round(city_calls), rng, varied=False, units=units)
    exploration = ExplorationSettings(False, 0, noise_spread=0, observed_reward=True)
    player = _RegionAlone(world, weights, reward_model, exploration, rng)
    player.number, drawn = region.number, world.draw_calls(1)
    run = simulate(player, drawn[np.isin(drawn["cell"], region.cells)], world.outages)
    return _tabulate(player.steps[region.number], places, run)


def _tabulate(steps: list[_Decision], places: int, observed: Run | None) -> Experience:
    """The costs are the responses in the `observed` run, or else the modeled ones."""
    features = np.zeros((len(steps), places, places, FEATURES_PER_PLACE), np.float16)
    taken, own, taught = np.zeros((3, len(steps), places), np.int16)
    counts = np.array([len(step.members) for step in steps], np.int64)
    for k, (step, count) in enumerate(zip(steps, counts, strict=True)):
        features[k, :count] = step.features
        taken[k, :count], own[k, :count], taught[k, :count] = step.taken, step.own, step.taught
    present = np.arange(places) < counts[:, None]

    def describe(plans: Ints) -> Floats:
        parts = features.astype(np.float32), present, np.eye(places, dtype=np.float32)[plans]
        return describe_action(*map(torch.from_numpy, parts)).half().numpy()

    modeled = np.array([step.cost for step in steps]), np.ones(len(steps), np.int64)
    costs_s, calls = modeled if observed is None else _observed_costs_s(observed, steps)
    # A decision stands in for its own successor if the next one has another number of units.
    following = np.arange(len(steps)) + (np.diff(counts, append=-1) == 0)
    return Experience(
        states={"features": features, "taught": taught, "count": counts},
        transitions={
            "taken": describe(taken),
            "next": describe(own)[following],
            "cost": costs_s.astype(np.float32),
            "calls": calls,
            "count": counts,
            "rate": np.array([step.rate for step in steps], np.float32),
        },
    )


def _observed_costs_s(run: Run, steps: list[_Decision]) -> tuple[Floats, Ints]:
    """Return the total and the number of the region's units' responses, up to the next decision."""
    before = np.searchsorted([step.time_s for step in steps], run.outcomes["dispatch_s"]) - 1
    dispatches = zip(before.tolist(), (run.outcomes["unit"] - 1).tolist(), strict=True)
    members = [set(step.members.tolist()) for step in steps]
    ours = np.array([k >= 0 and unit in members[k] for k, unit in dispatches], bool)
    return (
        np.bincount(before[ours], run.response_s[ours], len(steps)).astype(float),
        np.bincount(before[ours], minlength=len(steps)),
    )
