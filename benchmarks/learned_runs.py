"""Training and running variants of `learned`, for the benchmarks that compare them."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from erm_core.analysis.comparison import run_planners
from erm_core.simulation.records import Run
from erm_core.simulation.world import World
from erm_core.training.catalog import train_planner
from erm_core.training.planner import PlannerTrainingOptions
from erm_core.weights import SUFFIX, Weights, load_weights


@contextmanager
def read_flags(description: str | None, parts: Sequence[str]) -> Iterator[tuple[list[str], Path]]:
    """Yield the parts that the command line asks for, and the folder for trained weights."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    parser.add_argument(
        "--keep", type=Path, help="a folder to keep weights in, and reuse them from"
    )
    flags = parser.parse_args()
    with TemporaryDirectory() as temporary:
        yield flags.only, flags.keep or Path(temporary)


def train_once(world: World, options: PlannerTrainingOptions, folder: Path, name: str) -> Weights:
    """Train `learned`, unless `folder` already has weights of that name."""
    file = folder / f"{name}{SUFFIX}"
    if not file.exists():
        train_planner("learned", world, options, file)
    return load_weights(file)


def run_learned(world: World, weights: Weights) -> tuple[Run, ...]:
    """Run every replication of `world` with these weights."""
    briefing = replace(world.briefing, weights=(weights,))
    return run_planners(replace(world, briefing=briefing), ["learned"]).runs["learned"]
