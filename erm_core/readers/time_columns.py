"""Which columns say when a call came, and when help arrived."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from erm_core.arrays import Floats
from erm_core.readers import names
from erm_core.readers.dates import DAY_S, month_number
from erm_core.readers.numbers import clean_cells, matches, parse_numbers
from erm_core.readers.sheet import (
    Cells,
    Sheet,
    distinct_values,
    filled_cells,
    is_blank,
    quote_names,
    share_filled,
)
from erm_core.readers.time_parsing import ParsedTimes, midnights, parse_clock, parse_times

_TIME_NAME = re.compile(
    "time|date|dttm|tm$|dt$|^dt|ts$|stamp|epoch|when|alarm$|arriv|scene|receiv|dispatch(ed)?$|clear"
    "|created|reported|occurred|fecha|hora|heure|datum|zeit"
)
_NOT_TIME_NAME = re.compile(
    "sec|min(ute)?s?$|duration|elapsed|responsetime|travel|turnout|(id|number|no)$"
)
_BARE_STAMP = r"^(1\d{9}(\d{3})?|[34]\d{4}[.,]\d+|(20\d{6}|\d{4}20\d\d)\d{4}(\d\d)?)$"
_STEP_NAMES = (
    names.DISPATCH,
    names.EN_ROUTE,
    names.UNIT_ARRIVAL,
    names.TRANSPORT,
    names.AT_HOSPITAL,
    names.AVAILABLE,
)
_LAST_CALL_RANK = 2  # up to here, `names.CALL_TIME` names the call and not a step in handling it
_PARTS = {
    "year": "year|yr|yyyy",
    "month": "month|mon|mo",
    "day": "day|dayofmonth|dom|dd",
    "hour": "hour|hr|hourofday|hh",
    "minute": "minute|min",
    "second": "second|sec",
}


class TimeColumns:
    """Sorts a sheet's columns by the kind of time that they hold, judging by a sample of rows.

    Attributes:
        moments: The columns with both a date and a time of day, parsed, by name.
        dates: Those with only a date.
        clocks: Those with only a time of day.
        false_dates: The names of the `clocks` whose cells also carry a meaningless date.
    """

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.moments: dict[str, ParsedTimes] = {}  # a date and a time of day
        self.dates: dict[str, ParsedTimes] = {}
        self.clocks: dict[str, ParsedTimes] = {}
        for name, cells in sheet.sample.items():
            self._classify(name, cells)
        # A column with one hour on every day holds dates, if another has the call's time of day.
        fixed = {name: parsed for name, parsed in self.moments.items() if _has_fixed_hour(parsed)}
        one_day = [name for name, parsed in self.moments.items() if _count_days(parsed) == 1]
        if names.ranked([*self.clocks, *one_day], names.CALL_TIME):
            self.dates |= {name: self.moments.pop(name) for name in fixed}
        # Times of day that a database wrote with some other date, such as that of the export.
        self.false_dates = [name for name in self.moments if self._has_false_date(name)]
        for name in self.false_dates:
            self.clocks[name] = self.moments.pop(name)

    @property
    def dated(self) -> bool:
        """Whether any column, or set of columns, gives a date."""
        return bool(self.dates or self.candidates())

    def _classify(self, name: str, cells: Cells) -> None:
        filled = int((~is_blank(cells)).sum())
        numeric = np.isfinite(parse_numbers(cells)).sum() > filled / 2
        letters = names.letters(name)
        if not filled or not matches(cells, r"\d").any() or (numeric and _date_part(name)):
            return
        named = _TIME_NAME.search(letters) and not _NOT_TIME_NAME.search(letters)
        epoch = not self.sheet.headed and matches(cells, _BARE_STAMP).mean() > 0.8
        if numeric and not (named or epoch or _holds_step_stamps(name, cells)):
            return
        parsed = parse_times(cells)
        if parsed.dated.sum() >= filled / 2:
            timed = np.nan_to_num(parsed.clock_s[parsed.dated]).any()
            (self.moments if timed else self.dates)[name] = parsed
        elif not numeric or re.search("time|tm$|hora|heure|zeit", letters):
            parsed = parse_clock(cells)
            if np.isfinite(parsed.clock_s).sum() >= filled / 2:
                self.clocks[name] = parsed

    def _has_false_date(self, name: str) -> bool:
        """Whether a column stays on one or a few days, which the call's own date contradicts."""
        if not (days := self._days()):
            return False
        day = min(days, key=lambda day: _name_distance(day[0], name))
        other_event, rank, _ = _name_distance(day[0], name)
        if other_event and rank > _LAST_CALL_RANK and len(day) == 1:
            return False
        own = self.moments[name]
        dates = join_columns({column: self.sheet.sample[column] for column in day})
        own_days, call_days = _count_days(own), _count_days(dates)
        if own_days > max(1, call_days / 5):
            return False
        gap_s = np.fmin(
            abs(own.month_first_s - dates.month_first_s), abs(own.day_first_s - dates.day_first_s)
        )
        gap_s = gap_s[np.isfinite(gap_s)]
        # An arrival after midnight, or a time in UTC, is rightly a day away from the call's date.
        return bool((gap_s > (DAY_S if call_days < 3 else 0)).sum() > len(gap_s) / 2)

    def _parts(self) -> dict[str | None, str]:
        return {_date_part(name): name for name in reversed(self.sheet.sample)}

    def _days(self) -> list[tuple[str, ...]]:
        """Each way to get a date: one column, or a year, a month and a day."""
        parts = self._parts()
        days: list[tuple[str, ...]] = [(name,) for name in self.dates]
        if {"year", "month", "day"} <= parts.keys():
            days.append((parts["year"], parts["month"], parts["day"]))
        return days

    def candidates(self) -> list[tuple[str, ...]]:
        """Each set of columns that gives a date and a time of day. Its last one names the event."""
        found: list[tuple[str, ...]] = [(name,) for name in self.moments]
        parts, days = self._parts(), self._days()
        clocks: list[tuple[str, ...]] = [(name,) for name in self.clocks]
        if "hour" in parts and not found and not clocks:
            clocks.append(tuple(parts[p] for p in ("hour", "minute", "second") if p in parts))
        for clock in clocks if days else ():
            found.append((*min(days, key=lambda day: _name_distance(day[0], clock[0])), *clock))
        return found or [(n,) for n, s in self.dates.items() if np.isfinite(s.clock_s).any()]

    def choose_call_time(self) -> tuple[str, ...]:
        """The columns that say when the call came: well filled, best named, and then earliest."""
        found = self.candidates()
        ranks = {c: r for c in found if (r := names.rank(c[-1], names.CALL_TIME)) is not None}
        if not ranks:
            raise self._no_call_time_error(found)
        seconds = {c: self._sampled(c) for c in ranks}
        filled = {c: np.isfinite(s).sum() for c, s in seconds.items()}
        full = [c for c in ranks if filled[c] >= 0.8 * max(filled.values())]
        best = min(full, key=lambda c: (ranks[c], names.letters(c[-1])))
        vague = len(names.CALL_TIME[0]) - 1
        for other in full:  # of two that sound alike, the call is the earlier
            if ranks[other] == ranks[best] or (ranks[other] == vague and ranks[best] == vague - 1):
                lead_s = seconds[best] - seconds[other]
                if (lead_s > 0).sum() > (lead_s < 0).sum() and np.nanmedian(lead_s) < 3600:
                    best = other
        return best

    def confirms_dates(self, time: Sequence[str]) -> bool:
        """Whether a separate column of the call's date agrees with the columns in `time`."""
        day_s = self._sampled(time) // DAY_S * DAY_S
        return any(
            ((parsed.month_first_s == day_s) | (parsed.day_first_s == day_s)).mean() > 0.5
            for name, parsed in self.dates.items()
            if name not in time and names.rank(name, names.CALL_TIME) in range(_LAST_CALL_RANK + 1)
        )

    def choose_arrival(self, time: Sequence[str]) -> str | None:
        """The column, outside `time`, that says when a unit reached the scene, if any."""
        usable = [name for name in (*self.moments, *self.clocks) if name not in time]
        ranked = names.ranked(usable, names.ARRIVAL)
        filled = {name: share_filled(self.sheet.sample[name]) for name in ranked}
        return next((name for name in ranked if filled[name] >= max(filled.values()) / 2), None)

    def _sampled(self, columns: Sequence[str]) -> Floats:
        parsed = join_columns({name: self.sheet.sample[name] for name in columns})
        return np.where(np.isnan(parsed.month_first_s), parsed.seconds(True), parsed.seconds(False))

    def _no_call_time_error(self, found: list[tuple[str, ...]]) -> Exception:
        sheet = self.sheet
        near = [c[-1] for c in found] or list(self.dates) or list(self.clocks)
        named = {
            name: cells.filter(~is_blank(cells))
            for name, cells in sheet.sample.items()
            if re.search("time|date", names.letters(name)) and not is_blank(cells).all()
        }
        if found:
            cause = f"The times in {quote_names(near)} seem to be of other events than the call."
        elif self.dates:
            cause = f"{quote_names(near)} has dates, but no column has the time of day."
        elif self.clocks:
            cause = f"{quote_names(near)} has times of day, but no column has the date."
        elif named:
            name = max(named, key=lambda name: len(named[name]))
            value = named[name][0].as_py()[:40]
            cause = f"{name!r} holds {value!r}, not a time such as 2019-10-01 08:30."
        else:
            cause = f"No date and time was found in {quote_names(sheet.columns)}."
        question = f"{cause} Which column has the time of the call?"
        return sheet.unclear(question, "time", {name: name for name in near})


