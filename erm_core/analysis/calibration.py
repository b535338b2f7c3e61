"""Fit a city to its earlier recorded calls, and check the fit on the later ones.

The fitting itself is in `erm_core.analysis.fit`. This module checks it, and reports the result.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from erm_core.analysis.fit.check import check_priorities, check_time_committed
from erm_core.analysis.fit.city import (
    FITTED_KEYS,
    Responders,
    choose_responders,
    city_with_fit,
    fit_department_on,
)
from erm_core.analysis.fit.department import DepartmentFit
from erm_core.analysis.fit.draft import forget_fit
from erm_core.analysis.fit.durations import SPEEDS_MPH
from erm_core.analysis.fit.first_arrivals import fit_speed_and_delay, replay_at_posts
from erm_core.analysis.fit.periods import (
    LEAST_CALLS,
    count_usable,
    has_response_times,
    name_period,
    split_history,
    usual_split,
)
from erm_core.analysis.fit.records import is_usable, tabulate_records
from erm_core.analysis.fit.replay import find_posts, replay_calls
from erm_core.analysis.metrics import measure_times
from erm_core.arrays import Floats, Ints, Records
from erm_core.city.model import City
from erm_core.errors import InputError
from erm_core.operations import Operations

# An area with fewer held-out calls is left out of the check by area.
LEAST_AREA_CALLS = 10
MOST_CHECKED_CALLS = 100_000  # of a department, whose calls take several units each


class CalibrationSample(NamedTuple):
    """Recorded and simulated responses to one period's calls that have a usable response time."""

    period: str
    recorded_s: Floats
    simulated_s: Floats  # a short period of a department is replayed several times
    cells: Ints
    expected_s: Floats  # `simulated_s` with the mean delay in place of the one drawn by chance

    def figures(self) -> dict[str, dict[str, float]]:
        """Return the `recorded` and `simulated` mean, median and 90th percentile, in seconds."""
        return {
            "recorded": measure_times(self.recorded_s),
            "simulated": measure_times(self.simulated_s),
        }


@dataclass(frozen=True, eq=False)
class Calibration:
    """The result of `calibrate`: the fitted city, and how well it reproduces the records."""

    city: City  # with the fitted speed and delay as its defaults
    fitted: CalibrationSample
    held_out: CalibrationSample
    notes: tuple[str, ...]
    # For a department, `recorded` and `simulated` figures of the held-out calls:
    by_priority: dict[str, dict[str, Any]] = field(default_factory=dict)  # first arrivals
    by_unit_type: dict[str, dict[str, Any]] = field(default_factory=dict)  # time committed

    @property
    def area_kind(self) -> str:
        """The kind of area that the check uses: districts if the city has them, else regions."""
        return "district" if self.city.district_names else "region"

    def areas(self) -> pd.DataFrame:
        """Return a row for each area: `name`, mean `recorded_s` and `simulated_s`, and `calls`.

        Only held-out calls count, and an area with fewer than `LEAST_AREA_CALLS` is left out.
        """
        city, sample = self.city, self.held_out
        names = city.district_names or [f"Region {k + 1}" for k in range(city.regions.max() + 1)]
        area = (city.regions if city.district is None else city.district)[sample.cells]
        times = pd.DataFrame({"recorded_s": sample.recorded_s, "simulated_s": sample.expected_s})
        groups = times[area >= 0].groupby(area[area >= 0])
        table = groups.mean().assign(calls=groups.size())
        table.insert(0, "name", [names[number] for number in table.index])
        return table[table["calls"] >= LEAST_AREA_CALLS].reset_index(drop=True)

    def summary(self) -> dict[str, Any]:
        """Return the figures that `erm calibrate --json` prints."""
        areas = self.areas()
        # The errors by area are set beside those of guessing the city's mean for every area.
        guesses = {"area_error_s": areas["simulated_s"]}
        guesses["area_error_of_one_mean_s"] = self.fitted.recorded_s.mean()
        return {
            **self.city.operations.model_dump(include={"speed_mph", "delay_s", "delay_cv"}),
            **{
                key: {"period": sample.period, "calls": len(sample.cells), **sample.figures()}
                for key, sample in (("fitted", self.fitted), ("held_out", self.held_out))
            },
            **{
                key: float((areas["recorded_s"] - guess).abs().mean()) if len(areas) else None
                for key, guess in guesses.items()
            },
            "areas_are": f"{self.area_kind}s",
            "areas": areas.to_dict("records"),
            "notes": list(self.notes),
            **({"by_priority": self.by_priority} if self.city.department else {}),
            **({"committed_by_unit_type": self.by_unit_type} if self.by_unit_type else {}),
        }


