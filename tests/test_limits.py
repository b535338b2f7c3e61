"""What is over a limit is refused by name, before it has used much memory or time."""

import gzip
import multiprocessing
import resource
from contextlib import suppress

import psutil
import pytest
import tomli_w

from erm_core import InputError
from erm_core.osm.layers import download_layers
from erm_core.osm.search import find_matches
from erm_core.readers.calls import read_calls
from erm_core.readers.rosters import read_roster
from erm_core.readers.source import Upload
from erm_core.scenario import parse_scenario
from erm_core.simulation.world import make_world
from tests.osm_server import HARBOR, osm  # noqa: F401
from tests.support import make_town

SPARE_BYTES = 2**28
MOST_CPU_S = 30  # only to end a hang
TYPES = [f"type {k}" for k in range(12)]


def refusal(use):
    """The message that `use` is refused with, in a child whose memory can grow by 256 MB."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def capped():
        most = psutil.Process().memory_info().data + SPARE_BYTES
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))
        resource.setrlimit(resource.RLIMIT_CPU, (MOST_CPU_S, MOST_CPU_S))
        try:
            use()
        except InputError as error:
            sender.send(str(error))

    child = multiprocessing.get_context("fork").Process(target=capped, daemon=True)
    child.start()
    sender.close()
    child.join(120)
    assert child.exitcode == 0
    return receiver.recv()


def by_type(columns, rows, count):
    header = "".join(f",Engine {k}" for k in range(columns))
    return f"Station{header}\n" + (f",{count}" * columns + "\n") * rows


ROSTERS = {
    "rows of a roster: 200,000 is over the limit of 5,000": "unit,station\n" + "E1,1\n" * 200_000,
    "columns of a roster: 1,001 is over the limit of 200": by_type(1000, 50, 1),
    "lists more than the limit of 1,000 units": by_type(150, 2000, 240),  # 72 million
    "row 2 has over 2,000 characters": "station,units\n1," + "E11 " * 20_000 + "!",
    "types of unit: 40 is over the limit of 32": "unit,station\n"
    + "".join(f"X{chr(65 + k % 20)}{'XZ'[k // 20]}1,1\n" for k in range(40)),
}


@pytest.mark.parametrize("message", ROSTERS)
def test_a_roster_over_a_limit(message):
    assert message in refusal(lambda: read_roster(Upload("roster.csv", ROSTERS[message].encode())))


def test_an_export_with_too_many_units():
    rows = "".join(f"2024-03-13 08:10,40.1,-89.2,E{k}\n" for k in range(20_001))
    export = Upload("calls.csv", f"time,lat,lon,unit\n{rows}".encode())
    assert "20,001 is over the limit of 20,000" in refusal(lambda: read_calls(export))


def choices(number):
    """The types of unit that the bits of `number` pick."""
    return [name for bit, name in enumerate(TYPES) if number >> bit & 1]


SCENARIOS = {
    "fleet.roster has 1,001 entries, over the limit of 1,000": {
        "fleet": {"roster": [{"name": f"E{k}"} for k in range(1001)]}
    },
    "call_types has 501 entries, over the limit of 500": {
        "call_types": {f"Type {k}": {} for k in range(501)}
    },
    "call_types.Fire.send has 61 entries, over the limit of 60": {
        "call_types": {"Fire": {"send": [TYPES] * 61}}
    },
    "call_types.Fire.send[1] has 36 entries, over the limit of 32": {
        "call_types": {"Fire": {"send": [TYPES * 3]}}
    },
    "will do): 1,200 is over the limit of 1,000": {
        "call_types": {
            f"Type {k}": {"send": [choices(60 * k + j + 1) for j in range(60)]} for k in range(20)
        }
    },
    "Calls to simulate": {
        "hours": 8000,
        "replications": 10,
        "call_types": {"Fire": {"send": [TYPES] * 60}},
    },
}


@pytest.mark.parametrize("message", SCENARIOS)
def test_a_scenario_over_a_limit(message):
    roster = [{"name": name, "type": name} for name in TYPES]
    keys = {"format": 1, "city": "town", "fleet": {"roster": roster}} | SCENARIOS[message]
    content = tomli_w.dumps(keys).encode()
    found = refusal(lambda: make_world(parse_scenario(content, "plans.toml"), make_town()))
    assert message in found
    assert len(found) < 200


def endless(chunk, status=200, **headers):
    def reply(handler):
        handler.send_response(status)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        with suppress(OSError):  # the client hangs up
            while not handler.server.stopping.is_set():
                handler.wfile.write(chunk)

    return reply


SPACES = b" " * 2**20
SEARCHES = {
    "endless": (endless(SPACES), "limit of 50 MB"),
    "packed": (endless(gzip.compress(SPACES) * 300, Content_Encoding="gzip"), "limit of 50 MB"),
    "redirected": (endless(SPACES, 302, Location="/moved"), "HTTP 404"),
    "tiny items": (lambda handler: handler.send(b"[" + b"{}," * 2**23), "than memory can hold"),
}


@pytest.mark.slow
@pytest.mark.parametrize("reply", SEARCHES)
def test_a_search_whose_reply_is_too_large(osm, reply):  # noqa: F811
    osm.replies["search"], message = SEARCHES[reply]
    assert message in refusal(lambda: find_matches("Harbor"))


@pytest.mark.slow
def test_a_layer_that_says_it_is_too_large_is_not_downloaded(osm):  # noqa: F811
    osm.replies["roads"] = endless(SPACES, Content_Length=str(2**30))
    assert "limit of 500 MB" in refusal(lambda: download_layers(HARBOR, ["roads"], print))
