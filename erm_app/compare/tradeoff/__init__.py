"""The views "What moves buy" and "Time at home": response against what it costs the crews.

- `points`: what to run, the resulting points, and the sentence that sums them up.
- `chart`: draws the points and places their labels.
- `time_at_home`: the points, sentence and chart of a department's second tab.
- `panel`: lays out the tabs and starts the runs.
"""