def join_columns(columns: dict[str, Cells]) -> ParsedTimes:
    """One moment from one column, or from a date and a time of day, either of them in parts."""
    if len(columns) == 1:
        return parse_times(*columns.values())
    parts = {_date_part(name): cells for name, cells in columns.items() if _is_part(name, cells)}
    others = [cells for name, cells in columns.items() if not _is_part(name, cells)]
    unknown = np.full(len(next(iter(columns.values()))), np.nan)
    day = ParsedTimes(unknown, unknown, unknown, unknown)
    if {"year", "month", "day"} <= parts.keys():
        year = parse_numbers(parts["year"])
        year = np.where(year < 70, year + 2000, year)
        day_s = midnights(year, _months(parts["month"]), parse_numbers(parts["day"]))
        day = ParsedTimes(day_s, day_s, unknown, unknown)
    elif others:
        at = max(range(len(others)), key=lambda i: _date_score(others[i]))
        day = _nearest_days(parse_times(others.pop(at)))
    if others:
        clock = parse_clock(others[0])
        day = replace(day, clock_s=clock.clock_s, offset_s=clock.offset_s)
    elif "hour" in parts:
        clock_s = np.zeros(len(unknown))
        for part, count, unit_s in (("hour", 24, 3600), ("minute", 60, 60), ("second", 60, 1)):
            value = parse_numbers(parts[part]) if part in parts else np.zeros(len(unknown))
            clock_s += np.where((value >= 0) & (value < count), value * unit_s, np.nan)
        day = replace(day, clock_s=clock_s, offset_s=unknown)
    else:
        return day
    lacking = np.where(np.isnan(day.clock_s), np.nan, 0)
    return replace(
        day, month_first_s=day.month_first_s + lacking, day_first_s=day.day_first_s + lacking
    )


