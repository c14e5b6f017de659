"""Arrival orders and parities, ranked by how well they suit a source's geometry and delays."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from pixrs.specification.centering import positions as centered_positions
from pixrs.specification.delay_data import with_weak_delays_widened
from pixrs.specification.delays import as_days, closure, contradiction, forward, steps_of
from pixrs.specification.limits import LARGEST_GALAXY
from pixrs.specification.quick_model import CENTER_ERROR, predict
from pixrs.specification.types import Lens, Source
from pixrs.specification.values import PARITIES, Parity
from pixrs.support.arrays import Floats, Ints
from pixrs.support.text import listing

_MOST_PERMUTED = 6  # with more images, only orders near the model's own are tried
_LOGISTIC = 2.6  # log odds for each standard deviation, set so that confidences match mock lenses
_INCOMPLETE = np.log(0.02)  # odds of parities that need an image to have been missed
_IMPOSSIBLE = -1e4  # of parities that no lens makes: they win only if they are stated
_UNLIKELY = -12.0  # log odds of a maximum that is not the innermost image
_CORE_RADIUS = 0.6  # a maximum is likely within this share of the other images' mean radius
_OFF_AXIS = 0.3  # in a cluster, and within this share of it from the axis of the other two


class Ordering(NamedTuple):
    """Images by index in order of arrival, their parities in that order, and its probability."""

    images: tuple[int, ...]
    parities: tuple[Parity, ...]
    weight: float = 1.0

    def describe(self, source: Source) -> str:
        """Such as "C (min), A1 (min), A2 (saddle), B (saddle)"."""
        names = source.image_names
        return listing(f"{names[i]} ({p})" for i, p in zip(self.images, self.parities, strict=True))

    def applied(self, source: Source) -> Source:
        """The source with its images listed in this order."""
        names = source.image_names
        images = tuple(
            source.images[i].derived(source.images[i], name=names[i], parity=parity)
            for i, parity in zip(self.images, self.parities, strict=True)
        )
        return Source.derived(source, images=images, order="listed", order_found=None)


def listed_parities(source: Source) -> tuple[Parity, ...] | None:
    """The stated parities, completed for a double or a quad; None if some cannot be known."""
    count = len(source.images)
    if count not in (1, 2, 4) and not all(image.parity for image in source.images):
        return None
    return tuple(
        image.parity or ("min" if i < count / 2 else "saddle")
        for i, image in enumerate(source.images)
    )


def _log_chance(sigmas: Floats) -> Floats:
    return -np.logaddexp(0.0, -_LOGISTIC * sigmas)


class Geometry:
    """The evidence of the image positions alone, as logarithms of probabilities."""

    def __init__(self, positions: Floats, center_error: float | None = None) -> None:
        count = len(positions)
        radius = np.hypot(*positions.T)
        self.is_guess = bool(radius.mean() > LARGEST_GALAXY) or count > _MOST_PERMUTED
        """Whether this is no lone galaxy, so that the probabilities mean nothing."""
        inner = int(radius.argmin())
        others = [i for i in range(count) if i != inner]

        # A full set of images is odd in number only if it has its maximum, or is a bare cusp.
        core = _UNLIKELY / _LOGISTIC
        if count > 2 and count % 2:
            core = 4 * np.log(_CORE_RADIUS * radius[others].mean() / radius[inner])
            core += count > 3
        if count == 3 and self.is_guess:
            # A cluster's core is wide, and so the middle image of a bare cusp can be well inside.
            near, far = positions[others] @ np.array([1, 1j])
            aside = abs((complex(*positions[inner]) * np.exp(-1j * np.angle(far - near))).imag)
            core = min(core, 4 * np.log(_OFF_AXIS * radius[others].mean() / (aside + 1e-9)))
        fitted = others if core > 0 else slice(None)
        model = predict(positions, fitted, CENTER_ERROR if center_error is None else center_error)

        self.arrival = model.arrival.copy()
        self.before = _log_chance(model.lead)
        self.parity = np.column_stack(
            [_log_chance(model.curvature), _log_chance(-model.curvature), np.full(count, _UNLIKELY)]
        )
        self.parity[inner, :2] += _log_chance(np.array(-core))
        self.parity[inner, 2] = _log_chance(np.array(core))
        if core > 0:
            self.arrival[inner] = np.inf
            self.before[:, inner], self.before[inner] = 0.0, _UNLIKELY / 2

    def score(self, order: Sequence[int], parities: Sequence[Parity]) -> float:
        """The log weight of one order."""
        images, kinds = np.array(order), np.array([PARITIES.index(p) for p in parities])
        return float(_scores(images[None], kinds[None], self.before, self.parity)[0, 0])


def _scores(orders: Ints, patterns: Ints, before: Floats, parity: Floats) -> Floats:
    """[order, pattern]: log weights."""
    timing = before[orders[:, :-1], orders[:, 1:]].sum(axis=1)
    shape = parity[orders[:, None, :], patterns[None]].sum(axis=2)
    return np.asarray(timing[:, None] + shape + _log_odds(patterns))


def _log_odds(patterns: Ints) -> Floats:
    """Of each set of parities. A lens makes one more extremum than saddles, its hidden maximum
    included; with one saddle too many, an image was missed or a companion has added one."""
    minima, saddles, maxima = ((patterns == kind).sum(axis=1) for kind in range(3))
    excess, hidden = minima + maxima - saddles, maxima == 0
    complete = (excess == 1) | (excess == 0) & hidden
    odds = np.select([complete, (excess == -1) & hidden], [0.0, _INCOMPLETE], _IMPOSSIBLE)
    return np.where(minima > 0, odds, _IMPOSSIBLE)


def are_possible(parities: Sequence[Parity]) -> bool:
    """Whether a lens can make just these images."""
    return bool(_log_odds(np.array([[PARITIES.index(p) for p in parities]]))[0] > _IMPOSSIBLE)


@cache
def _all_candidates(count: int) -> tuple[Ints, Ints]:
    """Every order, and every run of minima, then saddles, then maxima."""
    patterns = [
        [0] * minima + [1] * (count - minima - maxima) + [2] * maxima
        for minima in range(count + 1)
        for maxima in range(count - minima + 1)
    ]
    return np.array(list(permutations(range(count)))), np.array(patterns)


def _balanced(parity: Floats) -> Ints:
    """Each image's likeliest parity, with the least certain changed until a lens can make them."""
    kinds: Ints = parity.argmax(axis=1)
    for _ in range(len(kinds)):
        if _log_odds(kinds[None])[0] > _IMPOSSIBLE:
            break
        too_few_saddles = (kinds == 0).any() and 2 * (kinds == 1).sum() < len(kinds)
        old, new = (0, 1) if too_few_saddles else (1, 0)
        gain = np.full(len(kinds), -np.inf)
        gain[kinds == old] = parity[kinds == old, new] - parity[kinds == old, old]
        if np.isfinite(gain.max()):
            kinds[gain.argmax()] = new
    return kinds


