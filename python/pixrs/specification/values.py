"""The kinds of value in a lens file: what each accepts, and how the JSON Schema describes it."""

import math
import numbers
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, cast, get_args

import numpy as np
from pydantic_core import core_schema

from pixrs.specification import limits
from pixrs.specification.distributions import Distribution, Gaussian, Samples, law
from pixrs.specification.samplers import SAMPLERS
from pixrs.specification.sky import parse_angle
from pixrs.support.arrays import Floats
from pixrs.support.text import listing, may_be_thousands, nearest, normal_key, parse_number, shown

Parity = Literal["min", "saddle", "max"]
PARITIES: tuple[Parity, ...] = get_args(Parity)  # in the order in which they arrive
Range = tuple[float, float]
OpenRange = tuple[float | None, float | None]
Grid = tuple[tuple[float, ...], ...]

_RUN_TO_THOUSANDS = ("day", "km/s")


@dataclass(frozen=True, eq=False)
class Kind:
    """Field metadata: a reader, which raises ValueError with the mend, and its JSON Schema."""

    read: Callable[[Any], Any]
    schema: dict[str, Any]

    @property
    def validator(self) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_core_schema__(self, *_: object) -> core_schema.CoreSchema:
        return self.validator

    def __get_pydantic_json_schema__(self, *_: object) -> dict[str, Any]:
        return dict(self.schema)


def unwrapped(value: Any, unit: str = "") -> Any:
    """An astropy quantity or a numpy value as plain Python, in `unit`."""
    if hasattr(value, "to_value"):
        try:
            value = value.to_value(unit)
        except (TypeError, ValueError):
            wanted = f"in {unit}" if unit else "a plain number"
            raise ValueError(f"must be {wanted}, but has the unit {value.unit}") from None
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _refuse_grouping(text: str, marks: str) -> None:
    if may_be_thousands(text, marks):
        whole = "".join(c for c in text if c not in marks)
        raise ValueError(
            f"{shown(text)} may have a decimal mark or a thousands separator; write "
            f"{whole.strip()} or {parse_number(text):g}"
        )


def number(
    unit: str = "",
    *,
    above: float | None = None,
    least: float | None = None,
    most: float | None = None,
) -> Kind:
    """A finite number within limits."""

    def read(given: Any) -> float:
        value = unwrapped(given, unit)
        if isinstance(value, str):
            if unit in _RUN_TO_THOUSANDS:
                _refuse_grouping(value, ",")
            value = parse_number(value)
        if isinstance(value, bool) or not isinstance(value, numbers.Real | float):
            raise ValueError(f"must be a number{f' ({unit})' if unit else ''}, not {shown(given)}")
        if not abs(cast(float, value)) <= limits.MAX_NUMBER:
            raise ValueError(f"must be a finite number of ordinary size, not {shown(value)}")
        value = float(value)
        if above is not None and value <= above:
            raise ValueError(f"must be above {above:g}, not {value:g}")
        if least is not None and value < least:
            raise ValueError(f"must be at least {least:g}, not {value:g}")
        if most is not None and value > most:
            raise ValueError(f"must be at most {most:g}, not {value:g}")
        return value

    bounds = {"exclusiveMinimum": above, "minimum": least, "maximum": most}
    return Kind(read, {"type": "number"} | {k: v for k, v in bounds.items() if v is not None})


def integer(least: int, most: int) -> Kind:
    """A whole number within limits."""

    def read(given: Any) -> int:
        value = unwrapped(given)
        if isinstance(value, str):
            _refuse_grouping(value, ",.")
            exact = value.strip().isdecimal() and len(value) < 30
            value = int(value) if exact else parse_number(value)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
            raise ValueError(
                f"must be a whole number from {least} to {most:,}, not {shown(unwrapped(given))}"
            )
        return value

    return Kind(read, {"type": "integer", "minimum": least, "maximum": most})


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def pair(end: Kind, form: str) -> Kind:
    """Two values, written as `form`."""

    def read(value: Any) -> tuple[Any, Any]:
        if not _is_sequence(value) or len(value) != 2:
            split = isinstance(value, list) and len(value) in (3, 4)
            hint = "; write decimals with a point, not a comma" if split else ""
            raise ValueError(f"must be {form}, not {shown(value)}{hint}")
        first, second = value
        return end.read(first), end.read(second)

    return Kind(read, {"type": "array", "items": end.schema, "minItems": 2, "maxItems": 2})


def one_or_two(one: Kind, two: Kind) -> Kind:
    """A single value or a pair."""
    return Kind(
        lambda value: two.read(value) if _is_sequence(value) else one.read(value),
        {"anyOf": [one.schema, two.schema]},
    )


