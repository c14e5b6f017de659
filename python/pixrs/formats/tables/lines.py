"""The lines of a table's text, and the cells of a line."""

import csv
import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from pixrs.formats.tables.headings import without_markup
from pixrs.formats.tables.table import check_size
from pixrs.specification.limits import MAX_ROWS, MAX_WORDS
from pixrs.specification.problems import Problems
from pixrs.support.text import plain

SPACES = " "
DELIMITERS = ("\t", ";", "|", "&", ",", SPACES)

_COMMENT = re.compile(r" *(?:#+|%+|//|!)")
_LATE_COMMENT = r"\s#(?!\d|[A-Z/0]+[!?]|N/A).*"  # but not #1, or a spreadsheet's #N/A
_RULE = re.compile(r"[\W_]*|\\(?:\w*line|\w+rule|begin|end\w*|startdata|label|centering)\b.*")
_STARTS_A_NUMBER = re.compile(r"[\s≡=+'-]*[.,]?\d")
# A word takes along any unit in brackets, or error bar, that follows it.
_WORD = re.compile(
    r'"[^"]*"(?!\S)|(?i:(?:lens|lensing|main) (?:galaxy|cent(?:re|er)))'
    r"|\S+(?: ?[(\[][^)\]]{0,40}[)\]]|(?<=\d) +(?:±|\+/?-) *[\d.,]+|(?:(?<=\d±)|(?<=\d\+/-)) +\S+)*"
)
_LONGEST_LINE = 5_000


class Line(NamedTuple):
    """A line that holds more than blanks and rules."""

    number: int
    text: str  # with any comment mark at its start turned into spaces
    is_comment: bool
    block: int = 0  # grows at each blank line, rule or comment in words

    @property
    def place(self) -> str:
        return f"line {self.number}"


class Cell(NamedTuple):
    """A cell's text, and where it stands if its line is separated by spaces."""

    text: str
    start: int = 0
    end: int = 0

    @property
    def is_number(self) -> bool:
        return bool(_STARTS_A_NUMBER.match(self.text))


def lines_of(text: str, problems: Problems) -> list[Line]:
    """The lines of `text`, without the comments at their ends."""
    lines: list[Line] = []
    text, number, read, block = plain(text), 1, 0, 0
    found = list(islice(re.finditer(r"[^\n]+", text), MAX_ROWS + 1))
    check_size(len(found), 1, problems)
    check_size(1, len(text.split(maxsplit=MAX_WORDS)), problems)
    for match in found:
        line, number, read = match[0], number + text.count("\n", read, match.start()), match.start()
        if len(line) > _LONGEST_LINE:
            problems.stop(f"line {number}", "is too long to be a row of a table of images")
        mark = _COMMENT.match(line)
        line = " " * mark.end() + line[mark.end() :] if mark else re.sub(_LATE_COMMENT, "", line)
        if not _RULE.fullmatch(line.strip()):
            is_title = bool(mark) and len(re.findall(r"\d\.\d", line)) < 2
            block += is_title or (bool(lines) and lines[-1].number < number - 1)
            lines.append(Line(number, line.partition("\\\\")[0].rstrip(" "), bool(mark), block))
    return lines


def split(line: Line, delimiter: str) -> list[Cell]:
    """The cells of a line."""
    if delimiter == SPACES:
        return [
            Cell(without_markup(re.sub(r'^"(.*)"$', r"\1", word[0])), *word.span())
            for word in _WORD.finditer(line.text.expandtabs())
        ]
    cells = next(csv.reader([line.text.lstrip(" ")], delimiter=delimiter, skipinitialspace=True))
    return [Cell(without_markup(cell)) for cell in cells]


def is_column_number(text: str) -> bool:
    """Such as "(3)", which journals print under each heading."""
    return bool(re.fullmatch(r"[(\[]\d\d?[)\]]", text))


def is_data(cells: Iterable[Cell]) -> bool:
    """Whether there are numbers enough for a position."""
    return sum(cell.is_number for cell in cells) >= 2
