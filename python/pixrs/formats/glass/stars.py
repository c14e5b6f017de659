"""GLASS's stellar maps: text with a row for each cell of a square."""

import math
from pathlib import Path

import numpy as np

from pixrs.support.arrays import Floats
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError
from pixrs.support.text import parse_number

_DENSITY = 5  # the column
_UNIT = 1e10  # solar masses per arcsec²


def read_densities(path: Path) -> Floats:
    """Solar masses per arcsec², indexed [y][x]. Raises ValueError."""
    try:
        if not path.is_file():
            raise ValueError(f"leier_grid's file {path.name} is not at {path}; put it there")
        lines = Content.of(path).text.split("\n")
    except (SpecError, OSError) as error:
        raise ValueError(str(error)) from None
    values = []
    for number, line in enumerate(lines, 1):
        if words := line.partition("#")[0].split():
            value = parse_number(words[_DENSITY]) if words[_DENSITY:] else None
            if value is None:
                raise ValueError(f"line {number} of {path.name} has no density in its sixth column")
            values.append(value)
    side = math.isqrt(len(values))
    if not side or side**2 != len(values):
        raise ValueError(f"{path.name} has {len(values)} cells, which do not make a square")
    return np.multiply(_UNIT, values).reshape(side, side).T  # y varies fastest
