"""The population of galaxies, and the range of H0, as the sampler needs them."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from pixrs import _core
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedSpec
from pixrs.specification.distributions import Law, law
from pixrs.specification.galaxy_keys import SLOPE_LIMITS
from pixrs.support.arrays import Floats, Ints

H0_LIMITS = (20.0, 250.0)
"""km/s/Mpc. Unless others are stated, the prior is flat in ln H0 between these."""
DISTURBANCES = np.array([0.2, 1.0, 3.0, 8.0])
"""How many times further than usual a galaxy's shape may depart from an ellipse."""
USUAL = 1
"""The place in `DISTURBANCES` of the population's own widths. Those before it are *regular*."""
STRATA = 32
"""The slopes are cut into this many ranges of equal width."""

_DISTURBED_SHARES = (0.8, 0.2)
_AMPLITUDE = 0.3  # of the power law, about that of the rough Einstein radius
_SPECTRUM = {0.5: 0.705, 1.5: 0.259, 2.5: 0.036}  # a Gaussian process of length 1 in ln r
_MEAN_SLOPES = 41
_FAR_TAIL = 1e-7


class Modes(NamedTuple):
    """Each has κ ∝ cos or sin(frequency · ln r) · cos or sin(order · φ), times the power law."""

    order: Ints
    frequency: Floats
    radial_sine: Ints
    angular_sine: Ints


@cache
def modes() -> Modes:
    return Modes(*map(np.array, zip(*_core.galaxy_modes(), strict=True)))


class Prior:
    def __init__(self, spec: ResolvedSpec) -> None:
        assert spec.population is not None
        self.population = population = spec.population
        self.mean_slope: Law = law(population.mean_slope)
        low, high = np.clip(self.mean_slope.quantile([_FAR_TAIL, 1 - _FAR_TAIL]), *SLOPE_LIMITS)
        self.mean_slopes = np.linspace(low, high, 1 if self.mean_slope.fixed else _MEAN_SLOPES)
        reach = 4 * population.scatter + 1e-9
        least, most = np.clip([low - reach, high + reach], *SLOPE_LIMITS)
        self.edges: Floats = np.linspace(least, most, STRATA + 1)
        self.disturbance_shares = np.array(
            [
                *[(1 - population.disturbed) / 2] * 2,
                *(population.disturbed * s for s in _DISTURBED_SHARES),
            ]
        )
        self.h0_range = _h0_range(spec)

        weights = np.exp(self.mean_slope.log_pdf(self.mean_slopes)) + 1e-300
        self.mean_slope_shares: Floats = weights / weights.sum()
        self.strata_shares: Floats = self.mean_slope_shares @ self.strata_given(self.mean_slopes)
        self._widths = self._unit_widths()

    def strata_given(self, mean_slopes: Floats) -> Floats:
        """(mean slopes, STRATA): the chance of each range of slopes."""
        middles = (self.edges[1:] + self.edges[:-1]) / 2
        scatter = max(self.population.scatter, (self.edges[1] - self.edges[0]) / 2)
        chances: Floats = np.exp(-0.5 * ((middles - mean_slopes[:, None]) / scatter) ** 2) + 1e-30
        chances /= chances.sum(axis=1, keepdims=True)
        return chances

    def widths(self, slopes: Floats, disturbances: Ints) -> Floats:
        """(galaxies, terms): the standard deviation of each mode, and of the shear."""
        widths: Floats = self._widths[disturbances]
        # An ellipse's quadrupole is its ellipticity times the projected slope.
        widths[:, np.flatnonzero(modes().order == 2)] *= (slopes - 1)[:, None]
        return widths

    def _unit_widths(self) -> Floats:
        p, rows = self.population, []
        for scale in DISTURBANCES:
            steady = {0: _AMPLITUDE, 2: p.ellipticity, 4: p.boxiness * scale}
            varying = [p.lopsidedness, p.twist, p.lopsidedness, p.boxiness / 2]
            varying = [p.curvature, *(width * scale for width in varying)]
            widths = [
                varying[order] * math.sqrt(_SPECTRUM[frequency]) if frequency else steady[order]
                for order, frequency in zip(modes().order, modes().frequency, strict=True)
            ]
            rows.append([*widths, *[p.shear * math.sqrt(max(scale, 1))] * 2])
        return np.array(rows)


def _h0_range(spec: ResolvedSpec) -> tuple[float, float]:
    shortest, longest = spec.hubble_bounds
    low, high = H0_TIMES_HUBBLE_TIME / longest, H0_TIMES_HUBBLE_TIME / (shortest or math.inf)
    return low or min(H0_LIMITS[0], (high or math.inf) / 4), high or max(H0_LIMITS[1], 4 * low)
