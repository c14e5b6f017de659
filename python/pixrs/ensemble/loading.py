"""Opening a saved ensemble, whose format is told by its content."""

import os
from pathlib import Path

from pixrs.ensemble.archive import read_archive
from pixrs.ensemble.ensemble import Ensemble
from pixrs.errors import SpecError


def load(path: str | os.PathLike[str]) -> Ensemble:
    """Open an ensemble saved by pixrs, or a PixeLens state file."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise SpecError(f"cannot read {path}: {error.strerror}") from None
    if start.startswith(b"PK"):
        return read_archive(path)
    raise SpecError(
        f"{path} is neither a pixrs ensemble nor a PixeLens state file. "
        "If it is a lens file, `pixrs fit` makes an ensemble from it."
    )
