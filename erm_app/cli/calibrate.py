"""`erm calibrate`: fit a city's speed, delay and department to its records."""

import json
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from erm_app.cli.arguments import DATE_FORMATS, AsJson
from erm_app.cli.output import note, say, show_table


def calibrate(
    city: Annotated[str, typer.Argument(help="A saved city's name, or a folder from build-city.")],
    *,
    split: Annotated[
        datetime | None,
        typer.Option(
            formats=DATE_FORMATS,
            metavar="DATE",
            help="Fit before this date, and check from it on. By default the last quarter is held "
            "out.",
        ),
    ] = None,
    responders: Annotated[
        Literal["stations", "fleet"],
        typer.Option(
            help="Whose arrival was recorded: a first responder at each station, or the city's "
            "ambulance fleet."
        ),
    ] = "stations",
    out: Annotated[
        Path | None,
        typer.Option(file_okay=False, metavar="DIR", help="Save the city with the fit here."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fit speed, delay and the department to the records, and check them on later calls."""
    from erm_app.your_city.calibration_text import (
        ARROW_KEY,
        area_table,
        department_tables,
        describe_areas,
        describe_fit,
        figure_table,
        summarize_fit_error,
    )
    from erm_core import load_city, save_city
    from erm_core.analysis import calibration

    result = calibration.calibrate(load_city(city), split, responders)
    for text in result.notes:
        note(text)
    if out:
        save_city(result.city, out)
        note(f"Saved the city with the fit in {out}")
    if as_json:
        print(json.dumps(result.summary(), indent=2))
        return
    say(summarize_fit_error(result), "bold")
    say(f"{describe_fit(result)} {describe_areas(result)}".rstrip())
    if of_department := department_tables(result):
        say(ARROW_KEY)
    for table in (*of_department, figure_table(result), area_table(result)):
        say()
        show_table(list(table.columns), table.to_numpy().tolist())
