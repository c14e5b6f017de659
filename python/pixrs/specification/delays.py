"""What a source's delays imply together: limits between each pair of images, or a contradiction."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pixrs.specification.types import Delay, Source
from pixrs.support.arrays import Floats

ROUNDING = 1e-12  # the share of a delay by which a loop may miss and still close


class Step(NamedTuple):
    """The image `end` arrives at most `days` after `start`. No `delay` means the listed order."""

    start: int
    end: int
    days: float
    delay: Delay | None


def steps_of(source: Source, order: Sequence[int] = ()) -> list[Step]:
    """The limits that the delays set, and those of `order` between the images that they name."""
    index = {name: i for i, name in enumerate(source.image_names)}
    steps = []
    for delay in source.delays:
        low, high = delay.bounds
        a, b = index[delay.from_], index[delay.to]
        steps += [Step(a, b, high, delay), Step(b, a, -low, delay)]
    stated = {(step.start, step.end) for step in steps}
    named = {step.start for step in steps}
    for (i, a), (j, b) in pairwise((i, a) for i, a in enumerate(order) if a in named):
        if j > i + 1 or (a, b) not in stated:
            steps.append(Step(b, a, 0.0, None))
    return [step for step in steps if math.isfinite(step.days)]


class Closure(NamedTuple):
    """All that some steps imply."""

    latest: Floats  # [i, j]: the most days by which j can follow i
    loop: list[Step]  # steps that cannot all hold; empty if there are none


def closure(steps: Sequence[Step], images: int) -> Closure:
    """Shortest paths through the steps (Floyd and Warshall), up to the first negative loop."""
    latest = np.full((images, images), np.inf)
    np.fill_diagonal(latest, 0.0)
    toward = np.tile(np.arange(images), (images, 1))
    tightest = {(s.start, s.end): s for s in sorted(steps, key=lambda step: -step.days)}
    for pair, step in tightest.items():
        latest[pair] = step.days + ROUNDING * (1 + abs(step.days))

    def path(start: int, end: int) -> list[Step]:
        walked: list[Step] = []
        while start != end and len(walked) < images:
            walked.append(tightest[start, int(toward[start, end])])
            start = walked[-1].end
        return walked

    for via in sorted({step.start for step in steps}):
        round_trip = latest[:, via] + latest[via]
        worst = int(round_trip.argmin())
        if round_trip[worst] < 0:
            return Closure(latest, path(worst, via) + path(via, worst))
        through = latest[:, via, None] + latest[via]
        toward = np.where(through < latest, toward[:, via, None], toward)
        latest = np.minimum(latest, through)
    return Closure(latest, [])


def contradiction(source: Source, order: Sequence[int] = ()) -> list[Step]:
    """A loop of delays, and of neighbours in `order`, that cannot hold; empty if there is none."""
    return closure(steps_of(source, order), len(source.images)).loop if source.delays else []


def as_days(low: float, high: float) -> float | tuple[float | None, float | None]:
    """Bounds as the `days` of a lens file."""
    if low == high:
        return low + 0.0
    return (low + 0.0 if low > -math.inf else None, high + 0.0 if high < math.inf else None)


def forward(delay: Delay, names: Sequence[str]) -> Delay:
    """The same delay, stated from the image that comes first in `names` and with no `error`."""
    low, high = delay.bounds
    start, end = delay.from_, delay.to
    if names.index(start) > names.index(end):
        start, end, low, high = end, start, -high, -low
    note = {"note": delay.note} if delay.note else {}
    return Delay.derived(from_=start, to=end, days=as_days(low, high), **note)
