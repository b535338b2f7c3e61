"""Quickest routes between places on the streets.

A trip from or to a base follows that base's times, as far as they are kept (see `base_times`). Any
other is found by A* search, with bases as the landmarks of Goldberg and Harrelson's lower bounds
(2005). Times here are seconds at the roads' own speeds.
"""

import math
from typing import NamedTuple

import numpy as np

from erm_core.arrays import Floats, Records, as_index
from erm_core.city.base_times import INBOUND, OUTBOUND, base_time_s
from erm_core.city.road_graph import RoadGraph
from erm_core.compiled import inline_kernel, kernel, lean_kernel

NO_BASE = -1
MOST_ROUTE_POINTS = 4096  # a longer route keeps its time, but cuts the corners of its last part

# `drive_s` and `miles` add up from the route's start. `segment` is the one that leads to the point.
ROUTE_POINT = np.dtype(
    [("x", "f8"), ("y", "f8"), ("drive_s", "f8"), ("miles", "f4"), ("segment", "i4")]
)
# What a search knows of a node. It holds only while `search` is the number of the present one.
VISIT = np.dtype([("drive_s", "f8"), ("search", "i8"), ("previous", "i4"), ("segment", "i4")])
OPEN_NODE = np.dtype([("bound_s", "f8"), ("drive_s", "f8"), ("node", "i8")])


class Spot(NamedTuple):
    """A place on or beside a segment. `base` is its row in `RoadGraph.bases`, or `NO_BASE`."""

    x: float
    y: float
    segment: int
    base: int


class Router(NamedTuple):
    """A road graph and the working memory for routes on it. Each thread needs its own."""

    graph: RoadGraph
    visits: Records  # a `VISIT` for each node. The spare last one counts the searches.
    heap: Records  # of `OPEN_NODE`
    routes: Records  # `ROUTE_POINT`s by [slot, point]
    lengths: Records  # how many points each slot's route has


def make_router(graph: RoadGraph, slots: int) -> Router:
    """A router that can hold this many routes at once."""
    return Router(
        graph=graph,
        visits=np.zeros(len(graph.nodes), VISIT),
        heap=np.empty(len(graph.links) + 2, OPEN_NODE),
        routes=np.empty((slots, MOST_ROUTE_POINTS), ROUTE_POINT),
        lengths=np.zeros(slots, np.int64),
    )


@inline_kernel
def base_spot(graph: RoadGraph, base: int) -> Spot:
    row = graph.bases[base]
    return Spot(row.x, row.y, row.segment, base)


@lean_kernel
def drive_time_s(router: Router, start: Spot, end: Spot, limit_s: float) -> float:
    """The quickest time from `start` to `end`. Any time over `limit_s` may be given as infinity."""
    graph = router.graph
    off_road_s = _off_road_s(graph, start) + _off_road_s(graph, end)
    around_s, unknown_above_s = np.inf, -np.inf
    if start.base != NO_BASE or end.base != NO_BASE:
        around_s, unknown_above_s = _look_up(graph, start, end)[1], graph.times.kept_s
    if around_s == np.inf and limit_s - off_road_s > unknown_above_s:
        around_s = _search(router, start, end, limit_s - off_road_s)[1]
    return off_road_s + min(around_s, _direct_s(graph, start, end))


@lean_kernel
def soonest_base(router: Router, start: Spot, first: int) -> Spot:
    """Of the bases from row `first` on, the one that is reached soonest; `start` if none is."""
    graph = router.graph
    nearest, least_miles = first, np.inf
    for base in range(first, len(graph.bases)):
        miles = math.hypot(graph.bases[base].x - start.x, graph.bases[base].y - start.y)
        if miles < least_miles:
            nearest, least_miles = base, miles
    best, count = start, len(graph.bases) - first
    for best_s in (graph.times.kept_s, np.inf):  # Far ones take a search, so they are tried last.
        # Searches begin with the nearest base, so that its time cuts the others short.
        skipped = nearest - first if best_s > graph.times.kept_s else 0
        for k in range(count):
            end = base_spot(graph, first + (skipped + k) % count)
            seconds = drive_time_s(router, start, end, best_s)
            if seconds < best_s:
                best, best_s = end, seconds
        if best.base != NO_BASE:
            break
    return best


