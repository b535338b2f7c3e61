"""`erm standards`: the Standards of Cover of a city's recorded calls."""

import json
from pathlib import Path
from typing import Annotated

import typer

from erm_app.cli.arguments import AsJson
from erm_app.cli.output import note, say, show_table


def standards(
    city: Annotated[
        str,
        typer.Argument(
            help="A saved city's name, a folder from build-city, or a scenario file (.toml) that "
            "names the city and sets the targets."
        ),
    ],
    *,
    out: Annotated[
        Path | None,
        typer.Option(dir_okay=False, metavar="FILE.xlsx", help="Save the tables as a spreadsheet."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Set a city's recorded response times against NFPA 1710, and show its units' workload."""
    from erm_app.ui.standards.sections import SUMMARY, list_sections
    from erm_app.ui.standards.workbook import make_workbook
    from erm_core import InputError, Scenario, load_scenario
    from erm_core.analysis.standards import measure_records
    from erm_core.files import write_atomically
    from erm_core.simulation.world import make_world

    if out and out.suffix.lower() != ".xlsx":
        raise InputError(f"--out {out}: the tables are an Excel file, so end its name in .xlsx.")
    is_scenario = city.lower().endswith(".toml")
    world = make_world(load_scenario(city) if is_scenario else Scenario(city=city))
    cover = measure_records(world)
    if out:
        write_atomically(out, make_workbook([cover], world.city))
        note(f"Saved the tables in {out}")
    if as_json:
        print(json.dumps(cover.summary(), indent=2))
        return
    sections = list_sections([cover], world.city)
    summary = sections.pop(SUMMARY)()
    say(summary.answer, "bold")
    for table in summary.tables.values():
        say()
        show_table(list(table.columns), table.to_numpy().tolist())
    say()
    say(summary.note)
    for title, make in sections.items():
        say(f"\n{title}. {make().answer}")
    if sections and not out:
        note("For the tables of these, add --out FILE.xlsx.")
