"""The simulator against queueing theory, cases worked by hand, and the rules of the model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from erm_core.patrol.comparison import compare_policies
from erm_core.patrol.graph import BeatGraph
from erm_core.patrol.loop import LOST_CALL_STEPS, OVERFLOWED, STILL_WAITING, run_episode
from erm_core.patrol.policies import POLICIES, load_networks
from erm_core.patrol.run import Duty, run_policy
from erm_core.patrol.setting import Category, PatrolSetting, list_settings, load_setting
from erm_core.patrol.world import (
    EPISODE_STEPS,
    PATROL_CALL,
    EpisodeDraws,
    PatrolWorld,
    Purpose,
    make_patrol_world,
)


def street(beat, queue=3, kinds=((0.1, 1), (0.1, 1)), group=0, weight=1):
    """Nodes in a row, each in the beat that is given."""
    zeros = np.zeros(len(beat), int)
    graph = BeatGraph(np.arange(len(beat)), zeros, np.array(beat), zeros + group, zeros + 1)
    categories = [
        Category(name=str(k), rate=rate, on_scene_steps=mean)
        for k, (rate, mean) in enumerate(kinds)
    ]
    setting = PatrolSetting(graph="two-groups", queue=queue, categories=categories)
    return PatrolWorld(setting.replace(group_weight=weight), graph)


def outcomes(world, start, calls, policy="heuristic"):
    """Calls are (step, node, category, on scene). Move draws of 0 keep patrolling units still."""
    draws = EpisodeDraws(
        np.array(start, np.int16), np.array(calls, PATROL_CALL), np.zeros((40, len(start)))
    )
    return run_episode(world, load_networks(world, policy), draws).outcomes.tolist()


def test_one_unit_at_one_place_waits_as_a_discrete_queue_does():
    rate, mean = 0.15, 3
    world = street([0], queue=8, kinds=[(rate, mean)])
    whole = np.arange(200)
    chances = np.diff(1 - np.exp(-np.r_[0, whole + 0.5] / mean))  # a rounded exponential
    service = np.maximum(whole, 1)  # a unit is sent once in a step at most
    load = rate * chances @ service
    wait = rate * chances @ (service * (service - 1)) / (2 * (1 - load))  # Geo/G/1
    figures = compare_policies(world, ["heuristic"], 300).overall("heuristic")
    assert figures.mean_response == pytest.approx(wait, rel=0.03)
    assert figures.calls == pytest.approx(rate * EPISODE_STEPS, rel=0.01)


def test_random_patrol_spends_time_in_proportion_to_its_choices_of_move():
    world = street([0, 0, 0, 0], kinds=[(0.001, 0)])
    shares = compare_policies(world, ["heuristic"], 20).time_shares("heuristic")
    assert shares == pytest.approx(np.array([2, 3, 3, 2]) / 10, abs=0.01)


def test_the_urgent_call_goes_first_and_the_nearest_unit_takes_it():
    world = street([0, 0, 0, 1, 1, 1])
    assert outcomes(world, [0, 5], [(0, 4, 0, 0), (0, 3, 1, 0)]) == [(0, 4, 0), (0, 2, 1)]


def test_closest_pair_sends_every_free_unit_at_the_least_total_drive():
    world = street([0, 0, 0, 1, 1, 1])
    calls = [(0, 4, 0, 0), (0, 3, 1, 0)]  # The rule of thumb drives 4 and 2 steps to these.
    assert outcomes(world, [0, 5], calls, "closest") == [(0, 1, 1), (0, 3, 0)]


@pytest.mark.parametrize("weight", [0.1, 1, 20])
def test_closest_pair_passes_over_an_older_and_more_urgent_call_at_any_group_weight(weight):
    world = street([0, 0, 0, 0, 0], group=[0, 0, 0, 1, 0], weight=weight)
    calls = [(0, 4, 0, 5), (1, 0, 1, 0), (2, 3, 0, 0)]
    assert outcomes(world, [4], calls, "closest") == [(0, 0, 0), (6, 8, 0), (5, 4, 0)]


def test_coverage_is_the_time_spent_in_each_group():
    world = street([0, 0, 0, 0], kinds=[(0.001, 0)], group=[0, 1, 1, 1])
    comparison = compare_policies(world, ["heuristic"], 20)
    assert list(comparison.coverage("heuristic").values()) == pytest.approx([0.2, 0.8], abs=0.01)
    assert comparison.coverage_ratio("heuristic") == pytest.approx(4, rel=0.05)
    assert compare_policies(street([0, 0]), ["heuristic"], 1).coverage_ratio("heuristic") is None


def test_a_full_queue_loses_its_oldest_call():
    calls = [(0, 2, 0, 10), (1, 0, 1, 0), (2, 1, 0, 0), (3, 2, 0, 0)]
    found = outcomes(street([0, 0, 0], queue=2), [0], calls)
    assert found == [(0, 2, 0), (3, -1, OVERFLOWED), (12, 11, 0), (13, 11, 0)]


def test_a_unit_on_its_way_back_is_free():
    world = street([0, 1, 1, 1, 1, 1])
    calls = [(0, 5, 0, 30), (1, 4, 0, 0), (6, 4, 0, 0)]
    assert outcomes(world, [0, 5], calls)[1:] == [(1, 4, 0), (6, 1, 0)]


@given(st.sampled_from(list(list_settings())), st.sampled_from(list(POLICIES)), st.integers(0, 999))
def test_every_policy_keeps_the_rules(setting, policy, seed):
    world = make_patrol_world(load_setting(setting))
    run = run_policy(world, load_networks(world, policy), Purpose.REPORT, seed, 1)
    calls, node, duty = run.calls, run.node[0], run.duty[0]
    assert world.graph.steps[node[:-1], node[1:]].max() == 1
    stayed_free = (duty[:-1] == Duty.PATROLLING) & (duty[1:] <= Duty.RETURNING)
    assert (duty[1:][stayed_free] == Duty.PATROLLING).all()  # patrol never leaves the beat

    done = calls[run.answered & (calls["step"] + calls["response"] < EPISODE_STEPS)]
    assert (node[done["step"] + done["response"], done["unit"]] == done["node"]).all()
    for unit in range(world.graph.beats):
        own = np.sort(done[done["unit"] == unit], order="left")
        assert (own["left"][1:] >= (own["step"] + own["response"] + own["on_scene"])[:-1]).all()

    left = np.where(calls["unit"] == STILL_WAITING, EPISODE_STEPS - 1, calls["left"])
    waiting = np.cumsum(
        np.bincount(calls["step"], None, EPISODE_STEPS) - np.bincount(left, None, EPISODE_STEPS)
    )
    assert waiting.max() <= world.setting.queue
    waited = left - calls["step"]
    owed = np.where(run.overflowed, 2 * waited + LOST_CALL_STEPS, waited)
    assert run.cost[0] == pytest.approx(np.where(run.answered, calls["response"], owed).sum())


def test_policies_meet_the_same_calls_whatever_the_threads(monkeypatch):
    world, names = make_patrol_world(load_setting("equity")), ["heuristic", "joint"]
    both = compare_policies(world, names, 3, seed=8).runs
    drawn = ["episode", "step", "node", "category", "on_scene"]
    assert np.array_equal(both["heuristic"].calls[drawn], both["joint"].calls[drawn])
    monkeypatch.setenv("ERM_THREADS", "1")
    alone = compare_policies(world, ["joint"], 3, seed=8).runs["joint"]
    assert np.array_equal(alone.calls, both["joint"].calls)


def test_no_seed_reports_on_the_episodes_of_training_or_selection():
    world = make_patrol_world(load_setting("low-volume"))
    draws = [
        world.draw(purpose, seed, episode, 50).move_draws.tobytes()
        for purpose in Purpose
        for seed in (0, 1, 2, 2**32, 2**32 + 1)
        for episode in range(3)
    ]
    assert len(set(draws)) == len(draws)
