"""`erm sweep`: planners by fleet sizes."""

import json
import re
from typing import Annotated, Any

import typer

from erm_app.cli.arguments import AsJson, PlannerNames, ScenarioName, split_names
from erm_app.cli.output import note, say, show_progress, show_table


def sweep(
    scenario: ScenarioName,
    planners: PlannerNames,
    units: Annotated[str, typer.Option(metavar="N,N", help="Fleet sizes, as 20,22,24 or 20-24.")],
    unit_type: Annotated[
        str | None,
        typer.Option(metavar="TYPE", help="With a roster, the type of unit that --units counts."),
    ] = None,
    cluster: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="A Dask scheduler. By default, this machine's cores."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run planners at several fleet sizes. If it is interrupted, give the command again."""
    from erm_app.ui.when import describe_calls
    from erm_core import load_scenario
    from erm_core.analysis.assumptions import describe_assumed, list_assumed
    from erm_core.analysis.sweep import grid
    from erm_core.simulation.world import make_world

    sizes, world = _read_sizes(units), make_world(load_scenario(scenario))
    world = grid.choose_fleet(world, unit_type, note)
    for text in world.notes:
        note(text)
    with show_progress("Simulating") as progress:
        rows = grid.sweep(
            world,
            split_names(planners),
            sizes,
            unit_type=unit_type,
            cluster=cluster,
            progress=progress,
            on_note=note,
        )
    assumed = [key for key in list_assumed(world) if key != "units"]  # the sweep sets the units
    if as_json:
        result = {"calls_are": world.calls_are, "assumed": assumed, "rows": rows}
        print(json.dumps(result, indent=2))
        return
    say(f"{world.city.title}. {describe_calls(world)}: {rows[0]['calls']:,}, the same in each row.")
    if assumed:
        say(describe_assumed(assumed))
    say()
    _show(rows, world.scenario.target_s)
    say()
    say("Moves and idle miles are per unit a day.", "dim")
    if kind := rows[0].get("unit_type"):
        say(
            f"Units are those of type {kind}; the rest of the roster stays. Times are to the first "
            "unit, P1 is the mean at priority 1, and Full is the 90th percentile to the last unit.",
            "dim",
        )


def _read_sizes(text: str) -> list[int]:
    """Read fleet sizes that are written as 20,22,24 or 20-24."""
    from erm_core import InputError

    sizes: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,4})\s*(?:-\s*([0-9]{1,4})\s*)?", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span or span[0] < 1:
            raise InputError(f"--units: {part!r} is not a fleet size. Write 20,22,24 or 20-24.")
        sizes += span
    return sizes


def _show(rows: list[dict[str, Any]], target_s: float) -> None:
    from erm_app.ui.tables import MISSING
    from erm_app.ui.text import clock_time

    columns: dict[str, tuple[str, Any]] = {
        "Units": ("units", str),
        "Mean": ("mean_response_s", clock_time),
        "90th pct": ("p90_response_s", clock_time),
        f"Within {clock_time(target_s)}": ("share_within_target", "{:.1%}".format),
        "Moves": ("moves_per_unit_day", "{:.1f}".format),
        "Idle miles": ("idle_miles_per_unit_day", "{:.1f}".format),
    }
    if levels := list(rows[0].get("by_priority", ())):
        columns |= {f"P{level}": (level, clock_time) for level in levels}
        columns["Full"] = ("p90_full_response_s", clock_time)
        rows = [
            row | {k: v["mean_response_s"] for k, v in row["by_priority"].items()} for row in rows
        ]
    cells = [
        [row["planner"] + (" (oracle)" if "oracle" in row else "")]
        + [MISSING if row[key] is None else show(row[key]) for key, show in columns.values()]
        for row in rows
    ]
    show_table(["Planner", *columns], cells)
