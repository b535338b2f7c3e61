"""The Advisor's map: expected response by cell, the units, and arrows for moves."""

from collections.abc import Callable, Collection

import numpy as np

from erm_app.advisor import words
from erm_app.advisor.orders import name_response
from erm_app.advisor.unit_marks import AWAY, list_drawn, unit_keys, unit_layer
from erm_app.ui import colors
from erm_app.ui.colors import rgba
from erm_app.ui.maps import geometry, layers, scales
from erm_app.ui.maps.component import show_map
from erm_app.ui.maps.layers import Layer, Row
from erm_app.ui.maps.legend import show_legend
from erm_app.ui.maps.scales import Key
from erm_app.ui.maps.symbols import station_numbers
from erm_app.ui.text import clock_time
from erm_core.analysis.advice.moves import Advice
from erm_core.analysis.advice.response import Coverage
from erm_core.analysis.advice.state import FleetState
from erm_core.analysis.advice.unit_groups import UnitGroup
from erm_core.city.model import City

FAINT_GAP_SHARE = 0.05  # gaps are faint in the quietest cells, which hold this share of calls
ROOM_MILES = 0.7  # the least that is shown around the moves
RECOMMENDED, ACCEPTED = AWAY, rgba("#00875f")
OTHER_TYPE = (*AWAY[:3], 85)  # faint, so that the moves behind the colors stand out
EMPTY_STATION = rgba(colors.STATION)
GAP_COLORS = ((254, 196, 79, 115), (240, 59, 32, 140))  # just beyond the target, and far beyond


def show_advice(
    advice: Advice,
    fleet: FleetState,
    accepted: Collection[int],
    kept: Collection[int],
    *,
    movers: Collection[int],
    group: UnitGroup,
    box: list[float] | None,
    on_unit: Callable[[int], None],
) -> None:
    """Draw the map and its legend.

    Args:
        advice: The planner's moves.
        fleet: The units, with the accepted moves under way.
        accepted: The numbers of the units whose moves are accepted.
        kept: The numbers of the units whose moves are not rejected.
        movers: The numbers of the units whose moves are drawn, unless they are rejected.
        group: The units whose expected response is drawn.
        box: The west, south, east and north to show, or None for the whole city.
        on_unit: Called with the number of a unit that is clicked.
    """
    city, coverage = advice.situation.world.city, advice.coverage(accepted, group)
    scale = _response_scale(coverage.target_s, group)
    drawn, arrows = list_drawn(movers, group), {*kept} & {*movers}
    waiting, own = arrows - {*accepted}, {*(group.rows + 1).tolist()}
    stack = [
        *_cell_layers(city, coverage, scale),
        layers.arrow_layer("other types", _move_paths(advice, waiting - own), OTHER_TYPE),
        layers.arrow_layer("recommended", _move_paths(advice, waiting & own), RECOMMENDED),
        layers.arrow_layer("accepted", _move_paths(advice, arrows - waiting), ACCEPTED),
        layers.symbol_layer("stations", _empty_station_rows(advice, fleet, drawn)),
        unit_layer(advice, fleet, drawn),
    ]

    def clicked(layer: str, row: int) -> None:
        if layer == "units":
            on_unit(drawn[row] + 1)

    show_map(
        city, stack, key="advisor", box=box, legend_lines=4 if group.name else 2, on_click=clicked
    )
    counted = f" ({len(arrows)} of {len(kept)} drawn)" * (len(arrows) < len(kept))
    keys = [
        *unit_keys(advice.situation, fleet, drawn),
        Key("Station" if group.name else "Empty station", EMPTY_STATION, shape="house"),
        *[Key(f"Move{counted}", RECOMMENDED, shape="arrow")] * bool(waiting & own),
        *[Key("Move of another type", OTHER_TYPE, shape="arrow")] * bool(waiting - own),
        *[Key("Accepted" + counted * (not waiting & own), ACCEPTED, shape="arrow")]
        * bool(arrows - waiting),
    ]
    show_legend(words.UNITS_LEGEND, keys, (scale.title, scale.keys()))


