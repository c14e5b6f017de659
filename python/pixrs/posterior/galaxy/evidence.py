"""One lens's likelihood of H0 and of its slope, and draws of its galaxy given them.

A galaxy has its delays at one H0. Adding a sheet of its own, with ln λ from the prior, moves that
by λ and changes no image. So each particle is a Gaussian in ln H0, and needs no smoothing.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pixrs.posterior.galaxy.galaxies import Galaxies, Maker, Scalable, Seeds
from pixrs.posterior.galaxy.particles import Particles
from pixrs.posterior.galaxy.prior import H0_LIMITS, STRATA, Prior
from pixrs.posterior.galaxy.proposals import new_keys
from pixrs.specification.resolution import ASSUMED_H0
from pixrs.support.arrays import Bools, Floats, Ints

_REACH = 5.0  # standard deviations of ln λ
_OUTLIER_WIDTH = 0.35  # of ln H0: the half width of a Cauchy distribution
_RARE_OUTLIER = 0.2  # below this chance, a model keeps to its delays


def log_h0_axis(prior: Prior) -> Floats:
    """Values of ln(H0 / `ASSUMED_H0`), fine enough to follow any one lens's likelihood."""
    low, high = min(prior.h0_range[0], H0_LIMITS[0]), max(prior.h0_range[1], H0_LIMITS[1])
    step = min(0.6 * prior.population.sheet, 0.02)
    return np.arange(
        math.log(low / ASSUMED_H0) - 2 * step, math.log(high / ASSUMED_H0) + 3 * step, step
    )


class Drawn(NamedTuple):
    seeds: Seeds
    galaxies: Galaxies
    scalable: Scalable
    log_scale: Floats


class Evidence:
    def __init__(self, maker: Maker, particles: Particles, outliers: float) -> None:
        self.maker, self.particles = maker, particles
        self._axis = axis = log_h0_axis(maker.prior)
        data, scalable, strata = maker.data, particles.scalable, particles.seeds.stratum
        self._starts = np.searchsorted(strata, np.arange(STRATA + 1))

        logs = scalable.log_likelihood(data, particles.seeds.log_scale)
        peak = float(logs.max(initial=-1e300))
        free = particles.weights * np.exp(logs - peak)
        self.fitting: Floats = np.zeros((STRATA, len(axis)))
        """(STRATA, H0): the likelihood if the delays are what they seem."""
        if not data.has_delays:
            self.outlying: Floats = np.bincount(strata, free, STRATA)[:, None] * np.ones(len(axis))
            """The same if they are not, or there are none."""
            return

        step, sheet = axis[1] - axis[0], maker.prior.population.sheet
        nearest = np.rint((scalable.log_h0 - axis[0]) / step).astype(np.int64)
        reach = math.ceil(_REACH * sheet / step)
        places = nearest + np.arange(-reach, reach + 1)[:, None]
        logs = self._log_fit(scalable, axis[0] + step * places - scalable.log_h0) - peak
        weights = particles.weights * np.exp(np.minimum(logs, 300))
        inside = (places >= 0) & (places < len(axis))
        self.fitting = self._binned(strata, places.clip(0, len(axis) - 1), weights * inside)
        self.fitting *= (1 - outliers) / (sheet * math.sqrt(2 * math.pi))
        counts = self._binned(strata, nearest.clip(0, len(axis) - 1), free)
        cauchy = _OUTLIER_WIDTH / np.pi / (_OUTLIER_WIDTH**2 + (axis[:, None] - axis) ** 2)
        self.outlying = outliers * counts @ cauchy

    def log_likelihood(self) -> Floats:
        """(mean slopes, H0)."""
        prior = self.maker.prior
        table = prior.strata_given(prior.mean_slopes) @ (self.fitting + self.outlying)
        return np.log(table / (table.max() or 1.0) + 1e-100)

    def draw(self, log_h0: Floats, mean_slopes: Floats, random: np.random.Generator) -> Drawn:
        place = (log_h0 - self._axis[0]) / (self._axis[1] - self._axis[0])
        below, share = place.astype(np.int64), (place % 1)[:, None]
        given = self.maker.prior.strata_given(mean_slopes)
        fitting, outlying = (
            given * (table.T[below] * (1 - share) + table.T[below + 1] * share)
            for table in (self.fitting, self.outlying)
        )
        chance = outlying.sum(axis=1) / (fitting + outlying).sum(axis=1).clip(min=1e-300)
        free = (chance > _RARE_OUTLIER) & (random.random(len(chance)) < chance)
        strata = _pick(np.where(free[:, None], outlying, fitting), random)

        starts, counts = self._starts[strata, None], np.diff(self._starts)[strata, None]
        offsets = np.arange(max(int(counts.max()), 1))
        rows = (starts + offsets).clip(max=len(self.particles.weights) - 1)
        own = self.particles.seeds.log_scale[rows]
        _, logs = self._scaled(self.particles.scalable[rows], own, log_h0[:, None], free[:, None])
        logs = np.where(offsets < counts, logs.clip(min=-1e300), -np.inf)
        weights = self.particles.weights[rows] * np.exp(logs - logs.max(axis=1, keepdims=True))
        chosen = rows[np.arange(len(rows)), _pick(weights, random)]
        return self._refreshed(self.particles.seeds[chosen], log_h0, free, random)

    def _refreshed(
        self, seeds: Seeds, log_h0: Floats, free: Bools, random: np.random.Generator
    ) -> Drawn:
        """One Metropolis step to another shape, so that models from one particle differ."""
        count = len(free)
        both = Seeds.joined([seeds, replace(seeds, key=new_keys(count, random))])
        galaxies, scalable = self.maker.make(both, listed=True)
        with np.errstate(invalid="ignore"):
            scale, logs = self._scaled(
                scalable, both.log_scale, np.tile(log_h0, 2), np.tile(free, 2)
            )
            logs += galaxies.log_weight
            moved = logs[count:] - logs[:count] > -random.exponential(size=count)
        rows = np.arange(count) + count * moved
        return Drawn(both[rows], galaxies[rows], scalable[rows], scale[rows])

    def _scaled(
        self, scalable: Scalable, own: Floats, log_h0: Floats, free: Bools
    ) -> tuple[Floats, Floats]:
        """Each galaxy's ln λ, and its log likelihood there."""
        log_scale = np.where(free, own, log_h0 - scalable.log_h0)
        undone = np.where(free, 0.5 * (own / self.maker.prior.population.sheet) ** 2, 0.0)
        return log_scale, self._log_fit(scalable, log_scale) + undone

    def _log_fit(self, scalable: Scalable, log_scale: Floats) -> Floats:
        prior: Floats = -0.5 * (log_scale / self.maker.prior.population.sheet) ** 2
        return prior + scalable.log_likelihood(self.maker.data, log_scale)

    def _binned(self, strata: Ints, places: Ints, weights: Floats) -> Floats:
        size = len(self._axis)
        sums = np.bincount((strata * size + places).ravel(), weights.ravel(), STRATA * size)
        return sums.reshape(STRATA, size).astype(float)


def _pick(weights: Floats, random: np.random.Generator) -> Ints:
    """A column of each row, in proportion to its weight."""
    sums = np.cumsum(weights, axis=1)
    columns: Ints = (sums < (1 - random.random((len(sums), 1))) * sums[:, -1:]).sum(axis=1)
    return columns
