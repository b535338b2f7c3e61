"""A state as the networks see it.

The paper's state is where units and calls are, and for how long they are busy or have waited. This
adds what follows from the map: the distances among them, and how well the units cover the demand.
"""

import numpy as np

from erm_core.arrays import Floats, Ints
from erm_core.compiled import inline_kernel, kernel, vector_kernel
from erm_core.patrol.dynamics import BUSY, CATEGORY, EMPTY, GOAL, NODE, WAITED, count_units
from erm_core.patrol.world import Ground

PER_UNIT, PER_CALL, PER_PAIR, OVERALL = 10, 7, 2, 3
STEP = 0.2  # what a step of time or distance is to a network
LONGEST = 40  # steps; a longer time looks the same


@inline_kernel
def count_features(units: int, queue: int) -> int:
    return PER_UNIT * units + PER_CALL * queue + PER_PAIR * units * queue + OVERALL


@vector_kernel
def describe(ground: Ground, state: Ints, viewer: int, reach: Floats, out: Floats) -> None:
    """Fill `out`, with the unit `viewer` first. `reach` is room for [3, nodes] numbers."""
    units, k = count_units(ground), 0
    for place in range(units):
        unit = viewer if place == 0 else 0 if place == viewer else place
        node, busy = state[unit, GOAL], min(state[unit, BUSY], LONGEST)
        free, door = busy == 0, ground.doorway[unit, node]
        out[k], out[k + 1] = ground.position[node, 0], ground.position[node, 1]
        out[k + 2], out[k + 3] = ground.position[door, 0], ground.position[door, 1]
        out[k + 4], out[k + 5], out[k + 6] = free, STEP * busy, STEP * min(busy, 5)
        out[k + 7] = STEP * ground.steps[node, door]
        out[k + 8], out[k + 9] = (
            STEP * ground.remoteness[node],
            STEP * ground.remoteness[node] * free,
        )
        k += PER_UNIT
        for row in range(units, len(state)):
            drive = 0 if state[row, NODE] == EMPTY else ground.steps[node, state[row, NODE]]
            out[k], out[k + 1] = STEP * drive, STEP * drive * free
            k += PER_PAIR
    for row in range(units, len(state)):
        node = state[row, NODE]
        for blank in range(PER_CALL):
            out[k + blank] = 0
        if node != EMPTY:
            out[k], out[k + 1] = ground.position[node, 0], ground.position[node, 1]
            out[k + 2], out[k + 3] = 1, ground.weight[node]
            out[k + 4] = STEP * min(state[row, WAITED], LONGEST)
            out[k + 5] = STEP * min(ground.on_scene[state[row, CATEGORY]], LONGEST)
            out[k + 6] = STEP * ground.remoteness[node]
        k += PER_CALL
    out[k], out[k + 1], out[k + 2] = _cover(ground, state, reach)


@vector_kernel
def _cover(ground: Ground, state: Ints, reach: Floats) -> tuple[float, float, float]:
    """The mean steps to the next call: for the first unit that could be there, the second, and the
    first if none were busy."""
    first, second, closest = reach[0], reach[1], reach[2]
    for node in range(len(first)):
        first[node] = second[node] = closest[node] = LONGEST
    for unit in range(count_units(ground)):
        drives, busy = ground.steps[state[unit, GOAL]], np.float32(state[unit, BUSY])
        for node in range(len(first)):
            drive = np.float32(drives[node])
            second[node] = min(second[node], max(first[node], drive + busy))
            first[node], closest[node] = min(first[node], drive + busy), min(closest[node], drive)
    a = b = c = np.float32(0)
    for node in range(len(first)):
        pull = ground.pull[node]
        a, b, c = a + pull * first[node], b + pull * second[node], c + pull * closest[node]
    return 2 * STEP * float(a), STEP * float(b), 2 * STEP * float(c)


@kernel
def describe_all(ground: Ground, states: Ints, viewer: int) -> Floats:
    units = count_units(ground)
    rows = np.empty((len(states), count_features(units, states.shape[1] - units)), np.float32)
    reach = np.empty((3, len(ground.pull)), np.float32)
    for k in range(len(states)):
        describe(ground, states[k], viewer, reach, rows[k])
    return rows
