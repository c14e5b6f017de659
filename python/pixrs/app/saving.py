"""Writing the lens file, the ensemble and the report."""

import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pixrs import Ensemble, Spec, write_spec
from pixrs.formats.archive import check_output
from pixrs.support.atomic import check_writable
from pixrs.support.errors import SpecError
from pixrs.support.text import shown

Kind = Literal[".json", ".npz", ".html"]

_PLAIN_NAME = re.compile(r'(?![. -])[^/\\:*?"<>|]{1,100}')


@dataclass(frozen=True)
class Saved:
    written: tuple[str, ...] = ()
    in_the_way: tuple[str, ...] = ()
    """Files that may not be replaced yet. If there are any, nothing was written."""


def save(
    folder: Path,
    name: str,
    kinds: Collection[Kind],
    replace: Collection[str],
    spec: Spec,
    ensemble: Ensemble | None,
) -> Saved:
    """Write `name` with each of these suffixes. Only the files in `replace` may exist already."""
    if not (_PLAIN_NAME.fullmatch(name) and name.isprintable()):
        raise SpecError(f"{shown(name)} is no plain name for a file; give one without a folder.")
    if ensemble is None and set(kinds) - {".json"}:
        raise SpecError("There are no models of this lens yet. Save the lens file alone, or wait.")
    paths = {kind: folder / (name + kind) for kind in kinds}
    present = (path.name for path in paths.values() if os.path.lexists(path))
    if in_the_way := tuple(file for file in present if file not in replace):
        return Saved(in_the_way=in_the_way)
    for kind, path in paths.items():
        (check_output if kind == ".npz" else check_writable)(path)
    if ".json" in paths:
        write_spec(spec, paths[".json"])
    if ensemble and ".npz" in paths:
        ensemble.save(paths[".npz"])
    if ensemble and ".html" in paths:
        ensemble.report(paths[".html"])
    return Saved(tuple(path.name for path in paths.values()))
