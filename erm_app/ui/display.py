"""Charts and tables on a page."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from erm_app.ui.charts.base import split_panels
from erm_app.ui.text import plain

MOST_ROWS, TABLE_PX = 20, 560


def show_chart(figure: go.Figure) -> None:
    st.plotly_chart(figure, config={"displayModeBar": False})


def show_panels(figure: go.Figure) -> None:
    """A figure of one row of panels, which a phone stacks."""
    panels = split_panels(figure)
    for column, panel in zip(st.columns(len(panels)), panels, strict=True):
        with column:
            show_chart(panel)


def show_table(table: pd.DataFrame, height_px: int | None = None) -> None:
    """A table in full, or scrolling within `height_px`. Its text is shown as it is."""
    text = table.astype(str).map(plain).rename(columns=plain)
    st.table(text, border="horizontal", hide_index=True, height=height_px or "content")


def show_long_table(table: pd.DataFrame) -> None:
    """A table that scrolls in a box if it has many rows."""
    show_table(table, TABLE_PX if len(table) > MOST_ROWS else None)
