"""The tabs under the answer: one for each question, with the views that answer it."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from erm_app.compare import views
from erm_app.compare.compliance.panel import show_compliance
from erm_app.compare.downloads import offer_downloads
from erm_app.compare.scorecard.panel import edit_targets, show_section
from erm_app.compare.scorecard.priorities import SPIKES_TITLE
from erm_app.compare.scorecard.sections import list_sections
from erm_app.compare.tradeoff.panel import show_time_at_home, show_tradeoff
from erm_app.compare.tradeoff.time_at_home import has_homes
from erm_app.compare.training_panel import show_training, trained_planners
from erm_app.shell import state
from erm_app.ui.standards.panel import show_plan_covers
from erm_app.ui.standards.words import TITLE as STANDARDS
from erm_core.analysis.comparison import Comparison
from erm_core.planners.compliance_table import ComplianceTable

# A view's parts, from the top: functions that draw, and titles of the scorecard's sections.
View = list[Callable[[Comparison], None] | str]


def show_tabs(comparison: Comparison) -> None:
    """Show the tabs. Only the open view is worked out."""
    if not len(comparison.calls):
        return
    by_tab, sections = _list_views(comparison), list_sections(comparison)
    labels = list(by_tab)
    tabs = st.tabs(labels, default=_first_tab(labels), key="details", on_change="rerun")
    for tab, label in zip(tabs, labels, strict=True):
        if tab.open:
            with tab:
                for part in _choose_view(label, by_tab[label]):
                    if callable(part):
                        part(comparison)
                    elif part in sections:
                        show_section(comparison, sections[part](comparison))


def _list_views(comparison: Comparison) -> dict[str, dict[str, View]]:
    """Return each tab's views by their titles, without those that this comparison lacks."""
    sections, world = list_sections(comparison), comparison.world

    def alone(*titles: str) -> dict[str, View]:
        return {title: [title] for title in titles if title in sections}

    by_tab: dict[str, dict[str, View]] = {
        "Response times": {
            **alone("By priority"),
            "Targets": [edit_targets, "Targets", views.show_distribution],
            **alone("By type of unit", "Where the time went"),
        },
        "Where": {
            "Map": [views.show_gains],
            **alone("By district"),
            "By region": ["By region", views.show_staffing],
        },
        "When": {"Over time": [views.show_times, SPIKES_TITLE], **alone("By hour")},
        "Crews": {
            "Workload": [views.show_workload, "Workload"],
            **alone("No unit free"),
            "What moves buy": [show_tradeoff],
        },
        STANDARDS: {"": [partial(show_plan_covers, edit=state.edit)]},
    }
    if has_homes(world):
        by_tab["Crews"]["Time at home"] = [lambda _: show_time_at_home(world)]
    if ComplianceTable.name in comparison.runs:
        by_tab[ComplianceTable.title] = {"": [lambda _: show_compliance(world)]}
    if trained_planners(comparison):
        by_tab["Training"] = {"": [show_training]}
    return by_tab | {"Download": {"": [offer_downloads]}}


def _choose_view(tab: str, offered: dict[str, View]) -> View:
    title = next(iter(offered))
    if len(offered) > 1:
        title = st.pills(
            f"Part of {tab}",
            list(offered),
            default=title,
            required=True,
            label_visibility="collapsed",
            key=f"view of {tab}",
        )
    return offered[title]


def _first_tab(labels: list[str]) -> str | None:
    """Return the tab to open by default.

    Streamlit resets the tabs when one is added or removed; this keeps the open one open.
    """
    shown, first = st.session_state.get("detail tabs", (labels, None))
    if shown != labels:
        first = opened if (opened := st.session_state.get("details")) in labels else None
    st.session_state["detail tabs"] = labels, first
    return first
