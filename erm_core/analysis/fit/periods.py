"""Which of a city's recorded calls a fit learns from, and which it is checked on."""

from contextlib import suppress
from datetime import datetime

import numpy as np
import pandas as pd

from erm_core.analysis.fit.records import is_usable
from erm_core.arrays import Ints, Records
from erm_core.city.model import City
from erm_core.date_names import date_name
from erm_core.demand.poisson import time_unknown
from erm_core.errors import InputError

LEAST_CALLS = 100  # with a usable response, on each side of the split
LEAST_DELAY_CALLS = 20  # enough for a delay alone, to within about half a minute
MOST_CALLS, MOST_DAYS = 300_000, 730  # replayed on each side, nearest to the split
HELD_OUT_SHARE = 0.25


def count_usable(city: City) -> int:
    """Count the city's recorded calls that have a plausible response time."""
    return int(is_usable(city.history).sum())


def has_response_times(city: City) -> bool:
    """Return whether the city has enough recorded response times both to fit and to check."""
    return count_usable(city) >= 2 * LEAST_CALLS


def recorded_mean_s(city: City) -> float | None:
    """Return the mean of the usable recorded response times, or None if there are too few."""
    times_s = city.history["response_s"][is_usable(city.history)]
    return float(times_s.mean(dtype=float)) if len(times_s) >= LEAST_DELAY_CALLS else None


def usual_split(city: City) -> datetime:
    """Return the default date that divides the calls to fit on from the calls to check on.

    It leaves the last quarter of the records' span for the check. If they span 120 days or more, it
    is rounded to the start of a month.
    """
    times = pd.DatetimeIndex(city.history["time"][is_usable(city.history)])
    span = times.max() - times.min()
    split = times.max() - HELD_OUT_SHARE * span
    if span.days >= 120:
        return (split + pd.Timedelta(days=15)).replace(day=1).normalize().to_pydatetime()
    return split.normalize().to_pydatetime()


def split_history(city: City, split: datetime) -> tuple[Ints, Ints]:
    """Return the rows of the calls to fit on, and of the later ones to check on."""
    rows = _timed_rows(city)
    days = (city.history["time"][rows] - np.datetime64(split)) / np.timedelta64(1, "D")
    earlier = rows[(days < 0) & (days > -MOST_DAYS)][-MOST_CALLS:]
    later = rows[(days >= 0) & (days < MOST_DAYS)][:MOST_CALLS]
    for own, side in ((earlier, "before"), (later, "from")):
        if (usable := is_usable(city.history[own]).sum()) < LEAST_CALLS:
            raise InputError(
                f"Only {usable} calls {side} {date_name(split)} have a usable response time, and "
                f"each side takes {LEAST_CALLS}. Choose a date nearer the middle of the records."
            )
    return earlier, later


def rows_to_fit(city: City) -> Ints:
    """Return the rows of the calls that `calibrate` would fit on, so that both give one result.

    Records that are too few or too short to be split are used whole.
    """
    rows, times = _timed_rows(city), city.history["time"]
    if has_response_times(city):
        with suppress(InputError):
            return split_history(city, usual_split(city))[0]
    if len(rows):
        rows = rows[times[rows] > times.max() - np.timedelta64(MOST_DAYS, "D")]
    return rows[-MOST_CALLS:]


def name_period(calls: Records) -> str:
    """Return the dates of the first and the last of these calls, in words."""
    first, last = pd.DatetimeIndex(calls["time"][[0, -1]])
    return f"{date_name(first)} to {date_name(last)}"


def _timed_rows(city: City) -> Ints:
    """Return the rows of the recorded calls whose time of day is known, in order of time."""
    rows = np.flatnonzero(~time_unknown(pd.DatetimeIndex(city.history["time"])))
    return rows[np.argsort(city.history["time"][rows], kind="stable")]
