"""Give a newly built city its default figures: the user's own, then what its records allow."""

from collections.abc import Mapping
from typing import Any

from erm_core.analysis.fit.city import FITTED_KEYS, fit_city, fit_city_department
from erm_core.analysis.fit.durations import SPEEDS_MPH
from erm_core.analysis.fit.periods import LEAST_DELAY_CALLS, count_usable, has_response_times
from erm_core.analysis.fit.records import LEAST_UNIT_RUNS
from erm_core.city.figures import FROM_MATRIX, GIVEN, with_figures
from erm_core.city.model import City
from erm_core.errors import InputError

# Recorded times that leave less than this for call handling and turnout cannot include them.
SHORTEST_REAL_DELAY_S = 15


def set_starting_figures(city: City, given: Mapping[str, Any]) -> tuple[City, list[str]]:
    """Apply the user's figures, and fit what they leave open: speed, delay and the department.

    Args:
        city: A city as assembled, with typical figures.
        given: The user's figures, by `units` or the name of a field of `Operations`.

    Returns:
        The city, and notes on what was inferred, and on why a figure could not be fitted.
    """
    if city.travel is not None and city.travel.basis == "matrix":
        city = with_figures(city, {"speed_mph": city.travel.speed_mph}, FROM_MATRIX)
    city = with_figures(city, given, GIVEN)
    open_keys = set(FITTED_KEYS) - set(city.figure_sources)
    notes, known_notes = list[str](), _list_notes(city)
    if open_keys and count_usable(city) >= LEAST_DELAY_CALLS:
        spread = {key: given[key] for key in given.keys() & {"delay_cv"}}
        city = with_figures(_fit(city, open_keys, notes), spread, GIVEN)
    city = fit_city_department(city)
    if city.department is None and city.dispatches and (runs := len(city.dispatches.runs)):
        notes.append(
            f"No department could be fitted to the export's {runs:,} unit runs, so the city has "
            f"identical units. It takes {LEAST_UNIT_RUNS} runs among the first three quarters of "
            "the calls, by units whose names recur. You can give a roster instead."
        )
    if city.department is not None and "units" in given:
        notes.append(
            "The fleet size that you gave has no effect on the department's roster. For identical "
            "units in its place, state `units` under `[fleet]` in a scenario."
        )
    return city, [*notes, *(note for note in _list_notes(city) if note not in known_notes)]


def _list_notes(city: City) -> tuple[str, ...]:
    return city.department.notes if city.department else ()


def _fit(city: City, keys: set[str], notes: list[str]) -> City:
    """Fit these of `speed_mph` and `delay_s`, and leave assumed any that the records contradict."""
    if not has_response_times(city):
        keys = keys - {"speed_mph"}
    if not keys:
        return city
    try:
        fitted = fit_city(city, keys)
    except InputError as error:
        notes.append(f"The recorded response times could not be used. {error}")
        return city
    operations = fitted.operations
    if "speed_mph" in keys and operations.speed_mph in SPEEDS_MPH:
        notes.append(
            "The recorded response times do not grow with distance from the stations as a drive "
            "would, so no speed could be fitted."
        )
        return _fit(city, keys - {"speed_mph"}, notes)
    if "delay_s" in keys and operations.delay_s < SHORTEST_REAL_DELAY_S:
        notes.append(
            "The recorded response times leave no time for call handling and turnout. They may "
            "hold travel alone, so that figure is not fitted."
        )
        assumed = city.operations.model_dump(include={"delay_s", "delay_cv"})
        return with_figures(fitted, assumed, None)
    return fitted
