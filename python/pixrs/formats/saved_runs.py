"""Opening a saved ensemble, whose format is told by its content."""

import os
from pathlib import Path
from typing import BinaryIO

from pixrs.ensemble import archive, partial
from pixrs.ensemble.ensemble import Ensemble
from pixrs.ensemble.state import read_state
from pixrs.ensemble.state_text import is_state
from pixrs.ensemble.stored import Stored
from pixrs.errors import SpecError
from pixrs.spec.text import decode, shown

_ENOUGH_TO_TELL = 2**16  # bytes


def load(path: str | os.PathLike[str]) -> Ensemble:
    """Open an ensemble saved by pixrs, the `.partial` file of a run, or a PixeLens state file."""
    if not isinstance(path, str | os.PathLike):
        raise SpecError(f"load takes the path of a file, not {shown(path)}")
    path = Path(path)
    with open_file(path) as file:
        start = file.read(_ENOUGH_TO_TELL)
        if not start.startswith((archive.SIGNATURE, partial.SIGNATURE)) and is_state(decode(start)):
            return read_state(decode(start + file.read()), str(path))
        saved = read_stored(file, path)
        if not saved.count:
            raise SpecError(f"{path} holds no model yet; `pixrs fit --resume` goes on with it")
        return Ensemble(saved.spec, saved.read(), saved.run)


def open_file(path: Path) -> BinaryIO:
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise SpecError(f"cannot read {path}: it is not a regular file")
        return path.open("rb")
    except FileNotFoundError as error:
        unfinished = partial.partial_path(path)
        hint = f". The models of an unfinished run are in {unfinished}" * unfinished.exists()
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
    if partial.SIGNATURE.startswith(start):
        raise SpecError(f"{path} is {'cut short' if start else 'empty'}")
    raise SpecError(
        f"{path} is neither a pixrs ensemble nor a PixeLens state file. "
        "If it is a lens file, `pixrs fit` makes an ensemble from it."
    )
