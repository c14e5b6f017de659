"""Keeping a lens file of unknown origin from having other files read."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_allowed: ContextVar[Collection[Path] | None] = ContextVar("allowed", default=None)


@contextmanager
def confined(files: Collection[Path]) -> Iterator[None]:
    """Within the block, and in this thread, a lens file may name only these files."""
    before = _allowed.set(files)
    try:
        yield
    finally:
        _allowed.reset(before)


def check_allowed(path: Path) -> None:
    """Call this before reading a file that a lens file names."""
    if (files := _allowed.get()) is not None and path not in files:
        raise PermissionError("only a lens file given on the command line may name other files")
