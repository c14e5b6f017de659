"""A mock lens: a galaxy, a source behind it, and what an observer would write down of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from pixrs.specification import H0_TIMES_HUBBLE_TIME, Cosmology, Delay, Image, Lens, Source
from pixrs.studies.arguments import check_number
from pixrs.studies.mocks.galaxies import Galaxy, Population, Profiles, draw_galaxy
from pixrs.studies.mocks.valley import Images, candidates, refine
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

TRUE_H0 = 70.0
GALAXY_ATTEMPTS = 100

_Z_LENS = (0.25, 0.9)
_Z_SOURCE = (1.3, 3.2)
_EINSTEIN_RADIUS = (0.7, 1.6)  # arcsec
_DECIMALS = 7
# For a polytope, noise is cut at this many standard deviations, so that a range holds the truth.
_NOISE_CUT = 2.0


@dataclass(frozen=True)
class Noise:
    """Standard deviations of the measurements."""

    position: float = 0.0
    """Arcseconds, in x and in y."""
    delay: float = 0.0
    """Days."""
    gaussian: bool = False
    """Whether it has its tails and is stated as it is, as the posterior sampler takes it."""

    def __post_init__(self) -> None:
        check_number("position_error", self.position, 0, 0.05)
        check_number("delay_error", self.delay, 0, 100)


@dataclass(frozen=True)
class System:
    """A galaxy at a redshift, and the true images of one source."""

    galaxy: Galaxy
    images: Images
    einstein_radius: float
    z_lens: float
    z_source: float

    @property
    def positions(self) -> Any:
        """x + iy of each image, in arcseconds."""
        return self.einstein_radius * self.images.points

    def days(self, cosmology: Cosmology, h0: float) -> Floats:
        """When each image arrives, after the first."""
        scale = cosmology.time_scale(self.z_lens, self.z_source) * H0_TIMES_HUBBLE_TIME / h0
        return np.round(self.images.times * self.einstein_radius**2 * scale, _DECIMALS)


def check_h0(h0: float) -> None:
    check_number("h0", h0, 10, 500)


def draw_system(population: Population, image_count: int, rng: Generator) -> System:
    """A double or a quad, with redshifts and a size like those of known lensed quasars."""
    for _ in range(GALAXY_ATTEMPTS):
        galaxy = draw_galaxy(population, rng)
        if images := draw_images(galaxy.mass, image_count, rng):
            z_lens, z_source = (round(rng.uniform(*z), 3) for z in (_Z_LENS, _Z_SOURCE))
            return System(galaxy, images, rng.uniform(*_EINSTEIN_RADIUS), z_lens, z_source)
    raise SpecError(f"these galaxies hardly ever make {image_count} images; change their settings")


def draw_images(
    mass: Profiles, count: int, rng: Generator, unlikeness: Callable[[Any], float] | None = None
) -> Images | None:
    """The images of a random source, or of the one among many whose images are least unlike."""
    found = candidates(mass, count, rng)
    if not found:
        return None
    return refine(mass, *(min(found, key=lambda c: unlikeness(c[1])) if unlikeness else found[0]))


def observe(
    system: System, name: str, cosmology: Cosmology, h0: float, noise: Noise, rng: Generator
) -> Lens:
    """The lens as a lens file has it, with every delay measured and only its errors set."""
    count = len(system.positions)
    names = "ABCD"[:count]
    seen = system.positions + position_noise(noise, count, rng)
    if noise.gaussian:
        seen -= position_noise(noise, 1, rng)  # The galaxy's centre is measured too.
    days = np.diff(system.days(cosmology, h0)) + noise.delay * _errors(noise, count - 1, rng)
    error = noise.delay * (1 if noise.gaussian else _NOISE_CUT)
    stated: dict[str, Any] = {"error": error} if error else {}
    delays = [
        Delay(from_=earlier, to=later, days=round(float(value), _DECIMALS), **stated)
        for earlier, later, value in zip(names, names[1:], days, strict=False)
    ]
    images = map(image_at, names, seen, system.images.parities)
    source = Source(z=system.z_source, images=tuple(images), delays=tuple(delays))
    errors = dict.fromkeys(["position_error", "center_error"] * noise.gaussian, noise.position)
    return Lens(name=name, z_lens=system.z_lens, sources=(source,)).replace(**errors)


def position_noise(noise: Noise, count: int, rng: Generator) -> Any:
    return noise.position * (_errors(noise, count, rng) + 1j * _errors(noise, count, rng))


def image_at(name: str, point: complex, parity: Any) -> Image:
    x, y = (round(float(value), _DECIMALS) for value in (point.real, point.imag))
    return Image(name=name, x=x, y=y, parity=parity)


def _errors(noise: Noise, count: int, rng: Generator) -> Floats:
    values = rng.normal(size=count)
    while not noise.gaussian and (wild := np.abs(values) > _NOISE_CUT).any():
        values[wild] = rng.normal(size=wild.sum())
    return values
