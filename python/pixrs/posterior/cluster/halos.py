"""Smooth elliptical halos. Their sum is the median of the map before the data bend it."""

from typing import NamedTuple

import numpy as np

from pixrs.support.arrays import Floats

PARAMETERS = 8
"""x, y, ln κ at the pivot, ln core, the inner slope, ln of where it steepens, and e1 and e2."""

_STEP = 1e-6
_LEAST_CORE = 0.4  # pixels: a sharper peak would come and go as it moved between their centres


class Halo(NamedTuple):
    """A Gaussian prior on the parameters of one halo."""

    pivot: float
    """Arcseconds."""
    mean: Floats
    width: Floats

    @classmethod
    def about(cls, x: float, y: float, pivot: float, kappa: float) -> "Halo":
        """One with roughly this κ at the radius `pivot`, and roughly the shape of an NFW halo."""
        mean = [x, y, np.log(kappa), np.log(0.2 * pivot), 0.8, np.log(3 * pivot), 0.0, 0.0]
        width = [0.3 * pivot, 0.3 * pivot, 0.7, 0.8, 0.3, 0.7, 0.3, 0.3]
        return cls(pivot, np.array(mean), np.array(width))

    def kappa(self, offsets: Floats, points: Floats, pixel_size: float) -> Floats:
        """(models, points), for (models, PARAMETERS) standard deviations from the mean."""
        parameters = self.mean + self.width * offsets.clip(-12, 12)
        x, y, level, core, slope, bend, e1, e2 = parameters.T[..., None]
        dx, dy, e = points[:, 0] - x, points[:, 1] - y, np.hypot(e1, e2) + 1e-12
        r2 = np.cosh(e) * (dx**2 + dy**2)
        r2 -= np.sinh(e) / e * (e1 * (dx**2 - dy**2) + 2 * e2 * dx * dy)
        inner, outer = np.exp(2 * core) + (_LEAST_CORE * pixel_size) ** 2, np.exp(2 * bend)
        within = np.exp(level - slope / 2 * np.log((r2 + inner) / (self.pivot**2 + inner)))
        kappa: Floats = within * np.sqrt((self.pivot**2 + outer) / (r2 + outer))
        return kappa

    def slopes(self, offsets: Floats, points: Floats, pixel_size: float) -> Floats:
        """(PARAMETERS, points): the derivatives of one model's κ."""
        stepped = offsets + _STEP * np.eye(PARAMETERS + 1, PARAMETERS)
        kappa = self.kappa(stepped, points, pixel_size)
        slopes: Floats = (kappa[:-1] - kappa[-1]) / _STEP
        return slopes
