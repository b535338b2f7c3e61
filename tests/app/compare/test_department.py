"""What Compare, its tables and the report say of a department, on days worked out by hand."""

import html
from dataclasses import replace

import numpy as np
import pytest

from erm_app.compare import charts
from erm_app.compare.compliance.sheet import ComplianceSheet, list_moved_types
from erm_app.compare.scorecard.priorities import describe_staged_call
from erm_app.compare.scorecard.sections import list_sections
from erm_app.compare.tradeoff import points, time_at_home
from erm_app.replay import words as replay_words
from erm_app.report.department import list_department_tables
from erm_app.report.document import make_report
from erm_app.ui.charts.base import split_panels
from erm_app.ui.tables import summary_table
from erm_app.ui.verdict import split_verdict
from erm_core.analysis.comparison import Comparison, run_planners
from erm_core.analysis.paired import Difference
from erm_core.analysis.response_groups import group_around_spike
from erm_core.department import CallType, CityDepartment, Evidence, UnitType
from tests.departments import department_of, town_department, unit
from tests.support import make_calls, make_city, make_town, play, spike_at, world_of

LINE = make_city([(0, 0), (10, 0)])
URGENT, MINOR, FIRE = range(3)
KEYS = {
    "call_types": {
        "Urgent": {"priority": 1, "send": [["medic"]]},
        "Minor": {"priority": 2, "send": [["medic"]]},
        "Fire": {"priority": 1, "send": [["engine"], ["medic"]]},
    },
    "unit_types": {"engine": {"transports": False}},
    "operations": {"speed_mph": 60, "delay_s": 0, "on_scene_min": 10},
    "replications": 2,
}


def west_against_east(*rows, spike=-1, **scenario):
    """The medic waits at mile 0 today, and at mile 10 under the other planner; a mile is a minute.

    The engine is at mile 0. Each row is a call's hour, mile and type.
    """
    west, east = (
        department_of(LINE, unit("Medic 9", post), unit("Engine 1", "A"), **KEYS | scenario)
        for post in "AB"
    )
    hours, miles, types = np.array(rows).T
    calls = make_calls(*zip(hours * 3600, miles, strict=True), city=LINE, type=types, spike=spike)
    runs = {"home": play(west, "home", calls), "move-up": play(east, "home", calls)}
    return Comparison(west, {name: (run, run) for name, run in runs.items()})


def section(comparison, title):
    return list_sections(comparison)[title](comparison)


def test_the_headline_leads_with_the_most_urgent_calls_and_names_the_loss_on_the_others():
    comparison = west_against_east((1, 6, URGENT), (3, 2, MINOR))
    assert [part for part in split_verdict(comparison) if part] == [
        "Move-up reaches priority 1 calls 120 s sooner on average than today's deployment "
        "(120 to 120 s). It slows priority 2 calls by 360 s (360 to 360 s).",
        # The medic drives 12 miles back, not 8, and is never home. The engine always is.
        "Cost to the crews: no moves and 2 more miles of driving per unit a day; "
        "49% of free time away from home (100% for medic units).",
    ]
    assert summary_table(comparison)["Priority 1 average"].tolist() == ["6:00", "4:00"]


def test_the_replays_sentence_is_about_the_most_urgent_calls_of_its_repeat():
    sentence = replay_words.headline(west_against_east((1, 6, URGENT), (3, 2, MINOR)), 2)
    assert ", Move-up reaches priority 1 calls 120 s sooner. " in sentence


def test_a_slower_full_response_is_named_though_the_first_unit_is_no_later():
    headline = split_verdict(west_against_east((1, 2, FIRE)))[0]
    assert "no clear difference" in headline
    assert headline.endswith("It slows the full response to calls by 360 s (360 to 360 s).")


def test_calls_pushed_past_the_target_are_named_though_the_average_gains():
    rows = [(1 + k, 8, URGENT) for k in range(9)] + [(12, 0.5, URGENT)]
    headline = split_verdict(west_against_east(*rows))[0]
    assert "270 s sooner" in headline
    assert headline.endswith("It slows some calls past 8:59 (10 more in 100).")


