"""The fit of a department, against a department that is known and against recorded times."""

from collections import Counter
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from erm_core import Scenario, load_city, save_city
from erm_core.analysis.assumptions import list_assumed
from erm_core.analysis.calibration import calibrate
from erm_core.analysis.fit import duty, typical
from erm_core.analysis.fit.call_groups import group_calls, rank_priorities
from erm_core.analysis.fit.city import fit_city_department
from erm_core.analysis.fit.plans import fit_plans
from erm_core.city.figures import GIVEN, with_figures
from erm_core.city.model import HISTORY
from erm_core.department import CityDepartment, Evidence, minutes_between
from erm_core.dispatches import UNIT_RUN, DispatchRecords
from erm_core.simulation.world import make_world
from tests.departments import department_of, unit
from tests.support import make_town, play

HOUR, DAY = 3600, 86400
TOWN = make_town()
ROSTER = [
    *(unit(f"Engine {station}", station) for station in "ACDF"),
    unit("Ladder B", "B"),
    unit("Medic A", "A"),
    unit("Medic F", "F"),
    unit("Medic C", "C"),
    unit("Medic day", "D", from_hour=7, to_hour=19),
]
TRUTH = {
    "unit_types": {
        "engine": {"turnout_s": 70, "transports": False, "extra_travel_s": 40},
        "ladder": {"turnout_s": 90, "transports": False},
        "medic": {"turnout_s": 50},
    },
    "call_types": {
        "Cardiac": {"send": [["engine"], ["medic"]], "share": 0.45, "delay_s": 60},
        "Fire": {"send": [["engine"], ["engine"], ["ladder"]], "share": 0.15, "delay_s": 60},
        "Sick": {
            "priority": 2,
            "send": [["medic"]],
            "share": 0.4,
            "delay_s": 150,
            "speed_factor": 0.7,
        },
    },
    "operations": {"speed_mph": 36, "delay_cv": 0.4, "transport_share": 0.5, "handover_min": 20},
}


@pytest.fixture(scope="module")
def exported():
    """The town with the export that a known department would have written in 60 days."""
    world = department_of(TOWN, *ROSTER, start=datetime(2024, 1, 1), hours=24 * 60, **TRUTH)
    run, department = play(world, "home"), world.briefing.department
    history = np.empty(len(run.calls), HISTORY)
    history["time"], history["response_s"] = world.clock.local(run.calls["time_s"]), run.response_s
    history["x"], history["y"] = run.calls["x"], run.calls["y"]
    jobs = np.sort(run.assignments, order="call")
    calls, transported = run.calls[jobs["call"]], jobs["clear_s"] > jobs["leave_s"]
    runs = np.empty(len(jobs), UNIT_RUN)
    runs["call"], runs["unit"] = jobs["call"], jobs["unit"] - 1
    for name, times_s in {
        "dispatched_s": jobs["dispatch_s"] + calls["delay_s"],
        "en_route_s": jobs["rolls_s"],
        "arrived_s": jobs["arrive_s"],
        "transporting_s": np.where(transported, jobs["leave_s"], np.nan),
        "at_hospital_s": np.where(transported, jobs["hospital_s"], np.nan),
        "available_s": jobs["clear_s"],
    }.items():
        runs[name] = times_s - calls["time_s"]
    runs["en_route_s"] = np.maximum(runs["en_route_s"], runs["dispatched_s"])
    dispatches = DispatchRecords(
        type_names=tuple(department.call_types),
        call_type=run.calls["type"].astype(np.int64),
        priority_names=("Echo", "Alpha"),
        call_priority=department.priorities[run.calls["type"]] - 1,
        unit_names=department.unit_names,
        unit_types=tuple(row["type"] for row in ROSTER),
        runs=runs,
    )
    return replace(TOWN, history=history, dispatches=dispatches)


@pytest.fixture(scope="module")
def result(exported):
    return calibrate(exported)


