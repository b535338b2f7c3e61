"""The scorecard: the figures that departments report.

- `sections`: the list of sections (`list_sections`), all of which the report shows.
- `section`: what a section is, and the table and words that several share.
- `targets`, `priorities`, `units`: the sections on each of those.
- `chart`: average response by district, region or hour.
- `panel`: lays out a section.
"""

from erm_app.compare.scorecard.section import ScorecardSection
from erm_app.compare.scorecard.sections import scorecard_sections

__all__ = ["ScorecardSection", "scorecard_sections"]
