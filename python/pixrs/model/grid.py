"""The disc of square pixels on which a lens's mass is laid out."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from pixrs.support.arrays import Bools, Floats, Ints

OFF_MAP = -1


@dataclass(frozen=True)
class Grid:
    """Pixel (i, j) is centred on (i, j)·`pixel_size`, and its ring is its rounded radius.

    Each *independent* pixel has one unknown κ. In a symmetric lens (i, j) and (−i, −j) share
    one, and the member with i > 0, or with i = 0 and j > 0, stands for the pair. Independent
    pixels are sorted by ring and then by angle, so the central pixel comes first.
    """

    pixrad: int
    pixel_size: float
    symmetric: bool
    bilinear: bool = False
    """Whether κ is linear in x and in y between the pixels' centres, rather than flat on each."""
    center: tuple[float, float] = (0.0, 0.0)
    """Where pixel (0, 0) lies."""

    def __len__(self) -> int:
        return len(self.pixels)

    @cached_property
    def pixels(self) -> Ints:
        """(i, j) of each independent pixel."""
        return _independent_pixels(self.pixrad, self.symmetric)

    @cached_property
    def rings(self) -> Ints:
        """The ring of each independent pixel."""
        rings: Ints = np.rint(np.hypot(*self.pixels.T)).astype(np.int64)
        return rings

    @cached_property
    def multiplicity(self) -> Ints:
        """How many pixels of the map each independent pixel stands for."""
        return np.bincount(self.index[self.on_map])

    @cached_property
    def index(self) -> Ints:
        """The square map, indexed [y, x], of each pixel's unknown, or `OFF_MAP`."""
        index = np.full((2 * self.pixrad + 1,) * 2, OFF_MAP, dtype=np.int64)
        for sign in (1, -1) if self.symmetric else (1,):
            i, j = sign * self.pixels.T + self.pixrad
            index[j, i] = np.arange(len(self))
        return index

    @cached_property
    def on_map(self) -> Bools:
        """The square map, indexed [y, x], of whether each pixel is on the disc."""
        return np.not_equal(self.index, OFF_MAP)

    @cached_property
    def ring_means(self) -> Floats:
        """The matrix that turns independent κ into the mean κ of rings 0 to `pixrad`."""
        member = self.rings == np.arange(self.pixrad + 1)[:, None]
        means: Floats = member / member.sum(axis=1, keepdims=True)
        return means

    def neighbours(self, steps: list[tuple[int, int]]) -> Ints:
        """The unknown one step (di, dj) from each independent pixel: (pixels, steps)."""
        moved = self.pixels[:, None, :] + np.array(steps) + self.pixrad + 1
        found: Ints = np.pad(self.index, 1, constant_values=OFF_MAP)[moved[..., 1], moved[..., 0]]
        return found

    def to_map(self, values: Floats) -> Floats:
        """Spread (..., independent pixels) over (..., y, x), with zero off the disc."""
        square = values[..., self.index]
        square[..., ~self.on_map] = 0.0
        return square

    def fold(self, weights: Floats) -> Floats:
        """Weights on (..., y, x) as weights on the independent pixels: `to_map` transposed."""
        i, j = self.pixels.T
        folded = weights[..., self.pixrad + j, self.pixrad + i]
        if self.symmetric:
            folded[..., 1:] += weights[..., self.pixrad - j[1:], self.pixrad - i[1:]]
        return folded


@cache
def _independent_pixels(pixrad: int, symmetric: bool) -> Ints:
    side = np.arange(-pixrad, pixrad + 1, dtype=np.int64)
    i, j = (axis.ravel() for axis in np.meshgrid(side, side))
    ring = np.rint(np.hypot(i, j))
    keep = ring <= pixrad
    if symmetric:
        keep &= (i > 0) | ((i == 0) & (j >= 0))
    order = np.lexsort((np.arctan2(j, i)[keep], ring[keep]))
    return np.column_stack([i, j])[keep][order]
