"""How many independent models an ensemble is worth."""

import numpy as np

from pixrs.analysis.statistics import is_constant
from pixrs.arrays import Floats


def effective_size(chain: Floats) -> float:
    """The chain's length over its autocorrelation time, by Geyer's initial positive sequence."""
    count = len(chain)
    if is_constant(chain):
        return 1.0
    spectrum = np.fft.rfft(chain - chain.mean(), 2 * count)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[: count - count % 2]
    pairs = covariance.reshape(-1, 2).sum(axis=1) / covariance[0]
    positive = pairs[np.logical_and.accumulate(pairs > 0)]
    time = 2 * np.minimum.accumulate(positive).sum() - 1
    return float(count / max(time, 1.0))
