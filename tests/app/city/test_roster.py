"""The City page of a department, and of a city without one."""

from dataclasses import replace

import pytest

from erm_app.city.roster import describe_roster
from erm_app.ui.text import plain
from erm_app.ui.unit_words import count_by_type
from erm_core.department import CityDepartment, Evidence, RosterUnit
from tests.app.maps import maps_of, rows_of
from tests.app.test_pages import open_page
from tests.departments import department_of, town_department, unit
from tests.support import make_town, world_of


def headline_and_tips(world, view="Calls"):
    app = open_page("City", world=world, view=view)
    headline = next(text.value for text in app.markdown if text.value.startswith("####"))
    return headline, [row["tip"] for row in rows_of(maps_of(app)[0], "stations")]


def roster_of(**counts):
    return [RosterUnit(name=f"{t}{k}", type=t) for t, n in counts.items() for k in range(n)]


def test_units_are_counted_by_type_with_the_most_numerous_first():
    assert count_by_type(roster_of(aid=2, ladder=1, engine=3)) == (
        "3 engines, 2 aid units and 1 ladder"
    )
    assert count_by_type(roster_of(ambulance=1)) == "1 ambulance"
    many = roster_of(a=9, b=8, c=7, d=6, e=5, f=4, g=3, h=2)
    assert count_by_type(many).endswith("7 c units, 6 d units and 14 other units")


@pytest.mark.slow
def test_the_page_counts_a_departments_units_and_lists_each_stations_in_every_view():
    for view in ("Calls", "Coverage", "Regions"):
        headline, tips = headline_and_tips(town_department(), view)
        assert plain("4 engines, 3 medics and 1 ladder") in headline
        assert tips[:2] == ["A\nEngine A\nMedic A", "B\nLadder B\nMedic day, 7:00 to 19:00"]


def test_a_type_stays_text_and_an_empty_station_says_so():
    world = department_of(make_town(), unit("E1", "A", type="**x** <b>"))
    headline, tips = headline_and_tips(world)
    assert r"1 \*\*x\*\* \<b\> unit" in headline.replace("\u2060", "")
    assert tips[:2] == ["A\nE1 (**x** <b>)", "B\nNo unit is based here"]


def test_a_city_with_no_roster_says_nothing_of_units():
    headline, tips = headline_and_tips(world_of(make_town()))
    assert "unit" not in headline
    assert all("\nRoom for " in tip for tip in tips)


def test_an_inferred_roster_is_marked_until_the_scenario_states_its_own():
    roster = (RosterUnit(name="M1", from_hour=7, to_hour=19), RosterUnit(name="M2"))
    saved = CityDepartment(roster=roster, evidence={"roster": Evidence(basis="inferred")})
    city = replace(make_town(), department=saved)
    assert describe_roster(world_of(city)).endswith(
        "2 units have no station. 1 unit works only part of the day. The roster is inferred."
    )
    assert "inferred" not in describe_roster(department_of(city, unit("Medic 1", "A")))
