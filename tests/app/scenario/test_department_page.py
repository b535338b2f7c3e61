"""The Scenario page of a city with a department."""

import pytest
from streamlit.testing.v1 import AppTest

from erm_app.scenario.department import with_department
from erm_app.scenario.toolbar import name_file
from erm_app.shell import state
from erm_app.shell.own_changes import without_city_department
from erm_app.shell.presets import DEPARTMENT_PRESETS
from erm_app.ui.cities import RESEARCH_CITIES, RESEARCH_HEADING, list_city_choices
from erm_core import InputError, Scenario, load_scenario
from erm_core.city.library import save_to_library
from erm_core.department import CallType, RosterUnit, UnitType
from erm_core.scenario import parse_scenario
from erm_core.simulation.world import make_world
from tests.app.test_pages import labeled, open_page, scenario_of
from tests.browser.driver import ROOT
from tests.departments import town_with_department
from tests.support import make_town

CITY = town_with_department()


def world_with(**keys):
    return make_world(Scenario(city="town", **keys), CITY)


def test_an_edited_department_comes_back_from_a_file_that_holds_only_the_changes():
    saved = CITY.department
    sick = saved.call_types["Sick"].model_copy(update={"priority": 3})
    edited = saved.model_copy(
        update={"roster": saved.roster[1:], "call_types": saved.call_types | {"Sick": sick}}
    )
    scenario = with_department(world_with(failures=[failure_of(2)]), edited)
    text = without_city_department(scenario, CITY).to_toml()
    assert "Cardiac" not in text
    again = make_world(parse_scenario(text.encode(), "saved"), CITY).scenario
    assert (again.fleet.roster, again.call_types) == (edited.roster, edited.call_types)
    assert again.failures[0].unit == "Engine C"


def failure_of(unit):
    return {"unit": unit, "start_hour": 1, "hours": 1}


def test_a_unit_with_a_failure_and_a_call_type_of_the_city_cannot_be_removed():
    saved = CITY.department
    fewer = saved.model_copy(update={"roster": saved.roster[1:]})
    with pytest.raises(InputError, match="Engine A has a failure"):
        with_department(world_with(failures=[failure_of(1)]), fewer)
    with pytest.raises(InputError, match="Cardiac is one of the city's call types"):
        with_department(world_with(), saved.model_copy(update={"call_types": {}}))


@pytest.mark.slow
def test_a_department_fails_a_unit_by_name_and_that_day_is_not_ordinary(monkeypatch):
    monkeypatch.setenv("ERM_OPENING_CITY", save_to_library(CITY))
    app = open_page("Scenario")
    assert "Units" not in [box.label for box in app.number_input]
    labeled(app.selectbox, "Fail a unit").set_value(5).run()
    assert (scenario_of(app).name, scenario_of(app).failures[0].unit) == (
        "Disrupted day",
        "Ladder B",
    )
    labeled(app.button, "Remove").click().run()
    assert scenario_of(app).name == "Ordinary day"
    labeled(app.button, "Storm").click().run()
    labeled(app.selectbox, "Type of call").set_value("Sick").run()
    assert scenario_of(app).spikes[0].call_type == "Sick"
    labeled(app.button, "Remove").click().run()
    assert scenario_of(app).name == "Ordinary day"
    labeled(app.selectbox, "City").set_value(RESEARCH_HEADING).run()
    assert not app.error


@pytest.mark.slow
def test_a_link_with_planners_but_no_scenario_keeps_the_city_that_it_was_made_in(monkeypatch):
    monkeypatch.setenv("ERM_OPENING_CITY", save_to_library(CITY))
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300)
    app.query_params["planners"] = "static,greedy"
    assert scenario_of(app.run()).city == "nashville-medical"
    assert state.ADDRESS_KEY in app.query_params


def test_departments_are_listed_before_the_research_settings():
    name, choices = save_to_library(CITY), list(list_city_choices())
    assert choices[-4:] == [RESEARCH_HEADING, *RESEARCH_CITIES]
    assert name in choices[:-4]


@pytest.mark.parametrize(
    ("title", "file"),
    [("Game day", "game-day.toml"), ("../Été: 2/3", "été-2-3.toml"), ("?", "scenario.toml")],
)
def test_a_saved_scenario_is_named_for_its_title(title, file):
    assert name_file(title) == file


@pytest.mark.slow
def test_the_dashboard_opens_on_a_bundled_department(monkeypatch):
    monkeypatch.delenv("ERM_OPENING_CITY")
    app = open_page("Scenario")
    assert not app.error
    assert scenario_of(app).city == "seattle-fire"
    labeled(app.button, "Company closed").click().run()
    assert state_text(app) == load_scenario("company-closed").to_toml()


def state_text(app):
    world = app.session_state["world"]
    return without_city_department(world.scenario, world.city).to_toml()


def test_the_manual_has_every_key_of_a_department_and_its_example_runs():
    manual = (ROOT / "docs" / "scenarios.md").read_text("utf-8").partition("## A department")[2]
    for model in (RosterUnit, UnitType, CallType):
        assert [key for key in model.model_fields if f"`{key}`" not in manual] == []
    example = manual.partition("```toml")[2].partition("```")[0]
    world = make_world(parse_scenario(example.encode(), "example"))
    assert (world.briefing.unit_names, world.notes) == (("Engine 10", "Medic 1"), ())


def test_the_call_handling_on_screen_is_the_average_that_the_calls_get():
    types = {"Fire": {"share": 0.25, "delay_s": 40}, "Fall": {"share": 0.75, "delay_s": 80}}
    fleet = {"roster": [{"name": "Engine 1", "station": "A"}]}
    scenario = Scenario(city=save_to_library(town := make_town()), fleet=fleet, call_types=types)
    app = open_page("Scenario", world=make_world(scenario, town))
    assert labeled(app.number_input, "Call handling (s)").value == 70
    labeled(app.number_input, "Call handling (s)").set_value(35).run()
    assert app.session_state["world"].briefing.call_means.delay_s.tolist() == [20, 40]


def test_a_figure_of_the_city_cannot_be_emptied_since_it_would_come_back():
    saved = CITY.department
    engine = saved.unit_types["engine"].model_copy(update={"on_scene_min": None})
    edited = saved.model_copy(update={"unit_types": saved.unit_types | {"engine": engine}})
    with pytest.raises(InputError, match=r"engine: “On scene \(min\)” comes from the city"):
        with_department(world_with(), edited)


@pytest.mark.slow
def test_a_staged_fire_holds_its_units_for_as_long_as_its_box_says():
    day = DEPARTMENT_PRESETS["second-alarm-fire"].apply(Scenario(city=save_to_library(CITY)), CITY)
    app = open_page("Scenario", world=make_world(day, CITY))
    labeled(app.number_input, "Lasts (hours)").set_value(6).run()
    calls = app.session_state["world"].draw_calls(1)
    assert calls["scene_s"][calls["spike"] == 0] == pytest.approx([6 * 3600], rel=0.3)


@pytest.mark.slow
def test_crews_with_a_home_are_not_said_to_have_no_limit_on_moves():
    world = make_world(Scenario(city=save_to_library(CITY), hours=1), CITY)
    box = labeled(open_page("Compare", world=world).number_input, "Most moves for one crew")
    assert box.placeholder == "twice the average"
