"""Telling a cluster from a galaxy, and the settings that a cluster needs for a polytope."""

from typing import Any

import numpy as np

from pixrs.specification.centering import positions
from pixrs.specification.limits import LARGEST_GALAXY
from pixrs.specification.types import Lens, Priors, Spec
from pixrs.support.arrays import Floats

_PIXRAD = 10
_REACH = 1.3  # of the map, over the farthest image's radius
# A cluster is lumpy and has a flat core, unlike the galaxies that the priors describe.
_PRIORS = {"min_steepness": 0.0, "ring_slope": None}


def spread(images: Floats) -> float:
    """The images' mean distance from their own middle."""
    return float(np.hypot(*(images - images.mean(axis=0)).T).mean())


def is_cluster(images: Floats) -> bool:
    """By their size. Images that huddle far from the origin are a galaxy with a wrong centre."""
    radius = float(np.hypot(*images.T).mean())
    return radius > LARGEST_GALAXY and spread(images) > LARGEST_GALAXY / 2


def cluster_settings(images: Floats) -> dict[str, Any]:
    """Keys of a lens."""
    maprad = float(f"{_REACH * np.hypot(*images.T).max():.3g}")
    return {"pixrad": _PIXRAD, "maprad": maprad, "symmetric": False, "priors": dict(_PRIORS)}


def with_cluster_settings(spec: Spec) -> Spec:
    """A spec of clusters with those keys, where it does not state its own."""
    lenses = []
    for lens in spec.lenses:
        keys = cluster_settings(np.vstack([positions(s, lens.center) for s in lens.sources]))
        priors = Priors.derived(**keys["priors"] | lens.priors.given())
        lenses.append(Lens.derived(**keys | lens.given() | {"priors": priors}))
    return Spec.derived(spec, lenses=tuple(lenses))
