"""`move-up`: this project's own planner. docs/planners/move-up.md describes the method.

- `planner` joins the parts, and `settings` holds what a department chooses.
- `move_price` decides what a move costs and which units may move.
- `objective` decides what a call costs and at which moments ahead a plan is scored.
- `search` finds the plan, and `working_plan` holds the plan and scores a change to it.
- `estimates` picks the few changes that are worth scoring.
- `areas` keeps a search to the part of a large city where something has happened.
- `drives` and `forecast` keep the drives and the coming calls between decisions.
- `drift` corrects the forecast for lasting change in where calls arise.
- `surge` raises the forecast where recent calls show an unannounced surge.
"""
