"""The costs of sharing units among regions, and DDPG for the actor that shares them.

As in Sivagnanam et al. (2024), DDPG's cost is the sum of the regions' critics' values, weighted by
their shares of the calls. A charge is added for each unit that changes region.

A critic's value depends far more on which units happen to be busy than on one unit more or less. So
each region's values are first smoothed, by a regression on its rate and its units.
"""

from collections import deque
from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

import numpy as np
import scipy
import torch
from torch import nn

from erm_core.arrays import Floats, Ints
from erm_core.planners.learned.planner import Learned, round_shares
from erm_core.planners.learned.trained import FLEET_SPREAD
from erm_core.training.low_level import (
    CRITIC_LEARNING_RATE,
    DISCOUNT,
    UpdateSettings,
    update_target,
)
from erm_core.training.networks import Perceptron, gradient_step, high_shares

# A region with no units counts as having this many, so that the logarithm is finite.
MIN_UNITS = 0.05
# What moving one unit to another region costs, in seconds for each of the city's calls.
TRANSFER_COST_S = 1.0
# The standard deviation of the exploration noise on each region's count, in units.
NOISE_UNITS = 0.7
# DDPG tries new actions this often, in gradient steps. The actor would otherwise follow its critic
# to allocations that the critic has never met.
STEPS_PER_TRIAL, HOURS_PER_TRIAL = 20, 256
RECENT_TRIALS = 16  # how many of those the critic learns from
# The penalty for asking more units than a region holds. The cost is flat there, so nothing else
# would bring the actor back.
OVERFILL_WEIGHT = 3.0
COST_SCALE_S = 10.0  # the critic's output of 1 stands for this cost
SPIKE_SHARE = 0.04  # of the sampled rates, which are multiplied by 1 to 3
BATCH_SIZE = 256
# A region's cost falls by at least this when its units grow e-fold, so that a fit to few calls does
# not find them worthless.
LEAST_SLOPE_S = 20.0


def _logarithm_terms(counts: Ints | Floats, rates: Floats) -> Floats:
    units, rates = np.broadcast_arrays(np.log(np.maximum(counts, MIN_UNITS)), rates)
    return np.stack([np.ones_like(units), units, rates, units * rates], axis=-1)


def _load_terms(counts: Ints | Floats, rates: Floats) -> Floats:
    per_unit, rates = np.broadcast_arrays(1 / np.maximum(counts, 0.5), rates)
    load = rates * per_unit
    return np.stack([np.ones_like(load), per_unit, load, load**2], axis=-1)


class RegionCostModel(NamedTuple):
    """One region's cost in seconds per call, as a smooth function of its units and its rate."""

    coefficients: Floats
    max_rate: float
    outside_units: float = 0  # The neighbors' help, counted as this many more units.
    terms: Callable[[Floats, Floats], Floats] = _logarithm_terms

    def cost_s(self, counts: Ints, rates: Floats) -> Floats:
        """Return the cost with `counts` units, at `rates` calls per hour."""
        units = counts + self.outside_units
        return self.terms(units, np.minimum(rates / self.max_rate, 1)) @ self.coefficients


def fit_region_cost(
    values_s: Floats, counts: Ints, rates: Floats, *, alone: bool
) -> RegionCostModel:
    """Fit the critic's values, by least squares, to the units and call rate at each decision.

    Calls queue in a region that plays `alone`, so its cost rises more steeply than a logarithm. It
    is fitted to the load on each unit, and may only rise with that load.
    """
    if not len(counts):
        return RegionCostModel(np.zeros(4), 1.0)
    max_rate = float(np.quantile(rates, 0.98)) + 1e-12
    terms = _load_terms if alone else _logarithm_terms
    least = np.where(np.arange(4) > 0, 0, -np.inf) if alone else -np.inf
    columns = terms(counts, np.minimum(rates / max_rate, 1))
    fit = scipy.optimize.lsq_linear(columns, values_s, (least, np.inf), "bvls")
    return RegionCostModel(fit.x, max_rate, terms=terms)


