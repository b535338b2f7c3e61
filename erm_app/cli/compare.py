"""`erm compare`: run planners on identical calls."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from erm_app.cli.arguments import AsJson, PlannerNames, ScenarioName, check_writable, split_names
from erm_app.cli.imports import import_numba_without_blas
from erm_app.cli.output import note, say, show_progress, show_table

if TYPE_CHECKING:
    from erm_core import Comparison

CALLS_FILE, SUMMARY_FILE = "calls.csv", "summary.json"
ASSIGNMENTS_FILE = "assignments.csv"  # only with a roster


def compare(
    scenario: ScenarioName,
    planners: PlannerNames,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(
            file_okay=False, metavar="DIR", help=f"Write {CALLS_FILE} and {SUMMARY_FILE} here."
        ),
    ] = None,
) -> None:
    """Run planners on identical calls, and say which does better."""
    import erm_core
    from erm_app.ui.tables import csv_bytes
    from erm_core.files import write_atomically

    import_numba_without_blas()
    loaded = erm_core.load_scenario(scenario)
    if out:
        _check_folder(out, loaded.calls)
    with show_progress("Simulating") as progress:
        comparison = erm_core.compare(loaded, split_names(planners), progress=progress)
    for text in comparison.notes:
        note(text)
    summary = json.dumps(comparison.summary(), indent=2)
    if as_json:
        print(summary)
    else:
        _show(comparison)
    if out:
        write_atomically(out / CALLS_FILE, csv_bytes(comparison.call_table()))
        write_atomically(out / SUMMARY_FILE, f"{summary}\n".encode())
        written = [CALLS_FILE, SUMMARY_FILE]
        if comparison.world.briefing.department is not None:
            write_atomically(out / ASSIGNMENTS_FILE, csv_bytes(comparison.assignment_table()))
            written.append(ASSIGNMENTS_FILE)
        note(f"Wrote {', '.join(str(out / name) for name in written)}")


def _check_folder(out: Path, recorded_calls: str | None) -> None:
    """Refuse, before the long work, a folder that the results cannot or must not go to."""
    from erm_core import InputError

    check_writable(out, out)
    targets = [(out / name).resolve() for name in (CALLS_FILE, ASSIGNMENTS_FILE)]
    if recorded_calls and (target := Path(recorded_calls).resolve()) in targets:
        raise InputError(
            f"{target} holds the scenario's recorded calls, and the results would replace it. "
            "Choose another folder for --out."
        )


def _show(comparison: "Comparison") -> None:
    from erm_app.ui.tables import AWAY, COSTS, MOST_MOVES, describe_summary, summary_table
    from erm_app.ui.verdict import verdict
    from erm_core.analysis.assumptions import assumption_note

    world, table = comparison.world, summary_table(comparison)
    kind = world.calls_are
    added = " and simulated" if kind == "recorded" and world.spikes else ""
    say(verdict(comparison), "bold")
    if assumed := assumption_note(world):
        say(assumed)
    say()
    say(" · ".join(filter(None, [world.scenario.name, world.city.title])))
    runs = f"{count} runs of " if (count := world.scenario.replications) > 1 else ""
    say(
        f"{len(comparison.calls):,} {kind}{added} calls in {runs}{world.scenario.hours:g} hours. "
        f"Units: {world.briefing.units}."
    )
    costs = list(table.filter([*COSTS.values(), MOST_MOVES, AWAY]))
    planner, *measures = table.columns.drop(costs)
    paired = len(table) > 1
    groups = [measures[i : i + 2] for i in range(0, len(measures), 2)] if paired else [measures]
    for group in [*groups, costs]:
        say()
        show_table([planner, *group], table[[planner, *group]].to_numpy())
    if world.briefing.department is not None and len(comparison.calls):
        say()
        say(describe_summary(comparison), "dim")
        _show_department(comparison)
    if paired and len(set(comparison.blocks)) > 1:
        say()
        say(f"In parentheses: paired 95% intervals over {comparison.block_name}.", "dim")


def _show_department(comparison: "Comparison") -> None:
    """Print the scorecard's sections that only a department has, in tables that fit a terminal."""
    from erm_app.compare.scorecard import priorities, units
    from erm_app.ui.tables import blank_repeats

    by_priority, by_type = (
        priorities.priority_section(comparison),
        units.unit_type_section(comparison),
    )
    split = list(by_type.table).index("Time on calls")
    tables = [
        by_priority.table.drop(columns="Change in 90th", errors="ignore"),
        by_type.table.iloc[:, :split],
        by_type.table.iloc[:, [0, 2, *range(split, by_type.table.shape[1])]],
    ]
    for table in map(blank_repeats, tables):
        say()
        show_table(list(table), table.to_numpy())
    if priorities.list_spikes(comparison):
        say()
        say(priorities.spikes_section(comparison).answer)
