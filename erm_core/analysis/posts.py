"""Changing a few of a fleet's fixed posts, while every other unit keeps its own."""

import weakref
from collections.abc import Sequence

import numpy as np

from erm_core.arrays import Floats, Ints
from erm_core.memo import Memo
from erm_core.planners.coverage.staffing import (
    RankedStations,
    busy_share,
    gains_from_one_more,
    rank_stations,
)
from erm_core.scenario import Scenario
from erm_core.simulation.planner_interface import Briefing
from erm_core.simulation.records import Run
from erm_core.simulation.world import World, number_unit, resize_fleet

_ranked: Memo[RankedStations] = Memo(1)  # Units are added or removed one by one in one briefing.


def posts_in_run(run: Run, briefing: Briefing) -> Ints:
    """Return each unit's station in a run of a planner that never moves its units."""
    posts, stations = np.full(briefing.units, -1), briefing.city.stations
    posted = run.legs[run.legs["station"] >= 0]
    units, first = np.unique(posted["unit"], return_index=True)
    posts[units - 1] = posted["station"][first]
    # A unit that is busy or out of service from start to end names no station, but began at one.
    for unit in np.flatnonzero(posts < 0):
        leg = run.legs[run.legs["unit"] == unit + 1][0]
        miles = np.hypot(stations.x - leg["x0"], stations.y - leg["y0"])
        has_room = _staffing(briefing, posts[posts >= 0]) < briefing.city.capacity
        posts[unit] = np.where(has_room, miles, np.inf).argmin()
    return posts


def best_extra_post(briefing: Briefing, posts: Sequence[int]) -> int:
    """Return the station with room where one more unit most lowers the expected drive."""
    has_room = _staffing(briefing, posts) < briefing.city.capacity
    return int(np.where(has_room, _gains_from_one_more(briefing, posts), -np.inf).argmax())


def least_needed_unit(briefing: Briefing, posts: Sequence[int], among: Sequence[int]) -> int:
    """Return the row of `posts`, of those in `among`, whose loss adds least to the expected drive.

    Of equal rows it gives the last, since the highest-numbered units work the fewest shifts.
    """
    # At any station, what its last unit saves is what one more would, divided by the busy share.
    gains = _gains_from_one_more(briefing, posts)
    return min(reversed(among), key=lambda row: gains[posts[row]])


def scenario_with_posts(world: World, kept: dict[int, str], added: Sequence[str]) -> Scenario:
    """Return the world's scenario with named posts.

    `kept` gives a station's name for each unit that stays, by its row (0 for unit 1). `added` gives
    one for each new unit. New units are numbered so that they work every shift, and a failure
    follows its unit to its new number.
    """
    always = int(world.briefing.schedule.on_duty.min())
    rows: list[int | None] = [*sorted(kept)]
    names = [kept[row] for row in sorted(kept)]
    at = sum(row < always for row in kept)
    rows[at:at], names[at:at] = [None] * len(added), added
    scenario = resize_fleet(world, len(names), names)
    failed = [number_unit(f.unit, world.briefing.unit_names) - 1 for f in world.scenario.failures]
    failures = [
        dict(resized) | ({"unit": rows.index(row) + 1} if row in kept else {})
        for row, resized in zip(failed, scenario.failures, strict=True)
    ]
    return scenario.replace(failures=failures)


def _gains_from_one_more(briefing: Briefing, posts: Sequence[int]) -> Floats:
    """Return by how much one more unit at each station would lower the expected drive."""
    reach = _ranked.fetch(weakref.ref(briefing), lambda: rank_stations(briefing.station_to_cell_s))
    rates = briefing.city.mean_rates + 1e-12
    return gains_from_one_more(reach, rates, _staffing(briefing, posts), busy_share(briefing))


def _staffing(briefing: Briefing, posts: Sequence[int] | Ints) -> Ints:
    """Count the units at each station."""
    return np.bincount(np.array(posts, np.int64), minlength=len(briefing.city.stations))
