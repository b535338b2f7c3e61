"""DDPG for the agent that shares the units among regions. Its reward comes from their critics.

A critic's value swings with which units happen to be busy, far more than with one unit more or
less. So each region's values are smoothed first, over the logarithm of its units and its rate.
"""

from copy import deepcopy
from typing import NamedTuple

import numpy as np
import torch
from torch import nn

from erm_core.arrays import Floats, Ints
from erm_core.planners.learned.planner import Learned, round_shares
from erm_core.planners.learned.trained import FLEET_SPREAD
from erm_core.training.low_level import CRITIC_RATE, DISCOUNT, Lesson, follow
from erm_core.training.networks import Perceptron, descend, high_shares

NO_UNITS = 0.05  # what none counts as, under the logarithm
TRANSFER_S = 1.0  # for each of the city's calls: what a unit on its way costs
NOISE_UNITS = 0.7
STRAY_WEIGHT = 30.0  # against going, in one round, beyond the actions that the critic has met
COST_SCALE_S = 10.0
BATCH = 256


class Worth(NamedTuple):
    """One region's cost a call, as a smooth function of its units and its rate."""

    weights: Floats
    most_rate: float

    def cost_s(self, counts: Ints, rates: Floats) -> Floats:
        return _terms(counts, np.minimum(rates / self.most_rate, 1)) @ self.weights


def fit_worth(values_s: Floats, counts: Ints, rates: Floats) -> Worth:
    if not len(counts):
        return Worth(np.zeros(4), 1.0)
    most_rate = float(np.quantile(rates, 0.98)) + 1e-12
    terms = _terms(counts, np.minimum(rates / most_rate, 1))
    return Worth(np.linalg.lstsq(terms, values_s)[0], most_rate)


def _terms(counts: Ints, rates: Floats) -> Floats:
    units, rates = np.broadcast_arrays(np.log(np.maximum(counts, NO_UNITS)), rates)
    return np.stack([np.ones_like(units), units, rates, units * rates], axis=-1)


def improve_shares(
    actor: Perceptron, critic: Perceptron, planner: Learned, worths: list[Worth], lesson: Lesson,
    rng: np.random.Generator,
) -> None:  # fmt: skip
    totals, before = _sample_hours(planner, 8 * lesson.steps, rng)
    units, places = before.sum(axis=1), planner.places
    costs = _region_costs(worths, totals, places)
    before = _wander(costs, before, places, rng)
    state = torch.from_numpy(planner.describe_regions(totals, before))
    with torch.no_grad():
        shares = high_shares(actor, state).numpy()
    noisy = np.abs(shares + rng.normal(0, NOISE_UNITS, shares.shape) / units[:, None])
    after = np.array([round_shares(*pair, places) for pair in zip(noisy, units, strict=True)])
    cost = _cost(costs, before, after) - _cost(costs, before, before)
    taught = torch.tensor(_descend_counts(costs, before, places), dtype=torch.float32)
    cost_t, fleet = (
        torch.tensor(v, dtype=torch.float32) for v in (cost / COST_SCALE_S, units[:, None])
    )
    held, taken = (torch.tensor(v, dtype=torch.float32) for v in (before, after))
    begun = torch.from_numpy(shares) * fleet
    next_state = torch.from_numpy(planner.describe_regions(totals, after))

    acting = torch.optim.Adam(actor.parameters(), lesson.rate, fused=True)
    judging = torch.optim.Adam(critic.parameters(), CRITIC_RATE, fused=True)
    slow_actor, slow_critic = deepcopy(actor), deepcopy(critic)
    for step in range(lesson.steps):
        acting.param_groups[0]["lr"] = lesson.rate * (1 - step / lesson.steps * 0.9)
        rows = torch.randint(len(state), (BATCH,))
        now, then = state[rows], next_state[rows]
        with torch.no_grad():  # a critic sees an action as the change in each region's units
            change = high_shares(slow_actor, then) * fleet[rows] - taken[rows]
            target = cost_t[rows] + DISCOUNT * slow_critic(torch.cat([then, change], 1))[:, 0]
        value = critic(torch.cat([now, taken[rows] - held[rows]], 1))[:, 0]
        descend(judging, nn.functional.smooth_l1_loss(value, target))
        wanted = high_shares(actor, now) * fleet[rows]
        loss = lesson.imitate * nn.functional.smooth_l1_loss(wanted, taught[rows], beta=0.3)
        value = critic(torch.cat([now, wanted - held[rows]], 1)).mean()
        strayed = ((wanted - begun[rows]).abs() - NOISE_UNITS).relu().square().mean()
        descend(acting, loss + lesson.criticize * (value + STRAY_WEIGHT * strayed))
        follow(slow_actor, actor)
        follow(slow_critic, critic)


