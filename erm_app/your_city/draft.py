"""One visitor's uploaded files and choices, from which a city is built. Sessions share none."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from erm_app.your_city import samples
from erm_app.your_city.draft_file import FILE_KINDS, MAP_FEATURES, TRAVEL, DraftFile
from erm_core.analysis.starting_figures import set_starting_figures
from erm_core.building.assemble import assemble_city
from erm_core.building.map_features import add_map_features
from erm_core.building.roster import add_roster, match_homes
from erm_core.building.travel import add_travel
from erm_core.city.library import LONGEST_TITLE
from erm_core.city.model import City
from erm_core.errors import InputError
from erm_core.osm.elements import Feature
from erm_core.osm.layers import (
    LAYERS,
    Download,
    OnProgress,
    add_credit,
    download_layers,
    make_file,
    outline_with_places,
)
from erm_core.osm.search import Match, check_calls_are_near
from erm_core.readers.matrix import NamedPlaces
from erm_core.readers.options import AmbiguousInput
from erm_core.readers.source import Upload
from erm_core.readers.timezones import find_timezone

CELL_MILES = (0.25, 0.5, 1.0, 2.0, 4.0)
USUAL_CELLS = 300  # the suggested cell size gives about this many cells
MILES_PER_DEGREE = 69


@dataclass
class Draft:
    """The files that a visitor has added so far, by kind, and the chosen cell size.

    If they gave a place's name, OpenStreetMap's files stand in for those that they did not add.
    """

    files: dict[str, DraftFile] = field(default_factory=dict)
    cell_miles: float | None = None  # None leaves it to `suggest_cell_miles`
    matches: list[Match] = field(default_factory=list)  # for the visitor to choose from
    place: Match | None = None
    downloaded: Download = field(default_factory=Download)
    _stand_ins: dict[str, DraftFile] = field(default_factory=dict)

    @property
    def used_files(self) -> dict[str, DraftFile]:
        """The files that the city is built from, by kind."""
        return self._stand_ins | self.files

    @property
    def is_empty(self) -> bool:
        """Whether the visitor has given neither a file nor a place."""
        return not self.used_files

    def download(self, place: Match, on_progress: OnProgress) -> None:
        """Get from OpenStreetMap the files that the visitor has not added, or else none at all."""
        if (own := self.table("boundary")) is None:
            check_calls_are_near(self.table("calls"), place)
        boundary = place.boundary if own is None else shapely.union_all(own["shape"].to_numpy())
        outline = outline_with_places(boundary, map(self.table, ("stations", "hospitals")))
        self.downloaded = download_layers(outline, LAYERS.keys() - self.files.keys(), on_progress)
        files = {
            "boundary": make_file("boundary", [Feature({"name": place.title}, place.boundary)])
        }
        files |= self.downloaded.files
        self._stand_ins = {kind: DraftFile(kind, upload) for kind, upload in files.items()}
        self.place, self.matches = place, []

    def forget_place(self) -> None:
        """Drop all that came from OpenStreetMap."""
        self.place, self.downloaded, self._stand_ins = None, Download(), {}

    def add(self, kind: str, upload: Upload) -> None:
        """Add or replace the file of this kind. A grid of rates also removes the calls."""
        if kind == "rates":
            self.files.pop("calls", None)
        self.files[kind] = DraftFile(kind, upload)

    def answer(self, kind: str, **answers: Any) -> None:
        """Record the visitor's choices on how to read the file of this kind."""
        self.files[kind] = self.files[kind].answer(**answers)

    @property
    def demand_kind(self) -> str:
        """The kind of file that gives the demand: "rates" or "calls"."""
        return "rates" if "rates" in self.files else "calls"

    @property
    def is_sample(self) -> bool:
        """Whether the calls are the invented sample."""
        calls = self.files.get("calls")
        return calls is not None and calls.upload.content == samples.sample_files()["calls"][1]

    def table(self, kind: str) -> pd.DataFrame | None:
        """The clean table from the file of this kind, or None if it is missing or unreadable."""
        reading = file.reading if (file := self.used_files.get(kind)) else None
        return reading.table if reading else None

    def find_obstacle(self) -> str | None:
        """Read every file, and say what the visitor must do before the city can be built."""
        if (matrix := self.files.get("matrix")) and matrix.named != (named := self._name_places()):
            self.files["matrix"] = replace(matrix, named=named)
        for file in self.files.values():
            if isinstance(file.outcome, InputError):
                verb = (
                    "Answer the question on"
                    if isinstance(file.outcome, AmbiguousInput)
                    else "Check"
                )
                return f"{verb} the {FILE_KINDS[file.kind].title.lower()} file"
        try:
            self.match_roster()
        except InputError:
            return "Check the roster file"
        missing = [kind for kind in (self.demand_kind, "stations") if kind not in self.used_files]
        return f"Add your {' and '.join(missing)}" if missing else None

    def match_roster(self) -> tuple[dict[str, str], list[str]]:
        """What `match_homes` gives, or nothing until both the roster and the stations are read."""
        roster, stations = self.table("units"), self.table("stations")
        if roster is None or stations is None:
            return {}, []
        return match_homes(roster, stations, self.table("hospitals"))

    def _name_places(self) -> NamedPlaces:
        if self.table("stations") is None:
            return {}
        places = pd.concat([self.table("hospitals"), self.table("stations")])
        return {name: (lon, lat) for name, lon, lat in places[["name", "lon", "lat"]].to_numpy()}

    def suggest_cell_miles(self) -> float:
        """The size that gives a few hundred cells over the stations' part of the map."""
        stations = self.table("stations")
        if stations is None or len(stations) < 3:
            return 1.0
        north, east = (np.ptp(stations[key]) * MILES_PER_DEGREE for key in ("lat", "lon"))
        area = max(north * east * np.cos(np.radians(stations["lat"].median())), 1)
        return min(CELL_MILES, key=lambda miles: abs(np.log(area / miles**2 / USUAL_CELLS)))

    def build(self, on_step: Callable[[float, str], object]) -> tuple[City, list[str]]:
        """Build the city, and return it with notes for the visitor.

        `on_step` is called with the share that is done and a description of the next step.
        """
        stations = self.table("stations")
        if (obstacle := self.find_obstacle()) or stations is None:
            raise InputError(f"{obstacle} first.")
        calls = self.files["calls"].reading if "calls" in self.files else None
        title = self.place.title[:LONGEST_TITLE] if self.place else "My city"
        stated = calls.chosen.timezone if calls else None
        on_step(0.1, "Laying the grid, and fitting and checking the call rates")
        city, notes = assemble_city(
            self.table("calls"),
            stations,
            title=samples.TITLE if self.is_sample else title,
            timezone=find_timezone(stations["lat"].median(), stations["lon"].median(), stated),
            cell_miles=self.cell_miles or self.suggest_cell_miles(),
            rates=self.table("rates"),
            hospitals=self.table("hospitals"),
            boundary=self.table("boundary"),
            districts=self.table("districts"),
            dispatches=calls.dispatches if calls else None,
        )
        files, notes = self.used_files, [*self.downloaded.list_notes(self.files), *notes]
        for kind in (kind for kind in MAP_FEATURES if kind in files):
            source: dict[str, Any] = {
                kind: files[kind].upload,
                "crs": files[kind].answers.get("crs"),
            }
            city, more_notes = add_map_features(city, **source)
            notes = [*notes, *more_notes]
        if travel := {kind: files[kind].upload for kind in TRAVEL if kind in files}:
            on_step(0.6, "Working out travel times")
            systems = (files[kind].answers.get("crs") for kind in travel)
            city, more_notes = add_travel(city, crs=next(filter(None, systems), None), **travel)
            notes = [*notes, *more_notes]
        if "units" in files and (roster := files["units"].reading):
            homes, more_notes = self.match_roster()
            city, notes = add_roster(city, roster, homes), [*notes, *more_notes]
        on_step(0.8, "Fitting the department's figures to its records")
        city, more_notes = set_starting_figures(city, {})
        notes = [*notes, *more_notes]
        if self.is_sample:
            city = replace(city, sources=(samples.SOURCE,))
        return add_credit(city) if self.place else city, notes


def sample_draft() -> Draft:
    """A draft that holds the invented sample files."""
    files = samples.sample_files().items()
    return Draft({kind: DraftFile(kind, Upload(*file)) for kind, file in files})


def find_outside(calls: pd.DataFrame | None, city: City) -> pd.DataFrame | None:
    """The calls that building `city` left out, if any."""
    if calls is None or len(calls) == len(city.history):
        return None
    x, y = city.projection.to_miles(calls["lon"], calls["lat"])
    return calls[~pd.Index(x + 1j * y).isin(city.history["x"] + 1j * city.history["y"])]
