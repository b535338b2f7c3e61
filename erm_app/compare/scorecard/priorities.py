"""A department's sections on response times: by priority, and around each spike."""

from erm_app.compare.scorecard.section import (
    NO_DIFFERENCE,
    ScorecardSection,
    describe_change,
    group_table,
    planner_titles,
)
from erm_app.ui.text import amount, planner_title
from erm_app.ui.verdict import rank_challengers
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.response_groups import (
    AFTER_S,
    NEAR_MILES,
    ResponseGroup,
    SpikeGroups,
    group_around_spike,
    group_by_priority,
    group_calls,
)
from erm_core.clock import HOUR_S

SPIKES_TITLE = "During and after"
MOST_SPIKES = 8
AFTER = f"the {AFTER_S / HOUR_S:g} hours after"


def name_priority(group: ResponseGroup) -> str:
    """Return the label of one of `group_by_priority`'s groups."""
    return f"Priority {group.priority}{', full response' * group.is_full}"


def priority_section(comparison: Comparison) -> ScorecardSection:
    """Give each priority's first arrival and full response."""
    groups = [(name_priority(group), group) for group in group_by_priority(comparison)]
    titles = planner_titles(comparison)
    sentences = [
        f"{titles[name]}: "
        + "; ".join(f"{label.lower()}, {describe_change(group, name)}" for label, group in groups)
        + "."
        for name in list(titles)[1:] or titles
    ]
    if (levels := sum(not group.is_full for _, group in groups)) > 1:
        groups.insert(levels, ("All calls", group_calls(comparison)))
    return ScorecardSection(
        title="By priority",
        answer=" ".join(sentences),
        table=group_table("Priority", groups),
        note="Priority 1 is the most urgent. Times run from the call to the first unit's arrival. "
        "A full response runs to the last unit's, and counts only the calls that need several.",
    )


def list_spikes(comparison: Comparison) -> list[int]:
    """Return the positions of a department's spikes that are broken out, staged ones first."""
    world = comparison.world
    if world.briefing.department is None or not len(comparison.calls):
        return []
    begun = [k for k, spike in enumerate(world.spikes) if spike.start_s < world.briefing.duration_s]
    return sorted(begun, key=lambda k: world.spikes[k].spike.calls is None)[:MOST_SPIKES]


def spikes_section(comparison: Comparison) -> ScorecardSection:
    """Give the response to each spike's calls, and to the others during and after it."""
    names, positions = list(comparison.runs), list_spikes(comparison)
    sentences, groups = [], []
    for position in positions:
        found, title = group_around_spike(comparison, position), _name_spike(comparison, position)
        sentences += [_describe(comparison, position, found, name) for name in names[1:] or names]
        parts = {
            "its own calls": found.own,
            "its own calls, full response": found.own_full,
            "other calls nearby, during it": found.during_near,
            "all other calls during it": found.during,
            f"all calls in {AFTER}": found.after,
        }
        groups += [(f"{title}: {label}", group) for label, group in parts.items()]
    cut = f" Only {MOST_SPIKES} spikes are shown." * (len(comparison.world.spikes) > MOST_SPIKES)
    return ScorecardSection(
        title=SPIKES_TITLE,
        answer=" ".join(sentences),
        table=group_table("Event", groups),
        note="A spike's own calls are simulated. A staged call lasts until its last unit clears as "
        f"deployed today; any other spike lasts its hours. Nearby is within {NEAR_MILES:g} mi of "
        f"its circle. All priorities count. A few hours hold few calls: more repeats narrow the "
        f"ranges.{cut}",
    )


def describe_staged_call(comparison: Comparison) -> str:
    """Say what the headline's planner does around the first staged call, or "" if there is none."""
    positions = list_spikes(comparison)
    if not positions or not comparison.world.spikes[positions[0]].spike.calls:
        return ""
    name = next(iter(rank_challengers(comparison)), comparison.baseline)
    found = group_around_spike(comparison, positions[0])
    own = found.own_full if found.own_full.calls else found.own
    itself = "The full response to it" if own.is_full else "Its own calls"
    return (
        f"Other calls near “{_name_spike(comparison, positions[0])}”, while it lasts: "
        f"{describe_change(found.during_near, name)}. {itself}: {describe_change(own, name)}."
    )


def _name_spike(comparison: Comparison, position: int) -> str:
    spike = comparison.world.spikes[position].spike
    return spike.name or spike.call_type or f"Spike {position + 1}"


def _describe(comparison: Comparison, position: int, found: SpikeGroups, name: str) -> str:
    hours = amount(found.mean_length_s / HOUR_S)
    own = found.own_full if found.own_full.calls else found.own
    near, city, itself, after = (
        describe_change(group, name)
        for group in (found.during_near, found.during, own, found.after)
    )
    opening = (
        f"{planner_title(comparison, name)} during “{_name_spike(comparison, position)}” "
        f"(about {hours} hour{'s' * (hours != '1')})"
    )
    if {near, city, itself, after} == {NO_DIFFERENCE}:
        return f"{opening} and in {AFTER}: {NO_DIFFERENCE}. More repeats may show one."
    return (
        f"{opening}: other calls nearby, {near}; other calls citywide, {city}; "
        f"{'the full response to it' if own.is_full else 'its own calls'}, {itself}. "
        f"In {AFTER}: {after}."
    )
