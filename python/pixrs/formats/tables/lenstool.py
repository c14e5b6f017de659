"""Lenstool's list of images: `id RA Dec a b angle z mag`, under an optional #REFERENCE line."""

import re

from pixrs.formats.tables.lines import SPACES, Line, is_data, lines_of, split
from pixrs.formats.tables.table import Row, Table
from pixrs.specification.problems import Problems
from pixrs.specification.sky import parse_angle
from pixrs.support.decoding import Content

_COLUMNS = (7, 8)  # the magnitude may be left off
_ABSOLUTE, _RELATIVE = ("0",), ("1", "3")
_IMAGE_PART = re.compile(r"\.[^.]*$|(?<=\d)[^\W\d]+$|(?<=[^\W\d])\d+$")


def _reference(lines: list[Line]) -> Line | None:
    marked = (line for line in lines if line.is_comment)
    return next((x for x in marked if re.match(r"(?i)\s*reference\s+\d\b", x.text)), None)


def read_rows(content: Content, problems: Problems) -> Table | None:
    """A list that says outright that it is Lenstool's."""
    lines = lines_of(content.text, problems)
    return split_lenstool(lines, problems) if _reference(lines) else None


def _rows(lines: list[Line]) -> list[Row]:
    rows = [(line, split(line, SPACES)) for line in lines if not line.is_comment]
    first = next((i for i, (_, row) in enumerate(rows) if is_data(row[1:3])), len(rows))
    return [Row(line.place, [cell.text for cell in row]) for line, row in rows[first:]]


def looks_like_lenstool(lines: list[Line]) -> bool:
    """Whether rows without headings have Lenstool's shape."""
    rows = _rows(lines)
    return bool(rows) and 2 * sum(len(row.cells) in _COLUMNS for row in rows) > len(rows)


def split_lenstool(lines: list[Line], problems: Problems) -> Table:
    """The list as a table with headings."""
    axes, origin = ["RA (deg)", "Dec (deg)"], None
    if line := _reference(lines):
        _, mode, *place = line.text.split()
        if mode not in _ABSOLUTE + _RELATIVE:
            fault = "only #REFERENCE 0 (degrees) and 1 or 3 (arcseconds from a point) can be read"
            problems.stop(line.place, fault)
        if mode in _RELATIVE:
            axes = ["x (arcsec)", "y (arcsec)"]
        try:
            if len(place) >= 2:
                origin = parse_angle(place[0], hours=True), parse_angle(place[1], hours=False)
        except ValueError as error:
            problems.add(line.place, str(error))
    table = Table(["source", "image", *axes, "z"], [], notes=["Read as Lenstool's image list."])
    table.origin = origin if origin != (0, 0) else None
    rows = _rows(lines)
    # In older lists each image carries only the name of its source.
    only_sources = 2 * len({row.cells[0] for row in rows}) <= len(rows)
    for place_in_file, cells in rows:
        if len(cells) < min(_COLUMNS):
            wanted = "id, RA, Dec, a, b, angle, z and magnitude"
            problems.add(
                place_in_file, f"has {len(cells)} cells, but Lenstool's rows hold {wanted}"
            )
            continue
        source, image = (
            (cells[0], "") if only_sources else (_IMAGE_PART.sub("", cells[0]), cells[0])
        )
        table.rows.append(Row(place_in_file, [source, image, *cells[1:3], cells[6]]))
    return table
