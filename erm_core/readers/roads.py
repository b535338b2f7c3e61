"""Read a road layer: lines, how fast each is driven, and which way."""

import re

import numpy as np
import pandas as pd
import shapely

from erm_core.errors import InputError
from erm_core.readers.areas import read_shapes
from erm_core.readers.graphml import is_graphml, read_graphml
from erm_core.readers.names import first_named, letters
from erm_core.readers.options import AUTOMATIC, ReadOptions
from erm_core.readers.reading import Reading
from erm_core.readers.source import Source, label

KM_PER_MILE = 1.609344
UNKNOWN_MPH = 30.0
SPEED_RANGE_MPH = (1, 100)  # beyond it, a number is a code for "unknown"

# Speeds by class. 0 is not for vehicles.
TIGER_MPH = {
    "s1100": 55, "s1200": 40, "s1400": 25, "s1500": 10, "s1630": 30, "s1640": 25, "s1730": 10,
    "s1740": 15, "s1750": 15, "s1780": 10, "s1710": 0, "s1720": 0, "s1810": 0, "s1820": 0,
    "s1830": 0,
}  # fmt: skip
OSM_MPH = {
    "motorway": 55, "trunk": 45, "primary": 40, "secondary": 35, "tertiary": 30,
    "motorway_link": 30, "trunk_link": 30, "primary_link": 25, "secondary_link": 25,
    "tertiary_link": 25, "unclassified": 25, "residential": 25, "living_street": 10, "service": 15,
    "track": 10, "footway": 0, "path": 0, "cycleway": 0, "steps": 0, "pedestrian": 0,
    "bridleway": 0, "construction": 0, "proposed": 0,
}  # fmt: skip
FORWARD = {"yes", "y", "true", "t", "1", "ft", "forward", "oneway", "with"}
BACKWARD = {"-1", "tf", "reverse", "backward", "against"}
BOTH = {"", "no", "n", "false", "f", "0", "b", "both", "tw", "twoway", "none", "nan"}

_METRIC = r"kph|kmh|km/h|kmph"


def read_roads(source: Source, options: ReadOptions = AUTOMATIC) -> Reading:
    """`line` (in degrees), `speed_mph`, `one_way` (in the order of the line's points), and
    `ends_only` for a line that does not join those that it crosses."""
    file, graph = label(source), is_graphml(source)
    table = read_graphml(source, options.crs) if graph else read_shapes(source, options)
    parts, row = shapely.get_parts(np.asarray(table["geometry"], object), return_index=True)
    kept = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    kept &= ~shapely.is_empty(parts)
    if not kept.any():
        raise InputError(f"{file}: holds no lines. Choose a layer of street centerlines.")
    lines, (rows, row), notes = parts[kept], np.unique(row[kept], return_inverse=True), []
    if others := len(table) - len(rows):
        notes.append(f"Shapes left out for not being lines: {others:,}.")
    table = pd.DataFrame(table.drop(columns="geometry")).iloc[rows].reset_index(drop=True)
    lon, lat = np.median(shapely.get_coordinates(lines), axis=0)
    speed = _speeds(table, _signs_show_miles(lat, lon), notes).to_numpy(float)[row]
    way = _directions(table, notes)[row]
    if graph and (way > 0).all():
        notes[-1] = "Each street is driven only in the directions that the graph has."
    lines[way < 0] = shapely.reverse(lines[way < 0])
    ends_only = np.full(len(table), graph)
    for column in filter(None, (first_named(table, "bridge"), first_named(table, "tunnel"))):
        ends_only |= _text(table[column]).isin(["yes", "y", "true", "t", "1", "viaduct"]).to_numpy()
    roads = pd.DataFrame(
        {"line": lines, "speed_mph": speed, "one_way": way != 0, "ends_only": ends_only[row]}
    )[speed > 0]
    if roads.empty:
        raise InputError(f"{file}: no line is of a class that vehicles use. Choose a road layer.")
    return Reading(roads, tuple(notes))


