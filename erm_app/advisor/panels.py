"""The Advisor's controls: the time, the units, and the moves to accept or reject."""

from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

import streamlit as st

from erm_app.advisor import orders, state, words
from erm_app.advisor.examples import name_example
from erm_app.advisor.map import box_of_moves, show_advice
from erm_app.advisor.state import AdviceReview
from erm_app.advisor.unit_marks import UNIT_SYMBOLS, type_key
from erm_app.shell.planner_choice import edit_target, list_planners
from erm_app.ui import controls
from erm_app.ui.assumed import show_assumed
from erm_app.ui.download import offer_download
from erm_app.ui.maps.legend import key_background
from erm_app.ui.text import plain
from erm_app.ui.when import WEEKDAYS
from erm_core.analysis.advice.moves import MoveBenefit
from erm_core.analysis.advice.state import UnitStatus
from erm_core.analysis.advice.unit_groups import UnitGroup
from erm_core.planners.registry import PLANNERS

FEW_MOVES = 3  # more than one further move goes into an expander
MORE_MOVES = "more moves"  # the key of that expander
FEW_RETURNS = 3  # a longer list starts closed
HIDDEN_LABEL: dict[str, Any] = {"label_visibility": "collapsed"}


def show_toolbar(review: AdviceReview) -> None:
    """Show the choice of day, time and planner, and the example, Undo and Reset."""
    request = review.request
    now, first_day = request.situation.local_time, request.world.clock.start.date()

    def set_day(name: str) -> None:
        """The first such day of the scenario, so that its spikes can be found again."""
        ahead = timedelta(days=(WEEKDAYS.index(name) - first_day.weekday()) % 7)
        state.set_time(datetime.combine(first_day + ahead, now.time()))

    def set_hour(hour: time) -> None:
        state.set_time(datetime.combine(now.date(), hour))

    day, hour = WEEKDAYS[now.weekday()], time(now.hour, now.minute)
    controls.bind(st.selectbox, "Day", day, set_day, options=WEEKDAYS, width=135, **HIDDEN_LABEL)
    controls.bind(
        st.time_input,
        "Time",
        hour,
        set_hour,
        format="12h",
        required=True,
        width=115,
        **HIDDEN_LABEL,
    )
    controls.bind(
        st.selectbox,
        "Planner",
        request.planner,
        state.choose_planner,
        options=list_planners(request.world.briefing),
        format_func=lambda name: PLANNERS[name].title,
        width=220,
        **HIDDEN_LABEL,
    )
    controls.action(name_example(request.world), state.load_example, icon=":material/lightbulb:")
    st.space("stretch")
    controls.action("Undo", state.undo, icon=":material/undo:", disabled=not state.can_undo())
    controls.action("Reset", state.reset, icon=":material/restart_alt:")


def offer_file(review: AdviceReview) -> None:
    """Offer the fleet as a state file for `erm advise`."""
    offer_download(
        "Download these units",
        lambda: review.fleet.to_json(review.request.world.scenario),
        "state.json",
        help=words.DOWNLOAD_HELP,
    )


def show_answer(review: AdviceReview) -> None:
    """Show the headline, or the reason why the planner could not be asked."""
    if problem := review.request.answer[1]:
        st.error(plain(problem), icon=":material/error:")
    else:
        sentence = words.headline(review.advice, review.accepted, review.rejected)
        st.markdown(f"#### {_escape(review, sentence)}", anchors=False)
        show_assumed(review.request.world)


def show_map(review: AdviceReview) -> None:
    """Show the map, on which a click gives a unit its next status."""

    def mark_next(number: int) -> None:
        _choose_type(review.request.situation.group_of[number - 1].name)  # so that it stays in view
        state.set_statuses({number: UNIT_SYMBOLS[review.fleet.units[number - 1].status].on_click})

    show_advice(
        review.advice,
        review.fleet,
        review.accepted,
        review.kept,
        movers=_movers_on_map(review),
        group=_shown_group(review),
        box=_remember_box(review) if _is_close_up(review) else None,
        on_unit=mark_next,
    )


