"""Whether a sampler's chains agree, and how many independent samples they are worth.

The measures are those of Vehtari, Gelman, Simpson, Carpenter & Bürkner (2021).
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from pixrs.analysis.statistics import is_constant
from pixrs.support.arrays import Floats

FEWEST_EFFECTIVE = 25
"""With fewer effective samples, chance moves a median by over a quarter of the spread."""

_SHORTEST_CHAIN = 4
_TAILS = (0.05, 0.95)


@dataclass(frozen=True)
class Convergence:
    """The diagnostics of one quantity."""

    r_hat: float
    """Rank-normalised split R-hat: near 1 if all halves of all chains have one distribution."""
    ess_bulk: float
    """How many independent samples would place the median as well."""
    ess_tail: float
    """The same for the 5 % and 95 % quantiles."""
    samples: int

    @classmethod
    def of(cls, values: Floats, chains: int = 1) -> Self | None:
        """Value i belongs to chain i modulo `chains`.

        None if there is nothing to measure: a constant, or under four values to a chain.
        """
        length = len(values) // chains
        if length < _SHORTEST_CHAIN:
            return None
        draws = values[: length * chains].reshape(length, chains).T
        halves = _split(draws)
        if is_constant(halves):
            return None
        scores = _normal_scores(halves)
        spreads = _normal_scores(np.abs(halves - np.median(halves)))
        tails = (_split(draws <= limit) for limit in np.quantile(draws, _TAILS))
        return cls(
            r_hat=max(_r_hat(scores), _r_hat(spreads)),
            ess_bulk=_effective_size(scores),
            ess_tail=min(map(_effective_size, tails)),
            samples=len(values),
        )

    @property
    def r_hat_limit(self) -> float:
        """The usual 1.01, plus what chance adds to a sound run of this length once in a hundred."""
        return 1.01 + 20 / self.samples

    @property
    def unmixed(self) -> bool:
        """Whether the chains, or their halves, disagree by more than chance."""
        return self.r_hat > self.r_hat_limit

    @property
    def scarce(self) -> bool:
        """Whether there are too few effective samples to quote a median and an interval."""
        return min(self.ess_bulk, self.ess_tail) < FEWEST_EFFECTIVE

    @property
    def poor(self) -> bool:
        return self.unmixed or self.scarce


def _split(draws: Floats) -> Floats:
    """Each chain's first and last half as chains of their own, so that a drift shows."""
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]], dtype=float)


def _normal_scores(draws: Floats) -> Floats:
    """The normal quantile of each value's rank. Equal values share their mean rank."""
    _, which, counts = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    fractions = (ranks - 3 / 8) / (draws.size + 1 / 4)
    scores = np.array(list(map(NormalDist().inv_cdf, fractions.tolist())))
    return scores[which].reshape(draws.shape)


def _variances(draws: Floats) -> tuple[float, float]:
    """The variance within a chain, and the estimate of the whole variance from all chains."""
    within = draws.var(axis=1, ddof=1).mean()
    return float(within), float(draws.var(axis=1).mean() + draws.mean(axis=1).var(ddof=1))


def _r_hat(draws: Floats) -> float:
    within, whole = _variances(draws)
    # The floor keeps the ratio finite for chains that are each stuck at one value.
    return float(np.sqrt(whole / max(within, whole / draws.size))) if np.ptp(draws) else 1.0


def _effective_size(draws: Floats) -> float:
    """The number of draws over their autocorrelation time, by Geyer's initial monotone sequence."""
    if not np.ptp(draws):
        return float(draws.size)
    length = draws.shape[1]
    within, whole = _variances(draws)
    spectra = np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(np.mean(np.abs(spectra) ** 2, axis=0))[:length] / length
    correlation = 1 - (within - covariance) / whole
    correlation[0] = 1

    # Sums of neighbouring lags are positive and falling, until noise takes over.
    pairs = correlation[: 2 * max(1, (length - 1) // 2)].reshape(-1, 2).sum(axis=1)
    kept = int(np.logical_and.accumulate(pairs[:-1] > 0).sum())
    remainder = correlation[2 * kept] if pairs[kept] >= 0 else max(correlation[2 * kept], 0)
    time = 2 * np.minimum.accumulate(pairs[:kept]).sum() - 1 + remainder
    return float(draws.size / max(time, 1 / np.log10(draws.size)))
