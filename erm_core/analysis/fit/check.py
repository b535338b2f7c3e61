"""Simulated beside recorded times of a department, on calls that its fit has not seen."""

from typing import Any

import pandas as pd

from erm_core.analysis.fit.department import DepartmentFit
from erm_core.analysis.fit.records import FitRecords
from erm_core.analysis.fit.replay import Replayed
from erm_core.analysis.fit.roster import AMBULANCE_SHARE
from erm_core.analysis.metrics import measure_times


def check_priorities(
    fit: DepartmentFit, records: FitRecords, replayed: Replayed
) -> dict[str, dict[str, Any]]:
    """First arrivals under each priority as the export spells it, the most urgent first."""
    known = records.calls.dropna(subset="response_s")
    figures = {}
    for name in fit.city.dispatches.priority_names if fit.city.dispatches else ():
        if len(own := known[known["priority"] == name]):
            simulated = replayed.calls[replayed.calls["call"].isin(own.index)]
            figures[name] = {
                "calls": len(own),
                "recorded": _measure(own["response_s"]),
                "simulated": _measure(simulated["response_s"]),
            }
    return figures


def check_time_committed(
    fit: DepartmentFit, records: FitRecords, replayed: Replayed
) -> dict[str, dict[str, Any]]:
    """The time from dispatch to available, and the number of runs, by type of unit.

    A unit that the fit has not met counts with those that it has, and that are like it in their
    label in the export and in whether they transport.
    """
    runs = records.runs.dropna(subset="committed_s")
    types = runs["unit"].map(fit.type_of_unit).astype(object)
    transports = runs.groupby("unit")["transported"].transform("mean") >= AMBULANCE_SHARE
    for _, alike in types.groupby([runs["label"], transports]):
        if alike.notna().any():
            types[alike.index] = alike.fillna(alike.mode()[0])
    replications, figures = replayed.runs["replication"].nunique(), {}
    for name, simulated in replayed.runs.groupby("type")["committed_s"]:
        if len(own := runs["committed_s"][types == name]):
            figures[str(name)] = {
                "recorded": {"runs": len(own), **_measure(own)},
                "simulated": {"runs": round(len(simulated) / replications), **_measure(simulated)},
            }
    return dict(sorted(figures.items(), key=lambda item: -item[1]["recorded"]["runs"]))


def _measure(times: pd.Series) -> dict[str, float]:
    return measure_times(times.to_numpy(float), "_s")
