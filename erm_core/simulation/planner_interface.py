"""The planner interface: what a planner is, and what it may know.

A `Planner` is made from a `Briefing`, which does not change during a run. At each event among its
`Wake` flags it is given a `Snapshot` of the fleet, and returns a station for each unit. Times are
seconds since the scenario's start, places are miles, and stations are row numbers from 0.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntFlag
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from erm_core.arrays import Bools, Floats, Ints, Records
from erm_core.city.model import City
from erm_core.city.road_graph import RoadGraph, find_road_graph
from erm_core.city.routing import base_to_curb_s
from erm_core.city.travel import Terrain, hour_factor, travel_s, travel_table
from erm_core.compiled import kernel
from erm_core.demand.forecast import Forecast
from erm_core.demand.sampling import CallMeans
from erm_core.errors import StrictModel
from erm_core.operations import Operations
from erm_core.simulation.department import Department
from erm_core.simulation.dynamics import State, position
from erm_core.simulation.shifts import DutySchedule
from erm_core.weights import Weights

SPREAD = 0.3826  # mean distance from a square's center to its points, in sides
# The points that stand for a cell on streets, from its center and in sides. No two share a street
# that runs north or east.
CELL_SAMPLES = ((-0.375, -0.125), (-0.125, 0.375), (0.125, -0.375), (0.375, 0.125))


class Wake(IntFlag):
    """Why a planner is asked for a plan."""

    NEVER = 0
    START = 1  # always asked
    DISPATCH = 2  # a unit is sent to a call
    CLEAR = 4  # a unit finishes a call
    FAILURE = 8  # a unit fails or goes off duty, or comes back
    FORECAST = 16  # the hour turns, or an announced spike begins or ends
    TIMER = 32  # `Planner.quiet_s` has passed since the last plan


# By their sum, every set of flags. Making one anew is slow enough to matter at every event.
WAKES = tuple(Wake(flags) for flags in range(2 * Wake.TIMER))
_FREE, _OUT = State.FREE.value, State.OUT.value


@dataclass(frozen=True, eq=False)
class Briefing:
    """All that a planner knows before a run.

    It holds none of the run's calls, failures or unannounced spikes. When recorded calls are
    replayed, `city.history` has only the calls from before the start.

    Attributes:
        city: The stations, the grid of cells and the usual call rates.
        operations: The speed, and the mean durations of the parts of a call.
        terrain: The stations and travel times, in the form that kernels take.
        forecast: Expected calls an hour by cell, announced spikes included.
        regions: The region of each cell, from 0.
        units: The size of the fleet.
        posts: The station that the scenario names for each unit, if it names any.
        duration_s: The length of the scenario.
        target_s: The response time to aim for.
        schedule: How many units are on duty at each time.
        weights: For trained planners, weights to use in place of this machine's files.
        department: The roster and the types of call, if the scenario has a roster. Planners are
            then run for one type of unit at a time, on a briefing that has `homes` instead.
        homes: In a briefing for one type of a department's units: each one's own station, or
            `department.NO_HOME`.
        urgency: Likewise: by cell, how much a second on these units' calls counts, given their
            priorities. Over all the department's calls it averages 1.
    """

    city: City
    operations: Operations
    terrain: Terrain
    forecast: Forecast
    regions: Ints
    units: int
    posts: Ints | None
    duration_s: float
    target_s: float
    schedule: DutySchedule
    weights: tuple[Weights, ...] = ()
    department: Department | None = None
    homes: Ints | None = None
    urgency: Floats | None = None

    @property
    def unit_names(self) -> tuple[str, ...]:
        """Each unit's name on screens: its own, or else "Unit" and its number."""
        if self.department is not None:
            return self.department.unit_names
        return tuple(f"Unit {number}" for number in range(1, self.units + 1))

    @cached_property
    def call_means(self) -> CallMeans:
        """The mean durations and the share transported, for each of a department's call types."""
        assert self.department is not None
        return self.department.call_means(
            self.operations, has_hospitals=len(self.city.hospitals) > 0
        )

    @cached_property
    def mean_units(self) -> float:
        """Units on duty, over the scenario's hours. With no shifts, the whole fleet."""
        return self.schedule.mean_units(self.duration_s)

    @property
    def size(self) -> int:
        """Units x stations x cells: about the steps of one pass over all placements."""
        return self.units * len(self.city.stations) * len(self.city.grid)

    @cached_property
    def station_regions(self) -> Ints:
        """The region of each station."""
        return self.regions[self.city.station_cells]

    @cached_property
    def station_to_cell_s(self) -> Floats:
        """Usual travel time to a call in each cell, by [station, cell]."""
        terrain, grid = self.terrain, self.city.grid
        if self.road_graph is not None:
            east, north = np.array(CELL_SAMPLES).T * grid.cell_miles
            x, y = (grid.x[:, None] + east).ravel(), (grid.y[:, None] + north).ravel()
            table = self.station_to_places_s(x, y, on_street=True)
            return table.reshape(len(table), len(grid), -1).mean(axis=2)
        table = self.station_to_places_s(grid.x, grid.y)
        return np.hypot(table, SPREAD * grid.cell_miles * terrain.seconds_per_mile)

    def station_to_places_s(self, x: Floats, y: Floats, *, on_street: bool = False) -> Floats:
        """Usual travel time to each of these places, by [station, place].

        In a city with streets it follows them. With `on_street` it ends at the nearest curb, which
        is where simulated calls lie. In a very large city, a time that is too long to be kept (see
        `base_times`) comes from the travel table.
        """
        terrain, streets = self.terrain, self.city.streets
        if self.road_graph is None or streets is None:
            return travel_table(terrain, terrain.station_x, terrain.station_y, x, y)
        curbs = streets.find_curbs(x, y)
        curbs["off_road_s"] *= not on_street
        table = base_to_curb_s(self.road_graph, len(terrain.station_x), curbs)
        table *= self.street_time_scale
        if (least_s := self.road_graph.times.kept_s * self.street_time_scale) < np.inf:
            far_s = travel_table(terrain, terrain.station_x, terrain.station_y, x, y)
            np.maximum(far_s, least_s, out=table, where=np.isinf(table))
        return table

    @cached_property
    def road_graph(self) -> RoadGraph | None:
        """The streets, with the times to and from each station. None if the city has none."""
        return find_road_graph(self.city)

    @property
    def street_time_scale(self) -> float:
        """What turns times at the roads' own speeds into this scenario's usual times."""
        own_mph = self.city.travel.speed_mph if self.city.travel else self.operations.speed_mph
        return self.terrain.seconds_per_mile * own_mph / 3600

    @cached_property
    def service_s(self) -> float:
        """Mean time that a call holds a unit, if it comes from the nearest station."""
        operations, terrain, grid = self.operations, self.terrain, self.city.grid
        seconds = self.station_to_cell_s.min(axis=0) + operations.delay_s
        seconds += operations.on_scene_min * 60
        if operations.transport_share:
            drives = travel_table(terrain, grid.x, grid.y, terrain.hospital_x, terrain.hospital_y)
            seconds += operations.transport_share * (drives.min(1) + operations.handover_min * 60)
        return float(np.average(seconds, weights=self.city.mean_rates + 1e-300))

    def ready_s(self, snapshot: "Snapshot") -> Floats:
        """Seconds from now until each unit could stand at each station, by [unit, station].

        A busy unit finishes its call first. For a unit that is out of service they are infinite.
        """
        return _ready_s(self.terrain, snapshot.units, snapshot.time_s)

    def slowdown(self, time_s: float) -> float:
        """The factor for the hour, by which usual travel times are multiplied at `time_s`."""
        return hour_factor(self.terrain, time_s)