def show_moves(review: AdviceReview) -> None:
    """Show the Moves tab: each move with its buttons, and where busy units should head."""
    advice = review.advice
    benefits = advice.measure_benefits(review.accepted, review.rejected)
    waiting = [unit for unit in benefits if unit not in review.accepted]
    words_column, button_column = st.columns([5, 1], vertical_alignment="center")
    coverage = words.describe_coverage(advice, review.accepted, review.kept, _shown_group(review))
    words_column.markdown(f"**{words.count_free_units(advice)}.** {_escape(review, coverage)}")
    if advice.moves:
        with button_column:
            style = {"type": "primary", "width": "stretch", "disabled": not waiting}
            controls.action("Accept all", partial(state.accept, waiting), **style)
    covers = [unit for unit in waiting if not advice.goes_home(unit)]
    if covers and not words.helps_next_call(advice, review.accepted, waiting):
        st.markdown(f":material/info: {words.NO_GAIN_FOR_NEXT_CALL}")
    first = _first_movers(review)
    for unit in first:
        _offer_move(review, unit, benefits.get(unit))
    if rest := list(advice.moves)[len(first) :]:
        with st.expander(f"{len(rest)} more moves", key=MORE_MOVES, on_change=_forget_box):
            for unit in rest:
                _offer_move(review, unit, benefits.get(unit))
    _adjust_map(review)
    if not advice.moves:
        st.info(words.HOW_TO_MARK_UNITS, icon=":material/ads_click:")
        planner = PLANNERS[advice.planner]
        st.caption(f"**{plain(planner.title)}.** {plain(planner.description)}")
    if returns := advice.returns(review.kept):
        with st.expander(words.RETURNS_HEADING, expanded=len(returns) <= FEW_RETURNS):
            st.markdown("  \n".join(plain(orders.describe_return(advice, r)) for r in returns))
            st.caption(words.RETURNS_HELP)


def edit_units(review: AdviceReview) -> None:
    """Show the Units tab, which does from the keyboard all that clicks on the map can do."""
    fleet, situation = review.fleet, review.request.situation
    numbers = range(1, len(fleet.units) + 1)
    _choose_units(review, "on_call")
    _choose_units(review, "out_of_service")
    with st.container(border=True), st.grid(2, gap="xsmall"):
        number = st.selectbox("Change one unit", numbers, format_func=fleet.unit_name)
        unit, snapshot = fleet.units[number - 1], situation.snapshot
        names = situation.world.city.stations.names
        controls.bind(
            st.selectbox,
            "Status",
            unit.status,
            lambda status: state.set_statuses({number: status}),
            options=list(UNIT_SYMBOLS),
            format_func=lambda status: words.STATUS_LABELS[status],
        )
        controls.bind(
            st.selectbox,
            "Station",
            unit.station or names[snapshot.stations[number - 1]],
            lambda name: state.edit_unit(number, station=name),
            options=names,
        )
        left_min = (snapshot.units["t1"][number - 1] - snapshot.time_s) / 60
        controls.bind(
            st.number_input,
            "Minutes until clear",
            min(round(left_min), 1440) if unit.status == "on_call" else 0,
            lambda minutes: state.edit_unit(number, clear_min=minutes),
            min_value=0,
            max_value=1440,
            step=5,
            disabled=unit.status != "on_call",
        )


def explain_figures(review: AdviceReview) -> None:
    """Show the "How it is figured" tab, with the target that gaps are judged by."""
    edit_target(review.request.world)
    st.markdown(words.explain_method(review.request.world.briefing))


def _escape(review: AdviceReview, sentence: str) -> str:
    """Keep a sentence plain if it may hold the user's names for types of unit."""
    return sentence if review.request.world.briefing.department is None else plain(sentence)


def _choose_type(name: str) -> None:
    st.session_state["advisor type"] = name


def _shown_group(review: AdviceReview) -> UnitGroup:
    """Return the type that the visitor chose for the map, or else that of the best move."""
    chosen = st.session_state.get("advisor type")
    named = (group for group in review.request.situation.groups if group.name == chosen)
    return next(named, None) or review.advice.leading_group()


