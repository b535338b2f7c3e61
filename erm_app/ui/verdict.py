"""The answer of a comparison in words: the gain, every loss, and the cost."""

from typing import NamedTuple

from erm_app.ui.crew_cost import describe_cost, describe_crew_cost
from erm_app.ui.text import (
    NO_CALLS,
    amount,
    clock_time,
    describe_size,
    describe_span,
    is_unclear,
    join_words,
    name_calls,
    planner_in_sentence,
    planner_title,
)
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.paired import widen_for_best_of
from erm_core.analysis.response_groups import ResponseGroup, group_by_priority, leading_group


class Verdict(NamedTuple):
    """A verdict in parts, any but the first of which may be empty. With no roster, all are."""

    headline: str  # with every clear loss
    cost: str = ""
    gains: str = ""  # on the calls that the headline is not about
    cautions: str = ""  # losses that could be chance, and calls too few to judge


class Changes(NamedTuple):
    """Phrases on the groups of calls that a planner or a plan changes."""

    losses: list[str]
    gains: list[str]
    possible_losses: list[str]  # only the groups' names


def rank_challengers(comparison: Comparison) -> list[str]:
    """The planners but the baseline, fastest first: for a department, to its most urgent calls."""
    names = list(comparison.figures)[1:]
    if comparison.world.briefing.department is None or not len(comparison.calls):
        return sorted(names, key=lambda name: comparison.figures[name]["mean_response_s"] or 0)
    times_s = leading_group(comparison).times_s
    return sorted(names, key=lambda name: times_s[name].mean())


def verdict(comparison: Comparison, name: str | None = None) -> str:
    """How planner `name` (by default the fastest challenger) does against the baseline.

    The fastest of several is likely to have been a little lucky, so its range is widened. For a
    department, it leads with the most urgent calls, and then tells of the others and of the cost.
    """
    return " ".join(filter(None, split_verdict(comparison, name)))


def split_verdict(comparison: Comparison, name: str | None = None) -> Verdict:
    """`verdict` in its parts."""
    baseline = comparison.baseline
    if not comparison.figures[baseline]["calls"]:
        return Verdict(NO_CALLS)
    rivals = [name] if name else rank_challengers(comparison) or [baseline]
    name, cost = rivals[0], describe_cost(comparison, rivals[0])
    lead = None if comparison.world.briefing.department is None else leading_group(comparison)
    calls = name_calls(lead) if lead else "calls"
    title, other = planner_title(comparison, name), planner_in_sentence(comparison, baseline)
    if name == baseline:
        figures = lead.figures(name) if lead else comparison.figures[name]
        mean, p90 = (clock_time(figures[f"{key}_response_s"] or 0) for key in ("mean", "p90"))
        text = f"reaches {calls} in {mean} on average, and 90% within {p90}, {cost}."
        return Verdict(f"{other[0].upper()}{other[1:]} {text}")

    gap = (lead or comparison).differences(name)["mean_response_s"]
    gap = widen_for_best_of(gap, len(rivals), lead.blocks if lead else len(set(comparison.blocks)))
    span = describe_span(gap)
    if len(rivals) > 1 and gap.margin:
        span += f", allowing for picking the best of {len(rivals)}"
    if is_unclear(gap):
        on = f" on {calls}" if lead and lead.priority else ""
        text = f"{title} shows no clear difference from {other}{on} ({span})"
    else:
        text = f"{title} reaches {calls} {describe_size(gap)} on average than {other} ({span})"
    if lead is None:
        return Verdict(f"{text}, {cost}.")
    others = _judge_other_calls(comparison, name, lead)
    headline = f"{text}. {others.headline}".rstrip()
    return others._replace(headline=headline, cost=describe_crew_cost(comparison, name))


def list_changes(groups: dict[str, ResponseGroup], name: str, told: list[str]) -> Changes:
    """Sort groups of calls by what the run `name` does to them, against the baseline.

    A group loses if it is clearly slower on average, at the 90th percentile or against the target.

    Args:
        groups: The groups, by their names within a sentence.
        name: The run to judge.
        told: The names of the groups whose average the reader has been given already.
    """
    changes = Changes([], [], [])
    for what, group in groups.items():
        gaps, is_new = group.differences(name), what not in told
        mean, p90 = gaps["mean_response_s"], gaps["p90_response_s"]
        within = gaps["share_within_target"]
        change = f"{what} by {amount(mean.estimate)} s ({describe_span(mean)})"
        if mean.estimate > 0 and not is_unclear(mean):
            changes.losses.extend([change] * is_new)
        elif p90.estimate > 0 and p90.is_clear:
            size = f"{amount(p90.estimate)} s at the 90th percentile"
            changes.losses.append(f"{what} by {size} ({describe_span(p90)})")
        elif within.estimate < 0 and within.is_clear and not group.is_full:
            target = clock_time(group.comparison.world.briefing.target_s)
            size = amount(100 * within.estimate)
            changes.losses.append(f"some {what} past {target} ({size} more in 100)")
        elif mean.estimate > 0 and is_new:
            changes.possible_losses.append(what)
        elif mean.is_clear and is_new:
            changes.gains.append(change)
    return changes


def name_group(group: ResponseGroup) -> str:
    """A group's calls within a sentence, as "the full response to priority 1 calls"."""
    return f"{'the full response to ' * group.is_full}{name_calls(group)}"


def _judge_other_calls(comparison: Comparison, name: str, lead: ResponseGroup) -> Verdict:
    """Tell of each priority's first arrival and full response, but for the average of `lead`."""
    groups = group_by_priority(comparison)
    firsts = [group for group in groups if not group.is_full]
    named = {name_group(group): group for group in groups}
    if len(firsts) == 1:
        named = {f"{'the full response to ' * group.is_full}calls": group for group in groups}
    judged = {what: group for what, group in named.items() if not group.is_sparse}
    told = [w for w, g in named.items() if not g.is_full and lead.priority in (None, g.priority)]
    losses, gains, possible = list_changes(judged, name, told)
    cautions = []
    if possible:
        cautions.append(f"It may slow {join_words(possible)}, though that could be chance.")
    if unjudged := [what for what in named if what not in judged]:
        cautions.append(f"Too few were recorded to judge {join_words(unjudged)}.")
    good = [f"It speeds {join_words(gains)}."] if gains else []
    others = ["other priority"] * (len(firsts) > 1) + ["full response"] * (firsts != groups)
    if others and not (losses or cautions or len(gains) == len(groups) - 1):
        good.append(f"No {' and no '.join(others)} shows a loss.")
    slows = f"It slows {join_words(losses)}." if losses else ""
    return Verdict(slows, gains=" ".join(good), cautions=" ".join(cautions))
