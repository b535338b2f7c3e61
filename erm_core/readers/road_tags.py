"""A road layer's columns as text, and the OpenStreetMap tags among them."""

import re

import pandas as pd

# Each makes a line something other than a road.
NOT_ROAD_KEYS = (
    "waterway",
    "railway",
    "aerialway",
    "aeroway",
    "power",
    "barrier",
    "boundary",
    "natural",
    "building",
)
TAGS = (
    "highway",
    "access",
    "vehicle",
    "motor_vehicle",
    "motorcar",
    "emergency",
    "service",
    "area",
    "abandoned",
    "disused",
    "oneway",
    "oneway:emergency",
    "junction",
    "bridge",
    "tunnel",
    "layer",
    "maxspeed",
    "maxspeed:forward",
    "maxspeed:backward",
    "route",
    *NOT_ROAD_KEYS,
)


def cell_text(cells: pd.Series) -> pd.Series:
    """Trimmed lowercase text, with 1.0 as 1 and a missing value as an empty string."""
    text = cells.astype(str).fillna("").str.strip().str.lower().str.removesuffix(".0")
    return text.mask(text.isin(["nan", "null", "<null>"]), "")


def tag(table: pd.DataFrame, key: str) -> pd.Series:
    """Each line's value for an OpenStreetMap key, or an empty string.

    A shapefile cuts a key to ten letters, and many exports write its colon as an underscore.
    """
    spellings = (key, key.replace(":", "_"), *([] if ":" in key else [key[:10]]))
    column = next((name for name in table if str(name).lower() in spellings), None)
    return pd.Series("", table.index, str) if column is None else cell_text(table[column])


def unpack_tags(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a column for each useful tag that is packed into `other_tags`, as GDAL and
    QGIS write them, or nested under `tags`."""
    plain = {name: re.sub(r"^tags[._ ]", "", str(name)) for name in table}
    table = table.rename(columns={old: new for old, new in plain.items() if new not in table})
    for packed in (name for name in ("other_tags", "all_tags", "tags") if name in table):
        text = table[packed].astype(str)
        for key in TAGS:
            if (has := text.str.contains(f'"{key}"', regex=False)).any():
                values = text[has].str.extract(rf'"{key}"\s*(?:=>|:)\s*"([^"]*)"', expand=False)
                table[key] = values.reindex(table.index).fillna(tag(table, key))
    return table
