"""Names that read as HTML, Markdown or a formula stay text, on every page and in every download.

The pages are judged by what the server sends. The maps, the players and the demo write only
`textContent`: ESLint forbids the other ways, and tests/browser looks at the result.
"""

import csv
import io
import json
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
import streamlit as st
from streamlit.elements.lib.mutable_tab_container import TabContainer

from erm_app.shell import state
from erm_app.your_city.draft import Draft
from erm_app.your_city.editor import CityEditor
from erm_core import Scenario
from erm_core.city.library import save_to_library
from erm_core.city.map_features import PlaceNames
from erm_core.department import CityDepartment
from erm_core.readers.source import Upload
from tests.app.patrol.test_page import open_patrol
from tests.app.shell.test_address import follow
from tests.app.test_pages import open_page
from tests.app.your_city.test_by_name import search
from tests.app.your_city.test_page import press
from tests.osm_server import HARBOR, harbor_calls, osm, search_result  # noqa: F401
from tests.recorded_city import city_with, hourly, run
from tests.support import make_town, spike_at

pytestmark = pytest.mark.slow

MARK = "=<q>*[a]"
AS_HTML, AS_MARKDOWN = re.compile(r"(?i)<q>"), re.compile(r"(?i)<q>|\*\[a")
ENGINE, MEDIC, FIRE, FALL = (f"{MARK} {word}" for word in ("engine", "medic", "Fire", "Fall"))
SKIPPED_ROWS = ("Calls", "Add", "Change")  # each would simulate anew
# What Streamlit shows as it is
PLAIN = re.compile(
    r"(Selectbox|MultiSelect)\.(options|raw_values?)|Text(Input|Area)\.(default|value)"
    r"|Dataframe\.|BidiComponent\.|Code\.|Text\.|.*\.(id|form_id)$"
)


def hostile_city():
    town, homes = make_town(), "ACFBE"
    units = [f"{MARK} {'EEEMM'[k]}{k + 1}" for k in range(5)]
    types = [ENGINE] * 3 + [MEDIC] * 2
    calls = hourly(run(units[0]), run(units[3]), count=30, kind=FIRE)
    calls += hourly(run(units[4]), count=30, first_hour=30, kind=FALL, priority="cold")
    recorded = city_with(calls)
    records = recorded.dispatches
    department = CityDepartment(
        roster=[
            {"name": name, "type": kind, "station": f"{MARK} {home}"}
            for name, kind, home in zip(units, types, homes, strict=True)
        ],
        unit_types={ENGINE: {"transports": False}},
        call_types={
            FIRE: {"priority": 1, "send": [[ENGINE], [MEDIC]], "share": 0.4},
            FALL: {"priority": 2, "send": [[MEDIC, ENGINE]], "share": 0.6},
        },
        notes=[MARK],
    )
    return replace(
        town,
        title=MARK,
        stations=replace(town.stations, names=tuple(f"{MARK} {c}" for c in "ABCDEF")),
        hospitals=replace(town.hospitals, names=(MARK,) * len(town.hospitals)),
        place_names=PlaceNames((MARK,), np.ones(1), np.ones(1), np.array([2])),
        district_names=(f"{MARK} west", f"{MARK} east"),
        district=(town.grid.x >= 4).astype(np.int64),
        history=recorded.history,
        department=department,
        dispatches=replace(
            records,
            priority_names=(f"{MARK} hot", f"{MARK} cold"),
            unit_types=(ENGINE, MEDIC, MEDIC),
        ),
    )


@pytest.fixture
def link():
    city = hostile_city()
    scenario = Scenario(
        city=save_to_library(city),
        hours=12,
        replications=2,
        spikes=[spike_at(city, 1, 1, name=MARK, call_type=FIRE)],
        failures=[{"unit": city.department.roster[0].name, "start_hour": 1, "hours": 2}],
    )
    return {"scenario": state.pack_scenario(scenario), "planners": "home,compliance-table"}


@pytest.fixture
def downloads(monkeypatch):
    """How to make each file that a page has offered, by the file's name."""
    offered, show = {}, st.download_button

    def note(label, data, file_name, *others, **options):
        offered[file_name] = data if callable(data) else lambda: data
        return show(label, data, file_name, *others, **options)

    monkeypatch.setattr(st, "download_button", note)
    return offered


def texts_in(message, path=""):
    """Each text of a protocol message, with the names of the fields that lead to it."""
    for field, value in message.ListFields():
        here = f"{path or message.DESCRIPTOR.name}.{field.name}"
        for item in value if field.is_repeated else [value]:
            if hasattr(item, "ListFields"):
                yield from texts_in(item, here)
            elif isinstance(item, str | bytes):
                yield here, item if isinstance(item, str) else item.decode(errors="replace")


