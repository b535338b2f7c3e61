"""The Advisor's logic, without a browser."""

from datetime import time

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from erm_app.advisor import link
from erm_app.shell import address
from erm_app.ui.maps.geometry import spread_apart
from erm_core import Scenario, save_city
from erm_core.analysis.advice.starting_states import quiet_state
from erm_core.simulation.world import make_world
from tests.app.maps import maps_of, rows_of
from tests.app.test_pages import labeled, open_page
from tests.departments import department_of, town_department, unit
from tests.support import failure, make_city, make_town, world_of


@pytest.fixture
def open_advisor(data_dir, monkeypatch):
    """Three stations on a street, whose calls are at the second and third."""
    city = make_city([(0, 0), (2, 0), (4, 0)], size=(5, 1), rates=[0, 0, 1, 0, 0.5], title="street")
    save_city(city, data_dir / "cities" / "street")
    return lambda **scenario: open_page("Advisor", world=world_of(city, "AB", **scenario))


def press(app, label, index=0):
    [button for button in app.button if button.label == label][index].click().run()
    assert not app.exception


def units_of(app):
    return [
        (unit.status, unit.station) for unit in app.session_state["advisor steps"][-1].fleet.units
    ]


def texts_of(app):
    """The page's Markdown, without the escapes that keep it plain."""
    return [text.value.replace("\\", "") for text in app.markdown]


def headline(app):
    return next(text for text in texts_of(app) if text.startswith("####"))


def test_a_chain_is_accepted_and_rejected_as_one_and_each_step_is_undone(open_advisor):
    app = open_advisor(planners={"move-up": {"max_move_miles": 3}})
    assert "recommends 2 moves, 4.0 mi" in headline(app)
    press(app, "Accept", 1)
    assert units_of(app) == [("driving", "B"), ("driving", "C")]
    press(app, "Reject", 0)
    assert units_of(app) == [("at_station", "A"), ("at_station", "B")]
    assert "No move accepted" in headline(app)
    press(app, "Undo")
    assert "2 moves accepted" in headline(app)
    press(app, "Reset")
    assert units_of(app) == [("at_station", "A"), ("at_station", "B")]


def test_a_unit_comes_back_to_the_nearest_station_with_room(open_advisor):
    app = open_advisor()
    labeled(app.multiselect, "Out of service").select(2).run()
    press(app, "Accept all")
    labeled(app.multiselect, "Out of service").unselect(2).run()
    assert units_of(app) == [("driving", "B"), ("at_station", "A")]

    labeled(app.selectbox, "Station").select("A").run()
    assert "which holds 1" in app.error[0].value
    assert units_of(app) == [("driving", "B"), ("at_station", "A")]


def test_the_time_and_the_minutes_until_clear_can_be_set(open_advisor):
    app = open_advisor()
    labeled(app.multiselect, "On a call").set_value([1, 2]).run()
    assert "No unit is free" in headline(app)
    labeled(app.number_input, "Minutes until clear").set_value(25).run()
    labeled(app.selectbox, "Day").select("Friday").run()
    app.time_input[0].set_value(time(17, 30)).run()
    assert f"{app.session_state['advisor steps'][-1].fleet.time:%a %H:%M}" == "Fri 17:30"
    assert any("Unit 1 clears in about 25 min" in text.value for text in app.markdown)


def test_the_map_draws_the_moves_that_the_list_has_in_view(data_dir):
    """Five units wait at the quiet end of a street, and each should move to the busy end."""
    stations = [(x, 0) for x in range(10)]
    city = make_city(stations, size=(10, 1), rates=[0] * 5 + [1] * 5, title="street")
    save_city(city, data_dir / "cities" / "street")
    app = open_page("Advisor", world=world_of(city, "ABCDE"))
    press(app, "Reset")
    labeled(app.selectbox, "Planner").select("compliance-table").run()
    moves = len(app.session_state["advisor steps"][-1].advice.moves)
    assert len(rows_of(maps_of(app)[0], "recommended")) == 3 < moves
    app.session_state["more moves"] = True
    assert len(rows_of(maps_of(app.run())[0], "recommended")) == moves


