"""The places that units patrol: nodes of a square lattice, each a step from its neighbors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph, csr_array

from erm_core.arrays import Floats, Ints

GROUP_NAMES = ("Busy places", "Quiet places")
QUIET = 1  # the group that `group_weight` weights
SIDES = ((1, 0), (0, 1), (-1, 0), (0, -1))


@dataclass(frozen=True, eq=False)
class BeatGraph:
    """A connected graph of places, divided into connected beats. Each field is indexed by node."""

    column: Ints
    row: Ints  # rises to the north
    beat: Ints  # from 0; unit k patrols beat k
    group: Ints
    demand: Ints  # in proportion to calls; whole, so that every machine draws the same ones
    cell: Ints | None = None  # of the city's grid, where the graph was cut from one

    def __len__(self) -> int:
        return len(self.column)

    @property
    def beats(self) -> int:
        return int(self.beat.max()) + 1

    @property
    def group_names(self) -> tuple[str, ...]:
        return GROUP_NAMES if self.group.any() else ("All places",)

    def sum_by_group(self, by_node: Floats) -> dict[str, float]:
        """Add up a figure over each group's places, the busy group first."""
        return dict(zip(self.group_names, np.bincount(self.group, by_node).tolist(), strict=True))

    @cached_property
    def share(self) -> Floats:
        """Each node's share of all calls."""
        return self.demand / self.demand.sum()

    @cached_property
    def neighbors(self) -> Ints:
        """The adjacent node by [node, side], or -1 where there is none."""
        return find_neighbors(self.column, self.row)

    @cached_property
    def steps(self) -> Ints:
        """The length of the shortest path, by [from, to]."""
        return count_steps(self.neighbors).astype(np.int16)

    @cached_property
    def next_node(self) -> Ints:
        """The next node of a shortest path, by [from, to]. It runs along the longer side first."""
        nodes = np.arange(len(self))
        choices = np.column_stack(
            [nodes, np.where(self.neighbors < 0, nodes[:, None], self.neighbors)]
        )
        across, up = (np.abs(axis[:, None] - axis) for axis in (self.column, self.row))
        left = self.steps + np.hypot(across, up) / (2 * len(self))
        return np.take_along_axis(choices, left[choices].argmin(axis=1), axis=1)

    @cached_property
    def nearest_in_beat(self) -> Ints:
        """The closest node of each beat, by [beat, node]."""
        inside = self.beat == np.arange(self.beats)[:, None]
        return np.where(inside[:, None, :], self.steps, len(self)).argmin(axis=2)


def find_neighbors(column: Ints, row: Ints) -> Ints:
    """The node on each of the four sides, or -1."""
    node_at = {place: k for k, place in enumerate(zip(column.tolist(), row.tolist(), strict=True))}
    return np.array([[node_at.get((c + dc, r + dr), -1) for dc, dr in SIDES] for c, r in node_at])


def count_steps(neighbors: Ints, start: int | None = None) -> Floats:
    """Steps between all nodes, or from `start`; infinite where there is no path."""
    node, side = np.nonzero(neighbors >= 0)
    edges = csr_array((np.ones(len(node)), (node, neighbors[node, side])), (len(neighbors),) * 2)
    return csgraph.shortest_path(edges, "D", unweighted=True, indices=start)


def two_squares() -> BeatGraph:
    """Build the graph of the paper's section 5.1: two 7 by 7 beats with uniform demand."""
    column, row = np.divmod(np.arange(14 * 7), 7)
    return BeatGraph(
        column, row, beat=column // 7, group=np.zeros_like(row), demand=np.ones_like(row)
    )


def two_groups() -> BeatGraph:
    """Build a graph with the counts of the paper's section 5.2.

    It has beats of 58 and 61 nodes, and 20 nodes with ten times the calls of the other 99. The
    paper gives the shape only as a picture, so this shape is ours.
    """
    column, row = np.divmod(np.arange(17 * 7), 7)
    busy = (column < 4) & (row >= 1) & (row < 6)
    beat = (np.arange(len(row)) >= 58).astype(int)
    return BeatGraph(
        column, row, beat=beat, group=np.where(busy, 0, QUIET), demand=np.where(busy, 10, 1)
    )
