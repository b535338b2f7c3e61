"""GeoJSON, Esri JSON and JSON records. They are parsed here, so no link in them is followed."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow.compute as pc
import shapely

from erm_core import limits
from erm_core.errors import InputError
from erm_core.readers.esri_shapes import esri_crs, esri_shape, is_esri_shape
from erm_core.readers.numbers import parse_numbers
from erm_core.readers.reading import WARNING
from erm_core.readers.records import flatten, list_nested_units
from erm_core.readers.sheet import GEOMETRY, Cells, Sheet, make_table, quote_names

Record = dict[str, Any]

MAX_WRAPPING = 4  # how many keys deep the list of records may lie
_RECORD_KEYS = ("features", "incidents", "calls", "records", "results", "items", "data", "value")
# The keys by which a service says that it holds more records than it sent.
_MORE_KEYS = (
    "exceededTransferLimit",
    "next_cursor",
    "next_page",
    "next",
    "has_more",
    "hasMore",
    "@odata.nextLink",
)


def read_json(text: bytes, source: str) -> Sheet:
    """A row for each feature or record. The list of them may lie under wrapping keys."""
    limits.check_limit(
        len(text), limits.MAX_DOCUMENT_BYTES, f"{source}, bytes", "Export it as CSV or GeoPackage."
    )
    document = _parse(text, source)
    notes: list[str] = []
    holder, records = _find_records(document, source, notes)
    if key := _cut_short_by(holder) or _cut_short_by(document):
        notes.append(
            f"{WARNING}The service cut this file short ({key}): it holds only {len(records):,} "
            "of the records. Download the rest, or export the whole layer or table."
        )
    crs, shapes = _declared_crs(holder), None
    if any("geometry" in record for record in records):
        geometries = [record.get("geometry") for record in records]
        shapes = _shapes(geometries)
        crs = crs or _declared_crs(next(filter(None, geometries), None))
    if shapes is not None or ("features" in holder and any("attributes" in r for r in records)):
        records = [_properties(record) for record in records]
    columns = flatten(records, source)
    for name in _esri_date_fields(holder) & columns.keys():
        columns[name] = _from_epoch_ms(columns[name])
    cells = make_table(list(columns), list(columns.values()), [GEOMETRY])
    sheet = Sheet(source, cells, np.arange(1, len(records) + 1), shapes, crs, notes=notes)
    owners, units = list_nested_units(records)
    if units:
        columns = flatten(units, source)
        cells = make_table(list(columns), list(columns.values()))
        sheet.nested_units = owners, Sheet(source, cells, sheet.rows[owners])
    return sheet


def _find_records(document: Any, source: str, notes: list[str]) -> tuple[Record, list[Record]]:
    """The object that holds the records (empty for a bare list), and the records."""
    if _is_records(document):
        if document and all(_is_records(page.get("features")) for page in document):
            return document[-1], [feature for page in document for feature in page["features"]]
        return {}, document
    if isinstance(document, dict):
        if _is_records(document.get("features")):
            return document, document["features"]
        if "coordinates" in document or "geometries" in document or is_esri_shape(document):
            return document, [{"geometry": document}]
        if "geometry" in document or {"base", "dispatch"} <= document.keys():  # as in NERIS
            return document, [document]
        if isinstance(error := document.get("error"), dict):
            raise InputError(
                f"{source}: holds a service's error, {str(error.get('message'))[:80]!r}, and no "
                "records. Download it again."
            )
        if lists := list(_lists_of_records(document, "", MAX_WRAPPING)):
            path, holder, records = max(
                lists, key=lambda found: (found[0].split(".")[-1] in _RECORD_KEYS, len(found[2]))
            )
            if len(lists) > 1:
                notes.append(
                    f"Of {quote_names(found[0] for found in lists)}, only {path!r} was read."
                )
            return holder, records
    raise InputError(f"{source}: is JSON, but not GeoJSON or a list of records. Export either.")


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _lists_of_records(
    holder: Record, prefix: str, depth: int
) -> Iterator[tuple[str, Record, list[Record]]]:
    """Each list of records within `holder`, with its path and the object that holds it."""
    for key, value in holder.items():
        if isinstance(value, dict) and depth:
            yield from _lists_of_records(value, f"{prefix}{key}.", depth - 1)
        elif _is_records(value) and (value or key in _RECORD_KEYS):
            yield prefix + key, holder, value


def _cut_short_by(document: Any) -> str | None:
    """The key that says that there are more records, if any does."""
    if not isinstance(document, dict):
        return None
    inner = (document.get(key) for key in ("properties", "metadata", "meta", "links", "pagination"))
    parts = [part for part in (document, *inner) if isinstance(part, dict)]
    return next((key for part in parts for key in _MORE_KEYS if part.get(key)), None)


def _esri_date_fields(holder: Record) -> set[str]:
    fields = holder["fields"] if _is_records(holder.get("fields")) else []
    return {str(field.get("name")) for field in fields if field.get("type") == "esriFieldTypeDate"}


def _from_epoch_ms(cells: Cells) -> Cells:
    """Esri's dates, which count milliseconds in UTC, as text that any column name can carry."""
    ms = parse_numbers(cells)
    real = np.abs(ms) < 1e14
    moments = (np.where(real, ms, 0) // 1000).astype(np.int64).astype("M8[s]")
    return pc.if_else(real, np.datetime_as_string(moments, timezone="UTC"), cells)


def _parse(text: bytes, source: str) -> Any:
    try:
        if re.match(rb"\s*\{.*\}\s*\n\s*\{", text[:100_000]):  # one record a line
            return [json.loads(line) for line in text.splitlines() if line.strip()]
        return json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: cannot be read as JSON ({error}). Export it again.") from None


def _declared_crs(document: Any) -> str | None:
    if not isinstance(document, dict):
        return None
    if "spatialReference" in document:
        return esri_crs(document["spatialReference"])
    written = json.dumps(document.get("crs"))
    code = re.search(r'(?:EPSG[:/]+(?:[\d.]+[:/])?|"code": )(\d{4,6})', written)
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
        if is_esri_shape(geometry):
            return esri_shape(geometry)
        return shapely.geometry.shape(geometry)
    except (
        TypeError,
        LookupError,
        ValueError,
        AttributeError,
        ArithmeticError,
        shapely.errors.ShapelyError,
    ):
        return None
