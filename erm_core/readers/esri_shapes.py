"""Shapes and coordinate systems in Esri JSON, as ArcGIS services and tools write them."""

from typing import Any

import numpy as np
import shapely

from erm_core.readers.esri_curves import straighten

_CURVED = {"curveRings": "rings", "curvePaths": "paths"}
_LISTS = ("rings", "paths", "points", *_CURVED)
_MARKS = (*({key} for key in _LISTS), {"x", "y"}, {"xmin", "ymin", "xmax", "ymax"})


def is_esri_shape(geometry: Any) -> bool:
    """Whether a JSON value is an Esri point, multipoint, polyline, polygon or envelope."""
    return isinstance(geometry, dict) and any(keys <= geometry.keys() for keys in _MARKS)


def esri_shape(geometry: dict[str, Any]) -> Any:
    """The Shapely shape of an Esri geometry, without its z and m values, or None if it is empty.

    A malformed geometry raises TypeError, LookupError, ValueError, ArithmeticError or one of
    Shapely's errors.
    """
    for curved, straight in _CURVED.items():
        if geometry.get(curved):
            return esri_shape({straight: [straighten(path) for path in geometry[curved]]})
    if "rings" in geometry:
        return _polygon(geometry["rings"])
    if "paths" in geometry:
        paths = [shapely.LineString(_points(path)) for path in geometry["paths"] if len(path) > 1]
        return shapely.MultiLineString(paths) if paths else None
    if "points" in geometry:
        return shapely.MultiPoint(_points(geometry["points"])) if geometry["points"] else None
    if "x" in geometry:
        return shapely.Point(_points([[geometry["x"], geometry["y"]]])[0])
    corners = [[geometry["xmin"], geometry["ymin"]], [geometry["xmax"], geometry["ymax"]]]
    return shapely.box(*_points(corners).ravel())


def esri_crs(reference: Any) -> str | None:
    """The code or definition of the system that a `spatialReference` names, if it names one."""
    if not isinstance(reference, dict):
        return None
    if code := str(reference.get("latestWkid") or reference.get("wkid") or ""):
        # Codes up to 32767 are EPSG's, and higher ones are Esri's own.
        return f"{'ESRI' if code.isdecimal() and float(code) > 32767 else 'EPSG'}:{code}"
    definition = reference.get("wkt2") or reference.get("wkt")
    return definition if isinstance(definition, str) else None


def _points(positions: Any) -> Any:
    points = np.array([(position[0], position[1]) for position in positions], float)
    if not np.isfinite(points).all():
        raise ValueError("a coordinate is not a number")
    return points


def _polygon(rings: Any) -> Any:
    """Rings come in any order, and not every writer winds them as the format asks. So, from the
    largest down, a ring that lies within the area so far is a hole, and any other adds to it."""
    filled = [shapely.Polygon(_points(ring)) for ring in rings if len(ring) > 2]
    if len(filled) < 2:
        return next(iter(filled), None)
    area = shapely.Polygon()
    mended = shapely.make_valid(filled, method="structure", keep_collapsed=False)
    for ring in sorted(mended, key=lambda ring: -ring.area):
        is_hole = area.intersection(ring).area > 0.99 * ring.area
        area = area.difference(ring) if is_hole else area.union(ring)
    return area
