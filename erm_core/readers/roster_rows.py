"""What a row of a roster says of its units: their names, and their hours on duty."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from erm_core import limits
from erm_core.arrays import Bools, Floats
from erm_core.errors import InputError
from erm_core.readers import names
from erm_core.readers.reading import WARNING
from erm_core.readers.sheet import Sheet, is_blank, share_filled, tidy_text
from erm_core.readers.unit_names import split_units, unit_key

LONGEST_NAME = 120
LONGEST_TYPE = 60
LONGEST_LIST = 2_000  # characters in a cell that lists units
_HOURS = {
    "from_hour": "fromhour|(shift|duty)start(time|hour)?|starthour|ondutyfrom",
    "to_hour": "tohour|(shift|duty)end(time|hour)?|endhour|onduty(to|until)",
}
_OTHER_HOURS = "(shift|duty|staffed|service)?(hours|schedule)(onduty|staffed)?|start(time)?|from"
_CLOCK = re.compile(r"(?i)(\d\d?)(?::?([0-5]\d)(?::00)?|([.,]\d+))? ?(?:([ap])\.?m\.?)?")


class ListedUnit(NamedTuple):
    """A unit as the file has it.

    Attributes:
        row: Its position among the file's rows.
        name: Its name or number, or empty if it is only counted.
        type: Its type.
        word: The file's own word for that type, as `Truck` for a ladder, if it has one.
    """

    row: int
    name: str
    type: str
    word: str = ""


def read_texts(sheet: Sheet, column: str | None, longest: int = LONGEST_NAME) -> list[str]:
    """Each row's text in `column`, or empty. A whole number that was saved as `9.0` is `9`."""
    if column is None:
        return [""] * len(sheet)
    cells = sheet.cells[column]
    return [
        "" if blank else re.sub(r"^(\d+)[.,]0+$", r"\1", tidy_text(text))[:longest]
        for text, blank in zip(cells.to_pylist(), is_blank(cells), strict=True)
    ]


def read_unit_lists(sheet: Sheet, column: str | None) -> list[list[str]]:
    """The names of the units in each row's cell of `column`."""
    lists = []
    for row, text in zip(sheet.rows, read_texts(sheet, column, LONGEST_LIST + 1), strict=True):
        if len(text) > LONGEST_LIST:
            raise InputError(
                f"{sheet.source}: row {row} has over {LONGEST_LIST:,} characters in {column!r}. "
                "Give each unit a row of its own."
            )
        lists.append([name[:LONGEST_NAME] for name in split_units(text)])
    return lists


def check_unit_count(sheet: Sheet, count: int) -> None:
    """Refuse a roster with too many units. Call it as they are listed, before memory runs out."""
    if count > limits.MAX_UNITS:
        raise InputError(
            f"{sheet.source}: lists more than the limit of {limits.MAX_UNITS:,} units. Leave out "
            "those that are not staffed, or that belong to other agencies."
        )


def name_units(listed: list[ListedUnit], stations: list[str], notes: list[str]) -> list[ListedUnit]:
    """The units, each with a name. `stations` has the station of each row of the file.

    One that is only counted is named after its type and station: `Medic 6`, then `Medic 6B`. A bare
    number gets its type too, where units of several types share it.
    """
    numbers = {station: re.findall(r"\d+", station) for station in stations}
    uses = Counter(int(found[0]) for found in numbers.values() if len(found) == 1)
    types_of_name = Counter(name for name, _ in {(unit.name, unit.type) for unit in listed})
    taken = {unit_key(unit.name) for unit in listed if unit.name}
    named, made_up = [], []
    for unit in listed:
        name, word, station = unit.name, unit.word or unit.type.capitalize(), stations[unit.row]
        if name.isdecimal() and (unit.word or types_of_name[name] > 1):
            name = f"{word} {name}"
        elif not name:
            found = numbers[station]
            place = str(int(found[0])) if len(found) == 1 and uses[int(found[0])] == 1 else station
            name = _first_free(f"{word} {place}".strip(), taken)
            made_up.append(name)
        named.append(unit._replace(name=name))
    if made_up:
        notes.append(f"Units that are only counted are named as {made_up[0]!r} is.")
    return named


def _first_free(stem: str, taken: set[str]) -> str:
    name, n = stem, 1
    while unit_key(name) in taken:
        n += 1
        name = f"{stem}{chr(64 + n)}" if stem[-1].isdecimal() and n <= 26 else f"{stem} {n}"
    taken.add(unit_key(name))
    return name


def read_hours(sheet: Sheet, kept: Bools, notes: list[str]) -> dict[str, Floats]:
    """Each row's `from_hour` and `to_hour`, or nothing if the file has no such columns.

    A row with neither, or with the same hour in both, is on duty from 0 to 24.
    """
    columns = {key: names.first_named(sheet.sample, pattern) for key, pattern in _HOURS.items()}
    if not any(column and share_filled(sheet.sample[column]) for column in columns.values()):
        other = names.first_named(sheet.sample, _OTHER_HOURS)
        if other and share_filled(sheet.sample[other]):
            notes.append(
                f"{WARNING}{other!r} was not read, so every unit is always on duty. Give hours in "
                "two columns, headed Shift Start and Shift End."
            )
        return {}
    texts = list(zip(*(read_texts(sheet, column) for column in columns.values()), strict=True))
    hours = np.tile([0.0, 24.0], (len(sheet), 1))
    # A spreadsheet's time of day that has lost its format is a share of the day.
    written = [text for row in np.flatnonzero(kept) for text in texts[row] if text]
    scale = 24 if all(re.fullmatch(r"[01]|0?[.,]\d+", text) for text in written) else 1
    for row in np.flatnonzero(kept):
        if not any(texts[row]):
            continue
        start, end = (scale * _parse_hour(text) for text in texts[row])
        if not (start <= 24 and end <= 24):
            raise InputError(
                f"{sheet.source}: row {sheet.rows[row]} is on duty from {texts[row][0]!r} to "
                f"{texts[row][1]!r}. Give two times of day, as 7:00 and 19:00, or neither."
            )
        if start % 24 != end % 24:
            hours[row] = start, end
    return dict(zip(_HOURS, hours.T, strict=True))


def _parse_hour(text: str) -> float:
    if not (found := _CLOCK.fullmatch(text)):
        return np.nan
    hour, minutes, fraction, half = found.groups()
    whole = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    return whole + int(minutes or 0) / 60 + float((fraction or "0").replace(",", "."))
