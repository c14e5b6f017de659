"""Signs that a galaxy's models, although they meet the data, are unlike the lens that was seen."""

import numpy as np

from pixrs.analysis import profiles
from pixrs.analysis.headline import enough_of
from pixrs.analysis.images import BRIGHT, covering
from pixrs.analysis.lattice import Lattice
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import spread_over
from pixrs.specification.limits import LARGEST_GALAXY
from pixrs.specification.order_doubts import is_lopsided
from pixrs.specification.values import Range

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


def unlisted_share(lens: LensSet) -> float:
    """About what share of the models make a bright image that is not listed.

    It is `extra_image_share` on a few models and a coarse mesh, with no refining, for speed.
    """
    some = lens[spread_over(len(lens), _MODELS)]
    lattice = Lattice(some, _ACROSS)
    has_one = np.zeros(len(some), dtype=bool)
    for number, source in enumerate(lens.spec.sources[:_MOST_SOURCES]):
        if len(source.images) < 2:
            continue
        beta = some.source_positions[:, number].T[..., None, None]
        misses = lattice.points[:, None] - lattice.field("deflection", some, number) - beta
        model, theta = map(np.concatenate, zip(*covering(lattice.points, misses), strict=True))

        # The Jacobian of the cell that holds each image.
        column, row = ((theta - lattice.points[:, 0, 0]) // lattice.step).astype(int).T
        column, row = (place.clip(0, len(lattice.axis) - 2) for place in (column, row))
        (a, b), (c, d) = ([misses[:, model, row + i, column + j] for j in (0, 1)] for i in (0, 1))
        (xx, yx), (xy, yy) = (b + d - a - c) / 2, (c + d - a - b) / 2
        faintness = abs(xx * yy - xy * yx) / lattice.step**2

        faintest = abs(some.image_magnifications(number)).min(axis=1)
        nearest = np.linalg.norm(theta[:, None] - source.positions, axis=2).min(axis=1)
        reach = max(lens.pixel_size, 2 * lattice.step)
        bright = (
            (faintness * BRIGHT * faintest[model] <= 1)
            & (nearest > reach)
            & (abs(theta).max(axis=1) > reach - lens.pixel_size / 2)
        )
        has_one[model[bright]] = True
    return float(has_one.mean())
