"""Reading a spec from a file of any format that holds one."""

import os

from pixrs.formats.registry import spec_reader
from pixrs.specification import Spec
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content


def read_spec(path: str | os.PathLike[str]) -> Spec:
    """Read a lens file, in JSON or as PixeLens input. Raises SpecError with all of its faults."""
    return spec_in(Content.of(path))


def parse_spec(text: str) -> Spec:
    """The spec in the text of a lens file."""
    return spec_in(Content(text.encode(errors="replace")))


def spec_in(content: Content) -> Spec:
    if reader := spec_reader(content):
        return reader.read_spec(content)
    fault = (
        "this is neither JSON, which starts with {, nor PixeLens input, which starts with "
        '"object". If it is a table of images, make a lens file of it with `pixrs convert`'
    )
    Problems(content.name).stop("", fault if content.text.strip() else "the file is empty")
