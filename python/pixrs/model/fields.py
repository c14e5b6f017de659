"""What a lens's models do to light, at any points. The names are lenstronomy's."""

from collections.abc import Callable
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from pixrs.model.rays import LensEquation, Rays
from pixrs.model.selection import batches
from pixrs.model.unknowns import IMAGE_COLUMNS, Unknowns
from pixrs.specification import ResolvedLens
from pixrs.specification.limits import MAX_REDSHIFT
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

SourceKey = int | str
"""A source's place in its lens's list, from 0, or its name."""


class LensFields:
    """The part of a `LensSet` that evaluates every model at points (x, y).

    `x` and `y` are arcseconds, as numbers or arrays. A result has an axis for the models, and
    then their shape. One operator is built for the points, and applied to all the models.
    """

    def __init__(self, unknowns: Unknowns, points: Floats, hubble_time: Floats) -> None:
        self.unknowns = unknowns
        self.points = points
        self.hubble_time = hubble_time

    def __len__(self) -> int:
        return len(self.points)

    @property
    def spec(self) -> ResolvedLens:
        """The lens as it was fitted, with its defaults filled in."""
        return self.unknowns.lens

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def source_positions(self) -> Floats:
        """(models, sources, 2): x and y."""
        first, last = self.unknowns.sources[0], self.unknowns.sources[-1]
        return self.points[:, first.start : last.stop].reshape(len(self), -1, 2).copy()

    def potential(self, x: ArrayLike, y: ArrayLike, source: SourceKey = 0) -> Floats:
        """ψ in square arcseconds."""
        return self._evaluate(self.unknowns.potential, x, y, source)

    def alpha(self, x: ArrayLike, y: ArrayLike, source: SourceKey = 0) -> tuple[Floats, Floats]:
        """The deflection ∇ψ in arcseconds: its x and its y."""
        alpha_x, alpha_y = self._evaluate(self.unknowns.deflection, x, y, source)
        return alpha_x, alpha_y

    def hessian(
        self, x: ArrayLike, y: ArrayLike, source: SourceKey = 0
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """ψ's second derivatives: xx, xy, yx and yy."""
        xx, xy, yy = self._evaluate(self.unknowns.hessian, x, y, source)
        return xx, xy, xy.copy(), yy

    def magnification(self, x: ArrayLike, y: ArrayLike, source: SourceKey = 0) -> Floats:
        """μ, which is negative where an image would be a saddle."""
        xx, xy, yy = self._evaluate(self.unknowns.hessian, x, y, source)
        with np.errstate(divide="ignore"):
            magnification: Floats = 1 / ((1 - xx) * (1 - yy) - xy**2)
        return magnification

    def ray_shooting(
        self, x: ArrayLike, y: ArrayLike, source: SourceKey = 0
    ) -> tuple[Floats, Floats]:
        """Where rays through the points meet the source's plane: x and y in arcseconds."""
        alpha_x, alpha_y = self.alpha(x, y, source)
        return self.arcsec(x, "x") - alpha_x, self.arcsec(y, "y") - alpha_y

    def fermat_potential(self, x: ArrayLike, y: ArrayLike, source: SourceKey = 0) -> Floats:
        """|θ − β|²/2 − ψ in square arcseconds, with each model's own source position β."""
        potential = self.potential(x, y, source)
        beta = self.source_positions[:, self.source_index(source)]
        beta_x, beta_y = (_per_model(coordinate, potential) for coordinate in beta.T)
        dx, dy = self.arcsec(x, "x") - beta_x, self.arcsec(y, "y") - beta_y
        return (dx**2 + dy**2) / 2 - potential

    def arrival_time(self, x: ArrayLike, y: ArrayLike, source: SourceKey = 0) -> Floats:
        """Days after the source's first listed image, with each model's own H0."""
        number = self.source_index(source)
        fermat = self.fermat_potential(x, y, number)
        fermat -= _per_model(self.first_arrival(number), fermat)
        return fermat * _per_model(self.days_per_square_arcsec(number), fermat)

    def unit_deflection(self, points: Floats) -> Floats:
        """(2, models, …): ∇ψ at (2, …) points, for the source which sets κ's unit."""
        return self._evaluate(
            self.unknowns.deflection, points[0], points[1], self.spec.reference_source
        )

    def first_arrival(self, source: int) -> Floats:
        """(models,): the Fermat potential of a source's first listed image."""
        unknowns = self.unknowns
        if not (solved := self.points[:, unknowns.images]).size:
            first = self.spec.sources[source].images[0]
            return self.fermat_potential(first.x, first.y, source)
        start, factor = (
            len(IMAGE_COLUMNS) * unknowns.first_images[source],
            self.source_factor(source),
        )
        rays = Rays(np.arange(len(self)), self.source_positions[:, source], factor)
        times, _ = LensEquation(unknowns, self.masses).describe(rays, solved[:, start : start + 2])
        return times / factor

    @property
    def masses(self) -> Floats:
        return self.points[:, self.unknowns.masses]

    def days_per_square_arcsec(self, source: int) -> Floats:
        return self.unknowns.time_scale * self.source_factor(source) * self.hubble_time

    def source_factor(self, source: int) -> Floats:
        """(models,): the source's D_S/D_LS over that of the source which sets κ's unit."""
        unknowns = self.unknowns
        if self.spec.sources[source].z_prior and (z := self.points[:, unknowns.redshifts]).size:
            return unknowns.factors_at(z[:, source])
        return np.full(len(self), unknowns.source_factors[source])

    def factor_at(self, z: float) -> float:
        """The same for a source at any redshift."""
        spec, cosmology = self.spec, self.unknowns.spec.cosmology
        is_number = isinstance(z, Real) and not isinstance(z, bool)
        if not (is_number and spec.z_lens < z <= MAX_REDSHIFT and cosmology.distance(z) > 0):
            raise SpecError(
                f"{self.name}: z must be a redshift behind the lens, which is at {spec.z_lens:g}, "
                f"and at most {MAX_REDSHIFT:g}; not {z!r}"
            )
        ratios = [
            cosmology.distance_ratio(spec.z_lens, float(each)) for each in (z, spec.z_reference)
        ]
        return ratios[0] / ratios[1]

    def source_index(self, source: SourceKey) -> int:
        names = [each.name for each in self.spec.sources]
        if isinstance(source, str) and source in names:
            return names.index(source)
        if isinstance(source, int | np.integer) and -len(names) <= source < len(names):
            return int(source) % len(names)
        raise SpecError(
            f"{self.name} has no source {source!r}; give an index from 0 to {len(names) - 1}, "
            f"or one of the names {names}"
        )

    def _evaluate(
        self, operator: Callable[[Floats], Floats], x: ArrayLike, y: ArrayLike, source: SourceKey
    ) -> Floats:
        factor = self.source_factor(self.source_index(source))[:, None]
        x, y = self.arcsec(x, "x"), self.arcsec(y, "y")
        try:
            theta = np.stack(np.broadcast_arrays(x, y), axis=-1)
        except ValueError:
            raise SpecError(
                f"{self.name}: x and y need matching shapes, not {x.shape} and {y.shape}"
            ) from None
        points, masses = theta.reshape(-1, 2), self.masses
        parts = [
            masses @ operator(points[rows]).mT / factor
            for rows in batches(len(points), masses.shape[1])
        ]
        values = np.concatenate(parts, axis=-1)
        return values.reshape(values.shape[:-1] + theta.shape[:-1])

    def arcsec(self, angles: ArrayLike, what: str) -> Floats:
        """Plain numbers as they are, and astropy's angles converted."""
        try:
            plain = angles.to_value("arcsec") if hasattr(angles, "to_value") else angles
            return np.asarray_chkfinite(plain, dtype=float)
        except (TypeError, ValueError) as error:
            raise SpecError(f"{self.name}: {what} must be finite arcseconds ({error})") from None


def _per_model(values: Floats, like: Floats) -> Floats:
    return values.reshape(-1, *(1,) * (like.ndim - 1))
