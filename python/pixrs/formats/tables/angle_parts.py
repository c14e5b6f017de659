"""RA and Dec that journals spread over seven columns: RAh RAm RAs DE- DEd DEm DEs."""

import re
from collections.abc import Iterable
from dataclasses import replace

from pixrs.formats.tables.headings import has_positions, read_heading
from pixrs.formats.tables.table import Table

_PARTS = ("rah", "ram", "ras", "de-", "ded", "dem", "des")


def part_of_angle(heading: str) -> str | None:
    """Which of the seven a heading is."""
    name = re.sub(r"\s*[(\[].*|[_ .]", "", heading[:80].lower())
    name = re.sub("^dec", "de", name).replace("sign", "-")
    return name if name in _PARTS else None


def has_places(headings: Iterable[str]) -> bool:
    """Whether the columns make a position, in two or in parts."""
    texts = list(headings)
    is_in_parts = {*map(part_of_angle, texts)} >= {*_PARTS} - {"de-"}
    return is_in_parts or has_positions([read_heading(text) for text in texts])


def with_angles_joined(table: Table) -> Table:
    """The table with one sexagesimal column for each, if it has the parts."""
    index = {part: i for i, text in enumerate(table.headings) if (part := part_of_angle(text))}
    if not index.keys() >= {*_PARTS} - {"de-"}:
        return table
    kept = [i for i in range(len(table.headings)) if i not in index.values()]
    rows = []
    for row in table.rows:
        h, m, s, sign, *dec = (row.cells[index[p]] if p in index else "" for p in _PARTS)
        angles = [f"{h}:{m}:{s}", sign + ":".join(dec)]
        rows.append(row._replace(cells=[*(row.cells[i] for i in kept), *angles]))
    return replace(table, headings=[*(table.headings[i] for i in kept), "RA", "Dec"], rows=rows)
