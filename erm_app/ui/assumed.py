"""The mark under a headline whose figures rest on assumptions."""

import streamlit as st

from erm_app.ui.text import plain
from erm_core.analysis.assumptions import list_assumed
from erm_core.city.figures import name_figures
from erm_core.simulation.world import World


def show_assumed(world: World) -> None:
    """Name the assumed figures in one line. Draws nothing if there are none."""
    if assumed := list_assumed(world):
        st.markdown(
            f":orange-badge[Assumed] :small[Not measured here: {name_figures(assumed)}.]",
            help=f"{plain(world.city.assumptions)} To use your own figures, enter them on the "
            "Scenario page, under Fleet and operations.",
            width="content",
        )
