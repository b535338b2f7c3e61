"""DDPG for one region's actor and critic (Sivagnanam et al., 2024), with optional imitation.

The critic learns the discounted cost of a decision. The actor minimizes

    imitation_weight * (cross-entropy to the teacher's plan) + critic_weight * (the critic's cost).

A critic's step is cheap and its reward is noisy, so it learns from every decision so far. The actor
needs only recent states. Both read tables that `erm_core.training.episodes` describes.
"""

from copy import deepcopy
from typing import NamedTuple

import torch
from torch import nn

from erm_core.arrays import Floats
from erm_core.training.networks import RegionActor, RegionCritic, describe_action, gradient_step
from erm_core.training.trainer import Arrays

DISCOUNT = 0.5  # per decision
COST_SCALE_S = 100.0  # a critic's output of 1 stands for this much more than the mean cost
BATCH_SIZE, CRITIC_BATCH_SIZE = 96, 256
TARGET_UPDATE_RATE = 0.02  # how far a target network moves toward the trained one in each step
CRITIC_LEARNING_RATE = 2e-3
CRITIC_PASSES = 4  # over its table, in each round
# The critic's loss is squared up to this error, so that it learns the mean and not the median.
SQUARED_ERROR_S = 300.0
# A plan explains about 5% of the variance of the next response, so a critic soon fits the noise.
# Its weight decay is this much, and falls in proportion once it has more decisions than these.
WEIGHT_DECAY, DECAY_DECISIONS = 0.3, 20_000
# Without imitation, large logits are penalized. An actor that is sure of itself before its critic
# has learned would stop learning.
LOGIT_PENALTY = 1e-3


class UpdateSettings(NamedTuple):
    """How many gradient steps a round takes, and the weights of the terms in the actor's loss."""

    steps: int
    learning_rate: float  # the actor's, at the first step; it then falls linearly
    imitation_weight: float
    critic_weight: float


def train_critic(critic: RegionCritic, transitions: Arrays, least_steps: int) -> None:
    """Update a region's critic in place, on random batches of `transitions`.

    Each call's cost is taken less the mean. A decision that no call followed then costs nothing,
    where it would otherwise seem far better than the rest.
    """
    excess_s = transitions["cost"] - transitions["calls"] * _mean_cost_s(transitions)
    costs = torch.from_numpy(excess_s / COST_SCALE_S).float()
    taken, following = (torch.from_numpy(transitions[name]) for name in ("taken", "next"))
    decay = WEIGHT_DECAY * min(DECAY_DECISIONS / len(costs), 1)
    optimizer = torch.optim.AdamW(critic.parameters(), weight_decay=decay, fused=True)
    target_critic = deepcopy(critic).eval()
    critic.train()
    steps = max(CRITIC_PASSES * len(costs) // CRITIC_BATCH_SIZE, least_steps)
    for step in range(steps):
        optimizer.param_groups[0]["lr"] = CRITIC_LEARNING_RATE * (1 - step / steps)
        rows = torch.randint(len(costs), (CRITIC_BATCH_SIZE,))
        with torch.no_grad():
            later = target_critic(following[rows].float())
        loss = nn.functional.smooth_l1_loss(
            critic(taken[rows].float()),
            (1 - DISCOUNT) * costs[rows] + DISCOUNT * later,
            beta=SQUARED_ERROR_S / COST_SCALE_S,
        )
        gradient_step(optimizer, loss)
        update_target(target_critic, critic)
    critic.eval()


def train_actor(
    actor: RegionActor, critic: RegionCritic, states: Arrays, update: UpdateSettings
) -> None:
    """Update a region's actor in place, on random batches of `states`."""
    optimizer = torch.optim.Adam(actor.parameters(), fused=True)
    table = {name: torch.from_numpy(values) for name, values in states.items()}
    units = int(states["count"].max())
    for step in range(update.steps):
        optimizer.param_groups[0]["lr"] = update.learning_rate * (1 - step / update.steps * 2 / 3)
        rows = torch.randint(len(table["count"]), (BATCH_SIZE,))
        features = table["features"][rows, :units].float()
        present = torch.arange(units) < table["count"][rows, None]
        logits = actor(features, present)
        if update.imitation_weight:
            taught = table["taught"][rows, :units][present].long()
            loss = update.imitation_weight * nn.functional.cross_entropy(logits[present], taught)
        else:
            loss = LOGIT_PENALTY * logits[present].square().mean()
        if update.critic_weight:
            cost = critic(describe_action(features, present, logits.softmax(-1))).mean()
            loss = loss + update.critic_weight * cost
        gradient_step(optimizer, loss)


def estimate_costs_s(critic: RegionCritic, transitions: Arrays) -> Floats:
    """Return the critic's cost in seconds a call, for the actor's plan after each decision."""
    with torch.no_grad():
        excess = critic(torch.from_numpy(transitions["next"]).float())
    return _mean_cost_s(transitions) + COST_SCALE_S * excess.double().numpy()


def update_target(target: nn.Module, source: nn.Module) -> None:
    """Move a target network's parameters a little toward those of the network being trained."""
    with torch.no_grad():
        for target_parameter, source_parameter in zip(
            target.parameters(), source.parameters(), strict=True
        ):
            target_parameter.lerp_(source_parameter, TARGET_UPDATE_RATE)


def _mean_cost_s(transitions: Arrays) -> float:
    return float(transitions["cost"].sum(dtype=float) / max(transitions["calls"].sum(), 1))
