"""A map of the files as they were read, before there is a city."""

import math
from typing import Any

import numpy as np
import pandas as pd
import shapely
import streamlit as st

from erm_app.ui import colors
from erm_app.ui.colors import rgba
from erm_app.ui.maps import layers
from erm_app.ui.maps.component import show_map
from erm_app.ui.maps.legend import HOSPITAL_KEY, STATION_KEY, show_legend
from erm_app.ui.maps.scales import Key
from erm_app.ui.maps.symbols import numbers_in
from erm_app.your_city.draft import Draft

MOST_DOTS = 2500
MOST_OUTLINES = 1500
CALL_COLOR = (232, 116, 59, 150)
LEAST_DEGREES = 0.02  # the map of a single place shows about this much around it


def show_preview(draft: Draft, height_px: int, title: str) -> None:
    """Draw the draft's areas, calls, hospitals and stations on a map, with a legend."""
    stack: list[layers.Layer] = []
    keys: list[Key] = []
    extent: list[Any] = []
    for kind, label, color, width_px in (
        ("rates", "Area with a rate", CALL_COLOR, 1),
        ("districts", "District", rgba(colors.NEUTRAL, 110), 1),
        ("boundary", "Boundary", rgba(colors.NEUTRAL), 2),
    ):
        if (areas := draft.table(kind)) is not None:
            shapes = _thin(areas, MOST_OUTLINES)["shape"].to_numpy()
            stack.append(layers.path_layer(kind, _outlines(shapes), color, width_px))
            extent.append(shapely.total_bounds(shapes).reshape(2, 2))
            keys.append(Key(label, color, "line"))
    if (calls := draft.table("calls")) is not None:
        points = _points(_thin(calls, MOST_DOTS))
        stack.append(layers.dot_layer("calls", points.tolist(), CALL_COLOR))
        extent.append(np.quantile(points, [0.005, 0.995], axis=0))
        some = f" ({len(points):,} of {len(calls):,})" if len(points) < len(calls) else ""
        keys.append(Key(f"Call{some}", CALL_COLOR, "dot"))
    for kind, key in (("hospitals", HOSPITAL_KEY), ("stations", STATION_KEY)):
        if (places := draft.table(kind)) is not None:
            places = _thin(places, MOST_DOTS)
            stack.append(layers.symbol_layer(kind, _place_rows(kind, places)))
            extent.append(_points(places))
            keys.append(key)
    if not extent:
        with st.container(height=height_px, vertical_alignment="center"):
            st.caption("The map appears here once a file is read.", text_alignment="center")
        return
    box = _box_around(np.vstack(extent))
    show_map(None, stack, key="preview", box=box, label=title, height_px=height_px, legend_lines=2)
    show_legend(title, keys)


def _thin(table: pd.DataFrame, most: int) -> pd.DataFrame:
    return table.iloc[:: math.ceil(len(table) / most) or 1]


def _points(table: pd.DataFrame) -> Any:
    return table[["lon", "lat"]].to_numpy(float).round(5)


def _outlines(shapes: Any) -> list[Any]:
    detail = np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0).max() / 1000
    rings = shapely.get_rings(shapely.get_parts(shapely.simplify(shapes, detail)))
    return [shapely.get_coordinates(ring).round(5).tolist() for ring in rings]


def _place_rows(kind: str, places: pd.DataFrame) -> list[layers.Row]:
    names, spots = tuple(map(str, places["name"])), _points(places).tolist()
    if kind == "hospitals":
        return [layers.hospital_symbol(at, name) for at, name in zip(spots, names, strict=True)]
    numbers = numbers_in(names) or [""] * len(names)
    return [
        layers.station_symbol(at, STATION_KEY.color, name, number)
        for at, name, number in zip(spots, names, numbers, strict=True)
    ]


def _box_around(points: Any) -> list[float]:
    """Return the west, south, east and north of some longitudes and latitudes, with a margin."""
    least, most = points.min(axis=0), points.max(axis=0)
    margin = np.maximum(0.02 * (most - least), (LEAST_DEGREES - (most - least)) / 2)
    return np.concatenate([least - margin, most + margin]).tolist()
