import bz2
import gzip
import io
import json
import lzma
import sqlite3
import zipfile
from contextlib import closing

import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely

from erm_core import limits
from erm_core.errors import InputError
from erm_core.readers.areas import read_areas, read_shapes
from erm_core.readers.calls import read_calls
from erm_core.readers.options import AmbiguousInput, ReadOptions
from erm_core.readers.places import read_places
from erm_core.readers.source import Upload
from erm_core.readers.tables import read_table

CALLS = pd.DataFrame(
    {
        "time": pd.to_datetime(["2021-03-04 00:00:00", "2021-03-05 14:05:09"]),
        "lat": [40.1, 40.2],
        "lon": [-89.2, -89.3],
        "response_s": [300.0, float("nan")],
        "type": ["Café", "Aid"],
    }
)
CSV = CALLS.to_csv(index=False).encode()
POINTS = geopandas.GeoDataFrame(
    CALLS.drop(columns=["lat", "lon"]), geometry=shapely.points(CALLS[["lon", "lat"]]), crs=4326
)
WARDS = geopandas.GeoDataFrame(
    {"rate": [1.25, 2], "ward": ["A", "B"]},
    geometry=[shapely.box(-89.3, 40, -89.2, 40.1), shapely.box(-89.2, 40, -89.1, 40.1)],
    crs=4326,
)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def saved(layer, path):
    layer.to_file(path)
    return path.read_bytes()


def shapefile(layer, folder, without="none"):
    layer.to_crs(3436).to_file(folder / "layer.shp")
    files = {f"GIS/{p.name.upper()}": p.read_bytes() for p in folder.glob("layer.*")}
    files = {name: data for name, data in files.items() if not name.endswith(without)}
    return zipped(files | {"__MACOSX/GIS/._layer.shp": b"junk"})


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
            writer.sheets[name]["A1"] = "A title"
    return content.getvalue()


def parquet(table):
    content = io.BytesIO()
    table.to_parquet(content)
    return content.getvalue()


FORMATS = {
    "gzip": lambda _: gzip.compress(CSV),
    "bzip2": lambda _: bz2.compress(CSV),
    "xz": lambda _: lzma.compress(CSV),
    "zip": lambda _: zipped({"README.txt": "About\nthe calls", "data/calls.csv": CSV}),
    "excel": lambda _: workbook(About=pd.DataFrame({"note": ["none"]}), Calls=CALLS),
    "zipped excel": lambda _: zipped({"calls.xlsx": workbook(Calls=CALLS)}),
    "parquet": lambda _: parquet(CALLS),
    "zoned parquet": lambda _: parquet(
        CALLS.assign(time=CALLS["time"].dt.tz_localize("America/Chicago").dt.tz_convert("UTC"))
    ),
    "geoparquet": lambda _: parquet(POINTS.to_crs(3436)),
    "json lines": lambda _: CALLS.to_json(orient="records", lines=True, date_format="iso").encode(),
    "geojson": lambda folder: saved(POINTS.to_crs(3436), folder / "a.geojson"),
    "geopackage": lambda folder: saved(POINTS.to_crs(3436), folder / "a.gpkg"),
    "shapefile": lambda folder: shapefile(POINTS.astype({"time": str}), folder),
}


@pytest.mark.parametrize("kind", FORMATS)
def test_each_format_gives_the_same_calls_whatever_its_name(kind, tmp_path):
    content = FORMATS[kind](tmp_path)
    table = read_calls(Upload("../upload.txt", content)).table
    pd.testing.assert_frame_equal(table, CALLS, check_dtype=False, atol=1e-6, rtol=0)


