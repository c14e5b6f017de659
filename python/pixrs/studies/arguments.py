"""Checks on the numbers that the studies are called with."""

from numbers import Integral, Real

from pixrs.support.errors import SpecError


def check_number(name: str, value: object, least: float, most: float) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise SpecError(f"{name}: expected a number from {least:g} to {most:g}, not {value!r}")


def check_count(name: str, value: object, least: int, most: int) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise SpecError(f"{name}: expected a whole number from {least} to {most}, not {value!r}")
