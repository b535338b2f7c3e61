"""The guided demo and the report, on a small city whose names look like markup."""

import re
from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

from erm_app.report.document import make_report
from erm_app.ui.verdict import verdict
from erm_core import save_city
from erm_core.analysis.comparison import run_planners
from tests.browser.driver import Visit, serve
from tests.support import make_town, spike_at, world_of

HOSTILE = "</script><img src=x onerror=alert(1)> **{{7*7}}** =1+1"
# The story lasts a minute and a half. This makes each frame seem much later than the last.
SPEED_UP_FRAMES = """const request = window.requestAnimationFrame.bind(window);
window.requestAnimationFrame = (act) => request((now) => act(now * (window.hurry ?? 1)));"""
RECORD_CAPTIONS = """(caption) => {
    window.captions = [caption.textContent];
    const note = () => captions.push(caption.textContent);
    new MutationObserver(note).observe(caption, {childList: true});
    window.hurry = 50;
}"""


def hostile_town():
    town = make_town()
    return replace(
        town,
        title=HOSTILE,
        stations=replace(town.stations, names=tuple(f"{HOSTILE} {c}" for c in "ABCDEF")),
        district_names=(f"{HOSTILE} west", "East"),
        district=(town.grid.x >= 4).astype(np.int64),
        sources=(HOSTILE,),
    )


def test_the_demo_plays_to_its_end_by_itself(browser, tmp_path):
    save_city(hostile_town(), tmp_path / "cities" / "town")
    with serve(tmp_path) as (_, url):
        visit = Visit(browser, url)
        page = visit.page
        page.add_init_script(SPEED_UP_FRAMES)
        visit.open().choose("City", HOSTILE)
        scenario = page.url.partition("?")[2]
        start = page.get_by_role("button", name="Watch the demo")
        expect(start).to_be_in_viewport()
        start.click()

        demo = page.get_by_role("group", name="Guided demo")
        caption = demo.locator(".told")
        expect(demo.get_by_role("heading", name=HOSTILE)).to_be_visible()
        demo.get_by_role("button", name="Pause").click()
        demo.get_by_role("button", name="Game day").click()
        expect(caption).to_contain_text("Now a game day")
        expect(demo).to_contain_text("day 1 of 20")
        page.wait_for_timeout(300)
        assert visit.replay()["time_s"] == 13.75 * 3600  # paused, just before the crowd
        page.emulate_media(color_scheme="dark")  # which mounts the demo again
        expect(demo).to_have_css("color", re.compile(r"rgb\(2\d\d, "))
        demo.get_by_role("button", name="Next").click()
        expect(caption).to_contain_text("Each call there")
        demo.get_by_role("button", name="Back").click()
        expect(caption).to_contain_text("Now a game day")

        demo.get_by_role("button", name="The city").click()
        caption.evaluate(RECORD_CAPTIONS)
        demo.get_by_role("button", name="Play", exact=True).click()
        expect(demo.get_by_role("button", name="Play again")).to_be_visible()
        told = [text for text in page.evaluate("captions") if "Still simulating" not in text]
        assert len(told) == 11
        assert sum(text.startswith("Over all 20 days: Move-up") for text in told) == 3
        expect(caption).to_contain_text("The cost, per unit a day")
        expect(demo.locator("tbody tr")).to_contain_text(["Ordinary", "Game day", "failures"])
        page.set_viewport_size({"width": 390, "height": 844})
        expect(demo.get_by_role("button", name="Full screen")).to_be_in_viewport(ratio=1)
        expect(demo.locator("tbody tr").first).to_be_in_viewport(ratio=0.99)
        visit.settle()
        assert page.url.partition("?")[2] == scenario
        visit.context.close()
    assert (visit.blocked, visit.errors) == ([], [])


def test_the_report_opens_from_disk_with_no_network_and_prints(browser, tmp_path):
    town = hostile_town()
    spike = spike_at(town, 1, 1, name=HOSTILE, hours=20)
    world = world_of(town, name=HOSTILE, replications=3, spikes=[spike])
    comparison = run_planners(world, ["static", "move-up"])
    file = tmp_path / "report.html"
    file.write_bytes(make_report(comparison))

    visit, requests, complaints = Visit(browser, ""), [], []
    page = visit.page
    visit.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda note: note.type == "error" and complaints.append(note.text))
    page.goto(file.as_uri())
    expect(page.locator(".verdict")).to_have_text(verdict(comparison))
    expect(page.locator(".chart .cartesianlayer")).to_have_count(4)
    expect(page.locator(".maps").get_by_role("img")).to_have_count(3)

    expect(page.locator("h1")).to_have_text(HOSTILE)
    expect(page.get_by_role("cell", name=f"{HOSTILE} west").first).to_be_visible()
    expect(page.locator(".annotation-text", has_text=HOSTILE)).to_have_count(1)
    expect(page.locator(".maps title", has_text=HOSTILE)).to_have_count(18)
    expect(page.locator("#scenario")).to_contain_text(HOSTILE)
    expect(page.locator("img")).to_have_count(0)

    assert visit.replay()["time_s"] == 0
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.locator(".erm-player .clock")).not_to_have_text("12:00 AM")
    assert [len(pane["units"]) for pane in visit.replay()["panes"]] == [4, 4]

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 720, "height": 960})  # US Letter, less the margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 720
    visit.context.close()
    assert (requests, complaints, visit.errors) == ([file.as_uri()], [], [])
