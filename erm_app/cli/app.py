"""`erm app`: serve the dashboard."""

import errno
import importlib
import os
import socket
import threading
import time
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from erm_app.allocator import share_freed_memory

LOOPBACK = "127.0.0.1"
EVERY_ADDRESS = {"0.0.0.0": LOOPBACK, "::": "::1"}  # and where this machine reaches each
FIRST_PAGE_MODULES = ("erm_app.frame", "erm_app.maps.demand", "erm_app.panels.city")


def open_dashboard(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    host: Annotated[
        str, typer.Option(help="The address to listen on. 0.0.0.0 lets other machines in.")
    ] = LOOPBACK,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Do not open a browser tab.")
    ] = False,
) -> None:
    """Open the dashboard."""
    _check_address(host, port)
    share_freed_memory()
    from streamlit import net_util
    from streamlit.web import cli as streamlit_cli

    # Loaded now, so that the first visitor does not wait for it.
    for module in FIRST_PAGE_MODULES:
        importlib.import_module(module)
    # Streamlit asks an outside service for this machine's address when it meets an unknown origin.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    address = (EVERY_ADDRESS.get(host, host), port)
    threading.Thread(target=_announce, args=(*address, not no_browser), daemon=True).start()
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": True,  # no prompt for an email; the browser is opened here
        "logger.hideWelcomeMessage": True,
        "browser.gatherUsageStats": False,
    }
    flags = [f"--{key}={value}" for key, value in options.items()]
    streamlit_cli.main(["run", str(find_site() / "app.py"), *flags], prog_name="streamlit")


def find_site() -> Path:
    """The folder of app.py, pages/ and .streamlit/: in the package in a wheel, else beside it."""
    package = Path(__file__).resolve().parent.parent
    return package / "site" if (package / "site").is_dir() else package.parent


def _check_address(host: str, port: int) -> None:
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        if os.name != "nt":  # as the server does, so that a restart need not wait
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            if not host.strip():  # would mean every address
                raise OSError("it is empty")
            probe.bind((host, port))
        except (OSError, TypeError) as error:
            from erm_core import InputError

            if getattr(error, "errno", None) == errno.EADDRINUSE:
                raise InputError(
                    f"Port {port} is taken, perhaps by a dashboard that is already open at "
                    f"{_url(EVERY_ADDRESS.get(host, host), port)}. Close it, or choose another "
                    "port with --port."
                ) from None
            raise InputError(
                f"Cannot listen on {host!r}, port {port} ({error}). Give --host an address of "
                "this machine, and --port a number from 1024."
            ) from None


def _announce(host: str, port: int, open_browser: bool) -> None:
    """Once the server answers, say where it is."""
    while True:
        try:
            socket.create_connection((host, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.05)
    print(f"ERM Planner is at {_url(host, port)} (Ctrl+C stops it)", flush=True)
    if open_browser:
        webbrowser.open(_url(host, port))


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
