"""Lensing fields on a square lattice finer than the pixels."""

import math
from functools import cache, cached_property
from typing import Literal, get_args

import numpy as np
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pixrs.model.components.pixels import Pixels
from pixrs.model.grid import Grid
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import batches
from pixrs.specification import ResolvedLens
from pixrs.support.arrays import Floats

Field = Literal["potential", "deflection", "hessian"]

# For many models, one matrix product beats an FFT for each, so long as the matrix is small.
# Many models are in single precision, which is enough for pictures and first guesses.
_MANY_MODELS = 16
_LARGEST_TABLE = 2**23
_PIXELS_FOR_A_MODEL = 12  # as many rows of the matrix take as long to make as one FFT


def field_of_view(lens: ResolvedLens) -> float:
    """The half-width in arcseconds that holds the map, the images and the masses near them.

    It is measured from the middle of the map.
    """
    x, y = lens.map_center
    images = max(np.hypot(*(source.positions - (x, y)).T).max() for source in lens.sources)
    radius = max(lens.maprad + 0.75 * lens.pixel_size, 1.25 * images)
    for mass in (*lens.point_masses, *lens.isothermal_spheres):
        if (reach := 1.1 * max(abs(mass.x - x), abs(mass.y - y))) < 1.6 * max(lens.maprad, images):
            radius = max(radius, reach)
    return float(radius)


