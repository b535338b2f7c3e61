"""The kinds of file that the page accepts, and one upload as it was read."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from erm_core.building.rate_grid import read_rates
from erm_core.errors import InputError, validate
from erm_core.memo import Memo
from erm_core.readers.areas import read_areas
from erm_core.readers.calls import read_calls
from erm_core.readers.map_features import read_map_names, read_water
from erm_core.readers.matrix import NamedPlaces, read_matrix
from erm_core.readers.options import AmbiguousInput, ReadOptions
from erm_core.readers.places import read_places
from erm_core.readers.reading import Reading
from erm_core.readers.roads import read_roads
from erm_core.readers.rosters import read_roster
from erm_core.readers.source import Upload
from erm_core.readers.speed_factors import read_speed_factors
from erm_core.readers.unit_times import STEPS

_PLACE = ("lat", "lon", "point", "lon_first")
_FILE = ("crs", "sheet", "encoding")
UNIT_OPTIONS = ("unit", "unit_type", *STEPS)  # of a file of calls with a row for each unit


class FileKind(NamedTuple):
    """A kind of file that the page accepts, with the words that introduce it."""

    title: str
    hint: str
    options: tuple[str, ...] = ()  # those that the visitor may set


FILE_KINDS = {
    "calls": FileKind(
        "Calls",
        "Your dispatch export as it is, with a row for each call or each unit sent",
        (
            "time",
            *_PLACE,
            "id",
            "type",
            "priority",
            "arrival",
            "response",
            "day_first",
            "timezone",
            *_FILE,
            "local_times",
        ),
    ),
    "stations": FileKind(
        "Stations", "A name and coordinates for each", ("name", "capacity", *_PLACE, *_FILE)
    ),
    "hospitals": FileKind(
        "Hospitals",
        "Names and coordinates. Without them, no call is transported",
        ("name", *_PLACE, *_FILE),
    ),
    "units": FileKind(
        "Roster",
        "A row for each unit with its station, or for each station with counts by type",
        ("unit", "unit_type", "station", "sheet", "encoding"),
    ),
    "boundary": FileKind("Boundary", "Polygons. Calls outside them are left out", _FILE),
    "districts": FileKind("Districts", "Named polygons, for results by district", ("name", *_FILE)),
    "roads": FileKind("Roads", "TIGER roads, OSMnx GraphML, or any lines with a speed", ("crs",)),
    "water": FileKind("Water", "Polygons of seas, lakes and rivers, for the maps", ("crs",)),
    "places": FileKind("Place names", "Towns and neighborhoods, for the maps", ("crs",)),
    "matrix": FileKind(
        "Travel matrix", "Travel times between places. Roads fill any gaps", ("crs",)
    ),
    "speed_factors": FileKind(
        "Speed factors", "How much slower or faster each hour of the week is"
    ),
    "rates": FileKind(
        "Ready-made grid",
        "Polygons with a call rate each, in place of calls",
        ("rate_column", "rate_per", "crs"),
    ),
}
TRAVEL = ("roads", "matrix", "speed_factors")
MAP_FEATURES = ("water", "places")
_READERS = {
    "calls": read_calls,
    "stations": read_places,
    "hospitals": read_places,
    "units": read_roster,
    "boundary": read_areas,
    "districts": read_areas,
    "roads": read_roads,
    "water": read_water,
    "places": read_map_names,
}


@dataclass(frozen=True, eq=False)
class DraftFile:
    """An upload with the visitor's answers. It is read once, and new answers make a new one."""

    kind: str
    upload: Upload
    answers: dict[str, Any] = field(default_factory=dict)
    earlier_columns: tuple[str, ...] = ()  # so that an answer that fails can be changed
    named: NamedPlaces = field(default_factory=dict)  # the places that a matrix may give by name
    # Not a cached_property, which before Python 3.12 has one lock for all visitors' files.
    _outcome: Memo[Reading | InputError] = field(default_factory=lambda: Memo(1), init=False)

    @property
    def outcome(self) -> Reading | InputError | None:
        """The file's reading, or the error from it. None for a matrix until there are stations."""
        if self.kind == "matrix" and not self.named:
            return None
        return self._outcome.fetch(None, self._read)

    def _read(self) -> Reading | InputError:
        try:
            if self.kind == "rates":
                return read_rates(self.upload, *map(self.answers.get, FILE_KINDS["rates"].options))
            if self.kind == "matrix":
                return read_matrix(self.upload, self.named, self.answers.get("crs"))
            if self.kind == "speed_factors":
                return read_speed_factors(self.upload)
            options = validate(ReadOptions, self.answers, self.upload.name)
            return _READERS[self.kind](self.upload, options)
        except InputError as error:
            return error.with_traceback(None)  # its frames hold the whole file's table

    @property
    def reading(self) -> Reading | None:
        """The file's reading, or None if it could not be read."""
        return self.outcome if isinstance(self.outcome, Reading) else None

    @property
    def columns(self) -> tuple[str, ...]:
        """The file's column names, taken from an earlier reading if this one failed."""
        known = self.outcome.columns if isinstance(self.outcome, Reading | AmbiguousInput) else ()
        return known or self.earlier_columns

    def answer(self, **answers: Any) -> "DraftFile":
        """A copy with these answers added. An empty answer lets the reader choose again."""
        given = {k: v for k, v in (self.answers | answers).items() if v not in (None, "", [], ())}
        if any(given.get(key) != self.answers.get(key) for key in ("type", "sheet", "encoding")):
            given.pop("types", None)
        if given.get("priority") != self.answers.get("priority"):
            given.pop("reverse_priorities", None)
        if given == self.answers:
            return self
        return replace(self, answers=given, earlier_columns=self.columns)
