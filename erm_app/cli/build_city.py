"""`erm build-city`: turn a department's files into a saved city."""

from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from erm_app.cli.arguments import DATE_FORMATS
from erm_app.cli.output import note, say
from erm_app.cli.reading import LeftOut, with_reading_flags, write_left_out

if TYPE_CHECKING:
    from erm_core.readers.options import ReadOptions


def _file(meaning: str) -> Any:
    return typer.Option(exists=True, dir_okay=False, metavar="FILE", help=meaning)


def _figure(meaning: str) -> Any:
    panel = "Your department's figures (by default fitted to the calls, or marked as assumed)"
    return typer.Option(help=meaning, rich_help_panel=panel)


@with_reading_flags
def build_city(
    *,
    calls: Annotated[Path | None, _file("Recorded calls, each with a time and a place.")] = None,
    stations: Annotated[Path | None, _file("Stations, each with a name and a place.")] = None,
    place: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help='A name such as "Seattle, Washington". The boundary, streets, water, names, '
            "stations and hospitals that you give no file for come from OpenStreetMap. It is "
            "sent the name and an area, and never a call.",
        ),
    ] = None,
    match: Annotated[
        int | None, typer.Option(metavar="N", help="Which of several places of that name.")
    ] = None,
    out: Annotated[
        Path, typer.Option(file_okay=False, metavar="DIR", help="The folder to save the city in.")
    ],
    hospitals: Annotated[
        Path | None, _file("Hospitals. Without any, no call is transported.")
    ] = None,
    units: Annotated[
        Path | None, _file("The roster: a row for each unit, or for each station with counts.")
    ] = None,
    boundary: Annotated[
        Path | None, _file("The city's outline. Calls outside are left out.")
    ] = None,
    districts: Annotated[Path | None, _file("Districts to report by.")] = None,
    roads: Annotated[Path | None, _file("Streets, to take travel times from.")] = None,
    water: Annotated[Path | None, _file("Seas, lakes and rivers, for maps.")] = None,
    places: Annotated[Path | None, _file("Names of towns and neighborhoods, for maps.")] = None,
    travel_matrix: Annotated[Path | None, _file("Ready-made travel times.")] = None,
    speed_factors: Annotated[Path | None, _file("Speed by hour of the day or week.")] = None,
    grid: Annotated[
        Path | None, _file("Polygons with a call rate each, in place of calls.")
    ] = None,
    rate_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The grid's column of rates.")
    ] = None,
    rate_per: Annotated[
        str | None, typer.Option(metavar="PERIOD", help="The rates' period: hour, day, year, ...")
    ] = None,
    until: Annotated[
        datetime | None,
        typer.Option(formats=DATE_FORMATS, metavar="DATE", help="Keep the calls before this date."),
    ] = None,
    cell_miles: Annotated[float, typer.Option(help="The side of a grid cell.")] = 1.0,
    title: Annotated[
        str | None,
        typer.Option(help="The name on screens. By default, the place's or the folder's."),
    ] = None,
    stationary: Annotated[
        bool, typer.Option("--stationary", help="Give each cell one rate for the whole week.")
    ] = False,
    figures_only: Annotated[
        bool, typer.Option("--figures-only", help="Keep no call and no exact place, for sharing.")
    ] = False,
    fleet_size: Annotated[int | None, _figure("Units on duty.")] = None,
    delay_s: Annotated[float | None, _figure("Call handling and turnout, in seconds.")] = None,
    speed_mph: Annotated[float | None, _figure("Speed over straight-line distance.")] = None,
    on_scene_min: Annotated[float | None, _figure("Average minutes on scene.")] = None,
    transport_share: Annotated[
        float | None, _figure("Share of calls taken to a hospital, 0 to 1.")
    ] = None,
    handover_min: Annotated[float | None, _figure("Average minutes at the hospital.")] = None,
    left_out: LeftOut = None,
    options: "ReadOptions",
) -> None:
    """Build a city from calls, and stations or a place's name."""
    import pandas as pd

    import erm_core
    from erm_app.ui.text import describe_figure
    from erm_core.building.figures_only import keep_figures_only
    from erm_core.city.figures import FIGURE_NAMES, list_used_figures
    from erm_core.readers.reading import Reading

    left_out_by_file: dict[str, pd.DataFrame] = {}
    stated = {
        "delay_s": delay_s,
        "speed_mph": speed_mph,
        "on_scene_min": on_scene_min,
        "transport_share": transport_share,
        "handover_min": handover_min,
    }
    city = erm_core.build_city(
        calls,
        stations,
        hospitals=hospitals,
        units=units,
        boundary=boundary,
        districts=districts,
        roads=roads,
        water=water,
        places=places,
        place=place,
        match=match,
        travel_matrix=travel_matrix,
        speed_factors=speed_factors,
        grid=grid,
        rate_column=rate_column,
        rate_per=rate_per,
        until=until,
        cell_miles=cell_miles,
        crs=options.crs,
        timezone=options.timezone,
        reading=options.model_dump(exclude_unset=True, exclude={"crs", "timezone"}),
        stationary=stationary,
        title=title or (place or "").split(",")[0].strip() or out.resolve().name,
        on_note=note,
        on_left_out=left_out_by_file.__setitem__,
        fleet_size=fleet_size,
        operations={key: value for key, value in stated.items() if value is not None},
    )
    if left_out:
        rows = Reading(pd.DataFrame())
        if left_out_by_file:
            table = pd.concat(left_out_by_file, names=["from_file"]).reset_index(
                0, allow_duplicates=True
            )
            rows = Reading(table, left_out=table)
        inputs = (calls, stations, hospitals, boundary, districts, roads, travel_matrix, grid)
        write_left_out(
            rows, left_out, *filter(None, (*inputs, speed_factors, water, places, units))
        )
    erm_core.save_city(keep_figures_only(city) if figures_only else city, out)
    say(f"Saved {city.title} in {out}", "bold")
    say(f"From {city.period} ({city.timezone})")
    for credit in city.sources:
        say(f"{credit}.")
    say(
        f"Cells: {len(city.grid):,}. Stations: {len(city.stations)}. "
        f"Hospitals: {len(city.hospitals)}. Calls a day: {city.mean_rates.sum() * 24:,.1f}."
    )
    if city.department is not None:
        types = Counter(unit.type for unit in city.department.roster)
        say(f"Roster: {', '.join(f'{kind} {count}' for kind, count in types.most_common())}.")
    for key in list_used_figures(city, city.operations):
        if key == "units" and city.department is not None:
            continue
        flag = "--fleet-size" if key == "units" else f"--{key.replace('_', '-')}"
        source = city.figure_sources.get(key, f"assumed; give yours with {flag}")
        say(f"{FIGURE_NAMES[key].capitalize()}: {describe_figure(city, key)} ({source})")
    if check := city.demand_check:
        scores = check.scores
        say(
            f"Log-likelihood per call on the last {scores.days} days, held out (higher is better): "
            f"stationary {scores.stationary.value:.3f}, poisson {scores.poisson.value:.3f}, "
            f"survival {scores.survival.value:.3f}."
        )
