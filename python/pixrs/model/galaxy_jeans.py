"""The spherical Jeans equation, as weights on the mass (Binney & Mamon 1982, MNRAS 200, 361).

With the order of its integrals changed, the σ² in an aperture is one sum over radius of the
square of the circular speed.
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from pixrs.specification import ResolvedLens, ResolvedSpec
from pixrs.specification.cosmology import RADIANS_PER_ARCSEC, SPEED_OF_LIGHT
from pixrs.specification.distributions import law
from pixrs.specification.galaxy_keys import Anisotropy, Dispersion, Light
from pixrs.support.arrays import Floats
from pixrs.support.special import normal_cdf

RADII = np.geomspace(1e-4, 1e3, 400)
"""Arcseconds."""
_LOG_RADII = np.log(RADII)
_FWHM = math.sqrt(8 * math.log(2))
_GOLDEN = (math.sqrt(5) - 1) / 2


def lens_weights(spec: ResolvedSpec, lens: ResolvedLens, orbits: int = 1) -> Floats:
    """`jeans_weights` of a lens that has kinematics."""
    assert lens.light is not None
    assert lens.anisotropy is not None
    ratio = spec.cosmology.distance_ratio(lens.z_lens, lens.z_reference)
    return jeans_weights(lens.light, lens.anisotropy, lens.kinematics, ratio, orbits)


def jeans_weights(
    light: Light,
    anisotropy: Anisotropy,
    kinematics: Sequence[Dispersion],
    distance_ratio: float,
    orbits: int = 1,
) -> Floats:
    """(orbits, apertures, RADII): times the mass in spheres, this gives σ² in (km/s)².

    Mass is in units of π Σ_crit arcsec². The `orbits` are spread evenly over the distributions of
    the anisotropy and the effective radius; a single one has their medians.
    """
    shares = (np.arange(orbits) + 0.5) / orbits
    shuffled = shares[np.argsort(np.arange(orbits) * _GOLDEN % 1)]
    stated = law(light.effective_radius)
    sizes = np.maximum(stated.quantile(shuffled), stated.median / 10)[:, None]
    profile = _log_sersic_density(light.sersic_index)
    stars = np.exp(np.interp(np.log(RADII / sizes), _LOG_RADII, profile, right=-np.inf))

    if anisotropy.radius is None:
        beta = np.minimum(law(anisotropy.beta or 0.0).quantile(shares), 1)[:, None]
        factor = RADII ** (2 * beta)
    else:
        turns = law(anisotropy.radius).quantile(shares)[:, None] * sizes
        factor = RADII**2 + np.maximum(turns, sizes / 100) ** 2
        beta = RADII**2 / factor

    speed_squared = SPEED_OF_LIGHT**2 * distance_ratio * RADIANS_PER_ARCSEC / (4 * RADII)
    step, weights = _LOG_RADII[1] - _LOG_RADII[0], []
    for measured in kinematics:
        seen, seen_sideways = _shares_seen(measured)
        shells = RADII**3 * (seen - beta * seen_sideways) / factor
        within = (np.cumsum(shells, axis=1) - shells / 2) * step
        total = (RADII**3 * seen * stars).sum(axis=1, keepdims=True)
        weights.append(factor * stars * within * speed_squared / total)
    return np.stack(weights, axis=1)


def dispersions_of(weights: Floats, radii: Floats, mean_kappa: Floats) -> Floats:
    """(models, apertures): km/s, from (models, radii) of κ̄, at even steps of ln R.

    Within and beyond those radii, the galaxy is taken to be isothermal.
    """
    middles, step = np.sqrt(radii[1:] * radii[:-1]), math.log(radii[1] / radii[0])
    excess_per_radius = -np.diff(mean_kappa) / step * middles / 2
    stretches, shares = deprojection()
    reached = np.outer(RADII, stretches)
    places = np.interp(np.log(reached), np.log(middles), np.arange(len(middles))).ravel()
    below = np.minimum(places.astype(np.int64), len(middles) - 2)
    squares = []
    for aperture in weights:
        terms, up = (aperture[:, None] * reached * shares).ravel(), places - below
        sums = np.bincount(
            np.append(below, below + 1), np.append(terms * (1 - up), terms * up), len(middles)
        )
        squares.append(excess_per_radius @ sums)
    speeds: Floats = np.sqrt(np.maximum(np.column_stack(squares), 0))
    return speeds


@cache
def deprojection() -> tuple[Floats, Floats]:
    """Stretches s and weights w, such that the mass in a sphere is Σ w·E(s·r).

    E(R) = R²(κ̄ − κ) is what a circle holds beyond a sheet of its own κ. This is Abel's inversion.
    """
    steps = (np.arange(96) + 0.5) / 96
    sines = np.sin(np.pi / 2 * steps**2)
    return 1 / sines, 4 * sines**2 * steps / len(steps)


@lru_cache(maxsize=64)
def _log_sersic_density(index: float) -> Floats:
    """At `RADII` in effective radii, apart from a constant."""
    b = 2 * index - 1 / 3 + 4 / (405 * index) + 46 / (25515 * index**2)  # Ciotti & Bertin 1999
    log_projected = _LOG_RADII[::2, None] + np.log(np.cosh((np.arange(120) + 0.5) * 0.15))
    falls = np.exp((1 / index - 1) * log_projected - b * np.exp(log_projected / index))
    logs: Floats = np.interp(_LOG_RADII, _LOG_RADII[::2], np.log(falls.sum(axis=1) + 1e-300))
    return logs


@lru_cache(maxsize=64)
def _shares_seen(measured: Dispersion) -> tuple[Floats, Floats]:
    """The share of each shell's light in the aperture, plain and times sin² of the polar angle."""
    aperture, blur = measured.aperture, measured.seeing / _FWHM
    if aperture.radius is None:
        angles = (np.arange(24) + 0.5) / 24 * np.pi / 2
        inside = np.ones((len(RADII), len(angles)))
        for side, along in ((aperture.width, np.cos), (aperture.height, np.sin)):
            half, places = (side or 0.0) / 2, np.outer(RADII, along(angles))
            soft = max(blur, half / 100)
            inside *= normal_cdf((half - places) / soft) - normal_cdf((-half - places) / soft)
        projected = inside.mean(axis=1)
    else:
        projected = _in_circle(aperture.radius, blur)
        if aperture.inner_radius:
            projected -= _in_circle(aperture.inner_radius, blur)
    # Even steps of ln sin θ near the pole, where a distant shell crosses the aperture.
    stretch = (np.arange(160) + 0.5) * 0.06
    sines = 1 / np.cosh(stretch)
    seen = np.interp(_LOG_RADII[:, None] + np.log(sines), _LOG_RADII, projected) * sines**2 * 0.06
    return seen.sum(axis=1), seen @ sines**2


def _in_circle(radius: float, blur: float) -> Floats:
    """The share of the light from each of `RADII` that the seeing leaves within a circle."""
    steps = (np.arange(48) + 0.5) / 48 * 5
    weights = steps * np.exp(-(steps**2) / 2)
    moves, places = steps * max(blur, radius / 50), RADII[:, None]
    cosines = (places**2 + moves**2 - radius**2) / (2 * places * moves)
    shares: Floats = np.arccos(np.clip(cosines, -1, 1)) @ weights / (np.pi * weights.sum())
    return shares
