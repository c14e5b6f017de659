"""Lens files."""

import json
import os
from pathlib import Path

from pixrs.spec.types import Spec
from pixrs.spec.validation import build


def read_spec(path: str | os.PathLike[str]) -> Spec:
    """Read a lens file."""
    return parse_spec(Path(path).read_text())


def parse_spec(text: str) -> Spec:
    """The spec in the text of a lens file."""
    return build(Spec, json.loads(text))


def format_spec(spec: Spec) -> str:
    """The text of a lens file."""
    return json.dumps(spec.to_dict())
