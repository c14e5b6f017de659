"""The centre and the spread of one quantity over an ensemble."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pixrs.model.galaxy_findings import Interval
from pixrs.support.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    """The median, the ends of the central 68 % interval, and the most likely value."""

    median: float
    q16: float
    q84: float
    peak: float

    @classmethod
    def of(cls, values: Floats, peak: float | None = None) -> Self:
        median, q16, q84 = np.percentile(values, [50, 16, 84]).tolist()
        return cls(median, q16, q84, density_peak(values) if peak is None else peak)


def interval_of(values: Floats) -> Interval:
    return Interval(*np.percentile(values, [50, 16, 84]).tolist())


def is_constant(values: Floats) -> bool:
    """Whether the values differ by no more than rounding."""
    return bool(np.ptp(values) <= 1e-9 * np.abs(values).max())


def density_peak(values: Floats) -> float:
    """The maximum of a Gaussian kernel density estimate with Silverman's bandwidth."""
    q25, median, q75 = np.percentile(values, [25, 50, 75])
    bandwidth = 0.9 * min(values.std(), (q75 - q25) / 1.34) * len(values) ** -0.2
    if bandwidth == 0 or is_constant(values):
        return float(median)
    scaled = (values - median) / bandwidth

    # Find the mode on a grid, leaving out the far tail that a Hubble time can have...
    step, reach = 0.05, 6.0
    bins = np.rint(scaled[np.abs(scaled) < 2000] / step).astype(np.int64)
    kernel = _gaussian(np.arange(-reach, reach + step / 2, step))
    density = np.convolve(np.bincount(bins - bins.min()), kernel)
    rough = (density.argmax() + bins.min()) * step - reach

    # ...and then place it with the exact estimate.
    near = scaled[np.abs(scaled - rough) < reach]
    trials = rough + np.linspace(-2 * step, 2 * step, 41)
    best = trials[np.argmax([_gaussian(near - trial).sum() for trial in trials])]
    return float(median + best * bandwidth)


def _gaussian(x: Floats) -> Floats:
    return np.exp(-0.5 * x**2)
