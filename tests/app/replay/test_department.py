"""What the replay is told of a department, and the what-ifs that name its units and calls."""

import json
from dataclasses import replace

import numpy as np
import pytest

from erm_app.replay.payload import make_payload
from erm_app.replay.what_if import describe_event, read_event
from erm_core.analysis.comparison import run_planners
from erm_core.analysis.notable_calls import MOST_LARGE_CALLS, find_large_calls
from erm_core.errors import InputError
from tests.departments import town_department
from tests.support import make_town, spike_at, world_of

WORLD = town_department()
NOON_S = 12 * 3600 + 7
SPOT = {key: spike_at(WORLD.city, 1, 1)[key] for key in ("lon", "lat")}
FIRE = {"kind": "call", "time_s": NOON_S, "call_type": "Fire"} | SPOT


def payload_of(world, **options):
    return make_payload(run_planners(world, ["home"]), **options)


def test_a_city_with_no_roster_shows_nothing_of_departments():
    payload = make_payload(run_planners(world_of(make_town(), hours=2), ["static"]))
    assert payload["department"] is None
    assert "assignments" not in payload["panes"][0]


def test_units_have_their_names_labels_homes_and_hours():
    payload = payload_of(WORLD)
    department = payload["department"]
    units, stations = department["units"], payload["ground"]["stations"]["name"]
    assert units["name"][4:] == ["Ladder B", "Medic A", "Medic E", "Medic day"]
    assert len(set(units["label"])) == 8
    assert "".join(stations[home] for home in units["home"]) == "ACDFBAEB"
    assert len({unit_type["shape"] for unit_type in department["unit_types"]}) == 3
    assert department["unit_types"][department["coverage_type"]]["name"] == "engine"
    off_duty = department["off_duty"]
    assert set(off_duty["unit"]) == {8}
    assert (off_duty["end_s"][0], off_duty["start_s"][1]) == (7 * 3600, 19 * 3600)


def test_every_call_has_an_arrival_for_each_need_and_its_first_is_its_response():
    payload = payload_of(WORLD)
    (pane,), calls = payload["panes"], payload["department"]["calls"]
    json.dumps(payload, allow_nan=False)
    arrivals = [[] for _ in calls["type"]]
    sent = pane["assignments"]
    for call, arrive_s in zip(sent["call"], sent["arrive_s"], strict=True):
        arrivals[call] += [] if arrive_s is None else [arrive_s]
    needs = [{"Sick": 1, "Cardiac": 2, "Fire": 3}[name] for name in calls["type"]]
    assert [len(times) for times in arrivals] == calls["units"] == needs
    assert [min(times) for times in arrivals] == pane["calls"]["arrive_s"]


def test_a_recorded_calls_type_is_withheld_unless_it_is_asked_for():
    staged = town_department(spikes=[read_event(WORLD, FIRE)])
    world = replace(staged, recorded=WORLD.draw_calls(1))
    passed_on = payload_of(world)
    assert [name for name in passed_on["department"]["calls"]["type"] if name] == ["Fire"]
    assert "Cardiac" not in json.dumps(passed_on)
    on_screen = payload_of(world, name_recorded_types=True)
    assert set(on_screen["department"]["calls"]["type"]) == {"Cardiac", "Sick", "Fire"}


def test_a_staged_call_comes_at_the_moment_and_place_asked_for_and_keeps_the_past():
    before, after = payload_of(WORLD), payload_of(town_department(spikes=[read_event(WORLD, FIRE)]))
    (row,) = np.flatnonzero(after["calls"]["spike"])
    found = [after["calls"][key][row] for key in ("time_s", "lon", "lat")]
    assert found == pytest.approx([NOON_S, SPOT["lon"], SPOT["lat"]], abs=1e-4)
    assert after["department"]["calls"]["type"][row] == "Fire"

    def sent_by_noon(payload):
        sent = payload["panes"][0]["assignments"]
        rows = zip(sent["dispatch_s"], sent["unit"], sent["call"], strict=True)
        return sorted(each for each in rows if each[0] < NOON_S)

    assert sent_by_noon(after) == sent_by_noon(before) != []


def test_a_unit_is_failed_by_its_name():
    failure = read_event(WORLD, {"kind": "failure", "time_s": NOON_S, "unit": 5, "hours": 2})
    assert describe_event(failure) == "the failure of Ladder B"
    (shown,) = payload_of(town_department(failures=[failure]))["failures"]
    assert (shown["unit"], shown["label"]) == (5, "Ladder B out")


@pytest.mark.parametrize("world", [WORLD, world_of(make_town())])
def test_an_unknown_type_of_call_is_refused(world):
    with pytest.raises(InputError, match="no type of call 'Fires'"):
        read_event(world, FIRE | {"call_type": "Fires"})


def test_of_too_many_large_calls_the_staged_ones_and_then_the_largest_are_marked():
    units = np.array([4, 6, 5, *[7] * MOST_LARGE_CALLS])
    assert find_large_calls(units[:3], np.zeros(3, bool)) == [1, 2]
    is_staged = np.arange(len(units)) == 2
    assert find_large_calls(units, is_staged) == list(range(2, MOST_LARGE_CALLS + 2))


def test_coverage_counts_what_is_added_to_a_types_drives():
    kinds = {"engine": {"turnout_s": 70, "extra_travel_s": 100}}
    world = town_department(unit_types=kinds, operations={"delay_s": 60}, hours=1)
    assert payload_of(world)["department"]["unit_types"][0]["delay_s"] == 230
