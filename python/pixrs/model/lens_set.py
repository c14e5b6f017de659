"""A plain set of models of one lens."""

from collections.abc import Callable
from functools import cached_property, wraps
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from pixrs.model.fields import LensFields, SourceKey
from pixrs.model.selection import Selection, chosen, read_only
from pixrs.specification import H0_TIMES_HUBBLE_TIME
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError


class LensSet(LensFields):
    """The unknowns of some models of a lens, by name. The first axis runs over the models."""

    def __getitem__(self, key: Selection) -> Self:
        rows = chosen(key, len(self))
        return type(self)(self.unknowns, read_only(self.points[rows]), self.hubble_time[rows])

    def mean(self) -> Self:
        """The mean model, which fits the data as every model does. H0 is the mean H0."""
        hubble_time = 1 / np.mean(1 / self.hubble_time, keepdims=True)
        return type(self)(self.unknowns, self.points.mean(axis=0, keepdims=True), hubble_time)

    @property
    def h0(self) -> Floats:
        """km/s/Mpc."""
        return H0_TIMES_HUBBLE_TIME / self.hubble_time

    @property
    def pixel_size(self) -> float:
        """Arcseconds."""
        return self.spec.pixel_size

    @cached_property
    def kappa(self) -> Floats:
        """The map, indexed [model, y, x], 2·pixrad + 1 pixels a side and zero off the disc."""
        return read_only(self.unknowns.grid.to_map(self.points[:, self.unknowns.kappa]))

    @property
    def kappa_centre(self) -> Floats:
        """κ of the central pixel."""
        return self.points[:, 0]

    @property
    def kappa_sum(self) -> Floats:
        """κ summed over the map."""
        return self.points[:, self.unknowns.kappa] @ self.unknowns.grid.multiplicity

    @property
    def shear(self) -> Floats:
        """(models, 2): γ1 and γ2, which are zero for a lens without shear."""
        if self.spec.shear is None:
            return np.zeros((len(self), 2))
        gamma: Floats = self.points[:, self.unknowns.shear] @ self.unknowns.shear_basis.T
        return gamma

    @property
    def point_mass_radii(self) -> Floats:
        """(models, point masses): the Einstein radius of each."""
        radii: Floats = np.sqrt(self.points[:, self.unknowns.point_masses].clip(0) / np.pi)
        return radii

    @property
    def isothermal_sphere_radii(self) -> Floats:
        """(models, isothermal spheres): the Einstein radius of each."""
        return self.points[:, self.unknowns.isothermal_spheres]

    @property
    def external_convergence(self) -> Floats:
        """κ of the uniform sheet, which `kappa` leaves out. Zero for a lens without one."""
        return self._optional(self.unknowns.external_convergence)

    @property
    def stellar_scale(self) -> Floats:
        """A factor by which the stellar map fits under `kappa`. Zero for a lens without one."""
        return self._optional(self.unknowns.stellar_scale)

    def image_delays(self, source: SourceKey = 0) -> Floats:
        """(models, images): days by which each listed image follows the first."""
        x, y = self.spec.sources[self.source_index(source)].positions.T
        days = self.arrival_time(x, y, source)
        days[:, 0] = 0.0
        return days

    def image_magnifications(self, source: SourceKey = 0) -> Floats:
        """(models, images): μ of each listed image, negative for a saddle."""
        x, y = self.spec.sources[self.source_index(source)].positions.T
        return self.magnification(x, y, source)

    @property
    def kpc_per_arcsec(self) -> Floats:
        """The proper length of an arcsecond at the lens."""
        return self.unknowns.spec.cosmology.kpc_per_arcsec(self.spec.z_lens, 1.0) / self.h0

    @property
    def sigma_crit_angle(self) -> Floats:
        """The critical density for the first source, in solar masses per square arcsecond."""
        redshifts = self.spec.z_lens, self.spec.sources[0].z
        return self.unknowns.spec.cosmology.critical_density(*redshifts, 1.0) / self.h0

    @property
    def gamma_ext(self) -> Floats:
        """The strength of the external shear."""
        strength: Floats = np.hypot(*self.shear.T)
        return strength

    def one(self, model: int | None) -> Self:
        """One model, or for None the mean one."""
        if model is None:
            return self.mean()
        if not isinstance(model, int | np.integer) or not -len(self) <= model < len(self):
            raise SpecError(
                f"{self.name} has no model {model!r}; give an index from 0 to {len(self) - 1}, "
                "or None for the mean model"
            )
        return self[model]

    def _optional(self, columns: slice) -> Floats:
        total: Floats = self.points[:, columns].sum(axis=1)
        return total


def remembered(function: Callable[[LensSet], Floats]) -> Callable[[LensSet], Floats]:
    """Work out a costly quantity once for each set of models."""
    known: WeakKeyDictionary[LensSet, Floats] = WeakKeyDictionary()

    @wraps(function)
    def recall(lens: LensSet) -> Floats:
        if lens not in known:
            known[lens] = read_only(function(lens))
        return known[lens]

    return recall
