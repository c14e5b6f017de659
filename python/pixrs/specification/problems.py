"""Faults in the input, gathered so that one error reports them all."""

from collections.abc import Iterable
from typing import NamedTuple, NoReturn

from pixrs.specification.limits import MAX_PROBLEMS
from pixrs.support.errors import InputFault, SpecError

KeyPath = tuple[str | int, ...]
Finding = tuple[KeyPath, str]  # where within an object, and what is wrong


class Review(NamedTuple):
    """Sentences for the user."""

    notes: tuple[str, ...]  # what was assumed or worked out
    warnings: tuple[str, ...]  # what looks wrong, and what to do


class Problems:
    """The faults of one input, each with its place."""

    def __init__(self, origin: str = "") -> None:
        self.origin = origin
        self.faults: list[InputFault] = []

    def add(self, place: str | Iterable[str], message: str, path: KeyPath = ()) -> None:
        """Note a fault. Too many end the reading there and then."""
        where = place if isinstance(place, str) else ", ".join(filter(None, place))
        fault = InputFault(message, where, path)
        if not any(str(fault) == str(earlier) for earlier in self.faults):
            self.faults.append(fault)
        if len(self.faults) >= MAX_PROBLEMS:
            self.fail()

    def stop(self, place: str | Iterable[str], message: str) -> NoReturn:
        """Note a fault past which nothing can be read, and raise the error."""
        self.add(place, message)
        self.fail()

    def fail(self) -> NoReturn:
        """Raise the error."""
        count, lines = len(self.faults), [str(fault) for fault in self.faults]
        if count == 1:
            text = f"{self.origin}: {lines[0]}" if self.origin else lines[0]
        else:
            more = " or more" if count >= MAX_PROBLEMS else ""
            title = f"{self.origin or 'The input'} has {count}{more} problems:"
            text = "\n- ".join([title, *lines])
        error = SpecError(text)
        error.faults = tuple(self.faults)
        raise error from None

    def check(self) -> None:
        """Raise the error, if there is any fault."""
        if self.faults:
            self.fail()