class Snapshot(NamedTuple):
    """The fleet and the calls at one moment, as a dispatcher would know them.

    Attributes:
        time_s: Now.
        wake: Why the planner is asked.
        units: A `dynamics.UNIT` for each unit; row 0 is unit 1. A busy unit has the time and
            place at which it is expected to clear, never the true ones.
        clearing: By unit, whether it has just cleared a call. Choosing its station is not a move.
        calls: A `sampling.ARRIVAL` for each call so far.
        waiting: How many of the last calls have no unit yet.
        moves: A `records.MOVE` for each move so far.
    """

    time_s: float
    wake: Wake
    units: Records
    clearing: Bools
    calls: Records
    waiting: int
    moves: Records

    @property
    def stations(self) -> Ints:
        """The plan that changes nothing."""
        return self.units["station"].astype(np.int64)

    @property
    def free(self) -> Bools:
        """By unit, whether it can take a call: it is at a station, or driving to one."""
        return self.units["state"] == _FREE

    @property
    def in_service(self) -> Bools:
        """By unit, whether it is free or on a call, and not failed or off duty."""
        return self.units["state"] != _OUT


class NoSettings(StrictModel):
    pass


class Cost(NamedTuple):
    """A rough estimate of a planner's work beyond the simulation itself, in CPU seconds and bytes.

    Attributes:
        quiet_s: `Planner.quiet_s` with these settings, which tells how many plans to expect.
        once_s: Work that all replications share.
        run_s: Work at the start of each run.
        plan_s: Work for each plan.
        plan_bytes: Memory for each plan.
        horizon_s: How far ahead a plan samples calls, in simulated seconds.
        call_s: Work that each call expected within the horizon adds to a plan.
        call_bytes: Memory that each such call adds.
    """

    quiet_s: float
    once_s: float = 0
    run_s: float = 0
    plan_s: float = 0
    plan_bytes: float = 0
    horizon_s: float = 0
    call_s: float = 0
    call_bytes: float = 0


