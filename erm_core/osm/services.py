"""Send one request to Nominatim or Overpass through OSMnx, and cache the reply if it is usable.

OSMnx writes and sends the requests, but each reply is taken from it on arrival, by a response hook
of Requests. Left to itself, OSMnx retries a busy server without end, uses a reply that Overpass
marks as cut off, and picks one of several matches without saying so.
"""

import gzip
import hashlib
import io
import json
import os
import socket
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

import platformdirs
from shapely.errors import ShapelyError

from erm_core.errors import InputError
from erm_core.files import APP_NAME, write_atomically

CACHE_DAYS = 30
RETRY_AFTER_S = 30  # the pause before the one retry, unless the server asks for a shorter one
TOO_MANY_REQUESTS, GATEWAY_TIMEOUT = 429, 504

Result = TypeVar("Result")

_one_request_at_a_time = threading.Lock()  # as the services ask; OSMnx's settings are global too


class Service(NamedTuple):
    """A web service of OpenStreetMap, and the environment variable that sets its address."""

    name: str
    variable: str
    default_url: str
    default_timeout_s: int
    retries: int  # after a reply that says that the server is busy
    most_mb: int  # of one reply, unpacked

    @property
    def url(self) -> str:
        """The base address, in the form that OSMnx takes."""
        url = os.environ.get(self.variable, "").strip() or self.default_url
        with suppress(ValueError):
            parts = urlsplit(url)
            if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
                return url
        raise InputError(f"{self.variable} should be an address such as {self.default_url}.")

    @property
    def host(self) -> str:
        """The name of the machine that requests go to."""
        return str(urlsplit(self.url).hostname)

    @property
    def timeout_s(self) -> int:
        """How long the server may take to start its reply, and again to finish it."""
        stated = os.environ.get("ERM_OSM_TIMEOUT_S", "").strip() or str(self.default_timeout_s)
        if not (stated.isdecimal() and 1 <= int(stated) <= 3600):
            raise InputError("ERM_OSM_TIMEOUT_S should be a whole number from 1 to 3600.")
        return int(stated)

    def error(self, problem: str) -> InputError:
        """An error whose message names this service, followed by `problem`."""
        return InputError(f"OpenStreetMap's {self.name} service at {self.host} {problem}")


NOMINATIM = Service(
    "Nominatim",
    "ERM_NOMINATIM_URL",
    "https://nominatim.openstreetmap.org/",
    30,
    retries=0,
    most_mb=50,
)
OVERPASS = Service(
    "Overpass", "ERM_OVERPASS_URL", "https://overpass-api.de/api", 180, retries=1, most_mb=500
)


class _Reply(Exception):
    """Carries a server's reply out of OSMnx."""

    def __init__(self, status: int, content: bytes, retry_after: str) -> None:
        self.status, self.content, self.retry_after = status, content, retry_after


def describe_what_is_sent(*, with_name: bool) -> str:
    """Sentences that tell the user, before any request, what goes to which machine."""
    name = f"the place name to {NOMINATIM.host} and " if with_name else ""
    return (
        f"This asks OpenStreetMap: it sends {name}a rectangle around the area to {OVERPASS.host}. "
        "No call is ever sent."
    )


def cache_folder() -> Path:
    """Where replies are kept. `ERM_OSM_CACHE_DIR` overrides the platform's usual place."""
    stated = os.environ.get("ERM_OSM_CACHE_DIR")
    return Path(stated) if stated else Path(platformdirs.user_cache_dir(APP_NAME)) / "osm"


def fetch(
    service: Service,
    question: str,
    send: Callable[[Any], object],
    parse: Callable[[Any], Result],
    on_wait: Callable[[float], object] = lambda seconds: None,
) -> Result:
    """Return the parsed answer to one request, from the cache or else from the service.

    Args:
        service: The service that `send` reaches.
        question: Text that identifies the request in the cache.
        send: Called with the `osmnx` module, to call the function that makes the request.
        parse: Turns the reply's JSON into the result. If it raises, the reply is not cached.
        on_wait: Called with the length in seconds of a pause before a retry.

    Raises:
        InputError: If the service cannot be reached, is busy or too slow, or its reply is
            incomplete or unusable.
    """
    digest = hashlib.sha256(f"{service.url}\n{question}".encode(errors="replace")).hexdigest()
    file = cache_folder() / f"{digest}.json.gz"
    with suppress(OSError, EOFError, zlib.error, InputError):  # absent or damaged: ask again
        if not _has_expired(file):
            return _parse(service, gzip.decompress(file.read_bytes()), parse)
    if os.environ.get("ERM_OFFLINE", "").strip().lower() not in ("", "0", "false", "no"):
        raise InputError("OpenStreetMap was not asked, because ERM_OFFLINE is set.")
    content = _download(service, send, on_wait)
    result = _parse(service, content, parse)
    with suppress(OSError, InputError):  # a cache that cannot be written only costs time
        write_atomically(file, gzip.compress(content, compresslevel=1))
        for old in filter(_has_expired, file.parent.glob(f"{'[0-9a-f]' * len(digest)}.json.gz")):
            old.unlink()
    return result


