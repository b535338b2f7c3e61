"""DDPG for one region's actor and critic, with an optional pull toward local search's plans."""

from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from erm_core.arrays import Floats
from erm_core.planners.learned.planner import match
from erm_core.training.networks import LowActor, LowCritic, descend

DISCOUNT = 0.5
COST_SCALE_S = 100.0
BATCH = 96
TARGET_RATE = 0.02
CRITIC_RATE = 2e-3
CAUTION = 1e-3  # on the logits: an actor that is sure before its critic has learned stops learning


class Lesson(NamedTuple):
    steps: int
    rate: float  # of learning, at the first step; it falls to a third
    imitate: float  # weights in the actor's loss
    criticize: float


class Steps:
    """A region's remembered steps, as tensors."""

    def __init__(self, table: dict[str, Any]) -> None:
        self.table = {name: torch.from_numpy(values) for name, values in table.items()}
        self.units = int(table["count"].max())

    def __len__(self) -> int:
        return len(self.table["count"])

    def state(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        present = torch.arange(self.units) < self.table["count"][rows, None]
        return self.table["features"][rows, : self.units].float(), present

    def plan(self, name: str, rows: Tensor) -> Tensor:
        return self.table[name][rows, : self.units].long()


def improve_region(actor: LowActor, critic: LowCritic, steps: Steps, lesson: Lesson) -> None:
    acting = torch.optim.Adam(actor.parameters(), lesson.rate, fused=True)
    judging = torch.optim.Adam(critic.parameters(), CRITIC_RATE, fused=True)
    slow_critic, table = deepcopy(critic), steps.table
    # The target actor is the actor as the round begins, so its actions are worked out once.
    everything = torch.arange(len(steps))
    next_actions = _act(actor, steps, everything) if lesson.criticize else None
    for step in range(lesson.steps):
        acting.param_groups[0]["lr"] = lesson.rate * (1 - step / lesson.steps * 2 / 3)
        rows = torch.randint(len(steps), (BATCH,))
        state, later = steps.state(rows), (rows + 1).clamp(max=len(steps) - 1)
        later = torch.where(table["last"][rows], rows, later)
        with torch.no_grad():
            then = _one_hot(steps, later) if next_actions is None else next_actions[later]
            target = (1 - DISCOUNT) * table["cost"][rows] / COST_SCALE_S
            target += DISCOUNT * slow_critic(*steps.state(later), then)
        descend(
            judging, nn.functional.smooth_l1_loss(critic(*state, _one_hot(steps, rows)), target)
        )
        follow(slow_critic, critic)

        logits, present = actor(*state), state[1]
        loss = logits.new_zeros(())
        if lesson.imitate:
            taught = steps.plan("taught", rows)[present]
            loss = loss + lesson.imitate * nn.functional.cross_entropy(logits[present], taught)
        if lesson.criticize:
            loss = loss + lesson.criticize * critic(*state, logits.softmax(-1)).mean()
        if not lesson.imitate:
            loss = loss + CAUTION * logits[present].square().mean()
        descend(acting, loss)


def value_steps(actor: LowActor, critic: LowCritic, steps: Steps) -> Floats:
    """The critic's cost of the actor's action at each step, in seconds."""
    rows = torch.arange(len(steps))
    with torch.no_grad():
        return COST_SCALE_S * critic(*steps.state(rows), _act(actor, steps, rows)).double().numpy()


def follow(slow: nn.Module, fast: nn.Module) -> None:
    with torch.no_grad():
        for behind, ahead in zip(slow.parameters(), fast.parameters(), strict=True):
            behind.lerp_(ahead, TARGET_RATE)


def _one_hot(steps: Steps, rows: Tensor) -> Tensor:
    places = steps.table["features"].shape[2]
    return nn.functional.one_hot(steps.plan("taken", rows), places).float()


def _act(actor: LowActor, steps: Steps, rows: Tensor) -> Tensor:
    """The matchings that the actor leads to, since the critic has only met whole assignments."""
    with torch.no_grad():
        soft = torch.cat(
            [actor(*steps.state(part)).softmax(-1) for part in torch.split(rows, 1024)]
        )
    whole = np.zeros(soft.shape, np.float32)
    for k, (likelihoods, count) in enumerate(
        zip(soft.numpy(), steps.table["count"][rows].tolist(), strict=True)
    ):
        whole[k, np.arange(count), match(likelihoods[:count])] = 1
    return torch.from_numpy(whole)
