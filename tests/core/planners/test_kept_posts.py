"""The best posts are searched for once, and again whenever anything behind them changes."""

import numpy as np
import pytest

from erm_core.planners import kept_posts, static_best
from tests.support import make_town, world_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(kept_posts.FOLDER_VARIABLE, str(tmp_path / "posts"))
    return tmp_path / "posts"


def recall(found, rates=(1.0, 2.0)):
    return kept_posts.recall_posts([rates], 2, np.ones(3, int), lambda: np.array(found)).tolist()


def test_the_posts_are_kept_until_an_input_or_the_code_changes(monkeypatch):
    assert recall([0, 1]) == recall([1, 2]) == [0, 1]
    assert recall([1, 2], rates=(1.0, 2.5)) == [1, 2]
    monkeypatch.setattr(kept_posts, "code_digest", lambda: "newer")
    assert recall([0, 2]) == [0, 2]


@pytest.mark.parametrize("text", ["", "[0", "[0]", "[0, 3]", "[-1, 0]", "[1, 1]", "[0.5, 1]", "{}"])
def test_a_damaged_file_is_searched_for_again(folder, text):
    recall([0, 1])
    next(folder.iterdir()).write_text(text)
    assert recall([1, 2]) == recall([0, 2]) == [1, 2]


def test_a_folder_that_cannot_be_written_only_costs_the_search(folder):
    folder.write_text("a file in its place")
    assert [recall([0, 1]), recall([1, 2])] == [[0, 1], [1, 2]]


def test_the_folder_does_not_grow_without_end(folder, monkeypatch):
    monkeypatch.setattr(kept_posts, "MOST_FILES", 2)
    for rate in range(4):
        recall([0, 1], rate)
    assert len(list(folder.iterdir())) == 2


def test_an_equal_city_is_not_searched_again_but_other_operations_are(monkeypatch):
    searched = []

    def search(briefing, terrain, calls):
        searched.append(briefing.operations.on_scene_min)
        return np.arange(briefing.units)

    monkeypatch.setattr(static_best, "_search_posts", search)
    for minutes in (20, 20, 21):
        static_best.best_posts(world_of(make_town(), operations={"on_scene_min": minutes}).briefing)
    assert searched == [20, 21]
