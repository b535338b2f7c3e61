"""Targets: the replies of Nominatim and Overpass. They are handed over with no request."""

import json
import os
from unittest.mock import patch

import shapely

from erm_core import load_city
from erm_core.building.map_features import add_map_features
from erm_core.building.travel import add_travel
from erm_core.osm.layers import LAYERS, download_layers
from erm_core.osm.search import choose_match, find_matches
from erm_core.readers.places import read_places
from tests.fuzz.mutations import spoil_bytes, spoil_tree
from tests.fuzz.stored import FIXTURES
from tests.fuzz.tables import reopen
from tests.osm_server import HARBOR, harbor_replies, search_result

LAKE = {
    "type": "relation",
    "id": 1,
    "tags": {"natural": "water", "name": "Long Lake"},
    "members": [
        {"type": "way", "geometry": [{"lon": x, "lat": y} for x, y in ring.exterior.coords]}
        for ring in (
            shapely.box(-89.99, 40.04, -89.97, 40.06),
            shapely.box(-89.98, 40.05, -89.975, 40.055),
        )
    ],
}
REPLIES = json.loads(json.dumps(harbor_replies()))
REPLIES["water"]["elements"].append(LAKE)
REPLIES["search"].append(search_result("Harbor County", HARBOR.buffer(0.1, 1), "county"))


def nominatim(rng, folder):
    def use():
        match = choose_match("Harbor", find_matches("Harbor"), 1)
        match.label.encode()
        assert shapely.box(-180, -90, 180, 90).covers(match.boundary)

    return _given_reply("search", rng, folder, use)


def overpass(rng, folder):
    kind = rng.choice(list(LAYERS))

    def use():
        files = download_layers(HARBOR, [kind], lambda share, step: None).files
        if kind in ("stations", "hospitals"):
            [read_places(file) for file in files.values()]
        elif files:
            add = add_travel if kind == "roads" else add_map_features
            reopen(add(load_city(FIXTURES / "town"), **files)[0])

    return _given_reply(kind, rng, folder, use)


def _given_reply(kind, rng, folder, use):
    content = json.dumps(
        spoil_tree(json.loads(json.dumps(REPLIES[kind])), rng), default=str
    ).encode()
    content = spoil_bytes(content, rng) if rng.random() < 0.1 else content
    (folder / "reply.json").write_bytes(content)
    use = patch("erm_core.osm.services._download", lambda *_: content)(use)
    return patch.dict(os.environ, ERM_OSM_CACHE_DIR=str(folder), ERM_OFFLINE="")(use)


TARGETS = [nominatim, overpass]
