"""Files that are either written whole or left as they were."""

import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from pixrs.support.errors import SpecError


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """Give a file that takes the place of `path` once the block has ended without an error."""
    with _draft_beside(path) as (file, draft, target):
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()
        with suppress(OSError):  # There is no earlier file, or its file system has no modes.
            draft.chmod(target.stat().st_mode)
        draft.replace(target)


def check_writable(path: Path) -> None:
    """Raise now the error that writing `path` would raise later."""
    with _draft_beside(path):
        pass


def remove_drafts(path: Path) -> None:
    """Clear away what writers of `path` left when they were killed."""
    target = real_path(path)
    with suppress(OSError):
        for draft in target.parent.glob(_draft_name(target, "*")):
            draft.unlink()


def sync_folder(path: Path) -> None:
    """Make the renaming of a draft to `path` outlast a power cut, where the system allows."""
    with suppress(OSError):
        folder = os.open(real_path(path).parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def real_path(path: Path) -> Path:
    """Where `path` leads, so that a link is written through rather than replaced."""
    return Path(os.path.realpath(path))


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Put the system's errors into words for the user."""
    if "\0" in str(path):
        raise SpecError(f"cannot write {str(path)!r}: no file can have that name")
    try:
        yield
    except OSError as error:
        raise SpecError(f"cannot write {path}: {error.strerror or error}") from error


@contextmanager
def _draft_beside(path: Path) -> Iterator[tuple[BinaryIO, Path, Path]]:
    with writing(path):
        target = real_path(path)
        if reason := _obstacle(target):
            raise SpecError(f"cannot write {path}: {reason}")
        draft = target.with_name(_draft_name(target, os.urandom(6).hex()))
        try:
            with draft.open("xb") as file:
                yield file, draft, target
        finally:
            draft.unlink(missing_ok=True)


def _draft_name(target: Path, tag: str) -> str:
    # The target's own name may already be as long as a name can be.
    return f".pixrs-{zlib.crc32(os.fsencode(target.name)):08x}-{tag}.tmp"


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
