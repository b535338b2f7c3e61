"""Several people on one server."""

import time
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from erm_app.shell import state
from erm_app.shell.planner_choice import DEFAULT_PLANNERS
from erm_app.ui.verdict import verdict
from erm_core import Scenario, compare
from erm_core.city import library
from tests.browser.driver import Visit
from tests.support import make_town

# Tabs load one after another, so what they ask of the server is held until a common moment.
HOLD_REQUESTS = """{
    const send = WebSocket.prototype.send;
    window.held = [];
    WebSocket.prototype.send = function (data) { held.push(() => send.call(this, data)); };
    window.releaseAt = (ms) => setTimeout(() => {
        WebSocket.prototype.send = send;
        held.forEach((go) => go());
    }, ms - Date.now());
}"""
PRIVATE = "Quillfeather"


@pytest.fixture
def scenarios(dashboard_folder, monkeypatch):
    """Each differs from another in one input alone, which a cache's key must not miss."""
    monkeypatch.setenv("ERM_DATA_DIR", str(dashboard_folder))
    town = make_town()
    calm = library.save_to_library(replace(town, title="Calm"))
    busy = library.save_to_library(replace(town, title="Busy", rates=1.5 * town.rates))
    first = Scenario(city=calm, hours=48, replications=3)
    changes = (
        {"name": PRIVATE, "seed": 3},
        {},
        {"seed": 2},
        {"city": busy},
        {"fleet": {"units": 5}},
        {"operations": {"speed_mph": 25}},
        {"failures": [{"unit": 1, "start_hour": 2, "hours": 30}]},
        {"planners": {"move-up": {"max_moves_per_unit_day": 1}}},
    )
    yield [first.replace(**change) for change in changes]
    for name in (calm, busy):
        library.delete_city(name)


@pytest.fixture
def crowd(browser, dashboard):
    """Eight visitors, each with all that the server has `told` them."""
    visits = [Visit(browser, dashboard) for _ in range(8)]
    for visit in visits:
        visit.told = told = []
        visit.page.on(
            "websocket", lambda stream, t=told: stream.on("framereceived", lambda x: t.append(x))
        )
    yield visits
    for visit in visits:
        visit.context.close()
    assert [fault for visit in visits for fault in visit.blocked + visit.errors] == []


def as_file(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


def test_eight_visitors_get_their_own_answers_and_none_sees_anothers_uploads(
    crowd, scenarios, dashboard, dashboard_folder
):
    answers = [verdict(compare(scenario, DEFAULT_PLANNERS)) for scenario in scenarios]
    assert len(set(answers)) == len(crowd)

    owner, *others = crowd
    stations = f"name,lat,lon\n{PRIVATE},40.02,-90\nSouth,39.98,-90\n"
    owner.open("your_city").upload("stations", as_file(f"{PRIVATE}.csv", stations))
    owner.go("Scenario").press("Save or open")
    chooser = owner.page.locator("input[type=file]")
    chooser.set_input_files(as_file("mine.toml", scenarios[0].to_toml()))
    expect(owner.headline()).to_contain_text(PRIVATE)
    owner.settle().page.keyboard.press("Escape")
    owner.page.evaluate(f"() => {HOLD_REQUESTS}")
    owner.page.locator(".st-key-menu").get_by_role("link", name="Compare").click()
    for visit, scenario in zip(others, scenarios[1:], strict=True):
        visit.page.add_init_script(HOLD_REQUESTS)
        link = f"{dashboard}/compare?{state.ADDRESS_KEY}={state.pack_scenario(scenario)}"
        visit.page.goto(link, wait_until="commit")
    for visit in crowd:
        visit.page.wait_for_function("window.held?.length", polling=100)
    start_ms = 1000 * (time.time() + 0.5)
    for visit in crowd:
        visit.page.evaluate("ms => releaseAt(ms)", start_ms)

    for visit, answer in zip(crowd, answers, strict=True):
        expect(visit.headline()).to_have_text(answer)

    others[0].go("Your city")
    expect(others[0].page.locator(".st-key-upload-stations")).to_be_visible()
    heard = [PRIVATE.encode() in b"".join(visit.told) for visit in crowd]
    assert heard == [True] + 7 * [False]
    kept = [file for file in dashboard_folder.rglob("*") if file.is_file()]
    assert not any(PRIVATE.encode() in file.read_bytes() for file in kept)
