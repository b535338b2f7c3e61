"""Try other station layouts on the same calls, and find where a new station would help most."""

from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from erm_core.analysis.posts import least_needed_unit, scenario_with_posts
from erm_core.arrays import Floats, Ints
from erm_core.building.stations import with_stations
from erm_core.city.model import City
from erm_core.city.regions import most_regions
from erm_core.city.travel import travel_table
from erm_core.errors import InputError
from erm_core.planners.coverage.staffing import busy_share
from erm_core.scenario import Scenario
from erm_core.simulation.planner_interface import SPREAD, Briefing
from erm_core.simulation.world import World, make_world, resize_fleet

MOST_SITES = 1_500  # a finer grid is searched in blocks of cells
# A call that finds every unit busy counts as a drive this many times the longest to its cell.
UNSERVED_FACTOR = 1.25


class Station(NamedTuple):
    """One station of a layout. `x` and `y` are in miles, and `capacity` is in units."""

    name: str
    x: float
    y: float
    capacity: int = 1


@dataclass(frozen=True)
class StationLayout:
    """A set of stations to try in a city. Each change returns a new layout."""

    stations: tuple[Station, ...]

    @classmethod
    def of(cls, city: City) -> "StationLayout":
        """Return the layout that `city` has."""
        places = city.stations
        columns = places.x.tolist(), places.y.tolist(), city.capacity.tolist()
        return cls(tuple(map(Station, places.names, *columns)))

    @property
    def names(self) -> list[str]:
        return [station.name for station in self.stations]

    def build(self, city: City) -> City:
        """Return a copy of `city` with these stations."""
        return with_stations(city, *zip(*self.stations, strict=True))

    def close(self, name: str) -> "StationLayout":
        """Return the layout without station `name`. Closing the last one raises `InputError`."""
        if self.names == [name]:
            raise InputError("The last station cannot be closed. Add another first.")
        return replace(self, stations=tuple(s for s in self.stations if s.name != name))

    def move(self, name: str, x: float, y: float) -> "StationLayout":
        """Return the layout with station `name` at `x` and `y`, in miles."""
        moved = (s._replace(x=x, y=y) if s.name == name else s for s in self.stations)
        return replace(self, stations=tuple(moved))

    def add(self, x: float, y: float, city: City) -> "StationLayout":
        """Return the layout with a new station, under a name that `city` has never had."""
        taken = {*self.names, *city.stations.names}
        name = next(n for n in map("New station {}".format, count(1)) if n not in taken)
        return replace(self, stations=(*self.stations, Station(name, x, y)))


class Reposting(NamedTuple):
    """A unit that changes its station. With no `target`, there is no room for it anywhere."""

    unit: int  # its number before the change
    source: str
    target: str | None


def world_with_layout(world: World, city: City, staffed: bool) -> World:
    """Return a world with the calls of `world` and the stations of `city`.

    The fleet shrinks only if it no longer fits. Named posts are held, as in `hold_posts`.

    Args:
        world: The world before the change.
        city: Its city with other stations, from `StationLayout.build`.
        staffed: Whether each new station brings a new unit.
    """
    if world.briefing.posts is not None:
        return hold_posts(world, city, world.briefing.posts, staffed)[0]
    added = len(_new_stations(world, city)) * staffed
    units = min(world.briefing.units + added, int(city.capacity.sum()))
    return world_in_city(city, resize_fleet(world, units))


def world_in_city(city: City, scenario: Scenario) -> World:
    """Return the scenario's world in `city`, with no more regions than its stations allow."""
    if scenario.regions:
        scenario = scenario.replace(regions=min(scenario.regions, most_regions(city.station_cells)))
    return make_world(scenario, city)


