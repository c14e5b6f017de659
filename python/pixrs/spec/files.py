"""Lens files: JSON, or PixeLens input, told apart by their content."""

import os
import re
from pathlib import Path

from pixrs.atomic import atomic_write
from pixrs.errors import SpecError
from pixrs.spec.json_text import format_json, parse_json
from pixrs.spec.pixelens import is_pixelens, parse_pixelens
from pixrs.spec.problems import Problems
from pixrs.spec.text import printable, read_text
from pixrs.spec.types import Lens, Spec
from pixrs.spec.validation import build

# Comments, and perhaps a title, may stand above the opening brace.
_JSON_START = re.compile(
    r"(?:\s++|(?://|#)[^\n]*+|/\*(?s:.*?)\*/|(?P<title>[^\s{\[\"][^\n{\"]*+\n))*+(?=[{\[])"
)


def _json_start(text: str) -> int | None:
    match = _JSON_START.match(text)
    if not match or (match["title"] and text[match.end()] == "["):
        return None
    return match.end()


def is_lens_file(text: str) -> bool:
    """Whether `text` is meant as JSON or as PixeLens input, rather than as a table."""
    return _json_start(text) is not None or is_pixelens(text)


def read_spec(path: str | os.PathLike[str]) -> Spec:
    """Read a lens file, in JSON or as PixeLens input. Raises SpecError with all of its faults."""
    return parse_spec(read_text(path), Path(path))


def parse_spec(text: str, path: Path | None = None) -> Spec:
    """The spec in the text of a lens file. Files that it names are looked for beside `path`."""
    origin = printable(str(path), 200) if path else ""
    problems, start = Problems(origin), _json_start(text)
    if start is None:
        if is_pixelens(text):
            return parse_pixelens(text, origin).spec
        fault = (
            "this is neither JSON, which starts with {, nor PixeLens input, which starts with "
            '"object". If it is a table of images, make a lens file of it with `pixrs convert`'
        )
        problems.add("", fault if text.strip() else "the file is empty")
        problems.fail()
    data = parse_json("\n" * text.count("\n", 0, start) + text[start:], problems)
    if not isinstance(data, dict):
        problems.add("", 'a lens file is one object: {"lenses": […]}')
        problems.fail()
    spec = build(Spec, data, problems)
    if path is None:
        return spec
    return Spec.derived(spec, lenses=tuple(_beside(lens, path) for lens in spec.lenses))


def _beside(lens: Lens, path: Path) -> Lens:
    stars = lens.stellar_map
    if stars is None or stars.file is None:
        return lens
    file = path.absolute().parent / os.path.expanduser(stars.file)  # noqa: PTH111 (never raises)
    return Lens.derived(lens, stellar_map=stars.derived(stars, file=str(file)))


def format_spec(spec: Spec) -> str:
    """The text of a lens file, with the keys that `spec` was given."""
    return format_json(spec.to_dict()) + "\n"


def write_spec(spec: Spec, path: str | os.PathLike[str]) -> None:
    """Save a lens file, in place of any file of that name."""
    if not isinstance(spec, Spec):
        raise SpecError("write_spec takes a pixrs.Spec, and then the path to save it to.")
    with atomic_write(Path(path)) as file:
        file.write(format_spec(spec).encode())
