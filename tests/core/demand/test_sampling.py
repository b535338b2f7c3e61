from datetime import datetime

import numpy as np
import pytest
from scipy import stats

from erm_core.clock import hour_of_week
from tests.support import make_city, make_town, world_of

TOWN = make_town()


def fits(counts, expected):
    return 0.001 < stats.chi2.sf(((counts - expected) ** 2 / expected).sum(), counts.size) < 0.999


@pytest.mark.parametrize("demand", ["poisson", "stationary"])
def test_calls_come_at_the_models_rate_for_each_cell_and_local_hour(demand):
    world = world_of(TOWN, start=datetime(2025, 1, 1, 9, 40), hours=364 * 24, demand=demand)
    calls = world.draw_calls(1)
    counts = np.zeros((24, 48))
    np.add.at(counts, (hour_of_week(world.clock.local(calls["time_s"])) % 24, calls["cell"]), 1)
    rates = TOWN.rates[:24] if demand == "poisson" else TOWN.mean_rates
    assert fits(counts, 364 * rates)
    assert np.array_equal(TOWN.grid.cell_at(calls["x"], calls["y"]), calls["cell"])


def test_gaps_between_calls_are_exponential_and_parts_of_hours_get_their_share():
    world = world_of(make_city(rates=200), start=datetime(2025, 1, 1, 9, 40), hours=2.5)
    time_s = world.draw_calls(1)["time_s"]
    assert 0 <= time_s[0] <= time_s[-1] < 9000
    assert len(time_s) == pytest.approx(5500, abs=4 * 5500**0.5)
    assert stats.kstest(np.diff(time_s), stats.expon(scale=3600 / 2200).cdf).pvalue > 0.001


@pytest.mark.parametrize("cv", [0, 0.4, 1])
def test_durations_have_the_stated_mean_and_spread(cv):
    calls = world_of(TOWN, hours=9000, operations={"duration_cv": cv}).draw_calls(1)
    for column, mean_s, spread in (
        ("scene_s", 1200, cv),
        ("handover_s", 900, cv),
        ("delay_s", 60, 0.3),
    ):
        assert calls[column].mean() == pytest.approx(mean_s, rel=0.03)
        assert calls[column].std() == pytest.approx(mean_s * spread, rel=0.04)
    assert calls["transported"].mean() == pytest.approx(0.6, abs=0.015)


def test_a_duration_of_minus_zero_is_zero():
    calls = world_of(TOWN, operations={"delay_s": -0.0}).draw_calls(1)
    assert set(calls["delay_s"]) == {0}


def test_changing_the_fleet_or_one_duration_leaves_the_rest_of_the_calls_as_they_were():
    plain = world_of(TOWN).draw_calls(1)
    changed = world_of(TOWN, fleet={"units": 2}, operations={"delay_cv": 0}).draw_calls(1)
    rest = [name for name in plain.dtype.names if name != "delay_s"]
    assert plain[rest].tolist() == changed[rest].tolist()
