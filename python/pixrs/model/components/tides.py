"""What distant mass does to a lens: a shear, and a sheet."""

from dataclasses import dataclass

import numpy as np

from pixrs.model.components.component import Component
from pixrs.specification import ResolvedLens, ResolvedSpec
from pixrs.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Uniform(Component):
    """A potential with the same Hessian everywhere: a shear, or a sheet of mass."""

    description: str
    hessians: Floats
    """(3, n): xx, xy and yy for one unit of each unknown."""

    def __len__(self) -> int:
        return len(self.hessians[0])

    def potential(self, points: Floats) -> Floats:
        half: Floats = np.einsum("pk,kpn->pn", points, self.deflection(points)) / 2
        return half

    def deflection(self, points: Floats) -> Floats:
        xx, xy, yy = self.hessians
        x, y = points.T[..., None]
        return np.stack([xx * x + xy * y, xy * x + yy * y])

    def hessian(self, points: Floats) -> Floats:
        return np.repeat(self.hessians[:, None, :], len(points), axis=1)

    def mean_kappa(self, radii: Floats, center: tuple[float, float] = (0.0, 0.0)) -> Floats:
        return np.tile((self.hessians[0] + self.hessians[2]) / 2, (len(radii), 1))


def shear(_: ResolvedSpec, lens: ResolvedLens) -> list[Uniform]:
    """External shear, with (γ1, γ2) = `shear_axes` @ its two unknowns."""
    gamma1, gamma2 = shear_axes(lens)
    return [Uniform("the shear", np.stack([gamma1, gamma2, -gamma1]))] if lens.shear else []


def sheet(_: ResolvedSpec, lens: ResolvedLens) -> list[Uniform]:
    """A uniform sheet. The unknown is its κ."""
    unit = Uniform("the external convergence", np.array([[1.0], [0.0], [1.0]]))
    return [unit] if lens.external_convergence else []


def shear_axes(lens: ResolvedLens) -> Floats:
    """The matrix that turns the two shear unknowns into (γ1, γ2)."""
    stated = lens.shear
    return np.eye(2) if stated is None or stated.angle is None else shear_basis(stated.angle)


def shear_basis(angle: float) -> Floats:
    """Columns (γ1, γ2) of the unit shears caused by mass 22.5° to each side of `angle`."""
    turn = np.radians(2 * angle + 135)
    return np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
