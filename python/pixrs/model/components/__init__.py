"""The kinds of mass that a lens is made of."""

from collections.abc import Callable, Sequence

from pixrs.model.components import companions, members, outskirts, pixels, tides
from pixrs.model.components.component import Component
from pixrs.specification import ResolvedLens, ResolvedSpec

Kind = Callable[[ResolvedSpec, ResolvedLens], Sequence[Component]]
"""Gives a lens's components of one kind, if it has any."""

# In the order of their unknowns, on which saved ensembles rely. A new kind goes last.
KINDS: tuple[Kind, ...] = (
    pixels.pixels,
    tides.shear,
    companions.point_masses,
    companions.isothermal_spheres,
    tides.sheet,
    members.members,
    outskirts.outskirts,
)
