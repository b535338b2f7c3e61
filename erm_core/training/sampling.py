"""Sample the simulated days that ambulance planners are trained and validated on."""

from datetime import timedelta

import numpy as np

from erm_core.clock import WEEK_HOURS
from erm_core.demand.spikes import Spike
from erm_core.planners.learned.trained import FLEET_SPREAD
from erm_core.scenario import Fleet
from erm_core.simulation.world import DEFAULT_START, World, make_world

FIRST_SEED = 2**62  # far from any that a scenario is likely to have
MOST_HOURS = 24 * 120  # bounds an episode in a city with very few calls


def sample_training_world(
    world: World, calls: int, rng: np.random.Generator, *, varied: bool, units: int | None = None
) -> World:
    """Return a world with the scenario's city, regions and operations, but new simulated calls.

    Args:
        world: The scenario to train for. None of its calls, spikes or failures is kept.
        calls: About how many calls the new world should have.
        rng: Draws the seed, the starting hour and the variations.
        varied: Whether to vary the fleet size, and add a spike about every other day.
        units: The fleet size, if it is not the scenario's.
    """
    city, units = world.city, units or world.briefing.units
    hours = float(np.clip(calls / (city.mean_rates.sum() + 1e-9), 1, MOST_HOURS))
    spikes = []
    if varied:
        units += int(rng.integers(-FLEET_SPREAD, FLEET_SPREAD + 1))
        shares = (city.mean_rates + 1e-12) / (city.mean_rates + 1e-12).sum()
        for cell in rng.choice(len(shares), int(hours / 48), p=shares):
            lon, lat = city.projection.to_degrees(city.grid.x[cell], city.grid.y[cell])
            spikes.append(
                Spike(
                    lat=float(lat),
                    lon=float(lon),
                    radius_miles=1.5 * city.grid.cell_miles,
                    start_hour=rng.uniform(0, hours),
                    hours=3,
                    factor=rng.uniform(2, 5),
                )
            )
    scenario = world.scenario.replace(
        calls=None,
        recorded=False,
        start=DEFAULT_START + timedelta(hours=int(rng.integers(WEEK_HOURS))),
        hours=hours,
        seed=FIRST_SEED + int(rng.integers(2**61)),
        replications=1,
        fleet=Fleet(units=int(np.clip(units, 1, city.capacity.sum()))),
        spikes=spikes,
        failures=(),
    )
    return make_world(scenario, city)
