"""Ready-made days for a department, worked out from its own roster and its city's calls."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from erm_app.shell.downtown import circle_holding, find_downtown
from erm_app.ui.unit_symbols import type_symbols
from erm_core.city.model import City
from erm_core.demand.spikes import Spike
from erm_core.department import CallType, RosterUnit
from erm_core.scenario import Failure, Scenario
from erm_core.simulation.call_shares import ANY_CALL

FIRE, STORM_DAMAGE = ADDED_CALL_TYPES = ("Second-alarm fire", "Storm damage")
FIRE_HOUR, FIRE_HOURS = 14, 3
# A first and a second alarm together, by the symbol that tells what a type of unit is. No more
# than a third of a type is sent, so that a small department keeps units for other calls.
SECOND_ALARM = {"drop": 8, "ladder": 4, "star": 2, "star-of-life": 1}
SHARED_KEYS = {"delay_s", "delay_cv", "speed_factor", "extra_travel_cv"}
STORM_HOUR, STORM_HOURS, STORM_FACTOR, STORM_SCENE_MIN = 15, 6, 3, 30


def stage_fire(scenario: Scenario, city: City) -> Scenario:
    """Add one call at the city's busiest spot, which holds many units for hours."""
    roster = scenario.fleet.roster
    counts, types = Counter(unit.type for unit in roster), _types_by_symbol(roster)
    send: list[tuple[str, ...]] = []
    for symbol, most in SECOND_ALARM.items():
        if name := types.get(symbol):
            send += [(name,)] * min(most, max(counts[name] // 3, 1))
    plan = CallType(
        send=tuple(send), share=0, transport_share=0, on_scene_min=60 * FIRE_HOURS, on_scene_cv=0.1
    )
    place = circle_holding(city, find_downtown(city), 0)
    spike = Spike(**place, start_hour=FIRE_HOUR, hours=FIRE_HOURS, calls=1, call_type=FIRE)
    return _with_calls(scenario, spike, plan)


def stage_storm(scenario: Scenario, city: City) -> Scenario:
    """Add calls of the lowest priority all over the city, each for one engine or ladder."""
    types = _types_by_symbol(scenario.fleet.roster)
    plan = CallType(
        priority=max((call.priority for call in scenario.call_types.values()), default=1),
        send=(tuple(types[symbol] for symbol in ("drop", "ladder") if symbol in types),),
        share=0,
        transport_share=0,
        on_scene_min=STORM_SCENE_MIN,
    )
    area = circle_holding(city, find_downtown(city), 1)
    spike = Spike(
        **area,
        start_hour=STORM_HOUR,
        hours=STORM_HOURS,
        factor=STORM_FACTOR,
        call_type=STORM_DAMAGE,
    )
    return _with_calls(scenario, spike, plan)


def double_handovers(scenario: Scenario, city: City) -> Scenario:
    """Make the time at the hospital twice the scenario's, or else twice the city's."""
    stated = scenario.operations.model_dump(exclude_unset=True)
    usual_min = scenario.operations.over(city.operations).handover_min
    return scenario.replace(operations=stated | {"handover_min": min(2 * usual_min, 1440)})


def close_company(scenario: Scenario, city: City) -> Scenario:
    """Take out, for the whole scenario, the engine whose station is nearest to the most calls."""
    roster, stations, grid = scenario.fleet.roster, city.stations, city.grid
    engines = [unit for unit in roster if unit.type == _types_by_symbol(roster)["drop"]]
    closed = engines[0]
    if housed := [unit for unit in engines if unit.station in stations.names]:
        rows = [stations.names.index(unit.station) for unit in housed]
        miles = np.hypot(grid.x[:, None] - stations.x[rows], grid.y[:, None] - stations.y[rows])
        closed = housed[np.bincount(miles.argmin(axis=1), city.mean_rates).argmax()]
    return scenario.replace(
        failures=[Failure(unit=closed.name, start_hour=0, hours=scenario.hours)]
    )


def _types_by_symbol(roster: Sequence[RosterUnit]) -> dict[str, str]:
    """The roster's types by their symbols. With no engines, its commonest type stands in."""
    counts = Counter(unit.type for unit in roster)
    types = {symbol: name for name, symbol in type_symbols(counts).items()}
    engine = types.get("drop") or counts.most_common(1)[0][0]
    return {symbol: name for symbol, name in types.items() if name != engine} | {"drop": engine}


def _with_calls(scenario: Scenario, spike: Spike, plan: CallType) -> Scenario:
    """Add the spike's type of call. It is answered like the commonest type of its priority."""
    usual = scenario.call_types or {ANY_CALL: CallType()}
    if alike := [call for call in usual.values() if call.priority == plan.priority]:
        commonest = max(alike, key=lambda call: call.share or 0)
        plan = plan.model_copy(update=commonest.model_dump(include=SHARED_KEYS, exclude_none=True))
    return scenario.replace(spikes=[spike], call_types={**usual, spike.call_type: plan})
