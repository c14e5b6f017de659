"""The unknowns of one lens: their order, and the lensing quantities that are linear in them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from pixrs.model.components import KINDS, Kind, companions, members, outskirts, pixels, tides
from pixrs.model.components.component import Component
from pixrs.specification import ResolvedLens, ResolvedSpec
from pixrs.specification.limits import MAX_REDSHIFT
from pixrs.support.arrays import Floats, Ints

IMAGE_COLUMNS = ("x", "y", "days", "xx", "xy", "yy")
"""An image's place, its arrival after its source's first image, and its Jacobian ∂β/∂θ."""
GALAXY_COLUMNS = ("slope", "mean_slope", "sheet", "center_x", "center_y")

_SERIES_DEGREE = 80


@dataclass(frozen=True)
class Part:
    """A run of unknowns of one kind."""

    description: str
    columns: slice
    component: Component | None


class Unknowns:
    """Where each of a lens's unknowns lies. Saved ensembles rely on this order.

    First come those that bend light, kind by kind. Then come the scale of the stellar map, x and
    y of each source, what the posterior sampler records, and h = 1 / Hubble time. Kinds that the
    lens lacks take no room.
    Masses are in units of the critical density for the lens's first source.
    """

    def __init__(self, spec: ResolvedSpec, lens: ResolvedLens) -> None:
        self.spec = spec
        self.lens = lens
        self.size = 0
        self._parts: list[Part] = []

        self.columns = {kind: self._add_kind(kind) for kind in KINDS}
        """Where the unknowns of each kind of mass lie."""
        self.grid = pixels.grid_of(lens)
        self.kappa = self.columns[pixels.pixels]
        self.shear = self.columns[tides.shear]
        self.point_masses = self.columns[companions.point_masses]
        self.isothermal_spheres = self.columns[companions.isothermal_spheres]
        self.external_convergence = self.columns[tides.sheet]
        self.members = self.columns[members.members]
        self.outskirts = self.columns[outskirts.outskirts]
        self.masses = slice(0, self.size)
        self.stellar_scale = self._add("the stellar map's scale", 1 if lens.stellar_map else 0)
        self.sources = [self._add(f"the position of source {s.name}", 2) for s in lens.sources]
        count = sum(len(s.images) for s in lens.sources) if spec.is_posterior else 0
        self.images = self._add("the images", len(IMAGE_COLUMNS) * count)
        """For each listed image in turn, where the model puts it, as `IMAGE_COLUMNS`."""
        fitted = spec.preset == "cluster" and any(s.z_prior for s in lens.sources)
        self.redshifts = self._add("the sources' redshifts", len(lens.sources) if fitted else 0)
        is_galaxy = spec.preset == "galaxy"
        self.galaxy = self._add("the galaxy", len(GALAXY_COLUMNS) if is_galaxy else 0)
        self.dispersions = self._add("the dispersions", len(lens.kinematics) if is_galaxy else 0)
        self.h = self._add("H0", 1)

    @cached_property
    def time_scale(self) -> float:
        """T: a difference Δτ in arrival time is a delay of Δτ · T / h days."""
        return self.spec.time_scale(self.lens)

    @cached_property
    def source_factors(self) -> Floats:
        """Each source's D_S/D_LS over that of the first."""
        return self.spec.source_factors(self.lens)

    @cached_property
    def first_images(self) -> list[int]:
        """The place of each source's first image among all the lens's, and then their number."""
        return list(accumulate((len(source.images) for source in self.lens.sources), initial=0))

    @cached_property
    def shear_basis(self) -> Floats:
        """The matrix that turns the two shear unknowns into (γ1, γ2)."""
        return tides.shear_axes(self.lens)

    def potential(self, points: ArrayLike) -> Floats:
        """(P, masses): times a model's `masses`, this gives ψ at P points (x, y)."""
        return np.concatenate([c.potential(_points(points)) for c in self.components], axis=-1)

    def deflection(self, points: ArrayLike) -> Floats:
        """(2, P, masses): the same for ∇ψ."""
        return np.concatenate([c.deflection(_points(points)) for c in self.components], axis=-1)

    def hessian(self, points: ArrayLike) -> Floats:
        """(3, P, masses): the same for ψ's xx, xy and yy derivatives."""
        return np.concatenate([c.hessian(_points(points)) for c in self.components], axis=-1)

    def fields(
        self, points: Floats, model: Ints, masses: Floats, *, potential: bool = False
    ) -> Floats:
        """(6, P): ψ if asked for, ∇ψ and the Hessian, each point in its own row of `masses`."""
        total = np.zeros((6, len(points)))
        for part in self._parts:
            if part.component and (own := masses[:, part.columns]).any():
                total += part.component.fields(points, model, own, potential=potential)
        return total

    def factors_at(self, redshifts: ArrayLike) -> Floats:
        """D_S/D_LS over that of the reference source, at any redshifts behind the lens."""
        return 1 / self._strengths(np.asarray(redshifts, dtype=float))

    def mean_of(self, points: Floats) -> Floats:
        """The mean of some models. A fitted redshift is that of the mean D_LS/D_S."""
        mean: Floats = points.mean(axis=0)
        for column in range(self.redshifts.start, self.redshifts.stop):
            redshifts = np.sort(points[:, column])
            strengths = self._strengths(redshifts)
            mean[column] = np.interp(strengths.mean(), strengths, redshifts)
        return mean

    def _strengths(self, redshifts: Floats) -> Floats:
        return np.asarray(self._strength_series((1 + redshifts) ** -0.5))

    @cached_property
    def _strength_series(self) -> "np.polynomial.Chebyshev":
        # D_LS/D_S is smooth in 1/√(1 + z), so a short series holds it to rounding.
        cosmology, z_lens = self.spec.cosmology, self.lens.z_lens
        unit = cosmology.distance_ratio(z_lens, self.lens.z_reference)
        return np.polynomial.Chebyshev.interpolate(
            lambda u: np.array([unit / cosmology.distance_ratio(z_lens, z) for z in u**-2 - 1]),
            _SERIES_DEGREE,
            [(1 + MAX_REDSHIFT) ** -0.5, (1 + z_lens) ** -0.5],
        )

    def describe(self, column: int) -> str:
        """One unknown, in words."""
        if column < len(self.grid):
            return "κ of pixel ({}, {})".format(*self.grid.pixels[column])
        return next(part.description for part in self._parts if column < part.columns.stop)

    @property
    def components(self) -> list[Component]:
        """The kinds of mass, in the order of their unknowns: the pixels first."""
        return [part.component for part in self._parts if part.component]

    def _add(self, description: str, count: int, component: Component | None = None) -> slice:
        columns = slice(self.size, self.size + count)
        self.size += count
        if count:
            self._parts.append(Part(description, columns, component))
        return columns

    def _add_kind(self, kind: Kind) -> slice:
        start = self.size
        for component in kind(self.spec, self.lens):
            self._add(component.description, len(component), component)
        return slice(start, self.size)


def annulus_weights(unknowns: Unknowns) -> Floats | None:
    """What turns independent κ into the mean of the rings that the images span, if any."""
    lens, rings = unknowns.lens, unknowns.grid.rings
    images = np.vstack([source.positions for source in lens.sources]) - lens.map_center
    spanned = np.rint(np.hypot(*images.T) / lens.pixel_size)
    inside = (rings >= spanned.min()) & (rings <= spanned.max())
    return inside / inside.sum() if inside.any() else None


def _points(points: ArrayLike) -> Floats:
    return np.ascontiguousarray(points, dtype=float).reshape(-1, 2)
