"""Smooth lens galaxies drawn from a population like that of real ellipticals.

Their light bending comes from lenstronomy, so a mock shares no formula with the pixel model.
Lengths are in Einstein radii.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from pixrs.specification.galaxy_keys import USUAL_BETA
from pixrs.studies.arguments import check_number
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError
from pixrs.support.extras import require

FAMILIES = ("power-law", "composite")
BOTH = "both"
REAL_SLOPE = (2.08, 0.16)

_SLOPE_LIMITS = (1.5, 2.6)
_AXIS_RATIO = (0.6, 0.95)
EFFECTIVE_RADIUS = (0.6, 1.4)
_HALO_SCALE = (5.0, 12.0)  # NFW scale radius, in effective radii
_HALO_TWIST = 10.0  # degrees between the axes of the stars and the halo, as a standard deviation
_HERNQUIST_SCALE = 0.551  # in effective radii
_SLOPE_RADII = (0.5, 1.0, 2.0)
_ATTEMPTS = 200


@dataclass(frozen=True)
class Population:
    """What mock galaxies are drawn from."""

    family: str = FAMILIES[0]
    slope: tuple[float, float] = REAL_SLOPE
    """Mean and standard deviation of the three-dimensional density slope."""
    shear: float = 0.1
    """The external shear's strength is uniform from zero to this."""
    external_convergence: float = 0.0
    """Standard deviation of κ_ext, about zero."""
    internal_sheet: float = 0.0
    """κ of a uniform core in every galaxy, in place of that share of the rest of its mass."""
    anisotropy: tuple[float, float] = (USUAL_BETA.mean, USUAL_BETA.sigma)
    """Mean and standard deviation of the stars' β."""

    def __post_init__(self) -> None:
        if not isinstance(self.slope, tuple | list) or len(self.slope) != 2:
            raise SpecError(f"slope: expected a mean and a scatter, not {self.slope!r}")
        check_number("the mean slope", self.slope[0], 1.6, 2.5)
        check_number("the scatter of the slope", self.slope[1], 0, 0.5)
        check_number("shear", self.shear, 0, 0.3)
        check_number("external_convergence", self.external_convergence, 0, 0.1)
        check_number("internal_sheet", self.internal_sheet, -0.1, 0.3)
        if not isinstance(self.anisotropy, tuple | list) or len(self.anisotropy) != 2:
            raise SpecError(f"anisotropy: expected a mean and a scatter, not {self.anisotropy!r}")
        check_number("the mean anisotropy", self.anisotropy[0], -1, 0.8)
        check_number("the scatter of the anisotropy", self.anisotropy[1], 0, 0.5)


def families(name: str) -> tuple[str, ...]:
    """The families that a user's word stands for."""
    if name not in (*FAMILIES, BOTH):
        raise SpecError(f"family: expected {', '.join(FAMILIES)} or {BOTH}, not {name!r}")
    return FAMILIES if name == BOTH else (name,)


class Profiles:
    """A weighted sum of lenstronomy's mass profiles. Points are complex: x + iy."""

    def __init__(self, *terms: tuple[float, Any, dict[str, float]]) -> None:
        self._terms = terms

    @classmethod
    def of(cls, name: str, **parameters: float) -> Self:
        library = require("lenstronomy", "lenstronomy.LensModel.lens_model")
        return cls((1.0, library.LensModel([name]), parameters))

    def __add__(self, other: "Profiles") -> "Profiles":
        return Profiles(*self._terms, *other._terms)

    def __mul__(self, factor: float) -> "Profiles":
        return Profiles(*((factor * weight, model, keys) for weight, model, keys in self._terms))

    def potential(self, points: Any) -> Floats:
        return self._total("potential", points)

    def deflection(self, points: Any) -> Any:
        x, y = self._total("alpha", points)
        return x + 1j * y

    def hessian(self, points: Any) -> Floats:
        """(points, 2, 2)."""
        return self._total("hessian", points).T.reshape(-1, 2, 2)

    def mean_kappa(self, radii: tuple[float, ...]) -> Floats:
        """The mean κ within circles, which by Gauss's theorem is the mean α_r over r."""
        rings = np.outer(radii, np.exp(1j * np.pi * np.arange(16) / 16))
        ratios = self.deflection(rings.ravel()).reshape(rings.shape) / rings
        return np.asarray(ratios.real.mean(axis=1))

    def _total(self, quantity: str, points: Any) -> Floats:
        total = np.zeros(1)
        for weight, model, parameters in self._terms:
            values = getattr(model, quantity)(points.real, points.imag, [parameters])
            if isinstance(values, tuple):  # A uniform profile's Hessian comes as scalars.
                values = np.broadcast_arrays(*values, points.real)[:-1]
            total = total + weight * np.asarray(values)
        return total


