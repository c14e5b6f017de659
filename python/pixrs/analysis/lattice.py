"""Lensing fields on a square lattice finer than the pixels, by FFT."""

import math
from functools import cached_property
from typing import Literal

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray
from scipy import fft

from pixrs.arrays import Floats
from pixrs.constraints.components import Pixels
from pixrs.constraints.grid import Grid
from pixrs.ensemble import LensModels
from pixrs.spec import ResolvedLens

Field = Literal["potential", "deflection", "hessian"]


def field_of_view(lens: ResolvedLens) -> float:
    """The half-width in arcseconds that holds the map, the images and the masses near them."""
    images = max(source.radii.max() for source in lens.sources)
    radius = max(lens.maprad + 0.75 * lens.pixel_size, 1.25 * images)
    for mass in (*lens.point_masses, *lens.isothermal_spheres):
        if (reach := 1.1 * max(abs(mass.x), abs(mass.y))) < 1.6 * max(lens.maprad, images):
            radius = max(radius, reach)
    return float(radius)


class Lattice:
    """At least `across` points a side, out to `radius`, on which to evaluate a lens's models.

    A pixel is an odd number of steps wide, so that no point lies on its edge. With `smooth`,
    the map's fields are averaged over a box of one pixel, which takes out their steps.
    """

    def __init__(
        self, lens: LensModels, across: int, radius: float | None = None, *, smooth: bool = False
    ) -> None:
        self._unknowns = lens._unknowns
        self._smooth = smooth
        radius = radius or field_of_view(lens.spec)
        self._fineness = max(3, math.ceil(across * lens.pixel_size / (2 * radius))) | 1
        self.step = lens.pixel_size / self._fineness
        self._reach = math.ceil(radius / self.step)
        self._map_reach = lens.spec.pixrad * self._fineness + self._fineness // 2
        self._shape = (fft.next_fast_len(2 * (self._reach + self._map_reach) + 1, real=True),) * 2
        self._operators: dict[Field, tuple[NDArray[np.complex128], Floats]] = {}

    @cached_property
    def axis(self) -> Floats:
        """The coordinates along either side."""
        return np.arange(-self._reach, self._reach + 1) * self.step

    @cached_property
    def points(self) -> Floats:
        """(2, y, x): the x and y of every point."""
        return np.array(np.meshgrid(self.axis, self.axis))

    def field(self, name: Field, lens: LensModels, source: int = 0) -> Floats:
        """(components, models, y, x): the field of all the masses."""
        _, operator = self._operator(name)
        external = lens._masses[:, self._unknowns.kappa.stop :] @ operator
        field = self.of_map(name, lens)
        field += external.reshape(field.shape)
        return field / float(self._unknowns.source_factors[source])

    def of_map(self, name: Field, lens: LensModels) -> Floats:
        """(components, models, y, x): the field of the pixels alone, for the first source."""
        fineness, side = self._fineness, 2 * self._map_reach + 1
        if self._smooth:
            spread = lens.kappa.repeat(fineness, 1).repeat(fineness, 2) / fineness**2
        else:
            spread = np.zeros((len(lens), side, side))
            spread[:, fineness // 2 :: fineness, fineness // 2 :: fineness] = lens.kappa
        spectra = self._operator(name)[0][:, None] * fft.rfft2(spread, self._shape)
        valid = slice(side - 1, side - 1 + len(self.axis))
        return np.array(fft.irfft2(spectra, self._shape)[..., valid, valid], dtype=float)

    def fermat_potential(self, lens: LensModels, source: int = 0) -> Floats:
        """(models, y, x)."""
        offsets = self.points - lens.source_positions[:, source, :, None, None]
        fermat: Floats = (offsets**2).sum(axis=1) / 2 - self.field("potential", lens, source)[0]
        return fermat

    def _operator(self, name: Field) -> tuple[NDArray[np.complex128], Floats]:
        """One pixel's field as a spectrum, and (components, other masses, points) for the rest."""
        if name not in self._operators:
            reach = self._reach + self._map_reach
            side = np.arange(-reach, reach + 1) * self.step
            pixel = Pixels(Grid(0, self._unknowns.grid.pixel_size, symmetric=False))
            kernel = getattr(pixel, name)(_rows(np.array(np.meshgrid(side, side))))
            kernel = kernel.reshape(-1, len(side), len(side))
            points = _rows(self.points)
            others = [getattr(other, name)(points) for other in self._unknowns.components[1:]]
            shape = (len(kernel), len(points), -1)
            columns = [np.zeros((*shape[:2], 0)), *(other.reshape(shape) for other in others)]
            self._operators[name] = fft.rfft2(kernel, self._shape), np.dstack(columns).mT
        return self._operators[name]


def contours(axis: Floats, values: Floats, level: float) -> list[Floats]:
    """The lines, each (points, 2), along which a square array indexed [y, x] equals `level`."""
    lines = contour_generator(axis, axis, values, line_type="Separate").lines(level)
    return [np.asarray(line, dtype=float) for line in lines]


def _rows(points: Floats) -> Floats:
    return np.ascontiguousarray(points.reshape(2, -1).T)
