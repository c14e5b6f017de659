"""Named groups of linear constraints, and how they become one block of the polytope."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from pixrs.model.grid import OFF_MAP
from pixrs.solver.polytope import Block
from pixrs.support.arrays import Floats, Ints

# Per Gyr. This is zero within every tolerance, and yet keeps each model's Hubble time finite.
_LEAST_H = 1e-12


@dataclass(frozen=True, eq=False)
class Rows:
    """`lower ≤ A x ≤ upper`, with the entries of A listed row by row."""

    lengths: Ints
    columns: Ints
    values: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def sparse(
        cls, columns: Ints, values: ArrayLike, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Self:
        """From (rows, entries) arrays of columns and values. `OFF_MAP` columns are left out."""
        columns, entries = np.broadcast_arrays(columns, np.asarray(values, dtype=float))
        keep = (columns != OFF_MAP) & (entries != 0)
        count = len(keep)
        return cls(
            keep.sum(axis=1), columns[keep], entries[keep], _each(lower, count), _each(upper, count)
        )

    @classmethod
    def dense(cls, matrix: Floats, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Self:
        """From one row, or a matrix, over the leading unknowns. The pixels come first."""
        matrix = np.atleast_2d(matrix)
        return cls.sparse(np.arange(matrix.shape[1]), matrix, lower, upper)


@dataclass(frozen=True, eq=False)
class Bounds:
    """`lower ≤ x[columns] ≤ upper`."""

    columns: slice
    lower: Floats | float = -np.inf
    upper: Floats | float = np.inf


@dataclass(frozen=True, eq=False)
class Constraint:
    """One thing that is asked of a lens, in terms that its user would know."""

    kind: str
    """The key of the lens file that sets it, or else a word for it, such as `parity`."""
    limits: Rows | Bounds
    label: str = ""
    """Which one of its kind this is, such as an image's name, where there can be several."""
    source: int | None = None
    """The index of the source whose data it states. None for a prior."""
    delay: int | None = None
    """The index of that source's delay, if it states one."""


def to_block(constraints: Sequence[Constraint], weights: Floats) -> Block:
    """Stack the rows and intersect the bounds, for unknowns with these objective weights."""
    lower, upper = np.full(len(weights), -np.inf), np.full(len(weights), np.inf)
    lower[-1] = _LEAST_H
    rows = [Rows.dense(np.empty((0, 1)))]
    for limits in (constraint.limits for constraint in constraints):
        if isinstance(limits, Rows):
            rows.append(limits)
        else:
            lower[limits.columns] = np.maximum(lower[limits.columns], limits.lower)
            upper[limits.columns] = np.minimum(upper[limits.columns], limits.upper)
    return Block(
        indptr=np.concatenate([[0], *(group.lengths for group in rows)]).cumsum(),
        indices=np.concatenate([group.columns for group in rows]),
        values=np.concatenate([group.values for group in rows]),
        row_lower=np.concatenate([group.lower for group in rows]),
        row_upper=np.concatenate([group.upper for group in rows]),
        lower=lower,
        upper=upper,
        weights=weights,
    )


def _each(value: ArrayLike, count: int) -> Floats:
    return np.broadcast_to(np.asarray(value, dtype=float), count)
