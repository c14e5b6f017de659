"""A lens file as the page edits it: plain data, which may have faults."""

from typing import Any

from pixrs.specification import Lens, Source, Spec
from pixrs.specification.centering import centered_keys, shifted
from pixrs.specification.resolution import sky_only
from pixrs.specification.types import Box, Center, Position
from pixrs.specification.validation import build

Draft = dict[str, Any]

_PLACED = ("point_masses", "isothermal_spheres", "members")
_LARGEST_EXACT = 2**53  # of JavaScript's whole numbers


def spec_of(draft: Draft) -> Spec:
    """Raises `SpecError`, with the path of each fault."""
    return build(Spec, draft)


def draft_of(spec: Spec) -> Draft:
    """The same lenses, with every place as x and y from the centre, and every image named."""
    draft = Spec.derived(spec, lenses=tuple(map(_centered, spec.lenses))).to_dict()
    if spec.seed > _LARGEST_EXACT:
        draft["seed"] = str(spec.seed)
    return draft


def _centered(lens: Lens) -> Lens:
    keys = lens.given()
    keys["sources"] = tuple(_source(each, lens.center) for each in lens.sources)
    for key in keys.keys() & _PLACED:
        keys[key] = tuple(_point(each, lens.center) for each in keys[key])
    keys.pop("center", None)
    if center := sky_only(lens.center):
        keys["center"] = center
    return Lens.derived(**keys)


def _source(source: Source, center: Center | None) -> Source:
    named = zip(source.image_names, source.images, strict=True)
    source = Source.derived(source, images=tuple(_point(i, center, name=n) for n, i in named))
    if box := source.position:
        x, y = zip(*(shifted(box.x[i], box.y[i], center) for i in (0, 1)), strict=True)
        return Source.derived(source, position=Box.derived(box, x=x, y=y))
    return source


def _point(point: Position, center: Center | None, **keys: str) -> Position:
    return point.derived(**centered_keys(point, center) | keys)
