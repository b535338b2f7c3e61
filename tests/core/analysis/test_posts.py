import numpy as np
import pytest

from erm_core.analysis.posts import least_needed_unit
from erm_core.planners.coverage.staffing import busy_share, cell_costs, rank_stations
from tests.support import make_town, world_of


@pytest.mark.parametrize("seed", range(8))
def test_the_least_needed_unit_is_the_one_that_trying_every_removal_finds(seed):
    briefing = world_of(make_town()).briefing
    stations, reach = len(briefing.city.stations), rank_stations(briefing.station_to_cell_s)
    posts = np.random.default_rng(seed).integers(stations, size=5).tolist()
    costs = [
        cell_costs(
            reach, np.bincount(np.delete(posts, row), minlength=stations), busy_share(briefing)
        )
        @ briefing.city.mean_rates
        for row in range(len(posts))
    ]
    assert costs[least_needed_unit(briefing, posts, range(5))] == pytest.approx(min(costs))
