"""Finding all the images of a source, in all models at once.

Meshes of triangles are carried to the source plane. Each triangle that covers the source gives a
guess, which Newton's method refines on the exact lens equation.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pixrs.analysis.lattice import Lattice
from pixrs.arrays import Bools, Floats, Ints
from pixrs.ensemble import LensModels
from pixrs.ensemble.selection import batches

UNOBSERVED = -1
BRIGHT = 0.5
"""An unobserved image counts as bright from this share of the faintest observed one's flux."""

_ACROSS = 80
_MOST_STEPS = 20
_LEADS_TO = 0.25  # steps of the lattice
# In pixels:
_CONVERGED = 1e-9
_SAME_IMAGE = 1e-4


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


def find_images(lens: LensModels, source: int, position: Floats | None = None) -> FoundImages:
    """The images of a source, or of a point at `position` in its plane."""
    listed = lens.spec.sources[source].positions if position is None else np.empty((0, 2))
    beta = lens.source_positions[:, source]
    if position is not None:
        beta = np.broadcast_to(position, beta.shape)
    rays = _Rays(lens, source, beta)

    # The listed images are tried first. That saves refining the guesses that would lead to them.
    model = np.tile(np.arange(len(lens)), len(listed))
    observed = np.repeat(np.arange(len(listed)), len(lens))
    theta, converged = rays.solve(model, listed[observed])
    known = np.where(converged[:, None], theta, np.inf).reshape(-1, len(lens), 2)
    lattice = Lattice(lens, _ACROSS)
    others, guesses = map(np.concatenate, zip(*_guesses(lattice, lens, source, beta), strict=True))
    new = (abs(known[:, others] - guesses).max(axis=2) > _LEADS_TO * lattice.step).all(axis=0)
    found, arrived = rays.solve(others[new], guesses[new])

    model = np.concatenate([model[converged], others[new][arrived]])
    theta = np.concatenate([theta[converged], found[arrived]])
    observed = np.concatenate([observed[converged], np.full(arrived.sum(), UNOBSERVED)])
    first = _first_of_each(model, theta, _SAME_IMAGE * lens.pixel_size)
    model, theta, observed = model[first], theta[first], observed[first]

    xx, xy, yy = rays.jacobian(model, theta)
    determinant = xx * yy - xy**2
    parity = np.where(determinant < 0, "saddle", np.where(xx > 0, "min", "max"))
    days = rays.fermat_potential(model, theta) * lens._days_per_square_arcsec(source)[model]
    earliest = np.full(len(lens), np.inf)
    np.minimum.at(earliest, model, days)
    order = np.lexsort((days, model))
    columns = model, theta, parity, 1 / determinant, days - earliest[model], observed
    return FoundImages(*(column[order] for column in columns))


def bright_extras(
    lens: LensModels, source: int, found: FoundImages, brightness: float = BRIGHT
) -> Bools:
    """Which of the images found would have been seen, and were not.

    One within a pixel of a listed image is that image, split by the steps of the map. One in the
    central pixel is as bright as it is only because the map cannot resolve a cusp.
    """
    listed = lens.spec.sources[source].positions
    faintest = abs(lens.image_magnifications(source)).min(axis=1)
    nearest = np.linalg.norm(found.position[:, None] - listed, axis=2).min(axis=1)
    bright: Bools = (
        (found.observed == UNOBSERVED)
        & (abs(found.magnification) >= brightness * faintest[found.model])
        & (nearest > lens.pixel_size)
        & (abs(found.position).max(axis=1) > lens.pixel_size / 2)
    )
    return bright


def extra_image_share(
    lens: LensModels, source: int, found: FoundImages, brightness: float | None = None
) -> float:
    """The share of models that have any such image."""
    bright = bright_extras(lens, source, found, BRIGHT if brightness is None else brightness)
    return len(np.unique(found.model[bright])) / len(lens)


