"""The built wheel works read-only and away from the checkout, with this environment's libraries."""

import json
import os
import socket
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from http.client import HTTPConnection
from importlib.metadata import Distribution

import psutil
import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

PATIENCE_S = 120


@pytest.fixture(scope="module")
def installed(tmp_path_factory, pytestconfig):
    """Read-only. Root may write there all the same, so what it holds is compared afterwards."""
    folder = tmp_path_factory.mktemp("install")
    builder = WheelBuilder(str(pytestconfig.rootpath))
    (wheel,) = builder.build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site-packages")
    before = {path: path.stat() for path in folder.rglob("*")}
    for path, status in before.items():
        path.chmod(status.st_mode & ~0o222)
    yield folder / "site-packages"
    after = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    for path, status in before.items():
        path.chmod(status.st_mode)
    assert after == {path: status.st_mtime_ns for path, status in before.items()}


@contextmanager
def start_erm(installed, *arguments):
    """Runs the wheel's own entry point, from a folder that holds nothing of the project."""
    (script,) = Distribution.at(next(installed.glob("*.dist-info"))).entry_points
    code = (
        f"import erm_core, {script.module} as cli\n"
        f"assert all(m.__file__.startswith({str(installed)!r}) for m in (erm_core, cli))\n"
        f"cli.{script.attr}()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code, *arguments],
        cwd=installed.parent,
        env=os.environ | {"PYTHONPATH": str(installed), "PYTHONDONTWRITEBYTECODE": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def visit_home_page(port):
    """What the server sends a browser, up to the end of the page's script."""
    with connect(f"ws://127.0.0.1:{port}/_stcore/stream", max_size=None, proxy=None) as stream:
        stream.send(BackMsg(rerun_script={}).SerializeToString())
        while True:
            message = ForwardMsg.FromString(stream.recv(PATIENCE_S))
            yield message
            if message.HasField("script_finished") and message.script_finished != (
                ForwardMsg.FINISHED_EARLY_FOR_RERUN
            ):
                return


def test_the_wheel_carries_every_file_of_the_product(installed, pytestconfig):
    """Cities, weights, templates and scripts too, and nothing besides."""
    places = {
        "erm_app": "erm_app",
        "erm_core": "erm_core",
        "data": "erm_core/data",
        "pages": "erm_app/site/pages",
        ".streamlit": "erm_app/site/.streamlit",
    }
    ours = {
        f"{place}/{name}"
        for source, place in places.items()
        for name in list_files(pytestconfig.rootpath / source)
    }
    theirs = {name for name in list_files(installed) if ".dist-info/" not in name}
    assert theirs == ours | {"erm_app/site/app.py"}
    assert "erm_core/data/cities/seattle-fire/city.erm" in theirs


def list_files(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(folder).as_posix() for path in files}


def test_every_dependency_is_pinned_within_its_range(installed, pytestconfig):
    lines = (pytestconfig.rootpath / "requirements.txt").read_text().splitlines()
    pins = dict(line.split()[0].split("==") for line in lines if not line.startswith("#"))
    needs = map(Requirement, Distribution.at(next(installed.glob("*.dist-info"))).requires)
    assert [n for n in needs if not n.marker and pins[n.name] not in n.specifier] == []


@pytest.mark.slow
def test_compare_runs_a_bundled_scenario(installed):
    with start_erm(installed, "compare", "rush-hour", "--planners", "static", "--json") as process:
        out, _ = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == 0
    assert json.loads(out)["planners"]["static"]["calls"] > 1000


@pytest.mark.slow
def test_app_serves_its_first_map_on_loopback_with_its_own_settings(installed):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with start_erm(installed, "app", "--no-browser", "--port", str(port)) as process:
        assert f"http://127.0.0.1:{port}" in process.stdout.readline()
        sockets = psutil.Process(process.pid).net_connections()
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        health = HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S)
        health.request("GET", "/_stcore/health")
        assert health.getresponse().status == 200
        health.close()
        messages = list(visit_home_page(port))

    elements = [message.delta.new_element for message in messages]
    assert [e.exception.message for e in elements if e.HasField("exception")] == []
    assert any("map" in element.bidi_component.component_name for element in elements)
    session = next(message.new_session for message in messages if message.HasField("new_session"))
    assert session.HasField("custom_theme")
    assert not session.config.gather_usage_stats
