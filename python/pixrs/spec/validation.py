"""From plain data to typed objects."""

from typing import Any, TypeVar

from pydantic import ValidationError

from pixrs.errors import SpecError
from pixrs.spec.node import Node

N = TypeVar("N", bound=Node)


def build(kind: type[N], data: Any) -> N:
    """The object that `data` describes."""
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        raise SpecError(str(error)) from None
