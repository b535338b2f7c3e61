"""The policy-gradient updates of `learned`'s two levels.

A reward says far more about which units happen to be busy than about the action. So both levels
score many actions in the same state, on the same calls, and learn only from the differences.
"""

from collections.abc import Sequence

import numpy as np
import torch

from erm_core.arrays import Floats, Ints
from erm_core.planners.learned.planner import Learned
from erm_core.training.high_level import TRANSFER_COST_S, RegionCostModel, sample_situations
from erm_core.training.networks import Perceptron, RegionActor, gradient_step, high_shares
from erm_core.training.scored_episodes import ScoredDecision

BATCH_SIZE = 48
# What a drive of `TIME_SCALE_S` costs, in seconds for each of the region's calls. It holds the
# moves near a dozen for each unit in a day.
DRIVE_COST_S = 3.0

HIGH_BATCH_SIZE = 128
HIGH_LEARNING_RATE = 2e-3  # at the first step; it falls linearly to 0
HIGH_TRIES = 16  # allocations that are tried in each situation
HIGH_NOISE = 0.1  # the standard deviation of the logarithm of a tried share


def update_region_actor(
    actor: RegionActor,
    optimizer: torch.optim.Optimizer,
    decisions: Sequence[ScoredDecision],
    steps: int,
    entropy_weight: float,
) -> None:
    """Lower the expected cost of each unit's choice, on random batches of `decisions`.

    Every place was scored for every unit, so the expectation is a sum and needs no sampling. Costs
    are divided by their usual spread over places, which makes `entropy_weight` suit any region.
    """
    counts = np.array([len(decision.features) for decision in decisions])
    is_unit = np.arange(counts.max()) < counts[:, None]
    unit_features = np.concatenate([decision.features for decision in decisions])
    costs_s = np.concatenate([decision.changes_s for decision in decisions])
    costs_s += DRIVE_COST_S * unit_features[..., 0]

    present = torch.from_numpy(is_unit)
    features = torch.zeros(*is_unit.shape, *unit_features.shape[1:])
    costs = torch.zeros(features.shape[:3])
    features[present] = torch.from_numpy(unit_features)
    costs[present] = torch.from_numpy(costs_s / (costs_s.std(axis=1).mean() + 1e-9))
    for _ in range(steps):
        rows = torch.randint(len(features), (BATCH_SIZE,))
        logs = actor(features[rows], present[rows]).log_softmax(-1)
        losses = (logs.exp() * (costs[rows] + entropy_weight * logs)).sum(-1)
        gradient_step(optimizer, losses[present[rows]].mean())


def update_high_level(
    actor: Perceptron,
    planner: Learned,
    cost_models: list[RegionCostModel],
    steps: int,
    rng: np.random.Generator,
) -> None:
    """Train the high level on sampled hours, with the mean cost of an hour's tries as baseline.

    Args:
        actor: Maps the regions' features to their shares of the units.
        planner: Gives the regions, the forecast and the features.
        cost_models: Price the allocations, so that no calls are simulated.
        steps: How many gradient steps to take.
        rng: Draws the hours and the tries.
    """
    totals, counts, costs_s = sample_situations(planner, cost_models, 8 * steps, rng)
    features = torch.from_numpy(planner.high_level_features(totals, counts))
    optimizer = torch.optim.Adam(actor.parameters(), fused=True)
    for step in range(steps):
        optimizer.param_groups[0]["lr"] = HIGH_LEARNING_RATE * (1 - step / steps)
        rows = rng.integers(len(counts), size=HIGH_BATCH_SIZE)
        logs, before = high_shares(actor, features[rows]).log(), counts[rows]
        noise = rng.normal(0, HIGH_NOISE, (HIGH_TRIES, *before.shape))
        after = np.exp(logs.detach().numpy() + noise)
        after *= before.sum(-1, keepdims=True) / after.sum(-1, keepdims=True)
        tried_s = _interpolate_costs_s(costs_s[rows], after, planner.places)
        tried_s += TRANSFER_COST_S * np.abs(after - before).sum(-1) / 2
        slopes = ((tried_s - tried_s.mean(0))[..., None] * noise).mean(0) / HIGH_NOISE**2
        gradient_step(optimizer, (logs * torch.from_numpy(slopes)).sum(-1).mean())


def _interpolate_costs_s(costs_s: Floats, counts: Floats, places: Ints) -> Floats:
    """Price fractional counts, by [try, hour, region]. A full region passes its excess on."""
    room = (places - counts).clip(0)
    excess = (counts - places).clip(0).sum(-1, keepdims=True)
    counts = np.minimum(
        counts + excess * room / (room.sum(-1, keepdims=True) + 1e-9), places - 1e-6
    )
    whole, (hours, regions) = counts.astype(int), np.indices(costs_s.shape[:2])
    fewer_s, more_s = costs_s[hours, regions, whole], costs_s[hours, regions, whole + 1]
    return (fewer_s + (counts - whole) * (more_s - fewer_s)).sum(-1)
