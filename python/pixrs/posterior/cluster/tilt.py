"""Moving the mode to where most of the posterior is.

A mass sheet magnifies the images, so that smaller ripples will fit them: the densest model has too
much of one. But it has few neighbours that fit, and the marginal posterior counts those too
(Tierney & Kadane 1986). Along the sheet, that count's slope tilts the prior, and its curvature
narrows the draws.
"""

from typing import NamedTuple

import numpy as np

from pixrs.posterior.cluster.prior import Values
from pixrs.posterior.cluster.tangent import Tangent
from pixrs.support.arrays import Floats

_SOFTENING = 0.1  # of an eigenvalue, so that no image on a critical curve sets the direction
_STEP = 0.7  # standard deviations


class Sheet(NamedTuple):
    """How `Tangent.log_room` changes along one direction."""

    direction: Floats
    slope: float
    precision: float
    """Of the marginal posterior, over that of the linear one."""

    @classmethod
    def at(cls, tangent: Tangent) -> "Sheet":
        direction = _demagnifying(tangent)
        points, _ = tangent.landed(tangent.point + np.outer([-_STEP, _STEP], direction), 10, 0.05)
        before, after = (Tangent(tangent.state.at(p)).log_room - tangent.log_room for p in points)
        curvature = (before + after) / _STEP**2
        return cls(direction, (after - before) / (2 * _STEP), 1 + max(-curvature, 0.0))

    def narrowed(self, steps: Floats) -> Floats:
        """Standard normal steps from the mode, with the marginal's width along the direction."""
        along = np.outer(steps @ self.direction, self.direction)
        return np.asarray(steps - along * (1 - self.precision**-0.5))


class Mode(NamedTuple):
    """What models are drawn about."""

    tangent: Tangent
    sheet: Sheet


def _demagnifying(tangent: Tangent) -> Floats:
    """The unit step, among those that keep to the data, that most lowers the images' Σ ln |μ|."""
    state, misfit = tangent.state, tangent.state.misfit
    data, a = state.data, misfit.jacobians
    by_a = np.linalg.solve(a @ a + _SOFTENING**2 * np.eye(2), a)
    by_hessian = np.array([by_a[:, 0, 0], 2 * by_a[:, 0, 1], by_a[:, 1, 1]])
    strengths = misfit.at.strengths[0, data.sources[data.owner]]
    by_masses = -(strengths * by_hessian).ravel() @ data.operator[2 * len(data) : 5 * len(data)]
    by = Values(by_masses[None], 0 * misfit.at.strengths, np.zeros(1))
    step = np.zeros(len(tangent.point))
    step[: state.prior.size] = state.prior.pull(state.latent, misfit.at, by)[0] * state.scales
    step -= tangent.normal(tangent.across(step) @ tangent.precision)
    return step / float(np.linalg.norm(step))
