"""Finding the headings in the text of a table, and the cell of each row that lies under each."""

import re
from itertools import pairwise
from typing import NamedTuple

from pixrs.formats.tables.headings import (
    ERRORS,
    POSITIONS,
    TIMES,
    Role,
    has_positions,
    is_unit,
    read_heading,
)
from pixrs.formats.tables.lines import (
    DELIMITERS,
    SPACES,
    Cell,
    Line,
    is_column_number,
    is_data,
    split,
)
from pixrs.formats.tables.table import Remarks, Row, Table, check_size
from pixrs.specification.limits import MAX_COLUMNS
from pixrs.specification.problems import Problems
from pixrs.support.text import printable

_HEAD_LINES = 300  # in which the headings are looked for
_MAY_BE_HEADER = re.compile(r"(?i)y|de|δ|north|theta|θ")
_SEXAGESIMAL = re.compile(r"\d{1,2} \d\d? \d\d?([.,]\d*)? [+-]?\d{1,2} \d\d? \d\d?([.,]\d*)?")

_Body = list[tuple[Line, list[Cell]]]


class _Header(NamedTuple):
    line: Line
    delimiter: str
    cells: list[Cell]
    score: float


def split_table(lines: list[Line], problems: Problems) -> Table | None:
    """The table in `lines`, or None if no line names the columns of a position."""
    header = _find_header(lines)
    if header is None:
        return None
    below = [line for line in lines if line.number > header.line.number]
    below[:3] = [line for line in below[:3] if not _numbers_columns(line)]
    units = below.pop(0) if below and _names_units(below[0], header.delimiter) else None
    below = [line for line in below if not line.is_comment and line.text != header.line.text]

    check_size(len(below), len(header.cells), problems)
    delimiter = _delimiter_of_rows(below, header)
    if header.delimiter == "\t" and delimiter == SPACES:
        header = header._replace(delimiter=SPACES, cells=split(header.line, SPACES))
    body, notes = [], []
    for line in below:
        row = split(line, delimiter)
        if _is_prose(row):
            notes.append(f"Line {line.number} was read as a remark: {printable(line.text.strip())}")
        else:
            body.append((line, row))

    cells = header.cells
    if delimiter == SPACES and any(_role(cell) is Role.RA for cell in cells):
        body = [(line, _with_whole_angles(row)) for line, row in body]
    if delimiter == SPACES and [_role(cell) in POSITIONS for cell in cells[:2]] == [False, True]:
        body = [(line, _with_whole_name(row)) for line, row in body]
    if header.delimiter == SPACES:
        cells = _joined(_joined(cells, 0), max((len(row) for _, row in body), default=0))
    if _lacks_first_heading(cells, body):
        cells = [Cell(""), *cells]

    headings = [cell.text for cell in cells]
    if units:
        for i, unit in enumerate(_units(units, header.delimiter, cells, problems)):
            headings[i] += f" ({unit.strip('()[]')})" if is_unit(unit) else ""
    fitted = ((line, _fitted(line, row, cells, delimiter, problems)) for line, row in body)
    rows = [Row(line.place, texts, line.block) for line, texts in fitted if texts]
    above = [line for line in lines if line.number < header.line.number]
    remarks = Remarks(notes, _units_in_prose(above, headings))
    return Table(headings, rows, header.line.place, remarks)


def _numbers_columns(line: Line) -> bool:
    return all(map(is_column_number, re.findall(r"[^\s,;|&]+", line.text)))


def _units_in_prose(lines: list[Line], headings: list[str]) -> list[str]:
    """A warning for each title or comment that names a unit which the headings lack."""
    if any(h.unit for h in map(read_heading, headings) if h.role in POSITIONS):
        return []
    return [
        f'Line {line.number} speaks of {unit[0]}, but only a unit in a heading counts: "x (mas)".'
        for line in lines
        if (unit := re.search(r"(?i)\b(mas|milliarcsec\w*|arcmin\w*|pixels)\b", line.text))
    ]


def _role(cell: Cell) -> Role | None:
    return read_heading(cell.text).role


def _find_header(lines: list[Line]) -> _Header | None:
    """The likeliest line of headings above the first row of numbers."""
    best = None
    for line in lines[:_HEAD_LINES]:
        if best and not line.is_comment and is_data(split(line, best.delimiter)):
            break
        for delimiter in DELIMITERS if _MAY_BE_HEADER.search(line.text) else ():
            header = _as_header(line, delimiter)
            if header and (best is None or header.score >= best.score):
                best = header
    return best


def _as_header(line: Line, delimiter: str) -> _Header | None:
    cells = split(line, delimiter)
    if not 2 <= len(cells) <= MAX_COLUMNS:
        return None
    whole = _joined(cells, 0) if delimiter == SPACES else cells
    headings = [read_heading(cell.text) for cell in whole if cell.text]
    if not has_positions(headings):
        return None
    known = sum(heading.role is not None for heading in headings) / len(headings)
    return _Header(line, delimiter, cells, known + 0.01 * (delimiter != SPACES))


def _joined(words: list[Cell], width: int) -> list[Cell]:
    """The words of a header put together, as in "arrival time", until `width` are left."""
    # Words that mean nothing apart go first; "delay error" may well be two columns.
    for needed in (True, False) if width else (True,):
        cells = words[:1]
        for i, word in enumerate(words[1:], 1):
            last = cells[-1]
            both = Cell(f"{last.text} {word.text}", last.start, word.end)
            apart = {_role(last), _role(word)}
            if needed:
                joins = bool(_role(both)) and (None in apart or last.text.lower() == "delta")
            else:
                joins = bool(_role(both)) or apart == {None}
            if joins and word.start == last.end + 1 and len(cells) + len(words) - i > width:
                cells[-1] = both
            else:
                cells.append(word)
        words = cells
    return words


