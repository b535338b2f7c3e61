"""A picture of each page, taken along the steps of the tutorial."""

from erm_app.shell.state import pack_scenario
from erm_core import load_scenario
from scripts.screenshots.images import save
from tests.browser.driver import Visit

FIRE = "second-alarm-fire"
DRAWING_MS = 2000  # maps and charts are drawn after the page's script has ended


def shoot(visit: Visit, name: str) -> None:
    """Save the window once it is still, with the pointer out of the way."""
    visit.page.mouse.move(0, 0)
    visit.page.wait_for_timeout(DRAWING_MS)
    visit.settle().page.wait_for_timeout(DRAWING_MS)
    save(visit.page, name)


def open_fire(visit: Visit, page: str, city: str = "seattle-fire") -> None:
    """Open a page on the day of the second-alarm fire."""
    visit.open(f"{page}?scenario={pack_scenario(load_scenario(FIRE).replace(city=city))}")


def seek(visit: Visit, time_s: float) -> None:
    """Set the paused replay's clock, and wait until that moment is drawn."""
    clock = visit.page.get_by_label("Time", exact=True)
    clock.fill(f"{time_s:.0f}")
    clock.blur()
    visit.page.evaluate("new Promise((drawn) => requestAnimationFrame(drawn))")


def go_to_fire(visit: Visit) -> float:
    """Pause the replay and close in on the fire. Returns the time of its call, in seconds."""
    visit.replay()
    visit.page.get_by_role("button", name="Pause").click()
    visit.page.locator(".erm-player").get_by_role("button", name="Second-alarm fire").last.click()
    visit.page.wait_for_timeout(DRAWING_MS)
    visit.page.keyboard.press("Escape")
    return 3600 * load_scenario(FIRE).spikes[0].start_hour


def shoot_city(visit: Visit) -> None:
    shoot(visit.open(), "city")
    visit.page.get_by_role("radio", name="Coverage").click()
    shoot(visit, "coverage")


def shoot_scenario(visit: Visit) -> None:
    visit.open().press("Set up a scenario").page.get_by_text("Second-alarm fire").first.click()
    shoot(visit, "scenario")


def shoot_compare(visit: Visit) -> None:
    open_fire(visit, "compare")
    shoot(visit, "compare")
    tab = visit.page.get_by_role("tab", name="Response times")
    tab.evaluate("(tab) => tab.scrollIntoView()")
    shoot(visit, "scorecard")


def shoot_replay(visit: Visit) -> None:
    open_fire(visit, "replay")
    seek(visit, go_to_fire(visit) + 20 * 60)
    shoot(visit, "replay")


def shoot_planning(visit: Visit) -> None:
    open_fire(visit, "planning")
    shoot(visit, "planning")
    visit.page.get_by_role("radio", name="Stations").click()
    visit.page.wait_for_timeout(DRAWING_MS)
    visit.settle().page.get_by_role("combobox", name="Pick a station").press_sequentially("SFD 9")
    visit.page.get_by_role("option", name="SFD 9", exact=True).click()
    shoot(visit.settle().press("Close it"), "stations")


def shoot_advisor(visit: Visit) -> None:
    open_fire(visit, "advisor")
    shoot(visit, "advisor")


def shoot_demo(visit: Visit) -> None:
    demo = visit.open().press("Watch the demo").page.get_by_role("group", name="Guided demo")
    demo.get_by_role("button", name="Pause").click()
    demo.get_by_role("button", name="The result").click()
    demo.get_by_role("table").wait_for()  # the runs are made while the demo plays
    shoot(visit, "demo")


def shoot_patrol(visit: Visit) -> None:
    visit.open("patrol").page.get_by_role("button", name="Pause").click()
    visit.page.locator(".erm-player input[type=range]").fill("2500")
    visit.page.locator(".erm-player input[type=range]").blur()
    shoot(visit, "patrol")


def shoot_your_city(visit: Visit) -> None:
    shoot(visit.open("your_city"), "by-name")
    shoot(visit.press("Try it with sample files"), "your-city")
    shoot(visit.press("Build the city"), "department")
    visit.press("Save the city").go("City")
    visit.page.get_by_role("radio", name="Standards of Cover").click()
    shoot(visit, "standards-of-cover")


WALKS = {
    "city": shoot_city,
    "scenario": shoot_scenario,
    "compare": shoot_compare,
    "replay": shoot_replay,
    "planning": shoot_planning,
    "advisor": shoot_advisor,
    "demo": shoot_demo,
    "patrol": shoot_patrol,
    "your-city": shoot_your_city,
}
