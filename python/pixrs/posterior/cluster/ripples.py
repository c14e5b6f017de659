"""The free form of the map: a Gaussian field in ln κ, as a sum over octaves of scale.

Each octave is a lattice of B-splines with independent coefficients, as in Nychka et al. (2015).
"""

from itertools import accumulate, pairwise

import numpy as np

from pixrs.model.grid import Grid
from pixrs.support.arrays import Floats

_ROWS_IN_CACHE = 16


class Ripples:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.spacings = [2**k for k in range(max(grid.pixrad, 2).bit_length())]
        """Of each octave, in pixels."""
        self._bases = [_splines(grid.pixrad, spacing) for spacing in self.spacings]
        edges = list(accumulate((basis.shape[1] ** 2 for basis in self._bases), initial=0))
        self.octaves = [slice(*ends) for ends in pairwise(edges)]
        self.size = edges[-1]
        i, j = grid.pixels.T + grid.pixrad
        self._places = j * (2 * grid.pixrad + 1) + i

    def field(self, coefficients: Floats) -> Floats:
        """(models, pixels)."""
        count = len(coefficients)
        square = sum(
            basis @ coefficients[:, octave].reshape(count, -1, basis.shape[1]) @ basis.T
            for basis, octave in zip(self._bases, self.octaves, strict=True)
        )
        field: Floats = np.reshape(square, (count, -1)).take(self._places, axis=1)
        return field

    def pull(self, rows: Floats, out: Floats) -> None:
        """Turn derivatives by the pixels' values into derivatives by the coefficients."""
        side = 2 * self._grid.pixrad + 1
        for start in range(0, len(rows), _ROWS_IN_CACHE):
            part = slice(start, start + _ROWS_IN_CACHE)
            square = np.zeros((len(rows[part]), side * side))
            square[:, self._places] = rows[part]
            for basis, octave in zip(self._bases, self.octaves, strict=True):
                half = (square.reshape(-1, side) @ basis).reshape(len(square), side, -1)
                out[part, octave] = (basis.T @ half).reshape(len(square), -1)


def _splines(pixrad: int, spacing: int) -> Floats:
    """(pixels along a side, knots): cubic B-splines, whose squares sum to about one."""
    reach = pixrad // spacing + (2 if spacing > 1 else 0)
    t = abs(np.arange(-pixrad, pixrad + 1)[:, None] / spacing - np.arange(-reach, reach + 1))
    basis = (2 - t).clip(0) ** 3 - 4 * (1 - t).clip(0) ** 3
    scaled: Floats = basis / np.sqrt((basis**2).sum(axis=1).mean())
    return scaled