@lean_kernel
def plan_route(router: Router, slot: int, start: Spot, end: Spot, extra_s: float) -> float:
    """Store the quickest route in `slot`, and return its time.

    `extra_s` is added at the end with no driving, for a crew that goes on from the curb.
    """
    graph, route = router.graph, router.routes[slot]
    node, around_s = -1, np.inf
    if start.base != NO_BASE or end.base != NO_BASE:
        node, around_s = _look_up(graph, start, end)
    by_table = around_s < np.inf
    if not by_table:
        node, around_s = _search(router, start, end, np.inf)
    direct_s = _direct_s(graph, start, end)
    # Points 0 and 1 are the start and its curb. The nodes follow, with times from that curb.
    count = 2
    if around_s < direct_s:
        if not by_table:
            count = _follow_search(router, route, node)
        elif start.base != NO_BASE:
            count = _follow_times(graph, route, node, start, OUTBOUND, around_s)
        else:
            count = _follow_times(graph, route, node, end, INBOUND, around_s)
        route[2].segment = start.segment
    on_road_s = min(around_s, direct_s)
    _set_point(route, 1, *_curb(graph, start), 0.0, start.segment)
    _set_point(route, count, *_curb(graph, end), on_road_s, end.segment)
    end_s = on_road_s + _off_road_s(graph, end) + extra_s
    _set_point(route, count + 1, end.x, end.y, end_s, end.segment)
    _set_point(route, 0, start.x, start.y, 0.0, start.segment)
    for k in range(1, count + 2):
        route[k].drive_s += _off_road_s(graph, start)
        step = math.hypot(route[k].x - route[k - 1].x, route[k].y - route[k - 1].y)
        route[k].miles = route[k - 1].miles + step
    router.lengths[slot] = count + 2
    return route[count + 1].drive_s


@lean_kernel
def locate_on_route(router: Router, slot: int, share: float) -> tuple[Spot, float]:
    """Where a route has got to after this share of its time, and the miles up to there."""
    route, low, high = router.routes[slot], 0, router.lengths[slot] - 1
    drive_s = share * route[high].drive_s
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if route[middle].drive_s <= drive_s else (low, middle)
    before, after = route[low], route[high]
    span_s = after.drive_s - before.drive_s
    part = min((drive_s - before.drive_s) / span_s, 1.0) if span_s > 0 else 1.0
    x, y = before.x + part * (after.x - before.x), before.y + part * (after.y - before.y)
    miles = before.miles + part * (after.miles - before.miles)
    return Spot(x, y, as_index(after.segment), NO_BASE), miles


@kernel
def base_to_curb_s(graph: RoadGraph, bases: int, curbs: Records) -> Floats:
    """The time from each of the first `bases` to each `streets.CURB`'s place, by [base, curb].

    It is infinite where the base's times are not kept that far.
    """
    table = np.empty((bases, len(curbs)))
    for i in range(len(curbs)):
        end = Spot(curbs[i].x, curbs[i].y, curbs[i].segment, NO_BASE)
        ends = _ends_s(graph, end, INBOUND)
        for base in range(bases):
            start = base_spot(graph, base)
            on_road_s = _by_nearer_end(graph, OUTBOUND, base, ends)[1]
            if start.segment == end.segment:
                on_road_s = min(on_road_s, _direct_s(graph, start, end))
            table[base, i] = _off_road_s(graph, start) + on_road_s + curbs[i].off_road_s
    return table


@inline_kernel
def _off_road_s(graph: RoadGraph, spot: Spot) -> float:
    return graph.bases[spot.base].off_road_s if spot.base >= 0 else 0.0


@lean_kernel
def _share_along(graph: RoadGraph, spot: Spot) -> float:
    """How far along its segment a spot lies: 0 at the tail and 1 at the head."""
    segment = graph.segments[spot.segment]
    tail, head = graph.nodes[segment.tail], graph.nodes[segment.head]
    east, north = head.x - tail.x, head.y - tail.y
    along = (spot.x - tail.x) * east + (spot.y - tail.y) * north
    return min(max(along / (east * east + north * north + 1e-300), 0.0), 1.0)


@lean_kernel
def _curb(graph: RoadGraph, spot: Spot) -> tuple[float, float]:
    segment, share = graph.segments[spot.segment], _share_along(graph, spot)
    tail, head = graph.nodes[segment.tail], graph.nodes[segment.head]
    return tail.x + share * (head.x - tail.x), tail.y + share * (head.y - tail.y)


@lean_kernel
def _ends_s(graph: RoadGraph, spot: Spot, way: int) -> tuple[int, float, int, float]:
    """The tail of a spot's segment and the time out to it (or in from it); then the head's."""
    segment, share = graph.segments[spot.segment], _share_along(graph, spot)
    tail_s, head_s = share * segment.drive_s, (1 - share) * segment.drive_s
    if segment.one_way:
        tail_s, head_s = (np.inf, head_s) if way == OUTBOUND else (tail_s, np.inf)
    return as_index(segment.tail), tail_s, as_index(segment.head), head_s


