"""From plain data to typed objects, with every fault reported at once and in its place.

Objects are built from the inside out. One with an unreadable key is kept without it where that is
possible, so that the rules of `checks` still run on the rest.
"""

import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar, cast, get_args, get_origin

from pydantic_core import SchemaValidator, ValidationError, core_schema

from pixrs.specification import limits
from pixrs.specification.checks import check
from pixrs.specification.galaxy_keys import Light
from pixrs.specification.node import Node
from pixrs.specification.problems import KeyPath, Problems
from pixrs.specification.types import Center, Lens, Spec
from pixrs.support.text import listing, nearest, normal_key, printable, shown

N = TypeVar("N", bound=Node)

_FILE_KEYS = ("$schema", "resolved")  # about the file, and no part of the spec in it
_ITEM = {
    "lenses": "lens",
    "sources": "source",
    "images": "image",
    "delays": "delay",
    "point_masses": "point mass",
    "isothermal_spheres": "isothermal sphere",
    "constraints": "constraint",
    "kinematics": "dispersion",
    "members": "member",
}
_MOST = {
    "lenses": limits.MAX_LENSES,
    "images": limits.MAX_IMAGES,
    "delays": limits.MAX_DELAYS,
    "members": limits.MAX_MEMBERS,
    "sources": limits.MAX_IMAGES,
}

# Other programs' words, which spelling alone would not lead to ours.
_SYNONYMS = {
    "redshift": ("z", "z_lens"),
    "z": ("z_lens",),
    "zl": ("z_lens",),
    "zs": ("z",),
    "z_source": ("z",),
    "id": ("name",),
    "label": ("name",),
    "type": ("parity",),
    "delay": ("delays", "days"),
    "dt": ("days",),
    "sigma": ("error", "km_s"),
    "g": ("hubble_time",),
    "dgcone": ("gradient_cone",),
    "kann": ("annulus_density",),
    "vdisp": ("velocity_dispersion",),
    "theta_e": ("einstein_radius",),
    "comment": ("note",),
    "description": ("note",),
    "om0": ("omega_m",),
    "ode0": ("omega_lambda",),
    "hubble_constant": ("h0",),
}

# What an unreadable key counts as, so that it draws no second complaint.
_STAND_INS: dict[str, Any] = dict.fromkeys(("x", "y", "ra", "dec", "z", "z_lens"), math.nan) | {
    "order": "auto",
    "light": Light.derived(),
    "center": Center.derived(x=math.nan, y=math.nan, ra=math.nan, dec=math.nan),
    "pixel_size": math.nan,
    "sources": (),
    "lenses": (),
}
_VITAL = ("file", "values", "expansion")  # optional keys without which their object is nonsense


def most_items(key: str) -> int:
    """The limit on a list of objects."""
    return _MOST.get(key, limits.MAX_ITEMS)


class Repeated(dict[str, Any]):
    """An object of a file that states some keys more than once."""

    repeats: tuple[str, ...] = ()


class _Key(NamedTuple):
    field: str
    inner: type[Node] | None  # the kind of object that it holds, if any
    is_list: bool
    required: bool
    nullable: bool


@cache
def _keys(kind: type[Node]) -> dict[str, _Key]:
    keys = {}
    for name, field in kind.model_fields.items():
        parts = (field.annotation, *get_args(field.annotation))
        nodes = [p for p in parts if isinstance(p, type) and issubclass(p, Node)]
        is_list = get_origin(field.annotation) is tuple
        keys[name.rstrip("_")] = _Key(
            name, next(iter(nodes), None), is_list, field.is_required(), type(None) in parts
        )
    return keys


def _homes(key: str, kind: type[Node] = Spec, where: str = "at the top of the file") -> list[str]:
    """Where a key may stand."""
    found = [where] if key in _keys(kind) else []
    for name, entry in _keys(kind).items():
        if entry.inner:
            found += _homes(key, entry.inner, f'in "{name}"')
    return found


