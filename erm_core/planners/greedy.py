"""`greedy`: the baseline of Sivagnanam et al. (2024), appendix D.1."""

from functools import cached_property

import numpy as np

from erm_core.arrays import Floats, Ints
from erm_core.planners.regional import Region, busiest_places
from erm_core.planners.regional_rule import RegionalRule


class Greedy(RegionalRule):
    """In each region, staffs the stations that are the nearest one for the most forecast calls."""

    name = "greedy"
    title = "Busiest stations"
    description = "Staffs the stations of each region that have the most calls nearby this hour."

    def choose_places(self, region: Region, count: int, rates: Floats) -> Ints:
        stations = len(self.briefing.city.stations)
        nearby = np.bincount(
            self._nearest_station_by_cell[region.cells], rates[region.cells], stations
        )
        return busiest_places(region, count, nearby.astype(float))

    @cached_property
    def _nearest_station_by_cell(self) -> Ints:
        return self.briefing.station_to_cell_s.argmin(axis=0)
