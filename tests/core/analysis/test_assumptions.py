"""A new city's figures are fitted, given or assumed, and results say which."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from erm_core import InputError, Scenario, build_city, compare, load_city, save_city
from erm_core.analysis.assumptions import list_assumed
from erm_core.analysis.calibration import calibrate
from erm_core.city.figures import GIVEN, TYPICAL_OPERATIONS
from erm_core.city.projection import Projection
from erm_core.simulation.world import make_world

STATIONS = np.array([(-3, -3), (3, -3), (0, 0), (-3, 3), (3, 3)])


def build(folder, count, response_s=None, **options):
    """A town whose recorded responses are `response_s(miles from the nearest station)`."""
    rng, plane = np.random.default_rng(0), Projection(40, -90)
    points = rng.uniform(-5, 5, (count, 2))
    miles = np.linalg.norm(points[:, None] - STATIONS, axis=2).min(axis=1)
    lon, lat = plane.to_degrees(*points.T)
    seconds = np.sort(rng.integers(1, count * 20_000, count))
    calls = pd.DataFrame({"time": pd.Timestamp("2024-01-01") + pd.to_timedelta(seconds, "s")})
    calls = calls.assign(lat=lat, lon=lon)
    if response_s:
        calls["response_s"] = response_s(miles).round()
    calls.to_csv(folder / "calls.csv", index=False)
    lon, lat = plane.to_degrees(*STATIONS.T)
    pd.DataFrame({"name": list("ABCDE"), "lat": lat, "lon": lon}).to_csv(
        folder / "stations.csv", index=False
    )
    return build_city(folder / "calls.csv", folder / "stations.csv", **options)


def assumed(city, **scenario):
    return list_assumed(make_world(Scenario(city="town", **scenario), city))


def test_without_response_times_a_city_starts_from_typical_figures_and_says_so(tmp_path):
    save_city(build(tmp_path, 300), tmp_path / "town")
    summary = compare(Scenario(city=str(tmp_path / "town"), hours=500), ["static"]).summary()
    assert summary["planners"]["static"]["mean_response_s"] > TYPICAL_OPERATIONS.delay_s + 120
    assert summary["assumed"] == ["units", "delay_s", "speed_mph", "on_scene_min"]
    assert "assumed" in summary["notes"][0]


def test_building_recovers_the_speed_and_delay_that_made_the_records(tmp_path):
    city = build(tmp_path, 1500, lambda miles: 200 + miles * 3600 / 35)
    assert city.operations.speed_mph == pytest.approx(35, rel=0.08)
    assert city.operations.delay_s == pytest.approx(200, abs=20)
    assert assumed(city) == ["units", "on_scene_min"]
    assert calibrate(city).city.operations.delay_s == pytest.approx(city.operations.delay_s, abs=2)


def test_a_few_records_fit_the_delay_alone(tmp_path):
    city = build(tmp_path, 40, lambda miles: 300 + miles * 3600 / 22)
    assert city.operations.delay_s == pytest.approx(300, abs=30)
    assert assumed(city) == ["units", "speed_mph", "on_scene_min"]


def test_times_that_do_not_grow_with_distance_leave_the_speed_assumed(tmp_path):
    city = build(tmp_path, 600, lambda miles: 900 - 10 * miles)
    assert city.operations.speed_mph == TYPICAL_OPERATIONS.speed_mph
    assert "speed_mph" in assumed(city)


def test_records_of_travel_alone_leave_the_delay_assumed(tmp_path):
    city = build(tmp_path, 1500, lambda miles: miles * 3600 / 25)
    assert city.operations.delay_s == TYPICAL_OPERATIONS.delay_s
    assert assumed(city) == ["units", "delay_s", "on_scene_min"]


def test_given_figures_win_over_the_fit_and_are_saved(tmp_path):
    given = {"speed_mph": 30, "on_scene_min": 25}
    city = build(tmp_path, 600, lambda miles: 200 + 100 * miles, fleet_size=5, operations=given)
    save_city(city, tmp_path / "town")
    city = load_city(tmp_path / "town")
    assert (city.units, city.operations.speed_mph, city.operations.on_scene_min) == (5, 30, 25)
    assert city.figure_sources["speed_mph"] == GIVEN
    assert assumed(city) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [({"fleet_size": 6}, "5 places"), ({"operations": {"delay_s": -1}}, "delay_s")],
)
def test_an_impossible_figure_is_refused_by_name(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        build(tmp_path, 50, **options)


def test_what_a_scenario_states_is_not_assumed_and_a_stated_delay_is_constant(tmp_path):
    city, stated = build(tmp_path, 50), {"delay_s": 60, "speed_mph": 30}
    assert assumed(city, fleet={"units": 3}, operations=stated) == ["on_scene_min"]
    calls = make_world(Scenario(city="town", hours=500, operations=stated), city).draw_calls(1)
    assert set(calls["delay_s"]) == {60}


def test_a_city_saved_with_its_calibration_in_words_alone_keeps_it(tmp_path):
    words = (
        "Speed and delay are fitted to the response times of Jan 1, 2024 to Mar 31, 2024. The "
        "fleet size and the other times are assumptions."
    )
    save_city(replace(build(tmp_path, 50), assumptions=words), tmp_path / "town")
    assert assumed(load_city(tmp_path / "town")) == ["units", "on_scene_min"]
