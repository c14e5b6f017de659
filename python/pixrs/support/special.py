"""The few special functions that a plain fit needs, which would not repay importing scipy."""

import math
from functools import cache

import numpy as np

from pixrs.support.arrays import Floats


def normal_cdf(scores: Floats) -> Floats:
    """Good to 10⁻⁶."""
    return np.asarray(np.interp(scores, *_normal_table()))


@cache
def _normal_table() -> tuple[Floats, Floats]:
    scores = np.linspace(-7, 7, 2801)
    return scores, np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in scores.tolist()])


def chi_squared_tail(value: float, degrees: int) -> float:
    """The chance of a χ² above `value` (Abramowitz & Stegun 1964, 26.4.4 and 26.4.5)."""
    if value <= 0:
        return 1.0
    if not math.isfinite(value):
        return 0.0
    half, powers = value / 2, (k / 2 for k in range(degrees % 2, degrees, 2))
    terms = sum(math.exp(k * math.log(half) - half - math.lgamma(k + 1)) for k in powers)
    return min(terms + (math.erfc(math.sqrt(half)) if degrees % 2 else 0.0), 1.0)
