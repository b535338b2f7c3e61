"""The training loop that all trainers share: rounds of learning, each scored and checkpointed.

A round's random numbers depend only on the seed and the round's number, and optimizers start afresh
in each round. So a run that resumes ends with the same weights as one that was never stopped.
"""

import hashlib
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.numpy
import torch
from pydantic import Field
from safetensors import SafetensorError, safe_open

from erm_core.errors import StrictModel
from erm_core.files import write_atomically
from erm_core.simulation.planner_interface import Progress
from erm_core.weights import (
    SUFFIX,
    TrainingRound,
    Weights,
    WeightsCard,
    pack_weights,
    weights_folder,
)

Arrays = dict[str, Any]


class TrainingOptions(StrictModel):
    """The options that every trainer takes."""

    seed: int = Field(1, ge=0, lt=2**63)
    effort: float = Field(1, ge=0.01, le=20)  # multiplies calls and steps


class Trainer:
    """The base class for training one planner or patrol policy, a round at a time.

    All that changes during training must be kept in `networks` or in `memory` (the stored
    experience), because a checkpoint saves only those.
    """

    card: WeightsCard
    stages: list[str]  # the name of each round
    first_complete_round = 1  # the first round after which every network has been trained
    networks: torch.nn.ModuleDict  # those named "critic..." are not needed to run

    def __init__(self, options: TrainingOptions) -> None:
        torch.set_num_threads(1)  # these networks are too small to gain from more
        torch.manual_seed(options.seed)
        self.seed, self.effort = options.seed, options.effort
        self.memory: Arrays = {}

    def learn(self, number: int, rng: np.random.Generator, best: Weights) -> None:
        """Run round `number`, counted from 0. `best` is the best weights of the earlier rounds."""
        raise NotImplementedError

    def validate(self, weights: Weights) -> dict[str, float]:
        """Score weights on the validation calls, and return figures for a `TrainingRound`."""
        raise NotImplementedError

    def score_baselines(self) -> dict[str, float]:
        """Return the mean response in seconds of each baseline, on the validation calls."""
        raise NotImplementedError

    def identity(self) -> bytes:
        """Return all the inputs of this run. A checkpoint with another identity is ignored."""
        raise NotImplementedError

    def weights(self, rounds_done: int) -> Weights:
        """Return the current networks without the critics, at the precision of a weights file."""
        tensors = self.networks.state_dict().items()
        kept = {k: v.half().float().numpy() for k, v in tensors if not k.startswith("critic")}
        return Weights(self.card, kept)

    def scaled(self, count: int) -> int:
        """Multiply a count of calls or steps by the effort. The result is at least 1."""
        return max(round(count * self.effort), 1)

    def store_experience(self, prefix: str, rows: Arrays, latest: int | None = None) -> None:
        """Append rows to the named arrays under `prefix`. Keep all, or only the `latest` rows."""
        for name, values in rows.items():
            key = f"{prefix}.{name}"
            joined = np.concatenate([self.memory.get(key, values[:0]), values])
            self.memory[key] = joined[-latest:] if latest else joined

    def stored_experience(self, prefix: str) -> Arrays:
        """Return the arrays that are stored under `prefix`, by name."""
        return _with_prefix(self.memory, prefix)


def train(
    trainer: Trainer,
    file: Path | None = None,
    progress: Progress = lambda share: None,
    on_note: Callable[[str], None] = lambda note: None,
) -> tuple[Weights, Path]:
    """Run every round, and save the weights that did best on the validation calls.

    An interrupted run resumes from its checkpoint. An existing file is replaced only at the end.

    Args:
        trainer: What to train, and how.
        file: Where to save. By default, a file in the user's weights folder.
        progress: Called with the share of the rounds that are done, from 0 to 1.
        on_note: Called with messages for the user.

    Returns:
        The weights, whose card holds the learning curve, and their file.
    """
    file = file or weights_folder() / f"{trainer.card.planner}-{trainer.card.layout}{SUFFIX}"
    checkpoint = file.with_suffix(".checkpoint")
    weights = _run_rounds(trainer, checkpoint, progress, on_note)
    write_atomically(file, pack_weights(weights))
    checkpoint.unlink(missing_ok=True)
    return weights, file


