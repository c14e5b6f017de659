"""Telling the settings that a user chose from those that were filled in."""

import math
from collections.abc import Collection, Iterator
from typing import Any, TypeVar

from pixrs.specification.centering import positions
from pixrs.specification.galaxy_keys import Population
from pixrs.specification.node import Node
from pixrs.specification.placement import Placement
from pixrs.specification.presets import DEFAULT_SETS, PRESETS, Preset
from pixrs.specification.types import Defaults, Lens, Priors, Shear, Spec
from pixrs.support.text import listing

N = TypeVar("N", bound=Node)

_SETTINGS = tuple(
    dict.fromkeys(
        [*Placement._fields, *(key for preset in DEFAULT_SETS.values() for key in preset.lens)]
    )
)


def lens_record(lens: Lens, preset: str, forced: Collection[str]) -> Defaults:
    """The record for a lens that is about to have its defaults filled in."""
    if lens.defaults:
        return lens.defaults
    stated = [key for key in _SETTINGS if key in lens.given() and key not in forced]
    stated += ["max"] if lens.shear and "max" in lens.shear.given() and not forced else []
    return Defaults.derived(of=preset, stated=(*stated, *lens.priors.given()))


def spec_record(spec: Spec) -> Defaults:
    stated = ("sampler",) if "sampler" in spec.given() else ()
    return spec.defaults or Defaults.derived(of=spec.preset, stated=stated)


def with_unknown_choices(spec: Spec) -> Spec:
    """For a resolved spec without records: whatever equals a default is taken for one."""
    record = Defaults.derived(of=spec.preset, stated=())
    lenses = tuple(Lens.derived(lens, defaults=lens.defaults or record) for lens in spec.lenses)
    return Spec.derived(spec, lenses=lenses, defaults=spec.defaults or record)


def as_chosen(spec: Spec) -> Spec:
    """The spec without what was filled in under another preset than the one that it names."""
    if "preset" not in spec.given():
        return spec
    keys = spec.given() | {"lenses": tuple(_lens_as_chosen(spec, lens) for lens in spec.lenses)}
    if (record := spec.defaults) and _is_stale(record, spec):
        filled = {
            "sampler": DEFAULT_SETS[record.of].sampler,
            "population": whole(Population.derived()),
        }
        keys = _without(keys, filled, record)
    return Spec.derived(**keys)


def overruled(spec: Spec) -> Iterator[str]:
    """A warning for each lens whose own keys take the place of its preset's."""
    preset = PRESETS[spec.preset]
    if preset.layout:  # Its keys are data, or else are refused by name.
        return
    for name, lens in zip(spec.lens_names, as_chosen(spec).lenses, strict=True):
        if lens.defaults:  # It has this preset's own values already.
            continue
        keys = ["maprad"] if lens.maprad and spec.preset != "paper" else []
        keys += [
            *_differing(lens, dict(preset.lens)),
            *_differing(lens.priors, dict(preset.priors)),
        ]
        if keys:
            yield (
                f'{listing([name])}: the preset "{spec.preset}" is overruled by its own '
                f"{listing(keys)}. Leave those keys out to use the preset's."
            )


def _differing(node: Node, defaults: dict[str, Any]) -> Iterator[str]:
    for key, value in node.given().items():
        default = defaults.get(key, value)
        if isinstance(value, Node) and isinstance(default, dict):
            yield from (f"{key} {inner}" for inner in _differing(value, default))
        elif not _same(value, default):
            yield key


def _is_stale(record: Defaults, spec: Spec) -> bool:
    return spec.preset != (record.of if record.of in PRESETS else "paper")


def _lens_as_chosen(spec: Spec, lens: Lens) -> Lens:
    record = lens.defaults
    if record is None or not _is_stale(record, spec):
        return lens
    # A value that has been changed since it was filled in was chosen too.
    old, keys = DEFAULT_SETS[record.of], lens.given()
    shear = vars(Shear.derived()) | dict(old.lens.get("shear") or {})
    if lens.shear and "shear" in record.stated:
        keys["shear"] = Shear.derived(**_without(lens.shear.given(), shear, record))
    priors = _without(lens.priors.given(), vars(Priors.derived()) | dict(old.priors), record)
    defaults = {key: Lens.model_fields[key].default for key in _SETTINGS} | dict(old.lens)
    chosen = {key: keys[key] for key in Placement._fields if key in record.stated and key in keys}
    defaults |= placed(lens, old, Placement(**chosen))._asdict()
    return Lens.derived(**_without(keys, defaults, record) | {"priors": Priors.derived(**priors)})


def placed(lens: Lens, preset: Preset, stated: Placement) -> Placement:
    """The map of a lens whose images have their parities."""
    images = [positions(source, lens.center) for source in lens.sources]
    if preset.layout:
        return preset.layout(images, stated)
    maprad = stated.maprad or max(
        preset.maprad(
            [math.hypot(*at) for at in places],
            [image.parity or "" for image in source.images],
            lens.pixrad,
        )
        for source, places in zip(lens.sources, images, strict=True)
    )
    return Placement(stated.pixrad or Lens.model_fields["pixrad"].default, maprad, (0.0, 0.0))


def whole(node: N) -> N:
    """The object with every key that has a value stated, so that no later default can change it."""
    return node.derived(**{k: value for k, value in vars(node).items() if value not in (None, ())})


def _without(keys: dict[str, Any], defaults: dict[str, Any], record: Defaults) -> dict[str, Any]:
    return {
        key: value
        for key, value in keys.items()
        if value is not record
        and (key in record.stated or key not in defaults or not _same(value, defaults[key]))
    }


def _same(value: Any, default: Any) -> bool:
    if isinstance(value, Node) and isinstance(default, dict):
        own = {key: item for key, item in value.to_dict().items() if item is not None}
        return own == default
    if isinstance(value, float) and isinstance(default, float):
        return math.isclose(value, default, rel_tol=1e-12)
    return bool(value == (tuple(default) if isinstance(default, list) else default))
