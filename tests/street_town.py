"""An invented town with streets, some of them one-way, and a river with one bridge."""

from dataclasses import replace
from functools import cache
from unittest.mock import patch

import numpy as np
import shapely

from erm_core.building.network import Roads
from erm_core.building.road_times import pace_from_roads
from erm_core.building.street_network import make_streets
from erm_core.city import base_times
from erm_core.city.model import TravelTable
from erm_core.city.road_graph import find_road_graph
from tests.support import make_town

RIVER = shapely.box(3.6, -1, 3.9, 6)
BRIDGE = shapely.LineString([(3.5, 2), (4, 2)])


@cache
def make_street_town():
    """`make_town` on a grid of streets half a mile apart."""
    lines = [shapely.LineString([(x, -0.5), (x, 5.5)]) for x in np.arange(-0.5, 7.6, 0.5)]
    one_way = [False] * len(lines)
    for row, y in enumerate(np.arange(-0.5, 5.6, 0.5)):
        for ends in ([(-0.5, y), (3.5, y)], [(4, y), (7.5, y)]):
            lines.append(shapely.LineString(ends[:: -1 if row % 3 == 1 else 1]))
            one_way.append(row % 3 < 2)
    lines, one_way = np.array([*lines, BRIDGE]), np.array([*one_way, False])
    speed_mph = np.random.default_rng(0).uniform(20, 40, len(lines))
    is_bridge = np.arange(len(lines)) == len(lines) - 1
    roads = Roads(lines, speed_mph, one_way, is_bridge, is_bridge)

    town = make_town()
    stations = replace(town.stations, x=town.stations.x + 0.13, y=town.stations.y + 0.06)
    town, zone = replace(town, stations=stations), np.arange(len(town.grid))
    pace, unreached, _ = pace_from_roads(town, zone, roads)
    travel = TravelTable(zone, (pace * 30 / 3600).astype(np.float32), 30, unreached, "roads")
    return replace(town, travel=travel, streets=make_streets(roads))


@cache
def make_town_with_near_times():
    """The same town, with its bases' times kept only nearby, as those of a very large city are."""
    town = make_street_town()
    town = replace(town, streets=replace(town.streets))
    with patch.multiple(base_times, WHOLE_TIMES=0, BASES_PER_NODE=1):
        assert find_road_graph(town).times.kept_s < 600
    return town
