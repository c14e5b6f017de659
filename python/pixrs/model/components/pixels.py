"""The mass map."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pixrs import _core
from pixrs.model.components.component import Component
from pixrs.model.grid import Grid
from pixrs.specification import ResolvedLens, ResolvedSpec
from pixrs.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Pixels(Component):
    """The mass map. The unknowns are κ of the independent pixels."""

    grid: Grid
    description = "κ"

    def __len__(self) -> int:
        return len(self.grid)

    def potential(self, points: Floats) -> Floats:
        return self._summed(
            _core.tent_potential if self.grid.bilinear else _core.pixel_potential, points
        )

    def deflection(self, points: Floats) -> Floats:
        return self._summed(
            _core.tent_deflection if self.grid.bilinear else _core.pixel_deflection, points
        )

    def hessian(self, points: Floats) -> Floats:
        return self._summed(
            _core.tent_hessian if self.grid.bilinear else _core.pixel_hessian, points
        )

    def fields(self, points: Floats, model: Ints, masses: Floats, *, potential: bool) -> Floats:
        grid = self.grid
        if grid.symmetric or not grid.bilinear:
            return super().fields(points, model, masses, potential=potential)
        at = points - grid.center
        return _core.tent_fields(at, model, masses, grid.pixels, grid.pixel_size, potential)

    def ring_kappa(self, radii: Floats, center: tuple[float, float] = (0.0, 0.0)) -> Floats:
        return self._under_circles(radii, center, _arc) / (2 * np.pi)

    def mean_kappa(self, radii: Floats, center: tuple[float, float] = (0.0, 0.0)) -> Floats:
        return self._under_circles(radii, center, _area) / np.pi

    def _under_circles(
        self,
        radii: Floats,
        center: tuple[float, float],
        measure: Callable[[Floats, Floats], Floats],
    ) -> Floats:
        """(radii, independent pixels): each pixel's exact share of a measure of the unit circle.

        `measure(x, y)` is the share of the rectangle from the origin to (x, y), both positive.
        """
        grid = self.grid
        edges = (np.arange(-grid.pixrad, grid.pixrad + 2) - 0.5) * grid.pixel_size
        x, y = ((edges + middle) / radii[:, None] for middle in np.subtract(grid.center, center))
        x, y = x[:, None, :], y[:, :, None]
        corners = np.sign(x * y) * measure(np.minimum(abs(x), 1), np.minimum(abs(y), 1))
        return grid.fold(np.diff(np.diff(corners, axis=1), axis=2))

    def _summed(self, kernel: Callable[[Floats, Ints, float], Floats], points: Floats) -> Floats:
        grid, points = self.grid, points - self.grid.center
        values = kernel(points, grid.pixels, grid.pixel_size)
        if grid.symmetric:
            values[..., 1:] += kernel(points, -grid.pixels[1:], grid.pixel_size)
        return values


def pixels(_: ResolvedSpec, lens: ResolvedLens) -> list[Pixels]:
    return [Pixels(grid_of(lens))]


def grid_of(lens: ResolvedLens) -> Grid:
    return _shared_grid(
        lens.pixrad, lens.pixel_size, lens.symmetric, lens.bilinear, lens.map_center
    )


# A grid works out its tables once, and a lens's is asked for several times over.
_shared_grid = lru_cache(maxsize=16)(Grid)


def _arc(x: Floats, y: Floats) -> Floats:
    radians: Floats = np.maximum(np.arcsin(y) - np.arccos(x), 0)
    return radians


def _area(x: Floats, y: Floats) -> Floats:
    # A sector, and a triangle on either side of it; or the whole rectangle, if that is inside.
    cut = (_arc(x, y) + x * np.sqrt(1 - x**2) + y * np.sqrt(1 - y**2)) / 2
    return np.where(x**2 + y**2 <= 1, x * y, cut)