def _run_rounds(
    trainer: Trainer, checkpoint: Path, progress: Progress, on_note: Callable[[str], None]
) -> Weights:
    """Return the best round's weights. Resume from `checkpoint` if it belongs to this run."""
    started = time.process_time()

    def score_round(stage: str, weights: Weights) -> TrainingRound:
        figures = trainer.validate(weights)
        return TrainingRound(stage=stage, cpu_s=round(time.process_time() - started, 1), **figures)

    identity = hashlib.sha256(trainer.identity())
    identity.update(f"{trainer.card}{trainer.stages}".encode())
    if resumed := _load_checkpoint(checkpoint, identity.hexdigest(), trainer):
        best, curve = resumed
        started -= curve[-1].cpu_s
        on_note(f"Going on after round {len(curve) - 1} of {len(trainer.stages)}.")
    else:
        best = trainer.weights(0)
        curve = [score_round("untrained", best)]
    for number in range(len(curve) - 1, len(trainer.stages)):
        progress(number / len(trainer.stages))
        rng = np.random.default_rng([trainer.seed, 1, number])
        torch.manual_seed(int(rng.integers(2**62)))
        trainer.learn(number, rng, best)
        curve.append(score_round(trainer.stages[number], latest := trainer.weights(number + 1)))
        if _best_round(curve, trainer.first_complete_round) == number + 1:
            best = latest
        _save_checkpoint(checkpoint, identity.hexdigest(), trainer, best, curve)

    kept = _best_round(curve, trainer.first_complete_round)
    record = {"curve": tuple(curve), "kept": kept, "yardsticks": trainer.score_baselines()}
    return Weights(trainer.card.model_copy(update=record), best.tensors)


def _best_round(curve: list[TrainingRound], first_complete_round: int) -> int:
    """Return the index of the best round, preferring those in which every network is trained."""
    rounds = range(first_complete_round if len(curve) > first_complete_round else 1, len(curve))
    return min(rounds, key=lambda k: curve[k].cost or curve[k].mean_response_s)


def _save_checkpoint(
    file: Path, identity: str, trainer: Trainer, best: Weights, curve: list[TrainingRound]
) -> None:
    networks = {name: tensor.numpy() for name, tensor in trainer.networks.state_dict().items()}
    parts = {"networks": networks, "memory": trainer.memory, "best": best.tensors}
    arrays = {f"{part}.{name}": a for part, named in parts.items() for name, a in named.items()}
    metadata = {"identity": identity, "curve": json.dumps([point.model_dump() for point in curve])}
    write_atomically(file, safetensors.numpy.save(arrays, metadata))


def _load_checkpoint(
    file: Path, identity: str, trainer: Trainer
) -> tuple[Weights, list[TrainingRound]] | None:
    try:
        with safe_open(file, "numpy") as opened:
            metadata = opened.metadata() or {}
        if metadata.get("identity") != identity:
            return None
        arrays = safetensors.numpy.load_file(file)
    except (SafetensorError, OSError):
        return None
    networks = _with_prefix(arrays, "networks")
    trainer.networks.load_state_dict({name: torch.tensor(a) for name, a in networks.items()})
    trainer.memory = _with_prefix(arrays, "memory")
    curve = [TrainingRound(**point) for point in json.loads(metadata["curve"])]
    return Weights(trainer.card, _with_prefix(arrays, "best")), curve


def _with_prefix(arrays: Arrays, prefix: str) -> Arrays:
    start = f"{prefix}."
    return {key.removeprefix(start): a for key, a in arrays.items() if key.startswith(start)}
