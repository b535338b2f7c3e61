from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from erm_app.ui.text import clock_time, computing_time, plain, time_left
from erm_app.ui.verdict import verdict
from erm_core.analysis.comparison import run_planners
from erm_core.analysis.paired import Difference
from erm_core.planners.registry import PLANNERS
from tests.support import make_city, make_town, world_of

BEST, FIXED, GREEDY = (PLANNERS[name].title for name in ("static-best", "static", "greedy"))


def comparison_with(gap, moves=8.2, miles=13.6):
    """`greedy` differs from the baseline by `gap`, and `static` is a minute later."""
    gaps = {"static-best": (0, 0, 0), "static": (60, 50, 70), "greedy": gap}
    figures = {
        name: {
            "calls": 100,
            "mean_response_s": 300 + gaps[name][0],
            "p90_response_s": 500,
            "moves_per_unit_day": moves if name == "greedy" else 0,
            "move_miles_per_unit_day": miles if name == "greedy" else 0,
            "idle_miles_per_unit_day": 20 + (miles if name == "greedy" else 0),
        }
        for name in gaps
    }
    return SimpleNamespace(
        world=SimpleNamespace(briefing=SimpleNamespace(department=None)),
        blocks=range(20),
        baseline="static-best",
        figures=figures,
        differences=lambda name: {"mean_response_s": Difference(*gaps[name])},
        is_oracle=lambda name: False,
    )


@pytest.mark.parametrize(
    ("seconds", "shown"),
    [(0, "0:00"), (539, "8:59"), (59.6, "1:00"), (3725, "62:05"), (-65, "−1:05"), (-0.2, "0:00")],
)
def test_times_read_as_minutes_and_seconds(seconds, shown):
    assert clock_time(seconds) == shown


@given(st.text(" \nab1*_`~[]()!<>#|&;\\$:.-+=w@/", min_size=1).filter(str.strip))
def test_a_markdown_parser_finds_only_the_users_own_text(text):
    opening, inline, _ = MarkdownIt().enable(["table", "strikethrough"]).parse(plain(text))
    assert opening.type == "paragraph_open"
    assert [child.type for child in inline.children] == ["text"]
    assert inline.children[0].content.replace("\u2060", "") == " ".join(text.split())


@pytest.mark.parametrize(
    "syntax", [":fire:", ":red[", ":material/home:", "https://", "www.", "a@b.example", "->", "--"]
)
def test_syntax_that_streamlit_finds_after_unescaping_is_split(syntax):
    assert syntax not in plain(f"x {syntax}y").replace("\\", "")


def test_a_gain_is_told_with_its_interval_and_its_cost():
    assert verdict(comparison_with((-32.2, -37.1, -27.3)), "greedy") == (
        f"{GREEDY} reaches calls 32 s sooner on average than {BEST} (27 to 37 s), "
        "for 8 moves and 14 more miles of driving per unit a day."
    )


def test_the_fastest_of_several_gets_a_wider_range():
    assert "(26 to 38 s, allowing for picking the best of 2)" in verdict(
        comparison_with((-32, -37, -27))
    )


def test_driving_that_is_no_move_is_still_told():
    assert verdict(comparison_with((-12, -17, -7), moves=0, miles=34.4)).endswith(
        "with no moves but 34 more miles of driving per unit a day, back from calls."
    )


def test_a_named_planner_that_loses_is_said_to_be_later():
    assert verdict(comparison_with((-32, -37, -27)), "static") == (
        f"{FIXED} reaches calls 60 s later on average than {BEST} (50 to 70 s), with no moves."
    )


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        ((-2, -9, 5), f"no clear difference from {BEST} (from 9 s sooner to 5 s later"),
        ((0, 0, 0), f"no clear difference from {BEST} (the same average time)"),
        ((0, None, None), "no clear difference"),
        ((-12, None, None), "too short a run to rule out chance"),
        ((-0.4, -0.78, -0.02), f"0.4 s sooner on average than {BEST} (under 0.1 to 0.8 s)"),
    ],
)
def test_the_verdict_claims_no_more_than_the_interval_shows(gap, words):
    assert words in verdict(comparison_with(gap), "greedy")


def test_one_move_is_singular():
    assert "for 1 move and 0.4 more miles" in verdict(comparison_with((-5, -6, -4), 1.01, 0.42))


def test_a_lone_planner_is_told_by_its_own_times():
    comparison = run_planners(world_of(make_town()), ["static"])
    mean = clock_time(comparison.response_s("static").mean())
    assert verdict(comparison).startswith(f"{FIXED} reaches calls in {mean} on average")


def test_with_no_calls_there_is_nothing_to_compare():
    comparison = run_planners(world_of(make_city(rates=1e-9), hours=1), ["static", "greedy"])
    assert "nothing to compare" in verdict(comparison)


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(4e-4, "under 1 ms"), (0.0124, "12 ms"), (0.9999, "1.0 s"), (108, "1.8 min")],
)
def test_computing_time_takes_the_unit_that_suits_it(seconds, text):
    assert computing_time(seconds) == text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "5 s"), (41, "45 s"), (58, "1 min"), (200, "3 min"), (7000, "2 hours")],
)
def test_time_left_is_rounded(seconds, text):
    assert time_left(seconds) == f"about {text} left"