def _speeds(table: pd.DataFrame, miles_here: bool, notes: list[str]) -> pd.Series:
    """A line's own speed, or else that of its class, or else the usual one."""
    speed = pd.Series(np.nan, table.index)
    kind, by_class, scheme = _classes(table)
    patterns = (
        rf"(speed|spd).*(mph|{_METRIC})|mph|{_METRIC}",
        r"speed|(speed|spd)li?m.*|maxspeed|posted(speed|spd).*",
        r".*(speed|spd)(limit|lim|lmt)?(mph|kph|kmh)?",
    )
    left = table
    while speed.isna().any() and (column := first_named(left, *patterns)) is not None:
        left = left.drop(columns=column)
        metric_tag = letters(column) == "maxspeed" and scheme == "OpenStreetMap"
        stated, unit = _stated_speeds(table[column], miles_here and not metric_tag)
        if used := int((speed.isna() & stated.notna()).sum()):
            notes.append(f"Speeds of {used:,} lines are from the column {column!r}, {unit}.")
        speed = speed.fillna(stated)
    if used := int((speed.isna() & (by_class > 0)).sum()):
        common = kind[speed.isna() & (by_class > 0)].value_counts().index[:4]
        examples = ", ".join(f"{name} at {by_class[kind == name].iloc[0]:.0f}" for name in common)
        notes.append(f"Speeds of {used:,} lines are assumed by {scheme} class ({examples} mph).")
    if closed := int((by_class == 0).sum()):
        notes.append(f"Lines left out for being paths or other than roads: {closed:,}.")
    speed = speed.fillna(by_class).mask(by_class == 0, 0)
    if unknown := int(speed.isna().sum()):
        known = speed[speed > 0]
        usual = known.median() if len(known) > unknown else UNKNOWN_MPH
        notes.append(
            f"{unknown:,} lines have no speed or class, and are assumed to be driven at "
            f"{usual:.0f} mph. To say otherwise, give them a speed_mph or speed_kph column."
        )
        speed = speed.fillna(usual)
    return speed


def _classes(table: pd.DataFrame) -> tuple[pd.Series, pd.Series, str]:
    """Each line's class, the speed of that class, and whose classes they are."""
    if (column := first_named(table, r"mtfcc\d*")) is not None:
        kind = _text(table[column])
        other = kind.str.fullmatch(r"[a-rt-z]\d{4}")  # rivers, railroads and borders
        return kind.str.upper(), kind.map(TIGER_MPH).astype(float).mask(other, 0), "TIGER"
    if (column := first_named(table, "highway", "fclass")) is not None:
        kind = _text(table[column]).str.extract(r"([a-z_]+)", expand=False)
        if (speed := kind.map(OSM_MPH).astype(float)).notna().any():
            return kind, speed, "OpenStreetMap"
    return pd.Series("", table.index), pd.Series(np.nan, table.index), ""


def _stated_speeds(cells: pd.Series, miles_here: bool) -> tuple[pd.Series, str]:
    """In mph, and the unit in words. A cell's own unit comes first, then that of the heading."""
    text, heading = _text(cells), letters(cells.name)
    value = text.str.extract(r"(-?\d+(?:[.,]\d+)?)", expand=False).str.replace(",", ".")
    value = value.astype(float)
    marked = text.str.contains(f"mph|{_METRIC}")
    bare = value[~marked & value.between(1, 140)]
    if re.search(f"mph|{_METRIC}", heading):
        metric = "mph" not in heading
        unit = "in km/h" if metric else "in mph"
    else:
        metric = not miles_here or ((bare > 85) & (bare != 99)).mean() > 0.01
        unit = "read as km/h (if not, name it speed_mph)"
        unit = unit if metric else "read as mph (if not, name it speed_kph)"
        unit = unit if len(bare) else "in the units that it states"
    in_km = text.str.contains(_METRIC) | (~marked & bool(metric))
    speed = value.mask(in_km, value / KM_PER_MILE)
    return speed.where(speed.between(*SPEED_RANGE_MPH) & ((value != 99) | in_km)), unit


def _signs_show_miles(lat: float, lon: float) -> bool:
    """Roughly the United States and Britain."""
    return (17 < lat < 72 and -180 < lon < -64) or (50 < lat < 61 and -8 < lon < 2)


def _directions(table: pd.DataFrame, notes: list[str]) -> np.ndarray:
    """1 along the line, -1 against it, 0 for both."""
    column = first_named(table, "oneway", r"(is)?oneway.*|dir(of)?travel|trafdir|traveldir.*")
    if column is None:
        notes.append("The layer marks no one-way streets, so all are driven both ways.")
        return np.zeros(len(table))
    text = _text(table[column]).str.removesuffix(".0").str.replace(r"(?<=\w)[ _-]", "", regex=True)
    if (text == "b").any():  # beside B for both, F and T stand for "from" and "to"
        text = text.replace({"f": "ft", "t": "tf"})
    way = text.isin(FORWARD).to_numpy(int) - text.isin(BACKWARD).to_numpy(int)
    if len(odd := text[~text.isin(FORWARD | BACKWARD | BOTH)]):
        notes.append(
            f"{len(odd):,} lines are driven both ways, since their {column!r} (such as "
            f"{odd.iloc[0][:20]!r}) is not yes, no, FT or TF."
        )
    notes.append(f"One-way lines, by the column {column!r}: {np.count_nonzero(way):,}.")
    return way


def _text(cells: pd.Series) -> pd.Series:
    return cells.astype(str).fillna("").str.strip().str.lower()
