"""How the planners' work grows with the city: `python -m benchmarks.scale`.

An invented city of 400 stations, 280 units and 2,700 calls a day is simulated for two days, and so
is one a tenth of its size at the same density. Each planner has a process of its own, in which a
short run in a third city first takes the imports and the compiling out of the timing. The times
include all that a planner prepares for a city that it has not seen. The figures are written to
docs/tables/scale.csv.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np
import shapely

from benchmarks.tables import save_row
from benchmarks.targets import Target, report
from erm_core import City, InputError, Scenario, load_city
from erm_core.analysis.comparison import run_planners
from erm_core.building.network import Roads
from erm_core.building.road_times import pace_from_roads
from erm_core.building.street_network import make_streets
from erm_core.city.grid import Grid
from erm_core.city.model import Places, TravelTable
from erm_core.city.projection import Projection
from erm_core.city.travel import MAX_ZONES
from erm_core.clock import WEEK_HOURS
from erm_core.operations import Operations
from erm_core.planners.registry import PLANNERS
from erm_core.simulation.world import make_world

# The smaller city. The larger has `GROWTH` times as much of each.
STATIONS, UNITS, HOSPITALS, TOWNS, CALLS_A_DAY, SQUARE_MILES = 40, 28, 4, 4, 270, 400
GROWTH = 10
HOURS = 48
# With streets or a roster, the tree searches are run for fewer hours, to save minutes.
TREE_SEARCHES, TREE_SEARCH_HOURS = ("decentralized", "hierarchical", "mcts"), 6
TOWN_MILES = 2.5  # Calls thin out over this distance from a town's center.
BLOCK_MILES = 0.25
SPEED_MPH = 30

MOST_CPU_S = {"move-up": 30, "compliance-table": 8, "static-best": 15, "dmexclp": 9}
MOST_GROWTH = 30
SHORTEST_TIMED_S = 0.1  # Growth from a shorter time than this is mostly noise.
MOST_REFUSAL_S = 2
MOST_YEAR_S = 25


class Measurement(NamedTuple):
    cpu_s: float
    response_s: float  # The mean, or NaN if the work was refused.
    peak_mb: float
    refusal: str


def invent_city(scale: float, *, streets: bool) -> City:
    """A square of one-mile cells. Calls cluster in towns, and stations follow them loosely."""
    rng, side = np.random.default_rng(0), round(np.sqrt(SQUARE_MILES * scale))
    row, column = np.divmod(np.arange(side * side), side)
    grid = Grid(-side / 2, -side / 2, 1.0, column, row)
    town_x, town_y = rng.uniform(-side / 2, side / 2, (2, round(TOWNS * scale), 1))
    density = 0.05 + np.exp(-np.hypot(grid.x - town_x, grid.y - town_y) / TOWN_MILES).sum(axis=0)
    by_hour = 1 - 0.4 * np.cos(2 * np.pi * (np.arange(WEEK_HOURS) - 3) / 24)
    rates = np.outer(by_hour, density / density.sum()) * CALLS_A_DAY * scale / 24

    def scatter(name: str, count: float, weights: Any) -> Places:
        cells = rng.choice(len(grid), round(count), replace=False, p=weights / weights.sum())
        x, y = np.array([grid.x[cells], grid.y[cells]]) + rng.uniform(-0.4, 0.4, (2, len(cells)))
        return Places(tuple(f"{name} {k + 1}" for k in range(len(cells))), x, y)

    stations = scatter("Station", STATIONS * scale, np.sqrt(density))
    blocks = max(round(np.sqrt(TOWNS * scale)), 1)
    city = City(
        title="Invented city",
        timezone="America/Chicago",
        projection=Projection(40.0, -90.0),
        grid=grid,
        rates=rates.astype(np.float32),
        stations=stations,
        capacity=np.ones(len(stations), np.int64),
        hospitals=scatter("Hospital", HOSPITALS * scale, density),
        regions=row * blocks // side * blocks + column * blocks // side,
        units=round(UNITS * scale),
        operations=Operations(speed_mph=SPEED_MPH, transport_share=0.7, duration_cv=0.5),
    )
    return with_streets(city, side) if streets else city


def with_streets(city: City, side: int) -> City:
    """The city on a square grid of two-way streets, each with a speed of its own."""
    ends, offsets = (-side / 2, side / 2), np.arange(-side / 2, side / 2 + 0.01, BLOCK_MILES)
    north = [[(offset, end) for end in ends] for offset in offsets]
    lines = shapely.linestrings(np.concatenate([north, np.flip(north, axis=2)]))
    speed_mph, no = np.random.default_rng(0).uniform(25, 45, len(lines)), np.zeros(len(lines), bool)
    roads = Roads(lines, speed_mph, no, no, no)
    block = int(np.ceil(side / np.sqrt(MAX_ZONES)))
    row, column = np.divmod(np.arange(side * side), side)
    zone = np.unique(row // block * side + column // block, return_inverse=True)[1]
    pace, unreached, _ = pace_from_roads(city, zone, roads)
    pace = (pace * SPEED_MPH / 3600).astype(np.float32)
    travel = TravelTable(zone, pace, SPEED_MPH, unreached, "roads")
    return replace(city, travel=travel, streets=make_streets(roads))


def invent_scenario(city: City, hours: float, *, roster: bool) -> Scenario:
    """With a roster, the units are medics, and half of the stations also have an engine."""
    scenario, names = Scenario(city=city.title, hours=hours, replications=1), city.stations.names
    if not roster:
        return scenario
    homes = {"medic": names[: city.units], "engine": names[len(names) // 2 :]}
    return scenario.replace(
        fleet={
            "roster": [
                {"name": f"{kind} {k + 1}", "type": kind, "station": station}
                for kind, stations in homes.items()
                for k, station in enumerate(stations)
            ]
        },
        unit_types={"engine": {"transports": False}, "medic": {}},
        call_types={
            "Urgent": {"priority": 1, "send": [["engine"], ["medic"]], "share": 0.4},
            "Routine": {"priority": 2, "send": [["medic"]], "share": 0.6},
        },
    )


def time_run(planner: str, scenario: Scenario, city: City) -> Measurement:
    started, response_s, refusal = time.process_time(), np.nan, ""
    try:
        figures = run_planners(make_world(scenario, city), [planner]).figures[planner]
        response_s = figures["mean_response_s"] or np.nan
    except InputError as error:
        refusal = str(error)
    return Measurement(time.process_time() - started, response_s, peak_mb(), refusal)


def peak_mb() -> float:
    """The most memory that this process has held so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def invent_cities(streets: bool) -> list[City]:
    """The city that takes the compiling out of the timing, the smaller one and the larger."""
    return [invent_city(scale, streets=streets) for scale in (0.5, 1, GROWTH)]


