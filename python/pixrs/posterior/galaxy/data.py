"""One lens's data in the kernel's units, and their likelihood."""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pixrs import _core
from pixrs.model.lens_set import parity_index
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedLens, ResolvedSpec
from pixrs.specification.distributions import Gaussian, Law, law
from pixrs.specification.placement import rough_einstein_radius
from pixrs.specification.resolution import ASSUMED_H0
from pixrs.specification.resolved import ResolvedImage
from pixrs.specification.values import PARITIES
from pixrs.support.arrays import Floats

FLUX_ERROR = 0.2
"""As a share of a flux that states none: what microlensing does to a quasar."""
CANDLE_ERROR = 0.05
"""The same for a magnification that is given as one number."""

_UNUSUAL_PARITIES = math.log(1e-3)  # they need an image that is not listed, and is not central
_WIDER = 1.2  # than the likelihood, so that a stand-in Gaussian covers one of another shape

Pairs = tuple[list[tuple[int, int]], list[float], list[list[float]]]


class Brightness(NamedTuple):
    """Logarithms of the fluxes of some images of one source, in any unit."""

    images: list[int]
    values: Floats
    errors: Floats

    def log_likelihood(self, log_magnifications: Floats) -> Floats:
        """With the source's own flux integrated out."""
        misses, weights = self.values - log_magnifications[:, self.images], self.errors**-2
        misses -= (misses @ weights / weights.sum())[:, None]
        total: Floats = -0.5 * misses**2 @ weights
        return total


class Companion(NamedTuple):
    x: float
    y: float
    power: int
    """Its strength is its Einstein radius to this power: 2 for a point mass, 1 for a sphere."""
    radius: Law
    mean: float
    sigma: float


