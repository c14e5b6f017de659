"""The errors and the warning that pixrs raises. Each message is written for the user."""


class PixrsError(Exception):
    """Base of every error that pixrs raises on purpose."""


class SpecError(PixrsError, ValueError):
    """The input is malformed, contradicts itself, or leaves some quantity without a bound."""


class InfeasibleError(PixrsError):
    """The input is well formed, but no model meets all of its constraints."""


class NumericalError(PixrsError):
    """Rounding error kept the solver from an answer that it could stand behind."""


class PixrsWarning(UserWarning):
    """The input fits, but something about it or about the result is suspect."""
