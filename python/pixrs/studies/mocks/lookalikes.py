"""Mock lenses that resemble a user's: in redshifts, size, image pattern and what was measured."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from pixrs.specification import Delay, Lens, ResolvedLens, ResolvedSource, ResolvedSpec, Source
from pixrs.specification.distributions import law
from pixrs.specification.presets import PRESETS
from pixrs.studies.mocks.galaxies import Galaxy, Population, draw_galaxy
from pixrs.studies.mocks.kinematics import like_those_of
from pixrs.studies.mocks.systems import GALAXY_ATTEMPTS, System, draw_images, image_at
from pixrs.studies.mocks.valley import Images, closest_pair
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

# Keys that tell of one real galaxy, and would be false of a mock.
_LENS_FACTS = (
    "point_masses",
    "isothermal_spheres",
    "velocity_dispersion",
    "stellar_map",
    "constraints",
)
_SETTINGS = ("name", "z_lens", "pixrad", "symmetric", "shear", "external_convergence")

_LIKE_ENOUGH = 0.1
_MOST_MATCHES = 5


def omissions(spec: ResolvedSpec) -> Iterator[str]:
    """What the mocks of these lenses lack, in sentences."""
    for lens in spec.lenses:
        keys = [key for key in _LENS_FACTS if getattr(lens, key)]
        keys += ["annulus_density"] if lens.priors.annulus_density is not None else []
        keys += ["sources' position boxes"] if any(s.position for s in lens.sources) else []
        images = [image for source in lens.sources for image in source.images]
        keys += (
            ["images' own elongation limits"]
            if any(i.elongation is not None for i in images)
            else []
        )
        keys += ["central images"] if any(image.parity == "max" for image in images) else []
        if spec.is_posterior and any(image.flux or image.magnification for image in images):
            keys += ["fluxes"]
        if keys:
            yield f"{lens.name}: its mocks are fitted without its {', '.join(keys)}."
        if not (lens.symmetric or spec.is_posterior):
            yield f"{lens.name}: its mocks are single, symmetric galaxies, which it may not be."


def lookalike(
    spec: ResolvedSpec, lens: ResolvedLens, population: Population, h0: float, rng: Generator
) -> Lens:
    """A mock of `lens`, with its settings."""
    sources = [source for source in lens.sources if len(_outer(source)) > 1]
    if not sources:
        raise SpecError(f"{lens.name}: a mock needs a source with two minima or saddles, or more")
    _, galaxy, found = _likest(spec, lens, sources, population, rng)
    size = np.abs(_points(sources[0])).mean() / np.abs(found[0].points).mean()
    systems = [
        (source, System(galaxy, images, size, lens.z_lens, source.z))
        for source, images in zip(sources, found, strict=True)
    ]
    if spec.is_posterior:
        return _with_errors(spec, lens, systems, population, h0, rng)
    mocks = tuple(_observed(spec, source, system, h0, rng) for source, system in systems)
    rule = PRESETS[spec.preset].maprad
    usual = max(rule(s.radii.tolist(), s.parities, lens.pixrad) for s in lens.sources)
    return Lens(
        **{key: getattr(lens, key) for key in _SETTINGS},
        maprad=None if lens.maprad == usual else lens.maprad * _reach(mocks) / _reach(sources),
        priors=lens.priors.replace(annulus_density=None),
        sources=mocks,
    )


def _with_errors(
    spec: ResolvedSpec,
    lens: ResolvedLens,
    systems: list[tuple[ResolvedSource, System]],
    population: Population,
    h0: float,
    rng: Generator,
) -> Lens:
    """A mock with the real lens's errors as noise. Those of the delays keep their proportion."""
    center, sources = (lens.center_error or 0.0) * complex(*rng.normal(size=2)), []
    for source, system in systems:
        names, days = source.image_names, system.days(spec.cosmology, h0)
        twin, images = _counterparts(source, system.images), []
        for i, j in twin.items():
            own = source.images[i].error
            error = (lens.position_error or 0.0) if own is None else own
            seen = system.positions[j] - center + error * complex(*rng.normal(size=2))
            images.append(image_at(names[i], seen, source.parities[i]).replace(error=error))
        known = [m for m in source.delay_data.independent if {m.earlier, m.later} <= set(twin)]
        true = [float(days[twin[m.later]] - days[twin[m.earlier]]) for m in known]
        longest = max((math.hypot(m.days.mean, m.days.sigma) for m in known), default=1.0)
        errors = [m.days.sigma * max(map(abs, true)) / longest for m in known]
        delays = tuple(
            Delay(from_=names[m.earlier], to=names[m.later], days=rng.normal(d, e), error=e)
            for m, d, e in zip(known, true, errors, strict=True)
        )
        sources.append(Source(name=source.name, z=source.z, images=tuple(images), delays=delays))
    # The mock's line of sight is the population's, so only the width of the real one carries over.
    spread = law(lens.external_convergence or 0.0).sigma
    mock = Lens(name=lens.name, z_lens=lens.z_lens, sources=tuple(sources)).replace(
        center_error=lens.center_error,
        external_convergence={"mean": 0, "sigma": spread} if spread else 0,
    )
    if not lens.kinematics:
        return mock
    stars = like_those_of(lens, systems[0][1], population, spec.cosmology, rng)
    return mock.replace(light=stars.light, kinematics=stars.measured, anisotropy=lens.anisotropy)


