"""Tables with a column for each image, as the CASTLES survey prints them."""

from itertools import takewhile

from pixrs.formats.tables.headings import Role, has_positions, read_heading
from pixrs.formats.tables.lines import DELIMITERS, Cell, Line, split
from pixrs.formats.tables.table import Remarks, Row, Table
from pixrs.specification.limits import MAX_COLUMNS
from pixrs.support.text import shown


def split_sideways(lines: list[Line]) -> Table | None:
    """The table turned to have a row for each image, or None if it is not of this kind."""
    for delimiter in DELIMITERS if len(lines) <= MAX_COLUMNS else ():
        rows = [split(line, delimiter) for line in lines]
        first = next((i for i, row in enumerate(rows) if read_heading(_label(row)[0]).role), None)
        if first is not None and (table := _turned(rows, first)):
            return table
    return None


def _label(row: list[Cell]) -> tuple[str, list[str]]:
    """The words before a row's first number, and the cells from there on; no words if none."""
    words = [cell.text for cell in takewhile(lambda cell: not cell.is_number, row)]
    values = [cell.text for cell in row[len(words) :]]
    return " ".join(filter(None, words)) * bool(values), values


def _turned(rows: list[list[Cell]], first: int) -> Table | None:
    labelled = [_label(row) for row in rows[first:]]
    count = len(labelled[0][1])
    names = [cell.text for cell in rows[first - 1]][-count:] if first else []
    whole = [(label, values) for label, values in labelled if len(values) == count]
    lacking = [label for label, values in labelled if len(values) != count]
    if len(names) != count or not has_positions([read_heading(label) for label, _ in whole]):
        return None
    columns = zip(names, *(values for _, values in whole), strict=True)
    doubts = [
        f"The row {shown(label)} lacks a number for some image, and was left out."
        for label in lacking
        if read_heading(label).role not in (None, Role.MAG, Role.FLUX)
    ]
    return Table(
        ["image", *(label for label, _ in whole)],
        [Row(f"column {i}", list(cells)) for i, cells in enumerate(columns, 1)],
        remarks=Remarks(["The table has a column for each image."], doubts),
    )
