"""Add, remove or re-house one of a department's units, or change its hours, and see the effect."""

from functools import partial

import streamlit as st

from erm_app.planning import department_effects, roster_words
from erm_app.planning.department_effects import DepartmentTrial
from erm_app.planning.roster_question import ask_question, choose_station
from erm_app.planning.station_map import show_unit_change
from erm_app.server.warmup import await_kernels
from erm_app.shell import state
from erm_app.shell.progress import ProgressBar
from erm_app.ui import controls
from erm_app.ui.text import NO_CALLS, plain
from erm_core.analysis.roster.changes import (
    RosterChange,
    department_of,
    scenario_with_roster,
    world_with_change,
)
from erm_core.analysis.roster.effects import first_due_cells
from erm_core.analysis.roster.search import RosterQuestion, Suggestion, find_best_change
from erm_core.errors import InputError
from erm_core.planners.home import Home
from erm_core.simulation.world import World

_KEPT_KEY = "kept roster change"


def show_roster(world: World) -> None:
    """Show the "Units" view: the question, its answer, the map and the tables."""
    left, right = st.columns([9, 11], gap="medium")
    with right, st.container(key="result"):
        answer = st.container(gap="xsmall")
        question = ask_question(world)
        details = st.container()
    with answer:
        suggestion, trial = _answer(world, question) or (None, None)
    with left:
        show_unit_change(
            world,
            list(trial.areas) if trial else [],
            trial.gaps_by_cell() if trial else None,
            on_station=choose_station,
        )
        if trial:
            st.caption(f"{trial.describe_map()} A ring marks each station that changes.")
    with details:
        if suggestion and trial:
            how = roster_words.describe_search(world, suggestion)
            department_effects.show_tables(trial, Home.name, how)
        _offer_to_keep(world, suggestion.change if suggestion else None)


def _answer(world: World, question: RosterQuestion) -> tuple[Suggestion, DepartmentTrial] | None:
    """Find and try the change, and show the headline. Returns None if there is no result."""
    slot = st.empty()
    slot.markdown(f"#### {plain(roster_words.describe_question(question))}", anchors=False)
    try:
        if (suggestion := _search(world, question)) is None:
            return None
        after = world_with_change(world, suggestion.change)
    except InputError as error:
        st.info(plain(str(error)))
        return None
    if (before_after := department_effects.run_before_after(world, after, Home.name)) is None:
        return None
    if not len(before_after.calls):
        st.info(NO_CALLS)
        return None
    change = suggestion.change
    areas = {u.station: first_due_cells(world, u.station) for u in change if u and u.station}
    subject = roster_words.describe_change(change)
    cost = [
        roster_words.describe_hours_cost(change.more_hours),
        roster_words.describe_choice(suggestion),
    ]
    slot.empty()
    return suggestion, department_effects.show_answer(before_after, subject, areas, cost)


def _search(world: World, question: RosterQuestion) -> Suggestion | None:
    """Return the change that answers the question, or None if the visitor canceled."""
    bar = ProgressBar((world.scenario.to_toml(), question))
    if bar.offer_restart():
        return None
    try:
        await_kernels(lambda: bar.show(0, "Getting the planners ready"))
        found = find_best_change(world, question, lambda share: bar.show(share, "Trying changes"))
    except InputError:
        bar.clear()
        raise
    bar.clear()
    return found


def _offer_to_keep(world: World, change: RosterChange | None) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        if change:
            controls.action(
                "Keep this change",
                partial(_keep, world, change),
                help="Puts it in the scenario's roster, so that every page uses it and you can try "
                "a further change. The saved city is unchanged.",
            )
        if st.session_state.get(_KEPT_KEY) == world.scenario and state.can_undo():
            controls.action("Undo the change kept", state.undo)


def _keep(world: World, change: RosterChange) -> None:
    state.set_scenario(scenario_with_roster(world, change.apply(department_of(world).roster)))
    st.session_state[_KEPT_KEY] = state.filled_scenario()
    subject = roster_words.describe_change(change)
    controls.tell(f"Kept in the scenario: {subject.rstrip(',')}. Further changes add to it.")
