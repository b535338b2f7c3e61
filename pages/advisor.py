"""The operator's view: mark the units, see the gaps, and accept or reject a planner's moves."""

import streamlit as st

from erm_app.advisor import panels, words
from erm_app.advisor.state import current_review
from erm_app.shell import frame
from erm_app.shell.planner_settings import edit_settings
from erm_app.ui.text import plain

MOVES_PX = 530

with frame.page("Advisor") as world:
    with st.spinner(words.PLACING_UNITS):
        review = current_review(world)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        panels.show_toolbar(review)
        frame.next_step("Your city", "Use your own city")
    with st.container(), st.spinner(words.ASKING_PLANNER):
        panels.show_answer(review)
    left, right = st.columns(2, gap="medium")
    with left:
        panels.show_map(review)
    with right:
        moves, units, method = st.tabs(["Moves", "Units", "How it is figured"])
        with moves, st.container(height=MOVES_PX, border=False, gap="xsmall"):
            for note in filter(None, [review.fleet.note, *review.request.situation.notes]):
                st.caption(plain(note))
            panels.show_moves(review)
        with units:
            panels.edit_units(review)
            panels.offer_file(review)
        with method:
            panels.explain_figures(review)
    edit_settings(world, [review.request.planner])
