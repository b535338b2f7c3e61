"""The Scenario page: editing the period, the fleet, spikes and failures.

- `toolbar`: presets, undo, recorded or simulated calls, and saving and opening a file.
- `events`: the map and controls for spikes and failures.
- `operations`: the tabs for the fleet and the shifts.
- `period`: the tab for the period and its calls.
- `department`: the expander with the roster, unit types and response plans.
- `editing`: functions that add, change and remove events and shifts, and draw nothing.

`pages/scenario.py` lays these out.
"""