def given_roster(city):
    evidence = {"roster": Evidence(basis="given")}
    return replace(city, department=CityDepartment(roster=ROSTER, evidence=evidence))


@pytest.mark.slow
def test_the_fit_finds_the_roster_with_its_homes_and_hours(result):
    roster = {row.name: row for row in result.city.department.roster}
    assert {name: row.type for name, row in roster.items()} == {
        r["name"]: r["type"] for r in ROSTER
    }
    assert [roster[f"Engine {station}"].station for station in "ACDF"] == list("ACDF")
    assert {name for name, row in roster.items() if row.span != (0, 1440)} == {"Medic day"}
    assert roster["Medic day"].span == (7 * 60, 19 * 60)


@pytest.mark.slow
def test_the_fit_finds_the_plans_and_figures_that_made_the_records(result):
    department, operations = result.city.department, result.city.operations
    assert set(department.call_types) == set(TRUTH["call_types"])
    for name, truth in TRUTH["call_types"].items():
        fitted = department.call_types[name]
        assert sorted(map(list, fitted.send)) == truth["send"]
        assert fitted.priority == truth.get("priority", 1)
        assert fitted.share == pytest.approx(truth["share"], abs=0.03)
        assert fitted.delay_s == pytest.approx(truth["delay_s"], rel=0.25)
    for name, truth in TRUTH["unit_types"].items():
        assert department.unit_types[name].turnout_s == pytest.approx(truth["turnout_s"], abs=1)
        assert department.unit_types[name].transports == (name == "medic")
    assert department.call_types["Sick"].speed_factor == pytest.approx(0.7, abs=0.1)
    assert department.call_types["Sick"].transport_share == pytest.approx(0.5, abs=0.05)
    assert operations.speed_mph == pytest.approx(36, rel=0.15)
    assert operations.handover_min == pytest.approx(20, rel=0.1)


@pytest.mark.slow
def test_every_fitted_figure_says_how_many_records_it_rests_on(result):
    department = result.city.department
    for table in ("unit_types", "call_types"):
        for name, entry in getattr(department, table).items():
            for key in entry.model_fields_set - {"moves"}:
                assert department.evidence[f"{table}.{name}.{key}"].records >= 20, (name, key)
    assert list_assumed(make_world(Scenario(city="town"), result.city)) == []


@pytest.mark.slow
def test_later_calls_are_reproduced_under_the_priorities_as_the_export_spells_them(result):
    summary = result.summary()
    assert list(summary["by_priority"]) == ["Echo", "Alpha"]
    for row in (*summary["by_priority"].values(), *summary["committed_by_unit_type"].values()):
        for key in ("median_s", "p90_s"):
            assert row["simulated"][key] == pytest.approx(row["recorded"][key], rel=0.2)


@pytest.mark.slow
def test_held_out_runs_have_no_part_in_the_fit(exported, result):
    runs = exported.dispatches.runs.copy()
    runs["available_s"][runs["call"] > 0.8 * len(exported.history)] += HOUR
    changed = calibrate(replace(exported, dispatches=replace(exported.dispatches, runs=runs)))
    assert changed.city.department == result.city.department
    assert changed.by_unit_type["engine"]["recorded"]["mean_s"] > HOUR


@pytest.mark.slow
def test_a_fitted_department_is_saved_whole(result, tmp_path):
    save_city(result.city, tmp_path)
    opened = load_city(tmp_path)
    assert opened.department == result.city.department
    assert opened.dispatches.runs.tobytes() == result.city.dispatches.runs.tobytes()
    assert opened.call_mix.by_cell == pytest.approx(result.city.call_mix.by_cell, rel=1e-3)


