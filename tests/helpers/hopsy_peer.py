"""hopsy, an independent uniform sampler, run on a polytope of one block."""

import hopsy
import numpy as np
from scipy.linalg import null_space
from scipy.sparse import csr_array

METHODS = {
    "coordinate hit-and-run": hopsy.UniformCoordinateHitAndRunProposal,
    "hit-and-run": hopsy.UniformHitAndRunProposal,
    "billiard": hopsy.BilliardWalkProposal,
    "Dikin": hopsy.DikinWalkProposal,
}


def rounded_problem(block, simplify=False):
    """The block without its equalities, rounded by hopsy. Its samples are the shared unknown's."""
    size = len(block.lower)
    rows = csr_array((block.values, block.indices, block.indptr), (len(block.row_lower), size))
    rows = np.vstack([rows.toarray(), np.eye(size)])
    low, high = np.append(block.row_lower, block.lower), np.append(block.row_upper, block.upper)
    equal = low == high
    origin, basis = np.linalg.lstsq(rows[equal], low[equal])[0], null_space(rows[equal])

    walls, limits = np.vstack([rows[~equal], -rows[~equal]]), np.append(high[~equal], -low[~equal])
    walls, limits = walls[np.isfinite(limits)], limits[np.isfinite(limits)]
    lengths = np.linalg.norm(walls, axis=1)
    walls, limits = walls / lengths[:, None], limits / lengths
    problem = hopsy.Problem(walls @ basis, limits - walls @ origin, None, None, basis, origin)
    problem = hopsy.round(problem, simplify)
    # Rounding puts the centre of the largest inscribed ellipsoid at the origin.
    problem.starting_point = np.zeros(problem.A.shape[1])
    return problem


def shared_unknown(problem, method, samples, thinning, step=None):
    """Successive batches of one chain's values of the shared unknown."""
    chain = hopsy.MarkovChain(problem, METHODS[method])
    if step is not None:
        chain.proposal.stepsize = step
    generator = hopsy.RandomNumberGenerator(seed=1)
    while True:
        yield hopsy.sample(chain, generator, samples, thinning)[1][0, :, -1]
