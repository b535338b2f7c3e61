"""Exports with a row for each unit sent, and their priorities. All are invented."""

import json
import re

import numpy as np
import pytest

from erm_core.dispatches import RUN_TIMES
from erm_core.errors import InputError
from erm_core.readers.calls import read_calls
from erm_core.readers.options import ReadOptions
from erm_core.readers.source import Upload

NAN = np.nan
# Not in order of time. On the later call an engine arrives first, and a medic transports.
ROWS = [
    ("B", "E9", "Engine", "10:00:00", "10:01:00", "10:02:00", "10:05:00", "", "", "10:15:00"),
    ("A", "T1", "Truck", "08:00:00", "08:00:30", "08:01:30", "", "", "", "08:03:00"),
    (
        *("B", "M2", "Medic", "10:00:00", "10:01:10", "10:01:20", "10:08:00"),
        *("10:20:00", "10:30:00", "11:00:00"),
    ),
]
RUNS = [
    (0, "T1", "ladder", 30, 90, NAN, NAN, NAN, 180),
    (1, "E9", "engine", 60, 120, 300, NAN, NAN, 900),
    (1, "M2", "medic", 70, 80, 480, 1200, 1800, 3600),
]
PLAIN = "Incident,Unit,Unit Type,Received,Dispatched,En Route,On Scene,Transport,At Hospital,Clear"
HEADERS = {
    "plain": PLAIN,
    "open data": "Call Number,Unit ID,Unit Type,Received DtTm,Dispatch DtTm,Response DtTm,"
    "On Scene DtTm,Transport DtTm,Hospital DtTm,Available DtTm",
    "dispatch system": "Master_Incident_Number,Radio_Name,Vehicle_Type,Time_PhonePickUp,"
    "Time_Assigned,Time_Enroute,Time_ArrivedAtScene,Time_Depart_Scene,Time_Arrive_Destination,"
    "Time_Call_Cleared",
    "NEMSIS": "eResponse.03,eResponse.14,eResponse.07,eTimes.01,eTimes.03,eTimes.05,eTimes.06,"
    "eTimes.09,eTimes.11,eTimes.13",
    "NERIS": "incident_number,unit_id_reported,unit_type,dispatch_time_call_arrival,time_dispatch,"
    "time_enroute_to_scene,time_on_scene,time_enroute_hospital,time_arrived_hospital,"
    "time_unit_clear",
}


def read(text, name="calls.csv", **options):
    return read_calls(Upload(name, text.encode()), ReadOptions(**options))


def export(rows=ROWS, header=PLAIN, dated=7):
    """The rows as a file, with a date before the first `dated` of their times."""
    lines = [
        [*row[:3], *(f"2021-03-14 {t}" if t and i < dated else t for i, t in enumerate(row[3:]))]
        for row in rows
    ]
    return "\n".join([f"{header},lat,lon", *(",".join(line) + ",40.1,-89.2" for line in lines)])


def runs_of(reading):
    records = reading.dispatches
    return [
        (
            *(run["call"], records.unit_names[run["unit"]], records.unit_types[run["unit"]]),
            *(run[name] for name in RUN_TIMES),
        )
        for run in records.runs
    ]


@pytest.mark.parametrize("header", HEADERS)
def test_each_units_times_are_read_under_the_names_of_each_kind_of_export(header):
    reading = read(export(header=HEADERS[header]))
    np.testing.assert_equal(runs_of(reading), RUNS)
    np.testing.assert_equal(reading.table["response_s"].to_numpy(), [NAN, 300])


@pytest.mark.parametrize("day_s", [86400, 1])
def test_each_units_times_may_be_serial_days_or_unix_times(day_s):
    midnight = 44269 if day_s > 1 else 1615698000  # 14 March 2021, in daylight time

    def as_number(found):
        hours, minutes, seconds = map(int, found.groups())
        return str(midnight + (3600 * hours + 60 * minutes + seconds) / day_s).removesuffix(".0")

    text = re.sub(r"2021-03-14 (\d+):(\d+):(\d+)", as_number, export())
    np.testing.assert_equal(runs_of(read(text)), RUNS)


@pytest.mark.parametrize(
    "columns", ["unit_id_linked,unit_id_reported", "unit_neris_id,reported_unit_id"]
)
def test_neris_names_each_unit_in_either_of_two_columns(columns):
    rows = [(row[0], *(("", row[1]) if row[1] == "E9" else (row[1], "")), *row[3:]) for row in ROWS]
    header = HEADERS["NERIS"].replace("unit_id_reported,unit_type", columns)
    np.testing.assert_equal(runs_of(read(export(rows, header))), RUNS)


def test_a_neris_determinant_gives_the_priority_and_a_neris_id_no_type():
    header = HEADERS["NERIS"].replace("unit_type", "dispatch_determinate_code")
    reading = read(export([("B", "FD17000001S001U001", "17-D-5", *ROWS[0][3:])], header))
    assert (reading.dispatches.priority_names, reading.dispatches.unit_types) == (("D",), ("unit",))