@lean_kernel
def _direct_s(graph: RoadGraph, start: Spot, end: Spot) -> float:
    """The time between two spots of one segment without leaving it, or infinity."""
    if start.segment != end.segment:
        return np.inf
    segment = graph.segments[start.segment]
    ahead = _share_along(graph, end) - _share_along(graph, start)
    return np.inf if segment.one_way and ahead < -1e-9 else abs(ahead) * segment.drive_s


@lean_kernel
def _look_up(graph: RoadGraph, start: Spot, end: Spot) -> tuple[int, float]:
    """For a trip from or to a base: the node next to its other end, and the time between curbs.

    The time is infinite if the base's times are not kept that far.
    """
    if start.base != NO_BASE:
        return _by_nearer_end(graph, OUTBOUND, start.base, _ends_s(graph, end, INBOUND))
    return _by_nearer_end(graph, INBOUND, end.base, _ends_s(graph, start, OUTBOUND))


@inline_kernel
def _by_nearer_end(
    graph: RoadGraph, way: int, base: int, ends: tuple[int, float, int, float]
) -> tuple[int, float]:
    """`_look_up`, given the `_ends_s` of the spot that is not the base."""
    tail, tail_s, head, head_s = ends
    tail_s += base_time_s(graph.times, way, base, tail)
    head_s += base_time_s(graph.times, way, base, head)
    if min(tail_s, head_s) > graph.times.kept_s:  # An end whose time is not kept may be the nearer.
        return -1, np.inf
    return (tail, tail_s) if tail_s <= head_s else (head, head_s)


@inline_kernel
def _set_point(route: Records, k: int, x: float, y: float, drive_s: float, segment: int) -> None:
    point = route[k]
    point.x, point.y, point.drive_s, point.miles, point.segment = x, y, drive_s, 0.0, segment


@lean_kernel
def _follow_times(
    graph: RoadGraph, route: Records, node: int, base: Spot, way: int, total_s: float
) -> int:
    """Write the nodes between `node` and a base from point 2 on, and return the next free point.

    Each step goes to the neighbor through which the base's table gives the least time.
    """
    tail, tail_s, head, head_s = _ends_s(graph, base, way)
    count, came_by = 2, -1
    while True:
        least_s = tail_s if node == tail else head_s if node == head else np.inf
        best, node_s = -1, base_time_s(graph.times, way, base.base, node)
        for k in range(
            graph.nodes[node].first_link[1 - way], graph.nodes[node + 1].first_link[1 - way]
        ):
            link = graph.links[k]
            next_s = base_time_s(graph.times, way, base.base, as_index(link.node))
            if next_s < node_s and next_s + link.drive_s < least_s:
                best, least_s = k, next_s + link.drive_s
        goes_by = graph.links[best].segment if best >= 0 else -1
        # A walk toward the start of the trip meets each node before the segment that leads to it.
        drive_s, segment = (node_s, goes_by) if way == OUTBOUND else (total_s - node_s, came_by)
        count = min(count, len(route) - 3)
        _set_point(route, count, graph.nodes[node].x, graph.nodes[node].y, drive_s, segment)
        count += 1
        if best < 0:
            break
        node, came_by = graph.links[best].node, goes_by
    if way == OUTBOUND:
        _reverse(route, 2, count - 1)
    return count


@lean_kernel
def _follow_search(router: Router, route: Records, node: int) -> int:
    """Write the nodes by which the last search reached `node`, and return the next free point."""
    count = 2
    while node >= 0:
        visit, place = router.visits[node], router.graph.nodes[node]
        count = min(count, len(route) - 3)
        _set_point(route, count, place.x, place.y, visit.drive_s, visit.segment)
        node, count = visit.previous, count + 1
    _reverse(route, 2, count - 1)
    return count


@lean_kernel
def _reverse(route: Records, low: int, high: int) -> None:
    while low < high:
        a, b = route[low], route[high]
        a.x, b.x, a.y, b.y = b.x, a.x, b.y, a.y
        a.drive_s, b.drive_s, a.segment, b.segment = b.drive_s, a.drive_s, b.segment, a.segment
        low, high = low + 1, high - 1


