from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from erm_core import InputError, Scenario, load_scenario
from erm_core.scenario import parse_scenario

HEAD = 'format = 1\ncity = "town"\n'
FULL = Scenario(
    city="town",
    calls="C:\\My calls\\2024.csv",
    start=datetime(2024, 3, 1, 6, 30),
    seed=0,
    regions=3,
    demand="stationary",
    fleet={"units": 2, "stations": ["A", 'The "B"']},
    operations={"speed_mph": 30, "delay_s": 0},
    spikes=[{"lat": 1, "lon": 2, "start_hour": 0, "hours": 1, "factor": 2, "announced": False}] * 2,
    failures=[{"unit": 2, "start_hour": 0, "hours": 0.5}],
    planners={"move-up": {"max_moves_per_unit_day": 8}},
)


@given(st.sampled_from([FULL, Scenario(city="town")]), st.text(max_size=30), st.floats(0.01, 9999))
def test_a_scenario_survives_toml_and_states_only_the_operations_it_stated(base, name, hours):
    scenario = base.replace(name=name, hours=hours)
    back = parse_scenario(scenario.to_toml().encode(), "file")
    assert back.model_dump() == scenario.model_dump()
    assert back.operations.model_fields_set == scenario.operations.model_fields_set


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_by_windows_editors_open(encoding):
    content = (HEAD + 'name = "Cañon"\n').replace("\n", "\r\n").encode(encoding)
    assert parse_scenario(content, "file").name == "Cañon"


def test_paths_are_relative_to_the_file(tmp_path):
    (tmp_path / "a.toml").write_text(HEAD + 'calls = "calls.csv"')
    scenario = load_scenario(tmp_path / "a.toml")
    assert (scenario.city, scenario.calls) == (str(tmp_path / "town"), str(tmp_path / "calls.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('city = "town"', "should say format = 1"),
        ('format = 2\ncity = "town"', "Upgrade"),
        ("format = 1", "city is missing"),
        (HEAD + "hours = = 3", "not valid TOML.*line 3"),
        (HEAD + "huors = 3", "huors is not a known key"),
        (HEAD + "hours = -1", "hours should be greater than 0, not -1"),
        (HEAD + "hours = nan", "hours should be a finite number"),
        (HEAD + 'demand = "flat"', "'poisson', 'stationary' or 'survival'"),
        (HEAD + "start = 2024-01-01T00:00:00Z", "local time"),
        (HEAD + "[operations]\ntransport_share = 68", "operations.transport_share should be less"),
        (HEAD + "[[failures]]\nunit = 0\nstart_hour = 1\nhours = 1", r"failures\[1\].unit"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_key(text, message):
    with pytest.raises(InputError, match=f"^a.toml: .*{message}"):
        parse_scenario(text.encode(), "a.toml")


@pytest.mark.parametrize("name", ["nowhere", "nowhere.toml"])
def test_a_missing_scenario_is_named(name):
    with pytest.raises(InputError, match=name):
        load_scenario(name)


def test_a_name_too_long_for_a_file_is_refused():
    with pytest.raises(InputError, match="neither a file nor"):
        load_scenario("x" * 300)
