"""LaTeX's tabular and the AAS's deluxetable, whose rows and headings may run over lines."""

import re
from collections.abc import Iterator
from itertools import takewhile

from pixrs.formats.tables.angle_parts import has_places
from pixrs.formats.tables.headings import is_unit, read_heading, without_markup
from pixrs.formats.tables.lines import Cell, is_column_number, is_data
from pixrs.formats.tables.table import Row, Table, check_size
from pixrs.specification.limits import MAX_COLUMNS
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content
from pixrs.support.text import plain, printable

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]{0,99}\}){0,300}\}){0,2000}\}"
_START = re.compile(
    rf"\\begin\{{(?:tabular[x*]?|longtable\*?|supertabular)\}}(?:\[\w\]|\s*{_GROUP}){{1,3}}"
    r"|\\table(?:first)?head\s*\{"
)
_END = re.compile(r"\\end\{(?:tabular|longtable|supertabular)|\\enddata")
_BREAK = re.compile(r"\\\\\*?(?:\[[\w. -]{1,12}\])?|\\(?:tabularnewline|nl|cr|startdata)\b")
_RULE = re.compile(
    rf"\\(?:hline|tableline|\w+rule|addlinespace|end\w*(?:head|foot))\b(?:\(\w+\))?(?:\{{\d+-\d+\}})?"
    rf"|\\(?:cline|noalign|cutinhead|sidehead|caption|label|vspace|tablecaption)\s*{_GROUP}"
)
_IDLE = re.compile(
    rf"\\(?:colnumbers|decimals|decimalcolnumbers)\b|\\rule(?:\[.{{0,12}}\])?(?:{_GROUP}){{2}}"
)
_SPAN = re.compile(rf"\\multicolumn\s*\{{(\d{{1,2}})\}}\s*{_GROUP}|\\(two)colhead")
_MOST_TABLES = 50


def read_rows(content: Content, problems: Problems) -> Table | None:
    if "\\" not in content.text or not re.search(r"\\(begin\{\w*tab|tablehead)", content.text):
        return None
    text = re.sub(r"(?<!\\)%.*", "", plain(content.text))
    check_size(text.count("\\\\"), 1, problems)
    tables, start = [], 0
    for _ in range(_MOST_TABLES):
        if not (opening := _START.search(text, start)):
            break
        closing = _END.search(text, opening.end())
        start = closing.start() if closing else len(text)
        if table := _table(list(_rows(text, opening.end(), start))):
            tables.append(table)
    if not tables:
        return None
    table = tables[0]
    if others := ", ".join(other.place for other in tables[1:]):
        table.remarks.doubt(f"Only the first table of positions was read, not that of {others}.")
    for row in table.rows:
        if any(row.cells[len(table.headings) :]):
            fault = f"has {len(row.cells)} cells under {len(table.headings)} headings"
            problems.add(row.place, f"{fault}; is a \\\\ missing?")
        row.cells[:] = (row.cells + [""] * len(table.headings))[: len(table.headings)]
    return table


def _rows(text: str, start: int, end: int) -> Iterator[Row]:
    line, block = text.count("\n", 0, start) + 1, 0
    places: set[str] = set()
    for piece in _BREAK.split(text[start:end]):
        piece_line, line = line, line + piece.count("\n")
        bare = _RULE.sub(lambda rule: "\n" * rule[0].count("\n"), piece[:20_000])
        block += bare != piece
        bare = _IDLE.sub("", bare)
        place = f"line {piece_line + bare[: len(bare) - len(bare.lstrip())].count(chr(10))}"
        place += f", row {len(places) + 1}" if place in places else ""
        cells = []
        for cell in re.split(r"(?<!\\)&", bare)[:MAX_COLUMNS]:
            span = _SPAN.search(cell)
            width = (2 if span[2] else int(span[1])) if span else 1
            words = without_markup(" ".join(_SPAN.sub("", cell).split())).strip("{}")
            # A heading is over all its columns, but a value is in only one.
            cells += [words] + ["" if Cell(words).is_number else words] * (width - 1)
        if any(cells):
            places.add(place)
            yield Row(place, cells, block)


def _is_data(row: Row) -> bool:
    cells = [Cell(cell) for cell in row.cells if not is_unit(cell) and cell != "2000"]
    return is_data(cells) and not all(is_column_number(cell.text) for cell in cells if cell.text)


def _table(rows: list[Row]) -> Table | None:
    heads = list(takewhile(lambda row: not _is_data(row), rows))
    width = max((len(row.cells) for row in heads), default=0)
    above = [row.cells for row in heads if len({*row.cells}) > 1]
    headings = [_heading([cells[i] for cells in above if cells[i:]]) for i in range(width)]
    if not has_places(headings):
        return None
    table = Table(headings, [], heads[0].place)
    for row in rows[len(heads) :]:
        if len({*row.cells} - {""}) == 1 and not Cell(row.cells[0]).is_number and row.cells[0]:
            table.remarks.say(
                f"{row.place.capitalize()} was read as a remark: {printable(row.cells[0])}"
            )
        elif row.cells not in above:
            table.rows.append(row)
    return table


def _heading(cells: list[str]) -> str:
    """One column's heading, from the cells above it."""
    cells = [cell for cell in cells if cell and not is_column_number(cell)]
    units = [cell for cell in cells[1:] if is_unit(cell) or cell[0] in "(["]
    names = [cell for cell in cells if cell not in units]
    choices = (" ".join(names), *reversed(names))
    name = next((choice for choice in choices if read_heading(choice).role), choices[0])
    return " ".join([name, *(unit if unit[0] in "([" else f"({unit})" for unit in units)])
