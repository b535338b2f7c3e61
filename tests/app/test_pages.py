"""The pages' logic, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from erm_app.shell import frame, runs, state
from erm_app.shell.planner_choice import read_duration
from erm_core import InputError, Scenario
from erm_core.memo import Memo
from erm_core.planners.registry import PLANNERS
from erm_core.simulation.world import make_world
from tests.browser.driver import ROOT


def open_page(title, **session):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300)
    for key, value in session.items():
        app.session_state[key] = value
    app.switch_page(frame.PAGES[title][0]).run()
    assert not app.exception
    return app


def scenario_of(app):
    return app.session_state["world"].scenario


def labeled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


@pytest.mark.slow
@pytest.mark.parametrize("title", [title for title in frame.PAGES if title != "Planning"])
def test_a_page_opens_from_defaults(title):
    """Planning takes half a minute so, and is opened on a shorter scenario below."""
    app = open_page(title)
    assert not app.error
    assert scenario_of(app).city == "nashville-medical"


@pytest.mark.slow
@pytest.mark.parametrize("name", PLANNERS)
def test_every_planner_can_be_chosen_and_set(name):
    brief = Scenario(city="nashville-medical", hours=0.5)
    app = open_page("Compare", planners=[name], world=make_world(brief))
    assert not app.error
    assert len(app.expander) == bool(PLANNERS[name].Settings.model_fields)


def test_the_regions_slider_changes_the_scenario():
    app = open_page("City", view="Regions")
    labeled(app.slider, "Number of regions").set_value(7).run()
    assert app.session_state["world"].briefing.regions.max() == 6


def test_a_refused_change_is_explained_and_loses_nothing():
    app = open_page("Scenario")
    labeled(app.button, "Three failures").click().run()
    before = scenario_of(app)
    labeled(app.number_input, "Units").set_value(41).run()
    assert "more than the 40 places" in app.error[0].value
    assert scenario_of(app) == before
    assert labeled(app.number_input, "Units").value == 28


def test_a_preset_that_replaces_the_visitors_events_says_so_and_can_be_undone():
    app = open_page("Scenario")
    assert "Undo" not in [button.label for button in app.button]
    labeled(app.button, "Fail a random unit").click().run()
    mine = scenario_of(app)
    labeled(app.button, "Game day").click().run()
    assert "replaced your spikes and failures" in app.info[0].value
    labeled(app.button, "Undo").click().run()
    assert scenario_of(app) == mine


@pytest.mark.slow
@pytest.mark.parametrize("title", ["Compare", "Replay", "Planning", "Advisor"])
def test_results_on_assumed_figures_are_marked(title):
    app = open_page(title, world=make_world(Scenario(city="seattle", hours=2)))
    assert not app.error
    assert any("Not measured here: fleet size" in text.value for text in app.markdown)


def test_other_pages_remind_of_a_city_that_is_not_saved():
    app = open_page("City", **{"unsaved city": "Springfield"})
    assert any("Springfield** is not saved" in link.label for link in app.get("page_link"))


def test_a_city_keeps_its_scenario_while_another_is_shown():
    app = open_page("Scenario")
    labeled(app.button, "Game day").click().run()
    labeled(app.selectbox, "City").set_value("seattle").run()
    assert scenario_of(app).spikes == ()
    labeled(app.selectbox, "City").set_value("nashville-medical").run()
    assert scenario_of(app).name == "Game day"


@pytest.mark.slow
def test_the_target_changes_the_table():
    app = open_page("Compare", planners=["static", "greedy"])
    labeled(app.text_input, "Target").set_value("600:00").run()
    assert [float(s.strip("\\%").replace("\\", "")) for s in app.table[0].value.iloc[:, 5]] == [
        100
    ] * 2


@pytest.mark.slow
def test_the_scorecards_targets_can_be_edited():
    app = open_page("Compare", world=make_world(Scenario(city="seattle", hours=3)))
    labeled(app.text_input, "Travel targets").set_value("0:01; 30").run()
    labeled(app.number_input, "Percent of calls").set_value(75).run()
    assert (scenario_of(app).travel_targets_s, scenario_of(app).target_share) == ((1, 1800), 0.75)
    assert any("asks for 75" in text.value for text in app.markdown)


def test_a_planner_that_is_not_trained_for_the_scenario_says_how_to_train_it():
    world = make_world(Scenario(city="seattle", hours=1, regions=3))
    app = open_page("Compare", planners=["static", "learned"], world=world)
    assert "erm train" in app.error[0].value
    assert not app.table


def test_a_damaged_link_says_so_and_shows_the_default():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300)
    app.query_params[state.ADDRESS_KEY] = "eNpLyy"
    assert "cut short or damaged" in app.run().error[0].value


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [('city = "../elsewhere"', "not among"), ('city = "seattle"\ncalls = "a.csv"', "names a file")],
)
def test_an_opened_scenario_may_not_name_paths(lines, complaint):
    with pytest.raises(InputError, match=complaint):
        state.open_scenario(f"format = 1\n{lines}".encode(), "mine.toml")


@pytest.mark.parametrize(("text", "seconds"), [("8:59", 539), (" 4 ", 240), ("7.5", 450)])
def test_a_target_is_read_as_minutes_and_seconds(text, seconds):
    assert read_duration(text) == seconds


def test_the_guide_adds_and_removes_planners_and_keeps_their_order():
    app = open_page("Compare", planners=["greedy"])
    app.checkbox(key="bound offer static").check().run()
    assert app.multiselect[0].value == ["greedy", "static"]
    app.checkbox(key="bound offer greedy").uncheck().run()
    assert app.multiselect[0].value == ["static"]


@pytest.fixture
def simulated(monkeypatch):
    """The runs that were not found in the cache, which starts empty."""
    tasks, run_tasks = [], runs.run_tasks

    def note(world, batch, *rest):
        tasks.extend(batch)
        run_tasks(world, batch, *rest)

    monkeypatch.setattr(runs, "_runs", Memo(1000))
    monkeypatch.setattr(runs, "run_tasks", note)
    return tasks


def brief_world(**keys):
    return make_world(Scenario(city="nashville-medical", hours=1, **keys))


@pytest.mark.slow
def test_a_new_target_reruns_only_the_planners_that_aim_for_it(simulated):
    app = open_page("Compare", planners=["static", "move-up", "dmexclp"], world=brief_world())
    simulated.clear()
    labeled(app.text_input, "Target").set_value("10:00").run()
    assert simulated == [("dmexclp", 1)]
    labeled(app.selectbox, "Aim for").set_value("target").run()
    simulated.clear()
    labeled(app.text_input, "Target").set_value("11:00").run()
    assert simulated == [("move-up", 1), ("dmexclp", 1)]


@pytest.mark.slow
def test_the_curve_runs_when_its_tab_opens_on_few_repeats_and_reuses_runs(simulated):
    def rerun():
        simulated.clear()
        app.session_state["details"] = "Crews"
        app.session_state["view of Crews"] = "What moves buy"
        assert not app.run().exception

    app = open_page("Compare", world=brief_world(replications=6))
    assert len(simulated) == 2 * 6
    rerun()
    assert sorted(simulated) == sorted(6 * [("move-up", k) for k in range(1, 6)])
    assert any("first 5 of the 6 repeats" in caption.value for caption in app.caption)
    labeled(app.toggle, "All 6 repeats").set_value(True)
    rerun()
    assert simulated == 6 * [("move-up", 6)]
    assert not any("first 5" in caption.value for caption in app.caption)


def test_districts_are_weighted_and_let_go():
    world = brief_world()
    first, second = world.city.district_names[:2]
    app = open_page("Compare", planners=["move-up"], world=world)
    labeled(app.multiselect, "Districts that count for more").set_value([first]).run()
    app.number_input(key=f"bound move-up weight {first}").set_value(5).run()
    labeled(app.multiselect, "Districts that count for more").set_value([first, second]).run()
    assert scenario_of(app).planners == {"move-up": {"district_weights": {first: 5, second: 2}}}
    labeled(app.multiselect, "Districts that count for more").set_value([]).run()
    assert scenario_of(app).planners == {}


def test_a_weight_for_an_unknown_district_can_be_removed():
    world = brief_world(planners={"move-up": {"district_weights": {"Atlantis": 0.1}}})
    app = open_page("Compare", planners=["move-up"], world=world)
    labeled(app.multiselect, "Districts that count for more").unselect("Atlantis").run()
    assert not app.error
    assert scenario_of(app).planners == {}


def test_patrol_is_linked_at_the_foot_of_a_page_and_not_in_its_menu():
    links = [link.proto.label for link in open_page("Scenario").get("page_link")]
    assert links == [*frame.PAGES, "Also here: police patrol and dispatch"]
