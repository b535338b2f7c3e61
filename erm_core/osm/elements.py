"""Turn the nodes, ways and relations of an Overpass reply into shapes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import shapely

from erm_core.osm.services import OVERPASS

Tags = dict[str, Any]
ElementId = tuple[str, int]


class Feature(NamedTuple):
    """An element's tags, and its shape in degrees: a point, a line, or a relation's area."""

    tags: Tags
    shape: Any

    @property
    def area(self) -> Any:
        """The area that the feature encloses, which is empty for a point or an open line."""
        is_line = self.shape.geom_type == "LineString"
        return _enclose([self.shape]) if is_line else self.shape.buffer(0)


def read_features(reply: Any, is_wanted: Callable[[Tags], bool]) -> dict[ElementId, Feature]:
    """Return the elements of a reply whose tags are wanted, each one once.

    A way's points may be nodes of the reply (`out`) or be written into the way (`out geom`).

    Raises:
        InputError: If a wanted element refers to a node or a way that the reply lacks.
    """
    elements = {(element["type"], element["id"]): element for element in reply["elements"]}

    def look_up(kind: str, number: int) -> Any:
        if (kind, number) not in elements:
            raise OVERPASS.error(f"sent a reply that is cut off: it lacks a {kind}. Try again.")
        return elements[kind, number]

    def trace(way: Any) -> Any:
        points = way.get("geometry") or [look_up("node", node) for node in way["nodes"]]
        line = [(point["lon"], point["lat"]) for point in points if point]
        return shapely.linestrings(line) if len(line) > 1 else shapely.LineString()

    def make_shape(element: Any) -> Any:
        if point := element.get("center", element if element["type"] == "node" else None):
            return shapely.Point(point["lon"], point["lat"])
        if element["type"] == "way":
            return trace(element)
        ways = [member for member in element.get("members", ()) if member["type"] == "way"]
        return _enclose([trace(w if "geometry" in w else look_up("way", w["ref"])) for w in ways])

    features = {
        (str(kind), int(number)): Feature(tags, make_shape(element))
        for (kind, number), element in elements.items()
        if "tags" in element and is_wanted(tags := _read_tags(element))
    }
    check_degrees([feature.shape for feature in features.values()])
    return {key: feature for key, feature in features.items() if not feature.shape.is_empty}


def check_degrees(shapes: Any) -> None:
    """Raise a `ValueError` if any point of these shapes is not on the earth."""
    if not (abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        raise ValueError("A point is not in degrees.")


def _read_tags(element: Any) -> Tags:
    return {key: str(value) for key, value in element["tags"].items() if value is not None}


def _enclose(lines: list[Any]) -> Any:
    """The area within the rings that these lines form. A ring within another is a hole."""
    return shapely.build_area(shapely.union_all(lines)).buffer(0)
