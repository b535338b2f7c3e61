"""Simulated against recorded response times in Nashville: `python -m benchmarks.calibration`.

The fit is on January to September 2019, and the figures are for October to December.
"""

from datetime import datetime

from benchmarks import settings
from benchmarks.targets import Target, report
from erm_core.analysis.calibration import calibrate


def main() -> None:
    city = settings.build("medical", until=datetime(2020, 1, 1))
    result = calibrate(city, split=settings.SETTINGS["medical"].start)
    figures = result.held_out.figures()
    targets = [
        Target(
            key, 100 * (figures["simulated"][key] / figures["recorded"][key] - 1), "% off", -7, 7
        )
        for key in ("median_response_s", "p90_response_s")
    ]
    report([*targets, Target("District means", result.summary()["area_error_s"], "s off", most=45)])


if __name__ == "__main__":
    main()
