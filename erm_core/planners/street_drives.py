"""The drives from anywhere to each station along the streets, quick enough for every decision.

A unit is taken to set out from the street node that is nearest to it. Everything else is then a
look-up in tables that are made once for a city and its stations. In a very large city they reach
only as far as `base_times` does, and a longer drive is taken to be straight, at the pace of the
travel table.
"""

import weakref
from typing import NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints, Record, Records, as_index
from erm_core.city.base_times import INBOUND, OUTBOUND, BaseTimes, base_time_s, find_entry
from erm_core.city.road_graph import RoadGraph
from erm_core.city.streets import Streets
from erm_core.city.travel import Terrain, hour_factor, usual_travel_s
from erm_core.compiled import inline_kernel, kernel, lean_kernel
from erm_core.memo import Memo
from erm_core.simulation.dynamics import State, position
from erm_core.simulation.planner_interface import Briefing, Snapshot

# A route is followed from waypoint to waypoint, about this far apart, and not through every node.
WAYPOINT_S = 45.0
NO_WAYPOINT = -1  # The station itself comes next.

# The rest of the quickest route from a node to a station, at the roads' own speeds.
WAY = np.dtype([("drive_s", "f4"), ("miles", "f4"), ("waypoint", "i4")])


class StationWays(NamedTuple):
    """The quickest routes into the stations."""

    times: BaseTimes
    ways: Records  # A `WAY` for each of the stations' INBOUND entries in `times.times_s`.
    node_x: Floats
    node_y: Floats
    west_to_east: Ints  # The nodes in order of x, by which the nearest one is found.
    time_scale: float  # It turns the roads' own times into the scenario's usual times.


_tables: weakref.WeakKeyDictionary[Streets, Memo[tuple[Records, Ints]]] = (
    weakref.WeakKeyDictionary()
)


def find_station_ways(briefing: Briefing) -> StationWays | None:
    """Return the city's routes, or None if it has no streets."""
    graph, streets, stations = briefing.road_graph, briefing.city.streets, briefing.city.stations
    if graph is None or streets is None:
        return None
    ways, west_to_east = _tables.setdefault(streets, Memo(3)).fetch(
        (stations.x.tobytes(), stations.y.tobytes()),
        lambda: (_make_ways(graph, len(stations)), np.argsort(streets.x, kind="stable")),
    )
    scale = briefing.street_time_scale
    return StationWays(graph.times, ways, streets.x, streets.y, west_to_east, scale)


def find_ready_s(briefing: Briefing, snapshot: Snapshot) -> Floats:
    """Return what `Briefing.ready_s` does, but along the streets if the city has them."""
    if (routes := find_station_ways(briefing)) is None:
        return briefing.ready_s(snapshot)
    ready_s = np.full((len(snapshot.units), len(briefing.city.stations)), np.inf)
    _fill_ready_s(briefing.terrain, routes, snapshot.units, float(snapshot.time_s), ready_s)
    return ready_s


