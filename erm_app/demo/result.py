"""The demo's closing slide: what move-up gains and costs on each kind of day."""

from typing import Any

from erm_app.demo.days import FIXED, MOVE_UP, ORDINARY, PLANNERS, chapter_title
from erm_app.ui.crew_cost import extra_miles
from erm_app.ui.text import RANGES, amount, clock_time, describe_span, planner_title
from erm_core.analysis.comparison import Comparison
from erm_core.analysis.paired import Difference


def result_slide(pooled: dict[str, Comparison]) -> dict[str, Any]:
    """Return the closing sentences and table, with a row for each kind of day."""
    first = pooled[ORDINARY]
    fixed, moving = (planner_title(first, name) for name in PLANNERS)
    target = clock_time(first.world.briefing.target_s)
    gaps = [each.differences(MOVE_UP).get("mean_response_s") for each in pooled.values()]
    return {
        "answer": f"{_describe_gains(gaps)} {_describe_cost(pooled)}",
        "heads": [
            "",
            f"With {moving.lower()}, calls are reached",
            "Average response",
            "90th percentile",
            f"Within {target}",
            "Moves per unit a day",
            "Idle miles per unit a day",
        ],
        "rows": [_result_row(each, gap) for each, gap in zip(pooled.values(), gaps, strict=True)],
        "note": f"Large figures are for {moving.lower()}; “from” is for {fixed.lower()}. Each row "
        f"pools {first.world.scenario.replications} simulated days. {RANGES} "
        "Idle miles are driven on moves and back from calls.",
    }


def _result_row(comparison: Comparison, gap: Difference | None) -> list[tuple[str, str]]:
    """Return each cell's figure, and the small print under it."""
    gain = "No clear difference"
    if gap and gap.is_clear:
        gain = f"{amount(gap.estimate)} s {'sooner' if gap.estimate < 0 else 'later'}"
    cells = [
        (chapter_title(comparison.world), f"{len(comparison.calls):,} calls"),
        (gain, describe_span(gap) if gap else "no calls"),
    ]
    formats: dict[str, Any] = {
        "mean_response_s": clock_time,
        "p90_response_s": clock_time,
        "share_within_target": "{:.0%}".format,
        "moves_per_unit_day": "{:.1f}".format,
        "idle_miles_per_unit_day": "{:.0f}".format,
    }
    for key, format_figure in formats.items():
        fixed, moving = (comparison.figures[name][key] for name in PLANNERS)
        cells.append(
            ("–", "") if moving is None else (format_figure(moving), f"from {format_figure(fixed)}")
        )
    return cells


def _describe_gains(gaps: list[Difference | None]) -> str:
    """Say on how many kinds of day move-up is clearly sooner or later, and by how much."""
    clear = [gap.estimate for gap in gaps if gap and gap.is_clear]
    sooner, later = [s for s in clear if s < 0], [s for s in clear if s > 0]
    if not clear:
        return "In this city, move-up makes no clear difference to response times."
    parts = [
        f"{_format_range(sizes)} s {word} on average "
        f"on {len(sizes)} of the {len(gaps)} kinds of day"
        for sizes, word in ((sooner, "sooner"), (later, "later"))
        if sizes
    ]
    text = ", and ".join(parts).replace(f"{len(gaps)} of the", "all")
    return f"Move-up reaches calls {text}."


def _describe_cost(pooled: dict[str, Comparison]) -> str:
    days = [each.figures for each in pooled.values()]
    moves = [figures[MOVE_UP]["moves_per_unit_day"] or 0 for figures in days]
    miles = [max(extra_miles(figures[MOVE_UP], figures[FIXED]), 0) for figures in days]
    return (
        f"The cost, per unit a day: {_format_range(moves)} moves and {_format_range(miles)} more "
        "miles of driving."
    )


def _format_range(values: list[float]) -> str:
    """Return the smallest and the largest size as "3 to 8", or one number if they read alike."""
    sizes = sorted(values, key=abs)
    return " to ".join(dict.fromkeys([amount(sizes[0]), amount(sizes[-1])]))
