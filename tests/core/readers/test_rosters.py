"""Rosters in the shapes that departments keep them in. All are invented."""

import json

import pytest

from erm_core.errors import InputError
from erm_core.readers.options import AmbiguousInput, ReadOptions
from erm_core.readers.rosters import read_roster
from erm_core.readers.source import Upload


def read(text, **options):
    return read_roster(Upload("roster.csv", text.encode()), ReadOptions(**options))


def units(text, **options):
    return [tuple(row) for row in read(text, **options).table.fillna("").to_numpy()]


THREE = [("E1", "engine", "Station 1"), ("T1", "ladder", "Station 1"), ("M2", "medic", "Station 2")]
COUNTED = [
    ("Engine 1", "engine", "Station 1"),
    ("Medic 2", "medic", "Station 2"),
    ("Medic 2B", "medic", "Station 2"),
]


@pytest.mark.parametrize(
    "text",
    [
        "unit,type,station\nE1,engine,Station 1\nT1,TRUCK,Station 1\nM2,\uff2dedic,Station 2\n```",
        "Home Station;Apparatus Type;Apparatus ID\nStation 1;Pumper;E1\n"
        "Station 1;Truck or aerial;T1\nStation 2;ALS;M2",
        "Name,Quarters\nE1,Station 1\nT1,Station 1\nM2,Station 2",
        'Station,Units\nStation 1,"E1, T1"\nStation 2,M2\nStation 3,',
        "Station,Engine,Truck,Medic\nStation 1,E1,T1,\nStation 2,,,M2",
        "Unit,Station,Status\nE1,Station 1,Front line\nE91,Station 1,Reserve\n"
        "T1,Station 1,Front line\nM2 (Smith),Station 2,Front line\nE01,Station 1,Front line",
    ],
)
def test_each_shape_that_names_its_units_gives_the_same_roster(text):
    assert units(text) == THREE


@pytest.mark.parametrize(
    "text",
    [
        "StationID,Stations,lat,lon,Engine_ID,Medic\n0,Station 1,41,-89,1,\n1,Station 2,40,-89,,2",
        "Station,Battalion,ENGINES,Medic units,Staff,Total\nStation 1,1,1,0,4,1\n"
        "Station 2,2,0,2.0,4,2\nTotal,,1,2,8,3",
        "Name,# of Engines,Medics\nStation 1,x,-\nStation 2,,2",
        "Station,Type,Count\nStation 1,Engine,1\nStation 1,Medic,0\nStation 2,Medic,2",
        "Station,Type\nStation 1,Engine\nStation 2,Medic\nStation 2,Medic",
    ],
)
def test_each_shape_that_counts_its_units_gives_the_same_roster(text):
    assert units(text) == COUNTED


def test_a_column_of_ambulances_counts_them_and_does_not_name_them():
    assert units("Station,Ambulance\nNorth,1\nSouth,2") == [
        ("Ambulance North", "ambulance", "North"),
        ("Ambulance South", "ambulance", "South"),
        ("Ambulance South 2", "ambulance", "South"),
    ]


def test_a_departments_own_type_is_counted_beside_a_known_one_but_a_rating_is_not():
    reading = read("Station,Engine,UTV,ISO\n1,1,,2\n2,1,1,2")
    assert list(reading.table["type"]) == ["engine", "engine", "utv"]
    assert "Columns that were not read as units: 'ISO'." in reading.notes


def test_engine_numbers_are_not_taken_for_counts():
    assert [row[0] for row in units("Station,Engine\n1,1\n2,2\n7,7")] == [
        "Engine 1",
        "Engine 2",
        "Engine 7",
    ]


def test_a_number_that_two_types_share_names_two_units():
    text = "Unit,Type,Station\n1,Engine,1\n1,Medic,1\n85,Medic,"
    assert units(text) == [
        ("Engine 1", "engine", "1"),
        ("Medic 1", "medic", "1"),
        ("85", "medic", ""),
    ]


def test_a_unit_at_two_stations_is_warned_of():
    reading = read("unit,station\nE1,1\nE1,2")
    assert reading.notes[0].startswith("Check: Units that are listed again")
    assert list(reading.left_out["row"]) == [3]


