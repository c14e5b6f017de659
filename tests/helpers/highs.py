"""A polytope as one linear program for HiGHS, the solver that pixrs's is checked against."""

import highspy
import numpy as np
from scipy import sparse

STATUS = highspy.HighsModelStatus


def joint_program(polytope):
    """(A, row_lower, row_upper, lower, upper) over the coordinates of a point."""
    matrices = []
    for block, span in zip(polytope.blocks, polytope.spans, strict=True):
        columns = np.append(np.arange(span.start, span.stop), polytope.size - 1)
        shape = (len(block.row_lower), polytope.size)
        matrices.append(
            sparse.csr_array((block.values, columns[block.indices], block.indptr), shape)
        )
    matrix = sparse.vstack(matrices, format="csr")
    matrix.sum_duplicates()
    blocks = polytope.blocks
    return (
        matrix,
        np.concatenate([block.row_lower for block in blocks]),
        np.concatenate([block.row_upper for block in blocks]),
        np.concatenate([*(b.lower[:-1] for b in blocks), [max(b.lower[-1] for b in blocks)]]),
        np.concatenate([*(b.upper[:-1] for b in blocks), [min(b.upper[-1] for b in blocks)]]),
    )


def worst_miss(polytope, points):
    """The most by which any of the points misses any constraint."""
    matrix, row_lower, row_upper, lower, upper = joint_program(polytope)
    points = np.atleast_2d(points)
    rows = (matrix @ points.T).T
    misses = [row_lower - rows, rows - row_upper, lower - points, points - upper]
    return max(miss.max(initial=0.0) for miss in misses)


class Highs:
    """Maximises one objective after another, each from the basis of the last."""

    def __init__(self, polytope, **options):
        matrix, row_lower, row_upper, lower, upper = joint_program(polytope)
        self.size = polytope.size
        self.solver = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            self.solver.setOptionValue(name, value)
        self.solver.addVars(self.size, lower, upper)
        self.solver.addRows(
            len(row_lower),
            row_lower,
            row_upper,
            matrix.nnz,
            matrix.indptr,
            matrix.indices,
            matrix.data,
        )

    def solve(self, objective):
        self.solver.changeColsCost(self.size, np.arange(self.size), -np.asarray(objective, float))
        self.solver.run()
        return self.solver.getModelStatus()

    def greatest(self, objective):
        """The greatest value: minus infinity if there is no point, infinity if it has no limit."""
        if self.solve(objective) == STATUS.kOptimal:
            return -self.solver.getObjectiveValue()
        # HiGHS does not always tell the two apart by itself.
        self.solver.clearSolver()
        return np.inf if self.solve(np.zeros(self.size)) == STATUS.kOptimal else -np.inf