def test_the_units_nested_in_a_neris_record_each_have_a_run():
    steps = ("dispatch", "enroute_to_scene", "on_scene", None, None, "unit_clear")

    def respond(row):
        times = [f"2021-03-14T{time}" if time else None for time in row[4:]]
        unit = {step: time for step, time in zip(steps, times, strict=True) if step}
        carried = [{"enroute_to_hospital": times[3], "arrived_at_hospital": times[4]}]
        return {"reported_unit_id": row[1], **unit, "med_responses": carried if times[3] else []}

    incidents = [
        {
            "dispatch": {
                "incident_number": number,
                "call_arrival": f"2021-03-14T{received}",
                "point": {"type": "Point", "coordinates": [-89.2, 40.1]},
                "unit_responses": [respond(row) for row in ROWS if row[0] == number],
            }
        }
        for number, received in (("B", "10:00:00"), ("A", "08:00:00"))
    ]
    reading = read(json.dumps({"incidents": incidents}), "neris.json")
    np.testing.assert_equal(runs_of(reading), RUNS)


def test_bare_times_of_day_run_past_midnight():
    row = ("A", "E1", "", "23:58:00", "23:59:00", "00:00:10", "00:04:00", "", "", "00:30:00")
    np.testing.assert_equal(
        runs_of(read(export([row], dated=1))), [(0, "E1", "engine", 60, 130, 360, NAN, NAN, 1920)]
    )


def test_a_time_out_of_order_is_dropped_and_the_rest_of_its_run_kept():
    row = ("A", "E1", "", "10:00:00", "10:01:00", "10:09:00", "10:05:00", "", "", "10:15:00")
    reading = read(export([row]))
    np.testing.assert_equal(runs_of(reading)[0][3:], (60, NAN, 300, NAN, NAN, 900))
    assert any("out of order: 1." in note for note in reading.notes)


def test_a_row_for_each_patient_is_one_run():
    again = (*ROWS[2][:-1], "11:10:00")
    np.testing.assert_equal(runs_of(read(export([ROWS[2], again]))), [(0, *RUNS[2][1:-1], 4200)])


def test_an_address_or_a_name_among_the_units_is_never_kept_or_quoted():
    strays = [("B", text, *ROWS[0][2:]) for text in ("12 Elm St", "Ann Smith")]
    crew = ("B", "E9 (Jones)", *ROWS[0][2:])
    reading = read(export([*ROWS, crew, *strays]))
    assert reading.dispatches.unit_names == ("E9", "M2", "T1")
    assert not any(word in " ".join(reading.notes) for word in ("Elm", "Smith", "Jones"))


def prioritized(responses_s, **options):
    """The records of 25 calls for each priority, with these response times."""
    rows = [
        f"2021-03-{14 + k} {i % 24}:{i:02},40.{i + 1},-89.{k + 1},{priority},{response_s}"
        for k, (priority, response_s) in enumerate(responses_s.items())
        for i in range(25)
    ]
    return read("\n".join(["time,lat,lon,priority,response_s", *rows]), **options)


@pytest.mark.parametrize(
    ("responses_s", "order", "is_guess"),
    [
        ({"2": 700, "3": 330}, ("3", "2"), True),
        ({"1": 300, "2": 400, "10": 700}, ("1", "2", "10"), True),
        ({"A": 300, "D": 400, "O": 300, "E": 500}, ("E", "D", "A", "O"), False),
        ({"26-A-1": 300, "10D04": 400}, ("D", "A"), False),
        ({"Non-Emergency": 300, "Emergency": 400}, ("Emergency", "Non-Emergency"), False),
        ({"2305005": 300, "2305001": 400}, ("2305001", "2305005"), False),
    ],
)
def test_priorities_are_ordered_by_their_standard_or_else_by_their_responses(
    responses_s, order, is_guess
):
    reading = prioritized(responses_s)
    records = reading.dispatches
    assert (records.priority_names, records.priority_order_is_guess) == (order, is_guess)
    assert list(reading.table["priority"]) == [order[i] for i in records.call_priority]


def test_an_order_with_no_evidence_is_warned_of_and_can_be_turned_around_or_stated():
    alike = {"1": 400, "2": 400, "3": 400}
    assert prioritized(alike).notes[0].startswith("Check: Priorities, the most urgent first: 1, 2")
    turned = prioritized(alike, reverse_priorities=True).dispatches
    assert (turned.priority_names, turned.priority_order_is_guess) == (("3", "2", "1"), False)
    assert prioritized(alike, priority_order="2,3,1").dispatches.priority_names == ("2", "3", "1")
    with pytest.raises(InputError, match="no call has the priority '4'"):
        prioritized(alike, priority_order="4,1")
