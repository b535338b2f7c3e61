"""Nothing that a visitor gives the dashboard reaches beyond its data folder, or asks for absurd
work. Each decoy is a sound file, so a way in that followed it would succeed."""

import base64
import io
import json
import tempfile
import zipfile
import zlib
from dataclasses import replace

import geopandas
import pyarrow as pa
import pyarrow.parquet
import pytest
import shapely
from streamlit.testing.v1 import AppTest

from erm_app.shell import frame, state
from erm_app.your_city.draft import Draft
from erm_app.your_city.draft_file import FILE_KINDS
from erm_core import InputError, limits
from erm_core.city import library
from erm_core.city.store import DEFAULT_CITY, pack_city, save_city, unpack_city
from erm_core.readers.source import Upload
from tests.browser.driver import ROOT
from tests.support import make_city

STATIONS = b"name,lat,lon\nNorth,40.02,-90.0\nSouth,39.98,-90.0\n"
LINE = shapely.LineString([(500_000, 4_400_000), (501_000, 4_401_000)])  # in UTM zone 16
GRAPH = """<graphml><graph edgedefault="directed"><data key="crs">{}</data>
<node id="a"><data key="x">500000</data><data key="y">4400000</data></node>
<node id="b"><data key="x">501000</data><data key="y">4401000</data></node>
<edge source="a" target="b"/></graph></graphml>"""


def follow_link(toml):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300)
    packed = base64.urlsafe_b64encode(zlib.compress(f"format = 1\n{toml}".encode()))
    app.query_params[state.ADDRESS_KEY] = packed.decode()
    assert not app.switch_page(frame.PAGES["Your city"][0]).run().exception
    return app


def upload(kind, content, name="upload", **answers):
    """What the Your city page makes of a file."""
    draft = Draft()
    draft.add("stations", Upload("stations.csv", STATIONS))
    draft.add(kind, Upload(name, content))
    draft.answer(kind, **answers)
    draft.find_obstacle()
    return draft.files[kind].outcome


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def road_layer(file):
    geopandas.GeoDataFrame({"mph": [30]}, geometry=[LINE], crs=32616).to_file(file)
    return {part.name: part.read_bytes() for part in file.parent.glob(f"{file.stem}.*")}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("toml", "complaint"),
    [
        ('city = "{decoy}"', "not among"),
        ('city = "seattle"\ncalls = "{decoy}/calls.csv"', "names a file"),
        ('city = "seattle"\nhours = 17000\nreplications = 1000', "over the limit of"),
        ('city = "seattle"\nhours = 1e9', str(limits.MAX_HOURS)),
        ('city = "seattle"\n[planners.mcts]\niterations = 1_000_000_000_000', "iterations"),
        ("#" * 2**21, "cut short or damaged"),
    ],
    ids=["city", "calls", "work", "hours", "settings", "size"],
)
def test_a_refused_link_says_why_once_and_is_not_kept(toml, complaint, tmp_path):
    save_city(make_city(), tmp_path)
    (tmp_path / "calls.csv").write_text("time,lat,lon\n2024-05-13 10:00,47.6,-122.3\n")
    app = follow_link(toml.format(decoy=tmp_path.as_posix()))
    said = app.error[0].value.replace("\\", "").replace("\u2060", "")
    assert complaint in said and "this link" in said and "default is shown" in said
    assert app.session_state["world"].scenario.city == DEFAULT_CITY

    reloaded = AppTest.from_file(ROOT / "app.py", default_timeout=300)
    reloaded.query_params.update(app.query_params)
    assert not reloaded.switch_page(frame.PAGES["Your city"][0]).run().error


def test_a_deleted_citys_name_is_not_taken_for_a_folder(tmp_path, monkeypatch):
    app = follow_link(f'city = "{(name := library.save_to_library(make_city()))}"')
    save_city(make_city(title="Decoy"), tmp_path / name)
    monkeypatch.chdir(tmp_path)
    library.delete_city(name)
    assert app.run().session_state["world"].scenario.city == DEFAULT_CITY


@pytest.mark.parametrize("kind", FILE_KINDS)
def test_no_uploader_opens_a_files_name_or_what_a_file_points_at(kind, tmp_path):
    road_layer(decoy := tmp_path / "decoy.gpkg")
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="decoy"><SrcDataSource>{decoy}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    ).encode()
    for content, cause in (
        (b"", "is empty"),
        (pointer, "XML"),
        (zipped({"a.csv": pointer}), "XML"),
    ):
        assert cause in str(upload(kind, content, name=str(decoy)))


def graph_in(crs):
    return upload("roads", GRAPH.format(crs).encode(), "roads.graphml")


def parquet_in(crs):
    about = {"primary_column": "shape", "columns": {"shape": {"crs": crs}}}
    table = pa.table({"mph": [30], "shape": [LINE.wkb]}, metadata={"geo": json.dumps(about)})
    pyarrow.parquet.write_table(table, content := io.BytesIO())
    return upload("roads", content.getvalue())


def matrix_in(crs):
    trip = b"from_x,from_y,to_x,to_y,seconds\n500000,4400000,501000,4401000,120\n"
    return upload("matrix", trip, crs=crs)


def table_in(crs):
    return upload("hospitals", b"name,x,y\nMercy,500000,4400000\n", crs=crs)


@pytest.mark.parametrize("read", [graph_in, parquet_in, matrix_in, table_in])
def test_a_coordinate_system_may_not_name_a_file(read, tmp_path):
    (tmp_path / "zones").write_text("<mine> +proj=utm +zone=16 +datum=WGS84 <>\n")
    assert not isinstance(read("EPSG:32616"), InputError)
    assert isinstance(read(f"+init={tmp_path}/zones:mine"), InputError)


def test_uploads_leave_nothing_on_disk_whatever_their_members_are_called(
    tmp_path, data_dir, monkeypatch
):
    shapefile, package = road_layer(tmp_path / "a.shp"), road_layer(tmp_path / "b.gpkg")["b.gpkg"]
    (scratch := tmp_path / "server" / "temporary").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.chdir(scratch)
    for folder in ("../", f"{scratch.parent}/"):
        members = {folder + name: content for name, content in shapefile.items()}
        assert len(upload("roads", zipped(members), f"{folder}roads.zip").table) == 1
    assert len(upload("roads", package).table) == 1
    assert isinstance(upload("roads", package[: len(package) // 2]), InputError)
    assert [*scratch.parent.rglob("*"), *data_dir.rglob("*")] == [scratch]


def test_an_imported_city_is_saved_in_the_library_whatever_it_holds(tmp_path, data_dir):
    city = replace(make_city(), title=f"../../{tmp_path.name}/decoy")
    with zipfile.ZipFile(content := io.BytesIO(pack_city(city)), "a") as archive:
        archive.writestr(f"{tmp_path}/decoy.npy", b"")
    name = library.save_to_library(unpack_city(content.getvalue(), str(tmp_path / "city.erm")))
    assert [*tmp_path.rglob("*"), *data_dir.rglob("*.*")] == [data_dir / f"cities/{name}/city.erm"]
