"""Positions in arcseconds from the lens centre."""

import math
from typing import Any

import numpy as np

from pixrs.specification.sky import offset
from pixrs.specification.types import Center, Position, Source
from pixrs.support.arrays import Floats

_DECIMALS = 12  # so that a shifted lens is the very same lens


def shifted(x: float, y: float, center: Center | None) -> tuple[float, float]:
    """(x, y) less the centre's."""
    if center is None or center.x is None or center.y is None:
        return x, y
    return round(x - center.x, _DECIMALS) + 0.0, round(y - center.y, _DECIMALS) + 0.0


def relative(point: Position, center: Center | None) -> tuple[float, float]:
    """Arcseconds west and north of the centre; NaN if the two cannot be compared."""
    if point.x is not None and point.y is not None:
        return shifted(point.x, point.y, center)
    if center is None or center.ra is None or center.dec is None:
        return math.nan, math.nan
    if point.ra is None or point.dec is None:
        return math.nan, math.nan
    return offset(point.ra, point.dec, center.ra, center.dec)


def positions(source: Source, center: Center | None) -> Floats:
    """(images, 2): the source's images relative to the centre."""
    return np.array([relative(image, center) for image in source.images])


def centered_keys(point: Position, center: Center | None) -> dict[str, Any]:
    """The keys of `point`, with x and y from the centre in place of its own position."""
    x, y = relative(point, center)
    kept = {k: v for k, v in point.given().items() if k not in ("ra", "dec") and v is not None}
    return kept | {"x": x, "y": y}
