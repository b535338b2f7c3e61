"""The answer of the "Stations" view for a department, whose units have homes."""

import streamlit as st

from erm_app.planning import department_effects, roster_words, words
from erm_app.planning.department_effects import DepartmentTrial
from erm_app.planning.station_edits import StationEdits
from erm_app.ui.text import NO_CALLS
from erm_core.analysis.roster.effects import first_due_cells
from erm_core.analysis.siting import StationLayout
from erm_core.arrays import Bools
from erm_core.planners.home import Home
from erm_core.simulation.world import World


def show_department_answer(
    world: World, edits: StationEdits, planner: str
) -> DepartmentTrial | None:
    """Try the changes, and show the headline. Returns None if there is no result."""
    after, rehoused = edits.rehouse(world, hold_posts=planner == Home.name)
    if (before_after := department_effects.run_before_after(world, after, planner)) is None:
        return None
    if not len(before_after.calls):
        st.info(NO_CALLS)
        return None
    saved, areas = StationLayout.of(edits.city), dict[str, Bools]()
    for side, own, other in ((world, saved, edits.layout), (after, edits.layout, saved)):
        for station in own.stations:
            if station not in other.stations:
                cells = first_due_cells(side, station.name)
                areas[station.name] = cells | areas.get(station.name, False)
    for old, _ in rehoused:  # a station that gives up a unit changes too
        if old and old.station and old.station not in areas:
            areas[old.station] = first_due_cells(world, old.station)
    subject = words.name_changes(words.describe_changes(saved, edits.layout))
    cost = [
        *roster_words.describe_rehousing(rehoused),
        roster_words.describe_hours_cost(sum(change.more_hours for change in rehoused)),
    ]
    return department_effects.show_answer(before_after, subject, areas, cost)
