"""The `erm` command.

Each command is a module. It imports the core inside its function, so that `erm --help` is quick.
"""

import atexit
import io
import sys
from importlib import metadata
from typing import Annotated

import typer

from erm_app.cli import (
    add_streets,
    advise,
    app,
    build_city,
    calibrate,
    cities,
    compare,
    patrol,
    planners,
    read,
    report,
    scenarios,
    standards,
    sweep,
    train,
)
from erm_app.cli.output import note
from erm_app.server.memory import collect_rarely, keep_loaded_objects

BAD_INPUT = 2

cli = typer.Typer(
    help="Compare ways to place and move a department's units, on its own city's calls.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
cli.command("app")(app.open_dashboard)
cli.command("read")(read.read)
cli.command("build-city")(build_city.build_city)
cli.command("add-streets")(add_streets.add_streets)
cli.command("calibrate")(calibrate.calibrate)
cli.command("standards")(standards.standards)
cli.command("compare")(compare.compare)
cli.command("report")(report.report)
cli.command("advise")(advise.advise)
cli.command("sweep")(sweep.sweep)
cli.command("patrol")(patrol.patrol)
cli.command("train")(train.train)
cli.command("cities")(cities.show_cities)
cli.command("planners")(planners.show_planners)
cli.command("scenarios")(scenarios.show_scenarios)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ERM Planner {metadata.version('erm-planner')}")
        raise typer.Exit


@cli.callback()
def _take_options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main(args: list[str] | None = None) -> None:
    """Run a command and exit. Bad input gives a message and status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe would refuse some names
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if args is None:  # the process is the command's own
        collect_rarely()
        atexit.register(keep_loaded_objects)  # or Python would search them all as it exits
    try:
        cli(args, prog_name="erm")
    except ValueError as error:
        from erm_core import InputError

        if not isinstance(error, InputError):
            raise
        note(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        if error.filename is None:
            raise
        note(f"Error: {error.filename}: cannot be used ({error.strerror}). Check the path.")
        sys.exit(BAD_INPUT)
