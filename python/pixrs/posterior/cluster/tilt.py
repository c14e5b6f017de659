"""Moving the mode to where most of the posterior is.

A mass sheet magnifies the images, so that smaller ripples will fit them: the densest model has too
much of one. But it has few neighbours that fit, and the marginal posterior counts those too
(Tierney & Kadane 1986). The slope of that count along the sheet is added to the prior as a tilt.
"""

import numpy as np

from pixrs.posterior.cluster.prior import Values
from pixrs.posterior.cluster.tangent import Tangent
from pixrs.support.arrays import Floats

_SOFTENING = 0.1  # of an eigenvalue, so that no image on a critical curve sets the direction
_STEP = 0.7  # standard deviations


def tilt_at(tangent: Tangent) -> Floats:
    state, direction = tangent.state, _demagnifying(tangent)
    point = tangent.landed((tangent.point + _STEP * direction)[None], 10, 0.05)[0][0]
    slope = (Tangent(state.at(point)).log_room - tangent.log_room) / _STEP
    return slope * direction[: state.prior.size]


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
