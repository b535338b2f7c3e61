"""Put a report together."""

import json
import re
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from erm_app.compare import charts
from erm_app.compare.scorecard import ScorecardSection, scorecard_sections
from erm_app.compare.scorecard.priorities import describe_staged_call
from erm_app.replay.assets import player_css, player_html
from erm_app.replay.payload import MAX_PANES, make_payload
from erm_app.report import appendix, privacy
from erm_app.report.department import list_department_tables
from erm_app.ui.maps import scales
from erm_app.ui.maps.still import StillMap, demand_map, regions_map, still_map
from erm_app.ui.markup import render
from erm_app.ui.player.modules import import_map, module_name
from erm_app.ui.standards.printed import print_covers
from erm_app.ui.tables import MISSING, blank_repeats, describe_summary, summary_table
from erm_app.ui.text import describe_scope, planner_title
from erm_app.ui.verdict import rank_challengers, split_verdict, verdict
from erm_app.ui.when import describe_calls, describe_records, describe_scenario
from erm_core.analysis.assumptions import assumption_note
from erm_core.analysis.breakdown import gaps_by_cell, mean_over_time
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.response_groups import MIN_CALLS_PER_FIGURE
from erm_core.date_names import date_name
from erm_core.simulation.planner_interface import Progress

CHART_WIDTH_PX = 940  # the width of the page, on screen and on paper

_STATIC = Path(__file__).parent / "static"
_ENDS_A_SCRIPT = re.compile(r"<(?=/?script|!--)", re.IGNORECASE)


def make_report(
    comparison: Comparison, *, exact_places: bool = False, progress: Progress | None = None
) -> bytes:
    """Return a report as one HTML file in UTF-8, which needs no network.

    Args:
        comparison: The runs to report. The first `MAX_PANES` planners are also replayed.
        exact_places: Whether to show recorded calls where they really were. If not, they are moved
            and the replayed planners are run again; see `privacy`.
        progress: Called with the share of those runs that is done.
    """
    world, replayed = comparison.world, list(comparison.runs)[:MAX_PANES]
    hides_places = world.recorded is not None and not exact_places
    shown, replay = comparison, Comparison(world, {n: comparison.runs[n] for n in replayed})
    if hides_places:
        shown, replay = privacy.hide_places(comparison, replayed, progress)
    all_moved = shown is not comparison
    if not exact_places:
        shown, replay = privacy.hide_outline(shown), privacy.hide_outline(replay)
    # Repeats of recorded calls are the same calls again.
    min_calls = MIN_CALLS_PER_FIGURE * world.scenario.replications if hides_places else 0
    headline, *details = split_verdict(shown)
    page = render(
        "report/static/report.html",
        city=world.city.title,
        scenario=describe_scenario(world),
        name=world.scenario.name,
        today=date_name(date.today()),
        source=describe_calls(world),
        recorded=world.recorded is not None,
        calls=len(shown.calls),
        repeats=world.scenario.replications,
        blocks=shown.block_name.replace("replications", "repeats"),
        verdict=headline,
        details=list(filter(None, [*details, describe_staged_call(shown)])),
        summary_note=describe_summary(shown),
        scope=describe_scope(shown),
        assumed=assumption_note(world),
        records=describe_records(world),
        others=_other_verdicts(shown),
        planners=appendix.list_planners(shown),
        summary=_by_planner(summary_table(shown)),
        charts=_make_charts(shown, min_calls) if len(shown.calls) else {},
        maps=_make_maps(shown, min_calls),
        sections=[_blank_sparse_rows(section, min_calls) for section in scorecard_sections(shown)],
        cover=print_covers(shown),
        payload=make_payload(replay),
        square_miles=privacy.square_side_miles(world.city) if hides_places else None,
        all_moved=all_moved,
        fewest_calls=MIN_CALLS_PER_FIGURE,
        assumptions=appendix.list_assumptions(shown),
        department=list_department_tables(world),
        sources=appendix.list_sources(comparison),
        reproduction=appendix.describe_reproduction(shown),
        player=Markup(player_html()),
        style=Markup(player_css() + _read("report.css")),
        scripts=_list_scripts(),
        import_map=import_map(_STATIC / "replay.js"),
        replay_module=module_name(_STATIC / "replay.js"),
    )
    return page.encode(errors="replace")


