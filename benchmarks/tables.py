"""The long tables of docs/results.md, as CSV files that each run of a benchmark updates."""

import csv
import math
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "docs" / "tables"


def save_row(table: str, key: dict[str, object], figures: dict[str, float]) -> None:
    """Print a row, and write it to `table`.csv in place of the row with the same `key`.

    The other rows stay, so a run of some settings does not erase the rest. NaN is left blank.
    """
    path = FOLDER / f"{table}.csv"
    names = {column: str(value) for column, value in key.items()}
    row = names | {
        column: "" if math.isnan(value) else f"{round(value, 2) + 0:g}"
        for column, value in figures.items()
    }
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines())) if path.exists() else []
    place = next((k for k, old in enumerate(rows) if names.items() <= old.items()), len(rows))
    rows[place : place + 1] = [row]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(row), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    print(*names.values(), *(f"{column}={row[column]}" for column in figures), flush=True)
