"""Words for people: times, amounts, differences, names and escaped text."""

import math
import re

from erm_core.analysis.comparison import Comparison
from erm_core.analysis.paired import Difference
from erm_core.analysis.response_groups import ResponseGroup
from erm_core.city.model import City
from erm_core.planners.home import Home
from erm_core.planners.registry import find_planner

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Links, :emoji: and arrows are found after escapes are undone, so an invisible joiner splits them.
_LATE_SYNTAX = re.compile(r":(?=\S)|@(?=\S)|(?<=www)(?=\.)|[-<>](?=[-=>])|~(?==)", re.IGNORECASE)
_JOINER = "\u2060"
RANGES = "Ranges show how far chance could move a figure (95% confidence)."
TODAY = "today's deployment"  # the planner `home`, within a sentence
NO_CALLS = "No call came in during this scenario, so there is nothing to compare."


def clock_time(seconds: float) -> str:
    """A duration as m:ss."""
    whole = round(seconds)
    return f"{'−' if whole < 0 else ''}{abs(whole) // 60}:{abs(whole) % 60:02d}"


def computing_time(seconds: float) -> str:
    """A short time, in the unit that suits it."""
    if seconds < 0.001:
        return "under 1 ms"
    if seconds < 0.9995:
        return f"{1000 * seconds:.0f} ms"
    return f"{seconds:.1f} s" if seconds < 59.95 else f"{seconds / 60:.1f} min"


def time_left(seconds: float) -> str:
    """An estimate of the time left, rounded so as not to look exact."""
    if seconds <= 55:
        return f"about {5 * max(math.ceil(seconds / 5), 1)} s left"
    if seconds < 5400:
        return f"about {round(seconds / 60)} min left"
    return f"about {round(seconds / 3600)} hours left"


def describe_figure(city: City, key: str) -> str:
    """One of the city's default figures with its unit. `key` is among `FIGURE_NAMES`."""
    operations = city.operations
    return {
        "units": counted(city.units, "unit"),
        "delay_s": clock_time(operations.delay_s),
        "speed_mph": f"{operations.speed_mph:g} mph",
        "on_scene_min": f"{operations.on_scene_min:g} min",
        "transport_share": f"{operations.transport_share:.0%}",
        "handover_min": f"{operations.handover_min:g} min",
    }[key]


def plain(text: str) -> str:
    """`text` on one line, escaped so that Streamlit's Markdown shows it as it is."""
    split = _LATE_SYNTAX.sub(rf"\g<0>{_JOINER}", " ".join(text.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", split)


def planner_title(comparison: Comparison, name: str) -> str:
    """A planner's name on screens. One that sees the future is always marked."""
    return find_planner(name).title + (" (oracle)" if comparison.is_oracle(name) else "")


def planner_in_sentence(comparison: Comparison, name: str) -> str:
    """A planner's title where it follows other words: "As deployed today" would not read."""
    is_today = name == Home.name and comparison.world.briefing.department is not None
    return TODAY if is_today else planner_title(comparison, name)


def name_calls(group: ResponseGroup) -> str:
    """A group's calls within a sentence, as "priority 1 calls"."""
    return "calls" if group.priority is None else f"priority {group.priority} calls"


def describe_scope(comparison: Comparison) -> str:
    """Say what a department's figure of all calls counts. With no roster it is empty."""
    if comparison.world.briefing.department is None:
        return ""
    return "Times are to the first unit to arrive, at calls of every priority."


def is_unclear(gap: Difference) -> bool:
    """Whether to say "no clear difference". A run too short for an interval is taken as it is."""
    return not gap.estimate or (gap.low is not None and not gap.is_clear)


def describe_size(gap: Difference) -> str:
    """A difference's estimate in words, as "32 s sooner"."""
    return f"{amount(gap.estimate)} s {'sooner' if gap.estimate < 0 else 'later'}"


def join_words(words: list[str]) -> str:
    """As "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def describe_span(gap: Difference) -> str:
    """A difference's interval in words, as "27 to 37 s"."""
    if not any(gap):
        return "the same average time"
    if gap.low is None or gap.high is None:
        return "too short a run to rule out chance"
    if not gap.is_clear:
        return f"from {amount(gap.low)} s sooner to {amount(gap.high)} s later on average"
    near, far = sorted([gap.low, gap.high], key=abs)
    return f"{amount(near)} to {amount(far)} s"


def counted(value: float, noun: str) -> str:
    """An amount with its noun, as "1 move" or "8 moves"."""
    size = amount(value)
    return f"{size} {noun}{'' if size == '1' else 's'}"


def amount(value: float) -> str:
    """A size without its sign: whole from 3 up, and never a small figure rounded to nothing."""
    size = abs(value)
    if 0 < size < 0.05:
        return "under 0.1"
    return f"{size:,.0f}" if size >= 3 else f"{round(size, 1):g}"
