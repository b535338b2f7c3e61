"""The sentences on what a change does to a department's response times. They are plain text.

One unit or station moves a city's average by seconds, and that of its own area by minutes. So the
headline is about the area, wherever that changes clearly and by more.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from erm_app.ui.text import (
    clock_time,
    describe_size,
    describe_span,
    is_unclear,
    join_words,
    name_calls,
)
from erm_app.ui.verdict import list_changes
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.paired import Difference
from erm_core.analysis.response_groups import (
    ResponseGroup,
    group_by_priority,
    leading_group,
)
from erm_core.analysis.roster.effects import list_groups
from erm_core.arrays import Bools


class Effect(NamedTuple):
    """What a change does to the most urgent calls, and any loss on the others."""

    headline: str
    details: str
    is_full: bool  # whether the headline is about the full response, and not the first arrival
    station: str | None  # the one whose area the headline opens with


def describe_effect(before_after: Comparison, subject: str, areas: Mapping[str, Bools]) -> Effect:
    """Put a change's effect into words.

    Args:
        before_after: The runs "before" and "after".
        subject: The change, as the subject of a sentence.
        areas: By the name of each station that changes, the cells that it reaches first.
    """
    subject, citywide = subject[0].upper() + subject[1:], _list_clear(before_after)
    overall, losses = _describe_citywide(before_after, citywide), _describe_losses(before_after)
    urgent, others = [], []
    for station, cells in areas.items():
        if clear := _list_clear(before_after, cells):
            urgent += [(station, group) for group in clear]
        elif slower := [g for g in list_groups(before_after, cells) if _is_slower(g)]:
            others.append((station, max(slower, key=_size_s)))
    urgent.sort(key=lambda pair: -_size_s(pair[1]))
    if not urgent or (citywide and _size_s(citywide[0]) > _size_s(urgent[0][1])):
        details = " ".join([*map(_describe_area, urgent + others), losses])
        return Effect(
            f"{subject} {overall}.", details, bool(citywide) and citywide[0].is_full, None
        )

    (station, lead), *rest = urgent
    named = [name for name in areas if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", subject)]
    where = "nearby" if named == [station] else f"around {station}"
    headline = f"{subject} {_describe_local(lead, _name_group(lead), where)}"
    # A gain never stands in the headline without the largest loss, nor a loss without the gain.
    if opposed := next((pair for pair in rest if _is_slower(pair[1]) != _is_slower(lead)), None):
        rest.remove(opposed)
        what = "it" if opposed[1].is_full == lead.is_full else _name_group(opposed[1])
        headline += f", and {_describe_local(opposed[1], what, f'around {opposed[0]}')}"
    details = " ".join([*map(_describe_area, rest + others), f"Citywide, it {overall}.", losses])
    return Effect(f"{headline}.", details, lead.is_full, station)


def _list_clear(before_after: Comparison, cells: Bools | None = None) -> list[ResponseGroup]:
    """Return the most urgent calls' first arrival and full response, if they clearly change.

    The larger change comes first. With `cells`, only the calls in those count.
    """
    priority = leading_group(before_after).priority
    clear = [
        group
        for group in list_groups(before_after, cells)
        if priority in (None, group.priority) and not is_unclear(_gap(group))
    ]
    return sorted(clear, key=_size_s, reverse=True)


def _describe_local(group: ResponseGroup, what: str, where: str) -> str:
    return f"{'slows' if _is_slower(group) else 'speeds'} {what} {where} {_describe_times(group)}"


def _describe_area(area: tuple[str, ResponseGroup]) -> str:
    station, group = area
    return f"It {_describe_local(group, _name_group(group), f'around {station}')}."


def _describe_times(group: ResponseGroup) -> str:
    before, after = (clock_time(times_s.mean()) for times_s in group.times_s.values())
    return f"from {before} to {after}" if before != after else "by under a second"


def _describe_citywide(before_after: Comparison, clear: list[ResponseGroup]) -> str:
    if not clear:
        lead = leading_group(before_after)
        return f"makes no clear difference to {name_calls(lead)} ({describe_span(_gap(lead))})"
    first, *others = clear
    gap = _gap(first)
    text = f"brings {_name_group(first)} {describe_size(gap)} on average ({describe_span(gap)})"
    for group in others:
        what, gap = "full response" if group.is_full else "first unit", _gap(group)
        text += f", and the {what} {describe_size(gap)} ({describe_span(gap)})"
    return text


def _describe_losses(before_after: Comparison) -> str:
    """Name the city's losses, but for the averages that `_describe_citywide` gives."""
    priority = leading_group(before_after).priority
    groups = {_name_group(group): group for group in list_groups(before_after)}
    told = [what for what, group in groups.items() if priority in (None, group.priority)]
    losses, _, possible = list_changes(groups, "after", told)
    sentences = []
    if losses:
        sentences.append(f"Across the city, it slows {join_words(losses)}.")
    if possible:
        sentences.append(f"It may slow {join_words(possible)}, though that could be chance.")
    if len(groups) < len(group_by_priority(before_after)):
        sentences.append("Some priorities have too few recorded calls to judge.")
    return " ".join(sentences) or "No other priority is slower citywide." * (priority is not None)


def _gap(group: ResponseGroup) -> Difference:
    return group.differences("after")["mean_response_s"]


def _is_slower(group: ResponseGroup) -> bool:
    return _gap(group).estimate > 0 and not is_unclear(_gap(group))


def _size_s(group: ResponseGroup) -> float:
    return abs(float((group.times_s["after"] - group.times_s["before"]).mean()))


def _name_group(group: ResponseGroup) -> str:
    return f"the {'full response to' if group.is_full else 'first unit to'} {name_calls(group)}"
