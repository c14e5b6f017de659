"""Solving the lens equation by Newton's method, at points that each belong to one model."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pixrs.model.unknowns import Unknowns
from pixrs.support.arrays import Bools, Floats, Ints

_MOST_STEPS = 20
_CONVERGED = 1e-9  # pixels


class Rays(NamedTuple):
    """For each ray, its model, and its source's position and D_S/D_LS over the reference's."""

    model: Ints
    beta: Floats
    factor: Floats

    def some(self, which: Ints | Bools) -> "Rays":
        return Rays(self.model[which], self.beta[which], self.factor[which])


@dataclass(frozen=True, eq=False)
class LensEquation:
    unknowns: Unknowns
    masses: Floats
    """(models, masses)."""

    def solve(self, rays: Rays, guesses: Floats) -> tuple[Floats, Bools]:
        """Where each guess leads, and whether that is an image."""
        lens = self.unknowns.lens
        theta, converged = guesses.copy(), np.zeros(len(guesses), dtype=bool)
        active = np.arange(len(guesses))
        for number in range(_MOST_STEPS):
            at, own = theta[active], rays.some(active)
            fields = self.unknowns.fields(at, own.model, self.masses) / own.factor
            dx, dy = (at - own.beta).T - fields[1:3]
            done = np.maximum(abs(dx), abs(dy)) < _CONVERGED * lens.pixel_size
            converged[active[done]] = True
            xx, xy, yy = _jacobians(fields).T
            determinant = xx * yy - xy**2
            step = np.array([yy * dx - xy * dy, xx * dy - xy * dx])
            # A shrinking limit on the step ends the cycles that the Hessian's jumps can cause.
            beyond = np.hypot(*(at - lens.map_center).T) - lens.maprad
            limit = 0.5 * 0.85**number * np.maximum(lens.pixel_size, beyond)
            divisor = np.maximum(abs(determinant), np.hypot(*step) / limit) + np.finfo(float).tiny
            active = active[~done]
            theta[active] -= (step / np.copysign(divisor, determinant)).T[~done]
            if not len(active):
                break
        return theta, converged

    def describe(self, rays: Rays, theta: Floats) -> tuple[Floats, Floats]:
        """Each ray's arrival time, and its Jacobian ∂β/∂θ as xx, xy and yy.

        The time is the Fermat potential times the ray's factor: days are T/h times that.
        """
        fields = self.unknowns.fields(theta, rays.model, self.masses, potential=True)
        path = ((theta - rays.beta) ** 2).sum(axis=1) / 2
        return rays.factor * path - fields[0], _jacobians(fields / rays.factor)


def _jacobians(fields: Floats) -> Floats:
    jacobians: Floats = np.array([1.0, 0.0, 1.0]) - fields[3:].T
    return jacobians
