"""A calibration in words and tables, for the page and the terminal."""

from typing import Any

import pandas as pd

from erm_app.ui.text import clock_time
from erm_core.analysis.calibration import Calibration
from erm_core.analysis.fit.periods import LEAST_CALLS

ARROW_KEY = "Each pair is recorded → simulated, on the calls that the fit has not seen."
FIGURES = {
    "median_response_s": "Median",
    "mean_response_s": "Average",
    "p90_response_s": "90th percentile",
}


def summarize_fit_error(result: Calibration) -> str:
    """How far the simulation can be trusted, in a sentence."""
    if len(result.by_priority) > 1:
        worst = {
            key: max(abs(_error(row, key)) for row in _well_recorded(result.by_priority))
            for key in ("median_s", "p90_s")
        }
        return (
            "On later calls, the simulated department misses each priority's recorded median by at "
            f"most {worst['median_s']:.1%} and its 90th percentile by at most {worst['p90_s']:.1%}."
        )
    errors = _errors(result)
    return (
        f"On later calls, the simulation misses the recorded median by "
        f"{abs(errors['median_response_s']):.1%} and the 90th percentile by "
        f"{abs(errors['p90_response_s']):.1%}."
    )


def describe_fit(result: Calibration) -> str:
    """The fitted speed and delay, and the calls used to fit and to check them, in sentences."""
    operations, fitted, held_out = result.city.operations, result.fitted, result.held_out
    what = (
        f"a delay of {clock_time(operations.delay_s)} with a standard deviation of "
        f"{clock_time(operations.delay_s * operations.delay_cv)}"
    )
    if (department := result.city.department) is not None and department.call_types:
        what = f"{len(department.roster)} units on {len(department.call_types)} types of call"
    return (
        f"Fitted on {len(fitted.cells):,} calls, {fitted.period}: {operations.speed_mph:g} mph "
        f"over straight-line distance, and {what}. Checked on {len(held_out.cells):,} calls, "
        f"{held_out.period}."
    )


def describe_areas(result: Calibration) -> str:
    """How well the simulation tells areas apart, in a sentence, or "" if there are none."""
    summary = result.summary()
    if summary["area_error_s"] is None:
        return ""
    return (
        f"The simulation misses a {result.area_kind}'s average by about "
        f"{summary['area_error_s']:.0f} s. One citywide average would miss it by "
        f"{summary['area_error_of_one_mean_s']:.0f} s."
    )


def figure_table(result: Calibration) -> pd.DataFrame:
    """The recorded and simulated median, average and 90th percentile of the held-out calls."""
    figures, errors = result.held_out.figures(), _errors(result)
    return pd.DataFrame(
        {
            "Held-out calls": FIGURES.values(),
            "Recorded": [clock_time(figures["recorded"][key]) for key in FIGURES],
            "Simulated": [clock_time(figures["simulated"][key]) for key in FIGURES],
            "Off by": [_signed(errors[key]) for key in FIGURES],
        }
    )


def department_tables(result: Calibration) -> list[pd.DataFrame]:
    """Held-out first arrivals by priority, and time committed by type of unit, where recorded."""
    by_priority = [
        {
            "Priority in the export": name,
            "Calls": f"{row['calls']:,}",
            "Median": _compare(row, "median_s"),
            "90th percentile": _compare(row, "p90_s"),
        }
        for name, row in result.by_priority.items()
    ]
    by_type = [
        {
            "Time committed, by type": name,
            "Runs": f"{row['recorded']['runs']:,} → {row['simulated']['runs']:,}",
            "Average": _compare(row, "mean_s"),
            "Median": _compare(row, "median_s"),
        }
        for name, row in result.by_unit_type.items()
    ]
    return [pd.DataFrame(rows) for rows in (by_priority, by_type) if rows]


def area_table(result: Calibration) -> pd.DataFrame:
    """The recorded and simulated average response in each area."""
    areas = result.areas()
    gaps_s = areas["simulated_s"] - areas["recorded_s"]
    return pd.DataFrame(
        {
            result.area_kind.capitalize(): areas["name"],
            "Calls": [f"{calls:,}" for calls in areas["calls"]],
            "Recorded average": areas["recorded_s"].map(clock_time),
            "Simulated average": areas["simulated_s"].map(clock_time),
            "Off by": [f"{gap:+.0f} s".replace("-", "−") for gap in gaps_s],
        }
    )


def _well_recorded(by_priority: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    """The priorities with enough calls for their percentiles to be more than chance."""
    least = min(LEAST_CALLS, max(row["calls"] for row in by_priority.values()))
    return [row for row in by_priority.values() if row["calls"] >= least]


def _compare(row: dict[str, Any], key: str) -> str:
    recorded, simulated = (clock_time(row[source][key]) for source in ("recorded", "simulated"))
    return f"{recorded} → {simulated} ({_signed(_error(row, key))})"


def _error(row: dict[str, Any], key: str) -> float:
    return float(row["simulated"][key] / max(row["recorded"][key], 1) - 1)


def _signed(share: float) -> str:
    return f"{share:+.1%}".replace("-", "−")


def _errors(result: Calibration) -> dict[str, float]:
    figures = result.held_out.figures()
    return {key: figures["simulated"][key] / figures["recorded"][key] - 1 for key in FIGURES}
