"""The likelihood in the image plane, as equations in a model and in the errors of the data.

An image seen at θ is truly at θ + δ, and its ray meets the source's plane at θ − α + A·δ, with
A = ∂β/∂θ. The rays of one source must meet. Nothing here divides by A, so nothing diverges on a
critical curve.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from pixrs.posterior.cluster.data import Data, Lags
from pixrs.posterior.cluster.prior import Values
from pixrs.support.arrays import Floats, Ints

# A stated parity or limit that the model breaks is pulled this many widths inside its bound.
_MARGIN = 2.0
_EIGENVALUE_WIDTH = 0.01
_LAG_WIDTH = 1e-3  # square arcseconds of arrival time

Sparse = sparse.csr_array


class Errors(NamedTuple):
    """Standard deviations, in arcseconds on each axis."""

    inferred: float
    """Of the images that state none."""
    softening: float
    """What a ray may miss its source by, as a share of its image's error."""
    slack: Floats
    """What each ray may miss by besides. It is zero but for images that look misidentified."""
    least: float = 0.0
    """A floor, while the fit is still far from the data."""

    def of_images(self, data: Data) -> Floats:
        return np.maximum(np.where(data.errors > 0, data.errors, self.inferred), self.least)


class Misfit:
    """The equations, whitened at one model: there the errors give each a variance of one.

    The rows are the sources' in turn, then the delays', then those of any bounds that are broken.
    The errors are standard normals: δ and then the rays' misses, (x, y) for each image, and then
    one for each row that is not a source's.
    """

    def __init__(self, data: Data, errors: Errors, at: Values) -> None:
        self.data, self.errors, self.at = data, errors, at
        self._fields = data.fields(at.masses)
        self._strength = at.strengths[0, data.sources][data.owner]
        self.jacobians = np.eye(2) - self._strength[:, None, None] * _matrices(self._fields[0, 3:])
        self.sigma = errors.of_images(data)
        self._miss = np.hypot(errors.softening * self.sigma, errors.slack)
        self._square = self.jacobians @ self.jacobians
        covariance = _times(self.sigma**2, self._square) + _times(self._miss**2, np.eye(2))
        self.covariance = covariance
        """(images, 2, 2): of each ray in the source's plane."""
        self.contrasts, self._mean, self._source_covariance = _separated(data, covariance)
        self._choose_bounds()
        self.residual = self.equations(at, np.zeros((1, self.error_count)), self._fields)[0]

    @property
    def error_count(self) -> int:
        return 4 * len(self.data) + len(self._targets)

    def equations(self, values: Values, errors: Floats, fields: Floats | None = None) -> Floats:
        """(models, rows): zero where the models and the errors together give the data."""
        fields = self.data.fields(values.masses) if fields is None else fields
        rays, shifts = self._rays(values, errors, fields)
        positions = (self.contrasts @ rays.reshape(len(rays), -1).T).T
        if not len(self._targets):
            return np.asarray(positions)
        days = self._days(values, fields, rays, shifts)
        others = np.hstack([self._lags.of(days), self._eigenvalues(values, fields)]) - self._targets
        others += errors[:, 4 * len(self.data) :] @ self._own_errors.T
        return np.hstack([positions, others @ self._whitening.T])

    def sources(self, values: Values, errors: Floats, fields: Floats) -> tuple[Floats, Floats]:
        """(models, sources, 2) and (models, images, 2): β and δ."""
        rays, shifts = self._rays(values, errors, fields)
        return self._betas(rays), shifts

    @cached_property
    def by_errors(self) -> Sparse:
        """(rows, errors): the equations' derivatives. Its rows are orthonormal."""
        shifted = _diagonal(_times(self.sigma, self.jacobians))
        rays = sparse.hstack([shifted, sparse.diags_array(self._miss.repeat(2))])
        own = np.zeros((len(self.residual), len(self._targets)))
        own[self.contrasts.shape[0] :] = self._whitening @ self._own_errors
        return Sparse(sparse.hstack([self.by_rays @ rays, Sparse(own)]))

    @cached_property
    def by_rays(self) -> Sparse:
        """(rows, 2·images)."""
        others = Sparse(self._whitening) @ self._by_sources @ self._mean
        return Sparse(sparse.vstack([self.contrasts, others]))

    def by_values(self, errors: Floats) -> Values:
        """The equations' derivatives by the model's masses, strengths and h, given the errors."""
        data, strength, fields = self.data, self._strength, self._fields[0]
        count, image = len(data), np.arange(len(data))
        rays, shifts = self._rays(self.at, errors[None], self._fields)
        dx, dy = shifts[0].T
        # The rays' x and y move with αx, xx and xy, and with αy, xy and yy.
        weights = -strength * np.array([np.ones(count), dx, dy] * 2)
        rows = 2 * image + np.array([0, 0, 0, 1, 1, 1])[:, None]
        columns = image + count * np.array([0, 2, 3, 1, 3, 4])[:, None]
        shape = (2 * count, len(data.operator))
        by_fields = self.by_rays @ _entries(weights, rows, columns, shape)
        bent = (rays[0] - data.theta - shifts[0]) / strength[:, None]
        bent -= (self._miss / strength)[:, None] * errors[2 * count : 4 * count].reshape(-1, 2)
        sources, owner = self.at.strengths.shape[1], data.sources[data.owner]
        by_strength = _entries(
            bent.ravel(), np.arange(2 * count), owner.repeat(2), (2 * count, sources)
        )
        by_strengths = (self.by_rays @ by_strength).toarray()
        by_h = np.zeros(len(by_strengths))
        if extra := len(self._targets):
            lags, scale = self._lags, data.unknowns.time_scale / self.at.h[0]
            days = self._days(self.at, self._fields, rays, shifts)[0]
            timing, bound = np.arange(len(lags.later)), np.arange(len(lags.later), extra)
            direct, by_own = np.zeros((extra, len(data.operator))), np.zeros((extra, sources))
            for sign, ends in ((1, lags.later), (-1, lags.earlier)):
                direct[timing, 5 * count + np.searchsorted(data.timed, ends)] -= sign * scale
            by_own[timing, owner[lags.later]] = -lags.of((days + scale * fields[0]) / strength)
            places = self._bounded + count * np.arange(2, 5)[:, None]
            direct[bound, places] = -strength[self._bounded] * self._along
            curvature = (self._along * fields[3:, self._bounded]).sum(axis=0)
            by_own[bound, owner[self._bounded]] = -curvature
            blank = Sparse((len(by_h) - extra, len(data.operator)))
            by_fields = by_fields + sparse.vstack([blank, Sparse(self._whitening @ direct)])
            by_strengths[-extra:] += self._whitening @ by_own
            by_h[-extra:] = self._whitening[:, timing] @ (-lags.of(days) / self.at.h[0])
        return Values(Sparse(by_fields) @ data.operator, by_strengths, by_h)

    def log_normalisation(self) -> float:
        """What turns a density of the rows into one of the positions and delays.

        A source's prior is Jeffreys's, under which a mass sheet changes nothing.
        """
        unit = self._square + self.errors.softening**2 * np.eye(2)
        total = 0.0
        for sign, covariance in ((-1, self.covariance), (1, unit)):
            weights = np.add.reduceat(np.linalg.inv(covariance), self.data.starts)
            logs = np.linalg.slogdet(covariance)[1].sum() + np.linalg.slogdet(weights)[1].sum()
            total += sign * logs / 2
        return total + float(np.log(self._whitening.diagonal()[: len(self.data.days)]).sum())

    def _rays(self, values: Values, errors: Floats, fields: Floats) -> tuple[Floats, Floats]:
        data, count = self.data, len(self.data)
        shifts, misses = errors[:, : 4 * count].reshape(-1, 2, count, 2).swapaxes(0, 1)
        shifts = shifts * self.sigma[:, None]
        _, ax, ay, xx, xy, yy = fields.swapaxes(0, 1)
        dx, dy = shifts[..., 0], shifts[..., 1]
        bend = np.stack([ax + xx * dx + xy * dy, ay + xy * dx + yy * dy], axis=-1)
        strength = values.strengths[:, data.sources[data.owner], None]
        return data.theta + shifts - strength * bend + misses * self._miss[:, None], shifts

    def _betas(self, rays: Floats) -> Floats:
        return np.asarray(self._mean @ rays.reshape(len(rays), -1).T).T.reshape(len(rays), -1, 2)

    def _days(self, values: Values, fields: Floats, rays: Floats, shifts: Floats) -> Floats:
        data = self.data
        psi, ax, ay, xx, xy, yy = fields.swapaxes(0, 1)
        dx, dy = shifts[..., 0], shifts[..., 1]
        psi = psi + dx * (ax + xx * dx / 2 + xy * dy) + dy * (ay + yy * dy / 2)
        path = ((data.theta + shifts - self._betas(rays)[:, data.owner]) ** 2).sum(axis=-1) / 2
        fermat = path / values.strengths[:, data.sources[data.owner]] - psi
        days: Floats = data.unknowns.time_scale / values.h[:, None] * fermat
        return days

    def _eigenvalues(self, values: Values, fields: Floats) -> Floats:
        images = self._bounded
        strength = values.strengths[:, self.data.sources[self.data.owner[images]]]
        eigenvalues: Floats = 1 - strength * (self._along * fields[:, 3:, images]).sum(axis=1)
        return eigenvalues

    def _choose_bounds(self) -> None:
        data, count = self.data, len(self.data)
        rays, shifts = self._rays(self.at, np.zeros((1, 4 * count)), self._fields)
        scale = data.unknowns.time_scale / self.at.h[0]
        least = data.least_days + _MARGIN * _LAG_WIDTH * scale
        broken = data.limited.of(self._days(self.at, self._fields, rays, shifts)[0]) < least
        # A range with two ends is a measurement already.
        measured = {frozenset(pair) for pair in zip(*data.measured, strict=True)}
        broken &= np.array(
            [frozenset(p) not in measured for p in zip(*data.limited, strict=True)], bool
        )
        both = zip(data.measured, data.limited, strict=True)
        self._lags = lags = Lags(*(np.append(all_, some[broken]) for all_, some in both))

        values, vectors = np.linalg.eigh(self.jacobians)
        signs = np.array([(1, 1), (-1, 1), (-1, -1), (0, 0)])[data.parities]
        wrong = (signs != 0) & (signs * values < _MARGIN * _EIGENVALUE_WIDTH)
        self._bounded: Ints = np.nonzero(wrong)[0]
        x, y = vectors.mT[wrong].T
        self._along = np.array([x * x, 2 * x * y, y * y])

        eigenvalues = signs[wrong] * _MARGIN * _EIGENVALUE_WIDTH
        self._targets = np.concatenate([data.days, least[broken], eigenvalues])
        widths = [_LAG_WIDTH * scale] * broken.sum() + [_EIGENVALUE_WIDTH] * len(eigenvalues)
        covariance = block_diag(data.covariance, np.diag(np.square(widths)))
        self._own_errors = np.linalg.cholesky(covariance)
        slopes = (data.theta[lags.earlier] - data.theta[lags.later]).T * scale
        rows = np.arange(len(lags.later))
        columns = 2 * data.owner[lags.later] + np.arange(2)[:, None]
        shape = (len(covariance), 2 * len(data.sources))
        self._by_sources = _entries(slopes / self._strength[lags.later], rows, columns, shape)
        if len(covariance):
            spread = self._by_sources @ _diagonal(self._source_covariance) @ self._by_sources.T
            covariance = covariance + spread.toarray()
        self._whitening = np.linalg.inv(np.linalg.cholesky(covariance))


