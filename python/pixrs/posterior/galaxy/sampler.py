"""Whole models of a sample of galaxies."""

import math
from collections.abc import Iterator

import numpy as np

from pixrs.model.record import Run
from pixrs.posterior.galaxy.causes import POOR_FIT, goodness
from pixrs.posterior.galaxy.data import GalaxyData
from pixrs.posterior.galaxy.findings import disagreements, findings
from pixrs.posterior.galaxy.joint import Joint
from pixrs.posterior.galaxy.lens import SampledLens, sampled_lens
from pixrs.posterior.galaxy.particles import Effort
from pixrs.posterior.galaxy.prior import H0_LIMITS, Prior
from pixrs.solver.parallel import in_threads
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedSpec
from pixrs.specification.resolution import ASSUMED_H0
from pixrs.support.arrays import Floats
from pixrs.support.blas import serial_blas
from pixrs.support.progress import check_cancelled, stage

_PARTICLES, _SHARED, _GALAXIES, _TRIAL, _LEFT_OUT = range(5)  # streams of random numbers
_MANY_LENSES = 40
_COARSE = 0.01  # the error in a Jacobian, or in a deflection over the Einstein radius
_NEAR_LIMIT = 1.15


class GalaxyPosterior:
    @serial_blas()
    def __init__(self, spec: ResolvedSpec, threads: int | None) -> None:
        self._seed, prior, count = spec.seed, Prior(spec), len(spec.lenses)
        self.block = 100 if count <= _MANY_LENSES else 25
        data = [GalaxyData(spec, lens) for lens in spec.lenses]
        fits = list(in_threads(lambda each: goodness(each, prior), data, threads))
        sound = [
            lens.has_measured_delay and fit.p_value >= POOR_FIT
            for lens, fit in zip(spec.lenses, fits, strict=True)
        ]
        effort, peers = _effort(count, threads), sum(sound)

        def sampled(n: int) -> SampledLens:
            random = self._random(_PARTICLES, n)
            return sampled_lens(data[n], fits[n], prior, effort, random, has_peers=peers > sound[n])

        advance, self._lenses = stage("Lenses", count), []
        for lens in in_threads(sampled, range(count), threads):
            self._lenses.append(lens)
            advance(1)
        log_likelihood = np.zeros(self._lenses[0].evidence.log_likelihood().shape)
        for lens in self._lenses:
            log_likelihood += lens.evidence.log_likelihood()
        self._prior, self._log_likelihood = prior, log_likelihood
        self._joint = Joint(prior, log_likelihood, prior.h0_range)
        own = (warning for lens in self._lenses for warning in lens.warnings)
        found = findings(self._lenses, prior, log_likelihood, self._joint)
        self.run = Run(
            notes=tuple(note for lens in self._lenses for note in lens.notes),
            warnings=(
                *own,
                *disagreements(found, self._joint),
                *self._at_limits(prior),
                *self._coarse_maps(),
            ),
            galaxies=found,
        )

    @staticmethod
    def working_memory(spec: ResolvedSpec) -> int:
        total = largest = 0
        for lens in spec.lenses:
            images = sum(len(source.images) for source in lens.sources)
            pixels = (2 * lens.pixrad + 3) ** 2
            total += 12 * images * pixels + 3 * _effort(len(spec.lenses)).wanted * (2 * images + 16)
            largest = max(
                largest, 700 * pixels + 100 * (6 * images) ** 2 + 4000 * (2 * images) ** 2
            )
        return 8 * (total + largest)

    @serial_blas()
    def draw(self, index: int, threads: int | None) -> Floats:
        log_h0, mean_slopes = self._joint.draw(self.block, self._random(_SHARED, index))

        def models(number: int) -> Floats:
            check_cancelled()
            lens, random = self._lenses[number], self._random(_GALAXIES, index, number)
            drawn = lens.evidence.draw(log_h0, mean_slopes, random)
            return lens.renderer.models(drawn, log_h0, mean_slopes)

        h = np.exp(log_h0) * (ASSUMED_H0 / H0_TIMES_HUBBLE_TIME)
        return np.column_stack([*in_threads(models, range(len(self._lenses)), threads), h])

    def h0(self, models: int, without: int | None = None) -> Floats:
        """That of the first models, with no map drawn; or of others that lack one of the lenses."""
        joint, stream = self._joint, [_SHARED]
        if without is not None:
            rest = self._log_likelihood - self._lenses[without].evidence.log_likelihood()
            joint, stream = Joint(self._prior, rest, self._prior.h0_range), [_LEFT_OUT, without]
        blocks = range(-(-models // self.block))
        logs = [joint.draw(self.block, self._random(*stream, index))[0] for index in blocks]
        return ASSUMED_H0 * np.exp(np.concatenate(logs)[:models])

    @property
    def median_h0(self) -> float:
        """That of endlessly many models."""
        return self._joint.h0_quantiles([0.5])[0]

    def _random(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=stream))

    def _at_limits(self, prior: Prior) -> Iterator[str]:
        low, high = self._joint.h0_quantiles([0.16, 0.84])
        for limit, stated, found in zip(H0_LIMITS, prior.h0_range, (low, high), strict=True):
            if limit == stated and abs(math.log(found / limit)) < math.log(_NEAR_LIMIT):
                yield (
                    f"H0 presses on the prior's limit of {limit:.0f} km/s/Mpc, so it is not "
                    "measured. Check the delays and their unit, the redshifts, and that positions "
                    "are in arcseconds."
                )

    def _coarse_maps(self) -> Iterator[str]:
        random = self._random(_TRIAL)
        shared = self._joint.draw(12, random)
        for lens in self._lenses:
            misses = lens.renderer.misses(lens.evidence.draw(*shared, random))
            if np.quantile(misses, 0.75) > _COARSE:
                stated = lens.renderer.unknowns.lens
                yield (
                    f"{stated.name}: the map is too coarse or too small to make the images "
                    f'exactly. H0 is not affected. Raise "pixrad" from {stated.pixrad}, or leave '
                    'it and "maprad" out.'
                )


def _effort(lenses: int, threads: int | None = 1) -> Effort:
    """A lens's noise matters less, the more lenses there are."""
    if lenses == 1:
        return Effort(2000, 6, threads)
    return Effort(1000, 5, 1) if lenses <= _MANY_LENSES else Effort(500, 4, 1)
