"""A process that is killed while it gets a map loses nothing, and a second try finishes the job."""

import json
import multiprocessing
import signal

import pytest

from erm_core.osm.layers import LAYERS, download_layers
from erm_core.osm.services import cache_folder
from tests.core.test_files import kill_during
from tests.osm_server import HARBOR

pytestmark = pytest.mark.slow


def get_layers():
    return download_layers(HARBOR, LAYERS, lambda share, step: None).files


def kill_in_mid_reply(osm):
    child = multiprocessing.get_context("fork").Process(target=get_layers, daemon=True)
    roads = osm.replies["roads"]

    def send_half(handler):
        content = json.dumps(roads).encode()
        handler.send(content[: len(content) // 2], Content_Length=len(content))
        child.kill()

    osm.replies["roads"] = send_half
    child.start()
    child.join(60)
    assert child.exitcode == -signal.SIGKILL
    osm.replies["roads"] = roads


def kill_while_caching(osm):
    kill_during(get_layers)  # the streets are the first reply over 500 bytes
    assert len(list(cache_folder().glob(".*.part"))) == 1


@pytest.mark.parametrize("kill", [kill_in_mid_reply, kill_while_caching])
def test_a_second_try_asks_only_for_the_rest_and_gets_the_same_map(
    osm, monkeypatch, tmp_path, kill
):
    with monkeypatch.context() as patch:
        patch.setenv("ERM_OSM_CACHE_DIR", str(tmp_path / "undisturbed"))
        whole = get_layers()
    kill(osm)
    osm.requests.clear()
    assert get_layers() == whole
    assert osm.kinds == ["roads", "water", "places"]
