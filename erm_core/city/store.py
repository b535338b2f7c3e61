"""Saving and opening cities.

A city is a folder that holds one file, `city.erm`: a zip of `city.json` and NumPy arrays. One file
can be replaced atomically, and is also what is exported.
"""

import io
import json
import tokenize
import zipfile
import zlib
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import shapely
from pydantic import Field, ValidationError

from erm_core import limits
from erm_core.city.department_store import check_department, pack_department, unpack_department
from erm_core.city.figures import sources_from_words
from erm_core.city.fitted import DemandCheck, DemandScores, Survival
from erm_core.city.grid import Grid
from erm_core.city.map_store import pack_map, unpack_map
from erm_core.city.model import HISTORY, City, Places, TravelTable
from erm_core.city.projection import Projection
from erm_core.city.streets import Streets
from erm_core.city.validation import REACH_MILES, check_city
from erm_core.errors import InputError, StrictModel, suggest, validate
from erm_core.files import (
    bundled_folder,
    check_format,
    data_folder,
    is_file,
    read_bytes,
    write_atomically,
)
from erm_core.memo import Memo
from erm_core.operations import Operations

# 2 may hold a department and streets, which a reader of 1 cannot use.
FORMAT = 2
FILE_NAME = "city.erm"
DEFAULT_CITY = "nashville-medical"
MAX_UNPACKED_BYTES = 2**29

_CHECK_ARRAYS = {"poisson": "f4", "survival": "f4", "actual": "i8"}
_STREET_ARRAYS = {
    "x": "f4",
    "y": "f4",
    "tail": "i4",
    "head": "i4",
    "drive_s": "f4",
    "one_way": "?",
    "through_only": "?",
}
_Miles = Annotated[float, Field(ge=-REACH_MILES, le=REACH_MILES)]
_opened: Memo[City] = Memo(8)  # threads get the same object, by which other caches know a city


class _Place(StrictModel):
    name: str
    x: _Miles
    y: _Miles


class _Station(_Place):
    capacity: int = Field(ge=1, le=limits.MAX_UNITS)


class _Travel(StrictModel):
    speed_mph: float = Field(ge=1, le=1e3)
    basis: Literal["roads", "matrix"]
    notes: tuple[str, ...]


class _Figures(StrictModel):
    sources: dict[str, str]


class _Header(StrictModel):
    format: int
    title: str
    timezone: str
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)
    west: _Miles
    south: _Miles
    cell_miles: float = Field(ge=0.01, le=100)
    units: int = Field(ge=1, le=limits.MAX_UNITS)
    operations: Operations
    stations: list[_Station] = Field(min_length=1, max_length=limits.MAX_STATIONS)
    hospitals: list[_Place] = Field(max_length=limits.MAX_HOSPITALS)
    district_names: tuple[str, ...]
    figures_only: bool
    period: str
    sources: tuple[str, ...]
    assumptions: str


def list_cities() -> dict[str, Path]:
    """The bundled cities and the user's saved ones, by name, with the default first."""
    found = {
        file.parent.name: file.parent
        for root in (data_folder(), bundled_folder())
        for file in sorted(root.glob(f"cities/*/{FILE_NAME}"))
    }
    return dict(sorted(found.items(), key=lambda item: (item[0] != DEFAULT_CITY, item[0])))


def locate_city(city: str, folder: Path) -> str:
    """Resolve the `city` that a file in `folder` names, to something that `load_city` accepts.

    A city saved beside the file takes precedence over a bundled or saved city of that name.
    """
    beside = folder / city
    is_known = city in list_cities() and not is_file(beside / FILE_NAME)
    return city if is_known else str(beside)


def load_city(city: str | Path) -> City:
    """Open a bundled or saved city.

    Args:
        city: A name that `erm cities` lists, such as "seattle", or the path of a folder that
            `save_city` wrote, or of the `city.erm` file in it. A string is tried as a name first.

    Returns:
        The city. It is cached until its file changes, so do not modify its arrays.

    Raises:
        InputError: If there is no such city, or its file is damaged or from a newer version.
    """
    known = list_cities()
    path = known.get(city, Path(city)) if isinstance(city, str) else city
    try:
        file = path / FILE_NAME if path.is_dir() else path
        status = file.stat()
    except (OSError, ValueError):
        raise InputError(
            f"city {str(city)!r} is neither a known name nor a folder from `erm build-city`. "
            + suggest(Path(city).name, known)
        ) from None
    file = file.resolve()
    version = (file, status.st_mtime_ns, status.st_size)
    return _opened.fetch(version, lambda: unpack_city(read_bytes(file), str(file)))


def save_city(city: City, folder: str | Path) -> None:
    """Save a city as the file `city.erm` in a folder, from which `load_city` opens it.

    The file includes the city's recorded calls. If saving fails, any earlier file stays whole.

    Args:
        city: The city to save.
        folder: The folder, which is created if necessary. A city already in it is replaced.
    """
    write_atomically(Path(folder) / FILE_NAME, pack_city(city))


