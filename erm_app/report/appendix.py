"""The closing sections of a report: assumptions, data sources, and how to reproduce them."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

from erm_app.city.travel import describe_travel
from erm_app.report.department import hours_name
from erm_app.report.privacy import without_paths
from erm_app.scenario.period import DEMAND_MODELS
from erm_app.ui.text import clock_time, planner_title
from erm_app.ui.when import describe_calls, list_events, span_name
from erm_core.analysis.assumptions import assumption_note
from erm_core.analysis.comparison import Comparison
from erm_core.planners.registry import find_planner, read_settings
from erm_core.simulation.world import World


def list_planners(comparison: Comparison) -> list[tuple[str, str]]:
    """Return each planner's title and description."""
    return [(planner_title(comparison, n), find_planner(n).description) for n in comparison.runs]


def list_assumptions(comparison: Comparison) -> list[tuple[str, str]]:
    """Return a heading and sentences for each thing that the simulation takes as given."""
    world = comparison.world
    city, operations = world.city, world.briefing.operations
    hospital = "No call is taken to a hospital."
    if operations.transport_share:
        hospital = (
            f"{operations.transport_share:.0%} of calls go to the nearest hospital, and the unit "
            f"stays {operations.handover_min:g} min on average."
        )
    rows = [
        ("Fleet", _describe_fleet(world)),
        (
            "Dispatch",
            "A call gets the free unit that can reach it soonest, under every planner. "
            "With none free, calls wait in order.",
        ),
        (
            "Response time",
            f"Any wait for a unit, plus {clock_time(operations.delay_s)} of call "
            "handling and turnout, plus travel. The target is "
            f"{clock_time(world.briefing.target_s)}.",
        ),
        ("Travel", describe_travel(world)),
        ("On scene", f"{operations.on_scene_min:g} min on average."),
        ("Hospital", hospital),
        ("Forecast of calls", f"{DEMAND_MODELS[world.scenario.demand]}."),
        *_list_events(world),
    ]
    if world.briefing.department is not None:
        rules = _list_department_rules(world)
        rows = [(heading, rules.get(heading, text)) for heading, text in rows]
        if assumed := assumption_note(world):
            rows.append(("Assumed", assumed))
    elif city.assumptions:
        changed = operations != city.operations or world.briefing.units != city.units
        caveat = " This scenario changes some of them: the figures above are the ones used."
        rows.append(("The city's own figures", city.assumptions + caveat * changed))
    return rows


def list_settings(comparison: Comparison) -> list[tuple[str, str]]:
    """Return each planner's title and settings, with the defaults, since those may change."""
    scenario, rows = comparison.world.scenario, []
    for name in comparison.runs:
        settings = read_settings(scenario, name).model_dump(mode="json", exclude_none=True)
        settings = without_paths(scenario.replace(planners={name: settings})).planners[name]
        if text := ", ".join(f"{key} = {value}" for key, value in settings.items() if value != {}):
            rows.append((planner_title(comparison, name), text))
    return rows


def list_sources(comparison: Comparison) -> list[str]:
    """Return sentences on where the calls and the city come from, naming files without paths."""
    world = comparison.world
    city, file = world.city, world.scenario.calls
    calls = f"{describe_calls(world)}: "
    if world.recorded is None:
        calls += "drawn by chance from the city's call rates. None of them is a real call."
    else:
        calls += f"from {Path(file).name}." if file else "those that the city was built from."
    lines = [calls, *[f"Call rates are fitted to {city.period}."] * bool(city.period)]
    lines += [f"{source.rstrip('.')}." for source in city.sources]
    if city.figures_only:
        lines.append("Stations and hospitals stand at the middle of their map cell.")
    notes = [note.replace(file, Path(file).name) if file else note for note in comparison.notes]
    return lines + notes


def describe_reproduction(comparison: Comparison) -> dict[str, Any]:
    """Return the scenario file, seed, command, version and settings that reproduce the report."""
    scenario = without_paths(comparison.world.scenario)
    return {
        "toml": scenario.to_toml(),
        "seed": scenario.seed,
        "command": f"erm report scenario.toml --planners {','.join(comparison.runs)} "
        "--out report.html",
        "version": version("erm-planner"),
        "settings": list_settings(comparison),
    }


def _list_department_rules(world: World) -> dict[str, str]:
    """Return the sentences of `list_assumptions` that differ for a department, by heading."""
    operations = world.briefing.operations
    divert = " A unit on its way to a less urgent call may be diverted." * operations.divert
    return {
        "Dispatch": "Each need of a call's response plan gets the free unit that can arrive "
        f"soonest, under every planner. With none free, needs wait, the most urgent first.{divert}",
        "Response time": "Any wait for a unit, plus call handling, plus turnout if the unit is at "
        "a station, plus travel, until the first unit arrives. The target is "
        f"{clock_time(world.briefing.target_s)}.",
        "On scene": "By type of unit or of call, as the tables below give it.",
        "Hospital": "The response plans below give the share of calls that go to the nearest "
        f"hospital. The unit stays {operations.handover_min:g} min on average."
        if world.briefing.call_means.transport_share.any()
        else "No call is taken to a hospital.",
    }


def _describe_fleet(world: World) -> str:
    shifts = "".join(
        f" On duty from {hours_name(*shift.span)}: {shift.units}."
        for shift in world.scenario.fleet.shifts
    )
    return f"Stations: {len(world.city.stations)}. Units: {world.briefing.units}.{shifts}"


def _list_events(world: World) -> list[tuple[str, str]]:
    rows = []
    for event in list_events(world):
        text = f"{span_name(world, event)}."
        if event.kind == "spikes":
            spike = world.scenario.spikes[event.position]
            told = (
                "know of it ahead" if spike.announced and not spike.calls else "are not told of it"
            )
            kind = f" of the type {spike.call_type}" if spike.call_type else ""
            text += f" Within {spike.radius_miles:g} mi; simulated calls{kind}. Planners {told}."
        rows.append((event.label, text))
    return rows
