"""Boundaries, roads and stations in Esri JSON."""

import json
from math import pi

import pyproj
import pytest
import shapely

from erm_core.readers.areas import read_areas
from erm_core.readers.esri_shapes import esri_shape
from erm_core.readers.places import read_places
from erm_core.readers.reading import WARNING
from erm_core.readers.roads import read_roads
from erm_core.readers.source import Upload


def square(low, high):
    """A clockwise ring, as an outer one is."""
    corners = [(low, low), (low, high), (high, high), (high, low), (low, low)]
    return [[x / 10 - 90, y / 10 + 40] for x, y in corners]


def upload(document):
    return Upload("query.json", json.dumps(document).encode())


def feature_set(geometry, **keys):
    return {"features": [{"attributes": {"NAME": "A"}, "geometry": geometry}], **keys}


@pytest.mark.parametrize("wrap", [dict, feature_set, lambda geometry: {"geometry": geometry}])
@pytest.mark.parametrize("winding", [-1, 1])
def test_rings_give_holes_islands_and_separate_parts_in_any_order(wrap, winding):
    rings = [square(1, 4)[::winding], square(2, 3), square(6, 8), square(0, 5)]
    (shape,) = read_areas(upload(wrap({"rings": rings}))).table["shape"]
    assert (shape.area, len(shape.geoms)) == (pytest.approx((25 - 9 + 1 + 4) / 100), 3)


@pytest.mark.parametrize(
    ("system", "reference"),
    [
        ("EPSG:3857", {"wkid": 102100}),
        ("EPSG:3436", {"wkid": 102672, "latestWkid": 3436}),
        ("EPSG:3436", {"wkid": 102672}),
        ("EPSG:32616", {"wkid": 32616}),
        ("EPSG:32616", {"wkt": pyproj.CRS(32616).to_wkt("WKT1_ESRI")}),
    ],
)
def test_the_spatial_reference_is_used_wherever_it_stands(system, reference):
    project = pyproj.Transformer.from_crs(4326, system, always_xy=True).transform
    geometry = {"rings": [[[*project(*point), 0, None] for point in square(0, 1)]]}
    declared = {"spatialReference": reference}
    for document in (geometry | declared, feature_set(geometry) | declared):
        (shape,) = read_areas(upload(document)).table["shape"]
        assert shape.bounds == pytest.approx((-90, 40, -89.9, 40.1), abs=1e-4)


@pytest.mark.parametrize(
    ("read", "geometry"),
    [
        (read_places, {"x": -90, "y": 40}),
        (read_areas, {"rings": [square(0, 1)]}),
        (read_roads, {"paths": [square(0, 1)]}),
    ],
)
@pytest.mark.parametrize("cut", [True, False])
def test_a_reply_that_was_cut_short_has_a_warning(read, geometry, cut):
    reading = read(upload(feature_set(geometry, exceededTransferLimit=cut)))
    warned = any(n.startswith(WARNING) and "exceededTransferLimit" in n for n in reading.notes)
    assert (len(reading.table), warned) == (1, cut)


@pytest.mark.parametrize(
    ("curve", "area"),
    [
        ({"c": [[-1, 0], [0.6, 0.8]]}, pi / 2),
        ({"c": [[0, 1], [-1, 0]]}, 3 * pi / 4 + 1 / 2),  # the long way round
        ({"c": [[1, 0], [-1, 0]]}, pi),
        ({"a": [[0, 1, 9], [0, 0], "1", "0"]}, pi / 4 - 1 / 2),
        ({"a": [[0, 1], [0, 0], 0, 1]}, 3 * pi / 4 + 1 / 2),
        ({"a": [[1, 0], [0, 0], 0, 1, pi / 2, 4, 0.25]}, 4 * pi),
        ({"b": [[0, 0], [1, 1], [0, 1]]}, 3 / 5),
    ],
)
def test_a_curve_and_its_chord_enclose_the_area_that_geometry_gives(curve, area):
    assert esri_shape({"curveRings": [[[1, 0], curve]]}).area == pytest.approx(area, rel=0.006)


def test_a_tilted_ellipse_leans_the_way_that_its_rotation_says():
    ellipse = {"a": [[3, 3], [0, 0], 0, 0, pi / 4, 18**0.5, 0.1]}
    shape = esri_shape({"curveRings": [[[3, 3], ellipse]]})
    assert shapely.contains_xy(shape, [-2, -2], [-2, 2]).tolist() == [True, False]


def test_a_curved_street_keeps_its_ends_and_a_broken_curve_is_left_out_with_a_note():
    start, bend, end = [-90.0, 40.0], [-89.99, 40.01], [-89.98, 40.0]
    paths = [[start, {"c": [end, inner]}] for inner in (bend, [-89.99, 40.0], [None, 1])]
    features = [{"attributes": {}, "geometry": {"curvePaths": [path]}} for path in paths]
    reading = read_roads(upload({"features": features}))
    arc, straight = (shapely.get_coordinates(line) for line in reading.table["line"])
    assert arc[[0, -1]].tolist() == straight.tolist() == [start, end]
    assert arc[:, 1].max() == pytest.approx(bend[1], abs=2e-5)
    assert any("left out" in note.lower() for note in reading.notes)
