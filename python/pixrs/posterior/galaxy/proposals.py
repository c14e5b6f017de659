"""Gaussians that are like a lens's posterior at each slope, and draws from them."""

import math

import numpy as np

from pixrs.posterior.galaxy.data import GalaxyData
from pixrs.posterior.galaxy.dynamics import ORBITS
from pixrs.posterior.galaxy.galaxies import Seeds, settings
from pixrs.posterior.galaxy.prior import DISTURBANCES, STRATA, Prior
from pixrs.support.arrays import Floats, Ints

_TAILS = 12  # degrees of freedom of Student's distribution, whose tails cover what is not Gaussian
_DENSEST_SHEET = 0.9


class Proposals:
    """A *cell* is a range of slopes and a disturbance: (STRATA, disturbances), flattened."""

    def __init__(self, data: GalaxyData, prior: Prior) -> None:
        self._data, self._prior = data, prior
        shape = (STRATA + 1, len(DISTURBANCES))
        edges, disturbances = (axis.ravel() for axis in np.indices(shape))
        self._usual_sheet, denser = self._sheets(np.array([0.5, 0.84]))

        def proposed(sheet: float) -> tuple[Floats, Floats, Floats, Floats]:
            sheets = np.full(len(edges), sheet)
            return data.kernel().propose(settings(prior, prior.edges[edges], disturbances, sheets))

        means, covariances, log_evidence, _ = proposed(self._usual_sheet)
        self._by_sheet = np.zeros_like(means)
        if denser > self._usual_sheet and np.ptp(data.factors):
            # Between two redshifts, a sheet does move the images.
            self._by_sheet = np.nan_to_num(proposed(denser)[0] - means) / (
                denser - self._usual_sheet
            )
        lost = ~np.isfinite(log_evidence + means.sum(axis=1) + covariances.sum(axis=(1, 2)))
        means[lost], covariances[lost], log_evidence[lost] = 0.0, np.eye(data.nonlinear), -1e300

        below, above = slice(None, -shape[1]), slice(shape[1], None)
        self._below, self._above = means[below], means[above]
        variances, axes = np.linalg.eigh((covariances[below] + covariances[above]) / 2)
        spreads = np.sqrt(np.maximum(variances, 1e-12))
        self._roots, self._log_volumes = axes * spreads[:, None], np.log(spreads).sum(axis=1)

        logs = np.minimum(log_evidence[below], log_evidence[above]).reshape(STRATA, -1)
        chances = np.exp(logs - logs.max(axis=1, keepdims=True)) * prior.disturbance_shares + 1e-300
        self.disturbance_chances: Floats = chances / chances.sum(axis=1, keepdims=True)

    def draw(self, cells: Ints, random: np.random.Generator) -> tuple[Seeds, Floats]:
        """Seeds in these cells, and the logarithm of their density there."""
        count, size, prior = len(cells), self._data.nonlinear, self._prior
        strata, disturbances = np.divmod(cells, len(DISTURBANCES))
        along = random.random(count)
        scores = random.standard_normal((count, size))
        scores *= np.sqrt(_TAILS / random.chisquare(_TAILS, count))[:, None]
        nonlinear = self._below[cells] + along[:, None] * (self._above - self._below)[cells]
        sheets = self._sheets(random.uniform(1e-9, 1 - 1e-9, count))
        nonlinear += self._by_sheet[cells] * (sheets - self._usual_sheet)[:, None]
        nonlinear += np.einsum("nij,nj->ni", self._roots[cells], scores)
        seeds = Seeds(
            stratum=strata,
            slope=prior.edges[strata] + along * (prior.edges[1] - prior.edges[0]),
            disturbance=disturbances,
            external_convergence=sheets,
            nonlinear=nonlinear,
            key=new_keys(count, random),
            orbit=random.integers(ORBITS, size=count),
            log_scale=random.normal(0, prior.population.sheet, count),
        )
        falls = np.log1p((scores**2).sum(axis=1) / _TAILS) * (_TAILS + size) / 2
        return seeds, -falls - self._log_volumes[cells]

    def _sheets(self, shares: Floats) -> Floats:
        densest = _DENSEST_SHEET * min(1.0, float(self._data.factors.min()))
        return np.clip(self._data.external_convergence.quantile(shares), -math.inf, densest)


def new_keys(count: int, random: np.random.Generator) -> Ints:
    return random.integers(2**63, size=count)
