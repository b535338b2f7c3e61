"""A scenario made concrete: its city, clock, calls and failures."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from erm_core import limits
from erm_core.arrays import Floats, Ints, Records
from erm_core.city.figures import resolve_operations
from erm_core.city.model import INVENTED, City
from erm_core.city.regions import find_regions
from erm_core.city.store import load_city
from erm_core.city.travel import make_terrain
from erm_core.clock import HOUR_S, Clock
from erm_core.demand import sampling
from erm_core.demand.forecast import Forecast
from erm_core.demand.sampling import RandomStream
from erm_core.demand.spikes import PlacedSpike, place_spike
from erm_core.errors import InputError, suggest
from erm_core.scenario import Scenario
from erm_core.simulation.department import (
    Department,
    make_department,
    with_city_department,
)
from erm_core.simulation.planner_interface import Briefing
from erm_core.simulation.recorded import city_before, select_recorded
from erm_core.simulation.records import OUTAGE
from erm_core.simulation.shifts import make_duty_schedule

DEFAULT_START = datetime(2025, 10, 6)  # a Monday
TYPED_AT_ONCE = 20_000  # calls: bounds the memory that drawing their types takes

_PLACES, _DURATIONS, _SPIKES, _PLANNER, _TYPES = range(5)  # streams of a replication


@dataclass(frozen=True, eq=False)
class World:
    """What every planner meets. Planners get the `briefing` alone.

    Its `scenario` has the city's department filled in (see `with_city_department`).

    A world is made from a briefing that holds the whole city. If it replays recorded calls, it
    keeps that as `city`, and takes the calls from the start onward out of the briefing's.
    """

    scenario: Scenario
    briefing: Briefing
    clock: Clock
    spikes: tuple[PlacedSpike, ...]
    outages: Records  # failures and spells off duty, in order of time
    recorded: Records | None  # arrivals to replay in place of sampled ones
    notes: tuple[str, ...]  # what was left out or ignored, for the user
    # The whole city and the briefing's. It is a field so that `dataclasses.replace` keeps it.
    _cities: tuple[City, City] | None = field(default=None, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        whole, briefing = self.city, self.briefing
        known = whole if self.recorded is None else city_before(whole, self.clock.start)
        if known is not briefing.city:
            model, spikes = briefing.forecast.model, briefing.forecast.spikes
            forecast = Forecast(known, model, self.clock, briefing.duration_s, spikes)
            object.__setattr__(self, "briefing", replace(briefing, city=known, forecast=forecast))
        object.__setattr__(self, "_cities", (whole, known))

    @property
    def city(self) -> City:
        """The city with all its recorded calls."""
        if self._cities and self._cities[1] is self.briefing.city:
            return self._cities[0]
        return self.briefing.city

    @property
    def calls_are(self) -> str:
        """Recorded only if they really came in; a spike's calls are simulated in any case."""
        return "simulated" if self.recorded is None or INVENTED in self.city.sources else "recorded"

    def draw_calls(self, replication: int) -> Records:
        """The calls of one replication (numbered from 1), in order of time."""
        forecast, duration_s = self.briefing.forecast, self.briefing.duration_s
        stream = RandomStream(self.scenario.seed, (replication,))
        arrivals = self.recorded
        if arrivals is None:
            rng = stream.branch(_PLACES).generator()
            arrivals = self._on_streets(sampling.sample_arrivals(forecast, duration_s, rng))
            self._give_types(arrivals, None, stream.branch(_TYPES))
        parts = [self._draw_durations(arrivals, stream.branch(_DURATIONS))]
        # A spike's stream is named for what the spike is, so that removing another leaves it be.
        names = [
            s.spike.model_dump_json(exclude={"announced", "name"}, exclude_none=True)
            for s in self.spikes
        ]
        for i, (spike, name) in enumerate(zip(self.spikes, names, strict=True)):
            own = stream.branch(_SPIKES, zlib.crc32(name.encode()), names[:i].count(name))
            added = self._on_streets(
                sampling.sample_spike(forecast, spike, duration_s, own.generator())
            )
            self._give_types(added, spike.spike.call_type, own.branch(_TYPES))
            parts.append(self._draw_durations(added, own))
            parts[-1]["spike"] = i
        if len(parts) == 1:
            return parts[0]
        calls = np.concatenate(parts, dtype=sampling.CALL)
        return calls[np.argsort(calls["time_s"], kind="stable")]

    def _give_types(self, arrivals: Records, name: str | None, stream: RandomStream) -> None:
        """Give simulated calls the type with this name, or else types drawn by their shares."""
        if (department := self.briefing.department) is None:
            return
        if name is not None:
            arrivals["type"] = department.find_call_type(name)
            return
        slots = ((arrivals["time_s"] + self.clock.offset_s) // HOUR_S).astype(np.int64)
        hours = self.briefing.forecast.slot_hours[slots] % 24
        drawn = stream.generator().random(len(arrivals))
        for start in range(0, len(arrivals), TYPED_AT_ONCE):
            rows = slice(start, start + TYPED_AT_ONCE)
            chances = department.type_chances(arrivals["cell"][rows], hours[rows])
            arrivals["type"][rows] = (chances.cumsum(axis=1)[:, :-1] <= drawn[rows, None]).sum(1)

    def _draw_durations(self, arrivals: Records, stream: RandomStream) -> Records:
        briefing = self.briefing
        if briefing.department is None:
            return sampling.draw_durations(arrivals, briefing.operations, stream)
        means, extras = briefing.call_means, briefing.department.call_extras
        return sampling.draw_durations(arrivals, briefing.operations, stream, means, extras)

    def _on_streets(self, arrivals: Records) -> Records:
        """Move simulated calls to the nearest street, so that none lies in a lake or a forest."""
        if (streets := self.city.streets) is not None:
            curbs = streets.find_curbs(arrivals["x"], arrivals["y"])
            arrivals["x"], arrivals["y"] = curbs["x"], curbs["y"]
        return arrivals

    def planner_rng(self, replication: int) -> np.random.Generator:
        """The random stream that every planner gets in one replication."""
        return RandomStream(self.scenario.seed, (replication, _PLANNER)).generator()


def make_world(scenario: Scenario, city: City | None = None) -> World:
    """Check a scenario against its city, and fill in all that it leaves to the city's defaults.

    Args:
        scenario: What to simulate.
        city: The city to use. By default, the one that the scenario names is opened.

    Raises:
        InputError: If the scenario does not fit the city, or is too large to run.
    """
    city = city or load_city(scenario.city)
    notes: list[str] = []
    duration_s = scenario.hours * HOUR_S
    operations = resolve_operations(city, scenario.operations)
    if operations.transport_share and not len(city.hospitals):
        operations = operations.model_copy(update={"transport_share": 0.0})
        notes.append("The city has no hospitals, so no call is transported.")

    scenario = with_city_department(scenario, city)
    department = make_department(scenario, city, notes)
    units, posts = (
        _resolve_fleet(scenario, city) if department is None else (len(department.roster), None)
    )
    clock, recorded = Clock(scenario.start or DEFAULT_START, city.timezone), None
    if scenario.calls is not None or scenario.recorded:
        clock, recorded, kinds = select_recorded(scenario, city, notes)
        if department is not None:
            from erm_core.simulation.recorded_types import type_recorded_calls  # imports readers

            fitted = city.department.recorded_as if city.department else ()
            department, recorded["type"] = type_recorded_calls(department, kinds, fitted, notes)
    spikes = tuple(place_spike(city, spike) for spike in scenario.spikes)
    for number, spike in enumerate(spikes, 1):
        if not spike.cover.any():
            raise InputError(
                f"spikes[{number}] at lat {spike.spike.lat}, lon {spike.spike.lon} lies outside "
                f"{city.title}. Move it into the city, or widen radius_miles."
            )
        _check_call_type(number, spike.spike.call_type, department, notes)
    events = [*scenario.spikes, *scenario.failures]
    if late := sum(event.start_hour >= scenario.hours for event in events):  # type: ignore[attr-defined]
        notes.append(f"Events that start after the scenario ends have no effect: {late}.")

    announced = tuple(spike for spike in spikes if spike.spike.announced and not spike.spike.calls)
    forecast = Forecast(city, scenario.demand, clock, duration_s, announced)
    briefing = Briefing(
        city=city,
        operations=operations,
        terrain=make_terrain(city, operations.speed_mph, forecast.slot_hours, clock.offset_s),
        forecast=forecast,
        regions=find_regions(city, scenario.regions),
        units=units,
        posts=posts,
        duration_s=duration_s,
        target_s=scenario.target_s,
        schedule=make_duty_schedule(scenario.fleet, units, clock, duration_s),
        department=department,
    )
    _check_size(scenario, briefing, spikes, recorded)
    outages = _resolve_outages(scenario, briefing)
    return World(scenario, briefing, clock, spikes, outages, recorded, tuple(notes))


def resize_fleet(world: World, units: int, stations: Sequence[str] | None = None) -> Scenario:
    """The world's scenario with another number of units, and these named posts or none.

    Every shift gains or loses as many units as the fleet, but keeps one. The failure of a unit that
    is gone passes to another, counting on from unit 1.
    """
    scenario, more = world.scenario, units - world.briefing.units
    if world.briefing.department is not None:
        raise InputError(
            "A roster names each unit, so its size cannot be set. Add or remove units in "
            "the roster, or remove the roster."
        )
    names = world.briefing.unit_names
    return scenario.replace(
        fleet={
            "units": units,
            "stations": stations,
            "shifts": [dict(s) | {"units": max(s.units + more, 1)} for s in scenario.fleet.shifts],
        },
        failures=[
            dict(f) | {"unit": (number_unit(f.unit, names) - 1) % max(units, 1) + 1}
            for f in scenario.failures
        ],
    )


def _check_call_type(
    number: int, name: str | None, department: Department | None, notes: list[str]
) -> None:
    if name is not None and department is None:
        notes.append(f"The call type of spike {number} has no effect without a roster.")
    elif name is not None and department is not None and department.find_call_type(name) is None:
        raise InputError(
            f"spikes[{number}].call_type: there is no type of call {name!r}. "
            + suggest(name, department.call_types)
        )


def _resolve_fleet(scenario: Scenario, city: City) -> tuple[int, Ints | None]:
    names = scenario.fleet.stations
    units = scenario.fleet.units or (len(names) if names else city.units)
    if units > (places := int(city.capacity.sum())):
        raise InputError(
            f"fleet.units = {units} is more than the {places} places at the stations of "
            f"{city.title}. Lower it, or raise the stations' capacity."
        )
    for number, shift in enumerate(scenario.fleet.shifts, 1):
        if shift.units > units:
            raise InputError(
                f"fleet.shifts[{number}].units = {shift.units} is more than the fleet's {units}. "
                "Lower it, or make the fleet as large as its largest shift."
            )
    if names is None:
        return units, None
    if len(names) != units:
        raise InputError(
            f"fleet.stations names {len(names)} stations; give one for each of the {units} units."
        )
    index = {name: i for i, name in enumerate(city.stations.names)}
    for name in names:
        if name not in index:
            raise InputError(
                f"fleet.stations: there is no station {name!r}. {suggest(name, index)}"
            )
        if names.count(name) > (room := city.capacity[index[name]]):
            raise InputError(
                f"fleet.stations puts {names.count(name)} units at {name!r}, which holds {room}."
            )
    return units, np.array([index[name] for name in names])


def number_unit(unit: int | str, names: Sequence[str], key: str = "unit") -> int:
    """The number, from 1, of a unit that is given by its name or by its number.

    Raises:
        InputError: If there is no such unit among `names`. The message starts with `key`.
    """
    if unit in names:
        return names.index(unit) + 1
    if not str(unit).isdecimal() or len(str(unit)) > 100:
        raise InputError(f"{key}: there is no unit {unit!r:.100}. {suggest(str(unit), names)}")
    if not 1 <= int(unit) <= len(names):
        raise InputError(f"{key} = {unit}, but units are numbered 1 to {len(names)}.")
    return int(unit)


def _resolve_outages(scenario: Scenario, briefing: Briefing) -> Records:
    units, rows = briefing.units, []
    for number, failure in enumerate(scenario.failures, 1):
        unit = number_unit(failure.unit, briefing.unit_names, f"failures[{number}].unit")
        if failure.start_hour < scenario.hours:
            rows.append((failure.start_hour * HOUR_S, failure.hours * HOUR_S, unit, False))
    return np.array(sorted(rows + briefing.schedule.off_duty(units).tolist()), OUTAGE)


def expect_calls(
    forecast: Forecast, spikes: Sequence[PlacedSpike], recorded: Records | None, end_s: float
) -> Floats:
    """The calls to expect before `end_s`, in each hour of the forecast's clock."""
    hours = forecast.slot_hours
    edges_s = np.minimum(np.arange(len(hours) + 1) * HOUR_S - forecast.clock.offset_s, end_s)
    if recorded is None:
        calls = forecast.weekly.sum(axis=1)[hours] * np.diff(edges_s.clip(0)) / HOUR_S
    else:
        calls = np.diff(np.searchsorted(recorded["time_s"], edges_s)).astype(float)
    for spike in spikes:
        during = np.diff(edges_s.clip(spike.start_s, spike.end_s)) / HOUR_S
        calls += (forecast.weekly @ spike.extra)[hours] * during
    return calls


def _check_size(
    scenario: Scenario, briefing: Briefing, spikes: Sequence[PlacedSpike], recorded: Records | None
) -> None:
    """Refuse a scenario too large for any planner. `analysis.work_estimate` checks each one."""
    calls = expect_calls(briefing.forecast, spikes, recorded, briefing.duration_s).sum()
    if (department := briefing.department) is not None:
        calls *= max(department.call_shares @ [len(needs) for needs in department.needs], 1)
    calls += sum(spike.spike.calls or 0 for spike in spikes)
    spells = -np.diff(briefing.schedule.on_duty, prepend=briefing.units).clip(max=0).sum()
    for count, limit, what, other_remedy in (
        (scenario.hours, limits.MAX_SIMULATED_HOURS, "Hours to simulate", ""),
        (calls, limits.MAX_SIMULATED_CALLS, "Calls to simulate", ", or a spike's factor"),
        (spells, limits.MAX_SPELLS_OFF_DUTY, "Spells off duty", ", or use fewer shifts"),
    ):
        remedy = f"Lower hours or replications{other_remedy}."
        limits.check_limit(count * scenario.replications, limit, what, remedy)
