"""The report's file: what it holds, and what it must not."""

import html
import json
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from streamlit.testing.v1 import AppTest

from erm_app.report import document
from erm_app.report.document import make_report
from erm_app.report.privacy import hide_outline, move_calls, without_paths
from erm_app.ui.verdict import verdict
from erm_core.analysis.comparison import run_planners
from erm_core.city.grid import Grid
from erm_core.city.model import HISTORY
from erm_core.scenario import Scenario
from erm_core.simulation.world import make_world
from tests.street_town import make_street_town
from tests.support import make_town, world_of

PLANNERS = ["static", "move-up"]


@pytest.fixture(autouse=True)
def _no_libraries(monkeypatch):
    monkeypatch.setattr(document, "_list_scripts", list)


def recorded(count, shuffle=0, **changes):
    """A day of recorded calls. `shuffle` gives them other places within the same cells."""
    rng, town = np.random.default_rng(5), make_town()
    history = np.zeros(count, HISTORY)
    history["time"] = np.datetime64("2024-05-01") + np.sort(
        rng.integers(1, 86_000_000, count)
    ).astype("m8[ms]")
    within = np.random.default_rng(shuffle).uniform(0.1, 0.45, (2, count))
    history["x"], history["y"] = rng.integers(0, (8, 6), (count, 2)).T + within
    town = replace(town, history=history, **changes)
    return run_planners(world_of(town, recorded=True), PLANNERS)


def report_of(comparison, **options):
    return make_report(comparison, **options).decode()


def payload_of(text):
    return json.loads(re.search(r'id="payload">(.*?)</script>', text)[1])


def places_shown(comparison, text):
    """How many calls have a longitude and a latitude in `text`, to about 10 m."""
    calls = comparison.calls
    numbers = np.array(re.findall(r"-?\d+\.\d{3,}", text), float)
    lon, lat = comparison.world.city.projection.to_degrees(calls["x"], calls["y"])
    near_lon, near_lat = (abs(axis[:, None] - numbers).min(axis=1) < 1e-4 for axis in (lon, lat))
    return int((near_lon & near_lat).sum())


@pytest.mark.slow
def test_recorded_places_are_in_the_file_only_when_asked_for():
    comparison = recorded(80)
    hidden, exact = report_of(comparison), report_of(comparison, exact_places=True)
    assert (places_shown(comparison, hidden), places_shown(comparison, exact)) == (0, 80)
    assert "No call is at its real place" in hidden
    assert "Share this file with care" in exact
    assert verdict(comparison) in html.unescape(hidden)  # the figures are still the real ones


@pytest.mark.slow
def test_no_leg_or_time_in_the_replay_depends_on_where_in_its_cell_a_call_was():
    one, other = recorded(80), recorded(80, shuffle=1)
    assert payload_of(report_of(one)) == payload_of(report_of(other))
    exact = [payload_of(report_of(each, exact_places=True)) for each in (one, other)]
    assert exact[0]["panes"][0]["calls"] != exact[1]["panes"][0]["calls"]


@pytest.mark.slow
def test_with_a_handful_of_calls_nothing_in_the_file_depends_on_it():
    assert report_of(recorded(12)) == report_of(recorded(12, shuffle=1))