def hold_posts(
    world: World, city: City, posts: Ints, staffed: bool
) -> tuple[World, list[Reposting]]:
    """Return `world` in the changed `city` with named posts, and the units that had to change.

    `posts` are the units' stations in `world`. Each unit keeps its station, also if that has moved.
    One whose station closes goes to a new station that has no unit, or else to the nearest with
    room. If `staffed`, new stations bring a unit each; otherwise one that is still empty takes the
    unit that is least missed elsewhere.
    """
    old_stations, stations, new = world.city.stations, city.stations, _new_stations(world, city)
    kept = {
        row: old_stations.names[post]
        for row, post in enumerate(posts)
        if old_stations.names[post] in stations.names
    }
    added = new if staffed else []
    for row in sorted(set(range(len(posts))) - set(kept)):
        taken = [*kept.values(), *added]
        has_room = city.capacity > [taken.count(name) for name in stations.names]
        is_empty = has_room & [name in new and name not in taken for name in stations.names]
        miles = np.hypot(
            stations.x - old_stations.x[posts[row]], stations.y - old_stations.y[posts[row]]
        )
        if (open_to := is_empty if is_empty.any() else has_room).any():
            kept[row] = stations.names[np.where(open_to, miles, np.inf).argmin()]
    for name in [name for name in new if name not in {*kept.values(), *added}]:
        rows = sorted(kept)
        if spare := [at for at, row in enumerate(rows) if kept[row] not in new]:
            briefing = world_in_city(city, scenario_with_posts(world, kept, added)).briefing
            trial = [stations.names.index(each) for each in (*(kept[row] for row in rows), name)]
            kept[rows[least_needed_unit(briefing, trial, spare)]] = name
    changes = [
        Reposting(row + 1, old_stations.names[post], kept.get(row))
        for row, post in enumerate(posts)
        if kept.get(row) != old_stations.names[post]
    ]
    return world_in_city(city, scenario_with_posts(world, kept, added)), changes


def best_site(briefing: Briefing, posts: Ints, staffed: bool) -> int:
    """Return the cell where a new station most lowers the expected drive to a call.

    This uses the model of `planners.coverage` on the city's call rates, and no actual call.

    Args:
        briefing: The city, fleet and travel times.
        posts: The station of each unit.
        staffed: Whether the station brings a new unit. If not, it takes the unit that can best be
            spared.

    Raises:
        InputError: If every cell has a station already.
    """
    city, terrain, grid = briefing.city, briefing.terrain, briefing.city.grid
    cells, rates = _group_cells(city)
    sites = np.setdiff1d(cells, city.station_cells)
    if not len(sites):
        raise InputError("Every cell of the city has a station already.")
    drives_s = travel_table(terrain, grid.x[sites], grid.y[sites], grid.x[cells], grid.y[cells])
    site_s = np.hypot(drives_s, SPREAD * grid.cell_miles * terrain.seconds_per_mile).T.copy()
    post_s = briefing.station_to_cell_s[posts][:, cells]
    unserved_s = UNSERVED_FACTOR * np.maximum(site_s.max(axis=1), post_s.max(axis=0))
    spared = np.unique(posts, return_index=True)[1]
    fleets = [post_s] if staffed else (np.delete(post_s, unit, axis=0) for unit in spared)
    busy = busy_share(briefing)
    costs = [_expected_drive_by_site(site_s, fleet, unserved_s, rates, busy) for fleet in fleets]
    return int(sites[np.min(costs, axis=0).argmin()])


def _expected_drive_by_site(
    site_s: Floats, post_s: Floats, unserved_s: Floats, rates: Floats, busy: float
) -> Floats:
    """Return the rate-weighted expected drive with one more unit at each candidate site.

    `site_s` holds drives by [cell, site], and `post_s` by [unit, cell]. Each unit is on a call with
    probability `busy`, so a call finds its r nearest units all busy with probability busy**r. In
    each cell, the new unit's saving is then piecewise linear in its own drive, with a bend at each
    other unit's drive.
    """
    ranked = np.vstack([np.sort(post_s, axis=0), unserved_s]).T
    chance = busy ** np.arange(ranked.shape[1])
    steps = np.diff(ranked, axis=1, prepend=0) * chance
    before = steps.sum(axis=1)
    saved = (1 - busy) * np.column_stack([before, before[:, None] - steps.cumsum(axis=1)])
    bends = np.column_stack([np.zeros(len(ranked)), ranked])
    costs = np.full(site_s.shape[1], before @ rates)
    for cell in np.flatnonzero(rates):
        costs -= rates[cell] * np.interp(site_s[cell], bends[cell], saved[cell])
    return costs


def _group_cells(city: City) -> tuple[Ints, Floats]:
    """Return the busiest cell of each square block of cells, and the block's call rate.

    In most cities a block is one cell.
    """
    grid, rates = city.grid, city.mean_rates
    side = int(np.ceil(np.sqrt(len(grid) / MOST_SITES)))
    block = grid.row // side * grid.raster.shape[1] + grid.column // side
    order = np.argsort(-rates, kind="stable")
    _, first, number = np.unique(block[order], return_index=True, return_inverse=True)
    return order[first], np.bincount(number, rates[order]).astype(float)


def _new_stations(world: World, city: City) -> list[str]:
    return [name for name in city.stations.names if name not in world.city.stations.names]
