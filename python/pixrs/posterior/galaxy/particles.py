"""A weighted sample of one lens's galaxies, by importance sampling in ranges of slope.

Images cannot tell the slope: a sheet changes it and leaves them where they are. Whatever the
evidence seems to say of it comes from the shapes that the prior happens to hold, and from which
lenses get discovered. So each range of slopes is normalised to the same weight.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from pixrs.model.galaxy_findings import Arrangement
from pixrs.model.lens_set import parity_index
from pixrs.posterior.galaxy.data import GalaxyData
from pixrs.posterior.galaxy.galaxies import Galaxies, Maker, Scalable, Seeds
from pixrs.posterior.galaxy.prior import DISTURBANCES, H0_LIMITS, STRATA, Prior
from pixrs.posterior.galaxy.proposals import Proposals
from pixrs.solver.parallel import in_threads
from pixrs.specification.resolution import ASSUMED_H0
from pixrs.specification.values import PARITIES
from pixrs.support.arrays import Floats, Ints
from pixrs.support.progress import check_cancelled

_RULED_OUT = 0.01
"""A slope whose evidence is under this share of the mean is truly at odds with the images."""
_SHEET_HELPS = 3.0  # times as many draws count, once λ is integrated and not drawn
_TAPER = 0.4  # of ln H0: how gently the prior of a lens's own H0 ends, beyond the limits
_ARRANGEMENTS_KEPT = 3
_BATCH = 1000  # draws


class Effort(NamedTuple):
    wanted: int
    """Effective draws."""
    rounds: int
    """Each is as large as all before it."""
    threads: int | None


class Particles(NamedTuple):
    """Sorted by stratum. A stratum's weights add up to its likelihood, which is usually one."""

    seeds: Seeds
    scalable: Scalable
    weights: Floats
    effective: float
    arrangements: tuple[Arrangement, ...]


