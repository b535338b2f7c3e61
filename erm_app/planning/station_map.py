"""A city's stations after some were closed, moved or added, and who gains and loses by it."""

from collections.abc import Callable, Sequence

from erm_app.ui import colors
from erm_app.ui.colors import rgba
from erm_app.ui.maps import geometry, layers, scales
from erm_app.ui.maps.component import show_map
from erm_app.ui.maps.demand import change_layers, demand_layers
from erm_app.ui.maps.legend import place_keys, show_legend
from erm_app.ui.maps.scales import Key
from erm_app.ui.maps.symbols import station_numbers
from erm_core.analysis.breakdown import CellGaps
from erm_core.city.model import City
from erm_core.simulation.world import World

NEW, GONE = rgba("#8a3ab9"), rgba("#c62828")


def show_station_changes(
    before: City,
    after: City,
    gaps: CellGaps | None,
    *,
    picked: str | None,
    on_station: Callable[[str], None],
    on_place: Callable[[float, float], None],
) -> None:
    """Map the changes to the stations, and their effect.

    Args:
        before: The city as it is saved.
        after: The city with the changed stations.
        gaps: The change in response by cell. Without it, the cells show calls.
        picked: The name of the station to ring.
        on_station: Called with the name of a station that is clicked.
        on_place: Called with the x and y, in miles, of any other place that is clicked.
    """

    def click(layer: str, row: int) -> None:
        if layer == "stations":
            on_station(after.stations.names[row])
            return
        spots = {"hospitals": before.hospitals, "cells": before.grid}.get(layer, before.stations)
        row = left[row] if layer == "former" else row
        on_place(float(spots.x[row]), float(spots.y[row]))  # type: ignore[attr-defined]

    was, now = _station_positions(before), _station_positions(after)
    left = [row for row, name in enumerate(was) if now.get(name) != was[name]]
    former = [
        layers.station_symbol(at, GONE, f"{name}\nWas here", "×")
        for name, at in was.items()
        if now.get(name) != at
    ]
    trails = [[was[name], at] for name, at in now.items() if was.get(name, at) != at]
    known = dict(zip(was, station_numbers(before) or [], strict=False))
    fills = [rgba(colors.STATION) if was.get(name) == at else NEW for name, at in now.items()]
    marks = [known.get(name, "+") for name in now] if known else None
    cells, title, keys = _cells(before, gaps)
    above = [
        layers.path_layer("trails", trails, NEW, 2.5),
        layers.symbol_layer("former", former),
        *layers.place_layers(after, fills, numbers=marks),
        layers.ring_layer("picked", [now[picked]] if picked else []),
    ]
    show_map(before, [*cells, *above], key="planning", legend_lines=3, on_click=click)
    changed = [Key("New or moved", NEW, "house"), Key("Closed or left (×)", GONE, "house")]
    show_legend(title, keys, ("Places", [*place_keys(before), *changed]))


def show_unit_change(
    world: World,
    stations: Sequence[str],
    gaps: CellGaps | None,
    *,
    on_station: Callable[[str], None],
) -> None:
    """Map the effect of a change to one unit, with a ring around each of its `stations`.

    `on_station` is called with the name of a station that is clicked.
    """
    city = world.city

    def click(layer: str, row: int) -> None:
        if layer == "stations":
            on_station(city.stations.names[row])

    spots = _station_positions(city)
    cells, title, keys = _cells(city, gaps)
    above = [
        *layers.place_layers(city, department=world.briefing.department),
        layers.ring_layer("picked", [spots[name] for name in stations]),
    ]
    show_map(city, [*cells, *above], key="planning units", legend_lines=2, on_click=click)
    show_legend(title, [*keys, *place_keys(city)])


def _station_positions(city: City) -> dict[str, list[float]]:
    spots = geometry.lon_lat(city, city.stations.x, city.stations.y)
    return dict(zip(city.stations.names, spots, strict=True))


def _cells(city: City, gaps: CellGaps | None) -> tuple[list[layers.Layer], str, list[Key]]:
    if gaps is not None:
        scale = scales.change_scale("Response", gaps.clear_gaps_s, far_s=60)
        cells, keys = change_layers(city, scale, gaps.clear_gaps_s, gaps.counts)
        return cells, scale.title, keys
    cells, keys = demand_layers(city, city.mean_rates)
    return cells, scales.DEMAND_TITLE, keys
