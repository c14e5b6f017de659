"""The prior of a cluster, as a function from independent Gaussian unknowns to a model."""

from copy import copy
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

import numpy as np

from pixrs.model.components.outskirts import ORDERS
from pixrs.model.unknowns import Unknowns
from pixrs.posterior.cluster import scalars
from pixrs.posterior.cluster.galaxies import Galaxies
from pixrs.posterior.cluster.halos import PARAMETERS, Halo
from pixrs.posterior.cluster.ripples import Ripples
from pixrs.support.arrays import Floats

_SHEAR = 0.06
_MULTIPOLES = np.repeat([0.06 / (m - 1) ** 1.5 for m in ORDERS], 2)
_COARSEST_RIPPLE, _RIPPLE_SLOPE = 0.25, 0.7  # in ln κ, at the map's radius; and as a power of scale
_SCATTER = 0.25


class Values(NamedTuple):
    """Some models. The first axis runs over them."""

    masses: Floats
    strengths: Floats
    """(models, sources): D_LS/D_S over that of the reference source."""
    h: Floats


class Width(NamedTuple):
    """Unknowns that share a standard deviation, which is inferred under a log-normal prior."""

    columns: slice
    median: float
    spread: float


class Prior:
    """κ = (halos)·exp(ripples), with members, companions and the mass beyond the map.

    Each unknown is a standard normal, but for those of `widths`.
    """

    def __init__(self, unknowns: Unknowns) -> None:
        self.unknowns = unknowns
        grid = unknowns.grid
        self.points = grid.pixels * grid.pixel_size + grid.center
        self.ripples, self.galaxies = Ripples(grid), Galaxies(unknowns)
        self.redshifts = scalars.redshifts(unknowns)
        self._strengths = scalars.Scalars(1 / unknowns.factors_at(self.redshifts.table))
        self._companions = scalars.companions(unknowns)
        self._hubble = scalars.inverse_hubble_time(unknowns.spec)
        self.halos: tuple[Halo, ...] = ()
        self._tangent: tuple[Floats, Floats] | None = None

        sizes = [self.ripples.size, self.galaxies.size, 2 + len(_MULTIPOLES)]
        sizes += [self._companions.size, self.redshifts.size, 1]
        parts = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
        self._field, self.members, self._tides, self._others, self.z, self.h = parts
        self._halos = slice(self.h.stop, None)
        self._other_masses = slice(unknowns.point_masses.start, unknowns.external_convergence.stop)
        self._multipoles = slice(unknowns.outskirts.start + 1, unknowns.outskirts.stop)

        self.widths = [
            Width(octave, _COARSEST_RIPPLE * (spacing / grid.pixrad) ** _RIPPLE_SLOPE, 1.0)
            for octave, spacing in zip(self.ripples.octaves, self.ripples.spacings, strict=True)
        ]
        if self.galaxies.count:
            start, own = self.members.start, self.galaxies.scatter
            self.widths.append(Width(slice(start + own.start, start + own.stop), _SCATTER, 0.5))

    @property
    def size(self) -> int:
        return int(self.h.stop) + PARAMETERS * len(self.halos)

    def with_halo(self, halo: Halo) -> Self:
        """Its unknowns go last."""
        prior = copy(self)
        prior.halos = (*self.halos, halo)
        return prior

    def straightened(self, latent: Floats) -> Self:
        """With ln κ linear in the halos' unknowns about one model, and so a Gaussian field."""
        prior, slopes = copy(self), self._halo_slopes(latent)
        prior._tangent = self._log_halos(latent[None])[0] - latent[self._halos] @ slopes, slopes
        return prior

    def scales(self, widths: Floats) -> Floats:
        """The standard deviation of every unknown."""
        scales = np.ones(self.size)
        for width, value in zip(self.widths, widths, strict=True):
            scales[width.columns] = value
        return scales

    def values(self, latent: Floats) -> Values:
        """For (models, unknowns)."""
        unknowns = self.unknowns
        masses = np.empty((len(latent), unknowns.masses.stop))
        logs = self._log_halos(latent) + self.ripples.field(latent[:, self._field])
        masses[:, unknowns.kappa] = kappa = np.exp(logs.clip(-50, 10))
        masses[:, unknowns.members] = self.galaxies.masses(latent[:, self.members])
        masses[:, unknowns.shear] = _SHEAR * latent[:, self._tides][:, :2]
        masses[:, self._multipoles] = _MULTIPOLES * latent[:, self._tides][:, 2:]
        masses[:, unknowns.outskirts.start] = kappa @ unknowns.grid.ring_means[-1]
        masses[:, self._other_masses] = self._companions.values(latent[:, self._others])
        strengths = self._strengths.values(latent[:, self.z])
        return Values(masses, strengths, self._hubble.values(latent[:, self.h])[:, 0])

    def pull(self, latent: Floats, at: Values, by: Values) -> Floats:
        """(rows, unknowns): one model's derivatives, from those `by` its values."""
        unknowns, masses, rows = self.unknowns, at.masses[0], by.masses
        out = np.empty((len(rows), self.size))
        by_log = rows[:, unknowns.kappa] * masses[unknowns.kappa]
        if (rim := rows[:, unknowns.outskirts.start]).any():
            by_log += np.outer(rim, unknowns.grid.ring_means[-1] * masses[unknowns.kappa])
        self.ripples.pull(by_log, out[:, self._field])
        out[:, self._halos] = by_log @ self._halo_slopes(latent).T
        members = unknowns.members
        self.galaxies.pull(masses[members], rows[:, members], out[:, self.members])
        tides = [_SHEAR * rows[:, unknowns.shear], _MULTIPOLES * rows[:, self._multipoles]]
        out[:, self._tides] = np.hstack(tides)
        slopes = self._companions.slopes(latent[self._others])
        out[:, self._others] = rows[:, self._other_masses] * slopes
        out[:, self.z] = by.strengths * self._strengths.slopes(latent[self.z])
        out[:, self.h] = by.h[:, None] * self._hubble.slopes(latent[self.h])
        return out

    def _log_halos(self, latent: Floats) -> Floats:
        if self._tangent:
            return self._tangent[0] + latent[:, self._halos] @ self._tangent[1]
        offsets = latent[:, self._halos].reshape(len(latent), -1, PARAMETERS)
        size = self.unknowns.grid.pixel_size
        kappa = [halo.kappa(offsets[:, k], self.points, size) for k, halo in enumerate(self.halos)]
        logs: Floats = np.log(np.sum(kappa, axis=0))
        return logs

    def _halo_slopes(self, latent: Floats) -> Floats:
        if self._tangent:
            return self._tangent[1]
        offsets, size = latent[self._halos].reshape(-1, PARAMETERS), self.unknowns.grid.pixel_size
        slopes = [halo.slopes(offsets[k], self.points, size) for k, halo in enumerate(self.halos)]
        return np.vstack(slopes) / np.exp(self._log_halos(latent[None]))
