"""Numbers with priors of their own, each as a function of a standard normal unknown."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from pixrs.model.unknowns import Unknowns
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedSpec
from pixrs.specification.distributions import Law, law
from pixrs.specification.limits import MAX_REDSHIFT
from pixrs.support.arrays import Floats

SHARES = ndtr(np.linspace(-6, 6, 241))
_STEP = 0.05
_OPEN_H0 = (20.0, 250.0)  # km/s/Mpc, for an end that the spec leaves open
_BEHIND = 1.02  # the least 1 + z of a source, over the lens's


class Scalars:
    """Each row of `table` has one number's values at the quantiles `SHARES`."""

    def __init__(self, table: Sequence[Floats] | Floats) -> None:
        self.table = np.reshape(table, (-1, len(SHARES)))
        self.size = len(self.table)

    def values(self, latent: Floats) -> Floats:
        low, high, share = self._between(latent)
        return low + (high - low) * share

    def slopes(self, latent: Floats) -> Floats:
        low, high, _ = self._between(latent)
        return (high - low) / _STEP * (abs(latent) < 6)

    def _between(self, latent: Floats) -> tuple[Floats, Floats, Floats]:
        place = (latent.clip(-6, 6) + 6) / _STEP
        below, rows = np.minimum(place.astype(int), len(SHARES) - 2), np.arange(self.size)
        return self.table[rows, below], self.table[rows, below + 1], place - below


def companions(unknowns: Unknowns) -> Scalars:
    """The point masses, the isothermal spheres and the sheet, in the order of their unknowns."""
    lens = unknowns.lens
    table = [np.pi * _above(law(m.einstein_radius), 0.0) ** 2 for m in lens.point_masses]
    table += [_above(law(m.einstein_radius), 0.0) for m in lens.isothermal_spheres]
    if lens.external_convergence:
        table.append(law(lens.external_convergence).quantile(SHARES))
    return Scalars(table)


def redshifts(unknowns: Unknowns) -> Scalars:
    least = _BEHIND * (1 + unknowns.lens.z_lens) - 1
    table = [
        _above(law(s.z_prior), min(least, s.z)) if s.z_prior else np.full(len(SHARES), s.z)
        for s in unknowns.lens.sources
    ]
    return Scalars(np.minimum(table, MAX_REDSHIFT))


def inverse_hubble_time(spec: ResolvedSpec) -> Scalars:
    """Uniform in its logarithm."""
    shortest, longest = spec.hubble_bounds
    low, high = 1 / longest, 1 / shortest if shortest else np.inf
    least, most = np.array(_OPEN_H0) / H0_TIMES_HUBBLE_TIME
    low = low or min(least, high / 2)
    high = high if np.isfinite(high) else max(most, 2 * low)
    return Scalars([low * (high / low) ** SHARES])


def _above(prior: Law, least: float) -> Floats:
    """The quantiles of the part of a law that is not below `least`."""
    values = prior.quantile(SHARES)
    if values[0] >= least:
        return values
    cut = np.interp(least, values, SHARES)
    return np.maximum(np.interp(cut + (1 - cut) * SHARES, SHARES, values), least)
