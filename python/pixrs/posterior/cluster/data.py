"""What is known of one cluster, as arrays over its images."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from pixrs.model.selection import batches
from pixrs.model.unknowns import Unknowns
from pixrs.specification.values import PARITIES
from pixrs.support.arrays import Floats, Ints

UNSTATED = -1


class Lags(NamedTuple):
    """Delays between pairs of images, which are numbered through the whole lens."""

    earlier: Ints
    later: Ints

    def of(self, days: Floats) -> Floats:
        return days[..., self.later] - days[..., self.earlier]


class Data:
    """The images of some of a lens's sources, and the operators that give the fields at them."""

    def __init__(self, unknowns: Unknowns, chosen: Ints | None = None) -> None:
        lens = unknowns.lens
        self.unknowns = unknowns
        self.sources = np.arange(len(lens.sources)) if chosen is None else chosen
        """Their places in the lens's list."""
        sources = [lens.sources[s] for s in self.sources]
        self.counts = np.array([len(source.images) for source in sources])
        self.starts = np.cumsum(self.counts) - self.counts
        self.owner = np.repeat(np.arange(len(sources)), self.counts)
        self.theta = np.vstack([source.positions for source in sources])
        errors = (image.error or lens.position_error for s in sources for image in s.images)
        self.errors = np.array([error or 0.0 for error in errors])
        """Zero where the error is to be inferred."""
        parities = (parity for source in sources for parity in source.stated_parities)
        self.parities = np.array([PARITIES.index(p) if p else UNSTATED for p in parities])

        measured, limits, covariances = [], [], [np.zeros((0, 0))]
        for start, source in zip(self.starts, sources, strict=True):
            ranges = []
            if source.delays:
                delays = source.delay_data
                covariances.append(delays.covariance)
                for earlier, later, days in delays.independent:
                    measured.append((start + earlier, start + later, days.mean))
                    ranges.append((earlier, later, *days.bounds))
                ranges += delays.limits
            if source.order_is_stated:
                ranges += [(i, i + 1, 0.0, math.inf) for i in range(len(source.images) - 1)]
            for earlier, later, low, high in ranges:
                limits += [(start + earlier, start + later, low)] * math.isfinite(low)
                limits += [(start + later, start + earlier, -high)] * math.isfinite(high)
        self.measured, self.days = _lags(measured)
        self.covariance = block_diag(*covariances)
        self.limited, self.least_days = _lags(limits)
        self.timed = np.unique(np.concatenate([*self.measured, *self.limited]))
        self.operator = self._operator()
        """Times the masses: ∇ψ and the Hessian, each part for all images; then ψ of the `timed`."""

    def __len__(self) -> int:
        return len(self.theta)

    def fields(self, masses: Floats) -> Floats:
        """(models, 6, images): ψ, which is zero unless an image is timed, ∇ψ and the Hessian."""
        flat, count = masses @ self.operator.T, len(self)
        fields = np.zeros((len(masses), 6, count))
        fields[:, 1:] = flat[:, : 5 * count].reshape(len(masses), 5, count)
        fields[:, 0, self.timed] = flat[:, 5 * count :]
        return fields

    def _operator(self) -> Floats:
        unknowns, count = self.unknowns, len(self)
        width = unknowns.masses.stop
        operator = np.empty((5 * count + len(self.timed), width))
        parts = operator[: 5 * count].reshape(5, count, width)
        for rows in batches(count, 3 * width):
            parts[:2, rows] = unknowns.deflection(self.theta[rows])
            parts[2:, rows] = unknowns.hessian(self.theta[rows])
        operator[5 * count :] = unknowns.potential(self.theta[self.timed])
        return operator


def _lags(rows: list[tuple[int, int, float]]) -> tuple[Lags, Floats]:
    earlier, later, days = np.array(rows, dtype=float).reshape(-1, 3).T
    return Lags(earlier.astype(np.int64), later.astype(np.int64)), days
