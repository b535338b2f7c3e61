"""Where a patrolling unit goes, and who is sent to which call: by rule of thumb, or by network.

The learned choices are those of Repasky, Wang and Xie (2024). They aim to minimize the discounted
sum of the calls' weighted response times and the penalties for overflows (see loop.py).
"""

from typing import Any, NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints
from erm_core.compiled import inline_kernel, lean_kernel
from erm_core.patrol.assignment import FORBIDDEN_COST, UNMATCHED, solve_assignment
from erm_core.patrol.dynamics import (
    BUSY_STEPS,
    CATEGORY,
    NODE,
    WAITED_STEPS,
    count_units,
    place_unit,
)
from erm_core.patrol.features import count_features, fill_features
from erm_core.patrol.network import HIDDEN_WIDTH, forward
from erm_core.patrol.policies import PolicyNetworks
from erm_core.patrol.world import PatrolTables

FIRST_UNIT: Any = np.int64(0)  # a plain 0 would have Numba compile `fill_features` twice


class PatrolScratch(NamedTuple):
    """Work arrays for the kernels of this module, which cannot allocate their own."""

    arrival_steps: Floats
    features: Floats
    hidden: Floats
    value: Floats
    unit_delta: Floats
    call_delta: Floats
    cost: Floats  # [unit, call]
    table: Floats
    match: Ints  # [unit]: its call's place in the queue


def make_scratch(units: int, queue: int, nodes: int) -> PatrolScratch:
    """Allocate the work arrays for a setting with so many units, queue slots and nodes."""
    return PatrolScratch(
        arrival_steps=np.zeros((3, nodes), np.float32),
        features=np.zeros(count_features(units, queue), np.float32),
        hidden=np.zeros((2, HIDDEN_WIDTH), np.float32),
        value=np.zeros(1, np.float32),
        unit_delta=np.zeros(units, np.float32),
        call_delta=np.zeros(queue, np.float32),
        cost=np.zeros((units, queue)),
        table=np.zeros((units + 1, 2**queue)),
        match=np.zeros(units, int),
    )


@inline_kernel
def random_move(tables: PatrolTables, node: int, draw: float) -> int:
    """Return `node` or a neighbor in its beat, all equally likely. `draw` is uniform in [0, 1)."""
    count = 0
    for k in range(tables.moves.shape[1]):
        count += tables.moves[node, k] >= 0
    return tables.moves[node, int(draw * count)]


@lean_kernel
def patrol_by_network(
    tables: PatrolTables,
    networks: PolicyNetworks,
    state: Ints,
    unit: int,
    forced_node: int,
    scratch: PatrolScratch,
) -> float:
    """Move a patrolling unit to the node with the lowest Q-value (expected future cost).

    The network scores a move by the state that it leads to. To explore, training passes a
    `forced_node` other than -1, and the unit goes there instead.

    Returns:
        The regret in steps: the Q-value of the move that was made, less that of the best one.
    """
    start, best, best_cost, forced_cost = state[unit, NODE], state[unit, NODE], np.inf, 0.0
    for k in range(tables.moves.shape[1]):
        node = tables.moves[start, k]
        if node >= 0:
            place_unit(state, unit, node)
            fill_features(tables, state, unit, scratch.arrival_steps, scratch.features)
            forward(networks.patrol, scratch.features, scratch.hidden, scratch.value)
            if scratch.value[0] < best_cost:
                best, best_cost = node, scratch.value[0]
            if node == forced_node:
                forced_cost = scratch.value[0]
    place_unit(state, unit, best if forced_node < 0 else forced_node)
    return 0.0 if forced_node < 0 else forced_cost - best_cost


@lean_kernel
def match_by_rule(tables: PatrolTables, state: Ints, waiting: int, match: Ints) -> None:
    """Fill `match` with each unit's call under the rule of thumb.

    The most urgent category (the last) goes first, and within a category the oldest call. Each call
    takes the nearest free unit.
    """
    units = count_units(tables)
    for unit in range(units):
        match[unit] = UNMATCHED
    for category in range(len(tables.on_scene) - 1, -1, -1):
        for call in range(waiting):
            if state[units + call, CATEGORY] != category:
                continue
            nearest, least = UNMATCHED, len(tables.steps)
            for unit in range(units):
                drive = tables.steps[state[unit, NODE], state[units + call, NODE]]
                if state[unit, BUSY_STEPS] == 0 and match[unit] == UNMATCHED and drive < least:
                    nearest, least = unit, drive
            if nearest != UNMATCHED:
                match[nearest] = call


@lean_kernel
def match_closest(tables: PatrolTables, state: Ints, waiting: int, scratch: PatrolScratch) -> None:
    """Fill `scratch.match` with as many pairs as there can be, at the least total drive."""
    units, longest = count_units(tables), len(tables.steps)
    for call in range(waiting):
        for unit in range(units):
            drive = tables.steps[state[unit, NODE], state[units + call, NODE]]
            busy = state[unit, BUSY_STEPS]
            scratch.cost[unit, call] = FORBIDDEN_COST if busy else drive - longest
    solve_assignment(scratch.cost, waiting, scratch.table, scratch.match)


@lean_kernel
def match_by_network(
    tables: PatrolTables,
    networks: PolicyNetworks,
    state: Ints,
    waiting: int,
    scratch: PatrolScratch,
) -> float:
    """Fill `scratch.match` with the matching of least cost, and return that cost in steps.

    A pair costs its weighted response time, less the unit's value delta and the call's. The two
    deltas estimate how much future cost the pairing saves. A pair with a positive cost is never
    chosen, so a call may be held while a unit is free.

    A call's delta includes the time that it has already waited, which counts whenever it is
    answered. The network gives the rest.
    """
    units = count_units(tables)
    fill_features(tables, state, FIRST_UNIT, scratch.arrival_steps, scratch.features)
    forward(networks.unit_delta, scratch.features, scratch.hidden, scratch.unit_delta)
    forward(networks.call_delta, scratch.features, scratch.hidden, scratch.call_delta)
    for call in range(waiting):
        node, waited = state[units + call, NODE], state[units + call, WAITED_STEPS]
        call_delta = scratch.call_delta[call] + np.float64(tables.weight[node]) * waited
        for unit in range(units):
            response = waited + tables.steps[state[unit, NODE], node]
            cost = (
                np.float64(tables.weight[node]) * response - scratch.unit_delta[unit] - call_delta
            )
            scratch.cost[unit, call] = FORBIDDEN_COST if state[unit, BUSY_STEPS] else cost
    return solve_assignment(scratch.cost, waiting, scratch.table, scratch.match)
