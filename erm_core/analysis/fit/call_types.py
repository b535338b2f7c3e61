"""The department's types of call, each with its priority, its share and its response plan."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from erm_core.analysis.fit import typical
from erm_core.analysis.fit.call_groups import CallGroup, group_calls, rank_priorities
from erm_core.analysis.fit.draft import ASSUMED, Draft, inferred, recorded
from erm_core.analysis.fit.mix import fit_mix
from erm_core.analysis.fit.plans import Plan, fit_plans
from erm_core.analysis.fit.records import FitRecords
from erm_core.arrays import Ints
from erm_core.department import Evidence, RecordedKind

MEDICAL_SHARE = 0.5  # if this many calls have names that say nothing, they are the medical ones


def fit_call_types(draft: Draft, records: FitRecords) -> pd.Series:
    """Add the types of call, with the plans that their runs show. Returns each call's type.

    The runs need a `type`, which is that of their unit.
    """
    calls, names = records.calls, list(draft.unit_types)
    runs = records.runs[records.runs["type"].isin(names)]
    counts = np.zeros((len(calls), len(names)), np.int64)
    np.add.at(counts, (runs["call"], pd.Index(names).get_indexer(runs["type"])), 1)
    roster = Counter(unit.type for unit in draft.roster)
    sent = pd.DataFrame(np.minimum(counts, [roster[name] for name in names]), columns=names)
    ranks, spelled = _rank(draft, calls)
    rest = pd.Series("Other calls", calls.index)
    transports = {name: draft.transports(name) for name in names}
    all_runs, miles = sent.sum().to_dict(), _miles_to_homes(draft, calls)
    entries = pd.Series("", calls.index)
    for group in group_calls(calls["type"], ranks, spelled, counts.sum(axis=1), rest):
        plans = fit_plans(sent.iloc[group.rows], transports, all_runs, miles.iloc[group.rows])
        _add_group(draft, calls, group, plans, inferred, entries)
    return _finish(draft, calls, entries)


def assume_call_types(draft: Draft, records: FitRecords) -> pd.Series:
    """Add the types of call, with typical plans for their names. Returns each call's type."""
    calls, roster = records.calls, Counter(unit.type for unit in draft.roster)
    ranks, spelled = _rank(draft, calls)
    found = {name: typical.find_kind(name) for name in calls["type"].unique()}
    unsaid = calls["type"].map(found).isna().mean()
    otherwise = typical.MEDICAL if unsaid >= MEDICAL_SHARE else typical.OTHER
    kinds = {name: kind or otherwise for name, kind in found.items()}
    has_priorities = any(spelled.values())
    if not has_priorities and len(kinds) > 1:
        ranks = calls["type"].map({name: kind.priority for name, kind in kinds.items()}).to_numpy()
        ranks = np.unique(ranks, return_inverse=True)[1] + 1
    rest = calls["type"].map({name: f"Other {kind.name} calls" for name, kind in kinds.items()})
    workload = calls["type"].map({name: len(kind.send) for name, kind in kinds.items()}).to_numpy()
    entries = pd.Series("", calls.index)
    for group in group_calls(calls["type"], ranks, spelled, workload, rest):
        kind = kinds[calls["type"].iloc[group.rows].mode()[0]]
        if kind is typical.MEDICAL and group.priority <= (ranks.max() + 1) // 2:
            kind = typical.URGENT_MEDICAL
        plan = Plan("", typical.fill_plan(kind, roster), group.rows)
        _add_group(draft, calls, group, [plan], lambda count: ASSUMED, entries)
        draft.set(
            "call_types",
            group.name,
            ASSUMED,
            on_scene_min=kind.on_scene_min,
            transport_share=kind.transport_share,
        )
    draft.notes.append(
        "The records do not say which units were sent. So response plans"
        + ", priorities" * (not has_priorities)
        + " and times on scene are typical ones, chosen by the name of each type of call."
    )
    return _finish(draft, calls, entries)


def _miles_to_homes(draft: Draft, calls: pd.DataFrame) -> pd.DataFrame:
    """From each call to the nearest home of each type that has any, the largest type first."""
    stations, places = draft.city.stations, calls[["x", "y"]].to_numpy()
    housed = [unit for unit in draft.roster if unit.station in stations.names]
    miles = pd.DataFrame(index=calls.index)
    for name, _ in Counter(unit.type for unit in housed).most_common():
        rows = [stations.names.index(str(unit.station)) for unit in housed if unit.type == name]
        miles[name] = KDTree(np.column_stack([stations.x[rows], stations.y[rows]])).query(places)[0]
    return miles


def _rank(draft: Draft, calls: pd.DataFrame) -> tuple[Ints, dict[int, str]]:
    records = draft.city.dispatches
    ranks, spelled = rank_priorities(calls, records.priority_names if records else ())
    if len(spelled) > 1:
        guess = " That order is a guess." * bool(records and records.priority_order_is_guess)
        levels = "; ".join(f"priority {rank} is its {names}" for rank, names in spelled.items())
        draft.notes.append(f"Against the export's priorities: {levels}.{guess}")
    return ranks, spelled


def _add_group(
    draft: Draft,
    calls: pd.DataFrame,
    group: CallGroup,
    plans: list[Plan],
    plan_evidence: Callable[[float], Evidence],
    entries: pd.Series,
) -> None:
    """Add a call type for each of a group's plans, and enter its name for its calls."""
    own = calls.iloc[group.rows]
    names = tuple(group.name + plan.suffix for plan in plans)
    for name, plan in zip(names, plans, strict=True):
        count = len(plan.rows)
        stated = recorded(count) if (own["priority"] != "").any() else ASSUMED
        draft.set("call_types", name, stated, priority=group.priority)
        draft.set("call_types", name, recorded(count), share=round(count / len(calls), 6))
        draft.set("call_types", name, plan_evidence(count), send=plan.send)
        entries.iloc[plan.rows] = name
    kinds = set(zip(own["type"], own["priority"], strict=True))
    if group.is_rest:  # it also takes the types that these calls did not have
        kinds |= {("", priority) for _, priority in kinds}
    draft.recorded_as += [
        RecordedKind(type=kind, priority=priority, call_types=names)
        for kind, priority in sorted(kinds)
    ]


def _finish(draft: Draft, calls: pd.DataFrame, entries: pd.Series) -> pd.Series:
    names = list(draft.call_types)
    draft.mix = fit_mix(draft.city.grid, calls, names, pd.Index(names).get_indexer(entries))
    return entries
