"""The forecast as `move-up` uses it: by demand point, and averaged over a span of time."""

import numpy as np

from erm_core.arrays import Floats, Records
from erm_core.clock import HOUR_S
from erm_core.planners.coverage.demand_points import DemandPoints
from erm_core.planners.move_up import surge
from erm_core.planners.move_up.drift import Drift
from erm_core.planners.move_up.objective import make_lookahead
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

    def refresh(self, now_s: float, calls: Records) -> None:
        """Update the attributes, unless that was done in the last `FORECAST_REFRESH_S`."""
        if 0 <= now_s - self._refreshed_s < FORECAST_REFRESH_S:
            return
        if self._drift.update(now_s, calls):
            self._steps = {}
        since_s, count = max(now_s - surge.WINDOW_S, 0), len(self._points.x)
        self._steps = {end_s: step for end_s, step in self._steps.items() if end_s > since_s}
        coming = self._average(now_s, FORECAST_SPAN_S, calls)
        past = self._average(since_s, min(max(now_s, 1), surge.WINDOW_S), calls)
        self.rates = coming[:count].astype(np.float32)
        self.expected_nearby = past[count:-1].astype(np.float32)
        self.lookahead = make_lookahead(self._briefing, float(coming[-1]))
        self._refreshed_s = now_s

    def _average(self, start_s: float, span_s: float, calls: Records) -> Floats:
        """The mean of `_pool` over a span of time."""
        forecast = self._briefing.forecast
        if forecast.survival:  # Its rates change with every call, so no step can be kept.
            edges_s, rates = forecast.ahead(start_s, span_s, calls)
            return self._pool(np.diff(edges_s) @ rates / span_s)
        steps, shares, end_s = [], [], start_s + span_s
        while start_s < end_s:
            change_s = forecast.next_change(start_s)
            if change_s not in self._steps:
                self._steps[change_s] = self._pool(forecast.rates(start_s, calls))
            steps.append(self._steps[change_s])
            shares.append((min(change_s, end_s) - start_s) / span_s)
            start_s = change_s
        return steps[0] if len(steps) == 1 else np.dot(shares, steps)

    def _pool(self, by_cell: Floats) -> Floats:
        """One row of the weighted rates, the calls near each point in a window, and the total."""
        points, factors = self._points, self._drift.factors.astype(np.float32)
        nearby = self._neighbors @ (points.pool(by_cell * (surge.WINDOW_S / HOUR_S)) * factors)
        weighted = points.pool(by_cell * self._cell_weights) * factors
        return np.concatenate([weighted, nearby, [by_cell.sum()]])
