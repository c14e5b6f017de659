"""One lens's share of an ensemble."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pixrs.analysis import profiles, shape
from pixrs.model.fields import SourceKey
from pixrs.model.lens_set import LensSet
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError
from pixrs.support.progress import watched

if TYPE_CHECKING:
    import polars as pl

    from pixrs.analysis.critical import CriticalCurves


class LensModels(LensSet):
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

    def delay(self, from_: str, to: str, source: SourceKey = 0) -> Floats:
        """Days by which the image named `to` follows the image named `from_`."""
        names = self.spec.sources[self.source_index(source)].image_names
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

    @property
    def velocity_dispersions(self) -> Floats:
        """(models, apertures): km/s, in each aperture of the lens's `kinematics`."""
        from pixrs.analysis.galaxy_dynamics import velocity_dispersions

        return velocity_dispersions(self)

    # Mass against radius.

    def kappa_profile(self, radii: ArrayLike | None = None, *, external: bool = True) -> Floats:
        """(models, radii): κ(R), the mean round a circle. `external=False` is the map alone."""
        return profiles.kappa_profile(self, self._radii(radii), external=external)

    def mean_kappa(self, radii: ArrayLike | None = None, *, external: bool = True) -> Floats:
        """(models, radii): the mean κ within a circle."""
        return profiles.mean_kappa(self, self._radii(radii), external=external)

    def surface_density(self, radii: ArrayLike | None = None, *, external: bool = True) -> Floats:
        """(models, radii): Σ(R) in solar masses per square kpc."""
        return profiles.surface_density(self, self._radii(radii), external=external)

    def enclosed_mass(self, radii: ArrayLike | None = None, *, external: bool = True) -> Floats:
        """(models, radii): the projected mass M(<R) in solar masses."""
        return profiles.enclosed_mass(self, self._radii(radii), external=external)

    def profile(self, radii: ArrayLike | None = None, *, external: bool = True) -> "pl.DataFrame":
        """A row for each model and radius, with the four profiles above."""
        from pixrs.analysis.frames import profile_frame

        return profile_frame(self, self._radii(radii), external=external)

    def einstein_radius(self, source: SourceKey = 0) -> Floats:
        """Arcseconds within which the mean density is critical; 0 if there is no such circle."""
        return profiles.einstein_radius(self, self.source_index(source))

    @property
    def theta_E(self) -> Floats:
        """The Einstein radius for the first source."""
        return profiles.theta_e(self)

    @property
    def einstein_mass(self) -> Floats:
        """Solar masses within `theta_E`; for a cluster, within its critical curves."""
        return profiles.einstein_mass(self)

    @property
    def steepness(self) -> Floats:
        """s of the power law κ ∝ R^(−s) that best fits the map between the images."""
        return profiles.steepness(self)

    @property
    def annulus_density(self) -> Floats:
        """The mean κ of the map's rings from the innermost image's to the outermost's."""
        return profiles.annulus_density(self)

    # Shape.

    @property
    def e1_e2(self) -> Floats:
        """(models, 2): the map's ellipticity in lenstronomy's two components."""
        return shape.e1_e2(self)

    @property
    def ellipticity(self) -> Floats:
        """1 − q, for the map's axis ratio q."""
        return shape.ellipticity(self)

    @property
    def position_angle(self) -> Floats:
        """The map's major axis in degrees east of north: from +y toward −x."""
        return shape.position_angle(self)

    @property
    def shear_angle(self) -> Floats:
        """The direction of the mass that causes the shear, in degrees from +x to +y."""
        return shape.shear_angle(self)

    # Curves, and images that were not observed.

    def critical_curves(
        self,
        model: int | None = None,
        source: SourceKey = 0,
        radius: float | None = None,
        *,
        z: float | None = None,
    ) -> list[Floats]:
        """Each curve as (points, 2), for one model or the mean one, out to `radius` arcseconds."""
        return self._critical(model, source, radius, z).curves

    def caustics(
        self,
        model: int | None = None,
        source: SourceKey = 0,
        radius: float | None = None,
        *,
        z: float | None = None,
    ) -> list[Floats]:
        """Each critical curve's image in the source plane."""
        return self._critical(model, source, radius, z).caustics()

    def find_images(
        self, source: SourceKey = 0, position: ArrayLike | None = None
    ) -> "pl.DataFrame":
        """A row for each image that each model makes of a source, or of a point in its plane."""
        from pixrs.analysis.frames import images_frame

        beta = None if position is None else self.arcsec(position, "a position")
        if beta is not None and beta.shape != (2,):
            raise SpecError(f"{self.name}: a source's position is (x, y) in arcseconds")
        return images_frame(self, self.source_index(source), beta)

    def predict(self, x: float, y: float, z: float) -> "pl.DataFrame":
        """A row for each image that each model makes of a source at `z` that is seen at (x, y).

        That image is called "seen", and delays are days after it.
        """
        from pixrs.analysis.frames import found_frame
        from pixrs.analysis.prediction import seen_at

        at = self.arcsec(x, "x"), self.arcsec(y, "y")
        if at[0].size != 1 or at[1].size != 1:
            raise SpecError(f"{self.name}: x and y are one number each, for one image")
        return found_frame(seen_at(self, at[0].item(), at[1].item(), z), ["seen"])

    def write_maps(
        self,
        folder: str | os.PathLike[str],
        redshifts: Sequence[float] | None = None,
        *,
        pixel: float | None = None,
        radius: float | None = None,
        models: int = 0,
        progress: bool = False,
    ) -> list[Path]:
        """Write the FITS maps and DS9 regions of `pixrs maps`, and return their paths."""
        from pixrs.formats.map_files import write_maps
        from pixrs.presentation.progress_bars import bar

        with bar(show=progress) as draw, watched(draw):
            return write_maps(
                self, Path(folder), redshifts, pixel=pixel, radius=radius, singles=models
            )

    def extra_image_share(self, source: SourceKey = 0, brightness: float | None = None) -> float:
        """The share of models with an image that is not listed, yet bright enough to be seen.

        Bright is `brightness` times the flux of the faintest listed image: by default a half.
        """
        from pixrs.analysis.images import extra_image_share, find_images

        number = self.source_index(source)
        return extra_image_share(self, number, find_images(self, number), brightness)

    def to_lenstronomy(
        self, model: int | None = None, source: SourceKey = 0
    ) -> tuple[Any, list[dict[str, Any]]]:
        """One model, or the mean one, as a lenstronomy `LensModel` and its `kwargs_lens`."""
        from pixrs.formats.lenstronomy_model import to_lenstronomy

        return to_lenstronomy(self.one(model), self.source_index(source))

    def _critical(
        self, model: int | None, source: SourceKey, radius: float | None, z: float | None
    ) -> "CriticalCurves":
        from pixrs.analysis.critical import CriticalCurves

        reach = None if radius is None else float(self._radii(radius)[0])
        return CriticalCurves(self.one(model), self.source_index(source), reach, z)

    def _radii(self, radii: ArrayLike | None) -> Floats:
        """The radii asked for, or the outer edge of each ring but the last."""
        if radii is None:
            return (np.arange(self.spec.pixrad) + 0.5) * self.pixel_size
        radii = self.arcsec(radii, "a radius").ravel()
        if not (len(radii) and radii.min() > 0):
            raise SpecError(f"{self.name}: a radius must be a positive number of arcseconds")
        return radii