def test_an_hour_with_few_calls_gives_no_response_time():
    comparison = recorded(80)
    counts = np.bincount((comparison.calls["time_s"] // 3600).astype(int), minlength=24)
    text = report_of(comparison)
    figures = map(json.loads, re.findall(r'application/json">(.*?)</script>', text))
    lines = next(f["data"] for f in figures if f["data"][0].get("mode") == "lines+markers")
    assert [bool(label) for label in lines[0]["hovertext"]] == (counts >= 5).tolist()
    rows = re.findall(r"<td>\d+ [AP]M</td><td>(\d+)</td><td>(.*?)</td>", text)
    assert {(int(calls) < 5, cell == "–") for calls, cell in rows} == {(True, True), (False, False)}


@pytest.mark.slow
def test_an_outline_drawn_around_the_calls_is_not_shown():
    calls = recorded(80).calls
    hull = shapely.multipoints(np.c_[calls["x"], calls["y"]]).convex_hull.buffer(1e-4, quad_segs=1)
    comparison = recorded(80, boundary=hull)
    assert places_shown(comparison, report_of(comparison)) == 0


def test_small_cells_do_not_narrow_a_place_down():
    row, column = np.divmod(np.arange(48), 8)
    town = replace(make_town(), grid=Grid(0, 0, 0.125, column, row))
    history = np.zeros(2, HISTORY)
    history["time"], history["x"], history["y"] = "2024-05-01T08:00", (0.01, 0.49), (0.49, 0.01)
    moved = move_calls(world_of(replace(town, history=history), recorded=True)).recorded
    assert (moved["x"].tolist(), moved["y"].tolist()) == ([0.25, 0.25], [0.25, 0.25])


def test_simulated_calls_are_called_simulated_and_no_path_is_given(tmp_path):
    world = make_world(Scenario(city=str(tmp_path / "town"), seed=77, hours=6), make_town())
    text = report_of(run_planners(world, PLANNERS))
    assert "None of them is a real call" in text
    assert payload_of(text)["source"] == "Simulated calls"
    assert "seed = 77" in text
    assert str(tmp_path) not in text


def test_paths_in_a_scenario_become_names(tmp_path):
    weights = {"learned": {"weights": str(tmp_path / "mine.npz")}}
    scenario = Scenario(
        city=str(tmp_path / "town"), calls=str(tmp_path / "a.csv"), planners=weights
    )
    assert without_paths(scenario) == Scenario(
        city="town", calls="a.csv", planners={"learned": {"weights": "mine.npz"}}
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "planners", [["static"], ["static", "greedy", "queue", "p-median", "dmexclp"]]
)
@pytest.mark.parametrize("hours", [1e-6, 5])
def test_any_comparison_has_a_report(planners, hours):
    comparison = run_planners(world_of(make_town(), hours=hours), planners)
    text = report_of(comparison)
    assert verdict(comparison) in html.unescape(text)
    assert len(payload_of(text)["panes"]) == min(len(planners), 4)


def test_the_button_asks_about_places_only_for_recorded_calls():
    def page(comparison):
        from erm_app.report.button import offer_report

        offer_report(comparison)

    simulated = run_planners(world_of(make_town(), hours=1), ["static"])
    for comparison, choices in ((simulated, []), (recorded(12), [False])):
        app = AppTest.from_function(page, args=(comparison,), default_timeout=60).run()
        assert len(app.get("download_button")) == 1
        assert [box.value for box in app.checkbox] == choices


@pytest.mark.slow
def test_routes_on_streets_do_not_depend_on_where_in_its_square_a_call_was():
    town = make_street_town()
    streets = {"streets": town.streets, "travel": town.travel}
    comparisons = [recorded(60, shuffle, **streets) for shuffle in (1, 2)]
    hidden, exact = (
        [payload_of(report_of(each, exact_places=exact_places)) for each in comparisons]
        for exact_places in (False, True)
    )
    assert hidden[0] == hidden[1]
    assert exact[0]["panes"][0]["routes"] != exact[1]["panes"][0]["routes"]


def test_the_cut_edges_of_roads_and_water_do_not_give_away_the_outermost_call():
    def ground(east):
        city = {
            "boundary": shapely.box(-0.4, -0.4, east, 5.4),
            "roads": shapely.MultiLineString([[(0, 1), (east + 10, 1)], [(0, 30), (1, 30)]]),
            "road_class": np.array([0, 1]),
            "water": shapely.box(0, 2, east + 20, 3),
        }
        hidden = hide_outline(recorded(5, **city)).world.city
        return hidden.roads.wkt, hidden.water.wkt, hidden.road_class.tolist()

    assert ground(7.1) == ground(7.4)
    assert ground(7.1)[2] == [0]
