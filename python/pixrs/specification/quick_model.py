"""A quick parametric lens, fitted to one source's images to tell their order and parities.

The potential is a sum of terms r^p·cos(mθ) and r^p·sin(mθ): an isothermal sphere, with
ellipticity, shear and smaller departures under Gaussian priors. The lens equation is linear in
their coefficients, so one small solve gives the arrival times and their uncertainty.
"""

from typing import NamedTuple

import numpy as np

from pixrs.support.arrays import Floats

# p, m and the prior's width, with lengths in units of the images' mean radius. The widths
# are somewhat above those that predict mock lenses best, since real ones are messier.
_TERMS = (
    (1, 0, 10.0),  # the isothermal sphere
    (1, 1, 10.0),  # the source position
    (1, 2, 0.045),  # ellipticity
    (2, 2, 0.03),  # shear
    (0, 1, 0.008),  # an error in the centre
    (0, 2, 0.0015),  # a flattened core
    (1, 3, 0.0005),  # lopsidedness
    (1, 4, 0.0007),  # boxy or discy shape
    (3, 3, 0.0005),  # a near neighbour
)
_POWER, _ORDER, _WIDTH = np.array(_TERMS).T
_SECOND, _FOURTH = ([term[:2] for term in _TERMS].index((1, m)) for m in (2, 4))
_FOURTH_OF_ELLIPSE = -0.45  # times the square of the second harmonic, for an isothermal one
_PASSES = 3
_CENTER = [term[:2] for term in _TERMS].index((0, 1))
CENTER_ERROR = 0.008  # arcsec, which counts for more than its term above in a small lens
_POSITION_ERROR = 0.003
_WIDEST_ERROR = 0.2
_TIE = 0.015  # arrivals within this share of the longest delay cannot be told apart
_CURVATURE_ERROR = 0.015
_SMALLEST_RADIUS = 0.02


class Prediction(NamedTuple):
    """What the model says of the images, in standard deviations."""

    arrival: Floats  # arbitrary units
    lead: Floats  # [i, j]: by how much i arrives before j
    curvature: Floats  # tangential: positive at a minimum


def predict(positions: Floats, fitted: slice | list[int], center_error: float) -> Prediction:
    """Fit the images `fitted`, and predict for all."""
    radius = np.hypot(*positions.T)
    size = float(radius[fitted].mean())
    r = np.maximum(radius / size, _SMALLEST_RADIUS)[:, None]
    widths = _WIDTH.copy()
    widths[_CENTER] = np.clip(center_error / size, _WIDTH[_CENTER], _WIDEST_ERROR)
    angle = np.arctan2(positions[:, 1], positions[:, 0])[:, None]
    term = widths * r**_POWER * np.exp(1j * _ORDER * angle)

    def columns(factor: complex | np.ndarray) -> Floats:
        return np.hstack([(factor * term).real, (factor * term).imag])

    deflection = np.vstack([columns(_POWER / r)[fitted], columns(1j * _ORDER / r)[fitted]])
    design = deflection / _POSITION_ERROR
    target = np.concatenate([r[fitted, 0], 0 * r[fitted, 0]]) / _POSITION_ERROR
    covariance = np.linalg.inv(design.T @ design + np.eye(design.shape[1]))

    # An elliptical galaxy has a fourth harmonic of its own, which matters where shear cancels
    # the second. It depends on the ellipticity, and so takes a few passes.
    expected = np.zeros(2 * len(_TERMS))
    for _ in range(_PASSES):
        best = covariance @ (design.T @ target + expected)
        second = _WIDTH[_SECOND] * complex(*best[_SECOND :: len(_TERMS)])
        fourth = _FOURTH_OF_ELLIPSE * second**2 / _WIDTH[_FOURTH]
        expected[_FOURTH :: len(_TERMS)] = fourth.real, fourth.imag

    # A lens that the priors describe badly gets wider errors.
    misfit = np.sum((design @ best - target) ** 2) + np.sum((best - expected) ** 2)
    covariance *= max(1.0, misfit / max(1, len(target) - 3))

    potential, bend = columns(1), columns((_POWER - _ORDER**2) / r**2)
    arrival = r[:, 0] ** 2 / 2 - potential @ best
    joint = potential @ covariance @ potential.T
    variance = np.abs(np.diag(joint)[:, None] + np.diag(joint) - 2 * joint)
    floor = _TIE * np.ptp(arrival[fitted]) + 1e-6
    lead = (arrival - arrival[:, None]) / np.sqrt(variance + floor**2)
    spread = np.sqrt(np.sum(bend @ covariance * bend, axis=1) + _CURVATURE_ERROR**2)
    return Prediction(arrival, lead, (1 - bend @ best) / spread)