def fit_city_cost(
    travel_s: Floats, busy: Ints, counts: Ints, rates: Floats
) -> list[RegionCostModel]:
    """Fit the whole city's travel time to the logarithms of all the regions' units at once.

    A unit's worth to the neighboring regions is thus counted. The number of busy units is in the
    fit only to take out the noise that it causes. Travel times enter as logarithms, scaled back to
    seconds, since the rare moments with few units free would otherwise decide the fit.

    Args:
        travel_s: The expected travel time at each of many moments.
        busy: How many units were on calls at each.
        counts: The units, by [moment, region]. They must have been varied at random.
        rates: The calls an hour, by [moment, region].
    """
    regions, total = counts.shape[1], rates.sum(axis=1, keepdims=True) + 1e-12
    shares, logs = rates / total, np.log1p(counts)
    busy_terms = np.vander(busy / (busy.max(initial=0) + 1), 4)
    terms = np.hstack([shares * logs, shares, total, busy_terms])
    most = np.where(np.arange(terms.shape[1]) < regions, -LEAST_SLOPE_S, np.inf)
    damped_s = np.log1p(travel_s) * travel_s.sum() / max(len(travel_s), 1)
    slopes = scipy.optimize.lsq_linear(terms, damped_s, (-np.inf, most), "bvls").x[:regions]
    return [RegionCostModel(np.array([0, slope, 0, 0]), 1.0, outside_units=1) for slope in slopes]


def train_high_level(
    actor: Perceptron,
    critic: Perceptron,
    planner: Learned,
    cost_models: list[RegionCostModel],
    update: UpdateSettings,
    rng: np.random.Generator,
) -> None:
    """Update the high level's actor and critic in place, on sampled hours of the week.

    No calls are simulated: `cost_models` prices each allocation.

    Args:
        actor: Maps the regions' features to their shares of the units.
        critic: Maps those features and a change in each region's units to a cost.
        planner: Gives the regions, the forecast and the features.
        cost_models: Each region's smoothed cost.
        update: The steps and loss weights. Imitation is of a local search on `cost_models`.
        rng: Draws the hours and the exploration noise.
    """
    totals, before, costs = sample_situations(planner, cost_models, 8 * update.steps, rng)
    units, places = before.sum(axis=1), planner.places
    states = torch.from_numpy(planner.high_level_features(totals, before))
    held, fleets, taught = (
        torch.tensor(counts, dtype=torch.float32)
        for counts in (before, units[:, None], _improve_counts(costs, before, places))
    )

    def try_actions() -> list[torch.Tensor]:
        """Return some hours, a noisy action for each, its cost, and the state that it leads to."""
        hours = rng.integers(len(states), size=HOURS_PER_TRIAL)
        with torch.no_grad():
            wanted = (high_shares(actor, states[hours]) * fleets[hours]).numpy()
        noisy = np.abs(wanted + rng.normal(0, NOISE_UNITS, wanted.shape))
        noisy *= units[hours, None] / noisy.sum(axis=1, keepdims=True)
        after = np.array([round_shares(*p, places) for p in zip(noisy, units[hours], strict=True)])
        cost_s, staying_s = (
            _allocation_cost_s(costs[hours], before[hours], n) for n in (after, before[hours])
        )
        next_states = planner.high_level_features(totals[hours], after)
        parts = noisy, (cost_s - staying_s) / COST_SCALE_S, after, next_states
        return [torch.from_numpy(hours), *(torch.from_numpy(part).float() for part in parts)]

    actor_optimizer = torch.optim.Adam(actor.parameters(), fused=True)
    critic_optimizer = torch.optim.Adam(critic.parameters(), CRITIC_LEARNING_RATE, fused=True)
    target_actor, target_critic = deepcopy(actor), deepcopy(critic)
    trials: deque[list[torch.Tensor]] = deque(maxlen=RECENT_TRIALS)
    for step in range(update.steps):
        if step % STEPS_PER_TRIAL == 0:
            trials.append(try_actions())
            table = [torch.cat(column) for column in zip(*trials, strict=True)]
        rows = torch.randint(len(table[0]), (BATCH_SIZE,))
        hours, action, cost, after, next_state = (column[rows] for column in table)
        state, fleet = states[hours], fleets[hours]
        with torch.no_grad():  # a critic sees an action as the change in each region's units
            change = high_shares(target_actor, next_state) * fleet - after
            target = cost + DISCOUNT * target_critic(torch.cat([next_state, change], 1))[:, 0]
        value = critic(torch.cat([state, action - held[hours]], 1))[:, 0]
        gradient_step(critic_optimizer, nn.functional.smooth_l1_loss(value, target))

        wanted = high_shares(actor, state) * fleet
        imitation = nn.functional.smooth_l1_loss(wanted, taught[hours], beta=0.3)
        value = critic(torch.cat([state, wanted - held[hours]], 1)).mean()
        value += OVERFILL_WEIGHT * (wanted - torch.from_numpy(places)).relu().square().mean()
        actor_optimizer.param_groups[0]["lr"] = update.learning_rate * (
            1 - step / update.steps * 0.9
        )
        gradient_step(
            actor_optimizer, update.imitation_weight * imitation + update.critic_weight * value
        )
        update_target(target_actor, actor)
        update_target(target_critic, critic)


