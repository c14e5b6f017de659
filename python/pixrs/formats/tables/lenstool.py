"""Lenstool's lists of images and of galaxies: eight columns, under an optional #REFERENCE line."""

import re

from pixrs.formats.tables.layout import split_table
from pixrs.formats.tables.lines import SPACES, Line, is_data, lines_of, split
from pixrs.formats.tables.placing import are_offsets
from pixrs.formats.tables.table import Row, Table
from pixrs.specification.problems import Problems
from pixrs.specification.sky import parse_angle
from pixrs.support.decoding import Content
from pixrs.support.text import parse_number

_COLUMNS = (7, 8)  # the last may be left off
_ABSOLUTE, _RELATIVE = ("0",), ("1", "3")
_REFERENCE = re.compile(r"(?i)\s*reference:?\s+\d(\s+[-+]?[\d.][\d.:e+-]*)*\s*")


def _reference(lines: list[Line]) -> Line | None:
    return next((x for x in lines if x.is_comment and _REFERENCE.fullmatch(x.text)), None)


def read_rows(content: Content, problems: Problems) -> Table | None:
    """A list of images: `id RA Dec a b angle z magnitude`."""
    table = _split(content, problems, "z and magnitude")
    if table:
        table.headings = ["image", *table.headings[1:3], "z"]
        table.rows = [row._replace(cells=[*row.cells[:3], row.cells[6]]) for row in table.rows]
        table.only_images = True
        table.remarks.notes.insert(0, "Read as Lenstool's image list.")
    return table


def galaxy_catalogue(content: Content, problems: Problems) -> Table | None:
    """A list of galaxies: `id RA Dec a b angle magnitude luminosity`."""
    return _split(content, problems, "magnitude and luminosity") if content.is_text else None


def _rows(lines: list[Line]) -> list[Row]:
    rows = [(line, split(line, SPACES)) for line in lines if not line.is_comment]
    first = next((i for i, (_, row) in enumerate(rows) if is_data(row[1:3])), len(rows))
    return [Row(line.place, [c.text for c in row], line.block) for line, row in rows[first:]]


def _has_the_shape(lines: list[Line], rows: list[Row]) -> bool:
    """Whether rows of seven or eight numbers have no headings that say otherwise."""
    full = [row for row in rows if len(row.cells) in _COLUMNS]
    numeric = sum(all(parse_number(cell) is not None for cell in r.cells[3:]) for r in full)
    if 2 * numeric <= len(rows):
        return False
    headed = split_table(lines, Problems()) if _may_have_headings(lines) else None
    return headed is None or _are_its_own(headed.headings)


def _may_have_headings(lines: list[Line]) -> bool:
    return lines[0].is_comment or not is_data(split(lines[0], SPACES)[1:3])


def _are_its_own(headings: list[str]) -> bool:
    """Whether a comment merely names Lenstool's columns."""
    words = " ".join(headings).lower()
    return bool(re.search(r"\b(a b|major\S* minor\S*) (theta|angle|θ)", words))


def _split(content: Content, problems: Problems, last: str) -> Table | None:
    lines = lines_of(content.text, problems)
    rows, reference = _rows(lines), _reference(lines)
    if not any(len(row.cells) >= min(_COLUMNS) for row in rows):
        return None
    if not reference and not _has_the_shape(lines, rows):
        return None
    for row in rows:
        if len(row.cells) < min(_COLUMNS):
            wanted = f"id, RA, Dec, a, b, angle, {last}"
            problems.add(
                row.place, f"has {len(row.cells)} cells, but Lenstool's rows hold {wanted}"
            )
    rows = [row._replace(cells=row.cells[:7]) for row in rows if len(row.cells) >= min(_COLUMNS)]
    table = Table(["name", "RA", "Dec", "a", "b", "angle", "mag"], rows)
    _, mode, *place = reference.text.split() if reference else ("", "")
    if reference and mode not in _ABSOLUTE + _RELATIVE:
        fault = "only #REFERENCE 0 (degrees) and 1 or 3 (arcseconds from a point) can be read"
        problems.stop(reference.place, fault)
    if reference and len(place) >= 2:
        try:
            origin = parse_angle(place[0], hours=True), parse_angle(place[1], hours=False)
            table.origin = origin if origin != (0, 0) else None
        except ValueError as error:
            problems.add(reference.place, str(error))

    cells = [[row.cells[i] for row in rows] for i in (1, 2)]
    is_relative = mode in _RELATIVE
    if not is_relative and are_offsets(*cells):
        is_relative = True
        said = "The positions are too far apart to be degrees, so they were read as arcseconds."
        table.remarks.say(said, sure=not reference)
    elif is_relative and table.origin and _are_near(cells, table.origin):
        is_relative = False
        table.remarks.doubt(
            "The positions were read as degrees, though #REFERENCE says arcseconds."
        )
    if is_relative:
        table.headings[1:3] = "x (arcsec)", "y (arcsec)"
    return table


def _are_near(cells: list[list[str]], origin: tuple[float, float]) -> bool:
    """Whether all are within a few arcminutes of the reference, if they are degrees."""
    pairs = zip(cells, origin, strict=True)
    return all(abs((parse_number(cell) or 0) - at) < 0.3 for each, at in pairs for cell in each)
