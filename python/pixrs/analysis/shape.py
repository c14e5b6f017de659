"""The ellipticity of a mass map, and angles that can be averaged."""

import numpy as np
from numpy.typing import NDArray

from pixrs.model.lens_set import LensSet, remembered
from pixrs.model.selection import batches
from pixrs.support.arrays import Floats

Complexes = NDArray[np.complex128]

_GAIN = 0.8  # Under 1, the iteration converges however concentrated the mass is.
_TOLERANCE = 1e-6
_MOST_STEPS = 200
_FLATTEST = 0.8  # an axis ratio of 1/9


@remembered
def e1_e2(lens: LensSet) -> Floats:
    """(models, 2): the map's ellipticity in lenstronomy's two components."""
    e = complex_ellipticity(lens)
    return np.column_stack([e.real, e.imag])


def ellipticity(lens: LensSet) -> Floats:
    """1 − q, for the map's axis ratio q."""
    size: Floats = np.hypot(*e1_e2(lens).T)
    return 2 * size / (1 + size)


def position_angle(lens: LensSet) -> Floats:
    """The map's major axis in degrees east of north: from +y toward −x."""
    return axis_angle(-e1_e2(lens))


def shear_angle(lens: LensSet) -> Floats:
    """The direction of the mass that causes the shear, in degrees from +x to +y."""
    return axis_angle(-lens.shear)


def complex_ellipticity(lens: LensSet) -> Complexes:
    """(1 − q)/(1 + q)·exp(2iφ), for an axis ratio q and a major axis φ from +x to +y.

    It comes from second moments about the lens centre, under a tapered aperture that reaches the
    rim of the map and is adapted to the shape found. A round aperture would bias q toward 1.
    """
    grid = lens.unknowns.grid
    z = (grid.pixels @ np.array([1, 1j])) / (grid.pixrad + 0.5)
    basis = np.array([abs(z) ** 2, (z**2).real, (z**2).imag])
    kappa = lens.masses[:, : len(grid)]
    parts = (kappa[rows] * grid.multiplicity for rows in batches(len(lens), 10 * len(grid)))
    return np.concatenate([_adapted(mass, basis) for mass in parts])


def _adapted(mass: Floats, basis: Floats) -> Complexes:
    found = np.zeros(len(mass), dtype=complex)
    active = np.arange(len(mass))
    for _ in range(_MOST_STEPS):
        e = found[active]
        size = abs(e)
        # The squared length of z − e·z̄, which turns an ellipse of shape e into a circle.
        metric = np.column_stack([1 + size**2, -2 * e.real, -2 * e.imag])
        weight = (1 - (metric / (1 - size[:, None]) ** 2) @ basis).clip(0) ** 2
        moments = (weight * mass[active]) @ basis.T
        trace, quadrupole = moments[:, 0], moments[:, 1] + 1j * moments[:, 2]
        left = quadrupole - 2 * e * trace + e**2 * quadrupole.conj()
        total = np.maximum((metric * moments).sum(axis=1), np.finfo(float).tiny)
        moved = e + _GAIN * (1 - size**2) * left / total
        found[active] = moved * _FLATTEST / np.maximum(abs(moved), _FLATTEST)
        active = active[abs(found[active] - e) > _TOLERANCE]
        if not len(active):
            break
    return found


def axis_angle(components: Floats) -> Floats:
    """Half the angle of each row (a, b), in degrees within 90° of the mean direction.

    That is itself in (−90°, 90°]. Percentiles then make sense even where directions straddle 90°.
    """
    spinor = components @ np.array([1, 1j])
    mean = np.angle(np.exp(1j * np.angle(spinor)).sum())
    degrees: Floats = np.degrees(mean + np.angle(spinor * np.exp(-1j * mean))) / 2
    return degrees
