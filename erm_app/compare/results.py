"""The answer of a comparison: the sentence, then the chart, then the table."""

from collections.abc import Callable

import streamlit as st

from erm_app.compare import charts
from erm_app.compare.scorecard.priorities import describe_staged_call
from erm_app.ui.assumed import show_assumed
from erm_app.ui.display import show_panels, show_table
from erm_app.ui.tables import (
    DECISION_TIME,
    describe_summary,
    headline_table,
)
from erm_app.ui.text import RANGES, plain
from erm_app.ui.verdict import split_verdict
from erm_app.ui.when import describe_basis, describe_records
from erm_core.analysis.comparison import Comparison


def show_answer(comparison: Comparison, beside: Callable[[Comparison], None]) -> None:
    """Show the verdict, its chart and the summary table. `beside` draws a button by the verdict."""
    headline, cost, _, cautions = split_verdict(comparison)  # the chart has the other gains
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="verdict"):
        st.markdown(f"#### {plain(headline)}", anchors=False, width="stretch")
        beside(comparison)
    for text in filter(None, [cost, cautions, describe_staged_call(comparison)]):
        st.markdown(plain(text))
    show_assumed(comparison.world)
    basis = f"{describe_basis(comparison)}, the same for every planner. {RANGES}"
    over_days = ["They are taken over days."] * (comparison.block_name == "days")
    records = describe_records(comparison.world)
    st.caption(plain(" ".join([basis, *over_days, records, *comparison.notes])))
    if len(comparison.runs) > 1 and len(comparison.calls):
        show_panels(charts.difference_chart(comparison))
    with st.container(key="summary", gap="xsmall"):
        show_table(headline_table(comparison))
        st.caption(
            "A move sends a free unit to another station. Idle miles are driven on moves and on "
            f"the way back from calls. {describe_summary(comparison) or DECISION_TIME}"
        )
