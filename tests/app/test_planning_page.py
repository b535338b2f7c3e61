"""The Planning page and the shift editor, without a browser."""

import pytest

from erm_core import Scenario
from erm_core.city.library import keep_city
from erm_core.city.store import load_city
from erm_core.simulation.world import make_world
from tests.app.test_pages import labeled, open_page, scenario_of
from tests.support import make_city, make_town


def visit(title, city=None, question="Fleet size", **keys):
    scenario = Scenario(city=keep_city(city or make_town()), **({"replications": 3} | keys))
    world, planners = make_world(scenario), ["static", "greedy"]
    return open_page(title, world=world, planners=planners, question=question)


def said(app):
    return " ".join(text.value for text in [*app.markdown, *app.info]).replace("\\", "")


def test_the_target_can_be_edited_and_a_hopeless_one_is_explained():
    app = visit("Planning", target_s=3600)
    assert "**Fixed posts:** 3 or fewer units" in said(app)
    labeled(app.text_input, "Target").set_value("0:30").run()
    assert "No fleet of any size can meet it" in said(app)


@pytest.mark.parametrize("question", ["Fleet size", "Stations"])
@pytest.mark.parametrize(
    ("city", "keys"),
    [
        (make_city([(0, 0)]), {}),
        (make_city(), {"replications": 1}),
        (make_city(), {"hours": 0.001}),
        (make_town(), {"regions": 6, "fleet": {"stations": list("AABCDEF")}}),
        (make_town(), {"fleet": {"shifts": [{"from_hour": 22, "to_hour": 6, "units": 1}]}}),
    ],
    ids=["one place", "one day", "no call", "full, with named posts", "shifts"],
)
def test_odd_scenarios_get_an_answer(city, keys, question):
    app = visit("Planning", city, question, **keys)
    if question == "Stations":
        labeled(app.button, "Suggest a site").click().run()
        for name in ("B", "C")[: len(city.stations) - 1]:
            labeled(app.selectbox, "Pick a station").select(name).run()
            labeled(app.button, "Close it").click().run()
    assert not app.exception
    assert not app.error
    assert "What if" not in said(app)
    assert "####" in said(app) or app.info


def test_a_change_is_undone_and_never_saved():
    app = visit("Planning", question="Stations")
    labeled(app.toggle, "A new station brings a new unit").set_value(True).run()
    labeled(app.button, "Suggest a site").click().run()
    assert "Adding New station 1, with 1 more unit, makes" in said(app)
    assert len(load_city(scenario_of(app).city).stations) == 6
    labeled(app.button, "Undo").click().run()
    assert "What if" in said(app)


def test_shifts_are_edited_and_outlast_other_changes_to_the_fleet():
    app = visit("Scenario")
    for _ in range(4):
        labeled(app.button, "Add a shift").click().run()
    assert "cover the whole day" in app.error[0].value
    labeled(app.selectbox, "Until").set_value(8.0).run()
    assert "overlaps" in app.error[0].value
    labeled(app.number_input, "On duty").set_value(2).run()
    labeled(app.number_input, "Units").set_value(5).run()
    app.button(key="remove shift 1").click().run()
    shifts = [tuple(dict(shift).values()) for shift in scenario_of(app).fleet.shifts]
    assert shifts == [(23, 7, 2), (15, 23, 3)]
    assert "failure" not in said(app)
