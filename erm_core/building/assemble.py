"""Turn clean tables into a city."""

from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from erm_core import limits
from erm_core.arrays import Bools, Floats, Ints
from erm_core.building.places import check_places, warn_of_distant_places
from erm_core.building.rate_grid import spread_rates
from erm_core.city.figures import TYPICAL_OPERATIONS, with_figures
from erm_core.city.grid import Grid, lay_grid
from erm_core.city.model import HISTORY, City, Places
from erm_core.city.projection import Projection
from erm_core.city.regions import DEFAULT_REGIONS, cluster_cells, most_regions
from erm_core.clock import WEEK_HOURS
from erm_core.date_names import date_name
from erm_core.demand.check import check_models
from erm_core.demand.fitting import MIN_CALLS, MIN_DAYS, fit_survival, make_timeline
from erm_core.demand.poisson import fit_rates, recorded_days, time_unknown
from erm_core.dispatches import DispatchRecords
from erm_core.errors import InputError
from erm_core.readers.reading import WARNING

UNITS_PER_PLACE = 0.7  # the default fleet, as in Nashville: 26 units for 35 to 40 stations
STRAY_MILES = 25  # with no boundary, a call at least this far from every station may be a stray
NOTABLE_SHARE_OUTSIDE = 0.1  # mutual aid and bad geocoding explain a few percent
FEW_CELLS = 50
CHECK_SAME_CITY = (
    "Check that the files are of one city, and that latitude and longitude are not swapped."
)


class _Demand(NamedTuple):
    grid: Grid
    fields: dict[str, Any]  # of `City`, with `rates` among them
    notes: list[str]


def assemble_city(
    calls: pd.DataFrame | None,
    stations: pd.DataFrame,
    *,
    title: str,
    timezone: str,
    rates: pd.DataFrame | None = None,
    hospitals: pd.DataFrame | None = None,
    boundary: pd.DataFrame | None = None,
    districts: pd.DataFrame | None = None,
    until: datetime | None = None,
    cell_miles: float = 1.0,
    stationary: bool = False,
    dispatches: DispatchRecords | None = None,
) -> tuple[City, list[str]]:
    """Lay a grid over the city, fit its demand, and divide it into regions.

    Give either `calls` or `rates`. The result has assumed operations and straight-line travel;
    `building.travel.add_travel` adds roads.

    Args:
        calls: The table from `read_calls`.
        stations: The table from `read_places`.
        title: The city's name on screens.
        timezone: The city's time zone, such as "America/Chicago".
        rates: The table from `read_rates`.
        hospitals: The table from `read_places`. Without it, no call is transported.
        boundary: The table from `read_areas`. Without it, the city surrounds its calls and
            stations.
        districts: The table from `read_areas`.
        until: Only the calls before this local time are used.
        cell_miles: The side of a grid cell.
        stationary: Whether each cell gets one rate for the whole week.
        dispatches: The `dispatches` from `read_calls`. The city keeps those of the calls it uses.

    Returns:
        The city, and notes for the user on what was left out or looks doubtful.
    """
    if not 0.01 <= cell_miles <= 100:
        raise InputError(f"The cell size should be 0.01 to 100 miles, not {cell_miles}.")
    check_places(stations, hospitals)
    projection = Projection(*(round(float(stations[key].median()), 4) for key in ("lat", "lon")))
    station_places, hospital_places = (
        _project(projection, stations),
        _project(projection, hospitals),
    )
    shape = None if boundary is None else _union_in_miles(projection, boundary)
    if calls is not None and rates is None:
        if dispatches is not None and len(dispatches.call_type) != len(calls):
            raise InputError("The dispatch records are not those of these calls.")
        if until is not None:
            early = _before(calls, until)
            calls, dispatches = calls[early], dispatches and dispatches.select(early)
        demand = _from_calls(
            calls, dispatches, projection, station_places, shape, cell_miles, stationary
        )
    elif rates is not None and calls is None:
        demand = _from_rates(rates, projection, station_places, shape, cell_miles)
    else:
        raise InputError("Give either calls (--calls) or a ready-made grid (--grid).")

    grid, capacity = demand.grid, stations["capacity"].to_numpy(np.int64)
    station_cells = grid.nearest_cell(station_places.x, station_places.y)
    regions = min(DEFAULT_REGIONS, most_regions(station_cells))
    mean_rates = demand.fields["rates"].mean(axis=0, dtype=float)
    names, district = _assign_districts(grid, projection, districts)
    city = City(
        title=title,
        timezone=timezone,
        projection=projection,
        grid=grid,
        stations=station_places,
        capacity=capacity,
        hospitals=hospital_places,
        regions=cluster_cells(grid, mean_rates, station_cells, regions),
        units=int(np.clip(round(UNITS_PER_PLACE * capacity.sum()), 1, limits.MAX_UNITS)),
        operations=TYPICAL_OPERATIONS,
        district_names=names,
        district=district,
        boundary=shape,
        **demand.fields,
    )
    city = with_figures(city, {} if len(hospital_places) else {"transport_share": 0}, None)
    if len(grid) < FEW_CELLS:
        demand.notes.append(
            f"The city has only {len(grid)} cells. Simulated calls fall anywhere in a cell, so "
            "such large ones make responses look slower than they are. Choose smaller cells."
        )
    return city, [*warn_of_distant_places(city), *demand.notes]


