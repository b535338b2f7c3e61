"""Travel times to the demand points in a city with streets.

A point's center may lie in a lake, or across a canal from half of its calls. Its time is therefore
the mean over several places that stand for its calls, each at its nearest street.
"""

import numpy as np

from erm_core.arrays import Floats
from erm_core.city.model import City
from erm_core.city.streets import Streets
from erm_core.city.travel import travel_table
from erm_core.planners.coverage.demand_points import PRIOR_CALLS, DemandPoints
from erm_core.simulation.planner_interface import CELL_SAMPLES, Briefing

PLACES_PER_POINT = 16  # More places give a truer mean, and take longer.
POINTS_AT_ONCE = 100  # This bounds the memory that the places' times take.


def street_times_s(
    briefing: Briefing, streets: Streets, points: DemandPoints, x: Floats, y: Floats
) -> Floats:
    """Return the usual seconds by [site, point]: from the stations, and then from `x`, `y`.

    The stations' times follow the streets. The others, which are for units on the move, come from
    the city's travel table: exact ones take seconds to find, and gained nothing in a trial.
    """
    curbs = streets.find_curbs(*_sample_call_places(briefing.city, points))
    step, parts = POINTS_AT_ONCE * PLACES_PER_POINT, []
    for start in range(0, len(curbs), step):
        to_x, to_y = (curbs[axis][start : start + step].copy() for axis in "xy")
        from_stations_s = briefing.station_to_places_s(to_x, to_y, on_street=True)
        table = np.vstack([from_stations_s, travel_table(briefing.terrain, x, y, to_x, to_y)])
        parts.append(table.reshape(len(table), -1, PLACES_PER_POINT).mean(2))
    return np.hstack(parts)


def _sample_call_places(city: City, points: DemandPoints) -> tuple[Floats, Floats]:
    """Return the x and y of `PLACES_PER_POINT` equally likely places for each point in turn.

    A cell's rate is shared among its recorded calls and `PRIOR_CALLS` evenly spread ones. The
    places are taken at equal steps through each point's total, so no chance is involved.
    """
    grid, history = city.grid, city.history
    recorded = grid.cell_at(history["x"], history["y"])
    history, recorded = history[recorded >= 0], recorded[recorded >= 0]
    east, north = np.array(CELL_SAMPLES).T * grid.cell_miles
    x = np.concatenate([history["x"], (grid.x[:, None] + east).ravel()])
    y = np.concatenate([history["y"], (grid.y[:, None] + north).ravel()])
    cells = np.concatenate([recorded, np.repeat(np.arange(len(grid)), len(east))])
    calls = np.where(np.arange(len(cells)) < len(recorded), 1.0, PRIOR_CALLS / len(east))
    weights = calls * ((city.mean_rates + 1e-12) / np.bincount(cells, calls))[cells]
    point = points.of_cell[cells]
    shares = weights / np.bincount(point, weights)[point]
    order = np.lexsort((y, cells, point))
    # Each point's shares add up to 1, so point p spans p to p + 1 of their running sum.
    steps = (np.arange(len(points.x) * PLACES_PER_POINT) + 0.5) / PLACES_PER_POINT
    chosen = order[np.searchsorted(np.cumsum(shares[order]), steps)]
    return x[chosen], y[chosen]
