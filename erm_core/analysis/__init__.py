"""Running planners on a scenario, and the figures that are worked out from their runs.

- `comparison`: `compare`, the entry point, and its result, `Comparison`.
- `batch`: runs many simulations on all cores.
- `work_estimate`: estimates time and memory, and refuses a request that needs too much.
- `metrics`: one planner's response times, moves, miles and utilization.
- `paired`: differences between two planners, with 95% intervals.
- `breakdown`: a comparison by time and by map cell.
- `scorecard`: a comparison by district, region, hour and unit.
- `department_figures`, `response_groups`: a department's figures by priority and type of unit.
- `regions`: units per region over time, and transfers between regions.
- `notable_calls`: the calls of a run that are most worth watching.
- `expected_demand`: the calls and utilization that the demand model expects.
- `fleet`: response against fleet size.
- `siting`, `posts`, `neighborhoods`: closing, moving and adding stations, and the effect.
- `fit/`: fitting a city to its records. `starting_figures` applies it to a new city, and
  `calibration` checks it on later calls.
- `standards/`: the Standards of Cover.
- `assumptions`: which figures behind a result are assumed.
- `average_figures`: the average of a figure that a department's types state, and changing it.
- `advice/`: the Advisor's reasoning.
- `roster/`: adding, removing and re-housing a department's units, and the best such change.
- `sweep/`: planners by fleet sizes, on local cores or a cluster.
"""
