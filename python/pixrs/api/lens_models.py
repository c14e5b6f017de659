"""One lens's share of an ensemble."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pixrs.arrays import Floats
from pixrs.ensemble.fields import LensFields, SourceKey
from pixrs.ensemble.selection import Selection, chosen, read_only
from pixrs.errors import SpecError
from pixrs.spec import H0_TIMES_HUBBLE_TIME

if TYPE_CHECKING:
    import polars as pl

    from pixrs.analysis.critical import CriticalCurves


class LensModels(LensFields):
    """The models of one lens. The first axis of each array runs over the models.

    Angles are arcseconds from the lens centre, and κ is in units of the critical density for the
    lens's first source. Physical units use each model's own H0. An index, a slice, a list of
    indices or a mask picks models.
    """

    def __repr__(self) -> str:
        return f"<LensModels of {self.name!r}: {len(self):,} models>"

    def _repr_html_(self) -> str:
        from pixrs.presentation.report.notebook import lens_html

        return lens_html(self)

    def __getitem__(self, key: Selection) -> "LensModels":
        rows = chosen(key, len(self))
        return LensModels(self._unknowns, read_only(self._points[rows]), self.hubble_time[rows])

    def mean(self) -> "LensModels":
        """The mean model, which fits the data as every model does. H0 is the mean H0."""
        hubble_time = 1 / np.mean(1 / self.hubble_time, keepdims=True)
        return LensModels(self._unknowns, self._points.mean(axis=0, keepdims=True), hubble_time)

    # The unknowns.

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
        return read_only(self._unknowns.grid.to_map(self._points[:, self._unknowns.kappa]))

    @property
    def kappa_centre(self) -> Floats:
        """κ of the central pixel."""
        return self._points[:, 0]

    @property
    def kappa_sum(self) -> Floats:
        """κ summed over the map."""
        return self._points[:, self._unknowns.kappa] @ self._unknowns.grid.multiplicity

    @property
    def shear(self) -> Floats:
        """(models, 2): γ1 and γ2, which are zero for a lens without shear."""
        if self.spec.shear is None:
            return np.zeros((len(self), 2))
        gamma: Floats = self._points[:, self._unknowns.shear] @ self._unknowns.shear_basis.T
        return gamma

    @property
    def point_mass_radii(self) -> Floats:
        """(models, point masses): the Einstein radius of each."""
        radii: Floats = np.sqrt(self._points[:, self._unknowns.point_masses].clip(0) / np.pi)
        return radii

    @property
    def isothermal_sphere_radii(self) -> Floats:
        """(models, isothermal spheres): the Einstein radius of each."""
        return self._points[:, self._unknowns.isothermal_spheres]

    @property
    def external_convergence(self) -> Floats:
        """κ of the uniform sheet, which `kappa` leaves out. Zero for a lens without one."""
        return self._optional(self._unknowns.external_convergence)

    @property
    def stellar_scale(self) -> Floats:
        """A factor by which the stellar map fits under `kappa`. Zero for a lens without one."""
        return self._optional(self._unknowns.stellar_scale)

    # The observed images.

    def image_delays(self, source: SourceKey = 0) -> Floats:
        """(models, images): days by which each listed image follows the first."""
        x, y = self.spec.sources[self._source_index(source)].positions.T
        days = self.arrival_time(x, y, source)
        days[:, 0] = 0.0
        return days

    def image_magnifications(self, source: SourceKey = 0) -> Floats:
        """(models, images): μ of each listed image, negative for a saddle."""
        x, y = self.spec.sources[self._source_index(source)].positions.T
        return self.magnification(x, y, source)

    def delay(self, from_: str, to: str, source: SourceKey = 0) -> Floats:
        """Days by which the image named `to` follows the image named `from_`."""
        names = self.spec.sources[self._source_index(source)].image_names
        for name in (from_, to):
            if name not in names:
                raise SpecError(f"{self.name}: no image is called {name!r}; there are {[*names]}")
        days = self.image_delays(source)
        return days[:, names.index(to)] - days[:, names.index(from_)]

    def delays(self) -> "pl.DataFrame":
        """A row for each pair of images, with the predicted delay's median and 68 % interval."""
        from pixrs.analysis.frames import delays_frame

        return delays_frame(self)

    def magnifications(self) -> "pl.DataFrame":
        """A row for each image, with its magnification's median and 68 % interval."""
        from pixrs.analysis.frames import magnifications_frame

        return magnifications_frame(self)

    # Physical scales, and mass against radius.

    @property
    def kpc_per_arcsec(self) -> Floats:
        """The proper length of an arcsecond at the lens."""
        return self._unknowns.spec.cosmology.kpc_per_arcsec(self.spec.z_lens, 1.0) / self.h0

    @property
    def sigma_crit_angle(self) -> Floats:
        """The critical density for the first source, in solar masses per square arcsecond."""
        redshifts = self.spec.z_lens, self.spec.sources[0].z
        return self._unknowns.spec.cosmology.critical_density(*redshifts, 1.0) / self.h0

    def kappa_profile(self, radii: ArrayLike | None = None, *, external: bool = True) -> Floats:
        """(models, radii): κ(R), the mean round a circle. `external=False` is the map alone."""
        from pixrs.analysis.profiles import kappa_profile

        return kappa_profile(self, self._radii(radii), external=external)

    def mean_kappa(self, radii: ArrayLike | None = None, *, external: bool = True) -> Floats:
        """(models, radii): the mean κ within a circle."""
        from pixrs.analysis.profiles import mean_kappa

        return mean_kappa(self, self._radii(radii), external=external)

    def surface_density(self, radii: ArrayLike | None = None, *, external: bool = True) -> Floats:
        """(models, radii): Σ(R) in solar masses per square kpc."""
        critical = self.sigma_crit_angle / self.kpc_per_arcsec**2
        return self.kappa_profile(radii, external=external) * critical[:, None]

    def enclosed_mass(self, radii: ArrayLike | None = None, *, external: bool = True) -> Floats:
        """(models, radii): the projected mass M(<R) in solar masses."""
        critical = np.outer(self.sigma_crit_angle, np.pi * self._radii(radii) ** 2)
        return self.mean_kappa(radii, external=external) * critical

    def profile(self, radii: ArrayLike | None = None, *, external: bool = True) -> "pl.DataFrame":
        """A row for each model and radius, with the four profiles above."""
        from pixrs.analysis.frames import profile_frame

        return profile_frame(self, self._radii(radii), external=external)

    def einstein_radius(self, source: SourceKey = 0) -> Floats:
        """Arcseconds within which the mean density is critical; 0 if there is no such circle."""
        from pixrs.analysis.profiles import einstein_radius

        return einstein_radius(self, self._source_index(source))

    @cached_property
    def theta_E(self) -> Floats:
        """The Einstein radius for the first source."""
        return read_only(self.einstein_radius())

    @property
    def einstein_mass(self) -> Floats:
        """Solar masses within `theta_E`."""
        return np.pi * self.theta_E**2 * self.sigma_crit_angle

    @property
    def steepness(self) -> Floats:
        """s of the power law κ ∝ R^(−s) that best fits the map between the images."""
        from pixrs.analysis.profiles import steepness

        return steepness(self)

    @property
    def annulus_density(self) -> Floats:
        """The mean κ of the map's rings from the innermost image's to the outermost's."""
        from pixrs.analysis.profiles import annulus_density

        return annulus_density(self)

    # Shape.

    @cached_property
    def e1_e2(self) -> Floats:
        """(models, 2): the map's ellipticity in lenstronomy's two components."""
        from pixrs.analysis.shape import complex_ellipticity

        e = complex_ellipticity(self)
        return read_only(np.column_stack([e.real, e.imag]))

    @property
    def ellipticity(self) -> Floats:
        """1 − q, for the map's axis ratio q."""
        size: Floats = np.hypot(*self.e1_e2.T)
        return 2 * size / (1 + size)

    @property
    def position_angle(self) -> Floats:
        """The map's major axis in degrees east of north: from +y toward −x."""
        from pixrs.analysis.shape import axis_angle

        return axis_angle(-self.e1_e2)

    @property
    def gamma_ext(self) -> Floats:
        """The strength of the external shear."""
        strength: Floats = np.hypot(*self.shear.T)
        return strength

    @property
    def shear_angle(self) -> Floats:
        """The direction of the mass that causes the shear, in degrees from +x to +y."""
        from pixrs.analysis.shape import axis_angle

        return axis_angle(-self.shear)

    # Curves, and images that were not observed.

    def critical_curves(
        self, model: int | None = None, source: SourceKey = 0, radius: float | None = None
    ) -> list[Floats]:
        """Each curve as (points, 2), for one model or the mean one, out to `radius` arcseconds."""
        return self._critical(model, source, radius).curves

    def caustics(
        self, model: int | None = None, source: SourceKey = 0, radius: float | None = None
    ) -> list[Floats]:
        """Each critical curve's image in the source plane."""
        return self._critical(model, source, radius).caustics()

    def find_images(
        self, source: SourceKey = 0, position: ArrayLike | None = None
    ) -> "pl.DataFrame":
        """A row for each image that each model makes of a source, or of a point in its plane."""
        from pixrs.analysis.frames import images_frame

        beta = None if position is None else self._arcsec(position, "a position")
        if beta is not None and beta.shape != (2,):
            raise SpecError(f"{self.name}: a source's position is (x, y) in arcseconds")
        return images_frame(self, self._source_index(source), beta)

    def extra_image_share(self, source: SourceKey = 0, brightness: float | None = None) -> float:
        """The share of models with an image that is not listed, yet bright enough to be seen.

        Bright is `brightness` times the flux of the faintest listed image: by default a half.
        """
        from pixrs.analysis.images import extra_image_share, find_images

        number = self._source_index(source)
        return extra_image_share(self, number, find_images(self, number), brightness)

    def to_lenstronomy(
        self, model: int | None = None, source: SourceKey = 0
    ) -> tuple[Any, list[dict[str, Any]]]:
        """One model, or the mean one, as a lenstronomy `LensModel` and its `kwargs_lens`."""
        from pixrs.presentation.lenstronomy_model import to_lenstronomy

        return to_lenstronomy(self._one(model), self._source_index(source))

    def _one(self, model: int | None) -> "LensModels":
        if model is None:
            return self.mean()
        if not isinstance(model, int | np.integer) or not -len(self) <= model < len(self):
            raise SpecError(
                f"{self.name} has no model {model!r}; give an index from 0 to {len(self) - 1}, "
                "or None for the mean model"
            )
        return self[model]

    def _critical(
        self, model: int | None, source: SourceKey, radius: float | None
    ) -> "CriticalCurves":
        from pixrs.analysis.critical import CriticalCurves

        reach = None if radius is None else float(self._radii(radius)[0])
        return CriticalCurves(self._one(model), self._source_index(source), reach)

    def _radii(self, radii: ArrayLike | None) -> Floats:
        """The radii asked for, or the outer edge of each ring but the last."""
        if radii is None:
            return (np.arange(self.spec.pixrad) + 0.5) * self.pixel_size
        radii = self._arcsec(radii, "a radius").ravel()
        if not (len(radii) and radii.min() > 0):
            raise SpecError(f"{self.name}: a radius must be a positive number of arcseconds")
        return radii

    def _optional(self, columns: slice) -> Floats:
        total: Floats = self._points[:, columns].sum(axis=1)
        return total
