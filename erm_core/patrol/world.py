"""A setting made concrete: its graph, the tables that kernels read, and each episode's chance."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from erm_core.arrays import Floats, Ints, Records
from erm_core.city.model import City
from erm_core.city.store import load_city
from erm_core.patrol.beats import cut_beats
from erm_core.patrol.graph import QUIET, BeatGraph, two_groups, two_squares
from erm_core.patrol.setting import Setting
from erm_core.weights import digest_layout

STEPS = 5000  # in an episode
PAPER_STEP_S = 60.0

CALL = np.dtype(
    [("step", "i4"), ("node", "i2"), ("category", "i2"), ("on_scene", "i2")], align=True
)


class Purpose(IntEnum):
    """Each has a stream of its own, so no seed reports on episodes that training has met."""

    REPORT = 0
    TRAIN = 1
    SELECT = 2


class Ground(NamedTuple):
    """What kernels know of a setting."""

    steps: Ints  # [from, to]
    toward: Ints  # [from, to]
    doorway: Ints  # [beat, node]
    moves: Ints  # [node, k]: itself, its neighbors in its beat, then -1
    position: Floats  # [node, axis], from -1 to 1
    weight: Floats  # [node]: of a call there
    pull: Floats  # [node]: its share of the weighted calls
    remoteness: Floats  # [node]: the mean steps from it to a weighted call
    on_scene: Floats  # [category]: the mean


class Chance(NamedTuple):
    """All of an episode's chance, drawn before any policy runs."""

    start: Ints  # [unit]
    calls: Records  # in order of arrival
    dice: Floats  # [step, unit], for random patrol


@dataclass(frozen=True, eq=False)
class PatrolWorld:
    setting: Setting
    graph: BeatGraph
    city: City | None = None

    @property
    def title(self) -> str:
        return self.setting.title or (f"{self.city.title}: beats" if self.city else "Patrol")

    @property
    def step_s(self) -> float:
        """How long a step stands for: a drive across a cell, or the paper's minute."""
        if self.city is None:
            return PAPER_STEP_S
        return 3600 * self.city.grid.cell_miles / self.city.operations.speed_mph

    @cached_property
    def layout(self) -> str:
        """Weights fit only the very setting that they learned in."""
        graph, setting = self.graph, self.setting
        numbers = [(kind.rate, kind.on_scene_steps) for kind in setting.call_kinds]
        return digest_layout(
            *(graph.column, graph.row, graph.beat, graph.group, graph.demand),
            np.round(np.array([*numbers, (setting.queue, setting.group_weight)]) * 1e6),
        )

    @cached_property
    def ground(self) -> Ground:
        graph = self.graph
        own = (graph.neighbors >= 0) & (graph.beat[graph.neighbors] == graph.beat[:, None])
        moves = -np.sort(-np.where(own, graph.neighbors, -1), axis=1)
        position = np.column_stack([graph.column, graph.row]).astype(float)
        position = (2 * position - position.max(axis=0)) / max(position.max(), 1)
        weight = np.where(graph.group == QUIET, self.setting.group_weight, 1.0)
        weight /= weight @ graph.share  # so that costs have one size, whatever the weight
        pull = weight * graph.share
        on_scene = [kind.on_scene_steps for kind in self.setting.call_kinds]
        whole = (graph.steps, graph.toward, graph.doorway, np.c_[np.arange(len(graph)), moves])
        real = (position, weight, pull, graph.steps @ pull, on_scene)
        tables: list[Any] = [np.ascontiguousarray(table, np.int16) for table in whole]
        return Ground(*tables, *(np.ascontiguousarray(table, np.float32) for table in real))

    def draw(self, purpose: Purpose, seed: int, episode: int, steps: int = STEPS) -> Chance:
        """At most one call of each category in a step. Time on scene is exponential, rounded."""
        rng, graph = np.random.default_rng([purpose, episode, seed]), self.graph
        rates = [kind.rate for kind in self.setting.call_kinds]
        step, category = np.nonzero(rng.random((steps, len(rates))) < rates)
        calls = np.zeros(len(step), CALL)
        calls["step"], calls["category"] = step, category
        ticket = rng.integers(graph.demand.sum(), size=len(step))
        calls["node"] = np.searchsorted(graph.demand.cumsum(), ticket, side="right")
        calls["on_scene"] = np.rint(rng.exponential(self.ground.on_scene[category]))
        start = [rng.choice(np.flatnonzero(graph.beat == beat)) for beat in range(graph.beats)]
        return Chance(np.array(start, np.int16), calls, rng.random((steps, graph.beats)))


def make_patrol_world(setting: Setting) -> PatrolWorld:
    return _make(setting, load_city(setting.city) if setting.city else None)


@lru_cache(maxsize=16)
def _make(setting: Setting, city: City | None) -> PatrolWorld:
    if city:
        return PatrolWorld(setting, cut_beats(city, setting.beats, setting.nodes), city)
    return PatrolWorld(setting, two_groups() if setting.graph == "two-groups" else two_squares())