def sample_situations(
    planner: Learned, cost_models: list[RegionCostModel], count: int, rng: np.random.Generator
) -> tuple[Floats, Ints, Floats]:
    """Draw `count` hours at which the high level acts.

    Returns:
        The calls an hour and the units that it finds, both by [hour, region], and the cost in
        seconds for each of the city's calls, by [hour, region, units].
    """
    totals, counts = _sample_hours(planner, count, rng)
    costs = _region_costs(cost_models, totals, planner.places)
    return totals, _sample_start_counts(costs, counts, planner.places, rng), costs


def _sample_hours(planner: Learned, count: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """The regions' rates at random hours, a few with a spike, and a fleet near the usual one."""
    briefing, places = planner.briefing, planner.places
    weekly = np.array(
        [np.bincount(briefing.regions, row, len(places)) for row in briefing.forecast.weekly]
    )
    totals = weekly[rng.integers(len(weekly), size=count)] + 1e-12
    totals *= np.where(rng.random(totals.shape) < SPIKE_SHARE, rng.uniform(1, 3, totals.shape), 1)
    fleets = briefing.units + rng.integers(-FLEET_SPREAD - 1, FLEET_SPREAD + 1, count)
    fleets = fleets.clip(1, places.sum())
    return totals, np.array([round_shares(places / places.sum(), n, places) for n in fleets])


def _region_costs(cost_models: list[RegionCostModel], totals: Floats, places: Ints) -> Floats:
    """Seconds for each of the city's calls, by [hour, region, count]; infinite beyond capacity."""
    costs = np.full((*totals.shape, places.max() + 2), np.inf)
    for region, cost_model in enumerate(cost_models):
        each = cost_model.cost_s(np.arange(places[region] + 1), totals[:, region, None])
        costs[:, region, : places[region] + 1] = (
            each * (totals[:, region] / totals.sum(axis=1))[:, None]
        )
    return costs


def _allocation_cost_s(costs: Floats, before: Ints, after: Ints) -> Floats:
    transfers = np.abs(after - before).sum(axis=1) / 2
    return (
        np.take_along_axis(costs, after[..., None], 2).sum(axis=(1, 2))
        + TRANSFER_COST_S * transfers
    )


def _improve_counts(costs: Floats, counts: Ints, places: Ints) -> Ints:
    """Shift one unit at a time, while that saves more than a transfer costs."""
    counts, hours = counts.copy(), np.arange(len(counts))
    for _ in range(places.sum()):
        here, fewer, more = (
            np.take_along_axis(costs, (counts + step)[..., None], 2)[..., 0] for step in (0, -1, 1)
        )  # count -1 wraps to the infinite last column
        changes = (fewer - here)[:, :, None] + (more - here)[:, None, :]
        changes[:, np.eye(len(places), dtype=bool)] = np.inf
        giver, taker = np.divmod(changes.reshape(len(hours), -1).argmin(axis=1), len(places))
        if not (pays := changes[hours, giver, taker] < -TRANSFER_COST_S).any():
            break
        counts[hours, giver] -= pays
        counts[hours, taker] += pays
    return counts


def _sample_start_counts(
    costs: Floats, counts: Ints, places: Ints, rng: np.random.Generator
) -> Ints:
    """Return each hour's starting counts: good for some other hour, with a few random transfers."""
    counts, hours = _improve_counts(rng.permutation(costs), counts, places), np.arange(len(counts))
    for _ in range(3):
        giver, taker = rng.integers(len(places), size=(2, len(hours)))
        can = (counts[hours, giver] > 0) & (counts[hours, taker] < places[taker])
        shifts = can & (rng.random(len(hours)) < 0.4)
        counts[hours, giver] -= shifts
        counts[hours, taker] += shifts
    return counts
