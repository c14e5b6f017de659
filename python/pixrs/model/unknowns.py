"""The unknowns of one lens: their order, and the lensing quantities that are linear in them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from pixrs.arrays import Floats
from pixrs.constraints.components import (
    Component,
    IsothermalSphere,
    Pixels,
    PointMass,
    shear,
    sheet,
)
from pixrs.constraints.grid import Grid
from pixrs.spec import ResolvedLens, ResolvedSpec


@dataclass(frozen=True)
class Part:
    """A run of unknowns of one kind."""

    description: str
    columns: slice
    component: Component | None


class Unknowns:
    """Where each of a lens's unknowns lies. Saved ensembles rely on this order.

    First come those that bend light: κ of the independent pixels, the shear, the point masses,
    the isothermal spheres and the external convergence. Then come the scale of the stellar map,
    x and y of each source, and h = 1 / Hubble time. Kinds that the lens lacks take no room.
    Masses are in units of the critical density for the lens's first source.
    """

    def __init__(self, spec: ResolvedSpec, lens: ResolvedLens) -> None:
        self.spec = spec
        self.lens = lens
        self.grid = Grid(lens.pixrad, lens.pixel_size, lens.symmetric)
        self.size = 0
        self._parts: list[Part] = []

        self.kappa = self._add("κ", len(self.grid), Pixels(self.grid))
        self.shear = self._add("the shear", 2 if lens.shear else 0, shear(self.shear_basis))
        self.point_masses = self._add_each(
            "point mass", (PointMass(m.x, m.y) for m in lens.point_masses)
        )
        self.isothermal_spheres = self._add_each(
            "isothermal sphere",
            (IsothermalSphere(m.x, m.y) for m in lens.isothermal_spheres),
        )
        self.external_convergence = self._add(
            "the external convergence", 1 if lens.external_convergence else 0, sheet()
        )
        self.masses = slice(0, self.size)
        self.stellar_scale = self._add("the stellar map's scale", 1 if lens.stellar_map else 0)
        self.sources = [self._add(f"the position of source {s.name}", 2) for s in lens.sources]
        self.h = self._add("H0", 1)

    @cached_property
    def time_scale(self) -> float:
        """T: a difference Δτ in arrival time is a delay of Δτ · T / h days."""
        return self.spec.time_scale(self.lens)

    @cached_property
    def source_factors(self) -> Floats:
        """Each source's D_S/D_LS over that of the first."""
        return self.spec.source_factors(self.lens)

    @cached_property
    def shear_basis(self) -> Floats:
        """The matrix that turns the two shear unknowns into (γ1, γ2)."""
        shear = self.lens.shear
        return np.eye(2) if shear is None or shear.angle is None else shear_basis(shear.angle)

    def potential(self, points: ArrayLike) -> Floats:
        """(P, masses): times a model's `masses`, this gives ψ at P points (x, y)."""
        return np.concatenate([c.potential(_points(points)) for c in self.components], axis=-1)

    def deflection(self, points: ArrayLike) -> Floats:
        """(2, P, masses): the same for ∇ψ."""
        return np.concatenate([c.deflection(_points(points)) for c in self.components], axis=-1)

    def hessian(self, points: ArrayLike) -> Floats:
        """(3, P, masses): the same for ψ's xx, xy and yy derivatives."""
        return np.concatenate([c.hessian(_points(points)) for c in self.components], axis=-1)

    def describe(self, column: int) -> str:
        """One unknown, in words."""
        if column < len(self.grid):
            return "κ of pixel ({}, {})".format(*self.grid.pixels[column])
        return next(part.description for part in self._parts if column < part.columns.stop)

    @property
    def components(self) -> list[Component]:
        """The kinds of mass, in the order of their unknowns: the pixels first."""
        return [part.component for part in self._parts if part.component]

    def _add(self, description: str, count: int, component: Component | None = None) -> slice:
        columns = slice(self.size, self.size + count)
        self.size += count
        if count:
            self._parts.append(Part(description, columns, component))
        return columns

    def _add_each(self, noun: str, masses: Iterable[Component]) -> slice:
        start = self.size
        for number, component in enumerate(masses, 1):
            self._add(f"{noun} {number}", 1, component)
        return slice(start, self.size)


def shear_basis(angle: float) -> Floats:
    """Columns (γ1, γ2) of the unit shears caused by mass 22.5° to each side of `angle`."""
    turn = np.radians(2 * angle + 135)
    return np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])


def _points(points: ArrayLike) -> Floats:
    return np.ascontiguousarray(points, dtype=float).reshape(-1, 2)
