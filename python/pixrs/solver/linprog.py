"""A polytope written as for `scipy.optimize.linprog`."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pixrs.solver.polytope import Block, Polytope
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError


def measured_from(origin: Floats, block: Block) -> Block:
    """The same block, in unknowns that are zero at `origin`."""
    count = len(block.row_lower)
    rows = np.repeat(np.arange(count), np.diff(block.indptr))
    offsets = np.bincount(rows, block.values * origin[block.indices], count)
    return replace(
        block,
        row_lower=block.row_lower - offsets,
        row_upper=block.row_upper - offsets,
        lower=block.lower - origin,
        upper=block.upper - origin,
    )


def linprog_polytope(
    A_ub: ArrayLike | None,
    b_ub: ArrayLike | None,
    A_eq: ArrayLike | None = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
) -> Polytope:
    """One block. Its shared unknown is an extra one, held at zero."""
    below, limits = _rows("ub", A_ub, b_ub)
    level, targets = _rows("eq", A_eq, b_eq)
    if np.isinf(targets).any():
        raise SpecError("b_eq: expected finite numbers")
    pairs = _bounds(bounds)
    widths = {matrix.shape[1] for matrix in (below, level) if matrix.shape[1]}
    if len(widths) > 1:
        raise SpecError(f"A_ub has {below.shape[1]} columns, but A_eq has {level.shape[1]}")
    size = widths.pop() if widths else len(pairs)
    if len(pairs) not in (1, size):
        raise SpecError(f"bounds: expected one (low, high) pair or {size}, not {len(pairs)}")
    lower, upper = np.broadcast_to(pairs, (size, 2)).T
    matrix = np.vstack([below.reshape(-1, size), level.reshape(-1, size)])
    rows, columns = np.nonzero(matrix)
    block = Block(
        indptr=np.searchsorted(rows, np.arange(len(matrix) + 1)),
        indices=columns,
        values=matrix[rows, columns],
        row_lower=np.append(np.full(len(limits), -np.inf), targets),
        row_upper=np.append(limits, targets),
        lower=np.append(lower, 0.0),
        upper=np.append(upper, 0.0),
        weights=np.append(np.ones(size), 0.0),
    )
    return Polytope((block,))


def _rows(suffix: str, matrix: Any, limits: Any) -> tuple[Floats, Floats]:
    if (matrix is None) != (limits is None):
        raise SpecError(f"A_{suffix} and b_{suffix} must be given together")
    if matrix is None:
        return np.empty((0, 0)), np.empty(0)
    matrix = _numbers(f"A_{suffix}", matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    limits = np.atleast_1d(_numbers(f"b_{suffix}", limits).squeeze())
    if matrix.shape == (0,):
        matrix = matrix.reshape(0, 0)
    if matrix.ndim != 2 or not np.isfinite(matrix).all():
        raise SpecError(f"A_{suffix}: expected a matrix of finite numbers, a row to a constraint")
    if limits.shape != (len(matrix),) or np.isnan(limits).any():
        raise SpecError(f"b_{suffix}: expected a number for each of the {len(matrix)} rows")
    if len(matrix) and not matrix.shape[1]:
        raise SpecError(f"A_{suffix} has no columns")
    return matrix, limits


def _bounds(bounds: Any) -> Floats:
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = np.atleast_2d(_numbers("bounds", (0, None) if bounds is None else bounds))
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise SpecError("bounds: expected a (low, high) pair, or one for each unknown")
    # None has become NaN, which linprog also takes for an open end.
    return np.where(np.isnan(pairs), [-np.inf, np.inf], pairs)


def _numbers(name: str, values: Any) -> Floats:
    try:
        if not np.iscomplexobj(values):
            return np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise SpecError(f"{name}: expected real numbers, in rows of one length")
