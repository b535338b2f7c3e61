"""The Planning page's answers, in sentences. They are plain text."""

import math

from erm_app.ui.crew_cost import describe_cost
from erm_app.ui.text import amount, clock_time, counted, describe_span, is_unclear, planner_title
from erm_core.analysis.fleet import FleetCurves
from erm_core.analysis.metrics import PlannerFigures
from erm_core.analysis.paired import Difference, mean_difference
from erm_core.analysis.siting import StationLayout

NO_RANGE = "too short a run to give a range"


def describe_gain_in_units(curves: FleetCurves, name: str) -> str:
    """Say how many more ambulances the baseline needs to match a planner, and what it costs."""
    comparison, units = curves.at_scenario_size, curves.units
    title, other = (planner_title(comparison, planner) for planner in (name, comparison.baseline))
    gap, cost = comparison.differences(name)["mean_response_s"], describe_cost(comparison, name)
    if is_unclear(gap):
        return f"With {units} units, {title} shows no clear difference from {other}, {cost}."
    size, sooner = curves.matching_size(name), gap.estimate < 0
    edge = curves.sizes[-1 if sooner else 0]
    if edge == units or (size.estimate > units) != sooner:
        return (
            f"With {units} units, {title} is {amount(gap.estimate)} s "
            f"{'sooner' if sooner else 'later'} than {other} ({describe_span(gap)}), {cost}. "
            + (_no_larger(curves) if sooner else "The sizes tried cannot put that in ambulances.")
        )
    if not sooner:
        count, span = _count(curves, size.estimate), _count_span(curves, size.high, size.low)
        return f"{title} is as slow as {other} with {_ambulances(count)} taken away{span}, {cost}."
    count, span = _count(curves, size.estimate), _count_span(curves, size.low, size.high)
    more = "more " if math.isfinite(size.estimate) else ""
    return f"{title} is worth {_ambulances(count, more)}{span}, {cost}."


def explain_gain_in_units(curves: FleetCurves, name: str) -> str:
    """Give the fleet that the baseline needs to catch up, or "" if it is not clearly slower."""
    comparison, most = curves.at_scenario_size, curves.sizes[-1]
    gap = comparison.differences(name)["mean_response_s"]
    if gap.estimate + gap.margin >= 0 or most == curves.units:
        return ""
    title, other = (planner_title(comparison, planner) for planner in (name, comparison.baseline))
    size, mean_s = curves.matching_size(name).estimate, comparison.response_s(name).mean()
    ours = f"With {curves.units} units, {title} reaches calls in {clock_time(mean_s)} on average."
    if size < math.inf:
        needed = curves.units + round(max(size - curves.units, 0), 1)
        return f"{ours} {other} needs about {needed:g} to match that."
    full = ", all that the stations hold" if _is_full(curves) else ", the most that were tried"
    return f"{ours} {other} does not catch up with {most}{full}."


def describe_next_size(curves: FleetCurves) -> str:
    """Say what the next larger fleet does for the baseline, or the next smaller if it is full."""
    own, units = curves.at_scenario_size, curves.units
    size = next((n for n in curves.sizes if n > units), curves.sizes[-2])
    times_s = curves.by_size[size].response_s(own.baseline), own.response_s(own.baseline)
    change = f"{'adding' if size > units else 'taking away'} {counted(size - units, 'ambulance')}"
    effect = describe_gap(mean_difference(*times_s, own.blocks), "on average")
    return f"Under {planner_title(own, own.baseline)}, {change} {effect}."


def describe_units_needed(curves: FleetCurves, name: str, share: float) -> str:
    """Say how many units a planner needs for `share` of calls to be within the target."""
    size, (fewest, *_, most) = curves.size_for(name, share), curves.sizes
    if size.estimate == math.inf:
        none = "no fleet that fits the stations" if _is_full(curves) else "no fleet that was tried"
        low = max(size.low or math.inf, fewest)
        chance = f" Within chance, {low:.0f} might do." if low < math.inf else ""
        reached = min(curves.share_within(name)[0][-1], share - 0.001)  # never rounded up to it
        return f"{none}. With {most} units, {reached:.1%} are in time.{chance}"

    def write(units: float) -> str:
        if units == -math.inf:
            return f"{fewest} or fewer" if fewest > 1 else "1"
        return f"over {most}" if units == math.inf else f"{units:.0f}"

    words = f"{write(size.estimate)} unit{'s' * (write(size.estimate) != '1')}"
    if size.low is None or size.high is None:
        return f"{words} ({NO_RANGE})."
    ends = dict.fromkeys([write(size.low), write(size.high)])
    return f"{words} ({' to '.join(ends)})." if len(ends) > 1 else f"{words}."


