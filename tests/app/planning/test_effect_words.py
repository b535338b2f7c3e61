"""The sentences on a change, where the medic goes from the line's west end to its east end."""

from erm_app.planning.effect_words import describe_effect
from erm_core.analysis.comparison import Comparison
from tests.app.compare.test_department import FIRE, LINE, MINOR, URGENT, west_against_east

WEST, EAST = LINE.grid.x < 5, LINE.grid.x >= 5


def effect_of(*rows, areas):
    both = west_against_east(*rows)
    runs = dict(zip(("before", "after"), both.runs.values(), strict=True))
    return describe_effect(Comparison(both.world, runs), "re-housing Medic 9 at East", areas)


def test_the_headline_gives_the_local_gain_with_the_local_loss_and_the_city_comes_after():
    effect = effect_of((1, 9, URGENT), (3, 2, URGENT), areas={"West": WEST, "East": EAST})
    assert effect.headline == (
        "Re-housing Medic 9 at East speeds the first unit to priority 1 calls nearby from 9:00 to "
        "1:00, and slows it around West from 2:00 to 8:00."
    )
    assert "Citywide, it brings the first unit to priority 1 calls 60 s sooner" in effect.details


def test_an_area_that_loses_only_on_less_urgent_calls_is_named():
    effect = effect_of((1, 9, URGENT), (3, 2, MINOR), areas={"West": WEST, "East": EAST})
    assert (
        "slows the first unit to priority 2 calls around West from 2:00 to 8:00" in effect.details
    )


def test_with_no_change_in_its_area_the_headline_is_about_the_city_and_its_larger_change():
    effect = effect_of((1, 2, FIRE), areas={"East": EAST})
    assert "brings the full response to priority 1 calls 360 s later" in effect.headline
    assert (effect.is_full, effect.station) == (True, None)
