"""Targets: the files that ERM Planner stores, spoiled from the fixtures.

A target takes a random generator and an empty folder. It writes a file there, and gives back a
function that uses the file as the product would.
"""

import io
import json
import os
import shutil
import tomllib
from pathlib import Path
from unittest.mock import patch

import numpy as np
import safetensors.numpy
import shapely
import tomli_w

from erm_core import Scenario, load_city, load_scenario
from erm_core.analysis.advice.moves import advise
from erm_core.analysis.advice.situation import make_situation
from erm_core.analysis.advice.state import parse_state
from erm_core.city.store import pack_city, unpack_city
from erm_core.patrol.comparison import compare_policies
from erm_core.patrol.setting import load_setting
from erm_core.patrol.world import make_patrol_world
from erm_core.simulation.world import make_world
from tests.fuzz.mutations import rezip, spoil_array, spoil_bytes, spoil_tree, unzip
from tests.support import play

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format-1"
DEPARTMENT = FIXTURES.with_name("format-2")
MOST_CALLS = 40  # a valid file may ask for long work, which is no hang


def run_briefly(world, *planners):
    calls = world.draw_calls(1)[:MOST_CALLS]
    for planner in planners:
        assert np.isfinite(play(world, planner, calls).response_s).all()


def scenario(rng, folder):
    file = _write_toml("scenario.toml", rng, folder, without="calls" * rng.randrange(2))
    return lambda: run_briefly(make_world(load_scenario(file)), "static")


def response_plans(rng, folder):
    file = _write_toml("scenario.toml", rng, folder, fixtures=DEPARTMENT)
    return lambda: run_briefly(make_world(load_scenario(file)), "home")


def patrol(rng, folder):
    file = _write_toml("patrol.toml", rng, folder)
    return lambda: _patrol_briefly(file, "heuristic")


def state(rng, folder, fixtures=FIXTURES):
    shutil.copytree(fixtures, folder, dirs_exist_ok=True)
    content = _spoil_json((fixtures / "state.json").read_bytes(), rng)
    (folder / "state.json").write_bytes(content)

    def use():
        scenario, fleet = parse_state(content, "state.json", folder)
        advice = advise(make_situation(make_world(scenario), fleet), "move-up")
        advice.measure_benefits()
        fleet.to_json(scenario).encode()

    return use


def department_state(rng, folder):
    return state(rng, folder, DEPARTMENT)


def department_city(rng, folder):
    """Only the members that format 1 lacks are spoiled."""
    return city(rng, folder, DEPARTMENT, "department.json", spared=_members(FIXTURES))


def city(rng, folder, fixtures=FIXTURES, often="city.json", spared=()):
    members = _members(fixtures)
    names = [name for name in members if name not in spared]
    for name in rng.sample([*names, *[often] * 6], rng.choice([1, 1, 2])):
        members[name] = _spoil_member(name, members[name], rng)
    if rng.random() < 0.05:
        del members[rng.choice(list(members))]
    content = spoil_bytes(rezip(members), rng) if rng.random() < 0.05 else rezip(members)
    (folder / "city.erm").write_bytes(content)
    keys = rng.choice([{}, {}, {"recorded": True}, {"demand": "survival"}, {"regions": 3}])

    def use():
        opened = load_city(folder)
        unpack_city(pack_city(opened), "saved again")
        assert np.isfinite(opened.projection.shape_to_degrees(opened.outline).bounds).all()
        run_briefly(make_world(Scenario(city="town", hours=3, **keys), opened), "static", "move-up")

    return use


def weights(rng, folder):
    name = rng.choice(["drlsn", "patrol"])
    file = FIXTURES / "weights" / f"{name}.safetensors"
    tensors = dict(sorted(safetensors.numpy.load_file(file).items()))
    with safetensors.safe_open(file, "numpy") as opened:
        card = opened.metadata()["card"]
    key, roll = rng.choice(list(tensors)), rng.random()
    if roll < 0.3:
        card = _spoil_json(card.encode(), rng).decode(errors="replace")
    elif roll < 0.4:
        gone = key[: rng.choice([7, 16, 99])]  # a network, a layer or a tensor
        tensors = {k: tensor for k, tensor in tensors.items() if not k.startswith(gone)}
    elif roll < 0.8 and (spoiled := spoil_array(tensors[key], rng)).dtype.kind in "biuf":
        tensors[key] = spoiled.astype(spoiled.dtype.newbyteorder("<"), order="C")
    content = safetensors.numpy.save(tensors, {"card": card})
    (folder / "weights").mkdir()
    (folder / "weights" / file.name).write_bytes(
        content if roll < 0.8 else spoil_bytes(content, rng)
    )

    @patch.dict(os.environ, ERM_DATA_DIR=str(folder))
    def use():
        if name == "patrol":
            _patrol_briefly(FIXTURES / "patrol.toml", name)
        else:
            run_briefly(make_world(Scenario(city=str(FIXTURES / "town"), hours=12)), name)

    return use


def _patrol_briefly(file, policy):
    result = compare_policies(make_patrol_world(load_setting(str(file))), [policy], episodes=1)
    json.dumps(result.summary(), allow_nan=False)


def _members(fixtures):
    return unzip((fixtures / "town" / "city.erm").read_bytes())


def _write_toml(name, rng, folder, without="", fixtures=FIXTURES):
    shutil.copytree(fixtures, folder, dirs_exist_ok=True)
    content = (fixtures / name).read_bytes()
    keys = {key: value for key, value in tomllib.loads(content.decode()).items() if key != without}
    try:
        spoiled = tomli_w.dumps(spoil_tree(keys, rng)).encode()
    except (TypeError, ValueError):  # TOML cannot say it
        spoiled = None
    (folder / name).write_bytes(
        spoiled if spoiled and rng.random() < 0.9 else spoil_bytes(content, rng)
    )
    return folder / name


def _spoil_json(content, rng):
    if rng.random() < 0.1:
        return spoil_bytes(content, rng)
    return json.dumps(spoil_tree(json.loads(content), rng), default=str).encode()


def _spoil_member(name, content, rng):
    try:
        if rng.random() < 0.1:
            return spoil_bytes(content, rng)
        if name.endswith(".json"):
            return _spoil_json(content, rng)
        if name.endswith(".npy"):
            np.save(spoiled := io.BytesIO(), spoil_array(np.load(io.BytesIO(content)), rng))
            return spoiled.getvalue()
        shape = shapely.from_wkb(content)
        moved = shapely.transform(shape, lambda points: spoil_array(points, rng).astype(float))
        mixed = shapely.GeometryCollection([shape, shapely.Point(0, 0)])
        return rng.choice([moved, moved, moved, mixed, shape.boundary, shapely.Polygon()]).wkb
    except (ValueError, TypeError, shapely.errors.ShapelyError):  # no such member can be written
        return spoil_bytes(content, rng)


TARGETS = [
    scenario,
    city,
    weights,
    patrol,
    state,
    response_plans,
    department_city,
    department_state,
]
