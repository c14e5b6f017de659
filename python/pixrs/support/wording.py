"""Plain-text helpers, light enough for `pixrs --help` to load."""

import math
import sys
import textwrap

WIDTH = 80


def printable(text: str) -> str:
    """Spell out control characters, so that a user's text cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def wrapped(label: str, sentence: str) -> str:
    """`note: …`, broken between words and indented under its label."""
    return textwrap.fill(
        printable(sentence),
        WIDTH,
        initial_indent=f"{label}: ",
        subsequent_indent=" " * (len(label) + 2),
        break_long_words=False,
        break_on_hyphens=False,
    )


def counted(count: int, noun: str) -> str:
    """`1 lens`, `2 lenses`, `2,000 models`."""
    ending = "" if count == 1 else "es" if noun.endswith("s") else "s"
    return f"{count:,} {noun}{ending}"


def size_in_bytes(count: float) -> str:
    """`85 MB`, `1.2 GB`."""
    for unit, size in (("TB", 1e12), ("GB", 1e9)):
        if count >= size:
            return f"{count / size:,.1f} {unit}"
    return f"{count / 1e6:.0f} MB"


def figure(value: float, spread: float = 0.0) -> str:
    """A number to three figures, or more where that would hide its spread."""
    if not math.isfinite(value):
        return "no limit"
    if value and not 1e-3 <= abs(value) < 1e6:
        return f"{value:.2e}"
    decimals = 2 - math.floor(math.log10(abs(value) or 1))
    if spread > 1e-6 * abs(value):
        decimals = max(decimals, -math.floor(math.log10(spread)))
    return f"{value:.{max(decimals, 0)}f}"


def time_span(times: tuple[float, float], gap: float = math.inf) -> str:
    """`11.5 to 30.2 Gyr`, `7.10 Gyr or more`, `14.0 Gyr`, with enough digits to show a `gap`."""
    low, high = times
    fixed = math.isclose(low, high, rel_tol=1e-6)
    spread = min(gap, 1.0 if fixed else high - low, 1.0)
    if math.isinf(high):
        return f"{figure(low, spread)} Gyr or more" if low else "any"
    if fixed or not low:
        return f"{figure(high, spread)} Gyr" + ("" if fixed else " or less")
    return f"{figure(low, spread)} to {figure(high, spread)} Gyr"


def duration(seconds: float) -> str:
    """`0.4 s`, `12 min`, `3.5 h`."""
    unit, size = ("h", 3600) if seconds >= 5400 else ("min", 60) if seconds >= 100 else ("s", 1)
    value = max(seconds / size, 0.1)
    return f"{value:,.{int(value < 10)}f} {unit}"


def tell(*notes: str) -> None:
    """Say something to the user beside a result, not in it."""
    for note in notes if sys.stderr is not None else ():
        print(f"note: {printable(note)}", file=sys.stderr)
