"""`erm report`: write a comparison as one HTML file."""

from pathlib import Path
from typing import Annotated

import typer

from erm_app.cli.arguments import PlannerNames, ScenarioName, check_writable, split_names
from erm_app.cli.output import note, say, show_progress


def report(
    scenario: ScenarioName,
    planners: PlannerNames,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="Where to write the report.")],
    exact_places: Annotated[
        bool, typer.Option("--exact-places", help="Show recorded calls where they really were.")
    ] = False,
) -> None:
    """Write a report that opens offline: verdict, charts, maps, replay and scorecard."""
    import erm_core
    from erm_app.report.document import make_report
    from erm_core.files import write_atomically

    loaded = erm_core.load_scenario(scenario)
    _check_file(out)
    with show_progress("Simulating") as progress:
        comparison = erm_core.compare(loaded, split_names(planners), progress=progress)
    for text in comparison.notes:
        note(text)
    with show_progress("Writing the report") as progress:
        content = make_report(comparison, exact_places=exact_places, progress=progress)
    write_atomically(out, content)
    if exact_places and comparison.world.recorded is not None:
        note("The report holds the exact place of each recorded call. Share it with care.")
    say(f"Wrote {out} ({len(content) / 1e6:.1f} MB)")


def _check_file(out: Path) -> None:
    """Refuse a file that cannot be written, before the simulation starts.

    The name must end in .html, so that a slip cannot overwrite a scenario or a file of calls.
    """
    from erm_core import InputError

    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"{out}: --out should name a file that ends in .html, as report.html.")
    check_writable(out, out.parent)