@pytest.mark.slow
def test_with_first_arrivals_alone_the_plans_are_assumed_and_the_handling_is_fitted(exported):
    no_runs = replace(exported.dispatches, runs=np.empty(0, UNIT_RUN))
    result = calibrate(given_roster(replace(exported, dispatches=no_runs)))
    evidence = result.city.department.evidence
    assert evidence["call_types.Cardiac.send"].basis == "assumed"
    assert evidence["call_types.Cardiac.delay_s"].basis == "inferred"
    assert {"send", "turnout_s", "on_scene_min"} <= set(
        list_assumed(make_world(Scenario(city="town"), result.city))
    )
    echo = result.by_priority["Echo"]
    assert echo["simulated"]["median_s"] == pytest.approx(echo["recorded"]["median_s"], rel=0.1)


@pytest.mark.slow
def test_a_given_roster_and_given_figures_are_kept(exported):
    city = with_figures(given_roster(exported), {"speed_mph": 50, "on_scene_min": 7}, GIVEN)
    fitted = fit_city_department(city)
    assert fitted.department.roster == city.department.roster
    assert fitted.operations.speed_mph == 50
    world = make_world(Scenario(city="town"), fitted)
    assert set(world.briefing.call_means.scene_s) == {7 * 60}
    assert world.briefing.department.unit_types["medic"].on_scene_min is None


@pytest.mark.slow
def test_a_scenarios_operations_hold_for_all_the_citys_types(result):
    scenario = Scenario(
        city="town", operations={"delay_s": 5}, call_types={"Fire": {"delay_s": 99}}
    )
    briefing = make_world(scenario, result.city).briefing
    delays_s = dict(zip(briefing.department.call_types, briefing.call_means.delay_s, strict=True))
    assert delays_s == {"Cardiac": 5, "Fire": 99, "Sick": 5}
    assert (
        make_world(Scenario(city="town", fleet={"units": 3}), result.city).briefing.department
        is None
    )


def plans_of(*patterns, miles=None, other_runs=10_000):
    """`miles` is by type, from every call, and `other_runs` are each type's to other calls."""
    rows = [row for count, row in patterns for _ in range(count)]
    sent = pd.DataFrame(rows).fillna(0).astype(int)
    near = pd.DataFrame(miles, sent.index)
    plans = fit_plans(sent, Counter(medic=1), dict(sent.sum() + other_runs), near)
    return [(p.suffix, p.send, len(p.rows)) for p in plans]


def test_a_type_that_is_sent_although_another_is_nearer_gets_a_plan_of_its_own():
    calls = (55, {"engine": 1}), (45, {"ladder": 1})
    assert plans_of(*calls, miles={"engine": 0.5, "ladder": 0.5}) == [
        ("", (("engine",),), 55),
        (", ladder instead", (("ladder",),), 45),
    ]
    by_turns = {"engine": 0.5, "ladder": [0.2, 0.9] * 50}
    assert plans_of(*calls, miles=by_turns) == [("", (("engine", "ladder"),), 100)]


def test_a_rare_need_gets_a_plan_only_if_it_is_much_of_its_types_work():
    calls = (960, {"medic": 1}), (40, {"medic": 1, "ladder": 1})
    assert plans_of(*calls, other_runs=2000) == [("", (("medic",),), 1000)]
    assert plans_of(*calls, other_runs=200)[1] == (", with ladder", (("medic",), ("ladder",)), 40)


def test_a_type_that_goes_when_another_does_not_stands_in_for_it():
    plans = plans_of((85, {"engine": 1, "medic": 1}), (15, {"ladder": 1, "medic": 1}))
    assert plans == [("", (("medic",), ("engine", "ladder")), 100)]


def test_calls_of_one_type_with_two_sizes_of_response_get_two_plans():
    plans = plans_of((60, {"engine": 3, "ladder": 1}), (40, {"engine": 1}))
    assert [(suffix, len(send), calls) for suffix, send, calls in plans] == [
        ("", 4, 60),
        (", 1 unit", 1, 40),
    ]


def test_an_ambulance_never_stands_in_for_an_engine():
    plans = plans_of((70, {"engine": 1}), (30, {"medic": 1}))
    assert [(send, calls) for _, send, calls in plans] == [
        ((("engine",),), 70),
        ((("medic",),), 30),
    ]


