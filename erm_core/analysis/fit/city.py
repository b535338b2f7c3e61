"""Fit a city's speed, delay and department, and make them its defaults."""

from collections.abc import Collection
from typing import Literal

import numpy as np

from erm_core.analysis.fit.department import DepartmentFit, fit_department
from erm_core.analysis.fit.first_arrivals import fit_speed_and_delay
from erm_core.analysis.fit.periods import LEAST_DELAY_CALLS, name_period, rows_to_fit
from erm_core.analysis.fit.records import is_usable, tabulate_records
from erm_core.arrays import Ints
from erm_core.city.figures import GIVEN, with_figures
from erm_core.city.model import City
from erm_core.errors import InputError
from erm_core.operations import Operations
from erm_core.planners.static_best import best_posts
from erm_core.scenario import Fleet, Scenario
from erm_core.simulation.world import make_world

Responders = Literal["stations", "fleet"]

FITTED_KEYS = ("speed_mph", "delay_s")


def fit_city(city: City, keys: Collection[str]) -> City:
    """Return `city` with `keys` (some of `FITTED_KEYS`) fitted, and no check on later calls.

    Raises:
        InputError: If too few calls have both a response time and a time of day.
    """
    return _fit_keys(city, rows_to_fit(city), keys)


def fit_city_department(city: City) -> City:
    """Return `city` with its department and mix of calls fitted, and no check on later calls."""
    rows = rows_to_fit(city)
    return fit_department_on(city, rows).city if len(rows) else city


def fit_department_on(city: City, rows: Ints) -> DepartmentFit:
    """Fit the department to these calls. If the speed changes, the city's one delay follows it."""
    fit = fit_department(city, tabulate_records(city, rows), name_period(city.history[rows]))
    was_fitted = city.figure_sources.get("delay_s", GIVEN) != GIVEN
    if was_fitted and fit.city.operations.speed_mph != city.operations.speed_mph:
        return fit._replace(city=_fit_keys(fit.city, rows, ["delay_s"]))
    return fit


def choose_responders(city: City, responders: Responders) -> tuple[Ints, Operations]:
    """Return the station of each unit whose arrivals were recorded, and those units' operations."""
    if responders == "fleet":
        world = make_world(Scenario(city=city.title, fleet=Fleet(units=city.units)), city)
        return best_posts(world.briefing), city.operations
    every_station = np.arange(len(city.stations))
    return every_station, city.operations.model_copy(update={"transport_share": 0.0})


def city_with_fit(city: City, operations: Operations, keys: Collection[str], rows: Ints) -> City:
    """Return `city` with these `keys` of `operations`, marked as fitted to the calls in `rows`."""
    spread = {"delay_cv"} if "delay_s" in keys else set()
    fit = operations.model_dump(include={*keys, *spread})
    period = name_period(city.history[rows])
    return with_figures(city, fit, f"fitted to the response times of {period}")


def _fit_keys(city: City, rows: Ints, keys: Collection[str]) -> City:
    calls = city.history[rows]
    if (usable := is_usable(calls).sum()) < LEAST_DELAY_CALLS:
        raise InputError(f"Only {usable} recent calls have both a response time and a time of day.")
    posts, operations = choose_responders(city, "stations")
    return city_with_fit(
        city, fit_speed_and_delay(city, calls, posts, operations, keys), keys, rows
    )
