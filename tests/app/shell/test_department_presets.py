"""The ready-made days of a department."""

from dataclasses import replace

import numpy as np
import pytest

from erm_app.shell.presets import DEPARTMENT_PRESETS, PRESETS, list_presets, simulate_calls
from erm_core import Scenario
from erm_core.department import CityDepartment
from erm_core.simulation.world import make_world
from tests.departments import town_with_department, unit
from tests.support import make_city

BLANK = Scenario(city="any")


def world_on(name, city, scenario=BLANK):
    return make_world(DEPARTMENT_PRESETS[name].apply(scenario, city), city)


@pytest.mark.parametrize("name", DEPARTMENT_PRESETS)
def test_a_day_fits_any_department_and_an_ordinary_day_takes_it_all_back(name):
    lone = replace(
        make_city([(0, 0)], size=(1, 1)), department=CityDepartment(roster=[{"name": "Car"}])
    )
    assert world_on(name, lone).notes == ()
    city, ordinary = town_with_department(), PRESETS["ordinary-day"]
    world = world_on(name, city)
    assert world.notes == ()
    assert ordinary.apply(world.scenario, city) == ordinary.apply(BLANK, city)


def test_the_fire_is_one_call_for_a_third_of_each_type_up_to_two_alarms():
    counts = {"Engine": 30, "Truck": 6, "Medic": 2, "Boat": 3}
    roster = [unit(f"{kind} {k}", "A") for kind, count in counts.items() for k in range(count)]
    city = town_with_department(roster=roster, unit_types={}, call_types={})
    world = world_on("second-alarm-fire", city)
    send = world.scenario.call_types["Second-alarm fire"].send
    assert send == (("engine",),) * 8 + (("truck",),) * 2 + (("medic",),)
    calls = world.draw_calls(1)
    (fire,) = calls[calls["type"] == world.briefing.department.find_call_type("Second-alarm fire")]
    assert fire["time_s"] == 14 * 3600
    assert 2 * 3600 < fire["scene_s"] < 4 * 3600


def test_a_storm_on_an_edited_roster_keeps_the_citys_call_types():
    city = town_with_department()
    mine = BLANK.replace(fleet={"roster": city.department.roster[1:]})
    plans = world_on("storm", city, mine).scenario.call_types
    assert list(plans) == ["Cardiac", "Sick", "Fire", "Storm damage"]
    assert (plans["Storm damage"].priority, plans["Storm damage"].send) == (
        2,
        (("engine", "ladder"),),
    )


def test_the_company_that_closes_is_the_engine_nearest_to_the_most_calls():
    city = make_city([(0, 0), (5, 0), (10, 0)], rates=np.array([1] * 8 + [9] * 3) / 10)
    west, middle, east = city.stations.names
    roster = [unit("Medic 3", east), unit("Engine 1", west), unit("Engine 2", middle)]
    city = replace(city, department=CityDepartment(roster=roster))
    (failure,) = world_on("company-closed", city).scenario.failures
    assert (failure.unit, failure.start_hour, failure.hours) == ("Engine 2", 0, 24)


def test_handovers_double_once_and_are_offered_only_where_patients_are_transported():
    city = town_with_department()
    twice = world_on("handovers-doubled", city, world_on("handovers-doubled", city).scenario)
    assert twice.briefing.operations.handover_min == 2 * city.operations.handover_min
    none = make_world(BLANK.replace(operations={"transport_share": 0}), city)
    assert set(list_presets(twice)) - set(list_presets(none)) == {
        DEPARTMENT_PRESETS["handovers-doubled"]
    }


def test_handovers_double_the_visitors_own_figure_and_the_next_day_gives_it_back():
    city = town_with_department()
    own = BLANK.replace(operations={"handover_min": 100})
    doubled = world_on("handovers-doubled", city, own).scenario
    assert doubled.operations.handover_min == 200
    there_and_back = simulate_calls(doubled.replace(recorded=True))
    assert PRESETS["ordinary-day"].apply(there_and_back, city).operations.handover_min == 100
