"""Targets: rosters, and exports that have a row or a nested record for each unit sent."""

import json

from erm_core.analysis.starting_figures import set_starting_figures
from erm_core.building.roster import add_roster, match_homes
from erm_core.readers.calls import read_calls
from erm_core.readers.places import read_places
from erm_core.readers.rosters import read_roster
from erm_core.readers.source import Upload
from tests.fuzz.mutations import spoil_tree
from tests.fuzz.tables import SPOTS, STATIONS, as_text, build, reopen, write_table

A, B = (row[0] for row in STATIONS[1:3])
ROSTERS = [
    [
        ("Unit", "Type", "Station", "Shift Start", "Shift End", "Status"),
        ("E1", "Engine", A, "", "", "Front line"),
        ("M2", "Medic", B, "7:30 AM", "19", "Front line"),
        ("E9", "Engine", "", "", "", "Reserve"),
    ],
    [("Station", "Engine", "Medics", "UTV"), (A, "1", "2", ""), (B, "x", "M2", "1")],
    [("Station", "Units"), (A, "E1, L1 & M1"), (B, "E2 M2")],
    [("Station", "Type", "Count"), (A, "Engine", "1"), (B, "Medic", "2"), ("Total", "", "3")],
]
RUN_HEADER = "Incident,Type,Priority,Unit,Unit Type,lat,lon,Received,Dispatched,En Route,On Scene"
RUNS = [(*RUN_HEADER.split(","), "Transport", "At Hospital", "Available")] + [
    (
        *(f"A{k}", ("Fall", "Fire")[k % 2], ("17-B-1", "69-D-3")[k % 2], unit, kind, *spot),
        *(f"2024-03-1{k} 0{k}:{minute}:00" for minute in (10, 11, 12, 17, 30, 40, 55)),
    )
    for k, spot in enumerate(SPOTS)
    for unit, kind in (("E1", "Engine"), ("M2", "Medic"))
]


def roster(rng, folder):
    if rng.random() < 0.8:
        file = write_table(rng.choice(ROSTERS), rng, folder)
    else:
        units = [
            {"name": "E1", "type": "ENGINE_STRUCT"},
            {"name": "M1", "from_hour": 7, "to_hour": 9},
        ]
        file = _write_json(
            [{"station": A, "units": units}, {"station": B, "units": []}], rng, folder
        )

    def use():
        reading = read_roster(file)
        homes, _ = match_homes(
            reading.table, read_places(Upload("s", as_text(STATIONS))).table, None
        )
        reopen(set_starting_figures(add_roster(build(), reading, homes), {})[0])

    return use


def unit_runs(rng, folder):
    if rng.random() < 0.7:
        file = write_table(RUNS, rng, folder)
    else:
        file = _write_json({"incidents": [_neris_incident(row) for row in RUNS[1::2]]}, rng, folder)
    is_built = rng.random() < 0.3

    def use():
        reading = read_calls(file)
        if is_built:
            city = build(calls=reading.table, dispatches=reading.dispatches)
            reopen(set_starting_figures(city, {})[0])

    return use


def _neris_incident(row):
    number, kind, determinant, unit, _, lat, lon, received, *times = row
    steps = dict(zip(("dispatch", "enroute_to_scene", "on_scene"), times, strict=False))
    steps["unit_clear"] = times[-1]
    carried = {"enroute_to_hospital": times[3], "arrived_at_hospital": times[4]}
    return {
        "incident_types": [{"type": kind, "primary": True}],
        "dispatch": {
            "incident_number": number,
            "determinant_code": determinant,
            "call_arrival": received,
            "point": {"geometry": {"type": "Point", "coordinates": [float(lon), float(lat)]}},
            "unit_responses": [
                {"reported_unit_id": unit, **steps},
                {"unit_neris_id": "FD17000001S001U001", **steps, "med_responses": [carried]},
            ],
        },
    }


def _write_json(tree, rng, folder):
    (folder / "records").write_text(json.dumps(spoil_tree(tree, rng), default=str))
    return folder / "records"


TARGETS = [roster, unit_runs]
