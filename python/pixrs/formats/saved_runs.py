"""Opening a saved ensemble, whose format is told by its content."""

import os
from pathlib import Path
from typing import BinaryIO

from pixrs.formats import archive, partial
from pixrs.formats.registry import models_reader
from pixrs.formats.stored import Stored
from pixrs.model.model_set import ModelSet
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError
from pixrs.support.text import shown

_ENOUGH_TO_TELL = 2**16  # bytes


def load_models(path: str | os.PathLike[str]) -> ModelSet:
    """Open an ensemble saved by pixrs, the `.partial` file of a run, or a PixeLens state file."""
    if not isinstance(path, str | os.PathLike):
        raise SpecError(f"load takes the path of a file, not {shown(path)}")
    path = Path(path)
    with open_file(path) as file:
        reader = models_reader(Content(file.read(_ENOUGH_TO_TELL), path))
        if reader is None:
            raise _no_ensemble(file, path)
        file.seek(0)
        return reader.read_models(file, path)


def open_file(path: Path) -> BinaryIO:
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise SpecError(f"cannot read {path}: it is not a regular file")
        return path.open("rb")
    except FileNotFoundError as error:
        unfinished = partial.partial_path(path)
        hint = (
            f". The models of an unfinished run are in {unfinished}" if unfinished.exists() else ""
        )
        raise SpecError(f"cannot read {path}: {error.strerror}{hint}") from None
    except OSError as error:
        raise SpecError(f"cannot read {path}: {error.strerror}") from None


def read_stored(file: BinaryIO, path: Path) -> Stored:
    """The content of either of pixrs's own files, which can be read while `file` is open."""
    file.seek(0)
    start = file.read(len(partial.SIGNATURE))
    if start.startswith(archive.SIGNATURE):
        return archive.read_archive(file, path)
    if start == partial.SIGNATURE:
        return partial.read_partial(file, path)
    raise _no_ensemble(file, path)


def _no_ensemble(file: BinaryIO, path: Path) -> SpecError:
    file.seek(0)
    if partial.SIGNATURE.startswith(start := file.read(len(partial.SIGNATURE))):
        return SpecError(f"{path} is {'cut short' if start else 'empty'}")
    return SpecError(
        f"{path} is neither a pixrs ensemble nor a PixeLens state file. "
        "If it is a lens file, `pixrs fit` makes an ensemble from it."
    )
