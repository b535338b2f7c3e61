"""Changes to a scenario's events and shifts. Each returns a new scenario."""

from itertools import dropwhile, takewhile
from typing import Any

import numpy as np

from erm_app.shell.presets import DEPARTMENT_PRESETS, HANDOVERS, ORDINARY, PRESETS
from erm_app.ui.when import Event
from erm_core.department import DAY_MINUTES
from erm_core.errors import InputError
from erm_core.scenario import Scenario
from erm_core.simulation.world import World, number_unit

# The values that a new spike, failure or shift starts with, until the visitor edits it.
SPIKE_HOURS, SPIKE_FACTOR, SPIKE_RADIUS_CELLS = 4, 5, 1.5
FAILURE_HOURS = 8
SHIFT_START_HOUR, SHIFT_HOURS, SHIFT_SHARE = 23, 8, 0.75


def add_spike(world: World, cell: int) -> Scenario:
    """Add a spike around `cell`, starting at the scenario's first 4 PM."""
    scenario, grid = world.scenario, world.city.grid
    lon, lat = world.city.projection.to_degrees(grid.x[cell], grid.y[cell])
    spike = {
        "lat": round(float(lat), 4),
        "lon": round(float(lon), 4),
        "radius_miles": max(SPIKE_RADIUS_CELLS * grid.cell_miles, 0.25),
        "start_hour": _hours_until(world, 16),
        "hours": SPIKE_HOURS,
        "factor": SPIKE_FACTOR,
    }
    return scenario.replace(spikes=[*scenario.spikes, spike])


def add_failure(world: World, unit: int | None = None) -> Scenario:
    """Add a failure at the first 10 AM, of unit number `unit` or else of one that has none yet."""
    scenario, names = world.scenario, world.briefing.unit_names
    if unit is None:
        failed = [number_unit(failure.unit, names) for failure in scenario.failures]
        not_failed = np.setdiff1d(np.arange(world.briefing.units) + 1, failed)
        if not len(not_failed):
            raise InputError("Every unit has a failure already. Choose one to fail it again.")
        unit = int(np.random.default_rng().choice(not_failed))
    failure = {"start_hour": _hours_until(world, 10), "hours": FAILURE_HOURS}
    return scenario.replace(
        failures=[*scenario.failures, failure | {"unit": refer_to_unit(world, unit)}]
    )


def refer_to_unit(world: World, number: int) -> int | str:
    """What a failure calls a unit: in a roster its name, which outlasts a change to other rows."""
    return number if world.briefing.department is None else world.briefing.unit_names[number - 1]


def change_event(scenario: Scenario, event: Event, **changes: Any) -> Scenario:
    """Change fields of one spike or failure."""
    events = list(getattr(scenario, event.kind))
    events[event.position] = events[event.position].model_dump() | changes
    return scenario.replace(**{event.kind: events})


def find_incident_type(world: World, event: Event) -> str | None:
    """The type of a spike's one call, if no other call has it and it states a time on scene."""
    department, spikes = world.briefing.department, world.scenario.spikes
    if department is None or event.kind != "spikes" or spikes[event.position].calls != 1:
        return None
    types = [department.find_call_type(spike.call_type or "") for spike in spikes]
    if (own := types[event.position]) is None or types.count(own) > 1:
        return None
    name, call = list(department.call_types.items())[own]
    return name if call.on_scene_min and not department.call_shares[own] else None


def change_incident_hours(world: World, event: Event, call_type: str, hours: float) -> Scenario:
    """Change how long a spike's one call lasts, which is its type's time on scene."""
    scenario = change_event(world.scenario, event, hours=hours)
    plan = scenario.call_types[call_type].model_copy(update={"on_scene_min": 60 * hours})
    return scenario.replace(call_types=scenario.call_types | {call_type: plan})


def remove_event(scenario: Scenario, event: Event) -> Scenario:
    """Remove one spike or failure. Without its last, a ready-made day is an ordinary one."""
    events = list(getattr(scenario, event.kind))
    del events[event.position : event.position + 1]
    left = scenario.replace(**{event.kind: events})
    titles = {day.title for day in (PRESETS | DEPARTMENT_PRESETS).values() if day is not HANDOVERS}
    is_calm = not (left.spikes or left.failures)
    return left.replace(name=ORDINARY) if is_calm and left.name in titles else left


def add_shift(world: World) -> Scenario:
    """Add a shift with fewer units, at night or else in the first free hours after it."""
    shifts = world.scenario.fleet.shifts
    taken = {minute for shift in shifts for minute in shift.minutes}
    day = [(60 * SHIFT_START_HOUR + minute) % DAY_MINUTES for minute in range(DAY_MINUTES)]
    free = list(takewhile(lambda m: m not in taken, dropwhile(taken.__contains__, day)))
    if not free:
        raise InputError("The shifts cover the whole day. Shorten one to make room for another.")
    shift = {
        "from_hour": free[0] / 60,
        "to_hour": (free[: 60 * SHIFT_HOURS][-1] + 1) / 60,
        "units": max(round(SHIFT_SHARE * world.briefing.units), 1),
    }
    return _with_shifts(world.scenario, [*shifts, shift])


def change_shift(scenario: Scenario, position: int, **changes: Any) -> Scenario:
    """Change fields of the shift at `position`, counted from 0."""
    shifts = [
        dict(s) | (changes if i == position else {}) for i, s in enumerate(scenario.fleet.shifts)
    ]
    return _with_shifts(scenario, shifts)


def remove_shift(scenario: Scenario, position: int) -> Scenario:
    """Remove the shift at `position`, counted from 0."""
    return _with_shifts(scenario, [s for i, s in enumerate(scenario.fleet.shifts) if i != position])


def _with_shifts(scenario: Scenario, shifts: list[Any]) -> Scenario:
    return scenario.replace(fleet=dict(scenario.fleet) | {"shifts": shifts})


def _hours_until(world: World, clock_hour: int) -> float:
    """Hours from the start until the clock shows this hour, or 0 if the scenario ends first."""
    start = world.clock.start
    hours = (clock_hour - start.hour - start.minute / 60) % 24
    return hours if hours < world.scenario.hours else 0
