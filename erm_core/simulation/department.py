"""A scenario's department, checked against its city and numbered for the simulation."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from erm_core import limits
from erm_core.arrays import Bools, Floats, Ints
from erm_core.city.call_mix import CallMix
from erm_core.city.model import City
from erm_core.demand.sampling import CallExtras, CallMeans
from erm_core.department import CallType, RosterUnit, UnitType, name_key, without_figures
from erm_core.errors import InputError, suggest
from erm_core.operations import Operations
from erm_core.scenario import Scenario
from erm_core.simulation.call_shares import share_calls

NO_HOME = -1
MOST_QUEUES = 1_000  # every dispatch looks through them all

Entry = TypeVar("Entry", UnitType, CallType)


@dataclass(frozen=True, eq=False)
class Department:
    """Units are in the order of the roster, and types in the order of their first mention.

    Attributes:
        roster: The units.
        unit_types: Each type of unit that the roster has, by name.
        call_types: Each type of call, by name. A call's `type` is its position here.
        call_shares: The share of simulated calls that each type of call has.
        homes: By unit, its station's row, or `NO_HOME`.
        capacity: How many units each station holds, by [unit type, station].
        mix: Where and when each type of call is more common, if the city knows.
    """

    roster: tuple[RosterUnit, ...]
    unit_types: dict[str, UnitType]
    call_types: dict[str, CallType]
    call_shares: Floats
    homes: Ints
    capacity: Ints
    mix: CallMix | None = None

    @cached_property
    def unit_names(self) -> tuple[str, ...]:
        return tuple(unit.name for unit in self.roster)

    @cached_property
    def type_of_unit(self) -> Ints:
        """By unit, the position of its type in `unit_types`."""
        position = {name: k for k, name in enumerate(self.unit_types)}
        return np.array([position[unit.type] for unit in self.roster], np.int64)

    @cached_property
    def priorities(self) -> Ints:
        """By type of call."""
        return np.array([call.priority for call in self.call_types.values()], np.int64)

    @cached_property
    def paces(self) -> Floats:
        """By type of call: what the time of a drive to it is multiplied by."""
        return 1 / np.array([call.speed_factor or 1.0 for call in self.call_types.values()])

    @cached_property
    def needs(self) -> list[Bools]:
        """For each type of call: which types of unit can fill its needs, by [need, unit type]."""
        names = list(self.unit_types)
        return [
            np.array([[name in need for name in names] for need in call.send or [names]])
            for call in self.call_types.values()
        ]

    @cached_property
    def call_extras(self) -> CallExtras:
        """The figures that only a type of call can state."""
        types = self.call_types.values()
        return CallExtras(
            delay_cv=np.array([call.delay_cv for call in types], float),
            scene_cv=np.array([call.on_scene_cv for call in types], float),
            travel_cv=np.array([call.extra_travel_cv for call in types], float),
            transport_s=np.array([60.0 * (call.extra_transport_min or 0) for call in types]),
        )

    def type_chances(self, cells: Ints, hours: Ints | None = None) -> Floats:
        """The chance of each type, by [call, type], for calls in these cells and hours of day."""
        chances = np.tile(self.call_shares, (len(cells), 1))
        if self.mix is not None:
            for row, name in enumerate(self.mix.names):
                if (k := self.find_call_type(name)) is not None:
                    by_hour = 1 if hours is None else self.mix.by_hour[row, hours]
                    chances[:, k] *= self.mix.by_cell[row, cells] * by_hour
        return chances / chances.sum(axis=1, keepdims=True)

    def call_means(self, operations: Operations, *, has_hospitals: bool) -> CallMeans:
        """The means of each type of call, with those of `operations` where it states none."""

        def column(key: str) -> Floats:
            stated = (getattr(call, key) for call in self.call_types.values())
            return np.array([getattr(operations, key) if v is None else v for v in stated], float)

        return CallMeans(
            delay_s=column("delay_s"),
            scene_s=column("on_scene_min") * 60,
            transport_share=column("transport_share") * has_hospitals,
        )

    def find_call_type(self, name: str) -> int | None:
        """The position of a type of call, whatever the letter case and spacing of `name`."""
        return self._call_positions.get(name_key(name))

    @cached_property
    def _call_positions(self) -> dict[str, int]:
        return {name_key(name): k for k, name in enumerate(self.call_types)}


def with_city_department(scenario: Scenario, city: City) -> Scenario:
    """The scenario with the city's roster and types filled in, where it does not state its own.

    A scenario that states a number of units, their posts or their shifts has identical units, and
    is returned as it is. Its entries for a type of unit or of call amend the city's, key by key.
    But a roster with call types that are all new is another department, and takes nothing. A figure
    in its `[operations]` holds for all of the city's types, in place of their own.
    """
    fleet, saved = scenario.fleet, city.department
    if saved is None or (not fleet.roster and (fleet.units or fleet.stations or fleet.shifts)):
        return scenario
    stated = set(map(name_key, scenario.call_types))
    if fleet.roster and stated and stated.isdisjoint(map(name_key, saved.call_types)):
        return scenario
    saved = without_figures(saved, scenario.operations.model_fields_set)
    roster = fleet.roster or saved.roster
    present = {unit.type for unit in roster}
    unit_types = {name: kind for name, kind in saved.unit_types.items() if name in present}
    return scenario.model_copy(
        update={
            "fleet": fleet.model_copy(update={"roster": roster}),
            "unit_types": _amend(unit_types, scenario.unit_types),
            "call_types": _amend(saved.call_types, scenario.call_types),
        }
    )


def _amend(saved: dict[str, Entry], stated: dict[str, Entry]) -> dict[str, Entry]:
    entries, spelled = dict(saved), {name_key(name): name for name in saved}
    for name, entry in stated.items():
        name = spelled.pop(name_key(name), name)
        changes = entry.model_dump(exclude_unset=True)
        entries[name] = saved[name].model_copy(update=changes) if name in saved else entry
    return entries


def make_department(scenario: Scenario, city: City, notes: list[str]) -> Department | None:
    """The scenario's department, or None if it has no roster. Cautions are added to `notes`.

    Raises:
        InputError: If a name is repeated, a station is unknown, no unit of the roster can fill
            some need, or the stations have no room for the units without a home.
    """
    if not (roster := scenario.fleet.roster):
        if scenario.unit_types or scenario.call_types or scenario.operations.divert:
            notes.append("Unit types, call types and diversion have no effect without a roster.")
        return None
    _refuse_repeats("fleet.roster", "unit", [unit.name for unit in roster])
    _refuse_repeats("call_types", "type of call", list(scenario.call_types))
    unit_types = {unit.type: scenario.unit_types.get(unit.type, UnitType()) for unit in roster}
    limits.check_limit(len(unit_types), limits.MAX_UNIT_TYPES, "Types of unit", "Merge some.")
    _check_needs(scenario, Counter(unit.type for unit in roster), notes)

    homes = np.array([_find_home(unit, city) for unit in roster], np.int64)
    capacity = np.tile(city.capacity.astype(np.int64), (len(unit_types), 1))
    for room, name in zip(capacity, unit_types, strict=True):
        own = homes[[unit.type == name for unit in roster]]
        np.maximum(room, np.bincount(own[own != NO_HOME], minlength=len(room)), out=room)
        if len(own) > room.sum():
            raise InputError(
                f"fleet.roster has {len(own)} units of type {name!r}, and the stations have room "
                f"for {room.sum()}. Give more of them a station, or raise the stations' capacity."
            )
    call_types, shares = share_calls(scenario.call_types, city.call_mix, notes)
    mix = city.call_mix if len(call_types) > 1 else None
    return Department(roster, unit_types, call_types, shares, homes, capacity, mix)


def _refuse_repeats(key: str, noun: str, names: list[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name_key(name) in seen:
            raise InputError(f"{key}: {name!r} is there twice. Give each {noun} its own name.")
        seen.add(name_key(name))


def _find_home(unit: RosterUnit, city: City) -> int:
    names = city.stations.names
    if unit.station is None:
        return NO_HOME
    if unit.station not in names:
        raise InputError(
            f"fleet.roster: {unit.name!r} is at {unit.station!r}, which is not a station of "
            f"{city.title}. {suggest(unit.station, names)}"
        )
    return names.index(unit.station)


def _check_needs(scenario: Scenario, units_by_type: Counter[str], notes: list[str]) -> None:
    calls = scenario.call_types.values()
    queues = {(call.priority, frozenset(need)) for call in calls for need in call.send or ()}
    what = "call_types, different needs (each is a priority and the types of unit that will do)"
    limits.check_limit(len(queues), MOST_QUEUES, what, "Use fewer priorities or fewer choices.")
    for name, call in scenario.call_types.items():
        for need, wanted in Counter(map(frozenset, call.send or ())).items():
            types, count = sorted(need), sum(units_by_type[each] for each in need)
            if not count:
                raise InputError(
                    f"call_types: {name!r} needs a unit of type {' or '.join(map(repr, types))}, "
                    f"and the roster has none. {suggest(types[0], units_by_type)}"
                )
            if count < wanted:
                notes.append(
                    f"{name} needs {wanted} units of type {' or '.join(types)}, and the roster has "
                    f"{count}. The rest of its needs wait until a unit clears."
                )
    listed = {each for _, need in queues for each in need}
    if absent := sorted((listed | set(scenario.unit_types)) - set(units_by_type)):
        notes.append(f"The roster has no unit of these types: {', '.join(absent)}.")
