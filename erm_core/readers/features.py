"""GeoJSON, and JSON lists of records. They are parsed here, so no link in them is followed."""

import json
import re
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from erm_core import limits
from erm_core.errors import InputError
from erm_core.readers.sheet import GEOMETRY, Sheet, check_size, make_table


def read_json(text: bytes, source: str) -> Sheet:
    limits.check_limit(
        len(text), limits.MAX_DOCUMENT_BYTES, f"{source}, bytes", "Export it as CSV or GeoPackage."
    )
    document = _parse(text, source)
    crs, records = None, document
    if isinstance(document, dict):
        crs = _declared_crs(document)
        if "coordinates" in document or "geometries" in document:
            document = {"geometry": document}
        records = document.get("features", [document] if "geometry" in document else None)
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(f"{source}: is JSON, but not GeoJSON or a list of records. Export either.")
    shapes = None
    if any("geometry" in record for record in records):
        shapes = _shapes([record.get("geometry") for record in records])
        records = [_properties(record) for record in records]
    names = list(dict.fromkeys(name for record in records for name in record))
    check_size(source, len(records), len(names))
    columns = [pa.array([_text(r.get(name)) for r in records], pa.string()) for name in names]
    cells = make_table([_text(name) for name in names], columns, [GEOMETRY])
    return Sheet(source, cells, np.arange(1, len(records) + 1), shapes, crs)


def _parse(text: bytes, source: str) -> Any:
    try:
        if re.match(rb"\s*\{.*\}\s*\n\s*\{", text[:100_000]):  # one record a line
            return [json.loads(line) for line in text.splitlines() if line.strip()]
        return json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: cannot be read as JSON ({error}). Export it again.") from None


def _declared_crs(document: dict[str, Any]) -> str | None:
    written = json.dumps(document.get("crs") or document.get("spatialReference"))
    code = re.search(r'(?:EPSG[:/]+(?:[\d.]+[:/])?|"(?:code|latestWkid)": )(\d{4,6})', written)
    return f"EPSG:{code[1]}" if code else None


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    found = feature.get("properties", feature.get("attributes"))
    if isinstance(found, dict):
        return found
    return {k: v for k, v in feature.items() if k not in ("type", "geometry", "properties")}


def _shapes(geometries: list[Any]) -> Any:
    try:
        if all(g["type"] == "Point" and len(g["coordinates"]) > 1 for g in geometries):
            return shapely.points(np.array([g["coordinates"][:2] for g in geometries], float))
    except (TypeError, KeyError, ValueError, OverflowError):
        pass  # one by one, then
    return np.array([*map(_shape, geometries), None], object)[:-1]


def _shape(geometry: Any) -> Any:
    try:
        if "x" in geometry:  # as ArcGIS writes a point
            return shapely.Point(float(geometry["x"]), float(geometry["y"]))
        return shapely.geometry.shape(geometry)
    except (
        TypeError, LookupError, ValueError, AttributeError, OverflowError,
        shapely.errors.ShapelyError,
    ):  # fmt: skip
        return None


def _text(value: Any) -> str:
    if isinstance(value, dict) and {"latitude", "longitude"} <= value.keys():
        return f"POINT ({value['longitude']} {value['latitude']})"
    if isinstance(value, dict | list):
        return json.dumps(value)
    return "" if value is None else str(value).encode(errors="replace").decode()
