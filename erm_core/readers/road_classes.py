"""Which lines of a road layer can be driven, and the speed to assume for each class of road."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from erm_core.readers.names import letters
from erm_core.readers.road_tags import NOT_ROAD_KEYS, cell_text, tag

OSM = "OpenStreetMap"
PATH_MPH = 10  # on a path that is marked as open to emergency vehicles

# Speeds by class. 0 is not for vehicles.
TIGER_MPH = {
    "s1100": 55,
    "s1200": 40,
    "s1400": 25,
    "s1500": 10,
    "s1630": 30,
    "s1640": 25,
    "s1730": 10,
    "s1740": 15,
    "s1750": 15,
    "s1780": 10,
    "s1710": 0,
    "s1720": 0,
    "s1810": 0,
    "s1820": 0,
    "s1830": 0,
    "s2000": 0,
}
_OSM_PATHS = ("footway", "path", "cycleway", "pedestrian", "bridleway", "busway")
_OSM_NOT_ROADS = (
    "steps construction proposed planned abandoned disused razed no corridor platform elevator "
    "raceway bus_guideway escape via_ferrata rest_area services "
    # Geofabrik's classes of waterways and railways
    "river stream canal drain rail light_rail subway tram monorail narrow_gauge funicular"
)
OSM_MPH = {
    "motorway": 55,
    "trunk": 45,
    "primary": 40,
    "secondary": 35,
    "tertiary": 30,
    "motorway_link": 30,
    "trunk_link": 30,
    "primary_link": 25,
    "secondary_link": 25,
    "tertiary_link": 25,
    "unclassified": 25,
    "residential": 25,
    "living_street": 10,
    "service": 15,
    "track": 10,
    "road": 25,
    "unknown": 25,
} | dict.fromkeys((*_OSM_PATHS, *_OSM_NOT_ROADS.split()), 0)

# NENA's RoadClass spells out TIGER's classes, and takes their speeds. Local governments add the
# words of functional classes. The first pattern that a class contains gives its speed.
_WORDS_MPH = (
    (r"(vehicular|4wd|jeep)( trail)?", 10),
    (r"walk(way)?|sidewalk|pedestrian|stair(way|s)?|steps|trail|(foot|bike)?path|bridle", 0),
    (r"bike(way)?|rail(road|way)?|ferry|river|stream|creek|proposed|paper|unbuilt|vacated", 0),
    (r"ramp", 30),
    (r"alley|parking", 10),
    (r"private|driveway", 15),
    (r"service drive|frontage|local|residential", 25),
    (r"collector", 30),
    (r"(minor|secondary) arterial", 35),
    (r"arterial|secondary|(us|state) highway|^highway$", 40),
    (r"primary|interstate|freeway|expressway", 55),
)
_CLASS_HEADINGS = (
    r"mtfcc\d*",
    r"highway|fclass",
    r"(road|rd|street|st)(class|cls|cl)(ification|desc|name)?",
    r"(func|funct|functional)(class|cls)(ification|desc|name)?|(road|rd)type|class|type",
)


class RoadClasses(NamedTuple):
    """What a layer says of the kind of each line."""

    name: pd.Series
    speed_mph: pd.Series  # 0 for what is no road, and NaN where the class is not known
    closed: pd.Series  # a road, but not one that an emergency vehicle may use
    scheme: str  # whose classes they are


def classify_roads(table: pd.DataFrame) -> RoadClasses:
    """The classes in the first column that is headed as a class, and mostly holds known ones."""
    nothing = pd.Series(False, table.index)
    for column in (c for p in _CLASS_HEADINGS for c in table if re.fullmatch(p, letters(c))):
        kind, is_tag = cell_text(table[column]), letters(column) in ("highway", "fclass")
        schemes = [("TIGER", _tiger_mph), ("NENA or functional", _worded_mph)]
        schemes.insert(0 if is_tag else 2, (OSM, _osm_mph))
        if letters(column) == "highway":  # other layers keep a route's name under this heading
            schemes = schemes[:1]
        speeds = {scheme: _map(kind, rule) for scheme, rule in schemes}
        scheme = max(speeds, key=lambda name: speeds[name].count())
        speed = speeds[scheme]
        if speed.count() < max((kind != "").sum() / 2, 1):
            continue
        if scheme == OSM:
            return _apply_tags(table, kind, speed, letters(column) == "highway")
        return RoadClasses(kind.str.upper() if scheme == "TIGER" else kind, speed, nothing, scheme)
    other = _other_features(table)
    return RoadClasses(other, pd.Series(np.nan, table.index).mask(other != "", 0), nothing, "")


def _map(kind: pd.Series, rule: Callable[[str], float]) -> pd.Series:
    return kind.map({name: rule(name) for name in kind.unique()}).astype(float)


def _tiger_mph(code: str) -> float:
    is_other = re.fullmatch(r"[a-rt-z]\d{4}", code)  # rivers, railroads and borders
    return 0 if is_other else TIGER_MPH.get(code, np.nan)


def _osm_mph(value: str) -> float:
    """OSMnx lists the classes of the ways that it merged, in no order, so the fastest counts."""
    classes = re.findall(r"[a-z_]+", re.sub(r"_grade\d", "", value))
    if " " in value and not re.search("[,;]", value):
        classes = ["_".join(classes)]
    return max((OSM_MPH[name] for name in classes if name in OSM_MPH), default=np.nan)


def _worded_mph(value: str) -> float:
    words = " ".join(re.findall(r"[a-z\d]+", value))
    fits = (mph for pattern, mph in _WORDS_MPH if re.search(rf"\b({pattern})s?\b", words))
    return next(fits, np.nan)


def _other_features(table: pd.DataFrame) -> pd.Series:
    """The tag, such as `waterway`, that makes each line something other than a road."""
    found = pd.Series("", table.index, str).mask(tag(table, "route") == "ferry", "ferry")
    for key in NOT_ROAD_KEYS:
        if key in table:  # exactly so: a city's own BOUNDARY or RAILWAY column is a flag on a road
            is_value = tag(table, key).str.fullmatch(r"[a-z_]{3,}")
            found = found.mask(is_value & ~tag(table, key).isin(["false", "true", "yes"]), key)
    return found


def _apply_tags(
    table: pd.DataFrame, kind: pd.Series, speed: pd.Series, is_highway_tag: bool
) -> RoadClasses:
    """OpenStreetMap's rules: only a known `highway` is a road, and the most specific access tag
    decides whether it is open. Private roads are open to emergency vehicles."""
    if is_highway_tag:
        speed = speed.fillna(0)
        kind = kind.mask(kind == "", _other_features(table).replace("", "no highway tag"))
    access = tag(table, "access")
    for key in ("vehicle", "motor_vehicle", "motorcar"):
        access = tag(table, key).replace("", None).fillna(access)
    emergency = tag(table, "emergency")
    allowed = emergency.str.contains(r"\b(?:yes|designated|official|permissive|destination)\b")
    allowed |= (tag(table, "service") == "emergency_access") | access.str.contains("emergency")
    closed = (access.str.contains(r"\bno\b") & ~allowed) | (emergency == "no")
    closed |= (tag(table, "abandoned") == "yes") | (tag(table, "disused") == "yes")
    speed = speed.mask(allowed & kind.isin(_OSM_PATHS), PATH_MPH)
    is_area = tag(table, "area") == "yes"  # the line is the edge of a square or a parking lot
    speed = speed.mask(is_area, 0)
    return RoadClasses(kind.mask(is_area, "area"), speed, closed & (speed != 0), OSM)
