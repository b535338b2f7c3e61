"""How the Advisor's map draws each unit, and the keys for them.

A unit's shape shows its status. In a department, one at a station has its type's symbol instead,
and the map has only the type whose response it shows, and the units that have a move.
"""

from collections.abc import Collection
from typing import NamedTuple

from erm_app.advisor import words
from erm_app.ui.colors import Rgba, rgba
from erm_app.ui.maps import geometry, layers
from erm_app.ui.maps.layers import Layer
from erm_app.ui.maps.scales import Key
from erm_app.ui.unit_symbols import short_labels, type_symbols
from erm_core.analysis.advice.moves import Advice
from erm_core.analysis.advice.situation import FleetSituation
from erm_core.analysis.advice.state import FleetState, UnitStatus
from erm_core.analysis.advice.unit_groups import UnitGroup
from erm_core.simulation.department import NO_HOME

UNIT_PX = 20
TYPE_SYMBOL_PX = 17
FREE, AWAY = rgba("#0068a8"), rgba("#b5359a")


class UnitSymbol(NamedTuple):
    """How the map draws a unit with one status. `scale` multiplies `UNIT_PX`."""

    shape: str
    color: Rgba
    scale: float
    on_click: UnitStatus  # the status that a click changes it to


UNIT_SYMBOLS: dict[UnitStatus, UnitSymbol] = {
    "at_station": UnitSymbol("disc", FREE, 1, "on_call"),
    "driving": UnitSymbol("diamond", FREE, 1.1, "on_call"),
    "just_cleared": UnitSymbol("diamond", FREE, 1.1, "on_call"),
    "on_call": UnitSymbol("square", rgba("#b3261e"), 1, "out_of_service"),
    "out_of_service": UnitSymbol("x", rgba("#566070"), 1.1, "at_station"),
}


def list_drawn(movers: Collection[int], shown: UnitGroup) -> list[int]:
    """Return the rows to draw: the numbered `movers`, and then the rest of one group."""
    return list(dict.fromkeys([*(unit - 1 for unit in movers), *shown.rows.tolist()]))


def unit_layer(advice: Advice, fleet: FleetState, drawn: list[int]) -> Layer:
    """Return the layer "units", with the `drawn` ones in order."""
    situation, department = advice.situation, advice.situation.briefing.department
    places = geometry.lon_lat(situation.world.city, situation.x, situation.y)
    shapes = type_symbols(department.unit_types) if department else {}
    numbers = [str(number) for number in range(1, len(places) + 1)]
    labels = short_labels(department.unit_names) if department else numbers
    rows = []
    for i in drawn:
        unit, look = fleet.units[i], UNIT_SYMBOLS[fleet.units[i].status]
        shape, color, size_px, text = look.shape, look.color, UNIT_PX * look.scale, labels[i]
        if _is_away(situation, fleet, i):
            color = AWAY
        beside = {}
        if department and unit.status == "at_station":
            shape, size_px, text = shapes[situation.group_of[i].name], TYPE_SYMBOL_PX, ""
            beside = {"label": labels[i]}
        tip = words.describe_unit(fleet, i + 1, look.on_click, _home_of(situation, i))
        rows.append(layers.symbol(shape, places[i], color, size_px, tip, text) | beside)
    return layers.symbol_layer("units", rows)


def unit_keys(situation: FleetSituation, fleet: FleetState, drawn: list[int]) -> list[Key]:
    """Return the legend's keys for the statuses and the types that the `drawn` units have."""
    statuses = {fleet.units[row].status.replace("just_cleared", "driving") for row in drawn}
    keys = {
        status: Key(words.STATUS_LABELS[status], symbol.color, shape=symbol.shape)
        for status, symbol in UNIT_SYMBOLS.items()
        if status in statuses
    }
    if situation.briefing.department is None:
        return list(keys.values())
    keys.pop("at_station", None)
    types = dict.fromkeys(type_key(situation, row) for row in drawn)
    is_any_away = any(_is_away(situation, fleet, row) for row in drawn)
    return [*types, *keys.values(), *[Key("Away from home", AWAY)] * is_any_away]


def _home_of(situation: FleetSituation, row: int) -> str | None:
    home = situation.homes[row]
    return None if home == NO_HOME else situation.world.city.stations.names[home]


def _is_away(situation: FleetSituation, fleet: FleetState, row: int) -> bool:
    unit = fleet.units[row]
    return unit.holds_station and _home_of(situation, row) not in (None, unit.station)


def type_key(situation: FleetSituation, row: int) -> Key:
    """Return the name and symbol of a unit's type, in a department."""
    name = situation.group_of[row].name
    return Key(name, FREE, type_symbols(group.name for group in situation.groups)[name])
