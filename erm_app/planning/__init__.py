"""The Planning page. It has a "Stations" view, and "Fleet size" or, for a department, "Units".

- `fleet_size`: lays out the "Fleet size" view.
- `fleet_size_runs`: its runs at several sizes, and the quicker ones behind its first answers.
- `fleet_size_charts`: its two charts.
- `units_needed`: its question of how many units meet a target.
- `roster`: the "Units" view, which finds a change to one unit and tries it.
- `roster_question`: its controls.
- `stations`: the controls that close, move and add stations, and the runs before and after.
- `station_edits`: the visitor's changes to the stations, kept in the session and the address.
- `station_effects`: the headline and tables of what the changes do to identical units.
- `department_stations`: the headline of what they do to a department.
- `department_effects`: a department's runs before and after any change, and its tables by priority.
- `station_map`: the maps of the changes.
- `words`: the answers in sentences, for identical units.
- `roster_words`, `effect_words`: a department's change in sentences, and its effect.

`pages/planning.py` chooses between the views.
"""
