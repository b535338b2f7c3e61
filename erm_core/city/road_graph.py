"""A city's streets as the arrays that routing kernels take, with times to and from its stations.

Nearly every trip starts or ends at a station or a hospital. These are the *bases*. The quickest
times between the bases and the nodes are worked out once, which makes such a trip a lookup.
"""

import weakref
from typing import NamedTuple

import numpy as np

from erm_core.arrays import Floats, Records
from erm_core.city.base_times import INBOUND, OUTBOUND, BaseTimes, find_base_times
from erm_core.city.model import City
from erm_core.city.streets import Streets
from erm_core.memo import Memo

NODE = np.dtype([("x", "f8"), ("y", "f8"), ("first_link", "i4", 2)])  # OUTBOUND, then INBOUND
SEGMENT = np.dtype(
    [("tail", "i4"), ("head", "i4"), ("drive_s", "f4"), ("one_way", "?")], align=True
)
LINK = np.dtype([("node", "i4"), ("segment", "i4"), ("drive_s", "f4")])


_graphs: "weakref.WeakKeyDictionary[Streets, Memo[RoadGraph]]" = weakref.WeakKeyDictionary()


class RoadGraph(NamedTuple):
    """Times are seconds at the roads' own speeds, and places are miles.

    Attributes:
        nodes: A `NODE` for each node, and one more that ends the last one's links.
        segments: A `SEGMENT` for each.
        links: For each node, the ways out of it; then for each node, the ways into it.
        bases: A `streets.CURB` for each station, then for each hospital, but with the place of
            the building itself.
        times: The quickest times between the bases and the nodes.
        fastest_s_per_mile: The pace of the fastest segment.
    """

    nodes: Records
    segments: Records
    links: Records
    bases: Records
    times: BaseTimes
    fastest_s_per_mile: float


def find_road_graph(city: City) -> RoadGraph | None:
    """The graph for the city's present stations and hospitals, or None if it has no streets."""
    if (streets := city.streets) is None:
        return None
    x = np.concatenate([city.stations.x, city.hospitals.x])
    y = np.concatenate([city.stations.y, city.hospitals.y])
    kept = _graphs.setdefault(streets, Memo(3))
    return kept.fetch((x.tobytes(), y.tobytes()), lambda: _make_graph(streets, x, y))


def _make_graph(streets: Streets, base_x: Floats, base_y: Floats) -> RoadGraph:
    count, segments = len(streets.x), np.zeros(len(streets.tail), SEGMENT)
    for name in SEGMENT.names or ():
        segments[name] = getattr(streets, name)
    segment, start, end = streets.list_links()

    curbs = streets.find_curbs(base_x, base_y)
    bases = curbs.copy()
    bases["x"], bases["y"] = base_x, base_y

    nodes, links = np.zeros(count + 1, NODE), np.zeros((2, len(segment)), LINK)
    nodes["x"][:-1], nodes["y"][:-1] = streets.x, streets.y
    for way, (here, there) in ((OUTBOUND, (start, end)), (INBOUND, (end, start))):
        order = np.argsort(here, kind="stable")
        first = np.searchsorted(here[order], np.arange(count + 1))
        nodes["first_link"][:, way] = first + way * len(segment)
        links[way]["node"], links[way]["segment"] = there[order], segment[order]
        links[way]["drive_s"] = streets.drive_s[segment[order]]
    times, paces = find_base_times(streets, curbs), streets.drive_s / streets.miles.clip(1e-12)
    return RoadGraph(nodes, segments, links.ravel(), bases, times, float(paces.min()))
