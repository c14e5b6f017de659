"""Named sets of defaults. Any key that a lens file states overrides its preset."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


def paper_maprad(r_min: float, r_max: float, pixrad: int) -> float:
    """The map radius of Coles (2008), from a source's innermost and outermost image radii."""
    return min(r_max + r_min, 2 * r_max - r_min)


def wide_maprad(r_min: float, r_max: float, pixrad: int) -> float:
    """The map radius of PixeLens 2.20, which leaves room for mass outside the images."""
    return (r_max + r_min) * (pixrad + 1) / pixrad


@dataclass(frozen=True)
class Preset:
    """Where a set of defaults departs from those of the types, which are the paper's."""

    maprad: Callable[[float, float, int], float] = paper_maprad
    lens: Mapping[str, Any] = field(default_factory=dict)  # keys of a lens, as in a file
    priors: Mapping[str, Any] = field(default_factory=dict)


PRESETS = {
    "paper": Preset(),
    "calibrated": Preset(
        maprad=wide_maprad,
        lens={"shear": {"max": 0.15}},
        priors={"ring_slope": [0.7, 1.3]},
    ),
}