def _has_expired(file: Path) -> bool:
    return time.time() - file.stat().st_mtime > CACHE_DAYS * 24 * 3600


def _parse(service: Service, content: bytes, parse: Callable[[Any], Result]) -> Result:
    try:
        reply = json.loads(content)
    except (ValueError, RecursionError):
        raise service.error("sent a reply that is cut off, or is not JSON. Try again.") from None
    except MemoryError:
        raise service.error("sent more than memory can hold. Choose a smaller place.") from None
    # Overpass reports a query that it gave up in a remark, after the elements found until then.
    remark = str(reply.get("remark", "")) if isinstance(reply, dict) else ""
    if "error" in remark.lower():
        raise service.error(
            f"cut off its reply ({remark[:200].strip()}). Try again later, or with a smaller place."
        )
    try:
        return parse(reply)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, ShapelyError):
        raise service.error(
            f"sent a reply of an unknown form. Check {service.variable}, or try again later."
        ) from None


def _download(
    service: Service, send: Callable[[Any], object], on_wait: Callable[[float], object]
) -> bytes:
    reply = _request(service, send)
    for _ in range(service.retries):
        pause_s = int(reply.retry_after) if reply.retry_after.isdecimal() else RETRY_AFTER_S
        if reply.status not in (TOO_MANY_REQUESTS, GATEWAY_TIMEOUT) or pause_s > RETRY_AFTER_S:
            break
        on_wait(pause_s)
        time.sleep(pause_s)
        reply = _request(service, send)
    if reply.status == TOO_MANY_REQUESTS:
        raise service.error(
            "has had too many requests from this address (rate limit, HTTP 429). Wait a few "
            "minutes and try again."
        )
    if reply.status == GATEWAY_TIMEOUT:
        raise service.error("is too busy, and timed out (HTTP 504). Try again in a few minutes.")
    if reply.status != 200:
        raise service.error(
            f"refused the request (HTTP {reply.status}). Try again later, or set "
            f"{service.variable} to another server."
        )
    return reply.content


def _request(service: Service, send: Callable[[Any], object]) -> _Reply:
    import osmnx  # slow to import, and most runs never need it
    import requests
    import urllib3

    timeout_s = service.timeout_s

    def check_size(size: int) -> None:
        if size > service.most_mb * 2**20:
            raise service.error(
                f"sent more than the limit of {service.most_mb} MB. Choose a smaller place."
            )

    def take_reply(response: Any, **_: Any) -> None:
        content, deadline = io.BytesIO(), time.monotonic() + timeout_s
        with response:
            if response.is_redirect:  # closed unread, since Requests would read it without limit
                return
            check_size(response.raw.length_remaining or 0)
            while chunk := response.raw.read1(2**20, decode_content=True):
                check_size(content.tell() + len(chunk))
                content.write(chunk)
                if time.monotonic() > deadline:
                    raise requests.Timeout
        retry_after = response.headers.get("Retry-After", "")[:9]
        raise _Reply(response.status_code, content.getvalue(), retry_after)

    try:
        with _one_request_at_a_time, _configure(osmnx.settings, service, take_reply):
            send(osmnx)
    except _Reply as reply:
        return reply.with_traceback(None)
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        raise service.error(
            f"timed out: it did not answer within {timeout_s} seconds. Try again later."
        ) from None
    except (requests.RequestException, UnicodeError):
        raise service.error(
            "could not be reached. Check the network connection and any proxy, or use files of "
            "your own."
        ) from None
    except urllib3.exceptions.HTTPError:
        raise service.error("sent a reply that is cut off. Try again.") from None
    raise RuntimeError("OSMnx returned without making a request.")


@contextmanager
def _configure(settings: Any, service: Service, hook: Callable[..., None]) -> Iterator[None]:
    """Set OSMnx up for one request, and leave it afterwards as a user's program had it."""
    identity = f"ERM-Planner/{metadata.version(APP_NAME)} (OSMnx)"
    ours = {
        f"{service.name.lower()}_url": service.url,
        "http_user_agent": identity,
        "http_referer": identity,
        "requests_timeout": service.timeout_s,
        "requests_kwargs": settings.requests_kwargs | {"hooks": {"response": hook}},
        "use_cache": False,
        "max_query_area_size": 1e12,  # square meters; `layers` divides large areas itself
        "overpass_rate_limit": False,  # or a server with no /status costs a minute a request
        "doh_url_template": None,  # or a failed name lookup is sent on to a third party
    }
    theirs, lookup = {name: getattr(settings, name) for name in ours}, socket.getaddrinfo
    vars(settings).update(ours)
    try:
        yield
    finally:
        vars(settings).update(theirs)
        socket.getaddrinfo = lookup  # OSMnx replaces it, to pin the server's address
