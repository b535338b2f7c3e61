"""Read a roster: a department's units, each with its type and its station."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from erm_core import limits
from erm_core.readers import names
from erm_core.readers.numbers import matches
from erm_core.readers.options import AUTOMATIC, NONE, ReadOptions
from erm_core.readers.reading import WARNING, Reading
from erm_core.readers.roster_counts import (
    choose_count,
    choose_type_columns,
    count_units,
    list_units_by_type,
)
from erm_core.readers.roster_rows import (
    ListedUnit,
    check_unit_count,
    name_units,
    read_hours,
    read_texts,
    read_unit_lists,
)
from erm_core.readers.row_filter import RowFilter
from erm_core.readers.sheet import Sheet, filled_cells, make_table, quote_names, share_filled
from erm_core.readers.source import Source
from erm_core.readers.tables import open_sheet
from erm_core.readers.unit_columns import (
    choose_unit_type,
    note_inferred_types,
    spell_types,
    spell_units,
)
from erm_core.readers.unit_names import infer_unit_type, unit_key

MOST_COLUMNS = 200

_STATION = "station|stn|sta|firehouse|house|quarters|base|post|depot|hall"
STATION: names.Vocabulary = (
    (
        f"^(home|assigned|fire|ems)?({_STATION})s?(name|assignment|assigned)?$",
        f"^(home|assigned|fire|ems)?({_STATION})(id|number|num|nbr|no|code)$",
        "^(home|location|facility|assignment|assignedto|housedat|basedat|site)(name)?$",
        "station",
    ),
    "address|phone|type|status|lat|lon|captain|chief|area",
)
UNIT_TYPE: names.Vocabulary = ((*names.UNIT_TYPE[0], "^(type|kind|class|category|role)$"), "^$")
_UNIT: names.Vocabulary = (
    (*names.UNIT[0], "^(units|apparatus|companies|vehicles|rigs?)(housed|assigned|list)?$"),
    "^$",
)
_PLAIN_NAME: names.Vocabulary = (("^name$", "^(id|identifier|designator)$"), "^$")
_TOTAL = r"(?i)^\s*((grand|sub) ?)?(totals?|sum|all stations)\W*$"
_NOT_STAFFED = r"(?i)\b(reserve|spare|retired|inactive|surplus|sold|out of service|oos)\b"


def read_roster(source: Source, options: ReadOptions = AUTOMATIC) -> Reading:
    """Read a roster, with a row for each unit, or a row for each station and counts by type.

    Returns:
        A reading whose table has `unit`, `type` and `station`, in the file's order, and `from_hour`
        and `to_hour` if the file has them. The units' names are distinct, and are made up where the
        file only counts them. `station` is as the file spells it, and missing for a unit with none.

    Raises:
        AmbiguousInput: If the user must say which column holds what.
        InputError: If the file cannot be read, or lists no unit or too many.
    """
    sheet = _with_row_for_each_unit(open_sheet(source, options, _holds_roster))
    rows_of = f"{sheet.source}, rows of a roster"
    limits.check_limit(len(sheet), limits.MAX_ROSTER_ROWS, rows_of, "Is it a file of calls?")
    columns_of = f"{sheet.source}, columns of a roster"
    limits.check_limit(len(sheet.columns), MOST_COLUMNS, columns_of, "Remove those not needed.")
    notes: list[str] = []
    row_filter = RowFilter(sheet)
    station = _choose_station(sheet, options)
    unit_type = choose_unit_type(sheet, options, UNIT_TYPE)
    count = choose_count(sheet) if options.unit in (None, NONE) else None
    unit = _choose_unit(sheet, options, taken=(station, unit_type, count))
    by_type = {} if options.unit not in (None, NONE) else choose_type_columns(sheet, station)
    if by_type and (unit in (None, *by_type) or not station):
        unit = unit_type = count = None
        station = station or _choose_plain_station(sheet, options)
    elif unit or unit_type or count:
        by_type = {}
    else:
        raise sheet.unclear(
            "No column names the units, or counts them by type as one headed Engine would. Which "
            "column names the unit?",
            "unit",
        )
    if station is None and options.station is None:
        question = "No column seems to hold the units' stations. Which does, if any?"
        raise sheet.unclear(question, "station", {c: c for c in (*sheet.columns, NONE)})

    stations = read_texts(sheet, station)
    _leave_out_totals_and_reserves(sheet, row_filter)
    if by_type:
        listed = list_units_by_type(sheet, by_type, station, row_filter.kept, notes)
    else:
        counts = count_units(sheet, count, row_filter.kept) if count and not unit else None
        listed = _list_units(sheet, unit, unit_type, counts, row_filter.kept, notes)
    table = _tabulate(sheet, name_units(listed, stations, notes), stations, row_filter, notes)
    chosen = {"unit": unit, "unit_type": unit_type, "station": station}
    return row_filter.make_reading(table, {k: v or NONE for k, v in chosen.items()}, notes)


def _with_row_for_each_unit(sheet: Sheet) -> Sheet:
    """Where each record is a station that lists its units, a row for each of those."""
    if sheet.nested_units is None:
        return sheet
    owners, units = sheet.nested_units
    own = dict(zip(units.cells.column_names, units.cells.columns, strict=True))
    outer = {n: sheet.cells[n].take(owners) for n in sheet.cells.column_names if n not in own}
    # A unit's own name and type keep their path, which tells them from those of its station.
    inner = [
        name
        if names.ranked([name], _UNIT) + names.ranked([name], UNIT_TYPE)
        else name.split(".")[-1]
        for name in own
    ]
    cells = make_table([*outer, *inner], [*outer.values(), *own.values()])
    return replace(sheet, cells=cells, rows=units.rows, shapes=None, nested_units=None)


def _holds_roster(sheet: Sheet) -> bool:
    if len(sheet) > limits.MAX_ROSTER_ROWS or len(sheet.columns) > MOST_COLUMNS:
        return False
    station = _choose_station(sheet, AUTOMATIC)
    named = names.ranked(sheet.sample, _UNIT) or names.ranked(sheet.sample, UNIT_TYPE)
    has_units = named or choose_type_columns(sheet, station)
    return bool(station and has_units)


def _choose_station(sheet: Sheet, options: ReadOptions) -> str | None:
    """The column of stations: names before numbers, since a number may only count the rows."""
    if options.station is not None:
        return sheet.stated(options.station, "station")
    row_numbers = [str(row) for row in range(max(len(sheet), 2))]  # no station is numbered 0
    found = [n for n in names.ranked(sheet.sample, STATION) if read_texts(sheet, n) != row_numbers]
    return next(
        (name for name in found if share_filled(sheet.sample[name])), next(iter(found), None)
    )


def _choose_plain_station(sheet: Sheet, options: ReadOptions) -> str | None:
    """Where each row is a station, a column headed only `Name` names it."""
    found = names.ranked(sheet.sample, _PLAIN_NAME) if options.station is None else []
    return next(iter(found), None)


def _choose_unit(sheet: Sheet, options: ReadOptions, taken: tuple[str | None, ...]) -> str | None:
    if options.unit is not None:
        return sheet.stated(options.unit, "unit")
    free = [
        name for name, cells in sheet.sample.items() if name not in taken and share_filled(cells)
    ]
    if named := names.ranked(free, _UNIT):
        return next((n for n in named if matches(sheet.sample[n], r"\pL").any()), named[0])
    for name in names.ranked(free, _PLAIN_NAME):  # unless it names people, or numbers the rows
        spelled = spell_units(filled_cells(sheet.sample[name]))
        lettered = np.mean([bool(re.search(r"[^\W\d]", text)) for text in spelled])
        if lettered > 0.5 and not matches(sheet.sample[name], rf"(?i)\b({_STATION})\b").any():
            return name
    return None


def _leave_out_totals_and_reserves(sheet: Sheet, row_filter: RowFilter) -> None:
    for name in sheet.cells.column_names:
        row_filter.leave_out(matches(sheet.cells[name], _TOTAL), "being a total")
        if re.search("status|^(use|usage|service)$", names.letters(name)):
            reserve = matches(sheet.cells[name], _NOT_STAFFED)
            row_filter.leave_out(reserve, "a unit in reserve or out of service")


def _list_units(
    sheet: Sheet,
    unit: str | None,
    unit_type: str | None,
    counts: Any,
    kept: Any,
    notes: list[str],
) -> list[ListedUnit]:
    """The units of a file whose rows each name some, or give one type and perhaps a count."""
    types = spell_types(sheet.cells[unit_type]) if unit_type else [""] * len(sheet)
    listed, inferred = [], {}
    for row, (named, kind) in enumerate(zip(read_unit_lists(sheet, unit), types, strict=True)):
        if not kept[row]:
            continue
        if unit is None and (kind or not unit_type):
            kind = kind or "ambulance"
            listed += [ListedUnit(row, "", kind)] * (1 if counts is None else counts[row])
        for name in named:
            if not kind:
                inferred[name] = infer_unit_type(name)
            listed.append(ListedUnit(row, name, kind or inferred[name]))
        check_unit_count(sheet, len(listed))
    if unit is None and unit_type is None:
        notes.append("The file gives no type of unit, so each is taken for an ambulance.")
    note_inferred_types(inferred, notes)
    return listed


def _tabulate(
    sheet: Sheet,
    listed: list[ListedUnit],
    stations: list[str],
    row_filter: RowFilter,
    notes: list[str],
) -> pd.DataFrame:
    """The table of distinct units. The rows that add none are left out."""
    rows = np.array([unit.row for unit in listed], np.int64)
    table = pd.DataFrame(
        {
            "unit": pd.array([unit.name for unit in listed], "str"),
            "type": pd.array([unit.type for unit in listed], "str"),
            "station": pd.array([stations[row] or None for row in rows], "str"),
        }
        | {key: hours[rows] for key, hours in read_hours(sheet, row_filter.kept, notes).items()}
    )
    keyed = table.assign(unit=table["unit"].map(unit_key))
    repeats = keyed.duplicated("unit").to_numpy()
    if len(differing := table["unit"][repeats & ~keyed.duplicated()]):
        notes.append(
            f"{WARNING}Units that are listed again with another station, type or hours: "
            f"{quote_names(differing.unique())}. The first row of each counts."
        )
    everywhere = np.arange(len(sheet))
    row_filter.leave_out(~np.isin(everywhere, rows), "having no unit")
    row_filter.leave_out(~np.isin(everywhere, rows[~repeats]), "repeating a unit")
    row_filter.require_rows()
    table = table[~repeats]
    types = table["type"].value_counts()
    limits.check_limit(
        len(types), limits.MAX_UNIT_TYPES, f"{sheet.source}, types of unit", "Merge some."
    )
    notes.insert(0, f"Units by type: {', '.join(f'{kind} {n}' for kind, n in types.items())}.")
    if homeless := int(table["station"].isna().sum()):
        note = f"Units with no station, which planners place freely: {homeless:,}."
        if homeless > 1 and stations[rows[0]] and table["station"].dropna().is_unique:
            note = f"{WARNING}{note} If cells were merged, write the station in every row."
        notes.append(note)
    return table
