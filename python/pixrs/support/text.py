"""Text as people save and type it: signs, numbers, and near misses of known words."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

_PLAIN = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f", "")
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}  # full-width
    | {"．": ".", "＋": "+"}
)
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([ed][+-]?\d+)?", re.IGNORECASE)


def plain(text: str) -> str:
    """`text` with typographic minus signs and spaces made ordinary."""
    return text if text.isascii() else text.translate(_PLAIN)


def parse_number(text: str) -> float | None:
    """The number that `text` spells, with a decimal point or comma; None if it is not one."""
    word = plain(text).strip()
    if len(word) > 400 or not _NUMBER.fullmatch(word):
        return None
    return float(word.lower().replace(",", ".").replace("d", "e"))


def may_be_thousands(text: str, marks: str = ",") -> bool:
    """Whether `text` is like 1,234, which reads two ways."""
    return bool(re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}[{marks}]\d{{3}}", plain(text).strip()))


def normal_key(key: object) -> str:
    """A key as pixrs spells it, whatever its letter case and spacing."""
    return "_".join(plain(str(key)).lower().replace("-", " ").split()).removesuffix("_")


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` is most likely a slip for."""
    word, known = word[:60].lower(), list(known)
    close = get_close_matches(word, known, n=1, cutoff=0.6)
    close += [k for k in known if min(len(k), len(word)) > 2 and (k in word or word in k)]
    return close[0] if close else None


def printable(text: str, width: int = 60) -> str:
    """A user's text made fit for a message: short, and without control characters."""
    short = text if len(text) <= width else text[: width - 1] + "…"
    return "".join(repr(c)[1:-1] if unicodedata.category(c)[0] == "C" else c for c in short)


def shown(value: object) -> str:
    """A user's value as a message quotes it."""
    if isinstance(value, str):
        return f'"{printable(value)}"'
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int) and abs(value) > 10**40:
        return "a huge number"
    if isinstance(value, int | float):
        return str(value)
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    return "an object" if isinstance(value, dict) else f"a {type(value).__name__}"


def listing(words: Iterable[str], most: int = 12) -> str:
    """Words joined by commas, cut short if there are many."""
    words = list(words)
    return ", ".join(printable(word, 100) for word in words[:most]) + (
        ", …" if len(words) > most else ""
    )
