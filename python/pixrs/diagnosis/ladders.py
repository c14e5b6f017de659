"""The changes that a modeller would try on a lens that does not fit.

They come in ladders, from the mildest change of one kind to the boldest.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pixrs.constraints.assembly import LensProgram
from pixrs.specification import Delay, Lens, ResolvedLens, Source
from pixrs.specification.delays import as_days
from pixrs.specification.limits import MAX_PIXRAD
from pixrs.specification.ordering import alternative_orders
from pixrs.support.text import printable

# Looser values to try before a prior is switched off, and which way is looser.
_LOOSER: dict[str, tuple[int, tuple[float, ...]]] = {
    "gradient_cone": (1, (45, 60, 90)),
    "min_steepness": (-1, (1, 0.5, 0.25, 0)),
    "elongation": (-1, (0.1, 0.05, 0.01)),
}
_OPTIONAL_KEYS: dict[str, Any] = {
    "velocity_dispersion": None,
    "stellar_map": None,
    "external_convergence": None,
    "constraints": (),
    "point_masses": (),
    "isothermal_spheres": (),
}
_POSSIBLE = 0.002  # the least weight, by the positions, of an order worth trying
_WIDER_SLOPES = (0.2, 0.5)
_SHEARS = (0.1, 0.2, 0.3)
_MAP_RADII = (1.25, 1.5, 2.0, 3.0)  # over the outermost image's radius
_TIGHTEST = 1.15
_TOLERANCES = (0.01, 0.05)  # over the images' mean radius
_SLIPS = {"divide": 0.1, "multiply": 10.0}


@dataclass(frozen=True)
class Change:
    description: str
    apply: Callable[[Lens], Lens]


Ladder = Sequence[Change]


def single_changes(conflict: LensProgram, *, absurd: bool) -> Iterator[Ladder]:
    """Ladders, likeliest first. A change that leaves the conflict whole cannot help.

    `absurd` is whether the lens fits alone, but only at a Hubble time far from any measured one.
    """
    lens, kinds = conflict.unknowns.lens, conflict.kinds
    sources = sorted({c.source for c in conflict.constraints if c.source is not None})
    if absurd:
        yield [_scaled_delays(verb, factor) for verb, factor in _SLIPS.items()]
    # A cluster's fault is more often in its map than in the order of one of its many sources.
    is_cluster = len(lens.sources) > 2
    if is_cluster:
        yield _map_radii(lens)
        yield _tighter_and_more_tolerant(lens)
    yield from (other_orders(lens, index, _POSSIBLE) for index in sources)
    if not is_cluster:
        yield _map_radii(lens)
    yield from loosenings(lens, kinds)
    yield [
        _set(pixrad=pixrad, maprad=_rounded(lens.maprad, 3))
        for pixrad in (lens.pixrad + 2, lens.pixrad + 4)
        if pixrad <= MAX_PIXRAD
    ]
    for index in sources:
        yield from _less_data(lens, index, conflict)
    yield _tolerances(lens)


def other_orders(lens: ResolvedLens, index: int, least_weight: float) -> Ladder:
    """Orders of one source's images that its positions allow."""
    return [
        _of_source(lens, index, f"list the images as {other.description}", other.source)
        for other in alternative_orders(lens, index, most=3)
        if other.weight > least_weight
    ]


def loosenings(lens: ResolvedLens, kinds: Sequence[str]) -> Iterator[Ladder]:
    """Changes to the assumptions behind these kinds of constraint. They can be combined."""
    if lens.symmetric:
        yield [_set(symmetric=False)]
    if lens.shear is None or "shear" in kinds:
        yield list(_shears(lens))
    for kind in kinds:
        key = "max_skew" if kind == "parity" else kind
        if (value := getattr(lens.priors, key, None)) is not None:
            yield [_set_prior(key, looser) for looser in _looser_values(key, value)]
        elif key in _OPTIONAL_KEYS:
            yield [Change(f'leave out "{key}"', _set(**{key: _OPTIONAL_KEYS[key]}).apply)]


def _looser_values(key: str, value: Any) -> Iterator[Any]:
    """Ever looser settings of a prior, ending with the one that switches it off."""
    sign, steps = _LOOSER.get(key, (0, ()))
    yield from (step for step in steps if sign * step > sign * value)
    if key == "ring_slope":
        low, high = value
        yield from ([max(round(low - by, 2), 0), round(high + by, 2)] for by in _WIDER_SLOPES)
    if value == "pixelens":
        yield "paper"
    yield False if value is True else None


