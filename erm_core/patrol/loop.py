"""The simulation loop of one patrol episode. In each step units move, calls come, and units go.

The cost of an episode, which training lowers, is the sum over calls of the call's weight times its
response in steps. A call that overflows counts OVERFLOW_PENALTY * wait + LOST_CALL_STEPS instead.
"""

from typing import NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints, Records
from erm_core.compiled import inline_kernel, lean_kernel
from erm_core.patrol import dynamics
from erm_core.patrol.assignment import UNMATCHED, solve_assignment
from erm_core.patrol.choices import (
    PatrolScratch,
    make_scratch,
    match_by_network,
    match_by_rule,
    match_closest,
    patrol_by_network,
    random_move,
)
from erm_core.patrol.dynamics import (
    BUSY_STEPS,
    CALL_NUMBER,
    DESTINATION,
    NODE,
    WAITED_STEPS,
    count_units,
    count_waiting,
)
from erm_core.patrol.policies import PolicyNetworks
from erm_core.patrol.world import EpisodeDraws, PatrolTables, PatrolWorld

# The paper's alpha: a call that overflows costs this many times its wait.
OVERFLOW_PENALTY = 2.0
# An overflow also costs this many steps. Without them, policies learn to let calls overflow.
LOST_CALL_STEPS = 15.0
AFTER_MOVES, AFTER_CALLS, AFTER_DISPATCH = (
    0,
    1,
    2,
)  # the moments of a step at which the state is recorded
STILL_WAITING, OVERFLOWED = -1, -2  # an outcome's `unit` when none was sent

# `left` is the step at which the call left the queue.
PATROL_OUTCOME = np.dtype([("left", "i4"), ("response", "i4"), ("unit", "i2")], align=True)


class Episode(NamedTuple):
    """Everything that happened in one episode. A moment is AFTER_MOVES, AFTER_CALLS or the like."""

    outcomes: Records  # by call
    states: Ints  # [moment, step, row, column]
    # By step: the negated reward, with waits charged as they pass instead of when they end.
    cost: Floats
    # By [moment, step]: the cost that exploration added, as the networks estimate it.
    regret: Floats


class Exploration(NamedTuple):
    """Departures from the networks' choices, for training."""

    explores: Floats  # [step, unit]: 1 to move at random
    noise: Floats  # [step, unit, call]: added to the cost of a pair


NO_EXPLORATION = Exploration(np.empty((0, 0)), np.empty((0, 0, 0)))


def run_episode(
    world: PatrolWorld,
    networks: PolicyNetworks,
    draws: EpisodeDraws,
    exploration: Exploration = NO_EXPLORATION,
) -> Episode:
    """Simulate one episode.

    Args:
        world: The setting to run in.
        networks: The policy. Where a network is empty, the rule of thumb decides.
        draws: The calls and other random numbers, from `PatrolWorld.draw`.
        exploration: Random departures from the policy, for training only.
    """
    steps, units, queue = len(draws.move_draws), world.graph.beats, world.setting.queue
    state = np.full((units + queue, dynamics.COLUMNS), dynamics.EMPTY, dynamics.STATE_DTYPE)
    state[:units, NODE] = state[:units, DESTINATION] = draws.start
    state[:units, BUSY_STEPS] = 0
    outcomes = np.full(len(draws.calls), STILL_WAITING, PATROL_OUTCOME)
    states = np.empty((3, steps, *state.shape), dynamics.STATE_DTYPE)
    episode = Episode(outcomes, states, cost=np.zeros(steps), regret=np.zeros((3, steps)))
    scratch = make_scratch(units, queue, len(world.graph))
    _run_steps(world.tables, networks, draws, exploration, state, scratch, episode)
    return episode


