"""The errors and the warning that pixrs raises. Each message is written for the user."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InputFault:
    """One thing that is wrong with the input."""

    message: str
    place: str = ""
    """Where, in words."""
    path: tuple[str | int, ...] = ()
    """Where, as the keys and indices of a lens file. Empty for the whole, or for other input."""

    def __str__(self) -> str:
        message = self.message
        line = f"{self.place}: {message}" if self.place else message[0].upper() + message[1:]
        return line if line.endswith(("?", ".")) else f"{line}."


class PixrsError(Exception):
    """Base of every error that pixrs raises on purpose."""


class SpecError(PixrsError, ValueError):
    """The input is malformed, contradicts itself, or leaves some quantity without a bound."""

    faults: tuple[InputFault, ...] = ()
    """What the message lists, if the error comes from checking a spec or a file."""


class InfeasibleError(PixrsError):
    """The input is well formed, but no model meets all of its constraints."""


class NumericalError(PixrsError):
    """Rounding error kept the solver from an answer that it could stand behind."""


class CancelledError(PixrsError):
    """The run was cancelled through the event that it was given."""


class PixrsWarning(UserWarning):
    """The input fits, but something about it or about the result is suspect."""
