"""One lens's share of an ensemble."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from pixrs.arrays import Floats
from pixrs.constraints.unknowns import Unknowns
from pixrs.spec import ResolvedLens


def read_only(array: Floats) -> Floats:
    """A view through which the models cannot be changed by accident."""
    view = array.view()
    view.flags.writeable = False
    return view


class LensModels:
    """The models of one lens. The first axis of each array runs over the models.

    Angles are arcseconds from the lens centre. Masses are in units of the critical density for
    the lens's first source.
    """

    def __init__(self, unknowns: Unknowns, points: Floats, hubble_time: Floats) -> None:
        self._unknowns = unknowns
        self._points = points
        self.hubble_time = hubble_time

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        return f"<LensModels of {self.name!r}: {len(self):,} models>"

    @property
    def spec(self) -> ResolvedLens:
        """The lens as it was fitted, with its defaults filled in."""
        return self._unknowns.lens

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def pixel_size(self) -> float:
        """Arcseconds."""
        return self.spec.pixel_size

    @cached_property
    def kappa(self) -> Floats:
        """The map, indexed [model, y, x], 2·pixrad + 1 pixels a side and zero off the disc."""
        return read_only(self._unknowns.grid.to_map(self._points[:, self._unknowns.kappa]))

    @property
    def kappa_centre(self) -> Floats:
        """κ of the central pixel."""
        return self._points[:, 0]

    @property
    def kappa_sum(self) -> Floats:
        """κ summed over the map."""
        return self._points[:, self._unknowns.kappa] @ self._unknowns.grid.multiplicity

    @property
    def source_positions(self) -> Floats:
        """(models, sources, 2): x and y."""
        return np.stack([self._points[:, beta] for beta in self._unknowns.sources], axis=1)

    @property
    def shear(self) -> Floats:
        """(models, 2): γ1 and γ2, which are zero for a lens without shear."""
        if self.spec.shear is None:
            return np.zeros((len(self), 2))
        return self._points[:, self._unknowns.shear] @ self._unknowns.shear_basis.T

    @property
    def point_mass_radii(self) -> Floats:
        """(models, point masses): the Einstein radius of each."""
        return np.sqrt(self._points[:, self._unknowns.point_masses].clip(0) / np.pi)

    @property
    def isothermal_sphere_radii(self) -> Floats:
        """(models, isothermal spheres): the Einstein radius of each."""
        return self._points[:, self._unknowns.isothermal_spheres]

    @property
    def external_convergence(self) -> Floats:
        """κ of the uniform sheet, which `kappa` leaves out. Zero for a lens without one."""
        return self._optional(self._unknowns.external_convergence)

    @property
    def stellar_scale(self) -> Floats:
        """A factor by which the stellar map fits under `kappa`. Zero for a lens without one."""
        return self._optional(self._unknowns.stellar_scale)

    def ray_shooting(self, points: ArrayLike, source: int = 0) -> Floats:
        """(models, points, 2): where rays through points (x, y) meet the plane of a source."""
        unknowns = self._unknowns
        alpha = unknowns.deflection(points) @ self._points[:, unknowns.masses].T
        beta: Floats = np.reshape(points, (-1, 2)) - alpha.T / unknowns.source_factors[source]
        return beta

    def _optional(self, columns: slice) -> Floats:
        total: Floats = self._points[:, columns].sum(axis=1)
        return total
