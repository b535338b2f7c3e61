"""The page before there is a city: the files, their map, and the button that builds it."""

from functools import cache

import streamlit as st

from erm_app.ui import controls
from erm_app.ui.offline import is_offline
from erm_app.your_city import editor, samples
from erm_app.your_city.by_name import show_place
from erm_app.your_city.draft import Draft, find_outside, sample_draft
from erm_app.your_city.draft_file import FILE_KINDS
from erm_app.your_city.files import show_file
from erm_app.your_city.preview import show_preview
from erm_core.errors import InputError

_example = cache(sample_draft)  # invented and never edited, so all visitors may share it


def current_draft() -> Draft:
    """The visitor's draft, with every file read."""
    draft: Draft = st.session_state.setdefault("draft", Draft())
    with st.container(), st.spinner("Reading the file", show_time=True):
        draft.find_obstacle()
    return draft


def show_next_step(draft: Draft) -> None:
    """Show a headline that says what to do next, and the button that does it."""
    obstacle = draft.find_obstacle()
    with st.container(horizontal=True, vertical_alignment="center"):
        if draft.is_empty:
            words = "Put your own city on the map: type its name and add your calls"
            if is_offline():
                words = "Put your own city on the map: add your calls and stations"
        else:
            words = obstacle or "If the map looks right, build the city"
        st.markdown(f"#### {words}", anchors=False, width="stretch")
        if draft.is_empty:
            _offer_samples()
            return
        controls.action("Start over", lambda: st.session_state.update(draft=Draft()))
        wanted = st.button(
            "Build the city",
            type="primary",
            icon=":material/construction:",
            disabled=bool(obstacle),
        )
    if wanted:
        _build(draft)


def show_files(draft: Draft) -> None:
    """Show the box for a name, an uploader or a card for each file, and the cell size."""
    if not draft.is_sample or draft.place:
        show_place(draft)
    show_file(draft, draft.demand_kind)
    has_stations_by_name = "stations" in draft.used_files and "stations" not in draft.files
    if not has_stations_by_name:
        show_file(draft, "stations")
    if "units" in draft.files:
        show_file(draft, "units")
    extras = [k for k in FILE_KINDS if k != "calls" and (k != "stations" or has_stations_by_name)]
    added = [kind for kind in extras if kind in draft.files and kind not in ("rates", "units")]
    with_errors = [kind for kind in added if isinstance(draft.files[kind].outcome, InputError)]
    with st.expander(
        f"More files (optional): {'stations, ' * has_stations_by_name}hospitals, roster, "
        "boundary, districts, roads, a grid",
        expanded=bool(with_errors),
    ):
        absent = [kind for kind in extras if kind not in draft.files]
        wanted = st.pills(
            "Add", absent, format_func=lambda kind: FILE_KINDS[kind].title, key="extra", wrap=True
        )
        if wanted in absent:
            show_file(draft, wanted)
        for kind in sorted(added, key=lambda kind: kind not in with_errors):
            show_file(draft, kind)
    if not draft.is_empty:
        controls.bind(
            st.number_input,
            "Cell size (miles)",
            draft.cell_miles or draft.suggest_cell_miles(),
            lambda miles: setattr(draft, "cell_miles", miles),
            min_value=0.05,
            max_value=100.0,
            step=0.25,
            format="%g",
            width=200,
            help="Calls are counted in square cells. Smaller ones show more, and run slower.",
        )
    else:
        st.caption(
            "CSV, Excel, Parquet, GeoJSON, GeoPackage or a zipped shapefile. No need to edit it: "
            "the columns are found for you."
        )
    st.caption(
        ":material/lock: Your files stay in this tab's session, and reloading it forgets them. "
        "Nobody else sees your city until you save it."
    )


def show_map(draft: Draft, height_px: int) -> None:
    """Draw the visitor's files on a map, or the samples if there are none yet."""
    if not draft.is_empty:
        title = "As read, with map data © OpenStreetMap contributors" if draft.place else "As read"
        show_preview(draft, height_px, "Invented samples" if draft.is_sample else title)
    else:
        show_preview(_example(), height_px, "Example: the invented samples")


def _offer_samples() -> None:
    st.download_button(
        "Download the samples",
        samples.sample_archive,
        "invented_samples.zip",
        "application/zip",
        icon=":material/download:",
        on_click="ignore",
        help="Invented calls, stations, units, hospitals, boundary, districts and roads.",
    )
    controls.action(
        "Try it with sample files",
        lambda: st.session_state.update(draft=sample_draft()),
        type="primary",
        icon=":material/lightbulb:",
    )


def _build(draft: Draft) -> None:
    def build() -> None:
        city, notes = draft.build(st.progress(0.0).progress)
        editor.start_editing(city, notes, find_outside(draft.table("calls"), city))

    controls.attempt(build)
    st.rerun()
