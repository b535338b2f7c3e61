"""Find a place's boundary by its name."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd
import shapely

from erm_core.city.projection import Projection
from erm_core.errors import InputError
from erm_core.osm.elements import check_degrees
from erm_core.osm.services import NOMINATIM, fetch
from erm_core.readers.sheet import tidy_text

MOST_MATCHES = 10
LONGEST_NAME = 200
SAME_OUTLINE_SHARE = 0.95  # a city and a county that share this much of their area are one place
OUTLYING_MILES = 10  # San Francisco's boundary takes in islands 25 miles out to sea


class Match(NamedTuple):
    """A place that has the name that was searched for."""

    name: str  # in full, such as "Seattle, King County, Washington, United States"
    kind: str  # such as "city" or "county"; may be empty
    boundary: Any  # a Shapely shape in degrees

    @property
    def title(self) -> str:
        """The place's own name, such as "Seattle"."""
        return self.name.split(",")[0].strip()

    @property
    def label(self) -> str:
        """The full name and the kind, which tell this place from the other matches."""
        return f"{self.name} ({self.kind})" if self.kind else self.name


def find_matches(name: str) -> list[Match]:
    """Ask Nominatim for the places of this name that have a boundary, likeliest first.

    Raises:
        InputError: If there is none, or the service fails.
    """
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
        raise InputError('Give the name of a place, such as "Seattle, Washington".')
    return fetch(
        NOMINATIM,
        name.casefold(),
        lambda osmnx: osmnx.geocode_to_gdf(name, which_result=MOST_MATCHES),
        lambda results: _read_matches(name, results),
    )


def choose_match(name: str, matches: Sequence[Match], number: int | None) -> Match:
    """Return the match with this number, counted from 1, or else the only one that fits `name`.

    Raises:
        InputError: If that leaves a choice. The message lists the matches with their numbers.
    """
    if number is not None and 1 <= number <= len(matches):
        return matches[number - 1]
    fitting = [match for match in matches if match.name.casefold() == name.casefold()] or matches
    if number is None and len(fitting) == 1:
        return fitting[0]
    listed = "".join(f"\n  {k}. {match.label}" for k, match in enumerate(matches, 1))
    problem = "Several places match" if number is None else f"There is no match {number} for"
    raise InputError(
        f"{problem} {name!r}. Add the state or country to the name, or choose one by its number "
        f"with --match:{listed}"
    )


def check_calls_are_near(calls: pd.DataFrame | None, match: Match) -> None:
    """Raise an `InputError` if none of the calls lies in the place, which is then the wrong one."""
    if calls is None:
        return
    if not shapely.intersects_xy(match.boundary, calls["lon"], calls["lat"]).any():
        raise InputError(
            f"None of the calls lies in {match.name}. Check the name, and add the state or country."
        )


def _read_matches(name: str, results: Any) -> list[Match]:
    if not isinstance(results, list):
        raise TypeError("Nominatim answers with a list.")
    if not results:
        raise InputError(
            f"No match: OpenStreetMap has no place called {name!r}. Check the spelling, and write "
            'it as "City, State".'
        )
    matches: list[Match] = []
    for result in results:
        if (boundary := _read_boundary(result)) is None:
            continue
        if not any(_is_same_outline(boundary, match.boundary) for match in matches):
            kind = _read_text(result, "addresstype")
            matches.append(Match(_read_text(result, "display_name") or name, kind, boundary))
    if not matches:
        raise InputError(
            f"OpenStreetMap has no boundary for {name!r}: the best match, "
            f"{_read_text(results[0], 'display_name') or name}, is not a city's or a county's "
            "outline. Try the county's name, or give a boundary file."
        )
    return matches


def _read_text(result: dict[str, Any], key: str) -> str:
    """Anyone may edit a name, so it is cut short, and loses control codes and half characters."""
    text = str(result.get(key) or "")[: 2 * LONGEST_NAME]
    return tidy_text(text.encode(errors="replace").decode())


def _read_boundary(result: dict[str, Any]) -> Any:
    """The outline of a city, a county or the like. None for a point, a building or a lake."""
    outline = result.get("geojson") or {}
    is_place = result.get("class", result.get("category", "place")) in ("boundary", "place")
    if not is_place or outline.get("type") not in ("Polygon", "MultiPolygon"):
        return None
    shape = shapely.geometry.shape(outline)
    check_degrees(shape)
    if shapely.get_num_coordinates(shape) > 2 * len(shapely.extract_unique_points(shape).geoms):
        raise ValueError("An outline that retraces itself takes gigabytes to mend.")
    parts = shapely.get_parts(shapely.make_valid(shape, method="structure", keep_collapsed=False))
    if not shapely.area(parts).sum() > 0:
        return None
    center = shapely.Point(float(result.get("lon", 0)), float(result.get("lat", 0)))
    main = max(parts, key=lambda part: (part.intersects(center), part.area))
    to_miles = Projection(main.centroid.y, main.centroid.x).shape_to_miles
    return shapely.union_all(parts[to_miles(main).distance(to_miles(parts)) <= OUTLYING_MILES])


def _is_same_outline(first: Any, second: Any) -> bool:
    return first.intersection(second).area >= SAME_OUTLINE_SHARE * max(first.area, second.area)
