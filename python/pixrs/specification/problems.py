"""Faults in the input, gathered so that one error reports them all."""

from collections.abc import Iterable
from typing import NoReturn

from pixrs.errors import SpecError
from pixrs.spec.limits import MAX_PROBLEMS

KeyPath = tuple[str | int, ...]
Finding = tuple[KeyPath, str]  # where within an object, and what is wrong


class Problems:
    """Messages about one input, each with its place."""

    def __init__(self, origin: str = "") -> None:
        self.origin = origin
        self.messages: list[str] = []

    def add(self, place: str | Iterable[str], message: str) -> None:
        """Note a fault. Too many end the reading there and then."""
        where = place if isinstance(place, str) else ", ".join(filter(None, place))
        line = f"{where}: {message}" if where else message[0].upper() + message[1:]
        line += "" if line.endswith(("?", ".")) else "."
        if line not in self.messages:
            self.messages.append(line)
        if len(self.messages) >= MAX_PROBLEMS:
            self.fail()

    def stop(self, place: str | Iterable[str], message: str) -> NoReturn:
        """Note a fault past which nothing can be read, and raise the error."""
        self.add(place, message)
        self.fail()

    def fail(self) -> NoReturn:
        """Raise the error."""
        count = len(self.messages)
        if count == 1:
            raise SpecError(f"{self.origin}: " * bool(self.origin) + self.messages[0]) from None
        more = " or more" * (count >= MAX_PROBLEMS)
        title = f"{self.origin or 'The input'} has {count}{more} problems:"
        raise SpecError("\n- ".join([title, *self.messages])) from None

    def check(self) -> None:
        """Raise the error, if there is any fault."""
        if self.messages:
            self.fail()