def test_results_are_given_by_priority_by_type_of_unit_and_by_name():
    comparison = west_against_east((1, 6, URGENT), (3, 2, MINOR), (5, 1, FIRE))
    by_priority = section(comparison, "By priority").table.groupby("Priority")["Average"]
    assert by_priority.agg(list).to_dict() == {
        "Priority 1": ["3:30", "2:30"],
        "Priority 2": ["2:00", "8:00"],
        "All calls": ["3:00", "4:20"],
        "Priority 1, full response": ["1:00", "9:00"],
    }
    by_type = section(comparison, "By type of unit")
    assert by_type.table["Average"].tolist() == ["3:00", "7:00", "1:00", "1:00"]
    assert "medic, 240 s later" in by_type.answer
    assert section(comparison, "Workload").table["Unit"].tolist() == ["Medic 9", "Engine 1"]


def test_a_staged_fire_lasts_until_its_last_unit_clears():
    fire = spike_at(LINE, 5, 0, start_hour=1, factor=1, calls=1, call_type="Fire")
    rows = [(0.2, 5, MINOR), (1, 5, FIRE), (1.1, 5, MINOR), (2.5, 7, MINOR), (6, 5, MINOR)]
    comparison = west_against_east(*rows, spike=[-1, 0, -1, -1, -1], spikes=[fire])
    found = group_around_spike(comparison, 0)
    assert found.mean_length_s == pytest.approx(300 + 600)
    assert [group.rows.tolist() for group in (found.own, found.during_near, found.after)] == [
        [1, 6],
        [2, 7],
        [3, 8],
    ]
    assert "In the 2 hours after: 240 s sooner" in section(comparison, "During and after").answer
    assert describe_staged_call(comparison).startswith("Other calls near “Fire”, while it lasts: ")
    assert describe_staged_call(west_against_east((1, 5, FIRE))) == ""


def test_only_a_fleet_of_ambulances_is_told_that_four_minutes_is_for_the_first_responder():
    ambulances = world_of(LINE, "A")
    run = play(ambulances, calls=make_calls((0, 3), city=LINE))
    told = section(Comparison(ambulances, {"static": (run,)}), "Targets").answer
    assert "first responder" in told
    assert "first responder" not in section(west_against_east((1, 5, FIRE)), "Targets").answer


def test_the_chart_has_a_bar_for_each_priority_and_its_panels_can_stand_alone():
    comparison = west_against_east((1, 6, URGENT), (3, 2, MINOR))
    panels = split_panels(charts.difference_chart(comparison))
    titles = [[title.text for title in panel.layout.annotations] for panel in panels]
    assert titles == [["Average response"], ["90th percentile"], ["Calls within 8:59"]]
    bars, labels = panels[0].data
    assert labels.text == ("120 s sooner", "360 s later")
    assert dict(zip(bars.y, bars.x, strict=True)) == pytest.approx(
        {"Priority 1": 120, "Priority 2": -360}
    )
    assert [len(p.layout.shapes) for p in split_panels(charts.distribution_chart(comparison))] == [
        1,
        1,
    ]


def test_each_type_that_may_move_has_its_own_compliance_table():
    world = town_department()
    sheets = {name: ComplianceSheet(world, view) for name, view in list_moved_types(world).items()}
    assert {name: len(sheet.steps()) for name, sheet in sheets.items()} == {"engine": 4, "medic": 3}
    assert "3 medic units" in sheets["medic"].page()
    assert "number of free engine units" in sheets["engine"].instructions()