@lean_kernel
def _search(router: Router, start: Spot, end: Spot, limit_s: float) -> tuple[int, float]:
    """A* between two spots. Returns the last node before `end`, and the time between the curbs."""
    graph, visits, heap = router.graph, router.visits, router.heap
    end_x, end_y = _curb(graph, end)
    start_x, start_y = _curb(graph, start)
    if math.hypot(end_x - start_x, end_y - start_y) * graph.fastest_s_per_mile > limit_s:
        return -1, np.inf
    tail, tail_s, head, head_s = _ends_s(graph, start, OUTBOUND)
    end_tail, end_tail_s, end_head, end_head_s = _ends_s(graph, end, INBOUND)
    behind, behind_s, beyond, beyond_s = _choose_landmarks(graph, head, end)

    visits[-1].search += 1
    search, size, best, best_s = visits[-1].search, 0, -1, np.inf
    for node, drive_s in ((tail, tail_s), (head, head_s)):
        visit = visits[node]
        visit.search, visit.drive_s, visit.previous = search, drive_s, -1
        size = _push(heap, size, drive_s, drive_s, node)
    while size and heap[0].bound_s < min(best_s, limit_s):
        node, drive_s = heap[0].node, heap[0].drive_s
        size = _pop(heap, size)
        if drive_s > visits[node].drive_s:  # it has been reached sooner since
            continue
        rest_s = end_tail_s if node == end_tail else end_head_s if node == end_head else np.inf
        if drive_s + rest_s < best_s:
            best, best_s = node, drive_s + rest_s
        for k in range(
            graph.nodes[node].first_link[OUTBOUND], graph.nodes[node + 1].first_link[OUTBOUND]
        ):
            link = graph.links[k]
            visit, next_s = visits[link.node], drive_s + link.drive_s
            if (visit.search != search or next_s < visit.drive_s) and size < len(heap):
                visit.search, visit.drive_s = search, next_s
                visit.previous, visit.segment = node, link.segment
                from_behind_s = base_time_s(graph.times, OUTBOUND, behind, as_index(link.node))
                to_beyond_s = base_time_s(graph.times, INBOUND, beyond, as_index(link.node))
                left_s = max(behind_s - from_behind_s, to_beyond_s - beyond_s, 0.0)
                size = _push(heap, size, next_s + left_s, next_s, as_index(link.node))
    return best, best_s


@lean_kernel
def _choose_landmarks(graph: RoadGraph, node: int, end: Spot) -> tuple[int, float, int, float]:
    """The two landmarks that give the best lower bounds on the time from `node` to `end`.

    By the triangle inequality, that time is at least (base to end) - (base to node), and at least
    (node to base) - (end to base). Returns the best base for the first bound and its time to the
    end; then the best for the second, and the end's time to it.
    """
    tail, in_tail_s, head, in_head_s = _ends_s(graph, end, INBOUND)
    _, out_tail_s, _, out_head_s = _ends_s(graph, end, OUTBOUND)
    behind, behind_s, behind_bound_s = 0, 0.0, -np.inf
    beyond, beyond_s, beyond_bound_s = 0, 0.0, -np.inf
    times = graph.times
    for base in times.landmarks:
        to_end_s = min(
            base_time_s(times, OUTBOUND, base, tail) + in_tail_s,
            base_time_s(times, OUTBOUND, base, head) + in_head_s,
        )
        from_end_s = min(
            base_time_s(times, INBOUND, base, tail) + out_tail_s,
            base_time_s(times, INBOUND, base, head) + out_head_s,
        )
        to_node_s = base_time_s(times, OUTBOUND, base, node)
        from_node_s = base_time_s(times, INBOUND, base, node)
        if to_end_s - to_node_s > behind_bound_s:
            behind, behind_s, behind_bound_s = base, to_end_s, to_end_s - to_node_s
        if from_node_s - from_end_s > beyond_bound_s:
            beyond, beyond_s, beyond_bound_s = base, from_end_s, from_node_s - from_end_s
    return behind, behind_s, beyond, beyond_s


@inline_kernel
def _push(heap: Records, size: int, bound_s: float, drive_s: float, node: int) -> int:
    """Add to a binary heap, least bound first. Returns its new size."""
    at = size
    while at and heap[(at - 1) // 2].bound_s > bound_s:
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at].bound_s, heap[at].drive_s, heap[at].node = bound_s, drive_s, node
    return size + 1


@inline_kernel
def _pop(heap: Records, size: int) -> int:
    """Remove the first of a binary heap. Returns its new size."""
    last, at = size - 1, 0
    while 2 * at + 1 < last:
        child = 2 * at + 1
        child += child + 1 < last and heap[child + 1].bound_s < heap[child].bound_s
        if heap[child].bound_s >= heap[last].bound_s:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = heap[last]
    return last
