"""Signs that a galaxy's models, although they meet the data, are unlike the lens that was seen."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pixrs.analysis import profiles
from pixrs.analysis.headline import enough_of
from pixrs.analysis.images import BRIGHT, covering
from pixrs.analysis.lattice import Lattice
from pixrs.model.lens_set import LensSet, parity_index
from pixrs.model.selection import spread_over
from pixrs.specification.limits import LARGEST_GALAXY
from pixrs.specification.order_doubts import is_lopsided
from pixrs.specification.values import Range
from pixrs.support.arrays import Floats, Ints

_MODELS = 32
_ACROSS = 36
_MOST_SOURCES = 3
_MARGIN = 1.05  # An ellipse's Einstein radius can lie just outside an even cross of images.


def is_galaxy(lens: LensSet) -> bool:
    """Whether it has one centre, about which all of its images can be listed."""
    radii = np.concatenate([source.radii for source in lens.spec.sources])
    return lens.unknowns.spec.preset != "cluster" and bool(radii.mean() <= LARGEST_GALAXY)


def stray_einstein_radius(lens: LensSet) -> tuple[float, Range] | None:
    """The median Einstein radius and the radii of the images, if it is not among them."""
    source = lens.spec.sources[0]
    outer = np.array(source.parities) != "max"
    if outer.sum() % 2 or not outer.any() or is_lopsided(source.positions):
        return None  # The three images of a bare cusp need not straddle it.
    radii = source.radii[outer]
    theta_e = float(np.median(profiles.theta_e(enough_of(lens))))
    low, high = float(radii.min()), float(radii.max())
    return None if low / _MARGIN <= theta_e <= high * _MARGIN else (theta_e, (low, high))


class Unlisted(NamedTuple):
    """An entry for each bright image that a model makes, and that is not listed."""

    model: Ints
    position: Floats
    parity: Ints
    """Its place in `PARITIES`."""


def unlisted_share(lens: LensSet) -> float:
    """About what share of the models make such an image, judged from a few."""
    some = lens[spread_over(len(lens), _MODELS)]
    found = unlisted_images(some, range(min(len(lens.spec.sources), _MOST_SOURCES)))
    return len({model for each in found for model in each.model.tolist()}) / len(some)


def unlisted_images(lens: LensSet, sources: Iterable[int]) -> list[Unlisted]:
    """`bright_extras` on a coarse mesh, with no refining, for speed."""
    lattice = Lattice(lens, _ACROSS)
    alpha = lattice.field("deflection", lens, None)
    return [_unlisted(lens, source, lattice, alpha) for source in sources]


def _unlisted(lens: LensSet, source: int, lattice: Lattice, alpha: Floats) -> Unlisted:
    beta = lens.source_positions[:, source].T[..., None, None]
    misses = lattice.points[:, None] - alpha / lens.source_factor(source)[:, None, None] - beta
    model, theta = map(np.concatenate, zip(*covering(lattice.points, misses), strict=True))

    # The Jacobian of the cell that holds each image.
    cells = (theta - lattice.points[:, 0, 0]) // lattice.step
    column, row = cells.astype(int).clip(0, len(lattice.axis) - 2).T
    (a, b), (c, d) = ([misses[:, model, row + i, column + j] for j in (0, 1)] for i in (0, 1))
    (xx, yx), (xy, yy) = np.array([b + d - a - c, c + d - a - b]) / (2 * lattice.step)

    faintest = abs(lens.image_magnifications(source)).min(axis=1)
    listed = lens.spec.sources[source].positions
    reach = max(lens.pixel_size, 2 * lattice.step)
    bright = (
        (abs(xx * yy - xy * yx) * BRIGHT * faintest[model] <= 1)
        & (np.linalg.norm(theta[:, None] - listed, axis=2).min(axis=1) > reach)
        & (abs(theta).max(axis=1) > reach - lens.pixel_size / 2)
    )
    parity = parity_index(np.column_stack([xx, (xy + yx) / 2, yy]))
    return Unlisted(model[bright], theta[bright], parity[bright])