@pytest.mark.slow
def test_each_point_of_both_curves_is_what_a_comparison_at_that_setting_gives():
    world = town_department(hours=5, replications=2, planners={})

    def run(entries):
        return [run_planners(each, [name]).runs[name] for each, name in entries]

    alone = run_planners(world, ["move-up"])
    expected = alone.differences("move-up", priority=1)[points.MEAN]
    entries = time_at_home.list_prices(world)
    tradeoff = time_at_home.make_home_tradeoff(entries, run(entries))
    own = next(point for point in tradeoff.points if point.price_s == tradeoff.price_s)
    assert own.gap == expected
    assert own.share_at_home == alone.department_figures["move-up"]["share_at_home"]
    assert tradeoff.points[0].share_at_home < tradeoff.points[-1].share_at_home
    assert -expected.estimate in time_at_home.home_chart(tradeoff).data[0].y

    entries = [(world, "home"), (world, "move-up")]
    assert points.make_tradeoff(entries, run(entries)).curve[0].gaps[points.MEAN] == expected


def test_the_sentence_on_time_at_home_gives_the_best_and_what_keeps_half_of_it():
    cost = {"moves_per_unit_day": 3, "idle_miles_per_unit_day": 20}
    curve = [
        time_at_home.HomePoint(0, share, Difference(-gain, None, None), cost)
        for share, gain in ((0.4, 20), (0.8, 12), (0.95, 4))
    ]
    today = {"idle_miles_per_unit_day": 8}
    tradeoff = time_at_home.HomeTradeoff(curve, 0, today, "priority 1 calls", 1)
    assert time_at_home.describe_home_tradeoff(tradeoff) == (
        "At best, Move-up reaches priority 1 calls 20 s sooner on average (too short a run to rule "
        "out chance) with crews at home 40% of their free time, for 3 moves and 12 more miles of "
        "driving per unit a day. At home 80% of that time, they still gain 12 s."
    )


def test_the_appendix_marks_what_is_assumed_until_the_scenario_states_its_own():
    saved = CityDepartment(
        roster=[unit("Engine 1", "A"), unit("Medic 2", "A", from_hour=7, to_hour=19.5)],
        unit_types={"engine": UnitType(turnout_s=80), "medic": UnitType(turnout_s=60)},
        call_types={"Fire": CallType(send=[["engine"], ["engine"], ["engine", "medic"]])},
        evidence={
            "unit_types.engine.turnout_s": Evidence(basis="assumed"),
            "unit_types.medic.turnout_s": Evidence(basis="assumed"),
            "call_types.Fire.send": Evidence(basis="inferred"),
        },
    )
    world = world_of(replace(LINE, department=saved), unit_types={"medic": {"turnout_s": 45}})
    roster, types, plans = (part.table for part in list_department_tables(world))
    assert roster.to_numpy().tolist() == [["A", "Engine 1; Medic 2 (7 AM to 7:30 PM)"]]
    assert types["Turnout"].tolist() == ["1:20 (assumed)", "0:45"]
    assert plans["Sends"].tolist() == ["2 × engine; engine or medic (inferred)"]
    assert list_department_tables(world_of(LINE)) == []


@pytest.mark.slow
def test_a_report_speaks_of_the_department_and_its_names_stay_text():
    name = "<img src=x>"
    world = department_of(
        make_town(),
        {"name": f"{name} 1", "type": name, "station": "A"},
        unit("Medic 2", "E"),
        call_types={name: {"send": [[name], ["medic"]]}},
        hours=6,
    )
    comparison = run_planners(world, ["static-best"])
    page = make_report(comparison).decode()
    assert name not in page
    for text in (*split_verdict(comparison), "Response plans", f"<td>{name}; medic</td>"):
        assert text in html.unescape(page)


def test_the_report_gives_no_transports_to_a_plan_whose_units_cannot_transport():
    plan = {"share": 0.5, "transport_share": 0.3, "extra_transport_min": 10}
    types = {"Crash": plan | {"send": [["engine"]]}, "Sick": plan | {"send": [["medic"]]}}
    plans = list_department_tables(town_department(call_types=types))[2].table
    assert plans["Transported"].tolist() == ["0%", "30%; adds 10 min"]
