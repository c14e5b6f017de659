"""Finding all the images of a source, in all models at once.

Meshes of triangles are carried to the source plane. Each triangle that covers the source gives a
guess, which Newton's method refines on the exact lens equation.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pixrs.analysis.lattice import Lattice
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import batches
from pixrs.specification.distributions import law
from pixrs.support.arrays import Bools, Floats, Ints

UNOBSERVED = -1
BRIGHT = 0.5
"""An unobserved image counts as bright from this share of the faintest observed one's flux."""

_ACROSS = 80
_MOST_STEPS = 20
# In steps of the lattice:
_LEADS_TO = 0.25
_AROUND = np.array([(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)])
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


def find_images(lens: LensSet, source: int, position: Floats | None = None) -> FoundImages:
    """The images of a source, or of a point at `position` in its plane."""
    listed = lens.spec.sources[source].positions if position is None else np.empty((0, 2))
    beta = lens.source_positions[:, source]
    if position is not None:
        beta = np.broadcast_to(position, beta.shape)
    rays, lattice = _Rays(lens, source, beta), Lattice(lens, _ACROSS)
    roots = _Roots(rays)

    # The listed images are tried first. That saves refining the guesses that would lead to them.
    model, observed = np.mgrid[: len(lens), : len(listed)].reshape(2, -1)
    failed = roots.add(model, listed[observed], observed)
    known = np.where(failed[:, None], np.inf, listed[observed]).reshape(len(lens), len(listed), 2)
    model, guesses = map(np.concatenate, zip(*_guesses(lattice, lens, source, beta), strict=True))
    new = (abs(known[model] - guesses[:, None]).max(axis=2) > _LEADS_TO * lattice.step).all(axis=1)
    model, guesses = model[new], guesses[new]
    failed = roots.add(model, guesses)

    # Extrema outnumber saddles by one, less one for each point mass. Where they do not, an image
    # has been missed, most likely just across a pixel's edge from its partner: search round each.
    excess = np.bincount(roots.model, np.sign(roots.determinant_and_trace()[0]), len(lens))
    short = excess != 1 - (lens.point_mass_radii > 0).sum(axis=1)
    model = np.concatenate([roots.model, model[failed]])
    centres = np.concatenate([roots.theta, guesses[failed]])[short[model], None]
    around = (centres + _AROUND * lattice.step).reshape(-1, 2)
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
    bright: Bools = (
        (found.observed == UNOBSERVED)
        & (abs(found.magnification) >= brightness * faintest[found.model])
        & (nearest > lens.pixel_size)
        & (abs(found.position).max(axis=1) > lens.pixel_size / 2)
    )
    return bright


def extra_image_share(
    lens: LensSet, source: int, found: FoundImages, brightness: float | None = None
) -> float:
    """The share of models that have any such image."""
    bright = bright_extras(lens, source, found, BRIGHT if brightness is None else brightness)
    return len(np.unique(found.model[bright])) / len(lens)


@dataclass(frozen=True, eq=False)
class _Rays:
    """The lens equation at points that each belong to one model."""

    lens: LensSet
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
        unknowns, masses = self.lens.unknowns, self.lens.masses
        parts = []
        for rows in batches(len(model), masses.shape[1]):
            # The listed images are the same points in every model.
            z, which = np.unique(theta[rows] @ np.array([1, 1j]), return_inverse=True)
            operator = getattr(unknowns, name)(np.column_stack([z.real, z.imag]))[..., which, :]
            parts.append(np.einsum("...pn,pn->...p", operator, masses[model[rows]]))
        field: Floats = np.concatenate(parts, axis=-1) / unknowns.source_factors[self.source]
        return field


class _Roots:
    """The distinct solutions of the lens equation that have been found so far."""

    def __init__(self, rays: _Rays) -> None:
        self._rays = rays
        self.model: Ints = np.empty(0, dtype=np.int64)
        self.theta: Floats = np.empty((0, 2))
        self._observed: Ints = np.empty(0, dtype=np.int64)

    def add(self, model: Ints, guesses: Floats, observed: Ints | int = UNOBSERVED) -> Bools:
        """Refine guesses, keep what is new, and return which of them led nowhere."""
        theta, solved = self._rays.solve(model, guesses)
        observed = np.concatenate([self._observed, np.broadcast_to(observed, len(model))[solved]])
        model = np.concatenate([self.model, model[solved]])
        theta = np.concatenate([self.theta, theta[solved]])
        first = _first_of_each(model, theta, _SAME_IMAGE * self._rays.lens.pixel_size)
        self.model, self.theta, self._observed = model[first], theta[first], observed[first]
        return ~solved

    def determinant_and_trace(self) -> tuple[Floats, Floats]:
        xx, xy, yy = self._rays.jacobian(self.model, self.theta)
        return xx * yy - xy**2, xx + yy

    def described(self) -> FoundImages:
        rays, model = self._rays, self.model
        determinant, trace = self.determinant_and_trace()
        parity = np.where(determinant < 0, "saddle", np.where(trace > 0, "min", "max"))
        days = rays.fermat_potential(model, self.theta)
        days *= rays.lens.days_per_square_arcsec(rays.source)[model]
        earliest = np.full(len(rays.lens), np.inf)
        np.minimum.at(earliest, model, days)
        order = np.lexsort((days, model))
        return FoundImages(
            model[order],
            self.theta[order],
            parity[order],
            1 / determinant[order],
            (days - earliest[model])[order],
            self._observed[order],
        )


def _guesses(
    lattice: Lattice, lens: LensSet, source: int, beta: Floats
) -> Iterator[tuple[Ints, Floats]]:
    """Models, and a point near an image of each."""
    edge = float(lattice.axis[-1])
    far = np.flatnonzero(abs(beta).max(axis=1) > edge)
    yield far, beta[far]
    # The lattice is too small for far images, and too coarse for those close to a compact mass.
    webs = [_web(0.0, 0.0, 0.95 * edge, 8 * edge)]
    for mass in (*lens.spec.point_masses, *lens.spec.isothermal_spheres):
        outer = 2 * max(law(mass.einstein_radius).walls[1], lattice.step)
        webs.append(_web(mass.x, mass.y, 1e-3 * outer, outer))
    operators = [lens.unknowns.deflection(web.reshape(2, -1).T).mT for web in webs]
    for rows in batches(len(lens), 10 * len(lattice.axis) ** 2):
        part = lens[rows]
        meshes = [(lattice.points, lattice.field("deflection", part, source))]
        masses = part.masses / lens.unknowns.source_factors[source]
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
