"""The part of a large city that one unit of `decentralized` simulates.

A unit's choice among nearby stations hardly changes the response to distant calls. Its trees
therefore hold only the stations nearest to its own, as many as it takes to have
`NEIGHBORHOOD_UNITS` units, with the calls that are nearer to those stations than to any other.
"""

from typing import NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints, Records
from erm_core.city.travel import Terrain, travel_table
from erm_core.planners.decentralized_search import TreeSettings, score_stations
from erm_core.simulation.dynamics import State
from erm_core.simulation.planner_interface import Briefing

# The paper simulates its whole fleet of 26, and so does any fleet up to this size.
NEIGHBORHOOD_UNITS = 32


class SearchProblem(NamedTuple):
    """What `score_stations` takes, for the whole city or for a neighborhood."""

    terrain: Terrain
    settings: TreeSettings
    units: Records
    own_unit: int
    calls: Records
    discounts: Floats
    first_calls: Ints


class Neighborhoods:
    """Scores a unit's stations within its neighborhood.

    Attributes:
        nearby: By [station, rank], the stations from the nearest on, its own first.
        nearness: By [station, other station], that rank.
    """

    def __init__(self, briefing: Briefing) -> None:
        terrain, grid = briefing.terrain, briefing.city.grid
        x, y = terrain.station_x, terrain.station_y
        apart_s = travel_table(terrain, x, y, x, y)
        np.fill_diagonal(apart_s, -1)
        self.nearby = np.argsort(apart_s, axis=1, kind="stable")
        self.nearness = np.argsort(self.nearby, axis=1)
        self._cell_stations = briefing.station_to_cell_s.argmin(axis=0)
        drives_s = travel_table(terrain, grid.x, grid.y, terrain.hospital_x, terrain.hospital_y)
        self._cell_hospitals = drives_s.argsort(axis=1)[:, :1]  # No column without hospitals.

    def score_stations(self, whole: SearchProblem, iterations: int) -> Floats:
        """Return each station's cost in seconds to the problem's own unit, or infinity if untried.

        Neighborhoods differ in their calls, so in a large fleet costs count from that of staying.
        """
        held = whole.units["station"][whole.units["state"] != State.OUT.value]
        if len(held) <= NEIGHBORHOOD_UNITS:
            return score_stations(*whole, iterations)
        own = whole.units["station"][whole.own_unit]
        last_rank = np.sort(self.nearness[own, held])[NEIGHBORHOOD_UNITS - 1]
        stations = self.nearby[own, : last_rank + 1]
        local_costs = score_stations(*self._cut_out(whole, stations), iterations)
        costs = np.full(len(self.nearby), np.inf)
        costs[stations] = local_costs - local_costs[0]
        return costs

    def _cut_out(self, whole: SearchProblem, stations: Ints) -> SearchProblem:
        """Return the problem of these stations alone, numbered in the order given."""
        numbers = np.full(len(self.nearby), -1)
        numbers[stations] = np.arange(len(stations))
        members = np.flatnonzero(numbers[whole.units["station"]] >= 0)
        units = whole.units.take(members)
        units["station"] = numbers[units["station"]]
        kept = np.flatnonzero(numbers[self._cell_stations[whole.calls["cell"]]] >= 0)
        calls = whole.calls.take(kept)
        hospitals = np.unique(self._cell_hospitals[calls["cell"]])
        terrain, ranking = whole.terrain, numbers[whole.settings.ranking]
        return SearchProblem(
            terrain._replace(
                station_x=terrain.station_x[stations],
                station_y=terrain.station_y[stations],
                capacity=terrain.capacity[stations],
                hospital_x=terrain.hospital_x[hospitals],
                hospital_y=terrain.hospital_y[hospitals],
            ),
            whole.settings._replace(
                nearby=np.argsort(self.nearness[np.ix_(stations, stations)], axis=1),
                ranking=ranking[ranking >= 0],
            ),
            units,
            int(np.searchsorted(members, whole.own_unit)),
            calls,
            whole.discounts[kept],
            np.searchsorted(kept, whole.first_calls),
        )
