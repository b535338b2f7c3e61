"""Targets: the tables and map files that users bring, in each format that is read."""

import csv
import gzip
import io
import json
import lzma
from contextlib import suppress

import geopandas
import openpyxl
import pandas as pd
import shapely

from erm_core import load_city
from erm_core.building.assemble import assemble_city
from erm_core.building.figures_only import keep_figures_only
from erm_core.building.map_features import add_map_features
from erm_core.building.travel import add_travel
from erm_core.city.store import pack_city, unpack_city
from erm_core.readers.areas import read_areas
from erm_core.readers.calls import read_calls
from erm_core.readers.places import read_places
from erm_core.readers.source import Upload
from tests.fuzz.mutations import rezip, spoil_bytes, spoil_rows, spoil_tree, unzip
from tests.fuzz.stored import FIXTURES

SPOTS = [(f"{40 + k / 200:.4f}", f"{-90 + k / 100:.4f}") for k in range(6)]
CALLS = [
    [("incident", "time", "arrived", "type", "lat", "lon")]
    + [
        (f"A{k // 2}", f"2024-03-1{k} 0{k}:30:00", f"2024-03-1{k} 0{k}:37:10", "Aid", *spot)
        for k, spot in enumerate(SPOTS)
    ],
    [("Call date", "Call time", "Response time", "Location")]
    + [(f"11/1{k}/24", f"{k + 1}:30 PM", "6:05", f"({y}, {x})") for k, (y, x) in enumerate(SPOTS)],
    [("year", "month", "day", "hour", "minute", "response_min", "lat", "lon")]
    + [("2024", "3", f"{k + 9}", "2", "30", "5.5", *spot) for k, spot in enumerate(SPOTS)],
    [("received_utc", "onscene_utc", "lat", "lon")]
    + [(f"17100{k}0000", f"17100{k}0400", *spot) for k, spot in enumerate(SPOTS)],
]
STATIONS = [("name", "capacity", "lat", "lon")] + [(f"S{y}", "2", y, x) for y, x in SPOTS]
TRAVEL = {
    "matrix": [("from_lat", "from_lon", "to_lat", "to_lon", "minutes")]
    + [(*SPOTS[0], *spot, f"{k + 1}.5") for k, spot in enumerate(SPOTS[1:])],
    "speed_factors": [("hour", "weekday", "weekend")] + [(f"{h}", "0.8", "1") for h in range(24)],
}
AREAS = [shapely.box(-90.01 + k / 25, 39.99, -89.97 + k / 25, 40.04) for k in range(2)]
ROADS = [shapely.LineString([(-90, 40), (-89.97, y), (-89.94, 40.03)]) for y in (40, 40.02)]
ATTRIBUTES = [
    {"speed_mph": [25, 40], "oneway": ["yes", "no"]},
    {"highway": ["primary", "service"], "maxspeed": ["30 mph", "50"], "bridge": ["yes", ""]},
    {"MTFCC": ["S1200", "S1400"], "ONEWAY": ["FT", "B"], "F_ZLEV": [0, 1], "T_ZLEV": [0, 1]},
    {"place": ["town", "suburb"], "population": ["1,200", "85"]},
]


def calls(rng, folder):
    file = write_table(rng.choice(CALLS), rng, folder)
    if rng.random() < 0.8:
        return lambda: read_calls(file)
    return lambda: build(calls=read_calls(file).table)


def stations(rng, folder):
    file = write_table(STATIONS, rng, folder)
    if rng.random() < 0.8:
        return lambda: read_places(file)
    return lambda: build(stations=read_places(file).table)


def travel(rng, folder):
    kind = rng.choice(list(TRAVEL))
    file = write_table(TRAVEL[kind], rng, folder)
    return lambda: reopen(add_travel(load_city(FIXTURES / "town"), **{kind: file})[0])


def shapes(rng, folder):
    kind = rng.choice(["boundary", "districts", "roads", "water", "places"])
    columns = {"name": ["A", "B"]} | rng.choice(ATTRIBUTES)
    layer = geopandas.GeoDataFrame(columns, geometry=ROADS if kind == "roads" else AREAS)
    file = folder / "layer"
    write = rng.choice([_geojson_layer, _geojson_layer, _esri_layer, _kml_layer])
    file.write_bytes(write(layer, rng))
    if kind == "roads":
        return lambda: reopen(add_travel(load_city(FIXTURES / "town"), roads=file)[0])
    if kind in ("water", "places"):
        return lambda: _reopen_with_map(**{kind: file})
    return lambda: build(**{kind: read_areas(file).table})


def build(**tables):
    for name, read, rows in (("calls", read_calls, CALLS[0]), ("stations", read_places, STATIONS)):
        if name not in tables:
            tables[name] = read(Upload(name, as_text(rows))).table
    city = assemble_city(**tables, title="Town", timezone="America/Chicago")[0]
    reopen(city)
    return city


def _reopen_with_map(**files):
    city = add_map_features(load_city(FIXTURES / "town"), **files)[0]
    reopen(city)
    reopen(keep_figures_only(city))


def reopen(city):
    try:
        unpack_city(pack_city(city), "built")
    except ValueError as error:
        raise AssertionError(f"a city was built that cannot be opened: {error}") from None


