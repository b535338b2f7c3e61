"""The rules of a step, as kernels.

A state is one small table: a row for each unit, then a row for each place in the queue, the oldest
call first and the empty places last.
"""

import numpy as np

from erm_core.arrays import Ints, Record
from erm_core.compiled import inline_kernel
from erm_core.patrol.world import Ground

NODE = 0  # of a unit or a call; EMPTY where the queue has no call
GOAL, BUSY = 1, 2  # of a unit: where it will be free, and in how many steps
CATEGORY, WAITED = 1, 2  # of a call
NUMBER = 3  # of a call, among the episode's
COLUMNS, EMPTY = 4, -1
STATE = np.int32


@inline_kernel
def count_units(ground: Ground) -> int:
    return len(ground.doorway)


@inline_kernel
def count_waiting(ground: Ground, state: Ints) -> int:
    waiting = 0
    for row in range(count_units(ground), len(state)):
        waiting += state[row, NODE] != EMPTY
    return waiting


@inline_kernel
def is_patrolling(ground: Ground, state: Ints, unit: int) -> bool:
    """Free, and in its beat. A unit on its way back is free too, but has no choice of move."""
    node = state[unit, NODE]
    return state[unit, BUSY] == 0 and ground.doorway[unit, node] == node


@inline_kernel
def place(state: Ints, unit: int, node: int) -> None:
    """Put a free unit at `node`."""
    state[unit, NODE] = state[unit, GOAL] = node


@inline_kernel
def carry_on(ground: Ground, state: Ints, unit: int) -> None:
    """The step of a unit that is not patrolling: toward its call, on scene, or toward its beat."""
    node = state[unit, NODE]
    if state[unit, BUSY]:
        state[unit, BUSY] -= 1
        state[unit, NODE] = ground.toward[node, state[unit, GOAL]]
    else:
        place(state, unit, ground.toward[node, ground.doorway[unit, node]])


@inline_kernel
def remove_call(state: Ints, row: int) -> None:
    for later in range(row, len(state)):
        for column in range(COLUMNS):
            state[later, column] = state[later + 1, column] if later + 1 < len(state) else EMPTY


@inline_kernel
def add_call(ground: Ground, state: Ints, call: Record, number: int) -> None:
    """The queue must have room."""
    row = count_units(ground) + count_waiting(ground, state)
    state[row, NODE], state[row, CATEGORY] = call.node, call.category
    state[row, WAITED], state[row, NUMBER] = 0, number


@inline_kernel
def send(ground: Ground, state: Ints, unit: int, row: int, on_scene: int) -> int:
    """Commit a unit to the call in `row`, which stays until it is removed. Gives the drive."""
    drive = ground.steps[state[unit, NODE], state[row, NODE]]
    state[unit, GOAL], state[unit, BUSY] = state[row, NODE], drive + on_scene
    return drive


@inline_kernel
def copy_state(source: Ints, target: Ints) -> None:
    for row in range(len(source)):
        for column in range(COLUMNS):
            target[row, column] = source[row, column]
