"""The expander that holds a department's tables, and how their edits enter the scenario."""

import streamlit as st

from erm_app.shell import state
from erm_app.ui.department_rows import CALL_TYPES, UNIT_TYPES
from erm_app.ui.department_tables import edit_department
from erm_core.department import CityDepartment, name_key, without_figures
from erm_core.errors import InputError
from erm_core.scenario import Scenario
from erm_core.simulation.world import World, number_unit

TITLE = "Roster, unit types and response plans"


def show_department(world: World) -> None:
    """Show the expander. Draws nothing without a roster."""

    def change(edited: CityDepartment) -> None:
        state.set_scenario(with_department(state.shown_world(), edited))

    scenario = world.scenario
    if not scenario.fleet.roster:
        return
    shown = CityDepartment(
        roster=scenario.fleet.roster, unit_types=scenario.unit_types, call_types=scenario.call_types
    )
    with st.expander(TITLE, icon=":material/fire_truck:"):
        st.caption(
            "Edits are saved with this scenario, and hold for every planner, the baseline too. To "
            "measure one change to a unit against today, use the Planning page."
        )
        city, operations = world.city, world.briefing.operations
        edit_department(shown, city.department, city.stations.names, operations, change)


def with_department(world: World, edited: CityDepartment) -> Scenario:
    """The world's scenario with another roster and other types.

    Raises:
        InputError: If an event names what is gone, or one of the city's call types or figures
            is gone: a scenario can only amend those.
    """
    scenario, saved, names = world.scenario, world.city.department, world.briefing.unit_names
    failures = [  # by name, since a number would pass to another unit when a row is removed
        failure.model_copy(update={"unit": names[number_unit(failure.unit, names) - 1]})
        for failure in scenario.failures
    ]
    units, kinds = {unit.name for unit in edited.roster}, set(map(name_key, edited.call_types))
    for failure in failures:
        if failure.unit not in units:
            raise InputError(f"{failure.unit} has a failure in this scenario. Remove that first.")
    for name in scenario.call_types:
        if name_key(name) in kinds:
            continue
        if any(name_key(spike.call_type or "") == name_key(name) for spike in scenario.spikes):
            raise InputError(f"A spike of this scenario brings {name} calls. Remove that first.")
        if saved and name in saved.call_types:
            raise InputError(
                f"{name} is one of the city's call types, so it cannot be removed or renamed. To "
                "leave its calls out, set its share of calls to 0."
            )
    if saved:
        _refuse_emptied(edited, without_figures(saved, scenario.operations.model_fields_set))
    return scenario.replace(
        fleet={"roster": edited.roster},
        unit_types=edited.unit_types,
        call_types=edited.call_types,
        failures=failures,
    )


def _refuse_emptied(edited: CityDepartment, saved: CityDepartment) -> None:
    """A scenario cannot say "no value", so the city's figure would come back without a word."""
    for table in (UNIT_TYPES, CALL_TYPES):
        for name, entry in getattr(edited, table.key).items():
            for key, figure in getattr(saved, table.key).get(name, ()):
                if figure is not None and getattr(entry, key) is None:
                    raise InputError(
                        f"{name}: “{table.labels[key]}” comes from the city, so a scenario can "
                        "change it but cannot leave it empty."
                    )
