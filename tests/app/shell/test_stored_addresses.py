"""Addresses that people have saved or sent keep opening. See tests/fixtures."""

import shutil
from urllib.parse import parse_qsl

import pytest

from erm_core.scenario import parse_scenario
from tests.app.advisor.test_page import units_of
from tests.app.shell.test_address import follow
from tests.browser.driver import ROOT

pytestmark = pytest.mark.slow

FIXTURES = ROOT / "tests" / "fixtures"


@pytest.fixture
def visit(data_dir):
    def open_page(folder, title, without=""):
        shutil.copytree(FIXTURES / folder / "town", data_dir / "cities" / "town")
        keys = dict(parse_qsl((FIXTURES / folder / "address.txt").read_text().strip()))
        keys.pop(without, None)
        app = follow(title, **keys)
        assert [message.value for message in (*app.toast, *app.error)] == []
        return app

    return open_page


@pytest.mark.parametrize(
    ("folder", "planners"), [("format-1", ["static", "greedy"]), ("format-2", ["home", "move-up"])]
)
def test_the_scenario_and_the_planners_open(visit, folder, planners):
    app = visit(folder, "Compare")
    stated = parse_scenario((FIXTURES / folder / "scenario.toml").read_bytes(), folder)
    opened = app.session_state["world"].scenario
    for key in ("name", "start", "hours", "seed", "fleet", "spikes", "failures", "planners"):
        assert getattr(opened, key) == getattr(stated, key)
    assert app.multiselect[0].value == planners


@pytest.mark.parametrize("folder", ["format-1", "format-2"])
def test_the_trial_stations_open(visit, folder):
    edits = visit(folder, "Planning").session_state["station edits"]
    places = [station[:3] for station in edits.layout.stations]
    assert places == [("Mill", 0, 0), ("Ridge", 1.5, 2), ("Cañon", 3, 2)]
    assert (edits.staffed, edits.choose_posts_again) == (True, folder == "format-2")


@pytest.mark.parametrize(
    ("folder", "statuses"),
    [
        ("format-1", ["at_station", "driving", "on_call"]),
        ("format-2", ["on_call", "at_station", "at_station", "out_of_service"]),
    ],
)
def test_the_advisors_units_open(visit, folder, statuses):
    units = units_of(visit(folder, "Advisor"))
    assert [status for status, _ in units] == statuses
    assert units[1][1] == "Quarry"


def test_the_roster_question_opens(visit):
    chosen = visit("format-2", "Planning", without="stations").session_state["roster question"]
    assert (chosen.action, chosen.unit) == ("hours", "Peak medic")
    assert (chosen.from_hour, chosen.hours) == (9, 10)