def _set(**keys: Any) -> Change:
    return Change(f"set {json.dumps(keys)[1:-1]}", lambda lens: lens.replace(**keys))


def _set_prior(key: str, value: Any) -> Change:
    return Change(
        f'set "{key}": {json.dumps(value)} in "priors"',
        lambda lens: lens.replace(priors=lens.priors.replace(**{key: value})),
    )


def _shears(lens: ResolvedLens) -> Iterator[Change]:
    now = lens.shear.max if lens.shear else 0.0
    if lens.shear and lens.shear.angle is not None:
        free = _set(shear={"max": _rounded(now, 3)})
        yield Change(f"{free.description}, with no angle", free.apply)
    yield from (_set(shear={"max": most}) for most in _SHEARS if most > now)


def _map_radii(lens: ResolvedLens) -> Ladder:
    outermost = max(float(source.radii.max()) for source in lens.sources)
    radii = {_rounded(outermost * factor, 2) for factor in _MAP_RADII}
    distance = {radius: abs(np.log(radius / lens.maprad)) for radius in radii}
    return [_set(maprad=r) for r in sorted(radii, key=distance.__getitem__) if distance[r] > 0.03]


def _tolerances(lens: ResolvedLens) -> Ladder:
    radius = float(np.concatenate([source.radii for source in lens.sources]).mean())
    tolerances = [_rounded(share * radius, 1) for share in _TOLERANCES]
    return [
        _each_source(
            f'set "tolerance": {tolerance} on each source',
            lambda source, t=tolerance: source.replace(tolerance=max(t, source.tolerance)),
        )
        for tolerance in tolerances
    ]


def _tighter_and_more_tolerant(lens: ResolvedLens) -> Ladder:
    """The smallest map has the finest pixels, and a tolerance forgives what is left of them."""
    outermost = max(float(source.radii.max()) for source in lens.sources)
    tight = _set(maprad=_rounded(outermost * _TIGHTEST, 2))

    def both(loose: Change) -> Change:
        words = f"{tight.description}, and {loose.description}"
        return Change(words, lambda lens: loose.apply(tight.apply(lens)))

    return [both(loose) for loose in _tolerances(lens)]


def _scaled_delays(verb: str, factor: float) -> Change:
    def scaled(delay: Delay) -> Delay:
        return delay.replace(days=as_days(*(factor * end for end in delay.bounds)))

    return _each_source(
        f"{verb} its delays by 10, if a decimal point has slipped",
        lambda source: source.replace(delays=[scaled(delay) for delay in source.delays]),
    )


def _each_source(description: str, edit: Callable[..., Source]) -> Change:
    return Change(description, lambda lens: lens.replace(sources=[edit(s) for s in lens.sources]))


def _of_source(lens: ResolvedLens, index: int, description: str, *edited: Source) -> Change:
    """Put an edited source, or none, in the place of one."""

    def apply(lens: Lens) -> Lens:
        return lens.replace(sources=[*lens.sources[:index], *edited, *lens.sources[index + 1 :]])

    if edited and len(lens.sources) > 1:
        description = f"in source {printable(lens.sources[index].name)}, {description}"
    return Change(description, apply)


def _less_data(lens: ResolvedLens, index: int, conflict: LensProgram) -> Iterator[Ladder]:
    source = lens.sources[index]
    own = [constraint for constraint in conflict.constraints if constraint.source == index]

    def change(description: str, **keys: Any) -> Change:
        return _of_source(lens, index, description, Source.derived(source, **keys))

    for number in sorted({c.delay for c in own if c.delay is not None}):
        delay = source.delays[number]
        before, after = source.delays[:number], source.delays[number + 1 :]
        name = f"the delay from {printable(delay.from_)} to {printable(delay.to)}"
        ladder = [change(f"leave out {name}", delays=(*before, *after))]
        if isinstance(delay.days, float) and (error := _rounded(abs(delay.days) / 10, 2)):
            ranged = (*before, Delay.derived(delay, error=error), *after)
            ladder.insert(0, change(f'give {name} an "error" of {error} days', delays=ranged))
        yield ladder
    if any(constraint.kind == "position" for constraint in own):
        yield [change('leave out "position"', position=None)]
    if any(image.elongation is not None for image in source.images):
        images = tuple(image.replace(elongation=None) for image in source.images)
        yield [change('leave out the images\' own "elongation"', images=images)]
    if len(lens.sources) > 1:
        yield [_of_source(lens, index, f"leave out source {printable(source.name)}")]


def _rounded(value: float, figures: int) -> float:
    rounded = float(f"{value:.{figures}g}")
    return int(rounded) if rounded.is_integer() else rounded
