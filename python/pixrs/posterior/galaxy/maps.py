"""A smooth galaxy's κ, averaged over pixels."""

import math
from functools import lru_cache

import numpy as np

from pixrs.model.grid import Grid
from pixrs.posterior.galaxy.prior import modes
from pixrs.specification.galaxy_keys import SLOPE_LIMITS
from pixrs.support.arrays import Floats

_SLOPES = np.linspace(*SLOPE_LIMITS, 49)


def kappa_on(
    grid: Grid, unit: float, slopes: Floats, coefficients: Floats, centers: Floats
) -> Floats:
    """(galaxies, pixels), for galaxies whose lengths are in `unit` and `centers` in arcseconds."""
    shifts = np.clip(centers / grid.pixel_size, -grid.pixrad, grid.pixrad)
    half = grid.pixrad + math.ceil(abs(shifts).max())
    pixel, powers = grid.pixel_size / unit, 3 - slopes
    places = np.interp(slopes, _SLOPES, np.arange(len(_SLOPES)))
    below = np.minimum(places.astype(int), len(_SLOPES) - 2)
    share, table = (places - below)[:, None, None], _power_laws(half)
    kappa = table[below] + share * (table[below + 1] - table[below])

    coefficients = coefficients[:, : len(modes().order)]
    shapes = (coefficients @ _modes_on(half, round(pixel, 9))).reshape(kappa.shape)
    # A wave in ln r turns without end in the central pixel, so that takes its mean by mass.
    turns = 1j * modes().frequency
    means = (pixel / math.sqrt(math.pi)) ** turns * powers[:, None] / (powers[:, None] + turns)
    means = np.where(modes().radial_sine, means.imag, means.real) * (modes().order == 0)
    shapes[:, half, half] = (means * coefficients).sum(axis=1)
    kappa *= shapes

    offsets = np.arange(-grid.pixrad, grid.pixrad + 1)[:, None] - np.arange(-half, half + 1)
    along_x, along_y = np.maximum(1 - abs(offsets - shifts.T[..., None, None]), 0)
    moved = along_y @ kappa @ along_x.mT
    return grid.fold(moved) * (pixel ** (powers - 2))[:, None]


@lru_cache(maxsize=32)
def _power_laws(half: int) -> Floats:
    """(slopes, y, x): the mean over each pixel of (3 − g)/2 · r^(1 − g), with r in pixels."""
    powers = (3 - _SLOPES)[:, None, None]
    x = np.arange(half + 1) + 0.5
    nodes, weights = np.polynomial.legendre.leggauss(12)
    # The mass of a right triangle from the centre, summed along its far side at y = x sinh u.
    ends = np.arcsinh(x[:, None] / x)
    along = np.cosh(ends[..., None] * (nodes + 1) / 2) ** (powers[..., None] - 1) @ weights
    triangles = x**powers * along * ends / 4
    quadrant = triangles + triangles.mT
    half_plane = np.concatenate([-quadrant[:, ::-1], quadrant], axis=1)
    corners = np.concatenate([-half_plane[..., ::-1], half_plane], axis=2)
    return np.diff(np.diff(corners, axis=1), axis=2)


@lru_cache(maxsize=32)
def _modes_on(half: int, pixel: float) -> Floats:
    """(modes, y·x): each mode over the power law, at the pixels' centres."""
    y, x = (axis.ravel() - half for axis in np.indices((2 * half + 1,) * 2))
    log_radii, angles = np.log(np.maximum(np.hypot(x, y), 0.5) * pixel), np.arctan2(y, x)
    order, frequency, radial_sine, angular_sine = (column[:, None] for column in modes())
    radial = np.cos(frequency * log_radii - radial_sine * np.pi / 2)
    values: Floats = radial * np.cos(order * angles - angular_sine * np.pi / 2)
    return values