def faults_on(app):
    assert not app.exception
    messages = filter(None, (getattr(node, "proto", None) for node in app._tree))
    texts = [pair for message in messages for pair in texts_in(message)]
    assert any("[a" in text.lower() for _, text in texts)
    for field, text in texts:
        is_chart = field == "PlotlyChart.spec"
        text = json.dumps(json.loads(text)) if is_chart else text
        pattern = AS_HTML if is_chart or field == "Html.body" else AS_MARKDOWN
        if not PLAIN.match(field) and (found := pattern.search(text)):
            yield field, text[max(found.start() - 60, 0) : found.end() + 30]


def faults_in(name, content):
    if name.endswith(".xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(content))
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        return [(name, cell.value) for cell in cells if cell.data_type == "f"]
    text = content if isinstance(content, str) else content.decode(errors="replace")
    if name.endswith(".csv"):
        cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
        return [(name, cell) for cell in cells if cell.startswith("=")]
    return [(name, found) for found in AS_HTML.findall(text) if name.endswith(".html")]


def each_view(app, skipped=SKIPPED_ROWS):
    """Yield the page, and again for each option of each row of segments, the last row first."""
    seen = set()
    while True:
        yield app
        rows = [row for row in app.button_group if row.label not in skipped]
        seen |= {(row.label, option) for row in rows for option in row.formatted_values}
        left = [(row, o) for row in rows[::-1] for o in row.options if (row.label, o) not in seen]
        if not left:
            return
        row, option = left[0]
        seen.add((row.label, option))
        state = app._tree.get_widget_states()
        next(w for w in state.widgets if w.id == row.id).string_array_value.data[:] = [option]
        app._run(state)  # `set_value` takes an option itself, and only its label is known here


@pytest.fixture(autouse=True)
def tabs(monkeypatch):
    """A page draws some tabs only when they are open. They all are, until `tabs.undo()`."""
    with monkeypatch.context() as patch:
        patch.setattr(TabContainer, "open", property(lambda _: True, lambda *_: None), False)
        yield patch


def assert_names_stay_text(views, downloads):
    faults = {fault for view in views for fault in faults_on(view)}
    faults |= {fault for name, make in downloads.items() for fault in faults_in(name, make())}
    assert not faults, "\n".join(map(str, sorted(faults)))


@pytest.mark.parametrize("title", ["City", "Scenario", "Replay", "Planning", "Advisor"])
def test_a_departments_names_stay_text(link, downloads, title):
    assert_names_stay_text(each_view(follow(title, **link)), downloads)


def test_a_citys_title_and_credits_stay_text_on_the_patrol_page(downloads, monkeypatch):
    monkeypatch.setattr("erm_app.patrol.runs.await_kernels", lambda *_: None)
    name = save_to_library(replace(hostile_city(), sources=(MARK,)))
    views = [open_patrol(setting=f"city:{name}", policies="heuristic"), open_patrol(policies=MARK)]
    assert_names_stay_text(views, downloads)


def test_they_stay_text_in_a_comparison_its_report_and_its_spreadsheets(link, downloads, tabs):
    def views():
        yield (app := follow("Compare", **link))
        tabs.undo()
        yield from each_view(app.run(), ["Part of the Standards of Cover"])  # City has those

    assert_names_stay_text(views(), downloads)
    assert {name.split(".")[-1] for name in downloads} >= {"csv", "html", "xlsx"}


def test_a_department_that_is_being_edited_keeps_its_names_as_text(downloads):
    editor = CityEditor(hostile_city(), MARK, [MARK, f"Check: {MARK}"])
    assert_names_stay_text([open_page("Your city", **{"city editor": editor})], downloads)


def test_names_from_openstreetmap_and_from_a_roster_stay_text(osm, downloads):  # noqa: F811
    osm.replies["search"] = [
        search_result(f"{MARK} {k}", HARBOR.buffer(k / 50), MARK) for k in (0, 1)
    ]
    for layer in ("stations", "hospitals", "places", "water"):
        for number, element in enumerate(osm.replies[layer]["elements"]):
            element.get("tags", {})["name"] = f"{MARK} {number}"
    draft = Draft()
    draft.add("calls", Upload(f"{MARK}.csv", harbor_calls().encode()))
    roster = f"unit,station\n{MARK}E1,{MARK} 6\n{MARK}M2,{MARK} 99"
    draft.add("units", Upload("roster.csv", roster.encode()))

    def steps():
        yield (app := search(open_page("Your city", draft=draft)))
        yield app.button("match 0").click().run()
        yield press(app, "Build the city")
        assert app.session_state["city editor"].city.place_names.names[0].startswith(MARK)

    assert_names_stay_text(steps(), downloads)
