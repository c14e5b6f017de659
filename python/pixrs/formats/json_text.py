"""JSON as people write it, and as pixrs writes it back."""

import json
import re
from collections import Counter
from functools import cached_property
from typing import Any

from pixrs.specification.limits import MAX_NESTING, MAX_WORDS
from pixrs.specification.problems import KeyPath, Problems
from pixrs.specification.validation import Repeated
from pixrs.support.text import normal_key, parse_number, plain, printable

_WIDTH = 100
_LONGEST_SEARCHED = 2**20

# Left uncompiled, since a clean file needs none of them.
_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_COMMENT = (
    rf"(?P<string>{_STRING})|[“„”](?P<curly>[^“„”\"\n]*+)[“”\"]?|'(?P<single>[^'\"\n]*+)'"
    r"|(?://|#)[^\n]*+|/\*(?s:.*?)(?:\*/|\Z)"
)
# After a colon, 0,355 can only be a decimal comma. In a list it is two numbers.
_SLIP = (
    rf"{_STRING}|(?P<comma>,)(?=\s*+[}}\]])|(?P<lead>:\s*+)(?P<decimal>[^\s\w\"\[{{]?\d++,\d++\w*+)"
    r"|(?P<word>[^\s\"{}\[\]:,]++)|(?P<space>[^\S \n\t])"
)
_TOKEN = rf"(?P<key>{_STRING})\s*+:|{_STRING}|[][{{}},\n]"
_STRICT_NUMBER = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?"
_WORDS = {"true": "true", "false": "false", "null": "null", "none": "null", "nan": "NaN"} | {
    sign + word: sign + "Infinity" for sign in ("", "-") for word in ("inf", "infinity")
}


def _without_comment(match: re.Match[str]) -> str:
    quoted = match["curly"] if match["curly"] is not None else match["single"]
    if quoted is not None:
        return f'"{quoted}"'
    return match["string"] or " " + "\n" * match[0].count("\n")


def _mend(match: re.Match[str]) -> str:
    if match["comma"] or match["space"]:
        return " "
    if match["decimal"]:
        return f'{match["lead"]}"{match["decimal"]}"'
    if not match["word"]:
        return match[0]
    word = plain(match["word"])
    if re.fullmatch(_STRICT_NUMBER, word):
        return word
    return f'"{word}"' if parse_number(word) is not None else _WORDS.get(word.lower(), word)


def _mended(text: str) -> str:
    """`text` as strict JSON, each line keeping its number. Only so much of a huge one is mended."""
    text = re.sub(_COMMENT, _without_comment, text, count=MAX_WORDS)
    return re.sub(_SLIP, _mend, text, count=MAX_WORDS)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) == len(pairs):
        return data
    repeated = Repeated(data)
    repeated.repeats = tuple(key for key, n in Counter(key for key, _ in pairs).items() if n > 1)
    return repeated


def _loads(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_object, strict=False)
    except json.JSONDecodeError:
        raise
    except ValueError:  # Python refuses to read an integer of thousands of digits
        return json.loads(text, object_pairs_hook=_object, strict=False, parse_int=float)


def _too_deep(data: Any) -> bool:
    level = [data]
    for _ in range(MAX_NESTING):
        inside = (each.values() if isinstance(each, dict) else each for each in level)
        level = [item for items in inside for item in items if isinstance(item, dict | list)]
    return bool(level)


class Lines:
    """The line of each part of a JSON text. They are looked for only once there is a fault."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __call__(self, path: KeyPath) -> str | None:
        return f"line {self.numbers[path]}" if path in self.numbers else None

    @cached_property
    def numbers(self) -> dict[KeyPath, int]:
        if len(self.text) > _LONGEST_SEARCHED or "\n" not in self.text.strip():
            return {}
        found: dict[KeyPath, int] = {}
        path: list[str | int] = []
        line = 1
        for token in re.finditer(_TOKEN, _mended(self.text)):
            if token["key"]:
                path[-1:] = [normal_key(token["key"].strip('"'))]
                found[tuple(path)] = line
            elif token[0] in "{[":
                found.setdefault(tuple(path), line)
                path.append("" if token[0] == "{" else 0)
            elif token[0] in "}]":
                del path[-1:]
            elif token[0] == "," and path and isinstance(path[-1], int):
                path[-1] += 1
            line += token[0].count("\n")
        return found


def parse_json(text: str, problems: Problems) -> Any:
    """The data in `text`, which may have comments, trailing commas and typographic signs."""
    try:
        try:
            data = _loads(text)
        except json.JSONDecodeError:
            data = _loads(_mended(text))
        if not (isinstance(data, dict | list) and _too_deep(data)):
            return data
    except RecursionError:
        pass
    except json.JSONDecodeError as error:
        found = error.doc[error.pos : error.pos + 30].split("\n")[0]
        if not error.doc[error.pos :].strip():
            fault = "the JSON stops short; a closing bracket is missing, or the file was cut off"
        else:
            wanted = error.msg.removesuffix(" at").removesuffix(" starting")
            fault = f"not valid JSON at `{printable(found)}`: {wanted[0].lower()}{wanted[1:]}"
        if error.pos > MAX_WORDS:
            fault += f". Comments and slips are allowed up to a limit of {MAX_WORDS:,} words"
        problems.stop(f"line {error.lineno}", fault)
    problems.stop("", f"the nesting of brackets is deeper than the limit of {MAX_NESTING}")


def format_json(data: Any, indent: int = 0) -> str:
    """JSON with each small object, such as an image, on a line of its own."""
    items = list(data.values()) if isinstance(data, dict) else data
    if not isinstance(items, list) or not items:
        return json.dumps(data, ensure_ascii=False)
    if not any(isinstance(x, dict) or (isinstance(x, list) and len(x) > 8) for x in items):
        line = json.dumps(data, ensure_ascii=False)
        numbers = isinstance(data, list) and isinstance(data[0], float)
        nested = any(isinstance(x, list) and x and isinstance(x[0], dict) for x in items)
        if numbers or (indent + len(line) <= _WIDTH and not nested):
            return line
    keys = [f"{json.dumps(key)}: " for key in data] if isinstance(data, dict) else [""] * len(data)
    pad = " " * (indent + 2)
    lines = (pad + k + format_json(x, indent + 2) for k, x in zip(keys, items, strict=True))
    first, last = "{}" if isinstance(data, dict) else "[]"
    return f"{first}\n" + ",\n".join(lines) + f"\n{' ' * indent}{last}"
