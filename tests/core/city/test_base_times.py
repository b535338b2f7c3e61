"""A city whose bases keep only their nearer times, against the same city with all of them."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from erm_core.city import base_times
from erm_core.city.base_times import times_from_base_s
from erm_core.city.model import Places
from erm_core.city.road_graph import find_road_graph
from erm_core.simulation.records import Status
from tests.street_town import make_street_town, make_town_with_near_times
from tests.support import play, world_of


def test_every_time_up_to_the_limit_is_kept_and_only_a_landmark_has_more():
    whole = find_road_graph(make_street_town()).times
    near = find_road_graph(make_town_with_near_times()).times
    assert len(near.times_s) < len(whole.times_s)
    for base in range(whole.pages.shape[2]):
        exact_s, kept_s = times_from_base_s(whole, base), times_from_base_s(near, base)
        is_kept = (exact_s <= near.kept_s) | (base in near.landmarks)
        assert (kept_s == np.where(is_kept, exact_s, np.inf)).all()


def test_planners_get_exact_times_to_near_places_and_estimates_for_the_rest():
    whole, near = (world_of(c).briefing for c in (make_street_town(), make_town_with_near_times()))
    x, y = whole.city.streets.x, whole.city.streets.y
    exact_s, given_s = (b.station_to_places_s(x, y) for b in (whole, near))
    is_near = exact_s < near.road_graph.times.kept_s * near.street_time_scale
    assert (given_s[is_near] == exact_s[is_near]).all()
    assert given_s[~is_near].min() >= exact_s[is_near].max()
    assert 0 < np.median(abs(given_s[~is_near] / exact_s[~is_near] - 1)) < 0.15


def test_a_patient_goes_to_the_same_hospital_when_none_is_near():
    x, y = np.random.default_rng(0).uniform((0, 0), (7, 5), (5, 2)).T
    whole = replace(make_street_town(), hospitals=Places(tuple("VWXYZ"), x, y))
    near = replace(whole, streets=replace(whole.streets))
    with patch.multiple(base_times, WHOLE_TIMES=0, BASES_PER_NODE=1):
        kept_s = find_road_graph(near).times.kept_s
    operations = {"transport_share": 1}
    runs = [play(world_of(c, hours=96, operations=operations), "static") for c in (whole, near)]
    exact, found = (run.legs[run.legs["status"] == Status.TRANSPORTING] for run in runs)
    far = exact[exact["end_s"] - exact["start_s"] > 1.2 * kept_s]
    assert len(set(far["x1"])) > 1
    assert found["x1"].tolist() == exact["x1"].tolist()


def test_calls_get_the_same_units_at_the_same_times():
    whole, near = (
        play(world_of(city, hours=96), "static")
        for city in (make_street_town(), make_town_with_near_times())
    )
    assert len(whole.legs) > 100
    for column in ("unit", "x1", "y1", "end_s"):
        assert near.legs[column] == pytest.approx(whole.legs[column], abs=0.05)
