"""A simulated cluster, from lenstronomy's profiles, and the images that it makes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pixrs.analysis.images import covering
from pixrs.support.arrays import Floats, Ints
from pixrs.support.extras import require

_ACROSS = 241
_NEWTON_STEPS = 12
_FAINTEST = 0.3  # magnification
_BRIGHTEST = 100.0
_DARK_CLUMPS = 6
_STAR_MAGNITUDE = 19.5

Profile = tuple[str, dict[str, float]]


class Images(NamedTuple):
    """Of one source, in the order of arrival."""

    beta: Floats
    positions: Floats
    magnifications: Floats
    parities: list[str]
    fermat: Floats
    """Square arcseconds after the first."""


@dataclass(frozen=True, eq=False)
class Cluster:
    """The profiles are for D_LS/D_S = 1."""

    z_lens: float
    radius: float
    """Arcseconds within which the images lie."""
    profiles: list[Profile]
    members: Floats
    """(members, 3): x, y and the magnitude."""

    def evaluate(self, name: str, points: Floats) -> Floats:
        """One of the methods of lenstronomy's `LensModel`, at (2, …) points."""
        x, y = points.reshape(2, -1)
        values = np.array(getattr(self._model, name)(x, y, [each for _, each in self.profiles]))
        return values.reshape(*values.shape[:-1], *points.shape[1:])

    def sources(self, strengths: Floats, random: np.random.Generator) -> list[Images | None]:
        """A random source for each D_LS/D_S, or None where it does not show several images."""
        points, alpha = self._mesh
        betas, guesses = [], []
        for strength in strengths:
            # A place in the image plane, since magnified sources are the ones that are found.
            rays = points - strength * alpha
            row, column = random.integers(_ACROSS // 6, 5 * _ACROSS // 6, 2)
            betas.append(rays[:, row, column] + random.normal(0, 0.1, 2))
            misses = (rays - betas[-1][:, None, None])[:, None]
            guesses.append(np.vstack([theta for _, theta in covering(points, misses)]))
        owner = np.repeat(np.arange(len(betas)), [len(each) for each in guesses])
        return self._solved(np.array(betas), strengths, owner, np.vstack(guesses).T)

    def _solved(
        self, betas: Floats, strengths: Floats, owner: Ints, theta: Floats
    ) -> list[Images | None]:
        beta, strength = betas[owner].T, strengths[owner]
        for _ in range(_NEWTON_STEPS):
            dx, dy = theta - strength * self.evaluate("alpha", theta) - beta
            xx, xy, _, yy = np.array([[1], [0], [0], [1]]) - strength * self.evaluate(
                "hessian", theta
            )
            determinant = xx * yy - xy**2
            theta = theta - (np.array([yy * dx - xy * dy, xx * dy - xy * dx]) / determinant).clip(
                -0.5, 0.5
            )
        fermat = ((theta - beta) ** 2).sum(axis=0) / 2 - strength * self.evaluate(
            "potential", theta
        )
        parities = np.where(determinant < 0, "saddle", np.where(xx + yy > 0, "min", "max"))
        seen = (np.hypot(dx, dy) < 1e-6) & (abs(determinant) < 1 / _FAINTEST)
        found: list[Images | None] = []
        for number, at in enumerate(betas):
            own = np.flatnonzero(seen & (owner == number))
            own = own[np.argsort(fermat[own])]
            own = own[np.hypot(*np.diff(theta[:, own], prepend=np.inf)) > 1e-3]
            if len(own) < 3 or abs(determinant[own]).min() < 1 / _BRIGHTEST:
                found.append(None)
            else:
                lags = fermat[own] - fermat[own[0]]
                found.append(
                    Images(at, theta[:, own].T, 1 / determinant[own], parities[own].tolist(), lags)
                )
        return found

    @cached_property
    def _model(self) -> Any:
        lens_model = require("lenstronomy", "lenstronomy.LensModel.lens_model")
        return lens_model.LensModel([name for name, _ in self.profiles])

    @cached_property
    def _mesh(self) -> tuple[Floats, Floats]:
        axis = np.linspace(-self.radius, self.radius, _ACROSS) + 0.013
        points = np.array(np.meshgrid(axis, axis))
        return points, self.evaluate("alpha", points)


def draw_cluster(random: np.random.Generator, halos: int, members: int) -> Cluster:
    """Elliptical NFW halos, each with a bright galaxy; other galaxies; dark clumps; and a shear."""
    size = random.uniform(18, 32)  # roughly the Einstein radius
    profiles: list[Profile] = []
    centres = random.normal(0, 0.7 * size, (halos, 2)).clip(-1.2 * size, 1.2 * size)
    centres[0] = 0.0
    for number, (x, y) in enumerate(centres.tolist()):
        scale = size * (random.uniform(0.35, 0.6) if number else 1.0)
        e = random.uniform(0.08, 0.3) * np.exp(2j * random.uniform(0, np.pi))
        shape = {"Rs": scale * random.uniform(2.0, 3.5), "alpha_Rs": 1.3 * scale}
        shape |= {"e1": e.real, "e2": e.imag, "center_x": x, "center_y": y}
        profiles.append(("NFW_ELLIPSE_CSE", shape))
    for x, y in random.uniform(-2 * size, 2 * size, (_DARK_CLUMPS, 2)).tolist():
        shape = {"Rs": random.uniform(4, 10), "alpha_Rs": random.uniform(0.2, 0.8)}
        profiles.append(("NFW", shape | {"center_x": x, "center_y": y}))
    gamma1, gamma2 = random.normal(0, 0.03, 2).tolist()
    profiles.append(("SHEAR", {"gamma1": gamma1, "gamma2": gamma2}))

    places = centres[random.integers(halos, size=members)] + random.normal(
        0, 1.5 * size, (members, 2)
    )
    magnitudes = _STAR_MAGNITUDE + 4 - 5 * random.uniform(size=members) ** 1.6
    bright = min(halos, members)
    places[:bright] = centres[:bright] + random.normal(0, 0.5, (bright, 2))
    magnitudes[:bright] = _STAR_MAGNITUDE - random.uniform(1, 2, bright)
    unit, cut, power = random.uniform(0.7, 1.4), random.uniform(4, 14), random.uniform(0.4, 0.6)
    for (x, y), light in zip(
        places.tolist(), 10 ** (-0.4 * (magnitudes - _STAR_MAGNITUDE)), strict=True
    ):
        radius = unit * light**power * random.lognormal(0, 0.25)
        core, edge = 0.03 * light**0.5, cut * light**0.5 * random.lognormal(0, 0.3)
        shape = {"sigma0": radius * (edge - core) / (2 * core * edge), "Ra": core, "Rs": edge}
        profiles.append(("PJAFFE", shape | {"center_x": x, "center_y": y}))
    return Cluster(
        round(random.uniform(0.25, 0.55), 3),
        2.6 * size,
        profiles,
        np.column_stack([places, magnitudes]),
    )
