"""Lists without headings, as GRALE's users keep them: `[id] x y [z]` or `[id] RA Dec [z]`."""

import re
from collections import Counter
from itertools import dropwhile

from pixrs.formats.tables.lines import DELIMITERS, Cell, Line, is_data, split
from pixrs.formats.tables.names import stem
from pixrs.formats.tables.placing import are_offsets
from pixrs.formats.tables.table import Row, Table
from pixrs.support.text import parse_number

_ID = re.compile(r"\d{1,4}(\.\d\d?)?")
_HIGHEST_REDSHIFT = 20


def split_bare(lines: list[Line]) -> Table | None:
    """None unless something shows which column is which."""
    body = [line for line in lines if not line.is_comment]
    delimiter = next((d for d in DELIMITERS[1:] if body and is_data(split(body[-1], d))), None)
    if delimiter is None:
        return None
    body = list(dropwhile(lambda line: not is_data(split(line, delimiter)), body))
    rows = [Row(x.place, [c.text for c in split(x, delimiter) if c.text], x.block) for x in body]
    if len(rows) < 2 or not all(2 <= len(row.cells) <= 4 for row in rows):
        return None
    skip = int(_has_ids(rows))
    numbers = [row.cells[skip:] for row in rows]
    if not all(2 <= len(row) <= 3 and all(Cell(c).is_number for c in row) for row in numbers):
        return None
    third = [row[2] for row in numbers if row[2:]]
    if third and not _are_redshifts(third, len(rows)):
        return None
    on_sky = not are_offsets([row[0] for row in numbers], [row[1] for row in numbers])
    ids = [row.cells[0] for row in rows] if skip else []
    has_sources = bool(ids) and (all(map(stem, ids)) or len({*ids}) <= len(ids) / 2)
    if not (on_sky or third or has_sources or rows[0].block != rows[-1].block):
        return None

    headings = ["id"] * skip + (["RA", "Dec"] if on_sky else ["x", "y"]) + ["z"] * bool(third)
    table = Table(headings, [row._replace(cells=[*row.cells, ""][: len(headings)]) for row in rows])
    table.remarks.say(f"There are no headings, so the columns were read as {', '.join(headings)}.")
    if not on_sky:
        table.remarks.doubt(
            "Without headings, x was taken to grow to the west. If it grows to the east, as is "
            'usual with GRALE, the map is mirrored: head the columns "dRA" and "dDec".'
        )
    return table


def _has_ids(rows: list[Row]) -> bool:
    first = [row.cells[0] for row in rows]
    if any(parse_number(cell) is None and ":" not in cell for cell in first):
        return True
    widths = {len(row.cells) for row in rows}
    if 4 in widths or 2 in widths:
        return 4 in widths and all(map(_ID.fullmatch, first))
    last = [row.cells[2] for row in rows]
    return all(map(_ID.fullmatch, first)) and not _are_redshifts(last, len(rows))


def _are_redshifts(cells: list[str], rows: int) -> bool:
    """Whether they are in range, and either repeat or stand only once for each source."""
    values = [parse_number(cell) for cell in cells]
    if not all(z is not None and (0.1 < z < _HIGHEST_REDSHIFT or z in (0, -1)) for z in values):
        return False
    repeated = sum(count for count in Counter(values).values() if count > 1)
    return 2 * len(values) <= rows or 2 * repeated > len(values)
