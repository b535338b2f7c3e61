"""The Advisor's sentences and tooltips, for its page and for `erm advise`. See also `orders`.

Moves are identified by their units' numbers. Text is plain unless a function says Markdown.
"""

import math
from collections.abc import Collection

from erm_app.advisor.orders import describe_change, name_response
from erm_app.ui.text import clock_time
from erm_core.analysis.advice.moves import Advice
from erm_core.analysis.advice.state import FleetState, UnitStatus
from erm_core.analysis.advice.unit_groups import UnitGroup
from erm_core.planners.home import Home
from erm_core.planners.registry import find_planner
from erm_core.simulation.planner_interface import Briefing

STATUS_LABELS: dict[UnitStatus, str] = {
    "at_station": "At a station",
    "driving": "Driving",
    "just_cleared": "Just cleared",
    "on_call": "On a call",
    "out_of_service": "Out of service",
}
PLACING_UNITS = "Placing the units"
ASKING_PLANNER = "Asking the planner. The first time takes longer."
HOW_TO_MARK_UNITS = (
    "Click a unit on the map to put it on a call. Click again for out of service, and once more "
    "to bring it back. The Units tab does the same from a list."
)
NO_GAIN_FOR_NEXT_CALL = "These moves do not speed up the next call. Each says why it is listed."
RETURNS_HEADING = "Where busy units should head"
RETURNS_HELP = "If the moves that you have not rejected are made, and no other call comes first."
RETURNS_INTRODUCTION = "On clearing, if the moves are made and no other call comes first:"
DOWNLOAD_HELP = "The units as shown, with the accepted moves. `erm advise` reads this file."
UNITS_LEGEND = "Units (click one to change it)"
METHOD_BY_TYPE = (
    "**Each type of unit** has its own figure, over the calls that take that type, and the map "
    "shows one type at a time.\n\n"
    "**A cover** lasts until the station's own crew is expected to have cleared and driven back. "
    "Mark that crew at its station, and the covering crew is sent home.\n\n"
)


def headline(advice: Advice, accepted: Collection[int] = (), rejected: Collection[int] = ()) -> str:
    """Sum up in a sentence the moves that are open or accepted, and what they gain."""
    title = find_planner(advice.planner).title
    if advice.planner == Home.name:
        title = "Today's deployment"
    waiting = [unit for unit in advice.moves if unit not in accepted and unit not in rejected]
    if (now_s := advice.coverage(accepted).mean_s) is None:
        return "No unit is free, so the next call would wait, and there is none to move."
    if waiting:
        cost = _describe_cost(advice, waiting, "more " * bool(accepted))
        return f"{title} recommends {cost}: {_outcomes(advice, accepted, waiting)}."
    if accepted:
        cost = _describe_cost(advice, accepted, verb=" accepted")
        return f"{cost}: {_outcomes(advice, (), accepted, ', on arrival')}."
    sentence = "No move accepted" if rejected else f"{title} recommends no move"
    first = "" if advice.situation.briefing.department is None else " of the first unit"
    return f"{sentence}. Expected response{first} is {clock_time(now_s)}."


def helps_next_call(advice: Advice, accepted: Collection[int], waiting: Collection[int]) -> bool:
    """Return whether the `waiting` moves lower some type's expected response, in whole seconds."""
    return any(
        round(advice.coverage([*accepted, *waiting], group).mean_s or 0)
        < round(advice.coverage(accepted, group).mean_s or 0)
        for group in advice.groups_moved(waiting)
    )


def describe_gaps(
    advice: Advice, accepted: Collection[int], kept: Collection[int], group: UnitGroup
) -> str:
    """Give the share of a group's calls in gaps with the `accepted` moves, and those `kept`."""
    now, after = advice.coverage(accepted, group), advice.coverage(kept, group)
    target, kind = clock_time(now.target_s), f"{group.name} " * bool(group.name)
    if not now.gaps.any() and not after.gaps.any():
        return f"No {kind}gaps: all of the city is within the {target} target."
    where = f"of expected {kind}calls are in gaps, beyond the {target} target"
    if max(now.share_in_gaps, after.share_in_gaps) < 0.01:
        return f"Under 1% {where}."
    is_changed = group in advice.groups_moved({*kept} - {*accepted})
    return f"{now.share_in_gaps:.0%} {where}" + (
        f"; {after.share_in_gaps:.0%} after the moves." if is_changed else "."
    )


def count_free_units(advice: Advice) -> str:
    situation = advice.situation
    return f"{situation.snapshot.free.sum()} of {len(situation.state.units)} units free"