def _near_candidates(arrival: Floats, before: Floats, parity: Floats) -> tuple[Ints, Ints]:
    """The model's order as far as the delays allow, and that with its closest pairs swapped."""
    kinds = _balanced(parity)
    waiting, order = list(np.lexsort((arrival, kinds))), []
    blockers = np.isinf(before).sum(axis=1)
    while waiting:
        order.append(min(waiting, key=blockers.__getitem__))
        waiting.remove(order[-1])
        blockers -= np.isinf(before[:, order[-1]])
    orders = [np.array(order)]
    for k in np.argsort(before[order[:-1], order[1:]])[:8]:
        orders.append(orders[0].copy())
        orders[-1][[k, k + 1]] = order[k + 1], order[k]
    return np.array(orders), kinds[order][None]


def _delay_evidence(source: Source) -> Floats:
    """[i, j]: the log chance that i arrives before j, by the delays alone."""
    latest = closure(steps_of(source), len(source.images)).latest
    known = np.isfinite(latest) & np.isfinite(latest.T)
    high = np.where(known, latest, 1.0)
    # A range that straddles zero still leans one way; it is read as one standard deviation.
    lean = _log_chance((high - high.T) / (high + high.T + 1e-6))
    return np.where(latest < 0, -np.inf, np.where(latest.T < 0, 0.0, lean))


def ranked_orders(source: Source, geometry: Geometry, *, informed: bool) -> Iterator[Ordering]:
    """Orders from the most likely down; if `informed`, only those that suit delays and parities."""
    before, parity = geometry.before, geometry.parity
    if informed:
        source = with_weak_delays_widened(source)
        before = before + _delay_evidence(source) if source.delays else before
        stated = [[image.parity in (None, p) for p in PARITIES] for image in source.images]
        parity = np.where(stated, parity, -np.inf)
    if len(source.images) <= _MOST_PERMUTED:
        orders, patterns = _all_candidates(len(source.images))
    else:
        orders, patterns = _near_candidates(geometry.arrival, before, parity)
    scores = _scores(orders, patterns, before, parity).ravel()
    total = np.logaddexp.reduce(scores)
    # What no lens makes is offered only if the stated parities leave nothing else.
    count = (scores > _IMPOSSIBLE / 2).sum() or np.isfinite(scores).sum()
    for k in np.argsort(-scores, kind="stable")[:count]:
        order, pattern = orders[k // len(patterns)].tolist(), patterns[k % len(patterns)]
        if not (informed and contradiction(source, order)):
            parities = tuple(PARITIES[kind] for kind in pattern)
            yield Ordering(tuple(order), parities, min(1.0, float(np.exp(scores[k] - total))))


def likely_order(source: Source, positions: Floats, *, informed: bool) -> Ordering | None:
    """The most likely order, or None if no order suits the delays and the stated parities."""
    return next(ranked_orders(source, Geometry(positions), informed=informed), None)


class Alternative(NamedTuple):
    """Another way to list a source."""

    source: Source  # for `lens.replace(sources=...)`
    description: str
    weight: float  # by the geometry alone


def alternative_orders(lens: Lens, index: int, most: int = 5) -> list[Alternative]:
    """The likeliest orders of one source other than the listed one, best first.

    A delay that an order would reverse is taken to have been typed with the wrong sign.
    """
    source = lens.sources[index]
    listed = (tuple(range(len(source.images))), listed_parities(source))
    geometry = Geometry(centered_positions(source, lens.center), lens.center_error)
    found = []
    for ordering in islice(ranked_orders(source, geometry, informed=False), 10 * most):
        other = ordering.applied(source)
        stated = [forward(delay, other.image_names) for delay in source.delays]
        delays = [
            d.derived(d, days=as_days(-d.bounds[1], -d.bounds[0])) if d.bounds[1] < 0 else d
            for d in stated
        ]
        other = Source.derived(other, delays=tuple(delays))
        if ordering[:2] != listed and not contradiction(other, listed[0]):
            turned = [f"{d.from_} to {d.to}" for d in stated if d.bounds[1] < 0]
            change = f", with the sign of the delay {listing(turned)} changed" if turned else ""
            found.append(Alternative(other, ordering.describe(source) + change, ordering.weight))
    return found[:most]
