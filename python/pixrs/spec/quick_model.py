"""A quick parametric lens, fitted to one source's images to tell their order and parities.

The potential is a sum of terms r^p·cos(mθ) and r^p·sin(mθ): an isothermal sphere, with
ellipticity, shear and smaller departures under Gaussian priors. The lens equation is linear in
their coefficients, so one small solve gives the arrival times and their uncertainty.
"""

from typing import NamedTuple

import numpy as np

from pixrs.arrays import Floats

# p, m and the prior's width, with lengths in units of the images' mean radius. The widths
# are somewhat above those that predict mock lenses best, since real ones are messier.
_TERMS = (
    (1, 0, 10.0),  # the isothermal sphere
    (1, 1, 10.0),  # the source position
    (1, 2, 0.035),  # ellipticity
    (2, 2, 0.03),  # shear
    (0, 1, 0.012),  # an error in the centre
    (0, 2, 0.003),  # a flattened core
    (1, 3, 0.001),  # lopsidedness
    (1, 4, 0.0015),  # boxy or discy shape
    (3, 3, 0.001),  # a near neighbour
)
_POWER, _ORDER, _WIDTH = np.array(_TERMS).T
_POSITION_ERROR = 0.005
_TIE = 0.015  # arrivals within this share of the longest delay cannot be told apart
_CURVATURE_ERROR = 0.025
_SMALLEST_RADIUS = 0.02


class Prediction(NamedTuple):
    """What the model says of the images, in standard deviations."""

    arrival: Floats  # arbitrary units
    lead: Floats  # [i, j]: by how much i arrives before j
    curvature: Floats  # tangential: positive at a minimum


def predict(positions: Floats, fitted: slice | list[int]) -> Prediction:
    """Fit the images `fitted`, and predict for all."""
    radius = np.hypot(*positions.T)
    r = np.maximum(radius / radius[fitted].mean(), _SMALLEST_RADIUS)[:, None]
    angle = np.arctan2(positions[:, 1], positions[:, 0])[:, None]
    term = _WIDTH * r**_POWER * np.exp(1j * _ORDER * angle)

    def columns(factor: complex | np.ndarray) -> Floats:
        return np.hstack([(factor * term).real, (factor * term).imag])

    deflection = np.vstack([columns(_POWER / r)[fitted], columns(1j * _ORDER / r)[fitted]])
    design = deflection / _POSITION_ERROR
    target = np.concatenate([r[fitted, 0], 0 * r[fitted, 0]]) / _POSITION_ERROR
    covariance = np.linalg.inv(design.T @ design + np.eye(design.shape[1]))
    best = covariance @ (design.T @ target)

    # A lens that the priors describe badly gets wider errors.
    misfit = np.sum((design @ best - target) ** 2) + best @ best
    covariance *= max(1.0, misfit / max(1, len(target) - 3))

    potential, bend = columns(1), columns((_POWER - _ORDER**2) / r**2)
    arrival = r[:, 0] ** 2 / 2 - potential @ best
    joint = potential @ covariance @ potential.T
    variance = np.abs(np.diag(joint)[:, None] + np.diag(joint) - 2 * joint)
    floor = _TIE * np.ptp(arrival[fitted]) + 1e-6
    lead = (arrival - arrival[:, None]) / np.sqrt(variance + floor**2)
    spread = np.sqrt(np.sum(bend @ covariance * bend, axis=1) + _CURVATURE_ERROR**2)
    return Prediction(arrival, lead, (1 - bend @ best) / spread)
