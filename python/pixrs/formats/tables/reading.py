"""A table of images, in a file or in Python, as a spec."""

import os
import re
import warnings
from typing import Any, NamedTuple

from pixrs.formats.registry import table_readers
from pixrs.formats.tables.assembler import Assembler, Given
from pixrs.formats.tables.columns import Columns
from pixrs.formats.tables.data_frames import split_frame
from pixrs.formats.tables.headings import has_positions, read_heading
from pixrs.formats.tables.lines import lines_of
from pixrs.formats.tables.placing import Point
from pixrs.formats.tables.table import Table
from pixrs.specification import values as v
from pixrs.specification.arrival_order import with_orders_found
from pixrs.specification.problems import Problems
from pixrs.specification.types import Center, Spec
from pixrs.specification.validation import build
from pixrs.support.decoding import Content
from pixrs.support.errors import PixrsWarning
from pixrs.support.text import listing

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
) -> Conversion:
    """As `read_table`. `source` may be a file's `Content` too."""
    content = Content.of(source) if isinstance(source, str | os.PathLike) else source
    is_file = isinstance(content, Content)
    problems = Problems(content.name if is_file else "")
    if is_file and content.path and not name:
        name = content.path.stem.strip()[:200] or None
    given = Given(
        _option(z_lens, "z_lens"), _option(z_source, "z_source"), _sky_point(center), name
    )
    table = _split_file(content, problems) if is_file else split_frame(source, problems)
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
        hint = ' A column of delays is headed "delay".' if missed else ""
        said.append(f"These columns were not used: {listing(unused)}.{hint}")
    notes, doubts = (tuple(dict.fromkeys(said)) for said in (assembler.notes, assembler.doubts))
    spec = Spec.derived(with_orders_found(spec), note=" ".join(notes + doubts))
    return Conversion(spec, notes, doubts)


def _split_file(content: Content, problems: Problems) -> Table:
    for reader in table_readers():
        if table := reader.read_rows(content, problems):
            return table
    problems.stop("", _NO_POSITIONS if lines_of(content.text, problems) else "the file is empty")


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
