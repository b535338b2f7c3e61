"""Response plans, from the units that calls were really sent."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from erm_core import limits
from erm_core.arrays import Bools, Ints

USUAL = 0.5  # of a group's calls: a need that this many have is part of its plan
# A need that only some calls have splits their group in two, if the smaller part has at least this
# share and this many calls. A group is split at most so many times.
SPLIT_SHARE, SPLIT_CALLS, MOST_SPLITS = 0.08, 20, 2
# A smaller share will do if those calls are this share of all the runs of the type that they need:
# a few in a hundred medical calls can be much of a ladder's work.
SPLIT_WORK = 0.05
# One type stands in for another if it is sent this many times as often when the other is not, on
# at least this share and this many of the calls.
STAND_IN_RATIO, STAND_IN_SHARE, STAND_IN_CALLS = 2.0, 0.02, 5
# A need goes to the quickest of its types. If one type's share of the runs is this much above its
# share of being nearest, it was sent for what it is, and its calls need a plan of their own.
CHOSEN_SHARE = 0.25

Need = tuple[str, ...]


class Plan(NamedTuple):
    """What some calls of a group are sent. `suffix` tells them from the others: ", no engine"."""

    suffix: str
    send: tuple[Need, ...]
    rows: Ints


def fit_plans(
    sent: pd.DataFrame,
    transports: Mapping[str, bool],
    all_runs: Mapping[str, int],
    miles: pd.DataFrame,
) -> list[Plan]:
    """The plan of one group of calls, or a few if its calls differ.

    Args:
        sent: How many units of each type (a column) each call (a row) was sent.
        transports: Whether each type is an ambulance. Only like stands in for like.
        all_runs: Each type's runs to the calls of every group.
        miles: From each call to the nearest home of each type that has homes. Of two types that
            are equally near, the earlier column is taken to go.
    """
    least_by_type = {
        name: min(SPLIT_SHARE * len(sent), max(SPLIT_WORK * all_runs[name], SPLIT_CALLS))
        for name in sent
    }
    needs = _list_needs(sent, transports, least_by_type, miles)
    has = np.array([calls for _, calls in needs])
    least = np.array([max(least_by_type[need[0]], SPLIT_CALLS) for need, _ in needs])
    parts = [np.arange(len(sent))]
    for _ in range(MOST_SPLITS):
        rows = parts[0]
        counts = has[:, rows].sum(axis=1)
        smaller = np.minimum(counts, len(rows) - counts)
        smaller[smaller < least] = 0
        if not smaller.any():
            break
        has_need = has[smaller.argmax(), rows]
        parts = sorted([rows[has_need], rows[~has_need], *parts[1:]], key=lambda part: -len(part))

    rows_by_needs: dict[tuple[int, ...], list[Ints]] = {}
    for rows in parts:
        shares = has[:, rows].mean(axis=1)
        wanted = tuple(np.flatnonzero(shares >= USUAL).tolist())
        rows_by_needs.setdefault(wanted or next(iter(rows_by_needs), (0,)), []).append(rows)
    main, plans = next(iter(rows_by_needs)), list[Plan]()
    for wanted, own in rows_by_needs.items():
        suffix = _describe(needs, main, wanted)
        suffix += f" ({len(plans) + 1})" * any(plan.suffix == suffix for plan in plans)
        send = tuple(needs[k][0] for k in wanted)
        plans.append(Plan(suffix, send, sent.index[np.sort(np.concatenate(own))].to_numpy()))
    return plans


def _list_needs(
    sent: pd.DataFrame,
    transports: Mapping[str, bool],
    least_by_type: Mapping[str, float],
    miles: pd.DataFrame,
) -> list[tuple[Need, Bools]]:
    """Needs from the most to the least common, each with the calls that had it.

    The most common type that is left makes a need, with any types that stand in for it. One such
    unit is then taken from each call's count, and so on. A need with fewer calls than the least for
    its type is left out.
    """
    left, names = sent.to_numpy().copy(), list(sent.columns)
    needs: list[tuple[Need, Bools]] = []
    while len(needs) < limits.MAX_NEEDS and left.any():
        order = np.argsort(-(left > 0).sum(axis=0), kind="stable")
        members, met = [names[order[0]]], left[:, order[0]] > 0
        left[met, order[0]] -= 1
        for k in order[1:]:
            there = left[:, k] > 0
            instead = there & ~met
            if (
                transports[names[k]] == transports[members[0]]
                and instead.sum() >= max(STAND_IN_SHARE * len(left), STAND_IN_CALLS)
                and instead.sum() * met.sum() > STAND_IN_RATIO * (there & met).sum() * (~met).sum()
                and _nearest_goes(miles[met | instead], members, names[k], instead.sum())
            ):
                members.append(names[k])
                left[instead, k] -= 1
                met |= instead
        if not needs or met.sum() >= least_by_type[members[0]]:
            needs.append((tuple(members), met))
    return needs or [((names[0],), np.zeros(len(sent), bool))]


def _nearest_goes(miles: pd.DataFrame, members: list[str], other: str, runs: int) -> bool:
    """Whether sending the nearest would give `other` about its `runs`, and `members` the rest."""
    types = [name for name in miles if name in (*members, other)]
    if len(types) <= len(members):  # units with no home may be anywhere
        return True
    return bool(
        abs((miles[types].idxmin(axis=1) == other).mean() - runs / len(miles)) < CHOSEN_SHARE
    )


def _describe(
    needs: list[tuple[Need, Bools]], main: tuple[int, ...], wanted: tuple[int, ...]
) -> str:
    """How the `wanted` needs differ from those of the `main` plan."""
    differences = set(main) ^ set(wanted)
    if len(differences) == 2 and len(main) == len(wanted):
        return f", {needs[min(set(wanted) - set(main))][0][0][:22]} instead"
    if len(differences) > 1:
        return f", {len(wanted)} unit{'s' * (len(wanted) > 1)}"
    for position in differences:
        name = needs[position][0][0]
        has_others = any(needs[k][0][0] == name for k in wanted if k != position)
        words = ("no", "one less") if position in main else ("with", "with another")
        return f", {words[has_others]} {name[:30]}"
    return ""
