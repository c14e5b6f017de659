"""Reading a spec from a file of any format that holds one."""

import os
import warnings

from pixrs.formats.registry import spec_reader
from pixrs.specification import Spec
from pixrs.specification.problems import Problems
from pixrs.support.decoding import TABLE_MARKS, Content
from pixrs.support.errors import PixrsWarning


def read_spec(path: str | os.PathLike[str]) -> Spec:
    """Read a lens file: JSON, or PixeLens or GLASS input. Raises SpecError with all its faults."""
    content = Content.of(path)
    spec = spec_in(content)
    for note in content.notes if content.is_guessed else ():
        warnings.warn(note, PixrsWarning, stacklevel=2)
    return spec


def read_with_notes(path: str | os.PathLike[str]) -> tuple[Spec, tuple[str, ...]]:
    """As `read_spec`, with what a report should say of the reading."""
    content = Content.of(path)
    return spec_in(content), content.notes


def parse_spec(text: str) -> Spec:
    """The spec in the text of a lens file."""
    return spec_in(Content(text.encode(errors="replace")))


def spec_in(content: Content) -> Spec:
    if reader := content.is_text and spec_reader(content):
        return reader.read_spec(content)
    fault = (
        'this is neither JSON with "lenses", nor PixeLens input, which starts with "object", nor '
        "GLASS input. If it is a table of images, make a lens file of it with `pixrs convert`"
    )
    is_empty = not content.data.startswith(TABLE_MARKS) and not content.text.strip()
    Problems(content.name).stop("", "the file is empty" if is_empty else fault)
