"""How a shared server holds up: `python -m benchmarks.crowd`. It keeps its own settings.

`visits`: whether its memory levels off. 200 visitors, four at a time, each open Compare on a
scenario that no other has, and leave. They speak Streamlit's protocol with no browser.

`browsers`: eight browsers at once open City, then Compare, Replay and Advisor, for Seattle's fire
department on its streets. Each has its own calls, so none shares another's runs. It needs Linux.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from unittest.mock import patch

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from benchmarks.settings import real_data
from benchmarks.targets import Target, report
from erm_app.shell import state
from erm_app.shell.presets import REPLICATIONS
from erm_core import Scenario, load_city, save_city
from erm_core.osm.add_streets import add_streets
from tests.browser.driver import Visit, launch, serve
from tests.osm_server import seattle_replies, serve_osm

VISITS, EVERY, AT_ONCE = 200, 25, 4
PATIENCE_S = 600
FLEETS = {"nashville-medical": 26, "nashville-crashes": 22, "seattle": 20}
BROWSERS = 8
CROWD_PATIENCE_S = 1800  # the eight comparisons share the cores, and so end together
# By a page's path, what it has once it has drawn its answer
SIGNS_OF_PAGES = {
    "": ".erm-map[data-draws]",
    "compare": ".st-key-result [role=tab]",
    "replay": ".erm-player .pane",
    "advisor": ".erm-map[data-draws]",
}


def make_scenario(number: int) -> Scenario:
    """Large enough that the cache of runs is full well before the hundredth."""
    city, units = list(FLEETS.items())[number % len(FLEETS)]
    keys = {"seed": number, "replications": 10, "fleet": {"units": units + number % 4}}
    return Scenario(city=city).replace(**keys)


def stream_page(url: str, page: str, query: str = "") -> Iterator[Element]:
    """Open a page, and yield each element as the server sends it."""
    request = BackMsg(rerun_script=ClientState(page_name=page, query_string=query))
    address = f"{url.replace('http', 'ws')}/_stcore/stream"
    with connect(address, max_size=None, proxy=None, open_timeout=PATIENCE_S) as stream:
        stream.send(request.SerializeToString())
        message = ForwardMsg()
        while not message.HasField("script_finished"):
            message.ParseFromString(stream.recv(PATIENCE_S, decode=False))
            yield message.delta.new_element


def visit(url: str, number: int) -> None:
    query = f"{state.ADDRESS_KEY}={state.pack_scenario(make_scenario(number))}"
    shown = {
        element.WhichOneof("type")
        for element in stream_page(url, "compare", query)
        if "So far" not in element.alert.body
    }
    if "plotly_chart" not in shown or shown & {"exception", "alert"}:
        raise RuntimeError(f"Visitor {number} got no comparison, but {shown}")


def measure_visits() -> list[Target]:
    memory = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as (server, url),
        ThreadPoolExecutor(AT_ONCE) as visitors,
    ):
        process, started = psutil.Process(server.pid), time.perf_counter()
        for done in range(EVERY, VISITS + 1, EVERY):
            list(visitors.map(partial(visit, url), range(done - EVERY, done)))
            memory[done] = process.memory_info().rss / 1e6
            elapsed_s = time.perf_counter() - started
            print(f"After {done} comparisons, {elapsed_s:.0f} s: {memory[done]:.0f} MB", flush=True)
    growth = memory[VISITS] - memory[VISITS // 2]
    return [
        Target("Growth over the last 100 comparisons", growth, "MB", most=30),
        Target("Server memory, at its highest reading", max(memory.values()), "MB", most=800),
    ]


def save_department_with_streets(folder: Path) -> None:
    """The streets come from a server on loopback that replays OpenStreetMap's real replies."""
    replies = seattle_replies(real_data() / "seattle")
    with (
        serve_osm(replies, folder / "osm") as (_, environment),
        patch.dict(os.environ, environment),
    ):
        city, _ = add_streets(load_city("seattle-fire"), lambda share, step: None)
    save_city(city, folder / "cities" / "streets")


def show_page_to_all(visits: list[Visit], page: str, first_seed: int) -> int:
    """Send every browser to a page at once, wait until each has it whole, and count the errors."""
    for seed, each in enumerate(visits, first_seed):
        scenario = Scenario(city="streets", seed=seed, replications=REPLICATIONS)
        query = f"{state.ADDRESS_KEY}={state.pack_scenario(scenario)}"
        each.page.goto(f"{each.url}/{page}?{query}", wait_until="commit")
    for each in visits:
        each.page.locator(SIGNS_OF_PAGES[page]).first.wait_for(timeout=1000 * CROWD_PATIENCE_S)
        each.settle()  # raises if the page's script did
    return sum(each.page.get_by_test_id("stAlertContentError").count() for each in visits)


def measure_browsers() -> list[Target]:
    with tempfile.TemporaryDirectory() as folder:
        save_department_with_streets(Path(folder))
        with launch() as browser, serve(folder, "--offline") as (server, url):
            process, targets, errors = psutil.Process(server.pid), [], 0
            visits = [Visit(browser, url) for _ in range(BROWSERS)]
            for page in SIGNS_OF_PAGES:  # one visitor first, for whom the kernels are loaded
                errors += show_page_to_all(visits[:1], page, first_seed=100)
            for page in SIGNS_OF_PAGES:
                before_s = sum(process.cpu_times()[:2])
                errors += show_page_to_all(visits, page, first_seed=1)
                used_s = sum(process.cpu_times()[:2]) - before_s
                targets.append(Target(f"Eight open {page or 'city'}", used_s, "server CPU s"))
                print(f"{targets[-1].name}: {used_s:.0f} server CPU s", flush=True)
            errors += sum(len(each.errors + each.blocked) for each in visits)
            status = Path(f"/proc/{server.pid}/status").read_text()
    peak_kb = int(status.partition("VmHWM:")[2].split()[0])
    return [
        *targets,
        Target("Server memory, at its peak", peak_kb * 1024 / 1e6, "MB", most=1500),
        Target("Errors on pages and in their scripts", errors, "in all", most=0),
    ]


def main() -> None:
    parts = {"visits": measure_visits, "browsers": measure_browsers}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.crowd", description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    report([target for name in ([only] if only else parts) for target in parts[name]()])


if __name__ == "__main__":
    main()
