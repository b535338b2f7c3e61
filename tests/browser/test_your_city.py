import re

from playwright.sync_api import expect


def test_an_analyst_uploads_seattle_builds_it_and_compares_planners_on_it(visit, real_data):
    page, folder = visit.open("your_city").page, real_data / "seattle"
    visit.upload("calls", folder / "calls.csv.gz").upload("stations", folder / "stations.csv")
    expect(page.locator(".st-key-file-calls")).to_contain_text("70,103 calls, Mar")
    expect(page.locator(".st-key-file-stations")).to_contain_text("34 stations")
    page.get_by_text("More files (optional)").click()
    for kind, file in (("Hospitals", "hospitals.csv"), ("Boundary", "boundary.geojson")):
        page.get_by_role("radio", name=kind).click()
        visit.upload(kind.lower(), folder / file)

    visit.press("Build the city")
    expect(visit.headline()).to_contain_text(re.compile(r"Not saved yet: \d+ calls a day, 34 st"))
    visit.fill("Units on duty", "25")
    expect(page.get_by_text("Given by the user.")).to_be_visible()
    page.get_by_role("tab", name="Stations").click()
    visit.settle().click_map("35 stations", 0.55, 0.25)
    visit.fill("Name of the city", "Seattle").press("Save the city")
    expect(page.get_by_role("combobox", name="City")).to_have_value("Seattle")

    visit.press("Compare planners")
    expect(visit.headline()).to_contain_text(re.compile("Move-up reaches calls .* sooner"))
    expect(page.get_by_text(re.compile("Simulated calls: .* over 20 repeats"))).to_be_visible()
    expect(page.get_by_text("Not measured here: call handling and turnout")).to_be_visible()


def test_san_franciscos_export_alone_leads_to_a_saved_department(visit, real_data):
    page, folder = visit.open("your_city").page, real_data / "san_francisco"
    visit.upload("calls", folder / "unit_responses_2020.csv.gz")
    visit.upload("stations", folder / "stations.csv")
    expect(page.locator(".st-key-file-calls")).to_contain_text("most urgent first: 3, 2")
    page.get_by_text("More files (optional)").click()
    page.get_by_role("radio", name="Hospitals").click()
    visit.upload("hospitals", folder / "hospitals.csv").press("Build the city")
    expect(page.get_by_text(re.compile("44 engines, .* fitted to your records"))).to_be_visible()

    visit.press("Save the city")
    expect(page.get_by_role("button", name="Compare planners")).to_be_visible()
