"""The expected cost of calls at one moment, and how it changes when one unit is elsewhere.

Each unit is free with a chance of its own, and a call gets the nearest unit that is free. The table
of nearest units has a column for each demand point. Its first `RANKS` rows are the costs from the
nearest units, in order, and its other rows are the calls an hour that each of them will serve.

The *saving* of a site at a point is how much one more unit there, surely free, would lower the
point's hourly cost. Take a unit that is free with chance a, so with odds r = a / (1 - a). Let `own`
be the saving of its present site and `new` that of another, both with the unit still in the table.

    removing the unit loses          r x own
    adding it at the new site gains  a x (new + r x min(new, own))

The last term is there because the new site saves more once the unit has left its old one. A move is
thus scored without building the table again.
"""

from typing import Any

import numpy as np

from erm_core.arrays import Floats, Ints, as_index
from erm_core.compiled import vector_kernel
from erm_core.planners.coverage.site_costs import SiteCosts

# Only this many units count for a point, since a call seldom finds them all busy. The last takes
# all the calls that the others leave. `_insert_two` is written for exactly four.
RANKS = 4
TABLE_ROWS = 2 * RANKS

_ZERO: Any = np.float32(0)
# The low bits of a cost hold a unit's index. They exceed `limits.MAX_UNITS`, and change a cost by
# about one part in ten thousand.
_UNIT_BITS = np.int32(1023)
_NO_UNIT = as_index(_UNIT_BITS)


@vector_kernel
def fill_nearest_units(
    site_costs: SiteCosts, rates: Floats, sites: Ints, free_chances: Floats, table: Floats
) -> None:
    """Fill in the table of nearest units.

    Costs are not negative, so their bits sort as whole numbers do. With a unit's index in the low
    bits, one minimum keeps both the cost and whose it is, which is ten times as fast.

    Args:
        site_costs: The cost of serving each point from each site.
        rates: The calls an hour at each point.
        sites: The site of each unit.
        free_chances: The chance that each unit is free.
        table: Receives the result, as float32 by [`TABLE_ROWS`, point].
    """
    keys, costs, fleet = table.view(np.int32), site_costs.cost.view(np.int32), len(sites)
    worst = site_costs.worst.view(np.int32)
    for rank in range(RANKS):
        row = keys[rank]
        for point in range(len(rates)):
            row[point] = worst[point] | _UNIT_BITS
    held = _NO_UNIT  # Units are inserted in pairs, which halves the writes to the table.
    for unit in range(fleet):
        if free_chances[unit] > 0:
            if held != _NO_UNIT:
                _insert_two(costs[sites[held]], held, costs[sites[unit]], unit, keys)
            held = unit if held == _NO_UNIT else _NO_UNIT
    if held != _NO_UNIT:
        _insert_two(costs[sites[held]], held, worst, _NO_UNIT, keys)
    unserved = table[TABLE_ROWS - 1]
    for point in range(len(rates)):
        unserved[point] = rates[point]
    for rank in range(RANKS - 1):
        _share_calls(keys[rank], free_chances, table[RANKS + rank], unserved)
    for rank in range(RANKS):
        row = keys[rank]
        for point in range(len(rates)):
            row[point] &= ~_UNIT_BITS


@vector_kernel
def _insert_two(costs: Ints, unit: int, other_costs: Ints, other: int, keys: Ints) -> None:
    """Insert two units' costs into each point's four lowest, keeping them in order."""
    first, second, third, fourth = keys[0], keys[1], keys[2], keys[3]
    for point in range(len(costs)):
        one = np.int32(costs[point] & ~_UNIT_BITS | unit)
        two = np.int32(other_costs[point] & ~_UNIT_BITS | other)
        low, high = min(one, two), max(one, two)
        a, b, c, d = first[point], second[point], third[point], fourth[point]
        a, b, c, d = min(a, low), min(b, max(a, low)), min(c, max(b, low)), min(d, max(c, low))
        first[point], second[point] = a, min(b, high)
        third[point], fourth[point] = min(c, max(b, high)), min(d, max(c, high))


@vector_kernel
def _share_calls(keys: Ints, free_chances: Floats, served: Floats, unserved: Floats) -> None:
    """Give the units of one rank their share of the calls that are still `unserved`."""
    last = len(free_chances) - 1
    for point in range(len(keys)):  # The look-ups stand apart, so that the next loop is vectorized.
        served[point] = free_chances[np.uint64(min(keys[point] & _UNIT_BITS, last))]
    for point in range(len(keys)):
        taken = unserved[point] * served[point]
        served[point] = taken = taken if keys[point] & _UNIT_BITS != _UNIT_BITS else _ZERO
        unserved[point] -= taken


@vector_kernel
def fill_savings(table: Floats, costs: Floats, savings: Floats) -> float:
    """Write the saving at each point of a site with these `costs`, and return their sum."""
    total = _ZERO
    for point in range(len(costs)):
        saved = _ZERO
        for rank in range(RANKS):
            gap = table[rank, point] - costs[point]
            saved += table[RANKS + rank, point] * (gap if gap > _ZERO else _ZERO)
        savings[point] = saved
        total += saved
    return total


@vector_kernel
def shared_saving(one: Floats, other: Floats) -> float:
    """Sum the smaller of two sites' savings over the points."""
    total = _ZERO
    for point in range(len(one)):
        total += min(one[point], other[point])
    return total