def _before(calls: pd.DataFrame, until: datetime) -> Bools:
    if (first := calls["time"].min()) >= until:
        raise InputError(f"No call is before {until:%Y-%m-%d}: the first is at {first}.")
    return (calls["time"] < until).to_numpy()


def _from_calls(
    calls: pd.DataFrame,
    dispatches: DispatchRecords | None,
    projection: Projection,
    station_places: Places,
    boundary: Any,
    cell_miles: float,
    stationary: bool,
) -> _Demand:
    x, y = projection.to_miles(calls["lon"], calls["lat"])
    area = _area_around(x, y, station_places, cell_miles) if boundary is None else boundary
    grid = lay_grid(area, cell_miles)
    inside = shapely.intersects_xy(area, x, y)
    if not inside.any():
        raise InputError(f"No call lies inside the boundary or near a station. {CHECK_SAME_CITY}")
    history = np.empty(inside.sum(), HISTORY)
    columns = {"time": calls["time"], "x": x, "y": y, "response_s": calls.get("response_s", np.nan)}
    for name, values in columns.items():
        history[name] = np.broadcast_to(values, len(inside))[inside]

    times = pd.DatetimeIndex(history["time"])
    cells = grid.nearest_cell(history["x"], history["y"])
    timeline = make_timeline(cells, times)
    check = check_models(grid, cells, times, timeline, stationary)
    rates = fit_rates(grid, cells, times)
    if stationary:
        rates[:] = rates.mean(axis=0)
    survival = fit_survival(grid, rates, timeline)
    notes = _describe_call_records(times, int((~inside).sum()))
    if survival is None:
        notes.append(
            "Too few calls to fit the survival model or to check the forecast: the model takes "
            f"{MIN_CALLS} calls with a time of day, over {MIN_DAYS} days."
        )
    elif check is None:
        notes.append("Too few calls to set the last weeks aside, so the forecast is not checked.")
    period = f"{len(times):,} calls, {date_name(times.min())} to {date_name(times.max())}"
    fields = {
        "rates": rates,
        "history": history,
        "dispatches": dispatches and dispatches.select(inside),
        "period": period,
    }
    return _Demand(grid, fields | {"survival": survival, "demand_check": check}, notes)


