"""The "Download" tab: a comparison's calls, units sent and figures as CSV."""

import pandas as pd
import streamlit as st

from erm_app.ui.download import offer_download
from erm_app.ui.tables import (
    csv_bytes,
)
from erm_app.ui.when import describe_calls
from erm_core.analysis.assumptions import list_assumed
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.regions import transfers_per_day


def offer_downloads(comparison: Comparison) -> None:
    """Offer a button for each file, which is made only when it is pressed."""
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
