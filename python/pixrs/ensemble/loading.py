"""Opening a saved ensemble, whose format is told by its content."""

import os
from pathlib import Path

from pixrs.ensemble.archive import read_archive
from pixrs.ensemble.ensemble import Ensemble
from pixrs.ensemble.state import read_state
from pixrs.ensemble.state_text import is_state
from pixrs.errors import SpecError
from pixrs.spec.text import decode

_ENOUGH_TO_TELL = 2**16  # bytes


def load(path: str | os.PathLike[str]) -> Ensemble:
    """Open an ensemble saved by pixrs, or a PixeLens state file."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            start = file.read(_ENOUGH_TO_TELL)
            if not start.startswith(b"PK") and is_state(decode(start)):
                return read_state(decode(start + file.read()), str(path))
    except OSError as error:
        raise SpecError(f"cannot read {path}: {error.strerror}") from None
    if start.startswith(b"PK"):
        return read_archive(path)
    raise SpecError(
        f"{path} is neither a pixrs ensemble nor a PixeLens state file. "
        "If it is a lens file, `pixrs fit` makes an ensemble from it."
    )