def _other_verdicts(comparison: Comparison) -> list[str]:
    """Return the verdict on each planner but the baseline and the one in the headline."""
    ranked = rank_challengers(comparison)
    return [verdict(comparison, name) for name in ranked[1:]] if len(comparison.calls) else []


def _by_planner(summary: pd.DataFrame) -> list[pd.DataFrame]:
    """Turn the summary to have a column for each planner, in tables narrow enough for a page."""
    table = summary.set_index("Planner").T
    parts = np.array_split(table.columns, -(-len(table.columns) // MAX_PANES))
    return [table[list(part)].reset_index(names="") for part in parts]


def _make_charts(comparison: Comparison, min_calls: int) -> dict[str, Any]:
    figures = {
        "distribution": charts.distribution_chart(comparison),
        "time": _blank_sparse_times(charts.time_chart(comparison), comparison, min_calls),
        "workload": charts.workload_chart(comparison),
    }
    if len(comparison.runs) > 1:
        figures["difference"] = charts.difference_chart(comparison)
        figures["difference"].update_layout(margin_r=45)  # for the last panel's labels
    for figure in figures.values():
        figure.update_layout(template="plotly_white", width=CHART_WIDTH_PX)
        figure.update_annotations(font_size=12)
        figure.update_layout(height=min(figure.layout.height, 330 + 24 * len(comparison.runs)))
    return {name: json.loads(figure.to_json()) for name, figure in figures.items()}


def _blank_sparse_times(figure: go.Figure, comparison: Comparison, min_calls: int) -> go.Figure:
    """Blank the points of the time chart that rest on fewer than `min_calls` calls."""
    middles_s = mean_over_time(comparison)[0]
    steps = (comparison.calls["time_s"] // (2 * middles_s[0])).astype(np.int64)
    too_few = np.bincount(steps, minlength=len(middles_s)) < min_calls
    for line in figure.data:
        line.update(
            y=np.where(too_few, np.nan, line.y), hovertext=np.where(too_few, "", line.hovertext)
        )
    return figure


def _blank_sparse_rows(section: ScorecardSection, min_calls: int) -> ScorecardSection:
    """Blank the figures in a scorecard's rows that rest on fewer than `min_calls` calls."""
    table = blank_repeats(section.table).copy()
    if "Calls" not in table:
        return section._replace(table=table)
    too_few = table["Calls"].str.replace(",", "").astype(int) < min_calls
    table.loc[too_few, table.columns[1:].drop(["Calls", "Planner"], errors="ignore")] = MISSING
    why = f" Rows with fewer than {MIN_CALLS_PER_FIGURE} different calls are left blank."
    return section._replace(table=table, note=section.note + why * bool(too_few.any()))


def _make_maps(comparison: Comparison, min_calls: int) -> list[tuple[str, StillMap]]:
    city, (baseline, *contenders) = comparison.world.city, comparison.runs
    maps = [("Where calls come from", demand_map(city))]
    if (regions := comparison.world.briefing.regions).max() > 0:
        maps.append(("The regions", regions_map(city, regions)))
    for name in contenders if len(comparison.calls) else ():
        cells = gaps_by_cell(comparison, name)
        gaps_s, counts = cells.clear_gaps_s, cells.counts
        gaps_s[counts + city.grid.neighbors @ counts < min_calls] = np.nan
        title = f"Average response, against {planner_title(comparison, baseline)}"
        picture = still_map(city, scales.change_scale(title, gaps_s), gaps_s)
        maps.append((f"Where {planner_title(comparison, name)} gains and loses", picture))
    return maps


def _list_scripts() -> list[Markup]:
    """Return the source of Plotly, and of the scripts for the charts and for printing."""
    sources = (get_plotlyjs(), _read("charts.js"), _read("print.js"))
    return [Markup(_ENDS_A_SCRIPT.sub(r"\\x3C", source)) for source in sources]


def _read(name: str) -> str:
    return (_STATIC / name).read_text("utf-8")
