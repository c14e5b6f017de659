"""Finding all the images of a source, in all models at once.

Meshes of triangles are carried to the source plane. Each triangle that covers the source gives a
guess, which Newton's method refines on the exact lens equation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pixrs.analysis.lattice import Lattice
from pixrs.model.lens_set import LensSet, parity_index
from pixrs.model.rays import LensEquation, Rays
from pixrs.model.selection import batches
from pixrs.specification.distributions import law
from pixrs.specification.values import PARITIES
from pixrs.support.arrays import Bools, Floats, Ints
from pixrs.support.progress import check_cancelled

UNOBSERVED = -1
BRIGHT = 0.5
"""An unobserved image counts as bright from this share of the faintest observed one's flux."""

_ACROSS, _ACROSS_CLUSTER = 80, 140
# In steps of the lattice:
_LEADS_TO = 0.25
_AROUND = np.array([(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)])
# In pixels:
_SAME_IMAGE = 1e-4
# In a member's Einstein radii:
_TURNS = np.arange(12) * np.pi / 6
_ROUND_A_MEMBER = np.vstack(
    [(0, 0), (np.array([np.cos(_TURNS), np.sin(_TURNS)]) * np.tile([0.3, 1.5], 6)).T]
)


@dataclass(frozen=True, eq=False)
class FoundImages:
    """An entry for each image of each model, sorted by model and then by arrival."""

    model: Ints
    position: Floats
    """(images, 2)."""
    parity: NDArray[np.str_]
    magnification: Floats
    delay: Floats
    """Days after the model's first image."""
    observed: Ints
    """Which of the source's listed images it is, or `UNOBSERVED`."""


class Target(NamedTuple):
    """A source in every model. The first axis runs over the models."""

    beta: Floats
    factor: Floats
    """Its D_S/D_LS over that of the source which sets κ's unit."""
    listed: Floats
    """(models, images, 2): the images that are known."""

    @classmethod
    def of(cls, lens: LensSet, source: int) -> "Target":
        beta = lens.source_positions[:, source]
        return cls(beta, lens.source_factor(source), lens.image_positions(source))


def find_images(lens: LensSet, source: int, position: Floats | None = None) -> FoundImages:
    """The images of a source, or of a point at `position` in its plane."""
    target = Target.of(lens, source)
    if position is not None:
        beta = np.broadcast_to(position, target.beta.shape)
        target = Target(beta, target.factor, target.listed[:, :0])
    return images_of(lens, [target])[0]


def images_of(lens: LensSet, targets: Sequence[Target]) -> list[FoundImages]:
    """The images of several sources, which share the work of tracing the meshes."""
    lattice = Lattice(lens, _ACROSS_CLUSTER if lens.unknowns.spec.preset == "cluster" else _ACROSS)
    guesses: list[list[tuple[Ints, Floats]]] = [[] for _ in targets]
    for number, model, theta in _guesses(lattice, lens, targets):
        guesses[number].append((model, theta))
    return [
        _refined(lens, target, *map(np.concatenate, zip(*own, strict=True)), step=lattice.step)
        for target, own in zip(targets, guesses, strict=True)
    ]


def _refined(
    lens: LensSet, target: Target, model: Ints, guesses: Floats, *, step: float
) -> FoundImages:
    check_cancelled()
    roots, listed = _Roots(lens, target), target.listed

    # The listed images are tried first. That saves refining the guesses that would lead to them.
    owner, observed = np.indices(listed.shape[:2]).reshape(2, -1)
    failed = roots.add(owner, listed.reshape(-1, 2), observed)
    known = np.where(failed.reshape(*listed.shape[:2], 1), np.inf, listed)
    new = (abs(known[model] - guesses[:, None]).max(axis=2) > _LEADS_TO * step).all(axis=1)
    model, guesses = model[new], guesses[new]
    failed = roots.add(model, guesses)

    # Extrema outnumber saddles by one, less one for each point mass. Where they do not, an image
    # has been missed, most likely just across a pixel's edge from its partner: search round each.
    found = roots.described()
    excess = np.bincount(found.model, np.sign(found.magnification), len(lens))
    short = excess != 1 - (lens.point_mass_radii > 0).sum(axis=1)
    if not short.any():
        return found
    model = np.concatenate([roots.model, model[failed]])
    centres = np.concatenate([roots.theta, guesses[failed]])[short[model], None]
    around = (centres + _AROUND * step).reshape(-1, 2)
    roots.add(model[short[model]].repeat(len(_AROUND)), around)
    return roots.described()