class Planner:
    """A rule for where free units wait. It never chooses which unit answers a call.

    A subclass sets the class attributes and writes `plan`; docs/adding-a-planner.md has an example.
    A new instance is made for each run.

    Args:
        briefing: What is known before the run.
        settings: An instance of `Settings`, with the scenario's values.
        rng: The planner's own random stream. Any other would make runs unrepeatable.
    """

    name: ClassVar[str]
    title: ClassVar[str]  # on screens
    description: ClassVar[str]  # one sentence for a chief
    Settings: ClassVar[type[StrictModel]] = NoSettings
    roster_defaults: ClassVar[
        Mapping[str, Any]
    ] = {}  # settings whose default differs with a roster

    wakes = Wake.NEVER
    quiet_s = np.inf  # wake after this long without a plan
    sees_future = False  # an oracle: its snapshots hold every call of the run

    def __init__(self, briefing: Briefing, settings: Any, rng: np.random.Generator) -> None:
        self.briefing = briefing
        self.settings = settings
        self.rng = rng

    @classmethod
    def uses_target(cls, settings: Any) -> bool:
        """Whether plans depend on `briefing.target_s`. If not, runs outlast a change of target."""
        return False

    @classmethod
    def cost(cls, briefing: Briefing, settings: Any) -> Cost:
        """Estimate the work of a run, so that an absurd one is refused before it starts."""
        return Cost(cls.quiet_s)

    @classmethod
    def needs(cls, briefing: Briefing) -> str:
        """A digest of anything else that plans depend on, such as weights, to key cached runs by.

        Raises:
            InputError: If that thing is missing.
        """
        return ""

    @classmethod
    def cautions(cls, briefing: Briefing) -> list[str]:
        """What a reader of its results in this scenario should know."""
        return []

    def plan(self, snapshot: Snapshot) -> Ints:
        """Choose a station for each unit.

        Args:
            snapshot: The fleet and the calls now. The first has `Wake.START`, and its plan is
                where the units start.

        Returns:
            A station's row number for each unit. Free units must fit their stations' capacity. A
            busy unit heads for its station when it clears, if there is room then. The station of
            a unit that is out of service is ignored.
        """
        raise NotImplementedError


Progress = Callable[[float], None]  # hears the share that is done; may raise to stop the work


@kernel
def _ready_s(terrain: Terrain, units: Records, now: float) -> Floats:
    ready = np.empty((len(units), len(terrain.capacity)))
    for i in range(len(units)):
        unit = units[i]
        if unit.state == State.OUT.value:
            ready[i] = np.inf
            continue
        free = unit.state == State.FREE.value
        x, y = position(unit, now) if free else (unit.x1, unit.y1)
        leave_s = now if free else unit.t1
        for j in range(len(terrain.capacity)):
            drive_s = travel_s(terrain, x, y, terrain.station_x[j], terrain.station_y[j], leave_s)
            ready[i, j] = leave_s - now + drive_s
    return ready
