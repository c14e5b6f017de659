"""Uncertain quantities: the forms that a lens file gives them in, and their probability laws."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pixrs.support.arrays import Floats

_ONE_SIGMA = NormalDist().cdf(-1)
_SAMPLES_IN_A_BIN, _MOST_BINS = 8, 100


class Law(ABC):
    """The distribution of one number."""

    @abstractmethod
    def quantile(self, share: ArrayLike) -> Floats:
        """The values below which these shares lie. Each is strictly between 0 and 1."""

    @abstractmethod
    def log_pdf(self, values: ArrayLike) -> Floats:
        """The logarithm of the density. It is 0 everywhere for a fixed value."""

    @property
    @abstractmethod
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest value that it can take."""

    @property
    def fixed(self) -> bool:
        return self.bounds[0] == self.bounds[1]

    @property
    def median(self) -> float:
        return float(self.quantile(0.5))

    @property
    def walls(self) -> tuple[float, float]:
        """The range that stands for it where only hard limits can be stated."""
        low, high = self.quantile([_ONE_SIGMA, 1 - _ONE_SIGMA]).tolist()
        return low, high

    @property
    def mean(self) -> float:
        return self.median if self.fixed else float(self._even_draws.mean())

    @property
    def sigma(self) -> float:
        """The standard deviation."""
        return 0.0 if self.fixed else float(self._even_draws.std())

    @cached_property
    def _even_draws(self) -> Floats:
        return self.quantile((np.arange(400) + 0.5) / 400)


@dataclass(frozen=True)
class Uniform(Law):
    low: float
    high: float

    def quantile(self, share: ArrayLike) -> Floats:
        return np.asarray(self.low + (self.high - self.low) * np.asarray(share, dtype=float))

    def log_pdf(self, values: ArrayLike) -> Floats:
        values = np.asarray(values, dtype=float)
        if self.fixed:
            return np.zeros(values.shape)
        inside = (self.low <= values) & (values <= self.high)
        return np.where(inside, -math.log(self.high - self.low), -np.inf)

    @property
    def bounds(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def walls(self) -> tuple[float, float]:
        return self.bounds


@dataclass(frozen=True)
class Gaussian(Law):
    """Two half Gaussians of equal weight about `centre`."""

    centre: float
    minus: float
    plus: float

    def quantile(self, share: ArrayLike) -> Floats:
        scores: Floats = np.vectorize(NormalDist().inv_cdf, otypes=[float])(share)
        return self.centre + scores * np.where(scores < 0, self.minus, self.plus)

    def log_pdf(self, values: ArrayLike) -> Floats:
        offsets = np.asarray(values, dtype=float) - self.centre
        widths = np.where(offsets < 0, self.minus, self.plus)
        density: Floats = -0.5 * (offsets / widths) ** 2 - np.log(widths * math.sqrt(2 * math.pi))
        return density

    @property
    def bounds(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @property
    def mean(self) -> float:
        return self.centre + (self.plus - self.minus) / math.sqrt(2 * math.pi)

    @property
    def sigma(self) -> float:
        return math.sqrt((self.minus**2 + self.plus**2) / 2 - (self.mean - self.centre) ** 2)

    def to_dict(self) -> dict[str, Any]:
        sigma = self.minus if self.minus == self.plus else [self.minus, self.plus]
        return {"mean": self.centre, "sigma": sigma}


@dataclass(frozen=True)
class Samples(Law):
    """A histogram of some draws, with the same number in each bin."""

    samples: tuple[float, ...]

    def quantile(self, share: ArrayLike) -> Floats:
        edges = self._edges
        return np.asarray(np.interp(np.asarray(share), np.linspace(0, 1, len(edges)), edges))

    def log_pdf(self, values: ArrayLike) -> Floats:
        values, edges = np.asarray(values, dtype=float), self._edges
        if self.fixed:
            return np.zeros(values.shape)
        density = -np.log(np.diff(edges) * (len(edges) - 1))
        padded: Floats = np.pad(density, 1, constant_values=-np.inf)
        return np.asarray(padded[np.searchsorted(edges, values)])

    @property
    def bounds(self) -> tuple[float, float]:
        return float(self._edges[0]), float(self._edges[-1])

    @cached_property
    def _edges(self) -> Floats:
        bins = min(max(len(self.samples) // _SAMPLES_IN_A_BIN, 1), _MOST_BINS)
        edges: Floats = np.quantile(self.samples, np.linspace(0, 1, bins + 1))
        # Rounded draws repeat, and would leave bins of no width.
        return edges + 1e-6 * np.ptp(edges) * np.arange(bins + 1)

    def to_dict(self) -> dict[str, Any]:
        return {"samples": list(self.samples)}


Distribution = tuple[float, float] | Gaussian | Samples
"""As a spec holds it. A pair is uniform, or fixed if its ends are equal."""


def law(value: float | Distribution) -> Law:
    if isinstance(value, Law):
        return value
    return Uniform(*value) if isinstance(value, tuple) else Uniform(value, value)


def shifted(value: Distribution, step: float) -> Distribution:
    if isinstance(value, Gaussian):
        return Gaussian(value.centre + step, value.minus, value.plus)
    if isinstance(value, Samples):
        return Samples(tuple(sample + step for sample in value.samples))
    return value[0] + step, value[1] + step
