"""What the other data predict for a source, or for one image, in the linear approximation."""

import numpy as np

from pixrs.posterior.cluster.tangent import Tangent
from pixrs.support.arrays import Floats


def source_misses(tangent: Tangent) -> Floats:
    """(images,): arcseconds by which each is missed by a fit that lacks its whole source.

    The source is then put where it fits best, at its best redshift if that is not known.
    """
    state = tangent.state
    data, misfit = state.data, state.misfit
    residual = np.zeros(misfit.contrasts.shape[0])
    for number, (start, count) in enumerate(zip(data.starts, data.counts, strict=True)):
        own = np.arange(2 * (start - number), 2 * (start - number + count - 1))
        timing = misfit.by_rays[misfit.contrasts.shape[0] :, 2 * start : 2 * (start + count)]
        rows = np.union1d(own, misfit.contrasts.shape[0] + timing.nonzero()[0])
        miss = np.linalg.solve(tangent.precision[np.ix_(rows, rows)], tangent.pull[rows])[
            : len(own)
        ]
        by_z = tangent.slopes[own, state.prior.z.start + data.sources[number]]
        residual[own] = miss - by_z * (by_z @ miss) / (1 + by_z @ by_z)
    rays = (misfit.contrasts.T @ residual).reshape(-1, 2, 1)
    # δ and the ray's own miss share the residual. Both count, as the shift that would undo them.
    shifts = np.linalg.solve(_softened(tangent), misfit.jacobians @ misfit.covariance @ rays)
    misses: Floats = np.hypot(*shifts[..., 0].T)
    return misses


def image_tensions(tangent: Tangent) -> tuple[Floats, Floats]:
    """Each image's χ², of two degrees of freedom, against a fit that lacks it alone.

    The second array is the distance by which its ray then misses the source.
    """
    misfit = tangent.state.misfit
    count, rows = len(misfit.data), misfit.by_rays.T.tocsr()
    spread = rows @ tangent.precision
    information = np.empty((count, 2, 2))
    for a, b in np.ndindex(2, 2):
        information[:, a, b] = rows[a::2].multiply(spread[b::2]).sum(axis=1)
    covariance = np.linalg.pinv(information, hermitian=True)
    miss = covariance @ (rows @ tangent.pull).reshape(count, 2, 1)
    covariance -= misfit.errors.slack[:, None, None] ** 2 * np.eye(2)
    squares = (miss.mT @ np.linalg.pinv(covariance, hermitian=True) @ miss)[:, 0, 0]
    return abs(squares), np.hypot(*miss[..., 0].T)


def _softened(tangent: Tangent) -> Floats:
    misfit = tangent.state.misfit
    squares: Floats = misfit.jacobians @ misfit.jacobians + misfit.errors.softening**2 * np.eye(2)
    return squares
