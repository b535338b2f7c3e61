"""The appendix on a department: its roster, types of unit and response plans, as simulated."""

import re
from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

import pandas as pd

from erm_app.ui.text import clock_time
from erm_app.ui.when import time_name
from erm_core.analysis.assumptions import list_assumed
from erm_core.analysis.average_figures import transported_shares
from erm_core.department import DAY_MINUTES, CallType, RosterUnit, UnitType
from erm_core.simulation.department import Department
from erm_core.simulation.world import World

MARKS = (
    "In these tables, “assumed” marks a figure that nobody measured or gave, and “inferred” one "
    "worked out indirectly from the records. The others were recorded or given."
)


class AppendixTable(NamedTuple):
    """A table of text with its heading, and a note that may be empty."""

    title: str
    table: pd.DataFrame
    note: str


def list_department_tables(world: World) -> list[AppendixTable]:
    """Return the tables that describe a world's department. With no roster there are none."""
    if (department := world.briefing.department) is None:
        return []
    saved, notes = world.city.department, []
    if saved is not None and saved.roster == department.roster:
        evidence = saved.evidence.get("roster")
        if evidence and evidence.basis in ("assumed", "inferred"):
            notes.append(f"The roster is {evidence.basis}.")
        notes += saved.notes
    return [
        AppendixTable("Roster", _roster_table(world, department), " ".join(notes)),
        AppendixTable("Types of unit", _unit_type_table(world, department), ""),
        AppendixTable("Response plans", _plan_table(world, department), MARKS),
    ]


def hours_name(first: int, last: int) -> str:
    """Name hours on duty, given in minutes after midnight, as "7 AM to 7:30 PM"."""
    moments = (datetime.min + timedelta(minutes=minutes) for minutes in (first, last))
    return " to ".join(time_name(moment).partition(" ")[2] for moment in moments)


def _roster_table(world: World, department: Department) -> pd.DataFrame:
    """A row for each station that has units, with Station 9 before Station 10."""

    def describe(unit: RosterUnit) -> str:
        details = [] if unit.type.casefold() in unit.name.casefold() else [unit.type]
        if unit.span != (0, DAY_MINUTES):
            details.append(hours_name(*unit.span))
        return f"{unit.name} ({', '.join(details)})" if details else unit.name

    stations = sorted(
        world.city.stations.names, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(9), name)
    )
    rows = [
        (station or "No station", "; ".join(map(describe, units)))
        for station in (*stations, None)
        if (units := [unit for unit in department.roster if unit.station == station])
    ]
    return pd.DataFrame(rows, columns=["Station", "Units"])


def _unit_type_table(world: World, department: Department) -> pd.DataFrame:
    counts, rows = Counter(unit.type for unit in department.roster), []
    for name, kind in department.unit_types.items():
        cells = {
            "turnout_s": ("Turnout", clock_time(kind.turnout_s)),
            "extra_travel_s": ("Added to each drive", clock_time(kind.extra_travel_s)),
            "on_scene_min": ("On scene", f"{kind.on_scene_min or 0:.3g} min"),
            "transports": ("Transports", "yes" if kind.transports else "no"),
            "moves": ("May be moved", "yes" if kind.moves else "no"),
        }
        row = {"Type": name, "Units": str(counts[name])}
        row |= {label: text + _mark(world, name, kind, key) for key, (label, text) in cells.items()}
        if kind.on_scene_min is None:
            row["On scene"] = "as the call"
        rows.append(row)
    table = pd.DataFrame(rows)
    if any(kind.extra_travel_s for kind in department.unit_types.values()):
        return table
    return table.drop(columns="Added to each drive")


def _plan_table(world: World, department: Department) -> pd.DataFrame:
    """A row for each type of call, the most urgent and then the commonest first."""
    means, shares, rows = world.briefing.call_means, department.call_shares, []
    transported = transported_shares(world)
    for k, (name, call) in enumerate(department.call_types.items()):
        cells = {
            "priority": ("Priority", str(call.priority)),
            "share": ("Share of calls", f"{shares[k]:.1%}"),
            "send": ("Sends", _describe_needs(call)),
            "delay_s": ("Call handling", clock_time(means.delay_s[k])),
            "on_scene_min": ("On scene", f"{means.scene_s[k] / 60:.0f} min"),
            "transport_share": ("Transported", f"{transported[k]:.0%}"),
        }
        row = {label: text + _mark(world, name, call, key) for key, (label, text) in cells.items()}
        if call.speed_factor not in (None, 1):
            mark = _mark(world, name, call, "speed_factor")
            row["Sends"] += f"; at {call.speed_factor:.0%} of the usual speed{mark}"
        if call.extra_transport_min and transported[k]:
            row["Transported"] += f"; adds {call.extra_transport_min:.0f} min"
        rows.append(((call.priority, -shares[k]), {"Type of call": name} | row))
    return pd.DataFrame([row for _, row in sorted(rows, key=lambda pair: pair[0])])


def _describe_needs(call: CallType) -> str:
    """As "2 × engine; ladder or rescue"."""
    needs = Counter(" or ".join(need) for need in call.send or [["any unit"]])
    return "; ".join(need if count == 1 else f"{count} × {need}" for need, count in needs.items())


def _mark(world: World, name: str, entry: UnitType | CallType, key: str) -> str:
    """Return " (assumed)" or " (inferred)" for such a figure of a type, and else nothing.

    The city's evidence holds only while the scenario leaves the city's figure as it is.
    """
    table = "unit_types" if isinstance(entry, UnitType) else "call_types"
    saved, value, basis = world.city.department, getattr(entry, key), "given"
    original = getattr(saved, table).get(name) if saved else None
    evidence = saved.evidence.get(f"{table}.{name}.{key}") if saved else None
    if evidence and original and getattr(original, key) == value:
        basis = evidence.basis
    elif value is None and hasattr(world.briefing.operations, key):
        basis = "assumed" if key in list_assumed(world) else basis
    elif key == "share":
        basis = "assumed" if value is None and world.city.call_mix is None else basis
    elif key in ("turnout_s", "priority", "send") and key not in entry.model_fields_set:
        basis = "assumed"
    return f" ({basis})" if basis in ("assumed", "inferred") else ""
