"""The predicted delay between each two images of a source."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pixrs.model.lens_set import LensSet
from pixrs.specification import DelayRange
from pixrs.support.arrays import Floats

_SAME_TIME = 1e-7  # square arcseconds of arrival time; ten times the tolerance on equalities


@dataclass(frozen=True, eq=False)
class ImagePair:
    source: int
    earlier: str
    later: str
    days: Floats
    stated: DelayRange | None
    """What the lens file says of this delay."""
    fixed: bool
    """Whether all the models agree on it, but for rounding."""


def image_pairs(lens: LensSet, source: int) -> list[ImagePair]:
    """Every pair, in the order in which the images are listed."""
    listed = lens.spec.sources[source]
    names, arrivals = listed.image_names, lens.image_delays(source)
    stated = {(delay.earlier, delay.later): delay for delay in listed.delay_ranges}
    rounding = _SAME_TIME * lens.days_per_square_arcsec(source).max()
    pairs = []
    for i, j in combinations(range(len(names)), 2):
        days = arrivals[:, j] - arrivals[:, i]
        fixed = bool(np.ptp(days) <= rounding)
        pairs.append(ImagePair(source, names[i], names[j], days, stated.get((i, j)), fixed))
    return pairs


def all_image_pairs(lens: LensSet) -> list[ImagePair]:
    return [pair for source in range(len(lens.spec.sources)) for pair in image_pairs(lens, source)]