def pack_city(city: City) -> bytes:
    """The content of a city's file. The same city always gives the same bytes."""
    shared = {"title", "timezone", "units", "operations", "district_names", "figures_only"}
    header = _Header(
        format=FORMAT,
        lat=city.projection.lat,
        lon=city.projection.lon,
        west=city.grid.west,
        south=city.grid.south,
        cell_miles=city.grid.cell_miles,
        stations=[
            _Station(**place.model_dump(), capacity=int(capacity))
            for place, capacity in zip(_rows(city.stations), city.capacity, strict=True)
        ],
        hospitals=_rows(city.hospitals),
        **{key: getattr(city, key) for key in shared | {"period", "sources", "assumptions"}},
    )
    arrays = {
        "column": city.grid.column,
        "row": city.grid.row,
        "rates": city.rates,
        "regions": city.regions,
        "district": city.district,
        "history": city.history,
        "speed_factors": city.speed_factors,
    }
    members = {"city.json": header.model_dump_json(indent=1).encode()}
    if city.figure_sources:
        figures = _Figures(sources=dict(sorted(city.figure_sources.items())))
        members["figures.json"] = figures.model_dump_json(indent=1).encode()
    if city.survival is not None:
        members["survival.json"] = city.survival.model_dump_json(indent=1).encode()
    if (check := city.demand_check) is not None:
        members["check.json"] = check.scores.model_dump_json(indent=1).encode()
        arrays |= {f"check_{name}": getattr(check, name) for name in _CHECK_ARRAYS}
    if city.boundary is not None:
        members["boundary.wkb"] = city.boundary.wkb
    if (travel := city.travel) is not None:
        about = _Travel(**{key: getattr(travel, key) for key in _Travel.model_fields})
        members["travel.json"] = about.model_dump_json(indent=1).encode()
        pace = travel.pace.astype(np.float16)  # to one part in 2,000
        arrays |= {"zone": travel.zone, "pace": pace, "unreached": travel.unreached}
    if city.streets is not None:
        for name, dtype in _STREET_ARRAYS.items():
            arrays[f"street_{name}"] = getattr(city.streets, name).astype(dtype)
    map_members, map_arrays = pack_map(city)
    department_members, department_arrays = pack_department(city)
    members |= map_members | department_members
    for name, array in (arrays | map_arrays | department_arrays).items():
        if array is not None:
            np.save(buffer := io.BytesIO(), array, allow_pickle=False)
            members[f"{name}.npy"] = buffer.getvalue()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=3)
    return packed.getvalue()


def unpack_city(content: bytes, source: str) -> City:
    """Read and validate the city in a file's `content`. `source` names the file in errors."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.check_limit(size, MAX_UNPACKED_BYTES, f"{source}, unpacked bytes", "")
            stored = json.loads(archive.read("city.json"))
            check_format(stored.get("format"), FORMAT, source)
            json.dumps(stored, ensure_ascii=False).encode()  # JSON can hold half a character
            city = _assemble(validate(_Header, stored, source), archive)
        check_city(city)
        check_department(city)
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        shapely.errors.ShapelyError,
        AttributeError,
        EOFError,
        LookupError,
        MemoryError,
        OSError,
        RuntimeError,
        SyntaxError,
        TypeError,
        ValueError,
        tokenize.TokenError,
    ) as error:
        raise InputError(
            f"{source}: is damaged, or not a saved city ({error}). Build or export it again."
        ) from None
    return city


def _assemble(header: _Header, archive: zipfile.ZipFile) -> City:
    def array(name: str, dtype: Any) -> Any:
        stored = np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)
        return stored.astype(dtype, casting="same_kind", order="C")

    members = set(archive.namelist())
    survival = check = travel = None
    try:
        if "survival.json" in members:
            survival = Survival.model_validate_json(archive.read("survival.json"))
        if "check.json" in members:
            check = DemandCheck(
                DemandScores.model_validate_json(archive.read("check.json")),
                **{name: array(f"check_{name}", dtype) for name, dtype in _CHECK_ARRAYS.items()},
            )
    except ValidationError:
        raise ValueError("its demand models cannot be right") from None
    if "travel.json" in members:
        try:
            about = _Travel.model_validate_json(archive.read("travel.json"))
        except ValidationError:
            raise ValueError("its travel times cannot be right") from None
        travel = TravelTable(
            zone=array("zone", "i8"),
            pace=array("pace", "f4"),
            unreached=array("unreached", "?"),
            **about.model_dump(),
        )
    figure_sources = sources_from_words(header.assumptions)
    if "figures.json" in members:
        try:
            figure_sources = _Figures.model_validate_json(archive.read("figures.json")).sources
        except ValidationError:
            raise ValueError("the sources of its figures cannot be right") from None
    streets = None
    if "street_x.npy" in members:
        wider = _STREET_ARRAYS | {"x": "f8", "y": "f8", "tail": "i8", "head": "i8"}
        streets = Streets(**{name: array(f"street_{name}", kind) for name, kind in wider.items()})
    return City(
        streets=streets,
        figure_sources=figure_sources,
        projection=Projection(header.lat, header.lon),
        grid=Grid(
            header.west, header.south, header.cell_miles, array("column", "i8"), array("row", "i8")
        ),
        rates=array("rates", "f4"),
        stations=_places(header.stations),
        capacity=np.array([station.capacity for station in header.stations]),
        hospitals=_places(header.hospitals),
        regions=array("regions", "i8"),
        district=array("district", "i8") if "district.npy" in members else None,
        boundary=shapely.from_wkb(archive.read("boundary.wkb"))
        if "boundary.wkb" in members
        else None,
        history=array("history", HISTORY),
        survival=survival,
        demand_check=check,
        travel=travel,
        speed_factors=array("speed_factors", "f8") if "speed_factors.npy" in members else None,
        **unpack_map(archive),
        **unpack_department(archive),
        **{
            key: getattr(header, key)
            for key in _Header.model_fields.keys() & City.__dataclass_fields__.keys()
            if key not in ("stations", "hospitals")
        },
    )


def _rows(places: Places) -> list[_Place]:
    rows = zip(places.names, places.x, places.y, strict=True)
    return [_Place(name=name, x=float(x), y=float(y)) for name, x, y in rows]


def _places(rows: list[Any]) -> Places:
    x, y = np.array([(row.x, row.y) for row in rows], float).reshape(-1, 2).T.copy()
    return Places(tuple(row.name for row in rows), x, y)
