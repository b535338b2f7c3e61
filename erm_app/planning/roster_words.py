"""The sentences that name a change to a department, and its cost. They are plain text."""

from collections.abc import Sequence

from erm_app.ui.text import (
    amount,
    counted,
    join_words,
)
from erm_app.ui.unit_words import name_type
from erm_app.ui.when import hour_name
from erm_core.analysis.roster.changes import RosterChange, hours_on_duty
from erm_core.analysis.roster.search import RosterQuestion, Suggestion
from erm_core.department import RosterUnit
from erm_core.simulation.world import World


def describe_question(question: RosterQuestion) -> str:
    """Put a question in words, for while it is being answered."""
    kind, unit, station = name_type(question.unit_type), question.unit, question.station
    if question.action == "add":
        at = f"What would one more {kind} at {station} do?"
        return at if station else f"Where would one more {kind} do most?"
    if question.action == "remove":
        return f"What if {unit} were removed?" if unit else f"Which {kind} would be least missed?"
    if question.action == "rehouse":
        return f"What if {unit or f'one {kind}'} were housed at {station or 'another station'}?"
    return f"What if {unit or f'one {kind}'} worked {question.hours:g} hours a day?"


def describe_change(change: RosterChange) -> str:
    """Return a sentence's subject, such as "adding one medic at Station 33, 8 AM to 8 PM,"."""
    old, new = change
    if new is None:
        return f"removing {change.unit.name}"
    if old is None:
        hours = f", {_name_hours(new)}," if hours_on_duty(new) < 24 else ""
        return f"adding one {name_type(new.type)} at {new.station}{hours}"
    if old.station != new.station:
        way = f"from {old.station} to" if old.station else "at"
        return f"re-housing {new.name} {way} {new.station}"
    return f"staffing {new.name} {'from ' * (hours_on_duty(new) < 24)}{_name_hours(new)}"


def describe_hours_cost(more_hours: float) -> str:
    """Say how many unit-hours a day a change takes or saves."""
    if not more_hours:
        return "It takes no more unit-hours."
    if more_hours > 0:
        return f"It takes {counted(more_hours, 'more unit-hour')} a day."
    return f"It saves {counted(more_hours, 'unit-hour')} a day."


def describe_choice(suggestion: Suggestion) -> str:
    """Say that the change was picked from several, or return "" if the visitor stated it."""
    if suggestion.candidates == 1:
        return ""
    return f"It is the best found of {amount(suggestion.candidates)} such changes."


def describe_search(world: World, suggestion: Suggestion) -> str:
    """Say whether the calls that judge a suggestion played a part in choosing it."""
    if suggestion.candidates == 1:
        return ""
    if world.recorded is not None:
        return (
            "The change was chosen from call rates that these recorded calls may have gone into, "
            "so its gain may be flattered."
        )
    return "The change was chosen on other calls."


def describe_rehousing(changes: Sequence[RosterChange]) -> list[str]:
    """Return sentences on where units go when stations close or open."""
    going: dict[str | None, list[str]] = {}
    for old, new in changes:
        if new is not None:
            name = new.name if old else f"a new {name_type(new.type)}"
            going.setdefault(new.station, []).append(name)
    sentences = [f"{station} gets {join_words(names)}." for station, names in going.items()]
    return [*sentences, f"Every {'other ' * bool(changes)}unit keeps its station."]


def _name_hours(unit: RosterUnit) -> str:
    if hours_on_duty(unit) >= 24:
        return "around the clock"
    return " to ".join(hour_name(minute // 60) for minute in unit.span)
