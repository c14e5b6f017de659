"""Rules that tie the keys of an object together.

Each object is checked after those inside it, and even if some of its keys were unreadable: such a
number is NaN here, so write each rule as a comparison that is true for a fault.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import singledispatch

import numpy as np

from pixrs.specification.centering import positions, relative
from pixrs.specification.cosmology import Cosmology, Expansion
from pixrs.specification.delay_data import delay_data
from pixrs.specification.delays import contradiction
from pixrs.specification.distributions import law
from pixrs.specification.galaxy_keys import Anisotropy, Aperture
from pixrs.specification.node import Node
from pixrs.specification.order_checks import check_order, describe_loop
from pixrs.specification.presets import PRESETS
from pixrs.specification.problems import Finding, KeyPath
from pixrs.specification.types import (
    Center,
    Delay,
    Image,
    Lens,
    Position,
    Priors,
    Source,
    Spec,
    StellarMap,
)
from pixrs.specification.values import bounds
from pixrs.support.text import listing, shown

_SAME_PLACE = 1e-7  # arcsec
_LARGEST_RADIUS = 200.0  # arcsec: over three times the Einstein radius of any known cluster
_LEAST_REDSHIFT_GAP = 1e-6

# Priors of which the first may not lie wholly above the second.
_ORDERED_PRIORS = (
    ("min_steepness", "max_steepness"),
    ("min_steepness", "ring_slope"),
    ("ring_slope", "max_steepness"),
    ("min_kappa", "max_kappa"),
    ("min_kappa", "max_central_kappa"),
    ("min_kappa", "annulus_density"),
    ("annulus_density", "max_kappa"),
)


@singledispatch
def check(node: Node) -> Iterator[Finding]:
    """The faults of one object, leaving aside those of the objects inside it."""
    yield from ()


@check.register
def _position(point: Position) -> Iterator[Finding]:
    stated = [key for key in ("x", "y", "ra", "dec") if getattr(point, key) is not None]
    for key, other in (("x", "y"), ("y", "x"), ("ra", "dec"), ("dec", "ra")):
        if key in stated and other not in stated:
            yield (), f'has "{key}" but no "{other}"; give both'
    if not stated:
        yield (), 'has no position; give "x" and "y", or "ra" and "dec"'
    if len(stated) == 4 and not isinstance(point, Center):
        yield (), 'has two positions; give "x" and "y", or "ra" and "dec", but not both'


@check.register
def _delay(delay: Delay) -> Iterator[Finding]:
    if delay.from_ == delay.to:
        yield (), f"runs from {shown(delay.to)} to itself; name two different images"
    if delay.error is not None and isinstance(delay.days, tuple):
        yield (), 'has both a range of "days" and an "error"; give one or the other'


def _repeats(names: Iterable[str], key: str) -> Iterator[Finding]:
    for name, count in Counter(names).items():
        if count > 1:
            yield (key,), f'{count} are called {shown(name)}; give each its own "name"'


def _references(source: Source) -> Iterator[Finding]:
    yield from _repeats(source.image_names, "images")
    names = dict.fromkeys(source.image_names)
    for i, delay in enumerate(source.delays):
        for key, name in (("from", delay.from_), ("to", delay.to)):
            if name not in names:
                message = f"there is no image {shown(name)}; the images are {listing(names)}"
                yield ("delays", i, key), message


def _can_trace_delays(source: Source) -> bool:
    return not any(_references(source)) and not any(any(check(d)) for d in source.delays)


@check.register
def _source(source: Source) -> Iterator[Finding]:
    yield from _references(source)
    if source.z_prior and source.z != law(source.z_prior).median:
        yield ("z_prior",), 'no longer goes with "z"; remove it, and give any distribution as "z"'
    if source.delay_covariance:
        yield from ((("delay_covariance",), fault) for fault in _covariance(source))


def _covariance(source: Source) -> Iterator[str]:
    matrix, count = np.array(source.delay_covariance), len(source.delays)
    if matrix.shape != (count, count):
        yield f"is {len(matrix)} by {len(matrix[0])}, but there are {count} delays"
    elif any(isinstance(delay.days, tuple) for delay in source.delays):
        yield 'needs every delay to be one number of "days", not a range'
    elif not np.allclose(matrix, matrix.T, rtol=1e-3, atol=1e-6 * abs(matrix).max()):
        yield "must be symmetric"
    elif _can_trace_delays(source) and (
        matrix.diagonal().min() <= 0 or np.linalg.eigvalsh(delay_data(source).covariance)[0] <= 0
    ):
        yield "must be positive definite: variances in days², with no correlation of ±1"


@check.register
def _image(image: Image) -> Iterator[Finding]:
    yield from _position(image)
    if image.flux_error is not None and image.flux is None:
        yield ("flux_error",), 'needs a "flux"'


@check.register
def _aperture(aperture: Aperture) -> Iterator[Finding]:
    keys = {key for key, value in aperture.given().items() if value is not None} - {"note"}
    if keys not in ({"width", "height"}, {"radius"}, {"radius", "inner_radius"}):
        yield (), 'needs "width" and "height", or else "radius", in arcseconds'
    elif aperture.radius and (aperture.inner_radius or 0) >= aperture.radius:
        yield ("inner_radius",), 'must be less than "radius"'


@check.register
def _anisotropy(anisotropy: Anisotropy) -> Iterator[Finding]:
    if (anisotropy.beta is None) == (anisotropy.radius is None):
        yield (), 'needs either "beta" or "radius", and not both'


def _as_walls(source: Source, center: Center | None) -> Iterator[Finding]:
    """Faults in a source whose order is listed, and whose delays' errors are hard limits."""
    if not _can_trace_delays(source):
        return
    if loop := contradiction(source):
        names = [source.image_names[step.start] for step in [*loop, loop[0]]]
        yield (
            ("delays",),
            f"the loop {listing(names).replace(', ', ' → ')} does not close: "
            f"{describe_loop(loop)} miss by {-sum(step.days for step in loop):.4g} days. Give "
            'them as ranges ("days": [low, high], or with an "error"), or leave one out',
        )
    else:
        yield from check_order(source, positions(source, center))


