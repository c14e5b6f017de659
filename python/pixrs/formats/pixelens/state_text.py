"""The syntax of a PixeLens state file: its input, a map of pixel numbers, and rows of numbers."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from pixrs.model.grid import Grid
from pixrs.specification.limits import MAX_NUMBER
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError
from pixrs.support.text import parse_number, plain, shown

_MARKER = re.compile(r"#[^\S\n]*(BEGIN|END)[^\S\n]+(INPUT|PMAP|ENSEM|MODEL)\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class StateText:
    input: str
    models: list[Floats]
    complete: bool


def is_state(text: str) -> bool:
    return bool(_MARKER.search(text))


def parse_state(text: str, origin: str) -> StateText:
    """The input and every whole model. A model that the end of the file cuts off is left out."""
    head, models, opened, complete = None, [], None, False
    for marker in _MARKER.finditer(text):
        words = marker[1].upper(), marker[2].upper()
        if (words == ("END", "MODEL")) != (opened is not None) or complete:
            line = _line_of(text, marker.start())
            raise SpecError(f"{origin}, line {line}: {shown(marker[0])} is out of place")
        if words == ("END", "INPUT"):
            head = text[: marker.start()]
        elif words == ("BEGIN", "MODEL"):
            opened = marker.end()
        elif opened is not None:
            models.append(_numbers(text, opened, marker.start(), origin))
            opened = None
        complete = words == ("END", "ENSEM")
    if head is None or not models:
        raise SpecError(f"{origin} holds no whole {'model' if head else 'input'}; is it cut short?")
    return StateText(head, models, complete)


def format_state(input_text: str, first_grid: Grid, models: Iterable[Floats]) -> Iterator[str]:
    """The text of a state file, piece by piece."""
    yield f"#BEGIN INPUT\n{input_text}#END INPUT\n"
    yield f"#BEGIN PMAP\n{first_grid.pixrad} {first_grid.pixrad}\n"
    for numbers in first_grid.index.T + 1:
        yield "".join(f"{number} " for number in numbers) + "\n"
    yield "#END PMAP\n#BEGIN ENSEM\n"
    for model in models:
        yield "\n".join(["#BEGIN MODEL", *map(repr, model.tolist()), "#END MODEL\n"])
    yield "#END ENSEM\n"


def _numbers(text: str, start: int, stop: int, origin: str) -> Floats:
    body = text[start:stop]
    try:
        values = np.array(body.split(), dtype=float)
        if (np.abs(values) <= MAX_NUMBER).all():
            return values
    except ValueError:
        pass
    # The slow way forgives a typographic minus or a decimal comma, and finds what it cannot.
    numbers = []
    for offset, line in enumerate(plain(body).split("\n")):
        for word in line.partition("#")[0].split():
            number = parse_number(word)
            if number is None or abs(number) > MAX_NUMBER:
                place = f"{origin}, line {_line_of(text, start) + offset}"
                raise SpecError(f"{place}: {shown(word)} is not a finite number")
            numbers.append(number)
    return np.array(numbers)


def _line_of(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