def write_table(rows, rng, folder):
    rows = spoil_rows(rows, rng)
    try:
        content = rng.choice(WRITERS)(rows, rng, folder)
    except Exception:  # the format cannot hold these cells
        content = as_text(rows)
    if rng.random() < 0.3:
        if content.startswith(b"PK"):
            members = unzip(content)
            name = rng.choice(list(members))
            content = rezip(members | {name: spoil_bytes(members[name], rng)})
        else:
            content = spoil_bytes(content, rng)
    if rng.random() < 0.1:
        content = rng.choice([gzip.compress, lzma.compress, lambda c: rezip({"a.csv": c})])(content)
        content = rng.choice([content, spoil_bytes(content, rng)])
    (folder / "table").write_bytes(content)
    return folder / "table"


def as_text(rows, separator=",", encoding="utf-8"):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue().encode(encoding, "replace")


def _typed(rows):
    table = pd.DataFrame(rows[1:], columns=rows[0])
    for name in table:
        for parse in (pd.to_numeric, lambda cells: pd.to_datetime(cells, format="ISO8601")):
            with suppress(ValueError):
                table[name] = parse(table[name])
                break
    return table


def _points(table):
    points = shapely.points(table[["lon", "lat"]].to_numpy(float))
    return geopandas.GeoDataFrame(table.drop(columns=["lat", "lon"]), geometry=points, crs=4326)


def _geojson_layer(layer, rng):
    tree = json.loads(layer.to_json()) | {"crs": {"properties": {"name": "EPSG:4326"}}}
    return json.dumps(spoil_tree(tree, rng), default=str).encode()


def _esri_layer(layer, rng):
    features = [
        {
            "attributes": row,
            "geometry": _esri_geometry(shape, rng),
        }
        for row in layer.to_dict("records")
        if (shape := row.pop("geometry"))
    ]
    tree = {"spatialReference": {"wkid": 4326}, "features": features}
    return json.dumps(spoil_tree(tree, rng), default=str).encode()


def _esri_geometry(shape, rng):
    start, end, *rest = _outline(shape.reverse())
    bend = [start[0] + 0.001, end[1] + 0.002]
    curves = [{"c": [end, bend]}, {"b": [end, bend, bend]}, {"a": [end, bend, 1, 0, 1, 1, 0.5]}]
    if rng.random() < 0.3:
        return {"curveRings" if shape.area else "curvePaths": [[start, rng.choice(curves), *rest]]}
    return {"rings" if shape.area else "paths": [[start, end, *rest]]}


def _kml_layer(layer, rng):
    marks = ""
    for name, shape in zip(layer["name"], layer.geometry, strict=True):
        points = [(x, y, 0) for x, y in _outline(shape)]
        points = spoil_rows(points, rng) if rng.random() < 0.3 else points
        text = " ".join(",".join(map(str, point)) for point in points)
        tags = ["Polygon", "outerBoundaryIs", "LinearRing"] if shape.area else ["LineString"]
        for tag in reversed([*tags, "coordinates"]):
            text = f"<{tag}>{text}</{tag}>"
        marks += f"<Placemark><name>{name}</name>{text}</Placemark>"
    content = f"<kml><Document><Folder>{marks}</Folder></Document></kml>".encode(errors="replace")
    content = spoil_bytes(content, rng) if rng.random() < 0.5 else content
    return rng.choice([content, rezip({"doc.kml": content})])


def _outline(shape):
    return shapely.get_coordinates(shape).tolist()


def _text(rows, rng, folder):
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return as_text(rows[rng.random() < 0.1 :], rng.choice(",;\t|"), encoding)


def _workbook(rows, rng, folder):
    book = openpyxl.Workbook()
    for row in [rows[0], *_typed(rows).itertuples(index=False)]:
        book.active.append(list(row))
    book.save(content := io.BytesIO())
    return content.getvalue()


def _parquet(rows, rng, folder):
    rng.choice([_points, lambda table: table])(_typed(rows)).to_parquet(content := io.BytesIO())
    return content.getvalue()


def _records(rows, rng, folder):
    records = spoil_tree([dict(zip(rows[0], row, strict=True)) for row in rows[1:]], rng)
    lines = [json.dumps(record, default=str) for record in records]
    return rng.choice(["\n".join(lines), f"[{','.join(lines)}]"]).encode()


def _geojson(rows, rng, folder):
    tree = json.loads(_points(pd.DataFrame(rows[1:], columns=rows[0])).to_json())
    return json.dumps(spoil_tree(tree, rng), default=str).encode()


def _geopackage(rows, rng, folder):
    _points(_typed(rows)).to_file(folder / "layer.gpkg")
    return (folder / "layer.gpkg").read_bytes()


def _shapefile(rows, rng, folder):
    _points(pd.DataFrame(rows[1:], columns=rows[0])).to_crs(3436).to_file(folder / "layer.shp")
    return rezip({file.name: file.read_bytes() for file in sorted(folder.glob("layer.*"))})


WRITERS = [_text, _text, _workbook, _parquet, _records, _geojson, _geopackage, _shapefile]
TARGETS = [calls, stations, travel, shapes]
