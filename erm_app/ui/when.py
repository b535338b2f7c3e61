"""Local times and a scenario's events, in words."""

from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np

from erm_app.ui.text import clock_time
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.fit.periods import recorded_mean_s
from erm_core.analysis.standards.labels import label_call_types
from erm_core.city.model import INVENTED
from erm_core.clock import HOUR_S
from erm_core.date_names import date_name
from erm_core.demand.spikes import Spike
from erm_core.simulation.world import World, number_unit

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Event(NamedTuple):
    """A spike or a failure of the scenario, with its label on screens."""

    kind: Literal["spikes", "failures"]  # the scenario's key
    position: int  # among the events of its kind
    label: str
    start_s: float
    end_s: float


def hour_name(hour: int) -> str:
    return f"{hour % 12 or 12} {'AM' if hour % 24 < 12 else 'PM'}"


def week_hour_name(hour: int) -> str:
    return f"{WEEKDAYS[hour // 24]} {hour_name(hour)}"


def time_name(moment: datetime) -> str:
    """As "Fri 6 PM" or "Fri 6:30 PM"."""
    hour, half = hour_name(moment.hour).split()
    minutes = f":{moment.minute:02}" if moment.minute else ""
    return f"{WEEKDAYS[moment.weekday()][:3]} {hour}{minutes} {half}"


def span_name(world: World, event: Event) -> str:
    """When an event lasts, as "Fri 6 PM to Fri 9 PM"."""
    return " to ".join(time_name(world.clock.at(t)) for t in (event.start_s, event.end_s))


def list_events(world: World) -> list[Event]:
    """The spikes, then the failures."""
    spikes = [
        Event("spikes", i, _name_spike(s.spike, i + 1), s.start_s, s.end_s)
        for i, s in enumerate(world.spikes)
    ]
    names = world.briefing.unit_names
    failures = [
        Event(
            "failures",
            i,
            f"{names[number_unit(f.unit, names) - 1]} out",
            f.start_hour * HOUR_S,
            (f.start_hour + f.hours) * HOUR_S,
        )
        for i, f in enumerate(world.scenario.failures)
    ]
    return spikes + failures


def _name_spike(spike: Spike, number: int) -> str:
    """As "Storm, 3× calls" or "Structure fire, 2 calls"."""
    size = f"{spike.factor:g}× calls"
    if spike.calls:
        size = f"{spike.calls} call{'s' * (spike.calls > 1)}"
    name = spike.name or spike.call_type or f"Spike {number}"
    return name if spike.calls == 1 and spike.call_type else f"{name}, {size}"


def describe_calls(world: World) -> str:
    """Whether the calls are real, for wherever results are shown."""
    if world.recorded is None:
        return "Simulated calls"
    calls = "Invented sample calls" if INVENTED in world.city.sources else "Recorded calls"
    return f"{calls}, with simulated spikes" if world.spikes else calls


def describe_records(world: World) -> str:
    """The city's recorded average, and how to read results beside it; empty without records."""
    if (mean_s := recorded_mean_s(world.city)) is None:
        return ""
    text = (
        f"Over their whole period, the city's records average {clock_time(mean_s)} to the first "
        "arrival"
    )
    if (department := world.briefing.department) is None:
        fleet = f"here only this fleet of {world.briefing.units} answers"
        return f"{text}, from whatever units the department had; {fleet}."
    every_type = np.arange(len(department.call_types))
    names = list(label_call_types(world.city, department, every_type).priorities.categories)
    if all(name.isdecimal() for name in names):
        return f"{text}."
    return f"{text}. Priorities run from the most urgent: {', '.join(names)}."


def describe_basis(comparison: Comparison) -> str:
    """The scenario and the calls that some figures come from, with no closing stop."""
    world, repeats = comparison.world, comparison.world.scenario.replications
    over = f" over {repeats} repeats" if repeats > 1 else ""
    return f"{describe_scenario(world)}. {describe_calls(world)}: {len(comparison.calls):,}{over}"


def describe_scenario(world: World) -> str:
    """The scenario in one line: its name, hours, units and events."""
    scenario, start = world.scenario, world.clock.start
    length = f"{scenario.hours / 24:g} days" if scenario.hours > 72 else f"{scenario.hours:g} hours"
    counts = (
        (world.briefing.units, "unit"),
        (sum(not spike.calls for spike in scenario.spikes), "spike"),
        (sum(spike.calls or 0 for spike in scenario.spikes), "staged call"),
        (len(scenario.failures), "failure"),
    )
    things = ", ".join(f"{n} {noun}{'s' * (n > 1)}" for n, noun in counts if n)
    if (fewest := world.briefing.schedule.on_duty.min()) < world.briefing.units:
        things = things.replace(" units", f" units (down to {fewest} by shift)", 1)
    day = "" if world.recorded is None else f", {date_name(start)}"
    return f"{scenario.name or 'Scenario'}: {length} from {time_name(start)}{day}; {things}"
