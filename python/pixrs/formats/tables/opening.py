"""A table from a file of any format, or from Python."""

import os
from typing import Any

from pixrs.formats.registry import table_readers
from pixrs.formats.tables.angle_parts import has_places, with_angles_joined
from pixrs.formats.tables.columns import Columns
from pixrs.formats.tables.data_frames import split_frame
from pixrs.formats.tables.lines import lines_of
from pixrs.formats.tables.table import Table
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content
from pixrs.support.text import listing

_NO_POSITIONS = (
    "no two columns are named as a position. Put a line of headings above the rows, one row for "
    'each image: "image x y" (arcseconds west and north), "image dRA dDec" or "image RA Dec"'
)


def opened(source: Any) -> Any:
    """A path's `Content`; anything else as it is."""
    return Content.of(source) if isinstance(source, str | os.PathLike) else source


def table_in(source: Any, problems: Problems) -> Table:
    """The rows of a file's `Content`, or of a table in Python."""
    if not isinstance(source, Content):
        return split_frame(source, problems)
    for reader in table_readers():
        if table := reader.read_rows(source, problems):
            return table
    problems.stop("", _NO_POSITIONS if lines_of(source.text, problems) else "the file is empty")


def columns_of(table: Table, problems: Problems) -> Columns:
    """Refuses a table without positions."""
    table = with_angles_joined(table)
    if not has_places(table.headings):
        problems.stop("", f"the columns are {listing(table.headings)}, so {_NO_POSITIONS}")
    if not table.rows:
        problems.check()
        problems.stop(table.place, "there are no rows under these headings")
    return Columns(table, problems)
