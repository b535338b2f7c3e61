"""The Your city page: from files to a saved city.

- `start`, `files`, `file_options`, `by_name`, `preview`: the page before there is a city.
- `draft`, `draft_file`: the uploads and choices behind it, from which the city is built.
- `editor`: the built city, with the visitor's changes.
- `department`, `figures`, `stations`, `calibration_*`: its tabs.
- `saving`: its toolbar, and the list of saved cities.
- `samples`, `sample_*`: the invented town.
"""
