"""The demo's steps and captions. A step has no caption until the runs that it needs are done."""

from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

from erm_app.demo.days import DAYS, MOVE_UP, ORDINARY, PLANNERS, SCENES_BY_DAY, chapter_title
from erm_app.demo.department_days import DEPARTMENT_DAYS, DEPARTMENT_SCENES, FIRE
from erm_app.demo.department_result import department_slide, describe_fire
from erm_app.demo.result import result_slide
from erm_app.replay.columns import Payload
from erm_app.replay.payload import make_payload
from erm_app.shell.presets import DEPARTMENT_PRESETS, PRESETS, REPLICATIONS
from erm_app.ui.maps.still import SIDE, demand_map, to_picture
from erm_app.ui.text import RANGES, amount, counted
from erm_app.ui.verdict import split_verdict
from erm_core.analysis.assumptions import assumption_note, list_assumed
from erm_core.analysis.comparison import Comparison
from erm_core.city.model import City
from erm_core.clock import HOUR_S
from erm_core.planners.home import Home
from erm_core.scenario import Scenario
from erm_core.simulation.world import World, make_world

# A step has a `chapter`, a `view` ("city", "replay" or "result"), a `caption`, small print in
# `aside`, and the `seconds` that it stays on screen. A replay step also names its `day`, and plays
# the stretch `span_s` of that day in `playing_seconds`, looking at `place` or the whole city.
Step = dict[str, Any]

CITY, RESULT = "The city", "The result"
ASSUMED = "Some figures are assumed, and the last slide names them."
WAITING = "Still simulating. The story goes on by itself in a moment."


@dataclass
class Story:
    """One city's demo: three kinds of day, each under fixed posts and under move-up.

    A city with a department has other days, and today's deployment in place of fixed posts.

    The page asks `next_runs` what to simulate and hands the result to `add_runs`, until nothing is
    left. `to_payload` can be called at any time in between.
    """

    worlds: dict[str, World]
    replays: dict[str, Payload] = field(default_factory=dict)  # of each day's first repeat
    firsts: dict[str, Comparison] = field(default_factory=dict)  # the runs of those replays
    pooled: dict[str, Comparison] = field(default_factory=dict)  # all repeats of each day

    @classmethod
    def for_city(cls, name: str, city: City) -> "Story":
        """Start a story with no runs, on the city's defaults. `name` is its name in a scenario."""
        base = Scenario(city=name, replications=REPLICATIONS)
        days, presets = DEPARTMENT_DAYS if city.department else DAYS, PRESETS | DEPARTMENT_PRESETS
        return cls({day: make_world(presets[day].apply(base, city), city) for day in days})

    @property
    def has_department(self) -> bool:
        return self.worlds[ORDINARY].briefing.department is not None

    @property
    def planners(self) -> tuple[str, str]:
        """The baseline, and move-up."""
        return (Home.name, MOVE_UP) if self.has_department else PLANNERS

    def next_runs(self) -> tuple[str, int] | None:
        """Return the day to simulate next and its number of repeats, or None if all are done.

        A day's first repeat is run alone, so that its replay can start before the rest are done.
        """
        for day, world in self.worlds.items():
            if day not in self.replays:
                return day, 1
            if day not in self.pooled:
                return day, world.scenario.replications
        return None

    def add_runs(self, day: str, comparison: Comparison) -> None:
        """Keep a day's replay, and its comparison too if that has all the repeats."""
        if day not in self.replays:
            self.replays[day], self.firsts[day] = make_payload(comparison), comparison
        if len(comparison.runs[MOVE_UP]) == comparison.world.scenario.replications:
            self.pooled[day] = comparison

    def to_payload(self) -> dict[str, Any]:
        """Return what `demo.js` plays. A caption or result is None until its runs are done."""
        slide = department_slide if self.has_department else result_slide
        result = slide(self.pooled) if len(self.pooled) == len(self.worlds) else None
        days = [step for day in self.worlds for step in self._day_steps(day)]
        return {
            "steps": [
                *_city_steps(self.worlds[ORDINARY]),
                *days,
                _last_step(result, self.worlds[ORDINARY]),
            ],
            "city": _city_slide(self.worlds[ORDINARY]),
            "replays": self.replays,
            "result": result,
            "waiting": WAITING,
        }

    def _day_steps(self, day: str) -> list[Step]:
        """Return a step for each of the day's scenes, and one that gives the day's verdict."""
        world = self.worlds[day]
        repeats, end_hour = world.scenario.replications, world.scenario.hours
        step = {"chapter": chapter_title(world), "view": "replay", "day": day}
        scenes = (
            DEPARTMENT_SCENES[day](world, self.firsts.get(day))
            if self.has_department
            else SCENES_BY_DAY[day](world)
        )
        steps: list[Step] = [
            step
            | {
                "caption": caption if day in self.replays else None,
                "aside": f"On screen: simulated day 1 of {repeats}, not a chosen one.",
                "seconds": 10,
                "span_s": (first * HOUR_S, last * HOUR_S),
                "playing_seconds": 10,
                "place": place,
            }
            for caption, first, last, place in scenes
        ]
        caption, notes = None, [ASSUMED if list_assumed(world) else RANGES, "Below: day 1 alone."]
        if day in self.pooled:
            answer, cost, _, cautions = split_verdict(self.pooled[day], MOVE_UP)
            if day == FIRE:
                answer, cost = describe_fire(self.pooled[day]), f"All day: {answer} {cost}"
            caption, notes = f"Over all {repeats} days: {answer}", [cost, cautions, *notes]
        closing = {
            "caption": caption,
            "aside": " ".join(filter(None, notes)),
            "seconds": 11,
            "span_s": (steps[-1]["span_s"][1], (end_hour + 1) * HOUR_S),
            "playing_seconds": 3,
        }
        return [*steps, step | closing]


def _city_steps(world: World) -> list[Step]:
    step = {"chapter": CITY, "view": "city", "seconds": 7}
    aside = "All calls in this demo are simulated from the city's call rates."
    captions = (
        "This is where the calls come from. Each dot is one call of a simulated day.",
        "Every call takes a unit away from its station. Can moving the free ones get help to the "
        "next call sooner?",
    )
    return [step | {"caption": caption, "aside": aside} for caption in captions]


def _city_slide(world: World) -> dict[str, Any]:
    city, calls = world.city, world.draw_calls(1)
    picture, daily = demand_map(city), 24 * float(city.mean_rates.sum())
    return {
        "title": city.title,
        "map": f"data:image/svg+xml,{quote(picture.svg)}",
        "side": SIDE,
        "dots": to_picture(city, calls["x"], calls["y"]).tolist(),
        "legend": picture.title,
        "keys": picture.css_keys,
        "facts": [
            (amount(daily), "calls a day"),
            counted(len(city.stations), "station").split(),
            counted(world.briefing.units, "unit").split(),
        ],
    }


def _last_step(result: dict[str, Any] | None, world: World) -> Step:
    return {
        "chapter": RESULT,
        "view": "result",
        "seconds": 1,
        "caption": result and result["answer"],
        "aside": f"Simulated calls. {assumption_note(world)}".strip(),
    }
