"""The images that a smooth galaxy makes of a point source. Points are complex: x + iy.

Along each ray from the centre, the arrival time has one trough outside the radial critical
curve. Minima and saddles are the turning points of the closed valley that those troughs form.
That needs one table of deflections for any number of sources, and passes over the central
maximum, which is too faint to see.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from pixrs.specification import Parity
from pixrs.studies.mocks.galaxies import Profiles
from pixrs.support.arrays import Floats

# An image nearer the centre than the first radius would be lost in the galaxy's light.
_RADII = np.geomspace(0.15, 3.0, 24)
_RAYS = 180
_CANDIDATES = 400
_FARTHEST_SOURCE = 0.9
# A valley floor this nearly level may hide a merging pair between two rays.
_LEVEL = 1e-3
_NEWTON_STEPS = 12


@dataclass(frozen=True)
class Images:
    """The images of one source, in arrival order."""

    source: complex
    points: Any
    times: Floats
    """The Fermat potential, from zero at the first image."""
    magnifications: Floats

    @property
    def parities(self) -> list[Parity]:
        return ["min" if value > 0 else "saddle" for value in self.magnifications]


def candidates(mass: Profiles, count: int, rng: Generator) -> list[tuple[complex, Any]]:
    """Random sources that have `count` images, each with those images' rough positions.

    Their distance from the axis is uniform, which favours them as magnification does.
    """
    sources = rng.uniform(0, _FARTHEST_SOURCE, _CANDIDATES) * np.exp(
        2j * np.pi * rng.random(_CANDIDATES)
    )
    rays = np.exp(2j * np.pi * np.arange(_RAYS) / _RAYS)
    half = np.outer(rays[: _RAYS // 2], _RADII)
    # Where each point's light comes from, along and across its ray. Opposite rays are alike.
    mapped = (half - mass.deflection(half.ravel()).reshape(half.shape)) * _RADII / half
    radii, tilts = np.empty((2, _RAYS, _CANDIDATES))
    for number, ray in enumerate(rays):
        table, wanted = mapped[number % len(mapped)], sources / ray
        outside = slice(table.real.argmin(), None)
        radii[number] = np.interp(wanted.real, table.real[outside], _RADII[outside], np.nan, np.nan)
        tilts[number] = np.interp(radii[number], _RADII, table.imag) - wanted.imag

    before, after = np.roll(tilts, 1, axis=0), np.roll(tilts, -1, axis=0)
    crossing = tilts * after < 0
    grazing = ((tilts - before) * (after - tilts) <= 0) & (np.abs(tilts) < _LEVEL)
    good = (crossing.sum(axis=0) == count) & ~(grazing | np.isnan(tilts)).any(axis=0)
    midway = rays * np.exp(1j * np.pi / _RAYS)
    return [(sources[i], (radii[:, i] * midway)[crossing[:, i]]) for i in np.flatnonzero(good)]


def refine(mass: Profiles, source: complex, points: Any) -> Images | None:
    """The exact images near some rough ones, or None if Newton's method strays."""
    for _ in range(_NEWTON_STEPS):
        miss = points - mass.deflection(points) - source
        jacobian = np.eye(2) - mass.hessian(points)
        if np.abs(miss).max() < 1e-9:
            break
        step = np.linalg.solve(jacobian, np.column_stack([miss.real, miss.imag])[..., None])
        points = points - step[..., 0] @ [1, 1j]
    else:
        return None
    times = np.abs(points - source) ** 2 / 2 - mass.potential(points)
    order = np.argsort(times)
    found = Images(
        source, points[order], times[order] - times.min(), 1 / np.linalg.det(jacobian)[order]
    )
    half = len(points) // 2
    usual = found.parities == ["min"] * half + ["saddle"] * half
    return found if usual and closest_pair(points) > 1e-3 else None


def closest_pair(points: Any) -> float:
    """The least distance between two points."""
    first, second = np.triu_indices(len(points), 1)
    return float(np.abs(points[first] - points[second]).min())
