"""Saved departments and streets keep opening, with the same meaning. See fixtures/format-2."""

import json
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from erm_core import Scenario, compare, load_city, load_scenario
from erm_core.analysis.advice.situation import make_situation
from erm_core.analysis.advice.state import parse_state
from erm_core.city.map_features import NAME_KINDS, ROAD_CLASSES
from erm_core.city.store import save_city
from erm_core.dispatches import RUN_TIMES
from erm_core.simulation.world import make_world
from tests.support import make_calls, play, world_of
from tests.test_stored_formats import assert_holds

FOLDER = Path(__file__).resolve().parent / "fixtures" / "format-2"
TOWN = str(FOLDER / "town")
NAN = np.nan


def test_the_citys_streets_and_map_open_whole():
    city = load_city(TOWN)
    assert_holds(city, title="Format Two", figure_sources={"speed_mph": "given by the user"})
    assert_holds(
        city.streets,
        x=[0, 3, 3, 0],
        y=[0, 0, 2, 2],
        tail=[0, 1, 2, 3],
        head=[1, 2, 3, 0],
        drive_s=[300, 200, 360, 240],
        one_way=[True, False, False, False],
        through_only=[False, False, False, True],
    )
    assert [ROAD_CLASSES[k] for k in city.road_class] == ["arterial", "local"]
    assert city.water.bounds == (1.5, 0.5, 2.5, 0.75)
    assert_holds(city.water_shares, west=1.5, south=0.5, cell_miles=0.5, percent=[[50, 25]])
    assert_holds(city.place_names, names=("Old Town", "Mill Pond"), x=[0.5, 2], y=[1, 0.625])
    assert [NAME_KINDS[k] for k in city.place_names.kind] == ["district", "water"]


def test_the_citys_department_and_dispatches_open_whole():
    city = load_city(TOWN)
    department, records = city.department, city.dispatches
    assert [(unit.name, unit.type, unit.station, unit.span) for unit in department.roster] == [
        ("E1", "engine", "Mill", (0, 1440)),
        ("M2", "medic", "Ridge", (360, 1410)),
    ]
    assert_holds(department.unit_types["engine"], turnout_s=70, transports=False, moves=True)
    assert_holds(department.unit_types["medic"], turnout_s=50, transports=True, moves=False)
    crash = department.call_types["Crash"]
    assert_holds(crash, priority=2, send=(("engine",), ("medic",)), share=0.25)
    assert_holds(department.evidence["roster"], basis="inferred", records=2)
    assert_holds(*department.recorded_as, type="Crash", priority="E", call_types=("Crash",))
    assert department.notes == ("It is invented.",)
    assert_holds(
        city.call_mix,
        names=("Fall", "Crash"),
        shares=[0.75, 0.25],
        by_cell=np.outer([1, 2], 1 + np.arange(12) / 8),
        by_hour=np.outer([2, 1], 1 + np.arange(24) / 16),
    )
    assert_holds(
        records,
        type_names=("Fall", "Crash"),
        call_type=[1, -1],
        priority_names=("E", "A"),
        call_priority=[0, 1],
        priority_order_is_guess=True,
        unit_names=("E1", "M2"),
        unit_types=("engine", "medic"),
    )
    np.testing.assert_equal(
        records.runs[["call", "unit", *RUN_TIMES]].tolist(),
        [(0, 0, 30, 90, 300, NAN, NAN, 900), (0, 1, 35, 80, 420, 1200, 1800, 3600)],
    )
    assert make_world(Scenario(city=TOWN)).briefing.department.unit_names == ("E1", "M2")


@pytest.mark.parametrize(
    ("station", "scene", "travel_s"), [("Mill", (3, 1), 300 + 100), ("Cañon", (1.5, 0), 750)]
)
def test_the_streets_keep_their_times_and_their_one_way(station, scene, travel_s):
    """From Cañon the short way is against the one-way street, so it takes 360 + 240 + 150 s."""
    world = world_of(load_city(TOWN), [station], start=datetime(2024, 1, 1, 12))
    assert play(world, calls=make_calls((0, *scene))).travel_s == pytest.approx([travel_s])


def test_a_department_is_saved_so_that_a_reader_of_format_1_refuses_it(tmp_path):
    save_city(load_city(TOWN), tmp_path)
    with zipfile.ZipFile(tmp_path / "city.erm") as archive:
        assert json.loads(archive.read("city.json"))["format"] > 1


def test_the_scenario_opens_whole_and_runs():
    scenario = load_scenario(FOLDER / "scenario.toml")
    assert [(unit.name, unit.type, unit.station, unit.span) for unit in scenario.fleet.roster] == [
        ("Engine 1", "engine", "Mill", (0, 1440)),
        ("Engine 4", "engine", "Cañon", (0, 1440)),
        ("Medic 2", "medic", "Ridge", (0, 1440)),
        ("Peak medic", "medic", None, (450, 1140)),
    ]
    assert_holds(scenario.standards, handling_s=70, turnout_s=65, fire_turnout_s=85, priorities=1)
    assert scenario.operations.divert
    assert_holds(
        scenario.unit_types["engine"],
        turnout_s=75,
        on_scene_min=11,
        extra_travel_s=15,
        transports=False,
        moves=True,
    )
    assert_holds(
        scenario.call_types["Crash"],
        priority=2,
        send=(("engine",), ("medic", "engine")),
        share=0.25,
        transport_share=0.5,
        on_scene_min=25,
        on_scene_cv=0.3,
        extra_transport_min=4,
        delay_s=50,
        delay_cv=0.2,
        extra_travel_cv=0.6,
        speed_factor=0.8,
    )
    assert_holds(*scenario.spikes, calls=2, call_type="Crash")
    assert_holds(*scenario.failures, unit="Engine 4", start_hour=8, hours=1.5)
    assert (compare(scenario, ["home"]).call_table()["response_s"] > 0).all()


def test_the_advisors_units_are_matched_to_the_roster_by_name():
    scenario, state = parse_state((FOLDER / "state.json").read_bytes(), "state.json", FOLDER)
    assert_holds(*state.calls, type="Crash")
    assert_holds(*state.moves, unit="Engine 4", from_station="Cañon", to_station="Quarry")
    situation = make_situation(make_world(scenario), state)
    assert situation.snapshot.free.tolist() == [True, False, True, False]
    assert [unit.station for unit in situation.state.units] == ["Ridge", "Mill", "Quarry", None]