def measure_growth(
    planner: str, cities: list[City], hours: float, roster: bool
) -> list[Measurement]:
    """The smaller of `invent_cities` and then the larger."""
    return [
        time_run(planner, invent_scenario(city, its_hours, roster=roster), city)
        for city, its_hours in zip(cities, (6, hours, hours), strict=True)
    ][1:]


def measure_year() -> Measurement:
    """A year of simulated calls in `nashville-medical` with `move-up`."""
    scenario = Scenario(city="nashville-medical", hours=365 * 24, replications=1)
    time_run("move-up", scenario.replace(hours=6), invent_city(0.5, streets=False))
    return time_run("move-up", scenario, load_city(scenario.city))


def growth(small: Measurement, large: Measurement) -> float:
    return large.cpu_s / max(small.cpu_s, SHORTEST_TIMED_S)


def save_figures(key: dict[str, object], small: Measurement, large: Measurement) -> None:
    """Write a planner's row. One that was refused has the time that the refusal took."""
    figures = {
        "refused": bool(large.refusal),
        "small_cpu_s": small.cpu_s,
        "large_cpu_s": large.cpu_s,
        "growth": round(growth(small, large)),
        "small_response_s": np.round(small.response_s),
        "large_response_s": np.round(large.response_s),
        "peak_mb": round(large.peak_mb),
    }
    save_row("scale", key, figures)


def list_targets(
    planner: str, small: Measurement, large: Measurement, *, plain: bool
) -> list[Target]:
    """The limits on CPU time are for the `plain` city, with neither streets nor a roster."""
    if large.refusal:
        return [Target(f"{planner}, refused", large.cpu_s, "CPU s", most=MOST_REFUSAL_S)]
    most_s = MOST_CPU_S.get(planner, np.inf) if plain else np.inf
    return [
        Target(planner, large.cpu_s, "CPU s", most=most_s),
        Target("... against a tenth of the size", growth(small, large), "times", most=MOST_GROWTH),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--planners", nargs="+", choices=PLANNERS, default=list(PLANNERS))
    parser.add_argument("--streets", action="store_true", help="drive on a grid of streets")
    parser.add_argument("--roster", action="store_true", help="engines and medics, with homes")
    parser.add_argument("--no-year", action="store_true", help="skip the year in Nashville")
    args, targets = parser.parse_args(), []
    plain, setting = (
        not (args.streets or args.roster),
        {"streets": args.streets, "roster": args.roster},
    )
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        cities = pool.submit(invent_cities, args.streets).result()
        for planner in args.planners:
            hours = TREE_SEARCH_HOURS if planner in TREE_SEARCHES and not plain else HOURS
            small, large = pool.submit(measure_growth, planner, cities, hours, args.roster).result()
            save_figures({"planner": planner, **setting, "hours": hours}, small, large)
            targets += list_targets(planner, small, large, plain=plain)
        if not args.no_year:
            year_s = pool.submit(measure_year).result().cpu_s
            targets.append(
                Target("A year in Nashville, move-up", year_s, "CPU s", most=MOST_YEAR_S)
            )
    report(targets)


if __name__ == "__main__":
    main()
