"""A roster that counts its units, in one column or in a column for each type."""

import re
from statistics import median

import numpy as np

from erm_core import limits
from erm_core.arrays import Bools, Ints
from erm_core.errors import InputError
from erm_core.readers import names
from erm_core.readers.roster_rows import (
    LONGEST_TYPE,
    ListedUnit,
    check_unit_count,
    read_texts,
    read_unit_lists,
)
from erm_core.readers.sheet import Sheet, quote_names
from erm_core.readers.unit_names import type_in_words, usual_type

MOST_OF_A_TYPE = 12  # at one station. A larger number is a unit's own, or counts something else.
USUAL_MOST = 2  # most stations that have a type of unit have no more of it

_COUNT = (
    "count|qty|quantity|(number|num|no)(of)?(units|vehicles|apparatus)|(unit|vehicle|apparatus)count"
    "|units|vehicles|howmany"
)
_AROUND_TYPE = r"(?i)\b(ids?|count|qty|quantity|number|num|no|of|units?|company|companies)\b"
# Numbers that describe a station. A column headed `Battalion` says which one the station is in.
_NOT_UNITS = (
    "^(battalions?|districts?|divisions?|id|[fo]id|objectid|index|row|column\\d+|unnamed\\d*|[xyz])"
    "(id|no|num|number)?$|station|total|sum$|capacity|bays?$|staff|personnel|crew|people|fighter"
    "|^ff|officers|captains|lieutenants|emts|paramedics|beds|year|built|zip|postal|^lat|^lon|^lng"
    "|zone|ward$|region|council|area|floor|stor(y|ies)|shift|platoon|phone|active|open|status"
    "|calls|runs|hour|name|address|city|notes?$|comment|type|class"
)
_MARK = re.compile(r"(?i)x|y|yes|true|✓|✔")
_ROUGH_COUNT = re.compile(r"(?i)(about|approx\w*|around|usually|up to|at least|max|min|x)\b")
_NO_MARK = re.compile(r"(?i)n|no|false|0+")


def choose_count(sheet: Sheet) -> str | None:
    """The one column that says how many units a row stands for, if there is one."""
    column = names.first_named(sheet.sample, _COUNT)
    texts = [text for text in read_texts(sheet, column) if text]
    lettered = sum(bool(re.search(r"[^\W\d]", text)) for text in texts)
    return column if lettered < len(texts) / 2 else None


def count_units(sheet: Sheet, column: str, kept: Bools) -> Ints:
    """The count in each of the rows `kept`. An empty cell is none."""
    texts = read_texts(sheet, column)
    counts = np.zeros(len(sheet), np.int64)
    for row in np.flatnonzero(kept).tolist():
        if (count := _parse_count(texts[row])) is None or count > limits.MAX_UNITS:
            raise _not_a_count(sheet, column, row, texts[row])
        counts[row] = count
    check_unit_count(sheet, int(counts.sum()))
    return counts


def choose_type_columns(sheet: Sheet, station: str | None) -> dict[str, str]:
    """The columns that each hold one type of unit, with their word for it.

    At least one must be headed by a known type. Beside it, a column with any other heading counts
    if it holds small numbers and some stations have none, as a department's own `UTV` would.
    """
    known, others = {}, {}
    for column in sheet.cells.column_names:
        heading = re.sub(r"[_#.()]", " ", column[:LONGEST_TYPE])
        word = " ".join(re.sub(_AROUND_TYPE, " ", heading).split())
        if column == station or not word or re.search(_NOT_UNITS, names.letters(column)):
            continue
        if type_in_words(names.words(word)):
            known[column] = word.capitalize().removesuffix("s")
        elif word.upper() in ("ALS", "BLS"):
            known[column] = word.upper()
        elif _are_sparse_counts([_parse_count(text) for text in read_texts(sheet, column)]):
            others[column] = word
    found = known | others if known else {}
    return {column: found[column] for column in sheet.cells.column_names if column in found}


def list_units_by_type(
    sheet: Sheet, columns: dict[str, str], station: str | None, kept: Bools, notes: list[str]
) -> list[ListedUnit]:
    """The units in the `columns` of `choose_type_columns`, row by row.

    A cell holds a count, a mark such as `x`, or the units' own names or numbers.
    """
    stations, listed = read_texts(sheet, station), []
    rows = np.flatnonzero(kept).tolist()
    for column, word in columns.items():
        texts, kind = read_texts(sheet, column), usual_type(word)
        filled = {row: texts[row] for row in rows if _parse_count(texts[row]) != 0}
        numbered = _are_unit_numbers(filled, stations)
        if numbered:
            notes.append(f"{column!r} was read as the units' own numbers, and not as counts.")
        lists = read_unit_lists(sheet, column)
        for row, text in filled.items():
            count = _parse_count(text)
            if numbered or _names_units(text):
                listed += [ListedUnit(row, name, kind, word) for name in lists[row]]
            elif count is None or count > MOST_OF_A_TYPE * (1 if stations[row] else 20):
                raise _not_a_count(sheet, column, row, text)
            else:
                listed += [ListedUnit(row, "", kind, word)] * count
            check_unit_count(sheet, len(listed))
    notes.append(f"Each row is a station, with its units in {quote_names(columns, 40)}.")
    if unread := [c for c in sheet.cells.column_names if c != station and c not in columns]:
        notes.append(f"Columns that were not read as units: {quote_names(unread)}.")
    return sorted(listed, key=lambda unit: unit.row)


def _names_units(text: str) -> bool:
    """Whether a cell holds names such as `E9`, and not a count with a remark, as `about 2` is."""
    return bool(re.match(r"(\[.)?[^\W\d].*\d", text)) and not _ROUGH_COUNT.match(text)


def _are_sparse_counts(counts: list[int | None]) -> bool:
    some = [count for count in counts if count]
    return None not in counts and 0 < len(some) < len(counts) and median(some) <= USUAL_MOST


def _are_unit_numbers(cells: dict[int, str], stations: list[str]) -> bool:
    """Whether numbers that never repeat are too large for counts, or are those of the stations."""
    texts = list(cells.values())
    if not texts or len(set(texts)) < len(texts) or not all(map(str.isdecimal, texts)):
        return False
    own = [int(text) in map(int, re.findall(r"\d+", stations[row])) for row, text in cells.items()]
    numbers = list(map(int, texts))
    return median(numbers) > MOST_OF_A_TYPE or (all(own) and max(numbers) >= 3)


def _parse_count(text: str) -> int | None:
    if not text or _NO_MARK.fullmatch(text):
        return 0
    return 1 if _MARK.fullmatch(text) else int(text) if text.isdecimal() else None


def _not_a_count(sheet: Sheet, column: str, row: int, text: str) -> InputError:
    return InputError(
        f"{sheet.source}: row {sheet.rows[row]} has {text[:40]!r} in {column!r}, which is not a "
        "count of units at one station. Give a small whole number, or leave it empty for none."
    )