@dataclass(frozen=True)
class Stars:
    """How a composite galaxy is divided."""

    share: float
    """Of the mass within the Einstein radius."""
    radius: float
    """The effective radius."""
    halo_radius: float
    """The NFW scale radius."""


@dataclass(frozen=True)
class Galaxy:
    """One lens with its surroundings."""

    mass: Profiles
    family: str
    slope: float
    axis_ratio: float
    major_axis_angle: float
    """Degrees from +x to +y."""
    shear: complex
    """γ1 + iγ2."""
    external_convergence: float
    stars: Stars | None

    @property
    def einstein_kappa(self) -> float:
        """The mean κ on the Einstein ring. Delays go nearly as 1 − κ there."""
        inner, outer = 0.99, 1.01
        within = self.mass.mean_kappa((inner, outer)) * np.square([inner, outer])
        return float((within[1] - within[0]) / (outer**2 - inner**2))


def draw_galaxy(population: Population, rng: Generator, shear_angle: float | None = None) -> Galaxy:
    """A random galaxy. With `shear_angle`, the mass that shears it is within 22.5° of that."""
    slope = _within(_SLOPE_LIMITS, *population.slope, rng)
    axis_ratio, angle = rng.uniform(*_AXIS_RATIO), rng.uniform(0, 180)
    toward = rng.uniform(0, 180) if shear_angle is None else shear_angle + rng.uniform(-22.5, 22.5)
    shear = complex(-rng.uniform(0, population.shear) * np.exp(2j * np.radians(toward)))
    sheet = rng.normal(0, population.external_convergence)

    if population.family == "power-law":
        own = Profiles.of("EPL", theta_E=1.0, gamma=slope, **_ellipticity(axis_ratio, angle))
        own, stars = own * float(1 / own.mean_kappa((1.0,))[0]), None
    else:
        own, stars = _composite(slope, axis_ratio, angle, rng)
    core = population.internal_sheet
    mass = own * (1 - core) + Profiles.of("SHEAR", gamma1=shear.real, gamma2=shear.imag)
    mass += Profiles.of("CONVERGENCE", kappa=sheet + core)
    return Galaxy(mass, population.family, slope, axis_ratio, angle, shear, sheet, stars)


def _composite(
    slope: float, axis_ratio: float, angle: float, rng: Generator
) -> tuple[Profiles, Stars]:
    """Hernquist stars in a rounder NFW halo.

    The stars' share is set so that the projected mass grows from half the Einstein radius to
    twice it by as much as a power law of this slope would.
    """
    fall = (_SLOPE_RADII[-1] / _SLOPE_RADII[0]) ** (1 - slope)
    halo_shape = _ellipticity((1 + axis_ratio) / 2, angle + rng.normal(0, _HALO_TWIST))
    for attempt in range(_ATTEMPTS):
        # Only compact stars can make the steepest galaxies.
        radius = rng.uniform(*EFFECTIVE_RADIUS) * 0.95**attempt
        scale = radius * rng.uniform(*_HALO_SCALE)
        stars = Profiles.of(
            "HERNQUIST_ELLIPSE_CSE",
            sigma0=1.0,
            Rs=_HERNQUIST_SCALE * radius,
            **_ellipticity(axis_ratio, angle),
        )
        halo = Profiles.of("NFW_ELLIPSE_CSE", alpha_Rs=1.0, Rs=scale, **halo_shape)
        inner, middle, outer = np.transpose([p.mean_kappa(_SLOPE_RADII) for p in (stars, halo)])
        too_steep, too_shallow = (outer - fall * inner) / middle
        share = float(too_shallow / (too_shallow - too_steep))
        if 0 < share < 1:
            total = stars * (share / middle[0]) + halo * ((1 - share) / middle[1])
            return total, Stars(share, radius, scale)
    raise SpecError(f"no mix of stars and halo has a slope of {slope:.2f}; choose another slope")


def _ellipticity(axis_ratio: float, angle: float) -> dict[str, float]:
    value = (1 - axis_ratio) / (1 + axis_ratio) * np.exp(2j * np.radians(angle))
    return {"e1": value.real, "e2": value.imag}


def _within(limits: tuple[float, float], mean: float, scatter: float, rng: Generator) -> float:
    while not limits[0] <= (value := rng.normal(mean, scatter)) <= limits[1]:
        pass
    return value