def _first_movers(review: AdviceReview) -> list[int]:
    """Return the units whose moves are listed above the expander."""
    units = list(review.advice.moves)
    return units if len(units) <= FEW_MOVES + 1 else units[:FEW_MOVES]


def _movers_on_map(review: AdviceReview) -> list[int]:
    """Return the units whose moves the list has in view, since all the arrows at once can hide a
    downtown. If none of those is of the type on the map, that type's are added."""
    if st.session_state.get(MORE_MOVES):
        return list(review.advice.moves)
    first, rows = _first_movers(review), _shown_group(review).rows
    own = [unit for unit in review.advice.moves if unit - 1 in rows]
    return first if {*first} & {*own} else first + own


def _adjust_map(review: AdviceReview) -> None:
    groups = review.request.situation.groups
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(groups) > 1:
            controls.bind(
                st.selectbox,
                "Type of unit on the map",
                _shown_group(review).name,
                _choose_type,
                options=[group.name for group in groups],
                format_func=lambda name: f"Map of {name} response",
                width=240,
                **HIDDEN_LABEL,
            )
        if review.advice.moves:
            controls.bind(
                st.toggle,
                "Zoom the map to the moves",
                _is_close_up(review),
                lambda wanted: st.session_state.update({"close up": wanted}),
            )


def _is_close_up(review: AdviceReview) -> bool:
    """A department's units crowd a map of the whole city, so its map starts on the moves."""
    is_department = review.request.world.briefing.department is not None
    return bool(st.session_state.get("close up", is_department))


def _remember_box(review: AdviceReview) -> list[float] | None:
    """Return the map's box. It stays while the moves fit in it, so that a click leaves it still."""
    city = review.request.world.scenario.city
    boxes: dict[str, list[float] | None] = st.session_state.setdefault("advisor boxes", {})
    boxes[city] = box_of_moves(review.advice, _movers_on_map(review), boxes.get(city))
    return boxes[city]


def _forget_box() -> None:
    st.session_state.pop("advisor boxes", None)


def _offer_move(review: AdviceReview, unit: int, benefit: MoveBenefit | None) -> None:
    advice = review.advice
    is_department = advice.situation.briefing.department is not None
    order = plain(orders.describe_order(advice, unit))
    with st.container(
        border=True, horizontal=True, vertical_alignment="center", key=f"move-{unit}", gap="xsmall"
    ):
        if is_department:
            symbol = key_background(type_key(advice.situation, unit - 1))
            st.html(f'<div style="height: 24px; background: {symbol}"></div>', width=24)
        with st.container(gap=None):
            if benefit is None:
                st.markdown(f":gray[~~{order}~~] :gray-badge[Rejected]")
            else:
                badge = ":green-badge[Accepted] " * (unit in review.accepted)
                gain = _escape(review, orders.describe_gain(advice, unit, benefit))
                after = f"  \n{gain[0].upper()}{gain[1:]}" if is_department else f"; {gain}"
                st.markdown(f"**{order}**{after}")
                st.caption(badge + plain(orders.explain_move(advice, unit, benefit)))
        choices = (
            ("Accept", state.accept, review.accepted),
            ("Reject", state.reject, review.rejected),
        )
        for label, decide, decided in choices:
            key = f"{label} {unit}"
            controls.action(label, partial(decide, [unit]), key=key, disabled=unit in decided)


def _choose_units(review: AdviceReview, status: UnitStatus) -> None:
    fleet = review.fleet
    marked = [number for number, unit in enumerate(fleet.units, 1) if unit.status == status]

    def change(chosen: list[int]) -> None:
        changed = set(chosen) ^ set(marked)
        state.set_statuses(
            {number: status if number in chosen else "at_station" for number in changed}
        )

    controls.bind(
        st.multiselect,
        words.STATUS_LABELS[status],
        marked,
        change,
        options=range(1, len(fleet.units) + 1),
        format_func=fleet.unit_name,
        select_all=False,
        placeholder="None",
    )
