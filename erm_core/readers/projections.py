"""Coordinate systems that files declare or users state.

A full definition can name files for PROJ to open. Such a one is treated as unknown, so that the
reader asks for a code.
"""

import json
import re
from typing import Any

_NAMES_A_FILE = re.compile(
    r"init\s*=(?!(epsg|esri):\d)|grids\b(?!=@null\s)|(\b|_|parameter)file\b|boundcrs", re.I
)


def declared_crs(declared: Any) -> Any:
    """The system that a file declares, or None if it declares none that is known."""
    if declared is None:
        return None
    import pyproj

    try:
        if isinstance(declared, str) and "{" in declared:
            declared = json.loads(declared)  # as pyproj would, so that no escape hides a word
        if _NAMES_A_FILE.search(str(declared)):
            return None
        to_degrees(crs := pyproj.CRS.from_user_input(declared))  # fails if its method is unknown
    except (pyproj.exceptions.ProjError, RecursionError, TypeError, ValueError):
        return None
    return crs


def coded_crs(text: str) -> Any:
    """The system with a code such as EPSG:2277 or 2277, or None."""
    if not (code := re.fullmatch(r"(?:(EPSG|ESRI)[: ]*)?(\d{4,6})", text.strip().upper())):
        return None
    found = (
        declared_crs(f"{body}:{code[2]}") for body in ("EPSG", "ESRI") if code[1] in (body, None)
    )
    return next((crs for crs in found if crs is not None), None)


def to_degrees(crs: Any) -> Any:
    """A transformer from x and y to longitude and latitude."""
    import pyproj

    return pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
