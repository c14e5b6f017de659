"""Files that are either written whole or left as they were."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from pixrs.errors import SpecError


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """Give a file that takes the place of `path` once the block has ended without an error."""
    with _draft_beside(path) as (file, draft, target):
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)


def check_writable(path: Path) -> None:
    """Raise now the error that writing `path` would raise later."""
    with _draft_beside(path):
        pass


@contextmanager
def _draft_beside(path: Path) -> Iterator[tuple[BinaryIO, Path, Path]]:
    try:
        target = Path(os.path.realpath(path))  # Write through a link, rather than over it.
        if reason := _obstacle(target):
            raise SpecError(f"cannot write {path}: {reason}")
        draft = target.with_name(f".pixrs-{os.urandom(6).hex()}.tmp")
        try:
            with draft.open("xb") as file:
                yield file, draft, target
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise SpecError(f"cannot write {path}: {error.strerror or error}") from error


def _obstacle(target: Path) -> str | None:
    if not target.parent.is_dir():
        return f"there is no folder {target.parent}"
    if target.is_dir():
        return "it is a folder; give the name of a file"
    if target.exists() and not target.is_file():
        return "it is not a regular file"
    if target.exists() and not os.access(target, os.W_OK):
        return "it is read-only"
    return None