def describe_delay(curves: FleetCurves, share: float) -> str:
    """Say how much of the target call handling and turnout leave, or "" if there is no delay."""
    briefing = curves.at_scenario_size.world.briefing
    delay_s, left_s = briefing.operations.delay_s, curves.target_s - briefing.operations.delay_s
    if curves.attainable_share < share:
        return (
            f"No fleet of any size can meet it: for {1 - curves.attainable_share:.0%} of calls, "
            f"call handling and turnout alone ({clock_time(delay_s)} on average) are over the "
            "target."
        )
    if not delay_s or left_s <= 0:
        return ""
    return (
        f"Call handling and turnout take {clock_time(delay_s)} of the target, which leaves "
        f"{clock_time(left_s)} to drive."
    )


def describe_shortfall(curves: FleetCurves, share: float, asked_s: float) -> str:
    """Say that the scenario's target is out of reach, and that another time is asked about."""
    world = curves.at_scenario_size.world
    best = max(curves.share_within(name)[0].max() for name in curves.at_scenario_size.runs)
    why = f"up to {curves.sizes[-1]} units reach at most {min(best, share - 0.001):.1%} in time"
    if delay_s := world.briefing.operations.delay_s:
        why += f", and call handling and turnout take {clock_time(delay_s)} of it"
    return (
        f"This asks about {clock_time(asked_s)} because the scenario's target of "
        f"{clock_time(curves.target_s)} is out of reach: {why}."
    )


def describe_changes(before: StationLayout, after: StationLayout) -> list[str]:
    """Return a phrase for each station that is closed, moved or added."""
    was, now = ({s.name: s for s in layout.stations} for layout in (before, after))
    miles = {n: math.dist(was[n][1:3], s[1:3]) for n, s in now.items() if was.get(n, s) != s}
    return [
        *(f"closing {name}" for name in was if name not in now),
        *(f"moving {name} by {counted(far, 'mile')}" for name, far in miles.items()),
        *(f"adding {name}" for name in now if name not in was),
    ]


def name_changes(changes: list[str]) -> str:
    """Join the phrases of `describe_changes` into the subject of a sentence."""
    return " and ".join(changes) if len(changes) < 3 else f"making {len(changes)} changes"


def describe_effect(
    changes: list[str], gap: Difference, more_units: int, where: str = "on average"
) -> str:
    """Say in one sentence what the changes do to the average response in some place."""
    subject = name_changes(changes)
    if more_units:
        more = "more" if more_units > 0 else "fewer"
        subject += f", with {abs(more_units)} {more} unit{'s' * (abs(more_units) > 1)},"
    return f"{subject[0].upper()}{subject[1:]} {describe_gap(gap, where)}."


def describe_gap(gap: Difference, where: str) -> str:
    """Return a phrase such as "makes responses 40 s slower on average (31 to 49 s)"."""
    if is_unclear(gap):
        effect = "makes no clear difference"
    else:
        way = "faster" if gap.estimate < 0 else "slower"
        effect = f"makes responses {amount(gap.estimate)} s {way}"
    return f"{effect} {where}".rstrip() + f" ({describe_span(gap)})"


def format_figures(figures: PlannerFigures, within: str) -> dict[str, str]:
    """Write a planner's figures as table cells, by heading. `within` is the target's heading."""
    known = {key: value or 0 for key, value in figures.items()}
    return {
        "Average response": clock_time(known["mean_response_s"]),
        "90th percentile": clock_time(known["p90_response_s"]),
        within: f"{known['share_within_target']:.1%}",
        "Moves per unit a day": f"{known['moves_per_unit_day']:.1f}",
        "Idle miles per unit a day": f"{known['idle_miles_per_unit_day']:.1f}",
    }


def _is_full(curves: FleetCurves) -> bool:
    return bool(curves.sizes[-1] == curves.at_scenario_size.world.city.capacity.sum())


def _no_larger(curves: FleetCurves) -> str:
    why = "the stations are full" if _is_full(curves) else "no larger fleet was tried"
    return f"That cannot be put in ambulances, since {why}."


def _ambulances(count: str, more: str = "") -> str:
    return f"{count} {more}ambulance{'s' * (count.split()[-1] != '1')}"


def _count(curves: FleetCurves, size: float) -> str:
    """Write how many units a size is from the scenario's."""
    if math.isfinite(size):
        return f"{round(abs(size - curves.units), 1):g}"
    return f"more than {abs(curves.sizes[-1 if size > 0 else 0] - curves.units)}"


def _count_span(curves: FleetCurves, near: float | None, far: float | None) -> str:
    if near is None or far is None:
        return f" ({NO_RANGE})"
    if near == far:
        return ""
    straddles = min(near, far) < curves.units < max(near, far)
    return f" ({0 if straddles else _count(curves, near)} to {_count(curves, far)})"
