"""Every benchmark, each in a process of its own: `python -m benchmarks`.

It ends with an error that names those that missed a target. Keep the machine otherwise idle.
"""

import argparse
import subprocess
import sys
import time

# With what `--quick` adds, to leave out the slow planners, their training and the long searches.
BENCHMARKS = {
    "bundled": "",
    "startup": "",
    "simulator": "",
    "department": "",
    "search": "",
    "scale": "",
    "scale_pages": "",
    "building": "",
    "calibration": "",
    "dashboard": "",
    "planning": "",
    "demo_and_report": "",
    "streets": "",
    "crowd": "",
    "patrol": "",
    "learned": "",
    "learned_recipes": "--only default-1",
    "learned_paper": "--only variants",
    "planners": "--planners static dmexclp compliance-table",
    "headroom": "",
    "sweeps": "--only Q-1 Q-3 Q-5 MR-1 M-1",
    "failures": "",
    "experiments": "--preset quick --regions 5 --only stationary spikes failures-3",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="shorten the longest ones")
    quick, missed = parser.parse_args().quick, []
    for name, shortcut in BENCHMARKS.items():
        print(f"\n## {name}", flush=True)
        started = time.perf_counter()
        flags = shortcut.split() if quick else []
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *flags]).returncode:
            missed.append(name)
        print(f"({time.perf_counter() - started:.0f} s)", flush=True)
    if missed:
        raise SystemExit(f"\nMissed a target, or failed: {', '.join(missed)}")


if __name__ == "__main__":
    main()
