"""Cosmologies, their distances, and the constants that turn angles into times and masses."""

import math
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pixrs.specification import values as v
from pixrs.specification.limits import MAX_REDSHIFT
from pixrs.specification.node import Node
from pixrs.support.arrays import Floats
from pixrs.support.text import listing, shown

H0_TIMES_HUBBLE_TIME = 977.79  # km/s/Mpc × Gyr
DELAY_SCALE = 8.585  # days in a Gyr × (radians in an arcsecond)²
SPEED_OF_LIGHT = 299_792.458  # km/s
RADIANS_PER_ARCSEC = math.pi / 648_000
_MASS_PER_KPC = 1.662_916_5e15  # c²/4πG, solar masses per kpc

_TABLE_POINTS = 141
_STENCIL = 6  # points in each interpolation of the table
_DENSITY = v.number(least=-10, most=10)


class Expansion(Node):
    """The expansion history of any FLRW universe, so that a file needs nothing to rebuild it."""

    omega_k: Annotated[float, _DENSITY] = Field(description="Curvature density.")
    efunc: v.PositiveNumbers = Field(
        description="H(z)/H0 at even steps of ln(1 + z), from z = 0 to 1100."
    )

    def at(self, log_stretch: Floats) -> Floats:
        """H/H0 at values of ln(1 + z), by Lagrange interpolation of its logarithm."""
        table = np.log(self.efunc)
        size = min(_STENCIL, len(table))
        place = log_stretch / math.log1p(MAX_REDSHIFT) * (len(table) - 1)
        first = np.clip(place.astype(int) - size // 2 + 1, 0, len(table) - size)
        total = np.zeros_like(place)
        for i in range(size):
            weights = [(place - first - j) / (i - j) for j in range(size) if j != i]
            total += table[first + i] * np.prod(weights, axis=0)
        return np.exp(total)


class Cosmology(Node):
    """The geometry of the universe. H0 is not part of it: distances are in units of c/H0."""

    name: Annotated[str | None, v.optional(v.TEXT)] = Field(
        default=None, description='One of astropy\'s, such as "Planck18".'
    )
    omega_m: Annotated[float, v.number(least=0, most=10)] = Field(
        default=0.3, description="Matter density."
    )
    omega_lambda: Annotated[float, _DENSITY] = Field(
        default=0.7, description="Dark energy density. One density alone means a flat universe."
    )
    expansion: Expansion | None = Field(
        default=None, description="Written by pixrs for an astropy cosmology."
    )

    @classmethod
    def expand(cls, value: Any) -> Any:
        if isinstance(value, str):
            value = {"name": value}
        if hasattr(value, "efunc") and hasattr(value, "Ok0"):
            return _tabulated(value)
        if isinstance(value, dict):
            keys = {str(key).lower().strip(): key for key, held in value.items() if held}
            if "name" in keys and "expansion" not in keys:
                return value | {keys["name"]: _astropy_name(value[keys["name"]])}
        return value

    def completed(self) -> "Cosmology":
        """This cosmology with both densities stated, and an astropy name looked up."""
        given = self.given()
        if self.name and not self.expansion:
            from astropy import cosmology

            return self.replace(**_tabulated(getattr(cosmology, _astropy_name(self.name))))
        omega_m, omega_lambda = self.omega_m, self.omega_lambda
        if "omega_m" in given and "omega_lambda" not in given:
            omega_lambda = round(1 - omega_m, 12)
        if "omega_lambda" in given and "omega_m" not in given:
            omega_m = round(1 - omega_lambda, 12)
        return Cosmology.derived(self, omega_m=omega_m, omega_lambda=omega_lambda)

    @property
    def omega_k(self) -> float:
        """The curvature density."""
        return self.expansion.omega_k if self.expansion else 1 - self.omega_m - self.omega_lambda

    def has_big_bang(self) -> bool:
        """Whether H² stays clear of zero at every redshift."""
        if self.expansion or self.omega_k >= 0:
            return True
        if self.omega_m <= 0:
            return False
        slowest = max(1.0, -2 * self.omega_k / (3 * self.omega_m))
        return self.omega_m * slowest**3 + self.omega_k * slowest**2 + self.omega_lambda > 1e-3

    def distance(self, z: float, z_from: float = 0.0) -> float:
        """The angular diameter distance of `z`, seen from `z_from`, in units of c/H0."""
        return _distance(self, z, z_from)

    def angle_round_universe(self, z: float) -> float:
        """How far light from `z` has gone round a closed universe: π is the antipode."""
        return _comoving(self.completed(), z, 0.0) * math.sqrt(max(0, -self.completed().omega_k))

    def distance_ratio(self, z_lens: float, z_source: float) -> float:
        """D_S / D_LS."""
        return self.distance(z_source) / self.distance(z_source, z_lens)

    def time_scale(self, z_lens: float, z_source: float) -> float:
        """T: the delay in days for one arcsec² of arrival time and a Hubble time of one Gyr."""
        ratio = self.distance_ratio(z_lens, z_source)
        return (1 + z_lens) * self.distance(z_lens) * ratio * DELAY_SCALE

    def kpc_per_arcsec(self, z: float, h0: float) -> float:
        """The proper length of an arcsecond at `z`. It goes as 1/H0."""
        return self.distance(z) * 1e3 * SPEED_OF_LIGHT / h0 * RADIANS_PER_ARCSEC

    def critical_density(self, z_lens: float, z_source: float, h0: float) -> float:
        """Σ_crit in solar masses per square arcsecond. It goes as 1/H0."""
        scale = self.kpc_per_arcsec(z_lens, h0) * RADIANS_PER_ARCSEC
        return _MASS_PER_KPC * self.distance_ratio(z_lens, z_source) * scale


@cache
def _quadrature() -> tuple[Floats, Floats]:
    """Nodes and weights on (0, 1): three-point Gauss rules on many panels."""
    panels = 128
    nodes = np.arange(panels)[:, None] + 0.5 + math.sqrt(0.15) * np.array([-1, 0, 1])
    return nodes.ravel() / panels, np.tile([5 / 18, 8 / 18, 5 / 18], panels) / panels


def _comoving(cosmology: Cosmology, z: float, z_from: float) -> float:
    nodes, weights = _quadrature()
    width = math.log1p((z - z_from) / (1 + z_from))
    log_stretch = math.log1p(z_from) + width * nodes
    stretch = np.exp(log_stretch)
    if cosmology.expansion:
        efunc = cosmology.expansion.at(log_stretch)
    else:
        curved = (cosmology.omega_m * stretch + cosmology.omega_k) * stretch**2
        efunc = np.sqrt(curved + cosmology.omega_lambda)
    return width * float(np.sum(weights * stretch / efunc))


def _distance(cosmology: Cosmology, z: float, z_from: float) -> float:
    cosmology = cosmology.completed()
    comoving = _comoving(cosmology, z, z_from)
    angle = math.sqrt(abs(cosmology.omega_k)) * comoving
    bent = math.sinh(min(angle, 100)) if cosmology.omega_k > 0 else math.sin(angle)
    return comoving * (bent / angle if angle else 1.0) / (1 + z)


def _astropy_name(name: Any) -> str:
    from astropy.cosmology import available

    for known in available:
        if isinstance(name, str) and "".join(name.lower().split()) == known.lower():
            return str(known)
    raise ValueError(f"{shown(name)} is not one of astropy's cosmologies: {listing(available)}")


def _tabulated(flrw: Any) -> dict[str, Any]:
    from astropy import cosmology

    with np.errstate(all="ignore"):
        efunc = flrw.efunc(np.expm1(np.linspace(0, math.log1p(MAX_REDSHIFT), _TABLE_POINTS)))
    if not np.all(np.isfinite(efunc) & (efunc > 0)):
        raise ValueError("has no big bang: H(z) falls to zero in the past; use other densities")
    is_standard = flrw.name in cosmology.available and flrw is getattr(cosmology, flrw.name)
    return {
        "name": flrw.name if is_standard else str(flrw),
        "omega_m": flrw.Om0,
        "omega_lambda": flrw.Ode0,
        "expansion": {"omega_k": flrw.Ok0, "efunc": efunc},
    }