def bright_extras(
    lens: LensSet, source: int, found: FoundImages, brightness: float = BRIGHT
) -> Bools:
    """Which of the images found would have been seen, and were not.

    One within a pixel of a listed image is that image, split by the steps of the map. One in the
    central pixel is as bright as it is only because the map cannot resolve a cusp.
    """
    listed = lens.spec.sources[source].positions
    faintest = abs(lens.image_magnifications(source)).min(axis=1)
    nearest = np.linalg.norm(found.position[:, None] - listed, axis=2).min(axis=1)
    central = abs(found.position).max(axis=1) <= lens.pixel_size / 2
    bright: Bools = (
        (found.observed == UNOBSERVED)
        & (abs(found.magnification) >= brightness * faintest[found.model])
        & (nearest > lens.pixel_size)
        & ~(central & (lens.unknowns.spec.preset != "cluster"))
    )
    return bright


def extra_image_share(
    lens: LensSet, source: int, found: FoundImages, brightness: float | None = None
) -> float:
    """The share of models that have any such image."""
    bright = bright_extras(lens, source, found, BRIGHT if brightness is None else brightness)
    return len(np.unique(found.model[bright])) / len(lens)


class _Roots:
    """The distinct solutions of the lens equation that have been found so far."""

    def __init__(self, lens: LensSet, target: Target) -> None:
        self._lens, self._equation = lens, LensEquation(lens.unknowns, lens.masses)
        self._rays = Rays(np.arange(len(lens)), target.beta, target.factor)
        self.model: Ints = np.empty(0, dtype=np.int64)
        self.theta: Floats = np.empty((0, 2))
        self._observed: Ints = np.empty(0, dtype=np.int64)

    def add(self, model: Ints, guesses: Floats, observed: Ints | int = UNOBSERVED) -> Bools:
        """Refine guesses, keep what is new, and return which of them led nowhere."""
        theta, solved = self._equation.solve(self._rays.some(model), guesses)
        observed = np.concatenate([self._observed, np.broadcast_to(observed, len(model))[solved]])
        model = np.concatenate([self.model, model[solved]])
        theta = np.concatenate([self.theta, theta[solved]])
        first = _first_of_each(model, theta, _SAME_IMAGE * self._lens.pixel_size)
        self.model, self.theta, self._observed = model[first], theta[first], observed[first]
        return ~solved

    def described(self) -> FoundImages:
        lens, model = self._lens, self.model
        times, jacobians = self._equation.describe(self._rays.some(model), self.theta)
        days = times * lens.unknowns.time_scale * lens.hubble_time[model]
        earliest = np.full(len(lens), np.inf)
        np.minimum.at(earliest, model, days)
        order = np.lexsort((days, model))
        xx, xy, yy = jacobians[order].T
        return FoundImages(
            model[order],
            self.theta[order],
            np.array(PARITIES)[parity_index(jacobians[order])],
            1 / (xx * yy - xy**2),
            (days - earliest[model])[order],
            self._observed[order],
        )