def _separated(data: Data, covariance: Floats) -> tuple[Sparse, Sparse, Floats]:
    """What turns rays into whitened differences, and into their sources; and those's covariance."""
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    weights = whitening.mT @ whitening
    spread = np.linalg.inv(np.add.reduceat(weights, data.starts))
    shape = (2 * len(data.sources), 2 * len(data))
    mean = sparse.bsr_array(
        (spread[data.owner] @ weights, np.arange(len(data)), [*data.starts, len(data)]), shape
    )
    entries = []
    for count in np.unique(data.counts):
        sources = np.flatnonzero(data.counts == count)
        own = whitening[data.starts[sources, None] + np.arange(count)]
        basis = np.linalg.qr(own.reshape(len(sources), -1, 2), "complete").Q[..., 2:]
        blocks = np.einsum("siar,siab->srib", basis.reshape(len(sources), count, 2, -1), own)
        first = 2 * data.starts[sources, None, None]
        rows = first - 2 * sources[:, None, None] + np.arange(2 * count - 2)[:, None]
        blocks = blocks.reshape(len(sources), -1, 2 * count)
        spread_out = np.broadcast_arrays(blocks, rows, first + np.arange(2 * count))
        entries.append([array.ravel() for array in spread_out])
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    return _entries(values, rows, columns, (shape[1] - shape[0], shape[1])), Sparse(mean), spread


def _entries(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Sparse:
    flat = [array.ravel() for array in np.broadcast_arrays(values, rows, columns)]
    return Sparse((flat[0], (flat[1], flat[2])), shape=shape)


def _diagonal(blocks: Floats) -> Sparse:
    count = len(blocks)
    shape = (2 * count, 2 * count)
    return Sparse(sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1)), shape))


def _matrices(hessians: Floats) -> Floats:
    return hessians[[0, 1, 1, 2]].T.reshape(-1, 2, 2)


def _times(numbers: Floats, matrices: Floats) -> Floats:
    return numbers[:, None, None] * matrices
