"""What stations can reach within a driving time, at the scenario's usual speeds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from erm_app.ui.maps.contours import polygons_of, trace_above_zero
from erm_app.ui.maps.ground import ground_of
from erm_core.building.drawn_roads import DRAWN_MILES, join_lines
from erm_core.city.base_times import times_from_base_s
from erm_core.simulation.planner_interface import Briefing

PIXELS_ACROSS = 240
MOST_TIMES = 4_000_000  # stations x pixels


def reached_streets(
    briefing: Briefing, within_s: float, stations: Sequence[int] | None = None
) -> Any:
    """The streets that any of `stations` (by default, all) reaches in `within_s` of driving.

    Returns:
        A MultiLineString in miles, which ends where the time runs out. It is empty in a city with
        no streets: use `reached_area` there.
    """
    city, graph = briefing.city, briefing.road_graph
    if graph is None or (streets := city.streets) is None:
        return shapely.MultiLineString()
    chosen = np.arange(len(city.stations)) if stations is None else np.array(stations, int)
    left_s = np.full(len(streets.x), -np.inf)  # by node, at the roads' own speeds
    for station in chosen.tolist():
        spent_s = times_from_base_s(graph.times, station) + graph.bases["off_road_s"][station]
        left_s = np.maximum(left_s, within_s / briefing.street_time_scale - spent_s)
    forward = (left_s[streets.tail] / streets.drive_s).clip(0, 1)
    backward = (left_s[streets.head] / streets.drive_s).clip(0, 1) * ~streets.one_way
    whole = forward + backward >= 1
    points = np.column_stack([streets.x, streets.y])
    tail, head, pieces = points[streets.tail], points[streets.head], []
    for start, end, share in (
        (tail, head, np.where(whole, 1, forward)),
        (head, tail, backward * ~whole),
    ):
        stop = np.where(share[:, None] == 1, end, start + share[:, None] * (end - start))
        pieces.append(np.stack([start, stop], axis=1)[share > 0])
    if not len(ends := np.concatenate(pieces)):
        return shapely.MultiLineString()
    lines = join_lines(shapely.linestrings(ends))
    return shapely.multilinestrings(shapely.simplify(lines, DRAWN_MILES))


def reached_area(briefing: Briefing, within_s: float, stations: Sequence[int] | None = None) -> Any:
    """The land that any of `stations` (by default, all) reaches in `within_s` of driving.

    Returns:
        A MultiPolygon in miles. It follows the streets in a city that has them.
    """
    chosen = range(len(briefing.city.stations)) if stations is None else stations
    return reached_areas(briefing, within_s, [chosen])[0]


def reached_areas(
    briefing: Briefing, within_s: float, groups: Sequence[Sequence[int]] | None = None
) -> list[Any]:
    """A `reached_area` for each group of stations. By default each station is a group."""
    city = briefing.city
    land, count = ground_of(city).land, len(city.stations)
    west, south, east, north = (city.outline if land.is_empty else land).bounds
    pixel = max(east - west, north - south) / min(PIXELS_ACROSS, (MOST_TIMES / count) ** 0.5)
    west, south = west - 2 * pixel, south - 2 * pixel
    x, y = np.meshgrid(
        np.arange(west + pixel / 2, east + 2 * pixel, pixel),
        np.arange(south + pixel / 2, north + 2 * pixel, pixel),
    )
    if not (on_land := shapely.intersects_xy(land, x, y)).any():
        on_land[:] = True
    times_s = briefing.station_to_places_s(x[on_land], y[on_land])
    # A pixel off the land takes the time of the nearest on it, so that areas reach the shore.
    nearest = ndimage.distance_transform_edt(~on_land, return_distances=False, return_indices=True)
    source = (np.cumsum(on_land) - 1).reshape(x.shape)[tuple(nearest)]
    areas = []
    for group in [[station] for station in range(count)] if groups is None else groups:
        soonest_s = times_s[list(group)].min(axis=0, initial=2 * within_s + 1)[source]
        left_s = ndimage.gaussian_filter(within_s - soonest_s, 0.6)
        areas.append(polygons_of(trace_above_zero(left_s, west, south, pixel) & land))
    return areas