def ordered(end: Kind) -> Kind:
    """`[low, high]`."""
    ends = pair(end, "[low, high]")

    def read(value: Any) -> tuple[Any, Any]:
        low, high = ends.read(value)
        if low is None and high is None:
            raise ValueError("is open at both ends; give one end, or leave it out")
        if low is not None and high is not None and low > high:
            raise ValueError(f"runs from {low:g} down to {high:g}; write [{high:g}, {low:g}]")
        return low, high

    return Kind(read, ends.schema)


def closed_range(end: Kind) -> Kind:
    """`[low, high]`, or a number that stands for both ends."""
    return one_or_two(Kind(lambda value: (end.read(value),) * 2, end.schema), ordered(end))


def distribution(end: Kind, unit: str = "") -> Kind:
    """A number, `[low, high]`, `{"mean", "sigma"}` or `{"samples"}`. A number becomes a pair."""
    plain, draws = closed_range(end), _list_of(end)
    sigma = one_or_two(number(unit, least=0), pair(number(unit), "[minus, plus]"))

    def read(value: Any) -> Distribution:
        if isinstance(value, Gaussian | Samples):
            return value
        if not isinstance(value, Mapping):
            return cast(Range, plain.read(value))
        keys = {normal_key(key): item for key, item in value.items()}
        if keys.keys() == {"samples"}:
            if len(samples := draws.read(keys["samples"])) < 2:
                raise ValueError('needs at least two "samples"; give one value as a number')
            return Samples(samples)
        if keys.keys() != {"mean", "sigma"}:
            raise ValueError(
                'must be a number, [low, high], {"mean": …, "sigma": …} or {"samples": […]}, '
                f"not an object with {listing(keys) or 'no keys'}"
            )
        mean, widths = end.read(keys["mean"]), lopsided(sigma.read(keys["sigma"]))
        if min(widths) == 0 < max(widths):
            raise ValueError('has a "sigma" of 0 on one side only; give it a width on both')
        return Gaussian(mean, *widths) if max(widths) else (mean, mean)

    def form(**keys: Kind) -> dict[str, Any]:
        schemas = {key: kind.schema for key, kind in keys.items()}
        return {"type": "object", "properties": schemas, "required": list(keys)}

    forms = [form(mean=end, sigma=sigma), form(samples=draws)]
    return Kind(read, {"anyOf": [*plain.schema["anyOf"], *forms]})


def number_or_distribution(end: Kind) -> Kind:
    """As `distribution`, but a fixed value stays a number."""
    kind = distribution(end)

    def read(value: Any) -> float | Distribution:
        found: Distribution = kind.read(value)
        return law(found).median if law(found).fixed else found

    return Kind(read, kind.schema)


def lopsided(error: float | Range) -> Range:
    """An error as the sizes below and above, however a pair was signed."""
    minus, plus = error if isinstance(error, tuple) else (error, error)
    if plus < 0 <= minus:  # written as in print: +a −b
        minus, plus = plus, minus
    return abs(minus), abs(plus)


def number_or_range(end: Kind) -> Kind:
    """A number, or `[low, high]` with null for an open end."""

    def read_end(value: Any) -> Any:
        if isinstance(value, float) and math.isinf(value):
            raise ValueError("must be finite; for an open end write null (None in Python)")
        return None if value is None else end.read(value)

    ends = ordered(Kind(read_end, {"type": ["number", "null"]}))

    def read(value: Any) -> Any:
        # For a quantity that can only be positive, 0 is an open end too.
        if "exclusiveMinimum" in end.schema and len(value) == 2 and shown(value[0]) in ("0", "0.0"):
            value = None, value[1]
        return ends.read(value)

    return one_or_two(end, Kind(read, ends.schema))


def bounds(value: float | OpenRange | None, lowest: float = -math.inf) -> Range:
    """The two ends of a number or a range, with `lowest` and infinity for open ones."""
    low, high = value if isinstance(value, tuple) else (value, value)
    return lowest if low is None else low, math.inf if high is None else high


def optional(kind: Kind) -> Kind:
    """A value or null."""
    return Kind(
        lambda value: None if value is None else kind.read(value),
        {"anyOf": [kind.schema, {"type": "null"}]},
    )


def is_off(value: Any) -> bool:
    """Whether `value` is one of the ways to switch a setting off."""
    if isinstance(value, str):
        return value.strip().lower() in ("off", "none", "false")
    return value is None or value is False or value is np.False_


