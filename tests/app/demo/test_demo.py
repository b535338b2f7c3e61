"""The demo's story says only what its runs have shown."""

import json
import re

import pytest

from erm_app.demo import story as module
from erm_app.demo.days import DAYS, PLANNERS
from erm_app.demo.result import _describe_gains
from erm_app.demo.story import Story
from erm_app.shell.runs import run_quietly
from erm_app.ui.text import clock_time
from erm_app.ui.verdict import verdict
from erm_core.analysis.comparison import run_planners
from erm_core.analysis.paired import Difference
from tests.departments import town_with_department
from tests.support import make_city, make_town


@pytest.fixture(autouse=True)
def _few_repeats(monkeypatch):
    monkeypatch.setattr(module, "REPLICATIONS", 3)


def simulate_next(story):
    day, count = story.next_runs()
    story.add_runs(day, run_quietly(story.worlds[day], story.planners, count, lambda share: None))


@pytest.mark.slow
def test_no_figure_is_shown_before_all_its_repeats_are_run():
    story = Story.for_city("town", make_town())
    assert [s["view"] for s in story.to_payload()["steps"] if s["caption"]] == ["city", "city"]
    simulate_next(story)
    assert list(story.to_payload()["replays"]) == ["ordinary-day"]
    assert not any("sooner on" in (s["caption"] or "") for s in story.to_payload()["steps"])
    while story.next_runs():
        assert story.to_payload()["result"] is None
        simulate_next(story)

    payload = story.to_payload()
    for day, row in zip(DAYS, payload["result"]["rows"], strict=True):
        apart = run_planners(story.worlds[day], PLANNERS)
        was, now = (clock_time(apart.figures[name]["mean_response_s"]) for name in PLANNERS)
        assert row[2] == (now, f"from {was}")
        assert f"Over all 3 days: {verdict(apart)}" in [
            step["caption"] for step in payload["steps"]
        ]
        first = apart.runs["static-best"][0].calls["time_s"]
        assert payload["replays"][day]["calls"]["time_s"] == pytest.approx(first, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("rates", [1e-9, 0.05])
def test_a_city_of_one_station_has_a_whole_story_and_no_gain(rates):
    story = Story.for_city("hamlet", make_city([(0, 0)], size=(2, 1), rates=rates))
    while story.next_runs():
        simulate_next(story)
    payload = story.to_payload()
    assert all(step["caption"] for step in payload["steps"])
    assert "no clear difference" in payload["result"]["answer"]
    assert not re.search("three", json.dumps([step["chapter"] for step in payload["steps"]]), re.I)


def test_the_closing_sentence_counts_losses_and_leaves_ties_out():
    gain, loss, tie = Difference(-30, -40, -20), Difference(9, 4, 14), Difference(-50, -101, 1)
    assert _describe_gains([gain, loss, tie]) == (
        "Move-up reaches calls 30 s sooner on average on 1 of the 3 kinds of day, "
        "and 9 s later on average on 1 of the 3 kinds of day."
    )


@pytest.mark.slow
def test_a_departments_story_is_told_against_today_and_counts_from_its_runs(monkeypatch):
    monkeypatch.setattr(module, "REPLICATIONS", 2)
    story = Story.for_city("town", town_with_department())
    steps = len(story.to_payload()["steps"])
    while story.next_runs():
        simulate_next(story)
    payload = story.to_payload()
    captions = [step["caption"] for step in payload["steps"]]
    assert len(captions) == steps
    assert any("takes 3 units (engine × 1, ladder × 1, medic × 1)" in text for text in captions)
    assert "fixed posts" not in json.dumps([captions, payload["result"]]).lower()
    figures = story.pooled["second-alarm-fire"].department_figures
    was, now = (
        clock_time(figures[name]["by_priority"]["1"]["p90_response_s"])
        for name in ("home", "move-up")
    )
    assert payload["result"]["rows"][1][2] == (now, f"from {was}")
