"""Arguments that several commands take."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

DATE_FORMATS = ["%Y-%m-%d", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S"]

ScenarioName = Annotated[str, typer.Argument(help="A bundled scenario's name, or a TOML file.")]
PlannerNames = Annotated[
    str, typer.Option(metavar="A,B", help="Names from `erm planners`, the baseline first.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def split_names(planners: str) -> list[str]:
    """Split a flag's comma-separated value into names."""
    return [name.strip() for name in planners.split(",") if name.strip()]


def check_writable(out: Path, folder: Path) -> None:
    """Make the `folder` that `--out` writes to, or refuse it before the long work starts."""
    from erm_core import InputError

    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"{out}: cannot be written ({error.strerror}). Choose another folder for --out."
        ) from None
