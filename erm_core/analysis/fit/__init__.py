"""Fit the simulation to a city's records. docs/calibration.md explains the method.

- `periods`: which calls a fit learns from. `city`: the fits below, as a city's defaults.
- `first_arrivals`: the speed and delay of identical units.
- `department`: the steps of a department's fit, in order.
- `records`: the calls and unit runs as tables. `draft`: the figures so far, with their evidence.
- `roster`, `homes`, `duty`: which units there are, where they live and when they work.
- `call_types`, with `call_groups`, `plans` and `mix`: the types of call, what each is sent, and
  where each is common.
- `typical`: what is assumed where the records say nothing.
- `durations`, `delay`: the figures that are read straight from the recorded times.
- `replay`, `matching`: those that are set so that a replay of the calls looks like the records.
- `check`: simulated beside recorded times, on calls that the fit has not seen.
"""
