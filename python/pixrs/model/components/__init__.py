"""The kinds of mass that a lens is made of. The potential of each is linear in its unknowns.

For P points and a component with n unknowns, `potential` is (P, n), `deflection` is (2, P, n)
for x and y, and `hessian` is (3, P, n) for xx, xy and yy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pixrs import _core
from pixrs.arrays import Floats, Ints
from pixrs.constraints.grid import Grid


class Component(Protocol):
    def potential(self, points: Floats) -> Floats: ...
    def deflection(self, points: Floats) -> Floats: ...
    def hessian(self, points: Floats) -> Floats: ...


@dataclass(frozen=True)
class Pixels:
    """The mass map. The unknowns are κ of the independent pixels."""

    grid: Grid

    def potential(self, points: Floats) -> Floats:
        return self._summed(_core.pixel_potential, points)

    def deflection(self, points: Floats) -> Floats:
        return self._summed(_core.pixel_deflection, points)

    def hessian(self, points: Floats) -> Floats:
        return self._summed(_core.pixel_hessian, points)

    def _summed(self, kernel: Callable[[Floats, Ints, float], Floats], points: Floats) -> Floats:
        grid = self.grid
        values = kernel(points, grid.pixels, grid.pixel_size)
        if grid.symmetric:
            values[..., 1:] += kernel(points, -grid.pixels[1:], grid.pixel_size)
        return values


@dataclass(frozen=True, eq=False)
class Uniform:
    """A potential with the same Hessian everywhere: a shear, or a sheet of mass."""

    hessians: Floats
    """(3, n): xx, xy and yy for one unit of each unknown."""

    def potential(self, points: Floats) -> Floats:
        half: Floats = np.einsum("pk,kpn->pn", points, self.deflection(points)) / 2
        return half

    def deflection(self, points: Floats) -> Floats:
        xx, xy, yy = self.hessians
        x, y = points.T[..., None]
        return np.stack([xx * x + xy * y, xy * x + yy * y])

    def hessian(self, points: Floats) -> Floats:
        return np.repeat(self.hessians[:, None, :], len(points), axis=1)


def shear(basis: Floats) -> Uniform:
    """External shear, with (γ1, γ2) = `basis` @ its two unknowns."""
    gamma1, gamma2 = basis
    return Uniform(np.stack([gamma1, gamma2, -gamma1]))


def sheet() -> Uniform:
    """A uniform sheet. The unknown is its κ."""
    return Uniform(np.array([[1.0], [0.0], [1.0]]))


@dataclass(frozen=True)
class _Centred:
    x: float
    y: float

    def _offsets(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        dx, dy = points[:, :1] - self.x, points[:, 1:] - self.y
        # A grid of points may hit the singularity itself; values there must stay finite.
        return dx, dy, np.maximum(np.hypot(dx, dy), 1e-12)


class PointMass(_Centred):
    """The unknown is the mass π·θ_E²."""

    def potential(self, points: Floats) -> Floats:
        return np.log(self._offsets(points)[2]) / np.pi

    def deflection(self, points: Floats) -> Floats:
        dx, dy, r = self._offsets(points)
        return np.stack([dx, dy]) / (np.pi * r**2)

    def hessian(self, points: Floats) -> Floats:
        dx, dy, r = self._offsets(points)
        return np.stack([dy**2 - dx**2, -2 * dx * dy, dx**2 - dy**2]) / (np.pi * r**4)


class IsothermalSphere(_Centred):
    """A singular isothermal sphere. The unknown is its Einstein radius."""

    def potential(self, points: Floats) -> Floats:
        return self._offsets(points)[2]

    def deflection(self, points: Floats) -> Floats:
        dx, dy, r = self._offsets(points)
        return np.stack([dx, dy]) / r

    def hessian(self, points: Floats) -> Floats:
        dx, dy, r = self._offsets(points)
        return np.stack([dy**2, -dx * dy, dx**2]) / r**3
