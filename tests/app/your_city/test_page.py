"""The Your city page, and scenarios on saved cities, without a browser."""

import io
import json
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
import shapely

from erm_app.ui.when import describe_calls
from erm_app.your_city import draft as drafts
from erm_app.your_city import draft_file, samples
from erm_app.your_city.department import change_department
from erm_app.your_city.editor import CityEditor
from erm_app.your_city.stations import apply_edits, click_map
from erm_core import Scenario, load_city
from erm_core.building.stations import with_stations
from erm_core.city import library
from erm_core.city.model import HISTORY
from erm_core.city.store import DEFAULT_CITY
from erm_core.department import CallType, CityDepartment, Evidence, UnitType
from erm_core.errors import InputError
from erm_core.readers.source import Upload
from erm_core.simulation.world import make_world
from tests.app.test_pages import labeled, open_page, scenario_of
from tests.support import make_city, make_town

STATIONS = b"name,lat,lon\nNorth,40.02,-90.0\nSouth,39.98,-90.0\n"


def press(app, label):
    assert not labeled(app.button, label).click().run().exception
    return app


def draft_of(**contents):
    draft = drafts.Draft()
    for kind, content in ({"stations": STATIONS} | contents).items():
        draft.add(kind, Upload(f"{kind}.{'geojson' if kind == 'rates' else 'csv'}", content))
    return draft


@pytest.mark.slow
def test_the_samples_become_a_calibrated_city_that_others_see_only_once_it_is_saved():
    app = press(press(open_page("Your city"), "Try it with sample files"), "Build the city")
    editor, calls = app.session_state["city editor"], app.session_state["draft"].files["calls"]
    rows = pd.read_csv(io.BytesIO(calls.upload.content), skiprows=1)
    located = rows[rows["Latitude"] > 0]
    assert len(editor.city.history) + len(editor.outside) == located["Incident Number"].nunique()
    assert np.isfinite(editor.city.history["response_s"]).mean() > 0.95
    assert editor.city.travel is not None and len(editor.city.district_names) == 5
    app.session_state["work"] = "Calibration"
    assert not app.run().exception
    assert labeled(app.button, "This city uses the fit").disabled

    other = open_page("Your city")
    assert other.session_state["draft"].files == {}
    assert samples.TITLE not in labeled(other.selectbox, "City").options
    press(app, "Save the city")
    assert samples.TITLE in labeled(other.run().selectbox, "City").options
    world = make_world(scenario_of(app).replace(recorded=True, start=None))
    assert describe_calls(world) == "Invented sample calls"


def test_a_question_is_asked_and_a_file_is_read_again_only_for_a_new_answer(monkeypatch):
    reads, read = [], draft_file.read_calls
    monkeypatch.setitem(draft_file._READERS, "calls", lambda *a: reads.append(a) or read(*a))
    calls = b"time,lat,lon,type\n03/04/2024 10:30,40,-90,Fall\n05/06/2024 11:30,40.01,-90,Fire\n"
    app = open_page("Your city", draft=(draft := draft_of(calls=calls)))
    assert labeled(app.button, "Build the city").disabled
    labeled(app.selectbox, "Your answer").set_value(True).run()
    assert draft.table("calls")["time"].dt.month.tolist() == [4, 6]
    labeled(app.number_input, "Cell size (miles)").set_value(2).run()
    assert len(reads) == 2

    labeled(app.multiselect, "Keep only these types").set_value(["Fire"])
    press(app, "Keep these")
    assert draft.table("calls")["time"].dt.month.tolist() == [6]
    labeled(app.selectbox, "Dates").set_value(False)
    press(app, "Read again")
    assert draft.table("calls")["time"].dt.month.tolist() == [5]


def test_a_grid_of_rates_takes_the_place_of_calls():
    square = shapely.box(-90.03, 39.97, -89.97, 40.03).__geo_interface__
    feature = {"type": "Feature", "properties": {"rate": 12}, "geometry": square}
    grid = json.dumps({"type": "FeatureCollection", "features": [feature]}).encode()
    app = open_page("Your city", draft=draft_of(rates=grid))
    labeled(app.selectbox, "Your answer").set_value("day").run()
    city = press(app, "Build the city").session_state["city editor"].city
    assert 24 * city.mean_rates.sum() == pytest.approx(12, rel=1e-3)


def test_clicks_add_and_move_stations_and_can_be_undone():
    editor = CityEditor(make_city(), "Testville")
    click_map(editor, "cells", 4)
    click_map(editor, "stations", 0)
    click_map(editor, "cells", 2)
    assert editor.city.stations.names == ("A", "B", "Station 3")
    assert editor.city.stations.x == pytest.approx([2, 10, 4], abs=1e-6)
    editor.undo()
    assert editor.city.stations.x == pytest.approx([0, 10, 4], abs=1e-6)


def test_the_table_takes_edited_added_and_deleted_rows():
    table = pd.DataFrame({"name": ["A", "B"], "capacity": 1, "lat": 40.0, "lon": -90.0})
    new = {"name": "C", "capacity": 1, "lat": 41, "lon": -91}
    edits = {"edited_rows": {1: {"capacity": 3}}, "deleted_rows": [0], "added_rows": [new, {}]}
    assert apply_edits(table, edits).to_numpy().tolist() == [["B", 3, 40, -90], ["C", 1, 41, -91]]


