"""Patrol runs for the page: cached by their inputs, with progress, and open to being canceled."""

from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from erm_app.server.warmup import POLL_S, await_kernels
from erm_app.shell.progress import ProgressBar
from erm_core.arrays import Floats
from erm_core.errors import InputError
from erm_core.memo import Memo
from erm_core.patrol.comparison import compare_policies
from erm_core.patrol.policies import LEARNED, POLICIES, find_policy_weights
from erm_core.patrol.run import Duty, PatrolRun
from erm_core.patrol.world import PatrolWorld

CACHE_BYTES = 64 * 2**20

RunRequest = tuple[PatrolWorld, str]  # a policy, in a world that has its group weight


class PolicyResult(NamedTuple):
    """A run that is small enough to cache, with the shares of time that its units spent by node.

    The run keeps every episode's calls, but the units' tracks for the first episode only.
    """

    run: PatrolRun
    time_shares: Floats
    free_time_shares: Floats
    free_share: float  # of the units' time


_results: Memo[PolicyResult] = Memo(
    CACHE_BYTES, lambda result: sum(table.nbytes for table in vars(result.run).values())
)
# Runs are made in another thread, so that the page still responds. There is one at a time, so that
# only one is ever in memory in full.
_worker = ThreadPoolExecutor(1, thread_name_prefix="erm-patrol")


def is_ready(world: PatrolWorld, policy: str) -> bool:
    """Whether the policy needs no weights, or has them."""
    try:
        _weights_digest(world, policy)
    except InputError:
        return False
    return True


def run_requests(
    requests: Sequence[RunRequest],
    episodes: int,
    seed: int,
    preview: Callable[[], None] | None = None,
) -> list[PolicyResult] | None:
    """Return the result of each request from the cache, or run it behind a progress bar.

    Args:
        requests: Each is a world and the name of a policy to run in it.
        episodes: How many episodes each policy runs.
        seed: Chooses the episodes.
        preview: Draws something on a page that would otherwise be empty during the wait.

    Returns:
        The results in order, or None if the visitor canceled.
    """
    keys = [(w.layout, name, _weights_digest(w, name), episodes, seed) for w, name in requests]
    results = {key: result for key in keys if (result := _results.get(key))}
    missing = {
        key: request for key, request in zip(keys, requests, strict=True) if key not in results
    }
    bar = ProgressBar(tuple(keys), preview)
    if missing and bar.offer_restart():
        return None

    def show(done: int, doing: str) -> None:
        bar.show(done / len(missing), f"{doing}, {bar.elapsed_s:.0f} s so far")

    if missing:
        await_kernels(lambda: show(0, "Getting the simulator ready, which is done once"), "patrol")
    for done, (key, (world, name)) in enumerate(missing.items()):
        job = _worker.submit(_results.fetch, key, partial(_run, world, name, episodes, seed))
        try:
            while not wait([job], POLL_S).done:
                show(done, f"Simulating {POLICIES[name].title} ({done + 1} of {len(missing)})")
        finally:
            job.cancel()  # if it has not begun and the visitor has moved on
        results[key] = job.result()
    bar.clear()
    return [results[key] for key in keys]


def _weights_digest(world: PatrolWorld, policy: str) -> Hashable:
    return find_policy_weights(world, policy).digest if policy in LEARNED else None


def _run(world: PatrolWorld, policy: str, episodes: int, seed: int) -> PolicyResult:
    comparison = compare_policies(world, [policy], episodes, seed)
    run = comparison.runs[policy]
    return PolicyResult(
        run=replace(run, node=run.node[:1].copy(), duty=run.duty[:1].copy()),
        time_shares=comparison.time_shares(policy),
        free_time_shares=comparison.time_shares(policy, free_only=True),
        free_share=float((run.duty <= Duty.RETURNING).mean()),
    )
