"""Giving every image a name, a place in its list and a parity, and noting which are guesses."""

from itertools import islice

from pixrs.specification.centering import positions
from pixrs.specification.ordering import Geometry, Ordering, listed_parities, ranked_orders
from pixrs.specification.types import Lens, OrderFound, Source, Spec


def with_orders_found(spec: Spec) -> Spec:
    """The spec with each galaxy's sources in arrival order, and no other default filled in."""
    if spec.is_resolved or spec.preset == "cluster":
        return spec
    lenses = tuple(lens.derived(lens, sources=_listed(lens, spec)) for lens in spec.lenses)
    return Spec.derived(spec, lenses=lenses)


def _listed(lens: Lens, spec: Spec) -> tuple[Source, ...]:
    return tuple(arranged(source, lens, spec) for source in lens.sources)


def arranged(source: Source, lens: Lens, spec: Spec) -> Source:
    """The source with its images named, and a parity for each.

    A polytope needs them in arrival order. The posterior sampler finds that itself, so its images
    stay as they were listed, unless a galaxy's ask for `"order": "auto"`.
    """
    if not spec.is_posterior:
        return _as_listed(source) if source.order == "listed" else _as_found(source, lens)
    if source.order_found and all(image.parity for image in source.images):
        return source
    if source.order == "auto" and spec.preset != "cluster":
        return _as_found(source, lens)
    if source.order_is_stated and spec.preset != "cluster" and listed_parities(source):
        return _as_listed(source)
    return _as_given(source, lens)


def for_a_polytope(source: Source) -> Source:
    """A source of the posterior sampler, with all that is not stated left to be worked out."""
    if source.order_found and source.order == "listed" and not source.order_is_stated:
        return source
    images = zip(source.images, source.stated_parities, strict=True)
    return Source.derived(
        source,
        images=tuple(image.derived(image, parity=parity) for image, parity in images),
        order="listed" if source.order_is_stated else "auto",
        order_found=None,
    )


def _as_listed(source: Source) -> Source:
    listed = Ordering(tuple(range(len(source.images))), listed_parities(source) or ())
    return Source.derived(source, images=listed.applied(source).images)


def _as_found(source: Source, lens: Lens) -> Source:
    best, *others = _likeliest(source, lens)
    confidence = round(best.weight, 3)
    rivals = others if best.weight > 0 and confidence < 1 else []
    runner_up = tuple(source.image_names[i] for other in rivals for i in other.images)
    found = OrderFound.derived(confidence=confidence, runner_up=runner_up, **_stated(source))
    return Source.derived(best.applied(source), order_found=found)


def _as_given(source: Source, lens: Lens) -> Source:
    count = len(source.images)
    parities = tuple(image.parity for image in source.images if image.parity)
    if len(parities) < count:
        best = _likeliest(source, lens)[0]
        parities = tuple(best.parities[best.images.index(i)] for i in range(count))
    found = OrderFound.derived(confidence=0.0, in_order=source.order_is_stated, **_stated(source))
    named = Ordering(tuple(range(count)), parities).applied(source)
    return Source.derived(named, order="auto", order_found=found)


def _likeliest(source: Source, lens: Lens) -> list[Ordering]:
    geometry = Geometry(positions(source, lens.center), lens.center_error)
    if found := list(islice(ranked_orders(source, geometry, informed=True), 2)):
        return [each._replace(weight=0.0) for each in found] if geometry.is_guess else found
    # Only the posterior sampler lets delays contradict the parities, and its fit will say so.
    best = next(ranked_orders(source, geometry, informed=False))
    guesses = zip(best.images, best.parities, strict=True)
    return [Ordering(best.images, tuple(source.images[i].parity or p for i, p in guesses), 0.0)]


def _stated(source: Source) -> dict[str, tuple[str, ...]]:
    named = zip(source.image_names, source.images, strict=True)
    names = tuple(name for name, image in named if image.parity)
    return {"stated": names} if names else {}
