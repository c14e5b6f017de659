"""The posterior of the two numbers that the lenses share: H0 and the mean slope."""

import math

import numpy as np

from pixrs.posterior.galaxy.evidence import log_h0_axis
from pixrs.posterior.galaxy.prior import Prior
from pixrs.specification.resolution import ASSUMED_H0
from pixrs.support.arrays import Floats

_CELLS = (64, 160)  # of the mean slope, and of H0
_NEGLIGIBLE = 16.0  # below the peak of the log posterior
_ZOOMS = 3


class Joint:
    """A grid that closes in on the peak, however many lenses sharpen it.

    Their log likelihood stays smooth on the scale of one lens's, so it can be interpolated.
    """

    def __init__(self, prior: Prior, log_likelihood: Floats, h0_range: tuple[float, float]) -> None:
        axes = prior.mean_slopes, log_h0_axis(prior)
        low, high = (math.log(h0 / ASSUMED_H0) for h0 in h0_range)
        box = [(float(axes[0][0]), float(axes[0][-1])), (low, high)]
        for _ in range(_ZOOMS):
            counts = [cells if a < b else 1 for (a, b), cells in zip(box, _CELLS, strict=True)]
            self._steps = [(b - a) / n for (a, b), n in zip(box, counts, strict=True)]
            self.mean_slopes, self.log_h0 = middles = [
                a + step * (np.arange(n) + 0.5)
                for (a, _), step, n in zip(box, self._steps, counts, strict=True)
            ]
            self.onto = [cubic(axis, to) for axis, to in zip(axes, middles, strict=True)]
            """The matrices that bring a table from the coarse axes to these."""
            logs = self.onto[0] @ log_likelihood @ self.onto[1].T
            logs += prior.mean_slope.log_pdf(self.mean_slopes)[:, None]
            near = np.nonzero(logs > logs.max() - _NEGLIGIBLE)
            if all(np.ptp(used) + 1 > n / 2 for used, n in zip(near, counts, strict=True)):
                break
            box = [
                (max(a, a + step * (used.min() - 2)), min(b, a + step * (used.max() + 3)))
                for (a, b), step, used in zip(box, self._steps, near, strict=True)
            ]
        self.chances: Floats = np.exp(logs - logs.max())
        """(mean slopes, H0)."""
        self.chances /= self.chances.sum()
        self._sums = np.cumsum(self.chances)

    def draw(self, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """ln(H0 / `ASSUMED_H0`), and the mean slope."""
        cells = np.searchsorted(self._sums, random.random(count) * self._sums[-1])
        rows, columns = np.divmod(cells, len(self.log_h0))
        within = random.uniform(-0.5, 0.5, (2, count)) * np.array(self._steps)[:, None]
        return self.log_h0[columns] + within[1], self.mean_slopes[rows] + within[0]

    def h0_quantiles(self, shares: list[float]) -> list[float]:
        sums = np.cumsum(np.append(0, self.chances.sum(axis=0)))
        edges = np.append(self.log_h0, self.log_h0[-1] + self._steps[1]) - self._steps[1] / 2
        return [ASSUMED_H0 * math.exp(np.interp(share, sums, edges)) for share in shares]


def cubic(axis: Floats, to: Floats) -> Floats:
    """The matrix of Lagrange's interpolation through four points of an even axis."""
    if len(axis) == 1:
        return np.ones((len(to), 1))
    place = (to - axis[0]) / (axis[1] - axis[0])
    first = np.clip(place.astype(np.int64) - 1, 0, len(axis) - 4)
    t, matrix, rows = place - first, np.zeros((len(to), len(axis))), np.arange(len(to))
    matrix[rows, first] = (1 - t) * (t - 2) * (t - 3) / 6
    matrix[rows, first + 1] = t * (t - 2) * (t - 3) / 2
    matrix[rows, first + 2] = t * (1 - t) * (t - 3) / 2
    matrix[rows, first + 3] = t * (t - 1) * (t - 2) / 6
    return matrix
