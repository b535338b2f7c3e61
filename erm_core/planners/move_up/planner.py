"""The `move-up` planner, which hands a forecast, an objective and move prices to the search.

The method is this project's own. `search.choose_stations` gives its objective.
"""

from types import MappingProxyType
from typing import Any

import numpy as np

from erm_core.arrays import Floats, Ints, Records
from erm_core.city.travel import hour_factor
from erm_core.planners.coverage.demand_points import pool_cells
from erm_core.planners.coverage.site_costs import SiteCosts, make_site_costs
from erm_core.planners.home import home_posts
from erm_core.planners.move_up import surge
from erm_core.planners.move_up.areas import Area, Areas
from erm_core.planners.move_up.drives import blank_drives, update_drives
from erm_core.planners.move_up.estimates import blank_estimates
from erm_core.planners.move_up.forecast import PointForecast
from erm_core.planners.move_up.homes import Homes
from erm_core.planners.move_up.move_price import (
    MAX_ADVANCE_S,
    MoveBudget,
    MovePrices,
    estimate_saving_scale_s,
)
from erm_core.planners.move_up.objective import MOMENTS_AHEAD_S, target_cost_s, weigh_cells
from erm_core.planners.move_up.search import choose_stations
from erm_core.planners.move_up.settings import MoveUpSettings
from erm_core.planners.move_up.working_plan import NO_AREA, Scoring, blank_plan, start_plan
from erm_core.planners.static_best import best_posts, search_cost_s
from erm_core.planners.street_drives import find_station_ways
from erm_core.repeated_calls import with_fixed_types
from erm_core.simulation.planner_interface import Briefing, Cost, Planner, Snapshot, Wake

_START = Wake.START.value


class MoveUp(Planner):
    """Starts at home or the best fixed posts, then makes the moves that are worth their price."""

    name = "move-up"
    title = "Move-up"
    description = (
        "Fills the gaps that calls leave, across the whole city, with the moves that gain most "
        "within your budget."
    )
    Settings = MoveUpSettings
    wakes = Wake.DISPATCH | Wake.CLEAR | Wake.FAILURE
    quiet_s = 300.0
    roster_defaults = MappingProxyType({"max_moves_per_unit_day": 4})

    @classmethod
    def uses_target(cls, settings: Any) -> bool:
        return bool(settings.objective == "target")

    @classmethod
    def cost(cls, briefing: Briefing, settings: Any) -> Cost:
        return Cost(cls.quiet_s, once_s=search_cost_s(briefing))

    def __init__(self, briefing: Briefing, settings: Any, rng: np.random.Generator) -> None:
        super().__init__(briefing, settings, rng)
        cell_weights = weigh_cells(briefing.city, settings.district_weights)
        if briefing.urgency is not None:
            cell_weights = cell_weights * briefing.urgency
        self._uses_target = self.uses_target(settings)
        points = self._points = pool_cells(briefing.city)
        self._routes = find_station_ways(briefing)
        self._neighbors = surge.find_neighbors(points)
        self._forecast = PointForecast(briefing, points, self._neighbors, cell_weights)
        self._site_costs_by_slowdown: dict[float, SiteCosts] = {}
        site_costs = self._costs_in_plan = self._site_costs(1.0)
        mean_rates = points.pool((briefing.city.mean_rates + 1e-12) * cell_weights)
        saving_scale_s = estimate_saving_scale_s(briefing, site_costs, mean_rates)
        self._budget = MoveBudget(briefing, settings, saving_scale_s)
        self._homes = Homes(briefing, settings)
        fleet, stations = briefing.units, len(briefing.city.stations)
        self._areas = Areas(briefing.terrain, points, site_costs.cost[:stations], self.quiet_s)
        drives = blank_drives(fleet, stations, len(MOMENTS_AHEAD_S))
        self._plan = blank_plan(drives, site_costs, self._areas.points_each)
        self._estimates = blank_estimates(fleet, stations, self._areas.points_each)
        self._slowdown = with_fixed_types(hour_factor)
        self._fill_surged_rates = with_fixed_types(surge.fill_surged_rates)
        self._update_drives = with_fixed_types(update_drives)
        self._start_plan = with_fixed_types(start_plan)
        self._choose_stations = with_fixed_types(choose_stations)

    def plan(self, snapshot: Snapshot) -> Ints:
        if int(snapshot.wake) & _START:
            self._budget.advance_s = MAX_ADVANCE_S
            return (
                best_posts(self.briefing)
                if self.briefing.homes is None
                else home_posts(self.briefing)
            )
        homes, slowdown = self._homes, self._slowdown(self.briefing.terrain, float(snapshot.time_s))
        self._forecast.refresh(snapshot.time_s, snapshot.calls)
        if (site_costs := self._site_costs(slowdown)) is not self._costs_in_plan:
            self._costs_in_plan, self._plan.filled_for[:] = site_costs, NO_AREA
        units = homes.expect_starts(snapshot)
        prices = self._budget.price_moves(snapshot, homes.stations, homes.away_price_s)
        self._plan.stations[:], moves_left = units["station"], prices.moves_left
        for area in self._areas.to_search(snapshot):
            moves_left = self._search(area, snapshot, units, slowdown, prices, moves_left)
        return homes.recall(self._plan.stations.copy(), snapshot)

    def _search(
        self,
        area: Area,
        snapshot: Snapshot,
        units: Records,
        slowdown: float,
        prices: MovePrices,
        moves_left: int,
    ) -> int:
        """Improve the working plan within one area, and return the moves that are left."""
        terrain, forecast, homes = self.briefing.terrain, self._forecast, self._homes
        plan, site_costs, lookahead = self._plan, self._costs_in_plan, forecast.lookahead
        now_s = float(snapshot.time_s)
        self._fill_surged_rates(
            self._neighbors,
            forecast.expected_nearby,
            self._points.of_cell,
            snapshot.calls,
            now_s,
            area.points,
            forecast.rates,
            plan.rates,
        )
        self._update_drives(
            terrain,
            self._routes,
            site_costs,
            lookahead,
            area,
            units,
            snapshot.clearing,
            plan.stations,
            homes.stations,
            now_s,
            slowdown,
            plan.drives,
        )
        homes.update_prices(snapshot, plan.stations, area, plan.drives, slowdown)
        self._start_plan(
            terrain.capacity,
            site_costs.worst,
            area.points,
            lookahead,
            units,
            homes.off_duty_s,
            now_s,
            plan,
        )
        scoring = Scoring(site_costs.cost, area, lookahead, prices)
        return self._choose_stations(scoring, units, moves_left, plan, self._estimates)

    def _site_costs(self, slowdown: float) -> SiteCosts:
        """Return the table of costs for an hour whose drives take `slowdown` times as long.

        A slow hour changes what is within the target, but not which drive is shorter. One table
        therefore serves every hour under the `mean` objective.
        """
        slowdown = round(slowdown, 1) if self._uses_target else 1.0
        if slowdown not in self._site_costs_by_slowdown:
            self._site_costs_by_slowdown[slowdown] = make_site_costs(
                self.briefing, self._points, lambda usual_s: self._call_cost_s(usual_s * slowdown)
            )
        return self._site_costs_by_slowdown[slowdown]

    def _call_cost_s(self, travel_s: Floats) -> Floats:
        if self._uses_target:
            return target_cost_s(self.briefing, travel_s)
        return travel_s
