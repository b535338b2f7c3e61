"""How well the simulation matches a city's recorded response times."""

from collections.abc import Callable
from datetime import datetime, time

import pandas as pd
import streamlit as st

from erm_app.ui import controls
from erm_app.ui.display import show_chart, show_table
from erm_app.ui.text import plain
from erm_app.your_city.calibration_charts import area_chart, distribution_chart
from erm_app.your_city.calibration_text import (
    ARROW_KEY,
    department_tables,
    describe_areas,
    describe_fit,
    figure_table,
    summarize_fit_error,
)
from erm_core.analysis.calibration import calibrate
from erm_core.analysis.fit.city import Responders
from erm_core.analysis.fit.periods import has_response_times, usual_split
from erm_core.city.model import City
from erm_core.errors import InputError

RESPONDERS: dict[Responders, str] = {
    "stations": "A first responder at each station",
    "fleet": "The fleet's units alone",
}


def show_calibration(city: City, adopt: Callable[[City], None]) -> None:
    """Fit the simulation to the city's earlier calls, and show how well they match later ones.

    `adopt` is called with the fitted city if the visitor chooses to use the fit.
    """
    if not has_response_times(city):
        st.info(
            "This city has too few recorded response times to check the simulation against. Build "
            "it from calls that have an arrival time or a response time."
        )
        return
    answer = st.container()
    times = pd.DatetimeIndex(city.history["time"])
    toolbar = st.container(horizontal=True, vertical_alignment="bottom")
    day = toolbar.date_input(
        "Check on calls from",
        usual_split(city),
        times.min(),
        times.max(),
        format="MM/DD/YYYY",
        width=170,
        help="The fit uses the earlier calls only.",
    )
    responders: Responders = "stations"
    if city.department is None:  # a department's own units answer its calls
        label = "The recorded arrival is that of"
        responders = toolbar.selectbox(
            label, RESPONDERS, format_func=RESPONDERS.__getitem__, width=290
        )
    request = (city, datetime.combine(day, time()), responders)
    if st.session_state.get("calibration", (None,))[0] != request:
        try:
            with answer, st.spinner("Replaying the recorded calls"):
                st.session_state["calibration"] = (request, calibrate(*request))
        except InputError as error:
            answer.error(plain(str(error)))
            return
    result = st.session_state["calibration"][1]
    answer.markdown(f"##### {plain(summarize_fit_error(result))}")
    answer.caption(plain(describe_fit(result)))
    in_use = result.city.operations == city.operations and result.city.department == city.department
    with toolbar:
        controls.action(
            "This city uses the fit" if in_use else "Use this fit",
            lambda: adopt(result.city),
            type="primary",
            disabled=in_use,
        )
    left, right = st.columns(2, gap="medium")
    with left:
        show_table(figure_table(result))
        if tables := department_tables(result):
            st.caption(ARROW_KEY)
        for table in tables:
            show_table(table)
    with right:
        show_chart(distribution_chart(result))
        for note in result.notes:
            st.caption(plain(note))
    if areas := describe_areas(result):
        st.markdown(plain(areas))
        show_chart(area_chart(result))
