"""The quickest times between the bases, which are the stations and hospitals, and the street nodes.

In a city of ordinary size every base has its time to every node. In a larger one that would grow
with the square of the city, so a base has only the nodes within some time of it. The times are
therefore kept in *pages* of neighboring nodes, and a base has only the pages that it reaches.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from erm_core.arrays import Floats, Ints, Records
from erm_core.city.streets import Streets
from erm_core.compiled import inline_kernel

OUTBOUND, INBOUND = 0, 1  # from a base, and to it
PAGE_NODES = 64
WHOLE_TIMES = 10_000_000  # Up to this many bases x nodes, or 80 MB, every time is kept.
# Beyond that, a node keeps its times to about this many bases, more than a dispatch needs.
BASES_PER_NODE = 40
MOST_TIMES = 40_000_000  # It keeps fewer if they would add up to more than this, or 320 MB.
LANDMARKS = 12  # More give a search closer bounds, and each costs a search of the whole city.
BATCH_TIMES = 1_000_000  # SciPy finds this many at once, which spreads the cost of a call.


class BaseTimes(NamedTuple):
    """Times are seconds at the roads' own speeds, between a base's curb and a node.

    Attributes:
        positions: By node, its place in an order in which neighbors lie together. Each run of
            `PAGE_NODES` in that order is a *patch*.
        pages: By [OUTBOUND or INBOUND, patch, base], the row of `times_s` with those times.
        times_s: By [page, node of the patch]. A time that is not kept is infinite, as is all of
            page 0. The INBOUND pages come next, in order of base.
        kept_s: Every time up to this is kept. It is infinite in a city of ordinary size.
        landmarks: The bases that have all their times, however long.
    """

    positions: Ints
    pages: Ints
    times_s: Floats
    kept_s: float
    landmarks: Ints


@inline_kernel
def base_time_s(times: BaseTimes, way: int, base: int, node: int) -> float:
    """The time from a base to a node (`OUTBOUND`) or back, or infinity if it is not kept."""
    page, entry = find_entry(times, way, base, node)
    return times.times_s[page, entry]


@inline_kernel
def find_entry(times: BaseTimes, way: int, base: int, node: int) -> tuple[int, int]:
    """The row and column of that time in `times_s`."""
    position = np.uint64(times.positions[node])
    patch, entry = position // np.uint64(PAGE_NODES), position % np.uint64(PAGE_NODES)
    return np.uint64(times.pages[way, patch, base]), entry  # type: ignore[return-value]


def times_from_base_s(times: BaseTimes, base: int) -> Floats:
    """`base_time_s` from one base, for every node."""
    return times.times_s[times.pages[OUTBOUND, :, base]].ravel()[times.positions]


def find_base_times(streets: Streets, curbs: Records) -> BaseTimes:
    """Search the streets from and to each of `curbs`, which has a `streets.CURB` for each base."""
    nodes, bases = len(streets.x), len(curbs)
    order = scipy.spatial.KDTree(np.column_stack([streets.x, streets.y])).indices
    positions, patches = np.argsort(order).astype(np.int32), -(-nodes // PAGE_NODES)
    searches = [_Search(streets, curbs, positions, patches, way) for way in (OUTBOUND, INBOUND)]

    landmarks: Ints = np.arange(bases)
    kept_s = np.inf
    bases_per_node = max(min(BASES_PER_NODE, MOST_TIMES // nodes), 1)
    if bases * nodes > WHOLE_TIMES and bases > bases_per_node:
        landmarks = _spread_out(curbs, min(LANDMARKS, bases_per_node))
        typical = np.linspace(0, bases - 1, len(landmarks)).astype(np.int64)
        sample_s = np.array(list(searches[OUTBOUND].run(typical, np.inf)))
        kept_s = float(np.quantile(sample_s[np.isfinite(sample_s)], bases_per_node / bases))

    pages, count = np.zeros((2, patches, bases), np.int32), 1
    parts = [np.full((1, PAGE_NODES), np.inf, np.float32)]
    is_landmark = np.isin(np.arange(bases), landmarks)
    for way in (INBOUND, OUTBOUND):
        whole = searches[way].run(np.flatnonzero(is_landmark), np.inf)
        near = searches[way].run(np.flatnonzero(~is_landmark), kept_s)
        for base in range(bases):
            by_patch_s = next(whole if is_landmark[base] else near).reshape(patches, PAGE_NODES)
            reached = np.flatnonzero(np.isfinite(by_patch_s).any(axis=1))
            pages[way, reached, base] = count + np.arange(len(reached))
            parts.append(by_patch_s[reached].astype(np.float32))
            count += len(reached)
    return BaseTimes(positions, pages, np.concatenate(parts), kept_s, landmarks)


class _Search:
    """Dijkstra's search one way, from an added node for each curb, joined to its segment's ends."""

    def __init__(
        self, streets: Streets, curbs: Records, positions: Ints, patches: int, way: int
    ) -> None:
        segment = curbs["segment"]
        ends = np.column_stack([streets.tail[segment], streets.head[segment]])
        east, north = streets.x[ends] - curbs["x"][:, None], streets.y[ends] - curbs["y"][:, None]
        pace = streets.drive_s[segment] / streets.miles[segment].clip(1e-12)
        ends_s = np.hypot(east, north) * pace[:, None] + 1e-9
        ends_s[streets.one_way[segment], 0 if way == OUTBOUND else 1] = np.inf

        driven, start, end = streets.list_links()
        here, there = (start, end) if way == OUTBOUND else (end, start)
        self._first_curb = patches * PAGE_NODES
        here = np.append(positions[here], self._first_curb + np.arange(len(curbs)).repeat(2))
        there = positions[np.append(there, ends)]
        drive_s = np.append(streets.drive_s[driven].astype(np.float32), ends_s)
        order, size = np.argsort(here, kind="stable"), self._first_curb + len(curbs)
        first = np.searchsorted(here[order], np.arange(size + 1)).astype(np.int32)
        self._graph = scipy.sparse.csr_array((drive_s[order], there[order], first), (size, size))

    def run(self, bases: Ints, limit_s: float) -> Iterator[Floats]:
        """Yield each base's times by position, with infinity for those over `limit_s`."""
        batch = max(BATCH_TIMES // self._first_curb, 1)
        for start in range(0, len(bases), batch):
            sources = self._first_curb + bases[start : start + batch]
            times_s = scipy.sparse.csgraph.dijkstra(self._graph, indices=sources, limit=limit_s)
            yield from times_s[:, : self._first_curb]


def _spread_out(curbs: Records, count: int) -> Ints:
    """Choose bases in turn, each the farthest from the city's middle and from those before it."""
    x, y = curbs["x"], curbs["y"]
    chosen, miles = [], np.hypot(x - x.mean(), y - y.mean())
    for _ in range(count):
        chosen.append(base := miles.argmax())
        miles = np.minimum(miles, np.hypot(x - x[base], y - y[base]))
    return np.unique(chosen)
