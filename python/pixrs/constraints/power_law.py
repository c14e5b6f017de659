"""The circular power law κ ∝ r^(−slope), averaged over pixels."""

import numpy as np

from pixrs.model.grid import Grid
from pixrs.support.arrays import Floats


def ring_ratios(grid: Grid, slope: float) -> Floats:
    """Mean κ of each ring over that of the ring inside it, from ring 1 outward."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    offsets, weights = nodes / 2, weights / 2
    i, j = grid.pixels[1:].T[..., None, None]
    outer = np.hypot(i + offsets[:, None], j + offsets) ** -slope @ weights @ weights

    # The central pixel holds the cusp. The divergence theorem turns its integral into one along
    # its four edges, which is finite for slopes below 2.
    edges = 2 * np.hypot(0.5, offsets) ** -slope @ weights
    means = grid.ring_means[1:, 1:] @ outer
    return np.concatenate([[means[0] * max(2 - slope, 0) / edges], means[1:] / means[:-1]])
