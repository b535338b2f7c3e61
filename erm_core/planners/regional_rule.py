"""The base of regional planners whose choice of stations depends only on the forecast."""

from typing import Any

import numpy as np

from erm_core.arrays import Floats, Ints
from erm_core.planners.matching import match_units
from erm_core.planners.regional import RegionalPlanner
from erm_core.planners.street_drives import find_ready_s
from erm_core.simulation.planner_interface import Briefing, Snapshot, Wake

FEW_REGIONS = 7  # The papers have at most this many, and plan them all after every dispatch.


class RegionalRule(RegionalPlanner):
    """A `RegionalPlanner` whose `choose_places` gives the same places for the same arguments.

    While the forecast and the units in service stay the same, so do the places. In a city of more
    than `FEW_REGIONS`, a dispatch then matches units to them anew only in the regions where a unit
    has changed its task since the last plan.
    """

    def __init__(self, briefing: Briefing, settings: Any, rng: np.random.Generator) -> None:
        super().__init__(briefing, settings, rng)
        self._rates: Floats = np.empty(0)
        self._tasks: Floats = np.empty(0)
        self._stations: Ints = np.empty(0, np.int64)

    def plan(self, snapshot: Snapshot) -> Ints:
        if len(self.regions) <= FEW_REGIONS:
            return super().plan(snapshot)
        rates = self.briefing.forecast.rates(snapshot.time_s, snapshot.calls)
        tasks = np.array([snapshot.units[column] for column in ("state", "x1", "y1")])
        if (
            snapshot.wake == Wake.DISPATCH
            and np.array_equal(rates, self._rates)
            and np.array_equal(snapshot.stations, self._stations)
        ):
            changed = np.flatnonzero((tasks != self._tasks).any(axis=0))
            stations = self._rematch_regions_of(changed, snapshot, rates)
        else:
            stations = super().plan(snapshot)
        self._rates, self._tasks, self._stations = rates, tasks, stations.copy()
        return stations

    def _rematch_regions_of(self, units: Ints, snapshot: Snapshot, rates: Floats) -> Ints:
        stations = snapshot.stations
        for number in set(self.briefing.station_regions[stations[units]].tolist()):
            region = self.regions[number]
            if len(members := self.members(snapshot, stations, region)):
                own = snapshot._replace(units=snapshot.units.take(members))
                places = self.choose_places(region, len(members), rates)
                ready_s = find_ready_s(self.briefing, own)
                stations[members] = match_units(ready_s, stations[members], places)
        return stations
