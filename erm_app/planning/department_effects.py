"""What a change of units or stations does to a department, by priority."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
import streamlit as st

from erm_app.planning.effect_words import Effect, describe_effect
from erm_app.shell import state
from erm_app.shell.runs import run_entries
from erm_app.ui.assumed import show_assumed
from erm_app.ui.display import show_table
from erm_app.ui.tables import show_gap
from erm_app.ui.text import RANGES, amount, clock_time, plain
from erm_app.ui.when import describe_basis
from erm_core.analysis.breakdown import CellGaps
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.paired import Difference
from erm_core.analysis.response_groups import ResponseGroup
from erm_core.analysis.roster.changes import department_of
from erm_core.analysis.roster.effects import list_groups, map_effect, repeats_to_judge
from erm_core.arrays import Bools
from erm_core.clock import DAY_S
from erm_core.planners.home import Home
from erm_core.simulation.world import World, make_world


def run_before_after(world: World, after: World, planner: str) -> Comparison | None:
    """Run a planner in both worlds on the same calls. Returns None if the visitor canceled.

    `home` is quick, so it gets the repeats that a small change needs, even if the scenario has
    fewer.
    """
    repeats = repeats_to_judge(world) if planner == Home.name else world.scenario.replications
    if not (runs := run_entries([(world, planner), (after, planner)], range(1, repeats + 1))):
        return None
    if repeats != world.scenario.replications:
        world = make_world(world.scenario.replace(replications=repeats), world.city)
    return Comparison(world, {"before": runs[0], "after": runs[1]})


class DepartmentTrial(NamedTuple):
    """A department's runs before and after a change, and what they show."""

    before_after: Comparison
    areas: dict[str, Bools]  # by each changed station's name, the cells that it reaches first
    effect: Effect

    def gaps_by_cell(self) -> CellGaps:
        """Return the change around each cell, in the arrival that the headline is about."""
        return map_effect(self.before_after, full=self.effect.is_full)

    def describe_map(self) -> str:
        """Return the caption of a map of `gaps_by_cell`."""
        return (
            f"Color shows where the {'last' if self.effect.is_full else 'first'} unit clearly "
            "arrives sooner or later, at calls of every priority. A distant patch may be chance."
        )


def show_answer(
    before_after: Comparison, subject: str, areas: dict[str, Bools], cost: Sequence[str]
) -> DepartmentTrial:
    """Show what the change `subject` does, and then the sentences on its `cost`."""
    effect = describe_effect(before_after, subject, areas)
    st.markdown(f"#### {plain(effect.headline)}", anchors=False)
    st.markdown(plain(" ".join([*cost, effect.details])))
    show_assumed(before_after.world)
    return DepartmentTrial(before_after, areas, effect)


def show_tables(trial: DepartmentTrial, planner: str, note: str = "") -> None:
    """Show the effect by priority, in the whole city and around each station that changes.

    Both sides ran `planner`. The `note` is added to the caption.
    """
    before_after, areas, effect = trial
    world = before_after.world
    saved = world.city.department
    is_saved = saved is None or saved.roster == department_of(world).roster
    before = "Today" if planner == Home.name and is_saved else "Before"
    places = {"Whole city": None} | {f"Around {plain(name)}": at for name, at in areas.items()}
    with st.container(key="summary"):
        tabs = st.tabs(list(places), default=effect.station and f"Around {plain(effect.station)}")
        for tab, cells in zip(tabs, places.values(), strict=True):
            with tab:
                if groups := list_groups(before_after, cells):
                    show_table(pd.DataFrame(_tabulate(group, before) for group in groups))
                else:
                    st.markdown("Too few calls came from there to judge.")
    notes = [f"{describe_basis(before_after)}, the same before and after."]
    if (usual := state.filled_scenario().replications) != world.scenario.replications:
        notes.append(f"Other pages run the scenario's {usual}, so their figures differ a little.")
    terms = (
        "A full response is the last unit's arrival at a call that needs several. The area around "
        f"a station is what it reaches first. {RANGES}"
    )
    st.caption(plain(" ".join([*notes, note, *world.notes])), help=terms)


def _tabulate(group: ResponseGroup, before: str) -> dict[str, str]:
    world, gaps = group.comparison.world, group.differences("after")
    days = world.scenario.replications * world.briefing.duration_s / DAY_S
    arrival = "full response" if group.is_full else "first unit"
    return {
        "Average time": f"Priority {group.priority}, {arrival}",
        "Calls a day": amount(group.calls / days),
        before: clock_time(group.figures("before")["mean_response_s"]),
        "After": clock_time(group.figures("after")["mean_response_s"]),
        "Difference": _show_seconds(gaps["mean_response_s"]),
        "At the 90th percentile": _show_seconds(gaps["p90_response_s"]),
    }


def _show_seconds(gap: Difference) -> str:
    """Large differences are in whole seconds, so that a row fits beside the map."""
    if all(abs(figure or 0) < 0.05 for figure in gap):
        return "none"
    return show_gap(gap, 1, "s", decimals=int(abs(gap.estimate) < 10))
