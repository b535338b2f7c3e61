"""Routes on invented street networks, against SciPy's shortest paths."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse import csgraph

from erm_core.city.road_graph import find_road_graph
from erm_core.city.routing import NO_BASE, Spot, base_spot, drive_time_s, make_router, plan_route
from tests.street_town import make_street_town, make_town_with_near_times


def exact_s(streets, start, end):
    """Cut both spots' segments, and search the whole graph."""
    nodes, rows = len(streets.x), []
    for k, (tail, head) in enumerate(zip(streets.tail, streets.head, strict=True)):
        stops = [(0.0, tail), (1.0, head)]
        for node, spot in ((nodes, start), (nodes + 1, end)):
            if spot.segment == k:
                curb = streets.find_curbs(np.array([spot.x]), np.array([spot.y]))[0]
                miles = np.hypot(curb["x"] - streets.x[tail], curb["y"] - streets.y[tail])
                stops.append((np.clip(miles / streets.miles[k], 1e-12, 1 - 1e-12), node))
        stops.sort()
        for (a, first), (b, second) in zip(stops, stops[1:], strict=False):  # noqa: RUF007
            rows.append((first, second, (b - a) * streets.drive_s[k] + 1e-9))
            if not streets.one_way[k]:
                rows.append((second, first, rows[-1][2]))
    tails, heads, seconds = zip(*rows, strict=True)
    graph = sparse.csr_array((seconds, (tails, heads)), shape=(nodes + 2,) * 2)
    return csgraph.dijkstra(graph, indices=nodes)[nodes + 1]


def random_spot(streets, rng):
    curb = streets.find_curbs(rng.uniform(0, 7, 1), rng.uniform(0, 5, 1))[0]
    return Spot(float(curb["x"]), float(curb["y"]), int(curb["segment"]), NO_BASE)


@pytest.mark.parametrize("make_city", [make_street_town, make_town_with_near_times])
@pytest.mark.parametrize("kind", ["from a base", "to a base", "between curbs"])
@given(seed=st.integers(0, 10**6))
def test_a_route_is_the_quickest_and_keeps_to_its_segments(make_city, kind, seed):
    city, rng = make_city(), np.random.default_rng(seed)
    streets, graph = city.streets, find_road_graph(city)
    start, end = random_spot(streets, rng), random_spot(streets, rng)
    base = base_spot(graph, int(rng.integers(len(graph.bases))))
    start, end = {"from a base": (base, end), "to a base": (start, base)}.get(kind, (start, end))
    off_road_s = 0 if kind == "between curbs" else graph.bases["off_road_s"][base.base]

    router = make_router(graph, 1)
    wanted = pytest.approx(exact_s(streets, start, end) + off_road_s, abs=0.01)
    assert drive_time_s(router, start, end, np.inf) == wanted
    assert plan_route(router, 0, start, end, 0.0) == wanted

    route = router.routes[0, : router.lengths[0]]
    assert (route[0]["x"], route[0]["y"], route[-1]["x"], route[-1]["y"]) == (*start[:2], *end[:2])
    on_street, segment = route[1:-1], route["segment"][2:-1]
    pace = streets.drive_s[segment] / streets.miles[segment]
    assert np.diff(on_street["drive_s"]) == pytest.approx(
        np.diff(on_street["miles"]) * pace, abs=0.01
    )
    along = sum(
        np.diff(on_street[name]) * (axis[streets.head[segment]] - axis[streets.tail[segment]])
        for name, axis in (("x", streets.x), ("y", streets.y))
    )
    assert (along[streets.one_way[segment]] >= -1e-9).all(), "no one-way street is driven backward"
