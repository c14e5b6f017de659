"""HTML in which every string is escaped unless it is known to be markup."""

import base64
import html
import re
from collections.abc import Iterable, Sequence

from pixrs.support.wording import printable

_CELL = "padding:.15em .6em;text-align:"  # Inline, since a notebook has no style sheet of ours.


class Markup(str):
    """Text that is HTML already."""


def join(*children: str) -> Markup:
    return Markup("".join(c if isinstance(c, Markup) else _escaped(c) for c in children))


def tag(name: str, /, *children: str, **attributes: object) -> Markup:
    """An element. In an attribute's name, `class_` means class and `aria_label` aria-label."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(str(value))}"'
        for key, value in attributes.items()
    )
    closing = "" if name in ("img", "input", "meta") else f"</{name}>"
    return Markup(f"<{name}{pairs}>{join(*children)}{closing}")


def prose(sentence: str) -> Markup:
    """A sentence of the terminal's, with what is between backticks set as code."""
    pieces = re.split(r"`([^`]+)`", sentence)
    return join(*(tag("code", piece) if n % 2 else piece for n, piece in enumerate(pieces)))


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> Markup:
    """The first `left` columns are words, set to the left; the rest are numbers."""

    def line(kind: str, cells: Sequence[str]) -> Markup:
        sides = ("left" if number < left else "right" for number in range(len(cells)))
        pairs = zip(cells, sides, strict=True)
        return tag("tr", *(tag(kind, words, style=_CELL + side) for words, side in pairs))

    head = [tag("thead", line("th", headers))] if headers else []
    return tag("table", *head, tag("tbody", *(line("td", row) for row in rows)))


def cell(*children: Markup) -> Markup:
    """A notebook's output. The classes keep MathJax from typesetting a name with dollar signs."""
    return tag("div", *children, class_="tex2jax_ignore mathjax_ignore")


def picture(content: bytes, media: str, description: str, **attributes: object) -> Markup:
    """An image that is held in the page."""
    source = f"data:{media};base64,{encoded(content)}"
    return tag("img", alt=description, src=source, **attributes)


def encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _escaped(text: str) -> str:
    if not text.isprintable():
        text = "\n".join(map(printable, text.split("\n")))
    return html.escape(text)
