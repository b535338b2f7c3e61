"""The Standards of Cover on a page: from the records alone, or beside simulated plans."""

from collections.abc import Callable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from erm_app.ui import controls
from erm_app.ui.display import show_long_table
from erm_app.ui.download import offer_download
from erm_app.ui.standards import words
from erm_app.ui.standards.map import show_misses
from erm_app.ui.standards.sections import SUMMARY, CoverSection, list_sections
from erm_app.ui.standards.workbook import FILE_NAME, make_workbook
from erm_app.ui.text import plain
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.standards import Cover, measure_plans, measure_records
from erm_core.simulation.world import World

MAP = "Map"
LONGEST_TARGET_S = 3600

Edit = Callable[..., None]  # changes keys of the visitor's scenario

_records: WeakKeyDictionary[World, Cover] = WeakKeyDictionary()


def show_recorded_cover(
    world: World, edit: Edit, map_column: DeltaGenerator, below: DeltaGenerator
) -> None:
    """Show the records' summary in the current container, with the map and the other sections."""
    if (cover := _records.get(world)) is None:
        cover = _records[world] = measure_records(world)
    sections = list_sections([cover], world.city)
    summary = sections.pop(SUMMARY)()
    with st.container(key="summary"):
        _show_section(summary._replace(note=""))
    with map_column:
        show_misses(world, cover)
    with below:
        st.caption(plain(summary.note))
        if sections:
            _show_section(sections[_choose(list(sections))]())
        _show_tools([cover], world, edit)


def show_plan_covers(comparison: Comparison, edit: Edit) -> None:
    """Show the section that the visitor chooses, for the records and each plan."""
    world, covers = comparison.world, measure_plans(comparison)
    sections = list_sections(covers, world.city)
    if (title := _choose([*sections, MAP])) == MAP:
        by_name = {words.name_source(cover): cover for cover in covers}
        name = st.radio("Map of", by_name, horizontal=True, label_visibility="collapsed")
        show_misses(world, by_name[name])
    else:
        _show_section(sections[title]())
    _show_tools(covers, world, edit)


def _choose(titles: list[str]) -> str:
    label = f"Part of the {words.TITLE}"
    return st.pills(label, titles, default=titles[0], required=True, label_visibility="collapsed")


def _show_section(section: CoverSection) -> None:
    st.markdown(plain(section.answer))
    if len(section.tables) > 1:
        for tab, table in zip(st.tabs(list(section.tables)), section.tables.values(), strict=True):
            with tab:
                show_long_table(table)
    else:
        for caption, table in section.tables.items():
            if caption:
                st.markdown(f"**{caption}**")
            show_long_table(table)
    if section.note:
        st.caption(plain(section.note))


def _show_tools(covers: Sequence[Cover], world: World, edit: Edit) -> None:
    offer_download("All tables (Excel)", lambda: make_workbook(covers, world.city), FILE_NAME)
    with st.expander("Change the targets", icon=":material/tune:"):
        _edit_targets(covers[0], world, edit)


def _edit_targets(cover: Cover, world: World, edit: Edit) -> None:
    targets, between_s = cover.targets, world.scenario.travel_targets_s[1:-1]

    def change(**changes: Any) -> None:
        new = targets._replace(**changes)._asdict()
        travel_s = (new.pop("first_travel_s"), *between_s, new.pop("full_travel_s"))
        edit(standards=new, travel_targets_s=travel_s)

    def ask_seconds(key: str, label: str) -> None:
        seconds = max(round(getattr(targets, key)), 1)
        controls.bind(
            st.number_input,
            f"{label} (s)",
            seconds,
            lambda new: change(**{key: new}),
            min_value=1,
            max_value=max(LONGEST_TARGET_S, seconds),
            width=170,
        )

    with st.container(horizontal=True):
        ask_seconds("handling_s", "Call handling")
        ask_seconds("turnout_s", "Turnout")
        ask_seconds("fire_turnout_s", "Turnout to fires")
        ask_seconds("first_travel_s", "Travel, first unit")
        ask_seconds("full_travel_s", "Travel, full response")
        if len(levels := cover.priorities) > 1:
            controls.bind(
                st.selectbox,
                "Priorities held to them",
                len(cover.held or levels),
                lambda count: change(priorities=count),
                options=range(1, len(levels) + 1),
                format_func=lambda n: "All" if n == len(levels) else ", ".join(levels[:n]),
                width=220,
            )
    st.caption(
        "The defaults are NFPA 1710's, each for 90% of calls. The target for total response is the "
        "sum of the three parts. Targets are saved with the scenario."
    )