class Lattice:
    """At least `across` points a side, out to `radius` from the middle of a lens's map.

    A flat pixel is an odd number of steps wide, so that no point lies on its edge. With `smooth`,
    the map's fields are averaged over a box of one pixel, which takes out their steps.
    """

    def __init__(
        self, lens: LensSet, across: int, radius: float | None = None, *, smooth: bool = False
    ) -> None:
        self._unknowns = lens.unknowns
        self._smooth = smooth and not lens.spec.bilinear
        radius = radius or field_of_view(lens.spec)
        fineness = math.ceil(across * lens.pixel_size / (2 * radius))
        self._fineness = fineness if lens.spec.bilinear else max(3, fineness) | 1
        self.center = np.array(lens.spec.map_center)
        self.step = lens.pixel_size / self._fineness
        self._reach = math.ceil(radius / self.step)
        rows = self._unknowns.masses.stop
        enough = max(_MANY_MODELS, rows / _PIXELS_FOR_A_MODEL)
        self._tabulate = len(lens) >= enough and rows * len(self.axis) ** 2 <= _LARGEST_TABLE
        self._kernel, self._table = cache(self._make_kernel), cache(self._make_table)
        self._spectra, self._kind = cache(self._make_spectra), _precision(lens)

    @cached_property
    def axis(self) -> Floats:
        """The offsets from `center` along either side."""
        return np.arange(-self._reach, self._reach + 1, dtype=float) * self.step

    @property
    def x(self) -> Floats:
        return self.axis + float(self.center[0])

    @property
    def y(self) -> Floats:
        return self.axis + float(self.center[1])

    @cached_property
    def points(self) -> Floats:
        """(2, y, x): the x and y of every point."""
        return np.array(np.meshgrid(self.x, self.y))

    def arcsec(self, places: Floats) -> Floats:
        """Columns and rows as x and y."""
        return np.asarray((places - self._reach) * self.step + self.center)

    def field(self, name: Field, lens: LensSet, source: int | None = 0) -> Floats:
        """(components, models, y, x): the field of all the masses. No source is κ's own unit."""
        masses = lens.masses
        if self._tabulate:
            pixels = masses[:, self._unknowns.kappa].astype(np.float32)
            field = (pixels @ self._table(name)).astype(float)
        else:
            field = self.of_map(name, lens).reshape(len(self._kernel(name)), len(lens), -1)
        field += beside_map(name, lens, _rows(self.points))
        if source is not None:
            field /= lens.source_factor(source)[:, None]
        return field.reshape(len(field), len(lens), *self.points.shape[1:])

    def of_map(self, name: Field, lens: LensSet) -> Floats:
        """(components, models, y, x): the field of the pixels alone, in κ's own unit."""
        spectra, fineness, side = self._spectra(name), self._fineness, len(self.axis)
        shape, count = (spectra.shape[-2],) * 2, -(-side // fineness)
        valid = slice(2 * lens.spec.pixrad, 2 * lens.spec.pixrad + count)
        field = np.empty((len(spectra), len(lens), count, fineness, count, fineness), self._kind)
        for model, kappa in enumerate(lens.kappa.astype(self._kind)):
            rows = fft.ifft(spectra * fft.rfft2(kappa, shape), axis=-2)[..., valid, :]
            field[:, model] = fft.irfft(rows, shape[0])[..., valid].transpose(0, 3, 1, 4, 2)
        whole = field.reshape(len(spectra), len(lens), count * fineness, -1)
        return whole[..., :side, :side].astype(float)

    def _make_spectra(self, name: Field) -> NDArray[np.complexfloating]:
        """(components, y, x, …): the kernel's, for each place of a point within its pixel."""
        kernel, fineness = self._kernel(name), self._fineness
        spare = (0, -kernel.shape[-1] % fineness)
        kernel = np.pad(kernel, [(0, 0), spare, spare]).astype(self._kind)
        count = kernel.shape[-1] // fineness
        phases = kernel.reshape(-1, count, fineness, count, fineness).transpose(0, 2, 4, 1, 3)
        return np.asarray(fft.rfft2(phases, (_fast_length(count),) * 2))

    def fermat_potential(self, lens: LensSet, source: int = 0) -> Floats:
        """(models, y, x)."""
        x, y = (self.axis - (lens.source_positions[:, source] - self.center).T[..., None]) ** 2 / 2
        fermat: Floats = x[:, None, :] + y[:, :, None] - self.field("potential", lens, source)[0]
        return fermat

    def _make_kernel(self, name: Field) -> Floats:
        """(components, y, x): one pixel's field at every offset of a point from a pixel."""
        grid, rim = self._unknowns.grid, self._smooth * (self._fineness // 2)
        reach = self._reach + grid.pixrad * self._fineness + rim
        side = np.arange(-reach, reach + 1) * self.step
        pixel = Pixels(Grid(0, grid.pixel_size, symmetric=False, bilinear=grid.bilinear))
        kernel: Floats = getattr(pixel, name)(_rows(np.array(np.meshgrid(side, side))))
        kernel = kernel.reshape(-1, len(side), len(side))
        for axis in (1, 2) if self._smooth else ():
            kernel = sliding_window_view(kernel, self._fineness, axis).mean(axis=-1)
        return kernel

    def _make_table(self, name: Field) -> NDArray[np.float32]:
        """(components, pixels, points): each pixel's row is a window on the kernel."""
        grid = self._unknowns.grid
        kernel = self._kernel(name).astype(np.float32)
        windows = sliding_window_view(kernel, self.points.shape[1:], (1, 2))
        windows = windows[:, :: self._fineness, :: self._fineness]
        i, j = grid.pixels.T
        table = windows[:, grid.pixrad - j, grid.pixrad - i]
        if grid.symmetric:
            table[:, 1:] += windows[:, grid.pixrad + j[1:], grid.pixrad + i[1:]]
        return np.ascontiguousarray(table).reshape(len(table), len(grid), -1)


def beside_map(name: Field, lens: LensSet, points: Floats) -> Floats:
    """(components, models, points): the field of all the masses but the pixels."""
    count, kind = get_args(Field).index(name) + 1, _precision(lens)
    field, start = np.zeros((count, len(lens), len(points))), lens.unknowns.kappa.stop
    for component in lens.unknowns.components[1:]:
        masses = lens.masses[:, start : start + len(component)].astype(kind)
        start += len(component)
        for rows in batches(len(points), max(24 * len(component), len(lens))):
            operator = getattr(component, name)(points[rows]).astype(kind, copy=False)
            field[..., rows] += masses @ operator.reshape(count, -1, len(component)).mT
    return field


def _precision(lens: LensSet) -> type[np.float32] | type[np.float64]:
    return np.float32 if len(lens) >= _MANY_MODELS else np.float64


def zero_contours(values: Floats) -> list[Floats]:
    """The lines, each (points, 2) of column and row, along which an array is zero."""
    from contourpy import contour_generator

    lines = contour_generator(z=values, line_type="Separate").lines(0.0)
    return [np.asarray(line, dtype=float) for line in lines]


def _fast_length(least: int) -> int:
    """The next length with no prime factor over 5. scipy has this, but a plain fit lacks scipy."""
    return next(length for length in range(least, 2 * least + 1) if 30**32 % length == 0)


def _rows(points: Floats) -> Floats:
    return np.ascontiguousarray(points.reshape(2, -1).T)
