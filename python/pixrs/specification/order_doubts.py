"""What to tell the user about the arrival order and the parities that a polytope is built on."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from pixrs.specification.delay_data import SET_ASIDE
from pixrs.specification.delays import as_days, contradiction, forward
from pixrs.specification.limits import LARGEST_GALAXY
from pixrs.specification.ordering import Geometry, Ordering, are_possible, ranked_orders
from pixrs.specification.problems import Review
from pixrs.specification.resolved import ResolvedLens, ResolvedSource
from pixrs.specification.types import Source
from pixrs.support.arrays import Floats
from pixrs.support.text import listing, printable
from pixrs.support.wording import counted

_CLEAR_ODDS = 200.0  # against a listed order, before it is called wrong
_SURE = 0.75  # below this, an order that pixrs chose draws a warning
_WORTH_A_TRY = 0.1  # the probability from which other parities are offered
_MOST_RIVALS = 50
_WIDEST_GAP = 270.0  # degrees about the centre that hold no image


def order_remarks(lens: ResolvedLens) -> Review:
    """Which orders were worked out, and which look wrong."""
    name = printable(lens.name)
    is_cluster = np.concatenate([source.radii for source in lens.sources]).mean() > LARGEST_GALAXY
    notes, warnings, guessed = [], [], []
    for source in lens.sources:
        place = name + (f", source {printable(source.name)}" if len(lens.sources) > 1 else "")
        notes += [f"{place}: {remark}" for remark in _set_aside(source)]
        geometry = Geometry(source.positions, lens.center_error)
        if not (is_cluster or geometry.is_guess):
            likely = _clearly_better_order(source, geometry)
            notes += [f"{place}: {remark}" for remark in _order_found(source) if not likely]
            warnings += [f"{place}: {remark}" for remark in _odd_order(source, geometry, likely)]
        elif None in source.stated_parities and source.order_found:
            guessed.append(source)
    if guessed:
        which = counted(len(guessed), "source") if guessed[1:] else _listed(guessed[0])
        warnings.append(
            f"{name}: the arrival order and parities ({which}) are a guess, from a model of a "
            "single galaxy that does not describe this lens. Every model is made to have them. "
            'State each "parity" and list the images in order, or use `--preset cluster`, which '
            "needs neither."
        )
    return Review(tuple(notes), tuple(warnings))


def is_lopsided(positions: Floats) -> bool:
    """Whether all the images lie to one side of the centre."""
    angles = np.sort(np.degrees(np.arctan2(positions[:, 1], positions[:, 0])))
    return bool(np.diff(angles, append=angles[0] + 360).max() > _WIDEST_GAP)


def _listed(source: ResolvedSource) -> str:
    return Ordering(tuple(range(len(source.images))), source.parities).describe(source)


def _words(source: ResolvedSource, ordering: Ordering | None = None) -> str:
    """Such as "C, A1, A2, B (min, min, saddle, saddle)"."""
    names = [source.image_names[i] for i in ordering.images] if ordering else source.image_names
    return f"{listing(names)} ({listing((ordering or source).parities)})"


def _set_aside(source: ResolvedSource) -> Iterator[str]:
    if aside := [f"{d.from_} → {d.to}" for d in source.delays if d.note == SET_ASIDE]:
        yield (
            f"{counted(len(aside), 'delay')} ({listing(aside)}) within two errors of zero gave way "
            "to the arrival order, and went unused. `--preset galaxy` weighs every delay."
        )


def _order_found(source: ResolvedSource) -> Iterator[str]:
    if found := source.order_found:
        sure = "over 99" if found.confidence > 0.99 else f"{100 * found.confidence:.0f}"
        yield f"the arrival order was worked out as {_words(source)}, with {sure} % confidence."


def _odd_order(
    source: ResolvedSource, geometry: Geometry, likely: Ordering | None
) -> Iterator[str]:
    found = source.order_found
    if likely:
        signs = ", and check the signs of the delays" if source.delays else ""
        mend = f'List the images so or set "order": "auto"{signs}.'
        if found:
            mend = "Check the delays' signs, the parities and the centre."
        if _suits_reversed_delays(source, geometry):
            mend = (
                'Reversing the sign of every delay fits the positions: "days" is how much later '
                '"to" arrives than "from", and many papers quote the opposite.'
            )
        yield (
            "the arrival order or parities look wrong. The positions suggest the order "
            f"{_words(source, likely)}, not {_words(source)}. {mend}"
        )
    elif not are_possible(source.parities):
        yield (
            f"no lens makes just the images {_words(source)}. Unless some images are not listed, "
            'mend the parities, or leave them out and set "order": "auto".'
        )
    elif found and (other := _other_parities(source, geometry)):
        yield (
            "the parities are uncertain, since a small error in the centre would change them. Try "
            f"{_words(source, other)} too, or use `--preset galaxy`, which weighs them all."
        )
    elif found and found.confidence < _SURE and found.runner_up:
        yield (
            f"the arrival order {listing(source.image_names)} is uncertain. Try the order "
            f"{listing(found.runner_up)} too, or give a delay that settles it."
        )


def _clearly_better_order(source: ResolvedSource, geometry: Geometry) -> Ordering | None:
    """An order that suits the positions far better than the listed one, if there is any."""
    count = len(source.images)
    # The quick model says little about an arc to one side, or about several deflectors.
    if not 2 <= count <= 5 or is_lopsided(source.positions):
        return None
    best = next(ranked_orders(source, geometry, informed=False))
    order = list(range(count))
    # Neighbours whose delay straddles zero are in no order at all.
    for delay in source.delay_ranges:
        a, b = delay.earlier, delay.later
        if b == a + 1 and not delay.measured and best.images.index(b) < best.images.index(a):
            order[a], order[b] = order[b], order[a]
    listed = Ordering(tuple(order), tuple(source.parities[i] for i in order))
    return best if _is_far_worse(listed, best, geometry) else None


def _is_far_worse(one: Ordering, best: Ordering, geometry: Geometry) -> bool:
    odds = geometry.score(best.images, best.parities) - geometry.score(one.images, one.parities)
    return odds > math.log(_CLEAR_ODDS)


def _suits_reversed_delays(source: ResolvedSource, geometry: Geometry) -> bool:
    """Whether an order that suits the positions would suit the delays, were they all reversed."""
    if not any(delay.measured for delay in source.delay_ranges):
        return False
    kept = [delay for delay in source.delays if delay.note != SET_ASIDE]
    turned = [d.derived(d, days=as_days(-d.bounds[1], -d.bounds[0])) for d in kept]
    other = Source.derived(source, delays=tuple(turned))
    best, *rest = islice(ranked_orders(source, geometry, informed=False), _MOST_RIVALS)
    for ordering in (each for each in (best, *rest) if not _is_far_worse(each, best, geometry)):
        names = [source.image_names[i] for i in ordering.images]
        ahead = all(forward(delay, names).bounds[1] >= 0 for delay in turned)
        if ahead and not contradiction(other, ordering.images):
            return True
    return False


def _other_parities(source: ResolvedSource, geometry: Geometry) -> Ordering | None:
    """The likeliest order that gives some image another parity, if such are likely enough."""
    stated = zip(source.images, source.stated_parities, strict=True)
    free = Source.derived(source, images=tuple(i.derived(i, parity=p) for i, p in stated))
    # A polytope takes the centre as exact, so what that would favour counts too.
    for evidence in (geometry, Geometry(source.positions, center_error=0.0)):
        others = [
            each
            for each in islice(ranked_orders(free, evidence, informed=True), _MOST_RIVALS)
            if tuple(source.parities[i] for i in each.images) != each.parities
        ]
        if sum(each.weight for each in others) >= _WORTH_A_TRY:
            return others[0]
    return None
