"""A table of images as rows of text, whatever it came from."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pixrs.specification.limits import MAX_ROWS, MAX_WORDS
from pixrs.specification.problems import Problems


class Row(NamedTuple):
    """One cell for each heading."""

    place: str  # such as "line 7"
    cells: list[str]


@dataclass
class Table:
    """Headings and rows, and what was assumed in finding them."""

    headings: list[str]
    rows: list[Row]
    place: str = ""  # of the headings
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # guesses that the user should check
    origin: tuple[float, float] | None = None  # RA and Dec from which offsets are measured


def check_size(rows: int, columns: int, problems: Problems) -> None:
    """Refuse a huge table before any time is spent on it."""
    if rows > MAX_ROWS:
        problems.stop("", f"the table is over the limit of {MAX_ROWS:,} rows")
    if rows * columns > MAX_WORDS:
        problems.stop("", f"the table is over the limit of {MAX_WORDS:,} cells")