@cache
def _validator(kind: type[Node]) -> SchemaValidator:
    """Checks the keys of one object. The objects that they hold have been built already.

    The models' own validators would add a tenth of a second to start-up, looking for plugins.
    """
    fields = {}
    for key, entry in _keys(kind).items():
        metadata = kind.model_fields[entry.field].metadata
        schema = metadata[0].validator if metadata else core_schema.any_schema()
        fields[key] = core_schema.typed_dict_field(schema, required=False)
    return SchemaValidator(core_schema.typed_dict_schema(fields))


class _Place(NamedTuple):
    path: KeyPath = ()
    words: tuple[str, ...] = ()

    def key(self, key: str) -> "_Place":
        return _Place((*self.path, key), (*self.words, key))

    def item(self, index: int, item: object) -> "_Place":
        keys = item.given() if isinstance(item, Node) else item
        names = (
            (v for k, v in keys.items() if normal_key(k) == "name")
            if isinstance(keys, dict)
            else ()
        )
        name = next(iter(names), None)
        label = shown(name) if isinstance(name, str) else str(index + 1)
        return _Place((*self.path, index), (*self.words[:-1], f"{_ITEM[self.words[-1]]} {label}"))


class _Builder:
    def __init__(self, problems: Problems, locate: Callable[[KeyPath], str]) -> None:
        self.problems, self.locate = problems, locate
        self.slots: dict[KeyPath, list[_Place]] = {}

    def fault(self, place: _Place, message: str, *key: str) -> None:
        self.problems.add(
            (self.locate((*place.path, *key)), *place.words), message, (*place.path, *key)
        )

    def node(self, kind: type[Node], data: Any, place: _Place) -> Node | None:
        """The object, or what can be made of it, or None."""
        if isinstance(data, Node) and data.editable() is kind:
            data = data.given()
        if not isinstance(data, Mapping):
            self.fault(place, f"must be an object with keys, {{…}}, not {shown(data)}")
            return None
        keys, broken = _keys(kind), set()
        values = self.known_keys(kind, data, place)
        if kind is Lens and (count := _image_count(values.get("sources"))) > limits.MAX_IMAGES:
            self.fault(place, f"has {count:,} images, over the limit of {limits.MAX_IMAGES:,}")
            return None
        for key, value in list(values.items()):
            if value is None and not (keys[key].nullable or keys[key].required):
                del values[key]
            elif keys[key].inner:
                try:
                    values[key] = self.inner(keys[key], value, place.key(key))
                except _UnreadableError:
                    broken.add(key)
        node = self.validated(kind, values, broken, place)
        for path, message in check(node) if node else ():
            self.fault(self.within(place, path), message)
        return node

    def known_keys(
        self, kind: type[Node], data: Mapping[Any, Any], place: _Place
    ) -> dict[str, Any]:
        """`data` under its proper keys. A misspelt key is taken for the nearest known one."""
        keys, values, unknown = _keys(kind), {}, {}
        repeats = list(data.repeats) if isinstance(data, Repeated) else []
        for written, value in data.items():
            key = normal_key(written)
            if key in values:
                repeats.append(key)
            if key in keys:
                values[key] = value
            elif kind is not Spec or key not in _FILE_KEYS:
                unknown[str(written)] = value
                if len(unknown) > limits.MAX_PROBLEMS:
                    break
        for key in repeats:
            self.fault(place, f"the key {shown(key)} appears twice; remove the duplicate", key)
        for written, value in unknown.items():
            key = normal_key(written)
            guess = next((word for word in _SYNONYMS.get(key, ()) if word in keys), None)
            if not guess and (homes := _homes(key)):
                hint = f"it belongs {' or '.join(homes[:3])}"
            elif guess := guess or nearest(key, keys):
                hint = f'did you mean "{guess}"?'
                values.setdefault(guess, value)
            else:
                hint = f"the keys here are {listing(keys, most=20)}"
            self.fault(place, f"unknown key {shown(written)}; {hint}", key)
        return values

    def inner(self, key: _Key, value: Any, place: _Place) -> Any:
        """The object or the objects that a key holds."""
        assert key.inner
        if not key.is_list:
            try:
                value = key.inner.expand(value)
            except ValueError as error:
                self.fault(place, str(error))
                raise _UnreadableError from None
            if value is None and key.nullable:
                return None
            if node := self.node(key.inner, value, place):
                return node
            raise _UnreadableError
        most = most_items(key.field)
        if not isinstance(value, list | tuple):
            self.fault(place, f"must be a list, […], not {shown(value)}")
        elif len(value) > most:
            self.fault(place, f"there are {len(value):,}, over the limit of {most:,}")
        elif key.required and not value:
            self.fault(place, f"is empty; give at least one {_ITEM[key.field]}")
        else:
            places = [place.item(i, item) for i, item in enumerate(value)]
            built = [(p, self.node(key.inner, v, p)) for p, v in zip(places, value, strict=True)]
            kept = [(p, node) for p, node in built if node]
            self.slots[place.path] = [p for p, _ in kept]
            if len(kept) == len(built) or key.field != "images":
                return tuple(node for _, node in kept)
        raise _UnreadableError

    def validated(
        self, kind: type[Node], values: dict[str, Any], broken: set[str], place: _Place
    ) -> Node | None:
        keys = _keys(kind)
        for key in keys:
            if keys[key].required and key not in values:
                self.fault(place, f'the key "{key}" is missing')
                broken.add(key)

        def read() -> dict[str, Any]:
            readable = {key: value for key, value in values.items() if key not in broken}
            return dict(_validator(kind).validate_python(readable))

        try:
            found = read()
        except ValidationError as error:
            for detail in error.errors():
                key = str(detail["loc"][0])
                self.fault(place.key(key), detail["msg"].removeprefix("Value error, "))
                broken.add(key)
            found = read()
        if any(key not in _STAND_INS and (keys[key].required or key in _VITAL) for key in broken):
            return None
        found |= {key: _STAND_INS[key] for key in broken if key in _STAND_INS}
        return kind.derived(**{keys[key].field: value for key, value in found.items()})

    def within(self, place: _Place, path: KeyPath) -> _Place:
        """The place of a finding. An index counts only the items that could be built."""
        for step in path:
            place = place.key(step) if isinstance(step, str) else self.slots[place.path][step]
        return place


