"""The result of a comparison: the answer, then the charts, then the table."""

from collections.abc import Callable

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from erm_app.compare import charts
from erm_app.compare.compliance.panel import show_compliance
from erm_app.compare.scorecard.panel import show_scorecard
from erm_app.compare.scorecard.priorities import describe_staged_call
from erm_app.compare.scorecard.sections import describe_local_losses
from erm_app.compare.tradeoff.panel import show_time_at_home, show_tradeoff
from erm_app.compare.tradeoff.time_at_home import has_homes
from erm_app.compare.training_panel import show_training, trained_planners
from erm_app.ui.assumed import show_assumed
from erm_app.ui.charts.base import split_panels
from erm_app.ui.display import show_chart, show_table
from erm_app.ui.download import offer_download
from erm_app.ui.maps import layers, scales
from erm_app.ui.maps.component import show_map
from erm_app.ui.maps.demand import change_layers
from erm_app.ui.maps.legend import place_keys, show_legend
from erm_app.ui.tables import (
    csv_bytes,
    describe_summary,
    headline_table,
    transfer_table,
    workload_table,
)
from erm_app.ui.text import RANGES, describe_scope, plain, planner_title
from erm_app.ui.verdict import split_verdict
from erm_app.ui.when import describe_basis, describe_calls, describe_records
from erm_core.analysis.assumptions import list_assumed
from erm_core.analysis.breakdown import gaps_by_cell
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.regions import transfers_per_day
from erm_core.planners.compliance_table import ComplianceTable

DECISION_TIME = "Decision time is the computer's average time for one plan."


def show_answer(comparison: Comparison, beside: Callable[[Comparison], None]) -> None:
    """Show the verdict, its chart and the summary table. `beside` draws a button by the verdict."""
    headline, *details = split_verdict(comparison)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"#### {plain(headline)}", anchors=False, width="stretch")
        beside(comparison)
    for text in filter(None, [*details, describe_staged_call(comparison)]):
        st.markdown(plain(text))
    show_assumed(comparison.world)
    basis = f"{describe_basis(comparison)}, the same for every planner. {RANGES}"
    over_days = ["They are taken over days."] * (comparison.block_name == "days")
    records = describe_records(comparison.world)
    st.caption(plain(" ".join([basis, *over_days, records, *comparison.notes])))
    if len(comparison.runs) > 1 and len(comparison.calls):
        _show_panels(charts.difference_chart(comparison))
    with st.container(key="summary", gap="xsmall"):
        show_table(headline_table(comparison))
        st.caption(
            "A move sends a free unit to another station. Idle miles are driven on moves and on "
            f"the way back from calls. {describe_summary(comparison) or DECISION_TIME}"
        )


def show_details(comparison: Comparison) -> None:
    """Show the tabs below the summary. Only the open tab's content is worked out."""
    if not len(comparison.calls):
        return
    views: dict[str, Callable[[], None]] = {
        "Scorecard": lambda: show_scorecard(comparison),
        "Response times": lambda: _show_distribution(comparison),
        "What moves buy": lambda: show_tradeoff(comparison),
    }
    if has_homes(comparison.world):
        views["Time at home"] = lambda: show_time_at_home(comparison.world)
    views |= {
        "Over time": lambda: _show_times(comparison),
        "Where": lambda: _show_gains(comparison),
        "Units per region": lambda: _show_staffing(comparison),
        "Moves and miles": lambda: _show_workload(comparison),
    }
    if ComplianceTable.name in comparison.runs:
        views[ComplianceTable.title] = lambda: show_compliance(comparison.world)
    if trained_planners(comparison):
        views["Training"] = lambda: show_training(comparison)
    views["Download"] = lambda: _offer_downloads(comparison)
    tabs = st.tabs(list(views), default=_first_tab(list(views)), key="details", on_change="rerun")
    for tab, show in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                show()


def _first_tab(labels: list[str]) -> str | None:
    """Return the tab to open by default.

    Streamlit resets the tabs when one is added or removed; this keeps the open one open.
    """
    shown, first = st.session_state.get("detail tabs", (labels, None))
    if shown != labels:
        first = opened if (opened := st.session_state.get("details")) in labels else None
    st.session_state["detail tabs"] = labels, first
    return first


def _show_panels(figure: go.Figure) -> None:
    panels = split_panels(figure)
    for column, panel in zip(st.columns(len(panels)), panels, strict=True):
        with column:
            show_chart(panel)


def _show_distribution(comparison: Comparison) -> None:
    _show_panels(charts.distribution_chart(comparison))
    _show_scope(comparison)


def _show_times(comparison: Comparison) -> None:
    show_chart(charts.time_chart(comparison))
    _show_scope(comparison)


def _show_scope(comparison: Comparison) -> None:
    if scope := describe_scope(comparison):
        st.caption(scope)


def _show_workload(comparison: Comparison) -> None:
    _show_panels(charts.workload_chart(comparison))
    show_table(workload_table(comparison))
    homes = f" Nor is going home. {DECISION_TIME}" * bool(comparison.department_figures)
    st.caption(
        "Idle miles are those on moves and those on the way back from calls. A planner may send a "
        "unit from a call to another station than it came from: that adds miles, but is no move."
        + homes
    )


def _show_staffing(comparison: Comparison) -> None:
    show_chart(charts.staffing_chart(comparison))
    show_table(transfer_table(comparison))
    repeats = comparison.world.scenario.replications
    st.caption(
        f"Units in service{f', averaged over {repeats} repeats' if repeats > 1 else ''}. A unit "
        "counts in the region of its station, also while on a call. Spikes are shaded red and "
        "failures gray. The City page maps the regions."
    )


def _show_gains(comparison: Comparison) -> None:
    baseline, *contenders = comparison.runs
    if not contenders:
        st.info("Add a second planner to see where it gains and loses.")
        return
    titles = {name: planner_title(comparison, name) for name in comparison.runs}
    name = st.segmented_control(
        "Where this planner gains and loses",
        contenders,
        default=contenders[0],
        required=True,
        format_func=titles.__getitem__,
    )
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


def _offer_downloads(comparison: Comparison) -> None:
    with st.container(horizontal=True):
        offer_download("Every call (CSV)", lambda: csv_bytes(comparison.call_table()), "calls.csv")
        if comparison.department_figures:
            offer_download(
                "Every unit sent (CSV)",
                lambda: csv_bytes(comparison.assignment_table()),
                "assignments.csv",
            )
        offer_download(
            "The figures (CSV)", lambda: csv_bytes(_figure_table(comparison)), "summary.csv"
        )


def _figure_table(comparison: Comparison) -> pd.DataFrame:
    """Tabulate the figures as numbers, each difference with the ends of its interval."""
    rows = [
        {"planner": name, "calls_are": describe_calls(comparison.world), **figures}
        | {"assumed": " ".join(list_assumed(comparison.world))}
        | {"transfers_per_day": transfers_per_day(comparison.runs[name], comparison.world.briefing)}
        | {
            f"{key}_difference_{part}": value
            for key, gap in comparison.differences(name).items()
            for part, value in gap._asdict().items()
        }
        for name, figures in comparison.figures.items()
    ]
    crews = pd.json_normalize(list(comparison.department_figures.values()))
    return pd.DataFrame(rows).join(crews)
