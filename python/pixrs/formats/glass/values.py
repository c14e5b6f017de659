"""The values of a GLASS script, and the few operations on them, each of bounded cost."""

import operator
import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pixrs.specification.limits import MAX_NUMBER
from pixrs.support.text import shown

MAX_LENGTH = 100_000  # of a list or a string
_HIGHEST_POWER = 100
_FIELD = re.compile(r"%(?:%|[-+ 0#]?\d{0,2}(?:\.\d{1,2})?[sdifgeEr])")


class ScriptError(ValueError):
    """What is wrong with the statement that is being read."""


@dataclass(frozen=True)
class Name:
    """Something that the script did not define, such as `os.path` or `zlens`."""

    path: str


def is_number(value: object) -> bool:
    return isinstance(value, int | float)


def is_scalar(value: object) -> bool:
    return value is None or isinstance(value, int | float | str)


def sequence(value: Any) -> Any:
    if not isinstance(value, list | tuple | str):
        raise ScriptError(f"a list is needed, not {described(value)}")
    return value


def described(value: object) -> str:
    if isinstance(value, Name):
        return f"{shown(value.path)}, which is not defined"
    return shown(value)


def bounded(value: Any) -> Any:
    if isinstance(value, complex | bytes) or value is ...:
        raise ScriptError("only real numbers and text can be read")
    if is_number(value) and not abs(value) <= MAX_NUMBER:
        raise ScriptError("a number is too large")
    if isinstance(value, list | tuple | str):
        _check_length(len(value))
    return value


def _check_length(length: float) -> None:
    if length > MAX_LENGTH:
        raise ScriptError(f"a list or a text is over the limit of {MAX_LENGTH:,} items")


def arithmetic(sign: str, left: Any, right: Any) -> Any:
    if is_number(left) and is_number(right):
        if sign == "**" and abs(right) > _HIGHEST_POWER:
            raise ScriptError("a number is too large")
        return _ARITHMETIC[sign](left, right)
    if sign == "+" and type(left) is type(right) and isinstance(left, list | tuple | str):
        return left + right
    if sign == "*" and isinstance(left, int) != isinstance(right, int):
        items, times = (right, left) if isinstance(left, int) else (left, right)
        _check_length(len(sequence(items)) * times)
        return items * times
    if sign == "%" and isinstance(left, str):
        return _formatted(left, right if isinstance(right, tuple) else (right,))
    raise ScriptError(f"{sign} cannot join {described(left)} and {described(right)}")


def _formatted(text: str, fields: tuple[Any, ...]) -> str:
    if "%" in _FIELD.sub("", text):
        raise ScriptError(f"the format {shown(text)} cannot be read")
    _check_length(sum(len(field) if isinstance(field, str) else 1 for field in fields))
    return text % tuple(field if is_scalar(field) else "…" for field in fields)


def compared(sign: str, left: Any, right: Any) -> bool:
    if sign in ("is", "is not"):
        return (left is right) == (sign == "is")
    if sign in ("in", "not in") and is_scalar(left):
        return (left in sequence(right)) == (sign == "in")
    # Lists of lists could take for ever to compare.
    sides = [side if isinstance(side, list | tuple) else [side] for side in (left, right)]
    if sign not in _COMPARISONS or not all(is_scalar(item) for side in sides for item in side):
        raise ScriptError(f"{sign} cannot compare {described(left)} and {described(right)}")
    if sign not in ("==", "!=") and None in (left, right):
        left, right = left is not None, right is not None  # In Python 2, None is least of all.
    return bool(_COMPARISONS[sign](left, right))


def _is_instance(value: Any, kinds: Any) -> bool:
    listed = kinds if isinstance(kinds, tuple) else (kinds,)
    if not all(isinstance(kind, Name) and kind.path in _TYPES for kind in listed):
        raise ScriptError(f"isinstance knows only {', '.join(_TYPES)}")
    return any(isinstance(value, _TYPES[kind.path]) for kind in listed)


def _range(*ends: int) -> list[int]:
    return bounded(list(range(*ends)[: MAX_LENGTH + 1]))  # type: ignore[no-any-return]


def _of_scalars(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*values: Any) -> Any:
        if not all(map(is_scalar, values)):
            raise ScriptError("this function takes only numbers or text here")
        return function(*values)

    return call


def _joined(*parts: str) -> str:
    _check_length(sum(map(len, parts)))
    return posixpath.join(*parts)


def _zipped(*lists: Any) -> list[Any]:
    _check_length(len(lists) * min((len(sequence(each)) for each in lists), default=0))
    return list(zip(*lists, strict=False))


_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,  # GLASS asks for true division.
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
}
_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_TYPES: dict[str, type | tuple[()]] = {
    kind.__name__: kind for kind in (tuple, list, int, float, str)
}
_TYPES["numpy.ndarray"] = ()

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "len": lambda items: len(sequence(items)),
    "enumerate": lambda items, start=0: list(enumerate(sequence(items), start)),
    "list": lambda items=(): list(sequence(items)),
    "tuple": lambda items=(): tuple(sequence(items)),
    "zip": _zipped,
    "range": _range,
    "xrange": _range,
    "isinstance": _is_instance,
    "os.path.join": _of_scalars(_joined),
    "os.path.basename": _of_scalars(posixpath.basename),
    "os.path.dirname": _of_scalars(posixpath.dirname),
    "os.path.splitext": _of_scalars(posixpath.splitext),
    **{kind.__name__: _of_scalars(kind) for kind in (abs, float, int, str, min, max)},
    "print": lambda *_: None,
    "matplotlib.use": lambda *_: None,
}
"""All that a script may call, beside GLASS's commands. None touches a file or the system."""
