"""Asking for the figures that the files do not give: the fleet's size, and how long calls take."""

from functools import partial

import streamlit as st

from erm_app.ui import controls
from erm_app.ui.text import describe_figure, plain
from erm_app.your_city.editor import CityEditor
from erm_core.city.figures import GIVEN, list_used_figures, with_figures
from erm_core.department import CityDepartment

QUESTIONS = {  # by the figure's key: the label, and what multiplies the stored value on screen
    "units": ("Units on duty", 1),
    "delay_s": ("Call handling and turnout (seconds)", 1),
    "speed_mph": ("Speed over straight-line distance (mph)", 1),
    "on_scene_min": ("Average time on scene (minutes)", 1),
    "transport_share": ("Calls taken to a hospital (percent)", 100),
    "handover_min": ("Average time at the hospital (minutes)", 1),
}


def edit_figures(editor: CityEditor) -> None:
    """A box for each figure. An assumed one is empty until the visitor gives their own."""
    city = editor.city
    keys = list_used_figures(city, city.operations)
    if city.department is not None:
        keys = [key for key in keys if not _is_replaced(key, city.department)]
        st.caption(
            "These hold wherever a unit type or a response plan has no figure of its own. A figure "
            "that every response plan states is changed there."
        )
    elif city.figure_sources.keys() >= set(keys):
        st.markdown("**Every figure is fitted to your records or given by you.**")
    else:
        st.markdown(
            "**Enter the figures that you know.** They are saved with the city. Results that rest "
            "on an assumed one will say so."
        )
    with st.grid(2, gap="small"):
        for key in keys:
            with st.container(gap="xxsmall"):
                _edit_figure(editor, key)
    controls.action(
        "Undo", editor.undo, icon=":material/undo:", disabled=not editor.undo_stack, key="undo"
    )


def _is_replaced(key: str, department: CityDepartment) -> bool:
    """Whether the city's figure has no effect, because the department states it throughout."""
    own = [getattr(call, key, None) for call in department.call_types.values()]
    return key == "units" or (bool(own) and None not in own)


def _edit_figure(editor: CityEditor, key: str) -> None:
    city, (label, scale) = editor.city, QUESTIONS[key]
    if city.department is not None:  # each type of unit adds its own turnout
        label = label.replace(" and turnout", "")
    source = city.figure_sources.get(key)
    value = city.units if key == "units" else float(round(scale * getattr(city.operations, key), 6))

    def give(new: float | None) -> None:
        if new is not None:
            editor.change(with_figures(editor.city, {key: new / scale}, GIVEN))

    controls.bind(
        partial(st.number_input, value=None),
        label,
        value if source else None,
        give,
        key=f"figure {key}",
        step=1 if key == "units" else 1.0,
        format="%d" if key == "units" else "%g",
        placeholder=f"{value:g}",
    )
    if source:
        st.caption(f"{plain(source[0].upper() + source[1:])}.")
    else:
        st.markdown(f":orange-badge[Assumed] :small[{describe_figure(city, key)}]")
