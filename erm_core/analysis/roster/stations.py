"""What becomes of a roster when stations close, move or open."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from erm_core.analysis.roster.changes import (
    RosterChange,
    department_of,
    new_unit,
    scenario_with_roster,
)
from erm_core.analysis.roster.screening import Screen
from erm_core.analysis.siting import world_in_city
from erm_core.arrays import Ints
from erm_core.city.model import City
from erm_core.department import RosterUnit
from erm_core.planners.home import home_posts
from erm_core.simulation.planner_interface import Briefing
from erm_core.simulation.type_view import list_type_views
from erm_core.simulation.world import World


def usual_type(world: World) -> str:
    """Return the type of unit that the most stations house, which is what a new station gets."""
    roster = department_of(world).roster
    housed = Counter(kind for kind, station in dict.fromkeys((u.type, u.station) for u in roster))
    return housed.most_common(1)[0][0]


def usual_type_posts(world: World) -> tuple[Briefing, Ints]:
    """Return the briefing and the posts of the usual type's units, for `siting.best_site`."""
    kind = usual_type(world)
    briefing = next(view.briefing for view in list_type_views(world.briefing) if view.name == kind)
    return briefing, home_posts(briefing)


def rehouse_units(
    world: World, city: City, roster: Sequence[RosterUnit], staffed: bool
) -> tuple[World, list[RosterChange]]:
    """Return `world` with the stations of `city`, and the changes that its roster needs for that.

    A moved station takes its units along. The units of a closed station go together to the nearest
    new station that has none, or else to the nearest station. If `staffed`, each new station gets a
    new unit of the usual type; otherwise one that is still empty takes the unit of that type whose
    re-housing does best by the coverage model.

    Args:
        world: The world before the change.
        city: Its city with other stations.
        roster: Its roster, or `posted_roster` for units with no home to keep their posts.
        staffed: Whether each new station brings a new unit.
    """
    old, now, kind = world.city.stations, city.stations, usual_type(world)
    opened = [name for name in now.names if name not in old.names]
    empty, changes = [] if staffed else list(opened), list[RosterChange]()
    for row, name in enumerate(old.names):
        if name not in now.names and (units := [u for u in roster if u.station == name]):
            miles = dict(
                zip(now.names, np.hypot(now.x - old.x[row], now.y - old.y[row]), strict=True)
            )
            target = min(empty or now.names, key=miles.__getitem__)
            empty = [each for each in empty if each != target]
            changes += [RosterChange(u, u.model_copy(update={"station": target})) for u in units]
    for change in changes:
        roster = change.apply(roster)
    for name in opened if staffed else empty:
        options = [
            RosterChange(unit, unit.model_copy(update={"station": name}))
            for unit in roster
            if unit.type == kind and unit.station not in opened
        ]
        if staffed:
            changes.append(RosterChange(None, new_unit(roster, kind, name)))
        elif options:
            changes.append(max(options, key=Screen(_world_in(world, city, roster)).gain))
        else:
            continue
        roster = changes[-1].apply(roster)
    return _world_in(world, city, roster), changes


def _world_in(world: World, city: City, roster: Sequence[RosterUnit]) -> World:
    return world_in_city(city, scenario_with_roster(world, roster))
