"""The columns that name a unit and its type, and the units that they hold."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from erm_core import limits
from erm_core.arrays import Ints
from erm_core.dispatches import UNKNOWN
from erm_core.readers import names
from erm_core.readers.free_text import are_not_labels
from erm_core.readers.numbers import matches
from erm_core.readers.options import ReadOptions
from erm_core.readers.sheet import (
    Cells,
    Sheet,
    distinct_values,
    filled_cells,
    is_blank,
    share_filled,
    tidy_text,
)
from erm_core.readers.standards import UNIT_TYPE_CODES
from erm_core.readers.unit_names import (
    infer_unit_type,
    is_trade_word,
    may_name_person,
    unit_key,
    usual_type,
    without_remark,
)

_LIST_OF_UNITS = r"\pL+-?\d+\pL?[\s,;|/+]+\pL+-?\d+"  # as `E9 L4 M31`
_APARTMENT = r"(?i)^\s*(apt|apartment|suite|ste|room|rm|lot|floor|bldg|#)"
EXAMPLES = 4


@dataclass(frozen=True, eq=False)
class Units:
    """The units of a file.

    Attributes:
        names: Each unit, in its commonest spelling.
        types: The type of each, in lower case.
        of_row: By row of the file, a position in `names`, or `UNKNOWN`.
    """

    names: list[str]
    types: list[str]
    of_row: Ints


def choose_unit(sheet: Sheet, options: ReadOptions, notes: list[str]) -> str | None:
    """The column that names one unit in each row, if any does."""
    if options.unit is not None:
        stated = sheet.stated(options.unit, "unit")
        if stated and (fault := _why_not_units(_unit_cells(sheet.sample, stated))):
            raise sheet.unclear(f"{stated!r} {fault}. Which column names the unit?", "unit")
        return stated
    for name in names.ranked(sheet.sample, names.UNIT):
        cells = _unit_cells(sheet.sample, name)
        if share_filled(cells) <= 0.5 or matches(cells, _APARTMENT).mean() > 0.2:
            continue
        if not (fault := _why_not_units(cells)):
            return name
        notes.append(f"{name!r} {fault}, so it was not read as the unit.")
    return None


def choose_unit_type(
    sheet: Sheet, options: ReadOptions, vocabulary: names.Vocabulary = names.UNIT_TYPE
) -> str | None:
    """The column of the units' types: words before codes."""
    if options.unit_type is not None:
        stated = sheet.stated(options.unit_type, "unit_type")
        if stated and not _holds_types(sheet.sample[stated]):
            question = f"{stated!r} does not hold a few short types of unit. Which column does?"
            raise sheet.unclear(question, "unit_type")
        return stated
    found = [
        name
        for name in names.ranked(sheet.sample, vocabulary)
        if share_filled(sheet.sample[name]) and _holds_types(sheet.sample[name])
    ]
    worded = [name for name in found if matches(sheet.sample[name], r"\pL{2}").any()]
    return next(iter(worded or found), None)


def read_units(sheet: Sheet, column: str, type_column: str | None, notes: list[str]) -> Units:
    """The units in `column`. A type that `type_column` does not give is told from the name.

    A cell that holds an address, a remark or a person's name counts as naming no unit.
    """
    columns = dict(zip(sheet.cells.column_names, sheet.cells.columns, strict=True))
    values, at = distinct_values(_unit_cells(columns, column))
    limits.check_limit(
        len(values),
        limits.MAX_UNIT_NAMES,
        f"{sheet.source}, different units in {column!r}",
        "Choose the column that names the unit, or none (--unit-column).",
    )
    counts = np.bincount(at, minlength=len(values))
    spellings = spell_units(values)
    refused = np.array([not name for name in spellings]) & ~is_blank(values)
    if refused.any():
        notes.append(
            f"Cells of {column!r} that may hold an address, a remark or a person's name, taken as "
            f"no unit: {counts[refused].sum():,}."
        )
    number: dict[str, int] = {}
    unit_names: list[str] = []
    of_value = np.full(len(values), UNKNOWN)
    for i in np.argsort(-counts, kind="stable"):
        if spellings[i]:
            of_value[i] = number.setdefault(unit_key(spellings[i]), len(number))
            if of_value[i] == len(unit_names):
                unit_names.append(spellings[i])
    of_row = of_value[at]
    stated = _commonest_types(sheet.cells[type_column], of_row) if type_column else {}
    types = [stated.get(i) or infer_unit_type(name) for i, name in enumerate(unit_names)]
    note_inferred_types({n: types[i] for i, n in enumerate(unit_names) if i not in stated}, notes)
    return Units(unit_names, types, of_row)