@dataclass(frozen=True, eq=False)
class _Rays:
    """The lens equation at points that each belong to one model."""

    lens: LensModels
    source: int
    beta: Floats

    def solve(self, model: Ints, theta: Floats) -> tuple[Floats, Bools]:
        size = self.lens.pixel_size
        theta, converged = theta.copy(), np.zeros(len(model), dtype=bool)
        active = np.arange(len(model))
        for number in range(_MOST_STEPS):
            own, at = model[active], theta[active]
            miss = at - self._field("deflection", own, at).T - self.beta[own]
            done = abs(miss).max(axis=1) < _CONVERGED * size
            converged[active[done]] = True
            active, own, at, (dx, dy) = active[~done], own[~done], at[~done], miss[~done].T
            if not len(active):
                break
            xx, xy, yy = self.jacobian(own, at)
            determinant = xx * yy - xy**2
            step = np.array([yy * dx - xy * dy, xx * dy - xy * dx])
            # A shrinking limit on the step ends the cycles that the Hessian's jumps can cause.
            limit = 0.5 * 0.85**number * np.maximum(size, np.hypot(*at.T) - self.lens.spec.maprad)
            divisor = np.maximum(abs(determinant), np.hypot(*step) / limit) + np.finfo(float).tiny
            theta[active] = at - (step / np.copysign(divisor, determinant)).T
        return theta, converged

    def jacobian(self, model: Ints, theta: Floats) -> tuple[Floats, Floats, Floats]:
        xx, xy, yy = self._field("hessian", model, theta)
        return 1 - xx, -xy, 1 - yy

    def fermat_potential(self, model: Ints, theta: Floats) -> Floats:
        geometric: Floats = ((theta - self.beta[model]) ** 2).sum(axis=1) / 2
        return geometric - self._field("potential", model, theta)

    def _field(self, name: str, model: Ints, theta: Floats) -> Floats:
        unknowns, masses = self.lens._unknowns, self.lens._masses
        parts = [
            np.einsum("...pn,pn->...p", getattr(unknowns, name)(theta[rows]), masses[model[rows]])
            for rows in batches(len(model), masses.shape[1])
        ]
        field: Floats = np.concatenate(parts, axis=-1) / unknowns.source_factors[self.source]
        return field


def _guesses(
    lattice: Lattice, lens: LensModels, source: int, beta: Floats
) -> Iterator[tuple[Ints, Floats]]:
    """Models, and a point near an image of each."""
    edge = float(lattice.axis[-1])
    far = np.flatnonzero(abs(beta).max(axis=1) > edge)
    yield far, beta[far]
    # The lattice is too small for far images, and too coarse for those close to a compact mass.
    webs = [_web(0.0, 0.0, 0.95 * edge, 8 * edge)]
    for mass in (*lens.spec.point_masses, *lens.spec.isothermal_spheres):
        outer = 2 * max(mass.einstein_radius[1], lattice.step)
        webs.append(_web(mass.x, mass.y, 1e-3 * outer, outer))
    operators = [lens._unknowns.deflection(web.reshape(2, -1).T).mT for web in webs]
    for rows in batches(len(lens), 10 * len(lattice.axis) ** 2):
        part = lens[rows]
        meshes = [(lattice.points, lattice.field("deflection", part, source))]
        masses = part._masses / lens._unknowns.source_factors[source]
        for web, operator in zip(webs, operators, strict=True):
            meshes.append((web, (masses @ operator).reshape(2, len(part), *web.shape[1:])))
        for points, alpha in meshes:
            misses = points[:, None] - alpha - beta[rows].T[..., None, None]
            for model, theta in _covering(points, misses):
                yield model + rows.start, theta


def _web(x: float, y: float, inner: float, outer: float) -> Floats:
    """(2, radii, angles): a polar mesh about (x, y)."""
    radii = np.geomspace(inner, outer, int(4 * np.log(outer / inner)) + 2)[:, None]
    angles = np.linspace(0, 2 * np.pi, 25) + 0.1
    return np.array([x + radii * np.cos(angles), y + radii * np.sin(angles)])


def _covering(points: Floats, misses: Floats) -> Iterator[tuple[Ints, Floats]]:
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