class KeptReadyTimes:
    """`find_ready_s` for one run. A standing unit's times are kept from one plan to the next."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing, self._slowdown = briefing, np.nan
        self._ready_s = np.empty((briefing.units, len(briefing.city.stations)))
        self._stands_at = np.full((2, briefing.units), np.nan)  # The x and y that they are for.

    def update(self, snapshot: Snapshot, rows: Ints) -> Floats:
        """Return the times by [unit, station]. Only those of the units in `rows` are up to date."""
        units, slowdown = snapshot.units, self._briefing.slowdown(snapshot.time_s)
        stands = snapshot.free & (units["t1"] <= snapshot.time_s)
        stands_at = np.where(stands, [units["x1"], units["y1"]], np.nan)
        if slowdown != self._slowdown:
            self._slowdown, self._stands_at[:] = slowdown, np.nan
        stale = rows[(stands_at != self._stands_at).any(axis=0)[rows]]
        own = snapshot._replace(units=units.take(stale))
        self._ready_s[stale] = find_ready_s(self._briefing, own)
        self._stands_at[:, stale] = stands_at[:, stale]
        return self._ready_s


@inline_kernel
def setting_out(units: Records, unit: int, now_s: float) -> tuple[float, float, float]:
    """Return the x and y from which a unit in service can set out, and in how many seconds."""
    record = units[unit]
    if record.state != State.FREE.value:
        return record.x1, record.y1, record.t1 - now_s
    x, y = position(record, now_s)
    return x, y, 0.0


@lean_kernel
def nearest_node(routes: StationWays, x: float, y: float) -> int:
    """Return the nearest node, by looking east and then west for as far as one could be nearer."""
    order, low, high = routes.west_to_east, 0, len(routes.west_to_east)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if routes.node_x[order[middle]] < x else (low, middle)
    best, least = 0, np.inf
    for first, end, step in ((low, len(order), 1), (low - 1, -1, -1)):
        for k in range(first, end, step):
            east, north = routes.node_x[order[k]] - x, routes.node_y[order[k]] - y
            if east * east > least:
                break
            if east * east + north * north < least:
                best, least = order[k], east * east + north * north
    return best


@inline_kernel
def measure_drive(
    terrain: Terrain, routes: StationWays, x: float, y: float, node: int, station: int
) -> tuple[float, float]:
    """Return the usual seconds and the road miles to a station, from a place beside `node`."""
    if x == terrain.station_x[station] and y == terrain.station_y[station]:
        return 0.0, 0.0
    way = _way(routes.times, routes.ways, station, node)
    if way.drive_s == np.inf:
        to_x, to_y = terrain.station_x[station], terrain.station_y[station]
        usual_s = max(usual_travel_s(terrain, x, y, to_x, to_y), _far_s(routes))
        return usual_s, np.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)
    to_node = np.sqrt((routes.node_x[node] - x) ** 2 + (routes.node_y[node] - y) ** 2)
    return to_node * terrain.seconds_per_mile + way.drive_s * routes.time_scale, to_node + way.miles


@inline_kernel
def place_on_way(
    terrain: Terrain, routes: StationWays, node: int, station: int, left_s: float
) -> tuple[float, float, int]:
    """Return where the route from `node` to a station is when `left_s` usual seconds remain.

    The x and y are followed by the last waypoint passed, from which a later place is found sooner.
    """
    times, ways, own_left_s = routes.times, routes.ways, left_s / routes.time_scale
    to_x, to_y, then_s = terrain.station_x[station], terrain.station_y[station], 0.0
    last, way = node, _way(times, ways, station, node)
    while way.waypoint != NO_WAYPOINT:
        ahead = as_index(way.waypoint)
        then = _way(times, ways, station, ahead)
        if then.drive_s <= own_left_s:
            to_x, to_y, then_s = routes.node_x[ahead], routes.node_y[ahead], then.drive_s
            break
        last, way = ahead, then
    x, y, last_s = routes.node_x[last], routes.node_y[last], way.drive_s
    if last_s == np.inf:
        last_s = max(usual_travel_s(terrain, x, y, to_x, to_y), _far_s(routes)) / routes.time_scale
    share = min((own_left_s - then_s) / (last_s - then_s + 1e-9), 1.0)
    return to_x + share * (x - to_x), to_y + share * (y - to_y), last


@inline_kernel
def _way(times: BaseTimes, ways: Records, station: int, node: int) -> Record:
    page, entry = find_entry(times, INBOUND, station, node)
    return ways[page, entry]


@inline_kernel
def _far_s(routes: StationWays) -> float:
    """Return the least usual time that a drive can take if its way is not kept."""
    return routes.times.kept_s * routes.time_scale


@lean_kernel
def _fill_ready_s(
    terrain: Terrain, routes: StationWays, units: Records, now_s: float, ready_s: Floats
) -> None:
    for unit in range(len(units)):
        if units[unit].state == State.OUT.value:
            continue
        x, y, start_in_s = setting_out(units, unit, now_s)
        node, slowdown = nearest_node(routes, x, y), hour_factor(terrain, now_s + start_in_s)
        for station in range(len(terrain.station_x)):
            usual_s = measure_drive(terrain, routes, x, y, node, station)[0]
            ready_s[unit, station] = start_in_s + usual_s * slowdown


def _make_ways(graph: RoadGraph, stations: int) -> Records:
    pages = graph.times.pages[INBOUND, :, :stations].max() + 1
    ways = np.zeros(graph.times.times_s[:pages].shape, WAY)
    ways["drive_s"], ways["waypoint"] = np.inf, NO_WAYPOINT
    _trace_ways(graph, stations, ways)
    return ways


@kernel
def _trace_ways(graph: RoadGraph, stations: int, ways: Records) -> None:
    """Fill in `ways` by following each station's inbound times."""
    nodes, times, unfinished = graph.nodes, graph.times, np.empty(len(graph.nodes), np.int64)
    for station in range(stations):
        base = graph.bases[station]
        for first in range(len(nodes) - 1):
            if base_time_s(times, INBOUND, station, first) == np.inf:
                continue
            # Walk toward the station as far as a traced node, and fill in the walk backward.
            count, ahead = 0, first
            while ahead != NO_WAYPOINT and _way(times, ways, station, ahead).drive_s == np.inf:
                unfinished[count] = ahead
                count, ahead = count + 1, _next_node(graph, station, ahead)
            for k in range(count - 1, -1, -1):
                node = unfinished[k]
                node_s = base_time_s(times, INBOUND, station, node)
                x, y, miles, waypoint = base.x, base.y, 0.0, ahead
                if ahead != NO_WAYPOINT:
                    then = _way(times, ways, station, ahead)
                    x, y, miles = nodes[ahead].x, nodes[ahead].y, then.miles
                    ahead_s = base_time_s(times, INBOUND, station, ahead)
                    if int(ahead_s / WAYPOINT_S) == int(node_s / WAYPOINT_S):
                        waypoint = then.waypoint
                way, ahead = _way(times, ways, station, node), node
                way.drive_s, way.waypoint = node_s + base.off_road_s, waypoint
                way.miles = miles + np.sqrt((nodes[node].x - x) ** 2 + (nodes[node].y - y) ** 2)


@inline_kernel
def _next_node(graph: RoadGraph, station: int, node: int) -> int:
    """Return the next node toward a station, or `NO_WAYPOINT` if the station itself is next."""
    node_s = base_time_s(graph.times, INBOUND, station, node)
    best, least_s = NO_WAYPOINT, node_s * 1.001 + 0.01  # The table's times are rounded.
    for k in range(
        graph.nodes[node].first_link[OUTBOUND], graph.nodes[node + 1].first_link[OUTBOUND]
    ):
        link = graph.links[k]
        next_s = base_time_s(graph.times, INBOUND, station, as_index(link.node))
        if next_s < node_s and next_s + link.drive_s < least_s:
            best, least_s = link.node, next_s + link.drive_s
    return best