def test_rare_priorities_join_their_neighbors_and_rare_types_are_grouped():
    calls = pd.DataFrame(
        [("Fall", "E")] * 2 + [("Fall", "D")] * 50 + [("Fall", "A")] * 45 + [("Snake", "O")] * 3,
        columns=["type", "priority"],
    )
    ranks, spelled = rank_priorities(calls, list("EDAO"))
    assert spelled == {1: "E or D", 2: "A or O"}
    groups = group_calls(calls["type"], ranks, spelled, np.ones(100), pd.Series(["Other"] * 100))
    assert [(group.name, len(group.rows)) for group in groups] == [
        ("Fall, priority E or D", 52),
        ("Fall, priority A or O", 45),
        ("Other", 3),
    ]


def shift_runs(rng, days=20):
    """Six ids a day from 8 to 20 and two from 20 to 8, each working every third day."""
    rows = []
    for day in range(-1, days):
        for crew, start in enumerate([8] * 6 + [20] * 2):
            at_s = day * DAY + start * HOUR + rng.exponential(1800)
            while at_s < day * DAY + (start + 11.5) * HOUR:
                rows.append((f"{crew}-{day % 3}", at_s, 3000))
                at_s += 3000 + rng.exponential(1800)
    runs = pd.DataFrame(rows, columns=["unit", "at_s", "committed_s"])
    return runs[runs["at_s"].between(0, days * DAY)].sort_values("at_s")


def test_ids_that_are_shifts_give_the_number_on_duty_and_not_the_number_of_ids():
    runs = shift_runs(np.random.default_rng(1))
    assert duty.are_shifts(runs, 20)
    on_duty = duty.count_on_duty(runs, 20)
    assert on_duty[10:19] == pytest.approx(6, abs=0.3)
    assert on_duty[:7] == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize("runs_a_day", [1, 4, 15])
def test_units_that_are_always_on_duty_are_not_taken_for_shifts_or_part_time(runs_a_day):
    rng, days = np.random.default_rng(2), 30
    by_hour = 1 + 0.5 * np.sin((np.arange(24) - 9) * np.pi / 12)
    by_hour, size = by_hour / by_hour.sum(), (4, days * runs_a_day)
    hours = rng.choice(24, size, p=by_hour) + rng.random(size)
    at_s = np.sort(rng.integers(days, size=size) * DAY + hours * HOUR)
    runs = pd.DataFrame({"unit": np.repeat(range(4), size[1]), "at_s": at_s.ravel()})
    assert not duty.are_shifts(runs.assign(committed_s=600.0), days)
    assert {duty.find_hours(own, by_hour) for own in at_s} == {(0, 24)}
    assert not any(duty.is_occasional(own, days) for own in at_s)


@pytest.mark.parametrize("seed", range(10))
def test_the_hours_of_a_pool_add_up_to_its_count_in_every_hour(seed):
    wanted = np.random.default_rng(seed).integers(0, 6, 24)
    minutes = [
        m for start, end in duty.spans_for(wanted) for m in minutes_between(start * 60, end * 60)
    ]
    assert list(np.bincount(minutes, minlength=1440)) == list(wanted.repeat(60))


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("Fire in Building", "structure fire"),
        ("structure_fire", "structure fire"),
        ("Automatic Fire Alarm Resd", "alarm"),
        ("Automatic Medical Alarm", "medical"),
        ("Medic Response", "urgent medical"),
        ("MVI - Motor Vehicle Incident", "crash"),
        ("Brush Fire", None),
    ],
)
def test_a_type_of_call_is_known_by_its_name(name, kind):
    assert getattr(typical.find_kind(name), "name", None) == kind


def test_a_typical_plan_asks_for_no_more_units_than_the_roster_has():
    plan = typical.fill_plan(typical.find_kind("House fire"), Counter(engine=2, medic=1))
    assert plan == (("engine",), ("engine",), ("medic",))