class _UnreadableError(Exception):
    """A key's value has a fault, which has been reported."""


def _image_count(sources: object) -> int:
    count = 0
    for source in sources if isinstance(sources, list | tuple) else ():
        keys = source.given() if isinstance(source, Node) else source
        for key, images in keys.items() if isinstance(keys, Mapping) else ():
            count += (
                len(images)
                if normal_key(key) == "images" and isinstance(images, list | tuple)
                else 0
            )
    return count


def build(
    kind: type[N],
    data: Any,
    problems: Problems | None = None,
    line_of: Callable[[KeyPath], str | None] = lambda path: None,
) -> N:
    """The object that `data` describes. `line_of` says where in a file some of its parts stood."""
    problems = problems or Problems()

    def locate(path: KeyPath) -> str:
        return next(filter(None, (line_of(path[:n]) for n in range(len(path), 0, -1))), "")

    name = data.get("name") if isinstance(data, dict) else None
    title = kind.__name__ + (f' "{printable(name)}"' if isinstance(name, str) else "")
    place = _Place((), () if kind is Spec else (title,))
    try:
        data = kind.expand(data)
    except ValueError as error:
        problems.stop(place.words, str(error))
    node = _Builder(problems, locate).node(kind, data, place)
    problems.check()
    return cast(N, node)


Node.builder = build
