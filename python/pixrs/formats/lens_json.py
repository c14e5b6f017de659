"""Lens files: JSON, or PixeLens input, told apart by their content."""

import os
import re
from pathlib import Path

from pixrs.atomic import atomic_write
from pixrs.errors import SpecError
from pixrs.spec.json_text import Lines, format_json, parse_json
from pixrs.spec.problems import Problems
from pixrs.spec.resolution import resolve
from pixrs.spec.text import printable, read_text, shown
from pixrs.spec.types import Lens, Spec
from pixrs.spec.validation import build

RESOLVED_VERSION = 1  # of the form in which a resolved spec is written

# Comments, and perhaps a title, may stand above the opening brace.
_JSON_START = re.compile(
    r"(?:\s++|(?://|#)[^\n]*+|/\*(?s:.*?)(?:\*/|\Z)|(?P<title>[^\s{\[\"][^\n{\"]*+\n)){0,9999}+"
    r"(?=\{(?!\\)|\[(?![^\W\d]))"
)


def _json_start(text: str) -> int | None:
    match = _JSON_START.match(text)
    if not match or (match["title"] and text[match.end()] == "["):
        return None
    return match.end()


def is_json(text: str) -> bool:
    """Whether `text` is meant as JSON."""
    return _json_start(text) is not None


def is_lens_file(text: str) -> bool:
    """Whether `text` is meant as JSON or as PixeLens input, rather than as a table."""
    from pixrs.spec.pixelens import is_pixelens

    return is_json(text) or is_pixelens(text)


def read_spec(path: str | os.PathLike[str]) -> Spec:
    """Read a lens file, in JSON or as PixeLens input. Raises SpecError with all of its faults."""
    return parse_spec(read_text(path), Path(path))


def parse_spec(text: str, path: Path | None = None) -> Spec:
    """The spec in the text of a lens file. Files that it names are looked for beside `path`."""
    origin = printable(str(path), 200) if path else ""
    problems, start = Problems(origin), _json_start(text)
    if start is None:
        from pixrs.spec.pixelens import is_pixelens, parse_pixelens

        if is_pixelens(text):
            return parse_pixelens(text, origin).spec
        fault = (
            "this is neither JSON, which starts with {, nor PixeLens input, which starts with "
            '"object". If it is a table of images, make a lens file of it with `pixrs convert`'
        )
        problems.stop("", fault if text.strip() else "the file is empty")
    text = "\n" * text.count("\n", 0, start) + text[start:]
    data = parse_json(text, problems)
    if not isinstance(data, dict):
        problems.stop("", 'a lens file is one object: {"lenses": […]}')
    version = data.get("resolved")
    if version not in (None, RESOLVED_VERSION):
        fault = f"this pixrs reads version {RESOLVED_VERSION}, not {shown(version)}; upgrade it"
        problems.stop("resolved", fault)
    spec = build(Spec, data, problems, Lines(text))
    if path:
        spec = Spec.derived(spec, lenses=tuple(_beside(lens, path) for lens in spec.lenses))
    return resolve(spec, apply_preset=False) if version else spec


def _beside(lens: Lens, path: Path) -> Lens:
    stars = lens.stellar_map
    if stars is None or stars.file is None:
        return lens
    file = path.absolute().parent / os.path.expanduser(stars.file)  # noqa: PTH111 (never raises)
    return Lens.derived(lens, stellar_map=stars.derived(stars, file=str(file)))


def format_spec(spec: Spec) -> str:
    """The text of a lens file, with the keys that `spec` was given."""
    mark = {"resolved": RESOLVED_VERSION} if spec.is_resolved else {}
    return format_json(mark | spec.to_dict()) + "\n"


def write_spec(spec: Spec, path: str | os.PathLike[str]) -> None:
    """Save a lens file, in place of any file of that name."""
    if not isinstance(spec, Spec):
        raise SpecError("write_spec takes a pixrs.Spec, and then the path to save it to.")
    with atomic_write(Path(path)) as file:
        file.write(format_spec(spec).encode())
