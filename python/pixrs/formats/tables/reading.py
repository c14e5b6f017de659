"""A table of images, in a file or in Python, as a spec."""

import os
import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from pixrs.errors import PixrsWarning
from pixrs.spec import values as v
from pixrs.spec.problems import Problems
from pixrs.spec.resolution import with_orders_found
from pixrs.spec.tables.columns import Columns
from pixrs.spec.tables.frames import split_frame, split_standard
from pixrs.spec.tables.headings import has_positions, read_heading
from pixrs.spec.tables.layout import split_table
from pixrs.spec.tables.lenses import Assembler, Given
from pixrs.spec.tables.lenstool import has_reference, looks_like_lenstool, split_lenstool
from pixrs.spec.tables.lines import lines_of
from pixrs.spec.tables.placing import Point
from pixrs.spec.tables.sideways import split_sideways
from pixrs.spec.tables.table import Table
from pixrs.spec.text import listing, printable, read_text
from pixrs.spec.types import Center, Spec
from pixrs.spec.validation import build

_PRESET = "calibrated"  # a table is a new lens, which the paper's defaults serve badly
_NO_POSITIONS = (
    "no two columns are named as a position. Put a line of headings above the rows, one row for "
    'each image: "image x y" (arcseconds west and north), "image dRA dDec" or "image RA Dec"'
)


class Conversion(NamedTuple):
    """A spec made from a table, and sentences on how."""

    spec: Spec
    notes: tuple[str, ...]  # what was assumed
    warnings: tuple[str, ...]  # what was guessed, and should be checked


def read_table(
    table: Any,
    *,
    z_lens: float | None = None,
    z_source: float | None = None,
    center: Any = None,
    name: str | None = None,
) -> Spec:
    """A spec from a table with one row for each image.

    `table` is the path of a CSV, TSV, space-separated or Lenstool file, or a polars, pandas or
    astropy table. `center` is (RA, Dec) or a SkyCoord. The images are put in arrival order. What
    was assumed is in the spec's `note`, and any guess draws a PixrsWarning.
    """
    done = convert_table(table, z_lens=z_lens, z_source=z_source, center=center, name=name)
    for warning in done.warnings:
        warnings.warn(warning, PixrsWarning, stacklevel=2)
    return done.spec


def convert_table(
    source: Any,
    *,
    z_lens: Any = None,
    z_source: Any = None,
    center: Any = None,
    name: str | None = None,
    text: str | None = None,
) -> Conversion:
    """As `read_table`. `text` is that of the file `source`, if it has been read already."""
    is_file = isinstance(source, str | os.PathLike)
    problems = Problems(printable(os.fspath(source), 200) if is_file else "")
    name = name or (Path(source).stem.strip()[:200] or None if is_file else None)
    given = Given(
        _option(z_lens, "z_lens"), _option(z_source, "z_source"), _sky_point(center), name
    )
    if is_file:
        table = _split_text(read_text(source) if text is None else text, problems)
    else:
        table = split_frame(source, problems)
    if not has_positions([read_heading(heading) for heading in table.headings]):
        problems.stop("", f"the columns are {listing(table.headings)}, so {_NO_POSITIONS}")
    if not table.rows:
        problems.check()
        problems.stop(table.place, "there are no rows under these headings")

    columns = Columns(table, problems)
    assembler = Assembler(columns, given)
    lenses = assembler.lenses()
    problems.check()
    spec = build(Spec, {"preset": _PRESET, "lenses": lenses}, problems, assembler.lines.get)

    if unused := columns.unused():
        has_delays = any(source.delays for lens in spec.lenses for source in lens.sources)
        missed = not has_delays and re.search(r"(?i)delay|days|[dδ]t", " ".join(unused))
        said = assembler.doubts if missed else assembler.notes
        hint = ' A column of delays is headed "delay".' * bool(missed)
        said.append(f"These columns were not used: {listing(unused)}.{hint}")
    notes, doubts = (tuple(dict.fromkeys(said)) for said in (assembler.notes, assembler.doubts))
    spec = Spec.derived(with_orders_found(spec), note=" ".join(notes + doubts))
    return Conversion(spec, notes, doubts)


def _split_text(text: str, problems: Problems) -> Table:
    lines = lines_of(text, problems)
    if has_reference(lines):
        return split_lenstool(lines, problems)
    if (
        table := split_standard(text, problems)
        or split_table(lines, problems)
        or split_sideways(lines)
    ):
        return table
    if looks_like_lenstool(lines):
        return split_lenstool(lines, problems)
    problems.stop("", _NO_POSITIONS if lines else "the file is empty")


def _option(z: Any, name: str) -> float | None:
    try:
        return None if z is None else float(v.REDSHIFT.read(z))
    except ValueError as error:
        Problems().stop(name, str(error))


def _sky_point(center: Any) -> Point | None:
    if center is None:
        return None
    if isinstance(center, list | tuple) and len(center) == 2:
        center = {"ra": center[0], "dec": center[1]}
    point = build(Center, center)
    if point.ra is None or point.dec is None:
        Problems().stop("center", "must be RA and Dec; for x and y, add a row called G")
    return point.ra, point.dec
