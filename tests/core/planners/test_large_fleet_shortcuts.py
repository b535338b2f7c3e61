"""What planners skip or keep in a large city changes no plan: each is forced on in a small one."""

from dataclasses import replace

import numpy as np
import pytest

from erm_core.planners import compliance_matching, regional_rule, street_drives
from tests.street_town import make_street_town
from tests.support import make_city, play, world_of


def make_county():
    """Four regions, with 20 stations at random places, 13 units and rates that change each hour."""
    rng, (y, x) = np.random.default_rng(0), np.divmod(np.arange(100), 10)
    return make_city(
        rng.uniform(0, 9, (20, 2)).tolist(),
        size=(10, 10),
        rates=rng.uniform(0, 0.3, (168, 100)),
        regions=x // 5 + 2 * (y // 5),
        units=13,
    )


def assert_same_moves(run, other):
    assert len(run.moves) > 20
    assert run.moves.tolist() == other.moves.tolist()


@pytest.mark.parametrize("planner", ["greedy", "p-median"])
def test_matching_only_the_regions_that_changed_gives_the_moves_of_matching_all(
    planner, monkeypatch
):
    world = world_of(make_county(), hours=36)
    in_full = play(world, planner)
    monkeypatch.setattr(regional_rule, "FEW_REGIONS", 0)
    assert_same_moves(play(world, planner), in_full)


@pytest.mark.parametrize("max_drive_min", [3, 20])
def test_prices_do_not_change_a_compliance_tables_moves(max_drive_min, monkeypatch):
    settings = {"compliance-table": {"rematch": True, "max_drive_min": max_drive_min}}
    world = world_of(make_county(), hours=6, planners=settings)
    without = play(world, "compliance-table")
    monkeypatch.setattr(compliance_matching, "FEW_UNITS", 0)
    assert_same_moves(play(world, "compliance-table"), without)


def test_kept_ready_times_are_those_of_a_new_look_up(monkeypatch):
    city = replace(make_street_town(), speed_factors=np.tile([1.0, 0.7], 84))
    world = world_of(city, hours=12, planners={"compliance-table": {"rematch": True}})
    update, agreed = street_drives.KeptReadyTimes.update, []

    def compare(self, snapshot, rows):
        kept_s = update(self, snapshot, rows)
        agreed.append((kept_s == street_drives.find_ready_s(world.briefing, snapshot))[rows].all())
        return kept_s

    monkeypatch.setattr(street_drives.KeptReadyTimes, "update", compare)
    play(world, "compliance-table")
    assert len(agreed) > 20
    assert all(agreed)
