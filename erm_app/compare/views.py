"""The charts and the map of the tabs, each with its caption."""

import streamlit as st

from erm_app.compare import charts
from erm_app.compare.scorecard.sections import describe_local_losses
from erm_app.ui.display import show_chart, show_panels, show_table
from erm_app.ui.maps import layers, scales
from erm_app.ui.maps.component import show_map
from erm_app.ui.maps.demand import change_layers
from erm_app.ui.maps.legend import place_keys, show_legend
from erm_app.ui.tables import (
    DECISION_TIME,
    transfer_table,
    workload_table,
)
from erm_app.ui.text import describe_scope, plain, planner_title
from erm_core.analysis.breakdown import gaps_by_cell
from erm_core.analysis.comparison import Comparison


def show_gains(comparison: Comparison) -> None:
    """Map where a planner gains and loses against the baseline."""
    baseline, *contenders = comparison.runs
    if not contenders:
        st.info("Add a second planner to see where it gains and loses.")
        return
    titles = {name: planner_title(comparison, name) for name in comparison.runs}
    name = contenders[0]
    if len(contenders) > 1:
        name = st.selectbox("Map of", contenders, format_func=titles.__getitem__, width=260)
    city, title = comparison.world.city, f"Average response, against {titles[baseline]}"
    found = gaps_by_cell(comparison, name)
    gaps_s, counts = found.clear_gaps_s, found.counts
    losses = describe_local_losses(comparison, name) or "no map cell clearly waits longer"
    chance = "By chance alone, about one cell in forty shows a loss that is not there."
    if len(set(comparison.blocks)) == 1:
        chance = "One repeat cannot tell these differences from chance."
    st.markdown(plain(f"With {titles[name]}, {losses}. {chance}"))
    cells, keys = change_layers(city, scales.change_scale(title, gaps_s), gaps_s, counts)
    show_map(city, [*cells, *layers.place_layers(city)], key="gains")
    show_legend(title, [*keys, *place_keys(city)])
    _show_scope(comparison)


def show_distribution(comparison: Comparison) -> None:
    """Chart how soon calls are reached."""
    show_panels(charts.distribution_chart(comparison))
    _show_scope(comparison)


def show_times(comparison: Comparison) -> None:
    """Chart the average response as the scenario goes on."""
    show_chart(charts.time_chart(comparison))
    _show_scope(comparison)


def show_workload(comparison: Comparison) -> None:
    """Chart and tabulate each planner's moves and miles."""
    show_panels(charts.workload_chart(comparison))
    show_table(workload_table(comparison))
    homes = f" Nor is going home. {DECISION_TIME}" * bool(comparison.department_figures)
    st.caption(
        "Idle miles are those on moves and those on the way back from calls. A planner may send a "
        "unit from a call to another station than it came from: that adds miles, but is no move."
        + homes
    )


def show_staffing(comparison: Comparison) -> None:
    """Chart the units in each region, and count those that change region."""
    show_chart(charts.staffing_chart(comparison))
    show_table(transfer_table(comparison))
    repeats = comparison.world.scenario.replications
    st.caption(
        f"Units in service{f', averaged over {repeats} repeats' if repeats > 1 else ''}. A unit "
        "counts in the region of its station, also while on a call. Spikes are shaded red and "
        "failures gray. The City page maps the regions."
    )


def _show_scope(comparison: Comparison) -> None:
    if scope := describe_scope(comparison):
        st.caption(scope)
