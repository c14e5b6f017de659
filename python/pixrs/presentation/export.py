"""Ensembles in other programs' formats, chosen by the suffix of the output."""

from collections.abc import Callable
from pathlib import Path

from pixrs.ensemble import Ensemble
from pixrs.ensemble.state import write_state
from pixrs.errors import SpecError

Writer = Callable[[Ensemble, Path], tuple[str, ...]]
"""Writes a file whole or not at all, and returns notes on what its format cannot hold."""

# `pixrs fit` loads this table, so a writer imports any heavy library only when it is called.
FORMATS: dict[str, Writer] = {
    ".state": write_state,
}


def export(ensemble: Ensemble, path: Path) -> tuple[str, ...]:
    """Write `path`, in place of any file of that name, and return the writer's notes."""
    writer = FORMATS.get(path.suffix.lower())
    if writer is None:
        raise SpecError(f"cannot tell a format from {path}; end it in one of: {', '.join(FORMATS)}")
    return writer(ensemble, path)
