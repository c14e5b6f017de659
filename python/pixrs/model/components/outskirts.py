"""The mass of a cluster beyond the rim of its map."""

from dataclasses import dataclass

import numpy as np

from pixrs.model.components.component import Component
from pixrs.specification import ResolvedLens, ResolvedSpec
from pixrs.support.arrays import Floats

# Saved ensembles rely on both.
ORDERS = (3, 4, 5)
_SLOPE = 1.5  # of κ, as in an NFW halo near its scale radius


@dataclass(frozen=True)
class Outskirts(Component):
    """κ falls as a power of the radius outside a circle, and is zero within it.

    The first unknown is the mean κ just outside, which bends no light inside. Then come the cosine
    and the sine of each of `ORDERS`, as the shear that they cause at the rim. Order 1 only moves
    the sources, and order 2 is the lens's external shear.
    """

    center: tuple[float, float]
    radius: float
    description = "the mass beyond the map"

    def __len__(self) -> int:
        return 1 + 2 * len(ORDERS)

    def potential(self, points: Floats) -> Floats:
        potential: Floats = self.radius**2 * self._derivative(points, 0, 0).real
        return potential

    def deflection(self, points: Floats) -> Floats:
        alpha = 2 * self.radius * self._derivative(points, 0, 1)
        return np.stack([alpha.real, alpha.imag])

    def hessian(self, points: Floats) -> Floats:
        kappa, shear = 2 * self._derivative(points, 1, 1).real, 2 * self._derivative(points, 0, 2)
        return np.stack([kappa + shear.real, shear.imag, kappa - shear.real])

    def _derivative(self, points: Floats, by_z: int, by_conjugate: int) -> np.ndarray:
        """(P, n): the potentials, differentiated so often by z and by z̄, in units of the radius."""
        z = (points - self.center) @ np.array([1, 1j]) / self.radius
        outside = abs(z) > 1
        r, turn = abs(z), np.exp(1j * np.angle(z))

        def term(power: float, m: int, where: np.ndarray) -> np.ndarray:
            """Of r^power · exp(imφ), which is z^a · z̄^b."""
            a, b = (power + m) / 2, (power - m) / 2
            factor = np.prod(a - np.arange(by_z)) * np.prod(b - np.arange(by_conjugate))
            size = np.where(where, r, 1.0) ** (power - by_z - by_conjugate)
            return np.asarray(where * factor * size * turn ** (m - by_z + by_conjugate))

        p = 2 - _SLOPE
        if by_z + by_conjugate == 0:
            log = np.log(np.maximum(r, 1)) + outside / p
        else:
            log = (by_z == 0) * outside * -((-turn / np.maximum(r, 1)) ** by_conjugate) / 2
        columns = [2 / p * (term(p, 0, outside) / p - log)]
        for m in ORDERS:
            # The two outer terms meet the inner one, and its slope, at the rim.
            share = 2 * m / (p + m)
            up, down = (
                term(m, k, ~outside)
                + share * term(p, k, outside)
                + (1 - share) * term(-m, k, outside)
                for k in (m, -m)
            )
            columns += [(up + down) / (2 * m * (m - 1)), (up - down) / (2j * m * (m - 1))]
        return np.column_stack(columns)


def outskirts(spec: ResolvedSpec, lens: ResolvedLens) -> list[Outskirts]:
    rim = lens.maprad + lens.pixel_size / 2
    return [Outskirts(lens.map_center, rim)] if spec.preset == "cluster" else []