def test_an_oracle_is_refused_and_the_page_stays(open_advisor):
    app = open_advisor(planners={"decentralized": {"oracle": True}})
    labeled(app.selectbox, "Planner").select("decentralized").run()
    assert "Switch oracle off" in app.error[0].value
    press(app, "Back to the defaults")
    assert not app.error


def test_units_follow_the_scenarios_failures_as_the_time_changes(open_advisor):
    app = open_advisor(failures=[failure(2, 9 * 3600, 2 * 3600)])
    assert units_of(app) == [("at_station", "A"), ("out_of_service", "B")]
    app.time_input[0].set_value(time(11, 0)).run()
    assert units_of(app) == [("at_station", "A"), ("at_station", "B")]
    app.time_input[0].set_value(time(10, 59)).run()
    assert units_of(app)[1] == ("out_of_service", "B")


@pytest.mark.slow
def test_a_department_opens_on_a_cover_and_sends_the_crew_home_when_the_gap_closes(data_dir):
    city = make_city([(0, 0), (2, 0), (4, 0)], size=(5, 1), rates=[0, 0, 0, 0.1, 1], title="street")
    save_city(city, data_dir / "cities" / "street")
    roster = [unit("Engine *1*", "A"), unit("Engine 3", "C")]
    roster += [unit(f"Ladder {k}", "C") for k in (1, 2)]
    send = [["engine"], ["ladder"], ["ladder"]]
    world = department_of(city, *roster, call_types={"Fire": {"send": send}})
    app = open_page("Advisor", world=world)
    assert "recommends 1 move, 4.0 mi: expected engine response" in headline(app)
    assert any(r"**Engine \*1\*\: cover C until Engine 3 is back" in m.value for m in app.markdown)
    assert "not a real call" in app.caption[0].value

    press(app, "Accept all")
    labeled(app.multiselect, "On a call").unselect(2).run()
    assert units_of(app)[:2] == [("driving", "C"), ("at_station", "C")]
    assert "recommends 1 return home" in headline(app)
    labeled(app.selectbox, "Type of unit on the map").select("ladder").run()
    assert any("No ladder unit is free" in text for text in texts_of(app))


def test_an_address_that_the_first_release_wrote_still_opens(monkeypatch):
    packed = (
        "eNpNikEKwjAQRe_y1ylMoxGTnRtP4E6kBB1LIE6lnS4k5O7GhVD4i897r2Bh1SQjwm5vnbfeOzJ45yjCMwLGmfnxgc"
        "EzMytCgaYXN2HJuq6njg6X_hiI2lq1StIF4VqwaNS1XUwy3GPOTf5QmqSxE6rZJFGHv9tWZ9RbrV-8xTLT"
    )
    monkeypatch.setattr(address, "kept", lambda: {"units": packed})
    fleet = {"units": 2, "shifts": [{"from_hour": 8, "to_hour": 16, "units": 1}]}
    world = make_world(Scenario(city="town", fleet=fleet), make_town())
    opened = link.read(world, lambda state, planner: (planner, [u.status for u in state.units]))
    assert opened == ("greedy", ["on_call", "at_station"])


def test_a_departments_address_opens_only_for_that_roster(monkeypatch):
    kept, world = {}, town_department()
    monkeypatch.setattr(address, "kept", lambda: kept)
    monkeypatch.setattr(address, "keep", kept.__setitem__)
    link.write(world, fleet := quiet_state(world, 0), "home")
    assert link.read(world, lambda state, _: state) == fleet
    other = department_of(world.city, *(unit(f"Medic {k}", "A") for k in range(8)))
    assert link.read(other, lambda state, _: state) is None


def test_units_on_one_spot_are_spread_and_lone_ones_stay():
    points = np.array([[0.0, 0]] * 6 + [[15, 0], [500, 0]])
    shifts = spread_apart(points, 20)
    assert pdist(points + shifts).min() > 19
    assert np.abs(shifts).max() < 40
    assert shifts[-1] == pytest.approx(0, abs=0.02)
