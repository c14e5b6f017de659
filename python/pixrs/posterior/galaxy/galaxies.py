"""Smooth galaxies that make a lens's images, and how well they explain the rest of its data."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from pixrs.posterior.galaxy.data import GalaxyData, log_magnifications
from pixrs.posterior.galaxy.dynamics import Dynamics
from pixrs.posterior.galaxy.prior import Prior
from pixrs.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Columns:
    """Arrays that share their first axis."""

    def __getitem__(self, rows: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True)
class Seeds(Columns):
    """All that it takes to make the same galaxies again."""

    stratum: Ints
    slope: Floats
    disturbance: Ints
    external_convergence: Floats
    nonlinear: Floats
    key: Ints
    orbit: Ints
    log_scale: Floats
    """ln λ of the galaxy's own sheet, for when H0 does not decide it."""


@dataclass(frozen=True)
class Scalable(Columns):
    """What changes with a galaxy's own sheet, which scales the rest of its mass by λ."""

    log_h0: Floats
    """ln(H0 / `ASSUMED_H0`) at which it has its delays. It goes as λ."""
    dispersions: Floats
    """They go as √λ."""
    log_candles: Floats
    """ln |μ| of the standard candles, which goes as λ⁻²."""
    log_guide: Floats
    """What stood in for the candles' likelihood."""

    def log_likelihood(self, data: GalaxyData, log_scale: Floats) -> Floats:
        """Of the dispersions and the candles."""
        total = np.zeros(np.broadcast_shapes(log_scale.shape, self.log_h0.shape)) - self.log_guide
        root = np.exp(log_scale / 2) if data.lens.kinematics else 1.0
        for k, measured in enumerate(data.lens.kinematics):
            total -= ((self.dispersions[..., k] * root - measured.km_s) / measured.error) ** 2 / 2
        for k, candle in enumerate(data.candles.values()):
            total += candle.log_pdf(np.exp(self.log_candles[..., k] - 2 * log_scale))
        return total


@dataclass(frozen=True)
class Galaxies(Columns):
    """The external convergence is divided out of the masses and the surfaces."""

    log_weight: Floats
    coefficients: Floats
    solved: Floats
    """(galaxies, images, 6): the Fermat potential, its gradient and its Hessian at the images."""
    listed: Floats
    """The same where the images are listed."""
    days: Floats
    """At `Scalable.log_h0`."""


class Maker:
    def __init__(self, data: GalaxyData, prior: Prior) -> None:
        self.data, self.prior, self._dynamics = data, prior, Dynamics(data)

    def make(self, seeds: Seeds, *, listed: bool = False) -> tuple[Galaxies, Scalable]:
        data, sheet = self.data, seeds.external_convergence
        rows = settings(self.prior, seeds.slope, seeds.disturbance, sheet)
        log_weight, coefficients, solved, at_listed = data.kernel().complete(
            rows, seeds.nonlinear, seeds.key, listed
        )
        with np.errstate(all="ignore"):
            log_h0 = np.log1p(-sheet) - seeds.nonlinear[:, -1] if data.has_delays else 0 * sheet
            unit = (data.factors - sheet[:, None]) * (data.time_unit * np.exp(-log_h0))[:, None]
            days = solved[..., 0] * unit
            log_weight += data.log_likelihood(days, solved[..., 3:])

            logs, guide = np.zeros(days.shape), np.zeros(len(days))
            if data.candles:
                logs = log_magnifications(solved[..., 3:])
                logs -= 2 * np.log1p(-sheet[:, None] / data.factors)
                guide += sum(each.log_likelihood(logs) for each in data.candle_ratios)
            dispersions = self._dynamics.dispersions(seeds.slope, coefficients, seeds.orbit)
            dispersions *= np.sqrt(1 - sheet)[:, None]
            log_weight = np.where(np.isfinite(log_weight + guide), log_weight + guide, -np.inf)
        return (
            Galaxies(log_weight, coefficients, solved, at_listed, days),
            Scalable(log_h0, dispersions, logs[:, list(data.candles)], guide),
        )


def settings(prior: Prior, slopes: Floats, disturbances: Ints, sheets: Floats) -> Floats:
    """The rows that the kernel takes."""
    return np.column_stack([slopes, sheets, prior.widths(slopes, disturbances)])
