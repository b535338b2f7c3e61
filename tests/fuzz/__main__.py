"""Fuzz the readers: `python -m tests.fuzz --minutes 5`. It needs Linux.

A crash is any error but `InputError`, a hang, or a huge allocation. Kernels are compiled with
bounds checks, into a cache of their own, so that an index out of range is an error too.
"""

import argparse
import faulthandler
import itertools
import os
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import platformdirs
import psutil

HANG_CPU_S = 10
STUCK_S = 300  # in compiled code, which no signal interrupts; it ends the run
SPARE_BYTES = 2**31
HUGE_KB = 2**19  # a rise in peak memory, in one case


class Hang(BaseException):
    pass


def _give_up(signal_number, frame):
    if not any("numba" in caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame)):
        raise Hang(f"over {HANG_CPU_S} CPU seconds")


def _peak_kb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _attempt(run, *case):
    """How the case ended: "accepted", "refused", or what was raised."""
    peak_kb = _peak_kb()
    faulthandler.dump_traceback_later(STUCK_S, exit=True)
    signal.setitimer(signal.ITIMER_PROF, HANG_CPU_S, HANG_CPU_S)
    try:
        outcome = "accepted" if run(*case) else "refused"
        if _peak_kb() - peak_kb > HUGE_KB:
            raise MemoryError(f"took {(_peak_kb() - peak_kb) // 1024} MB")
    except (Exception, Hang) as error:
        return error
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return outcome


def _place(error):
    frames = traceback.extract_tb(error.__traceback__)
    frame = ([f for f in frames if "erm_core" in f.filename] or frames)[-1]
    return f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--minutes", type=float, default=1, help="of CPU time, shared evenly")
    parser.add_argument("--seed", type=int, default=0, help="of each target's first case")
    parser.add_argument("--targets", help="names, with commas between; by default, all")
    parser.add_argument("--case", metavar="TARGET:SEED", help="repeat one, with its traceback")
    options = parser.parse_args()

    scratch = Path(tempfile.mkdtemp(prefix="erm-fuzz-"))
    os.environ["ERM_DATA_DIR"] = str(scratch / "data")
    os.environ["NUMBA_BOUNDSCHECK"] = "1"
    os.environ["NUMBA_CACHE_DIR"] = platformdirs.user_cache_dir("erm-planner-fuzz")
    from tests.fuzz.cases import TARGETS, run_case  # Numba reads the settings above on import

    print(f"Files of the current case, and of crashes, are in {scratch}", flush=True)
    faulthandler.enable()
    if options.case:
        target, seed = options.case.split(":")
        print("accepted" if run_case(target, int(seed), scratch) else "refused")
        return 0

    most = psutil.Process().memory_info().data + SPARE_BYTES
    resource.setrlimit(resource.RLIMIT_DATA, (most, most))
    signal.signal(signal.SIGPROF, _give_up)
    targets = options.targets.split(",") if options.targets else list(TARGETS)
    places = set()
    for target in targets:
        tally, until = Counter(), time.process_time() + 60 * options.minutes / len(targets)
        for seed in itertools.count(options.seed):
            (folder := scratch / f"{target}-{seed}").mkdir()
            outcome = _attempt(run_case, target, seed, folder)
            if isinstance(outcome, Hang):  # or other threads were compiling, which happens once
                (folder / "again").mkdir()
                outcome = _attempt(run_case, target, seed, folder / "again")
            crashed = isinstance(outcome, BaseException)
            tally["crashed" if crashed else outcome] += 1
            if crashed and (place := _place(outcome)) not in places:
                places.add(place)
                print(f"--case {target}:{seed}  {place}: {str(outcome)[:150]!r}", flush=True)
            else:
                shutil.rmtree(folder)
            if time.process_time() > until:
                break
        print(f"{target}: {tally.total():,} cases, {dict(tally)}", flush=True)
    if not places:
        scratch.rmdir()
    return int(bool(places))


if __name__ == "__main__":
    sys.exit(main())
