"""The one error that users are meant to see, and validation that raises it."""

from collections.abc import Iterable, Sized
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the cause and what to do."""


class StrictModel(BaseModel):
    """Settings that are immutable, finite, and refuse a misspelled key."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*")
    @classmethod
    def _unsign_zero(cls, value: Any) -> Any:
        """-0.0 passes for zero here, and for a negative number in NumPy's samplers."""
        return value + 0.0 if isinstance(value, float) else value


Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], data: Any, source: str) -> Model:
    """Build `model` from `data`, or raise an error that names `source` and each bad key."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        found = error.errors()
        # A list whose only entries are faulty is also reported as too short, which it is not.
        own = [p for p in found[:6] if p["type"] != "too_short" or not _holds_fault(p, found)]
        problems = [_describe(problem) for problem in own[:5]]
        raise InputError(f"{source}: {'; '.join(problems)}") from None


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the closest of `choices`, or lists them."""
    names = list(choices)
    if close := get_close_matches(name, names, n=1, cutoff=0.7):
        return f"Did you mean {close[0]!r}?"
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."


def _holds_fault(problem: Any, others: list[Any]) -> bool:
    depth = len(problem["loc"])
    return any(len(p["loc"]) > depth and p["loc"][:depth] == problem["loc"] for p in others)


def _describe(problem: Any) -> str:
    key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in problem["loc"])[1:]
    if problem["type"] == "extra_forbidden":
        return f"{key} is not a known key; check its spelling or remove it"
    if problem["type"] == "missing":
        return f"{key} is missing; add it"
    if problem["type"] == "too_long" and isinstance(entries := problem["input"], Sized):
        most = problem["ctx"]["max_length"]
        return f"{key} has {len(entries):,} entries, over the limit of {most:,}; remove some"
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "should")
    return f"{key} {message}, not {str(problem['input'])[:60]}" if key else message
