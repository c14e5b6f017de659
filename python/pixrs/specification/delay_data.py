"""A source's delays as measurements with errors, for a likelihood."""

import math
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from pixrs.specification.delays import as_days, contradiction, forward
from pixrs.specification.distributions import Gaussian, Law, Uniform
from pixrs.specification.types import Delay, Source
from pixrs.specification.values import GRID, lopsided
from pixrs.support.arrays import Floats

_EXACT = 1e-3  # the error of a delay that has none, as a share of it and in days
_SIGNIFICANT = 2.0  # standard deviations from zero, for a delay to measure H0
SET_ASIDE = "Measured within two errors of zero, so only the order of its images is kept."


class Measured(NamedTuple):
    """Days by which the image `later` follows `earlier`, both by index."""

    earlier: int
    later: int
    days: Law


class DelayData(NamedTuple):
    independent: tuple[Measured, ...]
    """The most precise delays that form no loop."""
    covariance: Floats
    """Of those, in days². Unless `correlated`, it is only the variance of each."""
    correlated: bool
    limits: tuple[tuple[int, int, float, float], ...]
    """Other ranges, which may be open: earlier, later, low and high."""
    redundant: tuple[Measured, ...]
    """Delays that close a loop. They come from the same light curves, and are left out."""

    def log_likelihood(self, arrivals: Floats) -> Floats:
        """For (…, images) arrival times in days."""
        total = np.zeros(arrivals.shape[:-1])
        days = [
            arrivals[..., each.later] - arrivals[..., each.earlier] for each in self.independent
        ]
        if self.correlated and days:
            misses = np.stack(days, axis=-1) - [each.days.mean for each in self.independent]
            total -= ((misses @ np.linalg.inv(self.covariance)) * misses).sum(axis=-1) / 2
            total -= np.linalg.slogdet(2 * np.pi * self.covariance)[1] / 2
        else:
            total += sum(m.days.log_pdf(d) for m, d in zip(self.independent, days, strict=True))
        for earlier, later, low, high in self.limits:
            lag = arrivals[..., later] - arrivals[..., earlier]
            total = np.where((low <= lag) & (lag <= high), total, -np.inf)
        return total


def delay_data(source: Source) -> DelayData:
    index = {name: i for i, name in enumerate(source.image_names)}
    closed = {
        number: Measured(index[delay.from_], index[delay.to], _law(delay))
        for number, delay in enumerate(source.delays)
        if np.isfinite(delay.bounds).all()
    }
    # Kruskal's spanning tree, on the errors.
    group, kept = list(range(len(index))), []
    for number in sorted(closed, key=lambda number: closed[number].days.sigma):
        one, other = group[closed[number].earlier], group[closed[number].later]
        if one != other:
            group = [one if each == other else each for each in group]
            kept.append(number)
    kept.sort()
    rest = {number: d for number, d in enumerate(source.delays) if number not in kept}
    ranges = {n: d for n, d in rest.items() if isinstance(d.days, tuple)}
    covariance = np.diag([closed[number].days.sigma ** 2 for number in kept])
    if source.delay_covariance:
        covariance = np.array(source.delay_covariance)[np.ix_(kept, kept)]
    return DelayData(
        tuple(closed[number] for number in kept),
        covariance.reshape(len(kept), len(kept)),
        bool(source.delay_covariance),
        tuple((index[d.from_], index[d.to], *d.bounds) for d in ranges.values()),
        tuple(closed[number] for number in rest if number not in ranges),
    )


def is_significant(delay: Delay) -> bool:
    """Whether a delay is clear of zero, with its error as a standard deviation."""
    low, high = delay.bounds
    minus, plus = lopsided(delay.error or 0.0)
    return low - (_SIGNIFICANT - 1) * minus > 0 or high + (_SIGNIFICANT - 1) * plus < 0


def is_weak(delay: Delay) -> bool:
    """Whether a delay's range leaves out zero, although it is not significant."""
    low, high = delay.bounds
    return (low > 0 or high < 0) and not is_significant(delay)


def with_weak_delays_widened(source: Source) -> Source:
    """The source with such delays reaching zero, so that they cannot overrule an order.

    Without a significant delay beside them they are most likely noise, and are left out.
    """
    if not any(map(is_weak, source.delays)):
        return source
    if not any(map(is_significant, source.delays)):
        return Source.derived(source, delays=())
    errors = (tuple(_SIGNIFICANT * e for e in lopsided(d.error or 0.0)) for d in source.delays)
    pairs = zip(source.delays, errors, strict=True)
    delays = tuple(Delay.derived(d, error=error) if is_weak(d) else d for d, error in pairs)
    return Source.derived(source, delays=delays)


def _as_walls(source: Source) -> tuple[Delay, ...]:
    """The delays as ranges. Weak ones give way if they are against the order of the images."""
    names, weak = source.image_names, [is_weak(delay) for delay in source.delays]
    walls = [forward(delay, names) for delay in source.delays]
    if not any(weak):
        return tuple(walls)
    against = [is_so and wall.bounds[1] < 0 for is_so, wall in zip(weak, walls, strict=True)]
    rest = Source.derived(source, delays=tuple(compress(walls, np.logical_not(against))))
    is_all_noise = any(against) and not any(map(is_significant, source.delays))
    if is_all_noise or contradiction(rest, range(len(names))):
        against = weak
    return tuple(
        Delay.derived(wall, days=(0.0, None), note=SET_ASIDE) if is_so else wall
        for is_so, wall in zip(against, walls, strict=True)
    )


def forward_delays(source: Source, *, as_ranges: bool) -> dict[str, Any]:
    """The source's keys for its delays, each stated from the image that is listed first."""
    names, delays = source.image_names, list(source.delays)
    signs = [1 if names.index(d.from_) < names.index(d.to) else -1 for d in delays]
    keys: dict[str, Any] = {}
    if source.delay_covariance:
        covariance = np.array(source.delay_covariance) * np.outer(signs, signs)
        errors = np.sqrt(covariance.diagonal()).tolist()
        delays = [Delay.derived(d, error=error) for d, error in zip(delays, errors, strict=True)]
        keys["delay_covariance"] = None if as_ranges else GRID.read(covariance + 0.0)
    if as_ranges:
        return keys | {"delays": _as_walls(Source.derived(source, delays=tuple(delays)))}
    turned = (d if sign > 0 else _turned(d) for d, sign in zip(delays, signs, strict=True))
    return keys | {"delays": tuple(turned)}


def _turned(delay: Delay) -> Delay:
    low, high = Delay.derived(delay, error=None).bounds
    error = {"error": lopsided(delay.error)[::-1]} if isinstance(delay.error, tuple) else {}
    return Delay.derived(delay, from_=delay.to, to=delay.from_, days=as_days(-high, -low), **error)


def _law(delay: Delay) -> Law:
    low, high = Delay.derived(delay, error=None).bounds
    if low < high:
        return Uniform(low, high)
    least = _EXACT * math.hypot(low, 1)
    minus, plus = (error or least for error in lopsided(delay.error or 0.0))
    return Gaussian(low, minus, plus)