@check.register
def _priors(priors: Priors) -> Iterator[Finding]:
    given = {key: value for key, value in priors.given().items() if value is not None}
    for lower, upper in _ORDERED_PRIORS:
        if lower in given and upper in given:
            least, most = bounds(given[lower])[0], bounds(given[upper])[1]
            if least > most:
                yield (
                    (upper,),
                    f"contradicts {lower}: it allows at most {most:g}, and {lower} needs at least "
                    f"{least:g}. Change one, or switch it off with null",
                )
    if priors.smooth_center and priors.smoothing is None:
        yield ("smooth_center",), "needs smoothing, which is switched off; drop one of the two"


@check.register
def _stellar_map(stars: StellarMap) -> Iterator[Finding]:
    if (stars.file is None) == (stars.values is None):
        yield (), 'needs either "file" or "values", and not both'
    if stars.values is not None and stars.pixel_size is None:
        yield (), 'needs a "pixel_size" in arcseconds'
    if stars.unit == "kappa" and stars.h0 is not None:
        yield ("h0",), 'is only for a map whose unit is "solar_masses"; drop it or mend the unit'


@check.register
def _lens(lens: Lens) -> Iterator[Finding]:
    names = [source.name or str(i) for i, source in enumerate(lens.sources, 1)]
    yield from _repeats(names, "sources")
    if lens.sources and all(len(source.images) < 2 for source in lens.sources):
        yield ("sources",), "none has more than one image; a lens needs a source with two or more"
    side = 2 * lens.pixrad + 1
    for i, constraint in enumerate(lens.constraints):
        rows, columns = len(constraint.weights), len(constraint.weights[0])
        if (rows, columns) != (side, side):
            message = f"is {rows} by {columns}, but pixrad {lens.pixrad} needs {side} by {side}"
            yield ("constraints", i, "weights"), message
    yield from _places(lens)
    for i, source in enumerate(lens.sources):
        if source.redshift < lens.z_lens + _LEAST_REDSHIFT_GAP:
            yield (
                ("sources", i, "z"),
                f"the source (z = {source.redshift:g}) must lie behind the lens (z_lens = "
                f"{lens.z_lens:g}); are the two redshifts swapped?",
            )
    if lens.kinematics and not lens.light:
        yield ("kinematics",), 'need the stars\' "light": {"effective_radius": arcseconds}'


