"""Ready-made days that fit any city: their places come from the city's own demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from erm_app.shell import department_presets as staging
from erm_app.shell.downtown import circle_holding, find_downtown, find_stadium
from erm_app.shell.own_changes import without_city_department
from erm_core.city.model import City
from erm_core.demand.spikes import Spike
from erm_core.scenario import Failure, Scenario
from erm_core.simulation.department import with_city_department
from erm_core.simulation.world import DEFAULT_START, World

TUESDAY, FRIDAY, SATURDAY = 1, 4, 5
DOWNTOWN_SHARE, INNER_CITY_SHARE = 0.12, 0.35  # of the city's calls
FAILURES = 3
ORDINARY, DISRUPTED = "Ordinary day", "Disrupted day"
REPLICATIONS = 20
RECORDED_DAYS = 21  # about as much work as the repeats of one simulated day


@dataclass(frozen=True)
class Preset:
    """A kind of day, whose spikes and failures are worked out anew for each city."""

    title: str
    description: str
    weekday: int  # 0 is Monday
    first_hour: int = 0
    spikes: Callable[[City], list[Spike]] = lambda city: []
    stage: Callable[[Scenario, City], Scenario] = lambda scenario, city: scenario

    def apply(self, scenario: Scenario, city: City) -> Scenario:
        """`scenario` on this day, with simulated calls.

        Its fleet and operations are kept, but for what another ready-made day had added to them.
        """
        day = simulate_calls(_without_additions(scenario, city)).replace(
            name=self.title,
            calls=None,
            start=DEFAULT_START + timedelta(days=self.weekday, hours=self.first_hour),
            hours=24,
            spikes=self.spikes(city),
            failures=(),
        )
        return without_city_department(self.stage(with_city_department(day, city), city), city)


def list_presets(world: World) -> list[Preset]:
    """The ready-made days that suit a world, those of most use to it first."""
    ordinary, *others = PRESETS.values()
    if (department := world.briefing.department) is None:
        return [ordinary, *others]
    transports = any(kind.transports for kind in department.unit_types.values())
    has_handovers = transports and world.briefing.call_means.transport_share.any()
    own = [day for day in DEPARTMENT_PRESETS.values() if has_handovers or day is not HANDOVERS]
    return [ordinary, *own, *others]


def retitle(scenario: Scenario) -> Scenario:
    """`scenario`, but never called an ordinary day while it has spikes or failures."""
    if scenario.name not in (ORDINARY, DISRUPTED):
        return scenario
    name = DISRUPTED if scenario.spikes or scenario.failures else ORDINARY
    return scenario.model_copy(update={"name": name})


def _without_additions(scenario: Scenario, city: City) -> Scenario:
    """`scenario` less the call types and the longer handovers that a ready-made day gave it."""
    operations = scenario.operations.model_dump(exclude_unset=True)
    if scenario.name == HANDOVERS.title and "handover_min" in operations:
        operations["handover_min"] /= 2
        if operations["handover_min"] == city.operations.handover_min:
            del operations["handover_min"]
    call_types = {
        name: call
        for name, call in scenario.call_types.items()
        if name not in staging.ADDED_CALL_TYPES or call.share != 0
    }
    return scenario.replace(operations=operations, call_types=call_types)


def recorded_span(city: City) -> tuple[date, date]:
    """The days of a city's first and last recorded calls."""
    times = city.history["time"]
    return times.min().item().date(), times.max().item().date()


def replay_calls(scenario: Scenario, city: City) -> Scenario:
    """`scenario` on the first weeks of the city's recorded calls, played once."""
    first, last = recorded_span(city)
    return scenario.replace(
        name=_keep_handovers_title(scenario, "Recorded days"),
        recorded=True,
        start=datetime.combine(first, time()),
        hours=24 * min((last - first).days + 1, RECORDED_DAYS),
        replications=1,
    )


