"""A cluster's galaxies. Each has three shells of mass, and a flattening (rust/lensing)."""

from dataclasses import dataclass

import numpy as np

from pixrs import _core
from pixrs.model.components.component import Component
from pixrs.specification import ResolvedLens, ResolvedSpec
from pixrs.support.arrays import Floats, Ints

SHELLS = 3
TERMS = SHELLS + 2

# Saved ensembles rely on all of these.
_RADII = np.array([0.1, 8.0, 40.0, 200.0])  # kpc, for a galaxy of the reference luminosity
_REFERENCE_RANK = 5
_H0 = 70.0
_SIZES = (0.01, 4.0)


@dataclass(frozen=True, eq=False)
class Members(Component):
    """The unknowns run over `TERMS` and then over the galaxies.

    A shell's is the Einstein radius that it would have with no core and no edge.
    """

    rows: Floats
    """(members, 6): x, y, and the radii that bound the shells."""
    description = "the members"

    def __len__(self) -> int:
        return TERMS * len(self.rows)

    def potential(self, points: Floats) -> Floats:
        potential: Floats = _core.member_table(points, self.rows, 0)[0]
        return potential

    def deflection(self, points: Floats) -> Floats:
        return _core.member_table(points, self.rows, 1)

    def hessian(self, points: Floats) -> Floats:
        return _core.member_table(points, self.rows, 2)

    def fields(self, points: Floats, model: Ints, masses: Floats, *, potential: bool) -> Floats:
        return _core.member_fields(points, model, masses, self.rows, potential)


def relative_sizes(lens: ResolvedLens) -> Floats:
    """√L of each member, over that of a bright one: the magnitudes may have any zero point."""
    magnitudes = np.array([member.mag for member in lens.members])
    reference = np.sort(magnitudes)[: min(_REFERENCE_RANK, len(magnitudes) // 2 + 1)][-1]
    sizes: Floats = np.clip(10 ** (-0.2 * (magnitudes - reference)), *_SIZES)
    return sizes


def members(spec: ResolvedSpec, lens: ResolvedLens) -> list[Members]:
    if spec.preset != "cluster" or not lens.members:
        return []
    radii = np.outer(relative_sizes(lens), _RADII / spec.cosmology.kpc_per_arcsec(lens.z_lens, _H0))
    return [Members(np.hstack([[(member.x, member.y) for member in lens.members], radii]))]
