"""`erm advise`: a planner's moves for the fleet as it stands."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from erm_app.advisor import DEFAULT_PLANNER
from erm_app.cli.arguments import AsJson
from erm_app.cli.output import note, say

if TYPE_CHECKING:
    from erm_core.analysis.advice.moves import Advice
    from erm_core.analysis.advice.response import Coverage


def advise(
    state: Annotated[str, typer.Argument(help="The fleet's state as a JSON file, or - for stdin.")],
    planner: Annotated[
        str, typer.Option(metavar="NAME", help="A name from `erm planners`.")
    ] = DEFAULT_PLANNER,
    as_json: AsJson = False,
) -> None:
    """Recommend moves for the fleet as it stands."""
    from erm_core import InputError
    from erm_core.analysis.advice import moves
    from erm_core.analysis.advice.situation import make_situation
    from erm_core.analysis.advice.state import parse_state
    from erm_core.files import read_bytes
    from erm_core.planners.registry import find_planner, read_settings
    from erm_core.simulation.world import make_world

    find_planner(planner)
    source = "stdin" if state == "-" else state
    content = sys.stdin.buffer.read() if state == "-" else read_bytes(Path(state))
    scenario, fleet = parse_state(content, source, Path(state).parent)
    try:
        for name in scenario.planners:
            read_settings(scenario, name)
        advice = moves.advise(make_situation(make_world(scenario), fleet), planner)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    for text in advice.situation.notes:
        note(text)
    summary = _summarize(advice)
    if as_json:
        print(json.dumps(summary, indent=2, allow_nan=False))
    else:
        _show(advice, summary)


def _summarize(advice: "Advice") -> dict[str, Any]:
    """Return the advice as `--json` prints it."""
    from erm_app.advisor import orders, words
    from erm_core.analysis.advice.state import FORMAT
    from erm_core.analysis.assumptions import list_assumed

    situation, benefits = advice.situation, advice.measure_benefits()
    state, stations = situation.state, situation.world.city.stations.names
    return {
        "format": FORMAT,
        "planner": advice.planner,
        "time": situation.local_time.isoformat(timespec="seconds"),
        "target_s": situation.briefing.target_s,
        "summary": words.headline(advice),
        "as_placed": _figures(advice.model.as_placed()),
        "without_moves": _figures(advice.coverage()),
        "with_moves": _figures(advice.coverage(advice.moves)),
        **_summarize_types(advice),
        "moves": [
            _rounded(move._asdict() | benefits[unit]._asdict())
            | {
                "name": state.unit_name(unit),
                "from_station": stations[move.from_station],
                "to_station": stations[move.to_station],
                "text": orders.describe_move(advice, unit, benefits[unit]),
                "reason": orders.explain_move(advice, unit, benefits[unit]),
            }
            | _summarize_cover(advice, unit)
            for unit, move in advice.moves.items()
        ],
        "left_out": advice.left_out,
        "returns": [
            {
                "unit": unit_return.unit,
                "name": state.unit_name(unit_return.unit),
                "station": stations[unit_return.station],
                "clear_min": round(unit_return.clear_s / 60, 2),
                "text": orders.describe_return(advice, unit_return),
            }
            for unit_return in advice.returns(advice.moves)
        ],
        "assumed": list_assumed(situation.world),
        "notes": [*filter(None, [state.note]), *situation.notes],
    }


def _summarize_types(advice: "Advice") -> dict[str, Any]:
    """Return the figures of each type of unit, or nothing if there is no roster."""
    if advice.situation.briefing.department is None:
        return {}
    free = advice.situation.snapshot.free
    by_type = {
        group.name: {
            "units": len(group.rows),
            "free": int(free[group.rows].sum()),
            "without_moves": _figures(advice.coverage((), group)),
            "with_moves": _figures(advice.coverage(advice.moves, group)),
        }
        for group in advice.situation.groups
    }
    return {"by_unit_type": by_type}


def _summarize_cover(advice: "Advice", unit: int) -> dict[str, Any]:
    """Return the keys that a move has only in a department."""
    from erm_core.analysis.advice.covers import find_cover

    situation, cover = advice.situation, find_cover(advice, unit)
    if situation.briefing.department is None:
        return {}
    return {
        "unit_type": situation.group_of[unit - 1].name,
        "goes_home": advice.goes_home(unit),
        "covers_for": cover and situation.state.unit_name(cover.host),
        "cover_min": None if cover is None or cover.back_s is None else round(cover.back_s / 60, 2),
    }


def _figures(coverage: "Coverage") -> dict[str, Any]:
    mean = _rounded({"expected_response_s": coverage.mean_s})
    return mean | {"share_in_gaps": round(coverage.share_in_gaps, 4)}


def _rounded(figures: dict[str, Any]) -> dict[str, Any]:
    return {k: round(v, 2) + 0.0 if isinstance(v, float) else v for k, v in figures.items()}


def _show(advice: "Advice", summary: dict[str, Any]) -> None:
    from erm_app.advisor import words
    from erm_app.ui.when import time_name
    from erm_core.analysis.assumptions import assumption_note

    situation = advice.situation
    say(summary["summary"], "bold")
    if assumed := assumption_note(situation.world):
        say(assumed)
    when = time_name(situation.local_time)
    say(f"{situation.world.city.title}, {when}: {words.count_free_units(advice)}.")
    say(words.describe_gaps(advice, (), advice.moves, advice.leading_group()))
    if situation.state.note:
        say(situation.state.note, "dim")
    for move in summary["moves"]:
        say()
        say(move["text"])
        say(f"  {move['reason']}", "dim")
    if summary["returns"]:
        say()
        say(words.RETURNS_INTRODUCTION)
    for unit_return in summary["returns"]:
        say(f"  {unit_return['text']}")