@pytest.mark.parametrize("kind", sorted(set(FORMATS) - {"json lines"}))
def test_half_a_file_gives_a_message(kind, tmp_path):
    content = FORMATS[kind](tmp_path)
    with pytest.raises(InputError, match=r"^half: "):
        read_calls(Upload("half", content[: len(content) // 2]))


def test_of_two_sheets_that_suit_one_is_asked_for():
    book = Upload("calls.xlsx", workbook(Early=CALLS[:1], Late=CALLS[1:]))
    with pytest.raises(AmbiguousInput, match="--sheet") as caught:
        read_calls(book)
    assert list(caught.value.choices) == ["Early", "Late"]
    assert read_calls(book, ReadOptions(sheet="late")).table["type"].tolist() == ["Aid"]


def test_areas_come_in_degrees_with_their_numbers(tmp_path):
    as_text = WARDS.to_wkt().to_csv(index=False).encode()
    for content in (shapefile(WARDS, tmp_path), as_text):
        table = read_areas(Upload("wards", content)).table
        assert table[["name", "rate"]].to_numpy().tolist() == [["A", 1.25], ["B", 2]]
        assert shapely.hausdorff_distance(table["shape"], WARDS.geometry).max() < 1e-6
    assert read_shapes(tmp_path / "layer.shp").total_bounds == pytest.approx(WARDS.total_bounds)


def test_a_shapefile_without_its_projection_asks_for_it(tmp_path):
    upload = Upload("wards.zip", shapefile(WARDS, tmp_path, without="PRJ"))
    with pytest.raises(AmbiguousInput, match="--crs"):
        read_areas(upload)
    shapes = read_shapes(upload, ReadOptions(crs="EPSG:3436"))
    assert shapes.total_bounds == pytest.approx(WARDS.total_bounds)


def test_a_projection_by_an_unknown_method_is_asked_for(tmp_path):
    shapefile(POINTS.drop(columns="time"), tmp_path)
    declared = tmp_path / "layer.prj"
    declared.write_text(declared.read_text().replace("Transverse_Mercator", "Unheard_Of"))
    with pytest.raises(AmbiguousInput, match="--crs"):
        read_places(tmp_path / "layer.shp")


def test_parquet_with_broken_text_is_refused():
    content = CALLS.assign(type=["Aid", "Xyz~"]).to_parquet(compression=None)
    with pytest.raises(InputError, match="calls: cannot be read as Parquet"):
        read_calls(Upload("calls", content.replace(b"Xyz~", b"Xyz\xff")))


def test_a_point_too_large_for_a_number_is_left_out():
    points = [{"geometry": {"type": "Point", "coordinates": [x, 40]}} for x in (-89, 10**400)]
    reading = read_places(Upload("stations.json", json.dumps(points).encode()))
    assert (reading.table["lon"].tolist(), reading.left_out["row"].tolist()) == ([-89], [2])


def test_a_reference_to_another_file_is_not_followed(tmp_path):
    saved(WARDS, tmp_path / "other.geojson")
    link = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{tmp_path}/other.geojson'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    ).encode()
    saved(WARDS, tmp_path / "a.gpkg")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{tmp_path}/other.geojson')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [sql])
    for content, cause in (
        (link, "is XML"),
        (zipped({"a.shp": link, "a.shx": b"", "a.dbf": b""}), "not a shapefile"),
        ((tmp_path / "a.gpkg").read_bytes(), "refers to data elsewhere"),
        (b"", "is empty"),
    ):
        with pytest.raises(InputError, match=cause):
            read_shapes(Upload(str(tmp_path / "other.geojson"), content))


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lambda data: zipped({"a.csv": data})]
)
def test_an_archive_that_unpacks_too_large_is_refused(pack, monkeypatch):
    monkeypatch.setattr(limits, "FREELY_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        read_calls(Upload("big", pack(b"0" * 2**21)))


def test_a_workbook_with_a_far_cell_is_refused_before_it_is_loaded():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(content)
    with pytest.raises(InputError, match="over the limit"):
        read_calls(Upload("far.xlsx", content.getvalue()))


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_FILE_BYTES", "MAX_COLUMNS", "MAX_TABLE_CELLS"])
def test_limits_hold_for_text_and_parquet(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 1)
    for content in (CSV, parquet(CALLS)):
        with pytest.raises(InputError, match="over the limit of 1"):
            read_calls(Upload("calls", content))


def test_stations_get_distinct_names_and_a_capacity():
    text = "Station,Y,X,Capacity\nOak,40.1,-89,2\nOak,40.2,-89,\nElm,,,1\n,40.3,-89,1\n"
    reading = read_places(Upload("stations.csv", text.encode()))
    assert reading.table["name"].tolist() == ["Oak", "Oak (2)", "Row 5"]
    assert reading.table["capacity"].tolist() == [2, 1, 1]
    assert reading.left_out[["row", "Station"]].to_numpy().tolist() == [[4, "Elm"]]
    assert len(reading.notes) == 4


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Caserne Mémé"), ("cp1251", "Пожарная часть"), ("cp932", "しんじゅく消防署")],
)
def test_a_guessed_encoding_gets_a_note(encoding, name):
    reading = read_places(Upload("a.csv", f"name,lat,lon\n{name},40.1,-89\n".encode(encoding)))
    assert reading.table["name"][0] == name
    assert encoding in reading.notes[0]


def test_a_raw_table_may_have_numbers_for_a_header():
    table = read_table(Upload("a.csv", b"Travel times\n\nfrom;1;2\n1;0;5\n2; 6 ;\n"))
    assert table.fillna("-").to_dict("index") == {
        4: {"from": "1", "1": "0", "2": "5"},
        5: {"from": "2", "1": "6", "2": "-"},
    }


@pytest.mark.parametrize(
    ("before", "cause"),
    [
        (b"// exported today\n// by CAD\n", "a comment"),
        (b"/* a\nb */ ", "a comment"),
        (b"```json\n", "a code fence"),
    ],
)
def test_json_after_a_comment_or_a_code_fence_is_refused_for_that(before, cause):
    with pytest.raises(InputError, match=f"is JSON with {cause}"):
        read_table(Upload("calls.json", before + b'[{"lat": 40, "lon": -90}]'))