def calibrate(
    city: City, split: datetime | None = None, responders: Responders = "stations"
) -> Calibration:
    """Fit speed and delay to the earlier recorded calls, and check the fit on the later ones.

    If the city has a roster, or a row for each unit sent, its department is fitted too (see
    `erm_core.analysis.fit`), and it is that department that answers the calls of the check.

    Args:
        city: A city whose recorded calls have response times.
        split: The local time at which the held-out calls begin. By default, `usual_split`.
        responders: Whose arrivals were recorded: a first responder at each of the `stations`, or
            the city's own `fleet` at its best posts.

    Returns:
        The city with the fitted figures, and recorded beside simulated times for both periods.

    Raises:
        InputError: If either period has too few usable response times.
    """
    if not has_response_times(city):
        raise InputError(
            f"{city.title} has {count_usable(city):,} calls with a response time of "
            f"30 s to an hour, and calibration takes {2 * LEAST_CALLS}. Build it from calls with "
            "an arrival time or a response time."
        )
    city = forget_fit(city)
    earlier, later = split_history(city, split or usual_split(city))
    posts, operations = choose_responders(city, responders)
    operations = fit_speed_and_delay(city, city.history[earlier], posts, operations, FITTED_KEYS)
    fit = fit_department_on(city_with_fit(city, operations, FITTED_KEYS, earlier), earlier)
    notes = _list_cautions(fit.city.operations, city.history[np.append(earlier, later)])
    if fit.city.department is None or not fit.city.department.call_types:
        fitted, held_out = (
            _simulate_sample(city, city.history[rows], posts, operations)
            for rows in (earlier, later)
        )
        return Calibration(fit.city, fitted, held_out, notes)
    posts, known_notes = find_posts(fit.city), city.department.notes if city.department else ()
    fitted = _check_department(fit, earlier[-MOST_CHECKED_CALLS:], posts)[0]
    held_out, by_priority, by_unit_type = _check_department(fit, later[:MOST_CHECKED_CALLS], posts)
    notes += tuple(note for note in fit.city.department.notes if note not in known_notes)
    return Calibration(fit.city, fitted, held_out, notes, by_priority, by_unit_type)


def _check_department(
    fit: DepartmentFit, rows: Ints, posts: Ints
) -> tuple[CalibrationSample, dict[str, Any], dict[str, Any]]:
    """Replay these calls. Returns them, and the figures by priority and by type of unit."""
    records = tabulate_records(fit.city, rows)
    replayed = replay_calls(fit.city, records.calls, posts)
    known, simulated = records.calls.dropna(subset="response_s"), replayed.calls
    simulated = simulated[simulated["call"].isin(known.index)]
    expected_s = simulated["response_s"] - simulated["delay_s"] + simulated["mean_delay_s"]
    sample = CalibrationSample(
        period=name_period(fit.city.history[rows]),
        recorded_s=known["response_s"].to_numpy(),
        simulated_s=simulated["response_s"].to_numpy(),
        cells=known["cell"].to_numpy(),
        expected_s=expected_s.groupby(simulated["call"]).mean().to_numpy(),
    )
    by_priority = check_priorities(fit, records, replayed)
    return sample, by_priority, check_time_committed(fit, records, replayed)


def _simulate_sample(
    city: City, calls: Records, posts: Ints, operations: Operations
) -> CalibrationSample:
    run, usable = replay_at_posts(city, calls, posts, operations)[1], is_usable(calls)
    return CalibrationSample(
        period=name_period(calls),
        recorded_s=calls["response_s"][usable].astype(float),
        simulated_s=run.response_s[usable],
        cells=run.calls["cell"][usable],
        expected_s=(run.wait_s + run.travel_s)[usable] + operations.delay_s,
    )


def _list_cautions(operations: Operations, calls: Records) -> tuple[str, ...]:
    notes = []
    if left_out := int((~is_usable(calls)).sum()):
        notes.append(
            f"{left_out:,} calls have no response time, or one under 30 s or over an hour. They "
            "keep units busy, but are not compared."
        )
    if operations.speed_mph in SPEEDS_MPH:
        notes.append(
            f"The speed stopped at its limit of {operations.speed_mph:g} mph: the recorded times "
            "do not grow with distance from the stations as a drive would. Do not rely on this fit."
        )
    if not operations.delay_s:
        notes.append("The fitted delay is 0: the records may hold travel time only.")
    return tuple(notes)
