"""Types of unit in sentences, in plain text."""

from collections import Counter
from collections.abc import Sequence

from erm_app.ui.text import counted, join_words
from erm_core.department import RosterUnit

MOST_TYPES = 5  # a headline with more would not fit beside its buttons
# Types that are nouns by themselves. Any other is counted as "7 aid units".
NOUNS = frozenset(
    {"ambulance", "boat", "captain", "car", "chief", "engine", "ladder", "medic", "pumper", "quint"}
    | {"rescue", "squad", "supervisor", "tanker", "tender", "tower", "truck", "unit"}
)


def name_type(unit_type: str) -> str:
    """Return a noun for a type of unit: "medic" is one already, but "aid" and "BLS" are not."""
    return unit_type if unit_type.split()[-1].casefold() in NOUNS else f"{unit_type} unit"


def count_by_type(roster: Sequence[RosterUnit], most_types: int | None = MOST_TYPES) -> str:
    """As "33 engines, 12 ladders and 1 aid unit", the most numerous first."""
    counts = Counter(unit.type for unit in roster).most_common()
    if most_types and len(counts) > most_types:
        rest = sum(count for _, count in counts[most_types - 1 :])
        counts[most_types - 1 :] = [("other", rest)]
    return join_words([counted(count, name_type(name)) for name, count in counts])