def _count_days(parsed: ParsedTimes) -> int:
    return len(np.unique(np.fmin(parsed.month_first_s, parsed.day_first_s)[parsed.dated]))


def _date_score(cells: Cells) -> tuple[bool, bool, int]:
    """Greatest for the one of two columns that has the date, if both seem to have one."""
    parsed = parse_times(cells[:: max(1, len(cells) // 1000)])
    return parsed.dated.any(), not np.nan_to_num(parsed.clock_s).any(), _count_days(parsed)


def _holds_step_stamps(name: str, cells: Cells) -> bool:
    """Whether a column such as `En Route` holds Unix times or Excel's serial days."""
    return (
        any(names.rank(name, step) is not None for step in _STEP_NAMES)
        and not _NOT_TIME_NAME.search(names.letters(name))
        and bool(matches(filled_cells(cells), _BARE_STAMP).mean() > 0.8)
    )


def _has_fixed_hour(parsed: ParsedTimes) -> bool:
    """Whether a column gives every day the same hour, as local midnight does when put in UTC."""
    clock_s = parsed.clock_s[parsed.dated]
    if not (clock_s % 3600 == 0).all() or _count_days(parsed) < 5:
        return False
    return bool(np.ptp(clock_s) <= 3600)  # daylight saving makes it two hours


def _nearest_days(parsed: ParsedTimes) -> ParsedTimes:
    """East of Greenwich, local midnight falls on the day before in UTC. Undo that."""
    if not _has_fixed_hour(parsed):
        return parsed
    ahead_s = DAY_S * ((parsed.offset_s == 0) & (parsed.clock_s > DAY_S / 2))
    return replace(
        parsed,
        month_first_s=parsed.month_first_s + ahead_s,
        day_first_s=parsed.day_first_s + ahead_s,
    )


def _date_part(name: str) -> str | None:
    """Whether a name is that of a year, a month, a day, an hour, a minute or a second."""
    event = "call|incident|crash|alarm|event|occ|cal"
    for part, pattern in _PARTS.items():
        if re.fullmatch(f"({event})?({pattern})(of(call|incident))?", names.letters(name)):
            return part
    return None


def _is_part(name: str, cells: Cells) -> bool:
    return (
        _date_part(name) is not None and not matches(cells[:1000], r"\d[-/:]\w|\d\.\d+\.\d").any()
    )


def _months(cells: Cells) -> Floats:
    values, at = distinct_values(cells)
    spelled = [
        month_number(word) or np.nan for word in pc.utf8_lower(clean_cells(values)).to_pylist()
    ]
    return np.fmin(parse_numbers(values), np.array(spelled, float))[at]


def _name_distance(day: str, clock: str) -> tuple[bool, int, str]:
    """Least for the date that goes with a time of day: `Alarm Date` for `Alarm Time`."""
    stems = [re.sub("date|time|dt|tm|of", "", names.letters(name)) for name in (day, clock)]
    rank = names.rank(day, names.CALL_TIME)
    return stems[0] != stems[1], 99 if rank is None else rank, stems[0]
