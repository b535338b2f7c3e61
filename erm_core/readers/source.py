"""Where a file comes from, a path or bytes that a page received, and how errors name it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from erm_core.errors import InputError


@dataclass(frozen=True)
class Upload:
    """A file in memory. Its `name` is only shown; it is never opened as a path."""

    name: str
    content: bytes = field(repr=False)


Source = Path | Upload


def source_name(source: Source) -> str:
    """What messages call the file."""
    return source.name if isinstance(source, Upload) else str(source)


@contextmanager
def refusing(
    source: str, explain: Callable[[Exception], str], *kinds: type[Exception]
) -> Iterator[None]:
    """Turn what a library raises on a damaged file into an `InputError` that names the file.

    `kinds` are the library's own errors, beyond `OSError`, `ValueError` and `RuntimeError`.
    """
    caught: tuple[type[Exception], ...] = (OSError, ValueError, RuntimeError, *kinds)
    try:
        yield
    except InputError:
        raise
    except caught as error:
        raise InputError(f"{source}: {explain(error)}") from None
