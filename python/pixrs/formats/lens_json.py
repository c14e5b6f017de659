"""pixrs's own lens file."""

import os
import re
from pathlib import Path

from pixrs.formats.json_text import Lines, format_json, parse_json
from pixrs.specification.defaults import with_unknown_choices
from pixrs.specification.problems import Problems
from pixrs.specification.resolution import resolve
from pixrs.specification.types import Lens, Spec
from pixrs.specification.validation import build
from pixrs.support.atomic import atomic_write
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError
from pixrs.support.text import printable, shown

RESOLVED_VERSIONS = (1, 2)  # of the form in which a resolved spec is written; each only adds keys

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


def is_point_dataset(text: str) -> bool:
    """Whether JSON is PyAutoLens's list of images, which is read as a table."""
    return '"positions_noise_map"' in text and '"lenses"' not in text


def recognises(content: Content) -> bool:
    return is_json(content.text) and not is_point_dataset(content.text)


def read_spec(content: Content) -> Spec:
    return parse_lens_json(content.text, content.path)


def parse_lens_json(text: str, path: Path | None = None) -> Spec:
    """The spec in a lens file's text. Files that it names are looked for beside `path`."""
    problems = Problems(printable(str(path), 200) if path else "")
    start = _json_start(text) or 0
    text = "\n" * text.count("\n", 0, start) + text[start:]
    data = parse_json(text, problems)
    if not isinstance(data, dict):
        problems.stop("", 'a lens file is one object: {"lenses": […]}')
    version = data.get("resolved")
    if version not in (None, *RESOLVED_VERSIONS):
        fault = f"this pixrs reads up to {RESOLVED_VERSIONS[-1]}, not {shown(version)}; upgrade it"
        problems.stop("resolved", fault)
    spec = build(Spec, data, problems, Lines(text))
    if path:
        spec = Spec.derived(spec, lenses=tuple(_beside(lens, path) for lens in spec.lenses))
    return resolve(with_unknown_choices(spec), apply_preset=False) if version else spec


def _beside(lens: Lens, path: Path) -> Lens:
    stars = lens.stellar_map
    if stars is None or stars.file is None:
        return lens
    file = path.absolute().parent / os.path.expanduser(stars.file)  # noqa: PTH111 (never raises)
    return Lens.derived(lens, stellar_map=stars.derived(stars, file=str(file)))


def format_spec(spec: Spec) -> str:
    """The text of a lens file, with the keys that `spec` was given."""
    mark = {"resolved": RESOLVED_VERSIONS[-1]} if spec.is_resolved else {}
    return format_json(mark | spec.to_dict()) + "\n"


def write_spec(spec: Spec, path: str | os.PathLike[str]) -> None:
    """Save a lens file, in place of any file of that name."""
    if not isinstance(spec, Spec):
        raise SpecError("write_spec takes a pixrs.Spec, and then the path to save it to.")
    with atomic_write(Path(path)) as file:
        file.write(format_spec(spec).encode())
