"""Corrects the forecast for lasting change in where calls arise, from the recent weeks' calls.

A city's rates were fitted to older calls. The true rate at each demand point is taken to be the
forecast times a factor with a gamma prior of mean 1. The prior's variance is how far the city has
changed, and is itself estimated from the calls: chance differs between odd and even days, while a
lasting change shows in both. A forecast that is still right is thus left as it is.
"""

import numpy as np

from erm_core.arrays import Floats, Ints, Records
from erm_core.clock import DAY_S, HOUR_S
from erm_core.demand.forecast import Forecast
from erm_core.planners.coverage.demand_points import DemandPoints

WINDOW_DAYS = 56  # Calls count as recent for this long.
MIN_DAYS = 4  # With fewer whole days, one event that runs over midnight could pass for a change.
# A day's calls at a point count up to this many standard deviations above the forecast, plus one
# call, so that a single event does not raise the forecast for weeks.
MAX_DEVIATIONS = 3
MIN_STANDARD_ERRORS = 2  # A smaller sign of change is taken for chance.


class Drift:
    """Estimates the factors once for each day of a run.

    Attributes:
        factors: By demand point, what to multiply the forecast by.
    """

    def __init__(self, forecast: Forecast, points: DemandPoints) -> None:
        self._forecast, self._points = forecast, points
        self._seen: list[Ints] = []  # By whole day so far: the calls at each point.
        self._expected: list[Floats] = []
        self.factors: Floats = np.ones(len(points.x))

    def update(self, now_s: float, calls: Records) -> bool:
        """Take in the days that have ended, and tell whether there were any."""
        days, known = int(now_s // DAY_S), len(self._seen)
        if days <= known or days < MIN_DAYS:
            return False
        forecast, points = self._forecast, self._points
        ends = np.searchsorted(calls["time_s"], np.arange(days + 1) * DAY_S)
        for day in range(known, days):
            cells = calls["cell"][ends[day] : ends[day + 1]]
            self._seen.append(np.bincount(points.of_cell[cells], minlength=len(points.x)))
            first = int((day * DAY_S + forecast.clock.offset_s) / HOUR_S)
            hours = forecast.slot_hours[first : first + 24]
            self._expected.append(points.pool(forecast.weekly[hours].sum(axis=0)))
        recent = slice(-WINDOW_DAYS, None)
        self.factors = estimate_factors(
            np.array(self._seen[recent]), np.array(self._expected[recent], float)
        )
        return True


def estimate_factors(seen: Ints, expected: Floats) -> Floats:
    """Return each point's posterior mean factor, given the calls by [day, point].

    Only the shares of the points are corrected, so a busy or quiet spell in the whole city changes
    nothing.
    """
    expected = expected * (seen.sum() / max(expected.sum(), 1e-12))
    counted = np.minimum(seen, np.ceil(expected + MAX_DEVIATIONS * np.sqrt(expected)) + 1)
    odd, even = ((counted[half::2].sum(axis=0), expected[half::2].sum(axis=0)) for half in (0, 1))
    odd_due, even_due = (due * (n.sum() / max(due.sum(), 1e-12)) for n, due in (odd, even))
    due = odd_due + even_due
    weights = 1 / (due + 1)
    agreement = weights @ ((odd[0] - odd_due) * (even[0] - even_due))
    if agreement <= MIN_STANDARD_ERRORS * np.sqrt(weights**2 @ (odd_due * even_due)):
        return np.ones(len(due))
    prior_calls = weights @ (odd_due * even_due) / agreement
    return (odd[0] + even[0] + prior_calls) / (due + prior_calls)