def _places(lens: Lens) -> Iterator[Finding]:
    masses: dict[KeyPath, Position] = {
        (key, i): mass
        for key in ("point_masses", "isothermal_spheres")
        for i, mass in enumerate(getattr(lens, key))
    }
    images = [image for source in lens.sources for image in source.images]
    on_sky = any(point.ra is not None for point in [*images, *masses.values(), *lens.members])
    if on_sky and (lens.center is None or lens.center.ra is None):
        yield (), 'has positions in RA and Dec, so it needs "center": {"ra": …, "dec": …}'
    mass_at = np.array([relative(mass, lens.center) for mass in masses.values()]).reshape(-1, 2)
    for i, source in enumerate(lens.sources):
        at, names = positions(source, lens.center), source.image_names
        for j, k in np.argwhere(np.tril(_coincide(at, at), -1)).tolist():
            message = f"is at the same place as image {shown(names[k])}; mend one or remove it"
            yield ("sources", i, "images", j), message
        for j, k in np.argwhere(_coincide(mass_at, at)).tolist():
            yield list(masses)[j], f"sits exactly on image {shown(names[k])}; mend its position"


def _about_a_centre(lens: Lens) -> Iterator[Finding]:
    radii = []
    for i, source in enumerate(lens.sources):
        at = positions(source, lens.center)
        radii += np.hypot(*at.T).tolist()
        for j in np.flatnonzero(np.hypot(*at.T) < _SAME_PLACE).tolist():
            yield (
                ("sources", i, "images", j),
                "sits on the lens centre. If positions are measured from this image, give the "
                'lens galaxy\'s position as "center": {"x": …, "y": …}',
            )
    if radii and (typical := sum(radii) / len(radii)) > _LARGEST_RADIUS:
        yield (
            (),
            f"its images lie about {typical:.4g} arcseconds from the centre, far more than in any "
            "lens. Positions are in arcseconds: divide milliarcseconds (mas) by 1000, and check "
            '"center"',
        )


def _coincide(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asarray(np.abs(first[:, None] - second).max(axis=2) < _SAME_PLACE)


@check.register
def _expansion(expansion: Expansion) -> Iterator[Finding]:
    table = np.log(expansion.efunc)
    if len(table) < 2 or abs(table[0]) > 1e-3 or table.min() < -3 or abs(np.diff(table)).max() > 1:
        yield ("efunc",), "must start at 1 and change smoothly; give the cosmology afresh"


@check.register
def _cosmology(cosmology: Cosmology) -> Iterator[Finding]:
    if cosmology.expansion:
        return
    if cosmology.name:
        if cosmology.given().keys() & {"omega_m", "omega_lambda"}:
            yield (), 'has both a "name" and densities; give one or the other'
        return
    whole = cosmology.completed()
    if whole.omega_m < 0:
        yield (), 'a flat universe with this omega_lambda has negative matter; give "omega_m"'
    elif not whole.has_big_bang():
        yield (
            (),
            f"omega_m = {whole.omega_m:g} and omega_lambda = {whole.omega_lambda:g} make a "
            "universe that bounces or stalls, with no big bang; lower omega_lambda",
        )


@check.register
def _spec(spec: Spec) -> Iterator[Finding]:
    yield from _repeats(spec.lens_names, "lenses")
    # A preset of the posterior sampler has its order worked out before any polytope is made.
    as_listed = not spec.is_posterior and PRESETS[spec.preset].layout is None
    for i, lens in enumerate(spec.lenses):
        if spec.preset != "cluster":
            yield from ((("lenses", i, *path), fault) for path, fault in _about_a_centre(lens))
        for j, source in enumerate(lens.sources):
            if as_listed or (source.order_is_stated and spec.preset != "cluster"):
                for path, fault in _as_walls(source, lens.center):
                    if as_listed or path != ("delays",):
                        yield ("lenses", i, "sources", j, *path), fault
    if spec.hubble_time is not None and spec.h0 is not None:
        yield (), '"hubble_time" and "h0" set the same quantity; give only one of them'
    cosmology = spec.cosmology
    if (cosmology.name and not cosmology.expansion) or any(check(cosmology)):
        return
    z = max((source.redshift for lens in spec.lenses for source in lens.sources), default=math.nan)
    if z > 0 and cosmology.angle_round_universe(z) > 0.99 * math.pi:
        yield (
            ("cosmology",),
            f"in this closed universe the source at z = {z:g} lies at or past the antipode, where "
            "distances turn negative; lower omega_lambda",
        )
