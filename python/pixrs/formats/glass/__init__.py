"""GLASS input: Python scripts, which are read as data and never executed."""

import re

from pixrs.specification.types import Spec
from pixrs.support.decoding import Content

_SIGNATURE = re.compile(r"(?m)^[ \t]*+(globject|glass_basis|pixrad)[ \t]*+\(")


def recognises(content: Content) -> bool:
    return bool(_SIGNATURE.search(content.text))


def read_spec(content: Content) -> Spec:
    from pixrs.formats.glass.reader import translated

    return translated(content)
