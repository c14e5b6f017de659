"""The default map of a cluster."""

from collections.abc import Sequence

import numpy as np

from pixrs.specification.placement import Placement
from pixrs.support.arrays import Floats

_REACH = 1.35  # over the farthest image's distance from the middle
_PIXRAD = 36


def cluster_layout(sources: Sequence[Floats], stated: Placement) -> Placement:
    """A map that lies over the images, wherever the origin is."""
    images = np.vstack(sources)
    x, y = stated.map_center or ((images.min(axis=0) + images.max(axis=0)) / 2).tolist()
    maprad = stated.maprad or _REACH * float(np.hypot(*(images - (x, y)).T).max())
    return Placement(stated.pixrad or _PIXRAD, maprad, (x, y))