def note_inferred_types(inferred: dict[str, str], notes: list[str]) -> None:
    """Say that these units' types, given by their names, rest on those names alone."""
    if inferred:
        examples = {kind: f"{name} is {kind!r}" for name, kind in inferred.items()}
        notes.append(
            f"Units with no stated type, whose type was inferred from the name: {len(inferred):,} "
            f"({', '.join(list(examples.values())[:EXAMPLES])})."
        )


def spell_units(values: Cells) -> list[str]:
    """Each value as a unit's name, or empty if it is none."""
    spellings = []
    for value, refused in zip(
        values.to_pylist(), is_blank(values) | are_not_labels(values), strict=True
    ):
        name = "" if refused else re.sub(r"^(\d+)\.0$", r"\1", without_remark(tidy_text(value)))
        spellings.append("" if may_name_person(name) else name)
    return spellings


def _unit_cells(columns: dict[str, Cells], name: str) -> Cells:
    """The cells of the column `name`. Where one of NERIS's is empty, its other column fills in."""
    cells = columns[name]
    if re.search(names.NERIS_UNIT, names.letters(name)):
        for other in columns:
            if other != name and re.search(names.NERIS_UNIT, names.letters(other)):
                cells = pc.if_else(is_blank(cells), columns[other], cells)
    return cells


def _why_not_units(sample: Cells) -> str | None:
    cells = filled_cells(sample)
    if not len(cells):
        return "is empty"
    if matches(cells, _LIST_OF_UNITS).mean() > 0.1:
        return "lists several units in a cell"
    if np.mean([not name for name in spell_units(cells)]) > 0.5:
        return "seems to hold addresses, remarks or people's names"
    return None


def _holds_types(sample: Cells) -> bool:
    cells = filled_cells(sample)
    if len(cells.unique()) > 2 * limits.MAX_UNIT_TYPES:
        return False
    return not len(cells) or bool(np.mean([bool(kind) for kind in spell_types(cells)]) > 0.5)


def spell_types(values: Cells) -> list[str]:
    """Each value as a type of unit, or empty if it is none. Several words need one of the trade."""
    types = []
    for value, refused in zip(
        values.to_pylist(), is_blank(values) | are_not_labels(values), strict=True
    ):
        text = "" if refused else tidy_text(value.replace("_", " ")).lower()
        text = UNIT_TYPE_CODES.get(text.removesuffix(".0"), text)
        words = re.findall(r"[^\W\d]+", text)
        is_type = len(words) < 2 or any(is_trade_word(word) for word in words)
        types.append(usual_type(text) if is_type else "")
    return types


def _commonest_types(cells: Cells, unit_of_row: Ints) -> dict[int, str]:
    """For each unit that has any, the type that most of its rows give."""
    values, at = distinct_values(cells)
    codes, types = pd.factorize(np.array(spell_types(values), object))
    known = (unit_of_row != UNKNOWN) & (types != "")[codes[at]]
    pairs, counts = np.unique(
        unit_of_row[known] * len(types) + codes[at][known], return_counts=True
    )
    rarest_first = pairs[np.argsort(counts, kind="stable")]
    return {int(pair // len(types)): str(types[pair % len(types)]) for pair in rarest_first}
