"""A median with its interval, rounded as a paper would print it."""

import math

from pixrs.analysis.statistics import Estimate
from pixrs.model.galaxy_findings import Interval
from pixrs.support.arrays import Floats

_EVEN = 1.25  # the ratio of two errors up to which one stands for both


def plus_minus(estimate: Estimate | Interval) -> tuple[str, str, str]:
    """The median, and the distances up to the 84th percentile and down to the 16th."""
    median, plus, minus = (
        estimate.median,
        estimate.q84 - estimate.median,
        estimate.median - estimate.q16,
    )
    decimals = _decimals(max(plus, minus))
    return _rounded(median, decimals), _rounded(plus, decimals), _rounded(minus, decimals)


def with_errors(found: Estimate | Interval) -> str:
    """`1.141 ± 0.012`, or `72 +15 -9`, or the one value that all the models have."""
    plus, minus = found.q84 - found.median, found.median - found.q16
    if plus + minus < 1e-6 * max(abs(found.median), 1):
        return f"{round(found.median, 6):z.5g}"
    median, up, down = plus_minus(found)
    if max(plus, minus) > _EVEN * min(plus, minus):
        return f"{median} +{up} -{down}"
    return f"{median} ± {_rounded((plus + minus) / 2, _decimals(max(plus, minus)))}"


def median_and_range(estimate: Estimate | Interval) -> tuple[str, str]:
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
