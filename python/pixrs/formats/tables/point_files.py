"""The files of observed images that glafic and qlens read."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pixrs.formats.tables.lines import Line, lines_of
from pixrs.formats.tables.points import PointImage, PointSource, table_of
from pixrs.formats.tables.table import Table
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content
from pixrs.support.text import parse_number

_Z_LENS = re.compile(r"(?i)\s*zlens\s*=?\s*(\S+)\s*")
_PARITIES = {1: "+", -1: "saddle", 0: ""}
_GLAFIC_ROW = "x, y, flux, position error, flux error, delay, delay error and parity"
_QLENS_ROW = "x, y, position error, flux, flux error, delay and delay error"


class _Numbers(NamedTuple):
    place: str
    values: list[float]  # empty if any word is no number

    def has_counts(self, count: int) -> bool:
        """Whether it starts with so many whole numbers."""
        return len(self.values) >= count and all(
            0 <= n < 1e6 and n.is_integer() for n in self.values[:count]
        )


def read_rows(content: Content, problems: Problems) -> Table | None:
    lines = [line for line in lines_of(content.text, problems) if not line.is_comment]
    z_lens = _Z_LENS.fullmatch(lines[0].text) if lines else None
    rows = list(map(_numbers, lines[bool(z_lens) :]))
    if rows and not rows[0].values:  # a title
        rows = rows[1:]
    widths = [len(row.values) for row in rows[:3]]
    if len(widths) < 3:
        return None
    if widths[0] == 1 and widths[1] <= 2 < widths[2] and all(r.has_counts(1) for r in rows[:2]):
        table = table_of("qlens's image data", list(_qlens(rows, problems)), problems)
        if z_lens:
            table.headings.append("z_lens")
            for row in table.rows:
                row.cells.append(z_lens[1])
        return table
    if widths[0] in (3, 4) and widths[1] in (7, 8) and rows[0].has_counts(2):
        return table_of("glafic's point file", list(_glafic(rows, problems)), problems)
    return None


def _numbers(line: Line) -> _Numbers:
    words = [parse_number(word) for word in line.text.partition("#")[0].split()]
    return _Numbers(line.place, [] if None in words else [word or 0.0 for word in words])


def _blocks(rows: list[_Numbers], widest_head: int) -> Iterator[tuple[_Numbers, list[_Numbers]]]:
    """Each short line, with the rows of images under it."""
    starts = [i for i, row in enumerate(rows) if 0 < len(row.values) <= widest_head]
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        yield rows[start], rows[start + 1 : end]


def _check(
    head: _Numbers, count: float, rows: list[_Numbers], code: str, problems: Problems
) -> None:
    widths, layout = ((7, 8), _GLAFIC_ROW) if code == "glafic" else ((3, 5, 7), _QLENS_ROW)
    for row in rows:
        if len(row.values) not in widths:
            problems.stop(row.place, f"a row of {code}'s images holds the numbers {layout}")
    if count != len(rows):
        fault = f"this {code} source has {count:g} images, but {len(rows)} rows follow; mend one"
        problems.stop(head.place, fault)


def _glafic(rows: list[_Numbers], problems: Problems) -> Iterator[PointSource]:
    for head, body in _blocks(rows, 4):
        if len(head.values) < 3:
            problems.stop(head.place, 'a glafic source starts with "id images z z_error"')
        name, count, z, z_error = [*head.values, 0.0][:4]
        _check(head, count, body, "glafic", problems)
        images = []
        for row in body:
            x, y, flux, error, flux_error, delay, delay_error, parity = [*row.values, 0.0][:8]
            if parity not in _PARITIES:
                problems.stop(row.place, "glafic's parity is 1, -1, or 0 if it is not known")
            kind = _PARITIES[int(parity)]
            images.append(
                PointImage(row.place, x, y, error, flux, flux_error, delay, delay_error, kind)
            )
        yield PointSource(f"{name:g}", images, z, z_error, has_free_zero=True)


def _qlens(rows: list[_Numbers], problems: Problems) -> Iterator[PointSource]:
    blocks = list(_blocks(rows[1:], 2))
    for number, (head, body) in enumerate(blocks, 1):
        count, z = [*head.values, 0.0][:2]
        _check(head, count, body, "qlens", problems)
        images = [PointImage(row.place, *row.values) for row in body]  # type: ignore[arg-type]
        if any(image.flux < 0 for image in images):
            signs = [(image.flux > 0) - (image.flux < 0) for image in images]
            images = [i._replace(parity=_PARITIES[s]) for i, s in zip(images, signs, strict=True)]
        yield PointSource(str(number), images, z)
    if len(blocks) != rows[0].values[0]:
        fault = (
            f"qlens is told of {rows[0].values[0]:g} sources, but {len(blocks)} follow; mend one"
        )
        problems.stop(rows[0].place, fault)
