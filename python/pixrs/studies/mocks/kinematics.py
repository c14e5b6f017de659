"""The velocity dispersions of a mock galaxy."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pixrs.model.galaxy_jeans import dispersions_of, jeans_weights
from pixrs.specification import Cosmology, Lens
from pixrs.specification.distributions import law
from pixrs.specification.galaxy_keys import Anisotropy, Aperture, Dispersion, Light
from pixrs.studies.mocks.galaxies import EFFECTIVE_RADIUS, Population
from pixrs.studies.mocks.systems import System

_RADII = np.geomspace(3e-3, 100, 80)  # Einstein radii
_SLIT = Dispersion(km_s=250, error=1, aperture=Aperture(width=1.0, height=1.0), seeing=0.7)
_MOST_RADIAL = 0.9


class Kinematics(NamedTuple):
    light: Light
    measured: tuple[Dispersion, ...]
    beta: float
    km_s: list[float]
    """Without noise."""


def in_a_slit(
    system: System, population: Population, cosmology: Cosmology, error: float, rng: Generator
) -> Kinematics:
    """One dispersion as it would be measured from the ground, to a share `error` of itself."""
    stars = system.galaxy.stars
    size = system.einstein_radius * (stars.radius if stars else rng.uniform(*EFFECTIVE_RADIUS))
    slit = _SLIT.replace(error=error * _SLIT.km_s)
    return _observed(
        system, Light(effective_radius=(round(size, 3),) * 2), (slit,), population, cosmology, rng
    )


def like_those_of(
    lens: Lens, system: System, population: Population, cosmology: Cosmology, rng: Generator
) -> Kinematics:
    """With a real lens's light and apertures, and its errors as shares."""
    assert lens.light is not None
    return _observed(system, lens.light, lens.kinematics, population, cosmology, rng)


def _observed(
    system: System,
    light: Light,
    patterns: tuple[Dispersion, ...],
    population: Population,
    cosmology: Cosmology,
    rng: Generator,
) -> Kinematics:
    beta = min(rng.normal(*population.anisotropy), _MOST_RADIAL)
    true = light.replace(effective_radius=law(light.effective_radius).median)
    ratio = cosmology.distance_ratio(system.z_lens, system.z_source)
    weights = jeans_weights(true, Anisotropy(beta=(beta, beta)), patterns, ratio)[0]
    profile = system.galaxy.mass.mean_kappa(tuple(_RADII))
    speeds = dispersions_of(weights, _RADII * system.einstein_radius, profile[None])[0].tolist()
    measured = []
    for pattern, speed in zip(patterns, speeds, strict=True):
        error = max(speed * pattern.error / pattern.km_s, 0.1)
        seen = max(rng.normal(speed, error), 10)
        measured.append(pattern.replace(km_s=round(seen, 2), error=round(error, 2)))
    return Kinematics(light, tuple(measured), beta, speeds)