def _delimiter_of_rows(lines: list[Line], header: _Header) -> str:
    """The header's own, unless that is set out differently or its tabs only line things up."""
    first = next((line for line in lines if len(re.findall(r"\d+", line.text)) > 1), None)
    choices = (d for d in (header.delimiter, *DELIMITERS) if first and is_data(split(first, d)))
    delimiter = next(choices, header.delimiter)
    if delimiter == "\t" == header.delimiter:
        headed = {0, *(i for i, cell in enumerate(header.cells) if cell.text)}
        for line in (line for line in lines if "\t\t" in line.text + header.line.text):
            if any(cell.text and i not in headed for i, cell in enumerate(split(line, "\t"))):
                return SPACES
    return delimiter


def _is_prose(row: list[Cell]) -> bool:
    """Whether a line is a footnote, rather than an image with something wrong in it."""
    words = " ".join(cell.text for cell in row).split()
    long_words = sum(len(word) > 1 and word.strip(".,:;()").isalpha() for word in words)
    has_position = any(map(is_data, pairwise(row)))
    return long_words >= max(2, len(words) / 2) and not has_position


def _with_whole_angles(row: list[Cell]) -> list[Cell]:
    """A row in which "11 18 16.95 +07 45 58.5" is two cells and not six."""
    for i in reversed(range(len(row) - 5)):
        six = [cell.text for cell in row[i : i + 6]]
        if _SEXAGESIMAL.fullmatch(" ".join(six)):
            ra = Cell(" ".join(six[:3]), row[i].start, row[i + 2].end)
            dec = Cell(" ".join(six[3:]), row[i + 3].start, row[i + 5].end)
            return [*row[:i], ra, dec, *row[i + 6 :]]
    return row


def _with_whole_name(row: list[Cell]) -> list[Cell]:
    """A row in which a name such as "QSO A", before the position, is one cell."""
    if len(row) < 4 or row[0].is_number or not re.fullmatch(r"[A-Z]\d?", row[1].text):
        return row
    return [Cell(f"{row[0].text} {row[1].text}", row[0].start, row[1].end), *row[2:]]


def _lacks_first_heading(cells: list[Cell], body: _Body) -> bool:
    """Whether each row starts with a label that has no heading, as pandas and R print them."""
    if {len(row) for _, row in body} != {len(cells) + 1}:
        return False
    if _role(cells[0]) in POSITIONS:
        return not any(row[0].is_number for _, row in body)
    return all(row[0].text.isdecimal() and not row[1].is_number for _, row in body)


def _unit_cells(line: Line, delimiter: str) -> list[Cell]:
    if delimiter != SPACES:
        return split(line, delimiter)
    return [
        Cell(word[0], *word.span())
        for word in re.finditer(r"\([^)]*\)|\S+", line.text.expandtabs())
    ]


def _names_units(line: Line, delimiter: str) -> bool:
    words = [cell.text for cell in _unit_cells(line, delimiter) if cell.text.strip("-.()[] ")]
    return sum(map(is_unit, words)) > max(1, len(words) / 2) and not is_data(split(line, delimiter))


def _units(line: Line, delimiter: str, cells: list[Cell], problems: Problems) -> list[str]:
    """The unit under each heading."""
    units = _unit_cells(line, delimiter)
    if delimiter != SPACES or len(units) == len(cells):
        return [unit.text for unit in units[: len(cells)]]
    measured = [_role(cell) in (*POSITIONS, *TIMES, *ERRORS) for cell in cells]
    if sum(measured) == len(units):
        return [units.pop(0).text if has_unit else "" for has_unit in measured]
    if aligned := _aligned(units, cells):
        return aligned
    problems.stop(line.place, "it is unclear which column has which unit; write them as x(mas)")


def _aligned(row: list[Cell], cells: list[Cell]) -> list[str] | None:
    """The words of a row by the headings that they stand under, if each is under just one."""
    texts = [""] * len(cells)
    for word in row:
        over = [
            i for i, cell in enumerate(cells) if cell.start < word.end and word.start < cell.end
        ]
        if len(over) != 1 or texts[over[0]]:
            return None
        texts[over[0]] = word.text
    return texts


def _fitted(
    line: Line, row: list[Cell], cells: list[Cell], delimiter: str, problems: Problems
) -> list[str] | None:
    """One text for each heading."""
    texts, missing = [cell.text for cell in row], len(cells) - len(row)
    # A last column of remarks may run on over several words.
    runs_on = missing < 0 and not (_role(cells[-1]) or row[len(cells) - 1].is_number)
    if any(texts[len(cells) :]) and not (runs_on and delimiter == SPACES):
        cause = "is a heading missing, or does a name hold a space?"
        if delimiter == ",":
            cause = "if its numbers have decimal commas, separate the cells with semicolons"
        problems.add(line.place, f"has {len(row)} cells under {len(cells)} headings; {cause}")
        return None
    if missing > 0 and delimiter == SPACES:
        roles = [_role(cell) for cell in cells]
        last = max((i for i, role in enumerate(roles) if role in POSITIONS), default=0)
        # Only then can no word belong to a later column than it seems to.
        trailing = len(row) <= last + 1 or set(roles[len(row) :]) <= {*ERRORS}
        aligned = _aligned(row, cells)
        if aligned and len(row) > last + 1 and all(aligned[: last + 1]):
            return aligned
        if not trailing:
            fault = f"has {len(row)} cells under {len(cells)} headings; put - in each empty cell"
            problems.add(line.place, fault)
            return None
    return (texts + [""] * missing)[: len(cells)]
