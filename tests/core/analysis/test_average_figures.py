"""Averages of the figures that types state, worked out by hand, and changes to them."""

import pytest

from erm_core import InputError
from erm_core.analysis.average_figures import average_operations, transported_shares, with_average
from erm_core.simulation.world import make_world
from tests.departments import department_of, unit
from tests.support import make_town

TOWN = make_town()
WORLD = department_of(
    TOWN,
    unit("Engine 1", "A"),
    unit("Medic 1", "B"),
    unit_types={"engine": {"transports": False}, "medic": {"on_scene_min": 30}},
    call_types={
        "Cardiac": {"share": 0.25, "send": [["engine"], ["medic"]], "delay_s": 40}
        | {"transport_share": 0.8, "on_scene_min": 10, "on_scene_cv": 1.5},
        "Sick": {"share": 0.25, "send": [["medic"]], "transport_share": 0.4},
        "Crash": {"share": 0.5, "send": [["engine"]], "delay_s": 100, "transport_share": 0.3},
    },
    operations={"delay_s": 160, "delay_cv": 0.3, "on_scene_min": 20, "duration_cv": 0.5},
)


def changed(key, average, world=WORLD):
    return make_world(with_average(world, key, average), TOWN)


def test_averages_count_units_own_times_on_scene_and_only_transports_that_can_happen():
    shown = average_operations(WORLD)
    assert shown.delay_s == 0.25 * 40 + 0.25 * 160 + 0.5 * 100
    assert shown.on_scene_min == (10 + 30 + 30 + 2 * 20) / 5  # five unit runs in four calls
    assert shown.duration_cv == (1.5 + 4 * 0.5) / 5
    assert shown.transport_share == 0.3
    assert transported_shares(WORLD).tolist() == [0.8, 0.4, 0]


def test_a_lower_average_lowers_every_type_in_proportion():
    assert changed("delay_s", 50).briefing.call_means.delay_s.tolist() == [20, 80, 50]
    quicker = changed("on_scene_min", 11).briefing
    assert quicker.call_means.scene_s.tolist() == [300, 600, 600]
    assert quicker.department.unit_types["medic"].on_scene_min == 15


@pytest.mark.parametrize(
    ("key", "average"),
    [
        ("delay_s", 90),
        ("delay_cv", 0.6),
        ("on_scene_min", 25),
        ("duration_cv", 0.35),
        ("transport_share", 0.15),
        ("speed_mph", 18),
    ],
)
def test_a_figure_becomes_what_was_entered_and_no_other_changes(key, average):
    assert dict(average_operations(changed(key, average))) == (
        dict(average_operations(WORLD)) | {key: average}
    )


def test_a_share_stops_at_all_calls_and_an_average_beyond_reach_is_refused():
    assert transported_shares(changed("transport_share", 0.45)).tolist() == [1, 0.8, 0]
    with pytest.raises(InputError, match=r"at most 0\.5, because"):
        changed("transport_share", 0.55)


def test_an_average_of_zero_can_be_raised_again():
    again = changed("delay_s", 60, changed("delay_s", 0))
    assert again.briefing.call_means.delay_s.tolist() == [60, 60, 60]
