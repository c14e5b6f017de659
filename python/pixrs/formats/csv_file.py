"""Ensembles in other programs' formats, chosen by the suffix of the output."""

from collections.abc import Callable
from pathlib import Path

from pixrs.atomic import atomic_write
from pixrs.ensemble import Ensemble
from pixrs.ensemble.state import write_state
from pixrs.errors import SpecError

Writer = Callable[[Ensemble, Path], tuple[str, ...]]
"""Writes a file whole or not at all, and returns notes on what its format cannot hold."""


# `pixrs fit` loads this module, so a writer imports any heavy library only when it is called.
def _write_fits(ensemble: Ensemble, path: Path) -> tuple[str, ...]:
    from pixrs.presentation.fits_file import write_fits

    return write_fits(ensemble, path)


def _write_csv(ensemble: Ensemble, path: Path) -> tuple[str, ...]:
    frame = ensemble.to_polars()
    # A spreadsheet would run a heading that starts like a formula.
    risky = {name for name in frame.columns if name.lstrip().startswith(("=", "+", "-", "@"))}
    frame.columns = ["'" * (name in risky) + name for name in frame.columns]
    with atomic_write(path) as file:
        frame.write_csv(file)
    note = "Headings that a spreadsheet would take for formulas start with an apostrophe."
    return (note,) if risky else ()


def _write_parquet(ensemble: Ensemble, path: Path) -> tuple[str, ...]:
    with atomic_write(path) as file:
        ensemble.to_polars().write_parquet(file)
    return ()


FORMATS: dict[str, Writer] = {
    ".fits": _write_fits,
    ".csv": _write_csv,
    ".parquet": _write_parquet,
    ".state": write_state,
}


def export(ensemble: Ensemble, path: Path) -> tuple[str, ...]:
    """Write `path`, in place of any file of that name, and return the writer's notes."""
    writer = FORMATS.get(path.suffix.lower())
    if writer is None:
        raise SpecError(f"cannot tell a format from {path}; end it in one of: {', '.join(FORMATS)}")
    return writer(ensemble, path)
