"""Bins, ranges and round steps for a figure, whatever draws it."""

import math
from typing import NamedTuple

import numpy as np

from pixrs.support.arrays import Floats, Ints

MASS_COLOURS = "magma"
_DEEPEST = 300  # The colour scale of a map spans at most this factor.


class Bins(NamedTuple):
    counts: Ints
    edges: Floats
    hidden: int
    """How many values lie in a tail that is left out."""

    def height_at(self, value: float) -> int:
        place = np.clip(np.searchsorted(self.edges, value) - 1, 0, len(self.counts) - 1)
        return int(self.counts[place])


def bulk(values: Floats) -> tuple[float, float]:
    """The range of the values, without a long tail."""
    q16, q84 = np.percentile(values, [16, 84])
    reach = 2 * (q84 - q16) or np.inf
    kept = values[(values >= q16 - reach) & (values <= q84 + reach)]
    return kept.min(), kept.max()


def binned(values: Floats) -> Bins:
    bins = int(np.clip(3.5 * len(values) ** (1 / 3), 5, 70))
    counts, edges = np.histogram(values, bins, bulk(values))
    return Bins(counts, edges, len(values) - int(counts.sum()))


def kappa_range(values: Floats) -> tuple[float, float]:
    """The ends of a logarithmic scale, which neither a cusp nor a few empty pixels stretch."""
    low, bright = np.percentile(values, [2, 99])
    high = max(min(values.max(), 2.5 * bright), 1e-3)
    return float(np.clip(low, high / _DEEPEST, high / 2)), float(high)


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is `least` or more."""
    power = 10.0 ** math.floor(math.log10(least or 1))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
