"""A polytope as plain arrays: all that the solver is told about a problem."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

from pixrs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Block:
    """Constraints `row_lower ≤ A x ≤ row_upper` and `lower ≤ x ≤ upper` on some unknowns.

    The last unknown of every block is one and the same, and is all that ties blocks together.
    An open end is infinite, and equal ends make an equality. `A` is in compressed sparse row
    form; the order of a row's entries is free, and repeated ones add up.
    """

    indptr: Ints
    indices: Ints
    values: Floats
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    weights: Floats
    """A random objective's coefficient for each unknown is uniform on ±½ of its weight."""


@dataclass(frozen=True, eq=False)
class Polytope:
    """A point lists each block's own unknowns in turn, and then the shared one."""

    blocks: tuple[Block, ...]

    @property
    def spans(self) -> list[slice]:
        """Where each block's own unknowns lie in a point."""
        ends = accumulate((len(block.lower) - 1 for block in self.blocks), initial=0)
        return [slice(start, stop) for start, stop in pairwise(ends)]

    @property
    def size(self) -> int:
        """The number of coordinates of a point."""
        return self.spans[-1].stop + 1  # type: ignore[no-any-return]