class GalaxyData:
    """Lengths are in `radius`, and a Fermat potential of 1 is `time_unit` days at `ASSUMED_H0`.

    A model's *nonlinear* parameters are laid out as the kernel has them: x and y of each image's
    error and of the centre's, each companion's strength, and the logarithm of the delays' scale.
    """

    def __init__(self, spec: ResolvedSpec, lens: ResolvedLens, sources: int | None = None) -> None:
        self.spec, self.lens, self.sources = spec, lens, lens.sources[:sources]
        self.radius = rough_einstein_radius(lens.sources[lens.reference_source].positions)
        hubble_time = H0_TIMES_HUBBLE_TIME / ASSUMED_H0
        self.time_unit = spec.time_scale(lens) * self.radius**2 * hubble_time

        counts = [len(source.images) for source in self.sources]
        starts = list(accumulate(counts, initial=0))
        self.spans = [slice(start, start + n) for start, n in zip(starts, counts, strict=False)]
        images = [image for source in self.sources for image in source.images]
        self.positions = np.vstack([source.positions for source in self.sources])
        self.errors = np.array(
            [lens.position_error if i.error is None else i.error for i in images]
        )
        self.errors = np.nan_to_num(self.errors.astype(float))
        self.factors = np.repeat(spec.source_factors(lens)[: len(counts)], counts)
        self.delays = [source.delay_data for source in self.sources]
        self.has_delays = any(data.independent for data in self.delays)

        self.external_convergence = law(lens.external_convergence or 0.0)
        self.companions = [
            _companion(mass.x, mass.y, power, law(mass.einstein_radius), self.radius)
            for power, masses in ((2, lens.point_masses), (1, lens.isothermal_spheres))
            for mass in masses
        ]
        self.center_columns = slice(2 * len(images), 2 * len(images) + 2)
        self.first_companion = self.center_columns.stop
        self.nonlinear = self.first_companion + len(self.companions) + self.has_delays

        self.candles = {i: _candle(image) for i, image in enumerate(images) if image.magnification}
        fluxes = {
            i: (math.log(image.flux), (image.flux_error or FLUX_ERROR * image.flux) / image.flux)
            for i, image in enumerate(images)
            if image.flux
        }
        self.fluxes = self._by_source(fluxes)
        self.candle_ratios = self._by_source(
            {i: (math.log(c.median), _WIDER * c.sigma / c.median) for i, c in self.candles.items()}
        )
        """They guide the draws. The candles' own likelihood takes their place later."""

    @property
    def degrees_of_freedom(self) -> int:
        """The data, less what sets the Einstein radius and the scale of the delays."""
        positions = 2 * (len(self.positions) - len(self.sources))
        delays = sum(len(data.independent) for data in self.delays) - self.has_delays
        fluxes = sum(len(each.images) - 1 for each in (*self.fluxes, *self.candle_ratios))
        return positions - 1 + delays + fluxes

    def kernel(self) -> _core.Galaxy:
        firsts = [span.start for span in self.spans for _ in range(span.start, span.stop)]
        places, errors = (self.positions / self.radius).tolist(), self.errors / self.radius
        return _core.Galaxy(
            list(zip(places, errors.tolist(), firsts, self.factors.tolist(), strict=True)),
            (self.lens.center_error or 0.0) / self.radius,
            [
                ([c.x / self.radius, c.y / self.radius], c.power == 2, c.mean, c.sigma)
                for c in self.companions
            ],
            self._delay_pairs(),
            self._flux_pairs(),
        )

    def companion_radii(self, nonlinear: Floats) -> Floats:
        """(models, companions): arcseconds. NaN where a strength is negative."""
        radii = np.empty((len(nonlinear), len(self.companions)))
        for k, each in enumerate(self.companions):
            strengths = each.mean + each.sigma * nonlinear[:, self.first_companion + k]
            strengths[strengths < 0] = np.nan
            found = self.radius * strengths ** (1 / each.power)
            radii[:, k] = each.radius.median if each.radius.fixed else found
        return radii

    def log_prior(self, nonlinear: Floats) -> Floats:
        """Of all the nonlinear parameters but the delays' scale."""
        total: Floats = -0.5 * (nonlinear[:, : self.first_companion] ** 2).sum(axis=1)
        draws = nonlinear[:, self.first_companion :].T
        for each, radii, drawn in zip(
            self.companions, self.companion_radii(nonlinear).T, draws, strict=False
        ):
            if each.radius.fixed:
                total -= drawn**2 / 2
            else:
                density = each.radius.log_pdf(radii) - (each.power - 1) * np.log(radii)
                total += np.where(np.isnan(radii), -np.inf, density)
        return total

    def log_likelihood(self, days: Floats, jacobians: Floats) -> Floats:
        """Of the delays, fluxes, parities and order, from (models, images) of each."""
        kinds, total = parity_index(jacobians), np.zeros(len(days))
        for source, span, delays in zip(self.sources, self.spans, self.delays, strict=True):
            total += delays.log_likelihood(days[:, span])
            own = kinds[:, span]
            minima, saddles, maxima = ((own == kind).sum(axis=1) for kind in range(3))
            whole = (minima + maxima - saddles == 1) | ((minima == saddles) & (maxima == 0))
            total += np.where(whole & (minima > 0), 0.0, _UNUSUAL_PARITIES)
            for column, parity in zip(own.T, source.stated_parities, strict=True):
                if parity:
                    total[column != PARITIES.index(parity)] = -np.inf
            if source.order_is_stated:
                total[(np.diff(days[:, span]) < 0).any(axis=1)] = -np.inf
        if self.fluxes:
            logs = log_magnifications(jacobians)
            total += sum(each.log_likelihood(logs) for each in self.fluxes)
        return total

    def _by_source(self, measured: dict[int, tuple[float, float]]) -> list[Brightness]:
        groups = ([i for i in measured if span.start <= i < span.stop] for span in self.spans)
        return [
            Brightness(group, *np.array([measured[i] for i in group]).T)
            for group in groups
            if len(group) > 1
        ]

    def _delay_pairs(self) -> Pairs:
        images, values, blocks = [], [], []
        for span, data in zip(self.spans, self.delays, strict=True):
            images += [(span.start + m.earlier, span.start + m.later) for m in data.independent]
            values += [m.days.mean / self.time_unit for m in data.independent]
            blocks.append(data.covariance * (_WIDER / self.time_unit) ** 2)
        return images, values, _cholesky(blocks)

    def _flux_pairs(self) -> Pairs:
        images, values, blocks = [], [], []
        for each in (*self.fluxes, *self.candle_ratios):
            images += [(each.images[0], other) for other in each.images[1:]]
            values += (each.values[1:] - each.values[0]).tolist()
            blocks.append((np.diag(each.errors[1:] ** 2) + each.errors[0] ** 2) * _WIDER**2)
        return images, values, _cholesky(blocks)


def log_magnifications(jacobians: Floats) -> Floats:
    xx, xy, yy = np.moveaxis(jacobians, -1, 0)
    logs: Floats = -np.log(abs(xx * yy - xy**2))
    return logs


def _cholesky(blocks: list[Floats]) -> list[list[float]]:
    size = sum(map(len, blocks))
    whole, start = np.zeros((size, size)), 0
    for block in filter(len, blocks):
        own = slice(start, start + len(block))
        whole[own, own], start = np.linalg.cholesky(block), own.stop
    rows: list[list[float]] = whole.tolist()
    return rows


def _companion(x: float, y: float, power: int, radius: Law, unit: float) -> Companion:
    strengths = (np.maximum(radius.quantile((np.arange(50) + 0.5) / 50), 0) / unit) ** power
    sigma = 0.0 if radius.fixed else _WIDER * float(strengths.std()) + 1e-9
    return Companion(x, y, power, radius, float(strengths.mean()), sigma)


def _candle(image: ResolvedImage) -> Law:
    stated = law(image.magnification or 0.0)
    error = CANDLE_ERROR * stated.median
    return Gaussian(stated.median, error, error) if stated.fixed else stated
