"""The Patrol page's logic, without a browser."""

from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from erm_app.patrol import runs
from erm_app.patrol.breakdown import break_down, breakdown_table, urgency_warning
from erm_app.patrol.outline import find_borders
from erm_app.shell import frame
from erm_core.memo import Memo
from erm_core.patrol.comparison import compare_policies
from erm_core.patrol.graph import two_squares
from erm_core.patrol.loop import OVERFLOWED
from erm_core.patrol.policies import find_policy_weights, trained_group_weights
from erm_core.patrol.setting import load_setting
from erm_core.patrol.world import make_patrol_world
from erm_core.weights import pack_weights, weights_folder
from tests.browser.driver import ROOT


@pytest.fixture(autouse=True)
def _compile_here(monkeypatch):
    monkeypatch.setattr(runs, "await_kernels", lambda *_: None)


def open_patrol(view="Replay", **address):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300).switch_page(frame.PATROL)
    app.query_params.update({"episodes": "3"} | address)
    app.session_state["patrol view"] = view
    app.session_state["patrol training"] = True
    app.run()
    assert not app.exception
    return app


def words(elements):
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")


def high_volume():
    return make_patrol_world(load_setting("high-volume"))


@pytest.mark.parametrize(
    "view", ["Replay", "By category and group", "Where units spend their time"]
)
def test_each_view_opens_with_no_ambulance_scenario(view):
    app = open_patrol(view)
    assert not app.error
    assert "Learned together reaches calls" in words(app.markdown)
    assert "Simulated calls: 3 repeats" in words(app.caption)
    assert "world" not in app.session_state


def test_closest_pair_needs_no_training_and_the_quiet_places_time_is_given():
    app = open_patrol("Where units spend their time", setting="equity", policies="closest")
    world = make_patrol_world(load_setting("equity"))
    free = compare_policies(world, ["closest"], 3).time_shares("closest", free_only=True)
    assert f"99 quiet places get **{free[world.graph.group == 1].sum():.0%}**" in words(
        app.markdown
    )
    assert not app.info


def test_the_choice_joins_the_scenario_in_the_address():
    app = open_patrol(scenario="packed")
    app.selectbox[0].set_value("low-volume").run()
    app.multiselect[0].set_value(["heuristic"]).run()
    address = {key: "".join(value) for key, value in app.query_params.items()}
    assert address == {
        "scenario": "packed",
        "setting": "low-volume",
        "policies": "heuristic",
        "episodes": "3",
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("address", "fault"),
    [
        ({"setting": str(ROOT / "data/patrol/equity.toml")}, "no patrol setting or city"),
        ({"setting": f"city:{ROOT / 'data/cities/seattle'}"}, "no patrol setting or city"),
        ({"policies": "jiont"}, "no patrol policy"),
        ({"episodes": "5000"}, "episodes"),
        ({"seed": "x"}, "seed should be a whole number"),
        ({"weight": "2"}, "no group to weight"),
    ],
)
def test_a_bad_link_is_explained_and_gives_the_default(address, fault, monkeypatch):
    monkeypatch.setattr("erm_app.patrol.results.run_requests", lambda *_: None)
    app = open_patrol(**address)
    assert fault in words(app.error)
    assert app.selectbox[0].value == "high-volume"


def test_an_untrained_city_runs_the_rule_of_thumb_and_gives_the_command():
    app = open_patrol(setting="city:seattle", policies="joint")
    assert "Rule of thumb reaches calls" in words(app.markdown)
    assert app.code[0].value == "erm train seattle --policies patrol,dispatch,joint"


def test_a_setting_with_one_group_links_to_the_equity_setting_and_its_trained_weights():
    app = open_patrol("Speed and equity")
    app.session_state["patrol view"] = "Speed and equity"
    next(button for button in app.button if "See the trade" in button.label).click().run()
    assert not app.exception
    weights = trained_group_weights(make_patrol_world(load_setting("equity")), "joint")
    assert len(app.table[0].value) == 1 + len(weights)
    app.session_state["patrol view"] = "Speed and equity"
    app.selectbox[1].set_value(4.0).run()
    assert "counts quiet places 4× instead of 1×" in words(app.markdown)


def test_runs_are_kept_until_the_weights_change(monkeypatch):
    made, run = [], runs._run
    monkeypatch.setattr(runs, "_results", Memo(10))
    monkeypatch.setattr(runs, "_run", lambda *inputs: made.append(inputs[1]) or run(*inputs))
    open_patrol().run()
    assert made == ["heuristic", "joint"]

    weights = find_policy_weights(high_volume(), "joint")
    other = replace(weights, tensors={k: 0.9 * v for k, v in weights.tensors.items()})
    weights_folder().mkdir(parents=True)
    (weights_folder() / "mine.safetensors").write_bytes(pack_weights(other))
    open_patrol()
    assert made == ["heuristic", "joint", "joint"]


@pytest.mark.parametrize(("category", "warned"), [(0, False), (1, True)])
def test_slower_urgent_calls_are_pointed_out(category, warned):
    comparison = compare_policies(high_volume(), ["heuristic"], episodes=3)
    usual = comparison.runs["heuristic"]
    calls = usual.calls.copy()
    calls["response"][usual.answered & (calls["category"] == category)] += 2
    comparison = replace(
        comparison, runs={"heuristic": usual, "joint": replace(usual, calls=calls)}
    )

    assert ("reached 2.00 steps later" in (urgency_warning(comparison) or "")) == warned
    table = breakdown_table(break_down(comparison)).query("Planner == 'Learned together'")
    _, urgent, routine = table["Average difference"]
    slowed, same = (urgent, routine) if warned else (routine, urgent)
    assert slowed == "+2.00 (+2.00 to +2.00)"
    assert same.startswith("no clear difference")


def test_more_urgent_overflows_are_pointed_out_though_they_lower_the_mean():
    comparison = compare_policies(high_volume(), ["heuristic"], episodes=3)
    usual = comparison.runs["heuristic"]
    calls = usual.calls.copy()
    calls["unit"][(calls["category"] == 1) & (calls["response"] > 8)] = OVERFLOWED
    both = {"heuristic": usual, "dispatch": replace(usual, calls=calls)}
    warning = urgency_warning(replace(comparison, runs=both))
    assert warning.startswith("Learned dispatch lets more Urgent calls overflow")


def test_borders_go_around_and_between_the_beats():
    graph = two_squares()
    borders = np.array(find_borders(graph, graph.beat))
    assert len(borders) == 2 * (14 + 7) + 7
    assert (borders[..., 0] == 6.5).all(axis=1).sum() == 7
