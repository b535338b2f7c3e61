"""A section of the scorecard on the Compare page, and the boxes for its targets."""

from typing import get_args

import streamlit as st

from erm_app.compare.scorecard.chart import group_chart
from erm_app.compare.scorecard.section import ScorecardSection
from erm_app.shell import state
from erm_app.shell.planner_choice import edit_target, read_duration
from erm_app.ui import controls
from erm_app.ui.display import show_chart, show_long_table
from erm_app.ui.download import offer_download
from erm_app.ui.tables import blank_repeats, csv_bytes
from erm_app.ui.text import clock_time, plain
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.scorecard import Split

SPLITS = {f"By {split}": split for split in get_args(Split)}


def show_section(comparison: Comparison, section: ScorecardSection) -> None:
    """Show a section's answer, chart and table, and offer the table as CSV."""
    st.markdown(plain(section.answer))
    if section.title in SPLITS and (chart := group_chart(comparison, SPLITS[section.title])):
        show_chart(chart)
    show_long_table(blank_repeats(section.table))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(section.note), width="stretch")
        name = f"{section.title.lower().replace(' ', '-')}.csv"
        offer_download("This table (CSV)", lambda: csv_bytes(section.table), name)


def edit_targets(comparison: Comparison) -> None:
    """Show the boxes for the targets, and for the share of calls that they ask for."""
    scenario = comparison.world.scenario
    with st.container(horizontal=True):
        edit_target(comparison.world)
        controls.bind(
            st.text_input,
            "Travel targets",
            "; ".join(map(clock_time, scenario.travel_targets_s)),
            lambda text: state.edit(travel_targets_s=[read_duration(t) for t in text.split(";")]),
            width=200,
            help="One or more, as 4:00; 8:00.",
        )
        controls.bind(
            st.number_input,
            "Percent of calls",
            round(100 * scenario.target_share, 6),
            lambda percent: state.edit(target_share=percent / 100),
            min_value=0.0,
            max_value=100.0,
            step=1.0,
            format="%g",
            width=160,
        )