@lean_kernel
def _run_steps(
    tables: PatrolTables,
    networks: PolicyNetworks,
    draws: EpisodeDraws,
    exploration: Exploration,
    state: Ints,
    scratch: PatrolScratch,
    episode: Episode,
) -> None:
    units, number = count_units(tables), 0
    for step in range(len(draws.move_draws)):
        for row in range(units, units + count_waiting(tables, state)):
            state[row, WAITED_STEPS] += 1
            episode.cost[step] += tables.weight[state[row, NODE]]
        episode.regret[AFTER_MOVES, step] = _move_units(
            tables, networks, draws, exploration, state, scratch, step
        )
        dynamics.copy_state(state, episode.states[AFTER_MOVES, step])

        while number < len(draws.calls) and draws.calls[number].step == step:
            if count_waiting(tables, state) == len(state) - units:
                lost = episode.outcomes[state[units, CALL_NUMBER]]
                lost.left, lost.unit = step, OVERFLOWED
                penalty = (OVERFLOW_PENALTY - 1) * state[units, WAITED_STEPS] + LOST_CALL_STEPS
                episode.cost[step] += tables.weight[state[units, NODE]] * penalty
                dynamics.remove_call(state, units)
            dynamics.add_call(tables, state, draws.calls[number], number)
            number += 1
        dynamics.copy_state(state, episode.states[AFTER_CALLS, step])

        waiting, any_free = count_waiting(tables, state), False
        for unit in range(units):
            any_free |= state[unit, BUSY_STEPS] == 0
        if waiting and any_free:
            episode.regret[AFTER_DISPATCH, step] = _match_calls(
                tables, networks, exploration, state, scratch, step
            )
            _dispatch(tables, draws.calls, state, scratch.match, episode, step)
        dynamics.copy_state(state, episode.states[AFTER_DISPATCH, step])


@inline_kernel
def _move_units(
    tables: PatrolTables,
    networks: PolicyNetworks,
    draws: EpisodeDraws,
    exploration: Exploration,
    state: Ints,
    scratch: PatrolScratch,
    step: int,
) -> float:
    """Move every unit one step, and return the regret of any exploration.

    Units without a choice go first, so that the others see where they are.
    """
    patrolling, regret = 0, 0.0
    for unit in range(count_units(tables)):
        if dynamics.is_patrolling(tables, state, unit):
            patrolling |= 1 << unit
        else:
            dynamics.advance_unit(tables, state, unit)
    for unit in range(count_units(tables)):
        if patrolling >> unit & 1:
            at_random = random_move(tables, state[unit, NODE], draws.move_draws[step, unit])
            if len(networks.patrol):
                explores = len(exploration.explores) and exploration.explores[step, unit] > 0
                forced_node = at_random if explores else -1
                regret += patrol_by_network(tables, networks, state, unit, forced_node, scratch)
            else:
                dynamics.place_unit(state, unit, at_random)
    return regret


@inline_kernel
def _match_calls(
    tables: PatrolTables,
    networks: PolicyNetworks,
    exploration: Exploration,
    state: Ints,
    scratch: PatrolScratch,
    step: int,
) -> float:
    """Choose each free unit's call into `scratch.match`. Return the regret of any exploration."""
    waiting = count_waiting(tables, state)
    if networks.closest_pairs:
        match_closest(tables, state, waiting, scratch)
        return 0.0
    if not len(networks.unit_delta):
        match_by_rule(tables, state, waiting, scratch.match)
        return 0.0
    least = match_by_network(tables, networks, state, waiting, scratch)
    if not len(exploration.noise):
        return 0.0
    for unit in range(len(scratch.match)):
        for call in range(waiting):
            scratch.cost[unit, call] += exploration.noise[step, unit, call]
    regret = solve_assignment(scratch.cost, waiting, scratch.table, scratch.match) - least
    for unit in range(len(scratch.match)):
        if scratch.match[unit] != UNMATCHED:
            regret -= exploration.noise[step, unit, scratch.match[unit]]
    return regret


@inline_kernel
def _dispatch(
    tables: PatrolTables, calls: Records, state: Ints, match: Ints, episode: Episode, step: int
) -> None:
    """Send the matched units, record their calls' outcomes, and take those calls off the queue."""
    units = count_units(tables)
    for row in range(len(state) - 1, units - 1, -1):  # from the back, as removing shifts the rest
        for unit in range(units):
            if match[unit] == row - units:
                number = state[row, CALL_NUMBER]
                drive = dynamics.send_unit(tables, state, unit, row, calls[number].on_scene)
                outcome = episode.outcomes[number]
                outcome.left, outcome.unit = step, unit
                outcome.response = state[row, WAITED_STEPS] + drive
                episode.cost[step] += tables.weight[state[row, NODE]] * drive
                dynamics.remove_call(state, row)