def simulate_calls(scenario: Scenario) -> Scenario:
    """`scenario` on repeats of a simulated day, if it was on recorded calls."""
    if not scenario.recorded:
        return scenario
    start = DEFAULT_START + timedelta(days=TUESDAY)
    return scenario.replace(
        name=_keep_handovers_title(scenario, "Simulated day"),
        recorded=False,
        start=start,
        hours=24,
        replications=REPLICATIONS,
    )


def _keep_handovers_title(scenario: Scenario, otherwise: str) -> str:
    """Only the title tells that handovers are doubled, and that the next day should undo it."""
    return scenario.name if scenario.name == HANDOVERS.title else otherwise


def _rush_hours(city: City) -> list[Spike]:
    area = circle_holding(city, find_downtown(city), INNER_CITY_SHARE)
    return [
        Spike(**area, start_hour=7, hours=2, factor=2, name="Morning rush"),
        Spike(**area, start_hour=16, hours=3, factor=2, name="Evening rush"),
    ]


def _night_out(city: City) -> list[Spike]:
    area = circle_holding(city, find_downtown(city), DOWNTOWN_SHARE)
    return [Spike(**area, start_hour=9, hours=6, factor=4, name="Night out downtown")]


def _game(city: City) -> list[Spike]:
    area = circle_holding(city, find_stadium(city), DOWNTOWN_SHARE / 2)
    return [Spike(**area, start_hour=14, hours=6, factor=5, name="Stadium crowd")]


def _fail_three(scenario: Scenario, city: City) -> Scenario:
    """Each planner posts its units differently, so these are spread evenly over the fleet."""
    fleet = scenario.fleet
    numbers = range(1, (fleet.units or len(fleet.stations or ()) or city.units) + 1)
    units: Sequence[int | str] = [unit.name for unit in fleet.roster] or numbers
    count = min(FAILURES, len(units))
    failures = [
        Failure(unit=units[(2 * i + 1) * len(units) // (2 * count)], start_hour=9 + i, hours=8)
        for i in range(count)
    ]
    return scenario.replace(failures=failures)


PRESETS = {
    "ordinary-day": Preset(ORDINARY, "A Tuesday with the usual calls.", TUESDAY),
    "rush-hour": Preset(
        "Rush hour",
        "Calls in the inner city double from 7 to 9 AM and from 4 to 7 PM.",
        TUESDAY,
        spikes=_rush_hours,
    ),
    "friday-night": Preset(
        "Friday night downtown",
        "Four times the usual calls downtown, from 9 PM to 3 AM.",
        FRIDAY,
        first_hour=12,
        spikes=_night_out,
    ),
    "game-day": Preset(
        "Game day",
        "Five times the usual calls around a stadium near downtown, Saturday from 2 to 8 PM.",
        SATURDAY,
        spikes=_game,
    ),
    "three-failures": Preset(
        "Three failures",
        "Three units go out of service in the morning, for eight hours each.",
        TUESDAY,
        stage=_fail_three,
    ),
}
HANDOVERS = Preset(
    "Hospital handovers doubled",
    "Units wait twice as long at the hospital, all day.",
    TUESDAY,
    stage=staging.double_handovers,
)
DEPARTMENT_PRESETS = {  # these need a roster
    "second-alarm-fire": Preset(
        "Second-alarm fire",
        "A fire downtown at 2 PM holds up to 15 units for about three hours.",
        TUESDAY,
        stage=staging.stage_fire,
    ),
    "storm": Preset(
        "Storm",
        "From 3 to 9 PM, storm damage triples the calls. Each holds an engine or a ladder.",
        TUESDAY,
        stage=staging.stage_storm,
    ),
    "handovers-doubled": HANDOVERS,
    "company-closed": Preset(
        "Company closed",
        "The engine that is nearest to the most calls is out of service all day.",
        TUESDAY,
        stage=staging.close_company,
    ),
}