def test_saving_asks_before_it_replaces_work_that_the_visitor_has_not_seen():
    name = library.save_to_library(make_city())
    app = press(open_page("Your city"), "Open")
    click_map(app.session_state["city editor"], "cells", 4)
    press(app.run(), "Save the city")
    assert len(load_city(name).stations) == len(app.session_state["world"].city.stations) == 3

    library.save_to_library(make_town(), replacing=name)
    press(app.run(), "Save the city")
    assert "saved anew" in app.warning[0].value and len(load_city(name).stations) == 6
    press(app, "Replace it")
    assert len(load_city(name).stations) == 3


def test_an_open_scenario_follows_its_city_as_it_is_replaced_and_deleted():
    name = library.save_to_library(town := make_town())
    scenario = Scenario(city=name, seed=7, fleet={"stations": ["A", "F"]})
    app = open_page("Scenario", world=make_world(scenario))
    library.save_to_library(replace(town, units=5), replacing=name)
    assert app.run().session_state["world"].city.units == 5
    assert scenario_of(app) == scenario

    library.save_to_library(with_stations(town, ["A"], [1], [1], [1]), replacing=name)
    assert "no longer fits" in app.run().info[0].value
    assert (scenario_of(app).seed, app.session_state["world"].briefing.units) == (7, 1)

    library.delete_city(name)
    assert "has been deleted" in app.run().info[0].value
    assert scenario_of(app).city == DEFAULT_CITY and not app.exception


def test_recorded_calls_stay_within_the_records_and_a_preset_goes_back_to_simulated_ones():
    history = np.zeros(30, HISTORY)
    history["time"] = pd.date_range("2024-05-01 09:00", periods=30)
    name = library.save_to_library(make_city(history=history))
    app = open_page("Scenario", world=make_world(Scenario(city=name)))
    app.get_by_key("bound Calls").set_value(True).run()
    assert len(app.session_state["world"].recorded) == 21
    labeled(app.date_input, "First day").set_value(date(2024, 5, 28)).run()
    assert (scenario_of(app).hours, scenario_of(app).replications) == (72, 1)
    compare = open_page("Compare", planners=["static"], world=app.session_state["world"])
    assert any("Recorded calls" in c.value and "over days" in c.value for c in compare.caption)
    press(app, "Game day")
    assert describe_calls(app.session_state["world"]) == "Simulated calls"
    assert scenario_of(app).replications == 20


@pytest.mark.slow
def test_priorities_are_turned_around_and_a_rosters_stations_are_checked_before_building():
    calls = b"time,lat,lon,priority\n2024-03-14 10:30,40,-90,1\n2024-03-15 11:30,40.01,-90,2\n"
    draft = draft_of(calls=calls, units=b"unit,station\nE1,Elm")
    app = open_page("Your city", draft=draft)
    assert labeled(app.button, "Build the city").disabled
    assert "None of the roster's stations" in app.error[0].value.replace("\\", "")

    draft.add("units", Upload("units.csv", b"unit,station\nE1,north\nM2,Elm"))
    assert "Elm" in press(app.run(), "Turn around").warning[0].value
    city = press(app, "Build the city").session_state["city editor"].city
    assert city.dispatches.priority_names == ("2", "1")
    assert [(u.name, u.station) for u in city.department.roster] == [("E1", "North"), ("M2", None)]
    assert app.tabs[0].label == "Department"


def test_an_edited_figure_of_the_department_is_given_and_one_put_back_is_fitted_again():
    key, recorded = "unit_types.engine.turnout_s", Evidence(basis="recorded", records=40)
    fitted = CityDepartment(
        roster=[{"name": "E1", "type": "engine", "station": "A"}],
        unit_types={"engine": {"turnout_s": 70}},
        evidence={key: recorded},
    )
    editor = CityEditor(make_city(department=fitted), "Testville")
    change_department(editor, fitted.model_copy(update={"unit_types": {"engine": UnitType()}}))
    assert editor.city.department.evidence == {key: Evidence(basis="given")}
    with pytest.raises(InputError, match="needs a unit of type 'boat'"):
        plans = {"Rescue": CallType(send=[["boat"]])}
        change_department(editor, fitted.model_copy(update={"call_types": plans}))
    change_department(editor, editor.fitted_department)
    assert editor.city.department == fitted


@pytest.mark.slow
def test_a_figure_that_every_response_plan_states_has_no_box_that_would_do_nothing():
    plans = {"Fire": CallType(delay_s=60, on_scene_min=40), "Fall": CallType(delay_s=90)}
    department = CityDepartment(roster=[{"name": "E1", "station": "A"}], call_types=plans)
    editor = CityEditor(replace(make_town(), department=department), "Testville")
    app = open_page("Your city", **{"city editor": editor})
    labels = " ".join(box.label for box in app.number_input)
    assert "time on scene" in labels
    assert "Call handling" not in labels
