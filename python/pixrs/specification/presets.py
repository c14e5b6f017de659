"""Named sets of defaults. Any key that a lens file states overrides its preset.

docs/trust.md gives the reason for each calibrated setting, and `examples/check_preset.py` scores
them. They balance one another, so a change to one calls for a new score.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pixrs.specification.cluster_map import cluster_layout
from pixrs.specification.distributions import Gaussian
from pixrs.specification.placement import Layout, galaxy_layout

MapRadius = Callable[[Sequence[float], Sequence[str], int], float]
"""From the radii and parities of one source's images, and pixrad."""


def paper_maprad(r_min: float, r_max: float, pixrad: int) -> float:
    """The map radius of Coles (2008), from a source's innermost and outermost image radii."""
    return min(r_max + r_min, 2 * r_max - r_min)


def wide_maprad(r_min: float, r_max: float, pixrad: int) -> float:
    """The map radius of PixeLens 2.20, which leaves room for mass outside the images."""
    return (r_max + r_min) * (pixrad + 1) / pixrad


def _tight_maprad(radii: Sequence[float], parities: Sequence[str], pixrad: int) -> float:
    return paper_maprad(min(radii), max(radii), pixrad)


def _pixelens_maprad(radii: Sequence[float], parities: Sequence[str], pixrad: int) -> float:
    return wide_maprad(min(radii), max(radii), pixrad)


def _balanced_maprad(radii: Sequence[float], parities: Sequence[str], pixrad: int) -> float:
    """About twice the Einstein radius, where Algorithm S leans to neither slope limit.

    It favours the maps that have most room to vary. On a wide map those are the shallow ones,
    with much mass outside the images; on a narrow or a fine map, the steep ones.
    """
    # A central image says nothing of the Einstein radius.
    outer = [r for r, parity in zip(radii, parities, strict=True) if parity != "max"] or radii
    balanced = 1.6 * min(outer) + (0.4 if len(outer) > 2 else 0.83) * max(outer)
    # The outermost image needs mass around it: a pixel at least.
    least = max(radii) * max(1.15, pixrad / (pixrad - 1))
    return max(balanced * float((pixrad / 8) ** 0.4), least)


@dataclass(frozen=True)
class Preset:
    """Where a set of defaults departs from those of the types, which are the paper's."""

    maprad: MapRadius = _tight_maprad
    lens: Mapping[str, Any] = field(default_factory=dict)  # keys of a lens, as in a file
    priors: Mapping[str, Any] = field(default_factory=dict)
    sampler: str = "S"
    layout: Layout | None = None
    """Places the map, in place of `maprad`."""


FREE_FORM: dict[str, Any] = {"symmetric": False, "shear": {"max": 1.0}, "bilinear": True}
"""What every map of the posterior sampler has, whatever its lens states."""

PRESETS = {
    "paper": Preset(),
    "calibrated": Preset(
        maprad=_balanced_maprad,
        # The surroundings' shear, up to about 0.1, and that of the galaxy beyond the map.
        lens={"shear": {"max": 0.15}},
        priors={
            # Ellipticals have projected slopes of 1.08 ± 0.16. This is 2.5 times that scatter.
            "ring_slope": [0.68, 1.48],
            # An isothermal lens stretches an image by its magnification, which can near 100.
            "elongation": 0.01,
        },
    ),
    "galaxy": Preset(
        layout=galaxy_layout,
        sampler="posterior",
        lens=FREE_FORM
        | {
            "position_error": 0.005,  # what HST gives for a quasar
            "center_error": 0.02,  # between the centres of the mass and of the light
            "external_convergence": Gaussian(0.0, 0.025, 0.025),  # a random line of sight
        },
    ),
    "cluster": Preset(layout=cluster_layout, sampler="posterior", lens=FREE_FORM),
}

PIXELENS = "pixelens"
DEFAULT_SETS = PRESETS | {PIXELENS: Preset(_pixelens_maprad, priors={"smoothing": "pixelens"})}
"""The presets, and the defaults of other programs' input, which stand in for the paper's."""