class _Pool:
    """All the draws so far."""

    def __init__(self, maker: Maker, random: np.random.Generator, threads: int | None) -> None:
        self._maker, self._random, self._threads = maker, random, threads
        self._proposals = Proposals(maker.data, maker.prior)
        self._parts: list[tuple[Seeds, Scalable, Floats, Ints]] = []
        self._expected = np.zeros((STRATA, len(DISTURBANCES)))

    def grow(self, count: int, found: Floats | None = None) -> None:
        """Draw where the prior has weight, and where a posterior has been `found` to."""
        prior = self._maker.prior
        strata = np.sqrt(prior.strata_shares) + 0.05 * math.sqrt(prior.strata_shares.max())
        chances = self._proposals.disturbance_chances + 0.1 * prior.disturbance_shares
        shares = strata[:, None] * chances / (strata.sum() * 1.1)
        shares = shares if found is None else (shares + found) / 2
        self._expected += count * shares
        places = (np.arange(count) + self._random.random()) / count * shares.sum()
        cells = np.searchsorted(np.cumsum(shares), places).clip(max=shares.size - 1)
        seeds, log_density = self._proposals.draw(cells, self._random)
        batches = np.array_split(np.arange(count), -(-count // _BATCH))
        self._parts += in_threads(
            lambda rows: self._weighed(seeds[rows], log_density[rows]), batches, self._threads
        )
        self.seeds = Seeds.joined([part[0] for part in self._parts])
        self.scalable = Scalable.joined([part[1] for part in self._parts])
        self.ranks = np.concatenate([part[3] for part in self._parts])
        logs = np.concatenate([part[2] for part in self._parts])
        cell = self.seeds.stratum, self.seeds.disturbance
        self.weights = np.exp(logs - logs.max(initial=-np.inf))
        self.weights *= prior.disturbance_shares[cell[1]] / self._expected[cell]

    def _weighed(self, seeds: Seeds, log_density: Floats) -> tuple[Seeds, Scalable, Floats, Ints]:
        """The seeds that make a galaxy, with its log weight and its images' ranks."""
        check_cancelled()
        prior, data = self._maker.prior, self._maker.data
        galaxies, scalable = self._maker.make(seeds)
        with np.errstate(all="ignore"):
            logs = galaxies.log_weight + data.log_prior(seeds.nonlinear) - log_density
            logs += _log_taper(prior, scalable.log_h0)
        good = np.isfinite(logs)
        return seeds[good], scalable[good], logs[good], _ranks(data, galaxies[good])

    @property
    def evidence(self) -> Floats:
        """Of each stratum, apart from a constant."""
        return np.bincount(self.seeds.stratum, self.weights, STRATA).astype(float)


def sample(maker: Maker, effort: Effort, random: np.random.Generator) -> Particles | None:
    """None if no galaxy fits."""
    data, prior = maker.data, maker.prior
    first_alone = None
    if len(data.sources) > 1:
        # Further sources do tell the slope, so only the first one's evidence is divided out.
        alone = _Pool(Maker(GalaxyData(data.spec, data.lens, 1), prior), random, effort.threads)
        alone.grow(4 * effort.wanted)
        first_alone = alone.evidence

    pool, effective = _Pool(maker, random, effort.threads), 0.0
    found: Floats | None = None
    for turn in range(effort.rounds):
        pool.grow(effort.wanted * 2 ** max(turn, 1), found)
        seeds = pool.seeds
        logs = pool.scalable.log_likelihood(data, seeds.log_scale)
        if not np.isfinite(logs).any():
            continue
        evidence = first_alone if first_alone is not None and first_alone.any() else pool.evidence
        least = _RULED_OUT * evidence @ prior.strata_shares
        weights = pool.weights / np.maximum(evidence, least)[seeds.stratum]
        by_lensing = _normalised(weights * prior.strata_shares[seeds.stratum])
        by_all = _normalised(by_lensing * np.exp(logs - logs.max()))
        effective = min(1 / (by_lensing**2).sum(), _SHEET_HELPS / (by_all**2).sum())
        cells = seeds.stratum * len(DISTURBANCES) + seeds.disturbance
        found = np.bincount(cells, by_all, STRATA * len(DISTURBANCES)).astype(float)
        found = found.reshape(STRATA, -1)
        # A hard lens settles for fewer, which still leave its median good to a twentieth of σ.
        if effective >= 0.8 * effort.wanted / 2 ** max(turn - 2, 0):
            break
    if found is None:
        return None
    kept, weights = _thinned(seeds.stratum, weights, random)
    arrangements = _arrangements(data, pool.ranks, by_all)
    return Particles(seeds[kept], pool.scalable[kept], weights, float(effective), arrangements)


def _normalised(weights: Floats) -> Floats:
    weights = weights + 1e-300
    return weights / float(weights.sum())


def _log_taper(prior: Prior, log_h0: Floats) -> Floats:
    low, high = min(prior.h0_range[0], H0_LIMITS[0]), max(prior.h0_range[1], H0_LIMITS[1])
    within = np.clip(log_h0, math.log(low / ASSUMED_H0), math.log(high / ASSUMED_H0))
    taper: Floats = -0.5 * ((log_h0 - within) / _TAPER) ** 2
    return taper


def _thinned(strata: Ints, weights: Floats, random: np.random.Generator) -> tuple[Ints, Floats]:
    """Keep light draws only by chance, at a greater weight (Liu, Chen & Wong 1998)."""
    totals = np.bincount(strata, weights, STRATA)
    least = (0.3 * totals / np.maximum(np.bincount(strata, minlength=STRATA), 1))[strata]
    kept = np.flatnonzero(weights > least * random.random(len(weights)))
    kept = kept[np.argsort(strata[kept], kind="stable")]
    weights = np.maximum(weights, least)[kept]
    return kept, weights * totals[strata[kept]] / np.bincount(strata[kept], weights)[strata[kept]]


def _ranks(data: GalaxyData, galaxies: Galaxies) -> Ints:
    """For each image, three times its place in its source's order, plus its kind."""
    places = [galaxies.days[:, span].argsort(axis=1).argsort(axis=1) for span in data.spans]
    ranks: Ints = len(PARITIES) * np.hstack(places) + parity_index(galaxies.solved[..., 3:])
    return ranks


def _arrangements(data: GalaxyData, ranks: Ints, weights: Floats) -> tuple[Arrangement, ...]:
    chosen = np.searchsorted(np.cumsum(weights), (np.arange(1000) + 0.5) / 1000)
    found = []
    for source, span in zip(data.sources, data.spans, strict=True):
        counts = Counter(map(tuple, ranks[chosen, span].tolist()))
        for row, count in counts.most_common(_ARRANGEMENTS_KEPT):
            order = sorted(range(len(row)), key=row.__getitem__)
            names = tuple(source.image_names[i] for i in order)
            parities = tuple(PARITIES[row[i] % len(PARITIES)] for i in order)
            found.append(Arrangement(source.name, names, parities, count / len(chosen)))
    return tuple(found)
