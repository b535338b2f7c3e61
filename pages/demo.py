"""A short captioned story about the chosen city, which plays by itself."""

from erm_app import frame
from erm_app.demo.component import show_demo

with frame.page("Demo") as world:
    show_demo(world, on_leave=lambda: frame.go_to("Scenario"))