def test_hours_on_duty_are_read_from_any_clock():
    text = "unit,station,Shift Start,Shift End\nM1,1,7:30 AM,7 PM\nM2,1,,\nM3,1,1900,0700"
    assert [row[3:] for row in units(text)] == [(7.5, 19), (0, 24), (19, 7)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Station,Engine\n1,1\n2,-1", "row 3 has '-1' in 'Engine'"),
        ("Station,Engine\n1,1\n2,1.5", "row 3 has '1.5'"),
        ("Station,Engine\n1,1\n2,about 2", "row 3 has 'about 2'"),
        ("Station,Engine\n1,1\n2,1\n3,400", "row 4 has '400'"),
        ("Station,Type,Count\n1,Engine,900\n2,Engine,900", "units"),
        ("Station,Engine\n1,0\n2,", "no row can be used"),
        ("unit,station,from_hour,to_hour\nM1,1,7,", "row 2 is on duty from '7' to ''"),
    ],
)
def test_a_faulty_roster_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_unknown_columns_are_asked_about_and_can_be_named():
    text = "Rufname,Wache\nE1,Nord"
    with pytest.raises(AmbiguousInput, match="--unit-column"):
        read(text)
    with pytest.raises(AmbiguousInput, match="--station-column"):
        read(text, unit="Rufname")
    assert units(text, unit="Rufname", station="Wache") == [("E1", "engine", "Nord")]


def test_row_numbers_are_not_taken_for_stations():
    with pytest.raises(AmbiguousInput, match="--station-column"):
        read("StationID,Engine\n0,1\n1,1\n2,1")


def test_a_list_of_stations_or_of_people_is_not_a_roster():
    for text in ("Name,lat,lon\nStation 1,40,-89", "Name,Station\nAnn Smith,1\nBo Jones,2"):
        with pytest.raises(AmbiguousInput):
            read(text)


@pytest.mark.parametrize(
    "stations",
    [
        [{"station": 1, "units": ["E1", "M1"]}, {"station": 2, "units": ["E2"]}],
        [
            {"station": 1, "units": [{"name": "E1"}, {"name": "M1"}]},
            {"station": 2, "units": [{"name": "E2"}]},
        ],
        [  # as NERIS registers a department
            {
                "station_id": "1",
                "units": [
                    {"type": "ENGINE_STRUCT", "staffing": 4, "cad_designation_1": "E1"},
                    {"type": "ALS_AMB", "staffing": 2, "cad_designation_1": "M1"},
                ],
            },
            {"station_id": "2", "units": [{"type": "ENGINE_STRUCT", "cad_designation_1": "E2"}]},
        ],
    ],
)
def test_every_unit_that_a_json_station_lists_is_read(stations):
    expected = [("E1", "engine", "1"), ("M1", "medic", "1"), ("E2", "engine", "2")]
    assert units(json.dumps({"stations": stations})) == expected


@pytest.mark.parametrize(
    ("heading", "listed"),
    [("Units", ", ".join), ("Engines", ", ".join), ("Units", " ".join)],
)
def test_a_long_list_of_units_in_one_cell_is_read_to_its_end(heading, listed):
    names = [f"E{number}" for number in range(100, 140)]
    assert [row[0] for row in units(f'Station,{heading}\n1,"{listed(names)}"\n2,')] == names


def test_comment_lines_above_a_roster_of_two_columns_are_skipped():
    assert units("# Source: records\nStation,Units\n1,E1\n2,E2")[1] == ("E2", "engine", "2")


def test_hours_that_a_spreadsheet_saved_as_shares_of_a_day_are_hours():
    text = "unit,station,Shift Start,Shift End\nM1,1,0.3125,0.75\nM2,1,,"
    assert [row[3:] for row in units(text)] == [(7.5, 18), (0, 24)]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Unit,Station,Hours\nM1,1,0700-1900\nM2,2,", "'Hours' was not read"),
        ("Station,Unit\n1,E1\n,M1\n2,E2\n,M2", "If cells were merged"),
    ],
)
def test_what_may_have_been_lost_is_warned_of(text, warning):
    first = read(text).notes[0]
    assert first.startswith("Check: ")
    assert warning in first
