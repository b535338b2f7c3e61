"""Rebuild the bundled cities and scenarios from the real data in `ERM_REAL_DATA`.

Name cities as arguments to rebuild only those.
"""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from erm_app.shell.presets import DEPARTMENT_PRESETS, PRESETS, REPLICATIONS
from erm_app.ui.cities import OPENING_CITY
from erm_core import City, Scenario, build_city, load_city, save_city
from erm_core.building.figures_only import keep_figures_only
from erm_core.city.figures import with_figures
from erm_core.city.store import DEFAULT_CITY
from erm_core.files import write_atomically
from scripts import fire_departments
from scripts.city_maps import add_map

DATA = Path(__file__).resolve().parent.parent / "data"
READY_MADE_DAYS = {DEFAULT_CITY: PRESETS, OPENING_CITY: DEPARTMENT_PRESETS}

NASHVILLE_SOURCES = (
    "Stations and council districts: Metro Nashville",
    "Hospitals: US Department of Homeland Security (HIFLD)",
    "County outline and water: US Census Bureau (TIGER/Line)",
    "Place names: © OpenStreetMap contributors (ODbL)",
)
SEATTLE_SOURCES = (
    "Stations, hospitals and neighborhood names: City of Seattle",
    "Outline and council districts: Open Seattle",
    "Water: © OpenStreetMap contributors (ODbL)",
)
# For each department: how it is built, its folder, and the credits that it shares with others.
DEPARTMENTS = {
    "nashville-fire": (fire_departments.build_nashville, "nashville", NASHVILLE_SOURCES),
    "seattle-fire": (fire_departments.build_seattle, "seattle", SEATTLE_SOURCES),
    "san-francisco-fire": (fire_departments.build_san_francisco, "san_francisco", ()),
}
BORROWED_TIMES = (
    "Time on scene (18 min), the share transported (68%), time at the hospital (40 min) and their "
    "spread are assumed: they are those of San Francisco's medic units in April 2020."
)


class Recipe(NamedTuple):
    """The files, figures and credits of one bundled city. Paths are within `ERM_REAL_DATA`."""

    title: str
    calls: str
    stations: str
    cell_miles: float
    units: int
    operations: dict[str, float]  # assumed; the rest is fitted, or typical
    sources: tuple[str, ...]
    assumptions: str


RECIPES = {
    "nashville-medical": Recipe(
        "Nashville, medical calls",
        "nashville/medical_calls.csv.gz",
        "nashville/stations.geojson",
        cell_miles=1,
        units=28,
        operations={},
        sources=("Calls: Nashville Fire Department", *NASHVILLE_SOURCES),
        assumptions=(
            "The fleet of 28 units is assumed. Speed, and call handling and turnout, are fitted to "
            f"Nashville's recorded response times of January to September 2019. {BORROWED_TIMES}"
        ),
    ),
    "nashville-crashes": Recipe(
        "Nashville, crashes",
        "nashville/crashes.csv.gz",
        "nashville/stations.geojson",
        cell_miles=1,
        units=26,
        operations={
            "speed_mph": 30,
            "delay_s": 120,
            "delay_cv": 0,
            "on_scene_min": 20,
            "transport_share": 0,
            "handover_min": 15,
        },
        sources=("Crashes: Tennessee Department of Transportation", *NASHVILLE_SOURCES),
        assumptions=(
            "The 26 units, 30 mph and 20 min on scene with no transport follow Pettet et al. "
            "(2021). The delay (2:00) is assumed. The spread of times on scene is that of San "
            "Francisco's medic units in April 2020."
        ),
    ),
    "seattle": Recipe(
        "Seattle, fire and medical calls",
        "seattle/calls.csv.gz",
        "seattle/stations.csv",
        cell_miles=0.5,
        units=25,
        operations={},
        sources=("Calls: Seattle Fire Department", *SEATTLE_SOURCES),
        assumptions=(
            "The fleet of 25 units, call handling and turnout (3:00) and the speed (22 mph in a "
            f"straight line) are assumed, not measured in Seattle. {BORROWED_TIMES}"
        ),
    ),
}


def build(recipe: Recipe, real_data: Path) -> City:
    """Build a bundled city, without its calls, shores or exact places."""
    calls = real_data / recipe.calls
    city = build_city(
        calls,
        real_data / recipe.stations,
        hospitals=calls.with_name("hospitals.csv"),
        boundary=calls.with_name("boundary.geojson"),
        districts=calls.with_name("districts.geojson"),
        cell_miles=recipe.cell_miles,
        title=recipe.title,
        on_note=lambda note: print(f"  {note}"),
    )
    city = with_figures(city, {"units": recipe.units, **recipe.operations}, None)
    city = replace(city, sources=recipe.sources, assumptions=recipe.assumptions)
    return _to_figures(city, calls.parent)


def build_department(name: str, real_data: Path) -> City:
    """Build one of `DEPARTMENTS`, without its calls, streets, shores or exact places."""
    build_own, folder, sources = DEPARTMENTS[name]
    city = build_own(real_data / folder)
    return _to_figures(replace(city, sources=(*city.sources, *sources)), real_data / folder)


def _to_figures(city: City, folder: Path) -> City:
    names = tuple(_tidy(name) for name in city.hospitals.names)
    city = replace(city, hospitals=replace(city.hospitals, names=names))
    return keep_figures_only(add_map(city, folder))


def write_scenarios(city_name: str) -> None:
    """Write the dashboard's ready-made days for a bundled city as bundled scenarios."""
    city = load_city(DATA / "cities" / city_name)
    blank = Scenario(city=city_name, replications=REPLICATIONS)
    for name, preset in READY_MADE_DAYS[city_name].items():
        content = f"# {preset.description}\n{preset.apply(blank, city).to_toml()}"
        write_atomically(DATA / "scenarios" / f"{name}.toml", content.encode())


def _tidy(name: str) -> str:
    return name.title().replace("Tristar", "TriStar") if name.isupper() else name


def main() -> None:
    if not (real_data := os.environ.get("ERM_REAL_DATA")):
        raise SystemExit("Set ERM_REAL_DATA to the folder of real data; see data/README.md.")
    for name in sys.argv[1:] or [*RECIPES, *DEPARTMENTS]:
        print(name)
        if name in DEPARTMENTS:
            city = build_department(name, Path(real_data))
        else:
            city = build(RECIPES[name], Path(real_data))
        save_city(city, DATA / "cities" / name)
        if name in READY_MADE_DAYS:
            write_scenarios(name)


if __name__ == "__main__":
    main()
