"""Cutting beats from a city's grid and demand."""

import numpy as np

from erm_core.arrays import Ints
from erm_core.city.model import City
from erm_core.errors import InputError
from erm_core.patrol.graph import QUIET, BeatGraph, count_steps, find_neighbors

BUSY_SHARE = 0.2  # of the nodes: about that of the paper's smaller group
DEMAND_LEVELS = 10_000  # of the busiest cell


def cut_beats(city: City, beats: int, nodes: int) -> BeatGraph:
    """The `nodes` cells closest to the busiest one, each in the beat whose center is closest."""
    grid, rates = city.grid, city.mean_rates
    if not rates.any():
        raise InputError(f"{city.title} has no calls to cut beats by.")
    demand = np.round(rates / rates.max() * DEMAND_LEVELS).astype(np.int64)
    cell = _cells_around(grid.column, grid.row, int(demand.argmax()), nodes)
    if len(cell) < max(beats, 2):
        raise InputError(
            f"{city.title}: {len(cell)} connected cells are too few for {beats} beats. "
            "Ask for fewer beats or more nodes, or build the city with smaller cells."
        )
    column, row = (axis[cell] - axis[cell].min() for axis in (grid.column, grid.row))
    demand = demand[cell]
    steps = count_steps(find_neighbors(column, row)).astype(np.int64)
    group = np.full(len(cell), QUIET)
    group[np.argsort(-demand, kind="stable")[: max(round(BUSY_SHARE * len(cell)), 1)]] = 0
    beat = steps[_place_centers(steps, demand, beats)].argmin(axis=0)
    return BeatGraph(column, row, beat, group, demand, cell)


def _cells_around(column: Ints, row: Ints, center: int, count: int) -> Ints:
    """A round patch, grown a neighbor at a time so that it stays connected."""
    neighbors = find_neighbors(column, row)
    far = (column - column[center]).astype(int) ** 2 + (row - row[center]).astype(int) ** 2
    taken, rim = set[int](), {center}
    while rim and len(taken) < count:
        cell = min(rim, key=lambda k: (far[k], k))
        taken.add(cell)
        rim = (rim | set(neighbors[cell].tolist())) - taken - {-1}
    return np.array(sorted(taken))


def _place_centers(steps: Ints, demand: Ints, count: int) -> list[int]:
    """A p-median by swaps. Ties in distance go to the first center, which keeps beats connected."""
    centers: list[int] = []

    def best_beside(others: list[int]) -> int:
        nearest = steps[others].min(axis=0, initial=len(steps))
        cost = np.minimum(steps, nearest) @ demand
        cost[others] = np.iinfo(cost.dtype).max
        return int(cost.argmin())

    for _ in range(count):
        centers.append(best_beside(centers))
    for k in list(range(count)) * 10:
        centers[k] = best_beside(centers[:k] + centers[k + 1 :])
    return sorted(centers)
