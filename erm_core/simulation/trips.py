"""How the event loop's units travel: along the streets if the city has them, else straight.

Each kernel takes `streets`, which is None in a city without them. Numba then leaves the street
branches out altogether. Planners' rollouts do not use this module: they drive straight, at the
paces of the travel table.
"""

import math
from typing import NamedTuple

import numpy as np

from erm_core.arrays import Record, Records, as_index
from erm_core.city.routing import (
    NO_BASE,
    Router,
    Spot,
    base_spot,
    drive_time_s,
    locate_on_route,
    make_router,
    plan_route,
    soonest_base,
)
from erm_core.city.travel import Terrain, hour_factor, usual_travel_s
from erm_core.compiled import inline_kernel, lean_kernel
from erm_core.simulation.dynamics import State, nearest_hospital, position
from erm_core.simulation.planner_interface import Briefing

NO_SEGMENT = -1
TRIP_END = np.dtype([("segment", "i8"), ("base", "i8")])


class StreetTravel(NamedTuple):
    """What one run needs to drive on streets.

    Attributes:
        router: Holds each unit's present route in the slot of its row.
        curbs: A `streets.CURB` for each call.
        trip_ends: A `TRIP_END` for each unit: where on the streets its latest trip ends.
        time_scale: What turns the roads' own times into this scenario's usual times.
    """

    router: Router
    curbs: Records
    trip_ends: Records
    time_scale: float


def make_street_travel(briefing: Briefing, calls: Records) -> StreetTravel | None:
    """The working tables for one run on these calls, or None if the city has no streets."""
    if (graph := briefing.road_graph) is None or briefing.city.streets is None:
        return None
    return StreetTravel(
        router=make_router(graph, briefing.units),
        curbs=briefing.city.streets.find_curbs(calls["x"], calls["y"]),
        trip_ends=np.zeros(briefing.units, TRIP_END),
        time_scale=briefing.street_time_scale,
    )


@inline_kernel
def station_spot(terrain: Terrain, streets: StreetTravel | None, station: int) -> Spot:
    if streets is None:
        return Spot(terrain.station_x[station], terrain.station_y[station], NO_SEGMENT, NO_BASE)
    return base_spot(streets.router.graph, as_index(station))


@inline_kernel
def scene_spot(streets: StreetTravel | None, call: Record, number: int) -> tuple[Spot, float]:
    """Where a unit stops for the call in row `number`, and the time from there to the scene."""
    if streets is None:
        return Spot(call.x, call.y, NO_SEGMENT, NO_BASE), 0.0
    curb = streets.curbs[number]
    return Spot(curb.x, curb.y, curb.segment, NO_BASE), curb.off_road_s


@inline_kernel
def hospital_spot(terrain: Terrain, streets: StreetTravel | None, scene: Spot) -> Spot:
    """The hospital that can be reached soonest from `scene`."""
    if streets is None:
        x, y = nearest_hospital(terrain, scene.x, scene.y)
        return Spot(x, y, NO_SEGMENT, NO_BASE)
    return soonest_base(streets.router, scene, len(terrain.station_x))


@inline_kernel
def trip_end(streets: StreetTravel | None, unit: Record, i: int) -> Spot:
    """Where the latest trip of `unit`, in row `i`, ends."""
    if streets is None:
        return Spot(unit.x1, unit.y1, NO_SEGMENT, NO_BASE)
    return Spot(unit.x1, unit.y1, streets.trip_ends[i].segment, streets.trip_ends[i].base)


@inline_kernel
def trip_start(streets: StreetTravel | None, unit: Record, i: int) -> Spot:
    """Where the latest trip of `unit`, in row `i`, starts."""
    if streets is None:
        return Spot(unit.x0, unit.y0, NO_SEGMENT, NO_BASE)
    return Spot(unit.x0, unit.y0, as_index(streets.router.routes[i, 0].segment), NO_BASE)


@inline_kernel
def locate_unit(
    streets: StreetTravel | None, unit: Record, i: int, now: float
) -> tuple[Spot, float]:
    """Where a unit is on its trip from `t0` to `t1`, and the miles that it has driven of it."""
    if streets is None:
        x, y = (unit.x0, unit.y0) if now < unit.t0 else position(unit, now)
        return Spot(x, y, NO_SEGMENT, NO_BASE), math.sqrt((x - unit.x0) ** 2 + (y - unit.y0) ** 2)
    router = streets.router
    if now >= unit.t1:
        miles = router.routes[i, router.lengths[i] - 1].miles if unit.t1 > unit.t0 else 0.0
        return trip_end(streets, unit, i), np.float64(miles)
    if now <= unit.t0:
        return trip_start(streets, unit, i), 0.0
    return locate_on_route(router, i, (now - unit.t0) / (unit.t1 - unit.t0))


@inline_kernel
def start_trip(
    terrain: Terrain,
    streets: StreetTravel | None,
    unit: Record,
    i: int,
    start: Spot,
    end: Spot,
    leave_s: float,
    off_road_s: float,
) -> None:
    """Set `unit` on the quickest way from `start` to `end`, with `off_road_s` more at the end."""
    if streets is None:
        usual_s = usual_travel_s(terrain, start.x, start.y, end.x, end.y)
    else:
        usual_s = plan_route(streets.router, i, start, end, off_road_s) * streets.time_scale
        streets.trip_ends[i].segment, streets.trip_ends[i].base = end.segment, end.base
    unit.x0, unit.y0, unit.x1, unit.y1 = start.x, start.y, end.x, end.y
    unit.t0, unit.t1 = leave_s, leave_s + usual_s * hour_factor(terrain, leave_s)


@inline_kernel
def stand_at(streets: StreetTravel | None, unit: Record, i: int, spot: Spot, now: float) -> None:
    """Put `unit` at `spot`, with no driving."""
    unit.x0, unit.y0, unit.x1, unit.y1 = spot.x, spot.y, spot.x, spot.y
    unit.t0 = unit.t1 = now
    if streets is not None:
        streets.trip_ends[i].segment, streets.trip_ends[i].base = spot.segment, spot.base


@inline_kernel
def trip_time_s(
    terrain: Terrain,
    streets: StreetTravel | None,
    start: Spot,
    end: Spot,
    leave_s: float,
    limit_s: float,
) -> float:
    """How long a trip takes that sets out at `leave_s`. Over `limit_s`, it may be infinity."""
    factor = hour_factor(terrain, leave_s)
    if streets is None:
        return usual_travel_s(terrain, start.x, start.y, end.x, end.y) * factor
    scale = streets.time_scale * factor
    return drive_time_s(streets.router, start, end, limit_s / scale) * scale


@inline_kernel
def lookup_limit_s(terrain: Terrain, streets: StreetTravel | None, leave_s: float) -> float:
    """A limit under which `trip_time_s` from a station takes no search. It is usually infinite."""
    if streets is None:
        return np.inf
    kept_s = streets.router.graph.times.kept_s - 1  # A second less allows for rounding.
    return kept_s * streets.time_scale * hour_factor(terrain, leave_s)


@lean_kernel
def show_street_positions(streets: StreetTravel, seen: Records, now: float) -> None:
    """Restart each free unit's trip in `seen` from where it is on its route.

    Planners read a trip as a straight line, which is then right at least for the present moment.
    """
    for i in range(len(seen)):
        unit = seen[i]
        if unit.state == State.FREE.value and now < unit.t1:
            spot = locate_unit(streets, unit, i, now)[0]
            unit.x0, unit.y0, unit.t0 = spot.x, spot.y, now
