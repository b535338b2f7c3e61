"""Whole scenarios: presets, saving and opening."""

from functools import partial

import streamlit as st

from erm_app import state
from erm_app.panels.download import offer_download
from erm_app.presets import PRESETS, Preset, replay_calls, simulate_calls
from erm_core.simulation.world import World


def offer_presets(world: World) -> None:
    def start_from(preset: Preset) -> None:
        state.set_scenario(preset.apply(state.current_scenario(), world.city))

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        days = "\n".join(f"- **{day.title}.** {day.description}" for day in PRESETS.values())
        effect = "Each replaces the period, spikes and failures, and uses simulated calls."
        st.markdown("Start from:", width="content", help=f"{days}\n\n{effect}")
        for preset in PRESETS.values():
            state.action(preset.title, partial(start_from, preset))
        if len(world.city.history):
            st.space("stretch")
            _choose_calls(world)


def _choose_calls(world: World) -> None:
    def choose(recorded: bool) -> None:
        now = state.current_scenario()
        state.set_scenario(replay_calls(now, world.city) if recorded else simulate_calls(now))

    state.bind(
        st.segmented_control,
        "Calls",
        world.scenario.recorded,
        choose,
        options=(False, True),
        format_func=lambda recorded: "Recorded calls" if recorded else "Simulated calls",
        required=True,
        label_visibility="collapsed",
    )


def offer_files(world: World) -> None:
    def open_upload() -> None:
        if upload := st.session_state["scenario file"]:
            state.open_scenario(upload.getvalue(), upload.name)

    with st.popover("Save or open", icon=":material/folder_open:"):
        name = world.scenario.name
        state.bind(st.text_input, "Name", name, lambda new: state.edit(name=new), max_chars=200)
        offer_download(
            "Save to a file",
            world.scenario.to_toml,
            "scenario.toml",
            help="The same file runs with `erm compare`.",
        )
        st.file_uploader(
            "Open a saved scenario",
            type="toml",
            max_upload_size=1,
            key="scenario file",
            on_change=state.attempt,
            args=(open_upload,),
        )
