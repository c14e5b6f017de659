"""What every kind of mass can do."""

from abc import ABC, abstractmethod

import numpy as np

from pixrs.model.selection import batches
from pixrs.support.arrays import Floats, Ints

_ANGLES = (np.arange(360) + 0.5) * np.pi / 180
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


class Component(ABC):
    """Mass whose potential is linear in its n unknowns. `points` is (P, 2)."""

    description: str
    """What messages call it."""

    @abstractmethod
    def __len__(self) -> int:
        """n."""

    @abstractmethod
    def potential(self, points: Floats) -> Floats:
        """(P, n)."""

    @abstractmethod
    def deflection(self, points: Floats) -> Floats:
        """(2, P, n), for x and y."""

    @abstractmethod
    def hessian(self, points: Floats) -> Floats:
        """(3, P, n), for xx, xy and yy."""

    def fields(self, points: Floats, model: Ints, masses: Floats, *, potential: bool) -> Floats:
        """(6, P): ψ, ∇ψ and the Hessian, at points that each belong to one row of `masses`.

        ψ is zero unless it is asked for.
        """
        fields = np.zeros((6, len(points)))
        for rows in batches(len(points), 3 * len(self)):
            # The listed images are the same points in every model.
            z, which = np.unique(points[rows] @ np.array([1, 1j]), return_inverse=True)
            at, own = np.column_stack([z.real, z.imag]), masses[model[rows]]
            if potential:
                fields[0, rows] = np.vecdot(self.potential(at)[which], own)
            fields[1:3, rows] = np.vecdot(self.deflection(at)[:, which], own)
            fields[3:, rows] = np.vecdot(self.hessian(at)[:, which], own)
        return fields

    def ring_kappa(self, radii: Floats, center: tuple[float, float] = (0.0, 0.0)) -> Floats:
        """(radii, n): the mean κ round each circle."""
        rings = (self.hessian(radius * _CIRCLE + center) for radius in radii)
        return np.array([(xx + yy).mean(axis=0) / 2 for xx, _, yy in rings])

    def mean_kappa(self, radii: Floats, center: tuple[float, float] = (0.0, 0.0)) -> Floats:
        """(radii, n): the mean κ within each circle: by Gauss, its outward deflection over R."""
        outward = [
            np.einsum("kpn,pk->n", self.deflection(r * _CIRCLE + center), _CIRCLE) for r in radii
        ]
        means: Floats = np.array(outward) / (len(_CIRCLE) * radii[:, None])
        return means
