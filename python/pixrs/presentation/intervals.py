"""A median with its interval, rounded as a paper would print it."""

import math

from pixrs.analysis.statistics import Estimate
from pixrs.support.arrays import Floats


def plus_minus(estimate: Estimate) -> tuple[str, str, str]:
    """The median, and the distances up to the 84th percentile and down to the 16th."""
    median, plus, minus = (
        estimate.median,
        estimate.q84 - estimate.median,
        estimate.median - estimate.q16,
    )
    decimals = _decimals(max(plus, minus))
    return _rounded(median, decimals), _rounded(plus, decimals), _rounded(minus, decimals)


def median_and_range(estimate: Estimate) -> tuple[str, str]:
    """The median, and `low to high`."""
    decimals = _decimals((estimate.q84 - estimate.q16) / 2)
    low, high = _rounded(estimate.q16, decimals), _rounded(estimate.q84, decimals)
    return _rounded(estimate.median, decimals), f"{low} to {high}"


def exact(values: Floats) -> str:
    """The one value that all the models have, free of rounding error."""
    return f"{round(float(values.mean()), 6):z.6g}"


def _decimals(error: float) -> int:
    """Enough to show two figures of the error."""
    return min(max(1 - math.floor(math.log10(error)), 0), 6) if error > 0 else 3


def _rounded(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}"