def _from_rates(
    areas: pd.DataFrame,
    projection: Projection,
    station_places: Places,
    boundary: Any,
    cell_miles: float,
) -> _Demand:
    area = _union_in_miles(projection, areas) if boundary is None else boundary
    if (
        not shapely.distance(area, shapely.multipoints(np.c_[station_places.x, station_places.y]))
        <= STRAY_MILES
    ):
        raise InputError(f"The grid lies far from every station. {CHECK_SAME_CITY}")
    grid = lay_grid(area, cell_miles)
    rates = spread_rates(grid, projection, areas)
    kept = rates.sum() / areas["rate"].sum()
    if not kept > 0:
        raise InputError(f"No polygon with calls lies inside the boundary. {CHECK_SAME_CITY}")
    notes = ["A ready-made grid has the same rates at all hours."]
    if kept < 0.9995:
        notes.append(f"Left out for lying outside the city: {1 - kept:.1%} of the grid's calls.")
    weekly = np.tile(rates.astype(np.float32), (WEEK_HOURS, 1))
    period = f"a ready-made grid of {len(areas):,} polygons"
    return _Demand(grid, {"rates": weekly, "period": period}, notes)


def _union_in_miles(projection: Projection, areas: pd.DataFrame) -> Any:
    return projection.shape_to_miles(shapely.union_all(areas["shape"].to_numpy()))


def _project(projection: Projection, table: pd.DataFrame | None) -> Places:
    if table is None:
        return Places((), np.empty(0), np.empty(0))
    return Places(tuple(table["name"]), *projection.to_miles(table["lon"], table["lat"]))


def _area_around(x: Floats, y: Floats, stations: Places, cell_miles: float) -> Any:
    """The area of a city with no boundary: the hull of its stations and calls, less outliers."""
    station_places = np.column_stack([stations.x, stations.y])
    points = np.unique(np.round((x + 1j * y) / cell_miles * 8)) * cell_miles / 8
    points = np.column_stack([points.real, points.imag])
    away = KDTree(station_places).query(points)[0]
    near = points[away <= min(max(STRAY_MILES, 4 * np.median(away)), 8 * STRAY_MILES)]
    if len(near):  # a mistyped station must not stretch the city either
        station_places = station_places[KDTree(near).query(station_places)[0] <= STRAY_MILES]
    return shapely.multipoints(np.vstack([near, station_places])).convex_hull.buffer(cell_miles / 4)


def _assign_districts(
    grid: Grid, projection: Projection, districts: pd.DataFrame | None
) -> tuple[tuple[str, ...], Ints | None]:
    """Each cell goes to the district that covers most of it."""
    if districts is None:
        return (), None
    number, names = pd.factorize(districts["name"])
    limits.check_limit(len(names), limits.MAX_DISTRICTS, "Districts", "Use larger ones.")
    shapes = shapely.make_valid(projection.shape_to_miles(districts["shape"].to_numpy()))
    squares = grid.squares()
    shape, cell = shapely.STRtree(squares).query(shapes, predicate="intersects")
    if not len(cell):
        raise InputError("No district overlaps the city. Check that the files are of one city.")
    order = np.argsort(shapely.area(shapely.intersection(shapes[shape], squares[cell])))
    district = np.full(len(grid), -1)
    district[cell[order]] = number[shape[order]]
    return tuple(names), district


def _describe_call_records(times: pd.DatetimeIndex, outside: int) -> list[str]:
    notes = []
    if outside:
        text = f"Calls left out for lying outside the city: {outside:,}."
        if (share := outside / (outside + len(times))) >= NOTABLE_SHARE_OUTSIDE:
            text = f"{WARNING}{text} That is {share:.0%} of them. Is the boundary the right one?"
        notes.append(text)
    if unknown := int(time_unknown(times).sum()):
        notes.append(
            f"{unknown:,} calls are stamped exactly midnight, which is read as 'time unknown': "
            "they count toward their cell but toward no hour."
        )
    days = recorded_days(times)
    if gap := (days[-1] - days[0]).days + 1 - len(days):
        notes.append(
            f"{gap:,} days in long stretches with no call are read as gaps in the records."
        )
    if len(days) < 28:
        notes.append(f"Days of calls: only {len(days)}, so the rates are rough.")
    return notes
