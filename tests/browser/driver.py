"""Start the dashboard, and drive it in a Chromium that can reach nothing else."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
PATIENCE_MS = int(os.environ.get("ERM_PATIENCE_S", 120)) * 1000  # a cold server compiles first
FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# A pattern, since a function would bring each of the page's own requests here to be judged.
ELSEWHERE = re.compile(r"^(?!http://127\.0\.0\.1:|file:|blob:|data:)")
# While an expander unfolds, Playwright scrolls inside it to reach a control, which then slides out
# from under the pointer. On a busy machine that loses the click, so expanders unfold at once here.
UNFOLD_AT_ONCE = """
HTMLDetailsElement.prototype.animate = function (frames) {
  return Element.prototype.animate.call(this, frames, 0);
};
"""
# A page says that its script runs only once the server has answered, which a busy one does late.
NOTE_ANSWERS = """{
  const send = WebSocket.prototype.send;
  window.answeredBy = 0;
  WebSocket.prototype.send = function (data) {
    answeredBy = Date.now() + 5000;
    this.addEventListener("message", () => { answeredBy = Date.now() + 100; }, { once: true });
    return send.call(this, data);
  };
}"""

expect.set_options(timeout=PATIENCE_MS)


def find_chromium():
    usual = ("chromium", "chromium-browser", "google-chrome", "chromium-headless-shell")
    names = (os.environ.get("ERM_CHROMIUM", ""), *usual)
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def serve(data_folder, *flags, **environment):
    """Yield the process and address of a dashboard on a free port.

    Its base map is an address of its own that holds no map, unless `environment` names another.
    """
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "erm_app.cli", "app", "--port", str(port), "--no-browser"]
    url = f"http://127.0.0.1:{port}"
    settings = {"ERM_DATA_DIR": str(data_folder), "ERM_BASE_MAP_URL": f"{url}/_stcore/health"}
    settings["ERM_OPENING_CITY"] = "nashville-medical"  # whose days are quick to simulate
    environment = os.environ | settings | environment
    server = subprocess.Popen(
        [*command, *flags], cwd=ROOT, env=environment, stdout=subprocess.DEVNULL
    )
    try:
        _wait_for(server, f"{url}/_stcore/health")
        yield server, url
    finally:
        server.kill()
        server.wait()


def _wait_for(server, url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while server.poll() is None and time.monotonic() < deadline:
        try:
            return direct.open(url, timeout=5).close()
        except OSError:
            time.sleep(0.05)
    raise RuntimeError("The dashboard did not start")


@contextmanager
def launch(emulate_gpu=False):
    """Chromium as on a machine with no graphics card, where only WebGL is emulated. With
    `emulate_gpu`, the whole page is put together on that emulator, which is far slower."""
    flags = FLAGS if emulate_gpu else [*FLAGS, "--disable-gpu-compositing"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
        yield browser
        browser.close()


class Visit:
    """One visitor's tab. It notes every request that it blocked, and every script error."""

    def __init__(self, browser, url, size=(1366, 768), scheme="light"):
        self.url, self.blocked, self.errors = url, [], []
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, color_scheme=scheme
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.route(ELSEWHERE, self._block)
        self.context.add_init_script(UNFOLD_AT_ONCE + NOTE_ANSWERS)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        self.page.get_by_text("ERM Planner", exact=True).wait_for()
        return self.settle()

    def go(self, title):
        name = re.compile(rf"\b{title}$")  # "City" is not "Your city"
        self.page.locator(".st-key-menu").get_by_role("link", name=name).last.click()
        expect(self.page).to_have_title(f"{title} · ERM Planner")
        return self.settle()

    def press(self, name, **options):
        self.page.get_by_role("button", name=name, **options).locator("visible=true").first.click()
        return self.settle()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.page.evaluate("document.activeElement.blur()")  # closes a list of several choices
        return self.settle()

    def fill(self, label, text):
        box = self.page.get_by_label(label, exact=True).and_(self.page.locator("input:visible"))
        box.fill(text)
        box.press("Enter")
        return self.settle()

    def upload(self, kind, path):
        """Give a file to the Your city page's uploader for `kind`, and wait until it is taken."""
        uploader = self.page.locator(f".st-key-upload-{kind}")
        uploader.locator("input[type=file]").set_input_files(path)
        expect(uploader).to_have_count(0)
        return self.settle()

    def map(self, until="true"):
        """What the page's first map last drew, once `until`, a script that reads `map`, holds."""
        self.page.locator(".erm-map[data-draws]").first.wait_for()
        element = self.page.locator(".erm-map").first.element_handle()
        script = f"(element) => {{ const map = element.probe(); return ({until}) && map; }}"
        return self.page.wait_for_function(script, arg=element).json_value()

    def click_map(self, until, across=0.5, down=0.5):
        """Click the map, at these shares of its width and height, and wait for some text."""
        camera = self.map()["camera"]
        position = {"x": across * camera["width"], "y": down * camera["height"]}
        self.page.locator(".erm-map canvas").first.click(position=position)
        expect(self.page.get_by_text(until).first).to_be_attached()
        return self.settle()

    def headline(self):
        return self.page.locator("h4").first

    def settle(self):
        """Wait for the page's script to end, and fail if it raised."""
        self.page.wait_for_timeout(300)
        self.page.wait_for_function("Date.now() > answeredBy", polling=50)
        app = self.page.get_by_test_id("stApp")
        expect(app).to_have_attribute("data-test-script-state", "notRunning")
        expect(self.page.get_by_test_id("stSkeleton")).to_have_count(0)
        assert self.page.get_by_test_id("stException").all_inner_texts() == []
        return self

    def replay(self):
        """What the player last drew, once it has drawn."""
        player = self.page.locator(".erm-player")
        expect(player.locator(".pane").first).to_be_visible()
        return player.evaluate("element => element.probe()")

    def _block(self, route):
        self.blocked.append(route.request.url)
        route.abort()
