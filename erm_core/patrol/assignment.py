"""The dispatch program: the cheapest matching of units to calls, where either may stay unmatched.

It is solved exactly, by dynamic programming over the sets of calls, because SciPy's solvers cannot
be called from a kernel and a queue is short.
"""

from erm_core.arrays import Floats, Ints
from erm_core.compiled import lean_kernel

UNMATCHED = -1
BARRED = 1e9  # the cost of a pair that may not be matched


@lean_kernel
def assign(cost: Floats, calls: int, table: Floats, match: Ints) -> float:
    """Fill `match` with each unit's call, among the first `calls` columns, and give the total.

    `table` is room for [units + 1, 2**calls] numbers.
    """
    units, everyone = len(cost), (1 << calls) - 1
    for left in range(everyone + 1):
        table[units, left] = 0
    for unit in range(units - 1, -1, -1):
        for left in range(everyone + 1):
            best = table[unit + 1, left]
            for call in range(calls):
                if left >> call & 1:
                    best = min(best, cost[unit, call] + table[unit + 1, left ^ 1 << call])
            table[unit, left] = best
    left = everyone
    for unit in range(units):
        match[unit], best = UNMATCHED, table[unit + 1, left]
        for call in range(calls):
            if left >> call & 1 and cost[unit, call] + table[unit + 1, left ^ 1 << call] < best:
                match[unit], best = call, cost[unit, call] + table[unit + 1, left ^ 1 << call]
        if match[unit] != UNMATCHED:
            left ^= 1 << match[unit]
    return table[0, everyone]
