"""Where a lens's map lies, and how fine it is."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pixrs.support.arrays import Floats

_GALAXY_REACH = 2.5  # Einstein radii
_GALAXY_PIXRADS = (16, 32)


class Placement(NamedTuple):
    """The keys of a lens that have these names. None stands for one that is not stated."""

    pixrad: int | None = None
    maprad: float | None = None
    map_center: tuple[float, float] | None = None


Layout = Callable[[Sequence[Floats], Placement], Placement]
"""From each source's image positions and what the user stated, a placement that lacks nothing."""


def rough_einstein_radius(positions: Floats) -> float:
    """The images' mean distance from the centre, without a central one."""
    radii = np.sort(np.hypot(*positions.T))
    return float(radii[int(len(radii) > 2 and len(radii) % 2 == 1) :].mean())


def galaxy_layout(sources: Sequence[Floats], stated: Placement) -> Placement:
    """A map that reaches well past the images, with the innermost two pixels from the centre."""
    radii = np.hypot(*np.vstack(sources).T)
    einstein_radius = rough_einstein_radius(max(sources, key=len))
    maprad = stated.maprad or max(_GALAXY_REACH * einstein_radius, 1.3 * float(radii.max()))
    coarsest, finest = _GALAXY_PIXRADS
    pixrad = min(max(math.ceil(2 * maprad / radii.min()), coarsest), finest)
    return Placement(stated.pixrad or pixrad, maprad, (0.0, 0.0))
