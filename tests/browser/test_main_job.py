import base64
import io
import re
import zlib

import pandas as pd
from playwright.sync_api import expect

SHORT_SCENARIO = base64.urlsafe_b64encode(
    zlib.compress(b'format = 1\ncity = "nashville-medical"\nhours = 4\nreplications = 2')
).decode()
FREE_COLOR = (0, 104, 168)
COUNT_PIXELS = """(canvas, color) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let i = 0; i < data.length; i += 4) count += color.every((c, k) => data[i + k] === c);
    return count;
}"""


def test_a_visitor_goes_from_city_to_spike_to_failure_to_compare_to_replay(visit):
    page = visit.open().page
    expect(visit.headline()).to_contain_text("Nashville, medical calls")
    expect(page.get_by_text("holds figures only")).to_be_visible()
    visit.choose("City", "Seattle, fire and medical calls")
    expect(visit.headline()).to_contain_text("Seattle")

    visit.press("Set up a scenario").click_map("1 spike")
    visit.choose("Fail a unit", "Unit 3")
    expect(visit.headline()).to_contain_text("25 units, 1 spike, 1 failure")

    visit.press("Compare planners")
    expect(visit.headline()).to_contain_text(re.compile("on average.*per unit a day"))
    expect(page.get_by_text("1 spike, 1 failure. Simulated calls")).to_be_visible()
    for role, name, shown in (
        ("tab", "When", "Unit 3 out"),
        ("tab", "Where", "too few calls"),
        ("radio", "By region", "Moves to another region"),
    ):
        page.get_by_role(role, name=name, exact=True).click()
        expect(page.get_by_text(shown).first).to_be_visible()
    page.get_by_role("tab", name="Download").click()
    with page.expect_download() as download:
        visit.press("Every call")
    calls = pd.read_csv(io.BytesIO(download.value.path().read_bytes()))
    assert calls.groupby("planner").size().nunique() == 1
    assert set(calls["source"]) == {"simulated"}

    before = visit.press("Watch the replay").replay()
    assert [len(pane["units"]) for pane in before["panes"]] == [25, 25]
    for canvas in page.locator(".erm-player .pane canvas.map").all():
        drawn = f"([canvas, color]) => ({COUNT_PIXELS})(canvas, color) > 300"
        page.wait_for_function(drawn, arg=[canvas.element_handle(), list(FREE_COLOR)], polling=200)
    page.get_by_label("Speed").select_option("1800")
    expect(page.locator(".erm-player .clock")).to_have_text(re.compile(r"^[2-9]:\d\d AM"))
    page.get_by_role("button", name="Pause").click()
    after = visit.replay()
    for was, now in zip(before["panes"], after["panes"], strict=True):
        assert any(a["x"] != b["x"] for a, b in zip(was["units"], now["units"], strict=True))

    page.get_by_label("Time", exact=True).fill("0")
    page.get_by_role("button", name="Next event").click()
    expect(page.locator(".erm-player .clock")).to_have_text("10:00 AM")
    page.get_by_label("Time", exact=True).fill(str(15 * 3600))
    expect(page.locator(".erm-player .clock")).to_have_text("3:00 PM")
    assert [pane["units"][2]["status"] for pane in visit.replay()["panes"]] == [8, 8]

    page.get_by_role("switch", name="Regions").click()
    fixed, moving = (pane["staffing"] for pane in visit.replay()["panes"])
    assert sum(fixed["counts"]) == sum(moving["counts"]) == 24
    assert moving["total"] > fixed["total"] == 0
    expect(page.get_by_text(f"{moving['total']} transfer").last).to_be_visible()
    page.get_by_role("switch", name="Regions").click()
    expect(page.locator(".erm-player .strip").first).to_be_hidden()


def test_a_scenario_is_edited_saved_reloaded_and_opened_again(visit):
    page = visit.open("scenario").press("Game day").page
    visit.press("Edit").fill("Name", "<b>Fair</b> *1*").fill("Times the usual calls", "3")
    page.keyboard.press("Escape")
    label = page.get_by_test_id("stMarkdown").get_by_text("<b>Fair</b> *1*, 3× calls")
    expect(label).to_be_visible()
    visit.press("Save or open")
    with page.expect_download() as download:
        visit.press("Save to a file")

    page.reload()
    expect(label).to_be_visible()
    visit.settle().press("Remove")
    expect(label).to_have_count(0)
    visit.press("Save or open")
    content = download.value.path().read_bytes()
    page.locator("input[type=file]").set_input_files(
        {"name": "fair.toml", "mimeType": "application/toml", "buffer": content}
    )
    expect(label).to_be_visible()


def test_a_chief_weighs_moves_against_response_and_prints_the_compliance_table(visit):
    page = visit.open(f"compare?scenario={SHORT_SCENARIO}").page
    page.get_by_role("tab", name="Crews").click()
    page.get_by_role("radio", name="What moves buy").click()
    expect(page.locator("h5")).to_contain_text(re.compile("Move-up.*than Best fixed posts"))
    visit.settle().choose("Planners", "Compliance table")
    labels = page.locator(".js-plotly-plot").last.locator(".annotation-text")
    expect(labels).to_have_text(["Move-up", "Best fixed posts", "Compliance table"])

    page.get_by_role("tab", name="Compliance table").first.click()
    first = page.get_by_role("table").filter(has_text="Also staff").get_by_role("cell").nth(1)
    station = first.inner_text().strip()
    with page.expect_download() as download:
        visit.press("Page to print")
    page.set_content(download.value.path().read_text("utf-8"))
    expect(page.locator(".steps tbody tr")).to_have_count(28)
    expect(page.locator(".steps td").nth(1)).to_have_text(station)
