from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from erm_core import InputError, build_city, load_city
from erm_core.analysis.calibration import calibrate
from erm_core.analysis.fit.periods import usual_split
from erm_core.city.model import HISTORY
from erm_core.planners.static_best import best_posts
from tests.support import make_town, play, world_of

TOWN = make_town()


def with_records(speed_mph=24, delay_s=150, delay_cv=0.5, days=200, posts="ABCDEF", **others):
    """The town, with a history that the simulator made from known operations."""
    truth = {"speed_mph": speed_mph, "delay_s": delay_s, "delay_cv": delay_cv, "transport_share": 0}
    world = world_of(
        TOWN, posts, start=datetime(2024, 1, 1), hours=24 * days, operations=truth | others
    )
    run = play(world)
    history = np.empty(len(run.calls), HISTORY)
    history["time"], history["response_s"] = world.clock.local(run.calls["time_s"]), run.response_s
    history["x"], history["y"] = run.calls["x"], run.calls["y"]
    return replace(TOWN, history=history)


@pytest.mark.parametrize("truth", [(24, 150, 0.5), (45, 300, 0.25), (15, 90, 0.9)])
def test_the_fit_recovers_the_operations_that_made_the_records(truth):
    result = calibrate(with_records(*truth))
    fit = result.city.operations
    assert fit.speed_mph == pytest.approx(truth[0], rel=0.06)
    assert fit.delay_s == pytest.approx(truth[1], abs=15)
    assert fit.delay_cv * fit.delay_s == pytest.approx(truth[1] * truth[2], abs=25)
    assert fit.transport_share == TOWN.operations.transport_share
    assert result.summary()["area_error_s"] < 15


def test_held_out_responses_have_no_part_in_the_fit_and_a_change_in_them_shows():
    city = with_records()
    slower = city.history.copy()
    slower["response_s"][slower["time"] >= np.datetime64(usual_split(city))] += 120
    before, after = calibrate(city), calibrate(replace(city, history=slower))
    assert usual_split(city) == datetime(2024, 6, 1)
    assert after.city.operations == before.city.operations
    assert after.summary()["area_error_s"] == pytest.approx(120, abs=15)


def test_impossible_responses_are_counted_and_not_compared():
    city = with_records()
    city.history["response_s"][:300] = [np.nan, -5, 9000] * 100
    result = calibrate(city)
    assert result.notes[0].startswith("300 calls")
    assert len(result.fitted.cells) + len(result.held_out.cells) == len(city.history) - 300


def test_times_that_ignore_distance_come_with_a_warning():
    city = with_records()
    np.random.default_rng(0).shuffle(city.history["response_s"])
    assert "Do not rely" in calibrate(city).notes[-1]


def test_too_few_responses_are_refused():
    with pytest.raises(InputError, match="has 0 calls with a response time"):
        calibrate(TOWN)
    with pytest.raises(InputError, match="Only 0 calls from Mar 1, 2024"):
        calibrate(with_records(days=20), datetime(2024, 3, 1))


def test_a_fleet_of_ambulances_explains_its_own_slow_responses():
    posts = "".join(chr(65 + post) for post in best_posts(world_of(TOWN).briefing))
    city = with_records(30, 60, 0.3, posts=posts, transport_share=0.6)
    fleet, stations = (calibrate(city, None, who).city.operations for who in ("fleet", "stations"))
    assert fleet.speed_mph == pytest.approx(30, rel=0.15)
    assert fleet.delay_s < 120 < stations.delay_s


def test_nashvilles_fit_predicts_its_last_quarter_and_is_the_bundled_one(real_data):
    folder = real_data / "nashville"
    city = build_city(
        folder / "medical_calls.csv.gz",
        folder / "stations.geojson",
        boundary=folder / "boundary.geojson",
        districts=folder / "districts.geojson",
    )
    summary = calibrate(city).summary()
    held_out = summary["held_out"]
    assert held_out["period"] == "Oct 1, 2019 to Dec 31, 2019"
    for key in ("median_response_s", "p90_response_s"):
        assert held_out["simulated"][key] == pytest.approx(held_out["recorded"][key], rel=0.07)
    assert len(summary["areas"]) == 35
    assert summary["area_error_s"] < 45
    bundled = load_city("nashville-medical").operations
    for key, tolerance in {"speed_mph": 0.2, "delay_s": 3, "delay_cv": 0.02}.items():
        assert getattr(bundled, key) == pytest.approx(summary[key], abs=tolerance)
