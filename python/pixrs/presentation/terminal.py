"""The console and the tables that all terminal reports are made of."""

import sys
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from pixrs.presentation.sections import Facts, Part, Rows
from pixrs.support.wording import WIDTH, printable

_IN_ASCII = str.maketrans({"±": "+/-", "→": "->"})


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
        result.add_row(*(_text(cell) for cell in row))
    return result


def labelled(entries: Iterable[tuple[str, str]], style: str = "bold") -> RenderableType:
    """Sentences, each wrapped beside its label."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style=style, no_wrap=True)
    grid.add_column(overflow="fold")
    for label, sentence in entries:
        grid.add_row(Text(label), _text(sentence))
    return grid


def laid_out(part: Part) -> RenderableType:
    if isinstance(part, Rows):
        return table(part.headers, part.rows, left=part.left)
    if isinstance(part, Facts):
        return labelled(part.entries)
    return Text("\n".join(map(printable, part.split("\n"))))


def remarks(notes: Sequence[str], warnings: Sequence[str]) -> Iterator[RenderableType]:
    """A section for the notes and one for the warnings, if there are any."""
    if notes:
        yield labelled(("Note", note) for note in notes)
    if warnings:
        yield labelled((("Warning", warning) for warning in warnings), "bold yellow")


def print_sections(sections: Iterable[RenderableType]) -> None:
    """Print a report, with a blank line between its sections."""
    output = console()
    for number, section in enumerate(sections):
        if number:
            output.print()
        for line in output.render_lines(section, pad=False):
            text = Text.assemble(*((piece.text, piece.style or "") for piece in line))
            text.rstrip()  # Tables pad their cells, which makes copied text untidy.
            output.print(text, soft_wrap=True)


def _text(words: str) -> Text:
    is_unicode = (getattr(sys.stdout, "encoding", None) or "utf").lower().startswith("utf")
    return Text(printable(words if is_unicode else words.translate(_IN_ASCII)))


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError
