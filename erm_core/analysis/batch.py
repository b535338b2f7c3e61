"""Run many simulations of one world, on all cores."""

import math
import threading
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, ThreadPoolExecutor, wait
from functools import partial

from erm_core.analysis.work_estimate import check_work, estimate_work
from erm_core.arrays import Records
from erm_core.memo import Memo
from erm_core.planners.registry import find_planner, make_planner, read_settings
from erm_core.simulation.engine import simulate
from erm_core.simulation.planner_interface import Planner, Progress
from erm_core.simulation.records import Run
from erm_core.simulation.world import World
from erm_core.threads import thread_count
from erm_core.turns import Turns

Task = tuple[str, int]  # a planner, and a replication (from 1)

PROGRESS_EVERY_S = 0.1
MANY_STATIONS = 100  # With more, most of a plan's time is spent in kernels.


class _Job:
    """One run, under way or queued. It stops once no caller waits for it."""

    def __init__(self, pool: Executor, work: Callable[[Progress], Run]) -> None:
        self.callers, self.share_done = 1, 0.0
        self.future = pool.submit(work, self._record_progress)

    def _record_progress(self, share: float) -> None:
        if not self.callers:
            raise InterruptedError
        self.share_done = share


_jobs: dict[Hashable, _Job] = {}
_jobs_lock = threading.Lock()


def run_tasks(
    world: World,
    tasks: Sequence[Task],
    on_run: Callable[[Task, Run], None],
    progress: Progress | None = None,
    inputs_of: Callable[[Task], Hashable] | None = None,
) -> None:
    """Simulate each task on a pool of threads. The callbacks are called on the caller's thread.

    Args:
        world: The city, fleet and calls to simulate.
        tasks: Pairs of a planner's name and a replication, counted from 1.
        on_run: Receives each task and its run as soon as the run ends.
        progress: Receives the share of the work that is done. If it raises, the work stops, except
            for the runs that another caller also waits for.
        inputs_of: Gives all that a task's run depends on. Callers on several threads whose tasks
            have equal inputs share one run.

    Raises:
        InputError: If a planner or its settings are invalid, or the work exceeds the limits.
    """
    counts = Counter(name for name, _ in tasks)
    check_work(estimate_work(world, name, count) for name, count in counts.items())
    settings = {name: read_settings(world.scenario, name) for name in counts}
    for name in counts:  # A planner that lacks its weights is refused before any other has run.
        find_planner(name).needs(world.briefing)
    keys = {task: inputs_of(task) if inputs_of else object() for task in tasks}
    drawn: Memo[Records] = Memo(len(tasks))

    def run(name: str, number: int, record_progress: Progress) -> Run:
        calls = drawn.fetch(number, partial(world.draw_calls, number))
        planner = make_planner(name, world.briefing, settings[name], world.planner_rng(number))
        takes_turns, turns = _mostly_runs_python(name, planner), Turns()

        def at_each_plan(share: float) -> None:
            if takes_turns:
                turns.wait()
            record_progress(share)

        with turns:
            result = simulate(planner, calls, world.outages, at_each_plan)
        record_progress(1.0)
        return result

    pool = ThreadPoolExecutor(thread_count(), thread_name_prefix="erm-run")
    jobs: dict[Task, _Job] = {}
    try:
        with _jobs_lock:  # all at once, so that one pool gets them and the cores are not crowded
            for task, key in keys.items():
                jobs[task] = _join(key, pool, partial(run, *task))
        _await_jobs(jobs, on_run, progress)
    finally:
        with _jobs_lock:
            for task in reversed(jobs):  # the queued first, or a freed thread would start one
                _leave(keys[task])
        pool.shutdown(wait=False)


def _mostly_runs_python(name: str, planner: Planner) -> bool:
    """Whether its plans are many and short, so that its runs gain nothing from more cores."""
    samples_calls = find_planner(name).cost(planner.briefing, planner.settings).horizon_s > 0
    is_large = len(planner.briefing.city.stations) > MANY_STATIONS
    is_woken = bool(planner.wakes) or math.isfinite(planner.quiet_s)
    return is_woken and not samples_calls and not is_large


def _await_jobs(
    jobs: dict[Task, _Job], on_run: Callable[[Task, Run], None], progress: Progress | None
) -> None:
    pending = {job.future: task for task, job in jobs.items()}
    while pending:
        for future in wait(pending, PROGRESS_EVERY_S, FIRST_EXCEPTION).done:
            on_run(pending.pop(future), future.result())
        if progress:
            progress(sum(job.share_done for job in jobs.values()) / len(jobs))


def _join(key: Hashable, pool: Executor, work: Callable[[Progress], Run]) -> _Job:
    if key in _jobs:
        _jobs[key].callers += 1
    else:
        _jobs[key] = _Job(pool, work)
    return _jobs[key]


def _leave(key: Hashable) -> None:
    _jobs[key].callers -= 1
    if not _jobs[key].callers:
        _jobs.pop(key).future.cancel()
