"""Find the header under any title lines, or find that there is none."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from erm_core.readers.names import is_familiar

HEAD_ROWS = 200  # rows to judge by
MAX_TITLE_ROWS = 50

_VALUE = re.compile(
    r"[-+−(\[$]?\s*[\d.][\d\s.,:/*+\-−eTZ°'\"NSEW()\[\]]*([ap]\.?m\.?.*)?"  # numbers, dates, pairs
    r"|.*\d:\d\d.*|point ?\(.*|\d\d?[- ]?[a-z]{3,9}[- ]?\d+|[a-z]{3,9}\.? \d\d?,? \d{4}",
    re.IGNORECASE,
)
_NO_VALUE = {"", "na", "n/a", "nan", "null", "missing"}
_CORNER = re.compile(r"|(from|origin|station|name|cell|id|day|weekday|hour)([\W_]+[a-z]+)*", re.I)


@dataclass(frozen=True)
class Header:
    """A table's column names (None if it has no header), and where its data start."""

    names: list[str] | None
    start: int  # the index of the first row below it


def find_header(rows: Sequence[Sequence[str]], *, numbered: bool = False) -> Header:
    """The header has words where the rows below have numbers and dates.

    In a `numbered` table, such as a matrix, the header may hold numbers after its corner cell.
    """
    cleaned = {i: [cell.strip() for cell in row[:300]] for i, row in enumerate(rows)}
    filled = {i: row for i, row in cleaned.items() if any(row)}
    if not filled:
        return Header(None, len(rows))
    values = {i: {j for j, c in enumerate(row) if _is_value(c)} for i, row in filled.items()}
    words = {
        i: {j for j, c in enumerate(row) if c.lower() not in _NO_VALUE} - values[i]
        for i, row in filled.items()
    }
    body = list(filled)[len(filled) // 2 :]
    body = [i for i in body if values[i]] or body
    value_columns = {
        j
        for j in set().union(*(values[i] for i in body))
        if sum((j in values[i]) - (j in words[i]) for i in body) > 0
    }
    usual = median(len(values[i] & value_columns) for i in body)

    above = []
    for i in list(filled)[:MAX_TITLE_ROWS]:
        count = len(values[i] & value_columns)
        if count > 0.6 * usual and count > len(words[i] & value_columns):
            break
        above.append(i)
    width = median(len(values[i] | words[i]) for i in body)
    fitting = [
        i
        for i in above
        if len(words[i] & value_columns) >= len(value_columns) / 2
        and len(words[i]) >= min(2, width - (not filled[i][0].startswith("#")))
    ]
    if fitting:
        at = max(
            fitting, key=lambda i: _header_score(filled[i], words[i], values[i], not value_columns)
        )
        return Header(list(rows[at]), at + 1)
    first = next(i for i in filled if len(values[i] | words[i]) > width / 2 or i == body[-1])
    if numbered and _CORNER.fullmatch(filled[first][0]):
        return Header(list(rows[first]), first + 1)
    return Header(None, first)


def _is_value(cell: str) -> bool:
    return len(cell) < 80 and _VALUE.fullmatch(cell) is not None


def _header_score(
    row: list[str], words: set[int], values: set[int], all_text: bool
) -> tuple[int, int]:
    labels = {row[j] for j in words}
    if all_text:  # any row would pass, so the first full one wins
        return len(words), 0
    return sum(map(is_familiar, labels)) - len(values), len(labels)
