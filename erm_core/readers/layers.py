"""GeoPackages, shapefiles and Parquet.

GDAL follows references in many formats, to other files and to URLs. So it sees only copies, under
names of ours, of files whose first bytes prove them a GeoPackage or a shapefile.
"""

import json
import sqlite3
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from erm_core.errors import InputError
from erm_core.readers.archives import check_unpacked
from erm_core.readers.sheet import GEOMETRY, Sheet, as_text, check_size, make_table
from erm_core.readers.source import refusing

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
SHAPEFILE_MARK = b"\0\0\x27\x0a"


def read_shapefile(parts: dict[str, bytes], source: str) -> Sheet:
    """Read a shapefile from the content of its files, given by suffix (".shp", ".dbf", ...)."""
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(
            f"{source}: the shapefile lacks its {' and '.join(missing)}. Zip the .shp, .shx, .dbf "
            "and .prj files together."
        )
    if not parts[".shp"].startswith(SHAPEFILE_MARK):
        raise InputError(f"{source}: its .shp file is not a shapefile. Export it again.")
    with _temporary_copy(parts, source, "a shapefile") as stem:
        return _read_layer(stem.with_suffix(".shp"), None, source)


def list_layers(content: bytes, source: str) -> dict[str, Callable[[], Sheet]]:
    """A GeoPackage's tables. Views and virtual tables, which can run code, are not offered."""
    with (
        _temporary_copy({".gpkg": content}, source, "a GeoPackage") as stem,
        closing(sqlite3.connect(stem.with_suffix(".gpkg"))) as database,
    ):
        schema = database.execute("SELECT name, type, rootpage, sql FROM sqlite_master").fetchall()
        stored = {name for name, kind, page, _ in schema if kind == "table" and page}
        for name, kind, page, sql in schema:
            virtual = kind == "table" and not page and not _is_index(name, sql)
            if virtual or (kind == "view" and name.lower().startswith("gpkg")):
                raise ValueError(f"its table {name!r} refers to data elsewhere")
        if content[68:70] != b"GP" or "gpkg_contents" not in stored:
            raise ValueError("it is some other SQLite database")
        query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
        names = [name for (name,) in database.execute(query) if name in stored]
    return {name: partial(_read_geopackage, content, name, source) for name in names}


def read_parquet(content: bytes, source: str) -> Sheet:
    """Read a Parquet table, with its shapes and coordinate system if it is GeoParquet."""
    import pyarrow.parquet

    with _explain_errors(source, "Parquet"):
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        check_size(source, about.num_rows, about.num_columns)
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        check_unpacked(size, len(content), source)
        table = file.read()
        table.validate(full=True)
        shapes = crs = None
        if geo := json.loads((about.metadata or {}).get(b"geo", "{}")):
            column = geo["primary_column"]
            shapes = shapely.from_wkb(table[column].to_pylist(), on_invalid="ignore")
            crs = geo["columns"][column].get("crs", "OGC:CRS84")
            table = table.drop_columns(column)
        table = table.flatten()
        cells = make_table(table.column_names, [as_text(column) for column in table.columns])
    return Sheet(source, cells, np.arange(1, about.num_rows + 1), shapes, crs)


def _is_index(name: str, sql: str) -> bool:
    words = "".join(letter for letter in sql.lower() if letter not in "\"'` \n")
    return (
        words
        == f"createvirtualtable{name.lower().replace(' ', '')}usingrtree(id,minx,maxx,miny,maxy)"
    )


def _read_geopackage(content: bytes, layer: str, source: str) -> Sheet:
    with _temporary_copy({".gpkg": content}, source, "a GeoPackage") as stem:
        return _read_layer(stem.with_suffix(".gpkg"), layer, source)


def _read_layer(path: Path, layer: str | None, source: str) -> Sheet:
    import pyogrio

    with warnings.catch_warnings(action="ignore"):
        about = pyogrio.read_info(path, layer=layer, force_feature_count=True)
        check_size(source, about["features"], len(about["fields"]))
        meta, table = pyogrio.read_arrow(path, layer=layer, datetime_as_string=True)
    rows, shapes = np.arange(1, len(table) + 1), None
    if meta["geometry_type"] is not None:
        column = meta["geometry_name"] or "wkb_geometry"
        shapes = shapely.from_wkb(table[column].to_pylist(), on_invalid="ignore")
        table = table.drop_columns(column)
    columns = [_repaired(as_text(column)) for column in table.columns]
    return Sheet(
        source, make_table(table.column_names, columns, [GEOMETRY]), rows, shapes, meta["crs"]
    )


def _repaired(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """A shapefile that states no code page, or the wrong one, gives text that is not UTF-8."""
    try:
        cells.validate(full=True)
    except pa.ArrowInvalid:
        return pa.array(
            [c.decode("cp1252", "replace") for c in cells.cast(pa.binary()).to_pylist()]
        )
    return cells


@contextmanager
def _temporary_copy(parts: dict[str, bytes], source: str, kind: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder, _explain_errors(source, kind, folder):
        stem = Path(folder) / "layer"
        for suffix, content in parts.items():
            stem.with_suffix(suffix).write_bytes(content)
        yield stem


def _explain_errors(source: str, kind: str, folder: str = "\0") -> AbstractContextManager[None]:
    def explain(error: Exception) -> str:
        reason = str(error).replace(folder, "").split("; ")[0][:200]
        return f"cannot be read as {kind} ({reason}). Export it again."

    return refusing(source, explain, KeyError, TypeError, sqlite3.Error, pa.ArrowException)