def switchable(kind: Kind) -> Kind:
    """A value, or null, false or "off", which all become None."""
    return Kind(
        lambda value: None if is_off(value) else kind.read(value),
        {"anyOf": [kind.schema, {"enum": [None, False, "off"]}]},
    )


def choice(spellings: Mapping[Any, str]) -> Kind:
    """One of a few values, in any letter case, each with its other spellings between bars."""
    names = [str(value).lower() if isinstance(value, bool) else value for value in spellings]
    table = {
        word.lower(): value
        for name, (value, others) in zip(names, spellings.items(), strict=True)
        for word in (name, *others.split("|"))
        if word
    }

    def read(given: Any) -> Any:
        value = unwrapped(given)
        word = value if isinstance(value, str) else shown(value)
        word = "_".join(word.lower().replace("-", " ").split())
        if word in table and not str(value).strip().startswith("-"):
            return table[word]
        guess = nearest(word, names) if isinstance(value, str) and word else None
        hint = f'; did you mean "{guess}"?' if guess else ""
        raise ValueError(f"must be one of {listing(names)}, not {shown(value)}{hint}")

    return Kind(read, {"enum": list(spellings)})


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be text in quotes, not {shown(value)}")
    return value.encode(errors="replace").decode()  # a lone surrogate could not be saved


def _name(given: Any) -> str:
    value = unwrapped(given)
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e30:
        value = str(value)
    name = _text(value).strip()
    if not 0 < len(name) <= 200:
        raise ValueError("must have from 1 to 200 characters")
    return name


def _sky(degrees: Kind, *, hours: bool) -> Kind:
    return Kind(
        lambda v: degrees.read(parse_angle(v, hours=hours) if isinstance(v, str) else v),
        {"anyOf": [degrees.schema, {"type": "string"}]},
    )


def check_grid(value: Any) -> Floats:
    """A map of finite numbers."""
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.empty(0)
    if array.ndim != 2 or array.size == 0 or array.dtype.kind not in "biuf":
        raise ValueError("must be rows of numbers, all of one length, indexed [y][x]")
    if array.size > limits.MAX_MAP_PIXELS:
        raise ValueError(f"has over {limits.MAX_MAP_PIXELS:,} pixels; cut out the lens")
    array = array.astype(float)
    if np.ma.is_masked(value) or not (np.abs(array) <= limits.MAX_NUMBER).all():
        raise ValueError("holds NaN, infinite or masked values; put 0 where there is nothing")
    return array


def map_scale(unit: Any, wanted: str) -> float:
    """What turns a map in an astropy unit into "kappa", or "solar_masses" in each pixel."""
    for target in ("",) if wanted == "kappa" else ("solMass", "solMass / pixel"):
        if unit.is_equivalent(target):
            return float(unit.to(target))
    raise ValueError(f'values in {unit} are not "{wanted}"; give κ, or solar masses in each pixel')


def _list_of(item: Kind) -> Kind:
    def read(value: Any) -> tuple[Any, ...]:
        if not _is_sequence(value):
            raise ValueError(f"must be a list, not {shown(value)}")
        return tuple(map(item.read, value))

    return Kind(read, {"type": "array", "items": item.schema})


TEXT = Kind(_text, {"type": "string"})
NAME = Kind(_name, {"type": ["string", "number"]})
PATH = Kind(lambda v: _text(os.fspath(v) if isinstance(v, os.PathLike) else v), TEXT.schema)
FLAG = choice({True: "yes|on|1", False: "no|off|0"})
PARITY = choice(
    {"min": "minimum|minima|1", "saddle": "sad|saddle_point|saddlepoint|2", "max": "maximum|3"}
)
SAMPLER = choice({name: entry.spellings for name, entry in SAMPLERS.items()})
ARCSEC = number("arcsec", least=-1e7, most=1e7)
LENGTH = number("arcsec", above=0, least=1e-8, most=1e7)
RA = _sky(number("deg", least=-360, most=360), hours=True)
DEC = _sky(number("deg", least=-90, most=90), hours=False)
REDSHIFT = number(above=0, least=1e-6, most=limits.MAX_REDSHIFT)
GRID = Kind(
    lambda value: tuple(map(tuple, check_grid(value).tolist())),
    {"type": "array", "items": {"type": "array", "items": {"type": "number"}}},
)

MaybeName = Annotated[str | None, optional(NAME)]
MaybeArcsec = Annotated[float | None, optional(ARCSEC)]
Sentences = Annotated[tuple[str, ...], _list_of(TEXT)]
PositiveNumbers = Annotated[tuple[float, ...], _list_of(number(above=0))]
