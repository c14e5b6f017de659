"""The console and the tables that all terminal reports are made of."""

import math
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from pixrs.presentation.text import printable

WIDTH = 80


def console() -> Console:
    """Standard output, at most 80 columns wide, on which no string is read as markup."""
    output = _Console(markup=False, emoji=False, highlight=False)
    output.width = min(output.width, WIDTH) if output.is_terminal else WIDTH
    return output


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> Table:
    """The first `left` columns are words, set to the left; the rest are numbers."""
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for number, header in enumerate(headers):
        justify = "left" if number < left else "right"
        result.add_column(Text(header), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        result.add_row(*(Text(printable(cell)) for cell in row))
    return result


def labelled(entries: Iterable[tuple[str, str]], style: str = "bold") -> RenderableType:
    """Sentences, each wrapped beside its label."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style=style, no_wrap=True)
    grid.add_column(overflow="fold")
    for label, sentence in entries:
        grid.add_row(Text(label), Text(printable(sentence)))
    return grid


def figure(value: float, spread: float = 0.0) -> str:
    """A number to three figures, or more where that would hide its spread."""
    if not math.isfinite(value):
        return "no limit"
    if value and not 1e-3 <= abs(value) < 1e6:
        return f"{value:.2e}"
    decimals = 2 - math.floor(math.log10(abs(value) or 1))
    if spread > 1e-6 * abs(value):
        decimals = max(decimals, -math.floor(math.log10(spread)))
    return f"{value:.{max(decimals, 0)}f}"


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError
