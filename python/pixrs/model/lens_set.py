"""A plain set of models of one lens."""

from collections.abc import Callable
from functools import cached_property, wraps
from typing import Self, TypeVarTuple
from weakref import WeakKeyDictionary

import numpy as np

from pixrs.model.fields import LensFields, SourceKey
from pixrs.model.selection import Selection, chosen, read_only
from pixrs.model.unknowns import IMAGE_COLUMNS
from pixrs.specification import H0_TIMES_HUBBLE_TIME
from pixrs.specification.cosmology import DELAY_SCALE, SPEED_OF_LIGHT
from pixrs.specification.values import PARITIES, Parity
from pixrs.support.arrays import Floats, Ints
from pixrs.support.errors import SpecError

_Keys = TypeVarTuple("_Keys")


class LensSet(LensFields):
    """The unknowns of some models of a lens, by name. The first axis runs over the models."""

    def __getitem__(self, key: Selection) -> Self:
        rows = chosen(key, len(self))
        return type(self)(self.unknowns, read_only(self.points[rows]), self.hubble_time[rows])

    def mean(self) -> Self:
        """The mean model, which fits the data as every model does. H0 is the mean H0."""
        hubble_time = 1 / np.mean(1 / self.hubble_time, keepdims=True)
        return type(self)(self.unknowns, self.unknowns.mean_of(self.points)[None], hubble_time)

    @property
    def h0(self) -> Floats:
        """km/s/Mpc."""
        return H0_TIMES_HUBBLE_TIME / self.hubble_time

    @property
    def pixel_size(self) -> float:
        """Arcseconds."""
        return self.spec.pixel_size

    @property
    def center(self) -> tuple[float, float]:
        """What profiles are taken about: the origin, unless that is off a cluster's map."""
        on_map = np.hypot(*self.spec.map_center) < self.spec.maprad
        return (0.0, 0.0) if on_map else self.spec.map_center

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

    @property
    def time_delay_distance(self) -> Floats:
        """(1 + z_L)·D_L·D_S/D_LS in Mpc, for the first source."""
        return self.unknowns.time_scale / DELAY_SCALE * SPEED_OF_LIGHT / self.h0

    @property
    def source_redshifts(self) -> Floats:
        """(models, sources): as stated, or as fitted."""
        fitted = self.points[:, self.unknowns.redshifts]
        return fitted if fitted.size else np.tile([s.z for s in self.spec.sources], (len(self), 1))

    def image_positions(self, source: SourceKey = 0) -> Floats:
        """(models, images, 2): where each model puts the listed images, within their errors."""
        if (solved := self._solved(source)) is not None:
            return solved[..., :2]
        return np.tile(self.spec.sources[self.source_index(source)].positions, (len(self), 1, 1))

    def image_delays(self, source: SourceKey = 0) -> Floats:
        """(models, images): days by which each listed image follows the first."""
        if (solved := self._solved(source)) is not None:
            return solved[..., 2].copy()
        x, y = self.spec.sources[self.source_index(source)].positions.T
        days = self.arrival_time(x, y, source)
        days[:, 0] = 0.0
        return days

    def image_magnifications(self, source: SourceKey = 0) -> Floats:
        """(models, images): μ of each listed image, negative for a saddle."""
        if (solved := self._solved(source)) is not None:
            xx, xy, yy = np.moveaxis(solved[..., 3:], -1, 0)
            magnifications: Floats = 1 / (xx * yy - xy**2)
            return magnifications
        x, y = self.spec.sources[self.source_index(source)].positions.T
        return self.magnification(x, y, source)

    def parities(self, source: SourceKey = 0) -> tuple[Parity, ...]:
        """The parity that most models give each listed image."""
        if (solved := self._solved(source)) is None:
            return self.spec.sources[self.source_index(source)].parities
        kinds = parity_index(solved[..., 3:])
        return tuple(PARITIES[np.bincount(column).argmax()] for column in kinds.T)

    def _solved(self, source: SourceKey) -> Floats | None:
        """(models, images, IMAGE_COLUMNS), if the sampler recorded them."""
        number, columns = self.source_index(source), self.points[:, self.unknowns.images]
        if not columns.size:
            return None
        start, width = self.unknowns.first_images[number], len(IMAGE_COLUMNS)
        stop = start + len(self.spec.sources[number].images)
        return columns[:, width * start : width * stop].reshape(len(self), -1, width)

    @property
    def kpc_per_arcsec(self) -> Floats:
        """The proper length of an arcsecond at the lens."""
        return self.unknowns.spec.cosmology.kpc_per_arcsec(self.spec.z_lens, 1.0) / self.h0

    @property
    def sigma_crit_angle(self) -> Floats:
        """The critical density for the first source, in solar masses per square arcsecond."""
        redshifts = self.spec.z_lens, self.spec.z_reference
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


def parity_index(jacobians: Floats) -> Ints:
    """The place in `PARITIES` of images with these (…, 3) Jacobians: xx, xy and yy."""
    xx, xy, yy = np.moveaxis(jacobians, -1, 0)
    return np.where(xx * yy < xy**2, 1, np.where(xx + yy > 0, 0, 2))


def remembered(
    function: Callable[[LensSet, *_Keys], Floats],
) -> Callable[[LensSet, *_Keys], Floats]:
    """Work out a costly quantity once for each set of models and its other arguments."""
    known: WeakKeyDictionary[LensSet, dict[tuple[*_Keys], Floats]] = WeakKeyDictionary()

    @wraps(function)
    def recall(lens: LensSet, *keys: *_Keys) -> Floats:
        results = known.setdefault(lens, {})
        if keys not in results:
            results[keys] = read_only(function(lens, *keys))
        return results[keys]

    return recall
