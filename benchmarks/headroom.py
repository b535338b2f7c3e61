"""How much better `move-up` could be, on the benchmark settings: `python -m benchmarks.headroom`.

Updates docs/tables/headroom.csv with two ceilings on its gain, and with what its correction of an
outdated forecast is worth. It takes about two CPU minutes.
"""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

from benchmarks.planners import BASELINE, BUDGETS
from benchmarks.settings import build, scenario, world
from benchmarks.tables import save_row
from erm_core import City
from erm_core.analysis.comparison import run_planners
from erm_core.arrays import Floats
from erm_core.city.travel import travel_table
from erm_core.clock import DAY_S, HOUR_S
from erm_core.planners.move_up import drift
from erm_core.planners.move_up.planner import MoveUp
from erm_core.simulation.engine import simulate
from erm_core.simulation.records import Run, Status
from erm_core.simulation.world import World, make_world

CENTER_MILES = {"medical": 3.0, "seattle": 1.5}  # around the busiest cell
PLACES = 128  # at which `expected_response_s` measures each moment
SWAP_ROUNDS = 3


def play(played: World, **settings: float) -> Run:
    planner = MoveUp(played.briefing, MoveUp.Settings(**settings), played.planner_rng(1))
    return simulate(planner, played.draw_calls(1), played.outages)


def instant_response_s(played: World, run: Run) -> float:
    """The mean response if the units that were free at each call had stood at the best stations.

    The stations for each number of units are chosen with hindsight, by adding and swapping.
    """
    terrain, calls = played.briefing.terrain, run.calls
    drives_s = travel_table(
        terrain, terrain.station_x, terrain.station_y, calls["x"].copy(), calls["y"].copy()
    )
    sent, cleared = (np.sort(run.assignments[key]) for key in ("dispatch_s", "clear_s"))
    busy = np.searchsorted(sent, calls["time_s"]) - np.searchsorted(cleared, calls["time_s"])
    stations: list[int] = []
    means_s = []
    for count in range(played.briefing.units):
        stations.append(0)
        for place in [*range(count, -1, -1)] * SWAP_ROUNDS:
            others_s = drives_s[np.delete(stations, place).astype(int)].min(axis=0, initial=np.inf)
            with_each_s = np.minimum(drives_s, others_s).mean(axis=1)
            stations[place] = int(with_each_s.argmin())
        means_s.append(with_each_s.min())
    return float(np.take(means_s, np.maximum(played.briefing.units - busy, 1) - 1).mean())


def expected_response_s(played: World, run: Run) -> float:
    """The mean drive from the nearest free unit, at each call's time, to the places of later calls.

    Two runs differ far less by chance in this than in their responses. The places are those of
    calls at that hour of the day on later days, which the planner cannot have learned from.
    """
    calls = run.calls
    idle = run.legs[run.legs["status"] <= Status.MOVING]
    days, hours = calls["time_s"] // DAY_S, calls["time_s"] // HOUR_S % 24
    means_s = []
    for call, day, hour in zip(calls, days, hours, strict=True):
        later = np.flatnonzero((days > day) & (hours == hour))
        legs = idle[(idle["start_s"] < call["time_s"]) & (call["time_s"] <= idle["end_s"])]
        if len(later) and len(legs):
            done: Floats = (call["time_s"] - legs["start_s"]) / (legs["end_s"] - legs["start_s"])
            x, y = (legs[f"{a}0"] + done * (legs[f"{a}1"] - legs[f"{a}0"]) for a in "xy")
            to_x, to_y = (calls[a][later[:PLACES]] for a in "xy")
            means_s.append(travel_table(played.briefing.terrain, x, y, to_x, to_y).min(0).mean())
    return float(np.mean(means_s))


def outdated(city: City, center_miles: float) -> City:
    """The city as if its rates had been fitted when the center had twice the calls."""
    grid, center = city.grid, city.mean_rates.argmax()
    is_central = np.hypot(grid.x - grid.x[center], grid.y - grid.y[center]) < center_miles
    rates = city.rates * np.where(is_central, 2, 1)
    return replace(city, rates=(rates * city.rates.sum() / rates.sum()).astype(np.float32))


def main() -> None:
    for setting, center_miles in CENTER_MILES.items():
        played, budget = world(setting), BUDGETS[setting]
        fixed_s = run_planners(played, [BASELINE]).figures[BASELINE]["mean_response_s"]
        usual = play(played, max_moves_per_unit_day=budget)
        unlimited = play(played, max_moves_per_unit_day=100, min_rest_min=0)
        row = {
            f"{name}_gain_percent": 100 * (1 - mean_s / fixed_s)
            for name, mean_s in (
                ("budget", usual.response_s.mean()),
                ("unlimited", unlimited.response_s.mean()),
                ("instant", instant_response_s(played, usual)),
            )
        }
        row["unlimited_moves_per_unit_day"] = (
            len(unlimited.moves) / played.briefing.units / (played.briefing.duration_s / DAY_S)
        )
        stale = make_world(scenario(setting), outdated(build(setting), center_miles))
        for name, case in (("fitted", played), ("outdated", stale)):
            with_s = expected_response_s(case, play(case, max_moves_per_unit_day=budget))
            with patch.object(drift, "MIN_DAYS", np.inf):
                without_s = expected_response_s(case, play(case, max_moves_per_unit_day=budget))
            row[f"correction_gain_{name}_s"] = without_s - with_s
        save_row("headroom", {"setting": setting}, row)


if __name__ == "__main__":
    main()