def _sample_hours(planner: Learned, count: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """The regions' rates at random hours, a few with a spike, and a fleet near the usual one."""
    briefing, places = planner.briefing, planner.places
    weekly = np.array(
        [np.bincount(briefing.regions, row, len(places)) for row in briefing.forecast.weekly]
    )
    totals = weekly[rng.integers(len(weekly), size=count)] + 1e-12
    totals *= np.where(rng.random(totals.shape) < 0.04, rng.uniform(1, 3, totals.shape), 1)
    fleets = briefing.units + rng.integers(-FLEET_SPREAD - 1, FLEET_SPREAD + 1, count)
    fleets = fleets.clip(1, places.sum())
    return totals, np.array([round_shares(places / places.sum(), n, places) for n in fleets])


def _region_costs(worths: list[Worth], totals: Floats, places: Ints) -> Floats:
    """Seconds for each of the city's calls, by [hour, region, count]; infinite beyond capacity."""
    costs = np.full((*totals.shape, places.max() + 2), np.inf)
    for g, worth in enumerate(worths):
        each = worth.cost_s(np.arange(places[g] + 1), totals[:, g, None])
        costs[:, g, : places[g] + 1] = each * (totals[:, g] / totals.sum(axis=1))[:, None]
    return costs


def _cost(costs: Floats, before: Ints, after: Ints) -> Floats:
    transfers = np.abs(after - before).sum(axis=1) / 2
    return np.take_along_axis(costs, after[..., None], 2).sum(axis=(1, 2)) + TRANSFER_S * transfers


def _descend_counts(costs: Floats, counts: Ints, places: Ints) -> Ints:
    """Shift one unit at a time, while that saves more than a transfer costs."""
    counts, hours = counts.copy(), np.arange(len(counts))
    for _ in range(places.sum()):
        here, fewer, more = (
            np.take_along_axis(costs, (counts + step)[..., None], 2)[..., 0] for step in (0, -1, 1)
        )  # count -1 wraps to the infinite last column
        changes = (fewer - here)[:, :, None] + (more - here)[:, None, :]
        changes[:, np.eye(len(places), dtype=bool)] = np.inf
        giver, taker = np.divmod(changes.reshape(len(hours), -1).argmin(axis=1), len(places))
        if not (pays := changes[hours, giver, taker] < -TRANSFER_S).any():
            break
        counts[hours, giver] -= pays
        counts[hours, taker] += pays
    return counts


def _wander(costs: Floats, counts: Ints, places: Ints, rng: np.random.Generator) -> Ints:
    """Where the units are as an hour begins: as suited some other hour, give or take a few."""
    counts, hours = _descend_counts(rng.permutation(costs), counts, places), np.arange(len(counts))
    for _ in range(3):
        giver, taker = rng.integers(len(places), size=(2, len(hours)))
        can = (counts[hours, giver] > 0) & (counts[hours, taker] < places[taker])
        shifts = can & (rng.random(len(hours)) < 0.4)
        counts[hours, giver] -= shifts
        counts[hours, taker] += shifts
    return counts
