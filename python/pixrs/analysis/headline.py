"""The numbers of a lens that people come for: its size, its mass and its images."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pixrs.analysis import profiles
from pixrs.analysis.statistics import interval_of
from pixrs.model.galaxy_findings import Interval
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import spread_over
from pixrs.specification.values import Parity

_ENOUGH = 5000  # models, to place a percentile within a fiftieth of the spread


def enough_of(lens: LensSet) -> LensSet:
    """All the models, or an even spread of a great many."""
    return lens if len(lens) <= _ENOUGH else lens[spread_over(len(lens), _ENOUGH)]


@dataclass(frozen=True)
class LensFigures:
    """The fields are keys of `--json`."""

    theta_E: Interval
    einstein_mass: Interval
    steepness: Interval
    gamma_ext: Interval

    @classmethod
    def of(cls, lens: LensSet) -> Self:
        lens = enough_of(lens)
        values = profiles.theta_e(lens), profiles.einstein_mass(lens), profiles.steepness(lens)
        return cls(*map(interval_of, (*values, lens.gamma_ext)))


@dataclass(frozen=True)
class ImageFigures:
    """Flux and delay are measured from the image of the same source that arrives first."""

    source: str
    name: str
    parity: Parity
    magnification: Interval
    flux_ratio: Interval
    delay: Interval


def image_figures(lens: LensSet, source: int) -> list[ImageFigures]:
    lens, listed = enough_of(lens), lens.spec.sources[source]
    days, mu = lens.image_delays(source), lens.image_magnifications(source)
    first = int(np.median(days, axis=0).argmin())
    columns = np.stack([mu, abs(mu / mu[:, [first]]), days - days[:, [first]]])
    levels = np.percentile(columns, [50, 16, 84], axis=1).T.tolist()
    return [
        ImageFigures(listed.name, name, parity, *(Interval(*level) for level in own))
        for name, parity, own in zip(listed.image_names, lens.parities(source), levels, strict=True)
    ]
