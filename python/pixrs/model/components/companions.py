"""Other galaxies near a lens, as point masses and isothermal spheres."""

from dataclasses import dataclass

import numpy as np

from pixrs.model.components.component import Component
from pixrs.specification import ResolvedLens, ResolvedSpec
from pixrs.support.arrays import Floats


@dataclass(frozen=True)
class _Centred(Component):
    description: str
    x: float
    y: float

    def __len__(self) -> int:
        return 1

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

    def mean_kappa(self, radii: Floats, center: tuple[float, float] = (0.0, 0.0)) -> Floats:
        # The sum round a circle fails where it passes close to the mass.
        column = radii[:, None]
        within: Floats = (np.hypot(self.x - center[0], self.y - center[1]) < column) / (
            np.pi * column**2
        )
        return within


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


def point_masses(_: ResolvedSpec, lens: ResolvedLens) -> list[PointMass]:
    return [PointMass(f"point mass {n}", m.x, m.y) for n, m in enumerate(lens.point_masses, 1)]


def isothermal_spheres(_: ResolvedSpec, lens: ResolvedLens) -> list[IsothermalSphere]:
    numbered = enumerate(lens.isothermal_spheres, 1)
    return [IsothermalSphere(f"isothermal sphere {n}", m.x, m.y) for n, m in numbered]
