"""Sends a type of call's response plan to a place, by the simulation's rules of dispatch."""

from typing import NamedTuple

import numpy as np

from erm_core.analysis.advice.drives import Place, measure_drive
from erm_core.analysis.advice.situation import FleetSituation, lat_lon
from erm_core.analysis.advice.state import FleetState, RecentCall
from erm_core.arrays import Floats
from erm_core.errors import InputError, suggest
from erm_core.simulation.department import Department
from erm_core.simulation.observe import Durations, expect_from_scene

LARGE_PLAN_NEEDS = 6  # a building fire's plan has this many units or more, and an alarm's fewer


class StagedCall(NamedTuple):
    state: FleetState  # with the call, and with its units on it
    sent: list[int]  # the units' numbers, in the order of the needs


def find_large_call(department: Department) -> str:
    """Return the commonest of the types of call that take many units: usually a structure fire."""
    sizes = [min(len(needs), LARGE_PLAN_NEEDS) for needs in department.needs]
    ranks = dict(
        zip(department.call_types, zip(sizes, department.call_shares, strict=True), strict=True)
    )
    return max(ranks, key=ranks.__getitem__)


def stage_call(situation: FleetSituation, call_type: str, place: Place) -> StagedCall:
    """Fill each need of a call at `place` with the free unit that can arrive soonest.

    Each unit gets the time at which it is expected to clear. None is diverted from another call.

    Raises:
        InputError: If there is no roster, or no such type of call.
    """
    briefing, state, now = situation.briefing, situation.state, situation.snapshot.time_s
    if (department := briefing.department) is None:
        raise InputError("Response plans need a roster, and this scenario has none.")
    if (kind := department.find_call_type(call_type)) is None:
        raise InputError(
            f"There is no type of call {call_type!r}. {suggest(call_type, department.call_types)}"
        )
    delay_s, scene_s, transport_share = (float(means[kind]) for means in briefing.call_means)
    arrivals_s = delay_s + _time_to_scene_s(situation, place, department.paces[kind])
    sent: list[int] = []
    for accepted in department.needs[kind]:
        times_s = np.where(accepted[department.type_of_unit], arrivals_s, np.inf)
        times_s[sent] = np.inf
        if np.isfinite(times_s.min()):
            sent.append(int(times_s.argmin()))

    scene, changed = lat_lon(briefing.city, *place), {}
    for i in sorted(sent, key=arrivals_s.__getitem__):
        unit_type = department.unit_types[department.roster[i].type]
        unit = situation.snapshot.units.copy()[i]
        share = transport_share * unit_type.transports
        transport_share -= share  # only the first to arrive that can transport does
        stay_s = scene_s if unit_type.on_scene_min is None else unit_type.on_scene_min * 60
        means = Durations.of(briefing.operations)._replace(transport_share=share)
        expect_from_scene(briefing.terrain, means, unit, *place, now + arrivals_s[i] + stay_s)
        clear_min = round(min(float(unit["t1"] - now) / 60, 1440), 2)
        update = {"status": "on_call", "clear_min": clear_min, **scene}
        changed[i + 1] = state.units[i].model_copy(update=update)
    call = RecentCall(time=state.time, type=list(department.call_types)[kind], **scene)
    return StagedCall(
        state=state.with_units(changed).replace(calls=(*state.calls, call)),
        sent=[i + 1 for i in sent],
    )


def _time_to_scene_s(situation: FleetSituation, place: Place, pace: float) -> Floats:
    """Return each unit's turnout and drive to `place`, or infinity if it is not free."""
    times_s, now = np.full(len(situation.x), np.inf), situation.snapshot.time_s
    for i in np.flatnonzero(situation.snapshot.free).tolist():
        drive = measure_drive(situation.briefing, situation.place_of(i), place, now)
        group = situation.group_of[i]
        turnout_s = group.turnout_s * situation.is_at_station[i]
        times_s[i] = turnout_s + pace * (group.extra_travel_s + drive.seconds)
    return times_s
