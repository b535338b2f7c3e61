"""The forecast as `move-up` uses it: by demand point, and averaged over a span of time."""

import numpy as np

from erm_core.arrays import Floats, Records
from erm_core.clock import HOUR_S
from erm_core.compiled import lean_kernel
from erm_core.planners.coverage.demand_points import DemandPoints
from erm_core.planners.move_up import surge
from erm_core.planners.move_up.drift import Drift
from erm_core.planners.move_up.objective import make_lookahead
from erm_core.repeated_calls import with_fixed_types
from erm_core.simulation.planner_interface import Briefing

FORECAST_SPAN_S = 1800.0  # The forecast is averaged over about the time that a plan is scored on.
FORECAST_REFRESH_S = 600.0  # That average changes slowly, so it is kept this long to save time.


class PointForecast:
    """Follows the forecast through one run. Call `refresh` before reading it.

    Attributes:
        rates: The coming calls an hour at each demand point, times their weight.
        expected_nearby: The calls that the surge test expected near each point.
        lookahead: The moments at which to score a plan.
    """

    def __init__(
        self, briefing: Briefing, points: DemandPoints, neighbors: Floats, cell_weights: Floats
    ) -> None:
        self._briefing, self._points = briefing, points
        self._neighbors, self._cell_weights = neighbors, cell_weights
        self._drift = Drift(briefing.forecast, points)
        self._refreshed_s = -np.inf
        self._steps: dict[float, Floats] = {}  # `_pool` of a step of constant rates, by its end
        count = len(points.x)
        self.rates, self.expected_nearby = np.zeros((2, count), np.float32)
        self._coming, self._past = np.zeros((2, 2 * count + 1))  # laid out as by `_pool`
        self._coming_rates, self._past_nearby = self._coming[:count], self._past[count:-1]
        self._mix = with_fixed_types(_mix)

    def refresh(self, now_s: float, calls: Records) -> None:
        """Update the attributes, unless that was done in the last `FORECAST_REFRESH_S`."""
        if 0 <= now_s - self._refreshed_s < FORECAST_REFRESH_S:
            return
        if self._drift.update(now_s, calls):
            self._steps = {}
        since_s = max(now_s - surge.WINDOW_S, 0)
        self._steps = {end_s: step for end_s, step in self._steps.items() if end_s > since_s}
        self._average(now_s, FORECAST_SPAN_S, calls, self._coming)
        self._average(since_s, min(max(now_s, 1), surge.WINDOW_S), calls, self._past)
        self.rates[:], self.expected_nearby[:] = self._coming_rates, self._past_nearby
        self.lookahead = make_lookahead(self._briefing, self._coming.item(-1))
        self._refreshed_s = now_s

    def _average(self, start_s: float, span_s: float, calls: Records, mean: Floats) -> None:
        """Fill in the `mean` of `_pool` over a span of time."""
        forecast = self._briefing.forecast
        if forecast.survival:  # Its rates change with every call, so no step can be kept.
            edges_s, rates = forecast.ahead(start_s, span_s, calls)
            mean[:] = self._pool(np.diff(edges_s) @ rates / span_s)
            return
        end_s, kept = start_s + span_s, 0.0
        while start_s < end_s:
            change_s = forecast.next_change(start_s)
            if change_s not in self._steps:
                self._steps[change_s] = self._pool(forecast.rates(start_s, calls))
            self._mix(self._steps[change_s], (min(change_s, end_s) - start_s) / span_s, kept, mean)
            start_s, kept = change_s, 1.0

    def _pool(self, by_cell: Floats) -> Floats:
        """One row of the weighted rates, the calls near each point in a window, and the total."""
        points, factors = self._points, self._drift.factors.astype(np.float32)
        nearby = self._neighbors @ (points.pool(by_cell * (surge.WINDOW_S / HOUR_S)) * factors)
        weighted = points.pool(by_cell * self._cell_weights) * factors
        return np.concatenate([weighted, nearby, [by_cell.sum()]], dtype=float)


@lean_kernel
def _mix(step: Floats, share: float, kept: float, mean: Floats) -> None:
    for k in range(len(mean)):
        mean[k] = kept * mean[k] + share * step[k]
