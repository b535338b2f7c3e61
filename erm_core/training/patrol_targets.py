"""What the patrol networks are fitted to."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from erm_core.arrays import Floats, Ints
from erm_core.compiled import lean_kernel
from erm_core.patrol.dynamics import BUSY, CATEGORY, EMPTY, NODE, count_units, remove_call, send
from erm_core.patrol.world import Ground, PatrolWorld

DISCOUNT, TRACE = 0.98, 0.7
SCENES = 3  # times on scene over which a pairing is averaged


class Pairs(NamedTuple):
    """Each way to send one free unit to one waiting call, with nobody else sent."""

    before: Ints  # [pair, row, column]
    unit: Ints
    call: Ints  # its place in the queue
    after: Ints  # [time on scene, pair, row, column]


def lambda_returns(cost: Floats, next_value: Floats, next_regret: Floats) -> Floats:
    """Q(lambda)'s targets. Taking off the regret makes them those of the greedy policy, so that
    with no trace they are Q-learning's. Taking off the mean cost keeps them near zero."""
    later = (1 - TRACE) * next_value - next_regret
    later[-1] += TRACE * next_value[-1]
    terms = cost - cost.mean() + DISCOUNT * later
    return lfilter([1], [1, -DISCOUNT * TRACE], terms[::-1])[::-1].copy()


def list_pairs(world: PatrolWorld, states: Ints, rng: np.random.Generator) -> Pairs:
    units = world.graph.beats
    free, waiting = states[:, :units, BUSY] == 0, states[:, units:, NODE] != EMPTY
    state, unit, call = np.nonzero(free[:, :, None] & waiting[:, None, :])
    before = states[state]
    mean = world.ground.on_scene[states[state, units + call, CATEGORY]]
    shares = (np.arange(SCENES)[:, None] + rng.random((SCENES, len(state)))) / SCENES
    on_scene = np.rint(-mean * np.log1p(-shares)).astype(np.int64)
    after = np.repeat(before[None], SCENES, axis=0)
    for k in range(SCENES):
        _send_each(world.ground, after[k], unit.copy(), call.copy(), on_scene[k])
    return Pairs(before, unit, call, after)


@lean_kernel
def _send_each(ground: Ground, states: Ints, unit: Ints, call: Ints, on_scene: Ints) -> None:
    for k in range(len(states)):
        send(ground, states[k], unit[k], count_units(ground) + call[k], on_scene[k])
        remove_call(states[k], count_units(ground) + call[k])
