"""The velocity dispersions of a galaxy that is a sum of modes."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from pixrs.model.galaxy_jeans import RADII, deprojection, lens_weights
from pixrs.posterior.galaxy.data import GalaxyData
from pixrs.posterior.galaxy.prior import modes
from pixrs.specification.galaxy_keys import SLOPE_LIMITS
from pixrs.support.arrays import Floats, Ints

ORBITS = 48
"""Pairs of anisotropy and effective radius, which stand for their distributions."""

_SLOPES = np.linspace(*SLOPE_LIMITS, 33)


class Dynamics:
    def __init__(self, data: GalaxyData) -> None:
        self._round = np.flatnonzero(modes().order == 0)
        if not data.lens.kinematics:
            self._table = np.zeros((ORBITS, len(_SLOPES), 0, len(self._round)))
            return
        powers, masses = _masses_in_spheres()
        sums = lens_weights(data.spec, data.lens, ORBITS) @ masses
        sums = sums.reshape(ORBITS, -1, *powers.shape) * data.radius ** (2 - powers)
        table = np.where(modes().radial_sine[self._round], sums.imag, sums.real).swapaxes(1, 2)
        # σ² is nearly exponential in the slope, and the other modes' shares of it nearly linear.
        table[..., 1:] /= table[..., :1]
        table[..., 0] = np.log(table[..., 0])
        self._table = table

    def dispersions(self, slopes: Floats, coefficients: Floats, orbits: Ints) -> Floats:
        """(galaxies, apertures): km/s, with no sheet."""
        places = np.interp(slopes, _SLOPES, np.arange(len(_SLOPES)))
        below = np.minimum(places.astype(int), len(_SLOPES) - 2)
        share = (places - below)[:, None, None]
        terms = self._table[orbits, below] * (1 - share) + self._table[orbits, below + 1] * share
        power_law, terms[..., 0] = np.exp(terms[..., 0]), 1.0
        squares = power_law * np.einsum("nak,nk->na", terms, coefficients[:, self._round])
        speeds: Floats = np.sqrt(np.maximum(squares, 0))
        return speeds


@cache
def _masses_in_spheres() -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    """For each slope and round mode, the power of radius by which its mass grows, and that mass."""
    real = (3 - _SLOPES)[:, None]
    powers = real + 1j * modes().frequency[modes().order == 0]
    stretches, weights = deprojection()
    spherical = (real / powers - real / 2) * (stretches ** powers[..., None] @ weights)
    return powers, spherical.ravel() * np.exp(np.outer(np.log(RADII), powers.ravel()))
