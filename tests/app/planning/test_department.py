"""The Planning page on a department, without a browser."""

import re
from dataclasses import replace

import pytest

from erm_app.ui.text import clock_time
from erm_core import compare
from erm_core.analysis.roster import effects, search
from erm_core.city.library import save_to_library
from erm_core.department import CityDepartment
from erm_core.scenario import Scenario
from erm_core.simulation.world import make_world
from tests.app.planning.test_page import close, sentences
from tests.app.test_pages import labeled, open_page, scenario_of
from tests.departments import town_department

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _few_calls(monkeypatch):
    monkeypatch.setattr(search, "ROUNDS", ((12, 1000), (3, 2000)))
    monkeypatch.setattr(effects, "MOST_REPEATS", 8)


def visit(question="Fleet size", **keys):
    town = town_department()
    stated = town.scenario
    saved = CityDepartment(
        roster=stated.fleet.roster, unit_types=stated.unit_types, call_types=stated.call_types
    )
    city = save_to_library(replace(town.city, department=saved))
    world = make_world(Scenario(city=city, **{"hours": 168, "replications": 4} | keys))
    return open_page("Planning", world=world, question=question)


def ask(app, action, **choices):
    app.segmented_control(key="bound Change").set_value(action).run()
    for label, value in choices.items():
        labeled(app.selectbox, label).set_value(value).run()
    assert not app.exception
    return sentences(app)


def whole_city(app):
    table = app.table[0].value.map(lambda cell: re.sub(r"[\\\u2060]", "", cell))
    return table.set_index("Average time")


def test_the_page_opens_on_the_best_peak_hours_unit_against_today():
    app = visit()
    assert re.search(r"#### Adding one \w+ at \w, \d+ .M to \d+ .M, .*priority 1", sentences(app))
    assert "12 more unit-hours a day. It is the best found of 6" in sentences(app)
    assert "Other pages run the scenario's 4" in sentences(app)
    today = compare(scenario_of(app).replace(replications=8), ["home"]).summary()["planners"]
    mean_s = today["home"]["by_priority"]["2"]["mean_response_s"]
    assert whole_city(app).loc["Priority 2, first unit", "Today"] == clock_time(mean_s)


def test_a_loss_on_less_urgent_calls_is_named_and_a_change_can_be_kept_and_undone():
    app = visit()
    text = ask(app, "remove", Type="medic", Unit="Medic E")
    assert re.search(r"#### Removing Medic E slows the full response .* nearby from", text)
    assert re.search(r"Across the city, it slows the first unit to priority 2 calls by \d+ s", text)
    assert "It saves 24 unit-hours a day." in text
    assert "best found" not in text
    labeled(app.button, "Keep this change").click().run()
    assert "Medic E" not in [unit.name for unit in scenario_of(app).fleet.roster]
    assert "Today" not in whole_city(app)
    labeled(app.button, "Undo the change kept").click().run()
    assert len(scenario_of(app).fleet.roster) == 8


def test_a_question_with_no_answer_says_why():
    app = visit()
    assert "Ladder B cannot be removed" in ask(app, "remove", Type="ladder")
    assert "would change nothing" in ask(app, "rehouse", Station="B")
    assert "#### Staffing Ladder B from 9 PM to 9 AM" in ask(app, "hours", From=21)


def test_a_scenario_with_no_call_says_so():
    assert "No call came in" in sentences(visit(hours=0.001))


def test_a_closed_station_names_where_its_units_go():
    app = close(visit("Stations"), "A")
    assert re.search(
        r"#### Closing A slows the .* priority 1 calls nearby from \d+:\d\d to", sentences(app)
    )
    assert "B gets Engine A and Medic A. Every other unit keeps its station." in sentences(app)
    labeled(app.button, "Suggest a site").click().run()
    assert "New station 1 gets Engine A and Medic A." in sentences(app)
