"""`move-up`'s correction of a forecast that the recent weeks contradict."""

import numpy as np
import pytest

from erm_core.clock import DAY_S
from erm_core.planners.move_up.drift import estimate_factors
from tests.support import make_calls, make_city, play, world_of

DAYS, POINTS = 28, 200


def expected_calls(rng):
    return np.tile(rng.gamma(1, 1.5, POINTS), (DAYS, 1))


def test_a_forecast_that_is_right_is_nearly_always_left_alone_even_in_a_busy_month():
    changed = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        expected = expected_calls(rng)
        changed += (estimate_factors(rng.poisson(1.3 * expected), expected) != 1).any()
    assert changed <= 6  # two standard errors are passed by chance 2.3 times in 100


@pytest.mark.parametrize("prior_calls", [10, 30])
def test_the_factors_are_nearly_as_good_as_those_of_the_true_prior(prior_calls):
    rng = np.random.default_rng(prior_calls)
    expected, truth = expected_calls(rng), rng.gamma(prior_calls, 1 / prior_calls, POINTS)
    truth /= np.average(truth, weights=expected[0])
    seen = rng.poisson(expected * truth)
    best = (seen.sum(axis=0) + prior_calls) / (expected.sum(axis=0) + prior_calls)
    ours, least, unchanged = (
        np.average((factors - truth) ** 2, weights=expected[0])
        for factors in (estimate_factors(seen, expected), best, 1)
    )
    assert ours < 1.15 * least < 0.6 * unchanged


def test_one_day_of_many_calls_is_no_lasting_change():
    rng = np.random.default_rng(0)
    expected = expected_calls(rng)
    seen = rng.poisson(expected * rng.gamma(10, 0.1, POINTS))
    point, before = expected[0].argmax(), estimate_factors(seen, expected)
    seen[3, point] += 500
    assert estimate_factors(seen, expected) == pytest.approx(before, rel=0.1)


def test_no_calls_at_all_change_nothing():
    assert (estimate_factors(np.zeros((4, 3), int), np.zeros((4, 3))) == 1).all()


@pytest.mark.parametrize(("x", "station"), [(0, 0), (10, 1)])
def test_the_unit_ends_up_where_the_calls_have_come_for_ten_days(x, station):
    rates = np.zeros(11)
    rates[[0, 10]] = 0.12, 0.04
    city = make_city(rates=rates, units=1)
    times_s = np.arange(3600, 10 * DAY_S, DAY_S / 4)  # too far apart for a surge
    calls = make_calls(*[(time_s, x) for time_s in times_s], city=city, scene_s=60)
    legs = play(world_of(city, hours=240), "move-up", calls).legs
    assert legs["station"][-1] == station
