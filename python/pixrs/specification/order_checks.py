"""Listed orders that cannot be right, whatever the lens."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pixrs.specification.delay_data import with_weak_delays_widened
from pixrs.specification.delays import ROUNDING, Step, contradiction, forward
from pixrs.specification.ordering import likely_order, listed_parities
from pixrs.specification.problems import Finding
from pixrs.specification.types import Delay, Source
from pixrs.specification.values import PARITIES
from pixrs.support.arrays import Floats
from pixrs.support.text import listing, printable

SIGN_RULE = '"days" is how much later "to" arrives than "from"'
USE_AUTO = 'or set "order": "auto"'

# Counts of minima, saddles and maxima for which the arrival-time surface fixes the sequence.
_FIXED_SEQUENCE = {(1, 1, 0), (1, 1, 1), (2, 1, 0), (2, 2, 0), (2, 2, 1)}


def describe_delay(delay: Delay) -> str:
    """Such as "C → A1 (13.3 days)"."""
    low, high = delay.bounds
    days = f"{low:.10g}" if low == high else f"{low:.10g} to {high:.10g}"
    return f"{printable(delay.from_)} → {printable(delay.to)} ({days} days)"


def describe_loop(loop: list[Step]) -> str:
    """The delays in a loop."""
    return listing(dict.fromkeys(describe_delay(step.delay) for step in loop if step.delay))


def check_order(source: Source, positions: Floats) -> Iterator[Finding]:
    """Conflicts among the listed order, the parities and the delays, which must be sound."""
    source = with_weak_delays_widened(source)
    usable = bool(np.all(np.hypot(*positions.T) > 0))
    if source.order == "auto":
        if usable and not likely_order(source, positions, informed=True):
            yield (
                ("delays",),
                "no arrival order suits both these and the stated parities, since minima arrive "
                f"before saddles; check their signs ({SIGN_RULE}) or leave the parities out",
            )
        return
    if listed_parities(source) is None:
        yield (
            ("images",),
            f"only a double or a quad has usual parities; give each of these {len(source.images)} "
            f'images a "parity", {USE_AUTO}',
        )
    faults = list(_reversed_delays(source)) or list(_delays_against_order(source))
    faults += _parities_against_order(source)
    if faults:
        mend = _mend(source, positions if usable else None)
        yield from ((path, f"{fault}. {mend}") for path, fault in faults)


def _reversed_delays(source: Source) -> Iterator[Finding]:
    for i, delay in enumerate(source.delays):
        stated = forward(delay, source.image_names)
        if stated.bounds[1] < -2 * ROUNDING:  # The order finder takes any less for zero.
            first, second = printable(stated.from_), printable(stated.to)
            yield (
                ("delays", i),
                f"{describe_delay(delay)} makes {second} arrive before {first}, but {first} is "
                f"listed first. By the sign convention, {SIGN_RULE}",
            )


def _delays_against_order(source: Source) -> Iterator[Finding]:
    if loop := contradiction(source, range(len(source.images))):
        names = source.image_names
        pairs = listing(f"{names[s.end]} before {names[s.start]}" for s in loop if not s.delay)
        yield ("delays",), f"{describe_loop(loop)} cannot hold with the listed order ({pairs})"


def _parities_against_order(source: Source) -> Iterator[Finding]:
    parities, names = listed_parities(source) or (), source.image_names
    if tuple(parities.count(parity) for parity in PARITIES) not in _FIXED_SEQUENCE:
        return
    stated = (forward(delay, names) for delay in source.delays)
    either_way = {(d.from_, d.to) for d in stated if d.bounds[0] < 0 <= d.bounds[1]}
    for (a, first), (b, second) in pairwise(zip(names, parities, strict=True)):
        if PARITIES.index(first) > PARITIES.index(second) and (a, b) not in either_way:
            yield (
                ("images",),
                f"{printable(a)} ({first}) is listed before {printable(b)} ({second}), but images "
                "go in arrival order: minima, then saddles, then maxima",
            )
            return


def _mend(source: Source, positions: Floats | None) -> str:
    if positions is None:
        return f"Mend the order or the delays, {USE_AUTO}"
    by_shape = likely_order(source, positions, informed=False)
    if by_shape and by_shape.images == tuple(range(len(source.images))):
        return f"The positions suit the order {by_shape.describe(source)}: mend the rest to match"
    best = likely_order(source, positions, informed=True) or by_shape
    assert best is not None
    order = listing(source.image_names[i] for i in best.images)
    return f"The likely arrival order is {order}: list the images so, {USE_AUTO}"