def _guesses(
    lattice: Lattice, lens: LensSet, targets: Sequence[Target]
) -> Iterator[tuple[int, Ints, Floats]]:
    """A target's number, some models, and a point near an image in each."""
    edge, (x, y) = float(lattice.axis[-1]), lattice.center
    # The lattice is too small for far images, and too coarse for those close to a compact mass.
    webs = [_web(x, y, 0.95 * edge, 8 * edge)]
    for mass in (*lens.spec.point_masses, *lens.spec.isothermal_spheres):
        outer = 2 * max(law(mass.einstein_radius).walls[1], lattice.step)
        webs.append(_web(mass.x, mass.y, 1e-3 * outer, outer))
    alphas = [lens.unit_deflection(web) for web in webs]
    for rows in batches(len(lens), len(lattice.axis) ** 2 // 2):
        meshes = [(lattice.points, lattice.field("deflection", lens[rows], None))]
        meshes += [(web, alpha[:, rows]) for web, alpha in zip(webs, alphas, strict=True)]
        for (number, target), (points, alpha) in product(enumerate(targets), meshes):
            misses = alpha / -target.factor[rows, None, None]
            misses += points[:, None]
            misses -= target.beta[rows].T[..., None, None]
            for model, theta in covering(points, misses):
                yield number, model + rows.start, theta
    for number, target in enumerate(targets):
        far = np.flatnonzero(abs(target.beta - lattice.center).max(axis=1) > edge)
        yield number, far, target.beta[far]
    yield from _beside_members(lens, targets)


def _beside_members(lens: LensSet, targets: Sequence[Target]) -> Iterator[tuple[int, Ints, Floats]]:
    """Guesses round each member that is strong enough to bend a ray on to the source."""
    if not (masses := lens.masses[:, lens.unknowns.members]).size:
        return
    places = np.array([(member.x, member.y) for member in lens.spec.members])
    alpha = np.moveaxis(lens.unit_deflection(places.T), 0, -1)
    for number, target in enumerate(targets):
        factor = target.factor[:, None]
        misses = places - alpha / factor[..., None] - target.beta[:, None]
        radii = masses[:, : len(places)] / factor
        model, member = np.nonzero(np.linalg.norm(misses, axis=-1) < 1.5 * radii)
        guesses = places[member, None] + radii[model, member, None, None] * _ROUND_A_MEMBER
        yield number, model.repeat(len(_ROUND_A_MEMBER)), guesses.reshape(-1, 2)


def _web(x: float, y: float, inner: float, outer: float) -> Floats:
    """(2, radii, angles): a polar mesh about (x, y)."""
    radii = np.geomspace(inner, outer, int(4 * np.log(outer / inner)) + 2)[:, None]
    angles = np.linspace(0, 2 * np.pi, 25) + 0.1
    return np.array([x + radii * np.cos(angles), y + radii * np.sin(angles)])


def covering(points: Floats, misses: Floats) -> Iterator[tuple[Ints, Floats]]:
    """The zeros of `misses`, (2, models, rows, columns), taken as linear on each triangle."""
    above = misses > 0
    corners = [above[..., :-1, :-1], above[..., 1:, :-1], above[..., :-1, 1:], above[..., 1:, 1:]]
    changes = np.logical_or.reduce(corners) & ~np.logical_and.reduce(corners)
    model, row, column = np.nonzero(changes[0] & changes[1])
    for apex in (0, 1):
        rows, columns = row + np.array([[apex], [1], [0]]), column + np.array([[apex], [0], [1]])
        x, y = misses[:, model, rows, columns]
        # A corner's weight is the area that the other two make with the origin.
        weights = np.roll(x, 1, 0) * np.roll(y, 2, 0) - np.roll(x, 2, 0) * np.roll(y, 1, 0)
        total = weights.sum(axis=0)
        inside = (weights * total >= 0).all(axis=0) & (total != 0)
        weighted = (points[:, rows, columns] * weights).sum(axis=1)
        yield model[inside], (weighted[:, inside] / total[inside]).T


def _first_of_each(model: Ints, theta: Floats, tolerance: float) -> Bools:
    """Which points are not repeats of an earlier one of the same model."""
    order = np.argsort(model, kind="stable")
    model, theta = model[order], theta[order]
    first = np.ones(len(model), dtype=bool)
    for gap in range(1, np.bincount(model).max(initial=0)):
        near = abs(theta[gap:] - theta[:-gap]).max(axis=1) < tolerance
        first[order[gap:][near & (model[gap:] == model[:-gap])]] = False
    return first
