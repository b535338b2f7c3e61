"""The City page's headline, choice of hours, bars of the week, regions and sources."""

import numpy as np
import pandas as pd
import streamlit as st

from erm_app.city.roster import describe_roster
from erm_app.city.travel import describe_travel
from erm_app.shell import state
from erm_app.ui import controls
from erm_app.ui.display import show_table
from erm_app.ui.text import plain
from erm_app.ui.unit_words import count_by_type
from erm_app.ui.when import WEEKDAYS, hour_name, week_hour_name
from erm_core.arrays import Bools
from erm_core.city.model import City
from erm_core.city.regions import most_regions
from erm_core.simulation.world import World

DAYS = {
    "Every day": range(7),
    "Weekdays": range(5),
    "Weekends": range(5, 7),
    **{name: range(day, day + 1) for day, name in enumerate(WEEKDAYS)},
}
SLIDER_REGIONS = 12


def headline(world: World) -> str:
    """Say in Markdown how many calls a day there are, and who answers them or else where from."""
    city, department = world.city, world.briefing.department
    daily = 24 * city.mean_rates.sum()
    calls = f"{daily:,.{int(daily < 10)}f} calls a day"
    if department is None:
        return f"{plain(city.title)}: {calls}, half of them from {_describe_demand(city)}"
    verb = "answers" if len(department.roster) == 1 else "answer"
    return f"{plain(city.title)}: {plain(count_by_type(department.roster))} {verb} {calls}."


def show_department_note(world: World) -> None:
    """For a department, show a caption on its roster and on what its headline had no room for."""
    if world.briefing.department is not None:
        demand = _describe_demand(world.city)
        st.caption(f"Half of all calls come from {demand} {describe_roster(world)}")


def _describe_demand(city: City) -> str:
    """The least area that has half of the calls, and then a sentence on the busiest hour."""
    ranked = np.cumsum(np.sort(city.mean_rates)[::-1])
    area = (np.searchsorted(ranked, ranked[-1] / 2) + 1) / len(ranked)
    hourly = city.rates.sum(axis=1)
    peak = f" The busiest hour is {week_hour_name(hourly.argmax())}." if np.ptp(hourly) else ""
    return f"{max(area, 0.01):.0%} of the area.{peak}"


def choose_hours() -> Bools:
    """Let the visitor choose days and hours, and return a flag for each hour of the week."""
    days = st.selectbox("Days", list(DAYS), key="days", persist_state="session")
    first, last = st.select_slider(
        "Hours",
        range(25),
        (0, 24),
        format_func=lambda hour: hour_name(hour) if hour < 24 else "12 AM (end of day)",
        key="hours",
        persist_state="session",
    )
    chosen = np.zeros((7, 24), bool)
    chosen[list(DAYS[days]), min(first, 23) : max(last, first + 1)] = True
    return chosen.ravel()


def show_week(city: City, chosen: Bools) -> None:
    """Show the calls in each hour of the week as bars, with the `chosen` hours marked.

    The bars are plain HTML, because loading Plotly would delay the first map.
    """
    hourly = city.rates.sum(axis=1)
    top = max(float(hourly.max()), 1e-9)
    bars = "".join(
        f'<i class="{"chosen" if chosen[hour] else ""}" style="height: {calls / top:.1%}" '
        f'title="{week_hour_name(hour)}: {calls:.1f} calls"></i>'
        for hour, calls in enumerate(hourly)
    )
    days = "".join(f"<span>{day[:3]}</span>" for day in WEEKDAYS)
    st.html(
        f'<figure class="erm-week"><figcaption><b>Calls an hour through the week</b>: from '
        f"{hourly.min():.1f} to {top:.1f}, and {hourly[chosen].mean():.1f} in the hours shown"
        f'</figcaption><div class="bars">{bars}</div><div class="days">{days}</div></figure>'
    )


def choose_regions(world: World) -> None:
    """Let the visitor set the number of regions, and show a table of them."""
    city, regions = world.city, world.briefing.regions
    count = int(regions.max()) + 1
    most = max(min(most_regions(city.station_cells), SLIDER_REGIONS), count)
    if most > 1:
        label = "Number of regions"
        controls.bind(
            st.slider, label, count, lambda k: state.edit(regions=k), min_value=1, max_value=most
        )
    st.caption(
        "Regions gather nearby calls (by k-means clustering), and each has a station. Some "
        "planners share the fleet among them. Dispatch takes no account of their borders."
    )
    table = {
        "Region": np.arange(count) + 1,
        "Calls a day": (24 * np.bincount(regions, city.mean_rates)).round(1),
        "Stations": np.bincount(world.briefing.station_regions),
        "Square miles": (np.bincount(regions) * city.grid.cell_miles**2).round().astype(int),
    }
    show_table(pd.DataFrame(table))


def credit_sources(world: World) -> None:
    """Show a caption on where the city's data and travel times come from."""
    city = world.city
    lines = [f"Call rates are fitted to {city.period}."] if city.period else []
    lines.append(describe_travel(world))
    if city.figures_only:
        lines.append(
            "This city holds figures only: rates, and which cell holds each station, hospital and "
            "district. It holds no real call, so its scenarios use simulated ones."
        )
    if city.sources:
        lines.append(" ".join(f"{source.rstrip('.')}." for source in city.sources))
    st.caption(plain(" ".join(lines)))
