"""A table of images as rows of text, whatever it came from."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pixrs.specification.limits import MAX_ROWS, MAX_WORDS
from pixrs.specification.problems import Problems

Point = tuple[float, float]


class Row(NamedTuple):
    """One cell for each heading."""

    place: str  # such as "line 7"
    cells: list[str]
    block: int = 0  # the same for rows that no blank line or rule parts


@dataclass
class Remarks:
    """Sentences for the user."""

    notes: list[str] = field(default_factory=list)  # what was assumed
    doubts: list[str] = field(default_factory=list)  # what was guessed, and should be checked

    def say(self, sentence: str, *, sure: bool = True) -> None:
        (self.notes if sure else self.doubts).append(sentence)

    def doubt(self, sentence: str) -> None:
        self.doubts.append(sentence)


@dataclass
class Table:
    """Headings and rows, and what was assumed in finding them."""

    headings: list[str]
    rows: list[Row]
    place: str = ""  # of the headings
    remarks: Remarks = field(default_factory=Remarks)
    origin: Point | None = None  # RA and Dec from which offsets are measured
    only_images: bool = False
    """As in another lens code's list: no row is a galaxy, and a name holds that of its source."""


def check_size(rows: int, columns: int, problems: Problems) -> None:
    """Refuse a huge table before any time is spent on it."""
    if rows > MAX_ROWS:
        problems.stop("", f"the table is over the limit of {MAX_ROWS:,} rows")
    if rows * columns > MAX_WORDS:
        problems.stop("", f"the table is over the limit of {MAX_WORDS:,} cells")