class _Match(NamedTuple):
    unlikeness: float
    galaxy: Galaxy
    images: list[Images]


def _likest(
    spec: ResolvedSpec,
    lens: ResolvedLens,
    sources: list[ResolvedSource],
    population: Population,
    rng: Generator,
) -> _Match:
    """The first random galaxy that can make images like the real ones, or the best of a few."""
    ratios = [spec.cosmology.distance_ratio(lens.z_lens, source.z) for source in sources]
    matches = []
    for _ in range(GALAXY_ATTEMPTS):
        galaxy = draw_galaxy(population, rng, lens.shear.angle if lens.shear else None)
        found, worst = [], 0.0
        for source, ratio in zip(sources, ratios, strict=True):
            unlikeness = partial(_unlikeness, _points(source))
            mass = galaxy.mass * (ratios[0] / ratio)
            if not (images := draw_images(mass, _image_count(lens, source), rng, unlikeness)):
                break
            found.append(images)
            worst = max(worst, unlikeness(images.points))
        else:
            matches.append(_Match(worst, galaxy, found))
            if worst < _LIKE_ENOUGH or len(matches) == _MOST_MATCHES:
                break
    if not matches:
        raise SpecError(f"{lens.name}: no mock galaxy makes images like those of all its sources")
    return min(matches, key=lambda match: match.unlikeness)


def _outer(source: ResolvedSource) -> list[int]:
    return [number for number, parity in enumerate(source.parities) if parity != "max"]


def _points(source: ResolvedSource) -> Any:
    return source.positions[_outer(source)] @ np.array([1, 1j])


def _reach(sources: Any) -> float:
    return max(math.hypot(image.x, image.y) for source in sources for image in source.images)


def _image_count(lens: ResolvedLens, source: ResolvedSource) -> int:
    """A double or a quad, of which some images may have gone unseen."""
    most = max(source.parities.count("min"), source.parities.count("saddle"))
    if most > 2:
        raise SpecError(
            f"{lens.name}: source {source.name} has more minima or saddles than a quad, which no "
            "mock galaxy has. Calibrate without this source."
        )
    return 2 * most


def _unlikeness(real: Any, mock: Any) -> float:
    """Compares the spread of radii, which sets the delays, and tells folds from crosses."""

    def shape(points: Any) -> Floats:
        radii = np.abs(points)
        return np.array([radii.min() / radii.max(), closest_pair(points) / radii.mean() / 4])

    return float(np.linalg.norm(shape(real) - shape(mock)))


def _counterparts(source: ResolvedSource, images: Images) -> dict[int, int]:
    """For each real image but the maxima, the mock image of the same parity and rank."""
    pairs: dict[int, int] = {}
    for parity in ("min", "saddle"):
        real, mock = (
            [number for number, own in enumerate(side.parities) if own == parity]
            for side in (source, images)
        )
        pairs |= zip(real, mock, strict=False)
    return dict(sorted(pairs.items(), key=lambda pair: pair[1]))


def _observed(
    spec: ResolvedSpec, source: ResolvedSource, system: System, h0: float, rng: Generator
) -> Source:
    names, days = source.image_names, system.days(spec.cosmology, h0)
    twin = _counterparts(source, system.images)
    images = [image_at(names[i], system.positions[j], source.parities[i]) for i, j in twin.items()]
    delays = []
    for delay in source.delay_ranges:
        if delay.low > 0 and delay.earlier in twin and delay.later in twin:
            first, last = sorted((delay.earlier, delay.later), key=twin.__getitem__)
            true = float(days[twin[last]] - days[twin[first]])
            # The range keeps its proportions, and the truth lies anywhere within it.
            scale = true / rng.uniform(delay.low, min(delay.high, 3 * delay.low))
            high = scale * delay.high if math.isfinite(delay.high) else None
            stated = true if delay.exact else (scale * delay.low, high)
            delays.append(Delay(from_=names[first], to=names[last], days=stated))
    return Source(
        name=source.name,
        z=source.z,
        images=tuple(images),
        delays=tuple(delays),
        tolerance=source.tolerance,
    )
