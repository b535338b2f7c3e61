"""The Compare page: planners side by side on the same calls.

- `results`: the verdict, its chart and the summary table.
- `tabs`: which view goes in which tab. List a new view there.
- `charts`, `views`: the charts of a comparison, and the same with their captions.
- `scorecard/`: the tables that departments report.
- `tradeoff/`: the views "What moves buy" and "Time at home".
- `compliance/`, `training_panel`, `downloads`: a tab each.

`pages/compare.py` chooses the planners and runs them.
"""