def describe_coverage(
    advice: Advice, accepted: Collection[int], kept: Collection[int], group: UnitGroup
) -> str:
    """Say how well the free units of a group cover the city."""
    placed_s = advice.model.as_placed(group).mean_s
    arrived_s = advice.coverage(accepted, group).mean_s
    if placed_s is None or arrived_s is None:
        return f"No {group.name} unit is free." if group.name else ""
    text = describe_gaps(advice, accepted, kept, group)
    if round(placed_s) == round(arrived_s):
        return text
    until = f"Until the driving units arrive, {name_response(group)} is {clock_time(placed_s)}."
    return f"{text} {until}"


def describe_cell(response_s: float, share: float, *, is_gap: bool) -> str:
    """Write the tooltip of a map cell that has `share` of the hour's calls."""
    response = "No unit is free"
    if response_s < math.inf:
        response = f"Expected response {clock_time(response_s)}{', a gap' * is_gap}"
    return f"{response}\n{share:.1%} of this hour's calls"


def describe_unit(fleet: FleetState, number: int, on_click: UnitStatus, home: str | None) -> str:
    """Write the tooltip of a unit on the map, to which a click gives the status `on_click`."""
    unit = fleet.units[number - 1]
    with_station = {"at_station": f"At {unit.station}", "driving": f"Driving to {unit.station}"}
    lines = [fleet.unit_name(number), with_station.get(unit.status, STATUS_LABELS[unit.status])]
    if home is not None and not (unit.holds_station and unit.station == home):
        lines.append(f"Based at {home}")
    return "\n".join([*lines, f"Click to mark it {STATUS_LABELS[on_click].lower()}"])


def describe_replay_source(planner_title: str, calls_description: str) -> str:
    return f"From the replay of {planner_title}. {calls_description}."


def describe_example(call_type: str, station: str, units: int) -> str:
    taken = f"{units} unit{'s' * (units != 1)}"
    return f"Example, not a real call: “{call_type}” near {station} took {taken}."


def describe_busy_example(station: str) -> str:
    return f"Example, not real calls: the units nearest to {station} were made busy."


def explain_method(briefing: Briefing) -> str:
    """Write the "How it is figured" tab, in Markdown."""
    delay, by_type = f"{clock_time(briefing.operations.delay_s)} for ", ""
    if briefing.department is not None:
        delay, by_type = "", METHOD_BY_TYPE
    return (
        f"**Expected response** is for the next call: {delay}call handling and turnout, plus "
        "the drive of the nearest free unit, averaged over where this hour's calls are forecast. "
        "A driving unit counts at the station that it is heading for. Every planner is judged "
        f"this way, whatever it aims for.\n\n{by_type}"
        "**A gap** is a cell where that time is beyond the target. It is drawn faintly if "
        "few calls come from there.\n\n"
        "**Each move's figure** counts the accepted moves, and then those above it, as made. "
        "A move that gains nothing is not listed.\n\n"
        "**In a chain,** one unit takes the station that another leaves. Accepting it accepts "
        "the move that makes room, and rejecting that one rejects both.\n\n"
        "These are figures for one moment. The Compare page shows what a planner gains over a day."
    )


def _outcomes(advice: Advice, made: Collection[int], more: Collection[int], when: str = "") -> str:
    """Say what `more` moves do for the first type that they move, and briefly for the others.

    A change is the difference of the rounded times, so that the figures add up.
    """
    first, *others = advice.groups_moved(more)

    def times_s(group: UnitGroup) -> list[int]:
        return [
            round(advice.coverage(units, group).mean_s or 0) for units in (made, [*made, *more])
        ]

    before_s, after_s = times_s(first)
    before, after = clock_time(before_s), clock_time(after_s)
    change = f"{describe_change(after_s - before_s)}, from {before} to {after}"
    text = f"{name_response(first)} {f'stays at {before}' if after_s == before_s else change}{when}"
    changes_s = {group.name: times_s(group)[1] - times_s(group)[0] for group in others}
    if len(others) > 1 and max(changes_s.values()) < 0:
        return f"{text}; {len(others)} other types gain too"
    return "; ".join([text, *(f"{name} {describe_change(s)}" for name, s in changes_s.items())])


def _describe_cost(advice: Advice, units: Collection[int], more: str = "", verb: str = "") -> str:
    """Write a phrase such as "2 moves and 1 return home, 5.2 mi"."""
    returns = sum(map(advice.goes_home, units))
    counts = [
        f"{number} {more}{noun}{'s' * (number != 1)}{place}"
        for number, noun, place in (
            (len(units) - returns, "move", ""),
            (returns, "return", " home"),
        )
        if number
    ]
    return f"{' and '.join(counts)}{verb}, {sum(advice.moves[u].miles for u in units):.1f} mi"
