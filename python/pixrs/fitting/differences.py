"""What differs between two specs, in the words of the lens file."""

import json
import math
from collections.abc import Iterator

from pixrs.specification import ResolvedSpec
from pixrs.support.text import printable, shown

# Keys that have no bearing on any model.
_IDLE = {"models", "note", "caveats", "order_found", "defaults"}
_ITEMS = {"lenses": "lens", "sources": "source", "images": "image", "delays": "delay"}
# A default worked out on another machine can differ by rounding.
_SAME_NUMBER = 1e-14


def changes(old: ResolvedSpec, new: ResolvedSpec) -> Iterator[str]:
    """A line for each setting that differs, with its place and both values."""
    return _changes(old.model_dump(by_alias=True), new.model_dump(by_alias=True), ())


def _changes(old: object, new: object, place: tuple[str, ...]) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key not in _IDLE:
                yield from _changes(old[key], new.get(key), (*place, key))
    elif isinstance(old, tuple) and isinstance(new, tuple) and _are_objects(old + new):
        *outer, key = place
        if len(old) != len(new):
            yield f"{', '.join(place)}: was {_names(old)}, is now {_names(new)}"
            return
        for number, (was, now) in enumerate(zip(old, new, strict=True), 1):
            name = shown(was["name"]) if was.get("name") else number
            yield from _changes(was, now, (*outer, f"{_ITEMS.get(key, key)} {name}"))
    elif not _same(old, new):
        was, now = _value(old), _value(new)
        yield f"{', '.join(place)}: " + ("changed" if was == now else f"was {was}, is now {now}")


def _are_objects(items: tuple[object, ...]) -> bool:
    return all(isinstance(item, dict) for item in items)


def _same(old: object, new: object) -> bool:
    if isinstance(old, tuple) and isinstance(new, tuple):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_SAME_NUMBER)
    return old == new


def _names(items: tuple[dict[str, object], ...]) -> str:
    names = [name for item in items if (name := item.get("name"))]
    return f"{len(items)} {_value(names)}" if names else str(len(items))


def _value(value: object) -> str:
    if isinstance(value, dict):
        value = {key: item for key, item in value.items() if item is not None}
    return printable(json.dumps(value, ensure_ascii=False))