def box_of_moves(
    advice: Advice, movers: Collection[int], last: list[float] | None
) -> list[float] | None:
    """Return a box around these units' moves, or the `last` one if they all lie within it."""
    situation, city = advice.situation, advice.situation.world.city
    if not (moves := {unit - 1: advice.moves[unit] for unit in movers}):
        return last
    ends = [move.to_station for move in moves.values()]
    x = np.append(situation.x[list(moves)], city.stations.x[ends])
    y = np.append(situation.y[list(moves)], city.stations.y[ends])
    places = np.array(geometry.lon_lat(city, x, y))
    if last and ((last[:2] < places) & (places < last[2:])).all():
        return last
    room = max(ROOM_MILES, 0.1 * np.ptp(x), 0.1 * np.ptp(y))
    corners = (np.array([axis.min() - room, axis.max() + room]) for axis in (x, y))
    south_west, north_east = geometry.lon_lat(city, *corners)
    return [*south_west, *north_east]


def _response_scale(target_s: float, group: UnitGroup) -> scales.Scale:
    """Return a color scale with greens up to the target, and yellow and red beyond it."""
    delay_s, title = group.briefing.operations.delay_s, name_response(group)
    least_s = delay_s if delay_s < target_s else 0
    steps_s = {15 * round((least_s + share * (target_s - least_s)) / 15) for share in (0.3, 0.6)}
    within_s = sorted(step for step in steps_s if least_s < step < target_s)
    greens = [rgba(colors.SOON, alpha) for alpha in (125, 72, 30)][2 - len(within_s) :]
    edges, palette = [*within_s, target_s, target_s + 180], [*greens, *GAP_COLORS]
    scale = scales.class_scale(f"E{title[1:]}", edges, palette, clock_time)
    *within, near, far = scale.labels
    return scale._replace(labels=[*within, f"gaps: {near}", far])


def _cell_layers(city: City, coverage: Coverage, scale: scales.Scale) -> list[Layer]:
    rising = np.sort(coverage.shares)
    quiet = coverage.gaps & (
        coverage.shares < rising[np.searchsorted(rising.cumsum(), FAINT_GAP_SHARE)]
    )
    fills = [
        (*fill[:3], fill[3] // 4) if faint else fill
        for fill, faint in zip(scale.fills(np.nan_to_num(coverage.response_s)), quiet, strict=True)
    ]
    lines = [
        words.describe_cell(response_s, share, is_gap=is_gap)
        for response_s, is_gap, share in zip(
            coverage.response_s, coverage.gaps.tolist(), coverage.shares, strict=True
        )
    ]
    return [layers.class_layer(city, fills), layers.cell_tips_layer(city, lines)]


def _empty_station_rows(advice: Advice, fleet: FleetState, drawn: list[int]) -> list[Row]:
    """Return a house for each station at which no `drawn` unit stands to take its place."""
    situation, city = advice.situation, advice.situation.world.city
    spots = geometry.lon_lat(city, situation.x, situation.y)
    staffed = [spots[i] for i in drawn if fleet.units[i].status == "at_station"]
    places = geometry.lon_lat(city, city.stations.x, city.stations.y)
    numbers = station_numbers(city) or [""] * len(places)
    return [
        layers.station_symbol(at, EMPTY_STATION, name, number)
        for at, name, number in zip(places, city.stations.names, numbers, strict=True)
        if at not in staffed
    ]


def _move_paths(advice: Advice, units: Collection[int]) -> list[geometry.Path]:
    """Return a line from each of the numbered units to the station that it should move to."""
    situation, city = advice.situation, advice.situation.world.city
    starts = geometry.lon_lat(city, situation.x, situation.y)
    stations = geometry.lon_lat(city, city.stations.x, city.stations.y)
    return [[starts[unit - 1], stations[advice.moves[unit].to_station]] for unit in sorted(units)]
