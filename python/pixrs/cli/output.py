"""What commands print, other than reports."""

import json
import math
import sys
from collections.abc import Iterable, Mapping

from pixrs.support.wording import wrapped


def print_json(result: Mapping[str, object]) -> None:
    """Print one object of strict JSON, in which an infinite or undefined number is null."""
    print(json.dumps(_finite(result), indent=2, allow_nan=False))


def print_notes(notes: Iterable[str]) -> None:
    """Tell the user things on standard error, for commands that print no report."""
    for note in notes:
        print(wrapped("note", note), file=sys.stderr)


def _finite(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
