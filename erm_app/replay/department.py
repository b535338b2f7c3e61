"""What the player takes only where there is a roster: names, types, and who was sent where."""

import numpy as np

from erm_app.replay.columns import Payload, round_seconds, table_columns
from erm_app.replay.parts import Part
from erm_app.replay.routes import pack_routes
from erm_app.ui.unit_symbols import TYPE_SHAPES, short_labels, type_symbols
from erm_core.analysis.notable_calls import LARGE_CALL_UNITS, find_large_calls
from erm_core.arrays import Ints, Records
from erm_core.simulation.call_shares import ANY_CALL
from erm_core.simulation.department import Department
from erm_core.simulation.planner_interface import Briefing
from erm_core.simulation.records import Run, Status
from erm_core.simulation.world import World


def department_payload(
    world: World, calls: Records, part: Part, *, name_recorded_types: bool
) -> Payload | None:
    """Return the roster, and the type of each of `calls`, or None if there is no roster.

    Unless `name_recorded_types`, the type of a recorded call is None, since it can be a medical
    fact about whoever lives at the call's place. The calls that a spike adds are always named.
    """
    if (department := world.briefing.department) is None:
        return None
    type_names, sizes = list(department.call_types), _units_needed(department)
    hides = world.recorded is not None and not name_recorded_types
    is_named = ((calls["spike"] >= 0) | (not hides)) & (type_names != [ANY_CALL])
    spells = world.outages[world.outages["off_duty"]]
    ends_s = spells["start_s"] + spells["length_s"]
    shown = (spells["start_s"] <= part.end_s) & (ends_s >= part.start_s)
    largest_first: list[int] = [] if hides else np.argsort(-sizes, kind="stable").tolist()
    return {
        "units": {
            "name": list(department.unit_names),
            "label": short_labels(department.unit_names),
            "type": department.type_of_unit.tolist(),
            "home": department.homes.tolist(),
        },
        **_unit_types(world.briefing, department),
        "call_types": [{"name": type_names[k], "units": int(sizes[k])} for k in largest_first],
        "calls": {
            "type": [
                type_names[k] if named else None
                for k, named in zip(calls["type"], is_named, strict=True)
            ],
            "priority": department.priorities[calls["type"]].tolist(),
            "units": sizes[calls["type"]].tolist(),
        },
        "priorities": np.unique(department.priorities).tolist(),
        "large_call_units": LARGE_CALL_UNITS,
        "large_calls": find_large_calls(sizes[calls["type"]], calls["spike"] >= 0),
        "off_duty": table_columns(spells[shown], "unit", "start_s")
        | {"end_s": round_seconds(ends_s[shown])},
    }


def assignment_columns(run: Run, shown: slice) -> Payload:
    """Return who was sent to the calls in `shown`. A diverted unit's `arrive_s` is None."""
    rows = run.assignments
    rows = rows[(rows["call"] >= shown.start) & (rows["call"] < shown.stop)]
    return table_columns(rows, "unit", "dispatch_s", "clear_s") | {
        "call": (rows["call"] - shown.start).tolist(),
        "arrive_s": [None if np.isnan(t) else t for t in round_seconds(rows["arrive_s"])],
    }


def unfinished_drives(briefing: Briefing, calls: Records, legs: Records) -> Payload:
    """Return the rest of the way for each drive that a diversion or a dispatch cuts short.

    Until then the unit is bound for its call or station, and its route is drawn all the way there.

    Args:
        briefing: What the planners were told.
        calls: The calls that the legs' `call` counts.
        legs: The legs that the player has, unit by unit.

    Returns:
        `leg`, the rows of `legs` that are cut short, and `routes`, a path for each or None.
    """
    now, then = legs[:-1], legs[1:]
    to_call = np.isin(now["status"], (Status.TURNING_OUT, Status.RESPONDING)) & (now["call"] >= 0)
    is_cut = (to_call & (then["call"] != now["call"])) | (
        (now["status"] == Status.MOVING) & (then["status"] != Status.AT_STATION)
    )
    rows = np.flatnonzero(is_cut & (now["unit"] == then["unit"]))
    rest, city = legs[rows], briefing.city
    for start, end in (("x0", "x1"), ("y0", "y1"), ("segment0", "segment1")):
        rest[start] = rest[end]
    rest["x1"], rest["y1"] = city.stations.x[rest["station"]], city.stations.y[rest["station"]]
    diverted = to_call[rows]
    for axis in "xy":
        rest[f"{axis}1"][diverted] = calls[axis][rest["call"][diverted]]
    if city.streets is not None and len(rest):
        rest["segment1"] = city.streets.find_curbs(rest["x1"], rest["y1"])["segment"]
        # A unit that stands at a station is on no street.
        parked = rest["segment0"] < 0
        rest["segment0"][parked] = city.streets.find_curbs(rest["x0"], rest["y0"])["segment"][
            parked
        ]
    rest["miles"] = np.inf  # the length is not known, and one of 0 would mean a unit that stands
    rest["start_s"], rest["end_s"] = 0, 1
    return {"leg": rows.tolist(), "routes": pack_routes(briefing, rest) if len(rest) else None}


def _units_needed(department: Department) -> Ints:
    return np.array([len(needs) for needs in department.needs], np.int64)


def _unit_types(briefing: Briefing, department: Department) -> Payload:
    """Return the types of unit, and the one whose coverage is shown first.

    That is the engines, for which the 4:00 standard is written, or else the most numerous type. A
    type's `delay_s` is the average call handling plus its turnout and what is added to its drives.
    """
    symbols = type_symbols(department.unit_types)
    handling_s = float(department.call_shares @ briefing.call_means.delay_s)
    shapes, most_numerous = list(symbols.values()), np.bincount(department.type_of_unit).argmax()
    return {
        "unit_types": [
            {
                "name": name,
                "shape": TYPE_SHAPES[symbols[name]],
                "delay_s": round(handling_s + unit_type.turnout_s + unit_type.extra_travel_s, 2),
            }
            for name, unit_type in department.unit_types.items()
        ],
        "coverage_type": shapes.index("drop") if "drop" in shapes else int(most_numerous),
    }
