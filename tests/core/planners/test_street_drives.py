"""Planners' drives and coverage in a city with streets agree with the simulation's routes."""

import numpy as np
import pytest

from erm_core.city.routing import base_spot, locate_on_route, make_router, plan_route
from erm_core.planners.coverage.demand_points import pool_cells
from erm_core.planners.coverage.site_costs import make_site_costs
from erm_core.planners.street_drives import (
    find_ready_s,
    find_station_ways,
    measure_drive,
    nearest_node,
    place_on_way,
)
from erm_core.simulation.dynamics import UNIT, State
from erm_core.simulation.loop import open_run
from erm_core.simulation.planner_interface import Snapshot, Wake
from tests.street_town import make_street_town, make_town_with_near_times
from tests.support import make_town, play, world_of

WEST, EAST = 2, 5  # stations on the two banks, far north of the bridge


@pytest.fixture(scope="module")
def briefing():
    return world_of(make_street_town()).briefing


def route_between(briefing, start, end):
    """A router that holds the simulation's route between two stations, and its usual seconds."""
    graph = briefing.road_graph
    router = make_router(graph, 1)
    own_s = plan_route(router, 0, base_spot(graph, start), base_spot(graph, end), 0.0)
    return router, own_s * briefing.street_time_scale


def snapshot_at(briefing, posts):
    units = np.zeros(len(posts), UNIT)
    open_run(briefing.terrain, units, np.array(posts))
    return Snapshot(0.0, Wake.TIMER, units, np.zeros(len(posts), bool), [], 0, [])


def test_the_nearest_node_is_that_of_brute_force(briefing):
    routes = find_station_ways(briefing)
    for x, y in np.random.default_rng(0).uniform(-3, 11, (200, 2)):
        assert nearest_node(routes, x, y) == np.hypot(routes.node_x - x, routes.node_y - y).argmin()


def test_a_drive_across_the_river_goes_by_the_bridge(briefing):
    routes, terrain = find_station_ways(briefing), briefing.terrain
    router, exact_s = route_between(briefing, WEST, EAST)
    x, y = terrain.station_x[WEST], terrain.station_y[WEST]
    node = nearest_node(routes, x, y)
    usual_s, miles = measure_drive(terrain, routes, x, y, node, EAST)
    assert usual_s == pytest.approx(exact_s, rel=0.05)
    assert miles == pytest.approx(locate_on_route(router, 0, 1.0)[1], rel=0.05)
    for share in (0.25, 0.5, 0.75):
        spot = locate_on_route(router, 0, share)[0]
        place = place_on_way(terrain, routes, node, EAST, (1 - share) * exact_s)[:2]
        assert place == pytest.approx((spot.x, spot.y), abs=0.2)


def test_ready_times_follow_the_streets_and_wait_for_a_busy_unit(briefing):
    snapshot = snapshot_at(briefing, [WEST] * 3)
    snapshot.units["state"][1:] = State.BUSY.value, State.OUT.value
    snapshot.units["t1"][1] = 100
    free_s, busy_s, out_s = find_ready_s(briefing, snapshot)
    assert free_s[WEST] == 0
    assert free_s[EAST] == pytest.approx(route_between(briefing, WEST, EAST)[1], rel=0.05)
    assert busy_s == pytest.approx(free_s + 100)
    assert np.isinf(out_s).all()


def test_a_drive_too_long_to_be_kept_is_straight_at_the_pace_of_the_travel_table(briefing):
    near = world_of(make_town_with_near_times()).briefing
    terrain, routes = near.terrain, find_station_ways(near)
    station = np.setdiff1d([WEST, EAST], routes.times.landmarks)[0]
    to_x, to_y, kinds = terrain.station_x[station], terrain.station_y[station], set()
    for node, (x, y) in enumerate(zip(routes.node_x, routes.node_y, strict=True)):
        exact = measure_drive(terrain, find_station_ways(briefing), x, y, node, station)
        drive = measure_drive(terrain, routes, x, y, node, station)
        kinds.add(is_kept := drive == exact)
        if not is_kept:
            assert min(exact[0], drive[0]) >= routes.times.kept_s * routes.time_scale
            assert drive[1] == pytest.approx(np.hypot(to_x - x, to_y - y))
            halfway = place_on_way(terrain, routes, node, station, drive[0] / 2)[:2]
            assert halfway == pytest.approx(((x + to_x) / 2, (y + to_y) / 2))
    assert kinds == {True, False}


def test_without_streets_ready_times_are_the_briefings():
    briefing = world_of(make_town()).briefing
    snapshot = snapshot_at(briefing, [WEST, EAST])
    assert (find_ready_s(briefing, snapshot) == briefing.ready_s(snapshot)).all()


def test_move_up_and_its_rivals_get_the_same_times_from_stations(briefing):
    points = pool_cells(briefing.city)  # The town is so small that each cell is a point.
    costs = make_site_costs(briefing, points, lambda seconds: seconds).cost
    from_stations = costs[: len(briefing.city.stations), points.of_cell]
    assert from_stations == pytest.approx(briefing.station_to_cell_s, rel=1e-4)


@pytest.mark.slow
def test_the_longest_move_is_in_road_miles():
    def longest_miles(limit):
        keys = {"max_move_miles": limit, "max_moves_per_unit_day": 30}
        world = world_of(make_street_town(), hours=96, planners={"move-up": keys})
        run = play(world, "move-up")
        legs = run.legs
        moved = [(legs["unit"] == m["unit"]) & (legs["start_s"] == m["time_s"]) for m in run.moves]
        return legs["miles"][np.any(moved, axis=0)].max()

    # Stations A and B are 2.2 miles apart in a straight line, and at least 2.7 by road.
    assert longest_miles(2.4) < 2.7 < longest_miles(10)
